//! The measuring tool, the dimensions on the model, and moves that are exact.

use super::*;
use crate::faces::with_enclosure;
use crate::solids::{click_on, place, with_block};

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn the_enclosure_measures_as_it_was_drawn() {
    let mut window = with_enclosure();
    window.key("5");
    window.key("m");
    click_on(&mut window, [15.0, 8.0, 2.4]);
    window.sees("Wall thickness: 2.4 mm");
    click_on(&mut window, [31.0, 19.4, 9.4]);
    ["Diameter: 4.8 mm", "Centre: 31, 17, 9.4", "Distance: 7 mm"].iter().for_each(|reading| _ = window.sees(reading));
    [31.0, -31.0].into_iter().for_each(|x| click_on(&mut window, [x, 19.4, 9.4]));
    window.sees("Distance: 62 mm");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn corners_edges_and_faces_of_a_block_are_measured() {
    let mut window = with_block();
    window.click("Measure");
    click_on(&mut window, [29.7, 0.0, 19.7]);
    window.sees("Position: 30, 0, 20");
    click_on(&mut window, [-29.7, 0.0, 0.0]);
    ["Length: 40 mm", "Distance: 60 mm"].iter().for_each(|reading| _ = window.sees(reading));
    click_on(&mut window, [0.0; 3]);
    window.key("7");
    click_on(&mut window, [0.0, 10.0, 20.0]);
    ["Angle: 90.0°", "Wall thickness: 20 mm", "Wall thickness: 40 mm"]
        .iter()
        .for_each(|reading| _ = window.sees(reading));
    assert!(window.key("Escape")["widgets"]["Angle: 90.0°"].is_null());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_size_is_clicked_on_the_model_and_typed() {
    let mut window = with_dent();
    let state = window.sees("Dent 1");
    assert!(["length", "width", "height"].iter().all(|name| state["widgets"][format!("{name} dimension")].is_array()));
    assert!(["tolerance", "link", "Maximum"].iter().all(|folded| state["widgets"][folded].is_null()));
    window.type_into("height dimension", "3.5");
    window.until("the new depth", |state| state["features"][0]["height"] == -3.5);
    window.key("ctrl+e");
    assert_deepened(&window.write_to("deeper.ply"), 1.5);
    window.choose(&["Meshing", "Links"]);
    ["tolerance", "link"].iter().for_each(|unfolded| _ = window.sees(unfolded));
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_move_snaps_and_takes_a_typed_offset_or_a_distance_from_an_edge() {
    let mut window = with_block();
    let at =
        |window: &mut Window, k: usize| serde_json::from_value::<[f64; 3]>(window.features()[k]["at"].clone()).unwrap();
    place(&mut window, "boss", [-20.0, 0.0, 9.37], &[("diameter", 6.0)]);
    place(&mut window, "boss", [11.13, 0.0, -10.0], &[("diameter", 6.0)]);
    let (first, start) = (at(&mut window, 0), at(&mut window, 1));
    let path = window.project(&[start, [15.0, 0.0, 0.0], [start[0] + 7.04, 0.0, first[2] - 0.3]]);
    window.drag(&path);
    let [x, _, z] = at(&mut window, 1);
    let steps = (x - start[0]) / 0.5;
    assert!(
        (z - first[2]).abs() < 1e-9 && (steps - steps.round()).abs() < 1e-9 && steps.round() == 14.0,
        "{x} and {z}"
    );

    // With Ctrl it goes just where it is put.
    let path = window.project(&[[x, 0.0, z], [x, 0.0, z - 5.0], [x, 0.0, z - 0.4]]);
    window.move_to(path[0]);
    window.press(true);
    window.send(&["keydown", "ctrl"]);
    path[1..].iter().for_each(|&point| window.move_to(point));
    window.press(false);
    window.send(&["keyup", "ctrl"]);
    let free = at(&mut window, 1);
    assert!((0.2..0.6).contains(&(z - free[2])), "{free:?}");

    window.click("Position");
    window.type_into("Move by z field", "-1/4 in");
    window.until("the move", |state| {
        state["features"][1]["at"][2].as_f64().is_some_and(|own| (own - free[2] + 6.35).abs() < 1e-9)
    });
    let top = window.project(&[[x + 2.0, -1.0, free[2] - 5.0]])[0];
    window.right_click_at(top);
    window.click("Set its distance from an edge");
    click_on(&mut window, [29.3, 0.0, -15.0]);
    window.type_into("distance_1 dimension", "6");
    window.until("its new place", |state| {
        state["features"][1]["at"][0].as_f64().is_some_and(|own| (own - 24.0).abs() < 1e-6)
    });
}
