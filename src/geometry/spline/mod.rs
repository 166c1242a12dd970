//! Cubic curves through points.

pub mod basis;
pub mod nurbs;
pub mod polyline;
pub mod tessellation;

use serde::{Deserialize, Serialize};

use super::Vec3;

/// Each round of the solver at least halves its error.
const SOLVER_ROUNDS: usize = 48;
/// A piece of a flattened curve turns by less than this, in radians.
const MOST_TURN: f64 = 0.2;
const DEEPEST_SPLIT: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    pub at: Vec3,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_corner: bool,
}

/// The cubic spline through its nodes, by chord length. Its curvature is continuous between corners.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spline {
    pub nodes: Vec<Node>,
    pub is_closed: bool,
}

/// A cubic Bézier curve.
#[derive(Clone, Copy, Debug)]
pub struct Cubic(pub [Vec3; 4]);

impl Cubic {
    /// The point and the derivative.
    pub fn at(self, t: f64) -> (Vec3, Vec3) {
        let [before, after] = self.split_at(t);
        (after.0[0], 3.0 * (after.0[1] - before.0[2]))
    }

    fn split_at(self, t: f64) -> [Self; 2] {
        let [a, b, c, d] = self.0;
        let [ab, bc, cd] = [a.lerp(&b, t), b.lerp(&c, t), c.lerp(&d, t)];
        let [abc, bcd] = [ab.lerp(&bc, t), bc.lerp(&cd, t)];
        let middle = abc.lerp(&bcd, t);
        [Self([a, ab, abc, middle]), Self([middle, bcd, cd, d])]
    }

    /// Appends the points after its first of a polyline that stays within `sag` of it, in steps of at most `longest`.
    pub fn flatten(self, sag: f64, longest: f64, points: &mut Vec<Vec3>) {
        let mut waiting = vec![(self, 0)];
        while let Some((piece, depth)) = waiting.pop() {
            let [a, b, c, d] = piece.0;
            let length = (d - a).norm();
            let off = |handle: Vec3| (handle - a).cross(&(d - a)).norm() / length.max(f64::MIN_POSITIVE);
            let (bulge, is_loop) = (0.75 * off(b).max(off(c)), (b - a).norm().max((d - c).norm()) > length);
            let is_bent = bulge > sag || bulge > (0.125 * MOST_TURN * length).max(0.02 * sag);
            if depth < DEEPEST_SPLIT && (is_bent || is_loop || length > longest) {
                waiting.extend(piece.split_at(0.5).into_iter().rev().map(|half| (half, depth + 1)));
            } else {
                points.push(d);
            }
        }
    }

    /// The distance to the curve's point that is nearest from about parameter `t`.
    fn distance(self, target: Vec3, t: f64) -> f64 {
        let nearer = |t: f64, _| {
            let (point, tangent) = self.at(t);
            (t + (target - point).dot(&tangent) / tangent.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
        };
        (self.at((0..4).fold(t, nearer)).0 - target).norm()
    }
}

impl Spline {
    pub fn new(points: impl IntoIterator<Item = Vec3>, is_closed: bool, is_corner: bool) -> Self {
        let mut nodes: Vec<Node> = points.into_iter().map(|at| Node { at, is_corner }).collect();
        nodes.dedup();
        if is_closed && nodes.len() > 1 && nodes.first() == nodes.last() {
            nodes.pop();
        }
        Self { nodes, is_closed }
    }

    pub fn points(&self) -> impl Iterator<Item = Vec3> + Clone + '_ {
        self.nodes.iter().map(|node| node.at)
    }

    pub fn mapped(&self, map: impl Fn(Vec3) -> Vec3) -> Self {
        Self { nodes: self.nodes.iter().map(|node| Node { at: map(node.at), ..*node }).collect(), ..*self }
    }

    /// From each node to the next.
    pub fn sides(&self) -> impl Iterator<Item = [Vec3; 2]> + '_ {
        let count = self.nodes.len().saturating_sub(usize::from(!self.is_closed));
        (0..count).map(|k| [k, (k + 1) % self.nodes.len()].map(|end| self.nodes[end].at))
    }

    /// Whether it has enough nodes, all finite and each apart from the next.
    pub fn is_valid(&self) -> bool {
        self.nodes.len() >= 2 + usize::from(self.is_closed) && self.sides().all(|[a, b]| (b - a).norm().is_normal())
    }

    fn breaks_at(&self, node: usize) -> bool {
        self.nodes[node].is_corner || !self.is_closed && (node == 0 || node + 1 == self.nodes.len())
    }

    /// One for each side. Next to an end or a corner it is a parabola.
    pub fn spans(&self) -> Vec<Cubic> {
        let count = self.nodes.len();
        let lengths: Vec<f64> = self.sides().map(|[a, b]| (b - a).norm().max(f64::MIN_POSITIVE.sqrt())).collect();
        let chords: Vec<Vec3> = self.sides().zip(&lengths).map(|([a, b], length)| (b - a) / *length).collect();
        let mut tangents = vec![Vec3::zeros(); count];
        let tangent = |tangents: &[Vec3], node: usize, other: usize, side: usize| match self.breaks_at(node) {
            false => tangents[node],
            true if self.breaks_at(other) => chords[side],
            true => 2.0 * chords[side] - tangents[other],
        };
        for node in (0..SOLVER_ROUNDS).flat_map(|_| 0..count).filter(|&node| !self.breaks_at(node)) {
            let (before, after) = ((node + count - 1) % count, (node + 1) % count);
            let pull = |other: usize, side: usize| 3.0 * chords[side] - tangent(&tangents, other, node, side);
            tangents[node] = (pull(before, before) * lengths[node] + pull(after, node) * lengths[before])
                / (2.0 * (lengths[before] + lengths[node]));
        }
        let span = |(side, [a, b]): (usize, [Vec3; 2])| {
            let (next, third) = ((side + 1) % count, lengths[side] / 3.0);
            Cubic([
                a,
                a + tangent(&tangents, side, next, side) * third,
                b - tangent(&tangents, next, side, side) * third,
                b,
            ])
        };
        self.sides().enumerate().map(span).collect()
    }

    /// A polyline along it, with its corners, and the place in that of each of its nodes.
    pub fn flattened_with_nodes(&self, sag: f64, longest: f64) -> (Self, Vec<usize>) {
        let (mut points, mut places) = (Vec::from_iter(self.points().take(1)), vec![0]);
        for span in self.spans() {
            span.flatten(sag, longest, &mut points);
            places.push(points.len() - 1);
        }
        points.truncate(points.len().saturating_sub(usize::from(self.is_closed)));
        places.truncate(self.nodes.len());
        let mut nodes: Vec<Node> = points.into_iter().map(|at| Node { at, is_corner: false }).collect();
        places.iter().zip(&self.nodes).for_each(|(&place, node)| nodes[place] = *node);
        (Self { nodes, ..*self }, places)
    }

    pub fn flattened(&self, sag: f64, longest: f64) -> Self {
        self.flattened_with_nodes(sag, longest).0
    }

    /// The length of the polyline through its nodes.
    pub fn perimeter(&self) -> f64 {
        self.sides().map(|[a, b]| (b - a).norm()).sum()
    }

    pub fn length(&self) -> f64 {
        self.flattened(1e-5 * self.perimeter(), f64::INFINITY).perimeter()
    }

    /// A spline through few of its nodes, and all its corners, that passes within `tolerance` of the others.
    pub fn simplified(&self, tolerance: f64) -> Self {
        let count = self.nodes.len();
        if count < 3 {
            return self.clone();
        }
        let mut kept: Vec<usize> = (0..count).filter(|&node| self.breaks_at(node)).collect();
        if self.is_closed && kept.len() < 2 {
            let first = kept.first().copied().unwrap_or(0);
            kept.extend((0..3).map(|third| (first + third * count / 3) % count));
        }
        loop {
            kept.sort_unstable();
            kept.dedup();
            let spline = Self { nodes: kept.iter().map(|&node| self.nodes[node]).collect(), ..*self };
            let worst = |(side, span): (usize, Cubic)| {
                let (first, last) = (kept[side], kept.get(side + 1).copied().unwrap_or(kept[0] + count));
                let miss =
                    |k: usize| span.distance(self.nodes[k % count].at, (k - first) as f64 / (last - first) as f64);
                let (miss, node) = (first + 1..last).map(|k| (miss(k), k)).max_by(|a, b| a.0.total_cmp(&b.0))?;
                // Nodes close beside each other would make it swing.
                let margin = (last - first) / 4;
                (miss > tolerance).then_some(node.clamp(first + margin, last - margin) % count)
            };
            let missed: Vec<usize> = spline.spans().into_iter().enumerate().filter_map(worst).collect();
            if missed.is_empty() && (!self.is_closed || kept.len() >= count.min(3)) {
                return spline;
            }
            kept.extend((0..count).find(|node| missed.is_empty() && !kept.contains(node)));
            kept.extend(missed);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn circle(count: u32) -> Spline {
        let angles = (0..count).map(|k| TAU * f64::from(k) / f64::from(count));
        Spline::new(angles.map(|angle| Vec3::new(angle.cos(), angle.sin(), 0.0)), true, false)
    }

    #[test]
    fn its_error_on_a_circle_falls_with_the_fourth_power() {
        let error =
            |count| circle(count).flattened(1e-9, 1.0).points().map(|p| (p.norm() - 1.0).abs()).fold(0.0, f64::max);
        assert!(error(8) < 1.3e-3 && (15.0..19.0).contains(&(error(8) / error(16))));
        assert!((circle(32).length() - TAU).abs() < 3e-4);
    }

    #[test]
    fn corners_are_joined_by_straight_lines() {
        let square = Spline::new(circle(4).points(), true, true);
        assert_eq!(square.flattened(1e-9, 9.0), square);
    }

    #[test]
    fn simplifying_keeps_to_any_tolerance_with_few_nodes() {
        for (tolerance, most) in [(1e-2, 8), (1e-4, 28), (1e-6, 100)] {
            let few = circle(1000).simplified(tolerance);
            assert!(few.nodes.len() <= most, "{}", few.nodes.len());
            assert!(few.flattened(1e-9, 1.0).points().all(|point| (point.norm() - 1.0).abs() < 1.05 * tolerance));
        }
    }
}
