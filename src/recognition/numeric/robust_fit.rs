//! Fitting a polynomial to samples of which some are wild, by iteratively reweighted least squares.

use nalgebra::{SMatrix, SVector};

use super::statistics::robust_scale;

/// `R` measurements at one place, such as a height and its two slopes, of a polynomial with `N` terms.
#[derive(Clone, Copy)]
pub struct Sample<const N: usize, const R: usize = 1> {
    /// What each term gives for each measurement.
    pub terms: [SVector<f64, N>; R],
    pub values: [f64; R],
    pub weight: f64,
}

impl<const N: usize> Sample<N> {
    pub fn new(terms: SVector<f64, N>, value: f64, weight: f64) -> Self {
        Self { terms: [terms], values: [value], weight }
    }
}

impl<const N: usize, const R: usize> Sample<N, R> {
    /// How far it lies above a fit; or with several measurements, how far from it.
    #[inline]
    pub fn miss(&self, coefficients: &SVector<f64, N>) -> f64 {
        let each = SVector::<f64, R>::from_fn(|row, _| self.values[row] - self.terms[row].dot(coefficients));
        if R == 1 { each[0] } else { each.norm() }
    }
}

#[derive(Clone, Copy)]
pub struct Fit<const N: usize> {
    pub coefficients: SVector<f64, N>,
    /// The size of a usual miss.
    pub scale: f64,
}

/// What one use of the fit decides for itself.
pub trait Estimator<const N: usize> {
    /// The scale that the first round is regularised for.
    const FIRST_SCALE: f64 = 0.0;

    /// What is added to the normal matrix, if misses are about `scale` and the weights add up to `total`.
    fn regularisation(&self, scale: f64, total: f64) -> SMatrix<f64, N, N>;

    /// The factor for the weight of a sample that the last round missed by this much.
    fn trust(&self, miss: f64, scale: f64) -> f64;

    fn scale(&self, misses: &[f64]) -> f64 {
        robust_scale(misses.iter().copied())
    }
}

/// One plain weighted fit, or `None` if the samples do not decide it. `regularisation` is given their total weight.
pub fn least_squares<const N: usize, const R: usize>(
    samples: impl Iterator<Item = Sample<N, R>>,
    regularisation: impl FnOnce(f64) -> SMatrix<f64, N, N>,
) -> Option<SVector<f64, N>> {
    let (mut normal, mut right, mut total) = (SMatrix::<f64, N, N>::zeros(), SVector::<f64, N>::zeros(), 0.0);
    for Sample { terms, values, weight } in samples.filter(|sample| sample.weight != 0.0) {
        for (terms, value) in terms.iter().zip(values) {
            normal += terms * (terms * weight).transpose();
            right += terms * (weight * value);
        }
        total += weight;
    }
    Some((normal + regularisation(total)).cholesky()?.solve(&right))
}

/// Ever better fits, one for each round. The first trusts all samples. They end if a round cannot be solved.
pub fn robust_fits<const N: usize, const R: usize, E: Estimator<N>>(
    samples: &[Sample<N, R>],
    estimator: E,
) -> impl Iterator<Item = Fit<N>> {
    let (mut misses, mut scale) = (Vec::new(), E::FIRST_SCALE);
    std::iter::from_fn(move || {
        let reweighted = samples.iter().enumerate().map(|(k, sample)| {
            let trust = misses.get(k).map_or(1.0, |&miss| estimator.trust(miss, scale));
            Sample { weight: sample.weight * trust, ..*sample }
        });
        let coefficients = least_squares(reweighted, |total| estimator.regularisation(scale, total))?;
        misses = samples.iter().map(|sample| sample.miss(&coefficients)).collect();
        scale = estimator.scale(&misses);
        Some(Fit { coefficients, scale })
    })
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix2, Vector2};

    use super::*;
    use crate::recognition::numeric::statistics::trust;

    struct Plain;

    impl Estimator<2> for Plain {
        fn regularisation(&self, _: f64, _: f64) -> Matrix2<f64> {
            Matrix2::zeros()
        }

        fn trust(&self, miss: f64, scale: f64) -> f64 {
            trust(miss, scale)
        }
    }

    #[test]
    fn a_line_is_found_through_a_tenth_of_wild_samples() {
        let wild = |k: u32| if k % 10 == 3 { 50.0 } else { 0.0 };
        let sample = |k: u32| Sample::new(Vector2::new(1.0, f64::from(k)), 2.0 + 0.5 * f64::from(k) + wild(k), 1.0);
        let samples = Vec::from_iter((0..40).map(sample));
        let errors = robust_fits(&samples, Plain).map(|fit| (fit.coefficients - Vector2::new(2.0, 0.5)).norm());
        let errors = Vec::from_iter(errors.take(6));
        assert!(errors[0] > 1.0 && errors[5] < 1e-6, "{errors:?}");
        assert!(robust_fits(&samples[..0], Plain).next().is_none());
    }
}
