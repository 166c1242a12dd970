//! A file of every version of every stored format, which must open whole for good. Never regenerate these.

use relievo::{Command, FeatureId, Library, Model};

use crate::meshes::*;

fn stored(name: &str) -> std::path::PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "stored", name].iter().collect()
}

/// A flat sheet whose 2 high bump was recognised and then raised to 3.
#[test]
fn model_format_1() {
    let mut model = Model::open(stored("model-1.relievo")).unwrap();
    let top = |points: Vec<Point>| greatest(points.iter().map(|point| point.z));
    assert_feature(&model, FeatureId(1), "bump", [20.0, 14.0, 3.0], 0.02);
    assert!(top(points(model.scan())) == 2.0 && (top(shape(&model)) - 3.0).abs() < 0.01);
    model.apply(&Command::Delete(FeatureId(1))).unwrap();
    assert!(top(shape(&model)) < 0.01);
}

#[test]
fn type_format_1() {
    let mut library = Library::built_in();
    library.load(stored("type-1.ron")).unwrap();
    let pillow = library.types().find(|kind| kind.name() == "pillow").unwrap();
    let relief = pillow.relief(&[("length", 8.0), ("height", 3.0)], &[[0.0, 0.0], [2.0, 0.0], [4.1, 0.0]]).unwrap();
    assert!((relief[0] - 3.0).abs() < 1e-6 && (relief[1] - 1.5).abs() < 0.01 && relief[2] == 0.0, "{relief:?}");
}
