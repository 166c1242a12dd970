//! Details that run out at an edge, cross one another, or lie on curved faces.

use super::*;

#[test]
fn a_notch_is_filled_flush_and_has_one_end_that_stays_open() {
    let part = exported(&[("pocket", &size(6.0, 10.0, -12.0), [0.0, 17.0, 0.0])]);
    let filled = assert_delete(&part, [0.0, 12.0, -5.0], 6.0 * 8.0 * 10.0);
    assert!((mesh_of(&filled).area() - 4800.0).abs() < 1e-3);
    assert_edit(&part, [0.0, 12.0, -5.0], "height", -11.0, -3.0 * 6.0 * 10.0);
    assert_edit(&part, [3.0, 16.0, -5.0], "width", 5.0, 8.0 * 10.0);
}

#[test]
fn a_rib_that_is_flush_with_both_sides_has_no_length_to_change() {
    let mut part = exported(&[("block", &size(40.0, 2.0, 3.0), [0.0; 3])]);
    assert_edit(&part, [0.0, 0.0, 3.0], "height", 5.0, 160.0);
    assert_edit(&part, [0.0, 1.0, 1.0], "width", 3.0, 120.0);
    assert_delete(&part, [0.0, 0.0, 3.0], -240.0);
    let id = click(&mut part, [0.0, 0.0, 3.0]);
    assert!(part.apply(&set(id, "length", 30.0)).unwrap_err().to_string().contains("only measured"));
}

#[test]
fn a_cross_is_one_window_wherever_it_is_clicked() {
    let part =
        exported(&[("pocket", &size(24.0, 4.0, -12.0), [0.0; 3]), ("pocket", &size(6.0, 14.0, -12.0), [0.0; 3])]);
    for at in [[12.0, 0.0, -5.0], [3.0, 5.0, -5.0]] {
        assert_edit(&part, at, "length", 28.0, -4.0 * 4.0 * 10.0);
    }
}

#[test]
fn a_keyway_survives_a_change_of_its_bore_and_is_a_detail_of_its_own() {
    let bore = [("diameter", 12.0), ("height", -12.0)];
    let mut part = exported(&[("screw hole", &bore, [0.0; 3]), ("pocket", &size(6.0, 2.0, -12.0), [5.0, 0.0, 0.0])]);
    let mut keyed = part.clone();
    let key = click(&mut keyed, [8.0, 0.0, -5.0]);
    let id = click(&mut part, [-6.0, 0.0, -5.0]);
    part.apply(&set(id, "diameter", 11.0)).unwrap();
    let inner = Vec::from_iter(shape(&part).into_iter().filter(|point| point.xy().norm() < 10.0));
    let is_placed = |point: &Point| (point.xy().norm() - 5.5).abs() < 0.02 || (point.y.abs() - 1.0).abs() < 1e-4;
    assert!(inner.iter().all(is_placed) && inner.iter().any(|point| (point.x - 8.0).abs() < 1e-4));
    assert!(gain(&part) > 0.0);
    assert!(summary(&keyed, key).starts_with("groove"), "{}", summary(&keyed, key));
}

#[test]
fn edge_blends_are_resized_and_leave_a_sharp_edge() {
    let part = exported(&[
        ("edge chamfer", &[("setback", 2.0)], [0.0, 19.9, 0.0]),
        ("edge fillet", &[("radius", 3.0)], [0.0, -19.9, 0.0]),
    ]);
    assert_edit(&part, [0.0, 19.0, -1.0], "distance", 3.0, -2.5 * 40.0);
    assert_delete(&part, [0.0, 19.0, -1.0], 2.0 * 40.0);
    let (on_fillet, corner) = ([0.0, -19.12, -0.88], 40.0 * (1.0 - std::f64::consts::FRAC_PI_4));
    let mut model = part.clone();
    let id = click(&mut model, on_fillet);
    assert_eq!(summary(&model, id), "fillet, 3");
    model.apply(&set(id, "radius", 6.0)).unwrap();
    assert!((gain(&model) / (-27.0 * corner) - 1.0).abs() < 0.02);
    assert!(model.apply(&set(id, "x", 1.0)).unwrap_err().to_string().contains("follows its edge"));
    model.apply(&Command::Delete(id)).unwrap();
    assert!((volume(&mesh_of(&model)) - (16_000.0 - 80.0)).abs() < 1e-3);
}

/// The area of a section of radius one.
fn turned_disc() -> f64 {
    volume(&lathe(&[(0.0, 1.0), (1.0, 1.0), (1.0, 0.0), (0.0, 0.0)])).abs()
}

#[test]
fn a_groove_round_a_shaft_is_deepened_widened_and_filled() {
    let profile =
        [(0.0, 30.0), (10.0, 30.0), (10.0, 18.0), (9.0, 18.0), (9.0, 15.0), (10.0, 15.0), (10.0, 0.0), (0.0, 0.0)];
    let (shaft, at) = (Model::new(lathe(&profile)), [9.0, 0.0, 16.0]);
    assert_edit(&shaft, at, "diameter", 16.0, -3.0 * 17.0 * turned_disc());
    assert_edit(&shaft, [9.5, 0.0, 15.0], "width", 4.0, -19.0 * turned_disc());
    assert_delete(&shaft, at, 3.0 * 19.0 * turned_disc());
}

#[test]
fn the_point_of_a_drill_keeps_its_angle_and_a_depth_is_to_its_shoulder() {
    let profile = [(0.0, 8.0), (3.0, 10.0), (3.0, 20.0), (15.0, 20.0), (15.0, 0.0), (0.0, 0.0)];
    let (mut part, hole) = (Model::new(lathe(&profile)), |r: f64| turned_disc() * r * r * (10.0 + 2.0 * r / 9.0));
    assert_edit(&part, [3.0, 0.0, 15.0], "diameter", 9.0, hole(3.0) - hole(4.5));
    let id = click(&mut part, [1.5, 0.0, 9.0]);
    assert_eq!(summary(&part, id), "blind hole, 6 × 10");
}

#[test]
fn a_hole_in_the_side_of_a_tube_is_widened_and_filled_without_a_dent() {
    let cup = [(0.0, 2.0), (8.0, 2.0), (8.0, 30.0), (10.0, 30.0), (10.0, 0.0), (0.0, 0.0)];
    let mut tube = Model::new(lathe(&cup));
    let whole = volume(tube.scan());
    place(&mut tube, "screw hole", &[("diameter", 5.0), ("height", -1.0)], [9.98, 0.6, 15.0]);
    let mut part = Model::new(mesh_of(&tube));
    let (taken, id) = (whole - volume(part.scan()), click(&mut part, [9.0, 0.55, 12.5]));
    assert_eq!(part.feature(id).unwrap().value("diameter"), Some(5.0));
    part.apply(&set(id, "diameter", 7.0)).unwrap();
    assert!((gain(&part) / (-0.96 * taken) - 1.0).abs() < 0.04 && genus(&mesh_of(&part)) == 1);
    part.apply(&Command::Delete(id)).unwrap();
    assert!((gain(&part) / taken - 1.0).abs() < 0.01 && genus(&mesh_of(&part)) == 0);
}

#[test]
fn a_counterbored_hole_is_one_feature_and_is_measured_at_its_bore() {
    let values = [("diameter", 4.0), ("seat", 8.0), ("seat_depth", 3.0), ("height", -12.0)];
    let (part, disc) = (exported(&[("screw hole", &values, [0.0; 3])]), crate::solids::DISC);
    assert_edit(&part, [3.0, 0.0, -3.0], "diameter", 5.0, -7.0 * disc * (6.25 - 4.0));
    assert_edit(&part, [2.0, 0.0, -7.0], "counterbore", 9.0, -3.0 * disc * (20.25 - 16.0));
    assert_edit(&part, [2.0, 0.0, -7.0], "counterbore_depth", 4.0, -disc * 12.0);
    let filled = assert_delete(&part, [4.0, 0.0, -1.0], disc * (48.0 + 28.0));
    assert!(mesh_of(&filled).triangles().len() <= 16);
}

#[test]
fn a_chamfer_on_a_through_hole_follows_its_bore_and_survives_a_new_counterbore() {
    let mut made = Model::new(cuboid(10.0));
    place(&mut made, "hole", &[("diameter", 6.0), ("counterbore", 7.0), ("countersink_depth", 0.5)], [0.0; 3]);
    let mut part = Model::new(mesh_of(&made));
    let id = click(&mut part, [3.0, 0.0, -2.0]);
    part.apply_all(&[set(id, "diameter", 8.0), set(id, "distance", 1.0)]).unwrap();
    let mouth = ["counterbore", "countersink_depth"].map(|name| part.feature(id).unwrap().value(name).unwrap());
    assert!((mouth[0] - 10.0).abs() < 1e-3 && (mouth[1] - 1.0).abs() < 1e-3, "{mouth:?}");
    part.apply_all(&[set(id, "far_counterbore", 12.0), set(id, "far_counterbore_depth", 2.0)]).unwrap();
    assert!(gain(&part) < 0.0 && (height_at(&mesh_of(&part), 4.5, 0.0) + 0.5).abs() < 0.03);
}

#[test]
fn a_free_form_dent_on_a_cad_part_is_left_to_the_search() {
    let part = exported(&[
        ("bump", &size(12.0, 9.0, -1.5), [-8.0, 0.0, 0.0]),
        ("block", &size(6.0, 4.0, 2.0), [10.0, 0.0, 0.0]),
    ]);
    let library = Library::built_in();
    let name = |found: &relievo::Found| found.summary(relievo::Units::Millimetres);
    let clicked = part.recognize(&part.select_at([-7.0, 1.0, -1.2], &library).unwrap(), &library, &Settings::default());
    assert_eq!(name(&clicked.unwrap()), "bump");
    assert_eq!(
        Vec::from_iter(part.detect(&library, &Settings::default()).unwrap().iter().map(name)),
        ["pad, 6 × 4 × 2", "bump"]
    );
}
