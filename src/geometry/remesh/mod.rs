//! Changing the triangles of a part of a surface, and leaving the surface itself where it is.

mod cutter;
mod editable;
mod thinning;
mod untangling;

pub use cutter::Cutter;
pub use editable::{EdgeKind, Editable};
pub use thinning::Thinning;
