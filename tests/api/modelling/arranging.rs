//! Moving, copying, mirroring, overlapping and nesting.

use relievo::{Command, Detail, FeatureId, Library, Model, Overlap, Selection, Settings};

use crate::support::meshes::*;
use crate::support::solids::*;

/// A dent with a wart that no type explains, towards one end.
fn warty(s: f64, y: f64) -> f64 {
    dent(s, y) + 0.25 * bell((s - 2.0).hypot(y - 4.0) / 1.5)
}

fn scanned() -> (Model, FeatureId) {
    recognised(cylinder(|s, y| warty(s + 12.0, y)), &Selection::ball([-12.0, 0.0, -3.0], 15.0))
}

/// The greatest gap between the vertices and the cylinder with `relief` on it.
fn gap(model: &Model, relief: impl Fn(f64, f64) -> f64) -> f64 {
    greatest(shape(model).iter().map(|p| (above_cylinder(p) - relief(RADIUS * p.x.atan2(p.z + RADIUS), p.y)).abs()))
}

fn on_cylinder(s: f64, y: f64) -> [f64; 3] {
    [RADIUS * (s / RADIUS).sin(), y, RADIUS * ((s / RADIUS).cos() - 1.0)]
}

/// Where the middle of a feature is, as arc length and axial distance.
fn unrolled(model: &Model, id: FeatureId) -> (f64, f64) {
    let [x, y, z] = model.feature(id).unwrap().at();
    (RADIUS * x.atan2(z + RADIUS), y)
}

#[test]
fn a_move_takes_the_scan_detail_along_and_leaves_the_base() {
    let (mut model, id) = scanned();
    let (s0, y0) = unrolled(&model, id);
    model.apply(&Command::Move(id, model.locate(on_cylinder(s0 + 25.0, y0 + 9.0), None).unwrap())).unwrap();
    assert_sound(&model);
    let gap = gap(&model, |s, y| warty(s - 13.0, y - 9.0));
    assert!(gap < 0.09, "{gap}");
}

#[test]
fn a_copy_and_a_mirror_image_leave_the_original_as_scanned() {
    let (model, id) = scanned();
    let (s0, y0) = unrolled(&model, id);
    let copy = placing(&model, model.feature(id).unwrap().stamp(), on_cylinder(s0 + 26.0, y0), None);
    let image = model.mirror_image(id, [1.0, 0.0, 0.0], [3.0, 0.0, 0.0]).unwrap();
    for (command, side) in [(copy, 1.0), (image, -1.0)] {
        let mut model = model.clone();
        model.apply(&command).unwrap();
        let gap = gap(&model, |s, y| warty(s + 12.0, y) + warty(side * (s - 14.0), y));
        assert!(gap < 0.09, "{gap}");
        let now = shape(&model);
        assert!(points(model.scan()).iter().filter(|point| point.x < 0.0).all(|point| now.contains(point)));
    }
}

#[test]
fn mirroring_reverses_a_feature_end_for_end() {
    let values = size(20.0, 10.0, 2.0);
    let (mut model, id) = with(cuboid(10.0), "wedge", &values, [0.0; 3]);
    let before = mesh_of(&model);
    model.apply(&Command::Mirror(id)).unwrap();
    assert!((height_at(&before, 5.0, 0.0) - height_at(&before, -5.0, 0.0)).abs() > 0.5);
    assert!(
        stray(&mesh_of(&model), |p| (p.z > -9.0).then(|| Point::new(-p.x, p.y, p.z)), relief_of("wedge", &values))
            < 0.02
    );
    model.apply(&Command::Mirror(id)).unwrap();
    assert!(mesh_of(&model) == before);
}

#[test]
fn a_copy_goes_onto_another_model_and_needs_neither_again() {
    let (source, id) = scanned();
    let mut target = Model::new(cuboid(10.0));
    target.apply(&placing(&target, source.feature(id).unwrap().stamp(), [0.0; 3], None)).unwrap();
    assert_sound(&target);
    let (s0, y0) = unrolled(&source, id);
    let relief = |places: &[[f64; 2]]| places.iter().map(|[x, y]| warty(x + s0 + 12.0, y + y0)).collect();
    assert!(stray(&mesh_of(&target), on_top([0.0; 2]), relief) < 0.09);

    let folder = tempfile::tempdir().unwrap();
    target.save(folder.path().join("copy.relievo")).unwrap();
    assert!(mesh_of(&Model::open(folder.path().join("copy.relievo")).unwrap()) == mesh_of(&target));
}

#[test]
fn detail_fades_between_the_scan_and_the_ideal_shape() {
    let hammered = cylinder(|s, y| dent(s, y) * (1.0 + 0.05 * jitter(s, y)));
    let (mut model, id) = recognised(hammered, &Selection::ball([0.0, 0.0, -2.0], 15.0));
    let (whole, ideal) = (shape(&model), points(&model.to_mesh(Detail::Clean)));
    assert!(greatest(whole.iter().zip(&ideal).map(|(a, b)| (a - b).norm())) > 0.02);
    for share in [0.0, 0.25] {
        model.apply(&set(id, "detail", share)).unwrap();
        assert!(
            shape(&model).iter().enumerate().all(|(k, point)| (point - ideal[k].lerp(&whole[k], share)).norm() < 1e-4)
        );
    }
}

#[test]
fn overlapping_features_combine_by_their_rule() {
    type Rule = fn(f64, f64) -> f64;
    let rules: [(Overlap, Rule); 3] = [
        (Overlap::Sum, |a, b| a + b),
        (Overlap::Maximum, f64::max),
        (Overlap::Smooth, |a, b| (a.powi(4) + b.powi(4)).powf(0.25)),
    ];
    let (first, second) = (size(26.0, 22.0, 3.0), size(22.0, 24.0, 2.5));
    for base in [cuboid(10.0), sheet(|x, y| Point::new(x, y, 0.0))] {
        let mut model = Model::new(base);
        let placings = [(&first, [-4.0, 0.0, 0.0]), (&second, [5.0, 1.0, 0.0])]
            .map(|(size, at)| placing(&model, stamp("bump", size), at, None));
        let [one, other] = placings.map(|command| model.apply(&command).unwrap());
        assert!(
            model.feature(one).unwrap().overlapping() == [other]
                && model.feature(other).unwrap().overlapping() == [one]
        );
        for (rule, combine) in rules {
            model.apply(&Command::Combine(other, rule)).unwrap();
            assert_sound(&model);
            let relief = |places: &[[f64; 2]]| {
                let from = |at: [f64; 2]| places.iter().map(|[x, y]| [x - at[0], y - at[1]]).collect::<Vec<_>>();
                let second = relief_of("bump", &second)(&from([5.0, 1.0]));
                relief_of("bump", &first)(&from([-4.0, 0.0]))
                    .into_iter()
                    .zip(second)
                    .map(|(a, b)| combine(a, b))
                    .collect()
            };
            let stray = stray(&mesh_of(&model), on_top([0.0; 2]), relief);
            assert!(stray < 0.01 * (3.0 + 2.5), "{rule:?} strays by {stray}");
        }
    }
}

/// A pad 2 high with a stud 1 high on it, 4 from its middle.
fn stud_on_pad() -> (Model, FeatureId, FeatureId) {
    let (mut model, pad) = with(cuboid(10.0), "plateau", &size(24.0, 16.0, 2.0), [0.0; 3]);
    let at = model.locate_for([4.0, 0.0, 2.0], [4.0, 4.0]).unwrap();
    let stud = model.apply(&Command::Place { stamp: Box::new(stamp("bump", &size(4.0, 4.0, 1.0))), at }).unwrap();
    assert_eq!(model.feature(stud).unwrap().parent(), Some(pad));
    (model, pad, stud)
}

#[track_caller]
fn assert_peak(model: &Model, [x, y, z]: [f64; 3]) {
    assert_sound(model);
    let peak = shape(model).into_iter().max_by(|a, b| a.z.total_cmp(&b.z)).unwrap();
    assert!((peak - Point::new(x, y, z)).norm() < 0.03, "the peak is at {peak:?}");
}

#[test]
fn a_nested_feature_rides_on_its_parent() {
    let (mut model, pad, _) = stud_on_pad();
    assert_peak(&model, [4.0, 0.0, 3.0]);
    let moved = Command::Move(pad, model.locate([2.0, 3.0, 0.0], None).unwrap());
    for (command, peak) in [
        (set(pad, "height", 5.0), [4.0, 0.0, 6.0]),
        (set(pad, "length", 30.0), [5.0, 0.0, 6.0]),
        (set(pad, "rotation", 90.0), [0.0, 5.0, 6.0]),
        (Command::Mirror(pad), [0.0, -5.0, 6.0]),
        (moved, [2.0, -2.0, 6.0]),
    ] {
        model.apply(&command).unwrap();
        assert_peak(&model, peak);
    }
    let mut other = Model::new(cuboid(10.0));
    other.apply(&placing(&other, model.feature(pad).unwrap().stamp(), [0.0; 3], None)).unwrap();
    assert_peak(&other, [0.0, -5.0, 6.0]);
}

#[test]
fn on_a_flank_it_stands_square_to_the_flank() {
    let (mut model, hill) = with(cuboid(10.0), "bump", &size(30.0, 30.0, 8.0), [0.0; 3]);
    let flank = mesh_of(&model);
    let slope = height_at(&flank, 8.0, 0.0) - height_at(&flank, 7.0, 0.0);
    let foot = Point::new(7.5, 0.0, height_at(&flank, 7.5, 0.0));
    model.apply(&placing(&model, stamp("bump", &size(3.0, 3.0, 2.0)), foot.into(), Some(hill))).unwrap();
    let tip = foot + Point::new(-slope, 0.0, 1.0).normalize() * 2.0;
    assert!(slope < -0.7 && shape(&model).iter().any(|point| (point - tip).norm() < 0.1));
}

#[test]
fn deleting_a_parent_keeps_or_drops_its_children() {
    let (mut model, pad, stud) = stud_on_pad();
    model.apply(&set(pad, "rotation", 90.0)).unwrap();
    assert!(model.apply(&Command::Nest(pad, Some(stud))).is_err());
    model.apply(&Command::Delete(pad)).unwrap();
    assert_eq!(model.feature(stud).unwrap().parent(), None);
    assert_peak(&model, [0.0, 4.0, 1.0]);
    model.undo();
    model.apply(&Command::DeleteWithNested(pad)).unwrap();
    assert!(model.features().count() == 0 && mesh_of(&model) == cuboid(10.0));
}

#[test]
fn a_scanned_detail_on_a_scanned_feature_is_nested_whichever_is_recognised_first() {
    let pad = |x: f64, y: f64| 2.0 * bell((((x / 20.0).hypot(y / 16.0) - 0.75) / 0.25).max(0.0));
    let stud = |x: f64, y: f64| bell((x - 3.0).hypot(y) / 4.0);
    let scan = sheet(|x, y| Point::new(x, y, pad(x, y) + stud(x, y)));
    let (large, small) = (Selection::ball([0.0, 0.0, 2.0], 26.0), Selection::ball([3.0, 0.0, 3.0], 7.0));
    for is_pad_first in [false, true] {
        let (mut model, first) = recognised(scan.clone(), if is_pad_first { &large } else { &small });
        let found =
            model.recognize(if is_pad_first { &small } else { &large }, &Library::built_in(), &Settings::default());
        let second = model.apply(&found.unwrap().command()).unwrap();
        let (parent, child) = if is_pad_first { (first, second) } else { (second, first) };
        assert_eq!(model.feature(child).unwrap().parent(), Some(parent));
        assert_feature(&model, child, "bump", [8.0, 8.0, 1.0], 0.1);
        assert!(
            (model.feature(parent).unwrap().value("height").unwrap() - 2.0).abs() < 0.1,
            "{:?}",
            model.feature(parent)
        );
        assert!(mesh_of(&model) == scan);

        let error = |model: &Model, truth: &dyn Fn(f64, f64) -> f64| {
            greatest(shape(model).iter().map(|p| (p.z - truth(p.x, p.y)).abs()))
        };
        model.apply(&set(parent, "x", 4.0)).unwrap();
        let by = Point::from(model.feature(parent).unwrap().at());
        assert!(error(&model, &|x, y| pad(x - by.x, y - by.y) + stud(x - by.x, y - by.y)) < 0.15);
        model.undo();
        model.apply(&Command::Delete(child)).unwrap();
        assert!(error(&model, &pad) < 0.03);
    }
}
