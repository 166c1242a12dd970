//! Making new types, in the type editor or from a recognised feature.

#[cfg(feature = "app")]
pub mod draft;
#[cfg(feature = "app")]
pub mod dragging;
mod joining;
pub mod learning;
#[cfg(feature = "app")]
pub mod presets;
mod solids;

// What the type editor works with.
#[cfg(feature = "app")]
pub use {
    self::draft::Preset,
    self::dragging::Mirrors,
    self::presets::Start,
    super::constraints::{Continuity, Symmetry, continuity},
    super::definition::compound::{POSE, Part, Repeat},
    super::definition::loft::LoftSection,
    super::definition::mapping::{Axis, Cell, Mask},
    super::definition::net::NetDefinition,
    super::definition::point_table::PointTable,
};
