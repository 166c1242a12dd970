//! Find all on a CAD part, and one clearance for all its holes.

use super::*;
use crate::support::folder::Folder;

fn with_enclosure() -> Folder {
    let folder = Folder::new();
    folder.json("sample --enclosure -o case.stl");
    folder
}

#[test]
fn find_all_lists_every_detail_once_and_in_groups() {
    let report = with_enclosure().json("detect case.stl -o all.relievo");
    let line = |group: &serde_json::Value| {
        format!("{} × {}", group["features"].as_array().unwrap().len(), group["summary"].as_str().unwrap())
    };
    let mut groups = Vec::from_iter(report["groups"].as_array().unwrap().iter().map(line));
    groups.sort();
    let wanted = [
        "1 × hole, 3.4 (M3 clearance)",
        "1 × nut trap, 5.6 × 2.4 (M3 nut)",
        "1 × boss, 11 × 3",
        "1 × text, 15.1 × 7 × 0.5",
        "1 × window, 10 × 4.4, radius 1.2",
        "3 × hole, 3.2 (M3 clearance)",
        "4 × blind hole, 4.2 × 6 (M5 tap), chamfer 0.3",
        "4 × fillet, 3.6",
        "4 × fillet, 6",
        "4 × standoff, 8 × 7",
        "5 × slot, 12 × 2.4",
    ];
    assert_eq!(groups, std::collections::BTreeSet::from(wanted).into_iter().collect::<Vec<_>>());
}

#[test]
fn one_command_loosens_every_hole_and_can_be_run_again_with_another_clearance() {
    let (folder, c) = (with_enclosure(), 0.1);
    let ring = |r: f64| DISC * ((r + c) * (r + c) - r * r);
    let rounded = |straight: f64, r: f64| 2.4 * (straight * c + ring(r));
    let trap = 2.4 * 0.75_f64.sqrt() * (5.8 * 5.8 - 5.6 * 5.6) + 3.0 * ring(1.7);
    let inserts = 4.0 * (6.0 * ring(2.1) + DISC * 0.09 * c);
    let wanted = trap + inserts + 3.0 * 2.4 * ring(1.6) + 5.0 * rounded(19.2, 1.2) + rounded(19.2, 1.2);
    assert_eq!(folder.json("loosen case.stl --clearance 0.25 -o a.relievo")["features"].as_array().unwrap().len(), 15);
    folder.json("loosen a.relievo --clearance 0.1 --strict -o a.relievo");
    let model = Model::open(folder.path("a.relievo")).unwrap();
    assert!((gain(&model) + wanted).abs() < 0.01, "{} for {wanted}", gain(&model));
    assert!(model.features().any(|own| own.siblings().len() == 4));
    assert_eq!(folder.run("loosen scan.obj --clearance 0.1 -o b.stl").0, 3);
}

#[test]
fn a_hole_that_cannot_be_that_tight_is_named_and_the_others_are_done() {
    let report = with_enclosure().json("loosen case.stl --clearance -1.3 -o a.stl");
    let warnings = report["warnings"].as_array().unwrap();
    assert!(
        warnings.iter().filter(|own| own.as_str().unwrap().starts_with("the slot at")).count() == 5,
        "{warnings:?}"
    );
    assert!(report["features"].as_array().unwrap().iter().any(|own| own["type"] == "hole"));
}

#[test]
fn the_command_line_widens_a_click_and_finds_one_kind() {
    let folder = with_enclosure();
    let word = folder.json("recognize case.stl --pick -8.4,0,1.9 --widen -o a.relievo");
    assert_eq!(word["features"][0]["type"], "text");
    assert_eq!(folder.json("edit a.relievo --feature 1 --text OK --strict -o b.stl")["features"][0]["text"], "OK");
    let (status, message) = folder.run("recognize case.stl --pick 13.6,-27,9 --widen -o a.relievo");
    assert!(status == 1 && message.contains("cannot be widened"), "{message}");
    assert_eq!(folder.json("detect case.stl --type standoff -o a.relievo")["features"].as_array().unwrap().len(), 4);
}

#[test]
fn the_hole_of_a_stack_is_not_loosened_twice() {
    let mut model = enclosure();
    let stack = model.selections_at(TRAP, &Library::built_in()).unwrap().remove(1);
    take(&mut model, &stack);
    let found = model.detect(&Library::built_in(), &Settings::default()).unwrap();
    model.apply_all(&model.loosening(&found, 0.2).unwrap().commands).unwrap();
    let bore = shape(&model).into_iter().filter(|point| point.z < 0.1).map(|point| -point.x.hypot(point.y - 15.0));
    assert!((greatest(bore) + 1.9).abs() < 0.01);
}
