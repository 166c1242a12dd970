//! What recognition from faces costs, over the time to open and save the same file.
//!
//! `cargo bench --no-default-features --bench faces -- [FILE...]`, which takes the sample enclosure if no file is given.

use std::path::{Path, PathBuf};
use std::time::Instant;

use relievo::{Library, Mesh, Model, Settings};

/// The quickest of so many runs counts, since whatever else the machine does only adds.
const REPEATS: u32 = 3;
/// So many triangles of each file are clicked.
const CLICKS: usize = 12;

/// The time to open a file, do something to it, and save it.
fn seconds(
    file: &Path,
    output: &Path,
    mut work: impl FnMut(&mut Model) -> relievo::Result<()>,
) -> relievo::Result<f64> {
    (0..REPEATS).try_fold(f64::INFINITY, |least, _| {
        let clock = Instant::now();
        let mut model = Model::open(file)?;
        work(&mut model)?;
        model.save(output)?;
        Ok(least.min(clock.elapsed().as_secs_f64()))
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, library, settings) = (tempfile::tempdir()?, Library::built_in(), Settings::default());
    let mut files = Vec::from_iter(std::env::args().skip(1).filter(|own| !own.starts_with("--")).map(PathBuf::from));
    if files.is_empty() {
        files.push(folder.path().join("enclosure.stl"));
        Mesh::sample_enclosure().save(&files[0])?;
    }
    let output = folder.path().join("out.relievo");
    println!("File, details found, and over opening and saving: the median click, the slowest, and Find all");
    for file in files {
        let (plain, mut count) = (seconds(&file, &output, |_| Ok(()))?, 0);
        let all = seconds(&file, &output, |model| {
            let found = model.detect(&library, &settings)?;
            count = found.len();
            model.apply_all(&model.acceptance(&found, None)).map(drop)
        })?;
        let model = Model::open(&file)?;
        let (points, triangles) = (Vec::from_iter(model.scan().positions()), model.scan().triangles());
        // A click that finds nothing does not count.
        let click = |triangle: &[u32; 3]| {
            let at = [0, 1, 2].map(|axis| triangle.iter().map(|&own| points[own as usize][axis] / 3.0).sum());
            let add = |model: &mut Model| {
                let found = model.recognize(&model.select_at(at, &library)?, &library, &settings)?;
                model.apply(&found.command()).map(drop)
            };
            Some(seconds(&file, &output, add).ok()? / plain)
        };
        let mut clicks = Vec::from_iter(triangles.iter().step_by(triangles.len().div_ceil(CLICKS)).filter_map(click));
        clicks.sort_by(f64::total_cmp);
        let [median, slowest] =
            [clicks.get(clicks.len() / 2), clicks.last()].map(|own| own.copied().unwrap_or(f64::NAN));
        let name = file.file_name().unwrap_or_default().display();
        println!("{name:<28} {count:>4} {median:>6.1} {slowest:>6.1} {:>6.1}", all / plain);
    }
    Ok(())
}
