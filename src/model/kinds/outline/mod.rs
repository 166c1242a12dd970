//! An outline: a raised or sunk area of any shape, such as a logo or text, with the profile of its type as its wall.

mod editing;
mod evaluation;
mod offers;
pub mod parameters;
pub mod sketching;

use std::sync::Arc;

use crate::feature::Guide;

#[derive(Clone, Debug, PartialEq)]
pub struct OutlineKind {
    /// Closed loops in feature space, at any scale.
    pub guide: Arc<Guide>,
}
