//! Export as STEP, read back without a CAD kernel.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::Rotation3;
use proptest::prelude::*;
use relievo::{Command, FaceKind, FaceKind::*, Mesh, Model, Step, StepOptions, Units};

use crate::support::folder::Folder;
use crate::support::meshes::*;
use crate::support::part21::StepFile;
use crate::support::solids::*;

/// Whether a triangle near `point` faces as `normal` does.
fn faces_out(mesh: &Mesh, reach: f64) -> impl Fn(Point, Point) -> bool + use<> {
    let triangles = faces(mesh);
    move |point, normal| {
        triangles.iter().any(|&[a, b, c]| {
            let own = (b - a).cross(&(c - a)).normalize();
            let is_within =
                |[from, to]: [Point; 2]| own.cross(&(to - from)).normalize().dot(&(point - from)) > -0.5 * reach;
            own.dot(&normal) > 0.8
                && (point - a).dot(&own).abs() < reach
                && [[a, b], [b, c], [c, a]].into_iter().all(is_within)
        })
    }
}

fn written(step: &Step) -> StepFile {
    let folder = tempfile::tempdir().unwrap();
    step.save(folder.path().join("part.step")).unwrap();
    StepFile::read(&folder.path().join("part.step"))
}

#[track_caller]
fn exported(model: &Model, options: &StepOptions) -> (Step, StepFile) {
    let step = model.to_step(options).unwrap();
    let (file, reach) = (written(&step), step.sag() + step.deviation() + step.gap() + 0.01);
    file.assert_sound(1.2 * step.gap() + 1e-4, faces_out(&mesh_of(model), reach));
    assert!(step.deviation() <= step.tolerance());
    (step, file)
}

#[track_caller]
fn assert_faces(model: &Model, wanted: &[(FaceKind, usize)]) -> StepFile {
    let (step, file) = exported(model, &StepOptions::default());
    assert_eq!(Vec::from_iter(step.faces().iter().map(|own| (own.kind, own.count))), wanted);
    assert_eq!(file.all("ADVANCED_FACE").count(), wanted.iter().map(|own| own.1).sum::<usize>());
    file
}

/// As an STL would have it.
fn posed(mesh: &Mesh, turn: [f64; 3], shift: f64) -> Mesh {
    let turn = Rotation3::from_euler_angles(turn[0], turn[1], turn[2]);
    let moved = points(mesh).into_iter().map(|own| (turn * own).add_scalar(shift).cast::<f32>().cast::<f64>().into());
    Mesh::from_triangles(&Vec::from_iter(moved), &mesh.triangles()).unwrap()
}

fn arc(centre: (f64, f64), radius: f64, from: f64, to: f64, sides: u32) -> impl Iterator<Item = (f64, f64)> {
    let angles = (0..=sides).map(move |k| from + (to - from) * f64::from(k) / f64::from(sides));
    angles.map(move |angle| (centre.0 + radius * angle.cos(), centre.1 + radius * angle.sin()))
}

/// A dome on a flat top, a rounded edge, a side, a chamfer, and a blind hole underneath.
fn knob() -> Mesh {
    let profile = arc((0.0, 10.0), 6.0, FRAC_PI_2, 0.0, 10).chain(arc((12.0, 7.0), 3.0, FRAC_PI_2, 0.0, 8));
    lathe(&Vec::from_iter(profile.chain([(15.0, -8.0), (13.0, -10.0), (4.0, -10.0), (4.0, 0.0), (0.0, 0.0)])))
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_turned_part_in_any_pose_has_its_true_faces_on_one_axis(turn in prop::array::uniform3(0.0..TAU), shift in -100.0..100.0) {
        let model = Model::new(posed(&knob(), turn, shift));
        let file = assert_faces(&model, &[(Plane, 3), (Cylinder, 2), (Cone, 1), (Sphere, 1), (Torus, 1)]);
        let radii = Vec::from_iter(file.all("CYLINDRICAL_SURFACE").map(|own| own[2].number()));
        prop_assert_eq!(radii, [15.0, 4.0]);
        prop_assert!(file.all("TOROIDAL_SURFACE").all(|own| [own[2].number(), own[3].number()] == [12.0, 3.0]));
        prop_assert_eq!([file.all("CIRCLE").count(), file.all("EDGE_CURVE").count()], [7, 7]);
        let kinds = ["CYLINDRICAL_SURFACE", "CONICAL_SURFACE", "TOROIDAL_SURFACE"];
        let axes = Vec::from_iter(kinds.iter().flat_map(|kind| file.all(kind)).map(|own| file.placement(&own[1])));
        let is_coaxial = |own: &[Point; 3]| own[1].cross(&axes[0][1]).norm() + (own[0] - axes[0][0]).cross(&own[1]).norm() < 1e-11;
        prop_assert!(axes.iter().all(is_coaxial));
    }

    #[test]
    fn the_sides_of_a_block_in_any_pose_are_made_square(turn in prop::array::uniform3(0.0..TAU)) {
        let file = assert_faces(&Model::new(posed(&cuboid(7.0), turn, 80.0)), &[(Plane, 6)]);
        let normals = Vec::from_iter(file.all("PLANE").map(|own| file.placement(&own[1])[1]));
        prop_assert!(normals.iter().all(|a| normals.iter().all(|b| a.dot(b).abs().min(a.cross(b).norm()) < 1e-14)));
        prop_assert_eq!([file.all("LINE").count(), file.all("VERTEX_POINT").count()], [12, 8]);
    }
}

#[test]
fn the_reader_notices_a_face_or_an_edge_that_is_turned_over() {
    let (model, folder) = (Model::new(knob()), tempfile::tempdir().unwrap());
    let (text, path) = (written(&model.to_step(&StepOptions::default()).unwrap()).text, folder.path().join("bad.step"));
    for kind in ["ADVANCED_FACE", "ORIENTED_EDGE"] {
        let line = text.lines().find(|line| line.contains(kind) && line.ends_with(".T.);")).unwrap();
        std::fs::write(&path, text.replace(line, &line.replace(".T.", ".F."))).unwrap();
        assert!(
            std::panic::catch_unwind(|| StepFile::read(&path).assert_sound(1e-3, faces_out(&knob(), 0.1))).is_err()
        );
    }
}

#[test]
fn placed_solids_and_edits_are_in_it_as_true_faces() {
    let (mut model, hole) = with(cuboid(10.0), "hole", &[], [-8.0, 0.0, 0.0]);
    model.apply(&set(hole, "diameter", 6.0)).unwrap();
    place(&mut model, "block", &size(8.0, 6.0, 3.0), [9.0, 0.0, 0.0]);
    let file = assert_faces(&model, &[(Plane, 11), (Cylinder, 1)]);
    assert!(file.all("CYLINDRICAL_SURFACE").all(|own| own[2].number() == 3.0));
    let (step, _) = exported(&Model::new(Mesh::sample_enclosure()), &StepOptions::default());
    assert!(step.solids() == 1 && step.faces().iter().all(|own| own.kind < Spline), "{:?}", step.faces());
}

#[test]
fn an_oval_wall_is_an_extrusion_that_keeps_to_the_true_ellipse() {
    let round = lathe(&[(0.0, 5.0), (10.0, 5.0), (10.0, 0.0), (0.0, 0.0)]);
    let oval = Vec::from_iter(points(&round).iter().map(|own| [1.6 * own.x, own.y, own.z]));
    let mut options = StepOptions::default();
    options.tolerance = Some(0.1);
    let (step, file) = exported(&Model::new(Mesh::from_triangles(&oval, &round.triangles()).unwrap()), &options);
    assert_eq!(Vec::from_iter(step.faces().iter().map(|own| (own.kind, own.count))), [(Plane, 2), (Extrusion, 2)]);
    // Halfway between two vertices, where the mesh itself is 0.02 or more too thin.
    let between = (0..48)
        .map(|k| (f64::from(k) + 0.5) * TAU / 48.0)
        .map(|angle| Point::new(16.0 * angle.cos(), 10.0 * angle.sin(), 2.5));
    assert!(greatest(between.map(|point| file.distance_to_surfaces(point))) < 0.004);
}

#[test]
fn each_body_is_a_solid_and_a_cavity_belongs_to_its_own() {
    let ball = points(&lathe(&Vec::from_iter(arc((0.0, -15.0), 8.0, FRAC_PI_2, -FRAC_PI_2, 24))));
    let hollow =
        lathe(&Vec::from_iter(arc((0.0, 0.0), 1.0, 0.0, PI, 24))).triangles().into_iter().map(|[a, b, c]| [a, c, b]);
    let hollow: Vec<[u32; 3]> = hollow.collect();
    let with_neighbour = |mirror: f64| {
        let (mut all, mut triangles) = (points(&cuboid(30.0)), cuboid(30.0).triangles());
        let beside =
            points(&cuboid(5.0)).into_iter().map(|own| Point::new(50.0 + mirror * own.x, own.y, own.z)).collect();
        for (more, faces) in [(beside, cuboid(5.0).triangles()), (ball.clone(), hollow.clone())] {
            triangles.extend(faces.into_iter().map(|own| own.map(|vertex| vertex + all.len() as u32)));
            all.extend::<Vec<Point>>(more);
        }
        Mesh::from_triangles(&Vec::from_iter(all.into_iter().map(Into::into)), &triangles).unwrap()
    };
    assert_faces(&Model::new(with_neighbour(1.0)), &[(Plane, 12), (Sphere, 2)]);
    // A mirrored body is inside out, and must be turned over.
    let file = written(&Model::new(with_neighbour(-1.0)).to_step(&StepOptions::default()).unwrap());
    file.assert_sound(1e-3, faces_out(&with_neighbour(1.0), 0.1));
    assert_eq!([file.all("MANIFOLD_SOLID_BREP").count(), file.all("BREP_WITH_VOIDS").count()], [1, 1]);
}

#[test]
fn a_dented_block_stays_closed_and_keeps_to_any_tolerance() {
    let (model, _) = with(cuboid(10.0), "bump", &size(20.0, 14.0, -2.0), [0.0, 0.0, 0.0]);
    for tolerance in [0.1, 0.02] {
        let mut options = StepOptions::default();
        options.tolerance = Some(tolerance);
        let (step, file) = exported(&model, &options);
        let splines = step.faces().into_iter().find(|own| own.kind == Spline).unwrap();
        assert!(step.solids() == 1 && splines.count <= 4, "{:?}", step.faces());
        let dent = shape(&model).into_iter().filter(|own| (-5.0..-0.2).contains(&own.z)).step_by(7);
        assert!(greatest(dent.map(|point| file.distance_to_surfaces(point))) <= tolerance);
    }
}

#[test]
fn a_scanned_dent_goes_out_as_one_surface_with_its_base() {
    let ((model, id), mut options) = (dented(), StepOptions::default());
    (options.features, options.tolerance) = (vec![id], Some(0.02));
    let step = model.to_step(&options).unwrap();
    let file = written(&step);
    assert_eq!((step.surfaces(), step.solids(), file.all("B_SPLINE_SURFACE_WITH_KNOTS").count()), (2, 0, 2));
    assert!(file.all("EDGE_CURVE").count() <= 4 && file.text.contains("'base beneath Bump 1'"));
    let mut bare = model.clone();
    bare.apply(&Command::Delete(id)).unwrap();
    let (on_shape, on_base) = (faces_out(model.scan(), 0.05), faces_out(&mesh_of(&bare), 0.05));
    file.assert_sound(0.02, |point, normal| on_shape(point, normal) && on_base(point, normal));
    let moved = shape(&model).into_iter().zip(shape(&bare)).filter(|(top, foot)| (top - foot).norm() > 0.1).step_by(9);
    assert!(greatest(moved.flat_map(|(top, foot)| [top, foot]).map(|own| file.distance_to_surfaces(own))) <= 0.02);
}

#[test]
fn a_rough_or_inside_out_mesh_still_gives_a_closed_solid() {
    let smooth = lathe(&Vec::from_iter(arc((0.0, 0.0), 20.0, FRAC_PI_2, -FRAC_PI_2, 16)));
    let rough =
        Vec::from_iter(points(&smooth).iter().map(|own| (own * (1.0 + 0.01 * jitter(own.x, own.y + own.z))).into()));
    let outside = Mesh::from_triangles(&rough, &smooth.triangles()).unwrap();
    let inside =
        Mesh::from_triangles(&rough, &Vec::from_iter(smooth.triangles().into_iter().map(|[a, b, c]| [a, c, b])));
    for (mesh, tolerance) in [(outside, 0.002), (inside.unwrap(), 0.5)] {
        let mut options = StepOptions::default();
        options.tolerance = Some(tolerance);
        let step = Model::new(mesh).to_step(&options).unwrap();
        written(&step).assert_sound(1.2 * step.gap() + 1e-4, |point, normal| point.dot(&normal) > 0.0);
        let faceted = step.faces().iter().filter(|own| own.kind == Facet).map(|own| own.share).sum::<f64>();
        assert!(step.solids() == 1 && (faceted > 0.3) == (tolerance < 0.1), "{:?}", step.faces());
    }
}

#[test]
fn the_command_line_tells_what_it_wrote_in_which_units_and_under_which_names() {
    let folder = Folder::new();
    cuboid(10.0).save(folder.path("block.obj")).unwrap();
    let text = std::fs::read_to_string(folder.path("block.obj")).unwrap();
    std::fs::write(folder.path("block.obj"), format!("o Zoë's');#9=X(\n{text}")).unwrap();
    let report = &folder.json("export block.obj --units cm --convert-to in -o block.stp")["step"];
    assert!(report["solids"] == 1 && report["faces"]["plane"]["count"] == 6 && report["faceted"] == 0.0);
    let file = StepFile::read(&folder.path("block.stp"));
    assert!(file.text.contains(r"MANIFOLD_SOLID_BREP('Zo\X2\00EB\X0\''s'');#9=X(',") && file.text.contains("'INCH'"));
    assert!(file.distance_to_surfaces(Point::new(20.0 / 2.54, 0.0, -1.0)) < 1e-12);
    assert_eq!(folder.run("export block.obj -o block.stp").0, 0);

    let output = folder.output("export scan.obj -o open.step");
    assert!(String::from_utf8(output.stderr).unwrap().contains("written as a surface and not as a solid"));
    std::fs::copy(folder.path("scan.obj"), folder.path("mesh.step")).unwrap();
    let refusals = [
        ("export block.obj -o mesh.step", 1, "it holds a mesh"),
        ("export block.obj --tolerance 1e-9 -o a.step", 1, "at least the mesh's own precision"),
        ("export block.obj --feature 3 -o a.step", 1, "feature 3"),
        ("export block.obj --tolerance 0.1 -o a.stl", 2, "--tolerance is for"),
    ];
    for (line, status, words) in refusals {
        assert!(matches!(folder.run(line), (own, said) if own == status && said.contains(words)), "{line}");
    }
    let mut model = Model::new(cuboid(10.0));
    model.apply(&Command::SetUnits(Units::Metres)).unwrap();
    model.save(folder.path("metres.step")).unwrap();
    assert!(StepFile::read(&folder.path("metres.step")).text.contains("SI_UNIT($,.METRE.)"));
}
