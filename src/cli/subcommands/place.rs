//! `place` and `pull`: adding a feature from the library.

use std::path::PathBuf;

use clap::Args;

use super::curves::Drawing;
use crate::cli::changes::Changes;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::values;
use crate::{Result, Stamp};

#[derive(Args)]
pub struct Place {
    /// A mesh, or a model to add the feature to
    file: PathBuf,
    /// One of those that `types` lists [default with --text or --svg: outline]
    #[arg(long = "type", value_name = "NAME", required_unless_present_any = ["text", "svg"])]
    feature_type: Option<String>,
    /// Where its middle goes; it is snapped to the surface
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    at: [f64; 3],
    /// The model (.relievo) or mesh to write; a shared model needs none
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    drawing: Drawing,
}

#[derive(Args)]
pub struct Pull {
    /// A mesh, or a model to add the feature to
    file: PathBuf,
    /// A point on the face; it is snapped to the surface
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    pick: [f64; 3],
    /// How far the face moves, outwards if positive
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
    by: f64,
    /// The model (.relievo) or mesh to write; a shared model needs none
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Pull {
    pub fn run(self, session: &Session) -> Result<Report> {
        let mut model = session.open_to_change(&self.file, self.output)?;
        session.warn_if_far(&model, self.pick)?;
        let mut stamp = Stamp::new(crate::Library::built_in().find("pull")?, model.usual_length(f64::MAX));
        stamp.set("height", self.by)?;
        let at = model.locate_for(self.pick, [f64::MAX; 2])?;
        let id = model.apply(&crate::Command::Place { stamp: Box::new(stamp), at })?;
        model.finish(session, [id]).map(|(model, ids)| Report::of_change(&model, ids))
    }
}

impl Place {
    pub fn run(self, session: &Session) -> Result<Report> {
        let (outline, mut model) = (self.drawing.outline()?, session.open_to_change(&self.file, self.output)?);
        let feature_type = session.library.find(self.feature_type.as_deref().unwrap_or("outline"))?;
        let stamp = |length: f64| {
            outline
                .as_ref()
                .map_or(Ok(Stamp::new(feature_type, length)), |outline| Stamp::outlined(feature_type, outline, length))
        };
        // The dimensions that are not given keep the type's proportions to one that is.
        let given = |wanted: &str| {
            self.changes
                .values()
                .into_iter()
                .rfind(|&(name, value)| name == wanted && value > 0.0)
                .map(|(_, value)| value)
        };
        let [_, slenderness, _] = stamp(1.0)?.size();
        let usual = model.usual_length(f64::MAX) * if outline.is_some() { 2.0 } else { 1.0 };
        let size = given("size").filter(|_| feature_type.follows().is_some());
        let across = given("width").or(given("diameter").filter(|_| feature_type.is_solid()));
        let length = given("length").or(size).or(across.map(|width| width / slenderness)).unwrap_or(usual);
        let id = self.changes.place(session, &mut model, stamp(length)?, self.at)?;
        self.changes.apply(&mut model, id)?;
        model.finish(session, [id]).map(|(model, ids)| Report::of_change(&model, ids))
    }
}
