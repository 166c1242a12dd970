//! `types` and `learn`: looking after the library.

use crate::cli::tell;
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use crate::cli::arguments::others;
use crate::cli::report::Report;
use crate::cli::session::Session;
use crate::{Error, FeatureId, FeatureType, Library, Result};

const OPERATIONS: [&str; 3] = ["check", "import", "export"];

#[derive(Args)]
#[command(group(ArgGroup::new("deed").args(OPERATIONS)))]
pub struct Types {
    /// Checks a type's file as saving it would
    #[arg(long, value_name = "FILE")]
    check: Option<PathBuf>,
    /// Checks a type's file and adds it to your own folder of types
    #[arg(long, value_name = "FILE")]
    import: Option<PathBuf>,
    /// Writes a type as a file that needs no other
    #[arg(long, value_name = "NAME", requires = "output")]
    export: Option<String>,
    /// Lets an import replace a type with the same name
    #[arg(long, requires = "import", conflicts_with_all = others(&OPERATIONS, "import"))]
    replace: bool,
    /// The .ron file to export to
    #[arg(short, long, value_name = "FILE", requires = "export", conflicts_with_all = others(&OPERATIONS, "export"))]
    output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Learn {
    /// A .relievo file
    model: PathBuf,
    /// The feature whose shape the type gets
    #[arg(long, value_name = "ID")]
    feature: u32,
    /// The new type's name
    #[arg(long)]
    name: String,
    /// A feature that shows a second state of the same thing
    #[arg(long, value_name = "ID", requires = "parameter")]
    towards: Option<u32>,
    /// The name of the new parameter that leads to that state
    #[arg(long, value_name = "NAME", requires = "towards")]
    parameter: Option<String>,
    /// Replaces a type with the same name
    #[arg(long)]
    replace: bool,
    /// The .ron file to write [default: one in your own folder of types]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Types {
    pub fn run(self, library: &mut Library) -> Result<Report> {
        match (self.check, self.import, self.export) {
            (Some(file), ..) => {
                let checked = library.check(&file)?;
                tell(format_args!("relievo: {} is valid\n", file.display()));
                Ok(Report::of_types([&checked]))
            }
            (_, Some(file), _) => keep(&library.check(file)?, None, self.replace, library),
            (.., Some(name)) => keep(&library.find(&name)?.clone(), self.output, false, library),
            _ => Ok(Report::of_types(library.types())),
        }
    }
}

impl Learn {
    pub fn run(self, session: &mut Session) -> Result<Report> {
        let model = session.open(&self.model)?;
        let library = &mut session.library;
        let other = self.towards.map(|id| model.existing(FeatureId(id))).transpose()?;
        let learnt =
            model.existing(FeatureId(self.feature))?.learn(&self.name, self.parameter.as_deref().zip(other))?;
        learnt.check_validity().map_err(|cause| Error::Invalid(format!("that gives no valid type: {cause}")))?;
        keep(&learnt, self.output, self.replace, library)
    }
}

/// Writes a type to `file`, or else into the user's folder.
fn keep(feature_type: &FeatureType, file: Option<PathBuf>, may_replace: bool, library: &mut Library) -> Result<Report> {
    let is_taken = Library::user_folder().is_some_and(|folder| library.would_replace(feature_type.name(), &folder));
    let path = match file {
        Some(file) if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) => {
            feature_type.export(&file).map(|()| file)?
        }
        Some(path) => return Err(Error::Write { path, cause: "a type's file must end in .ron".into() }),
        None if is_taken && !may_replace => {
            return Err(Error::Invalid(format!(
                "there is a type {} already; add --replace to replace it",
                feature_type.name()
            )));
        }
        None => library.save(
            feature_type,
            Library::user_folder().ok_or(Error::Invalid("you have no home folder to keep types in".into()))?,
        )?,
    };
    tell(format_args!("relievo: wrote {}\n", path.display()));
    Ok(Report::of_types([feature_type]))
}
