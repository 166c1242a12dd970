//! Clouds of points.

use relievo::{Command, Library, Mesh, Model, Selection, Settings};

use crate::support::folder::Folder;
use crate::support::meshes::*;
use crate::support::solids::*;

/// 12,000 points at random on the cylinder, with noise.
fn cloud(relief: impl Fn(f64, f64) -> f64) -> Mesh {
    let point = |k: f64| {
        let (s, y) = (30.0 * jitter(k, 1.0), 30.0 * jitter(2.0, k));
        let radius = RADIUS + relief(s, y) + 0.02 * jitter(k, k);
        [radius * (s / RADIUS).sin(), y, radius * (s / RADIUS).cos() - RADIUS]
    };
    Mesh::from_triangles(&(0..12_000).map(f64::from).map(point).collect::<Vec<_>>(), &[]).unwrap()
}

fn off(model: &Model, relief: impl Fn(f64, f64) -> f64) -> f64 {
    let mesh = mesh_of(model);
    assert!(mesh.triangles().is_empty() && mesh.positions().len() == 12_000);
    greatest(points(&mesh).iter().map(|p| (above_cylinder(p) - relief(RADIUS * p.x.atan2(p.z + RADIUS), p.y)).abs()))
}

#[test]
fn a_dent_is_lassoed_deepened_moved_and_deleted() {
    let around: Vec<[f64; 3]> =
        (0..20).map(|k| f64::from(k) * 0.314).map(|a| [12.0 * a.cos(), 15.0 * a.sin(), -1.0]).collect();
    for selection in [Selection::lasso(&around), Selection::drawn([5.0, 9.0, 300.0], &around)] {
        let (mut model, id) = recognised(cloud(dent), &selection);
        assert_feature(&model, id, "bump", [20.0, 14.0, -2.0], 0.04);
        assert_eq!(shape(&model), points(&cloud(dent)));
        model.apply(&set(id, "height", -4.0)).unwrap();
        assert!(off(&model, |s, y| 2.0 * dent(s, y)) < 0.1);
        model.apply(&Command::Move(id, model.locate([0.0, 12.0, 0.0], None).unwrap())).unwrap();
        assert!(off(&model, |s, y| 2.0 * dent(s, y - 12.0)) < 0.15);
        model.apply(&Command::Delete(id)).unwrap();
        assert!(off(&model, |_, _| 0.0) < 0.05);
    }
}

#[test]
fn features_are_found_unaided_and_traced() {
    let relief = |s: f64, y: f64| {
        dent(s, y - 8.0) + bell(crate::finding::tracing::gap(&[(-18.0, -18.0), (18.0, -18.0)], s, y) / 4.0)
    };
    let (model, library) = (Model::new(cloud(relief)), Library::built_in());
    assert!(
        model
            .detect(&library, &Settings::default())
            .unwrap()
            .iter()
            .any(|found| found.contenders[0].feature_type == "bump")
    );
    let (model, id) = recognised(cloud(relief), &Selection::across([0.0, -18.0, 1.0], [1.0, 0.0, 0.0], 7.0));
    assert_feature(&model, id, "round", [36.0, 8.0, 1.0], 0.07);
}

#[test]
fn the_command_line_reads_edits_and_writes_them_in_every_format() {
    let folder = Folder::new();
    for format in ["xyz", "ply", "obj"] {
        cloud(dent).save(folder.path(&format!("cloud.{format}"))).unwrap();
        let info = folder.json(&format!("info cloud.{format}"));
        assert!(info["vertices"] == 12_000 && info["triangles"] == 0 && info["condition"]["point_cloud"] == true);
        folder.json(&format!("recognize cloud.{format} --at 0,0,-2 --radius 15 -o m.relievo"));
        folder.json(&format!("edit m.relievo --feature 1 --set height=-3 -o deeper.{format}"));
        assert!(off(&Model::open(folder.path(&format!("deeper.{format}"))).unwrap(), |s, y| 1.5 * dent(s, y)) < 0.1);
    }
    assert!(folder.run("export m.relievo -o m.stl").1.contains("cloud of points"));
    folder.json("export m.relievo --triangulate -o m.stl");
    assert!((folder.json("info m.stl")["area"].as_f64().unwrap() / 3600.0 - 1.0).abs() < 0.03);
}
