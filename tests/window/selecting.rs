//! The ways to select a region, and watching the search in it.

use serde_json::Value;

use crate::driver::Window;
use crate::{DENT, loop_round};

/// The region's least and greatest x.
fn span(state: &Value) -> [f64; 2] {
    [0, 1].map(|end| state["region"][end][0].as_f64().unwrap_or(f64::NAN))
}

fn until_span(window: &mut Window, wanted: [f64; 2]) {
    let is_near = |state: &Value| span(state).iter().zip(wanted).all(|(own, wanted)| (own - wanted).abs() < 1.0);
    window.until(&format!("region over {wanted:?}"), |state| is_near(state) && state["settled"] == true);
}

fn drag_box(window: &mut Window, [left, right]: [f64; 2], half_height: f64, key: Option<&str>) {
    let corners = window.project(&[[left, -24.3, DENT[1] + half_height], [right, -24.3, DENT[1] - half_height]]);
    key.into_iter().for_each(|key| window.send(&["keydown", key]));
    window.drag(&corners);
    key.into_iter().for_each(|key| window.send(&["keyup", key]));
}

fn assert_accepts_the_dent(window: &mut Window) {
    window.click("Accept");
    let feature = window.until("the feature", |state| state["features"][0].is_object())["features"][0].clone();
    assert!(feature["type"] == "bump" && (feature["height"].as_f64().unwrap() + 2.0).abs() < 0.1, "{feature}");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_box_is_added_to_subtracted_from_grown_and_dragged() {
    let mut window = Window::open();
    window.click("sample");
    window.click("Box");
    window.key("1");
    drag_box(&mut window, [-11.0, 2.0], 14.0, None);
    until_span(&mut window, [-11.0, 2.0]);
    let [x, y] = window.on("corner 0", 0.5);
    let to = window.project(&[[-16.0, -24.0, 120.0]])[0];
    window.drag(&[[x, y], [x - 8.0, y], to]);
    until_span(&mut window, [-16.0, 2.0]);
    drag_box(&mut window, [-3.0, 11.0], 14.5, Some("shift"));
    until_span(&mut window, [-16.0, 11.0]);
    drag_box(&mut window, [-22.0, -11.0], 19.0, Some("ctrl"));
    until_span(&mut window, [-11.0, 11.0]);
    (0..2).for_each(|_| window.click("Grow"));
    until_span(&mut window, [-13.4, 13.4]);
    window.key("shift+g");
    until_span(&mut window, [-12.1, 12.1]);
    (0..3).for_each(|_| _ = window.key("ctrl+z"));
    // Neither Redo, which a region has none of, nor the Esc that closes a menu may throw the region away.
    window.key("ctrl+y");
    window.click("View");
    window.on("Orthographic", 0.5);
    window.key("Escape");
    until_span(&mut window, [-11.0, 11.0]);
    assert_accepts_the_dent(&mut window);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_brush_waits_to_be_asked_and_a_click_proposes_a_region() {
    let mut window = Window::open();
    window.click("sample");
    window.click("Brush");
    let ring = window.project(&loop_round(DENT, [4.0, 7.0]));
    window.drag(&ring);
    window.on("Recognise", 0.5);
    assert!(window.rest()["generations"].is_null());
    window.key("Return");
    assert_accepts_the_dent(&mut window);

    window.key("ctrl+z");
    window.click("Lasso");
    let on_slope = window.project(&[[2.0, -23.0, 109.0]])[0];
    window.click_at(on_slope);
    assert_accepts_the_dent(&mut window);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_search_is_paused_stepped_scrubbed_and_resumed() {
    let mut window = Window::open();
    window.click("sample");
    // The plain evolution runs for hundreds of generations, so it cannot end before it is paused.
    window.choose(&["Search options", "Evolution"]);
    let lasso = window.project(&loop_round(DENT, [11.5, 15.0]));
    window.drag(&lasso);
    window.until("a generation", |state| state["generations"].as_u64() > Some(2));
    let shown = |state: Value| state["generation shown"].as_u64().unwrap();
    let paused_at = shown(window.key("space"));
    for step in 1..=8 {
        window.key("Right");
        window.until("one more", |state| state["generation shown"] == paused_at + step);
    }
    assert!(
        window.rest()["generations"].as_u64() < Some(paused_at + 60) && window.rest()["widgets"]["Accept"].is_null()
    );
    let start = window.on("generation", 0.01);
    window.click_at(start);
    assert_eq!(shown(window.rest()), 0);
    window.click("Step on");
    assert_eq!(shown(window.rest()), 1);
    window.choose(&["Instant", "Pause or resume"]);
    assert_accepts_the_dent(&mut window);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_result_is_put_right_by_its_base_a_mark_and_its_outline() {
    let mut window = Window::open();
    window.click("sample");
    window.key("1");
    let [dent, neighbour] = [0.0, 21.0].map(|x| window.project(&[[x, -22.0, DENT[1]]])[0]);
    window.click_at(dent);
    let searched = |window: &mut Window, what: &str, holds: &dyn Fn([f64; 2]) -> bool| {
        window.until(what, |state| state["found"].is_string() && state["settled"] == true && holds(span(state)));
        assert!(window.rest()["generations"].as_u64() > Some(3), "{what} was not searched for");
    };
    searched(&mut window, "the dent", &|[left, right]| left > -12.0 && right < 12.0);
    window.click("Round base");
    searched(&mut window, "the dent on a round base", &|_| true);

    window.click("Mark feature");
    window.drag(&[[neighbour[0], neighbour[1] - 8.0], neighbour, [neighbour[0], neighbour[1] + 8.0]]);
    searched(&mut window, "both dents", &|[_, right]| right > 22.0);
    window.key("ctrl+z");
    searched(&mut window, "the one again", &|[_, right]| right < 12.0);

    window.click("Drag the outline");
    let [x, y] = window.on("corner 0", 0.5);
    window.drag(&[[x, y], [x + 6.0, y], [x + 0.15 * (x - dent[0]), y + 0.15 * (y - dent[1])]]);
    searched(&mut window, "the outlined dent", &|_| true);
    assert_accepts_the_dent(&mut window);
}
