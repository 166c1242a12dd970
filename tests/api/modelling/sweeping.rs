//! Sketching a profile along a curve, and changing that curve.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use relievo::{Command, Curve, FeatureId, Model, Reshape};

use crate::finding::tracing::gap;
use crate::support::meshes::*;
use crate::support::solids::*;

pub fn sketched(model: &mut Model, name: &str, curves: &[Curve], values: &[(&str, f64)]) -> FeatureId {
    model.apply(&model.sketch(&kind(name), curves, values).unwrap()).unwrap()
}

pub fn on_plane(corners: &[(f64, f64)]) -> Vec<[f64; 3]> {
    corners.iter().map(|&(x, y)| [x, y, 0.0]).collect()
}

pub fn volume(model: &Model) -> f64 {
    faces(&mesh_of(model)).iter().map(|[a, b, c]| a.dot(&b.cross(c)) / 6.0).sum()
}

/// A V groove 4 wide and 1 deep on a box.
fn grooved(corners: &[(f64, f64)]) -> (Model, FeatureId) {
    let mut model = Model::new(cuboid(10.0));
    let id =
        sketched(&mut model, "vee", &[Curve::polyline(&on_plane(corners), false)], &[("width", 4.0), ("height", -1.0)]);
    (model, id)
}

#[track_caller]
fn assert_follows(model: &Model, corners: &[(f64, f64)]) {
    assert_sound(model);
    let depth = |&[x, y]: &[f64; 2]| (gap(corners, x, y) / 2.0 - 1.0).min(0.0);
    let stray = stray(&mesh_of(model), on_top([0.0; 2]), |places| places.iter().map(depth).collect());
    assert!(stray < 0.03, "{stray}");
}

#[test]
fn a_groove_follows_its_corners_wherever_they_go() {
    let (mut model, id) = grooved(&[(-12.0, -8.0), (5.0, -8.0), (-2.0, 10.0)]);
    assert_follows(&model, &[(-12.0, -8.0), (5.0, -8.0), (-2.0, 10.0)]);
    model.apply(&Command::Reshape(id, Reshape::MovePoint(2, [12.0, 9.0, 0.0]))).unwrap();
    assert_follows(&model, &[(-12.0, -8.0), (5.0, -8.0), (12.0, 9.0)]);
    let changes =
        [Reshape::AddPoint([-3.0, 2.0, 0.0]), Reshape::SetCorner(1, true), Reshape::RemovePoint(2), Reshape::Reverse];
    model.apply_all(&changes.map(|change| Command::Reshape(id, change))).unwrap();
    assert_follows(&model, &[(-12.0, -8.0), (-3.0, 2.0), (12.0, 9.0)]);
    assert!(model.undo());
    assert_follows(&model, &[(-12.0, -8.0), (5.0, -8.0), (12.0, 9.0)]);
}

#[test]
fn height_and_width_vary_along_it() {
    let (mut model, id) = grooved(&[(-10.0, 0.0), (10.0, 0.0)]);
    model.apply_all(&[set(id, "height@100", -3.0), set(id, "width@100", 8.0)]).unwrap();
    assert_sound(&model);
    for (x, y, z) in [(-5.0, 0.0, -1.5), (5.0, 0.0, -2.5), (0.0, 1.5, -1.0)] {
        assert!((height_at(&mesh_of(&model), x, y) - z).abs() < 0.03, "at {x}, {y}");
    }
    model.apply(&set(id, "height", -2.0)).unwrap();
    assert_eq!(model.feature(id).unwrap().value("height@100"), Some(-6.0));
    assert!(["height@101", "length@50", "nothing@50"].iter().all(|key| model.apply(&set(id, key, 1.0)).is_err()));
}

#[test]
fn a_ring_round_a_can_adds_the_volume_that_pappus_gives() {
    let mut model = Model::new(lathe(&[(0.0, 0.0), (20.0, 0.0), (20.0, -40.0), (0.0, -40.0)]));
    let (before, around) = (volume(&model), (0..8).map(|k| f64::from(k) * TAU / 8.0));
    let ring: Vec<[f64; 3]> = around.map(|angle| [20.0 * angle.cos(), 20.0 * angle.sin(), -20.0]).collect();
    sketched(&mut model, "vee", &[Curve::through(&ring, true)], &[("width", 6.0), ("height", 1.5)]);
    assert_sound(&model);
    assert!(((volume(&model) - before) / (4.5 * TAU * 20.5) - 1.0).abs() < 0.02);
}

#[test]
fn a_fillet_takes_its_corner_off_a_box() {
    let mut model = Model::new(cuboid(10.0));
    let edge = Curve::polyline(&[[19.5, -20.0, 0.0], [19.5, 20.0, 0.0]], false);
    sketched(&mut model, "fillet", &[edge], &[("radius", 3.0)]);
    assert!(model.is_closed());
    let taken = (16_000.0 - volume(&model)) / (40.0 * 9.0 * (1.0 - PI / 4.0));
    assert!((taken - 1.0).abs() < 0.03, "{taken}");
}

#[test]
fn what_cannot_be_swept_is_refused_and_changes_nothing() {
    let (mut model, id) = grooved(&[(-10.0, 0.0), (10.0, 0.0)]);
    let (before, line) = (shape(&model), Curve::through(&on_plane(&[(0.0, 5.0), (5.0, 5.0)]), false));
    assert!(model.sketch(&kind("bump"), std::slice::from_ref(&line), &[]).is_err());
    assert!(model.sketch(&kind("outline"), std::slice::from_ref(&line), &[]).is_err());
    assert!(model.sketch(&kind("round"), &[Curve::through(&[[0.0; 3]; 3], false)], &[]).is_err());
    for change in [
        Reshape::RemovePoint(0),
        Reshape::MovePoint(0, [f64::NAN; 3]),
        Reshape::MovePoint(2, [0.0; 3]),
        Reshape::AddLoop(line),
    ] {
        assert!(model.apply(&Command::Reshape(id, change)).is_err());
    }
    assert_eq!(shape(&model), before);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_sketch_leaves_a_closed_mesh_closed(
        ys in prop::collection::vec(-12.0..12.0_f64, 2..6), width in 1.0..6.0_f64, is_smooth: bool,
        name in prop::sample::select(vec!["round", "vee", "flat", "step", "crease"]),
    ) {
        let through: Vec<[f64; 3]> = (0..).zip(ys).map(|(k, y)| [7.0 * f64::from(k) - 14.0, y, 0.0]).collect();
        let curve = if is_smooth { Curve::through(&through, false) } else { Curve::polyline(&through, false) };
        let mut model = Model::new(cuboid(10.0));
        sketched(&mut model, name, &[curve], &[("width", width), ("height", 0.2 * width)]);
        prop_assert!(model.is_closed() && volume(&model) > 16_000.0 + 0.2 * width * width);
    }
}

#[test]
fn one_that_cannot_be_laid_is_flagged() {
    let (mut model, id) = grooved(&[(-10.0, 0.0), (10.0, 0.0)]);
    model.apply_all(&[set(id, "width", 10.0), set(id, "length", 0.05)]).unwrap();
    assert_eq!(model.feature(id).unwrap().flaws()[0].kind, relievo::FlawKind::Vanishes);
}
