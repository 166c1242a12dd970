//! The document: a scan, the base recovered beneath its features, and the features themselves.
//!
//! ```text
//! shape = base + features + scan detail
//! ```
//!
//! What is stored: `content`, `instance`, `attachment`, `manner`, `detail`, `patch`.
//! How it changes: `command`, `adding`, `stamp`, `seating`, `parting`, `links`, `obedience`, `history`.
//! How it is evaluated, from the whole down: `shape`, `piece`, `embedding`, `overlap`, `laying`, `relief`, `ground`.

mod adding;
mod assembly;
mod attachment;
mod command;
mod content;
mod detail;
mod document;
mod embedding;
mod feature;
mod ground;
mod history;
mod instance;
mod laying;
mod links;
mod locating;
mod manner;
mod obedience;
mod overlap;
mod parting;
mod patch;
mod piece;
mod relief;
mod seating;
mod shape;
mod stamp;
mod validity;

pub use adding::NewFeature;
pub(crate) use adding::Revision;
pub use attachment::Location;
pub(crate) use attachment::{Attachment, Pose};
pub use command::Command;
pub(crate) use content::Content;
pub use detail::{Detail, Deviation};
pub(crate) use detail::{Displaced, ScanDetail};
pub use document::Model;
pub use feature::Feature;
pub use instance::FeatureId;
pub(crate) use instance::Instance;
pub(crate) use manner::Manner;
pub use manner::{Displacement, Instantiation};
pub(crate) use patch::BasePatch;
pub use stamp::Stamp;
pub use validity::{Flaw, FlawKind};
#[cfg(feature = "app")]
pub(crate) use {
    ground::{Ground, Touch},
    piece::Piece,
};

use crate::feature::Overlap;
