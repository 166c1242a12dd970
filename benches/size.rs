//! How the command line's time and memory grow from half a million triangles to five million.
//!
//! `cargo bench --bench size`

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use relievo::Mesh;

const SIDES: [u32; 2] = [501, 1582];

/// A curved sheet 100 across with a dent 20 across, as finely meshed in both.
fn scan(side: u32) -> Mesh {
    let point = |k: u32| {
        let [x, y] = [k % side, k / side].map(|steps| 100.0 * f64::from(steps) / f64::from(side - 1) - 50.0);
        let dent = 1.0 + (std::f64::consts::PI * (x.hypot(y) / 10.0).min(1.0)).cos();
        // With as many digits as a scanner gives.
        [x, y, -x * x / 400.0 - dent].map(|coordinate| (coordinate * 1e6).round() / 1e6)
    };
    let squares = (0..side * (side - 1)).filter(|a| a % side + 1 < side);
    let triangles: Vec<[u32; 3]> =
        squares.flat_map(|a| [[a, a + 1, a + side + 1], [a, a + side + 1, a + side]]).collect();
    Mesh::from_triangles(&(0..side * side).map(point).collect::<Vec<_>>(), &triangles).unwrap()
}

/// The seconds that a command takes, and its peak of resident bytes where the system tells that as Linux does.
fn measured(folder: &Path, line: &str) -> [f64; 2] {
    let (start, mut command) = (Instant::now(), Command::new(env!("CARGO_BIN_EXE_relievo")));
    let mut running =
        command.args(line.split(' ')).current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let (status, mut peak) = (format!("/proc/{}/status", running.id()), f64::NAN);
    while running.try_wait().unwrap().is_none() {
        let text = std::fs::read_to_string(&status).unwrap_or_default();
        let kilobytes =
            text.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
        peak = peak.max(1024.0 * kilobytes.unwrap_or(f64::NAN));
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(running.wait().unwrap().success(), "{line}");
    [start.elapsed().as_secs_f64(), peak]
}

fn main() {
    let folders = SIDES.map(|side| {
        let (folder, mesh) = (tempfile::tempdir().unwrap(), scan(side));
        ["obj", "stl", "ply", "3mf"]
            .iter()
            .for_each(|format| mesh.save(folder.path().join(format!("scan.{format}"))).unwrap());
        folder
    });
    let triangles = SIDES.map(|side| 2.0 * f64::from(side - 1).powi(2));
    println!(
        "| Command | Time for {:.0} times the triangles | Memory | Bytes a triangle | Seconds |\n|---|---|---|---|---|",
        triangles[1] / triangles[0]
    );
    for line in [
        "info scan.obj",
        "info scan.stl",
        "info scan.ply",
        "info scan.3mf",
        "recognize scan.obj --at 0,0,-2 --radius 15 -o dent.relievo",
        "edit dent.relievo --feature 1 --set height=-3 -o deeper.obj",
        "edit dent.relievo --feature 1 --copy-to 25,25,0 -o two.stl",
        "place scan.ply --type hole --at 25,25,0 -o drilled.ply",
    ] {
        let best = |folder: &tempfile::TempDir| {
            (0..2).map(|_| measured(folder.path(), line)).min_by(|a, b| a[0].total_cmp(&b[0])).unwrap()
        };
        let [small, large] = folders.each_ref().map(best);
        let bytes = format!("{:.0}, {:.0}", small[1] / triangles[0], large[1] / triangles[1]);
        println!(
            "| `{line}` | {:.1} | {:.1} | {bytes} | {:.2}, {:.1} |",
            large[0] / small[0],
            large[1] / small[1],
            small[0],
            large[0]
        );
    }
}
