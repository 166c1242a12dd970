//! Where a direct edit stands, and how it is drawn.

use super::DirectEditKind;
use crate::feature::Moves;
use crate::geometry::{Vec2, Vec3};

use crate::model::Instance;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::setting::Setting;
use crate::model::kinds::evaluation::{Evaluation, closed_in_model};

impl Evaluation for DirectEditKind {
    fn place(&self, setting: Setting<'_>) -> Option<PlacedFeature> {
        setting.rigid()
    }

    /// A cross on a pulled face, and a line along the plane of a stretch with an arrow ahead of it.
    fn rims(&self, placed: &PlacedFeature) -> Vec<Vec<Vec3>> {
        let size = 0.5 * placed.instance.size().x;
        let ahead = if is_pull(&placed.instance) {
            [(1.0, 0.0), (-1.0, 0.0), (0.0, 0.0)]
        } else {
            [(0.0, 0.3), (0.6, 0.0), (0.0, -0.3)]
        };
        let line = |points: &[(f64, f64)]| points.iter().map(|&(x, y)| Vec2::new(x, y) * size).collect();
        closed_in_model(placed, vec![line(&[(0.0, -1.0), (0.0, 1.0)]), line(&ahead)])
    }

    fn covered(&self, _: &PlacedFeature, _: &[Vec3]) -> Vec<Vec3> {
        Vec::new()
    }
}

pub fn is_pull(feature: &Instance) -> bool {
    matches!(feature.feature_type.definition().moves, Some(Moves::Face(_)))
}
