//! What is looked at, beyond the preferences that outlast the program.

use bevy::prelude::*;

/// Which surface of the model is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Showing {
    Shape,
    Base,
    Scan,
}

/// How the selected feature is cut.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cut {
    pub is_across: bool,
    /// From its middle, as a fraction of its size.
    pub offset: f64,
    pub is_true_to_scale: bool,
}

#[derive(Resource, Default)]
pub struct Viewing {
    pub is_base_alone: bool,
    /// While a key is held, the scan shows as it was read.
    pub is_comparing: bool,
    /// Whether a cloud shows as the surface that was estimated for it.
    pub joins_points: bool,
    pub hides_helpers: bool,
    pub cut: Option<Cut>,
    /// The STEP export that is being set up.
    pub step: Option<crate::files::Export>,
    /// The height at which a map's colours are full, if the designer has set that.
    pub range: Option<f64>,
}

impl Viewing {
    pub fn toggle_section(&mut self) {
        self.cut = self.cut.xor(Some(Cut::default()));
    }

    pub fn showing(&self) -> Showing {
        match (self.is_comparing, self.is_base_alone) {
            (true, _) => Showing::Scan,
            (_, true) => Showing::Base,
            _ => Showing::Shape,
        }
    }
}
