//! B-splines across a feature, with as many control points (λ) as its section calls for.

use nalgebra::{DMatrix, DVector};

use super::fitting::Fit;
use crate::feature::{Form, Morphology, Profile};
use crate::geometry::{Basis, Vec2};

/// A miss below this fraction of the height needs no further control point.
const NEGLIGIBLE: f64 = 0.003;
/// What a control point adds to the logarithm of the squared misfit.
const PRICE_OF_A_POINT: f64 = 0.12;

/// The control values that fit `points`, each a parameter and a height, and what they cost. `held` ones stay at zero.
fn fitted(basis: &Basis, points: &[Vec2], held: &[usize], height: f64) -> Option<(DVector<f64>, f64)> {
    let mut rows = DMatrix::zeros(points.len(), basis.count());
    for (row, point) in points.iter().enumerate() {
        let at = basis.at(point.x);
        at.points
            .iter()
            .zip(at.weights)
            .filter(|(k, _)| !held.contains(k))
            .for_each(|(&k, weight)| rows[(row, k)] += weight);
    }
    let heights = DVector::from_iterator(points.len(), points.iter().map(|point| point.y));
    let normal = rows.transpose() * &rows + DMatrix::identity(basis.count(), basis.count()) * 0.01;
    let controls = normal.cholesky()?.solve(&(rows.transpose() * &heights));
    let squares = (heights - rows * &controls).norm_squared() / points.len().max(1) as f64;
    Some((controls, (squares + (NEGLIGIBLE * height).powi(2)).ln() + PRICE_OF_A_POINT * basis.count() as f64))
}

/// Evenly spaced `heights` without their noise.
pub fn smoothed(heights: &[f64], control_points: Option<usize>) -> Option<Vec<f64>> {
    let place = |k: usize| k as f64 / (heights.len() - 1) as f64;
    let points: Vec<Vec2> =
        heights.iter().enumerate().filter(|(_, z)| z.is_finite()).map(|(k, &z)| Vec2::new(place(k), z)).collect();
    let height = points.iter().map(|point| (point.y - points[0].y).abs()).fold(0.0, f64::max);
    let bases = control_points.map_or(5..=21, |count| count..=count).map(|count| Basis::uniform(count, false));
    let fits = bases.filter_map(|basis| Some((fitted(&basis, &points, &[], height)?, basis)));
    let ((controls, _), basis) = fits.min_by(|a, b| a.0.1.total_cmp(&b.0.1))?;
    let value =
        |k: usize| (0..4).map(|j| (basis.at(place(k)), j)).map(|(at, j)| controls[at.points[j]] * at.weights[j]).sum();
    Some((0..heights.len()).map(value).collect())
}

impl Fit {
    /// Takes what its type does not explain into its profile. Returns how, and the profile's number of control points.
    pub fn refine(&mut self, at_least: Option<usize>) -> (Morphology, usize) {
        let unit = self.feature_type.unit_form(&self.values);
        let misses = self.misses.iter().filter(|miss| miss.x.abs() < 1.0 && self.fillet.is_none());
        let points: Vec<Vec2> = misses.map(|miss| Vec2::new(self.profile.parameter(miss.x), miss.y)).collect();
        let nets = (1..=32)
            .map(|pieces| unit.nets[0].refined([1, pieces]))
            .filter(|net| Some(net.columns.count()) >= at_least);
        let fits = nets.take(if at_least.is_some() { 1 } else { 4 }).filter_map(|net| {
            let last = net.columns.count() - 1;
            Some((fitted(&net.columns, &points, &[0, last], 1.0)?, net))
        });
        let Some(((controls, _), mut net)) = fits.min_by(|a, b| a.0.1.total_cmp(&b.0.1)) else {
            return (Morphology::between(&unit, &unit), unit.nets[0].columns.count());
        };
        let peak_of = |row: &[crate::geometry::Vec4]| row.iter().map(|point| point.z / point.w).fold(0.0, f64::max);
        let peak = peak_of(&net.points);
        for row in net.points.chunks_mut(controls.len()) {
            let fraction = peak_of(row) / peak;
            row.iter_mut().zip(&controls).for_each(|(point, offset)| point.z += fraction * offset * point.w);
        }
        self.profile = Profile::of(&net);
        let adapted = Form { nets: vec![net], stacking: None };
        self.height *= adapted.measure().z;
        (Morphology::between(&unit, &adapted), controls.len())
    }
}
