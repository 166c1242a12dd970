//! The parts of a model that are stored field for field.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::feature::{Guide, Morphology, Overlap, Site};
use crate::geometry::{Aabb2, Along, Frame, Plug, Triangle, Vec2, Vec3};
use crate::model::data::dimension::Dimension;
use crate::model::data::label::Label;
use crate::model::data::scanned::scan_detail::Derived;
use crate::model::{
    Attachment, BasePatch, Deviation, Displacement, FeatureId, HoleCap, Instantiation, Joint, Mouth, Options, Pose,
    ScanDetail, Tie,
};

stored_as!(
    Attachment => StoredAttachment,
    Dimension => StoredDimension,
    Pose => StoredPose,
    Options => StoredOptions,
    Label => StoredLabel,
    Mouth => StoredMouth,
    ScanDetail => StoredScanDetail,
    Tie => StoredTie,
    BasePatch => StoredBasePatch,
    Joint => StoredJoint,
    HoleCap => StoredHoleCap,
);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Attachment", deny_unknown_fields)]
enum StoredAttachment {
    Base { anchor: Frame, vertex: u32 },
    Nested { parent: FeatureId, place: Vec2, heading: f64 },
    OnSolid { parent: FeatureId, seat: Frame },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Dimension", deny_unknown_fields)]
struct StoredDimension {
    from: Option<FeatureId>,
    plane: Frame,
    distance: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Pose", deny_unknown_fields)]
struct StoredPose {
    shift: Vec2,
    turn: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Options", deny_unknown_fields)]
struct StoredOptions {
    displacement: Displacement,
    instantiation: Instantiation,
    overlap: Overlap,
    is_mirrored: bool,
    detail: f64,
    tolerance: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Label", deny_unknown_fields)]
struct StoredLabel {
    #[serde(default)]
    name: String,
    #[serde(default)]
    is_hidden: bool,
    #[serde(default)]
    is_locked: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Mouth", deny_unknown_fields)]
struct StoredMouth {
    width: f64,
    depth: f64,
    taper: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "ScanDetail", deny_unknown_fields)]
struct StoredScanDetail {
    values: Vec<f64>,
    morphology: Morphology,
    deviation: Deviation,
    ties: Vec<Tie>,
    triangles: Vec<Triangle>,
    #[serde(default, rename = "is_drawn")]
    is_cad: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    warps: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    diameter: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    guide: Option<Arc<Guide>>,
    #[serde(skip)]
    derived: Derived,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Tie", deny_unknown_fields)]
struct StoredTie {
    site: Site,
    misfit: Vec3,
    slide: Vec2,
    beyond_rim: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "BasePatch", deny_unknown_fields)]
struct StoredBasePatch {
    vertices: Vec<u32>,
    lifts: Vec<Vec3>,
    textures: Vec<Vec3>,
    anchor: Frame,
    extent: Aabb2,
    along: Along,
    displacement: Displacement,
    #[serde(default)]
    joint: Option<Joint>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Joint", deny_unknown_fields)]
struct StoredJoint {
    members: Vec<FeatureId>,
    overlap: Overlap,
    hidden: Vec<Vec3>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "HoleCap", deny_unknown_fields)]
struct StoredHoleCap {
    plug: Plug,
    mouths: [Mouth; 2],
    displacement: Displacement,
}
