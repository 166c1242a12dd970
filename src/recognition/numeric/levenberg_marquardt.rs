//! The Levenberg-Marquardt step, for unknowns that have bounds.

use nalgebra::{DMatrix, DVector};

/// No unknown moves by more than this fraction of its natural range at once, since the equations hold only nearby.
const LONGEST_STEP: f64 = 0.4;
/// This fraction of the mean curvature is damped too, so that an unknown which the data leave open stays where it is.
const LEAST_CURVATURE: f64 = 0.05;

/// A least-squares problem, linearised at some values of its unknowns.
pub struct Linearised<'a> {
    pub values: &'a [f64],
    pub bounds: &'a [(f64, f64)],
    /// The unknowns that may change, each with its natural range. The equations are in those units and in this order.
    pub free: Vec<(usize, f64)>,
    pub normal: DMatrix<f64>,
    pub descent: DVector<f64>,
}

impl Linearised<'_> {
    /// Tries a step with each of `dampings` in turn, and returns what `accept` makes of the first that it takes.
    /// A step may end beyond the bounds.
    pub fn improve<T>(&self, dampings: &[f64], accept: impl FnMut(Vec<f64>) -> Option<T>) -> Option<T> {
        dampings.iter().map(|&damping| self.stepped(damping)).find_map(accept)
    }

    fn stepped(&self, damping: f64) -> Vec<f64> {
        let (mut matrix, mut descent) = (self.normal.clone(), self.descent.clone());
        let typical = self.normal.trace() / self.free.len() as f64 + f64::MIN_POSITIVE;
        for (row, &(unknown, _)) in self.free.iter().enumerate() {
            let (value, (low, high)) = (self.values[unknown], self.bounds[unknown]);
            if (value <= low && descent[row] < 0.0) || (value >= high && descent[row] > 0.0) {
                matrix.row_mut(row).fill(0.0);
                matrix.column_mut(row).fill(0.0);
                descent[row] = 0.0;
            }
            matrix[(row, row)] += damping * (self.normal[(row, row)] + LEAST_CURVATURE * typical);
        }
        let mut stepped = self.values.to_vec();
        if let Some(step) = matrix.cholesky().map(|factor| factor.solve(&descent)).filter(|step| step.sum().is_finite())
        {
            let shorten = (LONGEST_STEP / step.amax()).min(1.0);
            self.free
                .iter()
                .zip(&step)
                .for_each(|(&(unknown, range), amount)| stepped[unknown] += shorten * amount * range);
        }
        stepped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The nearest point to (0.3, -0.2) whose y is not negative.
    #[test]
    fn an_unknown_at_its_bound_stays_and_the_other_arrives() {
        let problem = Linearised {
            values: &[0.0, 0.0],
            bounds: &[(-1.0, 1.0), (0.0, 1.0)],
            free: vec![(0, 1.0), (1, 1.0)],
            normal: DMatrix::identity(2, 2),
            descent: DVector::from_vec(vec![0.3, -0.2]),
        };
        let nearly_newton = problem.improve(&[1e-9], Some).unwrap();
        assert!((nearly_newton[0] - 0.3).abs() < 1e-8 && nearly_newton[1] == 0.0);
        let shorter = problem.improve(&[1e-9, 1.0], |values| (values[0] < 0.2).then_some(values[0]));
        assert!((shorter.unwrap() - 0.3 / 2.05).abs() < 1e-12);
    }
}
