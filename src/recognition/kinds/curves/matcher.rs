//! Finding the first cross-section again, further on.
//!
//! The thesis follows a zero of some derivative of each section. Noise has those everywhere, so here the whole
//! section is matched.

use super::snapshot::{Plane, Snapshot};

/// The samples of a section.
pub const SAMPLES: usize = 33;
/// It is slid by up to this many of them each way.
const SLIDES: usize = 8;
/// The fraction of a section's overall bend that counts. The base has one of its own, which changes on the way.
const BEND: f64 = 0.35;

#[derive(Clone, Debug)]
pub struct Matcher {
    /// Half the width of a section.
    pub reach: f64,
    /// The width of the feature, which all steps and distances are in proportion to.
    pub span: f64,
    template: [f64; SAMPLES],
    energy: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Match {
    /// How far to the left it lies.
    pub shift: f64,
    /// Its height over the first section's.
    pub gain: f64,
    /// Its correlation with that.
    pub matched_filter: f64,
}

/// Without its level, its slope and most of its bend.
fn levelled(heights: &[f64]) -> [f64; SAMPLES] {
    const MEAN_SQUARE: f64 = (SAMPLES + 1) as f64 / (3 * (SAMPLES - 1)) as f64;
    let terms = |k: usize| {
        let t = 2.0 * k as f64 / (SAMPLES - 1) as f64 - 1.0;
        [1.0, t, t * t - MEAN_SQUARE]
    };
    let part = |term: usize| {
        let (product, square) =
            (0..SAMPLES).fold((0.0, 0.0), |(p, s), k| (p + terms(k)[term] * heights[k], s + terms(k)[term].powi(2)));
        product / square
    };
    let (level, slope, bend) = (part(0), part(1), part(2) * (1.0 - BEND));
    std::array::from_fn(|k| heights[k] - level - slope * terms(k)[1] - bend * terms(k)[2])
}

impl Matcher {
    pub fn new(section: &[f64], reach: f64, span: f64) -> Self {
        let template = levelled(section);
        Self { reach, span, template, energy: template.iter().map(|height| height * height).sum() }
    }

    /// For going the other way.
    pub fn reversed(mut self) -> Self {
        self.template.reverse();
        self
    }

    /// The root mean square of what a match leaves unexplained.
    pub fn deviation(&self, found: Match) -> f64 {
        found.gain.abs() * (self.energy / SAMPLES as f64 * (found.matched_filter.powi(-2) - 1.0).max(0.0)).sqrt()
    }

    /// `None` where the surface ends within the section.
    fn compared(&self, heights: &[f64]) -> Option<Match> {
        let own = levelled(heights);
        let (product, energy) =
            own.iter().zip(&self.template).fold((0.0, 0.0), |(p, e), (a, b)| (p + a * b, e + a * a));
        let matched_filter = product / (energy * self.energy).sqrt().max(f64::MIN_POSITIVE);
        product.is_finite().then(|| Match { shift: 0.0, gain: product / self.energy, matched_filter })
    }

    pub fn at(&self, snapshot: &Snapshot, plane: Plane) -> Option<Match> {
        self.compared(&snapshot.section(plane, self.reach, SAMPLES, 0.0))
    }

    /// The best match within a quarter of a section's width to either side.
    pub fn near(&self, snapshot: &Snapshot, plane: Plane) -> Option<Match> {
        let step = 2.0 * self.reach / (SAMPLES - 1) as f64;
        let heights = snapshot.section(plane, self.reach + SLIDES as f64 * step, SAMPLES + 2 * SLIDES, 0.1 * self.span);
        let all: Vec<Option<Match>> = heights.windows(SAMPLES).map(|window| self.compared(window)).collect();
        let merit = |k: usize| all.get(k).copied().flatten().map(|found| found.gain * found.matched_filter.abs());
        let best = (0..all.len()).filter_map(|k| Some((k, merit(k)?))).max_by(|a, b| a.1.total_cmp(&b.1))?.0;
        let (before, own, after) = (merit(best.checked_sub(1)?)?, merit(best)?, merit(best + 1)?);
        let between = 0.5 * (after - before) / (2.0 * own - before - after).max(f64::MIN_POSITIVE);
        Some(Match { shift: (best as f64 - SLIDES as f64 + between) * step, ..all[best]? })
    }
}
