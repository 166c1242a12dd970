//! Adding volumes to a mesh and subtracting them. Solids go through [`Stock`], and holes through [`subtract`].

mod cleanup;
mod closing;
mod convex;
mod convex_cut;
mod kernel;
mod local;

pub use cleanup::{Rank, Tolerances, tidy};
pub use closing::OrientedBox;
pub use convex::Convex;
pub use convex_cut::{Birth, subtract};
pub use kernel::boolean;
pub use local::{Operation, Splicing, Stock};
