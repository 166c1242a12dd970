//! The relief on a coarse grid, with any smooth base projected out: what the fitness compares with.

use nalgebra::{DMatrix, DVector, SMatrix};

use crate::geometry::{Aabb2, Grid, Vec2, area_vector, blend, corners};
use crate::model::Pose;
use crate::recognition::base::height_samples::HeightSamples;
use crate::recognition::base::local_patch::principal_axes;
use crate::recognition::numeric::polynomial::{SEXTIC, terms};
use crate::recognition::numeric::simd::{dot, sum, widened};

type Terms = nalgebra::SVector<f64, SEXTIC>;

/// Relief counts as raised from this fraction of its peak.
pub const RAISED: f64 = 0.3;

/// Enough to tell the types apart; the later stages look at the vertices themselves.
const NODES: usize = 1000;

/// For fields `a` and `b` on the grid, the product `Σ weight·a·b − base_part(a)·base_part(b)` is what
/// remains of theirs once the best base has been taken from each. So the base needs no genes.
#[derive(Debug)]
pub struct Target {
    pub grid: Grid,
    /// They sum to one.
    pub weights: Vec<f64>,
    pub insets: Vec<f64>,
    relief: Vec<f64>,
    base_terms: Vec<Terms>,
    base_from_part: SMatrix<f64, SEXTIC, SEXTIC>,
    /// The weighted relief without its best base.
    pub remainder: Vec<f64>,
    /// The mean square misfit of a base with no feature.
    pub energy: f64,
}

impl Target {
    pub fn new(height_samples: &HeightSamples) -> Self {
        // The less of the margin lies within the selection, the more of the collar is needed: enough for a band of 0.15
        // radii, and always a little.
        let outer = (height_samples.margin.inner - 0.15).min(-0.03).max(height_samples.margin.outer);
        let grid = Grid::covering(height_samples.patch.bounds().grown(-outer), NODES);
        let insets =
            || (0..grid.len()).map(|cell| height_samples.patch.inset_at(grid.node(cell))).collect::<Vec<f64>>();
        let (insets, (relief, mut weights)) = rayon::join(insets, || draw_relief(height_samples, &grid));
        weights.iter_mut().zip(&insets).filter(|(_, inset)| **inset < outer).for_each(|(weight, _)| *weight = 0.0);
        let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        weights.iter_mut().for_each(|weight| *weight /= total);

        // A type seldom fits closer than a tenth of the relief, so the base is not asked to either.
        let typical = relief.iter().zip(&weights).map(|(z, weight)| weight * z * z).sum::<f64>().sqrt();
        let mut normal = height_samples.prior().stiffness::<SEXTIC>((0.1 * typical).max(height_samples.roughness));
        let all_terms: Vec<Terms> = (0..grid.len()).map(|cell| terms(grid.node(cell)) * weights[cell].sqrt()).collect();
        let all_terms = faer::Mat::from_fn(SEXTIC, grid.len(), |term, cell| all_terms[cell][term]);
        let products = &all_terms * all_terms.transpose();
        normal += SMatrix::<f64, SEXTIC, SEXTIC>::from_fn(|a, b| products[(a, b)]);
        let whiten = normal.cholesky().and_then(|factor| factor.l().try_inverse()).unwrap_or_else(SMatrix::zeros);
        let whitened = faer::Mat::from_fn(SEXTIC, SEXTIC, |a, b| whiten[(a, b)]) * all_terms;
        let base_terms = (0..grid.len())
            .map(|cell| Terms::from_column_slice(whitened.col_as_slice(cell)) * weights[cell].sqrt())
            .collect();

        let base_from_part = whiten.transpose();
        let mut target =
            Self { grid, weights, insets, relief, base_terms, base_from_part, remainder: Vec::new(), energy: 0.0 };
        let part = target.base_part(&target.relief);
        target.remainder =
            (0..grid.len()).map(|k| target.weights[k] * target.relief[k] - target.base_terms[k].dot(&part)).collect();
        target.energy = dot(&target.remainder, &target.relief).max(1e-14);
        target
    }

    pub fn base_part(&self, field: &[f64]) -> Terms {
        widened(
            #[inline(always)]
            || {
                let mut part = [0.0; SEXTIC];
                for (value, terms) in field.iter().zip(&self.base_terms).filter(|(value, _)| **value != 0.0) {
                    part.iter_mut().zip(terms.as_slice()).for_each(|(sum, term)| *sum += term * value);
                }
                part.into()
            },
        )
    }

    pub fn weighted_dot(&self, a: &[f64], b: &[f64]) -> f64 {
        widened(
            #[inline(always)]
            || sum([&self.weights, a, b], |[weight, a, b]| weight * a * b),
        )
    }

    /// The least-squares equations for a step from a relief of `field`, which the genes change by `slopes`.
    pub fn normal_equations(&self, slopes: &[Vec<f64>], field: &[f64]) -> (DMatrix<f64>, DVector<f64>) {
        let parts: Vec<Terms> = slopes.iter().map(|slope| self.base_part(slope)).collect();
        let (mut normal, own_part) = (DMatrix::zeros(slopes.len(), slopes.len()), self.base_part(field));
        for (a, b) in (0..slopes.len()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            normal[(a, b)] = self.weighted_dot(&slopes[a], &slopes[b]) - parts[a].dot(&parts[b]);
            normal[(b, a)] = normal[(a, b)];
        }
        let descent = |a: usize, _| {
            dot(&slopes[a], &self.remainder) - self.weighted_dot(&slopes[a], field) + parts[a].dot(&own_part)
        };
        (normal, DVector::from_fn(slopes.len(), descent))
    }

    /// What `field` and its best base leave of the relief, fading out where the nodes are of little weight.
    pub fn misfit(&self, field: &[f64]) -> Vec<f64> {
        let (base, heaviest) =
            (self.base_beneath(field), self.weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max));
        let miss = |k: usize| {
            (self.relief[k] - field[k] - base(self.grid.node(k))) * (2.0 * self.weights[k] / heaviest).min(1.0)
        };
        (0..self.grid.len()).map(miss).collect()
    }

    /// The base that goes best with a feature whose relief is `field`.
    pub fn base_beneath(&self, field: &[f64]) -> impl Fn(Vec2) -> f64 + use<> {
        let coefficients = self.base_from_part * (self.base_part(&self.relief) - self.base_part(field));
        move |place| coefficients.dot(&terms::<SEXTIC>(place))
    }

    /// A first guess from the moments of the relief: the pose, length and width of its raised part.
    pub fn moments(&self) -> (Pose, Vec2) {
        let heaviest = self.weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let mut strength: Vec<f64> =
            self.relief.iter().zip(&self.weights).map(|(z, w)| z * (4.0 * w / heaviest).min(1.0)).collect();
        self.grid.blur(&mut strength, 1);
        let threshold = RAISED * strength.iter().fold(0.0, |most, z| z.abs().max(most));
        let raised = (0..strength.len()).filter(|&cell| strength[cell].abs() >= threshold);
        extent_of(&raised.map(|cell| self.grid.node(cell)).collect::<Vec<_>>(), self.grid.spacing)
    }
}

/// The pose, length and width of the part of a grid that has these `nodes`.
pub fn extent_of(nodes: &[Vec2], spacing: f64) -> (Pose, Vec2) {
    let raised = nodes.iter().map(|&node| (node, 1.0));
    let (angle, centre) = principal_axes(raised.clone());
    let at = |angle: f64| {
        let turned = Pose { shift: centre, turn: angle.to_degrees() };
        let feature_from_chart = turned.feature_from_chart();
        (turned, Aabb2::of(raised.clone().map(|(node, _)| feature_from_chart(node.push(0.0)).xy())))
    };
    // Where neither axis is much longer, the moments say little, and the snuggest box says more.
    let boxes = (0..18).map(|k| at(angle + f64::from(5 * k).to_radians()));
    let area = |(_, extent): &(Pose, Aabb2)| extent.size().product();
    let snuggest =
        boxes.min_by(|a, b| area(a).total_cmp(&area(b))).filter(|snuggest| area(snuggest) < 0.93 * area(&at(angle)));
    let (turned, extent) = snuggest.unwrap_or_else(|| at(angle));
    let pose = Pose { shift: turned.chart_from_feature()(extent.centre().push(0.0)).xy(), ..turned };
    (pose, extent.size().add_scalar(0.7 * spacing))
}

/// The relief at each node, and its weight. On a steep wall a small miss sideways is a large one
/// in height, so the weight falls with the slope.
fn draw_relief(height_samples: &HeightSamples, grid: &Grid) -> (Vec<f64>, Vec<f64>) {
    let (mut relief, mut weights) = (vec![0.0; grid.len()], vec![f64::from(height_samples.has_base()); grid.len()]);
    let mut drawn = vec![false; grid.len()];
    for &triangle in height_samples
        .patch
        .surface
        .triangles
        .iter()
        .filter(|corners| height_samples.has_base() || corners.iter().all(|&v| height_samples.patch.is_seen(v)))
    {
        let flat = corners(&height_samples.flat, triangle);
        grid.draw(flat.map(|corner| grid.in_cells(corner.xy())), |cell, fractions| {
            let (height, facing) = (blend(flat.map(|corner| corner.z), fractions), area_vector(flat).normalize().z);
            if facing > 0.0 && (!drawn[cell] || height > relief[cell]) {
                let lies_on_base = height.abs() < 3.0 * height_samples.roughness;
                let trust = if lies_on_base {
                    1.0
                } else {
                    corners(&height_samples.trust, triangle).into_iter().fold(1.0, f64::min)
                };
                (drawn[cell], relief[cell], weights[cell]) = (true, height, trust * facing * facing);
            }
        });
    }
    (relief, weights)
}
