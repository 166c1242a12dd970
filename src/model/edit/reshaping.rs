//! Changing the curve or the outline that a feature follows.

use serde::{Deserialize, Serialize};

use crate::feature::Follows;
use crate::geometry::{Node, Spline, Vec3, nearest_on_segment};
use crate::model::{Curve, Outline};
use crate::{Error, Result};

/// A change to what a feature follows. Points are numbered as [`Feature::points`](crate::Feature::points) lists them,
/// from 0 and through all its curves. Places are in the model.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Reshape {
    /// Puts a point somewhere else.
    MovePoint(usize, [f64; 3]),
    /// Adds a point between the two that it lies nearest to.
    AddPoint([f64; 3]),
    /// Takes a point out. A loop that has too few then goes altogether.
    RemovePoint(usize),
    /// Makes a point a corner, or smooth.
    SetCorner(usize, bool),
    /// Runs a curve the other way, which swaps the sides of its profile.
    Reverse,
    /// Adds a closed curve to an outline: an island if it lies within, and otherwise a further part.
    AddLoop(Curve),
    /// Puts another outline in its place, at the same scale if both are text and otherwise as large as fits there.
    Redraw(Outline),
}

impl Reshape {
    /// `own` takes a point of the model into the space of the curves.
    pub(crate) fn apply(&self, curves: &mut Vec<Spline>, follows: Follows, own: impl Fn(Vec3) -> Vec3) -> Result<()> {
        let numbered = || {
            curves.iter().enumerate().flat_map(|(curve, spline)| (0..spline.nodes.len()).map(move |node| (curve, node)))
        };
        let find = |point: usize| {
            numbered().nth(point).ok_or(Error::Invalid(format!(
                "there is no point {point}; it has {}, numbered from 0",
                numbered().count()
            )))
        };
        let place = |point: [f64; 3]| {
            let is_finite = Vec3::from(point).sum().is_finite();
            is_finite.then(|| own(point.into())).ok_or(Error::Invalid("a point needs finite coordinates".into()))
        };
        match (self, follows) {
            (&Self::MovePoint(point, to), _) => {
                let (curve, node) = find(point)?;
                curves[curve].nodes[node].at = place(to)?;
            }
            (&Self::SetCorner(point, is_corner), _) => {
                let (curve, node) = find(point)?;
                curves[curve].nodes[node].is_corner = is_corner;
            }
            (&Self::RemovePoint(point), _) => {
                let (curve, node) = find(point)?;
                curves[curve].nodes.remove(node);
                if !curves[curve].is_valid() && curves.len() > 1 {
                    curves.remove(curve);
                }
            }
            (&Self::AddPoint(at), _) => {
                let at = place(at)?;
                let sides = curves
                    .iter()
                    .enumerate()
                    .flat_map(|(curve, spline)| spline.sides().enumerate().map(move |side| (curve, side)));
                let nearest = sides.min_by_key(|(_, (_, ends))| (nearest_on_segment(*ends, at) - at).norm().to_bits());
                if let Some((curve, (side, [from, to]))) = nearest {
                    let (spline, is_before, is_after) =
                        (&mut curves[curve], (at - from).dot(&(to - from)) < 0.0, (at - to).dot(&(to - from)) > 0.0);
                    let is_open = !spline.is_closed;
                    let place = side + 1 + usize::from(is_open && is_after && side + 2 == spline.nodes.len())
                        - usize::from(is_open && is_before && side == 0);
                    spline.nodes.insert(place, Node { at, is_corner: false });
                }
            }
            (Self::Reverse, Follows::Curve) => curves[0].nodes.reverse(),
            (Self::AddLoop(Curve(new)), Follows::Outline) if new.is_valid() => curves.push(new.mapped(own)),
            (Self::AddLoop(_), Follows::Outline) => {
                return Err(Error::Invalid("a loop needs three different, finite points".into()));
            }
            (_, Follows::Curve) => {
                return Err(Error::Invalid("that needs an outline, and this feature follows a curve".into()));
            }
            (_, Follows::Outline) => return Err(Error::Invalid("an outline has no direction to reverse".into())),
        }
        Ok(())
    }
}
