//! How well and how fast a winding groove is traced.
//!
//! `cargo bench --no-default-features --bench tracing`

#[allow(dead_code, reason = "the thesis's cases are for the other benchmarks")]
mod common;

use std::f64::consts::PI;
use std::time::Instant;

use rand::{RngExt, SeedableRng};
use relievo::{Command, Detail, Library, Mesh, Model, Selection, Settings};

use self::common::median;

const CASES: u64 = 20;
const SIDE: u32 = 201;

fn sheet(height: impl Fn(usize, f64, f64) -> f64) -> Mesh {
    let place = |k: u32| [k % SIDE, k / SIDE].map(|steps| 0.5 * f64::from(steps) - 50.0);
    let base = |x: f64, y: f64| 3.0 * (x / 25.0).sin() * (y / 30.0).cos() - x * x / 400.0;
    let point = |k: u32| {
        let [x, y] = place(k);
        [x, y, base(x, y) + height(k as usize, x, y)]
    };
    let squares = (0..SIDE * (SIDE - 1)).filter(|a| a % SIDE + 1 < SIDE);
    let triangles: Vec<[u32; 3]> =
        squares.flat_map(|a| [[a, a + 1, a + SIDE + 1], [a, a + SIDE + 1, a + SIDE]]).collect();
    Mesh::from_triangles(&(0..SIDE * SIDE).map(point).collect::<Vec<_>>(), &triangles).unwrap()
}

/// The base error in % of the height, and the seconds for the trace and for recognising a bump as wide as its stroke.
fn case(library: &Library, seed: u64) -> [f64; 3] {
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(seed);
    let (swing, period, half_width) =
        (rng.random_range(4.0..12.0), rng.random_range(9.0..16.0), rng.random_range(3.0..5.0));
    let height = rng.random_range(0.8..1.4) * if rng.random() { 1.0 } else { -1.0 };
    let noise: Vec<f64> =
        (0..SIDE * SIDE).map(|_| 0.01 * height * rng.sample::<f64, _>(rand_distr::StandardNormal)).collect();
    let bell = |away: f64| height * (0.5 + 0.5 * (PI * away.min(1.0)).cos());
    let path: Vec<[f64; 2]> =
        (-350..=350).map(|k| 0.1 * f64::from(k)).map(|x| [x, swing * (x / period).sin()]).collect();
    let gap =
        |x: f64, y: f64| path.iter().map(|[a, b]| (x - a).powi(2) + (y - b).powi(2)).fold(f64::MAX, f64::min).sqrt();
    let (plain, scan) = (sheet(|k, _, _| noise[k]), sheet(|k, x, y| noise[k] + bell(gap(x, y) / half_width)));

    let timed = |mesh: Mesh, selection: Selection| {
        let (mut model, start) = (Model::new(mesh), Instant::now());
        let found = model.recognize(&selection, library, &Settings::default()).unwrap();
        let (seconds, id) = (start.elapsed().as_secs_f64(), model.apply(&found.command()).unwrap());
        model.apply(&Command::Delete(id)).unwrap();
        (seconds, model.to_mesh(Detail::Scanned))
    };
    let (tracing, base) = timed(scan.clone(), Selection::across([0.0, 0.0, height], [1.0, swing / period, 0.0], 8.0));
    let (lassoing, _) =
        timed(sheet(|k, x, y| noise[k] + bell(x.hypot(y) / 8.0)), Selection::ball([0.0, 0.0, height], 12.0));
    let all = plain.positions().zip(scan.positions()).zip(base.positions());
    let misses: Vec<f64> =
        all.filter(|((plain, scan), _)| plain != scan).map(|((plain, _), base)| base[2] - plain[2]).collect();
    let error = (misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64).sqrt();
    [100.0 * error / height.abs(), tracing, lassoing]
}

fn main() {
    let library = Library::built_in();
    let cases: Vec<[f64; 3]> = (0..CASES).map(|seed| case(&library, seed)).collect();
    let middle = |measure: fn(&[f64; 3]) -> f64| median(cases.iter().map(measure).collect());
    println!(
        "base error: median {:.2} %, worst {:.2} %",
        middle(|c| c[0]),
        cases.iter().map(|c| c[0]).fold(0.0, f64::max)
    );
    println!("a trace over the recognition of a bump: {:.1}, or {:.2} s", middle(|c| c[1] / c[2]), middle(|c| c[1]));
}
