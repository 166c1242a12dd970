//! The host's model: carrying out edits one after another, each designer's undo, and what came before.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::messages::{Edit, Operation, Update};
use crate::files::journal::{Entry, Ledger, Receipt, Token};
use crate::model::{Content, Dependencies, Difference, Digest, Digester, EditStep};
use crate::sharing::limits::{MOST_COMMANDS, MOST_FEATURES, MOST_STATES, MOST_STEPS};
use crate::{Command, Error, FeatureId, Model, Result};

pub struct Sequencer {
    pub model: Model,
    pub ledger: Ledger,
    pub dependencies: Dependencies,
    /// The oldest first, and the present one last.
    states: VecDeque<State>,
    /// For each feature, the last change by each of the last two designers who changed it, the newest first.
    changes: BTreeMap<FeatureId, Vec<(u64, Author)>>,
    histories: BTreeMap<Token, History>,
    digester: Digester,
}

struct State {
    sequence: u64,
    content: Content,
    digest: Digest,
}

#[derive(Clone, Debug)]
pub struct Author {
    pub token: Token,
    pub name: String,
}

#[derive(Default)]
struct History {
    done: Vec<EditStep>,
    undone: Vec<EditStep>,
    /// Whether the last step may still be added to.
    is_open: bool,
}

/// An edit that has been worked out, and not yet made.
pub struct Proposal {
    pub model: Model,
    pub step: EditStep,
    pub dependencies: Dependencies,
    /// That of each command.
    pub features: Vec<FeatureId>,
}

/// A guest's command may be anything at all, and must not take the host down with it.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let fault = |_| Err(Error::Invalid("that failed through a fault in Relievo; the model is as it was".into()));
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(fault)
}

/// `model` after an edit, and the feature of each command.
fn applied(model: &Model, edit: &Edit, has_time: &dyn Fn() -> bool) -> Result<(Model, Vec<FeatureId>)> {
    let added: usize = edit.commands.iter().map(Command::new_features).sum();
    if edit.commands.len() > MOST_COMMANDS {
        return Err(Error::Invalid(format!("an edit of a shared model has at most {MOST_COMMANDS} commands")));
    } else if added > 0 && model.content().features.len() + added > MOST_FEATURES {
        return Err(Error::Invalid(format!("a shared model has at most {MOST_FEATURES} features")));
    }
    let (mut commands, mut after) = (edit.commands.clone(), model.clone());
    for id in commands.iter_mut().flat_map(|command| command.features_mut()) {
        *id = renumbered(*id, edit.last_id, model.content().last_id);
    }
    after.apply_while(&commands, has_time).map(|features| (after.without_history(), features))
}

/// The id that a feature gets if it was counted on from `assumed`, and the highest id is really `actual`.
pub fn renumbered(id: FeatureId, assumed: Option<u32>, actual: u32) -> FeatureId {
    assumed.filter(|&last| id.0 > last).map_or(id, |last| FeatureId((id.0 - last).saturating_add(actual)))
}

impl Sequencer {
    pub fn new(model: Model, ledger: Ledger) -> Self {
        let (mut digester, content) = (Digester::default(), model.content().clone());
        let digest = digester.digest(&content);
        let first = State { sequence: ledger.sequence, digest, content };
        let (dependencies, model) = (model.dependencies(), model.without_history());
        Self {
            model,
            ledger,
            dependencies,
            states: [first].into(),
            changes: BTreeMap::new(),
            histories: BTreeMap::new(),
            digester,
        }
    }

    /// What brings a guest with this content up to date, and whether that starts from nothing.
    pub fn update_from(&self, known: Digest) -> (Update, bool) {
        let (nothing, start) = (Content::default(), self.states.iter().rfind(|state| state.digest == known));
        let difference = Difference::between(start.map_or(&nothing, |own| &own.content), self.model.content());
        let digest = self.states.back().map(|present| present.digest).unwrap_or_default();
        (Update { sequence: self.ledger.sequence, difference, digest }, start.is_none())
    }

    /// Whether a designer can undo, and redo.
    pub fn can_travel(&self, token: Token) -> (bool, bool) {
        self.histories.get(&token).map(|own| (!own.done.is_empty(), !own.undone.is_empty())).unwrap_or_default()
    }

    /// The features that others have changed after the edit `seen`, each with who did so last.
    pub fn concurrent(&self, token: Token, seen: u64) -> BTreeMap<FeatureId, Author> {
        let by_another =
            |all: &[(u64, Author)]| all.iter().find(|(sequence, own)| *sequence > seen && own.token != token).cloned();
        self.changes.iter().filter_map(|(&id, all)| Some((id, by_another(all)?.1))).collect()
    }

    /// What an edit would have made of the model that its designer saw, if it was valid there.
    pub fn as_seen(&self, edit: &Edit, seen: u64, has_time: &dyn Fn() -> bool) -> Option<(Model, Vec<FeatureId>)> {
        let state = self.states.iter().find(|state| state.sequence == seen)?;
        guarded(|| applied(&self.model.with_content(state.content.clone())?, edit, has_time)).ok()
    }

    /// The step that an undo or a redo would take back.
    pub fn last_step(&self, token: Token, operation: &Operation) -> Option<&EditStep> {
        match (operation, self.histories.get(&token)?) {
            (Operation::Undo, history) => history.done.last(),
            (Operation::Redo, history) => history.undone.last(),
            _ => None,
        }
    }

    /// Drops that step, so that those before it can be reached.
    pub fn skip_step(&mut self, token: Token, operation: &Operation) {
        match (operation, self.histories.get_mut(&token)) {
            (Operation::Undo, Some(history)) => (_, history.is_open) = (history.done.pop(), false),
            (Operation::Redo, Some(history)) => _ = history.undone.pop(),
            _ => {}
        }
    }

    pub fn propose(&self, token: Token, operation: &Operation, has_time: &dyn Fn() -> bool) -> Result<Proposal> {
        let (model, features) = guarded(|| match (operation, self.last_step(token, operation)) {
            (Operation::Apply(edit), _) => applied(&self.model, edit, has_time),
            (_, Some(step)) => {
                let skipped =
                    |cause| Error::Invalid(format!("that step cannot be taken back, and is skipped: {cause}"));
                Ok((self.model.without_step(step).map_err(skipped)?, Vec::new()))
            }
            (_, None) => Err(Error::Invalid("you have no step to take back".into())),
        })?;
        let step = EditStep::between(self.model.content(), model.content());
        Ok(Proposal { dependencies: model.dependencies(), model, step, features })
    }

    /// Makes a proposal the present state, if `store` succeeds in keeping it.
    pub fn commit(
        &mut self,
        Proposal { model, step, dependencies, features }: Proposal,
        (author, request, operation): (Author, u64, &Operation),
        store: impl FnOnce(&Entry, &Model, &Ledger) -> Result<()>,
    ) -> Result<(Update, Receipt)> {
        let (before, sequence) = (self.model.content(), self.ledger.sequence + 1);
        let receipt = Receipt { request, sequence, last_id: before.last_id, features };
        let entry = Entry { author: author.token, receipt, difference: Difference::between(before, model.content()) };
        let mut ledger = self.ledger.clone();
        ledger.note(author.token, entry.receipt.clone());
        store(&entry, &model, &ledger)?;

        for id in step.features() {
            let all = self.changes.entry(id).or_default();
            let other = all.drain(..).find(|(_, own)| own.token != author.token);
            all.extend([(sequence, author.clone())].into_iter().chain(other));
        }
        let content = model.content().clone();
        let digest = self.digester.digest(&content);
        self.histories.entry(author.token).or_default().record(step, operation);
        self.histories.retain(|token, _| ledger.receipts.contains_key(token));
        self.states.push_back(State { sequence, content, digest });
        self.states.drain(..self.states.len().saturating_sub(MOST_STATES));
        (self.model, self.ledger, self.dependencies) = (model, ledger, dependencies);
        Ok((Update { sequence, difference: entry.difference, digest }, entry.receipt))
    }
}

impl History {
    fn record(&mut self, step: EditStep, operation: &Operation) {
        let was_open = std::mem::take(&mut self.is_open);
        match operation {
            Operation::Undo => (_, ()) = (self.done.pop(), self.undone.push(step)),
            Operation::Redo => (_, ()) = (self.undone.pop(), self.done.push(step)),
            Operation::Apply(edit) if !step.is_empty() => {
                if !(edit.continues && was_open && self.done.last_mut().is_some_and(|last| last.absorb(&step))) {
                    self.done.push(step);
                }
                self.done.drain(..self.done.len().saturating_sub(MOST_STEPS));
                self.undone.clear();
                self.is_open = true;
            }
            _ => {}
        }
    }
}
