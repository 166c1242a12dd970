//! Solids among reliefs, and on meshes that are open or inside out.

use std::collections::HashSet;

use super::*;

#[test]
fn a_dent_stands_on_a_boss_and_rises_with_it() {
    let mut model = block();
    let boss = put(&mut model, "boss", &[("diameter", 20.0), ("height", 4.0)], [0.0; 3]);
    let dent = put(&mut model, "bump", &size(8.0, 8.0, -2.0), [2.0, 0.0, 4.0]);
    model.apply(&set(boss, "height", 7.0)).unwrap();
    let alone = volume(&mesh_of(&with(cuboid(10.0), "bump", &size(8.0, 8.0, -2.0), [0.0; 3]).0));
    assert_solid(&model, alone + 700.0 * DISC, 0.2, 0);
    assert!(
        model.feature(dent).unwrap().parent() == Some(boss)
            && (height_at(&mesh_of(&model), 2.0, 0.0) - 5.0).abs() < 0.03
    );
}

#[test]
fn a_slot_goes_through_a_dent_and_a_bump_and_leaves_no_roof() {
    for height in [-1.5, 1.5] {
        let (mut model, relief) = with(cuboid(10.0), "bump", &size(14.0, 14.0, height), [0.0; 3]);
        let slot = put(&mut model, "open slot", &size(8.0, 3.0, -3.0), [12.0, 0.0, 0.0]);
        let mesh = mesh_of(&model);
        assert!(
            (height_at(&mesh, 0.0, 0.0) + 3.0).abs() < 1e-9 && (height_at(&mesh, 0.0, 3.5) - 0.5 * height).abs() < 0.03
        );
        assert!(
            flaws(&model).is_empty() && genus(&mesh) == 0 && model.feature(slot).unwrap().overlapping() == [relief]
        );
    }
}

#[test]
fn on_an_open_scan_the_foot_has_no_gap_and_the_rest_keeps_its_bits() {
    for (name, height) in [("block", 3.0), ("pocket", -3.0)] {
        let (model, _) = with(cylinder(|s, y| 0.03 * jitter(s, y)), name, &size(14.0, 8.0, height), [0.0; 3]);
        let (mesh, bits) = (mesh_of(&model), |point: &Point| point.map(f64::to_bits));
        let kept: HashSet<_> = points(&mesh).iter().map(bits).collect();
        assert!(
            points(model.scan())
                .iter()
                .all(|point| kept.contains(&bits(point)) || point.x.abs() < 7.1 && point.y.abs() < 4.1)
        );
        assert!(faces(&mesh).iter().all(|[a, b, c]| (b - a).cross(&(c - a)).normalize().z > -0.1));
        assert!((height_at(&mesh, 0.0, 0.0) - height).abs() < 0.05 && flaws(&model).is_empty());
        assert_sound(&model);
    }
}

#[test]
fn a_mesh_that_is_inside_out_still_gets_its_boss_outside() {
    let mesh = cuboid(10.0);
    let reversed = Vec::from_iter(mesh.triangles().into_iter().map(|[a, b, c]| [a, c, b]));
    let (model, _) = with(
        Mesh::from_triangles(&Vec::from_iter(mesh.positions()), &reversed).unwrap(),
        "block",
        &size(4.0, 4.0, 2.0),
        [0.0; 3],
    );
    assert_solid(&model, -BLOCK - 32.0, 0.01, 0);
}

#[test]
fn a_solid_takes_texture_coordinates_and_colours_from_the_surface_that_it_stands_on() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tile.obj");
    let corners =
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(u, v)| format!("v {} {} 0 {u} {v} 1\nvt {u} {v}\n", 20 * u, 20 * v));
    std::fs::write(&path, corners.concat() + "usemtl glaze\nf 1/1 2/2 3/3 4/4\n").unwrap();
    let mut model = Model::open(&path).unwrap();
    put(&mut model, "boss", &[("diameter", 6.0), ("height", 2.0)], [8.0, 11.0, 0.0]);
    model.save(&path).unwrap();

    let text = std::fs::read_to_string(&path).unwrap();
    let rows = |keyword: &'static str| text.lines().filter_map(move |line| line.strip_prefix(keyword));
    let numbers = |row: &str| Vec::from_iter(row.split_whitespace().map(|word| word.parse::<f64>().unwrap()));
    let (vertices, uvs) = (Vec::from_iter(rows("v ").map(numbers)), Vec::from_iter(rows("vt ").map(numbers)));
    assert!(vertices.iter().any(|own| own[2] == 2.0) && rows("usemtl ").eq(["glaze"]));
    for corner in rows("f ").flat_map(str::split_whitespace) {
        let indices = Vec::from_iter(corner.split('/').map(|index| index.parse::<usize>().unwrap() - 1));
        let (vertex, uv) = (&vertices[indices[0]], &uvs[indices[1]]);
        let is_as_beneath =
            |k: usize| (uv[k] - vertex[k] / 20.0).abs().max((vertex[3 + k] - vertex[k] / 20.0).abs()) < 1e-5;
        assert!(is_as_beneath(0) && is_as_beneath(1), "{vertex:?} has {uv:?}");
    }
}

#[test]
fn a_pocket_in_a_rough_dome_leaves_no_film_over_it() {
    let dome = sheet(|x, y| Point::new(x, y, 0.05 * jitter(x, y) - (x * x + y * y) / 150.0));
    for k in 0..8 {
        let (model, _) = with(dome.clone(), "pocket", &size(30.0, 20.0, -4.0), [0.3 * f64::from(k), 0.0, 0.0]);
        let is_roof = |own: &[Point; 3]| own.iter().all(|at| at.xy().norm() < 6.0 && at.z > -2.0);
        assert!(flaws(&model).is_empty() && !faces(&mesh_of(&model)).iter().any(is_roof), "{k}");
    }
}
