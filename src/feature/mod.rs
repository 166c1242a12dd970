//! Feature types, after Langerak (2008), §3.3 and §3.4.
//!
//! Everything here is in feature space: the base is the xy-plane, `length` runs along x, `width` along y
//! and `height` along z.

pub(crate) mod authoring;
mod constraints;
mod definition;
mod fasteners;
mod feature_type;
mod form;
mod library;
mod parameter;
mod taxonomy;

pub(crate) use constraints::formula::{Formula, in_order};
pub(crate) use constraints::{Constraint, Extent, Topology};
pub(crate) use definition::Definition;
pub use definition::compound::Constituent;
pub(crate) use definition::solid::{Fit, Moves};
pub(crate) use fasteners::NamedSize;
pub use feature_type::FeatureType;
pub(crate) use form::guide::Guide;
pub(crate) use form::index::FormIndex;
pub(crate) use form::morphology::Morphology;
pub(crate) use form::outline_relief::OutlineRelief;
pub use form::overlap::Overlap;
pub(crate) use form::overlap::{Layer, SMOOTHNESS, Stacking};
pub use form::profile::Follows;
pub(crate) use form::profile::{Fillet, Profile, Sides};
pub(crate) use form::tool::{Course, Overrun, Tool};
pub(crate) use form::{Form, Site};
pub use library::Library;
pub(crate) use library::with_line;
pub(crate) use parameter::MOUTH_PARAMETERS;
pub use parameter::{Parameter, ParameterKind, Unit};
pub use taxonomy::{Family, Nature};

/// Seven decimals: more than a drawn shape needs, and few enough for a person to read in its file.
fn rounded(value: f64) -> f64 {
    (value * 1e7).round() / 1e7 + 0.0
}
