use relievo::{Command, Detail, Error, Library, Limit, Method, Model, Recognition, Selection, Settings, Stage};

use crate::support::meshes::*;

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

fn middle() -> Selection {
    Selection::ball([0.0; 3], 16.0)
}

#[test]
fn a_dent_on_a_cylinder_gives_its_dimensions_and_the_cylinder() {
    let (mut model, id) = dented();
    assert_feature(&model, id, "bump", [20.0, 14.0, -2.0], 0.01);
    assert!(Point::from(model.feature(id).unwrap().at()).norm() < 0.1);
    model.apply(&Command::Delete(id)).unwrap();
    assert!(greatest(shape(&model).iter().map(|point| above_cylinder(point).abs())) < 0.004);
}

#[test]
fn every_built_in_type_is_told_from_the_others() {
    let library = Library::built_in();
    for (number, kind) in
        library.types().filter(|kind| kind.family() == relievo::Family::Deform && kind.follows().is_none()).enumerate()
    {
        let default = |name: &str| kind.parameters().iter().find(|parameter| parameter.name == name).unwrap().default;
        let size = [30.0, 26.0 * default("width") / default("length"), if number % 2 == 0 { 2.5 } else { -2.5 }];
        let (sin, cos) = (number as f64).sin_cos();
        let flat = sheet(|x, y| Point::new(x, y, 0.0));
        let places: Vec<[f64; 2]> = flat.positions().map(|[x, y, _]| [cos * x + sin * y, cos * y - sin * x]).collect();
        let relief = kind.relief(&[("length", size[0]), ("width", size[1]), ("height", size[2])], &places).unwrap();
        let positions: Vec<[f64; 3]> = flat.positions().zip(relief).map(|([x, y, _], z)| [x, y, z]).collect();
        let (model, id) = recognised(
            relievo::Mesh::from_triangles(&positions, &flat.triangles()).unwrap(),
            &Selection::ball([0.0; 3], 24.0),
        );
        let feature = model.feature(id).unwrap();
        assert_eq!(feature.feature_type().name(), kind.name());
        assert!((feature.value("height").unwrap().abs() - 2.5).abs() < 0.05, "{}", kind.name());
    }
}

#[test]
fn the_surfaces_texture_stays_on_the_base() {
    let grain = |s: f64, y: f64| 0.07 * jitter(s + 1.0, y);
    let (mut model, id) = recognised(cylinder(|s, y| dent(s, y) + grain(s, y)), &middle());
    let under =
        |all: Vec<Point>| all.into_iter().zip(points(&cylinder(grain))).filter(|(point, _)| point.xy().norm() < 6.0);
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    let ideal = points(&cylinder(dent));
    let clean =
        points(&model.to_mesh(Detail::Clean)).into_iter().zip(ideal).filter(|(point, _)| point.xy().norm() < 6.0);
    assert!(mean(clean.map(|(point, ideal)| (point - ideal).norm()).collect()) < 0.015, "the ideal shape is smooth");
    assert!((model.feature(id).unwrap().deviation().mean / 0.035 - 1.0).abs() < 0.2, "the grain counts as deviation");
    model.apply(&Command::Delete(id)).unwrap();
    // A smooth fill would miss by the grain's own mean size, 0.035.
    assert!(mean(under(shape(&model)).map(|(point, truth)| (point - truth).norm()).collect()) < 0.015);
}

#[test]
fn a_blind_hole_with_vertical_walls_is_deepened_and_closed_without_folds() {
    let puck =
        lathe(&stepped(&[(0.0, -10.0), (5.0, -10.0), (5.0, 0.0), (15.0, 0.0), (15.0, -25.0), (0.0, -25.0)], 0.8));
    let lasso: Vec<[f64; 3]> =
        (0..30).map(|k| f64::from(k) * 0.209).map(|a| [9.0 * a.cos(), 9.0 * a.sin(), 0.0]).collect();
    let (mut model, id) = recognised(puck.clone(), &Selection::lasso(&lasso));
    assert_feature(&model, id, "plateau", [10.0, 10.0, -10.0], 0.04);

    let height = model.feature(id).unwrap().value("height").unwrap();
    model.apply(&set(id, "height", 1.5 * height)).unwrap();
    for (was, now) in points(&puck).iter().zip(shape(&model)).filter(|(was, _)| was.xy().norm() < 9.0 && was.z > -11.0)
    {
        assert!((now - Point::new(was.x, was.y, 1.5 * was.z)).norm() < 0.01, "{was} became {now}");
    }
    model.apply(&Command::Delete(id)).unwrap();
    assert!(shape(&model).iter().all(|point| point.xy().norm() > 14.0 || point.z < -24.0 || point.z.abs() < 0.01));
    assert_eq!(folds(&model.to_mesh(Detail::Scanned)), 0);
}

/// As a CAD system exports it: vertices only at corners.
#[test]
fn a_pocket_of_a_few_large_triangles_is_deleted_flat() {
    let square = |half: f64, z: f64| [[half, half, z], [-half, half, z], [-half, -half, z], [half, -half, z]];
    let positions = [square(5.0, -3.0), square(5.0, 0.0), square(30.0, 0.0), square(30.0, -20.0)].concat();
    let next = |a: u32| a / 4 * 4 + (a + 1) % 4;
    let bands = (0..12).flat_map(|a| [[a, a + 4, next(a) + 4], [a, next(a) + 4, next(a)]]);
    let triangles: Vec<[u32; 3]> = bands.chain([[0, 1, 2], [0, 2, 3], [12, 14, 13], [12, 15, 14]]).collect();
    let (mut model, id) = recognised(
        relievo::Mesh::from_triangles(&positions, &triangles).unwrap(),
        &Selection::ball([0.0, 0.0, -3.0], 11.0),
    );
    assert_feature(&model, id, "pocket", [10.0, 10.0, -3.0], 1e-9);
    model.apply(&Command::Delete(id)).unwrap();
    let mesh = model.to_mesh(Detail::Scanned);
    assert!((mesh.area() - 12_000.0).abs() < 1e-6 && mesh.triangles().len() == 12 && folds(&mesh) == 0);
}

#[test]
fn a_recess_with_only_a_foot_ring_round_it_is_capped_level() {
    let height = |r: f64| {
        -2.0 * bell(r / 20.0).powf(0.7) - if r > 20.0 { 8.0 - (64.0 - (r - 20.0).powi(2)).sqrt() } else { 0.0 }
    };
    let top = (0..=55).map(|k| f64::from(k) * 0.5).map(|r| (r, height(r)));
    let bottle = lathe(&top.chain([(28.0, -9.0), (28.0, -30.0), (0.0, -30.0)]).collect::<Vec<_>>());
    let (mut model, id) = recognised(bottle, &Selection::ball([0.0, 0.0, -2.0], 21.5));
    model.apply(&Command::Delete(id)).unwrap();
    assert!(
        greatest(
            shape(&model).iter().filter(|point| point.xy().norm() < 19.0 && point.z > -20.0).map(|point| point.z.abs())
        ) < 0.4
    );
}

#[test]
fn a_blank_surface_has_no_feature() {
    let waves = sheet(|x, y| Point::new(x, y, 3.0 * (0.05 * x + 0.02 * y).sin() + 2.0 * (0.06 * y).cos()));
    for mesh in [cylinder(|_, _| 0.0), cylinder(|s, y| 0.1 * jitter(s, y)), sheet(|x, y| Point::new(x, y, 0.0)), waves]
    {
        let outcome = Model::new(mesh).recognize(&middle(), &Library::built_in(), &Settings::default());
        assert!(matches!(outcome, Err(Error::NothingFound(_))), "{:?}", outcome.map(|found| found.contenders));
    }
}

#[test]
fn units_and_position_do_not_matter() {
    for (scale, shift) in [(0.001, 0.0), (1.0 / 25.4, 0.0), (1.0, 2.5e6)] {
        let mesh = cylinder(dent);
        let positions: Vec<[f64; 3]> = mesh.positions().map(|point| point.map(|c| c * scale + shift)).collect();
        let moved = relievo::Mesh::from_triangles(&positions, &mesh.triangles()).unwrap();
        let (model, id) = recognised(moved, &Selection::ball([shift; 3], 16.0 * scale));
        assert_feature(&model, id, "bump", [20.0, 14.0, -2.0].map(|size| size * scale), 0.01);
    }
}

#[test]
fn the_number_of_threads_does_not_change_the_result() {
    let model = Model::new(cylinder(|s, y| dent(s, y) + 0.05 * jitter(s, y)));
    let on = |threads: usize, seed: u64| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            let mut recognition =
                Recognition::new(&model, &middle(), &Library::built_in(), &settings(|s| s.seed = seed)).unwrap();
            let found = std::iter::repeat_with(|| recognition.step().unwrap()).flatten().next().unwrap();
            (format!("{:?}", recognition.generations()), serde_json::to_string(&found.command()).unwrap())
        })
    };
    assert!(on(1, 7) == on(5, 7));
    assert!(on(1, 7) != on(1, 8));
}

#[test]
fn all_six_stages_run_in_order_and_the_population_adjusts_itself() {
    let model = Model::new(cylinder(dent));
    let run = |settings: Settings| {
        let mut recognition = Recognition::new(&model, &middle(), &Library::built_in(), &settings).unwrap();
        let found = std::iter::repeat_with(|| recognition.step().unwrap()).flatten().next().unwrap();
        (found, recognition.generations().iter().filter_map(|generation| generation.controls).collect::<Vec<_>>())
    };
    let (found, controls) = run(Settings::default());
    let (stages, deviations): (Vec<Stage>, Vec<f64>) = found.stages.into_iter().unzip();
    assert_eq!(
        stages,
        [Stage::Margin, Stage::Identify, Stage::Parameters, Stage::Morphology, Stage::Base, Stage::Refit]
    );
    assert!(deviations[1] < 0.1 * deviations[0] && deviations[5] < deviations[1]);
    assert_eq!(found.contenders.len(), 10);
    assert!(found.contenders.is_sorted_by(|a, b| a.score >= b.score));
    assert!(
        controls[1].population_size < controls[0].population_size
            && controls[1].mutation_rate != controls[0].mutation_rate
    );

    let (_, controls) = run(settings(|s| (s.population_size, s.mutation_rate) = (Some(90), Some(0.07))));
    assert!(controls.iter().all(|controls| controls.population_size == 90 && controls.mutation_rate == 0.07));
}

#[test]
fn either_stop_threshold_ends_an_evolution_early() {
    let model = Model::new(cylinder(dent));
    let generations = |change: fn(&mut Settings)| {
        let mut settings = settings(|s| (s.method, s.feature_type) = (Method::Evolution, Some("bump".into())));
        change(&mut settings);
        let mut recognition = Recognition::new(&model, &middle(), &Library::built_in(), &settings).unwrap();
        while recognition.generations().last().is_none_or(|last| last.stage < Stage::Morphology) {
            recognition.step().unwrap();
        }
        recognition.generations().len()
    };
    let usual = generations(|_| {});
    assert!(generations(|s| s.good_enough = Some(0.05)) < usual / 2);
    assert!(generations(|s| s.least_gain = Some(0.6)) < usual);
}

#[test]
fn locks_and_bounds_hold() {
    let mut model = Model::new(cylinder(dent));
    let limits = vec![Limit::lock("length", 21.0), Limit::between("crown", 0.45, 0.5)];
    let found = model.recognize(&middle(), &Library::built_in(), &settings(|s| s.limits = limits)).unwrap();
    let id = model.apply(&found.command()).unwrap();
    let value = |name: &str| model.feature(id).unwrap().value(name).unwrap();
    assert!(value("length") == 21.0 && (0.45..=0.5).contains(&value("crown")));
    assert_eq!(shape(&model), points(model.scan()));

    let unknown = settings(|s| s.limits = vec![Limit::lock("girth", 1.0)]);
    assert!(model.recognize(&middle(), &Library::built_in(), &unknown).unwrap_err().to_string().contains("girth"));
}

#[test]
fn the_baselines_find_the_dent_too() {
    let mesh = sheet(|x, y| Point::new(x, y, 0.1 * x + dent(x, y)));
    for method in [Method::Evolution, Method::Template] {
        let mut model = Model::new(mesh.clone());
        let found = model.recognize(&middle(), &Library::built_in(), &settings(|s| s.method = method)).unwrap();
        let id = model.apply(&found.command()).unwrap();
        let feature = model.feature(id).unwrap();
        assert_eq!(feature.feature_type().name(), "bump", "{method:?}");
        assert!((feature.value("height").unwrap() + 2.0).abs() < 0.06 && feature.deviation().mean < 0.02, "{method:?}");
    }
}
