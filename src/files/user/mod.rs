//! Relievo's own formats: models, feature types, preferences and backups.

pub mod folders;
pub mod invitation;
pub mod journal;
pub mod model_file;
#[cfg(any(test, feature = "app"))]
pub mod preferences;
#[cfg(feature = "app")]
pub mod recovery;
pub mod types;
