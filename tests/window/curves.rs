//! Tracing, sketching and lettering.

use relievo::Model;
use serde_json::Value;

use crate::LABEL;
use crate::driver::Window;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

fn on_label(x: f64, z: f64) -> [f64; 3] {
    [x, LABEL[1] - 1.2, z]
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_rib_is_traced_varied_and_bent() {
    let mut window = Window::open();
    window.click("sample");
    window.click("Trace");
    let stroke = window.project(&[[1.0, -24.0, 126.0], [0.0, -25.0, 133.0], [-1.0, -23.3, 140.0]]);
    window.drag(&stroke);
    window.until("the march", |state| state["generations"].as_u64() > Some(1));
    window.click("Accept");
    let rib = window.until("the rib", |state| state["features"][0]["type"] == "round")["features"][0].clone();
    assert!((number(&rib["height"]) - 1.4).abs() < 0.1 && (number(&rib["length"]) - 34.0).abs() < 3.0, "{rib}");

    window.choose(&["Shape", "Vary…"]);
    window.click("vary height");
    window.enter("height@50", "3");
    window.until("the new key", |state| (number(&state["features"][0]["height@50"]) - 3.0).abs() < 1e-9);
    let [x, y] = window.on("point 0 handle", 0.5);
    window.drag(&[[x, y], [x, y + 10.0], [x, y + 20.0]]);
    let lowered = number(&rib["points"][0][0][2]) - number(&window.features()[0]["points"][0][0][2]);
    assert!((4.0..7.0).contains(&lowered), "{lowered}");
    window.send(&["key", "ctrl+e"]);
    assert!(Model::open(window.write_to("bent.ply")).unwrap().is_closed());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_curve_and_an_outline_with_an_island_are_sketched() {
    let mut window = Window::open();
    window.click("sample");
    window.click("Sketch");
    window.click("Vee");
    for at in window.project(&[on_label(-14.0, 34.0), on_label(0.0, 38.0), on_label(14.0, 34.0), on_label(14.0, 44.0)])
    {
        window.click_at(at);
    }
    window.send(&["key", "BackSpace"]);
    window.click("Finish");
    let curve = window.until("the curve", |state| state["features"][0]["type"] == "vee")["features"][0].clone();
    assert_eq!(curve["points"][0].as_array().unwrap().len(), 3);

    window.click("Sketch");
    window.click("Outline");
    let around =
        (0..20).map(|k| f64::from(k) * 0.3).map(|angle| on_label(14.0 * angle.cos(), 59.0 + 13.0 * angle.sin()));
    let stroke = window.project(&around.collect::<Vec<_>>());
    window.drag(&stroke);
    window.click("Add a loop");
    for at in window.project(&[on_label(-6.0, 55.0), on_label(6.0, 55.0), on_label(0.0, 65.0), on_label(-6.0, 55.0)]) {
        window.click_at(at);
    }
    window.until("the island", |state| state["features"][1]["points"][1].is_array());
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn text_and_a_drawing_are_embossed() {
    let mut window = Window::open();
    window.click("sample");
    window.click("Text");
    window.until("the field's focus", |state| state["typing"] == true && state["settled"] == true);
    window.send(&["type", "Soap"]);
    let [upper, lower] = window.project(&[on_label(0.0, 64.0), on_label(0.0, 42.0)])[..] else { unreachable!() };
    window.click_at(upper);
    window.until("the word", |state| state["features"][0]["text"] == "Soap");
    window.enter("text", "Suds");
    window.until("the other word", |state| state["features"][0]["text"] == "Suds");

    let ring =
        "<svg xmlns='http://www.w3.org/2000/svg'><circle r='9' fill='none' stroke='red' stroke-width='4'/></svg>";
    std::fs::write(window.path("ring.svg"), ring).unwrap();
    window.click("Text");
    window.click("Open an SVG…");
    window.answer_path("ring.svg");
    window.on("drawing", 0.5);
    window.click_at(lower);
    window.until("the ring", |state| state["features"][1]["points"][1].is_array());
    window.send(&["key", "ctrl+e"]);
    assert!(Model::open(window.write_to("embossed.stl")).unwrap().is_closed());
}
