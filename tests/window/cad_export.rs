//! STEP files and drawings.

use crate::driver::Window;
use crate::with_dent;

fn confirmed(window: &mut Window, extension: &str) -> String {
    window.rest();
    window.click("confirm");
    let state = window.until("the file", |state| state["notice"].as_str().is_some_and(|own| own.contains(extension)));
    let line = state["notice"].as_str().unwrap().lines().find(|line| line.ends_with(extension)).unwrap();
    std::fs::read_to_string(line.strip_prefix("Exported ").unwrap()).unwrap()
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_part_shows_its_faces_before_it_goes_out_as_step_and_a_section_as_dxf() {
    let mut window = Window::open();
    window.click("enclosure");
    let eye = window.until("the enclosure", |state| state["revision"].is_u64())["eye"].clone();
    window.key("ctrl+e");
    window.click("STEP");
    window.on("cylinders", 0.5);
    let corner = window.rest()["viewport"].clone();
    window.move_to([0, 1].map(|axis| corner[axis].as_f64().unwrap() + 250.0));
    window.send(&["click", "4"]);
    window.until("a closer look", |state| state["eye"] != eye && state["widgets"]["cylinders"].is_array());
    let step = confirmed(&mut window, ".step");
    assert!(step.matches("MANIFOLD_SOLID_BREP").count() == 1 && step.contains("CYLINDRICAL_SURFACE"));

    window.key("ctrl+e");
    window.click("DXF");
    window.type_into("section position", "5");
    assert!(confirmed(&mut window, ".dxf").matches("\nCIRCLE\n").count() >= 4);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_dent_goes_out_as_surfaces_within_a_typed_tolerance() {
    let mut window = with_dent();
    window.key("ctrl+e");
    window.click("STEP");
    window.on("deviation", 0.5);
    window.rest();
    window.click("Selected feature");
    window.rest();
    window.type_into("tolerance", "0.5");
    assert!(window.rest()["widgets"]["B-splines"].is_array());
    let step = confirmed(&mut window, ".step");
    assert!(step.matches("B_SPLINE_SURFACE").count() == 2 && step.contains("'base beneath Bump 1'"));
    assert!(step.matches("CARTESIAN_POINT").count() < 400);
}
