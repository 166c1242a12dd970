//! Changing the triangles of a part of a surface, or moving them along it.

mod chart_cdt;
mod clipping;
mod half_edge;
mod sliver_collapse;
mod stitch;
mod untangling;
mod warping;

pub use chart_cdt::ChartCdt;
pub use clipping::within_loops;
pub use half_edge::{EdgeKind, HalfEdgeMesh};
pub use sliver_collapse::SliverCollapse;
pub use stitch::{Replacement, stitch};
pub use warping::{MARGIN, Moves, count_new_defects, iron, mend};
