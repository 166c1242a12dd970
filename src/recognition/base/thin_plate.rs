//! A thin plate laid across a margin.

use crate::geometry::{AtMost, Vec2, Vec3};
use crate::recognition::numeric::kriging::{Covariance, Estimate, Field, Kernel};

/// How loosely the plate follows its margin. Tighter, it takes on a fillet's slope; looser, it leaves a step at the seam.
const SLACK: f64 = 1e-5;
const MOST_POINTS: usize = 200;

/// A point on a slope this steep counts half, and steeper ones soon nothing: the fillet outside a crest would dome the plate.
const CREST: f64 = 0.06;

/// The plate through `margin`, whose points each come with their slope across it. Those on a slope count for
/// less, and so do those that sag towards `deepest`, the feature's own fringe.
pub fn span(margin: &[(Vec3, f64)], deepest: Vec3) -> Option<Estimate> {
    let margin: Vec<_> = margin.iter().at_most(MOST_POINTS).collect();
    let (places, heights): (Vec<Vec2>, Vec<f64>) = margin.iter().map(|(point, _)| (point.xy(), point.z)).unzip();
    let plate = Field::new(Kernel::Rough(4.0), 1.0, &places);
    let fit = |sag: &dyn Fn(Vec3) -> f64| {
        let slack = |(point, slope): &&(Vec3, f64)| {
            SLACK * places.len() as f64 * (1.0 + (slope / CREST).powi(4) + sag(*point).powi(2))
        };
        let weights = Covariance::of([&plate], &margin.iter().map(slack).collect::<Vec<_>>())?.solve(&heights);
        Some(plate.estimate(&places, &weights))
    };
    let first = fit(&|_| 0.0)?;
    let depth = deepest.z - first.at(deepest.xy());
    fit(&|point| ((point.z - first.at(point.xy())) / (0.02 * depth)).clamp(0.0, 10.0))
}
