//! A direct edit: a face of the base is pulled, or all beyond a plane is moved. What stands there goes with it.

mod editing;
mod evaluation;
pub mod motion;
mod offers;
mod parameters;

#[derive(Clone, Debug, PartialEq)]
pub struct DirectEditKind;
