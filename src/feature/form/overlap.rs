//! How heights combine where features, or the parts of a compound, overlap.

use serde::{Deserialize, Serialize};

/// Smooth overlap is the norm of the heights with this exponent. Two equal heights give 1.19 times one.
pub const SMOOTHNESS: i32 = 4;

/// What a feature does where it overlaps others (Langerak, Definition 3.12).
///
/// Those that sum are added first, and the others then combine with that sum. So for two features it is enough to
/// change one. Raised and sunk features combine among themselves, and the two results add.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Overlap {
    /// The heights add.
    #[default]
    #[serde(alias = "Sum")]
    Sum,
    /// The one farthest from the base counts, which leaves a crease.
    #[serde(alias = "Maximum")]
    Maximum,
    /// The same with the crease filled in.
    #[serde(alias = "Smooth")]
    Smooth,
}

/// How the nets of a compound make one height.
#[derive(Debug)]
pub struct Stacking {
    pub rule: Overlap,
    pub layers: Vec<Layer>,
}

/// The nets of one copy of one part. Among them, the one farthest from the base counts.
#[derive(Debug)]
pub struct Layer {
    pub nets: std::ops::Range<usize>,
    /// Whether it is nested on another part, and so adds to the height whatever the rule.
    pub is_nested: bool,
}

impl Stacking {
    /// Calls `counts` with each net that has a fraction in the height, given all their `heights`, and with that fraction.
    /// The height is the sum of the heights times their weights, and the weights are also its derivatives.
    pub fn shares(&self, heights: &[f64], mut counts: impl FnMut(usize, f64)) {
        let top = |layer: &Layer| layer.nets.clone().max_by(|&a, &b| heights[a].abs().total_cmp(&heights[b].abs()));
        let tops = |adds: bool| {
            self.layers
                .iter()
                .filter(move |layer| (layer.is_nested || self.rule == Overlap::Sum) == adds)
                .filter_map(top)
        };
        tops(true).filter(|&net| heights[net] != 0.0).for_each(|net| counts(net, 1.0));
        for sign in [1.0, -1.0] {
            let rivals = || tops(false).filter(|&net| heights[net] * sign > 0.0);
            let Some(tallest) = rivals().max_by(|&a, &b| heights[a].abs().total_cmp(&heights[b].abs())) else {
                continue;
            };
            if self.rule == Overlap::Maximum {
                counts(tallest, 1.0);
                continue;
            }
            let relative = |net: usize| heights[net] / heights[tallest];
            let total =
                rivals().map(|net| relative(net).powi(SMOOTHNESS)).sum::<f64>().powf(1.0 / f64::from(SMOOTHNESS));
            rivals().for_each(|net| counts(net, (relative(net) / total).powi(SMOOTHNESS - 1)));
        }
    }

    pub fn height(&self, heights: &[f64]) -> f64 {
        let mut height = 0.0;
        self.shares(heights, |net, fraction| height += heights[net] * fraction);
        height
    }
}
