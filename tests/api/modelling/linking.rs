//! Links to the names that stand for two parameters.

use relievo::{Command, FeatureId, Model};

use crate::support::meshes::*;
use crate::support::solids::*;

fn link(feature: FeatureId, parameter: &str, formula: &str) -> Command {
    Command::Link { feature, parameter: parameter.into(), formula: Some(formula.into()) }
}

fn three_holes() -> (Model, [FeatureId; 3]) {
    let mut model = Model::new(cuboid(10.0));
    let ids = [-12.0, 0.0, 12.0].map(|x| place(&mut model, "hole", &[("diameter", 4.0)], [x, 0.0, 0.0]));
    (model, ids)
}

#[test]
fn a_diameter_is_linked_as_the_width_and_length_that_it_is() {
    let (mut model, [first, second, third]) = three_holes();
    assert!(model.apply(&link(first, "width", "2 * diameter")).unwrap_err().to_string().contains("follow itself"));
    model.apply_all(&[link(first, "diameter", "f2.diameter"), link(second, "width", "f3.width")]).unwrap();
    model.apply(&set(third, "width", 6.0)).unwrap();
    assert_eq!(model.feature(first).unwrap().value("diameter"), Some(6.0));
    assert!(model.apply(&set(second, "diameter", 3.0)).unwrap_err().to_string().contains("unlink it first"));
    assert!(model.apply(&link(first, "length", "5")).unwrap_err().to_string().contains("only one"));
    assert!(model.apply(&link(third, "x", "f1.height")).unwrap_err().to_string().contains("measured"));
    model.apply_all(&[link(third, "length", "2 * diameter"), set(third, "diameter", 3.0)]).unwrap();
    assert_eq!(model.feature(third).unwrap().value("length"), Some(6.0));
    assert!(model.apply(&Command::Link { feature: first, parameter: "heigth".into(), formula: None }).is_err());
}
