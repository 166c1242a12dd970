//! Granting or refusing a guest's request.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use super::{Hub, Surroundings, send};
use crate::files::journal::Receipt;
use crate::model::Dependencies;
use crate::sharing::limits::MOST_COMMANDS;
use crate::sharing::protocol::clashes::{self, Clash};
use crate::sharing::protocol::messages::{Operation, Refusal, Request, ToGuest};
use crate::sharing::protocol::sequencer::{Author, Proposal};
use crate::sharing::{Access, DesignerId, News};
use crate::{Command, Error, FeatureId};

type Features = BTreeSet<FeatureId>;

impl Hub {
    pub(super) fn answer(&mut self, from: DesignerId, mut request: Request, now: Duration, out: &mut dyn Surroundings) {
        let outcome = self.grant(from, &mut request, now, out);
        // The guest sees its lock as soon as it has the answer.
        self.announce(out);
        let (can_undo, can_redo) = self.sequencer.can_travel(self.members[&from].token);
        send(out, from, ToGuest::Answer { request: request.number, outcome, can_undo, can_redo });
    }

    fn grant(
        &mut self,
        from: DesignerId,
        request: &mut Request,
        now: Duration,
        out: &mut dyn Surroundings,
    ) -> Result<Receipt, Refusal> {
        if self.members[&from].access != Access::Edit {
            return Err(Refusal::Invalid("your invitation is to view only".into()));
        }
        let mut needed = self.named_by(from, &mut request.operation);
        self.check_free(from, &needed, &self.sequencer.dependencies)?;
        if let Operation::Hold(features) = &request.operation {
            let content = self.model().content();
            features.iter().try_for_each(|&id| content.feature(id).map(drop)).map_err(invalid)?;
            self.locks.grant(from, needed, now);
            return Ok(Receipt { request: request.number, ..Receipt::default() });
        }
        let proposal = self.propose(from, request, &needed, out)?;
        let changed = proposal.step.features();
        needed.extend(&changed);
        self.check_free(from, &needed, &self.sequencer.dependencies)?;
        self.check_clashes(from, request, &proposal, out)?;
        self.check_free(from, &needed, &proposal.dependencies)?;

        let receipt = self.commit(from, request, proposal, out)?;
        if matches!(&request.operation, Operation::Apply(edit) if edit.holds) {
            let present = changed.into_iter().filter(|&id| self.model().feature(id).is_some());
            self.locks.grant(from, present.collect(), now);
        }
        Ok(receipt)
    }

    /// The features that an operation is known to need before it is worked out.
    fn named_by(&self, from: DesignerId, operation: &mut Operation) -> Features {
        match operation {
            Operation::Hold(features) => features.iter().take(MOST_COMMANDS).copied().collect(),
            Operation::Apply(edit) => {
                let named = edit.commands.iter_mut().take(MOST_COMMANDS).flat_map(Command::features_mut).map(|id| *id);
                named.filter(|id| edit.last_id.is_none_or(|last| id.0 <= last)).collect()
            }
            _ => self
                .sequencer
                .last_step(self.members[&from].token, operation)
                .map(|own| own.features())
                .unwrap_or_default(),
        }
    }

    fn check_free(&self, from: DesignerId, wanted: &Features, dependencies: &Dependencies) -> Result<(), Refusal> {
        self.locks.obstacle(from, wanted, dependencies).map_or(Ok(()), |(id, holder)| {
            let why = if wanted.contains(&id) { "" } else { ", which that depends on" };
            Err(Refusal::Conflict(format!("{} holds feature {id}{why}", self.members[&holder].name)))
        })
    }

    fn propose(
        &mut self,
        from: DesignerId,
        request: &Request,
        named: &Features,
        out: &mut dyn Surroundings,
    ) -> Result<Proposal, Refusal> {
        let (token, operation) = (self.members[&from].token, &request.operation);
        let Operation::Apply(edit) = operation else {
            let proposal = self.sequencer.propose(token, operation, &|| true);
            return proposal.inspect_err(|_| self.sequencer.skip_step(token, operation)).map_err(invalid);
        };
        let concurrent = self.sequencer.concurrent(token, request.seen);
        if let Some((id, author)) =
            edit.commands.iter().flat_map(Command::relies_on).find_map(|id| concurrent.get_key_value(&id))
        {
            return Err(Refusal::Conflict(format!("{} has just changed feature {id}", author.name)));
        }
        let proposal = self.sequencer.propose(token, operation, &|| out.has_time());
        proposal.map_err(|error| {
            let scope = self.sequencer.dependencies.scope(named);
            let mut suspects = concurrent.iter().filter(|(id, _)| scope.contains(id)).chain(&concurrent);
            let Some((&id, author)) =
                suspects.next().filter(|_| self.sequencer.as_seen(edit, request.seen, &|| out.has_time()).is_some())
            else {
                return invalid(error);
            };
            let (own, theirs) = (&self.members[&from].name, &author.name);
            let cause =
                format!("the edit by {own} no longer fits, since {theirs} has just changed feature {id}: {error}");
            self.report_clash(from, author, named.iter().copied().chain([id]).collect(), cause, out)
        })
    }

    fn check_clashes(
        &self,
        from: DesignerId,
        request: &Request,
        proposal: &Proposal,
        out: &mut dyn Surroundings,
    ) -> Result<(), Refusal> {
        let mut theirs: BTreeMap<FeatureId, Author> =
            self.sequencer.concurrent(self.members[&from].token, request.seen);
        theirs.extend(self.locks.of_others(from).map(|(id, holder)| (id, self.author(holder))));
        let others: Features = theirs.keys().copied().collect();
        let as_seen = || {
            if let Operation::Apply(edit) = &request.operation {
                self.sequencer.as_seen(edit, request.seen, &|| out.has_time())
            } else {
                None
            }
        };
        let found = clashes::find(self.model(), &proposal.model, &proposal.step.features(), &others)
            .or_else(|| clashes::lost_edge((&proposal.model, &proposal.features), self.model(), &others, as_seen));
        found.map_or(Ok(()), |Clash { own, theirs: other, cause }| {
            let (name, author) = (&self.members[&from].name, &theirs[&other]);
            let subject =
                if self.model().feature(own).is_some() { format!("feature {own}") } else { "its new feature".into() };
            let cause = format!(
                "the edit by {name} was withheld: {subject} would {cause}, which {} is working on",
                author.name
            );
            let present = [own, other].into_iter().filter(|&id| self.model().feature(id).is_some());
            Err(self.report_clash(from, author, present.collect(), cause, out))
        })
    }

    /// Tells both designers.
    fn report_clash(
        &self,
        from: DesignerId,
        other: &Author,
        features: Features,
        cause: String,
        out: &mut dyn Surroundings,
    ) -> Refusal {
        let features = Vec::from_iter(features);
        for (&to, _) in self.members.iter().filter(|(id, member)| **id == from || member.token == other.token) {
            send(out, to, ToGuest::Clash(features.clone(), cause.clone()));
        }
        out.tell(News::Clash(features, cause.clone()));
        Refusal::Conflict(cause)
    }

    fn author(&self, designer: DesignerId) -> Author {
        Author { token: self.members[&designer].token, name: self.members[&designer].name.clone() }
    }

    fn commit(
        &mut self,
        from: DesignerId,
        request: &Request,
        proposal: Proposal,
        out: &mut dyn Surroundings,
    ) -> Result<Receipt, Refusal> {
        let (author, last_id) = (self.author(from), self.model().content().last_id);
        let committed =
            self.sequencer.commit(proposal, (author, request.number, &request.operation), |entry, model, ledger| {
                out.append(entry, model, ledger)
            });
        let (update, receipt) = committed.map_err(|error| disk_failure(&error, "the edit was not made"))?;
        // Only the confirmation need wait for the disk. But an id that anyone has seen must never be given out again.
        let early = (self.model().content().last_id != last_id).then(|| out.sync());
        self.broadcast(ToGuest::Changed(update), out);
        let synced = early.unwrap_or_else(|| out.sync());
        synced.map(|()| receipt).map_err(|error| disk_failure(&error, "the edit was made but may be lost"))
    }
}

fn invalid(error: Error) -> Refusal {
    Refusal::Invalid(error.to_string())
}

/// The error names a path, so it stays with the host.
fn disk_failure(error: &Error, outcome: &str) -> Refusal {
    log::warn!("{error}");
    Refusal::Failed(format!("the host cannot write to its disk, so {outcome}"))
}
