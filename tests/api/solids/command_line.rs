//! Solids, pulls and checks through the program.

use super::*;
use crate::support::folder::Folder;

fn with_box() -> Folder {
    let folder = Folder::new();
    cuboid(10.0).save(folder.path("box.stl")).unwrap();
    folder
}

fn volume_of(folder: &Folder, name: &str) -> f64 {
    volume(&mesh_of(&Model::open(folder.path(name)).unwrap()))
}

#[test]
fn a_standoff_is_sized_by_name_dimensioned_pulled_along_and_joined() {
    let folder = with_box();
    let line = "place box.stl --type standoff --size M4 --at 8,0,0 --set height=5 --dimension-from 20,0,-5";
    let placed = &folder.json(&format!("{line} --set distance_1=6 -o a.relievo"))["features"][0];
    assert!(placed["parameters"]["bore"] == 3.3 && placed["at"][0] == 14.0, "{placed}");
    folder.json("pull a.relievo --pick 20,5,-5 --by 4 -o a.relievo");
    assert_eq!(folder.json("info a.relievo")["features"][0]["at"][0], 18.0);
    folder.json("place a.relievo --type block --at -8,0,0 --set length=4 --set width=3 --set height=2 -o a.relievo");
    let joined = folder.json("edit a.relievo --feature 1 --join 3 --strict -o joined.stl");
    assert_eq!(joined["deleted"], serde_json::json!([1, 3]));
    let wanted = 1.1 * BLOCK + 24.0 + 5.0 * DISC * (16.0 - 1.65 * 1.65);
    assert!((volume_of(&folder, "joined.stl") - wanted).abs() < 0.05);
}

#[test]
fn a_flaw_is_a_warning_and_with_strict_an_error_that_writes_nothing() {
    let folder = with_box();
    let line = "place box.stl --type bump --at 0,0,0 --set length=12 --set height=-14 -o deep.stl";
    let (status, message) = folder.run(&format!("{line} --strict"));
    assert!(status == 1 && message.contains("breaks through") && !folder.path("deep.stl").exists(), "{message}");
    assert_eq!(folder.json(line)["features"][0]["flaws"][0]["kind"], "breaks_through");
    let (sound, pierced) = (folder.json("info box.stl"), folder.json("info deep.stl"));
    assert!(sound["folds"] == 0 && sound["self_intersections"] == 0, "{sound}");
    assert!(pierced["self_intersections"].as_u64() > Some(10), "{pierced}");
}

#[test]
fn info_counts_a_fold() {
    let folder = Folder::new();
    std::fs::write(folder.path("fold.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0.5 0.5 0.001\nf 1 2 3\nf 2 1 4\n").unwrap();
    assert_eq!(folder.json("info fold.obj")["folds"], 1);
}
