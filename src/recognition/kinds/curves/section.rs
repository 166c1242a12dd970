//! One cross-section, and the part of it that holds the feature.

use std::sync::Arc;

use rayon::prelude::*;

use super::fitting::Fit;
use crate::feature::FeatureType;
use crate::geometry::Vec2;

/// A stroke may take in neighbours, so this many narrower parts of its section are tried.
const WINDOWS: i32 = 7;
/// Each is this fraction of the last.
const NARROWING: f64 = 0.82;
/// A narrower one must lessen the misfit by this fraction of the height.
const PRICE_OF_NARROWING: f64 = 0.012;
/// A neighbour rises by this fraction of the feature's height.
const NEIGHBOUR_RISE: f64 = 0.25;
/// It falls again by this fraction, which a hollow base does not.
const NEIGHBOUR_FALL: f64 = 0.08;

/// A cross-section at even steps from right to left. Where there is no surface, its height is NaN.
#[derive(Clone, Debug)]
pub struct CrossSection {
    pub reach: f64,
    pub heights: Vec<f64>,
    /// The length of the mesh's edges there. Their chords round off whatever is sharp.
    pub coarseness: f64,
    /// Whether the feature has a neighbour right beside it.
    pub is_crowded: bool,
}

impl CrossSection {
    pub fn points(&self) -> impl Iterator<Item = Vec2> + '_ {
        let place = |k: usize| self.reach * (2.0 * k as f64 / (self.heights.len() - 1) as f64 - 1.0);
        self.heights
            .iter()
            .enumerate()
            .filter(|(_, height)| height.is_finite())
            .map(move |(k, &height)| Vec2::new(place(k), height))
    }

    /// The best fit of each type within `window` of its middle, the best first.
    pub fn contenders(&self, types: &[Arc<FeatureType>], window: f64) -> Vec<Fit> {
        let mut fits: Vec<Fit> =
            types.par_iter().filter_map(|feature_type| Fit::of(feature_type, self, window)).collect();
        fits.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        fits
    }

    /// The same within the widest window that holds just one feature.
    pub fn contenders_in_any_window(&self, types: &[Arc<FeatureType>]) -> Vec<Fit> {
        let judged = |narrowing: i32| {
            let fits = self.contenders(types, self.reach * NARROWING.powi(narrowing));
            let doubt =
                fits.first().map(|best| best.misfit / best.height.abs() + PRICE_OF_NARROWING * f64::from(narrowing))?;
            Some((doubt, fits))
        };
        (0..WINDOWS)
            .into_par_iter()
            .filter_map(judged)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(Vec::new(), |(_, fits)| fits)
    }

    /// How far from the middle the valley lies between a feature and a neighbour like it, if it has one.
    pub fn valley_beside(&self, fit: &Fit) -> Option<f64> {
        let nearest = |across: f64| self.points().min_by_key(|point| (point.x - across).abs().to_bits());
        let (right, left) = (nearest(fit.centre - fit.half_width)?, nearest(fit.centre + fit.half_width)?);
        let slope = (left.y - right.y) / (left.x - right.x);
        let valley = |sign: f64| {
            let levelled = |point: Vec2| {
                Vec2::new((point.x - fit.centre) * sign, (point.y - slope * point.x) * fit.height.signum())
            };
            let mut outwards: Vec<Vec2> = self.points().map(levelled).filter(|point| point.x >= 0.0).collect();
            outwards.sort_by(|a, b| a.x.total_cmp(&b.x));
            let (near, far) = outwards.split_at(outwards.partition_point(|point| point.x < 1.5 * fit.half_width));
            let lowest = *near.iter().min_by(|a, b| a.y.total_cmp(&b.y))?;
            let (depth, mut crest) = (near[0].y - lowest.y, lowest.y);
            let is_past_crest = |point: &Vec2| {
                crest = crest.max(point.y);
                crest - lowest.y > NEIGHBOUR_RISE * depth && crest - point.y > NEIGHBOUR_FALL * depth
            };
            (depth > 0.0 && far.iter().any(is_past_crest)).then_some(lowest.x + fit.centre.abs())
        };
        [-1.0, 1.0].into_iter().filter_map(valley).reduce(f64::min)
    }
}
