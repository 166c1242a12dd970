//! What a file is asked for, and what is then done with it.

use std::path::{Path, PathBuf};

use crate::app::action::Action;
use crate::app::document::Source;
use crate::app::files::Export;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Save,
    Export,
    Report,
    Picture,
    ImportType,
    ExportType,
    Font,
    Drawing,
    Lasso,
    Curve,
}

impl Purpose {
    /// A title, which begins with the verb for its button, and extensions, the usual one first.
    pub fn details(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Open => {
                ("Open a scan or a model", &["obj", "stl", "ply", "3mf", "xyz", "pts", "asc", "csv", "txt", "relievo"])
            }
            Self::Save => ("Save the model", &["relievo"]),
            Self::Export => ("Export the mesh", &["stl", "obj", "ply", "3mf", "xyz"]),
            Self::Report => ("Export a table of the features", &["csv"]),
            Self::Picture => ("Export the view", &["png"]),
            Self::ImportType => ("Import a type", &["ron"]),
            Self::ExportType => ("Export the type", &["ron"]),
            Self::Font => ("Open a font", &["ttf", "otf", "ttc"]),
            Self::Drawing => ("Open a drawing", &["svg"]),
            Self::Lasso => ("Open the points of a lasso", &["txt", "csv"]),
            Self::Curve => ("Open the points of a curve", &["txt", "csv"]),
        }
    }

    pub fn reads(self) -> bool {
        !matches!(self, Self::Save | Self::Export | Self::Report | Self::Picture | Self::ExportType)
    }

    pub fn action(self, path: PathBuf, export: Export) -> Action {
        match self {
            Self::Open => Action::Open(Source::File(path)),
            Self::ImportType => Action::ImportType(path),
            Self::Font => Action::TakeFont(path),
            Self::Drawing => Action::TakeDrawing(path),
            Self::Lasso => Action::TakeLasso(path),
            Self::Curve => Action::TakeCurve(path),
            Self::Picture => Action::WritePicture(path),
            _ => Action::Write(path, export),
        }
    }

    pub fn accepts(self, path: &Path) -> bool {
        path.extension().is_some_and(|own| self.details().1.iter().any(|known| own.eq_ignore_ascii_case(known)))
    }

    /// What is done with a file that was dropped on the window.
    pub fn of_dropped(path: &Path) -> Self {
        [Self::ImportType, Self::Font, Self::Drawing]
            .into_iter()
            .find(|purpose| purpose.accepts(path))
            .unwrap_or(Self::Open)
    }

    /// The path that is offered for a model from `source`.
    pub fn suggestion(self, source: &Path) -> PathBuf {
        let (stem, usual) = (source.file_stem().unwrap_or_default().display(), self.details().1[0]);
        let own = source.extension().filter(|_| self.accepts(source)).unwrap_or(usual.as_ref()).display();
        source.with_file_name(match self {
            Self::Save | Self::Picture => format!("{stem}.{usual}"),
            Self::Export => format!("{stem} edited.{own}"),
            Self::Report => format!("{stem} features.{usual}"),
            _ => String::new(),
        })
    }
}
