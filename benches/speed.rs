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

    /// The steps of the search for type and parameters.
    fn search_steps(&self) -> impl Iterator<Item = &(Stage, f64, f64)> {
        self.steps.iter().take_while(|(stage, ..)| *stage <= Stage::Parameters)
    }

    /// The seconds until that search first comes within a twentieth of where `other`'s ends; infinite if it never does.
    fn time_to_match(&self, other: &Self) -> f64 {
        let goal = 1.05 * other.search_steps().last().unwrap().1;
        let steps = self.search_steps().position(|(_, deviation, _)| *deviation <= goal);
        steps.map_or(f64::INFINITY, |last| self.steps[..=last].iter().map(|(.., seconds)| seconds).sum())
    }

    fn deviation(&self) -> f64 {
        self.steps[self.steps.len() - 1].1
    }
}

fn main() {
    let library = Library::built_in();
    let ratio = |above: &[Timing], below: &[Timing], measure: &dyn Fn(&Timing) -> f64| {
        median(above.iter().zip(below).map(|(a, b)| measure(a) / measure(b)).collect())
    };
    // The first step of the third stage estimates the base again, and is no generation.
    let evolving = |timing: &Timing| {
        let revising = timing.steps.iter().find(|(stage, ..)| *stage == Stage::Parameters).map_or(0.0, |step| step.2);
        timing.within(&[Stage::Identify, Stage::Parameters]) - revising
    };

    // Case by case, so that a machine whose speed drifts slows both sides of a ratio alike.
    let time = |seed: u64| {
        let [small, large] = [2.1, 12.6].map(|surroundings| case(&library, seed, DISTORTION, surroundings));
        let runs = [
            (&small, Method::Hybrid, 1),
            (&small, Method::Hybrid, 2),
            (&large, Method::Hybrid, 2),
            (&small, Method::Evolution, 2),
        ];
        <(_, _, _, _)>::from(runs.map(|(case, method, threads)| Timing::of(case, &library, method, threads)))
    };
    let (alone, hybrid, large, evolution): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = (0..CASES).map(time).collect();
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
    println!("two threads over one, generations of the evolutionary stages: {:.2}", ratio(&alone, &hybrid, &evolving));

    let sooner =
        evolution.iter().zip(&hybrid).map(|(plain, hybrid)| plain.time_to_match(plain) / hybrid.time_to_match(plain));
    println!(
        "evolution over hybrid, time until the search is as close as evolution's gets: {:.1}",
        median(sooner.collect())
    );
    println!(
        "evolution over hybrid, whole run: time {:.1}, deviation {:.1}",
        ratio(&evolution, &hybrid, &Timing::searching),
        ratio(&evolution, &hybrid, &Timing::deviation)
    );

    println!(
        "36 times the mesh: searching {:.2}, selecting {:.1}",
        ratio(&large, &hybrid, &Timing::searching),
        ratio(&large, &hybrid, &|t| t.selecting)
    );
}
