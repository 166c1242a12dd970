use relievo::{Command, Detail, FeatureId};

use crate::support::meshes::*;

/// How far the shape is from the cylinder with `relief` on it.
fn error(model: &relievo::Model, relief: impl Fn(f64, f64) -> f64) -> f64 {
    let off = |point: &Point| above_cylinder(point) - relief(RADIUS * point.x.atan2(point.z + RADIUS), point.y);
    greatest(shape(model).iter().map(|point| off(point).abs()))
}

#[test]
fn a_recognised_model_is_its_scan_bit_for_bit() {
    let (model, _) = dented();
    assert!(model.to_mesh(Detail::Scanned) == *model.scan());
}

#[test]
fn height_scales_the_relief_along_the_normal_and_nothing_else() {
    let (mut model, id) = dented();
    for height in [-4.0, 0.0, 1.0] {
        model.apply(&set(id, "height", height)).unwrap();
        assert!(error(&model, |s, y| dent(s, y) * height / -2.0) < 0.015, "at {height}");
        assert!(shape(&model).iter().zip(points(model.scan())).all(|(now, was)| was.xy().norm() < 15.0 || *now == was));
    }
}

#[test]
fn length_width_and_placement_are_real_dimensions() {
    let (mut model, id) = dented();
    model.apply(&set(id, "length", 30.0)).unwrap();
    model.apply(&set(id, "width", 21.0)).unwrap();
    assert!(error(&model, |s, y| dent(s / 1.5, y / 1.5)) < 0.04);
    model.apply(&set(id, "rotation", 90.0)).unwrap();
    model.apply(&set(id, "x", 8.0)).unwrap();
    let at = model.feature(id).unwrap().at();
    assert!((at[1].abs() - 8.0).abs() < 0.1);
    assert!(error(&model, |s, y| dent((y - at[1]) / 1.5, s / 1.5)) < 0.06);
}

#[test]
fn a_refused_command_changes_nothing() {
    let (mut model, id) = dented();
    let refusals = [
        (set(id, "width", -1.0), "`width` must be above zero, not -1"),
        (set(id, "crown", 5.0), "`crown` must lie between"),
        (set(id, "height", f64::NAN), "finite"),
        (set(id, "depth", 1.0), "it has height, "),
        (Command::Delete(FeatureId(9)), "there is no feature 9; the model has 1"),
    ];
    for (command, cause) in refusals {
        let error = model.apply(&command).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(model.undo() && !model.can_undo());
}

#[test]
fn a_drag_is_one_step_of_undo() {
    let (mut model, id) = dented();
    model.apply(&set(id, "height", -2.5)).unwrap();
    model.amend(&set(id, "height", -3.0)).unwrap();
    let dragged = shape(&model);
    assert!(model.undo() && shape(&model) == points(model.scan()) && model.features().count() == 1);
    assert!(model.redo() && shape(&model) == dragged && !model.redo());
}
