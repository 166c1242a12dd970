//! Adding a solid to a surface or subtracting it, at a cost that depends only on the triangles near it. The rest of the
//! surface may be open or dirty.

use nalgebra::Matrix3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cleanup::{Rank, Tolerances, tidy};
use super::closing::{Closed, OrientedBox, closed};
use super::kernel::boolean;
use crate::geometry::{
    Aabb3, Bvh, MeshTopology, Solid, SurfaceView, Triangle, Vec3, border_of, centroid, has_no_area, is_doubled,
    nearest_in_triangle, renumbered, reversed, unit_normal,
};

/// A face of the tool that is flush with the surface moves out by this many precisions, so that it leaves no film.
const OVERSHOOT: f64 = 2.0;
/// The second and later attempts move all its faces, each time this many times as far.
const ESCALATION: f64 = 4.0;
const ATTEMPTS: i32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Subtract,
}

/// What a tool makes of the triangles near it.
#[derive(Debug, Default)]
pub struct Splicing {
    pub removed: Vec<u32>,
    /// They are numbered after the surface's own. Each has the triangle that it lies on, if it lies on one.
    pub points: Vec<(Vec3, Option<u32>)>,
    pub triangles: Vec<Triangle>,
    /// Whether any of the tool shows.
    pub leaves_mark: bool,
    /// How many of its triangles have no area, are folded or cross another.
    defects: usize,
}

/// A surface, and the part of it that a tool can reach.
pub struct Stock<'a> {
    pub view: SurfaceView<'a>,
    pub within: OrientedBox,
    /// All triangles that meet that box.
    pub patch: Vec<u32>,
    /// Whether an edge with one triangle is a real gap, and not just where `view` ends.
    pub is_gap: &'a dyn Fn([u32; 2]) -> bool,
    /// The triangles of the surface that `view` lacks, at least those that meet a box.
    pub beyond: &'a dyn Fn(&Aabb3) -> Vec<[Vec3; 3]>,
    /// How far rounding may have moved a vertex.
    pub precision: f64,
}

impl Stock<'_> {
    /// `tool` must lie well within the box. `None` if the surface there is too broken to have an inside.
    pub fn combine(&self, tool: &Solid, operation: Operation) -> Option<Splicing> {
        if self.patch.is_empty() {
            return Some(self.apart(tool, operation));
        }
        let stock = closed(self.view, &self.patch, &self.within, self.is_gap);
        let mut best: Option<Splicing> = None;
        for attempt in 0..ATTEMPTS {
            let overshoot = OVERSHOOT * self.precision * ESCALATION.powi(attempt);
            let is_moved = if attempt == 0 { self.flush_faces(tool) } else { vec![true; tool.triangles.len()] };
            let result = self.attempt(&stock, tool, &grown(tool, &is_moved, overshoot), operation, overshoot);
            log::trace!("attempt {attempt} at a Boolean has {:?} defects", result.as_ref().map(|own| own.defects));
            best = best.into_iter().chain(result).min_by_key(|own| own.defects);
            if best.as_ref().is_some_and(|best| best.defects == 0) {
                break;
            }
        }
        best
    }

    /// A tool that meets no triangle is a body or a cavity of its own, or else does nothing.
    fn apart(&self, tool: &Solid, operation: Operation) -> Splicing {
        let (is_buried, first) = (self.is_buried(tool.points[0]), self.view.points.len() as u32);
        if is_buried != (operation == Operation::Subtract) {
            return Splicing::default();
        }
        let wound = |&triangle: &Triangle| if is_buried { reversed(triangle) } else { triangle }.map(|own| first + own);
        let (points, triangles) = (tool.points.iter().map(|&point| (point, None)), tool.triangles.iter().map(wound));
        Splicing { points: points.collect(), triangles: triangles.collect(), leaves_mark: true, ..Splicing::default() }
    }

    /// Of the nearest triangles, the one that a point lies most squarely over tells its side.
    fn is_buried(&self, point: Vec3) -> bool {
        let Some(hit) = self.view.nearest(point) else { return false };
        let reach = Aabb3::of([point]).grown(hit.distance + self.precision);
        let near = self.view.triangles_meeting(&reach).into_iter().map(|own| self.view.corners(own));
        let offset = |own: [Vec3; 3]| (point - nearest_in_triangle(own, point), unit_normal(own));
        let offsets = Vec::from_iter(near.chain((self.beyond)(&reach)).map(offset));
        let least = offsets.iter().map(|own| own.0.norm()).fold(f64::INFINITY, f64::min);
        let nearest = offsets.iter().filter(|own| own.0.norm() <= least + self.precision);
        nearest
            .map(|(offset, normal)| offset.dot(normal))
            .max_by_key(|side| side.abs().to_bits())
            .is_some_and(|side| side < 0.0)
    }

    /// For each triangle of the tool, whether it lies in the plane of one of the surface's, as far as rounding can tell.
    fn flush_faces(&self, tool: &Solid) -> Vec<bool> {
        let (view, patch) = (self.view, &self.patch);
        let bvh = Bvh::new(patch.len(), |k| Aabb3::of(view.corners(patch[k as usize])));
        let is_flush = |own: [Vec3; 3]| {
            let (normal, aabb) = (unit_normal(own), Aabb3::of(own).grown(self.precision));
            bvh.near(&aabb).map(|k| self.view.corners(self.patch[k as usize])).any(|other| {
                let is_on = |plane: Vec3, normal: Vec3, points: [Vec3; 3]| {
                    points.iter().all(|point| (point - plane).dot(&normal).abs() < OVERSHOOT * self.precision)
                };
                Aabb3::of(other).meets(&aabb)
                    && unit_normal(other).dot(&normal).abs() > 0.99
                    && (is_on(own[0], normal, other) || is_on(other[0], unit_normal(other), own))
            })
        };
        tool.corners().map(is_flush).collect()
    }

    fn attempt(
        &self,
        stock: &Closed,
        tool: &Solid,
        grown: &Solid,
        operation: Operation,
        overshoot: f64,
    ) -> Option<Splicing> {
        let (result, faces) = boolean(&stock.solid, grown, operation)?;
        let (own_faces, first_of_tool) = (self.patch.len(), stock.solid.triangles.len());
        // The kernel keeps a vertex's bits but not its number, so it is known by the faces that it was a corner of.
        let (mut originals, mut sources) = (vec![None; result.points.len()], vec![None; result.points.len()]);
        let bits = |point: &Vec3| point.map(f64::to_bits);
        let by_place = FxHashMap::from_iter(stock.solid.points.iter().map(bits).zip(0..stock.vertices.len() as u32));
        for (triangle, &face) in result.triangles.iter().zip(&faces).filter(|(_, face)| **face < own_faces) {
            for corner in triangle.map(|corner| corner as usize) {
                let is_it = |own: &u32| stock.solid.points[*own as usize] == result.points[corner];
                originals[corner] = stock.solid.triangles[face].into_iter().find(is_it).or(originals[corner]);
                sources[corner] = Some(self.patch[face]);
            }
        }
        let exact = FxHashMap::from_iter(grown.points.iter().map(bits).zip(&tool.points));
        let (mut points, mut new_sources) = (stock.solid.points[..stock.vertices.len()].to_vec(), Vec::new());
        let mut ranks = vec![Rank::Shared; points.len()];
        let mut number = |(vertex, point): (usize, &Vec3)| {
            originals[vertex].or_else(|| by_place.get(&bits(point)).copied()).unwrap_or_else(|| {
                // The overshoot has done its work, and the tool's corners go back to where they were meant to be.
                let corner = exact.get(&bits(point));
                points.push(**corner.unwrap_or(&point));
                ranks.push(if corner.is_some() { Rank::Corner } else { Rank::Crossing });
                new_sources.push(sources[vertex]);
                points.len() as u32 - 1
            })
        };
        let numbers = Vec::from_iter(result.points.iter().enumerate().map(&mut number));
        let kept = result.triangles.iter().zip(&faces).filter(|(_, face)| !(own_faces..first_of_tool).contains(face));
        let triangles = kept.map(|(triangle, _)| triangle.map(|corner| numbers[corner as usize]));
        let triangles = triangles.filter(|&triangle| !crate::geometry::is_collapsed(triangle)).collect();
        let (first_new, same) = (stock.vertices.len() as u32, 2.5 * overshoot);
        let tolerances = Tolerances { same, close: same, needle: same, size: self.within.local.diagonal() };
        let triangles = tidy(&points, triangles, &ranks, first_new, tolerances);

        // The triangles beyond the patch must still find their neighbours.
        let border = FxHashSet::from_iter(border_of(triangles.iter().copied()));
        let before = border_of(stock.solid.triangles[..own_faces].iter().copied());
        let is_gap = |ends: &[u32; 2]| (self.is_gap)(ends.map(|end| stock.vertices[end as usize]));
        let had_gaps = before.iter().any(is_gap);
        if !before.iter().all(|ends| border.contains(ends) || is_gap(ends)) || !had_gaps && border.len() != before.len()
        {
            return None;
        }
        let defects = count_defects(&points, &triangles, first_new, self.precision);
        let (used, _) = renumbered(triangles.iter().copied());
        let new = &used[used.partition_point(|&vertex| vertex < first_new)..];
        let outside = |vertex: u32| match new.binary_search(&vertex) {
            Ok(k) => (self.view.points.len() + k) as u32,
            Err(_) => stock.vertices[vertex as usize],
        };
        Some(Splicing {
            removed: self.patch.clone(),
            points: new.iter().map(|&k| (points[k as usize], new_sources[(k - first_new) as usize])).collect(),
            leaves_mark: !new.is_empty() || triangles.len() != own_faces,
            triangles: triangles.into_iter().map(|triangle| triangle.map(outside)).collect(),
            defects,
        })
    }
}

/// `tool` with some of its faces moved outwards by `distance`.
fn grown(tool: &Solid, is_moved: &[bool], distance: f64) -> Solid {
    let mut equations = vec![(Matrix3::identity() * 1e-4, Vec3::zeros()); tool.points.len()];
    for ((triangle, corners), &is_moved) in tool.triangles.iter().zip(tool.corners()).zip(is_moved) {
        let normal = unit_normal(corners);
        for &vertex in triangle {
            // A face that stays counts for little, or two triangles of one flush face would hold each other back.
            let (weight, wanted) = if is_moved { (1.0, distance) } else { (0.02, 0.0) };
            equations[vertex as usize].0 += normal * normal.transpose() * weight;
            equations[vertex as usize].1 += normal * wanted;
        }
    }
    let moved = |(point, (matrix, wanted)): (&Vec3, (Matrix3<f64>, Vec3))| {
        point + matrix.cholesky().map_or(Vec3::zeros(), |own| own.solve(&wanted)).cap_magnitude(2.0 * distance)
    };
    Solid { points: tool.points.iter().zip(equations).map(moved).collect(), triangles: tool.triangles.clone() }
}

/// Counts only what involves a vertex from `first_new` on. Two vertices within `precision` would be welded in a file.
fn count_defects(points: &[Vec3], triangles: &[Triangle], first_new: u32, precision: f64) -> usize {
    let topology = MeshTopology::from_triangles(points.len(), triangles.to_vec());
    let view = SurfaceView { surface: &topology, points };
    let bvh = view.bvh();
    let is_defect = |&triangle: &u32| {
        let own = view.corners(triangle);
        let is_twin = |other: u32| {
            let mut pairs = view.triangle(other).into_iter().flat_map(|a| view.triangle(triangle).map(|b| (a, b)));
            pairs.any(|(a, b)| a != b && b >= first_new && (view.point(a) - view.point(b)).amax() < 0.25 * precision)
        };
        let aabb = Aabb3::of(own).grown(precision);
        let mut near = bvh.near(&aabb).filter(|&other| Aabb3::of(view.corners(other)).meets(&aabb));
        has_no_area(own)
            || view.beside(triangle).any(|other| is_doubled(own, view.corners(other)))
            || near.any(|other| is_twin(other) || crate::geometry::intersect(own, view.corners(other)))
    };
    let is_new = |&triangle: &u32| view.triangle(triangle).iter().any(|&vertex| vertex >= first_new);
    let defects = (0..topology.triangles.len() as u32).filter(is_new).filter(is_defect);
    defects.inspect(|&triangle| log::trace!("a defect at {:?}", centroid(view.corners(triangle)))).count()
}
