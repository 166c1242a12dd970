//! `place`: adding a feature from the library.

use std::path::PathBuf;

use clap::Args;

use super::curves::Drawing;
use crate::cli::changes::Changes;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::cli::values;
use crate::files::Format;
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
    /// The model (.relievo) or mesh to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    drawing: Drawing,
}

impl Place {
    pub fn run(self, session: &Session) -> Result<Report> {
        Format::for_writing(&self.output)?;
        let (outline, mut model) = (self.drawing.outline()?, session.open(&self.file)?);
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
        let length = given("length").or(size).or(given("width").map(|width| width / slenderness)).unwrap_or(usual);
        let id = self.changes.place(session, &mut model, stamp(length)?, self.at)?;
        self.changes.apply(&mut model, id)?;
        session.save(&model, &self.output).map(|()| Report::of_change(&model, [id]))
    }
}
