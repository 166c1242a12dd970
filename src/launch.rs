//! What the command line hands to the window.

use std::path::PathBuf;

use crate::Library;
use crate::files::Reading;

#[cfg_attr(not(feature = "app"), expect(dead_code, reason = "this build has no window to read it"))]
pub struct Launch {
    /// A file or an invitation to open.
    pub file: Option<PathBuf>,
    pub library: Library,
    pub reading: Reading,
    /// The name by which to join a shared model.
    pub designer: Option<String>,
    pub is_verbose: bool,
}
