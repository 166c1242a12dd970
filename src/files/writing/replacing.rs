//! A file is replaced only by one of its own kind, since anything else is more often a slip than meant.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::files::foreign::Foreign;
use crate::files::materials::pictures;
use crate::files::mesh::three_mf;
use crate::files::table::report;
use crate::files::{Format, drawing, text};
use crate::{Error, Result};

/// This much of either end tells what a file is. An archive lists its files at its end.
const LOOK: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Mesh,
    SlicerProject,
    Model,
    Report,
    Type,
    Picture,
    Step,
    Drawing,
    Other(&'static str),
}

impl Kind {
    fn title(self) -> &'static str {
        match self {
            Self::Mesh => "a mesh or a table of points",
            Self::SlicerProject => "a slicer project",
            Self::Model => "a model",
            Self::Report => "a table of features",
            Self::Type => "a feature type",
            Self::Picture => "a picture",
            Self::Step => "a STEP file",
            Self::Drawing => "a drawing",
            Self::Other(what) => what,
        }
    }

    /// `None` if there is nothing at `path` that could be lost.
    fn of(path: &Path) -> Option<Self> {
        let length = path.metadata().ok().filter(|own| own.is_file() && own.len() > 0)?.len();
        let mut file = File::open(path).ok()?;
        let mut part = |start: u64| {
            let mut bytes = Vec::new();
            file.seek(SeekFrom::Start(start))
                .and_then(|_| (&mut file).take(LOOK).read_to_end(&mut bytes))
                .map(|_| bytes)
                .ok()
        };
        let head = part(0)?;
        let is_text = !text::decode(&head).contains('\0');
        let is_type = || {
            path.extension().is_some_and(|own| own.eq_ignore_ascii_case("ron")) && text::decode(&head).contains("name")
        };
        // Only a damaged text or binary STL is taken for what its name says.
        let name = if is_text || Format::of_name(path) == Some(Format::Stl) { path } else { Path::new("") };
        let foreign = Foreign::of_content(&head).map(|own| own.what);
        Some(match Format::of_file(name, &head, length) {
            _ if pictures::portable_kind_of(&head).is_some() => Self::Picture,
            _ if report::is_heading(&head) => Self::Report,
            _ if drawing::is_dxf(&head) => Self::Drawing,
            _ if let Some(own) = [Self::Step, Self::Drawing].into_iter().find(|own| Some(own.title()) == foreign) => {
                own
            }
            Ok(Format::Model) => Self::Model,
            Ok(Format::Zip) => match part(length.saturating_sub(LOOK))? {
                listing if three_mf::lists_slicer_settings(&listing) => Self::SlicerProject,
                listing if memchr::memmem::find(&listing, b".model").is_some() => Self::Mesh,
                _ => Self::Other("an archive"),
            },
            Ok(Format::Gzip) => Self::Other("an archive"),
            Ok(_) => Self::Mesh,
            Err(_) if is_type() => Self::Type,
            Err(_) => Self::Other(foreign.unwrap_or("something else")),
        })
    }

    /// Fails if writing this kind to `path` would replace another.
    pub fn check_place(self, path: &Path) -> Result<()> {
        match Self::of(&super::atomic::target_of(path)) {
            Some(old) if old != self && (old, self) != (Self::Mesh, Self::SlicerProject) => {
                let new = if self == Self::Mesh { "a plain mesh" } else { self.title() };
                let cause = format!("it holds {}, and {new} would replace that; choose another name", old.title());
                Err(Error::Write { path: path.into(), cause })
            }
            Some(Self::Model) if is_hosted(path) => {
                let cause = "it is being shared, and its host keeps it up to date; edit it through the invitation, or choose another name";
                Err(Error::Write { path: path.into(), cause: cause.into() })
            }
            _ => Ok(()),
        }
    }
}

fn is_hosted(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| {
        matches!(file.try_lock_shared().map(|()| file.unlock()), Err(std::fs::TryLockError::WouldBlock))
    })
}
