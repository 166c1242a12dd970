//! Removing the slivers that are left where the edges of several meshes cross.

use super::{EdgeKind, HalfEdgeMesh};
use crate::geometry::spatial::query::nearest_in_triangle;
use crate::geometry::{Triangle, Vec3, area_vector, centroid, corners, longest_edge, unit_normal};

/// A triangle whose height is less than this fraction of its base is a sliver.
const SLIVER: f64 = 0.02;
/// No change may make a triangle thinner than this, unless it replaces one thinner still.
const DECENT: f64 = 0.1;
/// Each new triangle must face within this cosine, about 8°, of one that it replaces, or it would show as a scratch.
const ALIKE: f64 = 0.99;
/// Triangles that meet at a cosine below this, 25°, meet at an edge.
const SHARP: f64 = 0.9;
/// A triangle that is thinner than this on the host surface stands on edge if its corners rise unevenly.
const COLLINEAR: f64 = 0.005;
const ROUNDS: usize = 3;

/// The mesh's vertices before and after they were displaced, and how freely each may be done without.
pub struct SliverCollapse<'a> {
    pub below: &'a [Vec3],
    pub points: &'a [Vec3],
    /// How far the surface may move near each vertex. Changes use it up.
    pub allowances: Vec<f64>,
    /// Whether a vertex should go if it can. The other new ones go only if they make a sliver.
    pub is_spare: &'a [bool],
}

impl SliverCollapse<'_> {
    pub fn run(mut self, mesh: &mut HalfEdgeMesh) {
        let added = mesh.given.len() as u32..self.points.len() as u32;
        let mut waiting: Vec<u32> = added.clone().filter(|&vertex| self.is_spare[vertex as usize]).collect();
        for _ in 0..ROUNDS {
            waiting.drain(..).for_each(|vertex| _ = self.collapse(mesh, vertex));
            let is_sliver = |mesh: &HalfEdgeMesh, triangle: u32| {
                let vertices = mesh.triangle(triangle);
                vertices.iter().any(|vertex| added.contains(vertex)) && stoutness(self.points, vertices) < SLIVER
            };
            let slivers: Vec<u32> = mesh.triangles().filter(|&triangle| is_sliver(mesh, triangle)).collect();
            for triangle in slivers {
                if !self.flip_longest(mesh, triangle) {
                    waiting.extend(mesh.triangle(triangle).into_iter().filter(|vertex| added.contains(vertex)));
                }
            }
            waiting.sort_unstable();
            waiting.dedup();
        }
        for _ in 0..2 * ROUNDS {
            let upright: Vec<u32> = mesh
                .triangles()
                .filter(|&triangle| {
                    mesh.triangle(triangle).iter().any(|vertex| added.contains(vertex))
                        && self.is_upright(mesh, triangle)
                })
                .collect();
            if upright.into_iter().filter(|&triangle| self.lay_down(mesh, triangle)).count() == 0 {
                break;
            }
        }
    }

    /// A sheer wall's triangles are as thin on the host surface, but they face as their neighbours do.
    fn is_upright(&self, mesh: &HalfEdgeMesh, triangle: u32) -> bool {
        let facing = |triangle: u32| unit_normal(corners(self.points, mesh.triangle(triangle)));
        let mut beside = (3 * triangle..3 * triangle + 3).filter_map(|edge| mesh.twin(edge));
        stoutness(self.below, mesh.triangle(triangle)) < COLLINEAR
            && beside.any(|twin| facing(twin / 3).dot(&facing(triangle)) < -0.5)
    }

    /// Flips its longest edge, which only passes by the third corner.
    fn lay_down(&self, mesh: &mut HalfEdgeMesh, triangle: u32) -> bool {
        let Some((edge, twin)) = longest(mesh, self.below, triangle).filter(|_| self.is_upright(mesh, triangle)) else {
            return false;
        };
        let ([a, b], c, d) = (mesh.ends(edge), mesh.apex(edge), mesh.apex(twin));
        let beyond = area_vector(corners(self.below, [b, a, d]));
        let is_better = |new: Triangle| {
            area_vector(corners(self.below, new)).dot(&beyond) > 0.0
                && stoutness(self.below, new) > stoutness(self.below, [a, b, c])
        };
        is_better([c, a, d]) && is_better([d, b, c]) && mesh.flip(edge)
    }

    /// Merges a vertex into the nearest neighbour that will have it.
    fn collapse(&mut self, mesh: &mut HalfEdgeMesh, vertex: u32) -> Option<()> {
        let spoke =
            |edge: u32| (mesh.kind(edge) < EdgeKind::Seam && mesh.twin(edge).is_some()).then(|| mesh.ends(edge)[1]);
        let ring = mesh.fan(vertex).map(spoke).collect::<Option<Vec<u32>>>().filter(|ring| ring.len() >= 3)?;
        let around = |k: usize| ring[k % ring.len()];
        let old: Vec<Triangle> = (0..ring.len()).map(|k| [vertex, around(k), around(k + 1)]).collect();
        let (point, allowance) = (self.points[vertex as usize], self.allowances[vertex as usize]);
        let normals: Vec<Vec3> =
            old.iter().filter_map(|&old| area_vector(corners(self.points, old)).try_normalize(0.0)).collect();
        let is_sharp = normals.windows(2).any(|pair| pair[0].dot(&pair[1]) < SHARP);
        let mut targets: Vec<usize> = (0..ring.len()).collect();
        targets.sort_by_key(|&k| (self.points[ring[k] as usize] - point).norm_squared().to_bits());
        let merged = |target: usize| {
            let new: Vec<Triangle> =
                (target + 1..target + ring.len() - 1).map(|k| [ring[target], around(k), around(k + 1)]).collect();
            let gap_at = |point: Vec3| {
                let nearest = new.iter().map(|&triangle| nearest_in_triangle(corners(self.points, triangle), point));
                nearest.map(|nearest| (nearest - point).norm()).fold(f64::INFINITY, f64::min)
            };
            // A vertex on a sharp edge may still lie in one face once the other has moved away from it.
            let middles = old.iter().filter(|_| is_sharp).map(|&old| centroid(corners(self.points, old)));
            let gap = Some(middles.map(gap_at).fold(gap_at(point), f64::max)).filter(|gap| *gap <= allowance)?;
            let is_unjoined = new[1..].iter().all(|&[from, to, _]| mesh.find(from, to).is_none());
            (is_unjoined && self.may_replace(&old, &new, DECENT)).then_some((new, gap))
        };
        let (new, gap) = targets.into_iter().take(3).find_map(merged)?;
        mesh.remove(vertex, &new);
        ring.iter().for_each(|&other| self.use_up(other, allowance - gap));
        Some(())
    }

    fn flip_longest(&mut self, mesh: &mut HalfEdgeMesh, triangle: u32) -> bool {
        let Some((edge, twin)) = longest(mesh, self.points, triangle) else { return false };
        let ([a, b], c, d) = (mesh.ends(edge), mesh.apex(edge), mesh.apex(twin));
        let [from, to, near, far] = [a, b, c, d].map(|vertex| self.points[vertex as usize]);
        let gap =
            (to - from).cross(&(far - near)).try_normalize(0.0).map_or(0.0, |normal| normal.dot(&(near - from)).abs());
        let allowance = self.allowances[c as usize];
        let is_flipped = gap <= allowance
            && self.may_replace(&[[a, b, c], [b, a, d]], &[[c, a, d], [d, b, c]], 1.0)
            && mesh.flip(edge);
        if is_flipped {
            self.use_up(c, allowance - gap);
        }
        is_flipped
    }

    fn use_up(&mut self, vertex: u32, left: f64) {
        self.allowances[vertex as usize] = self.allowances[vertex as usize].min(left);
    }

    /// Whether `new` triangles face as the `old` ones did, and are stouter than they were or than is `enough`.
    fn may_replace(&self, old: &[Triangle], new: &[Triangle], enough: f64) -> bool {
        let thinnest =
            |triangles: &[Triangle]| triangles.iter().map(|&t| stoutness(self.points, t)).fold(1.0, f64::min);
        let areas = |points: &[Vec3], triangles: &[Triangle]| {
            triangles.iter().map(|&t| area_vector(corners(points, t))).collect::<Vec<_>>()
        };
        let is_along = |area: &Vec3, other: &Vec3, cosine: f64| area.dot(other) > cosine * area.norm() * other.norm();
        let keeps_shading = || {
            let mut models = areas(self.points, old);
            let (whole, total): (Vec3, f64) = (models.iter().sum(), models.iter().map(Vec3::norm).sum());
            // The smallest may face any way.
            models.retain(|area| area.norm() > 0.05 * total);
            areas(self.points, new)
                .iter()
                .all(|area| models.iter().chain([&whole]).any(|model| is_along(area, model, ALIKE)))
        };
        let stays_face_up = || {
            let whole: Vec3 = areas(self.below, old).iter().sum();
            areas(self.below, new).iter().all(|area| is_along(area, &whole, 0.0))
        };
        thinnest(new) > thinnest(old).min(enough) && keeps_shading() && stays_face_up()
    }
}

/// A triangle's longest edge and the twin of that, if it may be flipped.
fn longest(mesh: &HalfEdgeMesh, points: &[Vec3], triangle: u32) -> Option<(u32, u32)> {
    let length = |edge: &u32| {
        let [from, to] = mesh.ends(*edge).map(|end| points[end as usize]);
        (to - from).norm_squared().to_bits()
    };
    let edge = (3 * triangle..3 * triangle + 3).max_by_key(length).filter(|&edge| mesh.kind(edge) < EdgeKind::Seam)?;
    Some((edge, mesh.twin(edge)?))
}

/// Height over base.
fn stoutness(points: &[Vec3], triangle: Triangle) -> f64 {
    let own = corners(points, triangle);
    2.0 * area_vector(own).norm() / longest_edge(own).powi(2).max(f64::MIN_POSITIVE)
}
