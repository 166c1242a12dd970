//! Types of one's own: the library, inheritance, constraints, compounds and learning.

use relievo::{Command, Error, Family, FeatureId, FeatureType, Library, Model, Selection, Settings, Stamp};

use crate::support::meshes::*;
use crate::support::solids::*;

/// A library with a file for each text, and the folder that holds those.
fn library_of(texts: &[&str]) -> (Library, tempfile::TempDir) {
    let (mut library, folder) = (Library::built_in(), tempfile::tempdir().unwrap());
    texts
        .iter()
        .enumerate()
        .for_each(|(k, text)| std::fs::write(folder.path().join(format!("{k}.ron")), text).unwrap());
    library.load(folder.path()).unwrap();
    (library, folder)
}

fn find<'a>(library: &'a Library, name: &str) -> &'a FeatureType {
    library
        .types()
        .find(|kind| kind.name() == name)
        .unwrap_or_else(|| panic!("{:?}", library.problems().collect::<Vec<_>>()))
}

fn derived(parent: &str, more: &str) -> FeatureType {
    find(&library_of(&[&format!("(version: 1, name: \"mine\", derives: \"{parent}\", {more})")]).0, "mine").clone()
}

/// The examples on the page about types, in their order there.
fn documented() -> Vec<&'static str> {
    include_str!("../../../docs/reference/feature-types.md")
        .split("```ron")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap())
        .collect()
}

fn put(
    model: &mut Model,
    feature_type: &FeatureType,
    values: &[(&str, f64)],
    at: [f64; 3],
) -> relievo::Result<FeatureId> {
    let mut stamp = Stamp::new(feature_type, 10.0);
    values.iter().try_for_each(|(parameter, value)| stamp.set(parameter, *value))?;
    model.apply(&placing(model, stamp, at, None))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: relievo::Result<T>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// Stamps a type on a sheet, and recognises it there among all of the library's.
fn round_trip(library: &Library, name: &str, values: &[(&str, f64)]) -> (Model, FeatureId) {
    let mut source = Model::new(sheet(|x, y| Point::new(x, y, 0.0)));
    put(&mut source, find(library, name), values, [0.0; 3]).unwrap();
    let mut model = Model::new(mesh_of(&source));
    let found = model.recognize(&Selection::ball([0.0; 3], 25.0), library, &Settings::default()).unwrap();
    let id = model.apply(&found.command()).unwrap();
    let feature = model.feature(id).unwrap();
    let is_close = values
        .iter()
        .all(|(parameter, value)| feature.value(parameter).is_some_and(|found| (found / value - 1.0).abs() < 0.03));
    assert!(feature.feature_type().name() == name && is_close, "{feature:?}");
    (model, id)
}

#[test]
fn the_documented_examples_are_sound() {
    let (library, folder) = library_of(&documented());
    assert_eq!(
        (library.problems().count(), library.types().count()),
        (0, Library::built_in().types().count() + documented().len())
    );
    (0..documented().len()).for_each(|k| _ = library.check(folder.path().join(format!("{k}.ron"))).unwrap());
}

#[test]
fn a_broken_file_is_reported_with_its_line_and_does_not_stop_the_others() {
    let (library, _folder) = library_of(&[
        "(version: 1,\n name: \"a\",\n derives \"bump\")",
        "(version: 1, name: \"b\",\n derives: \"c\")",
        "(version: 1, name: \"c\", derives: \"b\")",
        "(version: 1, name: \"d\", derives: \"bump\",\n\n relations: [\"width = 2 * lenght\"])",
        "(version: 1, name: \"e\", derives: \"bump\", relations: [\"width = length\", \"length = width\"])",
        "(version: 1, name: \"fine\", derives: \"later\")",
        "(version: 1, name: \"later\", derives: \"bump\")",
    ]);
    let problems: Vec<String> = library.problems().map(|problem| problem.to_string()).collect();
    let expected = [
        "0.ron: line 3",
        "cycle",
        "cycle",
        "3.ron: line 3: in `2 * lenght`, there is no parameter",
        "cycle of relations",
    ];
    assert!(
        problems.len() == 5 && problems.iter().zip(expected).all(|(problem, words)| problem.contains(words)),
        "{problems:#?}"
    );
    assert_eq!(find(&library, "fine").parameters(), find(&library, "bump").parameters());
}

#[test]
fn a_derived_type_inherits_and_its_file_holds_only_what_differs() {
    let (mut library, folder) = library_of(&[
        r#"(version: 1, name: "grip", derives: "bump", notes: ["For a thumb."], nature: Subtractive, relations: ["width = 0.5 * length"])"#,
        r#"(version: 1, name: "../../soft grip", derives: "grip", notes: ["Softer."], changes: [(name: "crown", default: 0.6)])"#,
    ]);
    let soft = find(&library, "../../soft grip").clone();
    assert!(
        soft.notes() == ["For a thumb.", "Softer."] && soft.relation("width").is_some() && soft.parameters().len() == 7
    );
    let same = kind("bump").relief(&[("crown", 0.6), ("width", 1.0)], &[[0.4, 0.1]]).unwrap();
    assert_eq!(soft.relief(&[], &[[0.4, 0.1]]).unwrap(), same);

    let own = folder.path().join("own");
    let file = library.save(&soft, &own).unwrap();
    let text = std::fs::read_to_string(&file).unwrap();
    assert!(
        file.parent() == Some(&own) && text.contains("0.6") && !text.contains("thumb") && !text.contains("Rings"),
        "{text}"
    );
    assert_eq!(library.save(&soft, &own).unwrap(), file);

    std::fs::write(folder.path().join("x.txt"), r#"(version: 1, name: "grip", derives: "plateau")"#).unwrap();
    let without_crown = library.check(folder.path().join("x.txt")).unwrap();
    assert_refused(library.save(&without_crown, &own), "that would break");
    assert!(file.with_added_extension("bak").exists());

    soft.export(folder.path().join("whole.txt")).unwrap();
    let alone = Library::built_in().check(folder.path().join("whole.txt")).unwrap();
    assert!(alone.parameters() == soft.parameters() && alone.notes() == soft.notes());
}

#[test]
fn an_unsound_type_is_not_saved() {
    let folder = tempfile::tempdir().unwrap();
    for (parent, change, words) in [
        ("bump", r#"changes: [(name: "crown", range: (0.08, 3))]"#, "with `crown` at 3, it folds"),
        ("plateau", r#"changes: [(name: "squareness", range: (-1, 1))]"#, "a weight is not above zero"),
        ("bump", r#"changes: [(name: "height", effects: [(does: Move(0, 0, 1))])]"#, "its rim leaves the base"),
        ("wedge", "constraints: [Symmetric(EndToEnd)]", "must be the same at both ends"),
        ("bump", "constraints: [Continuity(G2)]", "(G2)"),
        ("bump", r#"parts: [(of: "plateau", set: {"wall": "50"})]"#, "its plateau's `wall` must lie"),
    ] {
        assert_refused(Library::built_in().save(&derived(parent, change), folder.path()), words);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn changing_a_type_leaves_a_saved_model_as_it_was() {
    let (mut library, folder) = library_of(&documented());
    let mut model = Model::new(cuboid(10.0));
    put(&mut model, find(&library, "studded pad"), &size(24.0, 12.0, 2.0), [0.0; 3]).unwrap();
    model.save(folder.path().join("m.relievo")).unwrap();
    let flatter = r#"(version: 1, name: "plateau", derives: "plateau", changes: [(name: "wall", default: 0.6)])"#;
    std::fs::write(folder.path().join("z.ron"), flatter).unwrap();
    library.load(folder.path()).unwrap();
    assert_ne!(
        find(&library, "studded pad").relief(&[], &[[0.0, 0.35]]).unwrap(),
        model.features().next().unwrap().feature_type().relief(&[], &[[0.0, 0.35]]).unwrap()
    );
    assert!(mesh_of(&Model::open(folder.path().join("m.relievo")).unwrap()) == mesh_of(&model));
}

#[test]
fn sliders_obey_relations_and_constraints_and_say_why() {
    let rules = r#"nature: Additive, relations: ["width = 4 * height"], constraints: [Holds("length >= width"), Symmetric(SideToSide), PassesThrough(0, 0, 1), Continuity(G1)]"#;
    let mut model = Model::new(cuboid(10.0));
    let id = put(&mut model, &derived("bump", rules), &[("length", 20.0), ("height", 2.0)], [0.0; 3]).unwrap();
    model.apply(&set(id, "height", 3.0)).unwrap();
    assert_eq!(model.feature(id).unwrap().value("width"), Some(12.0));
    for (parameter, value, words) in [
        ("width", 5.0, "has `width = 4 * height`"),
        ("height", -1.0, "`width` must be above zero"),
        ("height", 6.0, "mine 1 must keep `length >= width`"),
        ("sway", 0.3, "the same on both sides"),
        ("lean", 0.4, "pass through (0, 0, 1)"),
    ] {
        assert_refused(model.apply(&set(id, parameter, value)), words);
    }
    assert_feature(&model, id, "mine", [20.0, 12.0, 3.0], 1e-12);
    assert_refused(
        put(&mut model, &derived("bump", "nature: Subtractive"), &[("height", 1.0)], [0.0; 3]),
        "must be sunk",
    );
}

#[test]
fn constraints_on_its_place_hold_against_every_edit() {
    let long = size(50.0, 6.0, 1.0);
    for (topology, allowed) in [("Internal", 0), ("Border", 1), ("Channel", 2)] {
        let feature_type = derived("ridge", &format!("constraints: [Topology({topology})]"));
        for (case, (values, x)) in
            [(size(20.0, 6.0, 1.0), 0.0), (size(20.0, 6.0, 1.0), 15.0), (long, 0.0)].into_iter().enumerate()
        {
            assert_eq!(
                put(&mut Model::new(cuboid(10.0)), &feature_type, &values, [x, 0.0, 0.0]).is_ok(),
                case == allowed,
                "{topology} {case}"
            );
        }
    }
    let (mut model, pad) = with(cuboid(10.0), "plateau", &size(12.0, 12.0, 1.0), [0.0; 3]);
    let mut satellite = Stamp::new(&derived("bump", "constraints: [Topology(Isolated)]"), 4.0);
    assert_refused(model.apply(&placing(&model, satellite.clone(), [0.0, 0.0, 1.0], Some(pad))), "lie clear of");
    satellite.set("x", 12.0).unwrap();
    model.apply(&placing(&model, satellite, [0.0, 0.0, 1.0], Some(pad))).unwrap();

    let across = || stamp("plateau", &[("length", 4.0), ("width", 20.0), ("height", 3.0)]);
    for (constraint, words) in
        [("NoOverlap", "overlap no other"), ("OnModel(Completely)", "show completely"), ("NoSplit", "cut in two")]
    {
        let mut model = Model::new(cuboid(10.0));
        put(&mut model, &derived("ridge", &format!("constraints: [{constraint}]")), &size(24.0, 6.0, 1.0), [0.0; 3])
            .unwrap();
        let other = model.apply(&placing(&model, across(), [16.0, 0.0, 0.0], None)).unwrap();
        assert_refused(model.apply(&set(other, "x", -16.0)), words);
    }
    let mut model = Model::new(cuboid(10.0));
    put(&mut model, &derived("bump", "constraints: [OnModel(Partially)]"), &size(4.0, 4.0, 1.0), [0.0; 3]).unwrap();
    assert_refused(put(&mut model, &kind("plateau"), &size(20.0, 20.0, 3.0), [1.0, 0.0, 0.0]), "at least in part");
}

#[test]
fn a_parameter_follows_another_features() {
    let (mut model, first) = with(cuboid(10.0), "bump", &size(8.0, 8.0, 1.0), [-10.0, 0.0, 0.0]);
    let second = place(&mut model, "bump", &size(8.0, 8.0, 1.0), [10.0, 0.0, 0.0]);
    let link =
        |feature, formula: &str| Command::Link { feature, parameter: "height".into(), formula: Some(formula.into()) };
    model.apply(&link(second, "2 * f1.height + 0.125 * width")).unwrap();
    model.apply(&set(first, "height", 1.5)).unwrap();
    assert!((height_at(&mesh_of(&model), 10.0, 0.0) - 4.0).abs() < 0.01);
    assert_refused(model.apply(&set(second, "height", 1.0)), "unlink it first");
    assert_refused(model.apply(&link(first, "f2.height")), "follow itself");
    assert_refused(model.apply(&link(first, "f7.height")), "there is no feature 7");
    model.apply(&Command::Delete(first)).unwrap();
    assert!(
        model.feature(second).is_some_and(|left| left.link("height").is_none() && left.value("height") == Some(4.0))
    );
}

#[test]
fn recognition_obeys_relations_and_constraints() {
    let rules = r#"(version: 1, name: "grip", derives: "bump", nature: Subtractive, relations: ["width = 0.7 * length"], constraints: [Holds("abs(height) < 0.2 * width")])"#;
    let (library, _folder) = library_of(&[rules]);
    let mut settings = Settings::default();
    settings.feature_type = Some("grip".into());
    let recognise = |scale: f64| {
        let mut model = Model::new(cylinder(|s, y| scale * dent(s / 1.03, y)));
        let found = model.recognize(&Selection::ball([0.0; 3], 16.0), &library, &settings)?;
        let id = model.apply(&found.command())?;
        assert!(mesh_of(&model) == *model.scan());
        Ok(["length", "width", "height"].map(|name| model.feature(id).unwrap().value(name).unwrap()))
    };
    let [length, width, height] = recognise(1.0).unwrap();
    assert!((width / length - 0.7).abs() < 1e-12 && (length - 20.3).abs() < 0.7 && (height + 2.0).abs() < 0.05);
    assert!(recognise(2.0).ok().is_none_or(|[_, width, height]| height.abs() <= 0.2 * width));
    assert!(matches!(recognise(-1.0), Err(Error::NothingFound(_))));
}

#[test]
fn a_composite_combines_its_parts_by_its_rule_and_comes_apart() {
    let parts = r#"parts: [(of: "bump", set: {"x": "-0.4", "length": "1.2", "width": "1.2", "height": "1"}), (of: "bump", set: {"x": "0.2", "length": "1.6", "width": "1", "height": "0.8"})]"#;
    let dimensions = r#"parameters: [(name: "height", unit: Length, default: 1), (name: "length", unit: Length, default: 2), (name: "width", unit: Length, default: 1.2)]"#;
    type Rule = fn(f64, f64) -> f64;
    let rules: [(&str, Rule); 3] =
        [("sum", |a, b| a + b), ("maximum", f64::max), ("smooth", |a, b| (a.powi(4) + b.powi(4)).powf(0.25))];
    for (rule, combine) in rules {
        let (library, _folder) =
            library_of(&[&format!("(version: 1, name: \"twin\", overlap: {rule}, {parts}, {dimensions})")]);
        let raw =
            |x: f64, y: f64| combine(bell((x + 6.0).hypot(y) / 9.0), 0.8 * bell(((x - 3.0) / 12.0).hypot(y / 7.5)));
        let peak = greatest((0..300).map(|k| raw(0.1 * f64::from(k) - 15.0, 0.0)));
        let relief = |places: &[[f64; 2]]| places.iter().map(|&[x, y]| 3.0 * raw(x, y) / peak).collect();
        let mut model = Model::new(cuboid(10.0));
        let id = put(&mut model, find(&library, "twin"), &size(30.0, 18.0, 3.0), [0.0; 3]).unwrap();
        for count in [1, 2] {
            assert_sound(&model);
            let stray = stray(&mesh_of(&model), on_top([0.0; 2]), relief);
            assert!(model.features().count() == count && stray < 0.07, "{rule} as {count} strays by {stray}");
            model.apply(&Command::TakeApart(id)).ok();
        }
    }
}

#[test]
fn a_pattern_is_placed_edited_recognised_and_taken_apart_as_one() {
    let (library, _folder) = library_of(&documented());
    assert_eq!(find(&library, "studded pad").family(), Family::Compound);
    let values = [("length", 40.0), ("width", 20.0), ("height", 3.0), ("studs", 4.0)];
    let (mut model, id) = round_trip(&library, "studded pad", &values);
    let studs = |model: &Model| {
        let mesh = mesh_of(model);
        let is_high: Vec<bool> = (-80..80).map(|k| height_at(&mesh, 0.25 * f64::from(k), 0.0) > 2.7).collect();
        is_high.windows(2).filter(|pair| pair[0] && !pair[1]).count()
    };
    assert!(studs(&model) == 4 && mesh_of(&model) == *model.scan());
    model.apply(&set(id, "studs", 2.0)).unwrap();
    assert_eq!(studs(&model), 2);
    let pad = model.apply(&Command::TakeApart(id)).unwrap();
    assert_eq!(model.features().map(|feature| feature.parent()).collect::<Vec<_>>(), [None, Some(pad), Some(pad)]);
    assert_eq!(studs(&model), 2);
}

#[test]
fn circular_and_grid_patterns_put_their_copies_in_place() {
    let dimensions = r#"parameters: [(name: "height", unit: Length, default: 1), (name: "length", unit: Length, default: 5), (name: "width", unit: Length, default: 5)]"#;
    let part = r#"of: "bump", set: {"length": "1", "width": "1"}"#;
    for (pattern, peaks, gap) in [
        (r#"Circular(count: "4", radius: "2")"#, vec![[2.0, 0.0], [0.0, 2.0], [-2.0, 0.0], [0.0, -2.0]], [1.4, 1.4]),
        (
            r#"Grid(columns: "3", rows: "2", step_x: "2", step_y: "4")"#,
            vec![[-2.0, -2.0], [0.0, 2.0], [2.0, 2.0]],
            [0.0, 0.0],
        ),
    ] {
        let (library, _folder) =
            library_of(&[&format!("(version: 1, name: \"p\", parts: [({part}, repeat: {pattern})], {dimensions})")]);
        assert!(find(&library, "p").relief(&[], &peaks).unwrap().iter().all(|height| (height - 1.0).abs() < 1e-3));
        assert_eq!(find(&library, "p").relief(&[], &[gap]).unwrap(), [0.0]);
    }
}

/// A pointed dome with a shoulder, which no built-in type is.
fn shouldered(shoulder: f64) -> impl Fn(f64, f64) -> f64 {
    move |x, y| 2.0 * bell((x / 16.0).hypot(y / 11.0)) + shoulder * bell(((x - 7.0) / 7.0).hypot(y / 6.0))
}

#[test]
fn a_type_learnt_from_a_scan_has_its_shape_and_is_recognised() {
    let scan = |shoulder| {
        recognised(sheet(|x, y| Point::new(x, y, shouldered(shoulder)(x, y))), &Selection::ball([0.0; 3], 22.0))
    };
    let (model, id) = scan(0.8);
    let (mut library, folder) = library_of(&[]);
    let feature = model.feature(id).unwrap();
    library.save(&feature.learn("shoulder", None).unwrap(), folder.path()).unwrap();

    let dimensions = ["length", "width", "height"].map(|name| (name, feature.value(name).unwrap()));
    let mut copy = Model::new(cuboid(10.0));
    copy.apply(&placing(&copy, feature.stamp(), [0.0; 3], None)).unwrap();
    let mut learnt = Model::new(cuboid(10.0));
    put(&mut learnt, find(&library, "shoulder"), &dimensions, [0.0; 3]).unwrap();
    let volume =
        |model: &Model| faces(&mesh_of(model)).iter().map(|[a, b, c]| a.dot(&b.cross(c)) / 6.0).sum::<f64>() - 16_000.0;
    assert!((volume(&learnt) / volume(&copy) - 1.0).abs() < 0.02);
    round_trip(&library, "shoulder", &size(36.0, 22.0, -3.0));
}

#[test]
fn two_states_of_a_feature_give_a_parameter_between_them() {
    let (mut model, round) = with(cuboid(10.0), "plateau", &[("squareness", 0.0), ("wall", 0.5)], [-10.0, 0.0, 0.0]);
    let square = place(&mut model, "plateau", &[("squareness", 0.6), ("wall", 0.25)], [10.0, 0.0, 0.0]);
    let learnt =
        model.feature(round).unwrap().learn("pad", Some(("boxiness", model.feature(square).unwrap()))).unwrap();
    let places: Vec<[f64; 2]> = (0..200).map(|k| [jitter(f64::from(k), 1.0), jitter(2.0, f64::from(k))]).collect();
    for (boxiness, like) in [(0.0, [("squareness", 0.0), ("wall", 0.5)]), (1.0, [("squareness", 0.6), ("wall", 0.25)])]
    {
        let (got, wanted) = (
            learnt.relief(&[("boxiness", boxiness)], &places).unwrap(),
            kind("plateau").relief(&like, &places).unwrap(),
        );
        let gap = greatest(got.iter().zip(wanted).map(|(got, wanted)| (got - wanted).abs()));
        assert!(gap < 0.03, "{gap} at {boxiness}");
    }
}

#[test]
fn a_count_may_follow_several_parameters_at_once() {
    let text = documented()[2]
        .replace(r#"count: "studs""#, r#"count: "studs * rows""#)
        .replace("length / studs", "length / 6");
    let rows = r#"range: (1, 3)), (name: "rows", unit: Count, default: 1, range: (1, 2))"#;
    let (library, _folder) = library_of(&[&text.replace("range: (1, 5))", rows).replace("default: 3,", "default: 1,")]);
    let mut model = Model::new(cuboid(10.0));
    let id =
        put(&mut model, find(&library, "studded pad"), &[("studs", 3.0), ("rows", 2.0)], [0.0, 0.0, 10.0]).unwrap();
    model.apply(&Command::TakeApart(id)).unwrap();
    assert_eq!(model.features().count(), 1 + 6);
}

#[test]
fn less_than_means_less() {
    let place = |sign: &str| {
        let kind = derived("bump", &format!(r#"constraints: [Holds("height {sign} 3")]"#));
        put(&mut Model::new(cuboid(10.0)), &kind, &[("height", 3.0)], [0.0, 0.0, 10.0])
    };
    assert!(place("<=").is_ok() && place("<").is_err());
}

#[test]
fn a_broken_parent_is_passed_over_or_blamed() {
    let broken = |name: &str| format!(r#"(version: 1, name: "{name}", derives: "ridge", relations: ["oops"])"#);
    let child = |parent: &str| format!(r#"(version: 1, name: "of {parent}", derives: "{parent}")"#);
    let (library, _folder) = library_of(&[&broken("bump"), &broken("mine"), &child("bump"), &child("mine")]);
    assert_eq!(find(&library, "of bump").parameters(), kind("bump").parameters());
    assert!(library.problems().last().unwrap().to_string().contains("1.ron is broken"));
}

#[test]
fn a_round_hole_type_has_a_diameter_and_none_of_its_own() {
    let (mut model, round) = (Model::new(cuboid(10.0)), derived("hole", r#"relations: ["length = width"]"#));
    let id = put(&mut model, &round, &[("diameter", 5.0)], [0.0, 0.0, 10.0]).unwrap();
    assert_eq!(model.feature(id).unwrap().value("length"), Some(5.0));
    let own = r#"(version: 1, name: "a", derives: "hole", parameters: [(name: "diameter", unit: Length, default: 1)])"#;
    assert!(library_of(&[own]).0.problems().next().unwrap().to_string().contains("every hole has that"));
}
