//! A feature off its model.

use std::sync::Arc;

use crate::feature::FeatureType;
use crate::geometry::{Frame, Units, Vec2, Vec3};
use crate::model::evaluation::shape::Shape;
use crate::model::{Attachment, Content, Displacement, FeatureId, Instance};

/// A feature with all that is nested on it, ready to be placed on any model by [`Command::Place`](crate::Command::Place).
#[derive(Clone, Debug)]
#[doc(alias = "clipboard")]
pub struct Stamp {
    /// Its attachment counts only if it is nested in another stamp.
    pub(in crate::model) feature: Instance,
    /// The way that it lay, which it keeps as far as it can.
    pub(in crate::model) anchor: Option<Frame>,
    pub(in crate::model) nested: Vec<Stamp>,
    /// The feature that it is linked with once it is placed.
    pub(in crate::model) sibling: Option<FeatureId>,
}

impl Stamp {
    /// A feature of a type's default shape, this long unless the type computes its length.
    pub fn new(feature_type: &FeatureType, length: f64) -> Self {
        let nowhere = Attachment::Base { anchor: Frame::facing(Vec3::zeros(), Vec3::z()), vertex: 0 };
        let mut feature = Instance::new(Arc::new(feature_type.clone()), nowhere);
        let scale = length / feature.size().x;
        feature_type.scale_lengths(&mut feature.values, scale);
        // The type's rules may forbid the usual height.
        let (mut lower, size) = (feature.values.clone(), feature.size());
        let highest = feature.kind.usual_height() * size.xy().min();
        feature_type.set_size(&mut lower, size.xy().push(size.z.abs().min(highest).copysign(size.z)));
        [&mut lower, &mut feature.values].into_iter().for_each(|values| feature_type.settle(values));
        let is_allowed = feature_type
            .parameters()
            .iter()
            .zip(&lower)
            .all(|(parameter, &value)| parameter.why_invalid(value).is_none());
        if is_allowed && feature_type.size(&lower).xy() == feature.size().xy() && feature_type.breach(&lower).is_none()
        {
            feature.values = lower;
        }
        Self { feature, anchor: None, nested: Vec::new(), sibling: None }
    }

    /// Gives a parameter a value, as [`Command::Set`](crate::Command::Set) would once it is placed.
    ///
    /// # Errors
    /// If the name is unknown or the value out of range.
    pub fn set(&mut self, parameter: &str, value: f64) -> crate::Result<()> {
        let mut changed = self.feature.clone();
        changed.set(parameter, value).map(|()| self.feature = changed)
    }

    /// Gives it one of the [sizes](crate::Feature::sizes) that go by name, for a model in these units.
    ///
    /// # Errors
    /// If it has no such size.
    pub fn set_size(&mut self, name: &str, units: Units) -> crate::Result<()> {
        self.feature.values_for_size(name, units)?.iter().try_for_each(|(parameter, value)| self.set(parameter, *value))
    }

    /// The same size of thing for a model in other units.
    #[must_use]
    pub fn converted(&self, from: Units, to: Units) -> Self {
        if from == to {
            return self.clone();
        }
        let feature = self.feature.scaled(from.in_millimetres() / to.in_millimetres());
        Self {
            feature,
            anchor: self.anchor,
            sibling: self.sibling,
            nested: self.nested.iter().map(|own| own.converted(from, to)).collect(),
        }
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

    pub(in crate::model) fn linked_with(self, sibling: FeatureId) -> Self {
        Self { sibling: Some(sibling), ..self }
    }

    /// A copy of feature `id`, which `content` must have.
    pub(in crate::model) fn copied(content: &Content, shape: &Shape, id: FeatureId) -> Self {
        // A hidden feature is not placed, and so has no heading.
        let revealed = content.is_hidden(id).then(|| shape.updated(&content.revealed()));
        let mut stamp = Self::of(content, revealed.as_ref().unwrap_or(shape), id);
        if content.is_reflected(stamp.feature.attachment.parent()) {
            stamp.feature = stamp.feature.reflected();
        }
        stamp.feature.pose.shift = Vec2::zeros();
        stamp
    }

    fn of(content: &Content, shape: &Shape, id: FeatureId) -> Self {
        let original = Instance::clone(&content.features[&id]);
        Self {
            feature: Instance {
                is_unmoved: false,
                links: Default::default(),
                group: None,
                dimensions: Vec::new(),
                ..original
            },
            anchor: shape.placed(id).map(|placed| placed.anchor.frame),
            nested: content.children(id).map(|child| Self::of(content, shape, child)).collect(),
            sibling: None,
        }
    }

    /// Its mirror image in a plane with this unit normal.
    pub(in crate::model) fn reflected(mut self, normal: Vec3) -> Self {
        let image = |vector: Vec3| vector - normal * (2.0 * vector.dot(&normal));
        self.feature = self.feature.reflected();
        self.anchor = self.anchor.map(|anchor| Frame { x: -image(anchor.x), z: image(anchor.z), ..anchor });
        self.turn_directions(&image);
        self
    }

    fn turn_directions(&mut self, turn: &impl Fn(Vec3) -> Vec3) {
        if let Displacement::Direction(way) = &mut self.feature.options.displacement {
            *way = turn(Vec3::from(*way)).into();
        }
        self.nested.iter_mut().for_each(|child| child.turn_directions(turn));
    }
}
