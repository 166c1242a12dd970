//! What kind of thing a type is (Nyirenda, Mulbagal and Bronsvoort, §4.1).

use serde::{Deserialize, Serialize};

/// The four branches of the taxonomy, and one for Yang's solid features.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Family {
    /// It raises or sinks the surface.
    #[default]
    Deform,
    /// It makes a hole right through, in the shape of its rim.
    Cut,
    /// It joins two surfaces.
    Transition,
    /// It is made of other types.
    Compound,
    /// It adds or cuts closed volumes, or moves faces of the part.
    Solid,
}

impl Family {
    #[cfg(feature = "app")]
    pub(crate) const ALL: [Self; 5] = [Self::Deform, Self::Cut, Self::Transition, Self::Compound, Self::Solid];
}

/// What a type does to the material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(alias = "polarity")]
pub enum Nature {
    /// It adds some: its height is never negative.
    Additive,
    /// It removes some: its height is never positive.
    Subtractive,
    /// It takes the place of the surface, above or below it.
    #[default]
    Substitutive,
}
