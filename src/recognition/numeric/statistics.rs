//! Measures that a few wild values do not upset.

/// The value that this `fraction` of `values` lies below, or zero if there are none.
pub fn quantile(values: impl IntoIterator<Item = f64>, fraction: f64) -> f64 {
    let mut values = Vec::from_iter(values);
    let place = values.len().checked_sub(1).map(|last| last.min((fraction * values.len() as f64) as usize));
    place.map_or(0.0, |place| *values.select_nth_unstable_by(place, f64::total_cmp).1)
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// The standard deviation of `values` about zero, from their median. Never less than a scan can resolve.
pub fn robust_scale(values: impl Iterator<Item = f64>) -> f64 {
    (1.4826 * median(values.map(f64::abs))).max(1e-6)
}

/// Near one for a miss of up to three times `scale`, then falling fast.
pub fn trust(miss: f64, scale: f64) -> f64 {
    1.0 / (1.0 + (miss / (4.5 * scale)).powi(4))
}
