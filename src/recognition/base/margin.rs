//! Finding the band of plain surface from which the base can be continued.
//!
//! That is usually the outer part of the selection. But a lasso may be drawn so tight that the plain surface
//! lies only beyond it, or so wide that it runs over the object's edges. And a recess may have no plain
//! surface round it at all, as in the foot of a bottle.

use super::height_samples::Sample;
use super::local_patch::{COLLAR, Patch};
use crate::geometry::AtMost;

/// The width of the rings in which slopes are compared, as a fraction of the way from the rim to the middle.
const RING: f64 = 0.08;
/// The rings run from this one, outside the rim, to the last.
const RINGS: std::ops::RangeInclusive<i32> = -3..=5;
/// The usual margin starts at this inset, in radii. Nearer the rim, the base is continued less closely; farther out, it meets more edges.
const USUAL_START: f64 = -0.2;
/// It reaches this fraction of the way to the middle.
const USUAL_DEPTH: f64 = 0.2;
/// Three rings are plain if their slopes agree with one bowl to within this.
const PLAIN_SLOPE: f64 = 0.05;
/// Or to within this fraction of the slope.
const PLAIN_FRACTION: f64 = 0.3;

/// A range of insets.
#[derive(Clone, Copy, Debug)]
pub struct Margin {
    pub outer: f64,
    pub inner: f64,
    /// Whether it is only the crest of a fillet, whose slope says nothing about the base. The base is then
    /// spanned across from the margin alone.
    pub is_crest: bool,
}

impl Margin {
    pub fn find(patch: &Patch, samples: &[Sample]) -> Self {
        let deepest = samples.iter().map(|sample| sample.inset).fold(1e-3, f64::max);
        let mut rings = vec![Vec::new(); RINGS.count()];
        for sample in samples.iter().at_most(1500).filter(|sample| sample.normal.z > 0.0) {
            let ring = (sample.inset / (RING * deepest)).floor() as i32;
            if RINGS.contains(&ring) {
                // A bowl's slope falls to nothing in the middle; dividing that out leaves a constant.
                let rise = -sample.normal.xy().dot(&patch.inward_at(sample.point.xy())) / sample.normal.z;
                rings[(ring - RINGS.start()) as usize].push(rise / (1.0 - sample.inset / deepest));
            }
        }
        let (slopes, errors): (Vec<Option<f64>>, Vec<f64>) = rings.into_iter().map(middle_mean).unzip();
        let slope = |ring: i32| slopes[(ring - RINGS.start()) as usize];
        let is_plain = |first: i32| {
            let known = (first..first + 3).filter_map(slope);
            let (low, high) =
                known.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), s| (low.min(s), high.max(s)));
            let error = errors[(first - RINGS.start()) as usize..][..3].iter().copied().fold(f64::INFINITY, f64::min);
            high - low < PLAIN_SLOPE.max(PLAIN_FRACTION * low.abs().min(high.abs())) + 2.0 * error
        };
        let between = |from: f64, to: f64, is_crest| Self {
            outer: (from * RING * deepest).max(-COLLAR),
            inner: to * RING * deepest,
            is_crest,
        };

        let usual = Self { outer: USUAL_START, inner: USUAL_DEPTH * deepest, is_crest: false };
        let crest = (-2..*RINGS.end()).find_map(|ring| {
            let (outer, inner) = (slope(ring)?, slope(ring + 1)?);
            (outer * inner <= 0.0 && (outer - inner).abs() > PLAIN_SLOPE)
                .then(|| f64::from(ring) + 0.5 + outer / (outer - inner))
        });
        if is_plain(-1) {
            usual
        } else if let Some(first) = [-2, -3].into_iter().find(|&first| is_plain(first) && slope(first + 1).is_some()) {
            between(-3.0, f64::from(first + 3), false)
        } else if let Some(first) =
            (0..=RINGS.end() - 2).find(|&first| is_plain(first) && crest.is_none_or(|crest| f64::from(first) < crest))
        {
            between(f64::from(first), f64::from(first + 3), false)
        } else {
            crest.map_or(usual, |crest| between(crest - 1.0, crest + 0.5, true))
        }
    }
}

/// The mean of the middle half, which an edge or a neighbour on one side does not move, and its standard error.
fn middle_mean(mut values: Vec<f64>) -> (Option<f64>, f64) {
    if values.len() < 8 {
        return (None, 1.0);
    }
    values.sort_by(f64::total_cmp);
    let middle = &values[values.len() / 4..values.len() - values.len() / 4];
    let error = (middle[middle.len() - 1] - middle[0]) / (values.len() as f64).sqrt();
    (Some(middle.iter().sum::<f64>() / middle.len() as f64), error)
}
