//! Where a feature lies, if that follows from the content alone: it is on the base, or on solids that are.

use crate::geometry::{Frame, Vec3};
use crate::model::{Attachment, Content, FeatureId};

/// A feature's own coordinates, taken as flat.
#[derive(Clone, Copy, Debug)]
pub struct FeatureSpace {
    pub frame: Frame,
    is_mirrored: bool,
    /// The feature's size, with no part zero.
    scale: Vec3,
}

impl FeatureSpace {
    fn mirrored(&self, vector: Vec3) -> Vec3 {
        if self.is_mirrored { Vec3::new(-vector.x, vector.y, vector.z) } else { vector }
    }

    pub fn world(&self, point: Vec3) -> Vec3 {
        self.frame.world(self.mirrored(point))
    }

    pub fn world_vector(&self, vector: Vec3) -> Vec3 {
        self.frame.world_vector(self.mirrored(vector))
    }

    pub fn local(&self, point: Vec3) -> Vec3 {
        self.mirrored(self.frame.local(point))
    }

    /// A frame of the model, with its origin in fractions of the feature's size. That names a place on one of its faces
    /// whatever has been cut from that face or joined to it, and however the feature is resized.
    pub fn seat_of(&self, frame: Frame) -> Frame {
        let [x, z] = [frame.x * self.sense(), frame.z].map(|axis| self.mirrored(self.frame.local_vector(axis)));
        Frame { origin: self.local(frame.origin).component_div(&self.scale), x, z }
    }

    /// The reverse of [`seat_of`](Self::seat_of).
    pub fn frame_at(&self, seat: Frame) -> Frame {
        let [x, z] = [seat.x * self.sense(), seat.z].map(|axis| self.world_vector(axis));
        Frame { origin: self.world(seat.origin.component_mul(&self.scale)), x, z }
    }

    /// The space of a part that lies at `frame` of this one.
    pub fn within(&self, frame: Frame) -> Self {
        Self { frame: Frame { origin: self.world(frame.origin), ..self.frame_at(frame) }, ..*self }
    }

    /// What stands on a mirrored feature is mirrored too, which reverses its x-axis once more.
    fn sense(&self) -> f64 {
        if self.is_mirrored { -1.0 } else { 1.0 }
    }
}

impl Content {
    /// A feature's frame before its pose.
    pub fn anchor_of(&self, id: FeatureId) -> Option<Frame> {
        // A damaged file may nest a feature on itself.
        self.features.get(&self.lineage(id).last()?)?.attachment.anchor()?;
        match self.features.get(&id)?.attachment {
            Attachment::Base { anchor, .. } => Some(anchor),
            Attachment::OnSolid { parent, seat } => Some(self.space_of(parent)?.frame_at(seat)),
            Attachment::Nested { .. } => None,
        }
    }

    /// That of a feature on which others stand by a seat.
    pub fn solid_space(&self, id: FeatureId) -> Option<FeatureSpace> {
        self.features.get(&id).filter(|feature| feature.kind.is_rigid()).and(self.space_of(id))
    }

    pub fn space_of(&self, id: FeatureId) -> Option<FeatureSpace> {
        let (feature, anchor) = (self.features.get(&id)?, self.anchor_of(id)?);
        let pose = if self.is_reflected(feature.attachment.parent()) { feature.pose.reflected() } else { feature.pose };
        let axis = feature.options.displacement.axis(anchor.z).unwrap_or(anchor.z);
        Some(FeatureSpace {
            frame: anchor.carried(anchor.world(pose.shift.push(0.0)), axis).turned(pose.turn),
            is_mirrored: self.is_reflected(Some(id)),
            scale: feature.size().map(|own| if own == 0.0 { 1.0 } else { own }),
        })
    }
}
