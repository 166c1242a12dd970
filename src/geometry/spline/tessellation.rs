//! Triangles for a NURBS surface, to a tolerance.

use crate::budget::{Budget, is_over_budget};
use crate::geometry::{Net, NetSampling, Vec3};

/// However shallow a surface is, its curves turn by no more than about 14° a step, so that outlines look round.
const SAG_OVER_CHORD: f64 = 0.03;
/// Each round at most halves the steps.
const ROUNDS: usize = 7;
const MOST_POINTS: usize = 200_000;

impl NetSampling {
    /// A grid whose triangles lie within `tolerance` of the net: rows and columns are added where the surface bends.
    pub fn to_tolerance(net: &Net, tolerance: f64) -> Self {
        let mut steps = [net.rows.steps(2), net.columns.steps(2)];
        let mut budget = Budget::new(ROUNDS, "rounds of refining a feature's net");
        while budget.spend() {
            let doubled = Self::at(net, steps.each_ref().map(|steps| halved(steps, |_| true)));
            let mut points = Vec::with_capacity(doubled.len());
            doubled.sample(net, &mut Vec::new(), &mut points);
            let too_long = coarse_steps(&points, doubled.width(), tolerance);
            let is_fine = !too_long.iter().flatten().any(|&is_too_long| is_too_long);
            if is_fine || is_over_budget(doubled.len(), MOST_POINTS, "points on a feature's net") {
                break;
            }
            steps = [0, 1].map(|way| halved(&steps[way], |step| too_long[way][step]));
        }
        Self::at(net, steps)
    }
}

fn halved(steps: &[f64], is_chosen: impl Fn(usize) -> bool) -> Vec<f64> {
    let with_middle = |(k, pair): (usize, &[f64])| [Some(pair[0]), is_chosen(k).then_some(0.5 * (pair[0] + pair[1]))];
    steps.windows(2).enumerate().flat_map(with_middle).flatten().chain([1.0]).collect()
}

/// For each step between rows and between columns, whether it must be halved. `points` has the middles too.
fn coarse_steps(points: &[Vec3], width: usize, tolerance: f64) -> [Vec<bool>; 2] {
    let (rows, columns) = (points.len() / width / 2, width / 2);
    let mut too_long = [vec![false; rows], vec![false; columns]];
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let at = |down: usize, across: usize| points[(2 * row + down) * width + 2 * column + across];
        let chords = [at(2, 1) - at(0, 1), at(1, 2) - at(1, 0)];
        let Some(normal) = chords[0].cross(&chords[1]).try_normalize(0.0) else { continue };
        let sag = |from: Vec3, middle: Vec3, to: Vec3| middle - 0.5 * (from + to);
        let sags = [sag(at(0, 1), at(1, 1), at(2, 1)), sag(at(1, 0), at(1, 1), at(1, 2))];
        let errors = sags.map(|sag| sag.dot(&normal).abs());
        // A triangle's error peaks off its edges' middles, hence the margin.
        let diagonal = sag(at(0, 0), at(1, 1), at(2, 2)).dot(&normal).abs();
        let is_off = diagonal.max(errors[0]).max(errors[1]) > 0.7 * tolerance;
        let is_twisted = errors[0] + errors[1] < 0.5 * diagonal;
        let worse = if is_twisted { chords[1].norm() > chords[0].norm() } else { errors[1] > errors[0] };
        for (way, step) in [row, column].into_iter().enumerate() {
            let is_sloping = normal.xy().norm() > 1e-6 && chords[way].norm() > 8.0 * tolerance;
            let is_angular =
                is_sloping && sags[way].cross(&chords[way]).norm() > SAG_OVER_CHORD * chords[way].norm_squared();
            too_long[way][step] |= is_angular || is_off && usize::from(worse) == way;
        }
    }
    too_long
}
