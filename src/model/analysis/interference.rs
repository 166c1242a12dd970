//! How much of one feature another takes (Song, Vergeest and Horváth, equation 17).

use crate::geometry::{AtMost, Vec3};
use crate::model::evaluation::placed_feature::PlacedFeature;

/// The most points of a rim that are compared.
const MOST_POINTS: usize = 400;

/// The diameter of the part of `other` that lies within the outline of `main`, over the diameter of `main`.
pub fn interference(main: &PlacedFeature, other: &PlacedFeature) -> f64 {
    let [own, others] = [main, other].map(|placed| {
        let all = placed.rims().concat();
        all.iter().copied().at_most(MOST_POINTS).collect::<Vec<Vec3>>()
    });
    // The border of their common part consists of each one's rim within the other.
    diameter(&[main.instance.kind.covered(main, &others), other.instance.kind.covered(other, &own)].concat())
        / diameter(&own).max(f64::MIN_POSITIVE)
}

fn diameter(points: &[Vec3]) -> f64 {
    points.iter().flat_map(|a| points.iter().map(move |b| (a - b).norm())).fold(0.0, f64::max)
}
