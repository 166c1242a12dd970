//! Getting a feature into a mesh.

use std::f64::consts::TAU;

use proptest::prelude::*;
use relievo::{Command, Instantiation, Library, Mesh, Model};

use crate::support::meshes::*;
use crate::support::solids::*;

#[test]
fn every_type_is_within_tolerance_on_twelve_triangles() {
    for feature_type in
        Library::built_in().types().filter(|kind| kind.family() == relievo::Family::Deform && kind.follows().is_none())
    {
        for (height, tolerance) in [(3.0, 0.01), (-1.0, 0.002)] {
            let values = size(24.0, 17.0, height);
            let (mut model, id) = with(cuboid(10.0), feature_type.name(), &values, [2.0, -1.0, 0.0]);
            model.apply(&set(id, "tolerance", tolerance)).unwrap();
            assert!(model.feature(id).unwrap().is_embedded());
            assert_sound(&model);
            let stray = stray(&mesh_of(&model), on_top([2.0, -1.0]), relief_of(feature_type.name(), &values));
            assert!(stray < tolerance * f64::abs(height), "a {} strays by {stray}", feature_type.name());
        }
    }
}

#[test]
fn long_thin_triangles_take_a_smooth_bump_and_the_rest_is_untouched() {
    let strips = extruded(&(0..=80).map(|k| (0.5 * f64::from(k) - 20.0, 0.0)).collect::<Vec<_>>());
    let values = size(14.0, 10.0, 2.0);
    let (model, _) = with(strips.clone(), "bump", &values, [0.1, 3.0, 0.0]);
    assert_sound(&model);
    let mesh = mesh_of(&model);
    assert!(stray(&mesh, on_top([0.1, 3.0]), relief_of("bump", &values)) < 0.02);
    assert_eq!(points(&mesh)[..162], points(&strips));
    let is_beside = |triangle: &[u32; 3]| triangle.iter().all(|&vertex| points(&strips)[vertex as usize].x.abs() > 7.2);
    let kept = mesh.triangles();
    assert!(strips.triangles().iter().filter(|triangle| is_beside(triangle)).all(|triangle| kept.contains(triangle)));
}

#[test]
fn a_fine_mesh_keeps_its_triangles_unless_told_otherwise() {
    let (flat, values) = (sheet(|x, y| Point::new(x, y, 0.0)), size(40.0, 30.0, 3.0));
    let (mut model, id) = with(flat.clone(), "bump", &values, [0.0; 3]);
    assert_eq!(mesh_of(&model).triangles(), flat.triangles());
    let places: Vec<[f64; 2]> = points(&flat).iter().map(|point| [point.x, point.y]).collect();
    let exact = relief_of("bump", &values)(&places);
    assert!(greatest(shape(&model).iter().zip(&exact).map(|(point, z)| (point.z - z).abs())) < 0.003);

    model.apply(&Command::Instantiate(id, Instantiation::Embedded)).unwrap();
    assert_sound(&model);
    assert!(model.feature(id).unwrap().is_embedded() && mesh_of(&model).triangles() != flat.triangles());
    assert!(stray(&mesh_of(&model), Some, relief_of("bump", &values)) < 0.03);
    let now = shape(&model);
    assert!(
        points(&flat).iter().filter(|p| (p.x / 20.0).hypot(p.y / 15.0) > 1.001).all(|outside| now.contains(outside))
    );

    let (mut coarse, id) = with(cuboid(10.0), "bump", &size(10.0, 10.0, 2.0), [0.0; 3]);
    coarse.apply(&Command::Instantiate(id, Instantiation::Corresponding)).unwrap();
    assert!(mesh_of(&coarse) == cuboid(10.0));
}

/// Two quads with a texture seam and a change of material between them, and colours that vary linearly.
const PANELS: &str =
    "v -10 -10 0 0 0 1\nv 0 -10 0 0.5 0 1\nv 10 -10 0 1 0 1\nv -10 10 0 0 1 1\nv 0 10 0 0.5 1 1\nv 10 10 0 1 1 1
v 10 30 0 1 1 1\nv 0 30 0 1 1 1\nvt 0 0\nvt 0.25 0\nvt 0.25 1\nvt 0 1\nvt 0.75 0\nvt 1 0\nvt 1 1\nvt 0.75 1\nvn 0 0 1
usemtl left\nf 1/1/1 2/2/1 5/3/1 4/4/1\nusemtl right\nf 2/5/1 3/6/1 6/7/1 5/8/1\nusemtl far\nf 5 6 7 8\n";

#[test]
fn new_vertices_get_texture_coordinates_colours_normals_and_materials() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("panels.obj");
    std::fs::write(&path, PANELS).unwrap();
    let mut model = Model::open(&path).unwrap();
    place(&mut model, "bump", &size(12.0, 12.0, 2.0), [1.0, 0.0, 0.0]);
    model.save(&path).unwrap();

    let text = std::fs::read_to_string(&path).unwrap();
    let rows = |keyword: &str| -> Vec<Vec<f64>> {
        let lines = text.lines().filter_map(|line| line.strip_prefix(keyword));
        lines.map(|line| line.split_whitespace().map(|word| word.parse().unwrap()).collect()).collect()
    };
    let (vertices, uvs, normals) = (rows("v "), rows("vt "), rows("vn "));
    assert!(vertices.len() > 300 && uvs.len() < vertices.len() + 100 && text.contains("usemtl far\nf 5 6 7 8\n"));
    let mut material = "";
    for line in text.lines() {
        material = line.strip_prefix("usemtl ").unwrap_or(material);
        for corner in line.strip_prefix("f ").filter(|_| material != "far").into_iter().flat_map(str::split_whitespace)
        {
            let indices: Vec<usize> = corner.split('/').map(|index| index.parse::<usize>().unwrap() - 1).collect();
            let (v, uv, normal) = (&vertices[indices[0]], &uvs[indices[1]], &normals[indices[2]]);
            let (side, u_at_seam) = if material == "left" { (-1.0, 0.25) } else { (1.0, 0.75) };
            assert!(v[0] * side > -1e-9, "{line} is on the wrong side");
            assert!((uv[0] - u_at_seam - v[0] / 40.0).abs() < 1e-6 && (uv[1] - 0.5 - v[1] / 20.0).abs() < 1e-6);
            assert!((v[3] - 0.5 - v[0] / 20.0).abs() < 1e-5 && (v[4] - 0.5 - v[1] / 20.0).abs() < 1e-5);
            let (outwards, is_flank) = (normal[0] * (v[0] - 1.0) + normal[1] * v[1], (0.5..1.5).contains(&v[2]));
            assert!(!is_flank || outwards > 0.5, "the normal {normal:?} at {v:?}");
        }
    }
}

#[test]
fn units_and_distance_from_the_origin_do_not_matter() {
    let volume = |scale: f64, offset: f64| {
        let corners: Vec<[f64; 3]> = cuboid(10.0).positions().map(|p| p.map(|c| c * scale + offset)).collect();
        let moved = Mesh::from_triangles(&corners, &cuboid(10.0).triangles()).unwrap();
        let (model, _) = with(moved, "crater", &size(20.0 * scale, 15.0 * scale, 2.0 * scale), [offset; 3]);
        assert_sound(&model);
        let local = faces(&mesh_of(&model)).into_iter().map(|face| face.map(|p| p.add_scalar(-offset) / scale));
        local.map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum::<f64>() - 16_000.0
    };
    let usual = volume(1.0, 0.0);
    assert!(
        usual > 100.0 && [volume(1e-3, 0.0), volume(1.0, 2.5e6)].iter().all(|other| (other / usual - 1.0).abs() < 1e-3)
    );
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn any_features_anywhere_leave_a_closed_mesh_closed(
        base in 0..3_usize,
        features in prop::collection::vec((0..10_usize, 0.0..TAU, -9.0..9.0, 5.0..16.0, -0.6..1.5, 0.0..180.0), 1..4),
    ) {
        let ball: Vec<(f64, f64)> = (0..=24).map(|k| f64::from(k) * TAU / 48.0).map(|a| (20.0 * a.sin(), 20.0 * a.cos())).collect();
        let rod = [(0.0, 30.0), (20.0, 30.0), (20.0, -30.0), (0.0, -30.0)];
        let mut model = Model::new([cuboid(20.0), lathe(&ball), lathe(&rod)][base].clone());
        for (which, angle, z, length, height, turn) in features {
            let name = Library::built_in().types().nth(which).unwrap().name().to_string();
            let values = [("length", length), ("width", 0.7 * length), ("height", height), ("rotation", turn)];
            place(&mut model, &name, &values, [25.0 * angle.cos(), 25.0 * angle.sin(), z - 10.0]);
        }
        prop_assert_eq!(open_length(&mesh_of(&model)), 0.0);
        prop_assert!(folds(&mesh_of(&model)) == 0 || model.features().any(|feature| !feature.flaws().is_empty()));
    }
}
