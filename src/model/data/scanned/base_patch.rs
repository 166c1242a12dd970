//! The base beneath a recognised feature.

use crate::feature::Overlap;
use crate::geometry::{Aabb2, Along, Frame, Vec3};
use crate::model::{Displacement, FeatureId, Instance};

/// Searches of one feature share over nine tenths of their lifts, and a detail and its parent far less than half.
const REPEATED: f64 = 0.7;

/// Beyond this factor in size, a feature without walls is laid on its base afresh, which leaves its margin alone.
const WARPED: f64 = 1.35;

/// How the base differs from the scan beneath one recognised feature. It outlives the feature.
#[derive(Clone, Debug)]
pub struct BasePatch {
    /// Ascending, and in step with the ties of the feature's scan detail.
    pub vertices: Vec<u32>,
    /// From the base to the scan.
    pub lifts: Vec<Vec3>,
    /// From the smooth base to the base with the fine texture that it keeps.
    pub textures: Vec<Vec3>,
    /// The chart that the feature was measured on.
    pub anchor: Frame,
    pub extent: Aabb2,
    pub along: Along,
    /// The displacement that the feature was given.
    pub displacement: Displacement,
    pub joint: Option<Joint>,
}

/// For features that were found overlapping, with one hiding part of another. Their lifts are fractions of the scan's.
#[derive(Clone, Debug)]
pub struct Joint {
    pub members: Vec<FeatureId>,
    pub overlap: Overlap,
    /// From this feature's share to its own whole shape.
    pub hidden: Vec<Vec3>,
}

impl BasePatch {
    /// Whether `feature`, which was found here, still covers the same vertices: only its height has changed.
    pub fn is_home_of(&self, feature: &Instance) -> bool {
        let height = feature.feature_type.dimensions()[2];
        let is_as_scanned = |scanned: &[f64]| {
            feature.values.iter().zip(scanned).enumerate().all(|(k, (now, then))| k == height || now == then)
        };
        feature.is_in_place(self.displacement)
            && feature
                .scan
                .as_ref()
                .is_some_and(|scan| is_as_scanned(&scan.values) && feature.kind.covers_as_scanned(scan))
    }

    /// Whether `feature`, which was found here, gets its new size or shape by a warp of the same vertices.
    pub fn can_warp_to(&self, feature: &Instance) -> bool {
        let Some(scan) = feature.scan.as_ref().filter(|scan| scan.warps && self.joint.is_none()) else { return false };
        let growth = feature.size().xy().component_div(&feature.feature_type.size(&scan.values).xy());
        let changed = (0..scan.values.len()).filter(|&index| feature.values[index] != scan.values[index]);
        feature.is_in_place(self.displacement)
            && feature.options.detail > 0.0
            && feature.kind.covers_as_scanned(scan)
            && changed.into_iter().all(|index| feature.kind.can_warp(&feature.feature_type, index))
            && (growth.iter().all(|own| (1.0 / WARPED..=WARPED).contains(own)) || scan.has_walls())
    }

    /// Whether the two lift much the same vertices by much the same, as two searches of one feature do.
    pub fn repeats(&self, other: &Self) -> bool {
        let shared = || {
            let both = |(vertex, lift): (&u32, &Vec3)| {
                Some(lift.dot(other.lifts.get(other.vertices.binary_search(vertex).ok()?)?))
            };
            self.vertices.iter().zip(&self.lifts).filter_map(both).sum::<f64>()
        };
        let whole = |patch: &Self| patch.lifts.iter().map(Vec3::norm_squared).sum::<f64>();
        self.anchor == other.anchor
            || (self.anchor.origin - other.anchor.origin).norm() < self.extent.size().norm()
                && shared() > REPEATED * whole(self).max(whole(other))
    }

    pub fn is_valid_for(&self, vertex_count: usize) -> bool {
        self.vertices.len() == self.lifts.len()
            && self.vertices.len() == self.textures.len()
            && self.joint.as_ref().is_none_or(|joint| joint.hidden.len() == self.vertices.len())
            && self.lifts.iter().chain(&self.textures).all(|vector| vector.sum().is_finite())
            && self.extent.size().sum().is_finite()
            && self.vertices.is_sorted()
            && self.vertices.last().is_none_or(|&last| (last as usize) < vertex_count)
    }
}
