use serde_json::{Value, json};

use crate::support::folder::Folder;
use crate::support::meshes::*;

fn built_in() -> usize {
    relievo::Library::built_in().types().count()
}

#[test]
fn recognise_edit_and_export() {
    let folder = Folder::new();
    let found = folder.json("recognize scan.obj --at -1,0.5,-2 --radius 15 -o dent.relievo");
    let feature = &found["features"][0];
    assert_eq!(
        (&feature["id"], &feature["type"], &found["contenders"][0]["type"]),
        (&1.into(), &"bump".into(), &"bump".into())
    );
    assert!(
        (feature["parameters"]["height"].as_f64().unwrap() + 2.0).abs() < 0.02
            && feature["deviation"]["mean"].as_f64().unwrap() < 0.005
    );

    let original = std::fs::read(folder.path("scan.obj")).unwrap();
    std::fs::remove_file(folder.path("scan.obj")).unwrap();
    let info = folder.json("info dent.relievo");
    assert_eq!((&info["vertices"], &info["triangles"], &info["closed"]), (&6561.into(), &12800.into(), &false.into()));
    let mut listed = info["features"].clone();
    listed[0]["confidence"] = feature["confidence"].clone();
    assert_eq!(listed, found["features"]);
    folder.json("export dent.relievo -o same.obj");
    assert!(std::fs::read(folder.path("same.obj")).unwrap() == original);

    folder.json("edit dent.relievo --feature 1 --set height=-3,5 -o deeper.STL");
    folder.json("edit dent.relievo --feature 1 --delete -o dent.relievo");
    folder.json("export dent.relievo -o gone.ply");
    assert!((folder.depth("deeper.STL") - 3.5).abs() < 0.02 && folder.depth("gone.ply") < 0.005);
}

#[test]
fn clean_drops_the_scan_detail_and_keeps_the_feature() {
    let folder = Folder::new();
    // A lump on one flank, which the ideal shape cannot follow entirely.
    let lumpy = |s: f64, y: f64| dent(s, y) + 0.3 * bell((s - 3.0).hypot(y - 1.0) / 1.5);
    cylinder(lumpy).save(folder.path("lumpy.ply")).unwrap();
    let found = folder.json("recognize lumpy.ply --at 0,0,-2 --radius 15 -o dent.relievo");
    let written = |line: &str| {
        folder.json(line);
        shape(&relievo::Model::open(folder.path("out.ply")).unwrap())
    };
    let (scanned, clean) =
        (written("export dent.relievo -o out.ply"), written("export dent.relievo --clean -o out.ply"));
    let change = greatest(scanned.iter().zip(&clean).map(|(was, now)| (was - now).norm()));
    let misfit = found["features"][0]["deviation"]["max"].as_f64().unwrap();
    assert!(misfit > 0.005 && (change / misfit - 1.0).abs() < 0.1, "{change} for a misfit of {misfit}");
    assert!((folder.depth("out.ply") - 2.0).abs() < 0.1);
    assert!(clean == written("edit dent.relievo --feature 1 --set detail=0 -o out.ply"));
}

#[test]
fn verbose_logs_stages_and_decisions_and_changes_no_result() {
    let folder = Folder::new();
    let line = "recognize scan.obj --at 0,0,-2 --radius 15 -o dent.relievo --json";
    let (quiet, verbose) = (folder.output(line), folder.output(&format!("{line} --verbose")));
    let log = String::from_utf8(verbose.stderr).unwrap();
    assert!(quiet.stderr.is_empty() && quiet.stdout == verbose.stdout);
    assert!(
        ["Identify the type", "the types score bump", "the confidence is"].iter().all(|part| log.contains(part)),
        "{log}"
    );
    assert!(log.lines().all(|line| line[1..8].trim().parse::<f64>().is_ok()), "{log}");
}

#[test]
fn a_dump_holds_the_region_the_base_and_the_fit_and_the_region_even_if_nothing_is_found() {
    let folder = Folder::new();
    folder.json("recognize scan.obj --at 0,0,-2 --radius 15 -o dent.relievo --dump seen");
    let depths = ["region", "base", "fit"].map(|name| folder.depth(&format!("seen/{name}.ply")));
    assert!(depths.iter().zip([2.0, 0.0, 2.0]).all(|(depth, wanted)| (depth - wanted).abs() < 0.03), "{depths:?}");
    let region = shape(&relievo::Model::open(folder.path("seen/region.ply")).unwrap());
    assert!((14.0..17.0).contains(&greatest(region.iter().map(|point| point.y.abs()))));

    assert_eq!(folder.run("recognize scan.obj --at 0,22,0 --radius 6 -o none.relievo --dump blank").0, 3);
    assert!(folder.path("blank/region.ply").exists() && !folder.path("blank/fit.ply").exists());
}

#[test]
fn place_nest_copy_mirror_and_delete() {
    let folder = Folder::new();
    crate::support::solids::cuboid(5.0).save(folder.path("box.stl")).unwrap();
    let first = |line: &str| folder.json(line)["features"][0].clone();
    let ids = |listed: Value| {
        listed["features"].as_array().unwrap().iter().map(|feature| feature["id"].clone()).collect::<Value>()
    };
    let pad = first("place box.stl --type plateau --at -10,0,3 --set length=16 --set height=2 -o m.relievo");
    assert_eq!(
        (&pad["at"], &pad["parameters"]["width"], &pad["embedded"]),
        (&json!([-10.0, 0.0, 0.0]), &json!(16.0), &json!(true))
    );
    assert_eq!(first("place m.relievo --type bump --at=-8,1,2 --set width=4 -o m.relievo")["parent"], 1);
    let beside =
        first("place m.relievo --type bump --at=-8,1,2 --set width=4 --on base --overlap max -o other.relievo");
    assert_eq!(
        (&beside["parent"], &beside["overlapping"], &beside["overlap"]),
        (&Value::Null, &json!([1]), &json!("maximum"))
    );

    let image = folder.json("edit m.relievo --feature 1 --mirror-across x -o m.relievo");
    let stud: [f64; 3] = serde_json::from_value(image["features"][1]["at"].clone()).unwrap();
    assert!((Point::from(stud) - Point::new(8.0, 1.0, 2.0)).norm() < 1e-6 && ids(image) == json!([3, 4]));
    let moved = first("edit m.relievo --feature 2 --move-to 0,15,0 --along 0,0,1 -o other.relievo");
    assert_eq!((&moved["parent"], &moved["along"]), (&Value::Null, &json!({ "direction": [0.0, 0.0, 1.0] })));
    folder.json("edit m.relievo --feature 1 --delete -o m.relievo");
    folder.json("edit m.relievo --feature 3 --delete --with-nested -o m.relievo");
    assert_eq!(ids(folder.json("info m.relievo")), json!([2]));

    folder.json(
        "edit m.relievo --feature 2 --copy-to 0,20,0 --onto scan.obj --set height=-3 --set length=12 -o both.ply",
    );
    assert!((folder.depth("both.ply") - 3.0).abs() < 0.03);
}

#[test]
fn a_flaw_is_a_warning_and_the_file_is_still_written() {
    let folder = Folder::new();
    crate::support::solids::cuboid(5.0).save(folder.path("box.stl")).unwrap();
    let line = "place box.stl --type bump --at 0,0,0 --set height=-7 -o deep.stl --json";
    let output = folder.output(line);
    let (warning, listed) =
        (String::from_utf8(output.stderr).unwrap(), serde_json::from_slice::<Value>(&output.stdout).unwrap());
    assert!(
        warning.contains("feature 1 breaks through another wall") && warning.contains("height of about -5.00"),
        "{warning}"
    );
    assert!(listed["features"][0]["flaws"][0]["kind"] == "breaks_through" && folder.path("deep.stl").exists());
}

#[test]
fn a_pocket_can_be_nudged_and_a_feature_without_effect_says_so() {
    let folder = Folder::new();
    crate::support::solids::cuboid(20.0).save(folder.path("box.stl")).unwrap();
    folder.json("place box.stl --type plateau --at 0,0,0 --set length=20 --set height=-15 -o m.relievo");
    let at = folder.json("edit m.relievo --feature 1 --move-to 2,0,0 -o a.obj")["features"][0]["at"].take();
    assert!((Point::from(serde_json::from_value::<[f64; 3]>(at).unwrap()) - Point::x() * 2.0).norm() < 1e-9);
    assert_eq!(
        folder.json("edit m.relievo --feature 1 --set x=200 -o a.obj")["features"][0]["flaws"][0]["kind"],
        "vanishes"
    );
    assert!(folder.run("edit m.relievo --feature 1 --along 1,0,0 -o a.obj").1.contains("runs along the surface"));
}

#[test]
fn types_are_learnt_checked_exported_and_imported() {
    let folder = Folder::new();
    let count = || folder.json("types")["types"].as_array().unwrap().len();
    folder.json("recognize scan.obj --at 0,0,-2 --radius 15 -o m.relievo");
    folder.json("learn m.relievo --feature 1 --name thumb");
    assert_eq!(folder.json("place scan.obj --type thumb --at 20,20,0 -o a.obj")["features"][0]["type"], "thumb");
    folder.json("types --export thumb -o out.ron");
    let text = std::fs::read_to_string(folder.path("out.ron")).unwrap();
    std::fs::write(folder.path("out.ron"), text.replace("thumb", "finger")).unwrap();
    assert!(folder.json("types --check out.ron")["types"][0]["name"] == "finger" && count() == built_in() + 1);
    folder.json("types --import out.ron");
    assert!(count() == built_in() + 2 && folder.run("types --import out.ron").1.contains("--replace"));

    std::fs::write(folder.path("out.ron"), "(version: 1,\nname: 3)").unwrap();
    assert!(matches!(folder.run("types --check out.ron"), (1, message) if message.contains("out.ron: line 2")));
    let listed = folder.output("types --library out.ron");
    assert!(listed.status.success() && String::from_utf8(listed.stderr).unwrap().contains("out.ron: line 2"));
}

#[test]
fn a_users_type_competes_with_the_built_in_ones() {
    let folder = Folder::new();
    let lasso: Vec<String> =
        (0..24).map(|k| f64::from(k) * 0.26).map(|a| format!("{};{};-1", 12.0 * a.cos(), 15.0 * a.sin())).collect();
    std::fs::write(folder.path("loop.csv"), lasso.join("\r\n")).unwrap();
    std::fs::write(folder.path("mine.ron"), include_str!("../stored/type-1.ron")).unwrap();
    let pillow = |s: f64, y: f64| 2.0 * bell(s / 7.0) * bell(y / 10.0);
    cylinder(pillow).save(folder.path("pillow.ply")).unwrap();

    assert_eq!(folder.json("types --library .")["types"][built_in()]["name"], "pillow");
    assert_eq!(
        folder.json("recognize pillow.ply --lasso loop.csv --library mine.ron -o a.relievo")["features"][0]["type"],
        "pillow"
    );
    assert_eq!(folder.json("info a.relievo")["features"][0]["type"], "pillow");
    assert_eq!(
        folder.json("recognize scan.obj --lasso loop.csv --type Plateau -o a.relievo")["features"][0]["type"],
        "plateau"
    );
}

#[test]
fn failures_have_their_status_and_say_why() {
    let folder = Folder::new();
    let failures = [
        ("info missing.obj", 1, "cannot read missing.obj"),
        ("export scan.obj -o nowhere/a.stl", 1, "there is no folder nowhere"),
        ("export scan.obj -o a.iges", 1, ".obj, .stl, .ply"),
        ("edit scan.obj --feature 1 --delete -o a.obj", 1, "there is no feature 1"),
        ("recognize scan.obj --at 0,0,0 --radius 15 --type blob -o a.obj", 1, "the types are bump, "),
        ("place scan.obj --type bump --at 0,0,0 --set width=0 -o a.obj", 1, "`width` must be above zero"),
        ("place scan.obj --type bump --at 0,0,0 --set length=1e300 -o a.obj", 1, "out of all proportion"),
        ("place scan.obj --type bump --at 0,0,0 --set detail=1 -o a.obj", 1, "only a recognised feature"),
        ("place scan.obj --type bump --at 0,0,0 --on 4 -o a.obj", 1, "there is no feature 4"),
        ("place scan.obj --type bump --at 0,0,0 --along 0,0,0 -o a.obj", 1, "a direction needs a length"),
        ("edit scan.obj --feature 1 --move-to 0,0,0 --copy-to 1,1,1 -o a.obj", 2, "cannot be used with"),
        ("recognize scan.obj --at 0,0 --radius 15 -o a.obj", 2, "three numbers"),
        ("recognize scan.obj --at 0,0,0 -o a.obj", 2, "--radius"),
        ("recognize scan.obj --at=-18,-20,-4 --radius 7 -o a.obj", 3, "nothing found"),
        ("recognize scan.obj --at 0,0,0 --radius 0.001 -o a.obj", 3, "no vertex"),
    ];
    for (line, status, cause) in failures {
        let (got, message) = folder.run(line);
        assert!(got == status && message.contains(cause), "{line}: {got}, {message}");
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn every_example_in_the_help_works() {
    let folder = Folder::new();
    let subcommands = ["info", "recognize", "trace", "detect", "place", "sketch", "edit", "export", "types", "learn"];
    for line in ["--help".to_string()].into_iter().chain(subcommands.map(|name| format!("help {name}"))) {
        let (_, help) = folder.run(&line);
        let examples: Vec<&str> = help.lines().filter_map(|line| line.strip_prefix("  relievo ")).collect();
        assert!(!examples.is_empty(), "{line}");
        for example in examples {
            let output = folder.output(example);
            assert!(output.status.success(), "{example}: {}", String::from_utf8_lossy(&output.stderr));
        }
    }
}

#[test]
fn completions_know_the_subcommands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let (status, script) = Folder::new().run(&format!("completions {shell}"));
        assert!(status == 0 && script.contains("recognize") && script.contains("copy-to"), "{shell}");
    }
}

#[test]
fn the_manual_page_has_the_subcommands_with_their_options_and_examples() {
    let (status, page) = Folder::new().run("man");
    let wanted = [".TH relievo 1", "RELIEVO HOST", "\\-\\-copy\\-to", "relievo loosen case.stl", "Exit status"];
    assert!(status == 0 && wanted.iter().all(|words| page.contains(words)), "{page}");
}
