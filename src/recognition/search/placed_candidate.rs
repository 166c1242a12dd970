//! A candidate at its pose, asked about places on the reference.

use super::species::Species;
use super::template::Template;
use crate::feature::{Form, FormIndex};
use crate::geometry::Vec2;
use crate::recognition::base::separation::Reach;

pub struct PlacedCandidate<'a> {
    index: FormIndex<'a>,
    shift: Vec2,
    unturn: nalgebra::Rotation2<f64>,
    half_width: f64,
}

impl<'a> PlacedCandidate<'a> {
    /// `form` is what `template` makes of `genes`.
    pub fn new(form: &'a Form, template: &dyn Template, genes: &[f64]) -> Self {
        let pose = Species::pose(genes);
        let unturn = nalgebra::Rotation2::new(-pose.turn.to_radians());
        Self {
            index: FormIndex::new(form),
            shift: pose.shift,
            unturn,
            half_width: 0.5 * template.size(genes).xy().min(),
        }
    }

    fn own(&self, place: Vec2) -> Vec2 {
        self.unturn * (place - self.shift)
    }

    pub fn height(&self, place: Vec2) -> f64 {
        self.index.height(self.own(place))
    }

    /// Negative inside its outline.
    pub fn distance_outside(&self, place: Vec2) -> f64 {
        self.index.distance_outside(self.own(place))
    }

    /// For a place with this `inset` in the selection.
    pub fn reach(&self, place: Vec2, inset: f64) -> Reach {
        Reach { outside: self.distance_outside(place) / self.half_width, inset }
    }
}
