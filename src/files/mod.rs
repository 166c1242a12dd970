//! Reading and writing meshes, models, lassos and feature types.
//!
//! Parsers work on bytes and say where and why they stop; this module adds which file it was.

mod drawing;
mod lasso;
mod lettering;
mod model_file;
mod obj;
mod ply;
#[cfg(feature = "app")]
mod recovery;
mod stl;
mod svg;
mod text;
mod types;

use std::io::{self, BufWriter, Write};
use std::path::Path;

pub(crate) use lasso::{read_curve, read_lasso};
pub use lettering::Font;
#[cfg(feature = "app")]
pub(crate) use recovery::Backup;

use crate::geometry::Mesh;
use crate::model::{Detail, Model};
use crate::{Error, Result};

/// A parser's result. The error gives the place and the cause.
type Parsed<T> = std::result::Result<T, String>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Obj,
    Stl,
    Ply,
    Model,
}

impl Format {
    const EXPECTED: &str = "the name must end in .obj, .stl, .ply or .relievo";

    fn of_name(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "relievo" => Some(Self::Model),
            _ => None,
        }
    }

    /// The format that a file written to `path` will have.
    pub fn for_writing(path: &Path) -> Result<Self> {
        Self::of_name(path).ok_or_else(|| Error::Write { path: path.into(), cause: Self::EXPECTED.into() })
    }

    /// What a file says that it is counts for more than its name.
    fn of_file(path: &Path, bytes: &[u8]) -> Parsed<Self> {
        match bytes {
            [] => Err("it is empty".into()),
            _ if model_file::is_model(bytes) => Ok(Self::Model),
            _ if ply::is_ply(bytes) => Ok(Self::Ply),
            _ if stl::is_stl(bytes) => Ok(Self::Stl),
            _ => Self::of_name(path).ok_or(format!("its format is unknown; {}", Self::EXPECTED)),
        }
    }
}

/// A number as someone typed it.
pub(crate) fn parse_number(typed: &str) -> Parsed<f64> {
    text::number(Some(typed))
}

fn read_with<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Parsed<T>) -> Result<T> {
    let bytes = std::fs::read(path).map_err(|error| error.to_string());
    bytes.and_then(|bytes| parse(&bytes)).map_err(|cause| Error::Read { path: path.into(), cause })
}

/// Writes beside `path` and renames, so that a failure leaves the old file whole.
pub(crate) fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let attempt = || {
        // Through a link, the file that it leads to is replaced and the link stays.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        let mut file =
            tempfile::Builder::new().prefix(".relievo-").make_in(folder, |name| std::fs::File::create_new(name))?;
        if let Ok(old) = target.metadata() {
            if old.permissions().readonly() {
                return Err(io::Error::other("it is read-only"));
            }
            file.as_file().set_permissions(old.permissions())?;
        }
        let mut buffered = BufWriter::with_capacity(1 << 18, file.as_file_mut());
        write(&mut buffered)?;
        buffered.into_inner()?.sync_data()?;
        file.persist(&target).map(drop).map_err(|failed| failed.error)
    };
    attempt().map_err(|error| Error::Write { path: path.into(), cause: error.to_string() })
}

fn parse_model(path: &Path, bytes: &[u8]) -> Parsed<Model> {
    let mesh = match Format::of_file(path, bytes)? {
        Format::Model => return model_file::read(bytes),
        Format::Obj => obj::read(bytes)?,
        Format::Stl => stl::read(bytes)?,
        Format::Ply => ply::read(bytes)?,
    };
    if mesh.positions.is_empty() { Err("it holds no geometry".into()) } else { Ok(Model::new(mesh)) }
}

impl Model {
    /// Opens an OBJ, STL or PLY mesh, or a `.relievo` model.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        read_with(path.as_ref(), |bytes| parse_model(path.as_ref(), bytes))
    }

    /// Writes what the extension of `path` asks for: the whole model as `.relievo`, or its shape as a mesh.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        match Format::for_writing(path.as_ref())? {
            Format::Model => write_atomically(path.as_ref(), |out| model_file::write(self.scan(), self.content(), out)),
            _ => self.to_mesh(Detail::Scanned).save(path),
        }
    }
}

impl Mesh {
    /// Writes OBJ, binary STL or binary PLY, by the extension of `path`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let write = match Format::for_writing(path.as_ref())? {
            Format::Obj => obj::write,
            Format::Stl => stl::write,
            Format::Ply => ply::write,
            Format::Model => {
                return Err(Error::Write {
                    path: path.as_ref().into(),
                    cause: "a mesh must end in .obj, .stl or .ply".into(),
                });
            }
        };
        write_atomically(path.as_ref(), |out| write(self, out))
    }
}

#[cfg(test)]
mod tests;
