//! A solid's sliders and handles.

use super::SolidKind;
use crate::feature::{FeatureType, Unit};
use crate::geometry::Spline;
use crate::model::Instance;
use crate::model::kinds::Parameters;
use crate::model::kinds::offers::{Choices, Handle, Offers, Points, Row, Slider, SliderScale, curves_in_words};

impl Offers for SolidKind {
    fn rows<'a>(&'a self, scale: &SliderScale<'a>) -> Vec<Row<'a>> {
        let feature_type = &scale.feature.feature_type;
        let narrowest = feature_type.size(scale.values).xy().min();
        // A length that is zero at first is a blend or a seat, which most solids go without.
        let is_finish = |index: &usize| {
            let parameter = &feature_type.parameters()[*index];
            parameter.default == 0.0 && parameter.unit == Unit::Length && parameter.range.is_none()
        };
        let slider = |index: usize| match (scale.slider(index), feature_type.parameters()[index].range) {
            (own, _) if is_finish(&index) => Slider { span: 0.0..=narrowest, original: Some(0.0), ..own },
            (own, None) if !feature_type.dimensions().contains(&index) => {
                Slider { span: 0.0..=(3.0 * scale.values[index]).max(0.1 * narrowest), ..own }
            }
            (own, _) => own,
        };
        let (finishes, sizes): (Vec<usize>, Vec<usize>) = scale.free_parameters().partition(is_finish);
        let about = "Its length, with the width in proportion.";
        let size = self
            .proportional(feature_type)
            .map(|own| scale.proportional(own.name, about, feature_type.dimensions()[0]));
        let mut rows = Vec::from_iter(sizes.into_iter().map(slider).chain(size).map(Row::Slider));
        let is_open = finishes.iter().any(|&index| scale.feature.values[index] != 0.0);
        let sliders = Vec::from_iter(finishes.into_iter().map(slider));
        rows.extend((!sliders.is_empty()).then_some(Row::Fold {
            title: "Fillets, chamfers and more",
            is_open,
            sliders,
        }));
        rows
    }

    fn handles(&self, feature: &Instance, shows_points: bool) -> &'static [Handle] {
        match (feature.feature_type.follows_edge(), shows_points) {
            (true, _) => &[Handle::Move],
            (_, true) => &[Handle::Height],
            _ => &[Handle::Move, Handle::Height, Handle::Rotation, Handle::Length, Handle::Width],
        }
    }

    fn parameter_of(&self, handle: Handle, feature: &Instance) -> &'static str {
        match handle {
            Handle::Length | Handle::Width if self.is_round(feature) => "diameter",
            Handle::Length if self.guide.is_some() => "size",
            _ => handle.title(),
        }
    }

    fn is_round(&self, feature: &Instance) -> bool {
        feature.feature_type.position_of("diameter").is_some() && feature.size().x == feature.size().y
    }

    fn choices(&self, _: &FeatureType) -> Choices {
        let (can_add_loop, points) =
            if self.guide.is_some() { (true, Points::OnRequest) } else { (false, Points::None) };
        Choices { rises: false, points, can_add_loop, ..Choices::RELIEF }
    }

    fn guide_in_words(&self, curves: &[Spline]) -> Option<String> {
        let text = self.guide.as_ref()?.text.as_ref();
        Some(text.map_or_else(|| curves_in_words(curves, true), |text| format!("spells {text:?}")))
    }
}
