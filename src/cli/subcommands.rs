//! What each subcommand does.

use std::path::Path;

use super::arguments::{Recognize, Subcommand};
use super::report::Report;
use crate::files::{Format, read_lasso};
use crate::{Detail, Library, Mesh, Model, Result, Selection, Settings};

pub fn run(subcommand: Subcommand, library: &mut Library) -> Result<Report> {
    match subcommand {
        Subcommand::Info { file } => Ok(Report::of_model(&Model::open(file)?)),
        Subcommand::Recognize(arguments) => recognize(*arguments, library),
        Subcommand::Trace(arguments) => arguments.run(library),
        Subcommand::Sketch(arguments) => arguments.run(library),
        Subcommand::Detect(arguments) => arguments.run(library),
        Subcommand::Place(arguments) => arguments.run(library),
        Subcommand::Edit(arguments) => arguments.run(),
        Subcommand::Export { model, clean, output } => {
            let model = Model::open(model)?;
            model.to_mesh(if clean { Detail::Clean } else { Detail::Scanned }).save(output)?;
            Ok(Report::of_features(model.features()))
        }
        Subcommand::Sample { output } => {
            let model = Model::new(Mesh::sample());
            model.save(output).map(|()| Report::of_model(&model))
        }
        Subcommand::Types(arguments) => arguments.run(library),
        Subcommand::Learn(arguments) => arguments.run(library),
    }
}

fn recognize(arguments: Recognize, library: &Library) -> Result<Report> {
    // Before the work, not after it.
    Format::for_writing(&arguments.output)?;
    let selection = match arguments.lasso {
        Some(path) => Selection::lasso(&read_lasso(&path)?),
        None => Selection::ball(arguments.at.unwrap_or_default(), arguments.radius.unwrap_or_default()),
    };
    find(&arguments.file, &selection, library, &arguments.search.into(), &arguments.output)
}

/// Adds what `selection` holds.
pub fn find(
    file: &Path,
    selection: &Selection,
    library: &Library,
    settings: &Settings,
    output: &Path,
) -> Result<Report> {
    let mut model = Model::open(file)?;
    let found = model.recognize(selection, library, settings)?;
    let id = model.apply(&found.command())?;
    model.save(output)?;
    Ok(Report::of_recognition(&model, id, found))
}
