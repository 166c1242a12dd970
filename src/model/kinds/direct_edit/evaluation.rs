//! What direct edits make of the base.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::DirectEditKind;
use crate::feature::Moves;
use crate::geometry::{CappedMesh, FaceGraph, Frame, SurfaceView, Triangle, Vec2, Vec3, pull, stretch};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::evaluation::setting::Setting;
use crate::model::kinds::evaluation::{Evaluation, closed_in_model};
use crate::model::{Attachment, Content, FeatureId, Instance};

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

fn is_pull(feature: &Instance) -> bool {
    matches!(feature.feature_type.definition().moves, Some(Moves::Face(_)))
}

/// What one direct edit does to the base.
#[derive(Debug)]
pub struct Motion {
    /// The vertices that move, each with how far for one unit of `distance`; or why it cannot be done.
    pub shifts: Result<BTreeMap<u32, Vec3>, &'static str>,
    pub distance: f64,
    /// For a stretch, all ahead of this moves.
    pub plane: Option<Frame>,
}

impl Motion {
    /// How far what stands at `point`, on one of these triangles, goes for one unit. A stretch has opened a `gap` there.
    pub fn carries(&self, point: Vec3, triangles: &[Triangle], gap: f64) -> Vec3 {
        let whole =
            |triangle: &Triangle| triangle.iter().map(|own| self.shifts.as_ref().ok()?.get(own)).sum::<Option<Vec3>>();
        match self.plane {
            Some(plane) => plane.x * f64::from(plane.local(point).x > 0.5 * gap),
            None => triangles.iter().find_map(whole).unwrap_or_default() / 3.0,
        }
    }
}

/// The base with the direct `edits` made, and what each of them does. Pulls find their faces on the unmoved base, so their
/// order does not matter. Stretches follow, in the order of their ids.
pub fn moved(
    unmoved: &HostSurface,
    edits: &BTreeMap<FeatureId, Arc<Instance>>,
    content: &Content,
) -> (HostSurface, BTreeMap<FeatureId, Motion>) {
    let (view, mut points, mut motions) = (unmoved.view(), unmoved.points.clone(), BTreeMap::new());
    let mut graph = FaceGraph::new(view, unmoved.precision);
    let (pulls, stretches): (Vec<_>, Vec<_>) = edits.iter().partition(|(_, feature)| is_pull(feature));
    let outwards = if unmoved.scan.is_inside_out() { -1.0 } else { 1.0 };
    for (&id, feature) in pulls.into_iter().chain(stretches) {
        let Attachment::Base { anchor, vertex } = feature.attachment else { continue };
        let plane = content
            .space_of(id)
            .filter(|_| !is_pull(feature))
            .map(|own| Frame { x: own.world_vector(Vec3::x()), ..own.frame });
        let shifts = match plane {
            Some(plane) => Ok(stretch(SurfaceView { points: &points, ..view }, plane)
                .into_iter()
                .map(|own| (own, plane.x))
                .collect()),
            None => {
                let agreement = |triangle: &&u32| view.facing(**triangle).dot(&anchor.z) * outwards + 2.0;
                let seat = view.surface.fan(vertex).iter().max_by_key(|own| agreement(own).to_bits());
                let shifts = seat.ok_or("its face is gone").and_then(|&seat| pull(&mut graph, seat));
                shifts.map(|own| BTreeMap::from_iter(own.into_iter().map(|(vertex, shift)| (vertex, shift * outwards))))
            }
        };
        let distance = feature.feature_type.distance_moved(&feature.values);
        shifts.iter().flatten().for_each(|(&vertex, shift)| points[vertex as usize] += shift * distance);
        motions.insert(id, Motion { shifts, distance, plane });
    }
    let vertices = motions.values().flat_map(|motion| motion.shifts.iter().flat_map(BTreeMap::keys)).copied();
    let (afresh, scan) = (graph.retriangulated(vertices, &points), &unmoved.scan);
    let plugs = content.hole_caps.values().map(|hole_cap| &hole_cap.plug).chain([&afresh]);
    let scan = if afresh.caps.is_empty() {
        scan.clone()
    } else {
        Arc::new(CappedMesh::new(scan.mesh.clone(), scan.scanned.clone(), plugs))
    };
    (unmoved.moved(scan, points), motions)
}
