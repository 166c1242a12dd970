//! A hole: the convex outline of its type, cut right through, with a counterbore or countersink at either end.

mod bore;
pub mod drilling;
mod evaluation;
pub mod offers;
mod parameters;
mod warping;

use super::Editing;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct HoleKind {
    /// Its near end and its far one.
    pub mouths: [Mouth; 2],
}

/// How one end of a hole widens: straight down at first, and then in a cone to the hole itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mouth {
    /// It has no effect unless this exceeds the hole's own width.
    pub width: f64,
    pub depth: f64,
    pub taper: f64,
}

impl Editing for HoleKind {}
