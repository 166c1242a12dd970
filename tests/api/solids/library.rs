//! Each solid of the library against its closed form.

use std::f64::consts::PI;

use relievo::{FlawKind, Library, Units};

use super::*;

#[test]
fn each_type_adds_or_cuts_its_own_volume() {
    let hexagon = 36.0 * 0.75_f64.sqrt();
    type Values<'a> = &'a [(&'a str, f64)];
    let cases: [(&str, Values<'_>, f64, i64); 11] = [
        ("boss", &[("diameter", 8.0), ("height", 5.0)], 80.0 * DISC, 0),
        ("block", &size(12.0, 8.0, 5.0), 480.0, 0),
        ("rib", &size(40.0, 2.0, 5.0), 400.0, 0),
        ("pocket", &[("length", 12.0), ("width", 8.0), ("height", -3.0), ("corner_radius", 0.0)], -288.0, 0),
        ("window", &[("length", 12.0), ("width", 8.0), ("corner_radius", 2.0)], -10.0 * (80.0 + 4.0 * DISC), 1),
        ("open slot", &size(12.0, 4.0, -3.0), -480.0, 0),
        ("edge step", &size(12.0, 6.0, -2.0), -40.0 * 22.0 * 2.0, 0),
        ("screw hole", &[("diameter", 4.0), ("height", -1.0), ("seat", 8.0), ("seat_depth", 3.0)], -76.0 * DISC, 1),
        ("screw hole", &[("diameter", 4.0), ("height", -6.0), ("through", 0.0)], -24.0 * DISC, 0),
        ("nut trap", &[("width", 6.0), ("height", -3.0), ("bore", 4.0)], -3.0 * hexagon - 28.0 * DISC, 1),
        ("standoff", &[("diameter", 8.0), ("height", 5.0), ("bore", 4.0)], 60.0 * DISC, 0),
    ];
    for (name, values, added, handles) in cases {
        println!("{name}");
        let (mut model, id) = with(cuboid(10.0), name, values, [0.0, 1.0, 0.0]);
        assert_solid(&model, BLOCK + added, 0.02, handles);
        model.apply(&Command::Delete(id)).unwrap();
        assert!(mesh_of(&model) == *model.scan());
    }
}

#[test]
fn draft_and_blends_change_a_block_by_their_closed_forms() {
    let frustum = |a: f64, b: f64, height: f64| height * (a * a + a * b + b * b) / 3.0;
    for (parameter, value, wanted) in [
        ("draft", 0.25_f64.atan().to_degrees(), frustum(10.0, 8.0, 4.0)),
        ("top_chamfer", 1.0, 300.0 + frustum(10.0, 8.0, 1.0)),
        ("foot_chamfer", 1.0, 300.0 + frustum(10.0, 12.0, 1.0)),
        ("top_fillet", 1.0, 364.0 + 8.0 * PI + 8.0 / 3.0),
        ("foot_fillet", 1.0, 444.0 - 12.0 * PI + 8.0 / 3.0),
    ] {
        let values = [("length", 10.0), ("width", 10.0), ("height", 4.0), (parameter, value), ("tolerance", 0.0005)];
        assert_solid(&with(cuboid(10.0), "block", &values, [0.0; 3]).0, BLOCK + wanted, 0.03, 0);
    }
}

#[test]
fn edges_take_chamfers_and_fillets_along_one_side_or_all_round() {
    let (mut model, id) = with(cuboid(10.0), "edge chamfer", &[("setback", 2.0)], [3.0, 19.0, 0.0]);
    assert_solid(&model, BLOCK - 80.0, 0.01, 0);
    model.apply(&set(id, "corners", 1.0)).unwrap();
    assert_solid(&model, BLOCK - 3200.0 + 2.0 * (1600.0 + 1440.0 + 1296.0) / 3.0, 0.01, 0);
    let (model, _) = with(cuboid(10.0), "edge fillet", &[("radius", 2.0), ("tolerance", 0.0005)], [3.0, 19.0, 0.0]);
    assert_solid(&model, BLOCK - 160.0 * (1.0 - PI / 4.0), 0.05, 0);
}

#[test]
fn a_chamfer_fills_the_concave_edge_round_a_boss_and_follows_its_size() {
    let (mut model, boss) = with(cuboid(10.0), "boss", &[("diameter", 8.0), ("height", 5.0)], [0.0; 3]);
    let chamfer = put(&mut model, "edge chamfer", &[("setback", 1.0)], [4.6, 0.1, 0.0]);
    assert_eq!(model.feature(chamfer).unwrap().parent(), Some(boss));
    assert_solid(&model, BLOCK + DISC * (80.0 + 13.0 / 3.0), 0.1, 0);
    model.apply(&set(boss, "diameter", 12.0)).unwrap();
    assert_solid(&model, BLOCK + DISC * (180.0 + 19.0 / 3.0), 0.1, 0);
}

#[test]
fn sizes_go_by_name_in_the_units_of_the_model() {
    for (name, size, parameter, millimetres) in [
        ("hole", "M3 clearance", "diameter", 3.4),
        ("hole", "m8 TAP", "diameter", 6.8),
        ("hole", "M4 cap head", "counterbore", 8.0),
        ("screw hole", "M12", "diameter", 13.5),
        ("nut trap", "M2.5 nut", "width", 5.2),
        ("standoff", "M2 tap", "bore", 1.6),
    ] {
        let (mut model, id) = with(cuboid(10.0), name, &[], [0.0; 3]);
        model.apply(&Command::SetUnits(Units::Centimetres)).unwrap();
        model.apply_all(&model.feature(id).unwrap().resize(size).unwrap()).unwrap();
        let feature = model.feature(id).unwrap();
        assert!((feature.value(parameter).unwrap() - 0.1 * millimetres).abs() < 1e-12, "{name} {size}");
        assert!(feature.sizes().len() >= 9 && feature.resize("M7").unwrap_err().to_string().contains("M2 to M12"));
    }
}

#[test]
fn faulty_solid_types_are_refused_with_the_cause() {
    let (folder, good) = (tempfile::tempdir().unwrap(), include_str!("../../../feature_library/solids/standoff.ron"));
    for (from, to, cause) in [
        ("version: 2", "version: 1", "`version: 2`"),
        ("to: \"height\"", "to: \"hight\"", "no parameter `hight`"),
        ("\"2 * thread\"", "\"2 * pitch\"", "a fastener has no `pitch`"),
        ("outline: Ellipse(\"bore\", \"bore\"),", "", "needs `follows: Outline`"),
        ("to: \"0\"", "to: \"1 / 0\"", "gives inf"),
    ] {
        std::fs::write(folder.path().join("bad.ron"), good.replace(from, to)).unwrap();
        let error = Library::built_in().check(folder.path().join("bad.ron")).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains("bad.ron"), "{error}");
    }
}

#[test]
fn a_solid_that_misses_the_part_is_flagged_and_a_cut_leaves_no_shell() {
    for (name, kind, added) in [("pocket", FlawKind::Vanishes, 0.0), ("block", FlawKind::RunsOff, 48.0)] {
        let height = if name == "pocket" { -3.0 } else { 3.0 };
        let (mut model, id) = with(cuboid(10.0), name, &size(4.0, 4.0, height), [0.0; 3]);
        model.apply(&set(id, "x", 30.0)).unwrap();
        assert_eq!(Vec::from_iter(flaws(&model).iter().map(|flaw| flaw.kind)), [kind]);
        assert!((volume(&mesh_of(&model)) - BLOCK - added).abs() < 1e-6);
    }
}

#[test]
fn a_step_opens_towards_the_edge_that_it_is_put_beside() {
    for at in [[0.0, 17.0, 0.0], [0.0, -17.0, 0.0], [17.0, 2.0, 0.0], [-17.0, 2.0, 0.0]] {
        assert_solid(&with(cuboid(10.0), "edge step", &size(10.0, 6.0, -2.0), at).0, BLOCK - 480.0, 0.01, 0);
    }
}

#[test]
fn a_chamfer_goes_round_corners_that_are_tighter_than_it_is() {
    let pad = [("length", 20.0), ("width", 20.0), ("height", 5.0), ("corner_radius", 0.5)];
    let mut model = Model::new(mesh_of(&with(cuboid(10.0), "block", &pad, [0.0; 3]).0));
    let before = volume(model.scan());
    put(&mut model, "edge chamfer", &[("setback", 2.0)], [0.0, 9.5, 5.0]);
    assert_solid(&model, before - 800.0 + 2.0 * (400.0 + 320.0 + 256.0) / 3.0, 0.5, 0);
}
