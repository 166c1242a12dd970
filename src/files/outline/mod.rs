//! Outlines from fonts and drawings.

mod checking;
pub mod font;
pub mod path;
pub mod svg;
