//! How one content differs from another. Designers who share a model are sent these, and version 6 of its file lists them.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::instance::StoredInstance;
use crate::feature::{FeatureType, Guide};
use crate::geometry::Units;
use crate::model::data::label::Label;
use crate::model::data::parts::{Parts, is_shared};
use crate::model::{Anatomy, BasePatch, Content, FaceHome, FeatureId, HoleCap, Instance, ScanDetail};

/// Results and not commands, since the same command may give other last digits on another processor.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Difference {
    changes: BTreeMap<FeatureId, Vec<Change>>,
    units: Option<Units>,
    last_id: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
enum Change {
    Feature(Option<Arc<Instance>>),
    /// It has the bulk and the fields of feature `to`, which may be itself, except for those given. Null removes a field.
    Similar {
        to: FeatureId,
        fields: Map<String, Value>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        guide: Option<Arc<Guide>>,
    },
    Patch(Option<Arc<BasePatch>>),
    HoleCap(Option<Arc<HoleCap>>),
    FaceHome(Option<Arc<FaceHome>>),
    Label(Option<Label>),
}

/// The parts of a feature that may be large, and that no slider changes.
pub(super) struct Bulk {
    pub feature_type: Option<Arc<FeatureType>>,
    pub anatomy: Option<(Arc<Anatomy>, f64)>,
    pub scan: Option<Arc<ScanDetail>>,
    pub guide: Option<Arc<Guide>>,
}

/// A feature's bulk, and the rest of its stored fields.
pub(super) fn split(feature: &Instance) -> (Bulk, Map<String, Value>) {
    let mut stored = StoredInstance::of(feature);
    let bulk = Bulk {
        feature_type: stored.feature_type.take(),
        anatomy: stored.anatomy.take(),
        scan: stored.scan.take(),
        guide: stored.guide.take(),
    };
    let Ok(Value::Object(mut fields)) = serde_json::to_value(stored) else {
        unreachable!("it is a struct of plain data")
    };
    fields.retain(|_, value| !value.is_null());
    (bulk, fields)
}

fn has_same_bulk(one: &Instance, other: &Instance) -> bool {
    let [own, theirs] = [one, other].map(|own| own.kind.faces().map(|own| (Arc::as_ptr(&own.anatomy), own.scale)));
    own == theirs
        && (own.is_some() || Arc::ptr_eq(&one.feature_type, &other.feature_type))
        && is_shared(&one.scan, &other.scan)
}

impl Change {
    /// What puts `feature` under `id` in `content`.
    fn of_feature(id: FeatureId, feature: &Arc<Instance>, content: &Content) -> Self {
        let mut known = content.features.get_key_value(&id).into_iter().chain(&content.features);
        let Some((&to, like)) = known.find(|(_, other)| has_same_bulk(feature, other)) else {
            return Self::Feature(Some(feature.clone()));
        };
        let ((bulk, mut fields), (their_bulk, theirs)) = (split(feature), split(like));
        theirs.keys().for_each(|name| _ = fields.entry(name).or_insert(Value::Null));
        // The text is compared, since 0 and -0 are equal as numbers.
        fields.retain(|name, value| theirs.get(name).is_none_or(|own| format!("{own}") != format!("{value}")));
        Self::Similar { to, fields, guide: bulk.guide.clone().filter(|_| !is_shared(&bulk.guide, &their_bulk.guide)) }
    }

    fn apply(self, parts: &mut Parts, content: &Content) -> Result<(), String> {
        match self {
            Self::Feature(feature) => parts.feature = feature,
            Self::Similar { to, fields: changed, guide } => {
                let (bulk, mut fields) = split(content.feature(to).map_err(|error| error.to_string())?);
                fields.extend(changed);
                fields.retain(|_, value| !value.is_null());
                let mut stored: StoredInstance =
                    serde_json::from_value(fields.into()).map_err(|error| error.to_string())?;
                (stored.feature_type, stored.anatomy) = (bulk.feature_type, bulk.anatomy);
                (stored.scan, stored.guide) = (bulk.scan, guide.or(bulk.guide));
                parts.feature = Some(Arc::new(stored.built()?));
            }
            Self::Patch(patch) => parts.patch = patch,
            Self::HoleCap(hole_cap) => parts.hole_cap = hole_cap,
            Self::FaceHome(home) => parts.face_home = home,
            Self::Label(label) => parts.label = label,
        }
        Ok(())
    }
}

impl Difference {
    pub fn between(before: &Content, after: &Content) -> Self {
        let (mut so_far, mut changes) = (before.clone(), BTreeMap::new());
        for id in after.changed_since(before) {
            let (was, now) = (before.parts(id), after.parts(id));
            let feature =
                || now.feature.as_ref().map_or(Change::Feature(None), |own| Change::of_feature(id, own, &so_far));
            let own = [
                (!is_shared(&was.feature, &now.feature)).then(feature),
                (!is_shared(&was.patch, &now.patch)).then(|| Change::Patch(now.patch.clone())),
                (!is_shared(&was.hole_cap, &now.hole_cap)).then(|| Change::HoleCap(now.hole_cap.clone())),
                (!is_shared(&was.face_home, &now.face_home)).then(|| Change::FaceHome(now.face_home.clone())),
                (was.label != now.label).then(|| Change::Label(now.label.clone())),
            ];
            changes.insert(id, own.into_iter().flatten().collect());
            so_far.set_parts(id, now);
        }
        Self { changes, units: after.units, last_id: after.last_id }
    }

    /// The result shares with `before` whatever is unchanged. It has not been checked against any scan.
    pub fn applied_to(self, before: &Content) -> Result<Content, String> {
        let mut content = Content { units: self.units, last_id: self.last_id, ..before.clone() };
        for (id, changes) in self.changes {
            let mut parts = content.parts(id);
            changes.into_iter().try_for_each(|change| change.apply(&mut parts, &content))?;
            content.set_parts(id, parts);
        }
        Ok(content)
    }
}
