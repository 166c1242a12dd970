//! A relief's triangles: those of the scan while they still fit, and otherwise those of its nets.

use super::ReliefKind;
use crate::feature::Unit;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::relief_mesh::{OWN_FRACTION, ReliefMesh};
use crate::model::evaluation::setting::Setting;
use crate::model::kinds::Evaluation;

impl Evaluation for ReliefKind {
    fn place(&self, setting: Setting<'_>) -> Option<PlacedFeature> {
        setting.displacing(|feature, placement| {
            // The scan's triangles know nothing of copies that it did not have.
            let is_fixed = |index: usize| feature.feature_type.parameters()[index].unit == Unit::Count;
            let ideal = || ReliefMesh::of_form(feature.form(), placement, OWN_FRACTION * feature.tolerance());
            ReliefMesh::scanned_or(feature, placement, is_fixed, ideal)
        })
    }
}
