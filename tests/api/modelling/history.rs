//! The shape depends on what the model holds, not on how it came to.

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use relievo::{Command, Displacement, Instantiation, Library, Model, Overlap, Selection, Settings};

use crate::support::meshes::*;
use crate::support::solids::*;

/// Few triangles keep the test quick.
fn rough(length: f64, width: f64, height: f64) -> Vec<(&'static str, f64)> {
    size(length, width, height).into_iter().chain([("tolerance", 0.06)]).collect()
}

/// Commands must survive being sent somewhere.
fn after(model: &Model, edits: &[Command]) -> Model {
    let mut edited = model.clone();
    let sent = edits.iter().map(|edit| serde_json::from_str(&serde_json::to_string(edit).unwrap()).unwrap());
    sent.for_each(|edit| _ = edited.apply(&edit).unwrap());
    edited
}

#[test]
fn any_order_of_the_same_edits_gives_the_same_mesh_and_undoing_them_gives_the_scan() {
    let (mut model, dent) = dented();
    let pad = place(&mut model, "plateau", &rough(18.0, 12.0, 1.0), [9.0, 9.0, 0.0]);
    let stud =
        model.apply(&placing(&model, stamp("bump", &rough(4.0, 3.0, 0.7)), [10.0, 9.0, 0.0], Some(pad))).unwrap();
    let doomed = place(&mut model, "wave", &rough(12.0, 8.0, 1.0), [-8.0, -9.0, 0.0]);
    let edits = vec![
        set(dent, "height", -1.0),
        set(dent, "width", 18.0),
        set(dent, "detail", 0.5),
        set(pad, "rotation", 30.0),
        Command::Move(pad, model.locate([6.0, 7.0, 0.0], None).unwrap()),
        Command::Combine(pad, Overlap::Smooth),
        Command::Mirror(pad),
        Command::Displace(pad, Displacement::Straight),
        set(stud, "lean", 0.3),
        Command::Move(stud, model.locate([6.0, 10.0, 1.0], Some(pad)).unwrap()),
        Command::Instantiate(stud, Instantiation::Embedded),
        Command::Delete(doomed),
        // These get their ids in the order in which they come.
        placing(&model, stamp("ridge", &rough(30.0, 5.0, 1.0)), [0.0, -4.0, 0.0], None),
        placing(&model, stamp("crater", &rough(9.0, 9.0, 0.5)), [-3.0, -3.0, 0.0], None),
        placing(&model, model.feature(dent).unwrap().stamp(), [-15.0, 12.0, 0.0], None),
    ];
    let mut afresh = after(&model, &edits);
    afresh.evaluate_all();
    let expected = mesh_of(&afresh);
    assert_sound(&afresh);
    let check = |order: Vec<Command>| {
        let mut edited = after(&model, &order);
        prop_assert!(mesh_of(&edited) == expected);
        while edited.undo() {}
        prop_assert!(mesh_of(&edited) == *model.scan());
        while edited.redo() {}
        prop_assert!(mesh_of(&edited) == expected);
        Ok(())
    };
    TestRunner::new(seeded(6)).run(&Just(edits.clone()).prop_shuffle(), check).unwrap();
}

#[test]
fn undo_has_no_limit() {
    let (mut model, id) = with(cuboid(10.0), "bump", &size(10.0, 10.0, 1.0), [0.0; 3]);
    model.apply(&Command::Instantiate(id, Instantiation::Corresponding)).unwrap();
    (1..=1500).for_each(|step| _ = model.apply(&set(id, "rotation", f64::from(step))).unwrap());
    assert_eq!(std::iter::from_fn(|| model.undo().then_some(())).count(), 1502);
}

#[test]
fn no_commands_make_no_step_and_an_amendment_after_an_undo_makes_its_own() {
    let (mut model, dent) = dented();
    [-3.0, -4.0].into_iter().for_each(|height| _ = model.apply(&set(dent, "height", height)).unwrap());
    assert!(model.undo() && model.apply_all(&[]).unwrap().is_empty() && model.can_redo());
    model.amend(&set(dent, "height", -1.0)).unwrap();
    assert!(model.undo() && model.feature(dent).unwrap().value("height") == Some(-3.0));
}

#[test]
fn a_batch_gives_what_its_commands_give_one_by_one() {
    let (model, selection) = (Model::new(cylinder(dent)), Selection::ball([0.0, 0.0, -2.0], 15.0));
    let found = model.recognize(&selection, &Library::built_in(), &Settings::default()).unwrap();
    let edits = [found.command(), placing(&model, stamp("bump", &rough(6.0, 4.0, 1.0)), [4.0, 2.0, -1.0], None)];
    let mut batched = model.clone();
    batched.apply_all(&edits).unwrap();
    assert!(shape(&batched) == shape(&after(&model, &edits)));
}

#[test]
fn two_searches_of_one_feature_cannot_both_be_added() {
    let mut model = Model::new(cylinder(dent));
    let [one, other] = [14.0, 16.0].map(|radius| {
        model.recognize(&Selection::ball([0.0, 0.0, -2.0], radius), &Library::built_in(), &Settings::default()).unwrap()
    });
    model.apply(&one.command()).unwrap();
    assert!(model.apply(&other.command()).unwrap_err().to_string().contains("already"));
}

#[test]
fn copies_of_a_scanned_feature_share_its_detail_in_the_file() {
    let ((mut model, dent), folder) = (dented(), tempfile::tempdir().unwrap());
    let path = folder.path().join("it.relievo");
    let saved_size = |model: &Model| model.save(&path).map(|()| path.metadata().unwrap().len()).unwrap();
    let alone = saved_size(&model);
    model.apply(&placing(&model, model.feature(dent).unwrap().stamp(), [0.0, 20.0, 0.0], None)).unwrap();
    assert!(saved_size(&model) < alone + 5000);
    assert!(shape(&Model::open(&path).unwrap()) == shape(&model));
}

#[test]
fn no_id_is_given_out_again_after_an_undo_even_in_the_saved_model() {
    let (mut model, folder) = (Model::new(cuboid(10.0)), tempfile::tempdir().unwrap());
    let bump = |model: &mut Model| place(model, "bump", &rough(6.0, 6.0, 1.0), [0.0; 3]);
    let first = bump(&mut model);
    model.undo();
    let second = bump(&mut model);
    assert!(model.undo() && model.redo() && model.undo());
    model.save(folder.path().join("undone.relievo")).unwrap();
    let third = bump(&mut Model::open(folder.path().join("undone.relievo")).unwrap());
    assert!(first < second && second < third, "{first}, {second}, {third}");
}

#[test]
fn the_commands_for_a_pattern_hold_though_another_feature_is_added_first() {
    let mut model = Model::new(cuboid(10.0));
    let first = [-12.0, -6.0, 0.0].map(|x| place(&mut model, "bump", &rough(4.0, 4.0, 1.0), [x, 0.0, 0.0]))[0];
    let commands = model.arrange(&model.patterns()[0], 5, 6.0).unwrap();
    let other = place(&mut model, "bump", &rough(8.0, 8.0, 1.0), [0.0, 12.0, 0.0]);
    let model = after(&model, &commands);
    let siblings = model.feature(first).unwrap().siblings();
    assert!(siblings.len() == 4 && !siblings.contains(&other), "{siblings:?}");
}
