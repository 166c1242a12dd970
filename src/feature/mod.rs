//! Feature types, after Langerak (2008), §3.3 and §3.4.
//!
//! Everything here is in feature space: the base is the xy-plane, `length` runs along x, `width` along y
//! and `height` along z.

mod definition;
mod effect;
mod feature_type;
mod form;
mod library;
mod mapping;
mod morphology;
mod net_definition;
mod parameter;

pub use feature_type::FeatureType;
pub(crate) use form::{Form, FormIndex, Site};
pub use library::Library;
pub(crate) use morphology::Morphology;
pub use parameter::{Parameter, ParameterKind, Unit};
