//! What an edit costs, as ratios within one run.
//!
//! `cargo bench --no-default-features --bench editing`

use std::time::Instant;

use relievo::{Command, FeatureId, Instantiation, Library, Mesh, Model, Selection, Settings, Stamp};

/// The quickest of so many runs counts, since whatever else the machine does only adds.
const REPEATS: u32 = 3;

/// A gently curved square sheet of half-unit cells, with `relief` on it.
fn sheet(cells: u32, relief: impl Fn(f64, f64) -> f64) -> Mesh {
    let row = cells + 1;
    let at = |k: u32| 0.5 * (f64::from(k) - f64::from(cells / 2));
    let point = |k: u32| (at(k % row), at(k / row));
    let positions: Vec<[f64; 3]> = (0..row * row)
        .map(point)
        .map(|(x, y)| [x, y, 2.0 * (x / 30.0).sin() * (y / 40.0).cos() + relief(x, y)])
        .collect();
    let squares = (0..cells * cells).map(|k| k / cells * row + k % cells);
    let triangles: Vec<[u32; 3]> = squares.flat_map(|a| [[a, a + 1, a + row + 1], [a, a + row + 1, a + row]]).collect();
    Mesh::from_triangles(&positions, &triangles).expect("the indices are in range")
}

fn stamp(name: &str, length: f64, values: &[(&str, f64)]) -> relievo::Result<Box<Stamp>> {
    let library = Library::built_in();
    let mut stamp = Stamp::new(library.types().find(|kind| kind.name() == name).expect("it is built in"), length);
    values.iter().try_for_each(|&(name, value)| stamp.set(name, value))?;
    Ok(Box::new(stamp))
}

fn placing(model: &Model, name: &str, [length, width, turn]: [f64; 3], [x, y]: [f64; 2]) -> relievo::Result<Command> {
    let height = if name == "pocket" { -2.0 } else { 1.0 };
    let at = model.locate([x, y, 2.0 * (x / 30.0).sin() * (y / 40.0).cos()], None)?;
    Ok(Command::Place { stamp: stamp(name, length, &[("width", width), ("height", height), ("rotation", turn)])?, at })
}

fn least(values: Vec<f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// For each feature, the mean seconds for a step of one slider by a hundredth, with the check of validity that the
/// window makes after it. They take turns step by step, so that all feel the same changes in the machine's speed.
fn slider_steps(features: &[(&Model, FeatureId)], parameter: &str, steps: u32) -> relievo::Result<Vec<f64>> {
    let mut models: Vec<Model> = features.iter().map(|(model, _)| Model::clone(model)).collect();
    let mut seconds = vec![0.0; features.len()];
    for step in 0..=steps {
        for (k, &(original, feature)) in features.iter().enumerate() {
            let start = original.feature(feature).and_then(|feature| feature.value(parameter)).expect("it has that");
            let value = start * (0.92 + 0.01 * f64::from(step % 17));
            let clock = Instant::now();
            models[k].amend(&Command::Set { feature, parameter: parameter.into(), value })?;
            std::hint::black_box(models[k].feature(feature).map(|feature| feature.flaws()));
            // The first check builds a search tree, once for the whole model.
            seconds[k] += if step > 0 { clock.elapsed().as_secs_f64() / f64::from(steps) } else { 0.0 };
        }
    }
    Ok(seconds)
}

fn against_mesh_size() -> relievo::Result<()> {
    println!("One slider step, 1,250 vertices under the feature: 50,000 triangles, 1,000,000, and the ratio");
    let dent = |x: f64, y: f64| -1.0 - (std::f64::consts::PI * (x.hypot(y) / 10.0).min(1.0)).cos();
    for case in ["recognised", "placed, corresponding", "placed, embedded", "a block", "a pocket"] {
        let mut models = Vec::new();
        for cells in [158, 708] {
            let mut model = Model::new(sheet(cells, |x, y| if case == "recognised" { dent(x, y) } else { 0.0 }));
            if case == "recognised" {
                let found = model.recognize(
                    &Selection::ball([0.0, 0.0, -2.0], 14.0),
                    &Library::built_in(),
                    &Settings::default(),
                )?;
                model.apply(&found.command())?;
            } else if let Some(name) = case.strip_prefix("a ") {
                model.apply(&placing(&model, name, [20.0, 20.0, 0.0], [0.0, 0.0])?)?;
            } else {
                let id = model.apply(&placing(&model, "bump", [20.0, 20.0, 0.0], [0.0, 0.0])?)?;
                let how = if case.ends_with("embedded") { Instantiation::Embedded } else { Instantiation::Automatic };
                model.apply(&Command::Instantiate(id, how))?;
            }
            models.push(model);
        }
        for parameter in ["height", "width"] {
            let seconds = slider_steps(&[0, 1].map(|k| (&models[k], FeatureId(1))), parameter, 68)?;
            let (small, large) = (1e3 * seconds[0], 1e3 * seconds[1]);
            println!("  {case:22} {parameter:7} {small:5.2} ms {large:5.2} ms {:5.2}", large / small);
        }
    }
    Ok(())
}

/// Reliefs that are laid out as Yang's three models are, and the first on a base of two triangles.
fn against_evaluating_all() -> relievo::Result<()> {
    println!("Evaluating all over editing one (the first, the middle one, the last), on one thread");
    let on_grid = |k: u32, columns: u32, pitch: f64| {
        [k % columns, k / columns].map(|c| (f64::from(c) - 0.5 * f64::from(columns - 1)) * pitch)
    };
    let corners = [[-80.0, -80.0, 0.0], [80.0, -80.0, 0.0], [80.0, 80.0, 0.0], [-80.0, 80.0, 0.0]];
    let plate = Mesh::from_triangles(&corners, &[[0, 1, 2], [0, 2, 3]]).expect("the indices are in range");
    let fine = sheet(320, |_, _| 0.0);
    let disjoint = |k: u32| ("bump", [10.0, 10.0, 0.0], on_grid(k, 10, 15.0));
    let grouped = |k: u32| {
        let ([x, y], member) = (on_grid(k / 3, 6, 25.0), f64::from(k % 3));
        ("bump", [10.0, 10.0, 0.0], [x + 4.0 * (member - 1.0), y + 3.0 * (member % 2.0)])
    };
    let crossing = |k: u32| {
        let offset = 12.0 * (f64::from(k / 2) - 4.5);
        (
            "ridge",
            [130.0, 7.0, 90.0 * f64::from(k % 2)],
            if k.is_multiple_of(2) { [0.0, offset] } else { [offset, 0.0] },
        )
    };
    type Layout<'a> = &'a dyn Fn(u32) -> (&'static str, [f64; 3], [f64; 2]);
    let cases: [(&str, &Mesh, u32, u32, Layout<'_>); 4] = [
        ("100 disjoint", &fine, 100, 34, &disjoint),
        ("33 groups of three", &fine, 99, 17, &grouped),
        ("20 criss-crossing", &fine, 20, 1, &crossing),
        ("100 on two triangles", &plate, 100, 1, &disjoint),
    ];
    for (title, base, count, steps, layout) in cases {
        let mut model = Model::new(base.clone());
        let placings: Vec<Command> = (0..count)
            .map(layout)
            .map(|(name, shape, at)| placing(&model, name, shape, at))
            .collect::<relievo::Result<_>>()?;
        model.apply_all(&placings)?;
        compare(title, &mut model, &[1, count / 2, count], "width", steps)?;
    }
    Ok(())
}

/// Prints the time for evaluating all, and that over the time for an edit of each of these features.
fn compare(title: &str, model: &mut Model, ids: &[u32], parameter: &str, steps: u32) -> relievo::Result<()> {
    let evaluate_all = |_| {
        let clock = Instant::now();
        model.evaluate_all();
        model.features().for_each(|feature| _ = std::hint::black_box(feature.flaws()));
        clock.elapsed().as_secs_f64()
    };
    let all = least((0..REPEATS).map(evaluate_all).collect());
    print!("  {title:22} all {:7.1} ms;", 1e3 * all);
    for one in slider_steps(&Vec::from_iter(ids.iter().map(|&id| (&*model, FeatureId(id)))), parameter, steps)? {
        print!(" {:5.1}", all / one);
    }
    println!();
    Ok(())
}

/// A block with one corner at the origin.
fn block(size: [f64; 3]) -> Mesh {
    let corners = Vec::from_iter((0..8).map(|k| [0, 1, 2].map(|axis| f64::from(k >> axis & 1) * size[axis])));
    let sides = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles = Vec::from_iter(sides.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]));
    Mesh::from_triangles(&corners, &triangles).expect("the indices are in range")
}

/// Yang's three models (§3.5). The volumes are those with true circles, which the facets fall short of.
fn yangs_models() -> relievo::Result<()> {
    println!("The same for Yang's models, with their genus and volume");
    let hole = |diameter: f64, depth: f64, at: [f64; 3]| (stamp("screw hole", diameter, &[("height", -depth)]), at);
    let best = (0..100).map(|k| hole(10.0, 20.0, [10.0 + 15.0 * f64::from(k), 10.0, 20.0]));
    let average = (0..33).map(|k| 20.0 * f64::from(k)).flat_map(|x| {
        let bar =
            |name: &str, height: f64| stamp(name, 20.0, &[("width", 10.0), ("height", height), ("rotation", 90.0)]);
        let bore = stamp("screw hole", 6.0, &[("height", -25.0)]);
        let slot = (bar("open slot", -5.0), [x + 10.0, 10.0, 0.0]);
        [(bar("block", 5.0), [x + 15.0, 10.0, 20.0]), slot, (bore, [x + 15.0, 10.0, 0.0])]
    });
    let worst = (0..20).map(|k| 15.0 + 20.0 * f64::from(k));
    let worst = worst.flat_map(|along| [hole(10.0, 410.0, [along, 0.0, 10.0]), hole(9.0, 410.0, [0.0, along, 10.0])]);
    let cases = [
        ("100 holes", [1505.0, 20.0, 20.0], Vec::from_iter(best), &[1, 50, 100][..], (100, 444_920.367)),
        ("33 ribs, slots, holes", [665.0, 20.0, 20.0], average.collect(), &[1, 50, 99], (33, 245_006.307)),
        ("20 + 20 crossing holes", [410.0, 410.0, 20.0], worst.collect(), &[1, 2, 20, 39, 40], (440, 2_421_307.690)),
    ];
    for (title, size, features, edited, (genus, volume)) in cases {
        let mut model = Model::new(block(size));
        let placing =
            |(stamp, at): (relievo::Result<_>, _)| Ok(Command::Place { stamp: stamp?, at: model.locate(at, None)? });
        model.apply_all(&features.into_iter().map(placing).collect::<relievo::Result<Vec<_>>>()?)?;
        let mesh = model.to_mesh(relievo::Detail::Scanned);
        let points = Vec::from_iter(mesh.positions().map(nalgebra::Vector3::from));
        let cone = |triangle: [u32; 3]| triangle.map(|corner| points[corner as usize]);
        let own: f64 = mesh.triangles().into_iter().map(cone).map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum();
        let handles = 1 - (points.len() as i64 - mesh.triangles().len() as i64 / 2) / 2;
        compare(
            title,
            &mut model,
            edited,
            if genus == 33 { "height" } else { "diameter" },
            if genus > 100 { 3 } else { 17 },
        )?;
        let flaws: usize = model.features().map(|feature| feature.flaws().len()).sum();
        println!("    genus {handles} of {genus}, volume {:.5} of {volume}, {flaws} flaws", own / volume);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    against_mesh_size()?;
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    Ok(one_thread.install(|| against_evaluating_all().and_then(|()| yangs_models()))?)
}
