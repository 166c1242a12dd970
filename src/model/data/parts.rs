//! What a content holds under one id, which is the unit in which two contents are compared.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::label::Label;
use crate::model::{BasePatch, Content, FaceHome, FeatureId, HoleCap, Instance};

/// A feature with what lies beneath it. Two are equal if they share their data, and not if they only have the same values.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    pub feature: Option<Arc<Instance>>,
    pub patch: Option<Arc<BasePatch>>,
    pub hole_cap: Option<Arc<HoleCap>>,
    pub face_home: Option<Arc<FaceHome>>,
    pub label: Option<Label>,
}

pub fn is_shared<T>(one: &Option<Arc<T>>, other: &Option<Arc<T>>) -> bool {
    one.as_ref().map(Arc::as_ptr) == other.as_ref().map(Arc::as_ptr)
}

impl PartialEq for Parts {
    fn eq(&self, other: &Self) -> bool {
        is_shared(&self.feature, &other.feature)
            && is_shared(&self.patch, &other.patch)
            && is_shared(&self.hole_cap, &other.hole_cap)
            && is_shared(&self.face_home, &other.face_home)
            && self.label == other.label
    }
}

impl Parts {
    /// Whether it names no vertex beyond the first `count`.
    pub fn is_valid_for(&self, count: usize) -> bool {
        self.feature.as_ref().is_none_or(|own| own.attachment.is_valid_for(count))
            && self.patch.as_ref().is_none_or(|own| own.is_valid_for(count))
            && self.hole_cap.as_ref().is_none_or(|own| own.is_valid_for(count))
            && self.face_home.as_ref().is_none_or(|own| own.is_valid_for(count))
    }
}

impl Content {
    /// Those under which it holds anything.
    pub fn ids(&self) -> BTreeSet<FeatureId> {
        let beneath = self.patches.keys().chain(self.hole_caps.keys()).chain(self.face_homes.keys());
        self.features.keys().chain(beneath).chain(self.labels.keys()).copied().collect()
    }

    pub fn parts(&self, id: FeatureId) -> Parts {
        Parts {
            feature: self.features.get(&id).cloned(),
            patch: self.patches.get(&id).cloned(),
            hole_cap: self.hole_caps.get(&id).cloned(),
            face_home: self.face_homes.get(&id).cloned(),
            label: self.labels.get(&id).cloned(),
        }
    }

    pub fn set_parts(&mut self, id: FeatureId, parts: Parts) {
        fn put<T>(map: &mut BTreeMap<FeatureId, T>, id: FeatureId, part: Option<T>) {
            match part {
                Some(part) => map.insert(id, part),
                None => map.remove(&id),
            };
        }
        put(&mut self.features, id, parts.feature);
        put(&mut self.patches, id, parts.patch);
        put(&mut self.hole_caps, id, parts.hole_cap);
        put(&mut self.face_homes, id, parts.face_home);
        put(&mut self.labels, id, parts.label);
    }

    /// The ids under which it differs from a content that it descends from.
    pub fn changed_since(&self, earlier: &Self) -> BTreeSet<FeatureId> {
        self.ids().union(&earlier.ids()).copied().filter(|&id| self.parts(id) != earlier.parts(id)).collect()
    }
}
