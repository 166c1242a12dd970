//! Solid features and direct edits.

mod command_line;
mod compounds;
mod direct_edits;
mod library;
mod order;
mod random_tools;
mod sketched;
mod surfaces;

use relievo::{Command, Curve, FeatureId, Mesh, Model};

use crate::support::meshes::*;
use crate::support::solids::*;

/// That of `cuboid(10.0)`.
pub const BLOCK: f64 = 16_000.0;
/// A circle of radius one, at the usual tolerance.
pub const DISC: f64 = 3.133_953_686_638_4;

pub fn volume(mesh: &Mesh) -> f64 {
    faces(mesh).iter().map(|[a, b, c]| a.dot(&b.cross(c)) / 6.0).sum()
}

/// For one closed body. Each further body takes one off.
pub fn genus(mesh: &Mesh) -> i64 {
    1 - (mesh.positions().len() as i64 - mesh.triangles().len() as i64 / 2) / 2
}

fn flaws(model: &Model) -> Vec<relievo::Flaw> {
    model.features().flat_map(|feature| feature.flaws()).collect()
}

#[track_caller]
pub fn assert_solid(model: &Model, wanted: f64, tolerance: f64, handles: i64) {
    assert_eq!(flaws(model), []);
    assert_sound(model);
    let mesh = mesh_of(model);
    assert!((volume(&mesh) - wanted).abs() < tolerance, "a volume of {}, and not {wanted}", volume(&mesh));
    assert_eq!(genus(&mesh), handles);
}

/// Like a click, it stands on whatever is there.
pub fn put(model: &mut Model, name: &str, values: &[(&str, f64)], at: [f64; 3]) -> FeatureId {
    let stamp = stamp(name, values);
    let at = model.locate_for(at, [stamp.size()[0], stamp.size()[1]]).unwrap();
    model.apply(&Command::Place { stamp: Box::new(stamp), at }).unwrap()
}

pub fn rectangle([x, y, z]: [f64; 3], length: f64, width: f64) -> Curve {
    let corners = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)];
    Curve::polyline(&corners.map(|(i, j)| [x + i * length, y + j * width, z]), true)
}

pub fn extrude(model: &mut Model, at: [f64; 3], [length, width, height]: [f64; 3]) -> FeatureId {
    model
        .apply(&model.sketch(&kind("extrusion"), &[rectangle(at, length, width)], &[("height", height)]).unwrap())
        .unwrap()
}

pub fn block() -> Model {
    Model::new(cuboid(10.0))
}
