//! What all subcommands share: the library, and opening and saving with progress and warnings.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::watch::Watch;
use crate::{Command, Library, Mesh, Model, Result, Units};

pub struct Session {
    pub library: Library,
    /// What the user says that the input's numbers measure.
    pub units: Option<Units>,
}

impl Session {
    pub fn open(&self, path: &Path) -> Result<Model> {
        let mut model = watched(|watch| Model::open_watched(path, watch))?;
        self.units.map(|units| model.apply(&Command::SetUnits(units))).transpose()?;
        Ok(model)
    }
}

pub fn save(model: &Model, path: &Path) -> Result<()> {
    watched(|watch| model.save_watched(path, watch)).map(warn)
}

pub fn export(mesh: &Mesh, path: &Path) -> Result<()> {
    watched(|watch| mesh.save_watched(path, watch)).map(warn)
}

fn warn(losses: Vec<String>) {
    losses.iter().for_each(|loss| eprintln!("relievo: warning: {loss}"));
}

/// Does `work`, and on a terminal shows how far it is if it takes a while.
pub fn watched<T>(work: impl FnOnce(&Watch) -> T) -> T {
    let (watch, (running, ended)) = (&Watch::default(), channel::<()>());
    let show = move || {
        while ended.recv_timeout(Duration::from_millis(300)) == Err(RecvTimeoutError::Timeout) {
            let (stage, share) = watch.state();
            eprint!("\r{:50}\r", share.map_or(stage.into(), |share| format!("{stage}: {:.0} %", 100.0 * share)));
        }
        eprint!("{:50}\r", "");
    };
    std::thread::scope(|scope| {
        std::io::stderr().is_terminal().then(|| scope.spawn(show));
        let _running = running;
        work(watch)
    })
}
