//! A CAD part as faces on true surfaces, which keep the triangles of its mesh; and the local operations that change them.

mod blends;
mod editing;
mod exact;
mod fitting;
mod links;
mod segmentation;
mod surface;
mod triangulation;

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::blends::EdgeBlend;
pub use self::editing::{Closure, Motion, Opening, Tip, Volume};
pub use self::exact::{Accuracy, Body, Carrier, Coedge, ExactBrep, FaceKind, Path};
pub use self::links::Link;
pub use self::segmentation::{Segmentation, is_drawn, rounding_of};
pub use self::surface::{Generatrix, Revolved, Surface};
use crate::geometry::{Aabb3, Triangle, Vec3, area_vector, centroid, corners, edges_of, nearest_in_triangle};

#[derive(Debug)]
pub struct Face {
    pub surface: Surface,
    /// A face that has gone has none.
    pub triangles: Vec<Triangle>,
    /// The edges of its border, each with the third corner of its triangle.
    rim: Vec<Triangle>,
    pub aabb: Aabb3,
    pub area: f64,
    /// How far its triangles stray from its surface.
    pub sag: f64,
}

/// Faces keep their numbers through every change.
#[derive(Clone, Debug)]
pub struct Brep {
    pub points: Vec<Vec3>,
    pub faces: Vec<Arc<Face>>,
    /// For each vertex, the edges of borders that start there.
    leaving: Vec<Vec<HalfEdge>>,
    /// For each face that it began with, the first face of its connected body.
    bodies: Arc<[u32]>,
    /// How far a vertex may lie from its faces.
    pub tolerance: f64,
}

#[derive(Clone, Copy, Debug)]
struct HalfEdge {
    to: u32,
    apex: u32,
    face: u32,
}

/// The outcome of an operation, before it is committed. Numbers past the last are new vertices and faces.
#[derive(Clone, Debug, Default)]
pub struct Change {
    moved: FxHashMap<u32, Vec3>,
    added: Vec<Vec3>,
    faces: BTreeMap<u32, (Surface, Vec<Triangle>)>,
}

impl Face {
    fn new(surface: Surface, triangles: Vec<Triangle>, points: &[Vec3]) -> Self {
        let edges = FxHashSet::from_iter(triangles.iter().flat_map(|&own| edges_of(own)));
        let turns = triangles.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
        let all = triangles.iter().map(|&own| corners(points, own));
        Self {
            surface,
            rim: turns.filter(|&[a, b, _]| !edges.contains(&[b, a])).collect(),
            aabb: Aabb3::of(all.clone().flatten()),
            area: all.clone().map(|own| area_vector(own).norm()).sum(),
            sag: all.filter(|_| !surface.is_plane()).map(|own| sag_of(&surface, own)).fold(0.0, f64::max),
            triangles,
        }
    }

    pub fn border(&self) -> impl Iterator<Item = [u32; 2]> + Clone + '_ {
        self.rim.iter().map(|&[from, to, _]| [from, to])
    }
}

fn sag_of(surface: &Surface, triangle: [Vec3; 3]) -> f64 {
    let probes = edges_of(triangle).map(|[a, b]| 0.5 * (a + b)).into_iter().chain([centroid(triangle)]);
    probes.map(|point| surface.distance(point).abs()).fold(0.0, f64::max)
}

impl std::ops::Index<u32> for Brep {
    type Output = Face;

    fn index(&self, face: u32) -> &Face {
        &self.faces[face as usize]
    }
}

impl Brep {
    pub fn new(points: Vec<Vec3>, faces: Vec<(Surface, Vec<Triangle>)>, tolerance: f64) -> Self {
        let mut brep = Self { points, faces: Vec::new(), leaving: Vec::new(), bodies: Arc::default(), tolerance };
        brep.commit(Change { faces: (0..).zip(faces).collect(), ..Change::default() });
        let mut bodies = vec![u32::MAX; brep.faces.len()];
        for first in brep.ids() {
            let mut waiting = vec![first];
            while let Some(face) = waiting.pop() {
                if bodies[face as usize] == u32::MAX {
                    bodies[face as usize] = first;
                    waiting.extend(brep[face].border().filter_map(|edge| brep.across(edge)));
                }
            }
        }
        Self { bodies: bodies.into(), ..brep }
    }

    pub fn commit(&mut self, change: Change) {
        change.moved.iter().for_each(|(&vertex, &point)| self.points[vertex as usize] = point);
        self.points.extend(change.added);
        self.leaving.resize(self.points.len(), Vec::new());
        for (index, (surface, triangles)) in change.faces {
            let face = Arc::new(Face::new(surface, triangles, &self.points));
            match self.faces.get_mut(index as usize) {
                Some(slot) => {
                    let old = std::mem::replace(slot, face);
                    old.border().for_each(|[from, _]| self.leaving[from as usize].retain(|edge| edge.face != index));
                }
                None => self.faces.push(face),
            }
            for &[from, to, apex] in &self.faces[index as usize].rim {
                self.leaving[from as usize].push(HalfEdge { to, apex, face: index });
            }
        }
    }

    pub fn point(&self, vertex: u32) -> Vec3 {
        self.points[vertex as usize]
    }

    pub fn ids(&self) -> std::ops::Range<u32> {
        0..self.faces.len() as u32
    }

    pub fn corners_of(&self, face: u32) -> impl Iterator<Item = [Vec3; 3]> + Clone + '_ {
        self[face].triangles.iter().map(|&own| corners(&self.points, own))
    }

    /// The points of a face's border.
    pub fn outline_of(&self, face: u32) -> impl Iterator<Item = Vec3> + Clone + '_ {
        self[face].border().map(|[from, _]| self.point(from))
    }

    fn twin(&self, [from, to]: [u32; 2]) -> Option<&HalfEdge> {
        self.leaving.get(to as usize)?.iter().find(|edge| edge.to == from)
    }

    /// The face on the other side of an edge of a border.
    pub fn across(&self, edge: [u32; 2]) -> Option<u32> {
        self.twin(edge).map(|twin| twin.face)
    }

    /// The faces that have `vertex` on their borders.
    fn faces_round(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        self.leaving.get(vertex as usize).into_iter().flatten().map(|edge| edge.face)
    }

    /// The edges that part these faces from the rest, each with its own face.
    pub fn border_round(&self, faces: &[u32]) -> Vec<([u32; 2], u32)> {
        let own = FxHashSet::from_iter(faces.iter().copied());
        let edges = faces.iter().flat_map(|&face| self[face].border().map(move |edge| (edge, face)));
        edges.filter(|(edge, _)| self.across(*edge).is_none_or(|other| !own.contains(&other))).collect()
    }

    /// The face nearest to a point, with its own nearest point.
    pub fn face_near(&self, point: Vec3) -> Option<(u32, Vec3)> {
        let mut order = Vec::from_iter(self.ids().filter(|&face| !self[face].triangles.is_empty()));
        order.sort_by_cached_key(|&face| self[face].aabb.distance_to(point).to_bits());
        let (mut best, mut least) = (None, f64::INFINITY);
        for face in order {
            if self[face].aabb.distance_to(point) > least {
                break;
            }
            for nearest in self.corners_of(face).map(|own| nearest_in_triangle(own, point)) {
                if (nearest - point).norm() < least {
                    (best, least) = (Some((face, nearest)), (nearest - point).norm());
                }
            }
        }
        best
    }

    /// Whether two faces lie on one surface, and face the same way.
    pub fn are_level(&self, one: u32, other: u32) -> bool {
        let (large, small) = if self[one].area >= self[other].area { (one, other) } else { (other, one) };
        let (surface, theirs) = (&self[large].surface, &self[small].surface);
        let reach = 2.0 * self.tolerance + self[large].sag.max(self[small].sag);
        let is_on_it = |point: Vec3| {
            surface.distance(point).abs() <= reach && surface.normal(point).dot(&theirs.normal(point)) > 0.9995
        };
        // An island on a curved face may be too small to show that it is curved.
        let is_facet = || {
            let facing =
                |own: [Vec3; 3]| surface.normal(centroid(own)).dot(&area_vector(own)) > 0.9 * area_vector(own).norm();
            self.outline_of(small).all(|point| surface.distance(point).abs() <= self.tolerance)
                && self.corners_of(small).all(facing)
        };
        one == other
            || surface.is_plane() == theirs.is_plane() && self.outline_of(small).all(is_on_it)
            || surface.revolved().is_some() && is_facet()
    }

    /// The angle that a face on a surface of revolution spans about its axis.
    pub fn arc_of(&self, face: u32) -> f64 {
        let Some(surface) = self[face].surface.revolved() else { return 0.0 };
        let frame = crate::geometry::Frame::facing(surface.origin, surface.axis);
        let mut angles =
            Vec::from_iter(self.outline_of(face).map(|point| frame.local(point)).map(|at| at.y.atan2(at.x)));
        angles.sort_by(f64::total_cmp);
        angles.extend(angles.first().map(|first| first + TAU));
        let widest = angles.windows(2).map(|ends| ends[1] - ends[0]).fold(0.0, f64::max);
        let is_closed = self[face].surface.ruled().is_some_and(|own| {
            let rings = crate::geometry::chain_loops(&Vec::from_iter(self[face].border()));
            rings.iter().any(|ring| triangulation::turns_round(own, ring.iter().map(|&vertex| self.point(vertex))) != 0)
        });
        if is_closed { TAU } else { TAU - widest }
    }

    /// The vertices of a face, each with the mean normal of its triangles there.
    pub fn vertex_normals(&self, face: u32) -> FxHashMap<u32, Vec3> {
        let mut normals = FxHashMap::<u32, Vec3>::default();
        for (triangle, own) in self[face].triangles.iter().zip(self.corners_of(face)) {
            let normal = crate::geometry::unit_normal(own);
            for k in 0..3 {
                let angle = (own[(k + 1) % 3] - own[k]).angle(&(own[(k + 2) % 3] - own[k]));
                // A needle's obtuse corner would outweigh the rest, and its normal means little.
                *normals.entry(triangle[k]).or_default() +=
                    normal * angle.min(2.0).min(4.0 * (std::f64::consts::PI - angle));
            }
        }
        normals.values_mut().for_each(|own| *own = own.try_normalize(0.0).unwrap_or_default());
        normals
    }

    /// The surface of a face, or for a free one a patch round some of its vertices, if it is flat enough there.
    pub fn surface_near(&self, face: u32, vertices: &FxHashSet<u32>) -> Option<Surface> {
        Some(self[face].surface).filter(|own| *own != Surface::Free).or_else(|| self.patch_near(&[face], vertices))
    }

    fn patch_near(&self, faces: &[u32], vertices: &FxHashSet<u32>) -> Option<Surface> {
        let near = faces
            .iter()
            .flat_map(|&face| &self[face].triangles)
            .filter(|own| own.iter().any(|vertex| vertices.contains(vertex)));
        let areas = Vec::from_iter(near.clone().map(|&own| area_vector(corners(&self.points, own))));
        let up = areas.iter().filter_map(|area| area.try_normalize(0.0)).sum::<Vec3>().try_normalize(0.0)?;
        let (rim, around): (Vec<u32>, Vec<u32>) = std::collections::BTreeSet::from_iter(near.flatten().copied())
            .into_iter()
            .partition(|own| vertices.contains(own));
        let [rim, around] = [rim, around].map(|all| Vec::from_iter(all.into_iter().map(|vertex| self.point(vertex))));
        let is_flat = areas.iter().all(|area| area.dot(&up) >= 0.5 * area.norm());
        Surface::patch(&rim, &around, up).filter(|_| is_flat)
    }
}
