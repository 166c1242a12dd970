//! Mending flat faces whose border has moved within their plane.

use super::{EdgeKind, HalfEdgeMesh};
use crate::budget::is_over_budget;
use crate::geometry::planar::fill::ears;
use crate::geometry::{Frame, Vec3, area_vector, corners};

/// Normals closer than this cosine belong to one plane.
const COPLANAR: f64 = 0.9999;
/// The most triangles that are replaced at once.
const LARGEST: usize = 512;

impl HalfEdgeMesh {
    /// Triangulates afresh round each triangle that has turned over in its own plane on the way from `before` to
    /// `after`. That happens to the side of a box when a dent runs over its edge.
    pub fn untangle(&mut self, before: &[Vec3], after: &[Vec3]) {
        let turned_over = |triangle: u32| {
            let [was, now] = [before, after].map(|points| area_vector(corners(points, self.triangle(triangle))));
            let agreement = was.dot(&now);
            (agreement < 0.0 && agreement < -COPLANAR * was.norm() * now.norm()).then(|| (triangle, was.normalize()))
        };
        let mut tried = Vec::new();
        for (triangle, normal) in self.triangles().filter_map(turned_over).collect::<Vec<_>>() {
            if !tried.contains(&triangle) {
                tried.extend(self.refill_round(triangle, normal, after));
            }
        }
    }

    /// Grows a polygon over the face until it can be filled with triangles that all face along `normal`.
    /// Returns the triangles that it took in.
    fn refill_round(&mut self, seed: u32, normal: Vec3, points: &[Vec3]) -> Vec<u32> {
        let plane = Frame::facing(points[self.triangle(seed)[0] as usize], normal);
        let (mut taken, mut border) = (vec![seed], vec![3 * seed, 3 * seed + 1, 3 * seed + 2]);
        while !is_over_budget(taken.len(), LARGEST - 1, "triangles to replace round one that has turned over") {
            let before = taken.len();
            for k in (0..border.len()).rev() {
                let Some(twin) = self.twin(border[k]).filter(|&twin| self.kind(twin) <= EdgeKind::Given) else {
                    continue;
                };
                let area = area_vector(corners(points, self.triangle(twin / 3)));
                // With its apex on the border already, it would close round a vertex.
                let is_new = border.iter().all(|&edge| self.ends(edge)[0] != self.apex(twin));
                if is_new && area.dot(&normal).abs() >= COPLANAR * area.norm() {
                    border.splice(k..=k, [Self::next(twin), Self::previous(twin)]);
                    taken.push(twin / 3);
                }
            }
            if taken.len() == before {
                break;
            }
            let ring = border.iter().map(|&edge| self.ends(edge)[0]).map(|v| (v, plane.local(points[v as usize]).xy()));
            let is_unused = |a: u32, b: u32| self.find(a, b).is_none_or(|edge| taken.contains(&(edge / 3)));
            if let Some(filling) = ears(ring.collect(), is_unused) {
                self.refill(&taken, &filling);
                break;
            }
        }
        taken
    }
}
