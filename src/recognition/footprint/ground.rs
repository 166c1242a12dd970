//! The smooth surface that a detail stands on: the simplest that runs on from its walls on most sides.

use nalgebra::{SMatrix, SVector};

use super::cell_sets::Path;
use super::collar::{Collar, Role, SECTORS};
use crate::geometry::{AtMost, Vec2, Vec3};
use crate::recognition::numeric::polynomial::{POWERS, Prior, QUARTIC, powers, terms};
use crate::recognition::numeric::statistics::{median, quantile};

/// The bands that a base is first fitted to begin so many steps from the core.
const BANDS: [f64; 5] = [0.0, 0.35, 0.75, 1.2, 1.8];
const BAND: f64 = 0.7;
/// What is turned farther than this cosine from the way up, 70°, cannot be base.
const FACING: f64 = 0.34;
/// A crest faces up to within this cosine, 25°.
const CREST: f64 = 0.9;
const CREST_SLACK: f64 = 3.0;
/// A slope that misses by less than the first is always plain, and one that misses by the second never.
const TOLERANCES: (f64, f64) = (0.025, 0.18);
/// What a plane, a quadric and a quartic keep of their support, since a freer surface always finds more.
const SIMPLICITY: [(usize, f64); 3] = [(1, 1.0), (2, 0.95), (4, 0.82)];
/// The flanks of a rounded rim support a dome or a funnel, so a base loses this much for bulging by the detail's depth.
const DOMING: f64 = 0.8;
/// A quartic that sags towards the detail by this fraction of its depth is suspect.
const FUNNEL: f64 = 0.05;
/// A top is flat if this share of it lies on one quadric. A base parallel to that has its support to the next power,
/// since the top speaks for it too.
const FLAT_TOP: f64 = 0.5;
const PARALLEL: f64 = 0.85;
/// The support falls by this fraction for each step between the core and the plain surface.
const FAR_OUT: f64 = 0.4;
/// What is turned farther than the first cosine is a side of the object, and speaks less against a base, by the second.
const SIDE: (f64, f64) = (0.75, 0.3);
const MOST_SAMPLES: usize = 400;
/// What the designer has marked as base counts this many times.
const MARKED: f64 = 10.0;

type Terms = SVector<f64, QUARTIC>;

/// A polynomial over the collar's plane.
#[derive(Clone, Debug)]
pub struct Ground {
    coefficients: Terms,
    pub degree: usize,
    /// How far a plain cell's slope may miss it, and its height.
    pub tolerance: Vec2,
    /// The share of the collar near the walls that lies on it, from 0 to 1.
    pub support: f64,
    /// The detail's height above it, or its depth.
    pub depth: f64,
    /// How far it bulges beneath the detail, either way, over that.
    pub doming: f64,
    /// The factor on the tolerance of slopes. A crest is base although it turns.
    pub slack: f64,
}

/// A cell of the collar.
struct Sample {
    /// What each term gives for the height and its two slopes.
    terms: [Terms; 3],
    values: Vec3,
    facing: f64,
    area: f64,
    /// In steps.
    distance: f64,
    sector: usize,
    is_marked: bool,
}

fn with_slopes(place: Vec2) -> [Terms; 3] {
    let (x, y) = (powers(place.x), powers(place.y));
    let each = |of: &dyn Fn(usize, usize) -> f64| Terms::from_fn(|term, _| of(POWERS[term].0, POWERS[term].1));
    [
        terms(place),
        each(&|i, j| i as f64 * x[i.saturating_sub(1)] * y[j]),
        each(&|i, j| j as f64 * x[i] * y[j.saturating_sub(1)]),
    ]
}

impl Sample {
    /// Its height above a surface, and the angle between the two.
    fn miss(&self, coefficients: &Terms) -> Vec2 {
        let miss = self.values - Vec3::from(self.terms.each_ref().map(|terms| terms.dot(coefficients)));
        Vec2::new(miss.yz().norm() * self.facing, miss.x) * self.facing.sqrt()
    }

    fn plainness(&self, coefficients: &Terms, tolerance: Vec2) -> f64 {
        let square = self.miss(coefficients).component_div(&tolerance).norm_squared();
        f64::from(self.facing > FACING) / if self.is_marked { 1.0 } else { 1.0 + square * square }
    }

    fn weight(&self) -> f64 {
        self.area * (-self.distance).exp()
    }
}

impl Ground {
    /// It has the `degree` that is asked for, or else the one that is best supported.
    pub fn under(collar: &Collar, sign: f64, degree: Option<usize>, roles: &[Role]) -> Option<Self> {
        let sample = |path: &Path| {
            let (cell, is_marked) = (collar.graph.cell(path.cell), roles[path.cell as usize] == Role::Base);
            let slope = -cell.normal.xy() / cell.normal.z.max(FACING);
            Sample {
                terms: with_slopes(cell.point.xy()),
                values: Vec3::new(cell.point.z, slope.x, slope.y),
                facing: cell.normal.z.max(0.0),
                area: cell.area * if is_marked { MARKED } else { 1.0 },
                distance: if is_marked { 0.0 } else { path.length / collar.step },
                is_marked,
                sector: Collar::sector(path),
            }
        };
        let paths = Vec::from_iter(collar.paths.iter().filter(|path| roles[path.cell as usize] != Role::Ignored));
        let samples = Vec::from_iter(paths.into_iter().at_most(MOST_SAMPLES).map(sample));
        let lever = 0.5 * collar.step;
        let in_band = |from: f64| {
            let usable = samples.iter().filter(|own| own.facing > FACING && !own.is_marked && own.distance >= from);
            let count = usable.clone().take_while(|own| own.distance < from + BAND).count().max(12);
            Vec::from_iter(usable.take(count).chain(samples.iter().filter(|own| own.is_marked)))
        };
        // A recess that fills its face has no band of base, only the crest of its rim.
        let mut crests = [None::<&Sample>; SECTORS];
        for own in samples.iter().filter(|own| own.facing > CREST) {
            let crest = &mut crests[own.sector];
            *crest = Some(crest.filter(|known| sign * known.values.x < sign * own.values.x).unwrap_or(own));
        }
        let first = |(band, degree): (Vec<&Sample>, usize)| {
            let mut fit = (fitted(band.iter().map(|own| (*own, own.area)), degree, lever)?, 0.0);
            for _ in 0..4 {
                fit.1 = median(band.iter().map(|own| own.miss(&fit.0).component_div(&Vec2::new(1.0, lever)).norm()));
                let tolerance = Vec2::new(1.0, lever) * fit.1.max(0.5 * TOLERANCES.0);
                let weighted = band.iter().map(|own| (*own, own.area * own.plainness(&fit.0, tolerance)));
                fit.0 = fitted(weighted, degree, lever)?;
            }
            Some((degree, fit.0, fit.1))
        };
        // A plane that the designer has asked for must meet the walls, however the surface curves away from it.
        let (bands, in_band) = (if degree == Some(1) { 2 } else { BANDS.len() }, &in_band);
        let degrees = [1, 2].into_iter().filter(|&own| degree.is_none_or(|asked| own == asked.min(2)));
        let firsts = Vec::from_iter(
            degrees
                .clone()
                .flat_map(|own| BANDS.into_iter().take(bands).map(move |from| (in_band(from), own)))
                .filter_map(first),
        );
        let noise = firsts.iter().map(|first| first.2).reduce(f64::min)?;
        let on_crest = degrees.map(|own| (crests.into_iter().flatten().collect(), own)).filter_map(first);
        let tolerance_for = |noise: f64| Vec2::new(1.0, lever) * (2.0 * noise).clamp(TOLERANCES.0, TOLERANCES.1);
        // Where little base shows, a flat top or floor tells its shape, and how rough the scan is.
        let top = collar
            .core
            .iter()
            .at_most(MOST_SAMPLES / 4)
            .map(|&cell| sample(&Path { cell, length: 0.0, start: Vec3::zeros() }));
        let top = flat_top(&Vec::from_iter(top), tolerance_for(noise), lever);
        let tolerance = tolerance_for(top.map_or(noise, |(_, own)| noise.min(own)));

        let measured = |coefficients: Terms, degree: usize, slack: f64| {
            let mut ground = Self { coefficients, degree, tolerance, slack, support: 0.0, depth: 0.0, doming: 0.0 };
            let reliefs = collar.core.iter().map(|&cell| sign * ground.relief(collar.graph.cell(cell).point));
            (ground.depth, ground.support) = (
                quantile(reliefs, 0.8),
                support(&samples, &coefficients, Vec2::new(slack * tolerance.x, tolerance.y)) / slack.powf(0.3),
            );
            let radius = (1.3 * collar.half_width).min(1.0);
            // An edge of the object is a rib on a base that bends the same way, but only across it.
            let edge = ground.bulges(radius).map(|own| sign * own).fold(0.0, f64::max);
            ground.doming = ground.bulge(radius).abs().max(edge) / ground.depth;
            (ground.depth > 0.0 && !ground.is_funnel(sign, collar.step)).then_some(ground)
        };
        let refined = |start: Terms, degree: usize| {
            let coefficients = (0..3).try_fold(start, |last, _| {
                let weighted = samples.iter().map(|own| (own, own.weight() * own.plainness(&last, tolerance)));
                fitted(weighted, degree, lever)
            })?;
            measured(coefficients, degree, 1.0)
        };
        let merit = |ground: &Self| {
            let simplicity = SIMPLICITY.iter().find(|own| own.0 == ground.degree).map_or(1.0, |own| own.1);
            ground.support * simplicity / (1.0 + DOMING * ground.doming.min(1.0))
        };
        let mut all = Vec::from_iter(firsts.iter().filter_map(|&(degree, start, _)| refined(start, degree)));
        all.extend(on_crest.filter_map(|(degree, fit, _)| measured(fit, degree, CREST_SLACK)));
        let parallel = top
            .filter(|_| degree.is_none_or(|asked| asked == 2))
            .and_then(|(fit, _)| parallel_to(fit, &samples, sign, tolerance));
        all.extend(
            parallel
                .and_then(|coefficients| measured(coefficients, 2, 1.0))
                .map(|own| Self { support: own.support.powf(PARALLEL), ..own }),
        );
        all.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        let round = all.iter().find(|own| own.degree == 2).filter(|_| degree.is_none_or(|asked| asked > 2));
        all.extend(round.and_then(|round| refined(round.coefficients, 4)));
        all.into_iter()
            .filter(|own| degree.is_none_or(|asked| asked == own.degree))
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    /// Whether it leads into the detail from all sides and then turns over. It has then taken on the detail's own flank.
    fn is_funnel(&self, sign: f64, step: f64) -> bool {
        let ([near, far], [inner, outer]) =
            ([1.0, 1.0 + 2.0 * step].map(|radius| sign * self.bulge(radius)), [1.0, 1.0 + 2.0 * step]);
        self.degree > 2 && near > FUNNEL * self.depth && far < near * (outer / inner).powf(1.5)
    }

    /// How far its middle stands above the ring of this `radius`, in the direction in which that is least.
    fn bulge(&self, radius: f64) -> f64 {
        self.bulges(radius).reduce(|least, own| own.clamp(least.min(0.0), least.max(0.0))).unwrap_or(0.0)
    }

    fn bulges(&self, radius: f64) -> impl Iterator<Item = f64> {
        let ways = (0..6).map(move |k| Vec2::new((0.5 * f64::from(k)).cos(), (0.5 * f64::from(k)).sin()) * radius);
        ways.map(|way| self.height(Vec2::zeros()) - 0.5 * (self.height(way) + self.height(-way)))
    }

    pub fn height(&self, place: Vec2) -> f64 {
        self.coefficients.dot(&terms::<QUARTIC>(place))
    }

    pub fn normal(&self, place: Vec2) -> Vec3 {
        let [_, x, y] = with_slopes(place).map(|terms| terms.dot(&self.coefficients));
        Vec3::new(-x, -y, 1.0).normalize()
    }

    /// The cosine between its normal at the middle and the collar's, which is small if the core is only one wall.
    pub fn uprightness(&self) -> f64 {
        1.0 / (1.0 + self.coefficients[1].powi(2) + self.coefficients[2].powi(2)).sqrt()
    }

    pub fn relief(&self, point: Vec3) -> f64 {
        (point.z - self.height(point.xy())) * self.uprightness()
    }
}

/// The quadric that most of the `top` lies on, if there is one, and how far the slopes usually miss that.
fn flat_top(top: &[Sample], tolerance: Vec2, lever: f64) -> Option<(Terms, f64)> {
    let usable = || top.iter().filter(|own| own.facing > FACING);
    let first = fitted(usable().map(|own| (own, own.area * own.facing.powi(8))), 2, lever)?;
    let fit = [3.0, 2.0, 1.0, 1.0].into_iter().try_fold(first, |last, slack| {
        fitted(usable().map(|own| (own, own.area * own.plainness(&last, tolerance * slack))), 2, lever)
    })?;
    let sums: Vec2 = top.iter().map(|own| Vec2::new(own.plainness(&fit, tolerance), 1.0) * own.area).sum();
    (sums.x > FLAT_TOP * sums.y && top.len() > 40).then(|| (fit, median(usable().map(|own| own.miss(&fit).x))))
}

/// A `fit` to the top, moved to where it has most support in the collar.
fn parallel_to(fit: Terms, collar: &[Sample], sign: f64, tolerance: Vec2) -> Option<Terms> {
    let alongside = collar
        .iter()
        .map(|own| (own.miss(&fit), own))
        .filter(|(miss, _)| miss.x < tolerance.x && sign * miss.y < -tolerance.y);
    let moved = |(miss, own): (Vec2, &Sample)| fit + Terms::ith(0, miss.y / own.facing.sqrt());
    let all = Vec::from_iter(alongside).into_iter().at_most(12).map(moved);
    all.map(|own| (support(collar, &own, tolerance), own)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// On each side it counts from the first plain cell on, and the less the farther out that is. A side counts by the
/// root of its share, so that a base all round beats a wide one on one side.
fn support(samples: &[Sample], coefficients: &Terms, tolerance: Vec2) -> f64 {
    let (mut sums, mut starts, mut areas) = ([Vec2::zeros(); SECTORS], [None; SECTORS], [0.0; SECTORS]);
    for own in samples {
        let (plainness, start) = (own.plainness(coefficients, tolerance), &mut starts[own.sector]);
        *start = start.or((plainness > 0.5).then_some(own.distance));
        areas[own.sector] += own.weight();
        if let Some(start) = *start {
            let weight = own.weight() * if own.facing < SIDE.0 { SIDE.1 } else { 1.0 };
            sums[own.sector] += Vec2::new(plainness * (-FAR_OUT * start).exp(), 1.0) * weight;
        }
    }
    let shares = sums.iter().zip(areas).map(|(sum, area)| (sum.x / sum.y.max(f64::MIN_POSITIVE) * area).sqrt());
    (shares.sum::<f64>() / areas.iter().map(|area| area.sqrt()).sum::<f64>()).powi(2)
}

/// A slope counts as the height that it gains over the `lever`.
fn fitted<'a>(samples: impl Iterator<Item = (&'a Sample, f64)>, degree: usize, lever: f64) -> Option<Terms> {
    match degree {
        1 => fitted_with::<3>(samples, degree, lever),
        2 => fitted_with::<6>(samples, degree, lever),
        _ => fitted_with::<QUARTIC>(samples, degree, lever),
    }
}

fn fitted_with<'a, const N: usize>(
    samples: impl Iterator<Item = (&'a Sample, f64)>,
    degree: usize,
    lever: f64,
) -> Option<Terms> {
    let (mut normal, mut right, mut total) = (SMatrix::<f64, N, N>::zeros(), SVector::<f64, N>::zeros(), 0.0);
    let mut steepness = 0.0;
    for (sample, weight) in samples.filter(|(own, weight)| *weight > 1e-3 * own.weight()) {
        for (row, share) in [1.0, lever * lever, lever * lever].into_iter().enumerate() {
            let terms = sample.terms[row].fixed_rows::<N>(0).into_owned();
            normal += terms * (terms * (weight * share)).transpose();
            right += terms * (weight * share * sample.values[row]);
        }
        (total, steepness) = (total + weight, steepness + weight * sample.values.yz().norm());
    }
    let prior = Prior { degree, slope: steepness / total };
    let solved = (normal + prior.stiffness::<N>(0.08 * lever) * total).cholesky()?.solve(&right);
    Some(Terms::from_fn(|term, _| if term < N { solved[term] } else { 0.0 }))
}
