//! Splitting scattered heights into a sum of random fields whose strengths are learnt from the data.

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{Mat, Side};
use rayon::prelude::*;

use super::simd::{sum, widened};
use crate::geometry::Vec2;

/// In square radii, below what any scan resolves.
pub const LEAST_VARIANCE: f64 = 1e-11;
/// Above any relief.
const GREATEST_VARIANCE: f64 = 1.0;

/// The length and the width of a streak, in radii.
const STREAK: (f64, f64) = (6.0, 0.7);

/// How alike a field is at two places.
#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    /// Any quadratic.
    Trend,
    /// Smooth to every order, changing over about this distance.
    Smooth(f64),
    /// Wendland's C² function: bumpy, and unrelated beyond this distance.
    Rough(f64),
    /// The same, but drawn out along a direction, as the flutes of a bottle or the facets of a can are.
    Streaked(Vec2),
    /// Unrelated from one place to the next.
    White,
}

impl Kernel {
    #[inline(always)]
    fn between(self, a: Vec2, [x, y]: [f64; 2]) -> f64 {
        let square = (a.x - x) * (a.x - x) + (a.y - y) * (a.y - y);
        match self {
            Self::Trend => (1.0 + a.x * x + a.y * y).powi(2),
            Self::Smooth(range) => range * range / (range * range + square),
            Self::Rough(support) => wendland(square.sqrt() * (1.0 / support)),
            Self::Streaked(way) => {
                let (dx, dy) = (a.x - x, a.y - y);
                let (along, across) =
                    ((dx * way.x + dy * way.y) * (1.0 / STREAK.0), (dx * way.y - dy * way.x) * (1.0 / STREAK.1));
                wendland((along * along + across * across).sqrt())
            }
            Self::White => 0.0,
        }
    }
}

/// Compiles `$work` once for each kind of kernel, so that its loop has no branch and is vectorised.
macro_rules! with_kernel {
    ($kernel:expr, |$own:ident| $work:expr) => {
        with_kernel!($kernel, $own, $work, Trend, Smooth(range), Rough(support), Streaked(way), White)
    };
    ($kernel:expr, $own:ident, $work:expr, $($kind:ident $(($size:ident))?),+) => {
        widened(
            #[inline(always)]
            || match $kernel {
                $(Kernel::$kind $(($size))? => {
                    let $own = Kernel::$kind $(($size))?;
                    $work
                })+
            },
        )
    };
}

#[inline(always)]
fn wendland(distance: f64) -> f64 {
    let left = (1.0 - distance).max(0.0);
    left.powi(4) * (5.0 - 4.0 * left)
}

/// One random field: a kernel, scaled at each place by an envelope.
#[derive(Debug)]
pub struct Field {
    pub kernel: Kernel,
    pub variance: f64,
    pub envelope: Vec<f64>,
    /// The kernel's lower triangle, column by column. Empty for a white field.
    covariances: Vec<f64>,
}

impl Field {
    pub fn new(kernel: Kernel, variance: f64, places: &[Vec2]) -> Self {
        let mut covariances = Vec::new();
        if !matches!(kernel, Kernel::White) {
            covariances.reserve(places.len() * (places.len() + 1) / 2);
            let (xs, ys): (Vec<f64>, Vec<f64>) = places.iter().map(|place| (place.x, place.y)).unzip();
            for (column, &place) in places.iter().enumerate() {
                let others = xs[column..].iter().zip(&ys[column..]);
                with_kernel!(kernel, |own| covariances.extend(others.map(|(&x, &y)| own.between(place, [x, y]))));
            }
        }
        Self { kernel, variance, envelope: vec![1.0; places.len()], covariances }
    }

    /// A column of the lower triangle, from the diagonal down, unless the field is zero there.
    fn column(&self, j: usize) -> Option<&[f64]> {
        let count = self.envelope.len();
        (self.variance > 0.0 && self.envelope[j] != 0.0).then(|| match self.kernel {
            Kernel::White => &[1.0][..],
            _ => &self.covariances[j * (2 * count + 1 - j) / 2..][..count - j],
        })
    }

    /// The field's most likely values, given the `weights` of a solved model.
    pub fn estimate(&self, places: &[Vec2], weights: &[f64]) -> Estimate {
        let sources = (0..places.len()).filter(|&k| self.envelope[k] != 0.0);
        let (mut columns, scale) = ([const { Vec::new() }; 3], self.variance);
        for k in sources.filter(|_| scale > 0.0) {
            (0..3)
                .for_each(|column| columns[column].push(places[k].push(scale * self.envelope[k] * weights[k])[column]));
        }
        Estimate { kernel: self.kernel, columns }
    }
}

/// A field as a function of place, without its envelope.
#[derive(Debug)]
pub struct Estimate {
    kernel: Kernel,
    /// The x, y and weight of each source.
    columns: [Vec<f64>; 3],
}

impl Estimate {
    pub fn at(&self, place: Vec2) -> f64 {
        let columns = [&self.columns[0][..], &self.columns[1], &self.columns[2]];
        with_kernel!(self.kernel, |own| sum(columns, |[x, y, weight]| weight * own.between(place, [x, y])))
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
        let fields = Vec::from_iter(fields);
        // Column by column, so that each stays in the cache while all fields add to it.
        for j in 0..extra.len() {
            let sums = &mut matrix.col_as_slice_mut(j)[j..];
            for (field, column) in fields.iter().filter_map(|field| Some((field, field.column(j)?))) {
                let scale = field.variance * field.envelope[j];
                let entries = sums.iter_mut().zip(column).zip(&field.envelope[j..]);
                widened(
                    #[inline(always)]
                    || entries.for_each(|((entry, covariance), envelope)| *entry += scale * covariance * envelope),
                );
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

    /// The logarithm of how likely `values` are, up to a constant.
    pub fn likelihood(&self, values: &[f64]) -> f64 {
        let squared_length: f64 = self.solve(values).iter().zip(values).map(|(weight, value)| weight * value).sum();
        -0.5 * squared_length - self.0.L().diagonal().column_vector().iter().map(|entry| entry.ln()).sum::<f64>()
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
        for (j, column) in (0..weights.len()).filter_map(|j| Some((j, field.column(j)?))) {
            let (precisions, envelope, weights) = (&self.0.col_as_slice(j)[j..], &field.envelope[j..], &weights[j..]);
            let count = column.len();
            // Entries below the diagonal stand for two, so half of the diagonal's is taken off.
            let against = |values: &[f64]| {
                let whole = widened(
                    #[inline(always)]
                    || sum([column, &envelope[..count], &values[..count]], |[a, b, c]| a * b * c),
                );
                whole - 0.5 * column[0] * envelope[0] * values[0]
            };
            observed += against(weights) * envelope[0] * weights[0];
            expected += against(precisions) * envelope[0];
        }
        if expected > 0.0 { (observed / expected).max(0.0) } else { 1.0 }
    }
}

/// Moves each field's variance towards what the data ask for. Those that were turned off stay off, and a trend stays free.
pub fn learn(fields: &mut [Field], precision: &Precision, weights: &[f64]) {
    let is_learnt = |field: &&mut Field| field.variance > 0.0 && !matches!(field.kernel, Kernel::Trend);
    fields.par_iter_mut().filter(is_learnt).for_each(|field| {
        // The plain step is slow to let an absent field go, so it is lengthened.
        let demand = precision.demand_for(field, weights).powf(1.4).clamp(0.02, 20.0);
        field.variance = (field.variance * demand).clamp(LEAST_VARIANCE, GREATEST_VARIANCE);
    });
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
