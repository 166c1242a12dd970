//! The opaque parts of commands. Version 2 added `sibling` and solids, version 3 face features, and version 4 scan
//! detail that warps.
//! A command without those is written as version 1 wrote it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::geometry::{Frame, Vec2, Vec3};
use crate::model::data::attachment::Locus;
use crate::model::{
    BasePatch, Beneath, FaceHome, FeatureId, Finding, HoleCap, Instance, Location, NewFeature, Revision, ScanDetail,
    Stamp,
};

stored_as!(
    Location => StoredLocation,
    Locus => StoredLocus,
    Stamp => StoredStamp,
    NewFeature => StoredNewFeature,
    Finding => StoredFinding,
    Beneath => StoredBeneath,
    Revision => StoredRevision,
);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Location")]
struct StoredLocation {
    locus: Locus,
    meant: Vec3,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Locus")]
enum StoredLocus {
    Base { point: Vec3, vertex: u32 },
    Nested { parent: FeatureId, place: Vec2 },
    Plane { frame: Frame, vertex: u32 },
    OnSolid { parent: FeatureId, seat: Frame },
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Stamp")]
struct StoredStamp {
    feature: Instance,
    anchor: Option<Frame>,
    nested: Vec<Stamp>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sibling: Option<FeatureId>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "NewFeature")]
struct StoredNewFeature {
    parts: Vec<Finding>,
    vertex_count: u32,
    #[serde(rename = "carrier")]
    parent_feature: Option<FeatureId>,
    revisions: Vec<Revision>,
    restored: Vec<(u32, Vec3)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sibling: Option<FeatureId>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_group: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Finding")]
struct StoredFinding {
    instance: Arc<Instance>,
    beneath: Beneath,
    #[serde(rename = "rides_on")]
    nested_on: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Beneath")]
enum StoredBeneath {
    Patch(Arc<BasePatch>),
    Plug(Arc<HoleCap>),
    Faces(Arc<FaceHome>),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Revision")]
struct StoredRevision {
    feature: FeatureId,
    scan: Arc<ScanDetail>,
    patch: Arc<BasePatch>,
}
