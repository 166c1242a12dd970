//! `export`: writing a model's shape, or a table of its features.

use std::path::PathBuf;

use clap::Args;

use crate::cli::report::Report;
use crate::cli::session::{Session, with_progress};
use crate::cli::values;
use crate::files::{self, Format, is_report};
use crate::{Result, Units};

#[derive(Args)]
pub struct Export {
    /// A model, or a mesh to convert
    model: PathBuf,
    /// Drops the features' scan detail and leaves their ideal shapes
    #[arg(long)]
    clean: bool,
    /// Writes a cloud of points with the triangles that were estimated for it
    #[arg(long)]
    triangulate: bool,
    /// Scales it into these units
    #[arg(long, value_name = "UNITS", value_parser = values::units)]
    convert_to: Option<Units>,
    /// The mesh to write (.obj, .stl, .ply, .3mf, .glb, .gltf, .xyz), or a table of the features (.csv)
    #[arg(short, long, value_name = "MESH")]
    output: PathBuf,
}

impl Export {
    fn choices(&self) -> files::Export {
        files::Export { is_clean: self.clean, is_triangulated: self.triangulate, units: self.convert_to }
    }

    pub fn misuse(&self) -> Option<&'static str> {
        let is_misused = is_report(&self.output) && self.choices() != files::Export::default();
        is_misused.then_some("--clean, --triangulate and --convert-to are for meshes, not for a table")
    }

    pub fn run(self, session: &Session) -> Result<Report> {
        let format = (!is_report(&self.output)).then(|| Format::for_writing(&self.output)).transpose()?;
        let model = session.open(&self.model)?;
        session.check(&model)?;
        match format {
            None => model.save_report(&self.output)?,
            Some(Format::Model) if self.choices() == files::Export::default() => session.save(&model, &self.output)?,
            Some(_) => {
                let guess = self.convert_to.filter(|_| model.has_guessed_units()).map(|_| model.units().symbol());
                session.warn(guess.map(|units| {
                    format!("the file names no units, so {units} were guessed; give --units if that is wrong")
                }));
                let mesh = self.choices().mesh(&model);
                session.warn(with_progress(|progress| mesh.save_with_progress(&self.output, progress))?);
            }
        }
        Ok(Report::of_features(model.features()))
    }
}
