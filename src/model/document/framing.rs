//! Planes and frames that show a feature.

use crate::geometry::{Frame, Vec2, Vec3};
use crate::model::Feature;

/// A section is this many times as wide as its feature.
const SECTION_MARGIN: f64 = 1.5;

impl Feature<'_> {
    /// The plane of a section, at an `offset` from its middle in fractions of its size, and how far that goes each way.
    /// What follows a curve is always cut across it.
    pub(crate) fn section_plane(&self, is_across: bool, offset: f64) -> (Frame, Vec2) {
        let (size, axis) = (
            self.instance.size(),
            usize::from(is_across || self.feature_type().follows() == Some(crate::Follows::Curve)),
        );
        let middle = Vec3::ith(1 - axis, offset * size[1 - axis]);
        let at = |step: Vec3| self.model_from_feature(middle + step);
        let (origin, side) = (at(Vec3::zeros()), Vec3::ith(axis, 0.25 * size[axis]));
        let plane = Frame::new(origin, at(Vec3::z() * 0.1 * size.y) - origin, at(side) - at(-side));
        let scanned = self.instance.scan.as_ref().map_or(0.0, |scan| self.feature_type().size(&scan.values).z.abs());
        let height = self.value("height").unwrap_or(size.z).abs().max(scanned);
        (plane, Vec2::new(0.5 * SECTION_MARGIN * size[axis], 1.2 * height + 0.3 * size[axis]))
    }

    /// A rectangle on the surface, a little larger than it.
    #[cfg(feature = "app")]
    pub(crate) fn frame_round(&self) -> Vec<Vec3> {
        let half = self.instance.size().xy().add_scalar(0.2 * self.instance.size().xy().min()) * 0.5;
        let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0), (1.0, 1.0)]
            .map(|(x, y)| Vec3::new(x * half.x, y * half.y, 0.0));
        let sides = crate::geometry::Spline::new(corners, false, true).subdivided(0.05 * half.max());
        sides.points().map(|point| self.model_from_feature(point)).collect()
    }
}
