//! From a selection to a feature and the base beneath it. `docs/recognition.md` explains the method.

mod attachment;
mod carrier;
mod cells;
mod crew;
mod direction_set;
mod fitness;
mod founders;
mod ghosts;
mod kriging;
mod lanes;
mod machine;
mod margin;
mod net_evolution;
mod net_fit;
mod patch;
mod plate;
mod polynomial;
mod population;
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
mod survey;
mod target;
mod tying;

pub use ghosts::Ghost;
pub use machine::Recognition;
pub use population::Controls;
pub use progress::{Contender, Found, Generation, Stage};
pub use selection::Selection;
pub use settings::{Limit, Method, Settings};

/// A generator whose sequence is the same on every platform.
type Chance = rand::rngs::Xoshiro256PlusPlus;
