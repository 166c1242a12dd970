//! Putting a face feature somewhere else, putting other text in its place, and taking along what stands on it.

use std::sync::Arc;

use super::reworking::orders_of;
use super::{Effect, FacesKind};
use crate::feature::Library;
use crate::geometry::{Frame, Motion, Surface, Vec3, blend, weights_in};
use crate::model::data::attachment::Locus;
use crate::model::edit::transaction::{Transaction, level};
use crate::model::kinds::Editing;
use crate::model::{Attachment, Content, Curve, FeatureId, Instance, Location, Options, Outline, Reshape, Stamp};
use crate::{Error, Result};

impl Editing for FacesKind {
    /// An extrusion of its mouth, which loses its blends and its steps.
    fn as_typed(&self, feature: &Instance) -> Result<Instance> {
        let (anatomy, size) = (&self.anatomy, feature.size());
        let is_front = |rim: &&Vec<Vec3>| {
            rim.iter().all(|&point| {
                anatomy.frame.local(point).z.abs() < 0.5 * anatomy.value(&anatomy.values(), "height").abs()
            })
        };
        let curve = |rim: &Vec<Vec3>| {
            Curve::polyline(&Vec::from_iter(rim.iter().map(|&point| anatomy.frame.local(point).into())), true)
        };
        let curves = Vec::from_iter(anatomy.rims.iter().filter(is_front).map(curve));
        let refusal =
            || Error::Invalid(format!("{} has no outline of its own on one face", feature.feature_type.with_article()));
        let outline = Outline::of(&curves).ok().filter(|_| !anatomy.volumes.is_empty()).ok_or_else(refusal)?;
        let mut stamp = Stamp::outlined(Library::built_in().find("extrusion")?, &outline, size.x)?;
        let is_through = anatomy.control("height").is_some_and(|own| own.effect == Effect::Pierces);
        [("width", size.y), ("height", size.z), ("through", is_through.into())]
            .into_iter()
            .try_for_each(|(name, value)| stamp.set(name, value))?;
        Ok(in_place_of(feature, stamp))
    }

    /// It becomes an extrusion of the new outline, or on a curved face a relief, as tall and as deep as it was.
    fn reshaped(&self, transaction: &Transaction<'_>, id: FeatureId, change: &Reshape) -> Result<Instance> {
        let (old, height) = (transaction.content.feature(id)?, self.anatomy.control("height").map(|own| &own.effect));
        let (Reshape::Redraw(outline), Some(Effect::Moves { motion, .. })) = (change, height) else {
            return Err(Error::Invalid(format!(
                "feature {id} has no points to move, and takes another outline only if it has a floor or a top"
            )));
        };
        let is_flat = !matches!(motion, Motion::Lift(surface) if !surface.is_plane());
        let (library, [length, width]) = (Library::built_in(), outline.size());
        let is_text = outline.0.text.is_some();
        let scale = if is_text { old.size().y / width } else { (old.size().x / length).min(old.size().y / width) };
        let mut stamp =
            Stamp::outlined(library.find(if is_flat { "extrusion" } else { "outline" })?, outline, scale * length)?;
        stamp.set("height", old.size().z)?;
        (!is_flat).then(|| stamp.set("blend", 0.1 * old.size().z.abs())).transpose()?;
        Ok(in_place_of(old, stamp))
    }
}

fn in_place_of(old: &Instance, Stamp { feature, .. }: Stamp) -> Instance {
    let options = Options { is_mirrored: old.options.is_mirrored, ..feature.options };
    Instance { attachment: old.attachment, pose: old.pose, dimensions: old.dimensions.clone(), options, ..feature }
}

impl Transaction<'_> {
    /// A face feature stands square to the true surface, and not to one of its facets.
    pub fn seat_on_faces(&self, former: Option<Frame>, meant: Vec3) -> Result<Location> {
        let touch = self.shape.nearest(meant).ok_or(Error::Invalid("a point needs finite coordinates".into()))?;
        let (base, reach) = (&self.shape.base, 0.1 * self.largest_texture);
        let exact = self.shape.face_at(meant).zip(self.shape.faces()).map(|((face, _), brep)| brep[face].surface);
        let exact = exact.filter(|own| *own != Surface::Free).map(|own| own.normal(meant));
        let normal = match base.view().nearest(meant) {
            // It is over an opening that is about to close.
            _ if touch.distance > reach
                && let Some(former) = former =>
            {
                former.z
            }
            Some(hit) if self.shape.faces().is_none() && hit.distance <= touch.distance => {
                let normal = base.view().normal_about(hit, self.largest_texture);
                normal * normal.dot(&touch.facing).signum()
            }
            _ => exact.filter(|own| own.dot(&touch.facing) > 0.9).unwrap_or(touch.facing),
        };
        let vertex = self.shape.foundation.edited.unmoved_kin(base.view().triangle(touch.origin.base_triangle)[0]);
        Ok(Location { locus: Locus::Plane { frame: level(meant, normal), vertex }, meant })
    }

    /// What has left its home takes all its segments with it when it goes, or the others would come back.
    pub fn vacate(&mut self, id: FeatureId) {
        let is_away = self.content.features.get(&id).is_some_and(|feature| !feature.is_at_home());
        if let Some(home) = self.content.face_homes.get_mut(&id).filter(|home| is_away && !home.segments.is_empty()) {
            Arc::make_mut(home).removed = home.segments.concat();
        }
    }

    /// Moves anchors with the floors and tops that they stand on, as far as those have moved since the content was `before`.
    pub fn follow_face_features(&mut self, before: &Content) -> Result<()> {
        let is_carried = |(id, feature): &(&FeatureId, &Arc<Instance>)| {
            !(feature.kind.faces().is_some() && feature.is_unmoved)
                && before.features.get(id).is_some_and(|was| was.attachment == feature.attachment)
        };
        let carried =
            Vec::from_iter(self.content.features.iter().filter(is_carried).map(|(&id, own)| (id, own.attachment)));
        if carried.is_empty() || orders_of(before) == orders_of(self.content) {
            return Ok(());
        }
        let old = self.shape.clone().rebased(before);
        let new = old.clone().rebased(self.content);
        for (id, attachment) in carried {
            let Attachment::Base { mut anchor, vertex } = attachment else { continue };
            let Some(seat) = old.base.seat(vertex, anchor.origin) else { continue };
            let (triangle, corners) = (old.base.view().triangle(seat.triangle), old.base.view().corners(seat.triangle));
            let is_lasting = |&vertex: &u32| {
                (vertex as usize) < new.foundation.unmoved.points.len() && !new.base.surface.fan(vertex).is_empty()
            };
            if triangle.iter().all(is_lasting) {
                let shift =
                    blend(triangle.map(|own| new.base.view().point(own)), weights_in(corners, seat.point)) - seat.point;
                if shift.dot(&anchor.z).abs() > old.base.tolerance() {
                    anchor.origin += anchor.z * shift.dot(&anchor.z);
                    self.content.feature_mut(id)?.attachment = Attachment::Base { anchor, vertex };
                }
            }
        }
        Ok(())
    }
}
