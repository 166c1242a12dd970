//! History independence, after chapter 3 of Yang's thesis.

use super::*;

fn at(model: &Model, id: FeatureId) -> Point {
    model.feature(id).unwrap().at().into()
}

/// Figure 3.1.
#[test]
fn a_boss_stands_on_the_floor_of_a_pocket_and_goes_with_it() {
    let mut model = block();
    let pocket = put(&mut model, "screw hole", &[("diameter", 20.0), ("height", -4.0), ("through", 0.0)], [0.0; 3]);
    let boss = put(&mut model, "boss", &[("diameter", 6.0), ("height", 2.0)], [1.0, 0.0, -4.0]);
    put(&mut model, "edge chamfer", &[("setback", 1.0)], [0.0, 19.5, 0.0]);
    assert_solid(&model, BLOCK - 382.0 * DISC - 20.0, 0.01, 0);
    model.apply(&set(pocket, "height", -7.0)).unwrap();
    assert!((at(&model, boss).z + 7.0).abs() < 1e-9);
    assert_solid(&model, BLOCK - 682.0 * DISC - 20.0, 0.01, 0);
    model.apply(&Command::DeleteWithNested(pocket)).unwrap();
    assert_solid(&model, BLOCK - 20.0, 0.01, 0);
}

/// Figure 3.2.
#[test]
fn a_pocket_beneath_a_boss_leaves_it_floating_with_a_face_of_its_own() {
    let mut model = block();
    extrude(&mut model, [0.0; 3], [4.0, 4.0, 3.0]);
    extrude(&mut model, [0.0; 3], [10.0, 10.0, -2.0]);
    assert_solid(&model, BLOCK + 48.0 - 200.0, 0.01, -1);
}

/// Figures 3.3 and 3.6 to 3.9.
#[test]
fn removing_any_feature_gives_what_the_others_alone_would() {
    let steps = [
        ([0.0, 0.0], [40.0, 6.0, -3.0]),
        ([5.0, 0.0], [6.0, 40.0, -5.0]),
        ([-8.0, 0.0], [4.0, 40.0, 4.0]),
        ([0.0, 5.0], [30.0, 8.0, -10.0]),
    ];
    let built = |without: usize| {
        let mut model = block();
        let kept = steps.iter().enumerate().filter(|(k, _)| *k != without).map(|(_, step)| step);
        let commands = Vec::from_iter(kept.map(|&([x, y], [length, width, height])| {
            model.sketch(&kind("extrusion"), &[rectangle([x, y, 0.0], length, width)], &[("height", height)]).unwrap()
        }));
        model.apply_all(&commands).unwrap();
        model
    };
    for k in 0..4 {
        let mut model = built(4);
        model.apply(&Command::Delete(FeatureId(k as u32 + 1))).unwrap();
        assert!(mesh_of(&model) == mesh_of(&built(k)) && flaws(&model).is_empty(), "without {k}");
    }
}

/// Figures 3.14 and 2.3. The thesis lets the last edit win; here that is a choice.
#[test]
fn precedence_decides_and_an_edit_does_not_change_it() {
    let mut model = block();
    let rib = extrude(&mut model, [0.0; 3], [30.0, 2.0, 3.0]);
    let slot = extrude(&mut model, [0.0; 3], [4.0, 20.0, -2.0]);
    model.apply(&Command::Dimension(slot, [20.0, 0.0, -5.0])).unwrap();
    model.apply(&set(rib, "height", 6.0)).unwrap();
    assert_solid(&model, BLOCK + 360.0 - 160.0, 0.01, 1);
    assert_eq!(model.feature(rib).unwrap().overlapping(), [slot]);

    let mut model = block();
    let hole = put(&mut model, "screw hole", &[("diameter", 4.0), ("height", -4.0), ("through", 0.0)], [0.0; 3]);
    put(&mut model, "block", &size(8.0, 8.0, 5.0), [0.0, 0.0, -10.0]);
    model.apply(&set(hole, "height", -20.0)).unwrap();
    assert_solid(&model, BLOCK + 320.0 - 40.0 * DISC, 0.01, 0);
    model.apply(&set(hole, "precedence", 3.0)).unwrap();
    assert_solid(&model, BLOCK + 320.0 - 60.0 * DISC, 0.01, 1);
}

/// Figure 3.10.
#[test]
fn a_block_keeps_its_blind_hole_when_it_is_changed_moved_and_copied() {
    let mut model = block();
    let pad = put(&mut model, "block", &size(10.0, 10.0, 4.0), [-10.0, 0.0, 0.0]);
    let hole =
        put(&mut model, "screw hole", &[("diameter", 2.0), ("height", -3.0), ("through", 0.0)], [-8.0, 0.0, 4.0]);
    let to = model.locate([-10.0, 8.0, 0.0], None).unwrap();
    model.apply_all(&[set(pad, "height", 6.0), Command::Move(pad, to), Command::Mirror(pad)]).unwrap();
    assert!((at(&model, hole) - Point::new(-12.0, 8.0, 6.0)).norm() < 1e-9);
    model.apply(&placing(&model, model.feature(pad).unwrap().stamp(), [10.0, 0.0, 0.0], None)).unwrap();
    assert_solid(&model, BLOCK + 1200.0 - 6.0 * DISC, 0.01, 0);
    model.apply(&Command::Delete(pad)).unwrap();
    assert!((at(&model, hole) - Point::new(-12.0, 8.0, 0.0)).norm() < 1e-9);
    assert_solid(&model, BLOCK + 600.0 - 6.0 * DISC, 0.01, 0);
}

/// Figure 2.2, and §4.3: the face is found again when it is trimmed, split or merged.
#[test]
fn an_older_hole_keeps_its_distance_from_a_newer_rib() {
    let mut model = block();
    let hole = put(&mut model, "screw hole", &[("diameter", 3.0), ("height", -3.0), ("through", 0.0)], [0.0; 3]);
    let rib = put(&mut model, "rib", &size(30.0, 2.0, 4.0), [0.0, 8.0, 0.0]);
    model.apply_all(&[Command::Dimension(hole, [0.0, 7.0, 2.0]), Command::Dimension(hole, [19.0, 0.0, 0.0])]).unwrap();
    assert_eq!(model.feature(hole).unwrap().dimensioned_from(), [Some(rib), None]);
    model.apply_all(&[set(hole, "distance_1", 10.0), set(hole, "distance_2", 15.0)]).unwrap();
    put(&mut model, "pocket", &size(4.0, 8.0, -4.0), [0.0, 8.0, 4.0]);
    extrude(&mut model, [17.0, 8.0, 0.0], [4.0, 2.0, 4.0]);
    model.apply_all(&[set(rib, "width", 6.0), set(rib, "y", 1.0)]).unwrap();
    put(&mut model, "pull", &[("height", 3.0)], [20.0, -10.0, -5.0]);
    assert!((at(&model, hole) - Point::new(8.0, -4.0, 0.0)).norm() < 1e-9, "{}", at(&model, hole));

    let cycle = model.apply(&Command::Dimension(rib, [8.0, -2.5, -1.0])).unwrap_err();
    assert!(cycle.to_string().contains("from itself"), "{cycle}");
    model.apply(&Command::DeleteWithNested(rib)).unwrap();
    assert!(model.feature(hole).unwrap().dimensioned_from() == [None] && (at(&model, hole).y + 4.0).abs() < 1e-9);
}

/// §3.5, at a fifth of the size.
#[test]
fn crossing_holes_have_their_genus_whatever_is_edited() {
    let (mut model, mut commands) = (Model::new(cuboid(10.0)), Vec::new());
    for k in [-12.0, -4.0, 4.0, 12.0] {
        for (diameter, at) in [(5.0, [k, 20.0, -5.0]), (4.5, [20.0, k, -5.0])] {
            commands.push(placing(&model, stamp("screw hole", &[("diameter", diameter), ("height", -40.0)]), at, None));
        }
    }
    model.apply_all(&commands).unwrap();
    model.apply(&set(FeatureId(2), "diameter", 4.0)).unwrap();
    assert!(genus(&mesh_of(&model)) == 24 && flaws(&model).is_empty());
    let edited = mesh_of(&model);
    model.evaluate_all();
    assert!(edited == mesh_of(&model));
}

#[test]
fn features_that_share_only_large_triangles_are_stitched_into_one_closed_mesh() {
    let (mut model, mut added) = (block(), 0.0);
    for k in 0..16 {
        let place = [f64::from(k % 4) * 9.0 - 13.5, f64::from(k / 4) * 9.0 - 13.5, 0.0];
        let (name, values): (&str, &[(&str, f64)]) = match k % 3 {
            0 => ("screw hole", &[("diameter", 3.0), ("height", -1.0)]),
            1 => ("block", &size(4.0, 3.0, 1.0)),
            _ => ("bump", &size(4.0, 4.0, -1.0)),
        };
        added += volume(&mesh_of(&with(cuboid(10.0), name, values, place).0)) - BLOCK;
        put(&mut model, name, values, place);
    }
    assert_solid(&model, BLOCK + added, 1e-3, 6);
}

#[test]
fn the_mesh_does_not_depend_on_which_sliders_were_dragged_before() {
    let mut model = block();
    let pocket = put(&mut model, "pocket", &size(30.0, 30.0, -4.0), [0.0; 3]);
    let boss = put(&mut model, "boss", &[("diameter", 12.0), ("height", 2.0)], [0.0, 0.0, -4.0]);
    let dent = put(&mut model, "bump", &size(6.0, 6.0, -1.0), [1.0, 0.0, -2.0]);
    let slot = put(&mut model, "open slot", &size(8.0, 3.0, -6.0), [18.0, 2.0, 0.0]);
    for (step, id) in (1..).zip([slot, slot, dent, dent, slot, boss, boss, slot, pocket, slot, dent]) {
        let height = model.feature(id).unwrap().value("height").unwrap();
        model.apply(&set(id, "height", height * (1.0 + 0.01 * f64::from(step)))).unwrap();
        let mut afresh = model.clone();
        afresh.evaluate_all();
        assert!(mesh_of(&model) == mesh_of(&afresh) && flaws(&model) == flaws(&afresh), "step {step}");
    }
}

#[test]
fn a_dimensioned_feature_that_is_moved_keeps_its_new_distances() {
    let mut model = block();
    let hole = put(&mut model, "screw hole", &[("diameter", 3.0), ("height", -1.0)], [10.0, 10.0, 0.0]);
    let to = model.locate([0.0, 5.0, 0.0], None).unwrap();
    let [right, back] = [[20.0, 0.0, -5.0], [0.0, 20.0, -5.0]].map(|wall| Command::Dimension(hole, wall));
    model.apply_all(&[right, back, Command::Move(hole, to), set(hole, "x", -3.0)]).unwrap();
    let distances = ["distance_1", "distance_2"].map(|name| model.feature(hole).unwrap().value(name).unwrap().round());
    assert!(distances == [23.0, 15.0] && (at(&model, hole) - Point::new(-3.0, 5.0, 0.0)).norm() < 1e-9);
}

/// §3.3 and Table 3.1: each solid knows those that it meets, and an edit leaves the faces of the others as they are.
#[test]
fn crossing_slots_split_the_top_and_an_edit_leaves_an_unmet_boss_alone() {
    let mut model = block();
    let slots = [([0.0, -10.0], [40.0, 4.0]), ([-10.0, 0.0], [4.0, 40.0]), ([0.0, 0.0], [4.0, 40.0])];
    let ids = slots.map(|([x, y], [length, width])| extrude(&mut model, [x, y, 0.0], [length, width, -3.0]));
    let boss = put(&mut model, "boss", &[("diameter", 6.0), ("height", 2.0)], [12.0, 10.0, 0.0]);
    let met = [ids[0], ids[1], ids[2], boss].map(|id| model.feature(id).unwrap().overlapping());
    assert_eq!(met, [vec![ids[1], ids[2]], vec![ids[0]], vec![ids[0]], vec![]]);
    assert_solid(&model, BLOCK - 3.0 * (480.0 - 32.0) + 18.0 * DISC, 0.01, 0);
    let raised = |model: &Model| {
        Vec::from_iter(faces(&mesh_of(model)).into_iter().filter(|own| own.iter().any(|at| at.z > 1.0)))
    };
    let before = raised(&model);
    model.apply(&Command::Delete(ids[0])).unwrap();
    assert_solid(&model, BLOCK - 960.0 + 18.0 * DISC, 0.01, 0);
    assert!(before.len() > 50 && raised(&model) == before);
}

/// Figures 3.7 to 3.9: what comes back lies on the faces of later solids, of either nature.
#[test]
fn a_removed_block_takes_its_hole_along_and_gives_back_the_faces_that_it_shared() {
    let mut model = block();
    let pad = put(&mut model, "block", &size(10.0, 10.0, 4.0), [0.0; 3]);
    put(&mut model, "screw hole", &[("diameter", 2.0), ("height", -2.0), ("through", 0.0)], [2.0, 2.0, 4.0]);
    extrude(&mut model, [10.0, 0.0, 0.0], [10.0, 10.0, 4.0]);
    extrude(&mut model, [-8.0, 0.0, 0.0], [6.0, 10.0, -3.0]);
    put(&mut model, "open slot", &size(8.0, 2.0, -2.0), [-17.0, -3.0, 0.0]);
    assert_solid(&model, BLOCK + 800.0 - 2.0 * DISC - 180.0 - 136.0, 0.01, 1);
    model.apply(&Command::DeleteWithNested(pad)).unwrap();
    assert_solid(&model, BLOCK + 400.0 - 180.0 - 136.0, 0.01, 1);
    assert_eq!(model.features().count(), 3);
}

/// Figure 3.10. The corners of a block can be rounded until it is a boss.
#[test]
fn a_boss_turns_into_a_block_and_keeps_its_blind_hole() {
    let mut model = block();
    let pad = put(
        &mut model,
        "block",
        &[("length", 10.0), ("width", 10.0), ("height", 4.0), ("corner_radius", 5.0)],
        [0.0; 3],
    );
    put(&mut model, "screw hole", &[("diameter", 2.0), ("height", -3.0), ("through", 0.0)], [0.0, 0.0, 4.0]);
    assert_solid(&model, BLOCK + 97.0 * DISC, 0.01, 0);
    model.apply(&set(pad, "corner_radius", 0.0)).unwrap();
    assert_solid(&model, BLOCK + 400.0 - 3.0 * DISC, 0.01, 0);
}
