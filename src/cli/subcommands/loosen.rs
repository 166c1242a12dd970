//! `loosen`: one clearance for all the holes of a CAD part.

use std::path::PathBuf;

use clap::Args;

use crate::Result;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::values;
use crate::recognition::Part;

#[derive(Args)]
pub struct Loosen {
    /// A mesh that was exported from CAD, or a model of one
    file: PathBuf,
    /// How far every wall moves into the material; a round hole gets wider by twice this, and tighter if it is negative
    #[arg(long, value_name = "DISTANCE", value_parser = values::number, allow_hyphen_values = true)]
    clearance: f64,
    /// The model (.relievo) or mesh to write; a shared model needs none
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Loosen {
    pub fn run(self, session: &Session) -> Result<Report> {
        let mut model = session.open_to_change(&self.file, self.output)?;
        let found = Part::of(&model).map(|part| part.catalogue(crate::geometry::Vec3::z())).unwrap_or_default();
        let (loosening, before) = (model.loosening(&found, self.clearance)?, model.content().clone());
        model.apply_all(&loosening.commands)?;
        session.warn(loosening.warnings);
        let is_changed =
            |id| before.features.get(id).is_none_or(|was| was.values != model.content().features[id].values);
        let changed = Vec::from_iter(model.content().features.keys().filter(|id| is_changed(*id)).copied());
        let (model, changed) = model.finish(session, changed)?;
        Ok(Report::of_change(&model, changed.clone()).with_groups(&model, &changed))
    }
}
