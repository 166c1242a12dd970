//! A direct edit's slider and handles.

use super::DirectEditKind;
use crate::feature::FeatureType;
use crate::model::Instance;
use crate::model::kinds::offers::{Choices, Handle, Offers, Row, Slider, SliderScale};

impl Offers for DirectEditKind {
    fn rows<'a>(&'a self, scale: &SliderScale<'a>) -> Vec<Row<'a>> {
        let slider = |index: usize| match scale.feature.feature_type.parameters()[index].range {
            Some(_) => scale.slider(index),
            None => Slider { span: -0.25 * scale.model_size..=0.25 * scale.model_size, ..scale.slider(index) },
        };
        scale.free_parameters().map(slider).map(Row::Slider).collect()
    }

    fn handles(&self, feature: &Instance, _: bool) -> &'static [Handle] {
        if feature.feature_type.uses("height") { &[Handle::Height] } else { &[Handle::Move, Handle::Rotation] }
    }

    fn choices(&self, _: &FeatureType) -> Choices {
        Choices { rises: false, can_be_learnt: false, ..Choices::RELIEF }
    }
}
