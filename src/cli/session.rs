//! What all subcommands share: the library, and opening and saving with progress and warnings.

use crate::cli::tell;
use std::cell::RefCell;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clap::CommandFactory;

use super::arguments::Arguments;
use super::workpiece::Workpiece;
use crate::files::{Format, Opened, Reading};
use crate::progress::Progress;
use crate::{Command, Guest, Invitation, Library, Model, Result};

/// A point more than this fraction of the model's diagonal from its surface is probably a mistake.
const FAR: f64 = 0.25;

pub struct Session {
    pub library: Library,
    pub reading: Reading,
    /// The name by which a shared model is joined.
    pub designer: String,
    /// Whether a model with a flaw is refused.
    pub is_strict: bool,
    /// Those given so far.
    pub warnings: RefCell<Vec<String>>,
}

impl Session {
    pub fn open(&self, path: &Path) -> Result<Model> {
        self.in_given_units(self.open_in_own_units(path)?.0)
    }

    /// Opens a model that is to be changed, and then written to `output`. A shared one needs no output.
    pub fn open_to_change(&self, path: &Path, output: Option<PathBuf>) -> Result<Workpiece> {
        let mut workpiece = self.open_to_change_in_own_units(path, output)?;
        self.reading.units.map(|units| workpiece.apply(&Command::SetUnits(units))).transpose()?;
        Ok(workpiece)
    }

    pub fn open_to_change_in_own_units(&self, path: &Path, output: Option<PathBuf>) -> Result<Workpiece> {
        // Before the work, not after it.
        if output.as_deref().map(Format::for_writing).transpose()?.is_none() && Invitation::at(path)?.is_none() {
            let advice = "say where the result goes with --output <OUT>; only a change to a shared model needs none";
            Arguments::command().error(clap::error::ErrorKind::MissingRequiredArgument, advice).exit();
        }
        self.open_in_own_units(path).map(|(model, guest)| Workpiece::new(model, guest, output))
    }

    fn open_in_own_units(&self, path: &Path) -> Result<(Model, Option<Guest>)> {
        if let Some(invitation) = Invitation::at(path)? {
            let guest = with_progress(|progress| Guest::join_with_progress(&invitation, &self.designer, progress))?;
            return Ok((guest.model()?, Some(guest)));
        }
        let Opened { model, refused } = with_progress(|progress| Opened::read(path, &self.reading.allowed, progress))?;
        self.warn(refused.first().map(|folder| {
            let names = model.scan().attributes.withheld.join(", ");
            let advice = format!("if you trust it, add --allow-folder {:?}", folder.display().to_string());
            format!("{} names files outside its folder, which were not read: {names}; {advice}", path.display())
        }));
        Ok((model, None))
    }

    pub fn in_given_units(&self, mut model: Model) -> Result<Model> {
        self.reading.units.map(|units| model.apply(&Command::SetUnits(units))).transpose()?;
        Ok(model)
    }

    pub fn save(&self, model: &Model, path: &Path) -> Result<()> {
        self.check(model).and_then(|()| self.write(model, path))
    }

    pub fn write(&self, model: &Model, path: &Path) -> Result<()> {
        with_progress(|progress| model.save_with_progress(path, progress)).map(|losses| self.warn(losses))
    }

    pub fn check(&self, model: &Model) -> Result<()> {
        let features = model.features().filter(|_| self.is_strict);
        let flaws = Vec::from_iter(
            features.flat_map(|own| own.flaws().into_iter().map(move |flaw| super::report::flaw_line(&own, &flaw))),
        );
        if flaws.is_empty() {
            Ok(())
        } else {
            Err(crate::Error::Invalid(format!("nothing was written: {}", flaws.join("; "))))
        }
    }

    pub fn warn(&self, warnings: impl IntoIterator<Item = impl ToString>) {
        for warning in warnings.into_iter().map(|warning| warning.to_string()) {
            tell(format_args!("relievo: warning: {warning}\n"));
            self.warnings.borrow_mut().push(warning);
        }
    }

    pub fn warn_if_far(&self, model: &Model, at: [f64; 3]) -> Result<()> {
        let gap = Some(model.touch(at)?.distance).filter(|gap| *gap > FAR * model.aabb().diagonal());
        self.warn(gap.map(|gap| format!("that point is {gap:.3} from the surface; is it in the mesh's units?")));
        Ok(())
    }
}

/// Does `work`, and on a terminal shows how far it is if it takes a while.
pub fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let (progress, (running, ended)) = (&Progress::default(), channel::<()>());
    let show = move || {
        while ended.recv_timeout(Duration::from_millis(300)) == Err(RecvTimeoutError::Timeout) {
            let (stage, fraction) = progress.state();
            tell(format_args!(
                "\r{:50}\r",
                fraction.map_or(stage.into(), |fraction| format!("{stage}: {:.0} %", 100.0 * fraction))
            ));
        }
        tell(format_args!("{:50}\r", ""));
    };
    std::thread::scope(|scope| {
        std::io::stderr().is_terminal().then(|| scope.spawn(show));
        let _running = running;
        work(progress)
    })
}
