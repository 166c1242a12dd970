//! Polygons in the plane: tests on them, their unions and offsets, and their triangulation.

pub mod fill;
pub mod polygon;
pub mod polygon_set;
