//! From scanned points and the form fitted to them to a feature's scan detail.

use rayon::prelude::*;

use crate::feature::{FeatureType, Form, FormIndex, Morphology};
use crate::geometry::{AtMost, Triangle, Vec3};
use crate::model::{Deviation, Displaced, ScanDetail};

/// Enough points for the finest net.
const FITTED_POINTS: usize = 2500;

/// A feature's scanned vertices in its own space.
#[derive(Clone, Debug)]
pub struct Scanned {
    pub points: Vec<Displaced>,
    /// At each, the height of the texture that stays on the base.
    pub textures: Vec<f64>,
    pub triangles: Vec<Triangle>,
}

impl Scanned {
    /// `form` and the points to adapt it to, both turned to stand above the base.
    pub fn upright(&self, form: Form, height: f64) -> (Form, Vec<Vec3>) {
        let flip = Vec3::new(1.0, 1.0, height.signum());
        let points = self.points.iter().at_most(FITTED_POINTS);
        (form.scaled(flip), points.map(|point| point.tip.component_mul(&flip)).collect())
    }

    /// Ties the points to the `adapted` upright form. `unit` is their unit of length in those of `values`.
    /// Also returns the root mean square of the deviation.
    pub fn tied(&self, feature_type: &FeatureType, values: Vec<f64>, adapted: &Form, unit: f64) -> (ScanDetail, f64) {
        let morphology = Morphology::between(&feature_type.unit_form(&values), adapted);
        let (form, size) = (feature_type.form(&values, Some(&morphology)), feature_type.size(&values));
        let index = FormIndex::new(&form);
        let tie = |point: &Displaced| ScanDetail::tie(&index, size, point.foot * unit, point.tip * unit);
        let ties: Vec<_> = self.points.par_iter().with_min_len(128).map(tie).collect();
        let on_feature = ties.iter().zip(&self.textures).filter(|(tie, _)| !tie.beyond_rim);
        let distances =
            on_feature.map(|(tie, texture)| (tie.misfit.component_mul(&size) + Vec3::z() * *texture * unit).norm());
        let (deviation, squares) =
            (Deviation::of(distances.clone()), Deviation::of(distances.map(|distance| distance * distance)));
        (ScanDetail::new(values, morphology, deviation, ties, self.triangles.clone()), squares.mean.sqrt())
    }
}
