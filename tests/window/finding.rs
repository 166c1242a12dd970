//! Finding features without a lasso, splitting them, and cutting holes.

use relievo::Model;

use crate::driver::Window;
use crate::modelling::place;
use crate::{DENT, LABEL, loop_round};

fn count(state: &serde_json::Value) -> usize {
    state["features"].as_array().map_or(0, Vec::len)
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn find_all_lists_results_to_accept_or_dismiss_and_can_be_stopped() {
    let mut window = Window::open();
    window.click("sample");
    window.click("Find all");
    window.until("progress", |state| state["widgets"]["sweep progress"].is_array());
    window.send(&["key", "Escape"]);
    window.on("sweep summary", 0.5);

    window.click("Find all");
    window.on("accept 3", 0.5);
    window.click("dismiss 0");
    window.until("one fewer", |state| state["widgets"]["found 0"].is_null());
    window.click("accept 1");
    window.until("the one accepted", |state| count(state) == 1 && state["widgets"]["found 1"].is_null());
    window.send(&["key", "ctrl+z"]);
    window.until("its return to the list", |state| count(state) == 0 && state["widgets"]["found 1"].is_array());
    window.click("Accept all");
    window.until("the rest", |state| count(state) >= 3 && state["widgets"]["sweep summary"].is_null());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn similar_features_are_linked_and_offered_as_a_pattern() {
    let mut window = Window::open();
    window.click("sample");
    let lasso = window.project(&loop_round(DENT, [11.5, 15.0]));
    window.drag(&lasso);
    window.click("Accept");
    window.click("Find similar");
    window.click("Accept all");
    window.until("three dents", |state| count(state) == 3);
    window.on("count field", 0.5);
    window.enter("height", "-1");
    let is_shallow = |k: usize, state: &serde_json::Value| {
        state["features"][k]["height"].as_f64().is_some_and(|height| (height + 1.0).abs() < 0.1)
    };
    window.until("one slider driving all", |state| (0..3).all(|k| is_shallow(k, state)));
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_rib_and_the_hole_through_it_are_placed_exported_and_split_again() {
    let mut window = Window::open();
    window.click("sample");
    place(&mut window, "ridge", LABEL);
    place(&mut window, "hole", [2.0, -24.5, 52.0]);
    window.enter("diameter", "4");
    window.until("the new diameter", |state| state["features"][1]["width"] == 4.0);
    window.send(&["key", "ctrl+e"]);
    assert!(Model::open(window.write_to("drilled.ply")).unwrap().is_closed());

    window.send(&["key", "ctrl+o"]);
    window.answer_path("drilled.ply");
    window.click("Don't save");
    window.until("the plain mesh", |state| count(state) == 0);
    window.click("Lasso");
    let lasso = window.project(&loop_round([0.0, 52.0], [14.0, 10.0]));
    window.drag(&lasso);
    window.click("Split");
    window.until("the second search", |state| state["widgets"]["Split"].is_null());
    window.click("Accept");
    let both = window.until("both", |state| count(state) == 2)["features"].clone();
    assert!(both[0]["type"] == "ridge" && both[1]["type"] == "hole", "{both}");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_result_that_is_probably_wrong_does_not_look_like_a_success() {
    let mut window = Window::open();
    window.click("sample");
    let whole = window.project(&loop_round(DENT, [11.5, 15.0]));
    window.drag(&whole);
    window.sees("Found a dent");
    // This loop runs through the dent.
    let part = window.project(&loop_round([4.0, 110.0], [7.0, 9.0]));
    window.key("Escape");
    window.drag(&part);
    window.on("Accept", 0.5);
    let state = window.rest();
    let headings = Vec::from_iter(
        state["widgets"].as_object().unwrap().keys().filter(|own| own.starts_with("Found") || own.contains("Doubtful")),
    );
    assert!(matches!(headings[..], [only] if only.contains("Doubtful")), "{headings:?}");
}
