//! Estimating the surface beneath a feature, roughly before the search and closely after it.

pub mod cap_relief;
pub mod cells;
pub mod height_samples;
pub mod local_patch;
pub mod margin;
pub mod recovery;
pub mod reference_surface;
pub mod seams;
pub mod separation;
pub mod texture;
pub mod thin_plate;
pub mod under_footprint;
