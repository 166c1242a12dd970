//! Recognition's speed, as ratios within one run.
//!
//! `cargo bench --no-default-features --bench speed`

#[allow(dead_code, reason = "the truth about each case is for the other benchmark")]
mod common;

use std::time::Instant;

use relievo::{Library, Method, Recognition, Settings, Stage};

use self::common::{Case, case, median};

const CASES: u64 = 12;
const DISTORTION: f64 = 1.3;

/// One recognition.
struct Timing {
    selecting: f64,
    /// For each step: its stage, the deviation after it, and its seconds.
    steps: Vec<(Stage, f64, f64)>,
}

impl Timing {
    fn of(case: &Case, library: &Library, method: Method, threads: usize) -> Self {
        let mut settings = Settings::default();
        settings.method = method;
        let run = || {
            let start = Instant::now();
            let mut recognition = Recognition::new(&case.model, &case.selection, library, &settings).unwrap();
            let mut timing = Self { selecting: start.elapsed().as_secs_f64(), steps: Vec::new() };
            loop {
                let start = Instant::now();
                let is_running = matches!(recognition.step(), Ok(None));
                let last = recognition.generations().last().unwrap();
                timing.steps.push((last.stage, last.best, start.elapsed().as_secs_f64()));
                if !is_running {
                    return timing;
                }
            }
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let repeats = if method == Method::Hybrid { 5 } else { 1 };
        (0..repeats).map(|_| pool.install(run)).min_by(|a, b| a.searching().total_cmp(&b.searching())).unwrap()
    }

    fn within(&self, stages: &[Stage]) -> f64 {
        self.steps.iter().filter(|(stage, ..)| stages.contains(stage)).map(|(.., seconds)| seconds).sum()
    }

    fn searching(&self) -> f64 {
        self.steps.iter().map(|(.., seconds)| seconds).sum()
    }

    fn deviation(&self) -> f64 {
        self.steps[self.steps.len() - 1].1
    }
}

fn main() {
    let library = Library::built_in();
    let time = |method: Method, threads: usize, surroundings: f64| -> Vec<Timing> {
        (0..CASES)
            .map(|seed| Timing::of(&case(&library, seed, DISTORTION, surroundings), &library, method, threads))
            .collect()
    };
    let ratio = |above: &[Timing], below: &[Timing], measure: &dyn Fn(&Timing) -> f64| {
        median(above.iter().zip(below).map(|(a, b)| measure(a) / measure(b)).collect())
    };
    // The founders are judged in the step that ends the first stage.
    let evolving = |timing: &Timing| timing.within(&[Stage::Margin, Stage::Identify, Stage::Parameters]);

    let (hybrid, alone) = (time(Method::Hybrid, 2, 2.1), time(Method::Hybrid, 1, 2.1));
    println!("Medians over {CASES} cases of the thesis's experiment, at distortion {DISTORTION}.\n");
    let milliseconds = |measure: &dyn Fn(&Timing) -> f64| 1e3 * median(hybrid.iter().map(measure).collect());
    println!(
        "hybrid on two threads: selecting {:.1} ms, searching {:.1} ms",
        milliseconds(&|t| t.selecting),
        milliseconds(&Timing::searching)
    );
    for stage in [Stage::Margin, Stage::Identify, Stage::Parameters, Stage::Morphology, Stage::Base, Stage::Refit] {
        println!("  {:22}{:5.1} ms", stage.title(), milliseconds(&|timing| timing.within(&[stage])));
    }
    println!("two threads over one, evolutionary stages: {:.2}", ratio(&alone, &hybrid, &evolving));

    let evolution = time(Method::Evolution, 2, 2.1);
    println!(
        "evolution over hybrid: time {:.1}, deviation {:.1}",
        ratio(&evolution, &hybrid, &Timing::searching),
        ratio(&evolution, &hybrid, &Timing::deviation)
    );
    let large = time(Method::Hybrid, 2, 12.6);
    println!(
        "36 times the mesh: searching {:.2}, selecting {:.1}",
        ratio(&large, &hybrid, &Timing::searching),
        ratio(&large, &hybrid, &|t| t.selecting)
    );
}
