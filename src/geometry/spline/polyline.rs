//! Making sense of a polyline that was drawn, measured or flattened: its corners, and its course without the jitter.

use nalgebra::{Matrix3, RowVector3};

use crate::geometry::{Node, Spline, Vec3};

/// A flattened curve turns by less than this at a point, in radians.
const EXACT_CORNER: f64 = 0.35;
/// A rough stroke turns by less than this, except at a corner.
const ROUGH_CORNER: f64 = 0.95;
/// Less than this many radians is rounding.
const LEAST_TURN: f64 = 2e-3;
/// A side this many times longer than the next is a straight line that runs into a curve.
const STRAIGHT: f64 = 4.0;

impl Spline {
    /// The nodes after `node`, or before it, each with its distance along the sides. They end at the next corner.
    fn onwards(&self, node: usize, is_forwards: bool) -> impl Iterator<Item = (Node, f64)> + '_ {
        let count = self.nodes.len();
        let steps = if self.is_closed {
            count / 2
        } else if is_forwards {
            count - 1 - node
        } else {
            node
        };
        let others =
            (1..=steps).map(move |k| self.nodes[if is_forwards { node + k } else { node + count - k } % count]);
        others.scan((Node { is_corner: false, ..self.nodes[node] }, 0.0), |last, next| {
            let goes_on = !last.0.is_corner;
            *last = (next, last.1 + (next.at - last.0.at).norm());
            goes_on.then_some(*last)
        })
    }

    /// The ways back and on from a node, to the first ones that lie `reach` away.
    fn arms(&self, node: usize, reach: f64) -> Option<[Vec3; 2]> {
        let arm = |is_forwards| Some(self.onwards(node, is_forwards).find(|(_, away)| *away >= reach)?.0.at);
        Some([self.nodes[node].at - arm(false)?, arm(true)? - self.nodes[node].at])
    }

    fn with_corners(&self, is_corner: impl Fn(usize) -> bool) -> Self {
        let nodes = self.nodes.iter().enumerate().map(|(k, node)| Node { is_corner: is_corner(k), ..*node });
        Self { nodes: nodes.collect(), ..*self }
    }

    /// Without the nodes of a polyline that lie straight between their neighbours.
    pub fn without_straight_runs(&self) -> Self {
        let mut apart = self.clone();
        let least = 1e-6 * self.perimeter();
        apart.nodes.dedup_by(|next, kept| (next.at - kept.at).norm() < least);
        // A finely drawn arc turns little at each node, but that adds up.
        let mut turned = Vec3::zeros();
        let turns = |node: &usize| {
            let Some([before, after]) = apart.arms(*node, 0.0) else { return true };
            turned += after.normalize() - before.normalize();
            let is_kept = turned.norm() > LEAST_TURN;
            turned *= f64::from(!is_kept);
            is_kept
        };
        Self { nodes: (0..apart.nodes.len()).filter(turns).map(|node| apart.nodes[node]).collect(), ..*self }
    }

    /// For a polyline that was flattened from lines and curves.
    pub fn with_exact_corners(&self) -> Self {
        self.with_corners(|node| {
            self.arms(node, 0.0).is_some_and(|[a, b]| {
                a.angle(&b) > EXACT_CORNER || !(1.0 / STRAIGHT..STRAIGHT).contains(&(a.norm() / b.norm()))
            })
        })
    }

    /// For a rough one, whose corners are rounded or jagged by up to about `reach`.
    fn with_rough_corners(&self, reach: f64) -> Self {
        let turn = |node: usize, reach: f64| self.arms(node, reach).map_or(0.0, |[a, b]| a.angle(&b));
        // A bend turns twice as much over twice the length, and a corner does not.
        let sharpness = |node: usize| {
            Some(turn(node, reach)).filter(|own| *own > ROUGH_CORNER && turn(node, 2.0 * reach) < 1.4 * own)
        };
        let mut sharp: Vec<(usize, f64)> =
            (0..self.nodes.len()).filter_map(|node| Some((node, sharpness(node)?))).collect();
        sharp.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut corners: Vec<usize> = Vec::new();
        for (node, _) in sharp {
            if corners.iter().all(|&other| (self.nodes[other].at - self.nodes[node].at).norm() > reach) {
                corners.push(node);
            }
        }
        self.with_corners(|node| corners.contains(&node))
    }

    /// Where the parabola that fits the others within `reach` puts a node, with so much `weight` for the node itself.
    fn predicted(&self, node: usize, reach: f64, weight: f64) -> Vec3 {
        let own = self.nodes[node];
        let near = |sign: f64| {
            let others = self.onwards(node, sign > 0.0).take_while(move |(_, away)| *away < reach);
            others.map(move |(other, away)| (other.at - own.at, sign * away / reach))
        };
        let (mut normal, mut right, mut count) = (Matrix3::zeros(), Matrix3::zeros(), 0);
        for (offset, t) in near(1.0).chain(near(-1.0)) {
            let (terms, weight) = (Vec3::new(1.0, t, t * t), (1.0 - t * t).powi(2));
            (normal, right) =
                (normal + terms * terms.transpose() * weight, right + terms * offset.transpose() * weight);
            count += 1;
        }
        normal[(0, 0)] += weight;
        let factor = normal.cholesky().filter(|_| count >= 3 && !own.is_corner);
        own.at + factor.map_or(RowVector3::zeros(), |factor| factor.solve(&right).row(0).into()).transpose()
    }

    /// Without its jitter, over whichever of `reaches` best predicts each node from the others. Corners stay.
    pub fn smoothed(&self, reaches: &[f64]) -> Self {
        let surprise = |reach: f64| {
            let misses =
                (0..self.nodes.len()).map(|node| (self.predicted(node, reach, 0.0) - self.nodes[node].at).norm());
            let (sum, count) =
                misses.filter(|miss| *miss > 0.0).fold((0.0, 0), |(sum, count), miss| (sum + miss, count + 1));
            if 2 * count > self.nodes.len() { sum / count as f64 } else { f64::INFINITY }
        };
        let reach = reaches.iter().copied().min_by_key(|&reach| surprise(reach).to_bits()).unwrap_or(0.0);
        let nodes = self.nodes.iter().enumerate().map(|(k, node)| Node { at: self.predicted(k, reach, 1.0), ..*node });
        Self { nodes: nodes.collect(), ..*self }
    }

    /// With nodes added along its sides so that they are `step` apart, but at most a thousand to a side.
    pub fn subdivided(&self, step: f64) -> Self {
        let cut = |([a, b], &node): ([Vec3; 2], &Node)| {
            let count = ((b - a).norm() / step).ceil().min(1e3);
            let inner = (1..count as usize).map(move |k| Node { at: a.lerp(&b, k as f64 / count), is_corner: false });
            [node].into_iter().chain(inner)
        };
        let last = self.nodes.last().filter(|_| !self.is_closed).copied();
        Self { nodes: self.sides().zip(&self.nodes).flat_map(cut).chain(last).collect(), ..*self }
    }

    /// The spline that a rough polyline means, if it is out by about `jitter`.
    pub fn tidied(&self, jitter: f64) -> Self {
        let cornered = self.subdivided(2.0 * jitter).with_rough_corners(6.0 * jitter);
        cornered.smoothed(&[10.0 * jitter]).simplified(jitter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A half disc of radius one, with a wobble.
    fn half_disc(wobble: f64) -> Spline {
        let arc = (0..=200).map(|k| f64::from(k) * std::f64::consts::PI / 200.0).map(|a| (a.cos(), a.sin()));
        let points = arc.chain((1..128).map(|k| (f64::from(k) / 64.0 - 1.0, 0.0))).zip(0..);
        let shaken = points.map(|((x, y), k)| {
            Vec3::new(x + wobble * f64::from(k * k).sin(), y + wobble * f64::from(7 * k * k).cos(), 0.0)
        });
        Spline::new(shaken, true, false)
    }

    #[test]
    fn a_shaky_half_disc_has_two_corners_and_few_nodes() {
        let tidy = half_disc(0.006).tidied(0.01);
        let corners: Vec<Vec3> = tidy.nodes.iter().filter(|node| node.is_corner).map(|node| node.at).collect();
        assert!(
            corners.len() == 2 && corners.iter().all(|corner| (corner.abs() - Vec3::x()).norm() < 0.04),
            "{corners:?}"
        );
        assert!(tidy.nodes.len() < 12 && (tidy.length() / (2.0 + std::f64::consts::PI) - 1.0).abs() < 0.015);
    }

    #[test]
    fn a_fine_circle_is_no_straight_run() {
        let angles = (0..8000).map(|k| f64::from(k) * std::f64::consts::TAU / 8000.0);
        let circle = Spline::new(angles.map(|a| Vec3::new(a.cos(), a.sin(), 0.0)), true, false);
        assert!((circle.without_straight_runs().simplified(1e-4).length() - std::f64::consts::TAU).abs() < 1e-3);
    }

    #[test]
    fn an_exact_one_is_found_exactly() {
        let exact = half_disc(0.0).with_exact_corners().simplified(1e-4);
        assert_eq!(exact.nodes.iter().filter(|node| node.is_corner).count(), 2);
        assert_eq!(exact.nodes.iter().filter(|node| node.at.y.abs() < 1e-9).count(), 2);
    }
}
