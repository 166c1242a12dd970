//! Selections as people really draw them.

use relievo::{Command, Library, Mesh, Model, Selection, Settings};

use crate::support::meshes::*;

const DENT: [f64; 3] = [20.0, 14.0, -2.0];

#[test]
fn off_centre_tight_or_twice_too_wide() {
    for (at, radius) in [([5.0, 4.0, 0.0], 18.0), ([0.0; 3], 10.6), ([0.0; 3], 28.0), ([-6.0, 5.0, 0.0], 24.0)] {
        let (model, id) = recognised(cylinder(dent), &Selection::ball(at, radius));
        assert_feature(&model, id, "bump", DENT, 0.03);
    }
}

#[test]
fn a_grazed_neighbour_is_neither_used_nor_touched() {
    let neighbour = |s: f64, y: f64| 3.0 * bell((s - 18.0).hypot(y) / 7.0);
    let (mut model, id) = recognised(cylinder(|s, y| dent(s, y) + neighbour(s, y)), &Selection::ball([0.0; 3], 16.0));
    assert_feature(&model, id, "bump", DENT, 0.03);
    model.apply(&Command::Delete(id)).unwrap();
    assert!(
        greatest(
            shape(&model)
                .iter()
                .zip(points(&cylinder(neighbour)))
                .map(|(point, truth)| (point - truth).cross(&Point::y()).norm())
        ) < 0.05
    );
}

#[test]
fn a_selection_may_run_over_an_edge_or_off_the_mesh() {
    let edge = sheet(|x, y| Point::new(x.min(10.0), y, dent(x, y) - (x - 10.0).max(0.0)));
    let rim = sheet(|x, y| Point::new(x - 20.0, y, dent(x - 20.0, y)));
    for mesh in [edge, rim] {
        let (model, id) = recognised(mesh, &Selection::ball([0.0, 0.0, -2.0], 15.0));
        assert_feature(&model, id, "bump", DENT, 0.03);
    }
}

#[test]
fn a_selection_through_the_feature_gets_a_warning() {
    for (at, radius) in [
        ([0.0, 8.0, 0.0], 12.0),
        ([7.0, 0.0, 0.0], 10.5),
        ([0.0, 0.0, -2.0], 6.5),
        ([0.0, 0.0, -2.0], 5.0),
        ([3.0, 3.0, -1.0], 8.0),
    ] {
        let found = Model::new(cylinder(dent)).recognize(
            &Selection::ball(at, radius),
            &Library::built_in(),
            &Settings::default(),
        );
        let said = found.map_or_else(|error| error.to_string(), |found| found.warnings.join(" "));
        assert!(said.contains("cuts through"), "{at:?}: {said}");
    }
}

#[test]
fn the_samples_features_come_back_as_they_were_made() {
    let features = [
        ([0.0, 52.0], [30.0, 37.0], "plateau", [60.0, 48.5, -1.0]),
        ([21.0, 106.0], [12.0, 15.0], "bump", [21.0, 15.3, -2.0]),
        ([0.0, 133.0], [30.0, 11.0], "ridge", [42.0, 8.0, 1.4]),
    ];
    for ([x, z], [across, up], feature_type, size) in features {
        let on_loop = |k: i32| (f64::from(k) * 0.157).sin_cos().into();
        let squared = |[sin, cos]: [f64; 2]| {
            [x + across * cos * cos.abs().powf(-0.3), -22.0, z + up * sin * (sin.abs() + 1e-9).powf(-0.3)]
        };
        let through: Vec<[f64; 3]> = (0..40).map(on_loop).map(squared).collect();
        let (model, id) = recognised(Mesh::sample(), &Selection::drawn([0.0, -500.0, 90.0], &through));
        assert_feature(&model, id, feature_type, size, 0.05);
    }
}
