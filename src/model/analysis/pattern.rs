//! Like features at even steps along a line or round a circle.

use std::collections::BTreeSet;

use nalgebra::{Rotation3, Unit};
use serde::Serialize;

use crate::geometry::Vec3;
use crate::model::FeatureId;

/// A member may lie this fraction of a step from its place.
const SLACK: f64 = 0.08;
/// A member's next is one of this many nearest.
const NEIGHBOURS: usize = 8;
/// Any three points lie on a circle, and four often do by symmetry, so an arc that does not close needs this many.
const SHORTEST_ARC: usize = 5;
/// A pattern this long is not grown again from within itself.
const LONG: usize = 12;

/// Features of one type and size that stand at even steps.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pattern {
    /// In order.
    pub features: Vec<FeatureId>,
    /// The line or circle that fits them best.
    #[serde(flatten)]
    pub arrangement: Arrangement,
    /// From one to the next: a length along a line, and degrees round a circle.
    pub step: f64,
    /// The farthest that one lies from its exact place.
    pub deviation: f64,
    #[serde(skip)]
    first: Vec3,
}

/// What the members of a [`Pattern`] stand on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Arrangement {
    /// A straight line.
    #[non_exhaustive]
    Linear {
        /// The unit vector from each to the next.
        direction: [f64; 3],
    },
    /// A circle.
    #[non_exhaustive]
    Circular {
        /// Its middle.
        centre: [f64; 3],
        /// The unit vector that the members follow one another round, anticlockwise.
        axis: [f64; 3],
        /// From its middle to theirs.
        radius: f64,
    },
}

impl Pattern {
    pub(crate) fn place(&self, number: usize, step: f64) -> Vec3 {
        match self.arrangement {
            Arrangement::Linear { direction } => self.first + Vec3::from(direction) * (step * number as f64),
            Arrangement::Circular { centre, .. } => {
                Vec3::from(centre) + self.turn(step * number as f64) * (self.first - Vec3::from(centre))
            }
        }
    }

    fn turn(&self, amount: f64) -> Rotation3<f64> {
        let Arrangement::Circular { axis, .. } = self.arrangement else { return Rotation3::identity() };
        Rotation3::from_axis_angle(&Unit::new_normalize(axis.into()), amount.to_radians())
    }

    /// The step that it would have with `count` members: the same, unless it goes all the way round a circle.
    pub fn step_for(&self, count: usize) -> f64 {
        if self.is_full_circle() { 360.0 / count as f64 } else { self.step }
    }

    fn is_full_circle(&self) -> bool {
        matches!(self.arrangement, Arrangement::Circular { .. })
            && (self.step * self.features.len() as f64 - 360.0).abs() < 2.0 * SLACK * self.step
    }

    /// The least-squares line or circle through two or more `members`.
    fn fitted(members: &[(FeatureId, Vec3)], is_circular: bool) -> Option<Self> {
        let (features, points): (Vec<FeatureId>, Vec<Vec3>) = members.iter().copied().unzip();
        let (mean, middle) = (points.iter().sum::<Vec3>() / points.len() as f64, 0.5 * (points.len() - 1) as f64);
        let ranks = || (0..points.len()).map(|k| k as f64 - middle);
        let spread: f64 = ranks().map(|rank| rank * rank).sum();
        let stride = ranks().zip(&points).map(|(rank, point)| (point - mean) * rank).sum::<Vec3>() / spread;
        let arrangement = Arrangement::Linear { direction: stride.normalize().into() };
        let mut pattern =
            Self { features, arrangement, step: stride.norm(), deviation: 0.0, first: mean - stride * middle };
        if is_circular {
            let axis = points
                .windows(2)
                .map(|pair| (pair[0] - mean).cross(&(pair[1] - mean)))
                .sum::<Vec3>()
                .try_normalize(0.0)?;
            let flat = || points.iter().map(|point| point - mean - axis * axis.dot(&(point - mean)));
            let moments =
                flat().fold(axis * axis.transpose() * stride.norm_squared(), |sum, p| sum + p * p.transpose());
            let centre = mean + moments.lu().solve(&flat().map(|p| p * (0.5 * p.norm_squared())).sum::<Vec3>())?;
            let radius = points.iter().map(|point| (point - centre).norm()).sum::<f64>() / points.len() as f64;
            let turned: f64 = points.windows(2).map(|pair| (pair[0] - centre).angle(&(pair[1] - centre))).sum();
            pattern.arrangement = Arrangement::Circular { centre: centre.into(), axis: axis.into(), radius };
            pattern.step = turned.to_degrees() / (2.0 * middle);
            if pattern.is_full_circle() {
                pattern.step = 360.0 / points.len() as f64;
            }
            let back =
                points.iter().enumerate().map(|(k, point)| pattern.turn(-pattern.step * k as f64) * (point - centre));
            pattern.first = centre + back.sum::<Vec3>() / points.len() as f64;
        }
        let strays = points.iter().enumerate().map(|(k, point)| (point - pattern.place(k, pattern.step)).norm());
        pattern.deviation = strays.fold(0.0, f64::max);
        (pattern.step.is_normal() && pattern.deviation <= SLACK * (points[1] - points[0]).norm()).then_some(pattern)
    }

    /// The longest pattern that begins with `members`.
    fn grown(mut members: Vec<(FeatureId, Vec3)>, all: &[(FeatureId, Vec3)]) -> Option<Self> {
        let is_circular = members.len() == 3;
        let mut pattern = Self::fitted(&members, is_circular)?;
        let mut free: Vec<(FeatureId, Vec3)> = all.iter().copied().filter(|own| !members.contains(own)).collect();
        while !pattern.is_full_circle() {
            let expected = pattern.place(members.len(), pattern.step);
            let nearest = (0..free.len()).min_by_key(|&k| (free[k].1 - expected).norm_squared().to_bits());
            members.extend(nearest.map(|k| free.remove(k)));
            match Self::fitted(&members, is_circular) {
                Some(longer) if longer.features.len() > pattern.features.len() => pattern = longer,
                _ => break,
            }
        }
        let least = if is_circular && !pattern.is_full_circle() { SHORTEST_ARC } else { 3 };
        // Three make an even triangle by chance too, if it need not be very even.
        let is_chance = is_circular
            && pattern.features.len() == 3
            && pattern.deviation > 0.2 * SLACK * (members[1].1 - members[0].1).norm();
        (pattern.features.len() >= least && !is_chance).then_some(pattern)
    }

    /// Of two that share a member, the longer counts; then a straight one, and then the one with shorter steps.
    pub(crate) fn all_among(all: &[(FeatureId, Vec3)]) -> Vec<Self> {
        let nearest = |&(id, at): &(FeatureId, Vec3)| {
            let mut others: Vec<(FeatureId, Vec3)> = all.iter().copied().filter(|other| other.0 != id).collect();
            others.sort_by_key(|other| (other.1 - at).norm_squared().to_bits());
            others.into_iter().take(NEIGHBOURS)
        };
        let mut starts = Vec::new();
        for middle in all {
            let near: Vec<(FeatureId, Vec3)> = nearest(middle).collect();
            starts.extend(near.iter().map(|&next| vec![*middle, next]));
            let threes = near.iter().flat_map(|&first| near.iter().map(move |&last| vec![first, *middle, last]));
            starts.extend(threes.filter(|three| three[0].0 != three[2].0));
        }
        let merit = |pattern: &Self| {
            // To under a percent, so that rounding does not decide.
            let stride = (pattern.place(1, pattern.step) - pattern.first).norm() as f32;
            let is_circular = matches!(pattern.arrangement, Arrangement::Circular { .. });
            (std::cmp::Reverse(pattern.features.len()), is_circular, stride.to_bits() >> 16, pattern.features.clone())
        };
        // Those far out come first, since a row that is begun at an end is grown only once.
        let middle = all.iter().map(|own| own.1).sum::<Vec3>() / all.len() as f64;
        starts.sort_by_key(|start| std::cmp::Reverse((start[0].1 - middle).norm_squared().to_bits()));
        // Each step of a long pattern, with the number of members that such a pattern starts from.
        let (mut patterns, mut walked) = (Vec::new(), BTreeSet::new());
        for start in starts {
            let kind = start.len();
            if start.windows(2).all(|pair| walked.contains(&(kind, pair[0].0, pair[1].0))) {
                continue;
            }
            let pattern = Self::grown(start, all);
            let steps = pattern.iter().filter(|own| own.features.len() >= LONG).flat_map(|own| own.features.windows(2));
            walked.extend(steps.map(|pair| (kind, pair[0], pair[1])));
            patterns.extend(pattern);
        }
        patterns.sort_by_cached_key(merit);
        let mut taken = BTreeSet::new();
        patterns.retain(|pattern| {
            let is_free = pattern.features.iter().all(|id| !taken.contains(id));
            taken.extend(pattern.features.iter().copied().filter(|_| is_free));
            is_free
        });
        patterns.into_iter().map(|pattern| pattern.begun_at_its_oldest(all).unwrap_or(pattern)).collect()
    }

    /// A full circle has no first member of its own. So it begins with its oldest, towards the older neighbour.
    fn begun_at_its_oldest(&self, all: &[(FeatureId, Vec3)]) -> Option<Self> {
        let mut order = self.is_full_circle().then(|| self.features.clone())?;
        let oldest = (0..order.len()).min_by_key(|&k| order[k])?;
        order.rotate_left(oldest);
        if order.last() < order.get(1) {
            order[1..].reverse();
        }
        Self::fitted(&Vec::from_iter(order.iter().filter_map(|id| all.iter().copied().find(|own| own.0 == *id))), true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_circle_begins_with_its_oldest_member() {
        for count in 3..40 {
            let angle = |k: u32| std::f64::consts::TAU * f64::from(k) / f64::from(count);
            let ring = (0..count).map(|k| (FeatureId(k), Vec3::new(angle(k).cos(), angle(k).sin(), 0.0) * 60.0));
            assert_eq!(
                Pattern::all_among(&Vec::from_iter(ring))[0].features,
                Vec::from_iter((0..count).map(FeatureId))
            );
        }
    }

    #[test]
    fn the_longest_row_that_can_be_arranged_is_found_whole_in_any_order() {
        let at = |k: u32| Vec3::new(f64::from(k * 389 % 1000), 0.0, 0.0);
        let patterns = Pattern::all_among(&Vec::from_iter((0..1000).map(|k| (FeatureId(k), at(k)))));
        assert!(patterns.len() == 1 && patterns[0].features.len() == 1000 && (patterns[0].step - 1.0).abs() < 1e-9);
    }
}
