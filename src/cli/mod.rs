//! The command line. `docs/command-line.md` is its manual.

mod arguments;
mod curves;
mod detecting;
mod examples;
mod modelling;
mod report;
mod session;
mod subcommands;
mod types;
mod values;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use self::arguments::Arguments;
use crate::{Error, Library, Result};

/// Runs the subcommand in the program's arguments, or `open_window` if there is none.
pub fn run(open_window: impl FnOnce(Option<PathBuf>, Library, Option<crate::Units>) -> Result<()>) -> ExitCode {
    let Arguments { file, subcommand, library: extra_types, units, json } = Arguments::parse();
    let outcome = || {
        let mut library = Library::built_in();
        let own = Library::user_folder().filter(|folder| folder.is_dir());
        own.iter().chain(&extra_types).try_for_each(|path| library.load(path))?;
        library.problems().for_each(|problem| eprintln!("relievo: warning: {problem}"));
        match subcommand {
            Some(subcommand) => subcommands::run(subcommand, &mut session::Session { library, units })
                .and_then(|report| report.print(json)),
            None => open_window(file, library, units),
        }
    };
    match outcome() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("relievo: {error}");
            ExitCode::from(if matches!(error, Error::NothingFound(_)) { 3 } else { 1 })
        }
    }
}
