//! What a file is asked for, and what is then done with it.

use std::path::{Path, PathBuf};

use crate::app::action::Action;
use crate::app::document::Source;
use crate::files::Export;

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
    /// It begins with the verb for its button.
    pub fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a scan or a model",
            Self::Save => "Save the model",
            Self::Export => "Export the shape",
            Self::Report => "Export a table of the features",
            Self::Picture => "Export the view",
            Self::ImportType => "Import a type",
            Self::ExportType => "Export the type",
            Self::Font => "Open a font",
            Self::Drawing => "Open a drawing",
            Self::Lasso => "Open the points of a lasso",
            Self::Curve => "Open the points of a curve",
        }
    }

    /// The usual one first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Open => &[
                "obj",
                "stl",
                "ply",
                "3mf",
                "glb",
                "gltf",
                "off",
                "xyz",
                "pcd",
                "ptx",
                "pts",
                "asc",
                "csv",
                "txt",
                "zip",
                "gz",
                "relievo",
                "invitation",
            ],
            Self::Save => &["relievo"],
            Self::Export => &["stl", "obj", "ply", "3mf", "glb", "gltf", "xyz", "step", "stp", "dxf", "svg"],
            Self::Report => &["csv"],
            Self::Picture => &["png"],
            Self::ImportType | Self::ExportType => &["ron"],
            Self::Font => &["ttf", "otf", "ttc"],
            Self::Drawing => &["svg"],
            Self::Lasso | Self::Curve => &["txt", "csv"],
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
        path.extension().is_some_and(|own| self.extensions().iter().any(|known| own.eq_ignore_ascii_case(known)))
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
        let (stem, usual) = (source.file_stem().unwrap_or_default().display(), self.extensions()[0]);
        let own = source.extension().filter(|_| self.accepts(source)).unwrap_or(usual.as_ref()).display();
        source.with_file_name(match self {
            Self::Save | Self::Picture => format!("{stem}.{usual}"),
            Self::Export => format!("{stem} edited.{own}"),
            Self::Report => format!("{stem} features.{usual}"),
            _ => String::new(),
        })
    }
}
