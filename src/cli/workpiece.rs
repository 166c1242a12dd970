//! The model that a subcommand changes, which is a file or is shared.

use std::ops::Deref;
use std::path::PathBuf;

use super::session::Session;
use crate::{Command, FeatureId, Guest, Model, Result};

/// Its commands are rehearsed here, and reach a host all at once at the end, so that a run which fails changes nothing.
pub struct Workpiece {
    model: Model,
    commands: Vec<Command>,
    /// The highest id before them.
    last_id: u32,
    guest: Option<Guest>,
    output: Option<PathBuf>,
}

impl Deref for Workpiece {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}

impl Workpiece {
    pub fn new(model: Model, guest: Option<Guest>, output: Option<PathBuf>) -> Self {
        Self { last_id: model.content().last_id, model, commands: Vec::new(), guest, output }
    }

    pub fn apply(&mut self, command: &Command) -> Result<FeatureId> {
        self.apply_all(std::slice::from_ref(command)).map(|ids| ids[0])
    }

    pub fn apply_all(&mut self, commands: &[Command]) -> Result<Vec<FeatureId>> {
        self.model.apply_all(commands).inspect(|_| self.commands.extend_from_slice(commands))
    }

    /// Sends or writes the change. Returns the model after it, and the ids that `features` have there.
    pub fn finish(
        self,
        session: &Session,
        features: impl IntoIterator<Item = FeatureId>,
    ) -> Result<(Model, Vec<FeatureId>)> {
        let (mut model, mut features) = (self.model, Vec::from_iter(features));
        session.check(&model)?;
        if let Some(guest) = self.guest.filter(|_| !self.commands.is_empty()) {
            let renumbered = guest.submit(self.commands, self.last_id)?;
            (model, features) = (guest.model()?, features.into_iter().map(renumbered).collect());
        }
        self.output.map(|path| session.write(&model, &path)).transpose()?;
        Ok((model, features))
    }
}
