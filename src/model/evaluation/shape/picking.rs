//! Finding points of a shape, and what they lie on.

use super::Shape;
use crate::geometry::{Brep, EdgeChain, Frame, SurfaceView, Vec3, blend, weights_in};
use crate::model::FeatureId;
use crate::model::data::attachment::{Location, Locus};
use crate::model::evaluation::host_surface::ShapeHit;
use crate::{Error, Result};

impl Shape {
    pub fn nearest(&self, target: Vec3) -> Option<ShapeHit> {
        let bare = self.base.view().nearest_among(self.covered().zeroes().map(|triangle| triangle as u32), target);
        self.pieces().fold(bare.map(|hit| self.base.touch(hit)), |best, piece| {
            let limit = best.map_or(f64::INFINITY, |touch| touch.distance);
            let hit = (piece.aabb.distance_to(target) < limit).then(|| piece.top.view().nearest(target)).flatten();
            hit.filter(|hit| hit.distance < limit).map(|hit| piece.touch(hit)).or(best)
        })
    }

    /// The first point that a ray meets.
    #[cfg(feature = "app")]
    pub fn cast(&self, origin: Vec3, direction: Vec3) -> Option<ShapeHit> {
        let bare = self.base.cast(origin, direction, |triangle| self.is_bare(triangle));
        let met = self.pieces().filter(|piece| piece.aabb.is_on_line(origin, direction));
        let raised = met.filter_map(|piece| Some(piece.touch(piece.top.cast(origin, direction, |_| true)?)));
        raised.chain(bare.map(|hit| self.base.touch(hit))).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    /// The faces of the base, if it is a CAD mesh, with what the face features have made of them.
    pub fn faces(&self) -> Option<&Brep> {
        let unmoved = &self.foundation.unmoved;
        self.base.reworked.brep.as_ref().or_else(|| unmoved.is_drawn().then(|| &unmoved.segmentation().brep))
    }

    /// The one of those that is nearest to a point, with its own nearest point as it lay before any direct edit.
    pub fn face_at(&self, point: Vec3) -> Option<(u32, Vec3)> {
        let (brep, view) = (self.faces()?, self.base.view());
        let unpulled = || {
            let hit = view.nearest(point)?;
            let [a, b, c] = view.triangle(hit.triangle).map(|vertex| brep.points.get(vertex as usize).copied());
            Some(blend([a?, b?, c?], weights_in(view.corners(hit.triangle), hit.point)))
        };
        brep.face_near((!self.foundation.motions.is_empty()).then(unpulled).flatten().unwrap_or(point))
    }

    pub fn solid_at(&self, point: Vec3) -> Option<FeatureId> {
        self.pieces().find_map(|piece| piece.solid_at(point))
    }

    /// The chain of sharp edges round the face at `point` that comes nearest to it.
    pub fn chain_near(&self, point: Vec3, turns_corners: bool) -> Option<EdgeChain> {
        let point = self.nearest(point)?.point;
        let on = |view: SurfaceView<'_>| {
            let hit = view.nearest(point).filter(|hit| hit.distance <= 20.0 * self.base.precision)?;
            EdgeChain::near(view, hit.triangle, hit.point, turns_corners)
        };
        // A piece does not know the edges along its own border.
        let near = self.pieces().filter(|piece| piece.aabb.distance_to(point) <= self.base.precision);
        let chains = near.map(|piece| piece.top.view()).chain([self.base.view()]).filter_map(on);
        chains.min_by_key(|chain| (chain.frame_nearest(point).origin - point).norm().to_bits())
    }

    /// The nearest point of that chain.
    pub fn edge_near(&self, point: Vec3) -> Option<Frame> {
        Some(self.chain_near(point, false)?.frame_nearest(point))
    }

    pub fn location(&self, touch: ShapeHit, parent: Option<FeatureId>) -> Result<Location> {
        let Some(parent) = parent else {
            let hit = self.base.view().nearest_from(touch.origin.base_triangle, touch.foot);
            let locus = Locus::Base { point: hit.point, vertex: self.base.view().triangle(hit.triangle)[0] };
            return Ok(Location { locus, meant: touch.point });
        };
        if let Some(space) =
            self.placed(parent).filter(|placed| placed.instance.kind.is_rigid()).and_then(|placed| placed.space)
        {
            let Frame { x, z, .. } = space.frame;
            let frame = Frame::new(
                touch.point,
                touch.facing,
                if touch.facing.dot(&z).abs() < 0.95 { z.cross(&touch.facing) } else { x },
            );
            return Ok(Location { locus: Locus::OnSolid { parent, seat: space.seat_of(frame) }, meant: touch.point });
        }
        let place = self.placed(parent).and_then(|placed| placed.fractions_above(touch.foot));
        let place = place.ok_or(Error::Invalid(format!("that place is not on feature {parent}")))?;
        Ok(Location { locus: Locus::Nested { parent, place }, meant: touch.point })
    }
}
