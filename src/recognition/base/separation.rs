//! Telling what the type fails to explain about the feature from what belongs to the base.
//!
//! ```text
//! relief = type's shape + morphology + base + texture + noise
//! ```
//!
//! All but the first are random fields. The base's go on beyond the outline, where their strength can be
//! measured; the morphology's end there. The likeliest split then follows, and with it the likeliest parameters.

use faer::Mat;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::cells::Cells;
use super::height_samples::HeightSamples;
use crate::feature::Unit;
use crate::geometry::{Vec2, smoothstep};
use crate::recognition::numeric::kriging::{Covariance, Estimate, Field, Kernel, LEAST_VARIANCE, learn};
use crate::recognition::search::placed_candidate::PlacedCandidate;
use crate::recognition::search::population::Individual;
use crate::recognition::search::template::Template;

/// How closely one pass looks.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Pass {
    cells: usize,
    rounds: usize,
}

/// The first tells whether there is a feature, and gives the normals along which the second measures it.
const ROUGH: Pass = Pass { cells: 300, rounds: 4 };
/// This one resolves the base's texture. Where that is known, it no longer passes for a misfit of the type.
const CLOSE: Pass = Pass { cells: 500, rounds: 3 };

/// A smooth base has no texture to resolve, and one within a crest is spanned from the margin alone.
const ONLY: Pass = Pass { cells: 300, rounds: 7 };
/// A margin is smooth if it strays by less than this fraction of the feature's height. A good scan has five times that.
const SMOOTH: f64 = 2e-3;

/// How far a shape parameter usually is from its default, as a fraction of its range.
const USUAL_STRAY: f64 = 0.25;

/// A feature this many times higher than all the rough fields together needs no test against them.
const OBVIOUS: f64 = 15.0;
/// Unless it is lower than this, in radii, which the smooth field alone might be.
const OBVIOUS_HEIGHT: f64 = 0.02;

/// A cell that the others miss by this many standard deviations holds something else than base.
const OUTLYING: f64 = 4.0;

/// From a morphology of this fraction of the height up to twice that, the base beneath is less and less taken from the scan.
const POOR_FIT: f64 = 0.03;

/// The places of the fields. Those before `NOISE` are the base's: a trend, a smooth one, an undulation, streaks both ways, ripples and a texture.
const UNDULATION: usize = 2;
const TEXTURE: usize = 6;
const NOISE: usize = 7;
/// The rest are the morphology's.
const INNER: usize = 8;
const OUTER: usize = 9;
const WALLS: usize = 10;

/// Where the morphology may act, from a place's distance outside the outline in half-widths of the feature,
/// and its inset in the selection.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    pub outside: f64,
    pub inset: f64,
}

impl Reach {
    /// The inner morphology ends this far outside the type's outline, and the outer one this far. A real feature
    /// needs the outer one when it runs out in a fillet or has another outline than its type.
    pub const ENDS: [f64; 2] = [0.12, 0.6];

    pub fn envelopes(self) -> [f64; 2] {
        [(0, 0.35), (1, 0.4)]
            .map(|(k, ramp)| smoothstep((Self::ENDS[k] - self.outside) / ramp) * smoothstep(self.inset / 0.05))
    }
}

#[derive(Debug)]
pub struct Separation {
    pub best: Individual,
    cells: Cells,
    fields: Vec<Field>,
    /// A further variance for cells that hold something else than base.
    outliers: Vec<f64>,
    free: Vec<usize>,
    /// The best's heights and slopes in the cells.
    linearised: Mat<f64>,
    pass: Pass,
    round: usize,
}

/// The result: each part as a function of place.
#[derive(Debug)]
pub struct Parts {
    base: Vec<Estimate>,
    morphology: [Estimate; 2],
    /// The strength of the fine texture that can be told from the feature.
    pub texture: f64,
}

impl Parts {
    pub fn base(&self, place: Vec2) -> f64 {
        self.base.iter().map(|field| field.at(place)).sum()
    }

    pub fn morphology(&self, place: Vec2, reach: Reach) -> f64 {
        let parts = self.morphology.iter().zip(reach.envelopes()).filter(|(_, envelope)| *envelope > 0.0);
        parts.map(|(field, envelope)| envelope * field.at(place)).sum()
    }
}

impl Separation {
    /// The genes that it `refits` are refitted in every round.
    pub fn new(
        height_samples: &HeightSamples,
        template: &dyn Template,
        best: Individual,
        refits: impl Fn(usize) -> bool,
    ) -> Self {
        let size = template.size(&best.genes);
        let (misfit, rough) = (best.deviation.powi(2), height_samples.roughness.min(best.deviation).powi(2));
        let freedom = f64::from(!height_samples.margin.is_crest);
        let (grain, straightest) = (0.4 * (size.x * size.y).sqrt(), height_samples.reference.straightest());
        // The starting variances matter little, since every round learns them again.
        let fields = [
            (Kernel::Trend, 1e-3 * freedom),
            (Kernel::Smooth(2.0), 100.0 * rough.max(0.01 * misfit) * freedom),
            (Kernel::Rough(1.4), 0.1 * rough * freedom),
            (Kernel::Streaked(straightest), 0.2 * rough * freedom),
            (Kernel::Streaked(Vec2::new(-straightest.y, straightest.x)), 0.2 * rough * freedom),
            (Kernel::Smooth(0.5), rough * freedom),
            (Kernel::Rough(0.25), 0.1 * rough),
            (Kernel::White, 0.3 * rough),
            (Kernel::Rough(grain), 2.0 * misfit),
            (Kernel::Rough(2.0 * grain), 0.005 * misfit),
            (Kernel::White, misfit),
        ];
        let free = (0..best.genes.len()).filter(|&gene| refits(gene) && template.is_free(gene)).collect();
        let is_plain = height_samples.margin.is_crest || height_samples.roughness < SMOOTH * size.z.abs();
        Self::of(height_samples, template, best, fields.into(), free, if is_plain { ONLY } else { ROUGH })
    }

    /// The second pass, which starts from what this one has learnt.
    pub fn closer(self, height_samples: &HeightSamples, template: &dyn Template) -> Self {
        let fields = self.fields.iter().map(|field| (field.kernel, field.variance)).collect();
        drop(self.fields);
        Self::of(height_samples, template, self.best, fields, self.free, CLOSE)
    }

    fn of(
        height_samples: &HeightSamples,
        template: &dyn Template,
        best: Individual,
        variances: Vec<(Kernel, f64)>,
        free: Vec<usize>,
        pass: Pass,
    ) -> Self {
        let cells = Cells::new(height_samples, pass.cells);
        let field = |(kernel, variance)| Field::new(kernel, variance, &cells.places);
        let mut fields: Vec<Field> = variances.into_par_iter().map(field).collect();
        fields[NOISE].envelope = cells.noisiness.iter().map(|fraction| fraction.sqrt()).collect();
        let linearised = cells.heights_and_slopes(template, &best.genes, &free);
        let outliers = vec![LEAST_VARIANCE; cells.places.len()];
        Self { best, cells, fields, outliers, free, linearised, pass, round: 0 }
    }

    pub fn is_rough(&self) -> bool {
        self.pass == ROUGH
    }

    pub fn is_close(&self) -> bool {
        self.pass == CLOSE
    }

    pub fn is_finished(&self) -> bool {
        self.round >= self.pass.rounds
    }

    /// One round: refit the parameters under the present variances, then learn the variances again.
    pub fn advance(&mut self, template: &dyn Template) {
        self.round += 1;
        self.follow_outline(template);
        let Some(covariance) = Covariance::of(&self.fields, &self.outliers) else { return };
        let ((), precision) = rayon::join(|| self.lm_step(template, &covariance), || covariance.inverse());
        let weights = covariance.solve(&self.residuals(&self.linearised));
        learn(&mut self.fields, &precision, &weights);
        for (cell, extra) in self.outliers.iter_mut().enumerate() {
            // What the other cells predict for this one, and how surely.
            let (miss, variance) = (weights[cell] / precision.diagonal(cell), 1.0 / precision.diagonal(cell) - *extra);
            *extra = (miss * miss - OUTLYING * OUTLYING * variance).max(LEAST_VARIANCE);
        }
    }

    fn residuals(&self, linearised: &Mat<f64>) -> Vec<f64> {
        self.cells.reliefs.iter().zip(linearised.col_as_slice(0)).map(|(relief, height)| relief - height).collect()
    }

    fn follow_outline(&mut self, template: &dyn Template) {
        let form = template.form(&self.best.genes);
        let placed = PlacedCandidate::new(&form, template, &self.best.genes);
        for (cell, &place) in self.cells.places.iter().enumerate() {
            let [inner, outer] = placed.reach(place, self.cells.insets[cell]).envelopes();
            self.fields[INNER].envelope[cell] = inner;
            self.fields[OUTER].envelope[cell] = outer;
            self.fields[WALLS].envelope[cell] = outer * self.cells.slopes[cell];
        }
    }

    fn lm_step(&mut self, template: &dyn Template, covariance: &Covariance) {
        if self.free.is_empty() {
            return;
        }
        let whitened = |linearised: &Mat<f64>| {
            let mut columns = linearised.clone();
            columns.col_as_slice_mut(0).copy_from_slice(&self.residuals(linearised));
            covariance.whiten(&mut columns);
            let products = columns.transpose() * &columns;
            DMatrix::from_fn(products.nrows(), products.ncols(), |a, b| products[(a, b)])
        };
        // A shape that the data leave open should stay near the type's default.
        let strays = |genes: &[f64]| {
            let stray = |gene: usize| {
                template
                    .shape_parameter(gene)
                    .filter(|own| own.unit != Unit::Length)
                    .map(|own| (genes[gene] - own.default) / template.natural_range(genes, gene))
            };
            DVector::from_iterator(
                self.free.len(),
                self.free.iter().map(|&gene| stray(gene).unwrap_or(0.0) / USUAL_STRAY),
            )
        };
        let (products, count, stray) = (whitened(&self.linearised), self.free.len(), strays(&self.best.genes));
        let mut normal = products.view((1, 1), (count, count)).into_owned();
        (0..count).filter(|&k| stray[k] != 0.0).for_each(|k| normal[(k, k)] += USUAL_STRAY.powi(-2));
        let descent = DVector::from_fn(count, |k, _| products[(k + 1, 0)] - stray[k] / USUAL_STRAY);
        let cost = products[(0, 0)] + stray.norm_squared();
        let better =
            template.linearised(&self.best.genes, &self.free, (normal, descent)).improve(&[1e-5, 0.1], |stepped| {
                let genes = template.confined(stepped);
                let linearised = self.cells.heights_and_slopes(template, &genes, &self.free);
                (whitened(&linearised)[(0, 0)] + strays(&genes).norm_squared() < cost).then_some((genes, linearised))
            });
        if let Some(better) = better {
            (self.best.genes, self.linearised) = better;
        }
    }

    /// The root mean square of what neither the shape, its morphology nor the smooth base explains.
    pub fn deviation(&self) -> f64 {
        let walls = &self.fields[WALLS];
        let on_walls =
            walls.envelope.iter().map(|slope| slope * slope).sum::<f64>() / walls.envelope.len().max(1) as f64;
        (self.fields[TEXTURE].variance + self.fields[NOISE].variance + walls.variance * on_walls).sqrt()
    }

    /// The parts under the present variances.
    pub fn parts(&mut self, template: &dyn Template) -> Option<Parts> {
        self.follow_outline(template);
        let (covariance, residuals) = (Covariance::of(&self.fields, &self.outliers)?, self.residuals(&self.linearised));
        // A type that fits poorly misses in ways that no field describes, and those must not pass for the base's texture.
        let misfit = self.fields[INNER].variance + self.fields[OUTER].variance;
        let doubt = smoothstep((misfit.sqrt() / template.size(&self.best.genes).z.abs() - POOR_FIT) / POOR_FIT);
        let hidden = self
            .outliers
            .iter()
            .zip(&self.fields[INNER].envelope)
            .map(|(extra, inner)| extra + 100.0 * doubt * misfit * inner);
        let weights = if doubt > 0.0 {
            Covariance::of(&self.fields, &hidden.collect::<Vec<_>>())?.solve(&residuals)
        } else {
            covariance.solve(&residuals)
        };
        let texture = (1.0 - doubt) * (self.fields[TEXTURE].variance + self.fields[NOISE].variance).sqrt();
        let estimate = |field: &Field| field.estimate(&self.cells.places, &weights);
        let base = self.fields[..NOISE].iter().map(estimate).collect();
        let morphology = [INNER, OUTER].map(|field| estimate(&self.fields[field]));
        Some(Parts { base, morphology, texture })
    }

    /// The logarithm of how much likelier the relief is with the feature than without.
    pub fn evidence(&mut self, template: &dyn Template) -> Option<f64> {
        let unevenness: f64 = self.fields[UNDULATION..].iter().map(|field| field.variance).sum();
        let height = template.size(&self.best.genes).z;
        if height.powi(2) > (OBVIOUS * OBVIOUS * unevenness).max(OBVIOUS_HEIGHT * OBVIOUS_HEIGHT) {
            return Some(f64::INFINITY);
        }
        let with = Covariance::of(&self.fields, &self.outliers)?.likelihood(&self.residuals(&self.linearised));
        let learnt = Vec::from_iter(self.fields.iter().map(|field| field.variance));
        let without = self.likelihood_without_feature(template);
        self.fields.iter_mut().zip(learnt).for_each(|(field, variance)| field.variance = variance);
        Some(with - without?)
    }

    /// How likely the relief is if the base's own fields, made as strong as they need be, account for all of it.
    fn likelihood_without_feature(&mut self, template: &dyn Template) -> Option<f64> {
        let (fields, strength) = (&mut self.fields[..=NOISE], template.size(&self.best.genes).z.powi(2));
        fields[UNDULATION..=TEXTURE].iter_mut().for_each(|field| field.variance += 0.02 * strength);
        for _ in 0..3 {
            let covariance = Covariance::of(&*fields, &self.outliers)?;
            learn(fields, &covariance.inverse(), &covariance.solve(&self.cells.reliefs));
        }
        Some(Covariance::of(&*fields, &self.outliers)?.likelihood(&self.cells.reliefs))
    }
}
