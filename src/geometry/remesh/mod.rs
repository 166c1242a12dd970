//! Changing the triangles of a part of a surface, and leaving the surface itself where it is.

mod chart_cdt;
mod half_edge;
mod sliver_collapse;
mod stitch;
mod untangling;

pub use chart_cdt::ChartCdt;
pub use half_edge::{EdgeKind, HalfEdgeMesh};
pub use sliver_collapse::SliverCollapse;
pub use stitch::{Replacement, stitch};
