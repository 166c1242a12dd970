//! `types` and `learn`: looking after the library.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::report::Report;
use super::session::Session;
use crate::{Error, FeatureId, FeatureType, Library, Result};

#[derive(Args)]
#[command(group(ArgGroup::new("deed").args(["check", "import", "export"])))]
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
    /// Lets an import replace a type of your own with the same name
    #[arg(long, requires = "import")]
    replace: bool,
    /// The .ron file to export to
    #[arg(short, long, value_name = "FILE", requires = "export")]
    output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Learn {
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
    /// Replaces a type of your own with the same name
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
                eprintln!("relievo: {} is sound", file.display());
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
        keep(&learnt, self.output, self.replace, library)
    }
}

/// Writes a type to `file`, or else into the user's folder.
fn keep(feature_type: &FeatureType, file: Option<PathBuf>, may_replace: bool, library: &mut Library) -> Result<Report> {
    let is_own =
        library.file_of(feature_type.name()).is_some_and(|file| file.parent() == Library::user_folder().as_deref());
    let path = match file {
        Some(file) if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) => {
            feature_type.export(&file).map(|()| file)?
        }
        Some(path) => return Err(Error::Write { path, cause: "a type's file must end in .ron".into() }),
        None if is_own && !may_replace => {
            return Err(Error::Invalid(format!(
                "you have a type {} already; add --replace to replace it",
                feature_type.name()
            )));
        }
        None => library.save(
            feature_type,
            Library::user_folder().ok_or(Error::Invalid("you have no home folder to keep types in".into()))?,
        )?,
    };
    eprintln!("relievo: wrote {}", path.display());
    Ok(Report::of_types([feature_type]))
}
