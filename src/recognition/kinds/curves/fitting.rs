//! Which type of profile a cross-section shows, and where it ends.

use std::sync::Arc;

use nalgebra::{Matrix4, Vector4};

use super::section::CrossSection;
use crate::feature::{FeatureType, Fillet, Profile, Sides, Unit};
use crate::geometry::{Vec2, Vec3};
use crate::recognition::search::population::{Individual, Problem};
use crate::recognition::search::powell::Powell;

/// What a shape parameter adds to the logarithm of the squared misfit.
const GENE_PENALTY: f64 = 0.2;
/// Misfits below this fraction of the relief are all alike.
const NEGLIGIBLE: f64 = 0.006;
/// How much the base is kept from bending, which it could do in place of the profile.
const STIFFNESS: f64 = 0.002;
/// The same between neighbours, whose slopes would pass for a bend.
const STIFFNESS_IN_A_CROWD: f64 = 10.0;
/// The chords of a mesh blur a profile as the mean of three points does that lie this many edges apart.
const BLUR: f64 = 0.5;

/// A type's profile on a section, in the mesh's units.
#[derive(Clone, Debug)]
pub struct Fit {
    pub feature_type: Arc<FeatureType>,
    pub values: Vec<f64>,
    pub profile: Profile,
    pub fillet: Option<Fillet>,
    /// How far to the left its middle lies, and whether it faces the other way.
    pub centre: f64,
    pub is_flipped: bool,
    pub half_width: f64,
    pub height: f64,
    /// How far to either side the section was used.
    pub window: f64,
    pub misfit: f64,
    /// The fraction of the section's relief that it explains.
    pub explained: f64,
    /// In half-widths across it, and in heights.
    pub misses: Vec<Vec2>,
    pub cost: f64,
}

fn sides(feature_type: &FeatureType) -> Sides {
    feature_type.definition().sides.unwrap_or_default()
}

/// Whether a profile is back on one base on both sides.
pub fn is_rib_or_groove(feature_type: &FeatureType) -> bool {
    !feature_type.is_fillet() && sides(feature_type) == Sides::Flush
}

impl Fit {
    /// The best that one type does within `window` of the middle of a section.
    pub fn of(feature_type: &Arc<FeatureType>, section: &CrossSection, window: f64) -> Option<Self> {
        let within = section.points().filter(|point| point.x.abs() < 1.001 * window);
        let points: Vec<Vec2> = within.map(|point| point / window).collect();
        let is_spanned = points.len() >= 12 && points[0].x < -0.9 && points[points.len() - 1].x > 0.9;
        let blur = (BLUR * section.coarseness / window).min(0.15);
        let stiffness = if section.is_crowded { STIFFNESS_IN_A_CROWD } else { STIFFNESS };
        let flips = [false, true]
            .into_iter()
            .take(1 + usize::from(sides(feature_type) == Sides::Stepped))
            .filter(|_| is_spanned);
        // A CAD mesh has its edges where the profile bends, however long they are.
        let trials = flips.flat_map(|is_flipped| [(is_flipped, blur), (is_flipped, 0.0)]);
        let fitting =
            |(is_flipped, blur)| Fitting { blur, stiffness, ..Fitting::new(feature_type, &points, is_flipped) };
        trials.filter_map(|trial| fitting(trial).best(window)).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    pub fn is_flush(&self) -> bool {
        self.fillet.is_none() && sides(&self.feature_type) == Sides::Flush
    }

    /// How far to the left the line lies that is best followed: the middle, or a step's wall.
    pub fn landmark(&self) -> f64 {
        let wall = if sides(&self.feature_type) == Sides::Stepped { 0.5 * (self.profile.peak() - 1.0) } else { 0.0 };
        self.centre + wall * self.half_width * if self.is_flipped { -1.0 } else { 1.0 }
    }

    /// Its fraction of the height, so many half-widths across and beyond an end.
    pub fn relief(&self, across: f64, beyond: f64) -> f64 {
        self.fillet.map_or_else(|| self.profile.capped(across, beyond), |fillet| fillet.height(across))
    }

    /// How its base departs from one smooth surface, in the same terms.
    pub fn base(&self) -> impl Fn(f64) -> f64 + use<> {
        let (fillet, base) = (self.fillet, self.feature_type.base_across(&self.profile));
        move |across: f64| {
            fillet
                .map_or_else(|| base(across), |fillet| fillet.slope * fillet.size().0 / fillet.size().1 * across.abs())
        }
    }
}

/// One type on one window, whose ends are at ±1. The genes are the centre, the half-width and the shape parameters.
struct Fitting<'a> {
    feature_type: &'a Arc<FeatureType>,
    points: &'a [Vec2],
    blur: f64,
    stiffness: f64,
    is_flipped: bool,
    /// The places of the shape parameters among the type's.
    shape: Vec<usize>,
    bounds: Vec<(f64, f64)>,
}

impl<'a> Fitting<'a> {
    fn new(feature_type: &'a Arc<FeatureType>, points: &'a [Vec2], is_flipped: bool) -> Self {
        let is_free = |index: &usize| {
            let parameter = &feature_type.parameters()[*index];
            parameter.unit != Unit::Length && feature_type.relation(&parameter.name).is_none()
        };
        let shape: Vec<usize> = (0..feature_type.parameters().len()).filter(is_free).collect();
        let widest = if feature_type.is_fillet() || sides(feature_type) != Sides::Flush { 0.85 } else { 1.0 };
        let bounds = [(-0.65, 0.65), (0.08, widest)]
            .into_iter()
            .chain(shape.iter().filter_map(|&index| feature_type.parameters()[index].range));
        Self { feature_type, points, blur: 0.0, stiffness: 0.0, is_flipped, bounds: bounds.collect(), shape }
    }

    fn best(&self, window: f64) -> Option<Fit> {
        let start = |centre: i32, half_width: f64| {
            let shape = self.shape.iter().map(|&index| self.feature_type.parameters()[index].default);
            let mut start =
                Individual::new(0, [0.08 * f64::from(centre), half_width].into_iter().chain(shape).collect());
            self.evaluate(&mut start, &mut ());
            start
        };
        let starts = [0.12, 0.2, 0.3, 0.42, 0.56, 0.7, 0.85]
            .into_iter()
            .flat_map(|half_width| (-7..=7).map(move |k| start(k, half_width)));
        let (mut best, mut descent) =
            (starts.min_by(|a, b| a.cost.total_cmp(&b.cost))?, Powell::new(self.bounds.len()));
        (0..4).for_each(|_| descent.sweep(&mut best, self, &mut ()));
        self.fitted(&best.genes, window)
            .filter(|fit| fit.height.is_normal() && self.feature_type.breach(&fit.values).is_none())
    }

    fn fitted(&self, genes: &[f64], window: f64) -> Option<Fit> {
        let (feature_type, centre, half_width) = (self.feature_type, genes[0], genes[1]);
        let mut values = feature_type.defaults();
        feature_type
            .scale_lengths(&mut values, 2.0 * half_width * window / feature_type.size(&feature_type.defaults()).y);
        self.shape.iter().zip(&genes[2..]).for_each(|(&index, &gene)| values[index] = gene);
        feature_type.settle(&mut values);
        let (profile, fillet) =
            (feature_type.profile(&values, None), feature_type.is_fillet().then_some(Fillet { slope: 0.7 }));
        let mut fit = Fit {
            feature_type: feature_type.clone(),
            values,
            profile,
            fillet,
            centre: centre * window,
            is_flipped: self.is_flipped,
            half_width: half_width * window,
            height: 0.0,
            window,
            misfit: 0.0,
            explained: 0.0,
            misses: Vec::new(),
            cost: 0.0,
        };
        let across = |point: &Vec2| (point.x - centre) / half_width * if self.is_flipped { -1.0 } else { 1.0 };
        let (mut height, mut squares, mut relief) = (0.0, 0.0, 0.0);
        // A fillet's shape depends a little on the angle of its faces, which its height gives.
        for _ in 0..if fillet.is_some() { 3 } else { 1 } {
            let base = fit.base();
            let blurred = |across: f64| {
                let around = [-1.0, 0.0, 1.0].map(|side| across + side * self.blur / half_width);
                around.into_iter().map(|across| fit.relief(across, 0.0) + base(across)).sum::<f64>() / 3.0
            };
            let shapes: Vec<f64> = self.points.iter().map(across).map(blurred).collect();
            let misses;
            Regression { multiple: height, misses, squares, relief } = regressed(self.points, &shapes, self.stiffness)?;
            fit.misses =
                self.points.iter().zip(misses).map(|(point, miss)| Vec2::new(across(point), miss / height)).collect();
            if let Some(fillet) = &mut fit.fillet {
                fillet.slope =
                    (height / half_width * fillet.slope * fillet.size().0 / fillet.size().1).clamp(-3.0, 3.0);
                height = half_width * fillet.size().1 / fillet.size().0;
            }
        }
        (fit.height, fit.misfit, fit.explained) =
            (height * window, squares.sqrt() * window, 1.0 - (squares / relief).sqrt());
        feature_type.set_size(&mut fit.values, Vec3::new(window, 2.0 * fit.half_width, fit.height));
        if let Some((fillet, radius)) = fit.fillet.zip(feature_type.position_of("radius")) {
            fit.values[radius] = fit.half_width / fillet.size().0;
        }
        feature_type.settle(&mut fit.values);

        let (rim, landmark) = (centre.abs() + half_width, fit.landmark() / window);
        // Nothing in the section says how wide the blend of a step or a crease is, nor which side of a step is the base.
        let habit = if sides(feature_type) == Sides::Flush { 0.0 } else { 2.0 * (rim - 0.8).powi(2) };
        let is_odd = sides(feature_type) == Sides::Stepped && height < 0.0;
        let prices = GENE_PENALTY * self.shape.len() as f64 + habit + 0.1 * f64::from(is_odd);
        fit.cost = (squares + NEGLIGIBLE.powi(2) * 8.0 * relief).ln()
            + prices
            + landmark.powi(2)
            + 100.0 * (rim - 1.0).max(0.0).powi(2);
        fit.cost.is_finite().then_some(fit)
    }
}

struct Regression {
    multiple: f64,
    misses: Vec<f64>,
    /// The mean square of the misses, and that of the points about a straight line.
    squares: f64,
    relief: f64,
}

/// The multiple of `shapes` that fits `points` best on a parabola.
fn regressed(points: &[Vec2], shapes: &[f64], stiffness: f64) -> Option<Regression> {
    let rows = || {
        points.iter().zip(shapes).map(|(point, &shape)| (Vector4::new(1.0, point.x, point.x * point.x, shape), point.y))
    };
    let (mut normal, mut right, count) = (Matrix4::zeros(), Vector4::zeros(), points.len() as f64);
    rows().for_each(|(row, height)| (normal, right) = (normal + row * row.transpose(), right + row * height));
    let line = normal.fixed_view::<2, 2>(0, 0).into_owned().cholesky()?.solve(&right.xy());
    normal[(2, 2)] += stiffness * count;
    let solved = normal.cholesky()?.solve(&right);
    let misses: Vec<f64> = rows().map(|(row, height)| height - row.dot(&solved)).collect();
    let squares = misses.iter().map(|miss| miss * miss).sum::<f64>() / count;
    let relief = rows().map(|(row, height)| (height - row.xy().dot(&line)).powi(2)).sum::<f64>() / count;
    Some(Regression { multiple: solved.w, misses, squares, relief })
}

impl Problem for Fitting<'_> {
    type Scratch = ();

    fn mutate(&self, individual: &mut Individual, gene: usize, amount: f64) {
        let (low, high) = self.bounds[gene];
        individual.genes[gene] =
            (individual.genes[gene] + amount * (high - low) * if gene < 2 { 0.3 } else { 1.0 }).clamp(low, high);
    }

    fn evaluate(&self, individual: &mut Individual, (): &mut ()) {
        individual.cost = self.fitted(&individual.genes, 1.0).map_or(f64::MAX, |fit| fit.cost);
    }
}
