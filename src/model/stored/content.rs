//! A model's content as its file has it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::geometry::Units;
use crate::model::data::label::Label;
use crate::model::{BasePatch, Content, FaceHome, FeatureId, HoleCap, Instance};

stored_as!(Content => StoredContent);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredContent {
    features: BTreeMap<FeatureId, Arc<Instance>>,
    /// The copies that are stored without their scan detail, which may take megabytes, each with a feature that has it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    shared_details: BTreeMap<FeatureId, FeatureId>,
    patches: BTreeMap<FeatureId, Arc<BasePatch>>,
    #[serde(default)]
    closures: BTreeMap<FeatureId, Arc<HoleCap>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    face_homes: BTreeMap<FeatureId, Arc<FaceHome>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    labels: BTreeMap<FeatureId, Label>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    units: Option<Units>,
    last_id: u32,
}

impl StoredContent {
    fn serialize<S: Serializer>(content: &Content, serializer: S) -> Result<S::Ok, S::Error> {
        let Content { mut features, patches, hole_caps, face_homes, labels, units, last_id } = content.clone();
        let (mut holders, mut shared_details) = (BTreeMap::new(), BTreeMap::new());
        for (&id, feature) in &mut features {
            let holder = feature.scan.as_ref().map_or(id, |scan| *holders.entry(Arc::as_ptr(scan)).or_insert(id));
            if holder != id {
                shared_details.insert(id, holder);
                Arc::make_mut(feature).scan = None;
            }
        }
        let stored =
            Self { features, shared_details, patches, closures: hole_caps, face_homes, labels, units, last_id };
        Serialize::serialize(&stored, serializer)
    }

    fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Content, D::Error> {
        let Self { mut features, shared_details, patches, closures, face_homes, labels, units, last_id } =
            Deserialize::deserialize(deserializer)?;
        for (copy, holder) in shared_details {
            let scan = features.get(&holder).and_then(|holder| holder.scan.clone());
            let cause = || D::Error::custom(format!("feature {copy} cannot have the scan detail of feature {holder}"));
            let (feature, scan) = features.get_mut(&copy).zip(scan).ok_or_else(cause)?;
            Arc::make_mut(feature).scan = Some(scan);
        }
        Ok(Content { features, patches, hole_caps: closures, face_homes, labels, units, last_id })
    }
}
