//! Making new types, in the type editor or from a recognised feature.

#[cfg(feature = "app")]
pub mod dragging;
#[cfg(feature = "app")]
pub mod editing;
mod joining;
pub mod learning;
mod solids;
#[cfg(feature = "app")]
pub mod starting_shapes;

// What the type editor works with.
#[cfg(feature = "app")]
pub use {
    self::dragging::Mirrors,
    self::editing::Preset,
    self::starting_shapes::Start,
    super::constraints::{Continuity, Symmetry, continuity},
    super::definition::compound::{POSE, Part, Repeat},
    super::definition::loft::LoftSection,
    super::definition::mapping::{Axis, Cell, Mask},
    super::definition::net::NetDefinition,
    super::definition::point_table::PointTable,
};
