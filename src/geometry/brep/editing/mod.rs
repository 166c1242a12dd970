//! Local operations: moving faces, and taking them out. Each checks its result, and gives none rather than a bad one.

mod checking;
mod closure;
mod healing;
mod motion;
mod redrawing;
mod tweak;
mod volume;

pub use closure::{Closure, Opening};
pub use motion::{Motion, Tip};
pub use volume::Volume;
