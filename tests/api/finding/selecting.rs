//! Selections that are painted, combined, grown or proposed.

use relievo::{Error, Library, Mesh, Model, Recognition, Selection, Settings};

use crate::support::meshes::*;
use crate::support::solids::*;

fn rim_of(selection: &Selection) -> Vec<Point> {
    let model = Model::new(sheet(|x, y| Point::new(x, y, 0.0)));
    let recognition = Recognition::new(&model, selection, &Library::built_in(), &Settings::default()).unwrap();
    recognition.rim().into_iter().map(Point::from).collect()
}

/// `outside` is the distance from the border that is expected.
#[track_caller]
fn assert_border(selection: Selection, outside: impl Fn(Point) -> f64, tolerance: f64) {
    let worst = greatest(rim_of(&selection).into_iter().map(|point| outside(point).abs()));
    assert!(worst < tolerance, "off by {worst}");
}

#[test]
fn borders_lie_where_geometry_puts_them() {
    let disc = |x: f64, radius: f64| Selection::ball([x, 0.0, 0.0], radius);
    let from = |x: f64, point: Point| (point.x - x).hypot(point.y);
    assert_border(disc(0.0, 8.0).grown(3.0), |p| from(0.0, p) - 11.0, 0.05);
    assert_border(disc(0.0, 8.0).grown(-3.0), |p| from(0.0, p) - 5.0, 0.05);
    assert_border(disc(0.0, 8.0).grown(0.2).grown(0.2), |p| from(0.0, p) - 8.4, 0.05);
    assert_border(disc(-4.0, 7.0).with(disc(4.0, 7.0)), |p| from(-4.0, p).min(from(4.0, p)) - 7.0, 0.3);
    assert_border(disc(0.0, 9.0).without(disc(9.0, 5.0)), |p| (from(0.0, p) - 9.0).max(5.0 - from(9.0, p)), 0.4);
    let stroke = Selection::painted(&[[-6.0, 0.0, 0.0], [6.0, 0.0, 0.0]], 4.0);
    assert_border(stroke, |p| from(p.x.clamp(-6.0, 6.0), p) - 4.0, 0.05);
    assert_border(disc(15.0, 2.0).with(disc(-5.0, 8.0)).without(disc(-5.0, 2.0)), |p| from(-5.0, p) - 8.0, 0.05);
}

#[test]
fn a_ring_that_is_painted_round_a_dent_selects_it() {
    let on_ring = |k: u32| f64::from(k) * std::f64::consts::TAU / 20.0;
    let ring: Vec<[f64; 3]> = (0..=20).map(on_ring).map(|a| [13.0 * a.cos(), 11.0 * a.sin(), -1.0]).collect();
    let (model, id) = recognised(cylinder(dent), &Selection::painted(&ring, 2.5));
    assert_feature(&model, id, "bump", [20.0, 14.0, -2.0], 0.03);
}

#[test]
fn one_point_on_a_feature_proposes_its_region() {
    let picked = |mesh: Mesh, at: [f64; 3]| {
        let selection = Model::new(mesh.clone()).select_at(at, &Library::built_in())?;
        Ok::<_, Error>(recognised(mesh, &selection))
    };
    let (model, id) = picked(Mesh::sample(), [2.0, -22.0, 109.0]).unwrap();
    assert_feature(&model, id, "bump", [21.0, 15.0, -2.0], 0.05);
    assert!(matches!(picked(Mesh::sample(), [0.0, 24.0, 60.0]), Err(Error::NothingFound(_))));

    let (drilled, _) = with(cuboid(6.0), "hole", &[("diameter", 8.0)], [3.0, 1.0, 0.0]);
    let (model, id) = picked(mesh_of(&drilled), [7.0, 1.0, -1.0]).unwrap();
    assert!((model.feature(id).unwrap().value("diameter").unwrap() - 8.0).abs() < 0.05);
}
