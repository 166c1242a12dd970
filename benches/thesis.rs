//! The experiment of Langerak's §5.4.2, beside its Tables 5.1 and 5.2.
//!
//! `cargo bench --no-default-features --bench thesis -- [--quick] [--cases N] [--method NAME]... [--misses]`

mod common;

use std::time::Instant;

use clap::Parser;
use rayon::prelude::*;
use relievo::{Command, Detail, Library, Method, Settings};

use self::common::{Case, case, median};

/// For each band of distortion: identified of 200, and the mean distance in mm by evolution and by template matching.
#[rustfmt::skip]
const THESIS: [(u32, f64, f64); 10] = [
    (200, 0.027, 3.082), (200, 0.033, 3.167), (200, 0.047, 3.241), (199, 0.051, 3.286), (196, 0.058, 3.413),
    (191, 0.072, 3.877), (184, 0.084, 4.142), (165, 0.090, 4.780), (138, 0.091, 4.989), (119, 0.102, 5.484),
];

#[derive(Parser)]
struct Arguments {
    /// Cases in each band
    #[arg(long, default_value = "200")]
    cases: u64,
    /// Five cases in each band
    #[arg(long)]
    quick: bool,
    #[arg(long, default_values = ["hybrid", "evolution", "template"])]
    method: Vec<String>,
    /// Draws other cases
    #[arg(long, default_value = "0")]
    seed: u64,
    /// Lists the cases that were misidentified
    #[arg(long)]
    misses: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

struct Outcome {
    identified_as: String,
    /// The mean distance and the base error, unless nothing was found.
    errors: Option<(f64, f64)>,
    seconds: f64,
}

fn run(case: &mut Case, library: &Library, method: Method) -> Outcome {
    let mut settings = Settings::default();
    settings.method = method;
    let start = Instant::now();
    let found = case.model.recognize(&case.selection, library, &settings);
    let seconds = start.elapsed().as_secs_f64();
    let Ok(found) = found else { return Outcome { identified_as: "nothing".into(), errors: None, seconds } };
    let id = case.model.apply(&found.command()).unwrap();
    case.model.apply(&Command::Delete(id)).unwrap();
    let errors = Some((found.deviation().mean, case.base_error(&case.model.to_mesh(Detail::Scanned))));
    Outcome { identified_as: found.contenders[0].feature_type.clone(), errors, seconds }
}

fn main() {
    let (arguments, library) = (Arguments::parse(), Library::built_in());
    let cases = if arguments.quick { 5 } else { arguments.cases };
    for name in &arguments.method {
        let method: Method = serde_json::from_value(name.as_str().into()).expect("hybrid, evolution or template");
        println!("\n{name}, {cases} cases a band\n");
        println!(
            "| Distortion | Identified | Thesis | Not found | Mean distance, mm | Thesis | Median base error | Median time, s |"
        );
        println!("|---|---|---|---|---|---|---|---|");
        for (band, (identified, by_evolution, by_template)) in (0_u32..).zip(THESIS) {
            let lowest = 1.0 + 0.1 * f64::from(band);
            let one = |number: u64| {
                let seed = (arguments.seed * 10 + u64::from(band)) * 10_000 + number;
                let mut case = case(&library, seed, lowest + 0.1 * (number as f64 + 0.5) / cases as f64, 2.1);
                let outcome = run(&mut case, &library, method);
                if arguments.misses && outcome.identified_as != case.feature_type {
                    eprintln!(
                        "case {seed}: a {} of height {:.1} was taken for {}",
                        case.feature_type, case.height, outcome.identified_as
                    );
                }
                (outcome.identified_as == case.feature_type, outcome)
            };
            // Each case has a thread to itself, so the times are those of one core.
            let alone = |number: u64| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
                std::thread::scope(|scope| scope.spawn(|| pool.install(|| one(number))).join().unwrap())
            };
            let outcomes: Vec<(bool, Outcome)> = (0..cases).into_par_iter().map(alone).collect();
            let (distances, base_errors): (Vec<f64>, Vec<f64>) =
                outcomes.iter().filter_map(|(_, outcome)| outcome.errors).unzip();
            println!(
                "| {lowest:.1}–{:.1} | {:.1} % | {:.1} % | {} | {:.4} | {:.3} | {:.2} % | {:.2} |",
                lowest + 0.1,
                100.0 * outcomes.iter().filter(|(is_right, _)| *is_right).count() as f64 / cases as f64,
                f64::from(identified) / 2.0,
                outcomes.len() - distances.len(),
                distances.iter().sum::<f64>() / distances.len() as f64,
                if method == Method::Template { by_template } else { by_evolution },
                median(base_errors),
                median(outcomes.iter().map(|(_, outcome)| outcome.seconds).collect()),
            );
        }
    }
}
