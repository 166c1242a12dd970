//! Meshes as they really are, in any units and anywhere.

use relievo::{Command, Condition, Mesh, Model, Selection};

use crate::support::meshes::*;
use crate::support::solids::*;

type Parts = (Vec<[f64; 3]>, Vec<[u32; 3]>);

fn changed(mesh: &Mesh, change: impl FnOnce(&mut Parts)) -> Mesh {
    let mut parts = (mesh.positions().collect(), mesh.triangles());
    change(&mut parts);
    Mesh::from_triangles(&parts.0, &parts.1).unwrap()
}

fn reversed([a, b, c]: [u32; 3]) -> [u32; 3] {
    [a, c, b]
}

/// A triangle on the dent's slope, and one on its floor.
const SLOPE: usize = 2 * (80 * 44 + 43);
const FLOOR: usize = 2 * (80 * 40 + 40);

/// The dent is found, moved with triangles of its own, and deleted.
#[track_caller]
fn assert_workable(mesh: Mesh, height: f64) -> Condition {
    let (mut model, id) = recognised(mesh.clone(), &Selection::ball([0.5, 1.0, -2.0], 15.0));
    assert_feature(&model, id, "bump", [20.0, 14.0, height], 0.03);
    assert!(mesh_of(&model) == mesh);
    let on_sheet = |model: &Model| shape(model).into_iter().filter(|point| above_cylinder(point).abs() < 4.0);
    let moves = [
        Command::Move(id, model.locate([3.0, 2.0, 0.0], None).unwrap()),
        Command::Instantiate(id, relievo::Instantiation::Embedded),
    ];
    model.apply_all(&moves).unwrap();
    let off = |p: Point| (above_cylinder(&p) - dent(RADIUS * p.x.atan2(p.z + RADIUS) - 3.0, p.y - 2.0)).abs();
    let (flaws, error) = (model.feature(id).unwrap().flaws(), greatest(on_sheet(&model).map(off)));
    assert!(flaws.is_empty() && error < 0.08, "{flaws:?}, off by {error}");
    model.apply(&Command::Delete(id)).unwrap();
    assert!(greatest(on_sheet(&model).map(|point| above_cylinder(&point).abs())) < 0.02);
    model.condition()
}

#[test]
fn unwelded_triangles() {
    let soup = changed(&cylinder(dent), |(points, triangles)| {
        *points = triangles.concat().into_iter().map(|vertex| points[vertex as usize]).collect();
        *triangles = (0..triangles.len() as u32).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
    });
    let condition = assert_workable(soup, -2.0);
    assert_eq!((condition.welded_vertices, condition.bodies, condition.borders), (3 * 12_800 - 6561, 1, 1));
}

#[test]
fn duplicate_and_empty_triangles() {
    let doubled = changed(&cylinder(dent), |(_, triangles)| {
        let (some, [a, b, _]) = (triangles.clone(), triangles[SLOPE]);
        triangles.extend(
            some.iter()
                .step_by(50)
                .chain(&some[FLOOR..FLOOR + 6])
                .enumerate()
                .map(|(k, &own)| if k % 2 == 0 { own } else { reversed(own) }),
        );
        triangles.extend([[a, a, b], [b, b, b]]);
    });
    let condition = assert_workable(doubled, -2.0);
    assert_eq!((condition.duplicate_triangles, condition.empty_triangles, condition.crowded_edges), (262, 2, 0));
}

#[test]
fn every_triangle_from_both_sides() {
    let both = changed(&cylinder(dent), |(_, triangles)| triangles.extend(triangles.clone().into_iter().map(reversed)));
    assert_eq!(assert_workable(both, -2.0).duplicate_triangles, 12_800);
}

#[test]
fn three_triangles_on_one_edge() {
    let finned = changed(&cylinder(dent), |(points, triangles)| {
        points.push([0.0, 0.0, 9.0]);
        triangles.insert(0, [triangles[SLOPE][0], triangles[SLOPE][1], 6561]);
    });
    let (mut model, id) = recognised(finned, &Selection::ball([0.5, 1.0, -2.0], 15.0));
    assert_feature(&model, id, "bump", [20.0, 14.0, -2.0], 0.03);
    model.apply(&Command::Delete(id)).unwrap();
    assert!(shape(&model)[..6561].iter().all(|point| above_cylinder(point).abs() < 0.02));
    assert_eq!((model.condition().crowded_edges, mesh_of(&model).triangles().len()), (1, 12_801));
}

#[test]
fn mixed_and_inverted_winding() {
    let turned = |every: usize| {
        changed(&cylinder(dent), |(_, all)| all.iter_mut().step_by(every).for_each(|own| *own = reversed(*own)))
    };
    assert_eq!(assert_workable(turned(4), -2.0).flipped_triangles, 3200);
    assert_eq!(assert_workable(turned(1), 2.0).flipped_triangles, 0);
}

#[test]
fn several_bodies_and_scanner_holes() {
    let holed = changed(&cylinder(dent), |(points, triangles)| {
        [FLOOR + 700, SLOPE, FLOOR].into_iter().for_each(|first| _ = triangles.drain(first..first + 3));
        points.extend(cuboid(5.0).positions().map(|[x, y, z]| [x, y, z - 25.0]));
        triangles.extend(cuboid(5.0).triangles().into_iter().map(|own| own.map(|vertex| vertex + 6561)));
    });
    let condition = assert_workable(holed, -2.0);
    assert_eq!((condition.bodies, condition.borders), (2, 4));
}

#[test]
fn a_solid_that_is_inside_out_is_drilled_and_its_hole_found_again() {
    let inverted = changed(&cuboid(6.0), |(_, all)| all.iter_mut().for_each(|own| *own = reversed(*own)));
    let (drilled, id) = with(
        inverted,
        "hole",
        &[("diameter", 8.0), ("counterbore", 12.0), ("counterbore_depth", 2.0)],
        [3.0, 1.0, 0.0],
    );
    assert!(
        drilled.condition().inside_out && (drilled.feature(id).unwrap().value("height").unwrap() + 6.0).abs() < 1e-6
    );
    assert_sound(&drilled);
    let (mut model, id) = recognised(mesh_of(&drilled), &Selection::ball([3.0, 1.0, 0.0], 8.0));
    model.apply(&set(id, "diameter", 5.0)).unwrap();
    let volume = |model: &Model| -crate::modelling::sweeping::volume(model);
    assert!((volume(&model) - 9600.0 + std::f64::consts::PI * (72.0 + 25.0)).abs() < 2.0, "{}", volume(&model));
    model.apply(&Command::Delete(id)).unwrap();
    assert!(model.is_closed() && (volume(&model) - 9600.0).abs() < 0.1);
}

#[test]
fn metres_inches_and_far_from_the_origin_give_the_same_feature() {
    let size_in = |scale: f64, offset: f64| {
        let moved = |point: [f64; 3]| point.map(|coordinate| coordinate * scale + offset);
        let noisy = cylinder(|s, y| dent(s, y) + 0.02 * jitter(s, y));
        let scan = changed(&noisy, |(points, _)| points.iter_mut().for_each(|point| *point = moved(*point)));
        let (model, id) = recognised(scan, &Selection::ball(moved([0.5, 1.0, -2.0]), 15.0 * scale));
        (
            Point::from(["length", "width", "height"].map(|name| model.feature(id).unwrap().value(name).unwrap()))
                / scale,
            model.units().symbol(),
        )
    };
    let (usual, _) = size_in(1.0, 0.0);
    for (scale, offset, units) in [(1e-3, 0.0, "m"), (1.0 / 25.4, 0.0, "in"), (1.0, 2.5e6, "mm"), (1e-3, 2.5e6, "m")] {
        let (size, guess) = size_in(scale, offset);
        assert!((size - usual).component_div(&usual).amax() < 2e-3 && guess == units, "{size} in {guess}");
    }
}

#[test]
fn an_overhang_on_the_wall_of_a_hole_is_part_of_the_hole() {
    let corners = [(0.0, -10.0), (5.0, -10.0), (5.2, 0.0), (16.0, 0.0), (16.0, -14.0), (0.0, -14.0)];
    let pitted = changed(&lathe(&stepped(&corners, 0.4)), |(points, _)| {
        let on_wall =
            points.iter_mut().filter(|point| (4.9..5.3).contains(&point[0].hypot(point[1])) && point[0] > 0.0);
        on_wall.for_each(|point| point[0] += 1.2 * bell(point[1].hypot(point[2] + 5.0) / 2.5));
    });
    let angles = (0..24).map(|k| f64::from(k) * std::f64::consts::TAU / 24.0);
    let lasso: Vec<[f64; 3]> = angles.map(|angle| [9.0 * angle.cos(), 9.0 * angle.sin(), 0.0]).collect();
    let (model, id) = recognised(pitted, &Selection::lasso(&lasso));
    assert_feature(&model, id, "plateau", [10.4, 10.4, -10.0], 0.03);
}
