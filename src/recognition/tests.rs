//! What the window measures on a recognised model.

use crate::geometry::{Frame, Vec2, Vec3};
use crate::{Command, Library, Mesh, Model, Selection, Settings};

#[test]
fn a_section_and_the_deviation_of_a_deepened_dent() {
    let mut model = Model::new(Mesh::sample());
    let selection = Selection::ball([0.0, -21.0, 106.0], 14.0);
    let found = model.recognize(&selection, &Library::built_in(), &Settings::default()).unwrap();
    let feature = model.apply(&found.command()).unwrap();
    model.apply(&Command::Set { feature, parameter: "height".into(), value: -3.0 }).unwrap();

    let plane = Frame::new(model.feature(feature).unwrap().at().into(), -Vec3::y(), Vec3::x());
    let section = model.section(plane, Vec2::new(10.0, 6.0));
    let middle = |all: &[[Vec2; 2]]| all.iter().flatten().min_by_key(|p| p.x.abs().to_bits()).unwrap().y;
    let depths = [&section.base, &section.scan, &section.fit, &section.shape].map(|own| middle(own));
    // The middle lies between vertices, whose chords cut up to 3 % off the depth.
    assert!(depths.iter().zip([0.0, -2.0, -3.0, -3.0]).all(|(a, b)| (a - b).abs() < 0.09), "{depths:?}");
    let span: f64 = section.scan.iter().map(|[from, to]| (to.x - from.x).abs()).sum();
    assert!((span - 20.0).abs() < 1e-9);

    let top = &model.shape().piece_of(feature).unwrap().top;
    assert!(model.ideal().heights_of(top).iter().all(|height| height.abs() < 0.05));
    let mut shallow = model.clone();
    shallow.apply(&Command::Set { feature, parameter: "height".into(), value: -2.5 }).unwrap();
    let lowest = shallow.shape().heights_of(top).into_iter().fold(0.0, f64::min);
    // The deepest vertex lies beside the middle, where the sample's dent has only a fraction of its depth.
    let aside = top.points.iter().map(|p| (p.x / 7.5).hypot((p.z - 106.0) / 10.5)).fold(1.0, f64::min);
    let fraction = 0.5 + 0.5 * (std::f64::consts::PI * aside).cos();
    assert!((lowest + 0.5 * fraction).abs() < 0.01, "{lowest} for a fraction of {fraction}");
    assert_eq!(model.shape().as_scanned().base.points, model.scan().positions);
}
