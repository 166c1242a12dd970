//! Find all, find similar, siblings and patterns.

use std::f64::consts::FRAC_PI_3;

use relievo::{Arrangement, Command, Detection, FeatureId, Found, Library, Mesh, Model, Selection, Settings};

use crate::support::folder::Folder;
use crate::support::meshes::*;
use crate::support::sheets::*;
use crate::support::solids::*;

fn detected(scan: &Mesh) -> Model {
    let mut model = Model::new(scan.clone());
    let found = model.detect(&Library::built_in(), &Settings::default()).unwrap();
    assert!(found.is_sorted_by(|a, b| a.confidence >= b.confidence));
    // Each stands alone, so they can be accepted in any order.
    model.apply_all(&found.iter().rev().map(Found::command).collect::<Vec<_>>()).unwrap();
    assert!(mesh_of(&model) == *scan, "the model is not its scan");
    model
}

/// Each feature's type and place, from left to right.
fn census(model: &Model) -> Vec<(i32, i32, &str)> {
    let mut all: Vec<_> = model
        .features()
        .map(|f| (f.at()[0].round() as i32, f.at()[1].round() as i32, f.feature_type().name()))
        .collect();
    all.sort_unstable();
    all
}

fn knob(place: Place, x: f64, y: f64, radius: f64) -> f64 {
    bell((place - Place::new(x, y)).norm() / radius)
}

#[test]
fn a_skewed_plateau_is_one_feature_and_not_a_square_one_with_two_dents() {
    let plateau = |p: Place| {
        let rise = ((1.0 - ((p.x + 0.25 * p.y) / 9.2).powi(2).hypot((p.y / 7.0).powi(2)).sqrt()) / 0.4).clamp(0.0, 1.0);
        1.7 * rise * rise * (3.0 - 2.0 * rise)
    };
    let model = detected(&punched(81, 30.0, |_| 1.0, |p| plateau(p) + 0.015 * jitter(p.x, p.y)));
    assert_eq!(Vec::from_iter(census(&model).iter().map(|&(x, y, _)| (x, y))), [(0, 0)]);
}

#[test]
fn features_of_every_size_and_sign_and_two_holes_are_found_once_each() {
    let relief = |p: Place| {
        let ring = bell(((p - Place::new(16.0, 15.0)).norm() - 5.0) / 3.0);
        0.8 * knob(p, -20.0, 20.0, 4.0) - 2.0 * knob(p, -14.0, -2.0, 9.0)
            + ring
            + rib(p - Place::new(0.0, -21.0), 34.0, 5.0)
    };
    let holes =
        |p: Place| outside_slot(p - Place::new(14.0, -6.0), 11.0, 4.0).min((p - Place::new(-4.0, 18.0)).norm() - 3.0);
    let mut model = detected(&punched(101, 30.0, holes, |p| relief(p) - p.x * p.x / 300.0 + 0.01 * jitter(p.x, p.y)));
    let wanted = [
        (-20, 20, "bump"),
        (-14, -2, "bump"),
        (-4, 18, "hole"),
        (0, -21, "ridge"),
        (14, -6, "slot"),
        (16, 15, "crater"),
    ];
    assert_eq!(census(&model), wanted);
    assert!(model.detect(&Library::built_in(), &Settings::default()).unwrap().is_empty());
    model.apply_all(&(1..=6).map(|id| Command::Delete(FeatureId(id))).collect::<Vec<_>>()).unwrap();
    assert!(greatest(shape(&model).iter().map(|p| (p.z + p.x * p.x / 300.0).abs())) < 0.08);
}

#[test]
fn edges_corners_and_overall_form_are_not_features() {
    let can = lathe(&stepped(
        &[(0.0, 0.0), (9.0, 0.0), (12.0, -3.0), (12.0, -20.0), (15.0, -20.0), (15.0, -30.0), (0.0, -30.0)],
        0.8,
    ));
    let waves = sheet(|x, y| Point::new(x, y, 3.0 * (x / 14.0).sin() * (y / 17.0).cos() + 0.02 * jitter(x, y)));
    for scan in [cuboid(10.0), can, waves] {
        assert_eq!(census(&detected(&scan)), []);
    }
    assert!(matches!(census(&detected(&rounded_edge(4.0)))[..], [(_, _, "fillet")]), "only a CAD mesh's fillet is one");
}

#[test]
fn a_ridge_and_the_hole_that_crosses_it_are_found_together() {
    let mut model = detected(&punched(91, 30.0, |p| p.norm() - 3.0, |p| 2.0 * rib(p, 26.0, 9.0)));
    assert_eq!(census(&model), [(0, 0, "hole"), (0, 0, "ridge")]);
    model.apply(&Command::Delete(FeatureId(2))).unwrap();
    assert!((height_at(&mesh_of(&model), 0.1, 0.0) - 2.0).abs() < 0.06);
}

#[test]
fn features_that_overlap_are_found_apart() {
    let relief = |p: Place| (2.0 * rib(p, 26.0, 7.0)).max(2.8 * knob(p, 4.0, 3.0, 6.0));
    assert_eq!(census(&detected(&punched(91, 30.0, |_| 9.0, relief))), [(0, 0, "ridge"), (4, 3, "bump")]);
}

#[test]
fn progress_counts_up_and_the_threads_do_not_matter() {
    let model = Model::new(sheet(|x, y| {
        Point::new(x, y, knob(Place::new(x, y), 9.0, 0.0, 6.0) - knob(Place::new(x, y), -9.0, 4.0, 5.0))
    }));
    let run = |threads: usize| {
        let (mut detection, mut seen) =
            (Detection::new(&model, &Library::built_in(), &Settings::default()).unwrap(), Vec::new());
        while rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| detection.step()) {
            seen.push(detection.progress().map(|(done, _)| done));
        }
        assert!(
            seen[0].is_none()
                && seen.is_sorted()
                && detection.progress().is_some_and(|(done, all)| done == all && all >= 2)
        );
        detection.found().iter().map(|found| found.confidence).collect::<Vec<_>>()
    };
    assert!(run(1).len() == 2 && run(1) == run(3));
}

/// Six studs of slightly different heights round a circle, with a larger bump and a dent that are not their kind.
fn studded() -> (Model, Vec<f64>) {
    let stud = |p: Place, k: i32| {
        (1.0 + 0.03 * f64::from(k))
            * knob(p, 18.0 * (f64::from(k) * FRAC_PI_3).cos(), 18.0 * (f64::from(k) * FRAC_PI_3).sin(), 4.0)
    };
    let relief =
        |p: Place| (0..6).map(|k| stud(p, k)).sum::<f64>() + 2.0 * knob(p, 0.0, 0.0, 9.0) - knob(p, 23.0, 23.0, 4.0);
    let (mut model, id) = recognised(punched(121, 30.0, |_| 9.0, relief), &Selection::ball([18.0, 0.0, 1.0], 6.5));
    let found = model.detect_like(id, &Settings::default()).unwrap();
    model.apply_all(&model.acceptance(&found, Some(id))).unwrap();
    let heights = model.features().map(|feature| feature.value("height").unwrap()).collect();
    (model, heights)
}

#[test]
fn siblings_are_found_and_any_one_drives_all_in_proportion() {
    let (mut model, heights) = studded();
    assert_eq!((heights.len(), model.feature(FeatureId(4)).unwrap().siblings().len()), (6, 5), "{:?}", census(&model));
    model.apply(&set(FeatureId(4), "height", 2.0 * heights[3])).unwrap();
    assert!(model.features().zip(&heights).all(|(feature, was)| feature.value("height") == Some(2.0 * was)));
    model.apply(&set(FeatureId(2), "height", heights[1])).unwrap();
    assert!(mesh_of(&model) == *model.scan());
    model.apply_all(&[Command::Detach(FeatureId(1)), set(FeatureId(2), "height", 0.0)]).unwrap();
    assert_eq!(model.features().filter(|feature| feature.value("height") == Some(0.0)).count(), 5);
}

#[test]
fn a_circular_pattern_is_offered_and_takes_another_count() {
    let (mut model, _) = studded();
    let pattern = model.patterns().remove(0);
    assert!(
        matches!(pattern.arrangement, Arrangement::Circular { radius, .. } if (radius - 18.0).abs() < 0.05)
            && pattern.step == 60.0
    );
    model.apply_all(&model.arrange(&pattern, 9, pattern.step_for(9)).unwrap()).unwrap();
    let new = model.patterns().remove(0);
    assert!(new.features.len() == 9 && new.step == 40.0 && new.deviation < 0.01, "{new:?}");
    assert!(
        model.features().all(|f| f.siblings().len() == 8 && height_at(&mesh_of(&model), f.at()[0], f.at()[1]) > 0.95)
    );
    assert_sound(&model);
}

#[test]
fn a_row_of_holes_is_a_linear_pattern_and_a_scatter_is_none() {
    let mut made = Model::new(cuboid(10.0));
    for [x, y, diameter] in
        [[-12.0, -9.0, 4.0], [-4.0, -9.0, 4.0], [4.0, -9.0, 4.0], [13.0, 9.0, 4.0], [-5.0, 8.0, 7.0]]
    {
        place(&mut made, "hole", &[("diameter", diameter)], [x, y, 0.0]);
    }
    let (mut model, id) = recognised(mesh_of(&made), &Selection::ball([-12.0, -9.0, 0.0], 3.0));
    model.apply_all(&model.acceptance(&model.detect_like(id, &Settings::default()).unwrap(), Some(id))).unwrap();
    assert_eq!(census(&model).iter().map(|(x, ..)| *x).collect::<Vec<_>>(), [-12, -4, 4, 13]);
    assert!(model.features().all(|hole| hole.at()[2].abs() < 1e-6), "siblings are seen from the same side");
    let pattern = model.patterns().remove(0);
    assert!(
        matches!(pattern.arrangement, Arrangement::Linear { .. })
            && pattern.features.len() == 3
            && (pattern.step - 8.0).abs() < 1e-3
    );
    assert!(model.arrange(&pattern, 6, 8.0).unwrap_err().to_string().contains("off the model"));
    model.apply_all(&model.arrange(&pattern, 4, 5.0).unwrap()).unwrap();
    assert_sound(&model);
    model
        .apply_all(&model.patterns()[0].features[1..3].iter().map(|&id| Command::Delete(id)).collect::<Vec<_>>())
        .unwrap();
    assert_eq!(model.patterns(), []);
}

#[test]
fn the_command_line_detects_links_arranges_and_splits() {
    let folder = Folder::new();
    let row = |p: Place| [-18.0, 0.0, 18.0].map(|x| knob(p, x, 12.0, 5.0)).iter().sum::<f64>();
    let scan = punched(
        101,
        30.0,
        |p| (p - Place::new(1.0, -14.0)).norm() - 2.5,
        |p| row(p) + 2.0 * rib(p - Place::new(0.0, -14.0), 24.0, 8.0),
    );
    scan.save(folder.path("row.ply")).unwrap();
    let types = |json: &serde_json::Value| -> Vec<String> {
        json["features"].as_array().unwrap().iter().map(|feature| feature["type"].as_str().unwrap().into()).collect()
    };
    let all = folder.json("detect row.ply -o all.relievo");
    assert!(types(&all).len() == 5 && all["features"][4]["confidence"].as_f64() > Some(0.5), "{all}");
    assert_eq!(folder.run("detect all.relievo -o more.relievo").0, 3);

    let split = folder.json("recognize row.ply --at 0,-14,2 --radius 16 --split -o split.relievo");
    assert_eq!(types(&split), ["ridge", "hole"]);
    assert!((split["features"][0]["interference"].as_f64().unwrap() - 5.0 / 24.0).abs() < 0.02, "{split}");

    folder.json("recognize row.ply --at -18,12,1 --radius 8 -o one.relievo");
    let like = folder.json("detect one.relievo --like 1 -o row.relievo");
    assert!(types(&like) == ["bump", "bump"] && (like["patterns"][0]["step"].as_f64().unwrap() - 18.0).abs() < 0.05);
    let four = folder.json("edit row.relievo --feature 1 --count 4 --step 12 --set height=2 -o four.relievo");
    let heights = four["features"].as_array().unwrap().iter().map(|f| f["parameters"]["height"].as_f64().unwrap());
    assert_eq!(heights.filter(|height| (height - 2.0).abs() < 0.05).count(), 4, "{four}");
}
