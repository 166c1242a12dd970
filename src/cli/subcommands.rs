//! What each subcommand does.

use std::path::Path;

use super::arguments::{Export, Recognize, Subcommand};
use super::report::Report;
use super::session::{self, Session, watched};
use crate::files::{Format, read_lasso};
use crate::{Detail, Mesh, Model, Recognition, Result, Selection, Settings};

pub fn run(subcommand: Subcommand, session: &mut Session) -> Result<Report> {
    match subcommand {
        Subcommand::Info { file } => Ok(Report::of_model(&session.open(&file)?)),
        Subcommand::Recognize(arguments) => recognize(*arguments, session),
        Subcommand::Trace(arguments) => arguments.run(session),
        Subcommand::Sketch(arguments) => arguments.run(session),
        Subcommand::Detect(arguments) => arguments.run(session),
        Subcommand::Place(arguments) => arguments.run(session),
        Subcommand::Edit(arguments) => arguments.run(session),
        Subcommand::Export(arguments) => export(arguments, session),
        Subcommand::Sample { output } => {
            let model = Model::new(Mesh::sample());
            session::save(&model, &output).map(|()| Report::of_model(&model))
        }
        Subcommand::Types(arguments) => arguments.run(&mut session.library),
        Subcommand::Learn(arguments) => arguments.run(session),
    }
}

fn export(arguments: Export, session: &Session) -> Result<Report> {
    let Export { model, clean, triangulate, convert_to, output } = arguments;
    let (format, model) = (Format::for_writing(&output)?, session.open(&model)?);
    if format == Format::Model && !clean && !triangulate && convert_to.is_none() {
        return session::save(&model, &output).map(|()| Report::of_features(model.features()));
    } else if convert_to.is_some() && model.has_guessed_units() {
        eprintln!(
            "relievo: warning: the file names no units, so {} were guessed; give --units if that is wrong",
            model.units().symbol()
        );
    }
    let mesh = model.to_mesh(if clean { Detail::Clean } else { Detail::Scanned });
    let mesh = convert_to.into_iter().fold(if triangulate { mesh.triangulated() } else { mesh }, Mesh::converted);
    session::export(&mesh, &output).map(|()| Report::of_features(model.features()))
}

fn recognize(arguments: Recognize, session: &Session) -> Result<Report> {
    // Before the work, not after it.
    Format::for_writing(&arguments.output)?;
    let selection = match arguments.lasso {
        Some(path) => Selection::lasso(&read_lasso(&path)?),
        None => Selection::ball(arguments.at.unwrap_or_default(), arguments.radius.unwrap_or_default()),
    };
    find(&arguments.file, &selection, session, &arguments.search.into(), &arguments.output)
}

/// Adds what `selection` holds.
pub fn find(
    file: &Path,
    selection: &Selection,
    session: &Session,
    settings: &Settings,
    output: &Path,
) -> Result<Report> {
    let mut model = session.open(file)?;
    let found = watched(|watch| {
        _ = watch.report("Selecting", None);
        let mut recognition = Recognition::new(&model, selection, &session.library, settings)?;
        loop {
            if let Some(found) = recognition.step()? {
                return Ok::<_, crate::Error>(found);
            }
            _ = watch.report(recognition.generations().last().map_or("", |last| last.stage.title()), None);
        }
    })?;
    let id = model.apply(&found.command())?;
    session::save(&model, output)?;
    Ok(Report::of_recognition(&model, id, found))
}
