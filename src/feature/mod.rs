//! Feature types, after Langerak (2008), §3.3 and §3.4.
//!
//! Everything here is in feature space: the base is the xy-plane, `length` runs along x, `width` along y
//! and `height` along z.

mod compound;
mod constraint;
mod definition;
#[cfg(feature = "app")]
mod draft;
#[cfg(feature = "app")]
mod dragging;
mod effect;
mod expression;
mod feature_type;
mod figure;
mod form;
mod form_index;
mod formula;
mod guide;
mod inheritance;
mod layout;
mod learning;
mod library;
mod mapping;
mod morphology;
mod net_definition;
mod parameter;
mod profile;
mod rules;
mod sections;
mod soundness;
mod stacking;
#[cfg(feature = "app")]
mod starts;
mod taxonomy;

pub(crate) use constraint::{Constraint, Extent, Topology};
pub(crate) use definition::Definition;
pub use feature_type::FeatureType;
pub(crate) use figure::Figure;
pub(crate) use form::{Form, Site};
pub(crate) use form_index::FormIndex;
pub(crate) use formula::{Formula, in_order};
pub(crate) use guide::Guide;
pub use library::Library;
pub(crate) use library::with_line;
pub(crate) use morphology::Morphology;
pub(crate) use parameter::MOUTH_PARAMETERS;
pub use parameter::{Parameter, ParameterKind, Unit};
pub use profile::Follows;
pub(crate) use profile::{Fillet, Profile, Sides};
pub use stacking::Overlap;
pub(crate) use stacking::{Layer, SMOOTHNESS, Stacking};
pub use taxonomy::{Family, Nature};

/// What the type editor works with.
#[cfg(feature = "app")]
pub(crate) mod authoring {
    pub use super::compound::{POSE, Part, Repeat};
    pub use super::constraint::{Continuity, Symmetry, continuity};
    pub use super::draft::Preset;
    pub use super::dragging::Mirrors;
    pub use super::layout::Layout;
    pub use super::mapping::{Axis, Cell, Mask};
    pub use super::net_definition::NetDefinition;
    pub use super::sections::Section;
    pub use super::starts::Start;
}

/// Seven decimals: more than a drawn shape needs, and few enough for a person to read in its file.
fn rounded(value: f64) -> f64 {
    (value * 1e7).round() / 1e7 + 0.0
}
