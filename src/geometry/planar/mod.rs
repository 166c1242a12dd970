//! Polygons in the plane: tests on them, their unions and offsets, and their triangulation.

pub mod arcs;
pub mod cdt;
pub mod fill;
pub mod offset;
pub mod polygon;
pub mod polygon_set;
