//! Curves on a model and outlines in the plane, as commands take them.

use serde::{Deserialize, Serialize};

use crate::feature::{Follows, Guide};
use crate::geometry::Spline;
use crate::{Error, Result};

/// A curve in a model's coordinates. It is put down on the surface when it is used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Curve(pub(crate) Spline);

impl Curve {
    /// The smooth curve through `points`.
    pub fn through(points: &[[f64; 3]], is_closed: bool) -> Self {
        Self(Spline::new(points.iter().map(|&point| point.into()), is_closed, false))
    }

    /// Straight from each of `points` to the next.
    pub fn polyline(points: &[[f64; 3]], is_closed: bool) -> Self {
        Self(Spline::new(points.iter().map(|&point| point.into()), is_closed, true))
    }

    /// What a freehand `stroke` means, corners included, if the hand shook by about `jitter`.
    pub fn freehand(stroke: &[[f64; 3]], is_closed: bool, jitter: f64) -> Self {
        let rough = Self::through(stroke, is_closed).0;
        Self(if rough.is_valid() { rough.tidied(jitter.max(1e-4 * rough.perimeter())) } else { rough })
    }
}

/// Closed loops in a plane, for a type that follows an outline. A loop within another is an island.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline(pub(crate) Guide);

impl Outline {
    /// The `curves`, seen from above.
    ///
    /// # Errors
    /// If one is open, or they enclose nothing.
    pub fn of(curves: &[Curve]) -> Result<Self> {
        let guide = Guide::of(curves.iter().map(|curve| curve.0.mapped(|point| point.xy().push(0.0))).collect());
        Self::checked(guide)
    }

    pub(crate) fn checked(guide: Guide) -> Result<Self> {
        checked(guide, Follows::Outline).map(Self)
    }

    /// Its length and width.
    pub fn size(&self) -> [f64; 2] {
        self.0.bounds().size().into()
    }
}

pub fn checked(guide: Guide, follows: Follows) -> Result<Guide> {
    guide.why_invalid(follows).map_or(Ok(guide), |why_invalid| Err(Error::Invalid(why_invalid.into())))
}
