//! From points in space to places on a model.

use crate::geometry::Vec3;
use crate::model::evaluation::host_surface::ShapeHit;
use crate::model::{Command, FeatureId, Location, Model};
use crate::{Error, Result};

impl Model {
    /// The place of the surface point nearest to `at`: on the feature `parent`, or beneath all features on the base.
    ///
    /// # Errors
    /// If the model has no faces, or the point is not on `parent`.
    pub fn locate(&self, at: [f64; 3], parent: Option<FeatureId>) -> Result<Location> {
        parent.map(|parent| self.content().feature(parent)).transpose()?;
        let nearest = self.touch(at)?;
        self.shape().location(self.shape().nearest(at.into()).filter(|_| parent.is_some()).unwrap_or(nearest), parent)
    }

    /// Like [`locate`](Self::locate), but it chooses the parent for something of this length and width: the topmost
    /// feature there that has room for it.
    ///
    /// # Errors
    /// If the model has no faces.
    pub fn locate_for(&self, at: [f64; 3], size: [f64; 2]) -> Result<Location> {
        self.location_for(self.touch(at)?, size)
    }

    pub(crate) fn location_for(&self, touch: ShapeHit, size: [f64; 2]) -> Result<Location> {
        let lineage: Vec<FeatureId> =
            touch.origin.owner.into_iter().flat_map(|owner| self.content().lineage(owner)).collect();
        let has_room =
            |id: &&FeatureId| self.content().feature(**id).is_ok_and(|parent| parent.has_room_for(size.into()));
        let nested = lineage.iter().filter(has_room).find_map(|&id| self.shape().location(touch, Some(id)).ok());
        nested.map_or_else(|| self.shape().location(touch, None), Ok)
    }

    /// Where a line of sight meets what a feature stands on: its parent if it hits that, and otherwise the base. `adjust`
    /// is given that point and the way that it faces, and may name another nearby.
    #[cfg(feature = "app")]
    pub(crate) fn location_seen(
        &self,
        id: FeatureId,
        [eye, sight]: [Vec3; 2],
        mut adjust: impl FnMut(Vec3, Vec3) -> Vec3,
    ) -> Option<Location> {
        let feature = self.content().features.get(&id)?;
        // Coming down along an axis keeps the other two coordinates exact on a curved surface too.
        let mut adjusted = |cast: &dyn Fn(Vec3, Vec3) -> Option<ShapeHit>| {
            let first = cast(eye, sight)?;
            let (wanted, axis) = (adjust(first.point, first.facing), first.facing.iamax());
            let (up, slack) =
                (Vec3::ith(axis, first.facing[axis].signum()), 2.0 * (wanted - first.point).norm() + self.precision());
            Some(cast(wanted + up * slack, -up).filter(|own| own.distance < 2.0 * slack).unwrap_or(first))
        };
        if feature.kind.is_rigid() || matches!(feature.attachment, crate::model::Attachment::OnSolid { .. }) {
            let rest = self.without(id);
            return rest
                .location_for(adjusted(&|from, way| rest.shape().cast(from, way))?, feature.size().xy().into())
                .ok();
        }
        let mut lineage = self.content().lineage(id).filter_map(|id| self.shape().placed(id));
        lineage.find_map(|placed| {
            let touch = adjusted(&|from, way| Some(placed.host.touch(placed.host.cast(from, way, |_| true)?)))?;
            self.shape().location(touch, placed.instance.attachment.parent()).ok()
        })
    }

    /// The command that adds the mirror image of a feature in the plane `through` a point with this `normal`.
    ///
    /// # Errors
    /// If there is no such feature or plane, or no surface near its image.
    pub fn mirror_image(&self, feature: FeatureId, through: [f64; 3], normal: [f64; 3]) -> Result<Command> {
        let original = self.existing(feature)?;
        let size = original.instance.size();
        let normal =
            Vec3::from(normal).try_normalize(0.0).ok_or(Error::Invalid("a mirror needs a direction".into()))?;

        let at = Vec3::from(original.at());
        let rest = self.without(feature);
        let touch = rest.touch((at - normal * (2.0 * (at - Vec3::from(through)).dot(&normal))).into())?;
        if touch.distance > size.norm() {
            return Err(Error::Invalid(format!("the model has no surface near the mirror image of feature {feature}")));
        }
        let at = rest.location_for(touch, size.xy().into())?;
        Ok(Command::Place { stamp: Box::new(original.stamp().reflected(normal)), at })
    }

    /// The feature that a point of the surface belongs to.
    #[cfg(feature = "app")]
    pub(crate) fn feature_at(&self, touch: ShapeHit) -> Option<FeatureId> {
        let is_away = |id: &FeatureId| self.content().features[id].kind.faces().is_some();
        // The vertices round a moved hole are its own, and the face between them is not.
        let owner = touch.origin.owner.filter(|id| !is_away(id) || self.shape().solid_at(touch.point) == Some(*id));
        owner.or_else(|| self.face_feature_at(touch.point))
    }

    #[cfg(feature = "app")]
    fn face_feature_at(&self, point: Vec3) -> Option<FeatureId> {
        use crate::model::FaceHome;
        let mut homes = self.content().face_homes.iter().filter(|(id, _)| self.feature(**id).is_some()).peekable();
        homes.peek()?;
        let (unmoved, (face, _)) = (&self.shape().foundation.unmoved, self.shape().face_at(point)?);
        let has_it = |home: &FaceHome| {
            let marks = FaceHome::triangles_in(&Vec::from_iter(home.marks().copied()), &unmoved.surface);
            marks.into_iter().any(|triangle| unmoved.segmentation().face_of(triangle) == face)
        };
        homes.find(|(_, home)| has_it(home)).map(|own| *own.0)
    }

    /// The nearest point of the surface, or of the base if that is nearer, as it is in the mouth of a pocket.
    pub(crate) fn touch(&self, at: [f64; 3]) -> Result<ShapeHit> {
        if !at.iter().all(|coordinate| coordinate.is_finite()) {
            return Err(Error::Invalid("a point needs finite coordinates".into()));
        }
        let cause = if self.base().surface.triangles.is_empty() {
            "this file has too few points to make a surface to place a feature on"
        } else {
            "that point is too far from the model"
        };
        let on_base = self
            .shape()
            .pieces()
            .filter_map(|piece| self.base().nearest_among(piece.region.iter().copied(), at.into()));
        let all = self.shape().nearest(at.into()).into_iter().chain(on_base.map(|hit| self.shape().base.touch(hit)));
        all.min_by(|a, b| a.distance.total_cmp(&b.distance)).ok_or(Error::Invalid(cause.into()))
    }
}
