//! Where a hole stands. It displaces nothing, and is [drilled](super::drilling) once all else is in place.

use super::HoleKind;
use super::bore::Bore;
use super::warping::Warp;
use crate::model::Content;
use crate::model::evaluation::piece::Cut;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::setting::Setting;
use crate::model::kinds::Evaluation;

impl Evaluation for HoleKind {
    fn place(&self, setting: Setting<'_>) -> Option<PlacedFeature> {
        let way = setting.instance.options.displacement.axis(setting.anchor.frame.z);
        Some(setting.projected(setting.instance.size().xy(), way))
    }

    fn further_footprint(&self, placed: &PlacedFeature, content: &Content) -> Vec<u32> {
        let caps = content.scanned_hole(placed.id).into_iter().flat_map(|plug| &plug.caps);
        let mut footprint = Bore::of(self, placed).footprint(&placed.host);
        footprint.extend(caps.filter_map(|&[a, b, _]| placed.host.surface.triangle_along(a, b)));
        let warp = Warp::of(self, placed).zip(content.scanned_hole(placed.id));
        footprint.extend(warp.into_iter().flat_map(|(warp, plug)| warp.footprint(placed.host.view(), plug)));
        footprint
    }

    fn measured(&self, placed: &PlacedFeature, cut: Option<&Cut>, _: &str) -> Option<f64> {
        Some(cut?.depth.map_or(0.0, |depth| placed.instance.size().z.min(-depth)))
    }
}
