//! From a selection to a feature and the base beneath it. `docs/recognition.md` explains the method.

mod attachment;
mod carrier;
mod cells;
mod crew;
mod detection;
mod direction_set;
mod drawn;
mod fitness;
mod founders;
mod ghosts;
mod holes;
mod inquiry;
mod kriging;
mod lanes;
mod machine;
mod margin;
mod net_evolution;
mod net_fit;
mod outlining;
mod patch;
mod placed;
mod plate;
mod polynomial;
mod population;
mod preparing;
mod progress;
mod recovery;
mod reference;
mod region;
mod scene;
mod search;
mod selection;
mod separation;
mod settings;
mod species;
mod splitting;
mod statistics;
mod survey;
mod target;
mod template;
#[cfg(test)]
mod tests;
mod texture;
mod tracing;
mod tying;
mod type_choice;
mod unseen;

pub use detection::Detection;
#[cfg(feature = "app")]
pub(crate) use detection::ReliefMap;
pub use ghosts::Ghost;
pub use inquiry::Recognition;
pub use population::Controls;
pub use progress::{Contender, Found, Generation, Stage, Traced};
pub use selection::Selection;
pub use settings::{Limit, Method, Settings};

/// A generator whose sequence is the same on every platform.
type Chance = rand::rngs::Xoshiro256PlusPlus;
