//! What can go wrong.

use std::path::PathBuf;

/// The result of anything that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// A failure, worded for the person who will read it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is missing, unreadable or malformed.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// What is wrong, and where in the file.
        cause: String,
    },
    /// A file could not be written. Whatever was at its path is unchanged.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: String,
    },
    /// A request names something that does not exist, or gives a value that is not allowed.
    #[error("{0}")]
    Invalid(String),
    /// The selection holds no feature.
    #[error("nothing found: {0}")]
    NothingFound(String),
    /// Another designer holds a feature that an edit needs, or has made an edit that clashes with it. The model is
    /// unchanged, and the same edit may succeed later.
    #[error("{0}")]
    Conflict(String),
    /// A shared model cannot be offered or reached.
    #[error("{0}")]
    Sharing(String),
}
