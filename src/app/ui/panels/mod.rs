//! The contents of the side panels.

pub mod finding;
pub mod inspector;
pub mod library;
pub mod measure;
pub mod model;
pub mod section;
pub mod sketch;
pub mod sliders;
pub mod team;
pub mod text;
pub mod tree;
