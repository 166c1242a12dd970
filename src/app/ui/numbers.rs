//! Numbers as the window shows and reads them.

/// As many decimals as give `scale` three significant digits.
pub fn decimals_for(scale: f64) -> usize {
    (2.0 - scale.abs().log10().floor()).clamp(0.0, 9.0) as usize
}

pub fn short(value: f64) -> String {
    if value == 0.0 { "0".into() } else { format!("{value:.*}", decimals_for(value)) }
}

pub fn typed(text: &str) -> Option<f64> {
    crate::files::parse_number(&text.trim().trim_end_matches('°').replace('−', "-")).ok()
}

pub fn percent(share: f64) -> String {
    format!("{:.0}", 100.0 * share)
}
