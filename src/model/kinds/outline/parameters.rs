//! An outline's `size`.

use std::sync::Arc;

use super::OutlineKind;
use crate::feature::{FeatureType, Follows, Guide};
use crate::model::Instance;
use crate::model::kinds::parameters::{Parameters, Proportional};

impl Parameters for OutlineKind {
    fn guide(&self) -> Option<&Arc<Guide>> {
        Some(&self.guide)
    }

    fn follow(&mut self, guide: Guide) {
        self.guide = Arc::new(guide);
    }

    fn proportional(&self, feature_type: &FeatureType) -> Option<Proportional> {
        size_of(feature_type)
    }

    fn parameters(&self, feature: &Instance) -> Vec<(&str, f64)> {
        Vec::from_iter(self.proportional(&feature.feature_type).map(|size| (size.name, feature.size().x)))
    }

    /// The scan's triangles know nothing of another wall.
    fn can_warp(&self, feature_type: &FeatureType, index: usize) -> bool {
        feature_type.dimensions().contains(&index)
    }

    fn is_valid(&self, _: &Instance) -> bool {
        self.guide.why_invalid(Follows::Outline).is_none()
    }
}

/// A type may have a `size` of its own.
pub fn size_of(feature_type: &FeatureType) -> Option<Proportional> {
    let size = Proportional { name: "size", shows: "length", scales: "width" };
    feature_type.position_of(size.name).is_none().then_some(size)
}
