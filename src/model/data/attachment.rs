//! Where a feature sits.

use nalgebra::Rotation2;

use crate::geometry::{Frame, Vec2, Vec3};
use crate::model::FeatureId;

/// What a feature is fixed to, and where.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Attachment {
    /// `vertex` is one of the scan's next to the anchor, which saves searching the whole mesh for it.
    Base { anchor: Frame, vertex: u32 },
    /// `place` is in fractions of the parent's length and width, and `heading` in degrees from its length.
    Nested { parent: FeatureId, place: Vec2, heading: f64 },
    /// `seat` is a frame in the space of a solid, with its origin in fractions of that one's size.
    OnSolid { parent: FeatureId, seat: Frame },
}

impl Attachment {
    pub fn parent(&self) -> Option<FeatureId> {
        match self {
            Self::Base { .. } => None,
            Self::Nested { parent, .. } | Self::OnSolid { parent, .. } => Some(*parent),
        }
    }

    pub fn anchor(&self) -> Option<Frame> {
        if let Self::Base { anchor, .. } = self { Some(*anchor) } else { None }
    }

    pub fn is_valid_for(&self, vertex_count: usize) -> bool {
        match self {
            Self::Base { anchor, vertex } => (*vertex as usize) < vertex_count && anchor.is_valid(),
            Self::OnSolid { seat, .. } => seat.is_valid(),
            Self::Nested { place, heading, .. } => place.amax() <= 1e3 && heading.is_finite(),
        }
    }
}

/// A place on a model's base or on one of its features, from [`Model::locate`](crate::Model::locate).
///
/// It names the same place whatever is edited afterwards, for as long as that place exists: its feature may be deleted, and
/// a hole may be recognised there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    pub(in crate::model) locus: Locus,
    /// The point that was meant. Between walls that a delete would spread, it does not lie straight above its foot.
    pub(in crate::model) meant: Vec3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::model) enum Locus {
    Base {
        point: Vec3,
        vertex: u32,
    },
    Nested {
        parent: FeatureId,
        place: Vec2,
    },
    /// A frame that need not lie on the base, as the plane of a sketch does not.
    Plane {
        frame: Frame,
        vertex: u32,
    },
    OnSolid {
        parent: FeatureId,
        seat: Frame,
    },
}

impl Location {
    /// The feature that it is on, if it is not on the base.
    pub fn parent(&self) -> Option<FeatureId> {
        match self.locus {
            Locus::Base { .. } | Locus::Plane { .. } => None,
            Locus::Nested { parent, .. } | Locus::OnSolid { parent, .. } => Some(parent),
        }
    }
}

/// The basic parameters of an attached feature (Langerak, §3.4.3): its shift and turn from its anchor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    pub shift: Vec2,
    /// In degrees, anticlockwise.
    pub turn: f64,
}

impl Pose {
    /// Its mirror image in the y-axis of its anchor.
    pub fn reflected(&self) -> Self {
        Self { shift: Vec2::new(0.0 - self.shift.x, self.shift.y), turn: 0.0 - self.turn }
    }

    pub fn chart_from_feature(&self) -> impl Fn(Vec3) -> Vec3 + use<> {
        let (rotation, shift) = (Rotation2::new(self.turn.to_radians()), self.shift);
        move |point| (rotation * point.xy() + shift).push(point.z)
    }

    pub fn feature_from_chart(&self) -> impl Fn(Vec3) -> Vec3 + use<> {
        let (rotation, shift) = (Rotation2::new(-self.turn.to_radians()), self.shift);
        move |point| (rotation * (point.xy() - shift)).push(point.z)
    }
}
