//! The ways in which a type's file draws a net in its basic configuration.

use std::sync::Arc;

use nalgebra::Rotation2;
use serde::{Deserialize, Serialize};

use super::is_default;
use super::loft::{LoftSection, loft};
use crate::feature::rounded;
use crate::geometry::{Basis, Net, Vec2, Vec4};

/// Enough for any form that a person draws, and few enough that a type cannot stall recognition.
const MOST_POINTS: usize = 4096;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum NetDefinition {
    /// Closed rows, each a fraction of the way from the spine to the outline.
    Rings {
        /// Anticlockwise.
        outline: Vec<(f64, f64)>,
        /// One for each point of the outline, or none for all 1.
        #[serde(default, skip_serializing_if = "is_default")]
        weights: Vec<f64>,
        /// The rings shrink onto the x-axis between plus and minus this.
        #[serde(default, skip_serializing_if = "is_default")]
        spine: f64,
        rings: Vec<f64>,
        /// The knots between the rings, or none for even spacing.
        #[serde(default, skip_serializing_if = "is_default")]
        knots: Vec<f64>,
    },
    /// Open rows of (x, y). Rows follow one another along x, and each runs along y.
    Grid { rows: Vec<Vec<(f64, f64)>> },
    /// Rows of (x, y, weight), each point where it was put.
    Points {
        #[serde(default, skip_serializing_if = "is_default")]
        closed: bool,
        rows: Vec<Vec<(f64, f64, f64)>>,
        /// The knots between the rows and between the columns, or none for even spacing. Closed columns' begin with 0.
        #[serde(default, skip_serializing_if = "is_default")]
        knots: Vec<f64>,
        #[serde(default, skip_serializing_if = "is_default")]
        column_knots: Vec<f64>,
    },
    /// One curve of (y, z) from side to side, drawn out along x from -3 to 3.
    Profile {
        points: Vec<(f64, f64)>,
        /// None for even spacing.
        #[serde(default, skip_serializing_if = "is_default")]
        knots: Vec<f64>,
    },
    /// A loft from a peak to a rim.
    Sections(Vec<LoftSection>),
    /// An earlier net, turned by degrees and then shifted.
    Copy {
        of: usize,
        #[serde(default, skip_serializing_if = "is_default")]
        turn: f64,
        #[serde(default, skip_serializing_if = "is_default")]
        shift: (f64, f64),
    },
}

impl NetDefinition {
    pub fn of(net: &Net) -> Self {
        let point = |k: usize| (rounded(net.position(k).x), rounded(net.position(k).y), rounded(net.points[k].w));
        let points: Vec<_> = (0..net.points.len()).map(point).collect();
        let uneven = |basis: &Basis| {
            if *basis == Basis::uniform(basis.count(), basis.is_closed()) { Vec::new() } else { basis.knots().to_vec() }
        };
        let rows = points.chunks(net.columns.count()).map(<[_]>::to_vec).collect();
        Self::Points {
            closed: net.columns.is_closed(),
            rows,
            knots: uneven(&net.rows),
            column_knots: uneven(&net.columns),
        }
    }

    /// Only a loft's and a profile's points lie above the base.
    pub fn build(&self, earlier: &[Net]) -> Result<Net, String> {
        let net = match self {
            Self::Rings { outline, weights, spine, rings, knots } => {
                check_size(rings.len(), outline.len())?;
                if !weights.is_empty() && weights.len() != outline.len() {
                    return Err(format!("has {} weights for {} points of outline", weights.len(), outline.len()));
                }
                let point = |fraction: f64, column: usize| {
                    let rim = Vec2::new(outline[column].0, outline[column].1);
                    let core = Vec2::new(rim.x.min(spine.abs()).max(-spine.abs()), 0.0);
                    weighted(core.lerp(&rim, fraction), weights.get(column).copied().unwrap_or(1.0))
                };
                Net {
                    rows: Arc::new(basis(rings.len(), knots, false)?),
                    columns: Arc::new(Basis::uniform(outline.len(), true)),
                    points: rings
                        .iter()
                        .flat_map(|&fraction| (0..outline.len()).map(move |c| point(fraction, c)))
                        .collect(),
                }
            }
            Self::Grid { rows } => {
                let rows = rows.iter().map(|row| row.iter().map(|&(x, y)| (x, y, 1.0)).collect()).collect();
                Self::Points { closed: false, rows, knots: Vec::new(), column_knots: Vec::new() }.build(earlier)?
            }
            Self::Points { closed, rows, knots, column_knots } => {
                let width = rows.first().map_or(0, Vec::len);
                check_size(rows.len(), width)?;
                if let Some(row) = rows.iter().position(|row| row.len() != width) {
                    return Err(format!("has {} points in row {row} but {width} in row 0", rows[row].len()));
                }
                Net {
                    rows: Arc::new(basis(rows.len(), knots, false)?),
                    columns: Arc::new(basis(width, column_knots, *closed)?),
                    points: rows.iter().flatten().map(|&(x, y, weight)| weighted(Vec2::new(x, y), weight)).collect(),
                }
            }
            Self::Profile { points, knots } => {
                let rows = [(-3.0, 0.0), (-2.7, 0.0), (-2.0, 1.0), (0.0, 1.0), (2.0, 1.0), (2.7, 0.0), (3.0, 0.0)];
                check_size(rows.len(), points.len())?;
                let row =
                    |&(x, fraction): &(f64, f64)| points.iter().map(move |&(y, z)| Vec4::new(x, y, z * fraction, 1.0));
                Net {
                    rows: Arc::new(Basis::uniform(rows.len(), false)),
                    columns: Arc::new(basis(points.len(), knots, false)?),
                    points: rows.iter().flat_map(row).collect(),
                }
            }
            Self::Sections(sections) => loft(sections)?,
            Self::Copy { of, turn, shift } => {
                let original = earlier.get(*of).ok_or(format!("copies net {of}, which does not come before it"))?;
                let placed =
                    |p: &Vec4| Rotation2::new(turn.to_radians()) * (p.xy() / p.w) + Vec2::new(shift.0, shift.1);
                Net {
                    points: original.points.iter().map(|p| weighted(placed(p), p.w) + Vec4::z() * p.z).collect(),
                    ..original.clone()
                }
            }
        };
        let valid = net.points.iter().all(|point| point.sum().is_finite() && point.w > 0.0);
        valid.then_some(net).ok_or("needs finite coordinates and weights above zero".into())
    }
}

fn weighted(place: Vec2, weight: f64) -> Vec4 {
    Vec4::new(place.x, place.y, 0.0, 1.0) * weight
}

fn check_size(rows: usize, columns: usize) -> Result<(), String> {
    if rows < 4 || columns < 4 || rows * columns > MOST_POINTS {
        return Err(format!("is {rows} by {columns}; a net is at least 4 by 4 and has at most {MOST_POINTS} points"));
    }
    Ok(())
}

fn basis(count: usize, knots: &[f64], closed: bool) -> Result<Basis, String> {
    let inner = match knots {
        [] => return Ok(Basis::uniform(count, closed)),
        [0.0, inner @ ..] if closed => inner,
        _ if closed => return Err("needs knots round its closed rows that begin with 0".into()),
        _ => knots,
    };
    let wanted = if closed { count } else { count - 4 };
    let ascending = inner.is_sorted() && inner.iter().all(|&knot| knot > 0.0 && knot < 1.0);
    if knots.len() != wanted || !ascending || knots.windows(4).any(|run| run[0] == run[3]) {
        return Err(format!("needs {wanted} knots that ascend between 0 and 1, at most three alike"));
    }
    Ok(Basis::new(knots.to_vec(), closed))
}
