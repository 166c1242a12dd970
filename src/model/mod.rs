//! The document: a scan, the base recovered beneath its features, and the features themselves.
//!
//! ```text
//! shape = base + features + scan detail
//! ```
//!
//! - What its users see: `document`, `feature`, `locating`.
//! - What is stored: `content`, `stored`, `instance`, `attachment`, `manner`, `detail`, `patch`, `closure`, `label`.
//! - How it changes: `command`, `adding`, `stamp`, `sketch`, `reshaping`, `variation`, `seating`, `parting`, `links`,
//!   `siblings`, `pattern`, `obedience`, `history`.
//! - How it is evaluated, from the whole down: `assembly`, `shape`, `piece`, `embedding`, `overlap`, `laying`, `stance`,
//!   `stretch`, `relief`, `gaps`, `ground`; for holes, `drilling` and `bore`; and for what follows a curve, `sweeping`.
//! - What is measured on the result: `validity`, `interference`, `inspection`, `framing`.

mod adding;
mod assembly;
mod attachment;
mod bore;
mod closure;
mod command;
mod content;
mod detail;
mod document;
mod drilling;
mod embedding;
mod feature;
#[cfg(feature = "app")]
mod framing;
mod gaps;
mod ground;
mod history;
#[cfg(any(test, feature = "app"))]
mod inspection;
mod instance;
mod interference;
mod label;
mod laying;
mod links;
mod locating;
mod manner;
mod obedience;
mod overlap;
mod parting;
mod patch;
mod pattern;
mod piece;
mod relief;
mod reshaping;
mod seating;
mod shape;
mod siblings;
mod sketch;
mod stamp;
mod stance;
mod stored;
mod stretch;
mod sweeping;
mod validity;
mod variation;

pub use adding::NewFeature;
pub(crate) use adding::{Beneath, Finding, Revision};
pub use attachment::Location;
pub(crate) use attachment::{Attachment, Pose};
pub(crate) use bore::Mouth;
pub(crate) use closure::Closure;
pub use command::Command;
pub(crate) use content::Content;
pub use detail::{Detail, Deviation};
pub(crate) use detail::{Displaced, ScanDetail, TIED, Tie};
pub use document::Model;
pub use feature::Feature;
pub use instance::FeatureId;
pub(crate) use instance::Instance;
pub(crate) use manner::Manner;
pub use manner::{Displacement, Instantiation};
pub(crate) use patch::{BasePatch, Joint};
pub use pattern::{Arrangement, Pattern};
pub use reshaping::Reshape;
pub use sketch::{Curve, Outline};
pub use stamp::Stamp;
pub(crate) use sweeping::tie_place;
pub use validity::{Flaw, FlawKind};
#[cfg(feature = "app")]
pub(crate) use {
    ground::{Ground, Touch},
    history::History,
    inspection::Section,
    label::capitalised,
    laying::Laid,
    piece::Piece,
    shape::Shape,
    variation::split_key,
};

pub(crate) use crate::feature::MOUTH_PARAMETERS;
use crate::feature::Overlap;
