//! Face features and their homes, which version 3 added.

use serde::{Deserialize, Serialize};

use crate::geometry::{Frame, Motion, Triangle, Vec3, Volume};
use crate::model::{Alias, Anatomy, Control, Effect, FaceHome};

stored_as!(
    FaceHome => StoredFaceHome,
    Anatomy => StoredAnatomy,
    Control => StoredControl,
    Effect => StoredEffect,
    Alias => StoredAlias,
);

#[derive(Serialize, Deserialize)]
#[serde(remote = "FaceHome", deny_unknown_fields)]
struct StoredFaceHome {
    faces: Vec<Vec<Triangle>>,
    own: Vec<u32>,
    removed: Vec<u32>,
    segments: Vec<Vec<u32>>,
    axis: Vec3,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Anatomy", deny_unknown_fields)]
struct StoredAnatomy {
    name: String,
    is_hole: bool,
    frame: Frame,
    axis: Vec3,
    tolerance: f64,
    controls: Vec<Control>,
    aliases: Vec<Alias>,
    widening: f64,
    volumes: Vec<Volume>,
    rims: Vec<Vec<Vec3>>,
    sides: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Control", deny_unknown_fields)]
struct StoredControl {
    name: String,
    value: f64,
    effect: Effect,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Effect", deny_unknown_fields)]
enum StoredEffect {
    Moves { faces: Vec<u32>, motion: Motion, rate: f64 },
    Pierces,
    Redrills,
    Fixed,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Alias", deny_unknown_fields)]
struct StoredAlias {
    name: String,
    of: String,
    factor: f64,
    offset: f64,
}
