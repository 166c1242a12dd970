//! A hole's sliders and handles.

use super::HoleKind;
use crate::feature::{FeatureType, Fit, MOUTH_PARAMETERS, Unit};
use crate::model::Instance;
use crate::model::kinds::offers::{Choices, Handle, Offers, Row, Slider, SliderScale};

/// For a mouth's width, depth and taper: the title, the explanation, and the slider's reach in widths of the hole.
const MOUTH_SLIDERS: [(&str, &str, f64); 3] = [
    ("Width", "The width of the mouth. It counts once it exceeds the hole's, and has a depth or a cone.", 3.0),
    ("Depth", "How far the mouth goes straight down.", 2.0),
    ("Cone", "How far the countersink below that goes down.", 1.0),
];

/// The sliders for the two mouths of a hole of this `width`.
pub fn mouth_rows<'a>(width: f64, are_open: [bool; 2]) -> [Row<'a>; 2] {
    let slider = |(name, (title, about, reach)): (&'static str, (&str, &'static str, f64))| Slider {
        title: title.into(),
        ..Slider::new(name, about, Unit::Length, 0.0..=reach * width, None)
    };
    [(0, "Counterbore"), (1, "Counterbore at the far end")].map(|(end, title)| Row::Fold {
        title,
        is_open: are_open[end],
        sliders: MOUTH_PARAMETERS[end].into_iter().zip(MOUTH_SLIDERS).map(slider).collect(),
    })
}

pub fn usual_fits() -> [Fit; 4] {
    let fit = |(name, terms): (&str, [&str; 4])| {
        let names = ["diameter"].into_iter().chain(MOUTH_PARAMETERS[0]).map(String::from);
        Fit { name: name.into(), set: names.zip(terms.map(String::from)).collect() }
    };
    [
        ("clearance", ["clearance", "0", "0", "0"]),
        ("tap", ["tap", "0", "0", "0"]),
        ("cap head", ["clearance", "head + 1", "thread + 0.4", "0"]),
        ("countersunk", ["clearance", "2.24 * thread", "0", "(2.24 * thread - clearance) / 2"]),
    ]
    .map(fit)
}

impl Offers for HoleKind {
    fn rows<'a>(&'a self, scale: &SliderScale<'a>) -> Vec<Row<'a>> {
        let feature_type = &scale.feature.feature_type;
        let dimensions @ [length, width, height] = feature_type.dimensions();
        let mut depth = scale.slider(height);
        if feature_type.parameters()[height].range.is_none() {
            depth.span = -scale.model_size..=0.0;
        }
        let diameter = scale.proportional("diameter", "Its width, with the length in proportion.", width);
        let is_free = |index: &usize| {
            !dimensions.contains(index) && feature_type.relation(&feature_type.parameters()[*index].name).is_none()
        };
        let shape = (0..scale.values.len()).filter(is_free).map(|index| scale.slider(index));
        let sliders = [diameter, scale.slider(length), scale.slider(width), depth].into_iter().chain(shape);
        let mouths = mouth_rows(scale.values[width], self.mouths.map(|own| own.width > 0.0));
        sliders.map(Row::Slider).chain(mouths).collect()
    }

    fn handles(&self, _: &Instance, _: bool) -> &'static [Handle] {
        &[Handle::Move, Handle::Rotation, Handle::Length, Handle::Width]
    }

    fn parameter_of(&self, handle: Handle, feature: &Instance) -> &'static str {
        let stays_round = self.is_round(feature) && matches!(handle, Handle::Length | Handle::Width);
        if stays_round { "diameter" } else { handle.title() }
    }

    fn choices(&self, _: &FeatureType) -> Choices {
        Choices { rises: false, can_be_learnt: false, ..Choices::RELIEF }
    }

    /// Every hole has these, also one that was stored before its type could name any.
    fn fits(&self, feature_type: &FeatureType) -> Vec<Fit> {
        feature_type.fits().iter().cloned().chain(usual_fits()).collect()
    }

    fn main_parameter(&self) -> &'static str {
        "diameter"
    }

    fn is_round(&self, feature: &Instance) -> bool {
        feature.size().x == feature.size().y
    }

    fn is_in_use(&self, name: &str, value: f64) -> bool {
        value != 0.0 || !MOUTH_PARAMETERS.as_flattened().contains(&name)
    }
}
