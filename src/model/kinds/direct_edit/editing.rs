//! Taking along what stands on the faces that a direct edit moves.

use std::collections::BTreeSet;

use super::DirectEditKind;
use crate::geometry::Vec3;
use crate::model::edit::transaction::Transaction;
use crate::model::evaluation::shape::base::Base;
use crate::model::kinds::Editing;
use crate::model::{Attachment, Content, FeatureId};
use crate::{Error, Result};

impl Editing for DirectEditKind {}

impl Transaction<'_> {
    /// The vertices that direct edits add come and go, so no feature may be attached by one.
    pub fn attach_to_lasting_vertices(&mut self, before: &Content) -> Result<()> {
        for (id, feature) in self.content.features.clone() {
            let Attachment::Base { anchor, vertex } = feature.attachment else { continue };
            let lasting = self.shape.foundation.edited.unmoved_kin(vertex);
            if lasting != vertex && before.features.get(&id).is_none_or(|was| was.attachment != feature.attachment) {
                self.content.feature_mut(id)?.attachment = Attachment::Base { anchor, vertex: lasting };
            }
        }
        Ok(())
    }

    /// Moves anchors, and the planes of dimensions, as far as the direct edits have changed since the content was `before`.
    pub fn follow_direct_edits(&mut self, before: &Content) -> Result<()> {
        let [then, now] = [before, self.content].map(Content::direct_edits);
        let is_changed =
            |id: &FeatureId| then.get(id).map(std::sync::Arc::as_ptr) != now.get(id).map(std::sync::Arc::as_ptr);
        let changed = BTreeSet::from_iter(then.keys().chain(now.keys()).copied().filter(is_changed));
        if changed.is_empty() {
            return Ok(());
        }
        let old = self.shape.clone().rebased(before).foundation;
        let new = old.updated(self.content);
        let new = new.as_ref().unwrap_or(&old);
        if let Some((id, cause)) = changed.iter().find_map(|id| Some((id, new.motions.get(id)?.why_impossible()?))) {
            return Err(Error::Invalid(format!("the face at feature {id} cannot be pulled: {cause}")));
        }
        for (id, feature) in self.content.features.clone() {
            // A stretch is made on what the pulls and the earlier stretches leave.
            let is_stretch = |id: &FeatureId| {
                [&old, new].iter().any(|base| base.motions.get(id).is_some_and(|own| own.plane().is_some()))
            };
            let carriers = Vec::from_iter(
                changed.iter().copied().filter(|edit| !(is_stretch(&id) && is_stretch(edit) && *edit >= id)),
            );
            if let Attachment::Base { mut anchor, vertex } = feature.attachment {
                let middle = self.content.space_of(id).map_or(anchor.origin, |space| space.frame.origin);
                let seat = old.edited.surface.seat(vertex, anchor.origin).map(|hit| hit.point);
                let shift = carried([&old, new], &carriers, middle, seat.unwrap_or(middle));
                anchor.origin += shift;
                if shift != Vec3::zeros() {
                    self.content.feature_mut(id)?.attachment = Attachment::Base { anchor, vertex };
                }
            }
            for (index, own) in feature.dimensions.iter().enumerate().filter(|(_, own)| own.from.is_none()) {
                let shift = carried([&old, new], &carriers, own.plane.origin, own.plane.origin);
                if shift != Vec3::zeros() {
                    self.content.feature_mut(id)?.dimensions[index].plane.origin += shift;
                }
            }
        }
        Ok(())
    }
}

/// How far `edits` take something at `point`, which stands on the `old` base at `seat`.
fn carried([old, new]: [&Base; 2], edits: &[FeatureId], point: Vec3, seat: Vec3) -> Vec3 {
    let triangles = old.edited.unmoved_triangles_at(seat);
    let by_one = |id: &FeatureId| {
        let (then, now) = (old.motions.get(id), new.motions.get(id));
        let unit = then.map(|own| own.carries(point, &triangles, own.distance)).unwrap_or_default();
        let back = unit * then.map_or(0.0, |own| own.distance);
        let is_same_plane =
            then.zip(now).is_some_and(|(then, now)| then.plane().is_some() && then.plane() == now.plane());
        now.map(|own| if is_same_plane { unit } else { own.carries(point - back, &triangles, 0.0) } * own.distance)
            .unwrap_or_default()
            - back
    };
    edits.iter().map(by_one).sum()
}
