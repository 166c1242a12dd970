//! Telling overlapping features apart.

use relievo::{Command, FeatureId, Library, Mesh, Model, Overlap, Selection, Settings};

use crate::support::meshes::*;
use crate::support::sheets::*;
use crate::support::solids::*;

const FIRST: FeatureId = FeatureId(1);
const SECOND: FeatureId = FeatureId(2);

fn ridge(place: Place) -> f64 {
    2.0 * rib(place, 36.0, 9.0)
}

fn bump(place: Place) -> f64 {
    2.8 * bell((place - Place::new(3.0, 2.0)).norm() / 8.0)
}

fn base(place: Place) -> f64 {
    0.02 * place.x
}

fn whole(relief: impl Fn(Place) -> f64) -> Mesh {
    punched(101, 30.0, |_| 9.0, |place| base(place) + relief(place))
}

fn split(scan: &Mesh) -> Model {
    let (mut model, mut settings) = (Model::new(scan.clone()), Settings::default());
    settings.split = true;
    let found = model.recognize(&Selection::ball([0.0; 3], 25.0), &Library::built_in(), &settings).unwrap();
    model.apply(&found.command()).unwrap();
    assert!(mesh_of(&model) == *scan, "the model is not its scan");
    model
}

/// That `commands` leave this relief, to within 0.1 everywhere.
#[track_caller]
fn assert_leaves(model: &Model, commands: &[Command], relief: impl Fn(Place) -> f64) {
    let mut model = model.clone();
    model.apply_all(commands).unwrap();
    let stray = greatest(shape(&model).iter().map(|point| (point.z - base(point.xy()) - relief(point.xy())).abs()));
    assert!(stray < 0.1 && folds(&mesh_of(&model)) == 0, "it strays by {stray}");
}

#[test]
fn a_ridge_crossed_by_a_bump_gets_its_rule_and_each_has_its_hidden_part() {
    let smooth = |a: f64, b: f64| (a.powi(4) + b.powi(4)).powf(0.25);
    let combinations: [fn(f64, f64) -> f64; 3] = [f64::max, |a, b| a + b, smooth];
    for (rule, combine) in [Overlap::Maximum, Overlap::Sum, Overlap::Smooth].into_iter().zip(combinations) {
        let model = split(&whole(|place| combine(ridge(place), bump(place))));
        assert_eq!(model.features().map(|feature| feature.overlap()).collect::<Vec<_>>(), [rule; 2]);
        assert_feature(&model, FIRST, "ridge", [36.0, 9.0, 2.0], 0.04);
        assert_feature(&model, SECOND, "bump", [16.0, 16.0, 2.8], 0.04);
        assert_leaves(&model, &[Command::Delete(FIRST)], bump);
        assert_leaves(&model, &[Command::Delete(SECOND)], ridge);
        let half = 0.5 * model.feature(SECOND).unwrap().value("height").unwrap();
        assert_leaves(&model, &[set(SECOND, "height", half)], |place| combine(ridge(place), 0.5 * bump(place)));
    }
}

#[test]
fn a_bump_on_a_plateau_rides_on_it() {
    let pad = |place: Place| 2.0 * bell(((place.x / 1.3).hypot(place.y) - 10.0).max(0.0) / 4.0);
    let stud = |place: Place| 1.2 * bell((place - Place::new(3.0, 1.0)).norm() / 4.5);
    let model = split(&whole(|place| pad(place) + stud(place)));
    assert_feature(&model, SECOND, "bump", [9.0, 9.0, 1.2], 0.05);
    assert_eq!(model.features().map(|feature| feature.parent()).collect::<Vec<_>>(), [None, Some(FIRST)]);
    assert!((model.feature(FIRST).unwrap().interference() - 9.0 / 36.4).abs() < 0.02);
    assert_leaves(&model, &[Command::Delete(FIRST)], stud);
    assert_leaves(&model, &[Command::Delete(SECOND)], pad);
}

#[test]
fn one_feature_stays_one_and_three_become_three() {
    let noisy = |place: Place| bump(place) * (1.0 + 0.05 * place.x) + 0.03 * jitter(place.x, place.y);
    assert_eq!(split(&whole(noisy)).features().count(), 1);
    let knob = |place: Place, x: f64| 3.0 * bell((place - Place::new(x, 0.3 * x)).norm() / 6.0);
    assert_eq!(split(&whole(|place| ridge(place).max(knob(place, -9.0)).max(knob(place, 9.0)))).features().count(), 3);
}

fn pierced_ridge(diameter: f64) -> Mesh {
    punched(101, 30.0, |place| outside_slot(place, diameter, diameter), |place| base(place) + ridge(place))
}

#[test]
fn a_ridge_is_measured_and_restored_across_a_hole_half_as_wide_as_it_is_long() {
    for psi in [0.18, 0.5] {
        let model = split(&pierced_ridge(36.0 * psi));
        assert_feature(&model, FIRST, "ridge", [36.0, 9.0, 2.0], 0.03);
        assert!((model.feature(FIRST).unwrap().interference() - psi).abs() < 0.01);
        assert_leaves(&model, &[Command::Delete(SECOND)], ridge);
        assert_leaves(&model, &[Command::Delete(FIRST)], |_| 0.0);
    }
}

#[test]
fn the_two_may_also_be_lassoed_one_after_the_other() {
    let (wide, close) = (Selection::ball([0.0; 3], 25.0), Selection::ball([0.0, 0.0, 1.0], 6.0));
    for (order, hole) in [([&wide, &close], SECOND), ([&close, &wide], FIRST)] {
        let mut model = Model::new(pierced_ridge(8.0));
        for selection in order {
            model
                .apply(&model.recognize(selection, &Library::built_in(), &Settings::default()).unwrap().command())
                .unwrap();
        }
        assert!(mesh_of(&model) == pierced_ridge(8.0));
        assert_leaves(&model, &[Command::Delete(hole)], ridge);
        assert_leaves(&model, &[FIRST, SECOND].map(Command::Delete), |_| 0.0);
    }
}

#[test]
fn a_tunnel_through_a_ridge_comes_with_it() {
    let (mut made, _) = with(
        lathe(&stepped(&[(0.0, 0.0), (30.0, 0.0), (30.0, -5.0), (0.0, -5.0)], 1.0)),
        "ridge",
        &size(30.0, 9.0, 2.0),
        [0.0; 3],
    );
    let solid = mesh_of(&made);
    place(&mut made, "hole", &[("diameter", 6.0)], [4.0, 1.0, 2.0]);
    let (mut model, id) = recognised(mesh_of(&made), &Selection::ball([0.0; 3], 21.0));
    assert_feature(&model, id, "ridge", [30.0, 9.0, 2.0], 0.04);
    model.apply(&Command::Delete(SECOND)).unwrap();
    assert_sound(&model);
    assert!((height_at(&mesh_of(&model), 4.0, 0.1) - height_at(&solid, 4.0, 0.1)).abs() < 0.08);
}

#[test]
fn drawn_features_on_one_another_are_taken_off_from_the_top() {
    let scan = lathe(&[
        (0.0, 1.5),
        (2.0, 1.5),
        (2.0, 1.0),
        (6.0, 1.0),
        (6.0, 3.0),
        (15.0, 3.0),
        (15.0, 0.0),
        (40.0, 0.0),
        (40.0, -9.0),
        (0.0, -9.0),
    ]);
    let mut model = split(&scan);
    let found: Vec<_> = model
        .features()
        .map(|f| (f.parent().map(|id| id.0), (f.value("height").unwrap() * 1e6).round() / 1e6))
        .collect();
    assert_eq!(found, [(None, 3.0), (Some(1), -2.0), (Some(2), 0.5)]);
    model.apply(&set(FIRST, "height", 5.0)).unwrap();
    assert_sound(&model);
    assert!((height_at(&mesh_of(&model), 0.1, 0.2) - 3.5).abs() < 1e-6);
    // Without the boss, the pocket is as wide as it was.
    model.apply(&Command::Delete(FIRST)).unwrap();
    let depths = [5.9, 6.1].map(|x| height_at(&mesh_of(&model), x, 0.1));
    assert!((depths[0] + 2.0).abs() < 1e-3 && depths[1].abs() < 1e-3, "{depths:?}");
}
