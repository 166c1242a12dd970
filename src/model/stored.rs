//! A model's content as its file has it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::label::Label;
use super::{BasePatch, Closure, Content, FeatureId, Instance};
use crate::geometry::Units;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    features: BTreeMap<FeatureId, Arc<Instance>>,
    /// The copies that are stored without their scan detail, which may take megabytes, each with a feature that has it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    shared_details: BTreeMap<FeatureId, FeatureId>,
    patches: BTreeMap<FeatureId, Arc<BasePatch>>,
    #[serde(default)]
    closures: BTreeMap<FeatureId, Arc<Closure>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    labels: BTreeMap<FeatureId, Label>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    units: Option<Units>,
    last_id: u32,
}

impl From<Content> for Stored {
    fn from(Content { mut features, patches, closures, labels, units, last_id }: Content) -> Self {
        let (mut holders, mut shared_details) = (BTreeMap::new(), BTreeMap::new());
        for (&id, feature) in &mut features {
            let holder = feature.scan.as_ref().map_or(id, |scan| *holders.entry(Arc::as_ptr(scan)).or_insert(id));
            if holder != id {
                shared_details.insert(id, holder);
                Arc::make_mut(feature).scan = None;
            }
        }
        Self { features, shared_details, patches, closures, labels, units, last_id }
    }
}

impl TryFrom<Stored> for Content {
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        let Stored { mut features, shared_details, patches, closures, labels, units, last_id } = stored;
        for (copy, holder) in shared_details {
            let scan = features.get(&holder).and_then(|holder| holder.scan.clone());
            let both = features.get_mut(&copy).zip(scan);
            let (feature, scan) =
                both.ok_or(format!("feature {copy} cannot have the scan detail of feature {holder}"))?;
            Arc::make_mut(feature).scan = Some(scan);
        }
        Ok(Self { features, patches, closures, labels, units, last_id })
    }
}
