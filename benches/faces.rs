//! What recognition from faces costs on the command line, over the time to open and save the same file.
//!
//! `cargo bench --no-default-features --bench faces -- [FILE...]`, which takes the sample enclosure if no file is given.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use relievo::{Mesh, Model};

/// The quickest of so many runs counts, since whatever else the machine does only adds.
const REPEATS: u32 = 3;
/// So many triangles of each file are clicked.
const CLICKS: usize = 20;

/// The time of a subcommand, whether or not it finds anything.
fn seconds(arguments: &[&str], file: &Path, output: &Path) -> f64 {
    let run = |_| {
        let (clock, mut command) = (Instant::now(), Command::new(env!("CARGO_BIN_EXE_relievo")));
        let status = command.args(arguments).arg(file).arg("-o").arg(output).output().expect("it is built").status;
        assert!(matches!(status.code(), Some(0 | 3)), "{arguments:?} failed on {}", file.display());
        clock.elapsed().as_secs_f64()
    };
    (0..REPEATS).map(run).fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let mut files = Vec::from_iter(std::env::args().skip(1).filter(|own| !own.starts_with("--")).map(PathBuf::from));
    if files.is_empty() {
        files.push(folder.path().join("enclosure.stl"));
        Mesh::sample_enclosure().save(&files[0])?;
    }
    let output = folder.path().join("out.relievo");
    println!("Over opening and saving: the median click, the slowest, Find all, and an export as STEP");
    for file in files {
        let (plain, model) = (seconds(&["export"], &file, &output), Model::open(&file)?);
        let (points, triangles) = (Vec::from_iter(model.scan().positions()), model.scan().triangles());
        let click = |triangle: &[u32; 3]| {
            let [x, y, z]: [f64; 3] =
                [0, 1, 2].map(|axis| triangle.iter().map(|&own| points[own as usize][axis] / 3.0).sum());
            seconds(&["recognize", &format!("--pick={x},{y},{z}")], &file, &output) / plain
        };
        let mut clicks = Vec::from_iter(triangles.iter().step_by(triangles.len().div_ceil(CLICKS)).map(click));
        clicks.sort_by(f64::total_cmp);
        let (median, slowest) = (clicks[clicks.len() / 2], clicks[clicks.len() - 1]);
        let (name, all) = (file.file_name().unwrap_or_default().display(), seconds(&["detect"], &file, &output));
        let step = seconds(&["export"], &file, &folder.path().join("out.step"));
        println!("{name:<28} {median:>6.1} {slowest:>6.1} {:>6.1} {:>6.1}", all / plain, step / plain);
    }
    Ok(())
}
