//! From a model's content to its shape.

pub mod anchor;
pub mod assembly;
pub mod at_home;
pub mod chart_segment;
pub mod embedding;
pub mod flaw;
pub mod gaps;
pub mod host_surface;
pub mod overlap;
pub mod piece;
pub mod placed_feature;
pub mod relief_mesh;
pub mod setting;
pub mod shape;
