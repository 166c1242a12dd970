//! Pulling faces and stretching parts.

use super::*;

/// As if it had been exported and opened again.
fn dead(model: &Model) -> Model {
    Model::new(mesh_of(model))
}

#[test]
fn a_pulled_face_takes_its_blends_along() {
    for (name, parameter) in [("edge chamfer", "setback"), ("edge fillet", "radius")] {
        let mut model = dead(&with(cuboid(10.0), name, &[(parameter, 2.0), ("corners", 1.0)], [0.0, 19.0, 0.0]).0);
        let before = volume(model.scan());
        let id = put(&mut model, "pull", &[("height", 3.0)], [1.0, 2.0, 0.0]);
        assert_solid(&model, before + 4800.0, 0.01, 0);
        model.apply(&Command::Delete(id)).unwrap();
        assert!(mesh_of(&model) == *model.scan());
    }
}

#[test]
fn a_floor_gets_lower_and_a_wall_thicker() {
    let mut model = block();
    extrude(&mut model, [0.0; 3], [30.0, 30.0, -4.0]);
    let mut model = dead(&model);
    let floor = put(&mut model, "pull", &[("height", -3.0)], [0.0, 0.0, -4.0]);
    put(&mut model, "pull", &[("height", 12.0)], [15.0, 0.0, -2.0]);
    assert_solid(&model, BLOCK - 18.0 * 30.0 * 7.0, 0.01, 0);
    model.apply(&set(floor, "height", -7.0)).unwrap();
    assert_solid(&model, BLOCK - 18.0 * 30.0 * 10.0, 0.01, 1);
}

#[test]
fn what_stands_on_a_pulled_face_goes_with_it_and_the_rest_stays() {
    let mut model = block();
    let boss = put(&mut model, "boss", &[("diameter", 4.0), ("height", 2.0)], [20.0, 3.0, -5.0]);
    let dent = put(&mut model, "bump", &size(6.0, 6.0, -1.0), [10.0, 0.0, 0.0]);
    let (before, pull) = (volume(&mesh_of(&model)), put(&mut model, "pull", &[("height", 5.0)], [20.0, -10.0, -5.0]));
    let xs = |model: &Model| [boss, dent].map(|id| model.feature(id).unwrap().at()[0].round());
    assert_solid(&model, before + 2000.0, 0.05, 0);
    assert_eq!(xs(&model), [25.0, 10.0]);
    model.apply(&Command::Hide(pull, true)).unwrap();
    assert_eq!(xs(&model), [20.0, 10.0]);
    let on_boss = model.locate([22.0, 3.0, -5.0], Some(boss)).unwrap();
    let refusal = model.apply(&Command::Place { stamp: Box::new(stamp("pull", &[])), at: on_boss }).unwrap_err();
    assert!(refusal.to_string().contains("belongs to feature 1"));
}

#[test]
fn a_stretched_part_keeps_the_size_of_its_holes() {
    let mut model = block();
    for x in [-12.0, 1.0, 12.0] {
        put(&mut model, "screw hole", &[("diameter", 6.0), ("height", -1.0)], [x, 0.3 * x, 0.0]);
    }
    let mut model = dead(&model);
    let boss = put(&mut model, "boss", &[("diameter", 4.0), ("height", 2.0)], [10.0, -12.0, 0.0]);
    let id = put(&mut model, "stretch", &[("distance", 4.0)], [0.0, 15.0, 0.0]);
    model.apply(&set(id, "distance", 25.0)).unwrap();
    assert_solid(&model, BLOCK + 10_000.0 - 262.0 * DISC, 0.01, 3);
    assert!((model.feature(boss).unwrap().at()[0] - 35.0).abs() < 1e-9);
}

#[test]
fn a_floor_rises_past_a_step_and_out_of_its_pocket_with_what_stands_on_it() {
    let mut model = block();
    extrude(&mut model, [0.0; 3], [30.0, 20.0, -2.0]);
    extrude(&mut model, [-5.0, 0.0, -2.0], [20.0, 20.0, -3.0]);
    let mut model = dead(&model);
    let (before, floor) = (volume(model.scan()), put(&mut model, "pull", &[("height", 4.0)], [-5.0, 0.0, -5.0]));
    assert_solid(&model, before + 1600.0, 0.01, 0);
    let stud = put(&mut model, "block", &size(2.0, 2.0, 1.0), [-8.0, 3.0, -1.0]);
    put(&mut model, "pull", &[("height", 1.0)], [0.0, -5.0, -1.0]);
    for height in [7.0, 1.0] {
        model.apply(&set(floor, "height", height)).unwrap();
        assert_solid(&model, before + 400.0 * (height + 1.0) + 4.0, 0.01, 0);
        assert!((model.feature(stud).unwrap().at()[2] + 4.0 - height).abs() < 1e-4);
    }
}

#[test]
fn a_ball_is_stretched_by_a_band_of_its_cross_section() {
    let arc = Vec::from_iter(
        (0..=24).map(|k| f64::from(k) * std::f64::consts::PI / 24.0).map(|a| (20.0 * a.sin(), 20.0 * a.cos())),
    );
    let mut model = Model::new(lathe(&arc));
    let (before, id) =
        (volume(model.scan()), put(&mut model, "stretch", &[("distance", 10.0), ("rotation", 20.0)], [20.0, 0.3, 0.2]));
    let gain = volume(&mesh_of(&model)) - before;
    assert!((gain / (4000.0 * std::f64::consts::PI) - 1.0).abs() < 0.02, "{gain}");
    model.apply(&set(id, "distance", 30.0)).unwrap();
    assert_solid(&model, before + 3.0 * gain, 1e-3, 0);
    let bits = |point: &Point| point.map(f64::to_bits);
    let now = std::collections::HashSet::<_>::from_iter(shape(&model).iter().map(bits));
    assert!(
        points(model.scan()).iter().filter(|own| now.contains(&bits(own))).count() * 5
            > 2 * model.scan().positions().len()
    );
}

#[test]
fn a_curved_scan_has_no_face_to_pull() {
    let mut model = Model::new(cylinder(dent));
    let refusal = model.apply(&placing(&model, stamp("pull", &[]), [0.0, 15.0, 0.0], None)).unwrap_err();
    assert!(refusal.to_string().contains("cannot be pulled"), "{refusal}");
}

#[test]
fn a_kink_does_not_make_a_scan_a_face() {
    let mut model = Model::new(cylinder(|s, y| 0.05 * jitter(s, y) + 2.0 * bell((s - 20.0).hypot(y))));
    assert!(model.apply(&placing(&model, stamp("pull", &[]), [0.0, 15.0, 0.0], None)).is_err());
}
