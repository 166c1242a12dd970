//! Reading and writing meshes, models, lassos, drawings and feature types.
//!
//! Parsers say where and why they stop; this module adds which file it was.

mod archive;
mod drawing;
mod export;
mod foreign;
mod format;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;

mod materials;
mod mesh;
mod opening;
mod outline;
mod source;
mod step;
mod surroundings;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod user;
mod writing;

use std::fs::File;
use std::path::Path;

pub use drawing::Drawing;
pub(crate) use drawing::is_drawing;
pub(crate) use export::{Export, Section};
pub(crate) use format::Format;
#[cfg(feature = "app")]
pub(crate) use materials::appearance::{Appearance, Paint};
pub(crate) use opening::{Opened, Reading};
pub use outline::font::Font;
pub(crate) use step::is_step;
pub use step::{FaceCount, Step, StepOptions};
pub(crate) use table::lasso::{read_curve, read_lasso};
pub(crate) use table::report::is_report;
pub(crate) use text::typed as parse_number;
pub use user::invitation::Invitation;
pub(crate) use user::invitation::Key;
#[cfg(feature = "app")]
pub(crate) use user::preferences::{Look, Preferences};
#[cfg(feature = "app")]
pub(crate) use user::recovery::Backup;
pub(crate) use user::{journal, model_file};
pub(crate) use writing::atomic::write_atomically;
#[cfg(feature = "app")]
pub(crate) use writing::replacing::Kind;

use self::source::Source;

use crate::progress::Progress;
use crate::{Error, Result};

/// The bytes of a mesh or a model. This keeps every index within 32 bits.
const LARGEST_MESH: u64 = 8 << 30;
const LARGEST_OTHER: u64 = 64 << 20;
const MOST_CORNERS: usize = 20_000;
/// Placing a mesh many times may add this many vertices and triangles to those that a file holds.
const MOST_REPEATED: usize = 10_000_000;
const TOO_OFTEN: &str = "it places its objects so often that they would fill the memory";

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
