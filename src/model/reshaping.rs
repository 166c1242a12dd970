//! Changing the curve or the outline that a feature follows.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::laying::Laid;
use super::seating::Seating;
use super::sketch::checked;
use super::{Curve, FeatureId, Instance, Outline};
use crate::feature::{Follows, Guide};
use crate::geometry::{Node, Spline, Vec3, nearest_on_segment};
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

impl Laid {
    /// Its guide's nodes where they lie on the ground.
    pub fn curves(&self) -> Vec<Spline> {
        let Some(guide) = &self.instance.guide else { return Vec::new() };
        let Some(ribbon) = &self.ribbon else {
            return guide
                .sized(Follows::Outline, self.instance.size().xy())
                .mapped(|point| self.model_from_feature(point))
                .curves;
        };
        let nodes = guide.curves[0].nodes.iter().zip(&ribbon.nodes).map(|(node, &at)| Node { at, ..*node });
        vec![Spline { nodes: nodes.collect(), ..guide.curves[0] }]
    }
}

impl Seating<'_> {
    pub fn reshape(&mut self, id: FeatureId, change: &Reshape) -> Result<()> {
        let mut feature = Instance::clone(self.content.feature(id)?);
        let unguided = || Error::Invalid(format!("feature {id} follows no curve or outline"));
        let guide = feature.guide.clone().ok_or_else(unguided)?;
        let laid = self.shape.laid(id).ok_or(Error::Invalid(format!("feature {id} lies on no surface")))?;
        if feature.is_swept() {
            let on_base = |point: Vec3| self.shape.base.view().nearest(point).map_or(point, |hit| hit.point);
            let mut curves = laid.curves();
            change.apply(&mut curves, Follows::Curve, on_base)?;
            let curve = &checked(Guide::of(curves), Follows::Curve)?.curves[0];
            let middle = self.shape.base.view().nearest(curve.nodes[curve.nodes.len() / 2].at).ok_or_else(unguided)?;
            let at = self.shape.location(self.shape.base.touch(middle), None)?;
            feature.follow(self.attachment(at, Some(laid.frame()))?, curve)?;
            feature.is_unmoved = false;
        } else {
            let mut sized = guide.sized(Follows::Outline, feature.size().xy());
            if let Reshape::Redraw(Outline(new)) = change {
                let new = checked(new.clone(), Follows::Outline)?.centred();
                let typed = guide.text.as_ref().and(new.text.as_ref()).map(|_| guide.bounds().size().x);
                let fitting = feature.size().xy().component_div(&new.bounds().size()).min();
                let scale = typed.map_or(fitting, |typed| feature.size().x / typed);
                sized = new.mapped(|point| point * scale);
                // Text keeps the scale that it was set at, which is what makes two lines comparable.
                feature.guide = Some(Arc::new(new));
            } else {
                let flat = |point: Vec3| laid.place_of(point).push(0.0);
                change.apply(&mut sized.curves, Follows::Outline, flat)?;
                feature.guide = Some(Arc::new(checked(Guide::of(sized.curves.clone()), Follows::Outline)?));
            }
            let size = sized.bounds().size().push(feature.size().z);
            feature.feature_type.set_size(&mut feature.values, size);
            feature.feature_type.settle(&mut feature.values);
        }
        self.content.feature_mut(id).map(|old| *old = feature)
    }
}

impl Reshape {
    /// `own` takes a point of the model into the space of the curves.
    fn apply(&self, curves: &mut Vec<Spline>, follows: Follows, own: impl Fn(Vec3) -> Vec3) -> Result<()> {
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
                if !curves[curve].is_sound() && curves.len() > 1 {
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
            (Self::AddLoop(Curve(new)), Follows::Outline) if new.is_sound() => curves.push(new.mapped(own)),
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
