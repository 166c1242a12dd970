//! Building a part from a block.

use nalgebra::Vector3;
use relievo::{Detail, Mesh, Model};
use serde_json::Value;

use crate::driver::Window;

/// 60 wide, 20 deep and 40 high, with its front in the plane y = 0.
pub fn with_block() -> Window {
    let side = |k: u32, axis: u32, low: f64, high: f64| if k >> axis & 1 == 0 { low } else { high };
    let corners =
        Vec::from_iter((0..8).map(|k| [side(k, 0, -30.0, 30.0), side(k, 1, 0.0, 20.0), side(k, 2, -20.0, 20.0)]));
    let faces = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles = Vec::from_iter(faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]));
    let mut window = Window::open();
    Mesh::from_triangles(&corners, &triangles).unwrap().save(window.path("block.stl")).unwrap();
    window.key("ctrl+o");
    window.answer_path("block.stl");
    window.until("the block", |state| state["revision"].is_u64());
    window.key("1");
    window
}

/// Finds a type in the library, and takes it in hand.
fn take(window: &mut Window, name: &str) {
    window.click("search types");
    window.until("the search field's focus", |state| state["typing"] == true);
    window.key("ctrl+a");
    window.send(&["type", name]);
    window.key("Return");
    window.click(&format!("type {name}"));
}

pub fn click_on(window: &mut Window, point: [f64; 3]) {
    let target = window.project(&[point])[0];
    window.click_at(target);
}

pub fn place(window: &mut Window, name: &str, at: [f64; 3], values: &[(&str, f64)]) -> Value {
    let count = window.features().as_array().unwrap().len();
    take(window, name);
    click_on(window, at);
    window.until(name, |state| state["features"][count]["type"] == name);
    for &(parameter, value) in values {
        window.rest()["widgets"][format!("{parameter} field")].is_null().then(|| window.click("Shape"));
        window.enter(parameter, &value.to_string());
        window.until(parameter, |state| state["features"][count][parameter] == value);
    }
    window.features()[count].clone()
}

/// The volume and the genus of the export, which must be closed.
pub fn exported(window: &mut Window) -> (f64, i64) {
    assert!(window.rest()["widgets"]["flaw badge"].is_null());
    window.choose(&["File", "Export…"]);
    let model = Model::open(window.write_to("part.stl")).unwrap();
    assert!(model.is_closed());
    let mesh = model.to_mesh(Detail::Scanned);
    (volume(&mesh), 1 - (mesh.positions().len() as i64 - mesh.triangles().len() as i64 / 2) / 2)
}

pub fn volume(mesh: &Mesh) -> f64 {
    let points = Vec::from_iter(mesh.positions().map(Vector3::from));
    let cones = mesh.triangles().into_iter().map(|own| own.map(|corner| points[corner as usize]));
    cones.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum()
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn an_enclosure_is_made_from_a_block_and_exported_closed() {
    let mut window = with_block();
    place(
        &mut window,
        "pocket",
        [0.0; 3],
        &[("length", 54.0), ("width", 34.0), ("height", -17.0), ("corner_radius", 0.0)],
    );
    for x in [-20.0, 20.0] {
        let standoff = place(&mut window, "standoff", [x, 17.0, 10.0], &[("height", 6.0)]);
        assert_eq!(standoff["parent"], 1);
        window.choose(&["For a screw", "M3 tap"]);
    }
    place(&mut window, "window", [0.0, 17.0, -6.0], &[("length", 14.0), ("width", 6.0), ("corner_radius", 0.0)]);
    place(&mut window, "edge chamfer", [0.0, 0.0, 19.2], &[("setback", 1.0)]);
    let (volume, genus) = exported(&mut window);
    let posts = 12.0 * std::f64::consts::PI * (9.0 - 1.25 * 1.25);
    let wanted = 48_000.0 - 54.0 * 34.0 * 17.0 + posts - 14.0 * 6.0 * 3.0 - 30.0;
    assert!((volume - wanted).abs() < 2.0 && genus == 1, "{volume}, and not {wanted}; genus {genus}");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn sketches_are_extruded_and_swept_a_hole_is_dimensioned_and_a_face_pulled() {
    let mut window = with_block();
    take(&mut window, "extrusion");
    window.click("Sketch");
    window.click("Corner");
    click_on(&mut window, [-20.0, 0.0, -10.0]);
    for (length, angle) in [("10", "0"), ("8", "90")] {
        window.type_into("side field", length);
        window.type_into("angle field", angle);
        window.click("Add side");
    }
    window.click("Finish");
    window.until("the extrusion", |state| state["features"][0]["type"] == "extrusion");
    window.enter("height", "5");

    place(&mut window, "screw hole", [15.0, 0.0, 0.0], &[("diameter", 4.0)]);
    window.choose(&["Position", "Dimension"]);
    click_on(&mut window, [29.0, 0.0, 0.0]);
    window.enter("distance_1", "6");
    window.until("the hole's place", |state| {
        state["features"][1]["at"][0].as_f64().is_some_and(|x| (x - 24.0).abs() < 1e-6)
    });
    take(&mut window, "sweep");
    window.choose(&["Sketch", "Corner"]);
    click_on(&mut window, [5.0, 0.0, -15.0]);
    for angle in ["0", "90"] {
        window.type_into("side field", "6");
        window.type_into("angle field", angle);
        window.click("Add side");
    }
    window.choose(&["Finish", "Path", "Start again"]);
    window.type_into("Point 1 y field", "-10");
    window.until("the new path", |state| state["features"][2]["height"] == 10.0);

    place(&mut window, "pull", [0.0, 0.0, 12.0], &[("height", 2.0)]);
    let (volume, genus) = exported(&mut window);
    let wanted = (2400.0 - 4.0 * std::f64::consts::PI) * 22.0 + 200.0 + 180.0;
    assert!((volume - wanted).abs() < 2.0 && genus == 1, "{volume}, and not {wanted}; genus {genus}");
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn two_solids_are_joined_saved_as_a_type_and_placed_again() {
    let mut window = with_block();
    place(&mut window, "block", [-10.0, 0.0, 10.0], &[("length", 8.0), ("width", 6.0), ("height", 3.0)]);
    place(&mut window, "block", [10.0, 0.0, 10.0], &[("length", 4.0), ("width", 4.0), ("height", 2.0)]);
    window.choose(&["Join with", "join 1", "Join"]);
    window.until("the compound", |state| state["features"][0]["type"] == "compound" && state["features"][1].is_null());
    window.click("Save as a type");
    let joined = window.features()[0].clone();
    let size = ["length", "width", "height"].map(|name| (name, joined[name].as_f64().unwrap()));
    place(&mut window, "compound", [0.0, 0.0, -10.0], &size);
    let (volume, genus) = exported(&mut window);
    assert!((volume - 48_000.0 - 2.0 * 176.0).abs() < 0.5 && genus == 0, "{volume}; genus {genus}");
}
