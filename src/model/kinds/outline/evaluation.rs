//! An outline's triangles: those of the scan while they still fit, and otherwise its ideal wall and top.

use super::OutlineKind;
use crate::feature::{Follows, Guide, OutlineRelief, Unit};
use crate::geometry::{Aabb2, Spline, TriangleIndex, Vec2, Vec3, smoothstep};
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::relief_mesh::{ChartPlacement, OWN_FRACTION, ReliefMesh, Sheet};
use crate::model::evaluation::setting::Setting;
use crate::model::kinds::evaluation::{Evaluation, closed_in_model};
use crate::model::{Instance, ScanDetail, TIED, Tie};

impl Evaluation for OutlineKind {
    fn place(&self, setting: Setting<'_>) -> Option<PlacedFeature> {
        setting.displacing(|feature, placement| {
            // The scan's triangles know nothing of another wall.
            let (parameters, dimensions) = (feature.feature_type.parameters(), feature.feature_type.dimensions());
            let is_fixed = |index: usize| parameters[index].unit == Unit::Count || !dimensions.contains(&index);
            ReliefMesh::scanned_or(feature, placement, is_fixed, || self.ideal_mesh(feature, placement))
        })
    }

    fn rims(&self, placed: &PlacedFeature) -> Vec<Vec<Vec3>> {
        closed_in_model(placed, self.relief(&placed.instance).area.loops())
    }

    fn covered(&self, placed: &PlacedFeature, points: &[Vec3]) -> Vec<Vec3> {
        let relief = self.relief(&placed.instance);
        points.iter().copied().filter(|&point| relief.depth(placed.place_of(point)) >= 0.0).collect()
    }

    fn guide_curves(&self, placed: &PlacedFeature) -> Vec<Spline> {
        self.sized(&placed.instance).mapped(|point| placed.model_from_feature(point)).curves
    }

    /// Other features may well be cut by an edge, but half a word is a mistake.
    fn point_off_face(&self, placed: &PlacedFeature) -> Option<Vec3> {
        let sized = placed.instance.scan.is_none().then(|| self.sized(&placed.instance))?;
        let is_off =
            |&point: &Vec3| placed.chart.surface_point(placed.placement.chart_from_feature(point).xy()).is_none();
        sized.curves.iter().flat_map(Spline::points).find(is_off).map(|point| placed.model_from_feature(point))
    }
}

impl OutlineKind {
    pub(super) fn sized(&self, feature: &Instance) -> Guide {
        self.guide.sized(Follows::Outline, feature.size().xy())
    }

    fn relief(&self, feature: &Instance) -> OutlineRelief {
        feature.feature_type.outline_relief(&feature.values, &self.guide, 0.5 * feature.options.tolerance)
    }

    /// The ideal wall, round a top that keeps what the scan showed there.
    fn ideal_mesh(&self, feature: &Instance, placement: ChartPlacement) -> ReliefMesh {
        let (relief, size, detail) = (self.relief(feature), feature.size(), feature.options.detail);
        let scanned_top = |scan: &ScanDetail| {
            let former = feature.feature_type.size(&scan.values).xy();
            let before = feature.feature_type.outline_relief(&scan.values, scan.guide.as_ref()?, TIED);
            let growth = size.xy().component_div(&self.guide.bounds().size());
            let on_top = |tie: &Tie| {
                let was = tie.site.uv.component_mul(&former);
                let now = was.component_mul(&growth);
                let depth = before.depth(was).min(relief.depth(now));
                (depth > 0.7).then(|| now.push(1.0 + detail * tie.misfit.z * smoothstep(depth - 0.5)))
            };
            Some(scan.ties.iter().filter_map(on_top).collect::<Vec<Vec3>>())
        };
        let top = feature.scan.as_deref().filter(|_| detail > 0.0).and_then(scanned_top).unwrap_or_default();
        let (points, mut triangles) = relief.triangulated(OWN_FRACTION * feature.options.tolerance, &top);
        triangles.iter_mut().filter(|_| placement.is_mirrored).for_each(|triangle| triangle.reverse());
        let feet: Vec<Vec2> = points.iter().map(|&point| placement.chart_from_feature(point).xy()).collect();
        let bounds = Aabb2::of(feet.iter().copied().chain([placement.centre])).grown(0.005 * size.xy().min());
        let offsets = points.iter().map(|point| Vec3::z() * (point.z * size.z)).collect();
        ReliefMesh::of_sheet(Sheet::new(TriangleIndex::new(feet, triangles), offsets), bounds)
    }
}
