//! Clicking the details of a CAD part.

use relievo::Mesh;
use serde_json::Value;

use crate::driver::Window;
use crate::solids::{exported, volume};

/// A circle of radius one, with the 32 sides that those of the sample enclosure have.
pub const DISC: f64 = 3.121_445_152_258_052;

/// The sample enclosure, seen from above.
pub fn with_enclosure() -> Window {
    let mut window = Window::open();
    window.click("enclosure");
    window.until("the enclosure", |state| state["revision"].is_u64());
    window.key("7");
    window
}

pub fn gain(window: &mut Window) -> f64 {
    exported(window).0 - volume(&Mesh::sample_enclosure())
}

fn found(window: &mut Window, summary: &str) -> Value {
    window.until(summary, |state| state["found"] == summary && state["settled"] == true)
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_blind_hole_lights_up_is_clicked_and_gets_wider() {
    let mut window = with_enclosure();
    let [rim, hole] = window.project(&[[0.0, 26.8, 18.0], [31.0, 17.0, 9.4]])[..] else { unreachable!() };
    window.move_to(hole);
    window.until("the highlight", |state| state["lit"].as_u64() > Some(0));
    window.move_to(rim);
    window.until("no highlight", |state| state["lit"] == 0);
    window.click_at(hole);
    found(&mut window, "blind hole, 4.2 × 6 (M5 tap), chamfer 0.3");
    window.click("Accept");
    window.enter("diameter", "4.6");
    window.until("the new size", |state| state["features"][0]["diameter"] == 4.6);
    assert!((gain(&mut window) + DISC * (6.0 * (2.3 * 2.3 - 2.1 * 2.1) + 0.09 * 0.2)).abs() < 0.01);

    // The diameter on the model includes the clearance.
    window.enter("clearance", "0.25");
    window.until("the clearance", |state| state["features"][0]["clearance"] == 0.25);
    window.type_into("diameter dimension", "5.5");
    window.until("the size without it", |state| state["features"][0]["diameter"] == 5.0);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_letter_widens_to_its_word_which_takes_other_text_and_is_deleted() {
    let mut window = with_enclosure();
    let letter = window.project(&[[-2.0, 1.0, 2.4]])[0];
    window.click_at(letter);
    found(&mut window, "pocket, 7 × 1.2 × 0.5");
    window.key("w");
    found(&mut window, "text, 15.1 × 7 × 0.5");
    window.click("Accept");
    window.type_into("text field", "OK");
    window.until("the new text", |state| state["features"][0]["type"] == "extrusion");
    window.click("Delete");
    window.until("deletion", |state| state["features"][0].is_null());
    assert!((gain(&mut window) - 0.5 * (3.0 * 8.4 + 11.4 * 1.2)).abs() < 0.01);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn find_all_loosens_every_hole_in_one_step() {
    let mut window = with_enclosure();
    window.click("Find all");
    window.on("Loosen all holes", 0.5);
    window.rest();
    window.type_into("clearance for all", "0.2");
    window.click("Loosen all holes");
    window.until("the holes", |state| state["features"][14]["clearance"] == 0.2);
    assert!(window.features().as_array().unwrap().iter().all(|own| own["clearance"] == 0.2));
    window.is_told("The holes are loosened");
    assert!(gain(&mut window) < -150.0);
    window.key("ctrl+z");
    window.until("one undo", |state| state["features"][0].is_null());
}
