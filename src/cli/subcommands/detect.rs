//! `detect`: finding features without a selection.

use std::path::PathBuf;

use clap::Args;

use crate::cli::report::Report;
use crate::cli::session::{Session, with_progress};
use crate::cli::values;
use crate::{Detection, Error, FeatureId, Result, Settings};

#[derive(Args)]
pub struct Detect {
    /// A mesh, or a model to add the features to
    file: PathBuf,
    /// Finds only the siblings of this feature of the model, and links them with it
    #[arg(long, value_name = "ID", conflicts_with = "feature_type")]
    like: Option<u32>,
    /// Leaves those siblings independent
    #[arg(long, requires = "like")]
    no_link: bool,
    /// Fits this type instead of choosing one
    #[arg(long = "type", value_name = "NAME")]
    feature_type: Option<String>,
    /// Leaves out what is less certain than this, from 0 to 1 [default: 0.5, or 0.4 with --like]
    #[arg(long, value_name = "FRACTION", value_parser = values::fraction)]
    least_confidence: Option<f64>,
    /// The same seed gives the same result
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    /// The model (.relievo) or mesh to write; a shared model needs none
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Detect {
    pub fn run(self, session: &Session) -> Result<Report> {
        let (mut model, like) = (session.open_to_change(&self.file, self.output)?, self.like.map(FeatureId));
        let settings = Settings {
            feature_type: self.feature_type,
            seed: self.seed,
            least_confidence: self.least_confidence,
            ..Settings::default()
        };
        let mut detection = match like {
            Some(original) => Detection::like(&model, original, &settings)?,
            None => Detection::new(&model, &session.library, &settings)?,
        };
        with_progress(|progress| {
            while detection.step() {
                let fraction = detection.progress().map(|(done, all)| done as f64 / all.max(1) as f64);
                _ = progress
                    .report(if fraction.is_some() { "Searching regions" } else { "Proposing regions" }, fraction);
            }
        });
        let found = detection.found();
        if found.is_empty() {
            return Err(Error::NothingFound(match like {
                Some(original) => format!(
                    "nothing else on the surface looks like feature {original}; `edit --link-with` links those that the model has"
                ),
                None => "no new feature stands out clearly; `recognize` also finds faint ones".into(),
            }));
        }
        let commands = model.acceptance(&found, like.filter(|_| !self.no_link));
        let firsts = model.apply_all(&commands)?;
        let (model, firsts) = model.finish(session, firsts)?;
        Ok(Report::of_detection(&model, firsts.iter().copied().zip(&found)).with_groups(&model, &firsts[..found.len()]))
    }
}
