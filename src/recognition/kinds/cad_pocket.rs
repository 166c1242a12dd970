//! Pockets and bosses on the flat faces of a CAD mesh.
//!
//! There the base is known exactly and the feature ends at a sharp edge, so no margin is needed. That matters, since
//! such a face often has no vertex but its corners, and little room.

use rustc_hash::FxHashSet;

use crate::geometry::{
    Aabb2, Aabb3, Frame, SurfaceView, Vec2, Vec3, edges_of, loop_area_vector, signed_area, spread_walls,
};
use crate::model::Pose;
use crate::recognition::base::height_samples::HeightSamples;
use crate::recognition::base::recovery::Recovered;
use crate::recognition::search::species::{POSE_GENES, Species, TURN};
use crate::recognition::search::template::Template;

/// A point is in a plane if it lies at less than this angle from it, in radians.
const IN_PLANE: f64 = 1e-3;
/// Faces that meet at a cosine below this, 15°, meet at an edge.
const SHARP: f64 = 0.966;
/// Its largest triangle is at least this fraction of its length long. A finer mesh samples a shape and does not draw it.
const COARSE: f64 = 0.25;
/// A fit that is turned less than this from the longest side, in degrees, is meant to lie along it.
const ALONG: f64 = 6.0;

/// What a loop of edges within a flat face encloses.
#[derive(Clone, Debug)]
pub struct Inset {
    /// At its middle, in the face.
    pub frame: Frame,
    pub rim: Vec<u32>,
    pub triangles: Vec<u32>,
    /// Half its length and width along the frame's axes.
    pub half: Vec2,
}

impl Inset {
    /// Whether any of `triangles` is large enough for one that is at least twice `half` long.
    pub fn could_reach(view: SurfaceView<'_>, triangles: &[u32], half: f64) -> bool {
        triangles.iter().any(|&triangle| Aabb3::of(view.corners(triangle)).diagonal() > COARSE * 2.0 * half)
    }

    /// Those whose rim runs along any of `triangles`, the largest first.
    pub fn all_along(view: SurfaceView<'_>, triangles: impl Iterator<Item = u32>) -> Vec<Self> {
        let (mut walked, mut insets) = (FxHashSet::default(), Vec::new());
        for triangle in triangles {
            for [from, to] in edges_of(view.triangle(triangle)) {
                if is_sharp(view, [from, to], view.facing(triangle)) && !walked.contains(&[from, to]) {
                    let rim = border_from(view, [from, to], view.facing(triangle), &mut walked);
                    insets.extend(rim.and_then(|rim| Self::within(view, rim, view.facing(triangle))));
                }
            }
        }
        insets.sort_by(|a, b| b.half.product().total_cmp(&a.half.product()));
        insets
    }

    fn within(view: SurfaceView<'_>, rim: Vec<u32>, up: Vec3) -> Option<Self> {
        let sides = || rim.iter().zip(rim.iter().cycle().skip(1)).map(|(&from, &to)| [from, to]);
        let vector = |[from, to]: [u32; 2]| view.point(to) - view.point(from);
        let longest = sides().map(vector).max_by_key(|side| side.norm_squared().to_bits())?;
        let first = view.point(rim[0]);
        let spanned = -loop_area_vector(rim.iter().map(|&vertex| view.point(vertex)));
        let plane = Frame::new(first, spanned, longest);
        let places: Vec<Vec2> = rim.iter().map(|&vertex| plane.local(view.point(vertex)).xy()).collect();
        // A face's outer border runs the other way round.
        if spanned.dot(&up) <= 0.0 || signed_area(&places) == 0.0 || !sides().all(|side| is_sharp(view, side, up)) {
            return None;
        }
        let bounds = Aabb2::of(places);
        let (frame, half) = (Frame { origin: plane.world(bounds.centre().push(0.0)), ..plane }, 0.5 * bounds.size());
        let face: FxHashSet<u32> = sides().filter_map(|[from, to]| view.surface.triangle_along(from, to)).collect();
        let walls: Vec<u32> = sides().filter_map(|[from, to]| view.surface.triangle_along(to, from)).collect();
        let mut has_escaped = false;
        let triangles = view.surface.flood_triangles(&walls, |triangle| {
            let is_beyond = |corner: &Vec3| frame.local(*corner).xy().abs().component_div(&half).max() > 1.3;
            has_escaped |= !face.contains(&triangle) && view.corners(triangle).iter().any(is_beyond);
            !has_escaped && !face.contains(&triangle)
        });
        let is_coarse = Self::could_reach(view, &triangles, half.max());
        let is_shut = triangles
            .iter()
            .flat_map(|&triangle| view.triangle(triangle))
            .all(|vertex| !view.surface.is_open_at(vertex));
        (!has_escaped && is_coarse && is_shut).then_some(Self { frame, rim, triangles, half })
    }

    /// Those that lie on it.
    pub fn inner(&self, view: SurfaceView<'_>) -> Vec<Self> {
        let mut all = Self::all_along(view, self.triangles.iter().copied());
        all.retain(|other| other.triangles.len() < self.triangles.len());
        let is_topmost = |one: &&Self| {
            !all.iter()
                .any(|other| other.triangles.len() > one.triangles.len() && other.triangles.contains(&one.triangles[0]))
        };
        all.iter().filter(is_topmost).cloned().collect()
    }
}

fn is_sharp(view: SurfaceView<'_>, [from, to]: [u32; 2], up: Vec3) -> bool {
    view.surface.triangle_along(to, from).is_some_and(|across| view.facing(across).dot(&up) < SHARP)
}

/// The border of the flat face on the left of an edge, unless part of it has been `walked` before.
fn border_from(view: SurfaceView<'_>, first: [u32; 2], up: Vec3, walked: &mut FxHashSet<[u32; 2]>) -> Option<Vec<u32>> {
    let apex = |[from, to]: [u32; 2]| view.surface.wedges(from).find(|[next, _]| *next == to).map(|[_, apex]| apex);
    let is_in_face = |[from, to]: [u32; 2]| {
        apex([from, to])
            .map(|apex| view.point(apex) - view.point(from))
            .is_some_and(|way| way.dot(&up).abs() <= IN_PLANE * way.norm())
    };
    let (mut rim, mut edge) = (Vec::new(), first);
    while walked.insert(edge) {
        rim.push(edge[0]);
        let round = |&[pivot, end]: &[u32; 2]| is_in_face([end, pivot]).then(|| Some([pivot, apex([end, pivot])?]))?;
        edge =
            std::iter::successors(Some([edge[1], apex(edge)?]), round).take(view.surface.fan(edge[1]).len()).last()?;
    }
    (edge == first && rim.len() >= 3).then_some(rim)
}

/// The face across the inset of a CAD patch. `genes` get the inset's own place and dimensions.
pub fn recover_face(height_samples: &HeightSamples, template: &Species, genes: &mut [f64]) -> Recovered {
    let patch = &height_samples.patch;
    let movable: Vec<bool> = (0..patch.points.len() as u32).map(|vertex| patch.is_selected(vertex)).collect();
    let places = spread_walls(&patch.surface, &patch.points, &movable);
    let on_face = |vertex: usize| if movable[vertex] { places[vertex].push(0.0) } else { patch.points[vertex] };

    let square = 90.0 * (genes[TURN] / 90.0).round();
    let turned =
        Pose { shift: Vec2::zeros(), turn: if (genes[TURN] - square).abs() < ALONG { square } else { genes[TURN] } };
    let own = (0..patch.points.len() as u32)
        .filter(|&vertex| movable[vertex as usize])
        .flat_map(|vertex| patch.surface.neighbours(vertex));
    let aabb = Aabb3::of(own.map(|vertex| turned.feature_from_chart()(patch.points[vertex as usize])));
    let (centre, height) = (
        turned.chart_from_feature()(aabb.centre()),
        if template.size(genes).z < 0.0 { aabb.low.z } else { aabb.high.z },
    );
    genes[..POSE_GENES].copy_from_slice(&[centre.x, centre.y, turned.turn]);
    template.feature_type.set_size(&mut genes[POSE_GENES..], (aabb.high - aabb.low).xy().push(height));
    template.confine(genes);
    let (points, textures) = ((0..movable.len()).map(on_face).collect(), vec![0.0; movable.len()]);
    Recovered { points, places, textures, is_nicked: false, roughness: height_samples.roughness, elevation: 0.0 }
}
