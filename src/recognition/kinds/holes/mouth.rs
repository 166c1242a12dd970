//! The counterbore and countersink that describe one end of a tunnel.

use crate::geometry::{AtMost, Vec2, distance_to_polygon};
use crate::model::Mouth;

/// A mouth must lie this fraction of the hole's width outside it, and leave at most this fraction of the squared misfit.
const LEAST_FLARE: f64 = 0.02;
const WORTHWHILE: f64 = 0.4;
const MOST_SAMPLES: usize = 120;
const CHOICES: usize = 10;

/// Each of `corners` and `middles` is a point of the wall, as its offset from the outline and its depth below the face.
/// Returns the mouth of a hole of this `width`, and the corners' distances from its profile.
pub fn fit(corners: &[Vec2], middles: &[Vec2], width: f64) -> (Mouth, Vec<f64>) {
    let all: Vec<Vec2> = [corners, middles].concat();
    let samples: Vec<Vec2> = all.iter().copied().at_most(MOST_SAMPLES).collect();
    // A CAD wall has its corners just where its profile bends, so theirs are the values to try.
    let choices = |axis: usize, least: f64| {
        let mut values: Vec<f64> = corners.iter().map(|corner| corner[axis]).filter(|value| *value > least).collect();
        values.sort_by(f64::total_cmp);
        let mut middles: Vec<f64> = values
            .chunk_by(|a, b| b - a < 0.002 * width)
            .flat_map(|run| run.chunks(values.len().div_ceil(CHOICES)).map(|part| part[part.len() / 2]))
            .collect();
        middles.dedup_by(|next, kept| *next - *kept < 0.002 * width);
        middles.iter().copied().at_most(2 * CHOICES).collect::<Vec<f64>>()
    };
    let (flares, depths) = (choices(0, LEAST_FLARE * width), [vec![0.0], choices(1, 0.002 * width)].concat());
    let misfit =
        |profile: [f64; 3]| samples.iter().map(|&sample| distance(profile, sample, width).powi(2)).sum::<f64>();
    let mut best = (WORTHWHILE * misfit([0.0; 3]), [0.0; 3]);
    for (k, &straight) in depths.iter().enumerate() {
        for profile in depths[k..].iter().flat_map(|&end| flares.iter().map(move |&flare| [flare, straight, end])) {
            best = Some((misfit(profile), profile)).filter(|next| next.0 < 0.999 * best.0).unwrap_or(best);
        }
    }
    let [flare, straight, end] = best.1;
    let mouth =
        Mouth { width: if flare > 0.0 { width + 2.0 * flare } else { 0.0 }, depth: straight, taper: end - straight };
    (mouth, corners.iter().map(|&corner| distance(best.1, corner, width)).collect())
}

/// From the face, the straight part, the cone and the hole itself.
fn distance([flare, straight, end]: [f64; 3], sample: Vec2, width: f64) -> f64 {
    let far = 1e4 * width;
    let [face, lip, ledge, neck, bore] =
        [(far, 0.0), (flare, 0.0), (flare, straight), (0.0, end), (0.0, far)].map(|(x, y)| Vec2::new(x, y));
    distance_to_polygon(&[face, lip, ledge, neck, bore], sample)
}
