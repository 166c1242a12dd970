//! Looking round for corners, junctions and crossings, which no small step can tell.

use super::matcher::Matcher;
use super::snapshot::{Plane, Snapshot, bearing};
use crate::geometry::Vec2;

/// A branch is looked for at these distances from a fork, in spans.
pub const LOOKS: [f64; 3] = [0.75, 1.1, 1.45];
/// A branch is looked for at this many bearings to either side.
const BEARINGS: i32 = 27;
/// They are 5° apart.
const BEARING_STEP: f64 = 0.0873;
/// A branch within this many radians of the heading goes straight on.
const STRAIGHT_ON: f64 = 0.35;
/// One beyond this many makes a corner.
const CORNER: f64 = 0.6;
/// The radians between two branches.
const LEAST_APART: f64 = 0.87;
/// How well a branch must match.
const BRANCH_MERIT: f64 = 0.5;
/// How well both arms of a corner must, if the march could go round it instead.
const CORNER_MERIT: f64 = 0.85;
/// A second branch, which makes a corner a junction, may be this faint.
const FAINT: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub enum Fork {
    /// The feature goes straight on beyond a crossing or a gap.
    Crossing,
    /// By this angle.
    Corner(f64),
    /// It parts, and no branch goes straight on.
    Junction,
}

pub struct Lookout<'a> {
    pub snapshot: &'a Snapshot,
    pub matcher: &'a Matcher,
    /// The gain that the feature has had lately.
    pub usual_gain: f64,
    /// Where the march has just been. In a bend, the way back would pass for a branch.
    pub trail: Vec<Vec2>,
}

impl Lookout<'_> {
    /// How well the feature runs straight from a point, from 0 to 1.
    fn merit(&self, matcher: &Matcher, from: Vec2, angle: f64) -> f64 {
        let ray = Plane { place: from, heading: bearing(angle) };
        let at = |spans: f64| matcher.at(self.snapshot, ray.advanced(spans * matcher.span));
        let merit = |spans: f64| {
            at(spans).map_or(0.0, |found| found.matched_filter.max(0.0) * (1.5 * found.gain / self.usual_gain).min(1.0))
        };
        LOOKS
            .into_iter()
            .try_fold(1.0, |least: f64, spans| Some(least.min(merit(spans))).filter(|least| *least > FAINT))
            .unwrap_or(0.0)
    }

    /// Each branch's merit and angle, the best first.
    fn branches(&self, from: Vec2) -> Vec<(f64, f64)> {
        let angles = (-BEARINGS..=BEARINGS).map(|k| f64::from(k) * BEARING_STEP);
        let is_onwards = |angle: &f64| {
            let probe = from + bearing(*angle) * (LOOKS[1] * self.matcher.span);
            self.trail.iter().all(|place| (place - probe).norm() > 0.55 * self.matcher.span)
        };
        let mut all: Vec<(f64, f64)> =
            angles.filter(is_onwards).map(|angle| (self.merit(self.matcher, from, angle), angle)).collect();
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut branches: Vec<(f64, f64)> = Vec::new();
        for (merit, angle) in all.into_iter().take_while(|(merit, _)| *merit > FAINT) {
            if (merit > BRANCH_MERIT || !branches.is_empty())
                && branches.iter().all(|(_, other)| (angle - other).abs() > LEAST_APART)
            {
                branches.push((merit, angle));
            }
        }
        branches
    }

    /// The fork within so many spans ahead, and how far ahead it is. A march that `is_stuck` takes any way on.
    pub fn fork(&self, ahead: f64, is_stuck: bool) -> Option<(Fork, f64)> {
        let (reversed, count) = (self.matcher.clone().reversed(), (ahead / 0.08) as i32);
        let at = |k: i32| {
            let from = Vec2::x() * (0.08 * f64::from(k) * self.matcher.span);
            let (branches, behind) = (self.branches(from), || self.merit(&reversed, from, std::f64::consts::PI));
            let (fork, merit) = match branches[..] {
                _ if let Some((merit, _)) =
                    branches.iter().find(|(merit, angle)| *merit > BRANCH_MERIT && angle.abs() < STRAIGHT_ON) =>
                {
                    (Fork::Crossing, 2.0 + merit)
                }
                [first, second, ..] => (Fork::Junction, first.0 + second.0),
                [(merit, angle)] if is_stuck || angle.abs() > CORNER && merit.min(behind()) > CORNER_MERIT => {
                    (Fork::Corner(angle), merit)
                }
                _ => return None,
            };
            Some((fork, from.x, merit, k))
        };
        let forks: Vec<_> = (-2..=count).filter_map(at).collect();
        // Before a fork, the way straight on is only the feature itself.
        let is_passed = |&&(fork, _, _, k): &&(Fork, f64, f64, i32)| {
            !matches!(fork, Fork::Crossing) || k >= 0 && (is_stuck || k == count)
        };
        let &(fork, distance, _, k) = forks.iter().filter(is_passed).max_by(|a, b| a.2.total_cmp(&b.2))?;
        (is_stuck || k < count && !matches!(fork, Fork::Crossing)).then_some((fork, distance))
    }
}
