//! Extrusions, revolutions and sweeps.

use std::f64::consts::PI;

use relievo::{Font, Library, Outline, Reshape, Stamp};

use super::*;

fn sketch(model: &mut Model, name: &str, curves: &[Curve], values: &[(&str, f64)]) -> FeatureId {
    model.apply(&model.sketch(&kind(name), curves, values).unwrap()).unwrap()
}

fn arch(x: f64, z: f64) -> Curve {
    Curve::through(
        &Vec::from_iter((0..=12).map(|k| f64::from(k) * PI / 12.0).map(|a| [-x * a.cos(), 0.0, z + x * a.sin()])),
        false,
    )
}

#[test]
fn an_extrusion_keeps_its_islands_and_its_points_can_be_moved() {
    let mut model = block();
    let id = sketch(
        &mut model,
        "extrusion",
        &[rectangle([0.0; 3], 20.0, 10.0), rectangle([2.0, 0.0, 0.0], 4.0, 4.0)],
        &[("height", -2.0)],
    );
    assert_solid(&model, BLOCK - 368.0, 0.01, 0);
    model.apply(&Command::Reshape(id, Reshape::MovePoint(0, [-14.0, -5.0, 0.0]))).unwrap();
    assert_solid(&model, BLOCK - 408.0, 0.01, 0);
}

#[test]
fn letters_go_through_a_wall_and_their_islands_come_loose() {
    let (mut model, text) = (block(), Outline::text("HO", &Font::default()).unwrap());
    let mut stamp = Stamp::outlined(&kind("extrusion"), &text, 30.0).unwrap();
    [("height", -1.0), ("through", 1.0)].iter().for_each(|(name, value)| stamp.set(name, *value).unwrap());
    let id = model.apply(&placing(&model, stamp, [0.0; 3], None)).unwrap();
    let area = (BLOCK - volume(&mesh_of(&model))) / 10.0;
    assert!(area > 50.0 && genus(&mesh_of(&model)) == 1);
    model.apply(&set(id, "height", 2.0)).unwrap();
    assert_solid(&model, BLOCK + 2.0 * area, 0.01, 0);
}

#[test]
fn a_revolution_obeys_pappus_lying_or_upright() {
    let mut model = block();
    let id = sketch(&mut model, "revolution", &[rectangle([0.0; 3], 8.0, 3.0)], &[("tolerance", 0.0005)]);
    assert_solid(&model, BLOCK + 36.0 * PI, 0.05, 0);
    model.apply_all(&[set(id, "upright", 1.0), set(id, "offset", 2.0)]).unwrap();
    assert_solid(&model, BLOCK + 168.0 * PI, 0.1, 0);
    model.apply_all(&[set(id, "cut", 1.0), set(id, "angle", 90.0)]).unwrap();
    assert_solid(&model, BLOCK - 42.0 * PI, 0.1, 0);
}

#[test]
fn a_sweep_makes_a_handle_and_can_be_kept_as_a_type() {
    let mut model = block();
    let command =
        model.sketch_along(&kind("sweep"), &[rectangle([-12.0, 0.0, 0.0], 4.0, 4.0)], Some(&arch(12.0, 0.0)), &[]);
    let id = model.apply(&command.unwrap()).unwrap();
    assert_solid(&model, BLOCK + 192.0 * PI, 3.0, 1);

    let folder = tempfile::tempdir().unwrap();
    model.feature(id).unwrap().learn("handle", None).unwrap().export(folder.path().join("handle.ron")).unwrap();
    let (handle, mut other) = (Library::built_in().check(folder.path().join("handle.ron")).unwrap(), block());
    other.apply(&placing(&other, Stamp::new(&handle, 2.0), [-6.0, 5.0, 0.0], None)).unwrap();
    assert_solid(&other, BLOCK + 24.0 * PI, 0.4, 1);
}

#[test]
fn a_sweep_takes_another_path_and_a_block_does_not() {
    let mut model = block();
    let id = model.apply(&model.sketch(&kind("sweep"), &[rectangle([0.0; 3], 2.0, 2.0)], &[]).unwrap()).unwrap();
    let elbow = Curve::polyline(&[[0.0; 3], [0.0, 0.0, 6.0], [0.0, 9.0, 6.0]], false);
    model.apply(&Command::SetPath(id, elbow.clone())).unwrap();
    assert_solid(&model, BLOCK + 60.0, 0.01, 0);
    assert!((height_at(&mesh_of(&model), 0.0, 8.0) - 7.0).abs() < 1e-9);
    let other = put(&mut model, "block", &size(2.0, 2.0, 2.0), [10.0, 0.0, 0.0]);
    assert!(model.apply(&Command::SetPath(other, elbow)).unwrap_err().to_string().contains("follows no path"));
}

/// Yang, §5.2: a profile that is dropped on a curved surface leaves no gap.
#[test]
fn a_sweep_meets_a_curved_surface_at_both_ends() {
    let dome = Vec::from_iter(
        (0..=20).map(|k| f64::from(k) * 0.04).map(|a| (40.0 * a.sin(), 40.0 * (a.cos() - 1.0))).chain([(0.0, -20.0)]),
    );
    let (mut model, z) = (Model::new(lathe(&dome)), 1456_f64.sqrt() - 40.0);
    let command =
        model.sketch_along(&kind("sweep"), &[rectangle([-12.0, 0.0, z], 4.0, 4.0)], Some(&arch(12.0, z)), &[]);
    model.apply(&command.unwrap()).unwrap();
    let mesh = mesh_of(&model);
    let is_roof = |[a, b, c]: &[Point; 3]| (b - a).cross(&(c - a)).normalize().z < -0.99 && a.z > -5.0 && a.z < 0.0;
    assert!(flaws(&model).is_empty() && genus(&mesh) == 1 && !faces(&mesh).iter().any(is_roof));
}

#[test]
fn loops_that_cross_are_united() {
    let mut model = block();
    let loops = [
        rectangle([0.0; 3], 10.0, 10.0),
        rectangle([5.0, 5.0, 0.0], 10.0, 10.0),
        rectangle([-2.0, -2.0, 0.0], 2.0, 2.0),
    ];
    sketch(&mut model, "extrusion", &loops, &[("height", 2.0)]);
    assert_solid(&model, BLOCK + 2.0 * 171.0, 0.01, 0);
}

/// Yang, §5.2.2 and 5.2.3. A section that is carried square to its path fills its area times the path's length.
#[test]
fn a_smooth_profile_is_dropped_on_a_dome_and_swept_along_a_path_in_space() {
    let on_dome = |x: f64, y: f64| [x, y, (1600.0 - x * x - y * y).sqrt() - 40.0];
    let arc = (0..=40).map(|k| f64::from(k) * 0.02).map(|a| (40.0 * a.sin(), 40.0 * (a.cos() - 1.0)));
    let mut model = Model::new(lathe(&Vec::from_iter(arc.chain([(0.0, -20.0)]))));
    let ring = Vec::from_iter((0..12).map(|k| f64::from(k) * PI / 6.0).map(|a| on_dome(2.0 * a.cos(), 2.0 * a.sin())));
    let high = Vec::from_iter(ring.iter().map(|&[x, y, z]| [x, y, z + 3.0]));
    let path = Curve::polyline(&[[0.0, 0.0, 2.95], [0.0, 0.0, 10.95], [9.0, 0.0, 10.95], [9.0, 7.0, 10.95]], false);
    let before = volume(model.scan());
    let id = model
        .apply(&model.sketch_along(&kind("sweep"), &[Curve::through(&high, true)], Some(&path), &[]).unwrap())
        .unwrap();
    assert!((model.feature(id).unwrap().at()[2] + 0.05).abs() < 0.01, "it is dropped along its own axis");
    assert_solid(&model, before + 4.0 * PI * 24.0, 3.0, 0);
}
