//! What a model holds. Nothing here knows the shape that it gives.

pub mod attachment;
pub mod base_patch;
pub mod content;
pub mod dimension;
pub mod face_home;
pub mod feature_space;
pub mod hole_cap;
pub mod instance;
pub mod label;
pub mod links;
pub mod options;
pub mod parts;
pub mod scan_detail;
pub mod siblings;
#[cfg(feature = "app")]
pub mod wording;
