//! Putting a curve on its host surface. Its own chart only holds its anchor; the feature lies on a [`Ribbon`].

use std::any::Any;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::CurveKind;
use super::ribbon::{CurvePlacement, Ribbon};
use crate::geometry::{Node, Spline, SurfacePoint, Vec3};
use crate::model::Instantiation;
use crate::model::evaluation::chart_segment::Atlas;
use crate::model::evaluation::piece::Cut;
use crate::model::evaluation::placed_feature::{Field, PlacedFeature};
use crate::model::evaluation::setting::Setting;
use crate::model::kinds::Evaluation;

impl Evaluation for CurveKind {
    fn place(&self, setting: Setting<'_>) -> Option<PlacedFeature> {
        let (mut placed, view) = (setting.projected(setting.instance.size().yy(), None), setting.host.view());
        let (feature, anchor) = (&*setting.instance, setting.anchor);
        let wraps = feature.feature_type.is_fillet() || feature.options.displacement.grazes(anchor.frame.z);
        let placement = CurvePlacement {
            curve: self,
            feature,
            model_from_feature: &|point| placed.frame().world(placed.placement.chart_from_feature(point)),
            seat: anchor.hit,
            is_mirrored: placed.placement.is_mirrored,
            way: feature.options.displacement.axis(anchor.frame.z).filter(|_| !wraps),
        };
        let ribbon = Arc::new(Ribbon::new(&placement, view)?);
        placed.atlas = Some(ribbon.clone());
        match setting.home.as_ref().and_then(|home| ribbon.at_home(self, feature, view, home)) {
            Some(own) => placed.field = Field::OnVertices(own),
            None => instantiate(&mut placed, &ribbon),
        }
        Some(placed)
    }

    fn rims(&self, placed: &PlacedFeature) -> Vec<Vec<Vec3>> {
        ribbon_of(placed).map(Ribbon::rims).unwrap_or_default()
    }

    fn covered(&self, placed: &PlacedFeature, points: &[Vec3]) -> Vec<Vec3> {
        points.iter().copied().filter(|&point| ribbon_of(placed).is_some_and(|ribbon| ribbon.covers(point))).collect()
    }

    fn guide_curves(&self, placed: &PlacedFeature) -> Vec<Spline> {
        let (curve, places) = (&self.guide.curves[0], ribbon_of(placed).into_iter().flat_map(|ribbon| &ribbon.nodes));
        vec![Spline {
            nodes: curve.nodes.iter().zip(places).map(|(node, &at)| Node { at, ..*node }).collect(),
            ..*curve
        }]
    }

    #[cfg(feature = "app")]
    fn up_at(&self, placed: &PlacedFeature, point: Vec3) -> Option<Vec3> {
        Some(ribbon_of(placed)?.track.coordinates_of(point)?.up)
    }

    fn measured(&self, placed: &PlacedFeature, _: Option<&Cut>, name: &str) -> Option<f64> {
        ribbon_of(placed).map(Ribbon::size).map(|size| if name == "width" { 2.0 * size.x } else { size.y })
    }
}

fn ribbon_of(placed: &PlacedFeature) -> Option<&Ribbon> {
    (placed.atlas.as_deref()? as &dyn Any).downcast_ref()
}

/// Moves the host surface's vertices if that gives the ribbon closely enough, and otherwise embeds it.
fn instantiate(placed: &mut PlacedFeature, ribbon: &Ribbon) {
    let (view, choice) = (placed.host.view(), placed.instance.options.instantiation);
    let wanted = |point: SurfacePoint| ribbon.displacement_at(view, point).unwrap_or_default();
    let triangles = ribbon.tiles.iter().flat_map(|tile| &tile.chart.triangles);
    let mut moved = FxHashMap::default();
    for &triangle in triangles.filter(|_| choice != Instantiation::Embedded) {
        for (corner, vertex) in view.triangle(triangle).into_iter().enumerate() {
            let point = SurfacePoint { triangle, weights: Vec3::ith(corner, 1.0).into() };
            moved.entry(vertex).or_insert_with(|| wanted(point));
        }
    }
    moved.retain(|_, displacement| displacement.vector != Vec3::zeros());
    placed.field = Field::OnVertices(moved);
    let mut points = ribbon
        .tiles
        .iter()
        .flat_map(|tile| tile.sheet.feet.points().iter().filter_map(|&foot| tile.chart.surface_point(foot)));
    if placed.must_embed(|| points.any(|point| placed.misses(point, wanted(point)))) {
        placed.field = Field::OnAtlas;
    }
}
