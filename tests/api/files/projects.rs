//! Slicer projects. Each sample has a block of 20 by 20 by 10 at (50, 50), and most a negative volume that takes a corner
//! of 5 by 5 off it.

use std::path::PathBuf;

use relievo::{Detail, Model, Units};

use crate::modelling::sweeping::volume;
use crate::support::archives::*;
use crate::support::folder::Folder;
use crate::support::meshes::{Point, points};
use crate::support::solids::*;

const BLOCK: f64 = 4000.0;
const NOTCH: f64 = 250.0;
const POCKET: f64 = 4.0 * 4.0 * 2.0;

fn project(slicer: &str) -> Model {
    opened("project.3mf", bundled(&sample_text(&format!("bundle/{slicer}.bundle")))).unwrap()
}

fn pocketed(mut model: Model, x: f64, depth: f64) -> Model {
    place(&mut model, "pocket", &[&size(4.0, 4.0, -depth)[..], &[("corner_radius", 0.0)]].concat(), [x, 58.0, 10.0]);
    model
}

/// Where it went, and what that lost.
fn saved(model: &Model, folder: &Folder, name: &str) -> (PathBuf, String) {
    model.save(folder.path(name)).unwrap();
    (folder.path(name), model.to_mesh(Detail::Scanned).losses(name).join("; "))
}

fn volume_in(path: &std::path::Path) -> f64 {
    volume(&Model::open(path).unwrap())
}

#[test]
fn helper_volumes_are_named_and_never_solid() {
    let cases = [
        ("prusa", 2.0, &["2 negative volumes", "2 modifiers"][..]),
        ("bambu", 1.0, &["2 negative volumes", "2 support blockers", "1 unprinted object"]),
        ("cura", 1.0, &["1 support blocker"]),
    ];
    for (slicer, copies, helpers) in cases {
        let model = project(slicer);
        assert_eq!(model.condition().helper_volumes, helpers);
        assert!((volume(&model) - copies * BLOCK).abs() < 1e-9 && model.is_closed(), "{slicer}");
    }
    let older = sample_text("bundle/cura.bundle")
        .replace("metadata name=\"cura:", "setting key=\"")
        .replace("</metadata>", "</setting>");
    assert_eq!(opened("a.3mf", bundled(&older)).unwrap().condition().helper_volumes, ["1 support blocker"]);
    let supported = sample_text("bundle/cura.bundle")
        .replace("True", "False")
        .replace(r#""Eraser" type="model""#, r#""" type="support""#);
    assert_eq!(opened("a.3mf", bundled(&supported)).unwrap().condition().helper_volumes, ["1 support"]);
}

#[test]
fn other_formats_get_what_would_be_printed_and_a_warning() {
    let folder = Folder::new();
    for (slicer, wanted) in [("prusa", 2.0 * (BLOCK - NOTCH)), ("bambu", BLOCK - NOTCH), ("cura", BLOCK)] {
        for name in ["out.stl", "out.obj"] {
            let (path, losses) = saved(&project(slicer), &folder, name);
            assert!((volume_in(&path) - wanted).abs() < 1e-6 && Model::open(path).unwrap().is_closed(), "{slicer}");
            assert!(losses.contains("what would be printed") && losses.contains("settings"), "{losses}");
        }
    }
    project("bambu").to_mesh(Detail::Scanned).converted(Units::Centimetres).save(folder.path("cm.3mf")).unwrap();
    assert!((volume_in(&folder.path("cm.3mf")) - (BLOCK - NOTCH) / 1000.0).abs() < 1e-9);
}

#[test]
fn a_negative_volume_cuts_only_the_parts_before_it() {
    let text = sample_text("bundle/prusa.bundle").replace("ParameterModifier", "ModelPart");
    let post = text.replace("NegativeVolume", "ModelPart").replacen("ModelPart", "NegativeVolume", 1);
    let (folder, model) = (Folder::new(), opened("a.3mf", bundled(&post)).unwrap());
    assert!((volume_in(&saved(&model, &folder, "out.obj").0) - 2.0 * (1200.0 + 300.0)).abs() < 1e-6);
}

#[test]
fn an_unedited_project_is_the_same_file_even_through_a_model() {
    let folder = Folder::new();
    for slicer in ["prusa", "bambu", "cura"] {
        let model = Model::open(saved(&project(slicer), &folder, "kept.relievo").0).unwrap();
        let (path, losses) = saved(&model, &folder, "same.3mf");
        assert!(
            std::fs::read(path).unwrap() == bundled(&sample_text(&format!("bundle/{slicer}.bundle")))
                && losses.is_empty()
        );
    }
}

#[test]
fn an_edit_changes_only_the_mesh_of_its_volume() {
    let folder = Folder::new();
    for (slicer, copies, changed) in [("prusa", 2.0, 2), ("bambu", 1.0, 2), ("cura", 1.0, 1)] {
        let before = unzipped(&saved(&project(slicer), &folder, "before.3mf").0);
        let (path, remarks) = saved(&pocketed(project(slicer), 60.0, 2.0), &folder, "after.3mf");
        let (after, again) = (unzipped(&path), Model::open(&path).unwrap());
        assert!((volume(&again) - copies * (BLOCK - POCKET)).abs() < 0.01 && again.is_closed(), "{slicer}");
        assert_eq!(again.condition().helper_volumes, project(slicer).condition().helper_volumes);
        assert!(after.keys().eq(before.keys()));
        assert_eq!(after.iter().filter(|(name, text)| before[*name] != **text).count(), changed, "{slicer}");
        for (was, is) in before.values().zip(after.values()).filter(|(was, _)| was.contains("<vertices>")) {
            let around = |text: &str| {
                [text.split("<vertices>").next(), text.rsplit("</triangles>").next()].map(|own| own.map(String::from))
            };
            assert_eq!(around(was), around(is));
        }
        assert_eq!(
            (remarks.contains("all of them get its edits"), remarks.contains("slice it again")),
            (slicer != "cura", slicer == "bambu")
        );
        let printed = volume_in(&saved(&again, &folder, "printed.stl").0);
        assert!((printed - copies * (BLOCK - POCKET - if slicer == "cura" { 0.0 } else { NOTCH })).abs() < 0.01);
    }
}

#[test]
fn paint_stays_where_it_was_on_faces_that_an_edit_cuts_up() {
    let folder = Folder::new();
    let edited = unzipped(&saved(&pocketed(project("bambu"), 60.0, 2.0), &folder, "after.3mf").0);
    let block = edited["3D/Objects/block.model"].split("</object>").next().unwrap();
    let painted = |name: &str| Vec::from_iter(block.split(name).skip(1).map(|rest| rest.split('"').nth(1).unwrap()));
    assert_eq!(painted("paint_seam"), ["40003"]);
    assert!(painted("paint_color").iter().all(|digits| digits.contains('8')) && !painted("paint_color").is_empty());
    let count = block.matches("<triangle ").count();
    assert!(edited["Metadata/model_settings.config"].contains(&format!(r#"<metadata face_count="{}"/>"#, count + 24)));
}

#[test]
fn copies_stay_copies_only_if_they_were_edited_alike() {
    let (folder, first) = (Folder::new(), pocketed(project("prusa"), 60.0, 2.0));
    let (path, remarks) = saved(&pocketed(first.clone(), 110.0, 2.0), &folder, "project.3mf");
    assert!(remarks.is_empty() && (volume_in(&path) - 2.0 * (BLOCK - POCKET)).abs() < 0.01, "{remarks}");

    assert!(saved(&pocketed(first.clone(), 110.1, 2.0), &folder, "beside.3mf").1.contains("edited differently"));
    let unlike = pocketed(first, 110.0, 4.0);
    assert!(unlike.save(&path).unwrap_err().to_string().contains("it holds a slicer project"));
    let (path, losses) = saved(&unlike, &folder, "plain.3mf");
    assert!(
        losses.contains("edited differently")
            && (volume_in(&path) - (2.0 * (BLOCK - NOTCH) - 3.0 * POCKET)).abs() < 0.01
    );
}

#[test]
fn new_triangles_of_a_textured_project_get_uvs_of_their_own() {
    let uvs = r#"<resources><texture2dgroup id="8" texid="9"><tex2coord u="0" v="0"/><tex2coord u="1" v="0"/><tex2coord u="1" v="1"/></texture2dgroup>"#;
    let text = sample_text("bundle/cura.bundle").replace("<resources>", uvs);
    let text = text.replacen(r#"v1="4" v2="5" v3="6""#, r#"v1="4" v2="5" v3="6" pid="8" p1="0" p2="1" p3="2""#, 1);
    let (folder, model) = (Folder::new(), pocketed(opened("a.3mf", bundled(&text)).unwrap(), 64.0, 2.0));
    let again = Model::open(saved(&model, &folder, "after.3mf").0).unwrap();
    let obj = std::fs::read_to_string(saved(&again, &folder, "after.obj").0).unwrap();
    let numbers = |line: &str| Vec::from_iter(line.split(' ').skip(1).map(|word| word.parse::<f64>().unwrap()));
    // The pocket's corner at (66, 56).
    assert!(
        obj.lines()
            .filter(|line| line.starts_with("vt "))
            .map(numbers)
            .any(|uv| (uv[0] - 0.8).hypot(uv[1] - 0.3) < 1e-6)
    );
}

#[test]
fn groups_and_cavities_do_not_split_a_solid() {
    let (folder, block) = (Folder::new(), cuboid(10.0));
    let faces = |faces: Vec<[Point; 3]>, name: &dyn Fn(usize) -> String| -> String {
        let face = |(k, own): (usize, [Point; 3])| {
            format!("{}\n{}f -3 -2 -1\n", name(k), own.map(|own| format!("v {} {} {}\n", own.x, own.y, own.z)).concat())
        };
        faces.into_iter().enumerate().map(face).collect()
    };
    let middle = points(&block).iter().sum::<Point>() / block.positions().len() as f64;
    let moved = |map: &dyn Fn(Point) -> Point| {
        Vec::from_iter(crate::support::solids::faces(&block).into_iter().map(|own| own.map(map)))
    };
    let outer = faces(moved(&|own| own), &|_| "o outer".into());
    let cases = [
        (faces(moved(&|own| own), &|k| format!("g face{k}")), 1),
        (outer.clone() + &faces(moved(&|own| middle - 0.5 * (own - middle)), &|_| "o cavity".into()), 1),
        (outer + &faces(moved(&|own| own + 500.0 * Point::x()), &|_| "o other".into()), 2),
    ];
    for (obj, objects) in cases {
        let model = opened("a.obj", obj).unwrap();
        let (path, _) = saved(&model, &folder, "out.3mf");
        assert_eq!(unzipped(&path)["3D/3dmodel.model"].matches("<object ").count(), objects);
        assert!((volume_in(&path) - volume(&model)).abs() < 1e-6);
    }
}
