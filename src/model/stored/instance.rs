//! A feature as it is stored. Its kind is not named, since that follows from its type.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::feature::{FeatureType, Guide};
use crate::model::data::dimension::Dimension;
use crate::model::kinds::faces::FacesKind;
use crate::model::{Anatomy, Attachment, Instance, Kind, Mouth, Options, Pose, ScanDetail};

stored_as!(Instance => StoredInstance);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredInstance {
    /// A face feature has an `anatomy` instead, from which its type is made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) feature_type: Option<Arc<FeatureType>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) anatomy: Option<(Arc<Anatomy>, f64)>,
    values: Vec<f64>,
    pose: Pose,
    attachment: Attachment,
    manner: Options,
    pub(super) scan: Option<Arc<ScanDetail>>,
    is_unmoved: bool,
    #[serde(default)]
    links: BTreeMap<String, String>,
    #[serde(default)]
    group: Option<u32>,
    #[serde(default)]
    mouths: [Mouth; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) guide: Option<Arc<Guide>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    variations: BTreeMap<String, f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    precedence: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    dimensions: Vec<Dimension>,
}

impl StoredInstance {
    fn serialize<S: Serializer>(feature: &Instance, serializer: S) -> Result<S::Ok, S::Error> {
        Serialize::serialize(&Self::of(feature), serializer)
    }

    fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Instance, D::Error> {
        <Self as Deserialize>::deserialize(deserializer)?.built().map_err(D::Error::custom)
    }

    pub(super) fn of(feature: &Instance) -> Self {
        let Instance {
            feature_type,
            values,
            pose,
            attachment,
            options,
            scan,
            is_unmoved,
            links,
            group,
            dimensions,
            kind,
        } = feature.clone();
        let (guide, mouths, variations) = (kind.guide().cloned(), Default::default(), BTreeMap::new());
        let anatomy = kind.faces().map(|own| (own.anatomy.clone(), own.scale));
        let mut stored = Self {
            feature_type: anatomy.is_none().then_some(feature_type),
            anatomy,
            values,
            pose,
            attachment,
            manner: options,
            scan,
            is_unmoved,
            links,
            group,
            mouths,
            guide,
            variations,
            precedence: kind.precedence(),
            dimensions,
        };
        match kind {
            Kind::Hole(hole) => stored.mouths = hole.mouths,
            Kind::Curve(curve) => stored.variations = curve.variations,
            _ => {}
        }
        stored
    }

    pub(super) fn built(self) -> Result<Instance, String> {
        let mut stored = self;
        let (feature_type, mut kind) = match (stored.feature_type.take(), stored.anatomy.take()) {
            (Some(own), None) => (own.clone(), Kind::of(&own, stored.guide.clone())),
            (None, Some((anatomy, scale)))
                if anatomy.is_valid()
                    && let Some(own) = anatomy.feature_type() =>
            {
                (Arc::new(own), Kind::Faces(FacesKind { anatomy, scale, precedence: stored.precedence.unwrap_or(0) }))
            }
            _ => return Err("a feature has neither a type nor sound faces of its own".into()),
        };
        match &mut kind {
            Kind::Hole(hole) => hole.mouths = stored.mouths,
            Kind::Curve(curve) => curve.variations = std::mem::take(&mut stored.variations),
            Kind::Solid(solid) => solid.precedence = stored.precedence.unwrap_or(0),
            _ => {}
        }
        if kind.guide().is_some() != stored.guide.is_some() || !stored.variations.is_empty() {
            let name = feature_type.name();
            return Err(format!("the curve or outline of a {name} does not agree with its type"));
        }
        let Self { values, pose, attachment, manner: options, scan, is_unmoved, links, group, dimensions, .. } = stored;
        Ok(Instance {
            feature_type,
            values,
            pose,
            attachment,
            options,
            scan,
            is_unmoved,
            links,
            group,
            dimensions,
            kind,
        })
    }
}
