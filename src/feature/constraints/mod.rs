//! What a type demands of its values, its shape and its place (Nyirenda, Mulbagal and Bronsvoort, §3.3).

pub mod expression;
pub mod formula;
pub mod rules;

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Form, FormIndex, Site};
use crate::geometry::{Grid, Vec2};

/// A shape may miss a point or its mirror image by this fraction of its height.
const CLOSE: f64 = 0.02;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constraint {
    /// An inequality between two formulas.
    Holds(String),
    /// A point of the surface, in fractions of length, width and height from the middle of the base.
    PassesThrough(f64, f64, f64),
    Symmetric(Symmetry),
    /// With the base, all round the rim.
    Continuity(Continuity),
    /// How its outline lies on what it stands on.
    Topology(Topology),
    OnModel(Extent),
    NoOverlap,
    /// Other features may not cut it in two.
    NoSplit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Symmetry {
    EndToEnd,
    SideToSide,
    /// It looks the same after half a turn.
    HalfTurn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Continuity {
    G0,
    G1,
    G2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Topology {
    Internal,
    Border,
    Channel,
    Isolated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Extent {
    Completely,
    Partially,
}

impl Constraint {
    /// Whether it concerns the type's own form, and not its values or its model.
    pub fn is_on_form(&self) -> bool {
        matches!(self, Self::PassesThrough(..) | Self::Symmetric(_) | Self::Continuity(_))
    }

    /// By how much a form of size one breaks it, in fractions of its height; zero if it does not.
    pub fn excess(&self, unit: &FormIndex<'_>) -> f64 {
        let off = match *self {
            Self::PassesThrough(x, y, z) => (unit.height(Vec2::new(x, y)) - z).abs(),
            Self::Symmetric(symmetry) => {
                let flip = match symmetry {
                    Symmetry::EndToEnd => Vec2::new(-1.0, 1.0),
                    Symmetry::SideToSide => Vec2::new(1.0, -1.0),
                    Symmetry::HalfTurn => Vec2::repeat(-1.0),
                };
                let grid =
                    Grid::covering(crate::geometry::Aabb2 { low: Vec2::repeat(-0.5), high: Vec2::repeat(0.5) }, 120);
                let differs = |place: Vec2| (unit.height(place) - unit.height(place.component_mul(&flip))).abs();
                (0..grid.len()).map(|cell| differs(grid.node(cell))).fold(0.0, f64::max)
            }
            Self::Continuity(order) => return f64::from(continuity(unit.form).is_none_or(|reached| reached < order)),
            _ => 0.0,
        };
        (off - CLOSE).max(0.0)
    }
}

/// The order to which a form of size one meets its base, if it does. Each order is one more power of the distance from
/// the rim with which the height may vanish.
pub fn continuity(form: &Form) -> Option<Continuity> {
    const STEP: f64 = 1e-4;
    let mut least = Continuity::G2;
    for (net, is_closed) in form.nets.iter().map(|net| net.columns.is_closed()).enumerate() {
        for (side, along) in (0..if is_closed { 1 } else { 4 })
            .flat_map(|side| (0..24).map(move |k| (side, (f64::from(k) + 0.37) / 24.0)))
        {
            let height = |inset: f64| {
                let uv = [(1.0 - inset, along), (inset, along), (along, inset), (along, 1.0 - inset)][side];
                form.point(Site { net, uv: Vec2::new(uv.0, uv.1) }).z.abs()
            };
            let (near, farther) = (height(STEP), height(2.0 * STEP));
            least = least.min(match (farther / near).log2() {
                _ if height(0.0) > 1e-9 => return None,
                power if near < 1e-15 || power > 2.5 => Continuity::G2,
                power if power > 1.5 => Continuity::G1,
                _ => Continuity::G0,
            });
        }
    }
    Some(least)
}

/// What must be so, worded to follow "it must".
impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Holds(condition) => return write!(f, "keep `{condition}`"),
            Self::PassesThrough(x, y, z) => return write!(f, "pass through ({x}, {y}, {z}), in fractions of its size"),
            Self::Symmetric(Symmetry::EndToEnd) => "be the same at both ends",
            Self::Symmetric(Symmetry::SideToSide) => "be the same on both sides",
            Self::Symmetric(Symmetry::HalfTurn) => "be the same after half a turn",
            Self::Continuity(Continuity::G0) => "meet its base all round (G0)",
            Self::Continuity(Continuity::G1) => "meet its base without a crease (G1)",
            Self::Continuity(Continuity::G2) => "meet its base with the base's curvature (G2)",
            Self::Topology(Topology::Internal) => "lie wholly on what it stands on",
            Self::Topology(Topology::Border) => "run over the edge of what it stands on in one place",
            Self::Topology(Topology::Channel) => "run from edge to edge of what it stands on",
            Self::Topology(Topology::Isolated) => "lie clear of the feature that it is nested on",
            Self::OnModel(Extent::Completely) => "show completely, with no feature on or over it",
            Self::OnModel(Extent::Partially) => "show at least in part",
            Self::NoOverlap => "overlap no other feature",
            Self::NoSplit => "not be cut in two by other features",
        })
    }
}
