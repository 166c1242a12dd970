//! Placing features, handling them, and not losing them.

use nalgebra::Vector3;
use relievo::Model;
use serde_json::Value;

use crate::LABEL;
use crate::driver::Window;

fn near(feature: &Value, point: [f64; 3], reach: f64) -> bool {
    let at: [f64; 3] = serde_json::from_value(feature["at"].clone()).unwrap();
    (Vector3::from(at) - Vector3::from(point)).xz().norm() < reach
}

pub fn place(window: &mut Window, feature_type: &str, at: [f64; 3]) -> Value {
    let count = window.features().as_array().unwrap().len();
    window.click(&format!("type {feature_type}"));
    let target = window.project(&[at])[0];
    window.click_at(target);
    window.until("the new feature", |state| state["features"][count]["type"] == feature_type)["features"][count].clone()
}

/// Drags a handle by the way from one point of the model to another, in two steps.
fn pull(window: &mut Window, handle: &str, way: [[f64; 3]; 2]) -> Value {
    let ([x, y], way) = (window.on(&format!("{handle} handle"), 0.5), window.project(&way));
    window
        .drag(&[0.0, 0.5, 1.0].map(|share| [x + share * (way[1][0] - way[0][0]), y + share * (way[1][1] - way[0][1])]));
    window.features()
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn place_handle_nest_copy_flag_and_delete() {
    let mut window = Window::open();
    window.click("sample");
    window.on("type plateau", 0.5);
    window.key("1");
    let pad = place(&mut window, "plateau", LABEL);
    assert!(near(&pad, LABEL, 1.0) && pad["length"] == 20.0, "{pad}");

    let lengthened = pull(&mut window, "length", [LABEL, [5.0, -23.5, 52.0]]);
    assert!((lengthened[0]["length"].as_f64().unwrap() - 30.0).abs() < 1.5, "{lengthened}");
    let stud = place(&mut window, "bump", [5.0, -26.5, 52.0]);
    assert_eq!(stud["parent"], 1);

    window.click("feature 1");
    let moved = pull(&mut window, "position", [LABEL, [0.0, -23.5, 42.0]]);
    assert!(near(&moved[0], [0.0, 0.0, 42.0], 1.5) && near(&moved[1], [5.0, 0.0, 42.0], 1.5), "{moved}");
    window.send(&["key", "ctrl+z"]);
    window.until("the whole drag undone", |state| near(&state["features"][0], LABEL, 1.0));
    let turned = pull(&mut window, "rotation", [LABEL, [-10.0, -23.5, 60.0]]);
    assert!((20.0..60.0).contains(&turned[0]["rotation"].as_f64().unwrap()), "{turned}");

    window.enter("height", "-60");
    window.on("height flag", 0.5);
    window.on("flaw badge", 0.5);
    window.enter("height", "2");
    window.until("the flags' end", |state| {
        state["widgets"]["height flag"].is_null() && state["widgets"]["flaw badge"].is_null()
    });

    window.click("Copy");
    let target = window.project(&[[0.0, -24.0, 70.0]])[0];
    window.click_at(target);
    window.until("the copy with its stud", |state| state["features"][3]["parent"] == 3);
    window.on("overlaps of 3", 0.5);
    window.click("Delete");
    window.click("Keep");
    window.until("the stud alone", |state| state["features"][3].is_null() && state["features"][2]["type"] == "bump");
    window.click("feature 1");
    window.send(&["key", "Delete"]);
    window.click("Delete all");
    window.until("one feature", |state| state["features"][1].is_null() && state["features"][0]["type"] == "bump");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn unsaved_work_survives_a_kill_and_is_asked_about() {
    let mut window = Window::open();
    window.click("sample");
    window.on("type crater", 0.5);
    let crater = place(&mut window, "crater", LABEL);
    let backups = window.backups();
    let is_whole =
        |path: &std::path::PathBuf| path.extension().is_some_and(|e| e == "relievo") && Model::open(path).is_ok();
    window.until("a backup", |_| backups().iter().any(is_whole));

    window.crash_and_restart();
    window.click("Recover");
    window.until("the recovered feature", |state| state["features"][0] == crater);
    window.send(&["key", "ctrl+q"]);
    window.click("Cancel");
    window.until("the question's end", |state| state["widgets"]["Cancel"].is_null() && state["settled"] == true);
    window.send(&["key", "ctrl+q"]);
    let at = window.on("Don't save", 0.5);
    window.move_to(at);
    window.press(true);
    window.send(&["mouseup", "1"]);
    assert!(window.ends_well() && backups().is_empty(), "{:?}", backups());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn esc_takes_back_a_drag_and_nothing_else() {
    let mut window = Window::open();
    window.click("sample");
    window.on("type plateau", 0.5);
    place(&mut window, "plateau", LABEL);
    window.enter("height", "3");
    let before = window.until("the height", |state| state["features"][0]["height"] == 3.0)["features"].clone();
    let [x, y] = window.on("length handle", 0.5);
    window.move_to([x, y]);
    window.press(true);
    [15.0, 30.0].into_iter().for_each(|step| window.move_to([x + step, y]));
    window.until("a longer pad", |state| state["features"] != before);
    window.key("Escape");
    window.press(false);
    window.until("the pad as it was", |state| state["features"] == before && state["settled"] == true);
}
