//! One sheet from triangles that may overlap, and closing the gaps that they leave.

use std::f64::consts::TAU;

use super::neighbours::Neighbours;
use crate::geometry::{Frame, Triangle, Vec3};

/// Gaps are closed in rounds, from their sharpest corners up to these angles, in radians.
const GAPS: [f64; 6] = [1.3, 1.8, 2.2, 2.2, 2.6, 2.6];
/// A triangle that closes one has no edge longer than this fraction of the reach of its corners' neighbours.
const LONGEST: f64 = 1.6;

struct Sheet<'a> {
    points: &'a [Vec3],
    normals: &'a [Vec3],
    triangles: Vec<Triangle>,
    /// For each point, the other two corners of its triangles.
    wedges: Vec<Vec<[u32; 2]>>,
}

pub fn stitched(
    points: &[Vec3],
    normals: &[Vec3],
    around: &Neighbours,
    votes: Vec<(usize, Triangle)>,
) -> Vec<Triangle> {
    let mut sheet = Sheet { points, normals, triangles: Vec::new(), wedges: vec![Vec::new(); points.len()] };
    votes.into_iter().for_each(|(count, triangle)| sheet.offer(triangle, count == 3));
    let mut open: Vec<u32> = (0..points.len() as u32).collect();
    for widest in GAPS {
        open.retain(|&point| sheet.gaps(point).next().is_some());
        for &point in &open {
            let is_small = |&[a, b]: &[u32; 2]| {
                let reach = around.reach(points, a).max(around.reach(points, b));
                sheet.angle(point, [a, b]) < widest
                    && (points[a as usize] - points[b as usize]).norm() < LONGEST * reach
            };
            let small: Vec<[u32; 2]> = sheet.gaps(point).filter(is_small).collect();
            small.into_iter().for_each(|[a, b]| sheet.offer([point, a, b], false));
        }
    }
    sheet.triangles
}

impl Sheet<'_> {
    /// From one neighbour anticlockwise to another, on a point's tangent plane.
    fn angle(&self, point: u32, ends: [u32; 2]) -> f64 {
        let plane = Frame::facing(self.points[point as usize], self.normals[point as usize]);
        let [from, to] = ends.map(|end| plane.local(self.points[end as usize]).xy());
        from.perp(&to).atan2(from.dot(&to)).rem_euclid(TAU)
    }

    /// The neighbours between which a point has no triangle.
    fn gaps(&self, point: u32) -> impl Iterator<Item = [u32; 2]> + '_ {
        let own = &self.wedges[point as usize];
        let loose = move |end: usize| {
            own.iter().map(move |wedge| wedge[end]).filter(move |&k| own.iter().all(|other| other[1 - end] != k))
        };
        loose(1)
            .filter_map(move |from| loose(0).map(|to| [from, to]).min_by_key(|&gap| self.angle(point, gap).to_bits()))
    }

    /// Adds a triangle unless it shares a side of an edge with another, or is unsure and overlaps one.
    fn offer(&mut self, [a, b, c]: Triangle, is_sure: bool) {
        let corners = [(a, [b, c]), (b, [c, a]), (c, [a, b])];
        let fits = |&(point, new): &(u32, [u32; 2])| {
            let own = &self.wedges[point as usize];
            let starts_within = |one: [u32; 2], other: [u32; 2]| {
                one[0] != other[1] && self.angle(point, [other[0], one[0]]) < self.angle(point, other)
            };
            let is_clear = || {
                self.angle(point, new) < 3.0
                    && !own.iter().any(|&old| starts_within(old, new) || starts_within(new, old))
            };
            own.iter().all(|old| old[0] != new[0] && *old != [new[1], new[0]]) && (is_sure || is_clear())
        };
        if b != c && corners.iter().all(fits) {
            corners.into_iter().for_each(|(point, wedge)| self.wedges[point as usize].push(wedge));
            self.triangles.push([a, b, c]);
        }
    }
}
