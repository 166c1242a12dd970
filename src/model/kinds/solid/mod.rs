//! A solid: closed volumes that are added to the part or cut from it, in a stored order (Yang, chapter 3).

pub mod combining;
mod editing;
mod evaluation;
mod fitting;
mod offers;
pub mod parameters;
pub mod sketching;

use std::sync::Arc;

use crate::feature::Guide;

#[derive(Clone, Debug, PartialEq)]
pub struct SolidKind {
    /// Closed loops in feature space, at any scale, if its type follows an outline.
    pub guide: Option<Arc<Guide>>,
    /// Where solids overlap, the one with the higher number is applied later, and so decides.
    pub precedence: u32,
}
