//! Several designers on one model. `docs/internals/sharing-protocol.md` gives the design and its reasons.
//!
//! One host puts all edits in order and grants the locks. `protocol` decides everything and does no I/O, so it can be
//! simulated; `network` puts it on encrypted connections.

#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod limits;
mod network;
mod news;
mod protocol;
#[cfg(test)]
mod tests;

pub use network::guest::Guest;
pub use network::host::Host;
pub(crate) use news::usual_name;
pub use news::{Access, Designer, DesignerId, News};
#[cfg(feature = "app")]
pub(crate) use protocol::{
    messages::{Presence, View},
    replica::Status,
};
