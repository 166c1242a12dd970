//! Polynomials over the patch's plane, and how large their terms are expected to be.

use nalgebra::{SMatrix, SVector};

use crate::geometry::Vec2;

/// The numbers of terms up to degree four and six.
pub const QUARTIC: usize = 15;
pub const SEXTIC: usize = 28;

/// The powers of x and y, by rising degree.
pub const POWERS: [(usize, usize); SEXTIC] = {
    let (mut powers, mut term) = ([(0, 0); SEXTIC], 1);
    while term < SEXTIC {
        let (i, j) = powers[term - 1];
        powers[term] = if i == 0 { (j + 1, 0) } else { (i - 1, j + 1) };
        term += 1;
    }
    powers
};

/// For each degree, the usual size of a term in radii: on a flat base, and more for each unit of slope at the rim.
/// Without this, a polynomial fitted to a narrow margin would swing freely in the middle.
const USUAL_SIZE: [(f64, f64); 7] =
    [(1.0, 0.0), (1.0, 0.0), (0.15, 0.5), (0.03, 0.25), (0.015, 0.25), (0.003, 0.12), (0.002, 0.12)];

/// A fit's errors are far from independent: they count as this many samples, however many there are.
const INDEPENDENT_SAMPLES: f64 = 40.0;

pub fn powers(t: f64) -> [f64; 7] {
    let square = t * t;
    [1.0, t, square, square * t, square * square, square * square * t, square * square * square]
}

pub fn terms<const N: usize>(place: Vec2) -> SVector<f64, N> {
    let (x, y) = (powers(place.x), powers(place.y));
    SVector::from_fn(|term, _| x[POWERS[term].0] * y[POWERS[term].1])
}

/// What is expected of a base.
#[derive(Clone, Copy, Debug)]
pub struct Prior {
    /// It has no terms above this.
    pub degree: usize,
    /// Its typical slope at the rim.
    pub slope: f64,
}

impl Prior {
    /// What to add to a normal matrix whose weights sum to one, if the fit is expected to miss by `error`.
    pub fn stiffness<const N: usize>(self, error: f64) -> SMatrix<f64, N, N> {
        let stiffness = |term: usize| {
            let degree = POWERS[term].0 + POWERS[term].1;
            let usual = USUAL_SIZE[degree].0 + USUAL_SIZE[degree].1 * self.slope;
            if degree > self.degree { 1e12 } else { (error / usual).powi(2) / INDEPENDENT_SAMPLES + 1e-12 }
        };
        SMatrix::from_diagonal(&SVector::from_fn(|term, _| stiffness(term)))
    }
}
