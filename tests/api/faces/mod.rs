//! Details of CAD meshes, which are recognised from their faces.

mod exports;
mod kinds;
mod many;
mod placing;
mod random_parts;
mod sizes;

use relievo::{Command, FeatureId, Library, Mesh, Model, Selection, Settings};

use crate::solids::{genus, volume};
use crate::support::meshes::*;
use crate::support::solids::*;

/// A circle of radius one, with the 32 sides that those of the sample enclosure have.
const DISC: f64 = 3.121_445_152_258_052;

/// Points on the sample enclosure.
const LAMP: [f64; 3] = [13.6, -27.0, 9.0];
const PORT: [f64; 3] = [-14.0, -27.0, 6.8];
const POST: [f64; 3] = [27.0, 17.0, 6.0];
const INSERT: [f64; 3] = [31.0, 17.0, 3.4];
const TRAP: [f64; 3] = [0.0, 17.3, 3.0];
const SCREW: [f64; 3] = [1.7, 15.0, 1.0];
const VENT: [f64; 3] = [1.2, -13.0, 1.0];
const LETTER: [f64; 3] = [-8.4, 0.0, 1.9];

fn enclosure() -> Model {
    Model::new(Mesh::sample_enclosure())
}

fn take(model: &mut Model, selection: &Selection) -> FeatureId {
    let found = model.recognize(selection, &Library::built_in(), &Settings::default()).unwrap();
    assert!(found.confidence == 1.0 && found.warnings.is_empty(), "{:?}", found.warnings);
    model.apply(&found.command()).unwrap()
}

fn click(model: &mut Model, at: [f64; 3]) -> FeatureId {
    take(model, &model.select_at(at, &Library::built_in()).unwrap())
}

fn summary(model: &Model, id: FeatureId) -> String {
    model.feature(id).unwrap().summary()
}

type Placed<'a> = (&'a str, &'a [(&'a str, f64)], [f64; 3]);

/// A block with square-cornered solids on it, as a file would have it.
fn exported(solids: &[Placed<'_>]) -> Model {
    let mut model = Model::new(cuboid(10.0));
    for (name, values, at) in solids {
        let square = (*name == "pocket").then_some(("corner_radius", 0.0));
        place(&mut model, name, &Vec::from_iter(square.into_iter().chain(values.iter().copied())), *at);
    }
    Model::new(mesh_of(&model))
}

/// The volume that the edits have added. The mesh must be sound.
#[track_caller]
fn gain(model: &Model) -> f64 {
    assert_eq!(model.features().flat_map(|own| own.flaws()).collect::<Vec<_>>(), []);
    assert_sound(model);
    volume(&mesh_of(model)) - volume(model.scan())
}

#[track_caller]
fn assert_gain(model: &Model, commands: &[Command], wanted: f64) -> Model {
    let mut edited = model.clone();
    edited.apply_all(commands).unwrap();
    assert!(
        (gain(&edited) - wanted).abs() < 2e-3 + 1e-5 * wanted.abs(),
        "a gain of {}, and not {wanted}",
        gain(&edited)
    );
    edited
}

/// One click and one change.
#[track_caller]
fn assert_edit(model: &Model, at: [f64; 3], parameter: &str, value: f64, wanted: f64) -> Model {
    let mut model = model.clone();
    let id = click(&mut model, at);
    assert_gain(&model, &[set(id, parameter, value)], wanted)
}

#[track_caller]
fn assert_delete(model: &Model, at: [f64; 3], wanted: f64) -> Model {
    let mut model = model.clone();
    let id = click(&mut model, at);
    assert_gain(&model, &[Command::Delete(id)], wanted)
}
