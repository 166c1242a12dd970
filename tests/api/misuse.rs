//! What would be passed over in silence is refused, and what is changed is told.

use serde_json::json;

use crate::support::folder::Folder;

fn with_bump() -> Folder {
    let folder = Folder::new();
    folder.json("place scan.obj --units mm --type bump --at 0,20,0 --set length=12 -o a.relievo");
    folder
}

#[test]
fn options_that_would_do_nothing_or_something_else_are_wrong_usage() {
    let folder = with_bump();
    let edits = [
        "--onto scan.obj --delete",
        "--onto scan.obj --set height=1",
        "--with-nested --move-to 0,0,0",
        "--delete --set height=5",
        "--unlock --copy-to 0,0,0",
        "--text Ho --move-point 0=1,2,3",
        "--svg a.svg --font a.ttf",
    ];
    let others = [
        "types --import a.ron -o b.ron",
        "types --export bump -o b.ron --replace",
        "scan.obj info scan.obj",
        "export a.relievo --clean -o a.csv",
        "recognize scan.obj --at 0;0;1,000 --radius 15 -o b.relievo",
        "recognize scan.obj --at 0,0,0 --radius 15 --bound height=-1..-3 -o b.relievo",
        "recognize scan.obj --at 0,0,0 --radius 15 --mutation-rate 5 -o b.relievo",
        "detect scan.obj --least-confidence 7 -o b.relievo",
    ];
    for line in edits
        .map(|own| format!("edit a.relievo --feature 1 {own} -o b.relievo"))
        .iter()
        .map(String::as_str)
        .chain(others)
    {
        assert_eq!(folder.run(line).0, 2, "{line}");
    }
}

#[test]
fn a_limit_that_no_search_could_keep_is_refused() {
    let folder = Folder::new();
    for limit in ["--type outline --lock height=1", "--type hole --lock height=-3", "--lock height=0"] {
        let (status, message) = folder.run(&format!("recognize scan.obj --at 0,0,-2 --radius 15 {limit} -o a.relievo"));
        assert!(status == 1 && message.contains("cannot be locked"), "{limit}: {message}");
    }
}

#[test]
fn no_type_is_replaced_or_hidden_unasked() {
    let folder = with_bump();
    assert!(folder.run("learn a.relievo --feature 1 --name plateau").1.contains("--replace"));
    folder.json("learn a.relievo --feature 1 --name mine");
    folder.json("types --export mine -o mine.ron");
    assert!(folder.run("--library mine.ron types --import mine.ron").1.contains("--replace"));
}

#[test]
fn an_edit_lists_all_that_it_changed_or_deleted() {
    let folder = with_bump();
    folder.json("place a.relievo --type bump --at 0,-20,0 --link height=2*f1.height -o a.relievo");
    let edited = folder.json("edit a.relievo --feature 1 --set height=0.5 -o a.relievo");
    assert_eq!((&edited["features"][1]["parameters"]["height"], &edited["deleted"]), (&json!(1.0), &json!([])));
    assert_eq!(folder.json("edit a.relievo --feature 2 --delete -o a.relievo")["deleted"], json!([2]));
}

#[test]
fn a_copy_keeps_its_size_on_a_model_in_other_units() {
    let folder = Folder::new();
    folder.json("recognize scan.obj --units mm --at 0,0,-2 --radius 15 -o a.relievo");
    folder.json("edit a.relievo --feature 1 --delete -o plain.relievo");
    folder.json("export plain.relievo --convert-to in -o inches.ply");
    folder.json("edit a.relievo --feature 1 --copy-to 0,0,0 --onto inches.ply -o copy.relievo");
    folder.json("export copy.relievo --convert-to mm -o back.ply");
    assert!((folder.depth("back.ply") - 2.0).abs() < 0.03);
}
