//! A type made with the mouse, placed, exported as plain triangles, and found again.

use crate::driver::Window;
use crate::{LABEL, loop_round};

/// Drags a control point up the screen. The round net has eight to a ring, and its whole ring follows.
fn lift(window: &mut Window, ring: usize, by: f64) {
    let [x, y] = window.on(&format!("point {}", 8 * ring), 0.5);
    window.drag(&[[x, y], [x, y - 0.5 * by], [x, y - by]]);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_type_authored_by_mouse_is_recognised_in_a_plain_mesh() {
    let mut window = Window::open();
    window.click("sample");
    window.on("type bump", 0.5);
    window.click("Type editor");
    // A boss within a ring, which no built-in type is.
    lift(&mut window, 0, 110.0);
    lift(&mut window, 2, 90.0);
    window.click("add parameter");
    lift(&mut window, 1, 90.0);
    window.on("δ Z One", 0.5);
    window.type_into("type name", "rosette");
    window.send(&["key", "ctrl+s"]);
    window.until("the saved type", |state| {
        state["notice"].as_str().is_some_and(|notice| notice.ends_with("type-rosette.ron"))
    });

    window.click("Model");
    crate::modelling::place(&mut window, "rosette", LABEL);
    window.click("Shape");
    let values = [("length", 26.0), ("width", 22.0), ("height", 2.0), ("shape1", 0.4)];
    values.iter().for_each(|(parameter, value)| window.enter(parameter, &value.to_string()));
    window.until("the last value", |state| state["features"][0]["shape1"] == 0.4);
    window.click("File");
    window.click("Export…");
    window.write_to("plain.stl");

    window.send(&["key", "ctrl+o"]);
    window.answer_path("plain.stl");
    window.click("Don't save");
    window.until("the plain mesh", |state| state["revision"] == 0);
    window.click("Lasso");
    let lasso = window.project(&loop_round([0.0, 52.0], [16.5, 15.0]));
    window.drag(&lasso);
    window.click("Accept");
    let found = window.until("the feature", |state| state["features"][0].is_object())["features"][0].clone();
    let is_close = |(parameter, value): &(&str, f64)| {
        found[parameter].as_f64().is_some_and(|got| (got / value - 1.0).abs() < 0.03)
    };
    assert!(found["type"] == "rosette" && values.iter().all(is_close), "{found}");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_draft_survives_a_kill_and_its_copy_goes_once_it_is_saved() {
    let mut window = Window::open();
    window.click("Type editor");
    lift(&mut window, 0, 110.0);
    window.type_into("type name", "rosette");
    let backups = window.backups();
    window.until("a backup", |_| {
        backups().iter().any(|path| std::fs::read_to_string(path).is_ok_and(|text| text.contains("rosette")))
    });
    let lifted = window.on("point 0", 0.5);

    window.crash_and_restart();
    window.click("Recover");
    window.on("point 0", 0.5);
    window.key("ctrl+s");
    window.is_told("type-rosette.ron");
    window.until("the backup's removal", |_| backups().is_empty());
    let [middle, rim] = [0, 24].map(|point| window.on(&format!("point {point}"), 0.5));
    assert!(middle[1] < rim[1] - 60.0, "{middle:?} was at {lifted:?}");
}
