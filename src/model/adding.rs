//! Adding a recognised feature, with the base beneath it and its relations to those that are there.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::seating::Seating;
use super::{Attachment, BasePatch, Content, FeatureId, Instance, ScanDetail};
use crate::geometry::Vec3;
use crate::{Error, Result};

/// A recognised feature together with the base beneath it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewFeature {
    pub(crate) instance: Arc<Instance>,
    pub(crate) patch: Arc<BasePatch>,
    /// The feature that it was found on.
    pub(crate) carrier: Option<Revision>,
}

/// A recognised feature without a detail that has become a feature of its own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Revision {
    pub feature: FeatureId,
    pub scan: Arc<ScanDetail>,
    pub patch: Arc<BasePatch>,
}

impl NewFeature {
    pub(super) fn add_to(&self, seating: &mut Seating<'_>) -> Result<FeatureId> {
        let (content, before) = (&mut *seating.content, seating.shape);
        let id = content.add(self.instance.clone())?;
        content.patches.insert(id, self.patch.clone());
        let carrier = self.carrier.as_ref().map(|revision| revision.apply(content)).transpose()?;
        let is_sound = |id: FeatureId| content.is_consistent_at(id, before.base.points.len());
        if !(carrier.into_iter().chain([id]).all(is_sound) && self.instance.attachment.parent().is_none()) {
            return Err(Error::Invalid("that feature was recognised on another mesh".into()));
        }

        let lies_on_it = |feature: &Instance| {
            matches!(feature.attachment, Attachment::Base { vertex, .. } if self.patch.vertices.binary_search(&vertex).is_ok())
                && self.instance.has_room_for(feature.size().xy())
        };
        let riders = content.features.iter().filter(|(_, feature)| lies_on_it(feature)).map(|(&rider, _)| (rider, id));
        let pairs: Vec<(FeatureId, FeatureId)> = riders.chain(carrier.map(|carrier| (id, carrier))).collect();
        if pairs.is_empty() {
            return Ok(id);
        }
        let after = before.updated(content);
        for (child, parent) in pairs {
            let Some(Attachment::Base { anchor, vertex }) = content.features.get(&child).map(|child| child.attachment)
            else {
                continue;
            };
            // The parent is no longer part of the base, which has taken the child's foot along.
            let lift = |id: FeatureId| content.patches.get(&id).and_then(|patch| patch.lift_at(vertex));
            let foot = anchor.origin - content.lineage(parent).filter_map(lift).sum::<Vec3>();
            let Some(&start) = after.base.surface.fan(vertex).first() else { continue };
            let foot = after.base.view().nearest_from(start, foot);
            if let Ok(location) = after.location(after.base.touch(foot), Some(parent)) {
                Seating { content, shape: &after, largest_texture: seating.largest_texture }.attach(child, location)?;
            }
        }
        Ok(id)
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
