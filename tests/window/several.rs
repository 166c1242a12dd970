//! Several selected features at once.

use super::*;
use crate::faces::{DISC, gain, with_enclosure};
use crate::solids::{click_on, exported, place, with_block};

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn two_holes_are_loosened_and_deleted_together() {
    let mut window = with_enclosure();
    for (number, x) in [31.0, -31.0].into_iter().enumerate() {
        click_on(&mut window, [x, 17.0, 9.4]);
        window.click("Accept");
        window.until("the hole", |state| state["features"][number].is_object());
    }
    window.send(&["keydown", "shift"]);
    click_on(&mut window, [31.0, 17.0, 9.4]);
    window.sees("2 features");
    window.send(&["keyup", "shift"]);
    window.enter("clearance", "0.2");
    window.until("both", |state| (0..2).all(|k| state["features"][k]["clearance"] == 0.2));
    assert!((gain(&mut window) + 2.0 * DISC * (6.0 * (2.3 * 2.3 - 2.1 * 2.1) + 0.09 * 0.2)).abs() < 0.02);
    window.key("Delete");
    window.until("their deletion", |state| state["features"][0].is_null());
    window.key("ctrl+z");
    window.until("one undo", |state| state["features"][1].is_object());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn two_blocks_move_together_by_a_drag_and_by_a_typed_offset() {
    let mut window = with_block();
    let sizes = [("length", 6.0), ("width", 6.0), ("height", 2.0)];
    let before = [-15.0, 15.0].map(|x| place(&mut window, "block", [x, 0.0, 8.0], &sizes));
    let shifts = |window: &mut Window| {
        let now = window.features();
        [0, 1].map(|k| {
            [0, 2].map(|axis| {
                (1e6 * (now[k]["at"][axis].as_f64().unwrap() - before[k]["at"][axis].as_f64().unwrap())).round() / 1e6
            })
        })
    };
    window.key("ctrl+a");
    window.sees("2 features");
    let path = window.project(&[[-15.0, 0.0, 8.0], [-15.0, 0.0, 0.0], [-14.8, 0.0, -4.0]]);
    window.drag(&path);
    assert_eq!(shifts(&mut window), [[0.0, -12.0]; 2]);
    window.type_into("Move by x field", "2.25");
    window.until("the move", |state| state["features"][0]["at"][0] != before[0]["at"][0] && state["settled"] == true);
    assert_eq!(shifts(&mut window), [[2.25, -12.0]; 2]);
    assert!((exported(&mut window).0 - 48_000.0 - 144.0).abs() < 0.01);
    (0..2).for_each(|_| _ = window.key("ctrl+z"));
    assert_eq!(shifts(&mut window), [[0.0; 2]; 2]);
}
