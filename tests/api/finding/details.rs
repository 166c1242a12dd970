//! Details as real objects have them: with sheer walls, at edges, across seams, and in no shape of the library.

use std::f64::consts::TAU;

use proptest::prelude::*;
use relievo::{BaseShape, Command, FeatureId, Found, Library, Mesh, Model, Selection, Settings};

use crate::support::meshes::*;
use crate::support::solids::{height_at, mesh_of};

/// 1 within an outline and 0 outside it, with a wall this `wide` between.
fn within(outside: f64, wide: f64) -> f64 {
    (0.5 - outside / wide).clamp(0.0, 1.0)
}

fn outside_box(x: f64, y: f64, [length, width]: [f64; 2]) -> f64 {
    (x.abs() - 0.5 * length).max(y.abs() - 0.5 * width)
}

fn plate(height: impl Fn(f64, f64) -> f64) -> Mesh {
    sheet(|x, y| Point::new(x, y, height(x, y) + 0.004 * jitter(x, y)))
}

fn added(mesh: Mesh, selection: impl FnOnce(&Model) -> Selection, settings: &Settings) -> (Model, FeatureId, Found) {
    let mut model = Model::new(mesh);
    let found = model.recognize(&selection(&model), &Library::built_in(), settings).unwrap();
    let id = model.apply(&found.command()).unwrap();
    (model, id, found)
}

fn clicked(mesh: Mesh, at: [f64; 3]) -> (Model, FeatureId) {
    let (model, id, _) = added(mesh, |model| model.select_at(at, &Library::built_in()).unwrap(), &Settings::default());
    (model, id)
}

fn value(model: &Model, id: FeatureId, name: &str) -> f64 {
    model.feature(id).unwrap().value(name).unwrap()
}

fn after(model: &Model, command: Command) -> Mesh {
    let mut changed = model.clone();
    changed.apply(&command).unwrap();
    assert!(changed.features().all(|feature| feature.flaws().is_empty()));
    mesh_of(&changed)
}

fn scaled(model: &Model, id: FeatureId, name: &str, factor: f64) -> Mesh {
    after(model, set(id, name, factor * value(model, id, name)))
}

#[track_caller]
fn assert_near(got: f64, wanted: f64, tolerance: f64) {
    assert!((got - wanted).abs() < tolerance, "{got} is not {wanted}");
}

/// The farthest that any vertex has moved, if they are the same ones.
fn moved(from: &Mesh, to: &Mesh) -> f64 {
    assert_eq!(from.triangles().len(), to.triangles().len());
    greatest(points(from).iter().zip(points(to)).map(|(a, b)| (a - b).norm()))
}

/// A tube 4 high, 9 across and 6 within, with sheer walls, on a puck.
fn stud() -> Mesh {
    let corners = [(0.0, 0.5), (3.0, 0.5), (3.0, 4.0), (4.5, 4.0), (4.5, 0.0), (16.0, 0.0), (16.0, -6.0), (0.0, -6.0)];
    lathe(&stepped(&corners, 0.5))
}

#[test]
fn a_hollow_stud_is_measured_as_a_calliper_would_and_keeps_its_walls() {
    let (model, id) = clicked(stud(), [3.7, 0.0, 4.0]);
    assert_near(value(&model, id, "height"), 4.0, 0.05);
    assert_near(value(&model, id, "diameter"), 9.0, 0.1);
    let wider = after(&model, set(id, "diameter", 12.0));
    assert_eq!(folds(&wider), folds(model.scan()));
    let top = points(&wider).into_iter().filter(|point| point.z > 3.9);
    assert_near(greatest(top.map(|point| point.xy().norm())), 6.0, 0.1);
    assert!(points(&after(&model, Command::Delete(id))).iter().all(|point| point.z < 0.02));
}

#[test]
fn a_ball_in_the_middle_of_a_deep_pocket_takes_all_of_it() {
    let corners = [(0.0, -14.0), (6.0, -14.0), (6.0, 0.0), (20.0, 0.0), (20.0, -30.0), (0.0, -30.0)];
    let in_the_air = |_: &Model| Selection::ball([0.2, 0.0, -5.0], 11.0);
    let (model, id, found) = added(lathe(&stepped(&corners, 0.5)), in_the_air, &Settings::default());
    assert_near(value(&model, id, "height"), -14.0, 0.2);
    assert!(found.warnings.is_empty(), "{:?}", found.warnings);
}

#[test]
fn a_finger_hole_with_a_round_lip_is_closed_without_a_dish() {
    let section =
        (0..=40).map(|k| TAU * f64::from(k % 40) / 40.0).map(|angle| (14.0 - 4.0 * angle.cos(), 5.0 * angle.sin()));
    let (model, id) = clicked(lathe(&Vec::from_iter(section)), [10.0, 0.0, 0.5]);
    assert_near(height_at(&after(&model, Command::Delete(id)), 0.0, 0.0), 5.0, 0.7);
}

#[test]
fn a_recess_that_runs_out_at_an_edge_leaves_that_edge_straight() {
    let edge = |x: f64| -1.5 * (x - 8.0).max(0.0);
    let mesh = plate(|x, y| edge(x).min(-within(outside_box(x - 6.0, y, [24.0, 10.0]), 1.0)));
    let (model, id) = clicked(mesh, [1.0, 0.0, -1.0]);
    assert_near(value(&model, id, "height"), -1.0, 0.05);
    let base = after(&model, Command::Delete(id));
    for x in [-5.0, 0.0, 6.0, 11.0] {
        assert_near(height_at(&base, x, 0.0), edge(x), 0.1);
    }
}

#[test]
fn a_seam_is_carried_on_through_a_deleted_label() {
    let seam = |y: f64| -0.4 * bell((y - 2.0).abs() / 1.6);
    let mesh = plate(|x, y| seam(y).min(-0.8 * within(outside_box(x, y, [22.0, 18.0]), 1.0)));
    let (model, id) = clicked(mesh, [0.0, -3.0, -0.8]);
    let base = after(&model, Command::Delete(id));
    for (x, y) in [(0.0, 2.0), (-7.0, 2.0), (20.0, 2.0), (0.0, -4.0), (6.0, 6.0)] {
        assert_near(height_at(&base, x, y), seam(y), 0.12);
    }
}

#[test]
fn a_recess_in_a_slope_deepens_along_its_own_axis() {
    let corners = [(0.0, -7.0), (4.0, -7.0), (4.0, 0.0), (18.0, 0.0), (18.0, -14.0), (0.0, -14.0)];
    let upright = lathe(&stepped(&corners, 0.5));
    // The face slopes by 27°, and the floor stays level.
    let tilted = |point: &Point| [point.x, point.y, point.z + 0.5 * point.x * (1.0 + point.z / 7.0).max(0.0)];
    let mesh =
        Mesh::from_triangles(&Vec::from_iter(points(&upright).iter().map(tilted)), &upright.triangles()).unwrap();
    let (model, id) = clicked(mesh, [0.0, 0.0, -7.0]);
    assert_near(value(&model, id, "height"), -7.0, 0.2);
    let deeper = after(&model, set(id, "height", value(&model, id, "height") - 3.0));
    for (before, now) in
        points(model.scan()).iter().zip(points(&deeper)).filter(|(point, _)| point.z == -7.0 && point.xy().norm() < 5.0)
    {
        assert!((now - before - Point::new(0.0, 0.0, -3.0)).norm() < 0.35, "{before} went to {now}");
    }
}

#[test]
fn a_d_shaped_hole_with_a_round_wall_keeps_both_when_it_is_widened() {
    // A ring whose section is an ellipse, and whose hole is cut flat at x = 3.75.
    let (around, across) = (72, 32);
    let point = |k: u32| {
        let (turn, angle) =
            (TAU * f64::from(k / across) / f64::from(around), TAU * f64::from(k % across) / f64::from(across));
        let inner = 5.0 / (turn.cos() / 0.75).max(1.0);
        let radius = inner + (18.0 - inner) * 0.5 * (1.0 - angle.cos());
        [radius * turn.cos(), radius * turn.sin(), 2.5 * angle.sin()]
    };
    let square = |a: u32| {
        let b = a / across * across + (a + 1) % across;
        let [c, d] = [b, a].map(|own| (own + across) % (around * across));
        [[a, b, c], [a, c, d]]
    };
    let (positions, triangles) = ((0..around * across).map(point), (0..around * across).flat_map(square));
    let mesh = Mesh::from_triangles(&Vec::from_iter(positions), &Vec::from_iter(triangles)).unwrap();
    let (model, id) = clicked(mesh, [-5.0, 0.0, 0.0]);
    let wider = scaled(&model, id, "diameter", 1.1);
    assert!(moved(model.scan(), &wider) < 0.8);
    let throat =
        |mesh: &Mesh| Vec::from_iter(points(mesh).into_iter().filter(|own| own.z.abs() < 0.1 && own.norm() < 8.0));
    let (before, now) = (throat(model.scan()), throat(&wider));
    assert!(before.len() > 20 && before.len() == now.len());
    for k in 1..before.len() {
        assert_near((now[k] - now[0]).norm(), 1.1 * (before[k] - before[0]).norm(), 0.12);
    }
}

#[test]
fn a_click_on_a_long_groove_traces_it() {
    let groove = |s: f64, y: f64| -0.8 * bell((y - 4.0 * (s / 9.0).sin()).abs() / 2.5);
    let (model, id) = clicked(cylinder(groove), [0.0, 0.0, -0.8]);
    assert!(value(&model, id, "length") > 55.0);
    assert_near(value(&model, id, "height"), -0.8, 0.08);
    assert!(moved(model.scan(), &scaled(&model, id, "width", 1.02)) < 0.08);
}

#[test]
fn a_thin_tall_ring_beside_an_edge_is_followed_all_round() {
    let corners =
        [(0.0, 0.0), (20.0, 0.0), (19.9, 6.0), (22.1, 6.0), (22.0, 0.0), (26.0, 0.0), (26.0, -40.0), (0.0, -40.0)];
    let (cup, stroke) = (lathe(&stepped(&corners, 0.7)), Selection::across([21.0, 0.0, 6.0], [0.0, 1.0, 0.0], 8.0));
    let (model, id, _) = added(cup, |_| stroke, &Settings::default());
    assert_near(value(&model, id, "height"), 6.0, 0.2);
    assert_near(value(&model, id, "length"), TAU * 21.0, 2.0);
    let flat = after(&model, Command::Delete(id));
    assert!(folds(&flat) == 0 && greatest(points(&flat).iter().map(|point| point.z)) < 0.1);
}

#[test]
fn a_click_and_find_all_both_give_the_samples_label() {
    let (model, id) = clicked(Mesh::sample(), [3.0, -25.0, 50.0]);
    assert_near(value(&model, id, "height"), -1.0, 0.1);
    let mut model = Model::new(Mesh::sample());
    let found = model.detect(&Library::built_in(), &Settings::default()).unwrap();
    model.apply_all(&model.acceptance(&found, None)).unwrap();
    assert!(model.features().any(|own| own.at()[0].abs() < 2.0 && (own.at()[2] - 52.0).abs() < 2.0));
}

#[test]
fn find_all_lists_most_dimples_that_touch_one_another() {
    let near = |along: f64| along - 8.0 * (along / 8.0).round().clamp(-2.0, 2.0);
    let mesh = plate(|x, y| -0.6 * (1.0 - (near(x).powi(2) + near(y).powi(2)) / 13.0).max(0.0));
    let mut model = Model::new(mesh);
    let found = model.detect(&Library::built_in(), &Settings::default()).unwrap();
    model.apply_all(&model.acceptance(&found, None)).unwrap();
    let is_dimple = |own: &relievo::Feature<'_>| {
        near(own.at()[0]).hypot(near(own.at()[1])) < 0.5 && (own.value("height").unwrap() + 0.6).abs() < 0.12
    };
    let (right, all) = (model.features().filter(is_dimple).count(), model.features().count());
    assert!(right >= 22 && all <= 25, "{right} of {all} are among the 25 dimples");
}

#[test]
fn a_lasso_that_nicks_a_tip_still_takes_it() {
    let mesh = plate(|x, y| within(y.abs() - 0.3 * (12.0 - x), 1.0).min(within(-8.0 - x, 1.0)));
    let lasso = Selection::lasso(&[[-12.0, -10.0, 0.0], [8.0, -8.0, 0.0], [8.0, 8.0, 0.0], [-12.0, 10.0, 0.0]]);
    let (model, id, _) = added(mesh, |_| lasso, &Settings::default());
    assert!(greatest(points(&after(&model, Command::Delete(id))).iter().map(|point| point.z)) < 0.1);
}

#[test]
fn a_lasso_that_strays_over_the_silhouette_finds_the_detail_and_not_the_side() {
    let corners = [(0.0, -3.0), (5.0, -3.0), (5.5, 0.0), (8.0, 0.0), (8.5, -20.0), (0.0, -20.0)];
    let around =
        Vec::from_iter((0..24).map(|k| f64::from(k) * TAU / 24.0).map(|a| [11.0 * a.cos(), 11.0 * a.sin() - 2.0, 0.0]));
    let lasso = Selection::drawn([0.0, -40.0, 90.0], &around);
    let (model, id, _) = added(lathe(&stepped(&corners, 0.6)), |_| lasso, &Settings::default());
    assert_near(value(&model, id, "height"), -3.0, 0.1);
}

/// Pads 1 high at x = -7 and 7, each 8 by 8.
fn two_pads() -> Mesh {
    plate(|x, y| within(outside_box(x.abs() - 7.0, y, [8.0, 8.0]), 1.0))
}

fn pads_left_by(selection: impl FnOnce(&Model) -> Selection) -> [bool; 2] {
    let (model, id, _) = added(two_pads(), selection, &Settings::default());
    let base = after(&model, Command::Delete(id));
    [-7.0, 7.0].map(|x| height_at(&base, x, 0.0) > 0.1)
}

#[test]
fn marks_and_an_outline_decide_what_the_feature_is() {
    let click = |model: &Model| model.select_at([-7.0, 0.0, 1.0], &Library::built_in()).unwrap();
    let other = || Selection::ball([7.0, 0.0, 1.0], 5.0);
    assert_eq!(pads_left_by(click), [false, true]);
    assert_eq!(pads_left_by(|model| click(model).marking_feature(other())), [false, false]);
    let both = Selection::ball([0.0; 3], 17.0);
    assert_eq!(pads_left_by(|_| both.clone()), [false, false]);
    assert_eq!(pads_left_by(|_| both.marking_base(Selection::ball([7.0, 0.0, 1.0], 6.5))), [false, true]);
    let outline = Selection::outline(&[[1.5, -5.5, 0.0], [12.5, -5.5, 0.0], [12.5, 5.5, 0.0], [1.5, 5.5, 0.0]]);
    assert_eq!(pads_left_by(|_| outline), [true, false]);
}

#[test]
fn the_later_readings_of_a_click_have_what_the_detail_lies_in() {
    let mesh = plate(|x, y| 0.8 * within(x.hypot(y) - 3.0, 1.0) - 1.5 * within(outside_box(x, y, [26.0, 22.0]), 1.0));
    let (model, library) = (Model::new(mesh), Library::built_in());
    let height = |selection: &Selection| {
        let (model, id, _) = added(model.scan().clone(), |_| selection.clone(), &Settings::default());
        (10.0 * value(&model, id, "height")).round() / 10.0
    };
    let heights = Vec::from_iter(model.selections_at([0.5, 0.0, -0.7], &library).unwrap().iter().take(2).map(height));
    assert_eq!(heights, [0.8, -1.5]);
}

#[test]
fn the_base_is_flat_or_round_as_the_designer_chooses() {
    let ball = |x: f64, y: f64| -(x * x + y * y) / 80.0;
    let middle = |shape: BaseShape| {
        let mut settings = Settings::default();
        settings.base = Some(shape);
        let mesh = plate(|x, y| ball(x, y) - 2.0 * within(x.hypot(y) - 8.0, 1.0));
        let (model, id, _) = added(mesh, |_| Selection::ball([0.0, 0.0, -2.0], 14.0), &settings);
        height_at(&after(&model, Command::Delete(id)), 0.0, 0.0)
    };
    assert_near(middle(BaseShape::Round), 0.0, 0.05);
    assert_near(middle(BaseShape::Flat), ball(9.5, 0.0), 0.35);
}

#[test]
fn a_recess_that_cannot_be_deepened_says_so() {
    let corners = [(0.0, -4.0), (5.0, -4.0), (5.0, 0.0), (16.0, 0.0), (16.0, -4.6), (0.0, -4.6)];
    let (_, _, found) =
        added(lathe(&stepped(&corners, 0.5)), |_| Selection::ball([0.0, 0.0, -4.0], 9.0), &Settings::default());
    assert!(found.confidence < 0.5 && found.warnings[0].contains("breaks through"), "{:?}", found.warnings);
}

proptest! {
    #![proptest_config(seeded(6))]

    /// Whatever the outline and however steep the wall.
    #[test]
    fn a_small_edit_is_a_small_change(lobes in 2_u32..6, wall in 0.3..3.0, height in prop_oneof![-3.0..-0.8, 0.8..3.0]) {
        let outside = |x: f64, y: f64| x.hypot(y) - 8.0 - 1.5 * (f64::from(lobes) * y.atan2(x)).cos();
        let (model, id) = clicked(cylinder(|s, y| height * within(outside(s, y), wall)), [0.0, 0.0, height]);
        prop_assert!((value(&model, id, "height") / height - 1.0).abs() < 0.05);
        for name in ["length", "width", "height"] {
            prop_assert!(moved(model.scan(), &scaled(&model, id, name, 1.01)) < 0.15);
            prop_assert_eq!(folds(&scaled(&model, id, name, 1.25)), 0);
        }
    }
}
