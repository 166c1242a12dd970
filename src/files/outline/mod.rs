//! Outlines from fonts and drawings.

pub mod font;
pub mod path;
pub mod svg;
