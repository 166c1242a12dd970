//! Following grooves, ribs, steps, creases and fillets from one stroke.

use std::f64::consts::{FRAC_PI_2, TAU};

use proptest::prelude::*;
use relievo::{Command, Error, FeatureId, Found, Library, Mesh, Model, Recognition, Selection, Settings, Stage};

use crate::support::folder::Folder;
use crate::support::meshes::*;
use crate::support::sheets::Place;
use crate::support::solids::*;

/// The distance from a polyline.
pub fn gap(corners: &[(f64, f64)], x: f64, y: f64) -> f64 {
    let side = |pair: &[(f64, f64)]| {
        let (chord, offset) =
            (Place::new(pair[1].0 - pair[0].0, pair[1].1 - pair[0].1), Place::new(x - pair[0].0, y - pair[0].1));
        (offset - chord * (offset.dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0)).norm()
    };
    corners.windows(2).map(side).fold(f64::MAX, f64::min)
}

fn winding() -> Vec<(f64, f64)> {
    (-44..=44).map(|k| 0.5 * f64::from(k)).map(|s| (s, 8.0 * (s / 8.0).sin())).collect()
}

fn smoothstep(t: f64) -> f64 {
    t.clamp(0.0, 1.0).powi(2) * (3.0 - 2.0 * t.clamp(0.0, 1.0))
}

fn search(model: &Model, along: [f64; 2], settings: &Settings) -> relievo::Result<Found> {
    model.recognize(&Selection::across([0.0; 3], [along[0], along[1], 0.0], 7.0), &Library::built_in(), settings)
}

/// From a stroke at the origin.
fn traced(mesh: Mesh, along: [f64; 2]) -> (Model, FeatureId) {
    recognised(mesh, &Selection::across([0.0; 3], [along[0], along[1], 0.0], 7.0))
}

fn deleted(mut model: Model, id: FeatureId) -> Vec<Point> {
    model.apply(&Command::Delete(id)).unwrap();
    assert_sound(&model);
    shape(&model)
}

/// How far two shapes with the same vertices lie apart, square to the cylinder.
fn apart(these: &[Point], those: &Mesh) -> f64 {
    greatest(these.iter().zip(points(those)).map(|(this, that)| (above_cylinder(this) - above_cylinder(&that)).abs()))
}

#[test]
fn each_profile_is_told_measured_doubled_and_deleted() {
    let profiles = [
        ("round", -1.2, (|gap| bell(gap / 4.0)) as fn(f64) -> f64),
        ("vee", 1.5, |gap| (1.0 - gap / 4.0).max(0.0)),
        ("flat", -1.0, |gap| smoothstep((4.0 - gap) / 2.0)),
    ];
    let path = winding();
    for (name, height, profile) in profiles {
        let scan = |height: f64| cylinder(|s, y| height * profile(gap(&path, s, y)));
        let (mut model, id) = traced(scan(height), [1.0, 0.6]);
        assert_feature(&model, id, name, [53.0, 8.0, height], 0.07);
        assert!(shape(&model).iter().zip(points(&scan(height))).all(|(now, scanned)| (now - scanned).norm() < 1e-12));
        model.apply(&set(id, "height", 2.0 * model.feature(id).unwrap().value("height").unwrap())).unwrap();
        assert!(apart(&shape(&model), &scan(2.0 * height)) < 0.08, "{name}");
        assert!(apart(&deleted(model, id), &scan(0.0)) < 0.03, "{name}");
    }
}

#[test]
fn a_rib_round_a_can_closes_and_goes() {
    let wall = (0..=48).map(|k| -8.0 - 0.5 * f64::from(k));
    let can = |height: f64| {
        let wall = wall.clone().map(|z| (20.0 + height * bell((z + 20.0) / 4.0), z));
        lathe(
            &[(0.0, 0.0), (20.0, 0.0)].into_iter().chain(wall).chain([(20.0, -40.0), (0.0, -40.0)]).collect::<Vec<_>>(),
        )
    };
    let (model, id) = recognised(can(1.0), &Selection::across([21.0, 0.0, -20.0], [0.0, 1.0, 0.2], 7.0));
    assert!(model.feature(id).unwrap().is_closed());
    assert!((model.feature(id).unwrap().value("length").unwrap() / (TAU * 20.0) - 1.0).abs() < 0.01);
    assert!(deleted(model, id).iter().zip(points(&can(0.0))).all(|(now, plain)| (now - plain).norm() < 0.08));
}

#[test]
fn a_square_groove_on_a_drawn_shaft_is_measured_widened_and_deleted() {
    let shaft = lathe(&[
        (0.0, 20.0),
        (20.0, 20.0),
        (20.0, 3.0),
        (18.0, 3.0),
        (18.0, -3.0),
        (20.0, -3.0),
        (20.0, -20.0),
        (0.0, -20.0),
    ]);
    let (mut model, id) = recognised(shaft, &Selection::across([0.0, -18.0, 0.0], [1.0, 0.0, 0.0], 7.0));
    assert_feature(&model, id, "flat", [TAU * 20.0, 6.0, -2.0], 0.05);
    model.apply(&set(id, "width", 9.0)).unwrap();
    let radii = |model: &Model, within: f64| {
        shape(model).into_iter().filter(move |p| p.z.abs() < within).map(|p| p.xy().norm())
    };
    assert!(model.is_closed() && radii(&model, 4.0).all(|radius| (radius - 18.0).abs() < 0.15));
    model.apply(&Command::Delete(id)).unwrap();
    assert!(radii(&model, 19.0).all(|radius| (radius - 20.0).abs() < 0.06));
}

#[test]
fn sharp_corners_need_no_second_try() {
    let square = [(0.0, 0.0), (18.0, 0.0), (18.0, 20.0), (-18.0, 20.0), (-18.0, 0.0), (0.0, 0.0)];
    for (path, is_closed) in [(&square[..], true), (&[(-20.0, 0.0), (18.0, 0.0), (0.0, 20.0)][..], false)] {
        let (model, id) = traced(cylinder(|s, y| -bell(gap(path, s, y) / 3.0)), [1.0, 0.2]);
        assert_eq!(model.feature(id).unwrap().is_closed(), is_closed);
        assert!(apart(&deleted(model, id), &cylinder(|_, _| 0.0)) < 0.03);
    }
}

#[test]
fn a_groove_ends_at_a_junction_and_passes_a_crossing_and_the_other_one_stays() {
    let other = |s: f64, y: f64| -bell(gap(&[(12.0, -22.0), (12.0, 22.0)], s, y) / 3.5);
    for end in [12.0, 24.0] {
        let own = |s: f64, y: f64| -bell(gap(&[(-20.0, 0.0), (end, 0.0)], s, y) / 3.5);
        let (model, id) = traced(cylinder(|s, y| own(s, y).min(other(s, y))), [1.0, 0.0]);
        assert_feature(&model, id, "round", [end + 20.0, 7.0, -1.0], 0.06);
        assert!(apart(&deleted(model, id), &cylinder(other)) < 0.15, "to {end}");
    }
}

#[test]
fn one_of_many_ribs_is_as_high_as_its_valleys_are_deep() {
    let (model, id) = traced(cylinder(|_, y| 0.5 * (TAU * y / 8.0).cos() - 0.5), [1.0, 0.0]);
    assert!((model.feature(id).unwrap().value("height").unwrap() - 1.0).abs() < 0.06);
}

#[test]
fn a_stroke_that_ends_on_the_rib_finds_all_of_it() {
    let scan = cylinder(|s, y| bell(gap(&[(-20.0, 0.0), (20.0, 0.0)], s, y) / 5.0));
    for (aside, radius) in [(0.0, 3.0), (2.0, 3.5)] {
        let (model, id) = recognised(scan.clone(), &Selection::across([0.0, aside, 1.0], [1.0, 0.0, 0.0], radius));
        assert_feature(&model, id, "round", [40.0, 10.0, 1.0], 0.1);
    }
}

#[test]
fn a_step_and_a_crease_are_told_from_each_other() {
    let across = |s: f64, y: f64| y - 3.0 * (s / 12.0).sin();
    let (step, id) = traced(cylinder(|s, y| 1.2 * smoothstep(across(s, y) / 2.5 + 0.5)), [1.0, 0.25]);
    let feature = step.feature(id).unwrap();
    assert!(feature.feature_type().name() == "step" && (feature.value("height").unwrap() - 1.2).abs() < 0.08);
    let (crease, id) = traced(cylinder(|s, y| -0.3 * across(s, y).abs()), [1.0, 0.25]);
    assert_eq!(crease.feature(id).unwrap().feature_type().name(), "crease");
}

#[test]
fn a_fillet_gets_its_radius_and_leaves_a_sharp_edge() {
    let edge = |radius: f64| {
        sheet(move |s, y| {
            let (turn, run) = ((s / 4.0 + 0.5 * FRAC_PI_2).clamp(0.0, FRAC_PI_2), s.abs() - 2.0 * FRAC_PI_2);
            let (x, z) = (radius * (turn.sin() - 1.0), radius * (turn.cos() - 1.0));
            if s < 0.0 { Point::new(x - run.max(0.0), y, z) } else { Point::new(x, y, z - run.max(0.0)) }
        })
    };
    let (mut model, id) = recognised(edge(4.0), &Selection::across([-1.2, 0.0, -1.2], [0.0, 1.0, 0.0], 7.0));
    let feature = model.feature(id).unwrap();
    assert!(feature.feature_type().name() == "fillet" && (feature.value("radius").unwrap() - 4.0).abs() < 0.1);
    let inner = |model: &Model| shape(model).into_iter().filter(|point| point.y.abs() < 22.0);
    model.apply(&set(id, "radius", 7.0)).unwrap();
    let off_arc = |p: Point| ((p.x + 7.0).max(0.0).hypot((p.z + 7.0).max(0.0)) - 7.0).abs();
    assert!(greatest(inner(&model).map(off_arc)) < 0.1);
    model.apply(&Command::Delete(id)).unwrap();
    assert!(greatest(inner(&model).map(|point| point.x.max(point.z).abs())) < 0.05);
}

#[test]
fn plain_surface_a_spot_and_nonsense_are_refused() {
    for relief in [|s: f64, y: f64| 0.03 * jitter(s, y), |s: f64, y: f64| bell(s.hypot(y) / 4.0)] {
        assert!(matches!(
            search(&Model::new(cylinder(relief)), [1.0, 0.0], &Settings::default()),
            Err(Error::NothingFound(_))
        ));
    }
    let (model, mut settings) = (Model::new(cylinder(|_, y| bell(y / 4.0))), Settings::default());
    assert!(matches!(search(&model, [0.0, 0.0], &settings), Err(Error::Invalid(_))));
    settings.feature_type = Some("bump".into());
    assert!(matches!(search(&model, [1.0, 0.0], &settings), Err(Error::Invalid(_))));
}

#[test]
fn the_step_and_the_control_points_can_be_given() {
    let (model, mut settings) = (Model::new(cylinder(|_, y| bell(y / 4.0))), Settings::default());
    (settings.step_length, settings.control_points) = (Some(1.0), Some(15));
    let traced = search(&model, [1.0, 0.0], &settings).unwrap().traced.unwrap();
    assert!((traced.step_length - 1.0).abs() < 0.1 && traced.control_points >= 15, "{traced:?}");
}

#[test]
fn the_march_shows_as_it_goes() {
    let (path, library) = (winding(), Library::built_in());
    let (model, stroke) =
        (Model::new(cylinder(|s, y| bell(gap(&path, s, y) / 3.0))), Selection::across([0.0; 3], [1.0, 1.0, 0.0], 6.0));
    let (mut recognition, mut sections) =
        (Recognition::new(&model, &stroke, &library, &Settings::default()).unwrap(), Vec::new());
    while recognition.step().unwrap().is_none() && recognition.generations().last().unwrap().stage == Stage::Trace {
        sections.push(recognition.ghosts(1)[0].curves.len());
    }
    assert!(sections.len() >= 3 && sections[0] < sections[1] && sections[1] < sections[2], "{sections:?}");
}

#[test]
fn the_command_line_traces_varies_and_reshapes() {
    let folder = Folder::new();
    cylinder(|s, y| -bell(gap(&[(-20.0, 0.0), (20.0, 0.0)], s, y) / 4.0)).save(folder.path("groove.ply")).unwrap();
    let found = folder.json("trace groove.ply --at 0,0,-1 --along -1,0.1,0 --radius 7 -o m.relievo");
    assert!(found["features"][0]["type"] == "round" && found["trace"]["sections"].as_u64() > Some(5));
    folder.json("edit m.relievo --feature 1 --set height@50=-2 -o varied.relievo");
    assert!((folder.depth("varied.relievo") - 2.0).abs() < 0.05);
    folder.json("edit varied.relievo --feature 1 --unvary height --move-point 0=15,12,-3 -o bent.relievo");
    assert!((folder.json("info bent.relievo")["features"][0]["points"][0][0][1].as_f64().unwrap() - 12.0).abs() < 1e-3);
    assert!((folder.depth("bent.relievo") - 1.0).abs() < 0.05);
    assert_eq!(folder.run("trace groove.ply --at 0,20,0 --along 1,0,0 --radius 7 -o m.relievo").0, 3);
    assert_eq!(folder.run("edit m.relievo --feature 1 --remove-point 99 -o m.relievo").0, 1);
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn any_noisy_arc_is_followed_to_both_ends(
        radius in 9.0..20.0_f64, half_width in 2.5..4.0_f64, height in prop_oneof![-1.5..-0.7_f64, 0.7..1.5_f64], skew in -0.5..0.5_f64,
    ) {
        let arc: Vec<(f64, f64)> = (-30..=30).map(|k| f64::from(k) * 0.05).map(|a| (radius * a.sin(), radius * (1.0 - a.cos()))).collect();
        let noise = |s: f64, y: f64| 0.02 * jitter(s, y);
        let (model, id) = traced(cylinder(|s, y| height * bell(gap(&arc, s, y) / half_width) + noise(s, y)), [1.0, skew]);
        prop_assert!(apart(&deleted(model, id), &cylinder(noise)) < 0.1);
    }
}
