//! The document: a scan, the base recovered beneath its features, and the features themselves.
//!
//! ```text
//! shape = base + features + scan detail
//! ```

mod command;
mod content;
mod detail;
mod document;
mod history;
mod instance;
mod laying;
mod shape;

pub use command::{Command, NewFeature};
pub(crate) use content::{BasePatch, Content};
pub use detail::Detail;
pub(crate) use detail::ScanDetail;
pub use document::Model;
pub(crate) use instance::{Attachment, Instance, Pose};
pub use instance::{Deviation, Feature, FeatureId};
