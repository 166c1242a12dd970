//! What only a recognised feature has.

pub mod base_patch;
pub mod face_home;
pub mod hole_cap;
pub mod scan_detail;
#[cfg(feature = "app")]
pub mod wording;
