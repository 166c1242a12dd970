//! Compounds with holes and solids, from a file and by joining features.

use relievo::{Family, Library, Stamp};

use super::*;

#[test]
fn a_compound_holds_a_relief_and_a_hole_through_it() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"(version: 2, name: "eyelet", derives: "ridge",
        solids: [(adds: "-1", outline: Ellipse("0.3 * width", "0.3 * width"), runs: Straight(to: "-height", through: "1"))])"#;
    std::fs::write(folder.path().join("eyelet.ron"), text).unwrap();
    let mut stamp = Stamp::new(&Library::built_in().check(folder.path().join("eyelet.ron")).unwrap(), 30.0);
    size(30.0, 10.0, 2.0).iter().for_each(|(name, value)| stamp.set(name, *value).unwrap());
    let (mut model, (plain, _)) = (block(), with(cuboid(10.0), "ridge", &size(30.0, 10.0, 2.0), [0.0; 3]));
    model.apply(&placing(&model, stamp, [0.0; 3], None)).unwrap();
    assert_solid(&model, volume(&mesh_of(&plain)) - 2.25 * DISC * 11.9, 1.5, 1);
}

/// Nyirenda, Mulbagal and Bronsvoort, §6.
#[test]
fn a_ridge_with_a_row_of_holes_is_one_feature_until_it_is_taken_apart() {
    let folder = tempfile::tempdir().unwrap();
    let text = r#"(version: 2, name: "rail",
        parameters: [(name: "height", unit: Length, default: 5), (name: "length", unit: Length, default: 30),
                     (name: "width", unit: Length, default: 12), (name: "holes", unit: Count, default: 2, range: (1, 3))],
        parts: [(of: "ridge", set: {"length": "length", "width": "width", "height": "height"}),
                (of: "hole", set: {"length": "0.2 * width", "width": "0.2 * width"},
                 repeat: Linear(count: "holes", step: "0.2 * length"))])"#;
    std::fs::write(folder.path().join("rail.ron"), text).unwrap();
    let mut stamp = Stamp::new(&Library::built_in().check(folder.path().join("rail.ron")).unwrap(), 30.0);
    stamp.set("height", 5.0).unwrap();
    let mut model = block();
    let id = model.apply(&placing(&model, stamp, [0.0; 3], None)).unwrap();
    model.apply(&set(id, "holes", 3.0)).unwrap();
    let whole = mesh_of(&model);
    assert!(genus(&whole) == 3 && flaws(&model).is_empty());
    model.apply(&Command::TakeApart(id)).unwrap();
    assert_solid(&model, volume(&whole), 4.0, 3);
    assert_eq!(model.features().count(), 4);
}

#[test]
fn joined_solids_keep_their_shape_and_move_as_one() {
    let mut model = block();
    let pad = put(
        &mut model,
        "block",
        &[("length", 16.0), ("width", 8.0), ("height", 3.0), ("rotation", 30.0)],
        [-4.0, 2.0, 0.0],
    );
    put(&mut model, "boss", &[("diameter", 4.0), ("height", 2.0)], [-2.0, 3.0, 3.0]);
    let recess = extrude(&mut model, [6.0, -6.0, 0.0], [6.0, 4.0, -2.0]);
    let (before, wanted) = (mesh_of(&model), BLOCK + 384.0 + 8.0 * DISC - 48.0);
    let assert_as_before = |model: &Model| {
        assert_solid(model, wanted, 0.01, 0);
        for (x, y) in [(-2.0, 3.0), (-9.0, -1.0), (8.0, -5.0), (-9.0, 6.0)] {
            assert!((height_at(&mesh_of(model), x, y) - height_at(&before, x, y)).abs() < 1e-6, "at {x}, {y}");
        }
    };
    let id = model.apply(&Command::Join(vec![pad, recess])).unwrap();
    assert!(model.features().map(|own| own.feature_type().family()).eq([Family::Compound]));
    assert_as_before(&model);

    let mut changed = model.clone();
    changed.apply_all(&[set(id, "boss_diameter", 2.0), set(id, "rotation", 90.0), Command::Mirror(id)]).unwrap();
    assert_solid(&changed, wanted - 6.0 * DISC, 0.01, 0);
    model.apply(&Command::TakeApart(id)).unwrap();
    assert_as_before(&model);
}

#[test]
fn a_dent_and_a_hole_are_joined_and_a_boss_on_another_face_is_refused() {
    let (mut model, dent) = with(cuboid(10.0), "bump", &size(16.0, 12.0, -2.0), [3.0, 0.0, 0.0]);
    let hole = put(&mut model, "hole", &[("diameter", 3.0)], [6.0, 1.0, -1.0]);
    let boss = put(&mut model, "boss", &[("diameter", 4.0), ("height", 2.0)], [20.0, 0.0, -5.0]);
    let refusal = model.apply(&Command::Join(vec![dent, boss])).unwrap_err();
    assert!(refusal.to_string().contains("does not stand parallel"), "{refusal}");
    let before = volume(&mesh_of(&model));
    model.apply(&Command::Join(vec![hole, dent])).unwrap();
    assert_solid(&model, before, 1.5, 1);
    assert!((height_at(&mesh_of(&model), 3.0, 0.0) + 2.0).abs() < 0.03);
}

#[test]
fn joining_keeps_the_order_with_other_solids_or_is_refused() {
    let mut model = block();
    let pad = put(&mut model, "block", &size(10.0, 10.0, 4.0), [-10.0, 0.0, 0.0]);
    put(&mut model, "screw hole", &[("diameter", 4.0), ("height", -1.0)], [-10.0, 0.0, -10.0]);
    let stud = put(&mut model, "block", &size(2.0, 2.0, 1.0), [10.0, 0.0, 0.0]);
    let mut joined = model.clone();
    joined.apply(&Command::Join(vec![pad, stud])).unwrap();
    assert_solid(&joined, BLOCK + 404.0 - 56.0 * DISC, 0.01, 1);
    let lid = put(&mut model, "block", &size(6.0, 6.0, 1.0), [-7.5, 0.0, 4.0]);
    assert!(model.apply(&Command::Join(vec![pad, lid])).unwrap_err().to_string().contains("feature 2 comes between"));
}
