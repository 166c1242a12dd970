//! How one parameter moves one control point (Langerak, §3.4.1).

use serde::{Deserialize, Serialize};

/// A control point as (x, y, z, weight, 1).
pub type Element = [f64; 5];

/// A row or column of the 5×5 matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Axis {
    X,
    Y,
    Z,
    Weight,
    One,
}

/// An entry of the function mask φ: what the parameter's value p makes of the direction δ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mask {
    /// δ
    Const,
    /// pδ
    Var,
    /// sin pδ
    Sin,
    /// cos pδ
    Cos,
    NegConst,
    NegVar,
    NegSin,
    NegCos,
}

/// One place in the direction matrix δ and the function mask φ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cell {
    pub row: Axis,
    pub column: Axis,
    pub mask: Mask,
    pub direction: f64,
}

impl Cell {
    /// How fast its entry changes as the parameter leaves its rest value.
    pub fn speed(&self) -> f64 {
        match self.mask {
            Mask::Var | Mask::Sin => self.direction,
            Mask::NegVar | Mask::NegSin => -self.direction,
            _ => 0.0,
        }
    }
    /// The same on average, on its way to `p`.
    pub fn mean_speed(&self, p: f64) -> f64 {
        if p == 0.0 { self.speed() } else { self.departure(p) / p }
    }

    /// How far the transformation's entry is from the identity's.
    ///
    /// On the diagonal `Var` stands for 1 + pδ. The thesis has pδ there, which is not the identity at
    /// p = 0 as its Definition 3.6 requires, and leaves no way to scale.
    fn departure(&self, p: f64) -> f64 {
        let identity = f64::from(self.row == self.column);
        match self.mask {
            Mask::Var => p * self.direction,
            Mask::NegVar => -p * self.direction,
            Mask::Const => self.direction - identity,
            Mask::NegConst => -self.direction - identity,
            Mask::Sin => (p * self.direction).sin() - identity,
            Mask::NegSin => -(p * self.direction).sin() - identity,
            Mask::Cos => (p * self.direction).cos() - identity,
            Mask::NegCos => -(p * self.direction).cos() - identity,
        }
    }
}

/// The matrices δ and φ, as the cells in which they differ from the identity.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mapping {
    cells: Vec<Cell>,
}

impl Mapping {
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// Adds a cell. Linear motions in the same place add up; anything else there is a conflict.
    pub fn add(&mut self, cell: Cell) -> Result<(), String> {
        let place = format_args!("cell ({:?}, {:?})", cell.row, cell.column);
        if cell.row == Axis::One || !cell.direction.is_finite() {
            return Err(format!("{place} must have a finite direction and lie outside the last row"));
        }
        if cell.departure(0.0) != 0.0 {
            return Err(format!("{place} moves the point while the parameter is at rest"));
        }
        if matches!(cell.mask, Mask::Const | Mask::NegConst) {
            return Ok(());
        }
        match self.cells.iter_mut().find(|other| (other.row, other.column) == (cell.row, cell.column)) {
            Some(other) if other.mask == Mask::Var && cell.mask == Mask::Var => other.direction += cell.direction,
            Some(_) => return Err(format!("{place} is set twice")),
            None => self.set(cell),
        }
        Ok(())
    }

    /// Replaces whatever is in the cell's place.
    pub fn set(&mut self, cell: Cell) {
        match self.cells.binary_search_by_key(&(cell.row, cell.column), |other| (other.row, other.column)) {
            Ok(index) => self.cells[index] = cell,
            Err(index) => self.cells.insert(index, cell),
        }
    }

    /// The cell at one place, which may be the identity's.
    pub fn cell(&self, row: Axis, column: Axis) -> Cell {
        let identity = Cell { row, column, mask: Mask::Const, direction: f64::from(row == column) };
        self.cells.iter().copied().find(|cell| (cell.row, cell.column) == (row, column)).unwrap_or(identity)
    }

    /// Adds a steady motion along `row`.
    pub fn shift(&mut self, row: Axis, speed: f64) {
        let present = self.cell(row, Axis::One);
        self.set(Cell { mask: Mask::Var, direction: present.speed() + speed, ..present });
    }

    /// The same motion for a drawing that has been stretched along x.
    pub fn stretch_x(&mut self, factor: f64) {
        self.cells
            .iter_mut()
            .filter(|cell| cell.row == Axis::X && cell.column == Axis::One)
            .for_each(|cell| cell.direction *= factor);
    }

    /// The same motion for a parameter whose values are `factor` times as large.
    pub fn slow_down(&mut self, factor: f64) {
        self.cells.iter_mut().for_each(|cell| cell.direction /= factor);
    }

    #[inline]
    pub fn apply(&self, p: f64, element: &mut Element) {
        let before = *element;
        for cell in &self.cells {
            element[cell.row as usize] += cell.departure(p) * before[cell.column as usize];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Axis::*;
    use super::Mask::*;
    use super::*;

    #[test]
    fn a_helix_turns_and_climbs() {
        let mut helix = Mapping::default();
        for (row, column, mask, direction) in
            [(X, X, Cos, 1.0), (X, Y, NegSin, 1.0), (Y, X, Sin, 1.0), (Y, Y, Cos, 1.0), (Z, One, Var, 0.5)]
        {
            helix.add(Cell { row, column, mask, direction }).unwrap();
        }
        let mut element = [2.0, 0.0, 1.0, 3.0, 1.0];
        helix.apply(0.7, &mut element);
        for (got, want) in element.iter().zip([2.0 * 0.7_f64.cos(), 2.0 * 0.7_f64.sin(), 1.35, 3.0, 1.0]) {
            assert!((got - want).abs() < 1e-14);
        }
    }

    #[test]
    fn a_mapping_must_be_the_identity_at_rest() {
        assert!(Mapping::default().add(Cell { row: Y, column: Y, mask: Sin, direction: 1.0 }).is_err());
        assert!(Mapping::default().add(Cell { row: Y, column: One, mask: Const, direction: 1.0 }).is_err());
    }
}
