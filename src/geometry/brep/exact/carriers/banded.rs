//! Least squares whose unknowns meet only their near neighbours, as a spline's control points do.

pub struct Banded {
    width: usize,
    /// For each row, the entries up to the diagonal.
    entries: Vec<f64>,
    right: Vec<f64>,
}

impl Banded {
    pub fn new(count: usize, width: usize) -> Self {
        Self { width, entries: vec![0.0; count * width], right: vec![0.0; count] }
    }

    fn slot(&self, row: usize, column: usize) -> usize {
        (row + 1) * self.width - 1 + column - row
    }

    /// The unknowns of `terms` ascend.
    pub fn add(&mut self, terms: &[(usize, f64)], value: f64, weight: f64) {
        for (k, &(row, factor)) in terms.iter().enumerate() {
            self.right[row] += weight * factor * value;
            for &(column, other) in &terms[..=k] {
                let slot = self.slot(row, column);
                self.entries[slot] += weight * factor * other;
            }
        }
    }

    /// By Cholesky's method.
    pub fn solved(mut self) -> Option<Vec<f64>> {
        let first = |row: usize| (row + 1).saturating_sub(self.width);
        for row in 0..self.right.len() {
            for column in first(row)..=row {
                let part = |own: usize| &self.entries[self.slot(own, first(row))..self.slot(own, column)];
                let (known, slot) =
                    (part(row).iter().zip(part(column)).map(|(a, b)| a * b).sum::<f64>(), self.slot(row, column));
                let rest = self.entries[slot] - known;
                self.entries[slot] =
                    if column == row { rest.sqrt() } else { rest / self.entries[self.slot(column, column)] };
            }
            let known: f64 =
                (first(row)..row).map(|column| self.entries[self.slot(row, column)] * self.right[column]).sum();
            self.right[row] = (self.right[row] - known) / self.entries[self.slot(row, row)];
        }
        for row in (0..self.right.len()).rev() {
            self.right[row] /= self.entries[self.slot(row, row)];
            for column in first(row)..row {
                self.right[column] -= self.entries[self.slot(row, column)] * self.right[row];
            }
        }
        self.right.iter().all(|own| own.is_finite()).then_some(self.right)
    }
}
