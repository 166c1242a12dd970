//! Who holds which features.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use crate::FeatureId;
use crate::model::Dependencies;
use crate::sharing::DesignerId;
use crate::sharing::limits::LEASE;

/// A request gets its whole scope at once or nothing, and never waits, so there is no deadlock.
#[derive(Default)]
pub struct Locks(BTreeMap<DesignerId, Lock>);

/// Its scope is not kept, since that changes as its features are dragged onto others.
struct Lock {
    features: BTreeSet<FeatureId>,
    ends: Duration,
}

impl Locks {
    /// Takes the place of what `designer` held before.
    pub fn grant(&mut self, designer: DesignerId, features: BTreeSet<FeatureId>, now: Duration) {
        self.0.insert(designer, Lock { features, ends: now + LEASE });
    }

    pub fn release(&mut self, designer: DesignerId) {
        self.0.remove(&designer);
    }

    pub fn expire(&mut self, now: Duration) {
        self.0.retain(|_, lock| now < lock.ends);
    }

    pub fn scope_of(&self, designer: DesignerId, dependencies: &Dependencies) -> BTreeSet<FeatureId> {
        self.0.get(&designer).map(|lock| dependencies.scope(&lock.features)).unwrap_or_default()
    }

    /// The features that everybody else is working on.
    pub fn of_others(&self, designer: DesignerId) -> impl Iterator<Item = (FeatureId, DesignerId)> + '_ {
        let others = self.0.iter().filter(move |(holder, _)| **holder != designer);
        others.flat_map(|(&holder, lock)| lock.features.iter().map(move |&id| (id, holder)))
    }

    /// A feature that a change of `wanted` would need and another designer holds, and who that is.
    pub fn obstacle(
        &self,
        designer: DesignerId,
        wanted: &BTreeSet<FeatureId>,
        dependencies: &Dependencies,
    ) -> Option<(FeatureId, DesignerId)> {
        let needed = dependencies.scope(wanted);
        self.0.keys().filter(|&&holder| holder != designer).find_map(|&holder| {
            let held = self.scope_of(holder, dependencies);
            wanted.intersection(&held).chain(needed.intersection(&held)).next().map(|&id| (id, holder))
        })
    }
}
