//! From a selection to a feature and the base beneath it. `docs/internals/recognition.md` explains the method.

mod base;
mod detection;
mod faces;
mod footprint;
mod found;
mod ghosts;
mod kinds;
mod numeric;
mod pipeline;
mod recognize;
mod refit;
mod search;
mod selection;
mod settings;
mod splitting;
mod stages;
#[cfg(test)]
mod tests;
mod trial;
mod type_choice;

#[cfg(feature = "app")]
pub(crate) use detection::ReliefMap;
pub use detection::{Detection, Loosening};
#[cfg(feature = "app")]
pub(crate) use faces::Click;
pub(crate) use faces::Part;
pub use found::Found;
pub use ghosts::Ghost;
pub use recognize::Recognition;
pub use search::population::Controls;
pub use selection::Selection;
pub use settings::{BaseShape, Limit, Method, Settings};
pub(crate) use stages::scores_in_words;
pub use stages::{Contender, Generation, Stage, Traced};

/// A generator whose sequence is the same on every platform.
type SeededRng = rand::rngs::Xoshiro256PlusPlus;
