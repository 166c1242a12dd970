//! A curve's sliders and handles.

use super::CurveKind;
use super::variation::{split_key, variable, variation_of};
use crate::feature::FeatureType;
use crate::geometry::Spline;
use crate::model::Instance;
use crate::model::kinds::offers::{Choices, Handle, Offers, Points, Row, Slider, SliderScale, curves_in_words};

impl Offers for CurveKind {
    fn rows<'a>(&'a self, scale: &SliderScale<'a>) -> Vec<Row<'a>> {
        let (feature, feature_type) = (scale.feature, &scale.feature.feature_type);
        let [length, width, height] = feature_type.dimensions();
        let mut rows = match feature_type.position_of("radius").filter(|_| feature_type.is_fillet()) {
            Some(radius) => scale.size_and_shape(&[radius, length]),
            None => scale.size_and_shape(&[height, length, width]),
        };
        rows.push(Row::Caption("Along the curve"));
        let mut even = Vec::new();
        for (index, parameter) in feature_type.parameters().iter().enumerate() {
            let (keys, overall) = (variation_of(self.keys(feature), &parameter.name), feature.values[index]);
            if keys.is_empty() {
                even.extend(variable(feature_type, &parameter.name).map(|_| (parameter.name.as_str(), overall)));
                continue;
            }
            rows.push(Row::Varying(&parameter.name));
            rows.extend(keys.into_iter().map(|key| {
                Row::Slider(Slider {
                    name: key.name,
                    title: format!("at {} %", key.name.rsplit('@').next().unwrap_or_default()),
                    about: "Its value so far along the curve.",
                    original: Some(overall),
                    ..scale.slider(index)
                })
            }));
        }
        rows.push(Row::VaryMenu(even));
        rows
    }

    fn handles(&self, _: &Instance, _: bool) -> &'static [Handle] {
        &[Handle::Height, Handle::Width]
    }

    fn choices(&self, feature_type: &FeatureType) -> Choices {
        Choices {
            points: Points::Always,
            can_reverse: true,
            can_be_learnt: !feature_type.is_fillet(),
            has_lengthwise_section: false,
            ..Choices::RELIEF
        }
    }

    fn key_places(&self) -> Vec<f64> {
        let mut places = Vec::from_iter(self.variations.keys().filter_map(|key| Some(split_key(key)?.1)));
        places.sort_by(f64::total_cmp);
        places.dedup();
        places
    }

    fn guide_in_words(&self, curves: &[Spline]) -> Option<String> {
        Some(curves_in_words(curves, self.is_closed()))
    }
}
