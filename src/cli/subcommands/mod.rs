//! Handing each subcommand to the module that does it.

pub mod curves;
pub mod detect;
pub mod edit;
pub mod export;
pub mod host;
pub mod loosen;
pub mod place;
pub mod recognize;
pub mod types;

use clap::CommandFactory;

use super::arguments::{Arguments, Subcommand};
use super::report::Report;
use super::session::Session;
use crate::{Mesh, Model, Result};

pub fn run(subcommand: Subcommand, session: &mut Session) -> Result<Report> {
    match subcommand {
        Subcommand::Info { file, thorough } => Ok(Report::of_model(&session.open(&file)?, thorough)),
        Subcommand::Pull(arguments) => arguments.run(session),
        Subcommand::Recognize(arguments) => arguments.run(session),
        Subcommand::Trace(arguments) => arguments.run(session),
        Subcommand::Sketch(arguments) => arguments.run(session),
        Subcommand::Detect(arguments) => arguments.run(session),
        Subcommand::Loosen(arguments) => arguments.run(session),
        Subcommand::Place(arguments) => arguments.run(session),
        Subcommand::Edit(arguments) => arguments.run(session),
        Subcommand::Export(arguments) => arguments.run(session),
        Subcommand::Host(arguments) => arguments.run(session),
        Subcommand::Sample { output, enclosure } => {
            let model = session.in_given_units(Model::new(if enclosure {
                Mesh::sample_enclosure()
            } else {
                Mesh::sample()
            }))?;
            session.save(&model, &output).map(|()| Report::of_model(&model, false))
        }
        Subcommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "relievo", &mut script);
            Ok(Report::of_script(String::from_utf8_lossy(&script).into()))
        }
        Subcommand::Man => {
            super::manual::page().map(Report::of_script).map_err(|error| crate::Error::Invalid(error.to_string()))
        }
        Subcommand::Types(arguments) => arguments.run(&mut session.library),
        Subcommand::Learn(arguments) => arguments.run(session),
    }
}
