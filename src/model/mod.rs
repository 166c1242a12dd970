//! The document: a scan, the base recovered beneath its features, and the features themselves.
//!
//! ```text
//! shape = base + features + scan detail
//! ```
//!
//! Each of `data`, `evaluation`, `analysis`, `edit`, `stored` and `document` uses only those before it. `kinds` cuts
//! across them: it has a folder for each kind of feature, with a file for each layer.

mod analysis;
mod data;
mod document;
mod edit;
mod evaluation;
mod kinds;
mod stored;

pub use analysis::pattern::{Arrangement, Pattern};
pub(crate) use analysis::scope::Dependencies;
pub use data::attachment::Location;
pub(crate) use data::attachment::{Attachment, Pose};
pub(crate) use data::content::Content;
pub use data::instance::FeatureId;
pub(crate) use data::instance::Instance;
pub(crate) use data::options::Options;
pub use data::options::{Displacement, Instantiation};
pub(crate) use data::scanned::base_patch::{BasePatch, Joint};
pub(crate) use data::scanned::face_home::FaceHome;
pub(crate) use data::scanned::hole_cap::HoleCap;
pub use data::scanned::scan_detail::{Detail, Deviation};
pub(crate) use data::scanned::scan_detail::{Displaced, ScanDetail, TIED, Tie};
pub use document::Model;
pub use document::feature::Feature;
pub use edit::adding::NewFeature;
pub(crate) use edit::adding::{Beneath, Finding, Revision};
pub use edit::command::Command;
pub use edit::reshaping::Reshape;
pub use edit::sketch::{Curve, Outline};
pub use edit::stamp::Stamp;
pub(crate) use edit::step::EditStep;
pub use evaluation::flaw::{Flaw, FlawKind};
pub(crate) use kinds::Kind;
pub(crate) use kinds::curve::ribbon::tie_place;
pub(crate) use kinds::faces::{Alias, Anatomy, Control, Effect};
pub(crate) use kinds::hole::{HoleKind, Mouth};
pub(crate) use stored::difference::Difference;
pub(crate) use stored::digest::{Digest, Digester};
#[cfg(feature = "app")]
pub(crate) use {
    analysis::measuring::{Element, Picked},
    analysis::section::SectionView,
    data::dimension::DISTANCES,
    data::label::capitalised,
    edit::history::History,
    edit::transaction::level,
    evaluation::host_surface::{HostSurface, ShapeHit},
    evaluation::piece::Piece,
    evaluation::placed_feature::PlacedFeature,
    evaluation::shape::Shape,
    kinds::offers,
};
