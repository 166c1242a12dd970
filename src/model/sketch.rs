//! Curves on a model and outlines in the plane, and the features that they become.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::seating::Seating;
use super::{Attachment, Command, Instance, Location, Model, Pose, Stamp};
use crate::feature::{FeatureType, Follows, Guide};
use crate::geometry::{Along, Bounds, Chart, Cuboid, Frame, Spline, Vec2, Vec3};
use crate::{Error, Result};

/// A new swept feature is at most this share of its length wide, and this share of its width high.
const USUAL_WIDTH: f64 = 0.12;
const USUAL_HEIGHT: f64 = 0.25;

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
        Self(if rough.is_sound() { rough.tidied(jitter.max(1e-4 * rough.perimeter())) } else { rough })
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

pub(super) fn checked(guide: Guide, follows: Follows) -> Result<Guide> {
    guide.objection(follows).map_or(Ok(guide), |objection| Err(Error::Invalid(objection.into())))
}

impl Stamp {
    /// A feature of this outline and length, with a wall and a height that suit its strokes.
    ///
    /// # Errors
    /// If the type follows no outline, or the length is not above zero.
    pub fn outlined(feature_type: &FeatureType, outline: &Outline, length: f64) -> Result<Self> {
        if !(length > 0.0 && length.is_normal()) {
            return Err(Error::Invalid("an outline needs a finite length above zero".into()));
        } else if feature_type.follows() != Some(Follows::Outline) {
            return Err(Error::Invalid(format!(
                "a {} has an outline of its own; the type `outline` takes any",
                feature_type.name()
            )));
        }
        let (mut stamp, guide) =
            (Self::new(feature_type, length), checked(outline.0.clone(), Follows::Outline)?.centred());
        let size = guide.bounds().size() * (length / guide.bounds().size().x);
        let stroke = guide.sized(Follows::Outline, size).area(1e-3 * size.min()).thickness();
        let (feature, sign) = (&mut stamp.feature, feature_type.size(&feature_type.example()).z.signum());
        feature_type.set_size(&mut feature.values, size.push(sign * stroke.min(0.08 * size.min())));
        feature_type
            .position_of("blend")
            .into_iter()
            .for_each(|blend| feature.values[blend] = (0.6 * stroke).min(0.1 * size.min()));
        feature_type.settle(&mut feature.values);
        feature.guide = Some(Arc::new(guide));
        Ok(stamp)
    }
}

impl Model {
    /// The command that adds a feature along a curve on the surface, or within closed ones. Parameters that `values`
    /// does not name get sizes that suit the sketch.
    ///
    /// # Errors
    /// If the type follows neither a curve nor an outline, the curves do not suit it, or a value is not allowed.
    pub fn sketch(&self, feature_type: &FeatureType, curves: &[Curve], values: &[(&str, f64)]) -> Result<Command> {
        let unguided = || {
            Error::Invalid(format!(
                "a {} follows no curve or outline, so it is placed, not sketched",
                feature_type.name()
            ))
        };
        let follows = feature_type.follows().ok_or_else(unguided)?;
        let guide = Guide::of(curves.iter().map(|curve| curve.0.clone()).collect());
        let guide =
            if guide.curves.len() == 1 || follows == Follows::Curve { checked(guide, Follows::Curve)? } else { guide };
        let on_base = |point: Vec3| self.touch(point.into()).map(|touch| touch.foot);
        let (mut stamp, at) = match follows {
            Follows::Curve => {
                let mut curve = guide.curves[0].clone();
                curve.nodes.iter_mut().try_for_each(|node| on_base(node.at).map(|foot| node.at = foot))?;
                self.swept(feature_type, &curve, values)?
            }
            Follows::Outline => self.enclosed(feature_type, &guide)?,
        };
        values.iter().try_for_each(|&(name, value)| stamp.set(name, value))?;
        Ok(Command::Place { stamp: Box::new(stamp), at })
    }

    fn anchor_at(&self, at: Location) -> Result<Frame> {
        let seating = Seating {
            content: &mut self.content().clone(),
            shape: self.shape(),
            largest_texture: self.largest_texture(),
        };
        Ok(seating.attachment(at, None)?.anchor().unwrap_or(Frame::facing(Vec3::zeros(), Vec3::z())))
    }

    fn swept(&self, feature_type: &FeatureType, curve: &Spline, values: &[(&str, f64)]) -> Result<(Stamp, Location)> {
        let at = self.locate(curve.nodes[curve.nodes.len() / 2].at.into(), None)?;
        let (mut stamp, anchor) = (Stamp::new(feature_type, 1.0), self.anchor_at(at)?);
        let given = values.iter().rfind(|(name, value)| *name == "width" && *value > 0.0).map(|(_, width)| *width);
        let width =
            given.unwrap_or(self.usual_length((USUAL_WIDTH * curve.length()).min(0.03 * self.space().diagonal())));
        let (feature, size) = (&mut stamp.feature, feature_type.size(&feature_type.example()));
        feature.values = feature_type.example();
        feature_type.scale_lengths(&mut feature.values, width / size.y);
        feature_type.set_size(&mut feature.values, Vec3::new(1.0, width, (USUAL_HEIGHT * width).copysign(size.z)));
        feature.follow(Attachment::Base { anchor, vertex: 0 }, curve)?;
        Ok((Stamp { anchor: Some(anchor), ..stamp }, at))
    }

    fn enclosed(&self, feature_type: &FeatureType, guide: &Guide) -> Result<(Stamp, Location)> {
        let space = Cuboid::of(guide.curves.iter().flat_map(Spline::points));
        let flat_about = |middle: Vec3| -> Result<(Outline, Chart, Location)> {
            let at = self.locate(middle.into(), None)?;
            let (anchor, seat) = (self.anchor_at(at)?, self.base().nearest(middle).map_or(0, |hit| hit.triangle));
            let extent = Bounds::of([Vec2::zeros()]).grown(0.8 * space.diagonal());
            let chart =
                Chart::new(self.base(), anchor, seat, extent, Along::Normal, self.shape().base.longest_sample());
            let flat = guide.mapped(|point| chart.lower_anywhere(point).xy().push(0.0));
            Ok((Outline(checked(flat, Follows::Outline)?), chart, at))
        };
        let (rough, chart, _) = flat_about(space.centre())?;
        let (outline, _, at) = flat_about(chart.lift_anywhere(rough.0.bounds().centre().push(0.0)))?;
        let mut stamp = Stamp::outlined(feature_type, &outline, outline.size()[0])?;
        stamp.feature.guide = Some(Arc::new(outline.0));
        Ok((stamp, at))
    }
}

impl Instance {
    /// Makes a swept feature follow a curve in the model, from an anchor near it.
    pub(crate) fn follow(&mut self, attachment: Attachment, curve: &Spline) -> Result<()> {
        let anchor = attachment.anchor().ok_or(Error::Invalid("a swept feature stands on the base".into()))?;
        let flip = Vec3::new(if self.manner.is_mirrored { -1.0 } else { 1.0 }, 1.0, 1.0);
        let guide =
            checked(Guide::of(vec![curve.mapped(|point| anchor.local(point).component_mul(&flip))]), Follows::Curve)?;
        self.values[self.feature_type.dimensions()[0]] = guide.curves[0].length();
        self.feature_type.settle(&mut self.values);
        (self.attachment, self.pose, self.guide) = (attachment, Pose::default(), Some(Arc::new(guide)));
        Ok(())
    }
}
