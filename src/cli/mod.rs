//! The command line. `docs/reference/command-line.md` is its manual.

mod arguments;
mod changes;
mod dump;
mod examples;
mod logging;
mod manual;
mod report;
mod session;
mod subcommands;
mod values;
mod workpiece;

use std::io::Write;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Subcommand};
use self::session::Session;
use crate::files::Reading;
use crate::launch::Launch;
use crate::{Error, Library, Result};

/// Writes to standard error, which may be closed. `eprint!` would then panic.
fn tell(text: std::fmt::Arguments<'_>) {
    _ = std::io::stderr().write_fmt(text);
}

/// Runs the subcommand in the program's arguments, or `open_window` if there is none.
pub fn run(open_window: impl FnOnce(Launch) -> Result<()>) -> ExitCode {
    let Arguments { file, subcommand, library: extra_types, units, allow_folder, designer, json, strict, verbose } =
        Arguments::parse();
    let misuse = match &subcommand {
        Some(_) if file.is_some() => Some("a file before the subcommand means nothing; put it after"),
        Some(Subcommand::Export(export)) => export.misuse(),
        _ => None,
    };
    if let Some(misuse) = misuse {
        Arguments::command().error(ErrorKind::ArgumentConflict, misuse).exit();
    }
    // The window has a logger of its own.
    subcommand.is_some().then(|| logging::start(verbose));
    let outcome = || {
        let mut session = Session {
            library: Library::built_in(),
            reading: Reading { units, allowed: allow_folder },
            designer: designer.clone().unwrap_or_else(crate::sharing::usual_name),
            is_strict: strict,
            warnings: Default::default(),
        };
        let own = Library::user_folder().filter(|folder| folder.is_dir());
        own.iter().chain(&extra_types).try_for_each(|path| session.library.load(path))?;
        session.warn(session.library.problems());
        match subcommand {
            Some(subcommand) => subcommands::run(subcommand, &mut session)?.print(&session, json),
            None => open_window(Launch {
                file,
                library: session.library,
                reading: session.reading,
                designer,
                is_verbose: verbose,
            }),
        }
    };
    match outcome() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            tell(format_args!("relievo: {error}\n"));
            ExitCode::from(match error {
                Error::NothingFound(_) => 3,
                Error::Conflict(_) => 4,
                _ => 1,
            })
        }
    }
}
