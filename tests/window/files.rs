//! Bad files, clouds, units, losses and cancelling.

use std::fmt::Write;

use relievo::{Mesh, Model};

use crate::driver::Window;
use crate::{DENT, LABEL, loop_round, with_dent};

fn open(window: &mut Window, name: &str) {
    window.key("ctrl+o");
    window.answer_path(name);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_bad_file_is_refused_and_a_long_one_cancelled_and_the_model_stays() {
    let mut window = with_dent();
    window.key("ctrl+s");
    window.write_to("kept.relievo");
    let before = window.features();
    std::fs::write(window.path("bad.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 7\n").unwrap();
    open(&mut window, "bad.obj");
    window.until("the refusal", |state| {
        state["notice"].as_str().is_some_and(|own| own.contains("bad.obj") && own.contains("line 4"))
    });

    let mut points = String::new();
    (0..3_000_000_u64).for_each(|k| writeln!(points, "{} {} {}", k % 2000, k / 2000, k * k % 7).unwrap());
    std::fs::write(window.path("large.xyz"), points).unwrap();
    open(&mut window, "large.xyz");
    let button =
        window.until("progress", |state| state["widgets"]["work"].is_array())["widgets"]["Cancel the work"].clone();
    window.click_at([0, 1].map(|axis| button[axis].as_f64().unwrap() + 8.0));
    assert_eq!(window.features(), before);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_cloud_is_recognised_given_units_and_exported() {
    let mut window = Window::open();
    Mesh::sample().save(window.path("bottle.xyz")).unwrap();
    open(&mut window, "bottle.xyz");
    window.on("remark 0", 0.5);
    assert_eq!(window.rest()["units"], "mm");
    window.click("cm");
    let lasso = window.project(&loop_round(DENT, [11.5, 15.0]));
    window.drag(&lasso);
    window.click("Accept");
    window.enter("height", "-40 mm");
    window.until("the height", |state| state["features"][0]["height"] == -4.0);

    window.key("ctrl+e");
    window.write_to("deeper.xyz");
    let cloud = Model::open(window.path("deeper.xyz")).unwrap();
    let moves =
        cloud.scan().positions().zip(Mesh::sample().positions()).map(|(now, was)| now[1] - was[1]).collect::<Vec<_>>();
    assert!(cloud.condition().point_cloud && (moves.into_iter().fold(0.0, f64::max) - 2.0).abs() < 0.1);

    window.key("ctrl+e");
    window.choose(&["3MF", "Triangulate", "mm", "confirm"]);
    window.until("the export", |state| state["notice"].as_str().is_some_and(|own| own.contains("edited.3mf")));
    let solid = Model::open(window.path("bottle edited.3mf")).unwrap();
    let top = solid.scan().positions().map(|point| point[2]).fold(0.0, f64::max);
    assert!(
        solid.units() == relievo::Units::Millimetres && (top - 1900.0).abs() < 5.0 && !solid.condition().point_cloud
    );
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn an_export_says_what_it_loses() {
    let mut window = Window::open();
    std::fs::write(window.path("red.obj"), "v 0 0 0 1 0 0\nv 9 0 0 1 0 0\nv 0 0 9 1 0 0\nf 1 2 3\n").unwrap();
    open(&mut window, "red.obj");
    window.on("remark 0", 0.5);
    window.key("ctrl+e");
    window.click("STL");
    window.on("loss 0", 0.5);
    window.click("confirm");
    window.until("the warning", |state| {
        state["notice"].as_str().is_some_and(|own| own.contains("no place for its colours"))
    });
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_copy_is_pasted_at_its_size_onto_a_model_in_other_units_and_saved_on_quitting() {
    let mut window = with_dent();
    let height = window.features()[0]["height"].as_f64().unwrap();
    Mesh::sample().converted(relievo::Units::Metres).save(window.path("metres.ply")).unwrap();
    window.key("ctrl+c");
    open(&mut window, "metres.ply");
    window.click("Don't save");
    window.until("the other model", |state| state["units"] == "m");
    window.key("ctrl+v");
    let label = window.project(&[LABEL.map(|coordinate| 1e-3 * coordinate)])[0];
    window.click_at(label);
    window.until("the copy", |state| state["features"][0].is_object());

    window.key("ctrl+q");
    window.click("Save");
    window.answer_path("pasted.relievo");
    assert!(window.ends_well());
    let pasted = Model::open(window.path("pasted.relievo")).unwrap().features().next().unwrap().value("height");
    assert!((pasted.unwrap() - 1e-3 * height).abs() < 1e-12);
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn a_project_shows_its_helper_volumes_and_exports_as_it_would_be_printed() {
    let mut window = Window::open();
    std::fs::write(window.path("project.relievo"), include_bytes!("../stored/model-5.relievo")).unwrap();
    open(&mut window, "project.relievo");
    window.on("helper 3", 0.5);
    for (format, helpers) in [("3MF", 2), ("GLB", 0)] {
        let name = format!("project edited.{}", format.to_lowercase());
        window.key("ctrl+e");
        window.click(format);
        window.on("loss 0", 0.5);
        window.click("confirm");
        window.until("the file", |state| state["notice"].as_str().is_some_and(|own| own.contains(&name)));
        assert_eq!(Model::open(window.path(&name)).unwrap().condition().helper_volumes.len(), helpers);
    }
}

#[test]
#[ignore = "needs Xvfb and xdotool"]
fn files_outside_a_meshs_folder_are_read_only_once_that_is_allowed() {
    let mut window = Window::open();
    std::fs::create_dir(window.path("download")).unwrap();
    std::fs::write(window.path("own.mtl"), "newmtl skin\n").unwrap();
    std::fs::write(window.path("download/a.obj"), "mtllib ../own.mtl\nv 0 0 0\nv 9 0 0\nv 0 0 9\nf 1 2 3\n").unwrap();
    open(&mut window, "download/a.obj");
    window.click("Allow folders");
    window.until("the file", |state| {
        state["widgets"]["remark 0"].is_array() && state["widgets"]["Allow folders"].is_null()
    });
    window.key("ctrl+s");
    let saved = std::fs::read(window.write_to("kept.relievo")).unwrap();
    assert!(saved.windows(11).any(|own| own == b"newmtl skin"));
}
