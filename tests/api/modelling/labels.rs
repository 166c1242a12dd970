//! Naming, hiding and locking features, and the table of them.

use relievo::{Command, Model};

use crate::support::folder::Folder;
use crate::support::meshes::*;
use crate::support::solids::*;

#[test]
fn a_hidden_feature_is_left_out_with_what_rides_on_it_and_comes_back_as_it_was() {
    let (mut model, pad) = with(cuboid(6.0), "plateau", &size(20.0, 20.0, 2.0), [0.0, 0.0, 0.0]);
    let stud = model.apply(&placing(&model, stamp("bump", &size(5.0, 5.0, 1.0)), [2.0, 0.0, 2.0], Some(pad))).unwrap();
    let before = mesh_of(&model);
    model.apply(&Command::Hide(pad, true)).unwrap();
    assert!(mesh_of(&model) == cuboid(6.0) && model.feature(stud).unwrap().is_hidden());
    model.apply(&Command::Hide(pad, false)).unwrap();
    assert!(mesh_of(&model) == before);

    model.apply_all(&[Command::Hide(pad, true), Command::Delete(pad)]).unwrap();
    assert!((height_at(&mesh_of(&model), 2.0, 0.0) - 1.0).abs() < 0.02);
}

#[test]
fn a_locked_feature_refuses_changes_and_does_not_follow_its_siblings() {
    let (mut model, one) = with(cuboid(6.0), "bump", &size(8.0, 8.0, 1.0), [-10.0, 0.0, 0.0]);
    let other = place(&mut model, "bump", &size(8.0, 8.0, 1.0), [10.0, 0.0, 0.0]);
    model.apply_all(&[Command::LinkAll(vec![one, other]), Command::Lock(one, true)]).unwrap();
    let moving = Command::Move(one, model.locate([0.0; 3], None).unwrap());
    for command in [set(one, "height", 2.0), set(one, "x", 1.0), moving, Command::Mirror(one), Command::Delete(one)] {
        assert!(model.apply(&command).unwrap_err().to_string().contains("locked"), "{command:?}");
    }
    model.apply(&set(other, "height", 3.0)).unwrap();
    assert_eq!([one, other].map(|id| model.feature(id).unwrap().value("height").unwrap()), [1.0, 3.0]);
    model.apply(&Command::Lock(one, false)).unwrap();
    model.apply(&Command::Delete(one)).unwrap();
}

#[test]
fn labels_on_the_command_line() {
    let folder = Folder::new();
    folder.json("recognize scan.obj --pick 3,2,-1 -o dent.relievo");
    folder.json("edit dent.relievo --feature 1 --name Daumen --hide --lock -o dent.relievo");
    let feature = &folder.json("export dent.relievo -o plain.ply")["features"][0];
    assert!(feature["name"] == "Daumen" && feature["hidden"] == true && feature["locked"] == true);
    assert!(folder.depth("plain.ply") < 0.01);
    assert_eq!(folder.run("edit dent.relievo --feature 1 --set height=-3 -o deeper.ply").0, 1);
    folder.json("edit dent.relievo --feature 1 --show --unlock --set height=-3 -o deeper.ply");
    assert!((folder.depth("deeper.ply") - 3.0).abs() < 0.02);

    folder.json("export dent.relievo -o table.csv");
    let table = std::fs::read_to_string(folder.path("table.csv")).unwrap();
    let [titles, cells] = [0, 1].map(|row| table.lines().nth(row).unwrap().split(',').collect::<Vec<_>>());
    let cell = |title: &str| cells[titles.iter().position(|own| own.trim_matches('"') == title).unwrap()];
    assert_eq!((cell("name"), cell("hidden"), cell("units"), cells.len()), ("\"Daumen\"", "yes", "mm", titles.len()));
    assert_eq!(cell("height").parse::<f64>().unwrap(), feature["parameters"]["height"]);
    assert_eq!(cell("max_deviation").parse::<f64>().unwrap(), feature["deviation"]["max"]);
}

#[test]
fn a_name_stays_text_in_a_spreadsheet() {
    let (folder, (mut model, id)) = (Folder::new(), with(cuboid(6.0), "bump", &size(8.0, 8.0, 1.0), [0.0; 3]));
    let cell_for = |model: &mut Model, name: &str| {
        model.apply(&Command::Rename(id, name.into())).unwrap();
        model.save_report(folder.path("table.csv")).unwrap();
        let table = std::fs::read_to_string(folder.path("table.csv")).unwrap();
        table.split_once("\r\n1,").unwrap().1.split_once(",\"bump\"").unwrap().0.to_string()
    };
    for risky in ["=1+1", "+A1", "-2", "@SUM(A1)", "007", "1-2", "1e5", "Mar 3", "TRUE", "＝A1"] {
        assert_eq!(cell_for(&mut model, risky), format!("\"'{risky}\""));
    }
    assert_eq!(cell_for(&mut model, "Ölrille, 2\" wide"), "\"Ölrille, 2\"\" wide\"");
    assert_eq!(cell_for(&mut model, "Marker 3"), "\"Marker 3\"");
    assert_eq!(cell_for(&mut model, " "), "\"Bump 1\"");
    assert!(model.apply(&Command::Rename(id, "two\nlines".into())).is_err());
}

#[test]
fn a_hidden_feature_is_copied_with_its_heading() {
    let (mut model, ridge) = with(cuboid(10.0), "ridge", &size(16.0, 5.0, 1.0), [0.0, -8.0, 10.0]);
    let image = |model: &Model| {
        let mut model = model.clone();
        model.apply(&model.mirror_image(ridge, [0.0; 3], [1.0, 1.0, 0.0]).unwrap()).unwrap();
        model.apply(&Command::Delete(ridge)).unwrap();
        height_at(&mesh_of(&model), 8.0, 4.0)
    };
    let shown = image(&model);
    model.apply(&Command::Hide(ridge, true)).unwrap();
    assert!(shown > 0.5 && (image(&model) - shown).abs() < 1e-6, "{shown}");
}
