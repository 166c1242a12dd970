//! Where this system keeps what is the user's.

use std::path::PathBuf;

use etcetera::BaseStrategy;
use etcetera::base_strategy::choose_native_strategy;

const OURS: &str = "relievo";

/// For what lasts: types and preferences.
pub fn data() -> Option<PathBuf> {
    Some(choose_native_strategy().ok()?.data_dir().join(OURS))
}

/// For what matters only until the next run.
#[cfg(feature = "app")]
pub fn state() -> Option<PathBuf> {
    choose_native_strategy().ok()?.state_dir().map(|folder| folder.join(OURS)).or_else(data)
}
