//! Openings and tunnels: placed, recognised, changed and deleted.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use relievo::{Command, Detail, Error, FeatureId, FlawKind, Library, Mesh, Model, Selection, Settings};

use crate::support::meshes::*;
use crate::support::sheets::*;
use crate::support::solids::*;

const BOX: f64 = 40.0 * 40.0 * 10.0;

/// A closed `profile` of (radius, z) turned about the z-axis, with each vertex then put where `warp` says.
fn washer(profile: &[(f64, f64)], warp: impl Fn(Point) -> Point) -> Mesh {
    const SIDES: u32 = 60;
    let count = profile.len() as u32 * SIDES;
    let point = |k: u32| {
        let ((radius, z), angle) =
            (profile[(k / SIDES) as usize], (f64::from(k % SIDES) + 0.5) * TAU / f64::from(SIDES));
        warp(Point::new(radius * angle.cos(), radius * angle.sin(), z)).into()
    };
    let (next, below) = (|a: u32| a / SIDES * SIDES + (a + 1) % SIDES, |a: u32| (a + SIDES) % count);
    let triangles = (0..count).flat_map(|a| [[a, below(a), below(next(a))], [a, below(next(a)), next(a)]]);
    Mesh::from_triangles(&(0..count).map(point).collect::<Vec<_>>(), &triangles.collect::<Vec<_>>()).unwrap()
}

/// Ten thick, with a hole 6 across that is counterbored to 10 for a depth of 3, and countersunk to 8 at its far end.
fn counterbored() -> Mesh {
    washer(&[(5.0, 0.0), (20.0, 0.0), (20.0, -10.0), (4.0, -10.0), (3.0, -9.0), (3.0, -3.0), (5.0, -3.0)], |point| {
        point
    })
}

fn plain(warp: impl Fn(Point) -> Point) -> Mesh {
    washer(&[(3.0, 0.0), (20.0, 0.0), (20.0, -10.0), (3.0, -10.0)], warp)
}

fn volume(mesh: &Mesh) -> f64 {
    let origin = points(mesh)[0];
    faces(mesh).iter().map(|[a, b, c]| (a - origin).dot(&(b - origin).cross(&(c - origin))) / 6.0).sum()
}

/// The tunnels of a closed mesh, by Euler's formula.
fn tunnels(mesh: &Mesh) -> usize {
    (mesh.triangles().len() / 2 + 2 - mesh.positions().len()) / 2
}

#[track_caller]
fn assert_near(value: f64, wanted: f64, share: f64) {
    assert!((value / wanted - 1.0).abs() < share, "{value} is not {wanted}");
}

#[test]
fn a_placed_hole_goes_through_with_upright_walls_and_a_delete_gives_the_box_back() {
    for (name, length, area) in [("hole", 6.0, 9.0 * PI), ("hole", 10.0, 15.0 * PI), ("slot", 16.0, 9.0 * PI + 60.0)] {
        let (mut model, id) = with(cuboid(10.0), name, &[("length", length), ("width", 6.0)], [0.0, 0.0, 0.0]);
        let (mesh, feature) = (mesh_of(&model), model.feature(id).unwrap());
        assert_sound(&model);
        assert!(model.is_closed() && tunnels(&mesh) == 1 && feature.flaws().is_empty());
        assert_near(BOX - volume(&mesh), 10.0 * area, 0.006);
        assert_near(feature.value("height").unwrap(), -10.0, 1e-9);
        let tilts = faces(&mesh).into_iter().map(|[a, b, c]| (b - a).cross(&(c - a)).normalize().z.abs());
        assert!(greatest(tilts.map(|tilt| tilt.min(1.0 - tilt))) < 1e-9);
        model.apply(&Command::Delete(id)).unwrap();
        assert_eq!(mesh_of(&model), cuboid(10.0));
    }
}

#[test]
fn a_counterbore_and_a_countersink_take_their_own_volumes() {
    let mouths =
        [("counterbore", 10.0), ("counterbore_depth", 3.0), ("far_counterbore", 8.0), ("far_countersink_depth", 1.0)];
    let (model, _) = with(cuboid(10.0), "hole", &[&[("diameter", 6.0)], &mouths[..]].concat(), [3.0, 1.0, 0.0]);
    assert_sound(&model);
    assert_near(BOX - volume(&mesh_of(&model)), PI * (25.0 * 3.0 + 9.0 * 6.0 + 37.0 / 3.0), 0.006);
}

#[test]
fn holes_that_cross_leave_what_steinmetz_says() {
    let (mut model, _) = with(cuboid(40.0), "hole", &[("diameter", 10.0)], [0.0, 0.0, 0.0]);
    place(&mut model, "hole", &[("diameter", 10.0)], [20.0, 0.0, -20.0]);
    let mesh = mesh_of(&model);
    assert!(open_length(&mesh) == 0.0 && tunnels(&mesh) == 3);
    assert_near(4.0 * BOX - volume(&mesh), 2.0 * 25.0 * PI * 40.0 - 16.0 / 3.0 * 125.0, 0.006);
}

#[test]
fn it_stops_after_one_wall_of_a_hollow_part_unless_it_is_made_deeper() {
    let cup = lathe(&stepped(&[(0.0, -18.0), (8.0, -18.0), (8.0, 0.0), (10.0, 0.0), (10.0, -20.0), (0.0, -20.0)], 2.0));
    let (mut model, id) = with(cup, "hole", &[("diameter", 3.0)], [10.0, 0.3, -9.0]);
    assert_near(model.feature(id).unwrap().value("height").unwrap(), -2.0, 0.01);
    assert_eq!(tunnels(&mesh_of(&model)), 1);
    model.apply(&set(id, "height", -19.0)).unwrap();
    assert_eq!(tunnels(&mesh_of(&model)), 2);
    assert_sound(&model);
}

#[test]
fn a_hole_over_an_edge_is_a_notch_and_is_flagged() {
    let (model, id) = with(cuboid(10.0), "hole", &[("diameter", 6.0)], [18.5, 0.0, 0.0]);
    assert_sound(&model);
    assert_eq!((tunnels(&mesh_of(&model)), model.feature(id).unwrap().flaws()[0].kind), (0, FlawKind::BreaksThrough));
}

#[test]
fn it_cuts_through_a_feature_and_never_rides_on_one() {
    let (mut model, pad) = with(cuboid(10.0), "plateau", &size(24.0, 24.0, 3.0), [0.0, 0.0, 0.0]);
    let solid = volume(&mesh_of(&model));
    let hole = model.apply(&placing(&model, stamp("hole", &[("diameter", 4.0)]), [2.0, 1.0, 3.0], Some(pad))).unwrap();
    assert_near(solid - volume(&mesh_of(&model)), 4.0 * PI * 13.0, 0.006);
    assert_eq!(model.feature(hole).unwrap().overlapping(), [pad]);
    assert!(model.apply(&Command::Nest(hole, Some(pad))).is_err());
    assert_sound(&model);
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Whole numbers put the outline exactly on the mesh's vertices and edges.
    #[test]
    fn holes_anywhere_keep_a_solid_closed(holes in prop::collection::vec((-8..8, -8..8, 1..8, 0..4, 0..3), 1..4)) {
        let mut model = Model::new(lathe(&stepped(&[(0.0, 0.0), (20.0, 0.0), (20.0, -6.0), (0.0, -6.0)], 2.0)));
        for (x, y, width, flare, taper) in holes {
            let [x, y, width, flare, taper] = [x, y, width, flare, taper].map(f64::from);
            let mouth = [("counterbore", width + flare), ("counterbore_depth", 2.0), ("countersink_depth", taper)];
            place(&mut model, "hole", &[&[("diameter", width)], &mouth[..]].concat(), [x, y, 0.0]);
        }
        prop_assert_eq!(open_length(&mesh_of(&model)), 0.0);
        prop_assert!(model.features().flat_map(|hole| hole.flaws()).all(|flaw| flaw.kind != FlawKind::Vanishes));
    }
}

#[test]
fn a_counterbored_hole_is_measured_kept_widened_moved_and_closed() {
    let (mut model, id) = recognised(counterbored(), &Selection::ball([0.0; 3], 8.0));
    assert_feature(&model, id, "hole", [6.0, 6.0, -10.0], 1e-3);
    for (name, wanted) in
        [("counterbore", 10.0), ("counterbore_depth", 3.0), ("far_counterbore", 8.0), ("far_countersink_depth", 1.0)]
    {
        assert_near(model.feature(id).unwrap().value(name).unwrap(), wanted, 2e-3);
    }
    assert_eq!(mesh_of(&model), counterbored());
    assert_near(volume(&model.to_mesh(Detail::Clean)), volume(&counterbored()), 1e-4);

    model.apply(&set(id, "diameter", 7.2)).unwrap();
    let widened = volume(&mesh_of(&model));
    let radii =
        shape(&model).into_iter().filter(|point| (-9.0..-2.9).contains(&point.z)).map(|point| -point.xy().norm());
    assert_near(-greatest(radii), 3.6, 3e-3);
    model.apply(&Command::Move(id, model.locate([11.0, 2.0, 0.0], None).unwrap())).unwrap();
    assert_sound(&model);
    assert_near(volume(&mesh_of(&model)), widened, 1e-5);
    assert!(height_at(&mesh_of(&model), 0.1, 0.2).abs() < 1e-9 && height_at(&mesh_of(&model), 11.1, 2.1).is_infinite());

    model.apply(&Command::Delete(id)).unwrap();
    assert_sound(&model);
    assert!(model.is_closed() && tunnels(&mesh_of(&model)) == 0);
    assert_near(volume(&mesh_of(&model)), 30.0 * 400.0 * (TAU / 60.0).sin() * 10.0, 1e-9);
    while model.undo() {}
    assert_eq!(mesh_of(&model), counterbored());
}

#[test]
fn elliptical_slotted_and_slanted_tunnels_are_told_apart() {
    let aim = Selection::ball([0.0; 3], 10.0);
    let (model, id) = recognised(plain(|p| Point::new(1.5 * p.x, p.y, p.z)), &aim);
    assert_feature(&model, id, "hole", [9.0, 6.0, -10.0], 2e-3);
    let (model, id) = recognised(plain(|p| Point::new(p.x + 4.0 * p.x.signum(), p.y, p.z)), &aim);
    assert_feature(&model, id, "slot", [14.0, 6.0, -10.0], 5e-3);

    let slanted = plain(|p| Point::new(p.x * 1.25_f64.sqrt() + 0.5 * p.z, p.y, p.z));
    let (mut model, id) = recognised(slanted.clone(), &aim);
    assert_feature(&model, id, "hole", [6.0, 6.0, -125_f64.sqrt()], 2e-3);
    model.apply(&set(id, "diameter", 3.0)).unwrap();
    assert_sound(&model);
    assert_near(volume(&mesh_of(&model)) - volume(&slanted), PI * (9.0 - 2.25) * 125_f64.sqrt(), 0.01);
}

#[test]
fn a_scanned_tunnel_with_round_lips_closes_flush_at_any_scale_and_place() {
    let lips = (0..8).map(|k| f64::from(k) * PI / 8.0).map(|a| (4.0 - a.sin(), -1.0 - a.cos()));
    let profile: Vec<_> =
        stepped(&[(4.0, 0.0), (14.0, 0.0), (14.0, -2.0), (4.5, -2.0)], 0.5).into_iter().chain(lips).collect();
    for (scale, shift) in [(1.0, 0.0), (1e-3, 0.0), (25.4, 2.5e6)] {
        let rough = |p: Point| {
            (p + Point::z() * (0.02 * jitter(p.x, p.y) + 0.004 * p.x * p.x)).add_scalar(shift / scale) * scale
        };
        let (mut model, id) = recognised(washer(&profile, rough), &Selection::ball([shift; 3], 7.0 * scale));
        assert_feature(&model, id, "hole", [6.0 * scale, 6.0 * scale, -2.0 * scale], 0.06);
        model.apply(&Command::Delete(id)).unwrap();
        assert_sound(&model);
        let near = shape(&model).into_iter().map(|p| p.add_scalar(-shift) / scale).filter(|p| p.xy().norm() < 6.0);
        assert!(greatest(near.map(|p| ((p.z - 0.004 * p.x * p.x + 1.0).abs() - 1.0).abs())) < 0.08);
    }
}

#[test]
fn an_opening_in_a_sheet_is_resized_and_filled_with_the_sheets_own_curvature() {
    let dome = |place: Place| -place.norm_squared() / 90.0;
    let scan = punched(61, 20.0, |place| outside_slot(place, 14.0, 6.0), dome);
    let (mut model, id) = recognised(scan.clone(), &Selection::ball([0.0; 3], 11.0));
    let slot = model.feature(id).unwrap();
    assert_eq!((slot.feature_type().name(), slot.value("height"), mesh_of(&model)), ("slot", Some(0.0), scan.clone()));
    let border = open_length(&punched(61, 20.0, |_| 9.0, dome));
    model.apply(&set(id, "length", 20.0)).unwrap();
    assert_near(open_length(&mesh_of(&model)) - border, 28.0 + 6.0 * PI, 0.02);
    model.apply(&Command::Delete(id)).unwrap();
    assert_near(open_length(&mesh_of(&model)), border, 1e-9);
    assert!(folds(&mesh_of(&model)) == 0 && greatest(shape(&model).iter().map(|p| (p.z - dome(p.xy())).abs())) < 0.02);
}

#[test]
fn a_blind_hole_is_no_through_hole_and_a_drawn_pocket_keeps_sheer_walls() {
    let pocket = lathe(&[(0.0, -4.0), (5.0, -4.0), (5.0, 0.0), (5.5, 0.0), (5.5, -10.0), (0.0, -10.0)]);
    let (aim, mut settings) = (Selection::ball([0.0, 0.0, -2.0], 7.0), Settings::default());
    settings.feature_type = Some("hole".into());
    assert!(matches!(
        Model::new(pocket.clone()).recognize(&aim, &Library::built_in(), &settings),
        Err(Error::NothingFound(_))
    ));
    let (mut model, id) = recognised(pocket.clone(), &aim);
    assert_feature(&model, id, "blind hole", [10.0, 10.0, -4.0], 1e-9);
    model.apply(&set(id, "height", -6.0)).unwrap();
    let deeper = |point: Point| if point.z == -4.0 { point - 2.0 * Point::z() } else { point };
    assert!(
        greatest(points(&pocket).into_iter().zip(shape(&model)).map(|(was, now)| (deeper(was) - now).norm())) < 1e-6
    );
    model.apply(&Command::Delete(id)).unwrap();
    assert_sound(&model);
}

#[test]
fn a_drawn_pocket_can_be_copied_and_resized() {
    let pocket = lathe(&[(0.0, -2.0), (3.0, -2.0), (3.0, 0.0), (20.0, 0.0), (20.0, -10.0), (0.0, -10.0)]);
    let (mut model, id) = recognised(pocket.clone(), &Selection::ball([0.0; 3], 5.0));
    let copy = placing(&model, model.feature(id).unwrap().stamp(), [10.0, 3.0, 0.0], None);
    model.apply_all(&[copy, set(id, "length", 9.0)]).unwrap();
    assert_sound(&model);
    assert_near(volume(&pocket) - volume(&mesh_of(&model)), 1.5 * 18.0 * PI, 0.01);
    let tilts = faces(&mesh_of(&model)).into_iter().map(|[a, b, c]| (b - a).cross(&(c - a)).normalize().z.abs());
    assert!(greatest(tilts.map(|tilt| tilt.min(1.0 - tilt))) < 1e-3);
}

#[test]
fn holes_survive_a_save_and_cannot_be_added_twice() {
    let mut model = Model::new(counterbored());
    let found = model.recognize(&Selection::ball([0.0; 3], 8.0), &Library::built_in(), &Settings::default()).unwrap();
    model.apply_all(&[found.command(), set(FeatureId(1), "diameter", 4.0)]).unwrap();
    assert!(model.apply(&found.command()).unwrap_err().to_string().contains("already"));
    let folder = tempfile::tempdir().unwrap();
    model.save(folder.path().join("a.relievo")).unwrap();
    assert_eq!(mesh_of(&Model::open(folder.path().join("a.relievo")).unwrap()), mesh_of(&model));
}

#[test]
fn a_lasso_drawn_from_an_angle_takes_a_long_hole() {
    let mut made = Model::new(relievo::Mesh::sample());
    place(&mut made, "ridge", &size(20.0, 8.0, 1.2), [0.0, -24.0, 52.0]);
    place(&mut made, "hole", &[("diameter", 4.0)], [2.0, -25.0, 52.0]);
    let around = (0..16).map(|k| f64::from(k) * std::f64::consts::FRAC_PI_8);
    let through: Vec<[f64; 3]> = around.map(|angle| [14.0 * angle.cos(), -24.0, 52.0 + 10.0 * angle.sin()]).collect();
    let (model, _) = recognised(mesh_of(&made), &Selection::drawn([120.0, -470.0, 183.0], &through));
    assert_eq!(model.features().map(|feature| feature.feature_type().name()).collect::<Vec<_>>(), ["ridge", "hole"]);
}

#[test]
fn a_new_hole_ends_at_the_first_wall_however_thin() {
    let plates = lathe(&[(0.0, 0.0), (20.0, 0.0), (20.0, -1.5), (0.0, -1.5)]);
    let cavity = lathe(&[(0.0, -1.0), (15.0, -1.0), (15.0, -0.5), (0.0, -0.5)]);
    let count = plates.positions().len() as u32;
    let inner = cavity.triangles().into_iter().map(|triangle| triangle.map(|vertex| vertex + count));
    let positions: Vec<[f64; 3]> = plates.positions().chain(cavity.positions()).collect();
    let hollow = relievo::Mesh::from_triangles(&positions, &[plates.triangles(), inner.collect()].concat()).unwrap();
    let (model, id) = with(hollow, "hole", &[], [1.0, 1.0, 0.0]);
    assert!((model.feature(id).unwrap().value("height").unwrap() + 0.5).abs() < 1e-6);
}
