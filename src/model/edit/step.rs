//! One designer's edit, in a form that can be taken back after others have made theirs.

use std::collections::{BTreeMap, BTreeSet};

use super::transaction::Transaction;
use crate::geometry::Units;
use crate::model::data::parts::Parts;
use crate::model::{Content, FeatureId};
use crate::{Error, Result};

/// Whatever an edit changed, as it was before and after.
#[derive(Clone, Debug)]
pub struct EditStep {
    parts: BTreeMap<FeatureId, [Parts; 2]>,
    units: [Option<Units>; 2],
    /// The siblings that its features had before.
    grouped: BTreeSet<FeatureId>,
    /// All that there was after it.
    after: Content,
}

impl EditStep {
    pub fn between(before: &Content, after: &Content) -> Self {
        let pair = |id: FeatureId| (id, [before.parts(id), after.parts(id)]);
        let changed = after.changed_since(before);
        let grouped = changed.iter().flat_map(|&id| before.siblings(id)).collect();
        Self {
            parts: changed.into_iter().map(pair).collect(),
            units: [before.units, after.units],
            grouped,
            after: after.clone(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && !self.sets_units()
    }

    fn sets_units(&self) -> bool {
        self.units[0] != self.units[1]
    }

    pub fn features(&self) -> BTreeSet<FeatureId> {
        self.parts.keys().copied().collect()
    }

    /// Makes `next` a part of this step, unless something else came between the two.
    pub fn absorb(&mut self, next: &Self) -> bool {
        let follows =
            |(id, [before, _]): (&FeatureId, &[Parts; 2])| self.parts.get(id).is_none_or(|own| own[1] == *before);
        let is_next = !next.sets_units() && next.parts.iter().all(follows);
        for (&id, pair) in next.parts.iter().filter(|_| is_next) {
            self.parts.entry(id).or_insert_with(|| pair.clone())[1] = pair[1].clone();
        }
        is_next.then(|| self.after = next.after.clone()).is_some()
    }

    /// Puts back what it changed. What others have put on that since is carried along, as by any command.
    pub(in crate::model) fn take_back(&self, transaction: &mut Transaction<'_>) -> Result<()> {
        let now = transaction.content.clone();
        self.check_unchanged(&now)?;
        self.check_numbering(&now, transaction.shape.base.scan.mesh.positions.len())?;
        let restore = |content: &mut Content| {
            self.parts.iter().for_each(|(&id, [before, _])| content.set_parts(id, before.clone()));
            content.units = if self.sets_units() { self.units[0] } else { content.units };
        };
        restore(transaction.content);
        check_needs(transaction.content)?;
        self.check_groups(transaction.content)?;
        transaction.content.check_nesting()?;
        transaction.follow_face_features(&now)?;
        transaction.follow_direct_edits(&now)?;
        // Only what is newer than the step is carried. All else was already where it belongs.
        let older = now.ids().into_iter().filter(|&id| now.parts(id) == self.after.parts(id));
        older.for_each(|id| transaction.content.set_parts(id, now.parts(id)));
        restore(transaction.content);
        transaction.content.follow_links()?;
        transaction.content.follow_dimensions()?;
        // The step may itself have locked or unlocked what it changed.
        let mut guarded = now;
        guarded.labels.retain(|id, _| !self.parts.contains_key(id));
        transaction.content.check_locks(&guarded)
    }

    fn check_unchanged(&self, now: &Content) -> Result<()> {
        match self.parts.iter().find(|(id, [_, after])| now.parts(**id) != *after) {
            Some((id, _)) => Err(Error::Invalid(format!("another designer has changed feature {id} since"))),
            None if self.sets_units() && now.units != self.units[1] => {
                Err(Error::Invalid("another designer has changed the units since".into()))
            }
            None => Ok(()),
        }
    }

    /// The points of holes' plugs are numbered in the order of the holes, so none may come or go before one that is in use.
    fn check_numbering(&self, now: &Content, scanned: usize) -> Result<()> {
        let plugs = |content: &Content| {
            let others = content
                .hole_caps
                .range(..=FeatureId(self.after.last_id))
                .filter(|(id, _)| !self.parts.contains_key(id));
            Vec::from_iter(others.map(|(&id, own)| (id, own.plug.points.len())).filter(|own| own.1 > 0))
        };
        if plugs(now) != plugs(&self.after) && !self.parts.values().all(|[before, _]| before.is_valid_for(scanned)) {
            return Err(Error::Invalid("another designer has recognised a hole since, or taken one back".into()));
        }
        let points = |parts: &Parts| parts.hole_cap.as_ref().map_or(0, |own| own.plug.points.len());
        let Some((first, _)) = self.parts.iter().find(|(_, [before, after])| points(before) != points(after)) else {
            return Ok(());
        };
        let lasting = scanned + now.hole_caps.range(..first).map(|(_, own)| own.plug.points.len()).sum::<usize>();
        match now.ids().into_iter().find(|id| !self.parts.contains_key(id) && !now.parts(*id).is_valid_for(lasting)) {
            Some(id) => Err(Error::Invalid(format!("feature {id} has been added since, and depends on that hole"))),
            None => Ok(()),
        }
    }

    /// The number of a group that has been dissolved is given out again, so going back to it may mean joining strangers.
    fn check_groups(&self, restored: &Content) -> Result<()> {
        let group_in = |parts: &Parts| parts.feature.as_ref()?.group;
        for (&id, _) in self.parts.iter().filter(|(_, [before, after])| group_in(before) != group_in(after)) {
            let is_stranger = |other: &FeatureId| !self.parts.contains_key(other) && !self.grouped.contains(other);
            if let Some(other) = restored.siblings(id).find(is_stranger) {
                return Err(Error::Invalid(format!(
                    "feature {id} would be linked with feature {other}, as it never was"
                )));
            }
        }
        Ok(())
    }
}

fn check_needs(content: &Content) -> Result<()> {
    for (&id, feature) in &content.features {
        let mut needed = feature.inputs(id).into_iter().chain(feature.attachment.parent());
        if let Some(gone) = needed.find(|other| !content.features.contains_key(other)) {
            return Err(Error::Invalid(format!("feature {id} depends on feature {gone}, which would be missing")));
        }
    }
    Ok(())
}
