//! All that commands change.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::geometry::{Plug, Vec3};
use crate::model::{Attachment, BasePatch, FaceHome, FeatureId, HoleCap, Instance, Instantiation};
use crate::{Error, Result};

/// Features may be nested this deep.
const DEEPEST: usize = 32;

/// A model without its scan. Copies share their parts, so undo keeps one for every step.
#[derive(Clone, Debug, Default)]
pub struct Content {
    pub features: BTreeMap<FeatureId, Arc<Instance>>,
    pub patches: BTreeMap<FeatureId, Arc<BasePatch>>,
    pub hole_caps: BTreeMap<FeatureId, Arc<HoleCap>>,
    pub face_homes: BTreeMap<FeatureId, Arc<FaceHome>>,
    pub labels: BTreeMap<FeatureId, super::label::Label>,
    /// What the designer says that the scan's numbers measure.
    pub units: Option<crate::geometry::Units>,
    /// The highest id given out so far. An undo leaves it as it is.
    pub last_id: u32,
}

impl Content {
    /// Whether it leaves the scan just as it is.
    pub fn is_empty(&self) -> bool {
        self.features.is_empty() && self.patches.is_empty() && self.hole_caps.is_empty() && self.face_homes.is_empty()
    }

    pub fn feature(&self, id: FeatureId) -> Result<&Arc<Instance>> {
        self.features.get(&id).ok_or_else(|| {
            let ids: Vec<String> = self.features.keys().map(FeatureId::to_string).collect();
            let known =
                if ids.is_empty() { "the model has none".into() } else { format!("the model has {}", ids.join(", ")) };
            Error::Invalid(format!("there is no feature {id}; {known}"))
        })
    }

    pub fn feature_mut(&mut self, id: FeatureId) -> Result<&mut Instance> {
        let present = self.feature(id)?.clone();
        Ok(Arc::make_mut(self.features.entry(id).or_insert(present)))
    }

    /// Adds a feature under the next free id.
    pub fn add(&mut self, feature: Arc<Instance>) -> Result<FeatureId> {
        self.last_id = self.last_id.checked_add(1).ok_or(Error::Invalid("the model has run out of ids".into()))?;
        self.features.insert(FeatureId(self.last_id), feature);
        Ok(FeatureId(self.last_id))
    }

    pub fn remove_with_nested(&mut self, id: FeatureId) {
        let gone: Vec<FeatureId> =
            self.features.keys().copied().filter(|&other| self.lineage(other).any(|ancestor| ancestor == id)).collect();
        gone.iter().for_each(|other| _ = self.features.remove(other));
    }

    /// The features that are nested directly on `parent`.
    pub fn children(&self, parent: FeatureId) -> impl Iterator<Item = FeatureId> + '_ {
        self.features.iter().filter(move |(_, feature)| feature.attachment.parent() == Some(parent)).map(|(&id, _)| id)
    }

    /// `id`, its parent, and so on down to the base.
    pub fn lineage(&self, id: FeatureId) -> impl Iterator<Item = FeatureId> + '_ {
        std::iter::successors(Some(id), |id| self.features.get(id)?.attachment.parent()).take(DEEPEST + 1)
    }

    /// The features that move the base, unless they are hidden.
    pub fn direct_edits(&self) -> BTreeMap<FeatureId, Arc<Instance>> {
        let edits = self.features.iter().filter(|(id, feature)| feature.kind.moves_base() && !self.is_hidden(**id));
        edits.map(|(&id, feature)| (id, feature.clone())).collect()
    }

    /// The patch that a feature was found on, if it and all that it is nested on still cover their own vertices.
    pub fn home(&self, id: FeatureId) -> Option<&BasePatch> {
        let own =
            |id| self.patches.get(&id).filter(|patch| self.features.get(&id).is_some_and(|f| patch.is_home_of(f)));
        own(id).filter(|_| self.lineage(id).all(|id| own(id).is_some())).map(Arc::as_ref)
    }

    /// The same for a feature whose vertices can be warped to what it has become.
    pub fn warped_home(&self, id: FeatureId) -> Option<&BasePatch> {
        let (patch, feature) = self.patches.get(&id).zip(self.features.get(&id))?;
        let is_carried = feature.attachment.parent().is_none_or(|parent| self.home(parent).is_some());
        (is_carried && patch.can_warp_to(feature)).then_some(patch)
    }

    /// Whether a feature was found overlapping others, and none of them has changed. They then show just the scan.
    pub fn is_in_unchanged_joint(&self, id: FeatureId) -> bool {
        self.home(id).and_then(|patch| patch.joint.as_ref()).is_some_and(|joint| {
            joint.members.iter().all(|&member| {
                self.home(member).and(self.features.get(&member)).is_some_and(|feature| {
                    (feature.options.overlap, feature.options.detail) == (joint.overlap, 1.0)
                        && feature.options.instantiation != Instantiation::Embedded
                        && feature.has_scanned_values()
                })
            })
        })
    }

    /// The plug of a hole that still has its scanned wall.
    pub fn scanned_hole(&self, id: FeatureId) -> Option<&Plug> {
        let (hole_cap, hole) = self.hole_caps.get(&id).zip(self.features.get(&id))?;
        hole_cap.is_home_of(hole).then_some(&hole_cap.plug)
    }

    /// One of the points that the plugs add to the scan's, counted through all of them.
    pub fn plug_point_mut(&mut self, mut number: usize) -> Option<&mut Vec3> {
        for hole_cap in self.hole_caps.values_mut() {
            match number.checked_sub(hole_cap.plug.points.len()) {
                Some(later) => number = later,
                None => return Arc::make_mut(hole_cap).plug.points.get_mut(number),
            }
        }
        None
    }

    /// Whether what is nested on `id` is mirrored by being nested there. Nothing is on the base, which `None` stands for.
    pub fn is_reflected(&self, id: Option<FeatureId>) -> bool {
        let lineage = id.into_iter().flat_map(|id| self.lineage(id));
        lineage.filter(|id| self.features.get(id).is_some_and(|feature| feature.options.is_mirrored)).count() % 2 == 1
    }

    /// Every chain of nested features must end on the base.
    pub fn check_nesting(&self) -> Result<()> {
        for &id in self.features.keys() {
            self.lineage(id).try_for_each(|ancestor| self.feature(ancestor).map(drop))?;
            if self.lineage(id).count() > 1 && self.lineage(id).any(|member| !self.features[&member].kind.can_nest()) {
                return Err(Error::Invalid(
                    "a hole or a swept feature crosses all that is there, so it cannot be nested on a feature, nor a feature on it".into(),
                ));
            } else if !self.suits_its_parent(&self.features[&id]) {
                return Err(Error::Invalid(format!("feature {id} has solids, so it cannot be nested on that")));
            } else if self.lineage(id).skip(1).any(|ancestor| ancestor == id) {
                return Err(Error::Invalid(format!(
                    "feature {id} cannot be nested on itself, or on what is nested on it"
                )));
            }
        }
        match self.features.keys().any(|&id| self.lineage(id).count() > DEEPEST) {
            true => Err(Error::Invalid(format!("features can be nested at most {DEEPEST} deep"))),
            false => Ok(()),
        }
    }

    fn suits_its_parent(&self, feature: &Instance) -> bool {
        let is_rigid = |parent: FeatureId| self.features[&parent].kind.is_rigid();
        match feature.attachment {
            Attachment::Base { .. } => true,
            Attachment::Nested { parent, .. } => !is_rigid(parent) && feature.can_stand_on_relief(),
            Attachment::OnSolid { parent, .. } => {
                is_rigid(parent) && (feature.kind.is_rigid() || feature.can_stand_on_relief())
            }
        }
    }

    /// Whether one feature and its patch agree with each other and with a scan of so many vertices.
    pub fn is_consistent_at(&self, id: FeatureId, scanned_vertices: usize) -> bool {
        let vertex_count =
            self.hole_caps.values().fold(scanned_vertices, |count, hole_cap| count + hole_cap.plug.points.len());
        let (feature, patch) = (self.features.get(&id), self.patches.get(&id));
        let ties = |feature: &Arc<Instance>| feature.scan.as_ref().map(|scan| scan.ties.len());
        id.0 <= self.last_id
            && feature.is_none_or(|feature| feature.is_consistent() && feature.attachment.is_valid_for(vertex_count))
            && patch.is_none_or(|patch| patch.is_valid_for(vertex_count))
            && self.face_homes.get(&id).is_none_or(|home| home.is_valid_for(vertex_count))
            && self.hole_caps.get(&id).is_none_or(|hole_cap| hole_cap.is_valid_for(vertex_count))
            && feature.zip(patch).is_none_or(|(feature, patch)| ties(feature) == Some(patch.vertices.len()))
    }
}
