//! All that commands change.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{FeatureId, Instance};
use crate::geometry::Vec3;
use crate::{Error, Result};

/// How the base differs from the scan beneath one recognised feature. It outlives the feature.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BasePatch {
    /// Ascending, and in step with the ties of the feature's scan detail.
    pub vertices: Vec<u32>,
    /// From the base to the scan.
    pub lifts: Vec<Vec3>,
    /// From the smooth base to the base with the fine texture that it keeps.
    pub textures: Vec<Vec3>,
}

impl BasePatch {
    pub fn lift_at(&self, vertex: u32) -> Option<Vec3> {
        self.vertices.binary_search(&vertex).ok().map(|slot| self.lifts[slot])
    }

    fn suits(&self, vertex_count: usize) -> bool {
        self.vertices.len() == self.lifts.len()
            && self.vertices.len() == self.textures.len()
            && self.vertices.is_sorted()
            && self.vertices.last().is_none_or(|&last| (last as usize) < vertex_count)
    }
}

/// A model without its scan. Copies share their parts, so undo keeps one for every step.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Content {
    pub features: BTreeMap<FeatureId, Arc<Instance>>,
    pub patches: BTreeMap<FeatureId, Arc<BasePatch>>,
    /// The highest id given out so far.
    pub last_id: u32,
}

impl Content {
    pub fn feature(&self, id: FeatureId) -> Result<&Arc<Instance>> {
        self.features.get(&id).ok_or_else(|| {
            let ids: Vec<String> = self.features.keys().map(FeatureId::to_string).collect();
            let known =
                if ids.is_empty() { "the model has none".into() } else { format!("the model has {}", ids.join(", ")) };
            Error::Invalid(format!("there is no feature {id}; {known}"))
        })
    }

    /// Whether one feature and its patch agree with each other and with a scan of `vertex_count` vertices.
    pub fn is_consistent_at(&self, id: FeatureId, vertex_count: usize) -> bool {
        let (feature, patch) = (self.features.get(&id), self.patches.get(&id));
        id.0 <= self.last_id
            && feature.is_none_or(|feature| feature.is_consistent())
            && patch.is_none_or(|patch| patch.suits(vertex_count))
            && feature.zip(patch).is_none_or(|(feature, patch)| feature.detail.ties.len() == patch.vertices.len())
    }
}
