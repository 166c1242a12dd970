//! The short forms in which a type's file writes its mappings.

use serde::{Deserialize, Serialize};

use super::is_default;
use super::mapping::{Axis, Cell, Mask};
use crate::geometry::Vec2;

/// A motion of the chosen control points. An empty list chooses all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Effect {
    #[serde(default, skip_serializing_if = "is_default")]
    pub nets: Vec<usize>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rows: Vec<usize>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub columns: Vec<usize>,
    pub does: Motion,
}

/// What happens for each unit that the parameter is above its rest value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Motion {
    /// A shift by (x, y, z).
    Move(f64, f64, f64),
    /// Growth about the origin by these fractions of (x, y, z).
    Scale(f64, f64, f64),
    /// A shift by this fraction of the way from the first row to the last, as drawn.
    Spread(f64),
    /// A turn about the z-axis by this many degrees.
    Turn(f64),
    /// An addition to the weight.
    Weigh(f64),
    /// A rise by this much at the highest point, and elsewhere in proportion to the heights of the net's sections.
    Loft(f64),
    /// Cells of δ and φ, spelled out.
    Cells(Vec<Cell>),
}

impl Motion {
    /// The shortest way to write `cells`, unless there are none.
    pub fn of(cells: &[Cell]) -> Option<Self> {
        use Axis::{One, Weight, X, Y, Z};
        let cells: Vec<Cell> =
            cells.iter().map(|&cell| Cell { direction: crate::feature::rounded(cell.direction), ..cell }).collect();
        let cells: Vec<Cell> = cells.into_iter().filter(|cell| cell.direction != 0.0).collect();
        let at = |row, column| {
            cells.iter().find(|cell| (cell.row, cell.column) == (row, column)).map_or(0.0, |cell| cell.direction)
        };
        let short = [
            Self::Move(at(X, One), at(Y, One), at(Z, One)),
            Self::Scale(at(X, X), at(Y, Y), at(Z, Z)),
            Self::Weigh(at(Weight, One)),
        ];
        let same = short.into_iter().find(|motion| motion.cells(Vec2::zeros(), 0.0) == cells);
        (!cells.is_empty()).then(|| same.unwrap_or(Self::Cells(cells)))
    }

    /// `outward` leads from the first row to the last in the point's column. `lofted` is its fraction of the net's height.
    pub fn cells(&self, outward: Vec2, lofted: f64) -> Vec<Cell> {
        use Axis::{One, Weight, X, Y, Z};
        let cell = |row, column, mask, direction| Cell { row, column, mask, direction };
        let linear = |cells: &[(Axis, Axis, f64)]| {
            cells
                .iter()
                .filter(|c| c.2 != 0.0)
                .map(|&(row, column, direction)| cell(row, column, Mask::Var, direction))
                .collect()
        };
        match *self {
            Self::Move(x, y, z) => linear(&[(X, One, x), (Y, One, y), (Z, One, z)]),
            Self::Scale(x, y, z) => linear(&[(X, X, x), (Y, Y, y), (Z, Z, z)]),
            Self::Spread(fraction) => linear(&[(X, One, fraction * outward.x), (Y, One, fraction * outward.y)]),
            Self::Loft(height) => linear(&[(Z, One, height * lofted)]),
            Self::Weigh(weight) => linear(&[(Weight, One, weight)]),
            Self::Turn(degrees) => [(X, X, Mask::Cos), (X, Y, Mask::NegSin), (Y, X, Mask::Sin), (Y, Y, Mask::Cos)]
                .map(|(row, column, mask)| cell(row, column, mask, degrees.to_radians()))
                .into(),
            Self::Cells(ref cells) => cells.clone(),
        }
    }
}
