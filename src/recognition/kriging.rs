//! Splitting scattered heights into a sum of random fields whose strengths are learnt from the data.

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{Mat, Side};

use crate::geometry::Vec2;

/// How alike a field is at two places.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    /// Any quadratic.
    Trend,
    /// Smooth to every order, changing over about this distance.
    Smooth(f64),
    /// Wendland's C² function: bumpy, and unrelated beyond this distance.
    Rough(f64),
    /// Unrelated from one place to the next.
    White,
}

impl Kernel {
    /// Calls `each` with the covariance between `place` and every one of `others`.
    #[inline(always)]
    fn against(self, place: Vec2, others: &[Vec2], mut each: impl FnMut(usize, f64)) {
        let squares = others.iter().map(|other| (other - place).norm_squared()).enumerate();
        match self {
            Self::Trend => others.iter().enumerate().for_each(|(k, other)| each(k, (1.0 + other.dot(&place)).powi(2))),
            Self::Smooth(range) => squares.for_each(|(k, square)| each(k, range * range / (range * range + square))),
            Self::Rough(support) => {
                squares.filter(|(_, square)| *square < support * support).for_each(|(k, square)| {
                    let r = square.sqrt() * (1.0 / support);
                    each(k, (1.0 - r).powi(4) * (4.0 * r + 1.0));
                })
            }
            Self::White => {}
        }
    }
}

/// One random field: a kernel, scaled at each place by an envelope.
#[derive(Debug)]
pub struct Field {
    kernel: Kernel,
    pub variance: f64,
    pub envelope: Vec<f64>,
    /// The kernel's lower triangle, column by column. Empty for a white field.
    covariances: Vec<f64>,
}

impl Field {
    pub fn new(kernel: Kernel, variance: f64, places: &[Vec2]) -> Self {
        let mut covariances = Vec::new();
        if !matches!(kernel, Kernel::White) {
            covariances.resize(places.len() * (places.len() + 1) / 2, 0.0);
            let mut start = 0;
            for (column, &place) in places.iter().enumerate() {
                kernel.against(place, &places[column..], |row, covariance| covariances[start + row] = covariance);
                start += places.len() - column;
            }
        }
        Self { kernel, variance, envelope: vec![1.0; places.len()], covariances }
    }

    /// Each column of the lower triangle, from the diagonal down, unless the envelope is zero there.
    fn columns(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let count = self.envelope.len();
        let column = move |j: usize| match self.kernel {
            Kernel::White => (j, &[1.0][..]),
            _ => (j, &self.covariances[j * (2 * count + 1 - j) / 2..][..count - j]),
        };
        (0..count).filter(|&j| self.envelope[j] != 0.0).map(column)
    }

    /// The field's most likely values, given the `weights` of a solved model.
    pub fn estimate(&self, places: &[Vec2], weights: &[f64]) -> Estimate {
        let sources = (0..places.len()).filter(|&k| self.envelope[k] != 0.0);
        let (places, weights) = sources.map(|k| (places[k], self.variance * self.envelope[k] * weights[k])).unzip();
        Estimate { kernel: self.kernel, places, weights }
    }
}

/// A field as a function of place, without its envelope.
#[derive(Debug)]
pub struct Estimate {
    kernel: Kernel,
    places: Vec<Vec2>,
    weights: Vec<f64>,
}

impl Estimate {
    pub fn at(&self, place: Vec2) -> f64 {
        let mut sum = 0.0;
        self.kernel.against(place, &self.places, |k, covariance| sum += covariance * self.weights[k]);
        sum
    }
}

/// The covariance of a sum of fields, factorised.
#[derive(Debug)]
pub struct Covariance(Llt<f64>);

impl Covariance {
    /// `extra` is a further variance for each place.
    pub fn of<'a>(fields: impl IntoIterator<Item = &'a Field>, extra: &[f64]) -> Option<Self> {
        let mut matrix = Mat::zeros(extra.len(), extra.len());
        extra.iter().enumerate().for_each(|(k, variance)| matrix[(k, k)] = *variance);
        for field in fields {
            for (j, column) in field.columns() {
                let scale = field.variance * field.envelope[j];
                let entries = matrix.col_as_slice_mut(j)[j..].iter_mut().zip(column).zip(&field.envelope[j..]);
                entries.for_each(|((entry, covariance), envelope)| *entry += scale * covariance * envelope);
            }
        }
        matrix.llt(Side::Lower).ok().map(Self)
    }

    /// Turns each column into one whose plain squared length is its squared Mahalanobis length.
    pub fn whiten(&self, columns: &mut Mat<f64>) {
        self.0.L().solve_lower_triangular_in_place(columns);
    }

    pub fn solve(&self, values: &[f64]) -> Vec<f64> {
        self.0.solve(faer::ColRef::from_slice(values)).iter().copied().collect()
    }

    pub fn inverse(&self) -> Precision {
        Precision(self.0.inverse())
    }
}

/// The inverse of a covariance.
pub struct Precision(Mat<f64>);

impl Precision {
    pub fn diagonal(&self, place: usize) -> f64 {
        self.0[(place, place)]
    }

    /// The factor by which the data would have `field` stronger: MacKay's fixed-point step towards the
    /// greatest marginal likelihood. `weights` are the solved values.
    pub fn demand_for(&self, field: &Field, weights: &[f64]) -> f64 {
        let (mut observed, mut expected) = (0.0, 0.0);
        for (j, column) in field.columns() {
            let (precisions, envelope, weights) = (&self.0.col_as_slice(j)[j..], &field.envelope[j..], &weights[j..]);
            // Entries below the diagonal stand for two, so the diagonal starts each sum at minus half of itself.
            let diagonal = -0.5 * column[0] * envelope[0];
            let (mut seen, mut due) = (diagonal * weights[0], diagonal * precisions[0]);
            for (((covariance, envelope), weight), precision) in
                column.iter().zip(envelope).zip(weights).zip(precisions)
            {
                seen += covariance * envelope * weight;
                due += covariance * envelope * precision;
            }
            observed += seen * envelope[0] * weights[0];
            expected += due * envelope[0];
        }
        if expected > 0.0 { (observed / expected).max(0.0) } else { 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_learns_the_noise_and_recovers_the_smooth_part() {
        let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(3);
        let places: Vec<Vec2> = (0..300).map(|_| Vec2::from_fn(|_, _| rng.random_range(-1.0..1.0))).collect();
        let truth = |p: Vec2| (2.0 * p.x).sin() * p.y;
        let values: Vec<f64> =
            places.iter().map(|&p| truth(p) + 0.05 * rng.sample::<f64, _>(rand_distr::StandardNormal)).collect();
        let mut fields = [Kernel::Smooth(1.5), Kernel::White].map(|kernel| Field::new(kernel, 1.0, &places));
        let mut weights = Vec::new();
        for _ in 0..10 {
            let covariance = Covariance::of(&fields, &[0.0; 300]).unwrap();
            weights = covariance.solve(&values);
            let precision = covariance.inverse();
            fields.iter_mut().for_each(|field| field.variance *= precision.demand_for(field, &weights));
        }
        assert!((fields[1].variance.sqrt() / 0.05 - 1.0).abs() < 0.1);
        let place = Vec2::new(0.4, -0.5);
        assert!((fields[0].estimate(&places, &weights).at(place) - truth(place)).abs() < 0.03);
    }
}
