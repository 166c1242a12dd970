//! What sharing costs: the bytes of a slider's step, and the time until an edit has reached 16 guests.
//!
//! `cargo bench --no-default-features --bench sharing`

#[path = "../tests/api/support/relay.rs"]
#[expect(dead_code, reason = "nothing fails here")]
mod relay;

use std::time::{Duration, Instant};

use relievo::{Access, Command, FeatureId, Guest, Host, Library, Mesh, Model, Selection, Settings, Stamp};

/// As in the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const GUESTS: usize = 16;
const STEPS: u32 = 60;

/// A square sheet of half-unit cells with a dent of radius 10, which is recognised or else placed.
fn dented(cells: u32, case: &str) -> relievo::Result<(Model, FeatureId)> {
    let (row, depth) = (cells + 1, if case == "recognised" { 1.0 } else { 0.0 });
    let at = |k: u32| 0.5 * (f64::from(k) - f64::from(cells / 2));
    let dent = |x: f64, y: f64| -depth * (1.0 + (std::f64::consts::PI * (x.hypot(y) / 10.0).min(1.0)).cos());
    let positions = Vec::from_iter((0..row * row).map(|k| (at(k % row), at(k / row))).map(|(x, y)| [x, y, dent(x, y)]));
    let squares = (0..cells * cells).map(|k| k / cells * row + k % cells);
    let triangles = Vec::from_iter(squares.flat_map(|a| [[a, a + 1, a + row + 1], [a, a + row + 1, a + row]]));
    let (mut model, library) = (
        Model::new(Mesh::from_triangles(&positions, &triangles).expect("its indices are its own")),
        Library::built_in(),
    );
    let command = match library.types().find(|own| own.name() == case) {
        Some(own) => Command::Place { stamp: Box::new(Stamp::new(own, 20.0)), at: model.locate([0.0; 3], None)? },
        None => model.recognize(&Selection::ball([0.0; 3], 15.0), &library, &Settings::default())?.command(),
    };
    model.apply(&command).map(|id| (model, id))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn measure(cells: u32, case: &str) -> relievo::Result<()> {
    let ((mut alone, feature), folder) =
        (dented(cells, case)?, tempfile::tempdir().expect("there is a temporary folder"));
    let start = alone.feature(feature).and_then(|own| own.value("height")).expect("every feature has one");
    let step =
        |k: u32| Command::Set { feature, parameter: "height".into(), value: start * (1.0 + f64::from(k) / 301.0) };
    let host = Host::start(alone.clone(), ([127, 0, 0, 1], 0).into(), folder.path().join("team.relievo"))?;
    let invitation = host.invitation(Access::Edit);

    let relay = relay::Relay::to(&invitation);
    let counted = Guest::join(&relay.invitation, "Counted")?;
    counted.amend(&step(0))?;
    let before = relay.traffic();
    (1..=STEPS).try_for_each(|k| counted.amend(&step(k)))?;
    let bytes = (relay.traffic() - before) / STEPS as usize;
    counted.hold(&[])?;
    drop(counted);

    let guests = (0..GUESTS).map(|_| Guest::join(&invitation, "Guest")).collect::<relievo::Result<Vec<Guest>>>()?;
    let mut times: [Vec<f64>; 4] = Default::default();
    // The window checks a feature after each step, on whichever machine shows it.
    let checked = |model: &Model| _ = std::hint::black_box(model.feature(feature).map(|own| own.flaws()));
    for k in 1..=STEPS {
        let clock = Instant::now();
        alone.amend(&step(k))?;
        checked(&alone);
        times[0].push(clock.elapsed().as_secs_f64());
        let (wanted, clock) = (guests[0].edits() + 1, Instant::now());
        let arrived = std::thread::scope(|scope| {
            let waiting = scope.spawn(|| {
                guests.iter().all(|own| own.wait_for(wanted, Duration::from_secs(60))).then(|| clock.elapsed())
            });
            guests[0].amend(&step(k))?;
            times[2].push(clock.elapsed().as_secs_f64());
            Ok::<_, relievo::Error>(waiting.join().ok().flatten().expect("it arrives").as_secs_f64())
        })?;
        let clock = Instant::now();
        checked(&guests[GUESTS - 1].model()?);
        times[1].push(arrived);
        times[3].push(arrived + clock.elapsed().as_secs_f64());
    }
    let [local, arrived, confirmed, shown] = times.map(median);
    let (triangles, ratios) =
        (2 * cells * cells, [arrived, confirmed, shown].map(|own| format!("{:9.2}", own / local)));
    println!("{case:10} {triangles:9} {bytes:6} {:8.2} {}", 1e3 * local, ratios.join(" "));
    Ok(())
}

fn main() -> relievo::Result<()> {
    println!("A slider's step with {GUESTS} guests. Bytes are both ways; the last three are times over the local one.");
    println!("feature    triangles  bytes local ms   arrived confirmed evaluated");
    ["recognised", "bump", "pocket"]
        .iter()
        .try_for_each(|case| [158, 708].into_iter().try_for_each(|cells| measure(cells, case)))
}
