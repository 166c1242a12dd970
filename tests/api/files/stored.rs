//! A file of every version of every stored format, which must open whole for good. Never regenerate these.

use crate::solids::{DISC, volume};
use relievo::{Command, Displacement, FeatureId, Library, Model, Overlap, Units};

use crate::support::meshes::*;
use crate::support::solids::*;

fn stored(name: &str) -> std::path::PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "stored", name].iter().collect()
}

/// A flat sheet whose 2 high bump was recognised, raised to 3 and copied upside down. A mirrored pad carries a stud.
#[test]
fn model_format_1() {
    let mut model = Model::open(stored("model-1.relievo")).unwrap();
    assert_feature(&model, FeatureId(1), "bump", [20.0, 14.0, 3.0], 0.02);
    let [_, copy, pad, stud] = [1, 2, 3, 4].map(|id| model.feature(FeatureId(id)).unwrap());
    assert!(copy.value("detail") == Some(0.5) && copy.overlap() == Overlap::Smooth && stud.parent() == Some(pad.id()));
    assert!(pad.is_mirrored() && pad.displacement() == Displacement::Direction([0.0, 0.0, 1.0]) && pad.is_embedded());
    let mesh = mesh_of(&model);
    for (x, y, z) in [(0.0, 0.0, 3.0), (0.0, 18.0, -1.0), (0.0, -18.0, 1.0), (-3.0, -18.0, 1.5)] {
        assert!((height_at(&mesh, x, y) - z).abs() < 0.03, "at {x}, {y}");
    }
    model.apply_all(&[1, 2, 3].map(|id| Command::DeleteWithNested(FeatureId(id)))).unwrap();
    assert!(greatest(shape(&model).iter().map(|point| point.z.abs())) < 0.01);
}

#[test]
fn type_format_1() {
    let mut library = Library::built_in();
    library.load(stored("type-1.ron")).unwrap();
    let pillow = library.types().find(|kind| kind.name() == "pillow").unwrap();
    let relief = pillow.relief(&[("length", 8.0), ("height", 3.0)], &[[0.0, 0.0], [2.0, 0.0], [4.1, 0.0]]).unwrap();
    assert!((relief[0] - 3.0).abs() < 1e-6 && (relief[1] - 1.5).abs() < 0.01 && relief[2] == 0.0, "{relief:?}");
}

/// A box with a row of three knobs 2 high, and a bump that is linked to be half as high.
#[test]
fn model_format_1_with_a_compound_and_a_link() {
    let mut model = Model::open(stored("model-1-compound.relievo")).unwrap();
    model.apply(&set(FeatureId(1), "height", 3.0)).unwrap();
    let mesh = mesh_of(&model);
    assert!((height_at(&mesh, 10.0, -8.0) - 13.0).abs() < 0.03 && (height_at(&mesh, 0.0, 10.0) - 11.5).abs() < 0.02);
}

#[test]
fn type_format_1_with_inheritance_sections_rules_and_parts() {
    let mut library = Library::built_in();
    library.load(stored("")).unwrap();
    let knobs = library.check(stored("type-1-compound.ron")).unwrap();
    let relief = knobs.relief(&[], &[[-1.0, 0.0], [0.25, 0.0], [0.5, 0.0]]).unwrap();
    assert!(relief.iter().zip([0.3, 0.15, 0.0]).all(|(got, wanted)| (got - wanted).abs() < 1e-3), "{relief:?}");
}

/// A sheet on which a ridge 2 high and a bump that crosses it were told apart. It has a recognised opening, and two
/// linked dents.
#[test]
fn model_format_1_with_an_overlap_a_hole_and_siblings() {
    let mut model = Model::open(stored("model-1-found.relievo")).unwrap();
    let with_opening = open_length(&mesh_of(&model));
    let changes = [Command::Delete(FeatureId(2)), Command::Delete(FeatureId(3)), set(FeatureId(4), "height", -2.0)];
    model.apply_all(&changes).unwrap();
    let mesh = mesh_of(&model);
    assert!(with_opening > 175.0 && (open_length(&mesh) - 160.0).abs() < 1e-6);
    for (x, y, z) in [(3.0, 0.0, 2.0), (3.0, 6.0, 0.0), (-12.0, -14.0, 0.0), (0.0, -14.0, -2.0), (12.0, -14.0, -2.0)] {
        assert!((height_at(&mesh, x, y) - z).abs() < 0.1, "at {x}, {y}");
    }
}

/// A sheet with a traced groove 1 deep, which is twice that in the middle; a recognised L; a sketched rib; and a word.
#[test]
fn model_format_1_with_curves_and_outlines() {
    let mut model = Model::open(stored("model-1-curves.relievo")).unwrap();
    let names: Vec<&str> = model.features().map(|feature| feature.feature_type().name()).collect();
    assert_eq!(names, ["round", "outline", "vee", "outline"]);
    assert_eq!(model.feature(FeatureId(4)).unwrap().text(), Some("Hi"));
    let mesh = mesh_of(&model);
    for (x, y, z) in [(0.0, -14.0, -2.0), (-12.0, 6.0, 1.0), (10.0, 15.0, 0.5)] {
        assert!((height_at(&mesh, x, y) - z).abs() < 0.1, "at {x}, {y}");
    }
    model.apply_all(&[1, 2, 3, 4].map(|id| Command::Delete(FeatureId(id)))).unwrap();
    assert!(greatest(shape(&model).iter().map(|point| point.z.abs())) < 0.03);
}

/// A textured tile in centimetres, with a named and locked bump, and a hidden dent.
#[test]
fn model_format_1_with_materials_units_and_labels() {
    let mut model = Model::open(stored("model-1-textured.relievo")).unwrap();
    let [knob, dent] = [1, 2].map(|id| model.feature(FeatureId(id)).unwrap());
    assert!(knob.name() == Some("Knöpfchen") && knob.is_locked() && dent.is_hidden());
    assert!(model.units() == Units::Centimetres && !model.has_guessed_units());
    assert!(model.condition().passed_over == ["lines"] && model.condition().missing_files == ["lost.png"]);
    assert_eq!(height_at(&mesh_of(&model), 10.0, 0.0), 0.0);
    model.apply(&Command::Hide(FeatureId(2), false)).unwrap();
    assert!((height_at(&mesh_of(&model), 10.0, 0.0) + 1.0).abs() < 0.02);

    let folder = tempfile::tempdir().unwrap();
    model.save(folder.path().join("out.obj")).unwrap();
    assert!(std::fs::read_to_string(folder.path().join("tile.mtl")).unwrap().contains("map_Kd glaze.png"));
    assert!(std::fs::read(folder.path().join("glaze.png")).unwrap().starts_with(b"\x89PNG"));
}

/// A lattice of points in inches with a bump 2 high. Its last point repeats the middle one.
#[test]
fn model_format_1_with_a_cloud() {
    let model = Model::open(stored("model-1-cloud.relievo")).unwrap();
    assert!(model.condition().point_cloud && model.units() == Units::Inches && mesh_of(&model).triangles().is_empty());
    let points = shape(&model);
    assert!(points.len() == 626 && (points[312].z - 2.0).abs() < 1e-6 && points[625] == points[312]);
}

/// On a cylinder of radius 120, a ridge 2 high and a bump 2.8 high that hide part of each other.
#[test]
fn model_format_1_with_a_joint_on_a_curved_base() {
    let mut model = Model::open(stored("model-1-joint.relievo")).unwrap();
    assert!(mesh_of(&model) == *model.scan() && model.features().all(|own| own.overlap() == Overlap::Maximum));
    model.apply(&Command::Delete(FeatureId(2))).unwrap();
    let mesh = mesh_of(&model);
    assert!((height_at(&mesh, 2.0, 0.0) - 1.98).abs() < 0.05 && height_at(&mesh, 0.0, 6.0).abs() < 0.05);
}

/// A washer of loose quads, one repeated and one reversed, whose counterbored hole was recognised and copied. It has a
/// placed pocket too. What the file says of them counts on how the quads are welded and mended.
#[test]
fn model_format_1_with_a_tunnel_in_a_faulty_mesh() {
    let mut model = Model::open(stored("model-1-faulty.relievo")).unwrap();
    let [hole, copy] = [1, 2].map(|id| model.feature(FeatureId(id)).unwrap());
    assert!((hole.value("counterbore").unwrap() - 10.0).abs() < 0.2 && copy.value("detail") == Some(1.0));
    assert!((height_at(&mesh_of(&model), -12.0, 0.0) + 2.0).abs() < 0.03);
    model.apply_all(&[1, 2, 3].map(|id| Command::Delete(FeatureId(id)))).unwrap();
    let (mesh, disc) = (mesh_of(&model), 12.0 * 400.0 * 15_f64.to_radians().sin());
    let repeated = 2.0 * 7.5_f64.to_radians().sin() * 20.0 * 10.0;
    assert!((mesh.area() - 2.0 * disc - 25.0 * repeated).abs() < 0.01 && Model::new(mesh).is_closed());
}

/// One of each kind, for that washer.
#[test]
fn commands_1() {
    let text = std::fs::read_to_string(stored("commands-1.json")).unwrap();
    let commands: Vec<Command> = serde_json::from_str(&text).unwrap();
    let mut model = Model::new(Model::open(stored("model-1-faulty.relievo")).unwrap().scan().clone());
    commands.iter().for_each(|command| _ = model.apply(command).unwrap());
    let pad = model.feature(FeatureId(2)).unwrap();
    assert!(pad.name() == Some("Pad") && pad.is_locked() && pad.is_mirrored() && pad.value("height") == Some(1.5));
    assert!(model.units() == Units::Inches && model.feature(FeatureId(1)).is_none());
}

/// The stored types must write what they read, or a model would change by being saved.
#[test]
fn commands_1_are_written_as_they_were_read() {
    let text = std::fs::read_to_string(stored("commands-1.json")).unwrap();
    let commands: Vec<Command> = serde_json::from_str(&text).unwrap();
    assert!(serde_json::to_value(commands).unwrap() == serde_json::from_str::<serde_json::Value>(&text).unwrap());
}

/// A row of three bumps on a box, and those that add two more and link them all.
#[test]
fn commands_2() {
    let text = std::fs::read_to_string(stored("commands-2.json")).unwrap();
    let mut model = Model::new(cuboid(10.0));
    model.apply_all(&serde_json::from_str::<Vec<Command>>(&text).unwrap()).unwrap();
    assert!(model.features().count() == 5 && model.features().all(|own| own.siblings().len() == 4));
}

/// A box that was pulled 2 deeper, stretched by 5 and chamfered along one edge. It has a block with a boss, a hole that
/// is dimensioned from the block, a compound of a recess and a stud, and a hidden sweep.
fn assert_solids(mut model: Model) {
    let wanted = 45.0 * 40.0 * 12.0 - 22.5 + 320.0 + 8.0 * DISC - 48.0 * DISC - 48.0 + 4.0;
    assert!((volume(&mesh_of(&model)) - wanted).abs() < 0.02, "{}", volume(&mesh_of(&model)));
    model.apply(&set(FeatureId(1), "length", 14.0)).unwrap();
    let [boss, hole] = [2, 3].map(|id| model.feature(FeatureId(id)).unwrap());
    assert!(
        boss.parent() == Some(FeatureId(1))
            && hole.value("precedence") == Some(9.0)
            && (hole.at()[0] - 12.0).abs() < 1e-9
    );
    model.apply(&Command::Hide(FeatureId(10), false)).unwrap();
    assert!((height_at(&mesh_of(&model), 4.0, 0.0) - 5.0).abs() < 0.05);
}

#[test]
fn model_format_2() {
    assert_solids(Model::open(stored("model-2.relievo")).unwrap());
}

#[test]
fn commands_2_with_solids() {
    let text = std::fs::read_to_string(stored("commands-2-solids.json")).unwrap();
    let mut model = Model::new(cuboid(10.0));
    serde_json::from_str::<Vec<Command>>(&text).unwrap().iter().for_each(|command| _ = model.apply(command).unwrap());
    assert_solids(model);
}

#[test]
fn type_format_2() {
    let mut stamp = relievo::Stamp::new(&Library::built_in().check(stored("type-2.ron")).unwrap(), 10.0);
    stamp.set("height", 4.0).and_then(|()| stamp.set_size("M4 nut", Units::Millimetres)).unwrap();
    let mut model = Model::new(cuboid(10.0));
    model.apply(&placing(&model, stamp, [0.0; 3], None)).unwrap();
    let wanted = 16_400.0 - 2.0 * 49.0 * 0.75_f64.sqrt() - 12.0 * DISC;
    assert!((volume(&mesh_of(&model)) - wanted).abs() < 0.05, "{}", volume(&mesh_of(&model)));
}

/// The details of a box were read from its faces. A pocket was deepened and moved, a hole was widened and copied, a pad was
/// deleted, and a chamfer was enlarged.
fn assert_faces(mut model: Model) {
    let names: Vec<&str> = model.features().map(|feature| feature.feature_type().name()).collect();
    assert_eq!(names, ["pocket", "hole", "chamfer", "hole"]);
    let mesh = mesh_of(&model);
    assert!((volume(&mesh) - (16_000.0 - 240.0 - 180.0 * DISC - 180.0)).abs() < 0.01, "{}", volume(&mesh));
    assert!((height_at(&mesh, -5.0, -10.0) + 5.0).abs() < 1e-3 && height_at(&mesh, -13.0, -10.0).abs() < 1e-3);
    model.apply(&set(FeatureId(5), "diameter", 2.0)).unwrap();
    model.apply_all(&[1, 2, 4].map(|id| Command::Delete(FeatureId(id)))).unwrap();
    assert!((volume(&mesh_of(&model)) - (16_000.0 - 10.0 * DISC)).abs() < 0.01);
}

#[test]
fn model_format_3() {
    assert_faces(Model::open(stored("model-3.relievo")).unwrap());
}

#[test]
fn commands_3() {
    let text = std::fs::read_to_string(stored("commands-3.json")).unwrap();
    let mut model = Model::new(Model::open(stored("model-3.relievo")).unwrap().scan().clone());
    serde_json::from_str::<Vec<Command>>(&text).unwrap().iter().for_each(|command| _ = model.apply(command).unwrap());
    assert_faces(model);
}

/// A scanned tube 9 across and 4 high, which was warped to 11 across and raised to 5.
fn assert_warped(mut model: Model) {
    let (mesh, tube) = (mesh_of(&model), model.feature(FeatureId(1)).unwrap());
    assert!((tube.value("diameter").unwrap() - 11.0).abs() < 1e-9 && !tube.is_embedded());
    assert!((height_at(&mesh, 5.3, 0.1) - 5.0).abs() < 0.05 && height_at(&mesh, 5.7, 0.1).abs() < 0.05);
    model.apply(&Command::Delete(FeatureId(1))).unwrap();
    assert!(greatest(shape(&model).iter().map(|point| point.z)) < 0.03);
}

#[test]
fn model_format_4() {
    assert_warped(Model::open(stored("model-4.relievo")).unwrap());
}

#[test]
fn commands_4() {
    let text = std::fs::read_to_string(stored("commands-4.json")).unwrap();
    let mut model = Model::new(Model::open(stored("model-4.relievo")).unwrap().scan().clone());
    model.apply_all(&serde_json::from_str::<Vec<Command>>(&text).unwrap()).unwrap();
    assert_warped(model);
}

/// A PrusaSlicer project of two blocks with notches, one of which has a pocket of 4 by 4 by 2.
#[test]
fn model_format_5_with_a_slicer_project() {
    let (model, folder) = (Model::open(stored("model-5.relievo")).unwrap(), tempfile::tempdir().unwrap());
    assert_eq!(model.condition().helper_volumes, ["2 negative volumes", "2 modifiers"]);
    for (name, wanted) in [("project.3mf", 8000.0 - 2.0 * 32.0), ("printed.obj", 7500.0 - 32.0)] {
        model.save(folder.path().join(name)).unwrap();
        assert!((volume(Model::open(folder.path().join(name)).unwrap().scan()) - wanted).abs() < 0.01, "{name}");
    }
}

/// A triangle whose material file lay outside its folder.
#[test]
fn model_format_5_with_a_withheld_file() {
    assert_eq!(Model::open(stored("model-5-withheld.relievo")).unwrap().condition().withheld_files, ["../own.mtl"]);
}

/// The sample enclosure as a killed host left it. Its edits widen a blind hole from 4.2 to 4.6, add a block and a copy
/// of 4 by 4 by 5, delete the first, and add a wedge whose base is then changed to 6 by 6.
#[test]
fn model_format_6_is_a_journal_of_edits() {
    let model = Model::open(stored("model-6.relievo")).unwrap();
    assert_eq!(
        Vec::from_iter(model.features().map(|own| (own.id().0, own.name()))),
        [(1, Some("Insert")), (3, None), (4, None)]
    );
    // The hole has 32 sides, and a chamfer of 0.3.
    let bored = 3.121_445 * (6.0 * (2.3 * 2.3 - 2.1 * 2.1) + 0.09 * 0.2);
    assert!((volume(&mesh_of(&model)) - volume(model.scan()) - (80.0 + 36.0 - bored)).abs() < 0.01);
}
