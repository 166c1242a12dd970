//! Moving, copying and patterning details, and what they do with other features.

use relievo::{Font, Outline, Reshape, Units};

use super::*;

#[test]
fn a_hole_moves_by_less_than_its_width_and_a_standoff_takes_its_hole_along() {
    let mut model = enclosure();
    let [lamp, post] = [LAMP, POST].map(|at| click(&mut model, at));
    let to = model.locate([25.0, 10.0, 2.4], None).unwrap();
    let moved = mesh_of(&assert_gain(&model, &[set(lamp, "y", 0.5), Command::Move(post, to)], 0.0));
    for (x, y, z) in [(31.0, 17.0, 2.4), (25.0, 10.1, 3.4), (28.0, 10.0, 9.4)] {
        assert!((height_at(&moved, x, y) - z).abs() < 1e-3, "at {x}, {y}");
    }
}

#[test]
fn a_nut_trap_moves_with_its_screw_hole_and_then_takes_that_with_it_when_it_goes() {
    let mut model = enclosure();
    let id = click(&mut model, TRAP);
    let moved = assert_gain(&model, &[set(id, "x", 1.0)], 0.0);
    assert_gain(&moved, &[Command::Delete(id)], 2.4 * 5.6 * 5.6 * 0.75_f64.sqrt() + 3.0 * DISC * 1.7 * 1.7);
}

#[test]
fn a_copy_goes_through_a_thicker_wall_and_keeps_its_size_in_other_units() {
    let mut model = enclosure();
    let id = click(&mut model, LAMP);
    let (stamp, block) = (model.feature(id).unwrap().stamp(), Model::new(cuboid(10.0)));
    let drilled = assert_gain(&block, &[placing(&block, stamp.clone(), [0.0; 3], None)], -10.0 * DISC * 1.6 * 1.6);
    assert_gain(&drilled, &[set(FeatureId(1), "diameter", 4.0)], -40.0 * DISC);
    let small = stamp.converted(Units::Millimetres, Units::Centimetres);
    assert_gain(&block, &[placing(&block, small, [0.0; 3], None)], -10.0 * DISC * 0.16 * 0.16);
}

#[test]
fn a_row_of_holes_takes_another_count_and_step() {
    let mut model = enclosure();
    let id = click(&mut model, LAMP);
    let like = model.detect_like(id, &Settings::default()).unwrap();
    model.apply_all(&model.acceptance(&like, Some(id))).unwrap();
    let pattern = model.patterns().remove(0);
    assert!(like.len() == 2 && (pattern.step - 6.0).abs() < 1e-6);
    assert_gain(&model, &model.arrange(&pattern, 4, 4.5).unwrap(), -2.4 * DISC * 1.6 * 1.6);
}

#[test]
fn what_stands_on_a_floor_goes_down_with_it_and_a_pull_comes_after() {
    let mut part = exported(&[("pocket", &size(20.0, 16.0, -3.0), [0.0; 3])]);
    let pocket = click(&mut part, [0.0, 0.0, -3.0]);
    place(&mut part, "block", &size(2.0, 2.0, 1.0), [3.0, 0.0, -3.0]);
    place(&mut part, "pull", &[("height", 1.0)], [15.0, 15.0, 0.0]);
    let deeper = assert_gain(&part, &[set(pocket, "height", -5.0)], 4.0 + 1280.0 - 640.0);
    assert!((height_at(&mesh_of(&deeper), 3.0, 0.0) + 4.0).abs() < 1e-3);
}

#[test]
fn a_letter_widens_to_its_word_and_other_text_takes_its_place() {
    let mut model = enclosure();
    let readings = model.selections_at(LETTER, &Library::built_in()).unwrap();
    let id = take(&mut model, &readings[1]);
    assert_eq!(summary(&model, id), "text, 15.1 × 7 × 0.5");
    let ink = 3.0 * 8.4 + (3.4 + 2.4 + 4.4 + 1.2) * 1.2;
    assert_gain(&model, &[Command::Delete(id)], 0.5 * ink);
    model.apply(&Command::Reshape(id, Reshape::Redraw(Outline::text("L", &Font::default()).unwrap()))).unwrap();
    let floor = Vec::from_iter(shape(&model).into_iter().filter(|point| (point.z - 1.9).abs() < 1e-3));
    let (top, foot) = (greatest(floor.iter().map(|own| own.y)), -greatest(floor.iter().map(|own| -own.y)));
    let rightmost = floor.iter().max_by(|a, b| a.x.total_cmp(&b.x)).unwrap();
    assert!((top - 4.5).abs() < 0.01 && (foot + 2.5).abs() < 0.01 && rightmost.y < 0.0 && gain(&model) > 0.0);
}

#[test]
fn a_word_takes_in_a_letter_that_stands_a_little_apart_but_not_the_next_word() {
    let strokes = [-9.0, -7.0, -3.5, 3.0, 5.0, 8.5, 10.5];
    let sizes = size(1.0, 5.0, -0.5);
    let mut model = exported(&strokes.map(|x| ("pocket", &sizes[..], [x, 0.0, 0.0])));
    for (x, count) in [(-9.0, 3.0), (-3.5, 3.0), (3.0, 2.0)] {
        let readings = model.selections_at([x, 0.0, -0.5], &Library::built_in()).unwrap();
        let id = take(&mut model, &readings[1]);
        assert_gain(&model, &[Command::Delete(id)], 2.5 * count);
        model.undo();
    }
}

#[test]
fn a_type_can_be_made_of_a_pocket_and_hiding_one_heals_it_for_a_while() {
    let mut part = exported(&[("pocket", &size(8.0, 5.0, -3.0), [0.0; 3])]);
    let id = click(&mut part, [0.0, 0.0, -3.0]);
    let stamp = relievo::Stamp::new(&part.feature(id).unwrap().learn("well", None).unwrap(), 8.0);
    assert_gain(&part, &[placing(&part, stamp, [0.0, 12.0, 0.0], None)], -120.0);
    let hidden = assert_gain(&part, &[Command::Hide(id, true)], 120.0);
    assert!(mesh_of(&assert_gain(&hidden, &[Command::Hide(id, false)], 0.0)) == *part.scan());
}

#[test]
fn a_copy_of_a_standoff_grows_with_its_hole_on_top() {
    let mut model = enclosure();
    let id = click(&mut model, POST);
    let (stamp, block) = (model.feature(id).unwrap().stamp(), Model::new(cuboid(10.0)));
    let hole = DISC * (2.1 * 2.1 * 6.0 + 0.09 * 2.2);
    let copied = assert_gain(&block, &[placing(&block, stamp, [0.0; 3], None)], 7.0 * 16.0 * DISC - hole);
    let taller = assert_gain(&copied, &[set(FeatureId(1), "height", 10.0)], 10.0 * 16.0 * DISC - hole);
    assert!((height_at(&mesh_of(&taller), 0.1, 0.2) - 4.0).abs() < 1e-3);
}
