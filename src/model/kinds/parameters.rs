//! What a kind says about its own data.

use std::sync::Arc;

use super::faces::FacesKind;
use crate::Result;
use crate::feature::{FeatureType, Guide, Unit};
use crate::geometry::Vec2;
use crate::model::{Instance, ScanDetail};

/// A parameter that shows one of the type's own, and scales another in proportion.
#[derive(Clone, Copy)]
pub struct Proportional {
    pub name: &'static str,
    pub shows: &'static str,
    pub scales: &'static str,
}

/// The defaults are those of a relief, which has no data of its own.
pub trait Parameters {
    /// Whether it can be nested on another feature, and another on it.
    fn can_nest(&self) -> bool {
        true
    }

    /// Whether it removes a volume once all reliefs are in place, instead of displacing the surface.
    fn is_cut(&self) -> bool {
        false
    }

    /// Whether it stands on a plane and keeps its shape, instead of following the surface.
    fn is_rigid(&self) -> bool {
        false
    }

    /// Whether it changes the base itself.
    fn moves_base(&self) -> bool {
        false
    }

    /// Itself, if it is made of the base's own faces.
    fn faces(&self) -> Option<&FacesKind> {
        None
    }

    /// Its place in the order in which solids are applied.
    fn precedence(&self) -> Option<u32> {
        None
    }

    /// Gives it another outline, if it follows one.
    fn follow(&mut self, _guide: Guide) {}

    /// The curve or the outline that it follows.
    fn guide(&self) -> Option<&Arc<Guide>> {
        None
    }

    fn proportional(&self, _feature_type: &FeatureType) -> Option<Proportional> {
        None
    }

    /// Its own parameters, with their values.
    fn parameters(&self, _feature: &Instance) -> Vec<(&str, f64)> {
        Vec::new()
    }

    /// Sets one of its own parameters, or returns `None` if it has none of that name.
    fn set(
        &mut self,
        _feature_type: &FeatureType,
        _values: &mut [f64],
        _name: &str,
        _value: f64,
    ) -> Option<Result<()>> {
        None
    }

    /// Whether a parameter is shown as it turns out on the mesh, and not as it is stored.
    fn is_measured(&self, _feature_type: &FeatureType, _name: &str) -> bool {
        false
    }

    /// Multiplies its own lengths, and those that it has in the feature's scan detail.
    fn scale(&mut self, _factor: f64, _scan: Option<&mut ScanDetail>) {}

    /// Whether its data makes sense, which it may not in a damaged file.
    fn is_valid(&self, _feature: &Instance) -> bool {
        true
    }

    /// Whether its data lets it cover just the vertices that it was recognised on.
    fn covers_as_scanned(&self, scan: &ScanDetail) -> bool {
        scan.guide.as_ref() == self.guide()
    }

    /// Whether its scanned vertices can follow the type's parameter `index`. They know nothing of further copies.
    fn can_warp(&self, feature_type: &FeatureType, index: usize) -> bool {
        feature_type.parameters()[index].unit != Unit::Count
    }

    /// Whether a parameter differs from one part of it to another.
    fn varies(&self) -> bool {
        false
    }

    /// The greatest of its own lengths.
    fn longest(&self) -> f64 {
        0.0
    }

    /// Its greatest distance from its host surface.
    fn greatest_height(&self, feature: &Instance) -> f64 {
        feature.size().z.abs()
    }

    /// Its length and width, with all that it adds to the shape of its type.
    fn outer_size(&self, feature: &Instance) -> Vec2 {
        feature.size().xy()
    }

    /// The height of a new one, as a fraction of its narrower side. Types are drawn higher than is mostly wanted.
    fn usual_height(&self) -> f64 {
        0.15
    }
}
