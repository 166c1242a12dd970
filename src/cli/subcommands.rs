//! What each subcommand does.

use std::path::Path;

use clap::CommandFactory;

use super::arguments::{Arguments, Export, Recognize, Subcommand};
use super::report::Report;
use super::session::{self, Session, watched};
use crate::files::{Format, is_report, read_lasso};
use crate::{Detail, Error, Mesh, Model, Recognition, Result, Selection, Settings};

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
        Subcommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "relievo", &mut script);
            Ok(Report::of_script(String::from_utf8_lossy(&script).into()))
        }
        Subcommand::Types(arguments) => arguments.run(&mut session.library),
        Subcommand::Learn(arguments) => arguments.run(session),
    }
}

fn export(arguments: Export, session: &Session) -> Result<Report> {
    let Export { model, clean, triangulate, convert_to, output } = arguments;
    if is_report(&output) {
        if clean || triangulate || convert_to.is_some() {
            return Err(Error::Invalid(
                "--clean, --triangulate and --convert-to are for meshes, not for a table".into(),
            ));
        }
        let model = session.open(&model)?;
        return model.save_report(&output).map(|()| Report::of_features(model.features()));
    }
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
    let lasso = arguments.lasso.as_deref().map(read_lasso).transpose()?;
    let model = session.open(&arguments.file)?;
    let selection = match (lasso, arguments.pick) {
        (Some(points), _) => Selection::lasso(&points),
        (_, Some(at)) => model.select_at(at, &session.library)?,
        _ => Selection::ball(arguments.at.unwrap_or_default(), arguments.radius.unwrap_or_default()),
    };
    find(model, &selection, session, &arguments.search.into(), &arguments.output)
}

/// Adds what `selection` holds.
pub fn find(
    mut model: Model,
    selection: &Selection,
    session: &Session,
    settings: &Settings,
    output: &Path,
) -> Result<Report> {
    let found = watched(|watch| {
        _ = watch.report("Selecting", None);
        let mut recognition = Recognition::new(&model, selection, &session.library, settings)?;
        loop {
            if let Some(found) = recognition.step()? {
                return Ok::<_, Error>(found);
            }
            _ = watch.report(recognition.generations().last().map_or("", |last| last.stage.title()), None);
        }
    })?;
    let id = model.apply(&found.command())?;
    session::save(&model, output)?;
    Ok(Report::of_recognition(&model, id, found))
}
