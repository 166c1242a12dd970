//! Where a solid stands. It displaces nothing, and is [combined](super::combining) with what is there before it.

use super::SolidKind;
use super::fitting::edge_at;
use crate::feature::{Follows, Tool};
use crate::geometry::{Spline, Vec3, polygon_contains};
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::setting::Setting;
use crate::model::kinds::evaluation::{Evaluation, closed_in_model};

impl Evaluation for SolidKind {
    fn place(&self, setting: Setting<'_>) -> Option<PlacedFeature> {
        setting.rigid()
    }

    fn rims(&self, placed: &PlacedFeature) -> Vec<Vec<Vec3>> {
        let edges = placed.tools.iter().filter(|_| placed.instance.attachment.parent().is_none());
        let edges = edges.filter_map(|tool| Some(edge_at(tool, placed, &placed.host)?.points()));
        edges.chain(closed_in_model(placed, placed.tools.iter().flat_map(Tool::outline).collect())).collect()
    }

    fn covered(&self, placed: &PlacedFeature, points: &[Vec3]) -> Vec<Vec3> {
        let outlines = Vec::from_iter(placed.tools.iter().map(Tool::outline));
        let is_within = |point: &Vec3| {
            let place = placed.place_of(*point);
            outlines.iter().any(|loops| loops.iter().filter(|own| polygon_contains(own, place)).count() % 2 == 1)
        };
        points.iter().copied().filter(is_within).collect()
    }

    fn guide_curves(&self, placed: &PlacedFeature) -> Vec<Spline> {
        let sized = self.guide.as_ref().map(|guide| guide.sized(Follows::Outline, placed.instance.size().xy()));
        sized.map(|own| own.mapped(|point| placed.model_from_feature(point)).curves).unwrap_or_default()
    }
}
