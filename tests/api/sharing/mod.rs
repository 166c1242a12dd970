//! Several designers on one model, over the loopback interface.

mod command_line;
mod connections;
mod keeping;
mod thesis;
mod undoing;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use relievo::{Access, Command, Error, FeatureId, Guest, Host, Model, News};

use crate::support::meshes::*;
use crate::support::solids::*;

/// Only so that a broken build fails instead of hanging.
const PATIENCE: Duration = Duration::from_secs(120);

struct Team {
    host: Host,
    file: PathBuf,
    _folder: tempfile::TempDir,
}

impl Team {
    fn new(model: Model) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("team.relievo");
        Self { host: Host::start(model, "127.0.0.1:0".parse().unwrap(), &file).unwrap(), file, _folder: folder }
    }

    /// Named A, B and so on.
    fn guests<const N: usize>(&self) -> [Guest; N] {
        std::array::from_fn(|k| Guest::join(&self.host.invitation(Access::Edit), &"ABCDEFGH"[k..=k]).unwrap())
    }

    /// The model, once it is seen to be the same for all of `guests` and on the disk.
    #[track_caller]
    fn agreed(&self, guests: &[&Guest]) -> Model {
        let (model, edits) = (self.host.model(), guests.iter().map(|own| own.edits()).max().unwrap());
        assert!(guests.iter().all(|own| own.wait_for(edits, PATIENCE)));
        for copy in guests.iter().map(|own| own.model().unwrap()).chain([Model::open(&self.file).unwrap()]) {
            assert_eq!(
                format!("{:?}", Vec::from_iter(copy.features())),
                format!("{:?}", Vec::from_iter(model.features()))
            );
            assert!(mesh_of(&copy) == mesh_of(&model));
        }
        model
    }
}

#[track_caller]
fn until<T>(mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The first news that has these words.
#[track_caller]
fn told(guest: &Guest, words: &str) -> News {
    until(|| guest.news().into_iter().find(|news| news.to_string().contains(words)))
}

#[track_caller]
fn conflict<T: std::fmt::Debug>(outcome: relievo::Result<T>) -> String {
    match outcome {
        Err(Error::Conflict(cause)) => cause,
        other => panic!("no conflict, but {other:?}"),
    }
}

fn holds(team: &Team, name: &str) -> Vec<FeatureId> {
    team.host.designers().into_iter().find(|own| own.name == name).map(|own| own.holds).unwrap_or_default()
}

fn bump(model: &Model, [x, y]: [f64; 2]) -> Command {
    placing(model, stamp("bump", &size(6.0, 6.0, 1.0)), [x, y, 0.0], None)
}

/// A block with a bump at each of `places` on its top.
fn bumps<const N: usize>(places: [[f64; 2]; N]) -> (Model, [FeatureId; N]) {
    let mut model = Model::new(cuboid(10.0));
    let ids = places.map(|place| model.apply(&bump(&model, place)).unwrap());
    (model, ids)
}

fn value(model: &Model, id: FeatureId, parameter: &str) -> f64 {
    model.feature(id).unwrap().value(parameter).unwrap()
}
