//! Moving a face along its normal. Its neighbours grow or shrink in their own planes, and its blends go with it.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::Matrix3;

use super::FaceGraph;
use crate::geometry::solid::edge_chain::SHARP;
use crate::geometry::{
    MeshTopology, Solid, SurfaceView, Triangle, Vec3, border_of, longest_edge, renumbered, reversed,
};

/// A face whose normal is square to the pull to within this sine is a wall.
const SQUARE: f64 = 2e-3;
/// So is one within this sine, 20°, if it is a drafted wall and not the last facet of a fillet: so many times as wide as
/// the face before it.
const DRAFTED: f64 = 0.35;
const WIDER: f64 = 2.5;
/// A chamfer is narrower than this fraction of the face that it is on. Anything wider is a slope of its own.
const WIDEST_CHAMFER: f64 = 0.5;
/// A facet of a curved face has smooth neighbours of at least this fraction of its own area.
const LIKE_FACET: f64 = 0.4;
/// A smooth face of more facets than this is the surface of a scan.
const MOST_FACETS: usize = 20_000;

/// A face with its blends, and how its vertices move for each unit that it is pulled.
#[derive(Clone, Debug)]
pub struct Pull {
    pub triangles: Vec<Triangle>,
    /// So that its neighbours stay in their planes, as far as they can.
    pub shifts: BTreeMap<u32, Vec3>,
    /// Whether they all can.
    pub is_followed: bool,
    /// With no regard for the neighbours.
    plain_shifts: BTreeMap<u32, Vec3>,
}

impl Pull {
    /// That of the face at `triangle`, or why there is none.
    pub fn new(graph: &mut FaceGraph<'_>, triangle: u32) -> Result<Self, &'static str> {
        let face = graph.face_at(triangle);
        let (view, normal) = (graph.view, graph[face].normal);
        let is_like = |graph: &FaceGraph<'_>, other: usize| {
            graph[other].normal.dot(&normal) > SHARP && graph[other].area > LIKE_FACET * graph[face].area
        };
        let is_curved = graph.neighbours(face).into_iter().any(|other| is_like(graph, other));
        let moving = if is_curved { smooth_face(graph, face)? } else { with_blends(graph, face) };
        let triangles =
            Vec::from_iter(moving.iter().flat_map(|&own| &graph[own].triangles).map(|&own| view.triangle(own)));

        // A vertex that is also on a face that stays must remain in that face's plane.
        let (mut held, mut plain_shifts, mut is_followed) = (BTreeMap::new(), BTreeMap::new(), true);
        for vertex in BTreeSet::from_iter(triangles.iter().flatten().copied()) {
            let (own, staying): (Vec<usize>, _) =
                graph.faces_round(vertex).into_iter().partition(|own| moving.contains(own));
            let pulled =
                if is_curved { Vec::from_iter(own.iter().map(|&own| graph[own].normal)) } else { vec![normal] };
            let plain = solved(&pulled, &[]).or(pulled.iter().sum::<Vec3>().try_normalize(0.0)).unwrap_or(normal);
            let shift = solved(&pulled, &Vec::from_iter(staying.iter().map(|&own| graph[own].normal)));
            is_followed &= shift.is_some() || staying.is_empty();
            held.extend((is_curved || !staying.is_empty()).then_some((vertex, shift.unwrap_or(plain))));
            plain_shifts.insert(vertex, plain);
        }
        // The inside of a blend goes as its nearest border does, which matters beside a drafted wall.
        let is_rigid = held.values().all(|shift| (shift - normal).norm() < 1e-3);
        let like_nearest = |vertex: u32| {
            let distance = |own: u32| (view.point(own) - view.point(vertex)).norm().to_bits();
            held.iter().take_while(|_| !is_rigid).min_by_key(|(own, _)| distance(**own)).map_or(normal, |own| *own.1)
        };
        let shift = |&vertex: &u32| (vertex, held.get(&vertex).copied().unwrap_or_else(|| like_nearest(vertex)));
        Ok(Self { triangles, shifts: plain_shifts.keys().map(shift).collect(), is_followed, plain_shifts })
    }

    /// The volume that the face passes through from `points` on. Its sides continue the neighbours, unless they would cross.
    pub fn swept(&self, points: &[Vec3], distance: f64) -> Solid {
        let (vertices, near) = renumbered(self.triangles.iter().copied());
        let count = vertices.len() as u32;
        let sides = border_of(near.iter().copied())
            .into_iter()
            .flat_map(|[a, b]| [[a, b, b + count], [a, b + count, a + count]]);
        let ends = near.iter().flat_map(|&own| [reversed(own), own.map(|corner| corner + count)]);
        let triangles = Vec::from_iter(ends.chain(sides));
        let [following, plain] = [&self.shifts, &self.plain_shifts].map(|shifts| {
            let at = |way: f64| vertices.iter().map(move |own| points[*own as usize] + shifts[own] * way);
            Vec::from_iter(at(0.0).chain(at(distance)))
        });
        let surface = &MeshTopology::from_triangles(following.len(), triangles.clone());
        let is_sound = SurfaceView { surface, points: &following }.count_folds_and_intersections() == [0; 2];
        Solid { points: if is_sound { following } else { plain }, triangles }.facing_outwards()
    }
}

/// The shortest shift that goes one unit along each of `pulled` and not at all along any of `staying`.
fn solved(pulled: &[Vec3], staying: &[Vec3]) -> Option<Vec3> {
    let square = |normal: &Vec3| normal * normal.transpose();
    let matrix: Matrix3<f64> = pulled.iter().chain(staying).map(square).sum();
    // Planes that differ only by rounding must not fix a direction.
    let shift = matrix.pseudo_inverse(1e-5).ok()? * pulled.iter().sum::<Vec3>();
    let is_kept = pulled.iter().all(|own| (own.dot(&shift) - 1.0).abs() < 0.05)
        && staying.iter().all(|own| own.dot(&shift).abs() < 0.05);
    (is_kept && shift.norm() < 20.0).then_some(shift)
}

/// All facets that can be reached from `facet` without crossing a sharp edge.
fn smooth_face(graph: &mut FaceGraph<'_>, facet: usize) -> Result<BTreeSet<usize>, &'static str> {
    let (mut all, mut waiting, mut has_border) = (BTreeSet::from([facet]), vec![facet], false);
    while let Some(face) = waiting.pop().filter(|_| all.len() <= MOST_FACETS) {
        for other in graph.neighbours(face) {
            let is_smooth = graph[other].normal.dot(&graph[face].normal) > SHARP;
            has_border |= !is_smooth;
            waiting.extend((is_smooth && all.insert(other)).then_some(other));
        }
    }
    // The facets of a scan are single triangles, and its few sharp edges enclose nothing.
    let triangles: usize = all.iter().map(|&own| graph[own].triangles.len()).sum();
    let is_scan = 2 * triangles > graph.view.surface.triangles.len() && 2 * triangles < 3 * all.len();
    (has_border && !is_scan && all.len() <= MOST_FACETS)
        .then_some(all)
        .ok_or("the surface there is curved, and is no face with edges")
}

/// `face` and the chamfers and fillets that lead from it to walls.
fn with_blends(graph: &mut FaceGraph<'_>, face: usize) -> BTreeSet<usize> {
    let (normal, mut moving) = (graph[face].normal, BTreeSet::from([face]));
    // How wide a face is, the way that it slopes.
    let run = |graph: &FaceGraph<'_>, own: usize| {
        let slope = normal - graph[own].normal * normal.dot(&graph[own].normal);
        slope.try_normalize(1e-9).map_or(0.0, |slope| graph.extent(own, slope))
    };
    let is_wall = |graph: &FaceGraph<'_>, own: usize, before: usize| {
        let lean = graph[own].normal.dot(&normal).abs();
        lean < SQUARE || lean < DRAFTED && (before == face || run(graph, own) > WIDER * run(graph, before))
    };
    let span = graph[face]
        .triangles
        .iter()
        .map(|&own| longest_edge(graph.view.corners(own)))
        .fold(graph[face].area.sqrt(), f64::max);
    for first in graph.neighbours(face) {
        if moving.contains(&first) || is_wall(graph, first, face) {
            continue;
        }
        let (mut blend, mut walls, mut waiting) = (BTreeSet::from([first]), BTreeSet::new(), vec![first]);
        let mut is_blend = true;
        while let Some(own) = waiting.pop().filter(|_| is_blend) {
            let lean = graph[own].normal.dot(&normal);
            is_blend = lean > 0.0 && lean < 1.0 - 1e-6 && run(graph, own) < WIDEST_CHAMFER * span;
            for other in graph.neighbours(own).into_iter().filter(|other| *other != face && !moving.contains(other)) {
                if !blend.contains(&other) && (walls.contains(&other) || is_wall(graph, other, own)) {
                    walls.insert(other);
                } else if blend.insert(other) {
                    waiting.push(other);
                }
            }
        }
        moving.extend(blend.into_iter().filter(|_| is_blend));
    }
    moving
}
