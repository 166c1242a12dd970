//! The bases on which the thesis's method fails (its Fig. 5.8), and the limits of what a base can bear.

use std::f64::consts::{FRAC_PI_2, PI};

use relievo::{Command, Displacement, FlawKind, Mesh, Model};

use crate::support::meshes::*;
use crate::support::solids::*;

fn rod(radius: f64) -> Mesh {
    sheet(|s, y| Point::new(radius * (s / 10.0).sin(), y, radius * (s / 10.0).cos()))
}

#[test]
fn it_wraps_150_degrees_of_a_cylinder() {
    let facets = extruded(
        &(-60..=60).map(|k| f64::from(k) * 0.05).map(|a| (10.0 * a.sin(), 10.0 * a.cos())).collect::<Vec<_>>(),
    );
    let values = size(10.0 * 150_f64.to_radians(), 14.0, 2.0);
    for (base, name) in [(rod(10.0), "bump"), (rod(10.0), "plateau"), (facets, "plateau")] {
        let (model, id) = with(base, name, &values, [0.0, 0.0, 10.0]);
        assert_sound(&model);
        let unrolled = |p: Point| Some(Point::new(10.0 * p.x.atan2(p.z), p.y, p.x.hypot(p.z) - 10.0));
        let stray = stray(&mesh_of(&model), unrolled, relief_of(name, &values));
        assert!(stray < 0.05 && model.feature(id).unwrap().flaws().is_empty(), "a {name} strays by {stray}");
    }
}

#[test]
fn along_one_direction_it_is_a_projection() {
    let values = size(14.0, 14.0, 3.0);
    let (mut model, id) = with(rod(10.0), "plateau", &values, [0.0, 0.0, 10.0]);
    model.apply(&Command::Displace(id, Displacement::Direction([0.0, 0.0, -2.0]))).unwrap();
    assert_sound(&model);
    let projected = |p: Point| (p.z > 5.0).then(|| Point::new(p.x, p.y, p.z - (100.0 - p.x * p.x).sqrt()));
    assert!(stray(&mesh_of(&model), projected, relief_of("plateau", &values)) < 0.05);
}

#[test]
fn on_a_sphere_its_size_is_measured_along_the_surface() {
    let ball: Vec<(f64, f64)> =
        (0..=48).map(|k| f64::from(k) * PI / 48.0).map(|a| (20.0 * a.sin(), 20.0 * a.cos())).collect();
    let values = size(36.0, 36.0, 3.0);
    let (model, _) = with(lathe(&ball), "crater", &values, [20.0, 0.0, 0.0]);
    assert_sound(&model);
    let unrolled = |p: Point| (p.x > 0.0).then(|| Point::new(20.0 * p.yz().norm().atan2(p.x), 0.0, p.norm() - 20.0));
    // The sphere's own facets lie up to 0.054 inside it.
    let worst = greatest(shape(&model).into_iter().filter_map(unrolled).map(|p| p.z));
    assert!((worst - 3.0).abs() < 0.06);
    let flat = |p: Point| unrolled(p).map(|flat| (p.yz().try_normalize(0.0).unwrap_or_default() * flat.x).push(flat.z));
    let stray = stray(&mesh_of(&model), flat, relief_of("crater", &values));
    assert!(stray < 0.12, "{stray}");
}

#[test]
fn it_runs_over_a_rounded_edge() {
    let (radius, values) = (5.0, size(24.0, 12.0, 1.5));
    let (mut model, id) = with(rounded_edge(radius), "plateau", &values, [5.0, 0.0, 0.0]);
    model.apply(&set(id, "rotation", 90.0)).unwrap();
    assert_sound(&model);
    let unrolled = |p: Point| {
        let (x, z) = (p.x, p.z + radius);
        let (along, height) = match () {
            () if x < 0.0 => (x, z - radius),
            () if z < 0.0 => (radius * FRAC_PI_2 - z, x - radius),
            () => (radius * x.atan2(z), x.hypot(z) - radius),
        };
        Some(Point::new(along - 0.5 * radius * FRAC_PI_2, p.y, height))
    };
    let stray = stray(&mesh_of(&model), unrolled, relief_of("plateau", &values));
    assert!(stray < 0.04, "{stray}");

    assert_eq!(model.feature(id).unwrap().flaws(), []);
    model.apply(&set(id, "height", -8.0)).unwrap();
    let flaw = model.feature(id).unwrap().flaws()[0];
    assert!(flaw.kind == FlawKind::Folds && (flaw.from_height.unwrap() / -radius - 1.0).abs() < 0.1, "{flaw:?}");
}

#[test]
fn under_an_overhang_it_leaves_the_roof_alone_and_may_not_reach_it() {
    let base = extruded(&[(-30.0, 0.0), (20.0, 0.0), (20.0, 4.0), (-10.0, 4.0), (-10.0, 6.0), (30.0, 6.0)]);
    let values = size(16.0, 16.0, 3.0);
    let (mut model, id) = with(base.clone(), "bump", &values, [5.0, 0.0, 0.5]);
    assert_sound(&model);
    assert!(faces(&base)[2..].iter().all(|face| faces(&mesh_of(&model)).contains(face)));
    let floor = |p: Point| (p.z < 3.5).then(|| p - Point::x() * 5.0);
    assert!(
        stray(&mesh_of(&model), floor, relief_of("bump", &values)) < 0.03
            && model.feature(id).unwrap().flaws().is_empty()
    );

    model.apply(&set(id, "height", 5.0)).unwrap();
    let flaw = model.feature(id).unwrap().flaws()[0];
    assert!(flaw.kind == FlawKind::BreaksThrough && (flaw.from_height.unwrap() - 4.0).abs() < 0.02, "{flaw:?}");
}

#[test]
fn partly_off_the_rim_it_is_cut_off_there() {
    let values = size(16.0, 12.0, 2.0);
    for base in [extruded(&[(-30.0, 0.0), (30.0, 0.0)]), sheet(|x, y| Point::new(x, y, 0.0))] {
        let (model, _) = with(base, "plateau", &values, [27.0, 1.0, 0.0]);
        let mesh = mesh_of(&model);
        assert!(folds(&mesh) == 0 && greatest(points(&mesh).iter().map(|p| p.x)) < 30.2);
        assert!(stray(&mesh, on_top([27.0, 1.0]), relief_of("plateau", &values)) < 0.02);
        // The rim climbs the feature and comes down again, which is all that it gains in length.
        assert!((1.0..4.0).contains(&(open_length(&mesh) - open_length(model.scan()))));
    }
}

#[test]
fn over_a_sharp_edge_the_side_stretches_to_meet_it() {
    for (name, height) in [("bump", 3.0), ("bump", -4.0), ("plateau", -3.0), ("crater", -3.0)] {
        for x in [-9.0, 0.0, 7.0] {
            let (model, id) = with(cuboid(20.0), name, &size(16.0, 16.0, height), [x, -17.0, 0.0]);
            assert_sound(&model);
            assert!(shape(&model).iter().all(|p| p.y >= -20.0 - 1e-9) && model.feature(id).unwrap().flaws().is_empty());
        }
    }
}

#[test]
fn a_copy_on_a_knurl_follows_the_overall_shape() {
    let zigzag = |t: f64| 4.0 * (t - t.round()).abs() - 1.0;
    let knurl = |s: f64, y: f64| 0.3 * (zigzag((s + y) / 4.5) + zigzag((s - y) / 4.5));
    let (source, dent_id) = dented();
    let mut model = Model::new(cylinder(knurl));
    let id = model.apply(&placing(&model, source.feature(dent_id).unwrap().stamp(), [0.4, 0.7, 0.0], None)).unwrap();
    model.apply(&Command::Instantiate(id, relievo::Instantiation::Corresponding)).unwrap();
    assert_sound(&model);
    let at = model.feature(id).unwrap().at();
    for (was, now) in points(model.scan()).into_iter().zip(shape(&model)) {
        let outwards = Point::new(was.x, 0.0, was.z + RADIUS).normalize();
        let expected = outwards * dent(RADIUS * was.x.atan2(was.z + RADIUS) - at[0], was.y - at[1]);
        assert!((now - was - expected).norm() < 0.06, "{was:?} moved by {:?}, not {expected:?}", now - was);
    }
    model.apply(&Command::Instantiate(id, relievo::Instantiation::Automatic)).unwrap();
    assert_sound(&model);
}

#[test]
fn a_dent_may_be_as_deep_as_the_wall_beneath_it() {
    let (mut model, id) = with(cuboid(5.0), "bump", &size(16.0, 16.0, -4.9), [0.0; 3]);
    let breach =
        |model: &Model| model.feature(id).unwrap().flaws().first().map(|flaw| (flaw.kind, flaw.from_height.unwrap()));
    assert_eq!(breach(&model), None);
    model.apply(&set(id, "height", -5.5)).unwrap();
    assert!(breach(&model).is_some_and(|(kind, from)| kind == FlawKind::BreaksThrough && (from + 5.0).abs() < 0.01));

    // The other side's features count.
    let opposite = place(&mut model, "plateau", &size(26.0, 26.0, 1.0), [4.0, 0.0, -5.0]);
    assert_eq!(breach(&model), None);
    model.apply(&set(opposite, "height", -2.0)).unwrap();
    assert!(breach(&model).is_some_and(|(_, from)| (from + 3.0).abs() < 0.02));
}

#[test]
fn a_hole_beneath_it_does_not_lead_it_round_to_the_far_side() {
    let washer = lathe(&stepped(&[(0.0, -6.0), (2.0, -6.0), (2.0, 0.0), (30.0, 0.0), (30.0, -8.0), (0.0, -8.0)], 0.7));
    let values = size(30.0, 30.0, 2.0);
    let (model, id) = with(washer, "plateau", &values, [4.0, 0.0, 0.0]);
    assert_sound(&model);
    let top = |p: Point| (p.z > -0.01 && p.xy().norm() > 2.5).then(|| p - Point::x() * 4.0);
    assert!(
        stray(&mesh_of(&model), top, relief_of("plateau", &values)) < 0.1
            && model.feature(id).unwrap().flaws().is_empty()
    );
}

#[test]
fn one_larger_than_the_model_lifts_only_its_own_face() {
    let (model, _) = with(cuboid(10.0), "plateau", &size(400.0, 400.0, 5.0), [0.0; 3]);
    assert!(
        shape(&model).iter().all(|p| p.z == -10.0 || (p.z - 5.0).abs() < 1e-6)
            && (height_at(&mesh_of(&model), 3.0, 4.0) - 5.0).abs() < 1e-6
    );
}
