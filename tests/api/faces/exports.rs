//! The same part as different programs write it.

use nalgebra::{Rotation3, Vector3};

use super::*;

fn rewritten(mesh: &Mesh, place: impl Fn(Point) -> Point, triangles: Vec<[u32; 3]>) -> Mesh {
    Mesh::from_triangles(&Vec::from_iter(points(mesh).into_iter().map(|own| place(own).into())), &triangles).unwrap()
}

#[test]
fn pose_units_and_rounding_do_not_matter() {
    let (part, turn) = (Mesh::sample_enclosure(), Rotation3::from_scaled_axis(Vector3::new(0.4, -1.1, 0.7)));
    type Rounding = fn(f64) -> f64;
    let roundings: [(f64, Rounding); 4] = [
        (1.0, |own| f64::from(own as f32)),
        (1e-3, |own| f64::from(own as f32)),
        (1.0, |own| format!("{own:.5e}").parse().unwrap()),
        (1.0, |own| (own * 1e3).round() / 1e3),
    ];
    for (scale, rounded) in roundings {
        let posed = |point: Point| (turn * point + Point::new(70.0, -20.0, 130.0)) * scale;
        let mut model = Model::new(rewritten(&part, |own| posed(own).map(rounded), part.triangles()));
        let id = click(&mut model, posed(INSERT.into()).into());
        let size =
            ["diameter", "height", "distance"].map(|name| model.feature(id).unwrap().value(name).unwrap() / scale);
        assert!((Point::from(size) - Point::new(4.2, -6.0, 0.3)).amax() < 2e-3, "{size:?}");
        model.apply(&set(id, "height", -5.0 * scale)).unwrap();
        // Rounding turns some of the part's own slivers over.
        assert!(folds(&mesh_of(&model)) <= folds(model.scan()) && open_length(&mesh_of(&model)) == 0.0);
        assert!(
            ((volume(&mesh_of(&model)) - volume(model.scan())) / scale.powi(3) / (DISC * 2.1 * 2.1) - 1.0).abs() < 2e-3
        );
    }
}

#[test]
fn a_part_that_is_inside_out_is_read_as_what_it_is() {
    let part = Mesh::sample_enclosure();
    let inverted =
        Model::new(rewritten(&part, |own| own, part.triangles().into_iter().map(|[a, b, c]| [a, c, b]).collect()));
    assert_delete(&inverted, LAMP, -2.4 * DISC * 1.6 * 1.6);
}

#[test]
fn t_junctions_and_the_needles_that_fill_them_are_no_obstacle() {
    let part = exported(&[("pocket", &size(8.0, 6.0, -3.0), [0.0; 3])]).scan().clone();
    for has_needles in [false, true] {
        let (mut positions, mut triangles) = (points(&part), Vec::new());
        for [a, b, c] in part.triangles() {
            let is_on_floor = [a, b, c].iter().all(|&own| (positions[own as usize].z + 3.0).abs() < 1e-3);
            let middle = positions.len() as u32;
            positions.extend(is_on_floor.then(|| 0.5 * (positions[a as usize] + positions[b as usize])));
            triangles.extend(if is_on_floor { vec![[a, middle, c], [middle, b, c]] } else { vec![[a, b, c]] });
            triangles.extend((is_on_floor && has_needles).then_some([a, b, middle]));
        }
        let mut model = Model::new(
            Mesh::from_triangles(&Vec::from_iter(positions.iter().map(|&own| own.into())), &triangles).unwrap(),
        );
        let id = click(&mut model, [4.0, 0.0, -1.0]);
        model.apply_all(&[set(id, "height", -5.0), set(id, "length", 10.0)]).unwrap();
        assert!((volume(&mesh_of(&model)) - 15_700.0).abs() < 1e-2);
        model.apply(&Command::Delete(id)).unwrap();
        assert!((volume(&mesh_of(&model)) - 16_000.0).abs() < 1e-6 && open_length(&mesh_of(&model)) == 0.0);
    }
}

#[test]
fn a_second_body_that_overlaps_the_first_stays_as_it_is() {
    let part = exported(&[("pocket", &size(8.0, 6.0, -3.0), [0.0; 3])]).scan().clone();
    let (count, other) = (part.positions().len() as u32, cuboid(10.0));
    let positions =
        points(&part).into_iter().chain(points(&other).into_iter().map(|own| own * 0.1 + Point::new(5.0, 0.3, 0.4)));
    let triangles =
        part.triangles().into_iter().chain(other.triangles().into_iter().map(|own| own.map(|vertex| vertex + count)));
    let mut model = Model::new(
        Mesh::from_triangles(&Vec::from_iter(positions.map(Into::into)), &Vec::from_iter(triangles)).unwrap(),
    );
    let id = click(&mut model, [-2.0, 0.0, -3.0]);
    assert_gain(&model, &[set(id, "height", -4.0)], -48.0);
    assert_gain(&model, &[Command::Delete(id)], 144.0);
}

#[test]
fn a_coarse_circle_has_a_diameter_and_a_hexagon_has_flats() {
    for sides in [5, 6, 7, 8, 9, 12] {
        let corner = |k: u32| (f64::from(k) * std::f64::consts::TAU / f64::from(sides)).sin_cos();
        let outline = relievo::Curve::polyline(
            &Vec::from_iter((0..sides).map(corner).map(|(y, x)| [2.0 * x, 2.0 * y, 0.0])),
            true,
        );
        let mut model = Model::new(cuboid(10.0));
        model.apply(&model.sketch(&kind("extrusion"), &[outline], &[("height", -12.0)]).unwrap()).unwrap();
        let (part, taken) = (Model::new(mesh_of(&model)), 16_000.0 - volume(&mesh_of(&model)));
        let (name, size) = if sides == 6 { ("across_flats", 12_f64.sqrt()) } else { ("diameter", 4.0) };
        assert_edit(&part, [1.9, 0.05, -5.0], name, 1.5 * size, -1.25 * taken);
    }
}
