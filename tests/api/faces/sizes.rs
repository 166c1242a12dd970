//! What a click measures, and what each dimension moves.

use super::*;

#[test]
fn details_are_named_and_measured_as_they_were_drawn_and_leave_the_mesh_as_it_is() {
    let mut model = enclosure();
    for (at, wanted) in [
        (LAMP, "hole, 3.2 (M3 clearance)"),
        (PORT, "window, 10 × 4.4, radius 1.2"),
        (POST, "standoff, 8 × 7"),
        (INSERT, "blind hole, 4.2 × 6 (M5 tap), chamfer 0.3"),
        (TRAP, "nut trap, 5.6 × 2.4 (M3 nut)"),
        (SCREW, "hole, 3.4 (M3 clearance)"),
        (VENT, "slot, 12 × 2.4"),
    ] {
        let id = click(&mut model, at);
        assert_eq!(summary(&model, id), wanted);
    }
    assert!(mesh_of(&model) == *model.scan());
}

#[test]
fn wall_floor_chamfer_and_a_ball_all_give_the_same_blind_hole() {
    let clicks = [[33.1, 17.0, 6.0], INSERT, [33.25, 17.0, 9.25]]
        .map(|at| enclosure().select_at(at, &Library::built_in()).unwrap());
    for selection in clicks.into_iter().chain([Selection::ball([31.0, 17.0, 9.4], 3.0)]) {
        let mut model = enclosure();
        let id = take(&mut model, &selection);
        assert_eq!(summary(&model, id), "blind hole, 4.2 × 6 (M5 tap), chamfer 0.3");
    }
}

#[test]
fn a_round_hole_keeps_its_facets_and_nothing_else_moves() {
    let wider = assert_edit(&enclosure(), LAMP, "diameter", 3.6, -2.4 * DISC * (1.8 * 1.8 - 1.6 * 1.6));
    let (before, after) = (points(wider.scan()), shape(&wider));
    let moved = before.iter().filter(|point| !after.contains(point));
    assert!(
        moved.clone().all(|point| ((point.x - 12.0).hypot(point.z - 9.0) - 1.6).abs() < 0.01) && moved.count() >= 64
    );
    assert_eq!(after.iter().filter(|point| !before.contains(point)).count(), 2 * 32);
}

#[test]
fn a_chamfer_keeps_its_size_as_its_hole_changes_and_has_a_size_of_its_own() {
    // By Pappus, a chamfer of side c round a bore of radius r.
    let hole = |r: f64, depth: f64, c: f64| DISC * (r * r * depth + c * c * (r + c / 3.0));
    let drawn = hole(2.1, 6.0, 0.3);
    assert_edit(&enclosure(), INSERT, "diameter", 4.6, drawn - hole(2.3, 6.0, 0.3));
    assert_edit(&enclosure(), INSERT, "height", -4.0, drawn - hole(2.1, 4.0, 0.3));
    assert_edit(&enclosure(), INSERT, "distance", 0.0, drawn - hole(2.1, 6.0, 0.0));
    assert_delete(&enclosure(), INSERT, drawn);
}

#[test]
fn a_nut_trap_stays_a_hexagon_and_its_screw_hole_stays_too() {
    let (hexagon, bore) = (|flats: f64| flats * flats * 0.75_f64.sqrt(), DISC * 1.7 * 1.7);
    assert_edit(&enclosure(), TRAP, "clearance", 0.15, 2.4 * (hexagon(5.6) - hexagon(5.9)));
    assert_edit(&enclosure(), TRAP, "across_flats", 5.0, 2.4 * (hexagon(5.6) - hexagon(5.0)));
    assert_edit(&enclosure(), TRAP, "height", -3.0, -0.6 * (hexagon(5.6) - bore));
    let filled = assert_delete(&enclosure(), TRAP, 2.4 * (hexagon(5.6) - bore));
    assert_eq!(genus(&mesh_of(&filled)), genus(filled.scan()));
}

#[test]
fn corners_keep_their_radius_as_a_window_gets_longer_and_grow_with_its_clearance() {
    let area = |length: f64, width: f64, radius: f64| length * width - (4.0 - DISC) * radius * radius;
    assert_edit(&enclosure(), PORT, "length", 13.0, -2.4 * 3.0 * 4.4);
    assert_edit(&enclosure(), PORT, "width", 3.4, 2.4 * 10.0);
    assert_edit(&enclosure(), PORT, "clearance", 0.3, 2.4 * (area(10.0, 4.4, 1.2) - area(10.6, 5.0, 1.5)));
    assert_edit(&enclosure(), VENT, "width", 3.0, 2.4 * (area(12.0, 2.4, 1.2) - area(12.0, 3.0, 1.5)));
}

#[test]
fn a_blind_hole_rides_on_its_standoff() {
    let mut taller = assert_edit(&enclosure(), POST, "height", 9.0, 2.0 * 16.0 * DISC);
    assert!((height_at(&mesh_of(&taller), 31.0, 17.1) - 5.4).abs() < 1e-9);
    let hole = click(&mut taller, [31.0, 17.0, 5.4]);
    assert_gain(&taller, &[set(hole, "height", -7.0)], DISC * (32.0 - 2.1 * 2.1));
}

#[test]
fn a_floor_that_goes_through_the_wall_leaves_a_hole() {
    let mut model = enclosure();
    let id = click(&mut model, INSERT);
    let through = assert_gain(&model, &[set(id, "height", -12.0)], -3.4 * DISC * 2.1 * 2.1);
    assert_eq!(genus(&mesh_of(&through)), genus(model.scan()) + 1);
}

#[test]
fn a_plain_hole_takes_a_counterbore_and_a_size_by_name() {
    let mut model = enclosure();
    let id = click(&mut model, LAMP);
    let seat = [set(id, "counterbore", 5.0), set(id, "counterbore_depth", 1.0)];
    assert_gain(&model, &seat, -DISC * (2.5 * 2.5 - 1.6 * 1.6));
    assert_gain(
        &model,
        &model.feature(id).unwrap().resize("M4 clearance").unwrap(),
        -2.4 * DISC * (2.25 * 2.25 - 1.6 * 1.6),
    );
}

#[test]
fn what_cannot_be_is_refused_with_its_cause_and_changes_nothing() {
    let mut model = enclosure();
    let [hole, post] = [INSERT, POST].map(|at| click(&mut model, at));
    for (command, cause) in [
        (set(hole, "height", 2.0), "since it is sunk"),
        (set(hole, "diameter", -1.0), "above zero"),
        (set(hole, "clearance", -3.0), "the walls would meet"),
        (set(post, "across_flats", 3.0), "it has diameter"),
        (set(post, "height", f64::NAN), "finite"),
    ] {
        let error = model.apply(&command).unwrap_err().to_string();
        assert!(error.contains(cause) && mesh_of(&model) == *model.scan(), "{error}");
    }
    let again = model.recognize(
        &model.select_at(POST, &Library::built_in()).unwrap(),
        &Library::built_in(),
        &Settings::default(),
    );
    assert!(model.apply(&again.unwrap().command()).unwrap_err().to_string().contains("already"));
    assert!(matches!(model.select_at([0.0, 28.0, 9.0], &Library::built_in()), Err(relievo::Error::NothingFound(_))));
}
