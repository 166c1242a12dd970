//! Reading and writing meshes, models, lassos, drawings and feature types.
//!
//! Parsers say where and why they stop; this module adds which file it was.

mod export;
mod format;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod losses;
mod materials;
mod mesh;
mod outline;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod user;
mod writing;

use std::fs::File;
use std::path::Path;

pub(crate) use export::Export;
pub(crate) use format::Format;
pub use outline::font::Font;
pub(crate) use table::lasso::{read_curve, read_lasso};
pub(crate) use table::report::is_report;
pub(crate) use text::typed as parse_number;
#[cfg(feature = "app")]
pub(crate) use user::preferences::{Look, Preferences};
#[cfg(feature = "app")]
pub(crate) use user::recovery::Backup;
pub(crate) use writing::write_atomically;

use self::source::Source;
use crate::model::Model;
use crate::progress::Progress;
use crate::{Error, Result};

/// The bytes of a mesh or a model. This keeps every index within 32 bits.
const LARGEST_MESH: u64 = 8 << 30;
const LARGEST_OTHER: u64 = 64 << 20;
const MOST_CORNERS: usize = 20_000;

/// A parser's result. The error gives the place and the cause.
type Parsed<T> = std::result::Result<T, String>;

fn check_corners(count: usize) -> Parsed<()> {
    match count {
        ..3 => Err("a face needs at least 3 corners".into()),
        3..=MOST_CORNERS => Ok(()),
        _ => Err(format!("a face has at most {MOST_CORNERS} corners")),
    }
}

fn parse_file<T>(
    path: &Path,
    largest: u64,
    progress: &Progress,
    parse: impl FnOnce(Source<'_>) -> Parsed<T>,
) -> Parsed<T> {
    // A device or a pipe may never end.
    let length = match path.metadata().map_err(|error| error.to_string())? {
        metadata if !metadata.is_file() => return Err("it is no ordinary file".into()),
        metadata if metadata.len() > largest => return Err(format!("it is larger than {} MB", largest >> 20)),
        metadata => metadata.len(),
    };
    parse(Source::new(&mut File::open(path).map_err(|error| error.to_string())?, length, progress)?)
}

fn read_source<T>(
    path: &Path,
    largest: u64,
    progress: &Progress,
    parse: impl FnOnce(Source<'_>) -> Parsed<T>,
) -> Result<T> {
    parse_file(path, largest, progress, parse).map_err(|cause| Error::Read { path: path.into(), cause })
}

fn read_with<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Parsed<T>) -> Result<T> {
    read_source(path, LARGEST_OTHER, &Progress::default(), |source| parse(&source.bytes()?))
}

/// The files that it names are sought in `folder`.
fn parse_model(path: &Path, folder: Option<&Path>, source: Source<'_>) -> Parsed<Model> {
    let progress = source.progress;
    let mut mesh = match Format::of_file(path, source.head(), source.length())? {
        Format::Model => return user::model_file::read(source.bytes()?, progress),
        Format::Obj => mesh::obj::read(source)?,
        Format::Stl => mesh::stl::read(source)?,
        Format::Ply => mesh::ply::read(source)?,
        Format::ThreeMf => mesh::three_mf::read(source)?,
        Format::Xyz => mesh::xyz::read(source)?,
    };
    if mesh.positions.is_empty() {
        return Err("it holds no geometry".into());
    }
    folder.into_iter().for_each(|folder| materials::read::fetch(&mut mesh, folder));
    let mesh = mesh.surfaced(progress)?;
    progress.report("Joining its faces", None)?;
    Ok(Model::new(mesh))
}

impl Model {
    /// Opens an OBJ, STL, PLY or 3MF mesh, a cloud of points, or a `.relievo` model.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with_progress(path.as_ref(), &Progress::default())
    }

    pub(crate) fn open_with_progress(path: &Path, progress: &Progress) -> Result<Self> {
        let folder = std::path::absolute(path).map(|whole| whole.with_file_name("")).ok();
        read_source(path, LARGEST_MESH, progress, |source| parse_model(path, folder.as_deref(), source))
    }
}
