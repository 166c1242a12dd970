//! The kinds of feature. Each has a folder with its data and what it does; the rest of the program asks through four
//! traits, and every folder names its files after them.
//!
//! | File | Trait | Says |
//! |---|---|---|
//! | `parameters.rs` | [`Parameters`] | what can be set beyond the parameters of its type, and what is valid |
//! | `offers.rs` | [`Offers`] | which sliders, handles and choices the window and the command line show |
//! | `evaluation.rs` | [`Evaluation`] | how it is put on its host surface, and what is measured there |
//! | `editing.rs` | [`Editing`] | what the commands do that only some kinds accept |

pub mod curve;
pub mod direct_edit;
mod editing;
mod evaluation;
pub mod faces;
pub mod hole;
pub mod offers;
pub mod outline;
mod parameters;
pub mod relief;
pub mod solid;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use self::curve::CurveKind;
use self::direct_edit::DirectEditKind;
use self::editing::Editing;
use self::evaluation::Evaluation;
use self::faces::FacesKind;
use self::hole::HoleKind;
use self::offers::Offers;
use self::outline::OutlineKind;
use self::parameters::Parameters;
use self::relief::ReliefKind;
use self::solid::SolidKind;
use crate::feature::{Family, FeatureType, Follows, Guide};

/// What kind a feature is, with the data that only that kind has.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Relief(ReliefKind),
    Hole(HoleKind),
    Curve(CurveKind),
    Outline(OutlineKind),
    Solid(SolidKind),
    DirectEdit(DirectEditKind),
    Faces(FacesKind),
}

/// All that a kind is asked.
pub trait Behaviour: Parameters + Offers + Evaluation + Editing {}

impl<T: Parameters + Offers + Evaluation + Editing> Behaviour for T {}

/// The steps that finish a piece once all its reliefs and solids are on it, in order.
pub const FINISHING: [evaluation::Finish; 1] = [hole::drilling::drill];

impl Kind {
    /// That of a new feature of this type. If the type follows something, that is `guide`, or else a plain one.
    pub fn of(feature_type: &FeatureType, guide: Option<Arc<Guide>>) -> Self {
        let guide = |follows: Follows| guide.unwrap_or_else(|| Arc::new(Guide::plain(follows)));
        match feature_type.follows() {
            follows if feature_type.is_solid() => Self::Solid(SolidKind { guide: follows.map(guide), precedence: 0 }),
            None if !feature_type.has_relief() => Self::DirectEdit(DirectEditKind),
            Some(Follows::Curve) => Self::Curve(CurveKind::along(guide(Follows::Curve))),
            Some(Follows::Outline) => Self::Outline(OutlineKind { guide: guide(Follows::Outline) }),
            None if feature_type.family() == Family::Cut => Self::Hole(HoleKind::default()),
            None => Self::Relief(ReliefKind),
        }
    }
}

impl Deref for Kind {
    type Target = dyn Behaviour;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Relief(kind) => kind,
            Self::Hole(kind) => kind,
            Self::Curve(kind) => kind,
            Self::Outline(kind) => kind,
            Self::Solid(kind) => kind,
            Self::DirectEdit(kind) => kind,
            Self::Faces(kind) => kind,
        }
    }
}

impl DerefMut for Kind {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Relief(kind) => kind,
            Self::Hole(kind) => kind,
            Self::Curve(kind) => kind,
            Self::Outline(kind) => kind,
            Self::Solid(kind) => kind,
            Self::DirectEdit(kind) => kind,
            Self::Faces(kind) => kind,
        }
    }
}
