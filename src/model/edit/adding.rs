//! Adding recognised features, with the base beneath them and their relations to those that are there.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::transaction::Transaction;
use crate::geometry::{Hit, MeshTopology, SurfacePoint, SurfaceView, Vec3};
use crate::model::{Attachment, BasePatch, Content, FaceHome, FeatureId, HoleCap, Instance, ScanDetail};
use crate::{Error, Result};

/// What one recognition adds to a model: a feature, or several that were told apart, with the base beneath them.
#[derive(Clone, Debug, Default)]
pub struct NewFeature {
    /// The major one first.
    pub(crate) parts: Vec<Finding>,
    /// The vertices that the base had. Higher numbers are those of the parts' own plugs.
    pub(crate) vertex_count: u32,
    /// The feature that they were found on.
    pub(crate) parent_feature: Option<FeatureId>,
    pub(crate) revisions: Vec<Revision>,
    /// What moves the vertices of plugs onto the features that their holes cut through.
    pub(crate) restored: Vec<(u32, Vec3)>,
    /// The feature that the major one is linked with.
    pub(crate) sibling: Option<FeatureId>,
    /// Whether its parts are linked with one another.
    pub(crate) is_group: bool,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub instance: Arc<Instance>,
    pub beneath: Beneath,
    /// The part that it lies on.
    pub nested_on: Option<usize>,
}

/// What takes a feature out of the scan.
#[derive(Clone, Debug)]
pub enum Beneath {
    Patch(Arc<BasePatch>),
    Plug(Arc<HoleCap>),
    Faces(Arc<FaceHome>),
}

/// New scan detail for a feature that the model has: one of its details has become a feature of its own, or a hole in it
/// has been closed.
#[derive(Clone, Debug)]
pub struct Revision {
    pub feature: FeatureId,
    pub scan: Arc<ScanDetail>,
    pub patch: Arc<BasePatch>,
}

impl Finding {
    pub fn patch(&self) -> Option<&Arc<BasePatch>> {
        if let Beneath::Patch(patch) = &self.beneath { Some(patch) } else { None }
    }
}

impl NewFeature {
    pub(in crate::model) fn add_to(&self, transaction: &mut Transaction<'_>) -> Result<FeatureId> {
        let (content, before) = (&mut *transaction.content, transaction.shape);
        let rebuilt = || {
            Error::Invalid(
                "that feature lies in faces that were pulled, stretched or reworked; undo those edits, and recognise it first"
                    .into(),
            )
        };
        let foreign = || match before.base.points.len() > before.foundation.unmoved.points.len() {
            true => rebuilt(),
            false => Error::Invalid("that feature was recognised on another mesh".into()),
        };
        // Other holes may have been closed since, and have taken the numbers that follow.
        let is_of_faces = self.is_of_faces();
        let shift = (before.base.points.len() as u32).checked_sub(self.vertex_count).filter(|_| !is_of_faces);
        let shift = shift.or(is_of_faces.then_some(0)).ok_or_else(foreign)?;
        if is_of_faces && self.face_marks(&before.foundation.unmoved.surface).is_empty() {
            return Err(foreign());
        }
        let new = self.renumbered(|vertex| vertex.saturating_add(if vertex < self.vertex_count { 0 } else { shift }));
        if new.is_in(content, &before.base.surface) {
            return Err(Error::Invalid("the model has that feature already".into()));
        }
        // A plug is stored for the scan as it was read, which may not have these triangles and points.
        let is_afresh = !Arc::ptr_eq(&before.base.surface, &before.foundation.unmoved.surface);
        let is_unsafe =
            |part: &Finding| matches!(&part.beneath, Beneath::Plug(own) if is_afresh || !own.plug.points.is_empty());
        if !Arc::ptr_eq(&before.base, &before.foundation.unmoved) && new.parts.iter().any(is_unsafe) {
            return Err(rebuilt());
        }
        let older: Vec<FeatureId> = content.features.keys().copied().collect();
        let ids = new.store(content, before.base.scan.mesh.positions.len()).ok_or_else(foreign)?;
        let revised = new.revisions.iter().map(|revision| revision.apply(content)).collect::<Result<Vec<_>>>()?;
        if !revised.iter().chain(&ids).all(|&id| content.is_consistent_at(id, before.base.scan.mesh.positions.len())) {
            return Err(foreign());
        }

        let mut pairs: Vec<(FeatureId, FeatureId)> = Vec::new();
        for (part, patch, &id) in new.parts.iter().zip(&ids).filter_map(|(part, id)| Some((part, part.patch()?, id))) {
            let lies_on_it = |other: &&FeatureId| {
                let feature = &content.features[*other];
                matches!(feature.attachment, Attachment::Base { vertex, .. } if patch.vertices.binary_search(&vertex).is_ok())
                    && feature.can_stand_on_relief()
                    && part.instance.has_room_for(feature.size().xy())
            };
            pairs.extend(older.iter().filter(lies_on_it).map(|&child| (child, id)));
            pairs.extend(
                part.nested_on
                    .and_then(|other| ids.get(other).copied())
                    .or(new.parent_feature)
                    .map(|parent| (id, parent)),
            );
        }
        transaction.nest_where_found(&pairs)?;
        let major = *ids.first().ok_or_else(foreign)?;
        new.sibling.map(|sibling| transaction.content.link_all(&[sibling, major])).transpose()?;
        new.is_group.then(|| transaction.content.link_all(&ids)).transpose()?;
        Ok(major)
    }

    /// Leaves out the holes that none of its other parts reaches.
    pub(crate) fn without_idle_holes(mut self) -> Self {
        let patches =
            self.parts.iter().filter_map(Finding::patch).chain(self.revisions.iter().map(|revision| &revision.patch));
        let used: FxHashSet<u32> = patches.flat_map(|patch| &patch.vertices).copied().collect();
        let (mut next, mut dropped) = (self.vertex_count, Vec::new());
        self.parts.retain(|part| {
            let Beneath::Plug(hole_cap) = &part.beneath else { return true };
            let own = next..next + hole_cap.plug.points.len() as u32;
            let is_reached = hole_cap.plug.caps.iter().flatten().any(|vertex| used.contains(vertex));
            next = own.end;
            dropped.extend(own.filter(|_| !is_reached));
            is_reached
        });
        self.restored.retain(|(vertex, _)| dropped.binary_search(vertex).is_err());
        self.renumbered(|vertex| vertex - dropped.partition_point(|&gone| gone < vertex) as u32)
    }

    pub(crate) fn is_of_faces(&self) -> bool {
        self.parts.iter().all(|part| matches!(part.beneath, Beneath::Faces(_)))
    }

    /// One triangle of `base` for each of the faces that it is made of.
    pub(crate) fn face_marks(&self, base: &MeshTopology) -> Vec<u32> {
        let homes = self
            .parts
            .iter()
            .filter_map(|part| if let Beneath::Faces(home) = &part.beneath { Some(home) } else { None });
        FaceHome::triangles_in(&Vec::from_iter(homes.flat_map(|home| home.marks()).copied()), base)
    }

    /// Whether some part of it has been taken out of the `base` before, even if it was deleted since.
    pub(crate) fn is_in(&self, content: &Content, base: &MeshTopology) -> bool {
        self.parts.iter().any(|part| match &part.beneath {
            Beneath::Plug(hole_cap) => !hole_cap.fits(base),
            Beneath::Faces(home) => content.face_homes.values().any(|known| known.overlaps(home)),
            Beneath::Patch(patch) => content.patches.values().any(|known| known.repeats(patch)),
        })
    }

    /// Returns the parts' ids.
    fn store(&self, content: &mut Content, scanned_vertices: usize) -> Option<Vec<FeatureId>> {
        let add = |part: &Finding| {
            part.instance.attachment.parent().is_none().then(|| content.add(part.instance.clone()).ok())?
        };
        let ids: Vec<FeatureId> = self.parts.iter().map(add).collect::<Option<_>>()?;
        let joined =
            self.parts.iter().zip(&ids).filter(|(part, _)| part.patch().is_some_and(|patch| patch.joint.is_some()));
        let members: Vec<FeatureId> = joined.map(|(_, &id)| id).collect();
        for (part, &id) in self.parts.iter().zip(&ids) {
            match part.beneath.clone() {
                Beneath::Plug(hole_cap) => _ = content.hole_caps.insert(id, hole_cap),
                Beneath::Faces(home) => _ = content.face_homes.insert(id, home),
                Beneath::Patch(mut patch) => {
                    if patch.joint.is_some() {
                        Arc::make_mut(&mut patch).joint.as_mut()?.members.clone_from(&members);
                    }
                    content.patches.insert(id, patch);
                }
            }
        }
        for &(vertex, offset) in &self.restored {
            *content.plug_point_mut((vertex as usize).checked_sub(scanned_vertices)?)? += offset;
        }
        Some(ids)
    }

    fn renumbered(&self, number: impl Fn(u32) -> u32) -> Self {
        let mut new = self.clone();
        let renumber = |vertex: &mut u32| *vertex = number(*vertex);
        let in_patch = |patch: &mut Arc<BasePatch>| Arc::make_mut(patch).vertices.iter_mut().for_each(renumber);
        for part in &mut new.parts {
            if let Attachment::Base { vertex, .. } = &mut Arc::make_mut(&mut part.instance).attachment {
                renumber(vertex);
            }
            match &mut part.beneath {
                Beneath::Patch(patch) => in_patch(patch),
                Beneath::Faces(_) => {}
                Beneath::Plug(hole_cap) => Arc::make_mut(hole_cap).plug.caps.iter_mut().flatten().for_each(renumber),
            }
        }
        new.revisions.iter_mut().for_each(|revision| in_patch(&mut revision.patch));
        new.restored.iter_mut().for_each(|(vertex, _)| renumber(vertex));
        new
    }
}

impl Transaction<'_> {
    /// Makes each child, which was found on the scan with its parent still part of it, nested on that parent.
    fn nest_where_found(&mut self, pairs: &[(FeatureId, FeatureId)]) -> Result<()> {
        let (mut shape, mut nested) = (None, Vec::new());
        for &(child, parent) in pairs {
            let Some(Attachment::Base { anchor, vertex }) =
                self.content.features.get(&child).map(|child| child.attachment)
            else {
                continue;
            };
            if nested.contains(&parent) {
                (shape, nested) = (None, Vec::new());
            }
            let after = &*shape.get_or_insert_with(|| self.shape.updated(self.content));
            // The parent is no longer part of the base, which has taken the child's foot along.
            let (base, mut carried) = (after.base.view(), after.base.points.clone());
            for patch in self.content.lineage(parent).filter_map(|id| self.content.patches.get(&id)) {
                patch.vertices.iter().zip(&patch.lifts).for_each(|(&vertex, lift)| carried[vertex as usize] += lift);
            }
            let (carried, Some(&start)) = (SurfaceView { points: &carried, ..base }, base.surface.fan(vertex).first())
            else {
                continue;
            };
            let seat = carried.nearest_from(start, anchor.origin);
            let foot = Hit { point: SurfacePoint::below(carried, seat.triangle, seat.point).point(base), ..seat };
            if let Ok(location) = after.location(after.base.touch(foot), Some(parent)) {
                Transaction { content: self.content, shape: after, largest_texture: self.largest_texture }
                    .attach(child, location)?;
                nested.push(child);
            }
        }
        Ok(())
    }
}

impl Revision {
    fn apply(&self, content: &mut Content) -> Result<FeatureId> {
        let id = self.feature;
        let is_home = content.home(id).is_some();
        let feature = content.feature_mut(id)?;
        let scanned =
            feature.scan.replace(self.scan.clone()).filter(|old| is_home && old.values.len() == self.scan.values.len());
        let scanned =
            scanned.ok_or(Error::Invalid(format!("feature {id}, which that was found on, has changed since")))?;
        // Its height may have been edited, and stays edited by the same factor.
        let height = feature.feature_type.dimensions()[2];
        let growth = feature.values[height] / scanned.values[height];
        feature.values.clone_from(&self.scan.values);
        feature.values[height] *= growth;
        content.patches.insert(id, self.patch.clone());
        Ok(id)
    }
}
