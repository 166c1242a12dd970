//! A feature off its model.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::shape::Shape;
use super::{Attachment, Displacement, Feature, Instance, Model};
use crate::feature::FeatureType;
use crate::geometry::{Frame, Units, Vec2, Vec3};

/// A new feature is this high, as a share of its narrower side.
const USUAL_HEIGHT: f64 = 0.15;

/// A feature with all that rides on it, ready to be placed on any model by [`Command::Place`](crate::Command::Place).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stamp {
    /// Its attachment counts only if it is nested in another stamp.
    pub(super) feature: Instance,
    /// The way that it lay, which it keeps as far as it can.
    pub(super) anchor: Option<Frame>,
    pub(super) nested: Vec<Stamp>,
}

impl Stamp {
    /// A feature of a type's default shape, this long unless the type computes its length.
    pub fn new(feature_type: &FeatureType, length: f64) -> Self {
        let nowhere = Attachment::Base { anchor: Frame::facing(Vec3::zeros(), Vec3::z()), vertex: 0 };
        let mut feature = Instance::placed(Arc::new(feature_type.clone()), nowhere);
        let scale = length / feature.size().x;
        feature_type.scale_lengths(&mut feature.values, scale);
        // Types are drawn higher than is mostly wanted, but their rules may need that.
        let (mut lower, size) = (feature.values.clone(), feature.size());
        // A hole's height is the least that it goes in, so it should end at the first wall however thin that is.
        let highest = if feature.is_cut() { 1e-3 } else { USUAL_HEIGHT } * size.xy().min();
        feature_type.set_size(&mut lower, size.xy().push(size.z.abs().min(highest).copysign(size.z)));
        [&mut lower, &mut feature.values].into_iter().for_each(|values| feature_type.settle(values));
        let is_allowed = feature_type
            .parameters()
            .iter()
            .zip(&lower)
            .all(|(parameter, &value)| parameter.objection(value).is_none());
        if is_allowed && feature_type.size(&lower).xy() == feature.size().xy() && feature_type.breach(&lower).is_none()
        {
            feature.values = lower;
        }
        Self { feature, anchor: None, nested: Vec::new() }
    }

    /// Gives a parameter a value, as [`Command::Set`](crate::Command::Set) would once it is placed.
    ///
    /// # Errors
    /// If the name is unknown or the value out of range.
    pub fn set(&mut self, parameter: &str, value: f64) -> crate::Result<()> {
        let mut changed = self.feature.clone();
        changed.set(parameter, value).map(|()| self.feature = changed)
    }

    /// The same size of thing for a model in other units.
    #[must_use]
    pub fn converted(&self, from: Units, to: Units) -> Self {
        if from == to {
            return self.clone();
        }
        let feature = self.feature.scaled(from.in_millimetres() / to.in_millimetres());
        Self { feature, anchor: self.anchor, nested: self.nested.iter().map(|own| own.converted(from, to)).collect() }
    }

    /// Its type.
    pub fn feature_type(&self) -> &FeatureType {
        &self.feature.feature_type
    }

    /// Its length, width and height.
    pub fn size(&self) -> [f64; 3] {
        self.feature.size().into()
    }

    /// It is to lie with its length along the x-axis of `frame`.
    #[cfg(feature = "app")]
    pub(crate) fn lying_as(self, frame: Frame) -> Self {
        Self { anchor: Some(frame), ..self }
    }

    /// The features in it.
    pub(super) fn count(&self) -> u32 {
        1 + self.nested.iter().map(Self::count).sum::<u32>()
    }

    pub(super) fn copied(model: &Model, original: Feature<'_>) -> Self {
        // A hidden feature is not laid, and so has no heading.
        let revealed = original.is_hidden().then(|| model.shape().updated(&model.content().revealed()));
        let mut stamp = Self::of(model, revealed.as_ref().unwrap_or(model.shape()), original);
        if model.content().is_reflected(original.parent()) {
            stamp.feature = stamp.feature.reflected();
        }
        stamp.feature.pose.shift = Vec2::zeros();
        stamp
    }

    fn of(model: &Model, shape: &Shape, original: Feature<'_>) -> Self {
        let nested = model.content().children(original.id()).filter_map(|child| model.feature(child));
        Self {
            feature: Instance {
                is_unmoved: false,
                links: Default::default(),
                group: None,
                ..original.instance.clone()
            },
            anchor: shape.laid(original.id()).map(|laid| laid.stance.anchor),
            nested: nested.map(|child| Self::of(model, shape, child)).collect(),
        }
    }

    /// Its mirror image in a plane with this unit normal.
    pub(super) fn reflected(mut self, normal: Vec3) -> Self {
        let image = |vector: Vec3| vector - normal * (2.0 * vector.dot(&normal));
        self.feature = self.feature.reflected();
        self.anchor = self.anchor.map(|anchor| Frame { x: -image(anchor.x), z: image(anchor.z), ..anchor });
        self.turn_directions(&image);
        self
    }

    fn turn_directions(&mut self, turn: &impl Fn(Vec3) -> Vec3) {
        if let Displacement::Direction(way) = &mut self.feature.manner.displacement {
            *way = turn(Vec3::from(*way)).into();
        }
        self.nested.iter_mut().for_each(|child| child.turn_directions(turn));
    }
}
