//! An outline's sliders and handles.

use super::OutlineKind;
use crate::feature::FeatureType;
use crate::geometry::Spline;
use crate::model::Instance;
use crate::model::kinds::Parameters;
use crate::model::kinds::offers::{Choices, Handle, Offers, Points, Row, SliderScale, curves_in_words};
use crate::model::kinds::relief::ReliefKind;

impl Offers for OutlineKind {
    fn rows<'a>(&'a self, scale: &SliderScale<'a>) -> Vec<Row<'a>> {
        let (feature_type, mut rows) = (&scale.feature.feature_type, ReliefKind.rows(scale));
        if let Some(size) = self.proportional(feature_type) {
            let about = "Its length, with the width in proportion.";
            rows.insert(0, Row::Slider(scale.proportional(size.name, about, feature_type.dimensions()[0])));
        }
        rows
    }

    fn handles(&self, feature: &Instance, shows_points: bool) -> &'static [Handle] {
        if shows_points { &[Handle::Height] } else { ReliefKind.handles(feature, false) }
    }

    /// Text should not be stretched by accident.
    fn parameter_of(&self, handle: Handle, _: &Instance) -> &'static str {
        if handle == Handle::Length { "size" } else { handle.title() }
    }

    fn choices(&self, _: &FeatureType) -> Choices {
        Choices { points: Points::OnRequest, can_add_loop: true, can_be_learnt: false, ..Choices::RELIEF }
    }

    fn guide_in_words(&self, curves: &[Spline]) -> Option<String> {
        Some(self.guide.text.as_ref().map_or_else(|| curves_in_words(curves, true), |text| format!("spells {text:?}")))
    }
}
