//! What a kind offers a designer: its sliders, handles and choices. The front ends draw them, and name no kind.
#![cfg_attr(not(feature = "app"), allow(dead_code))]

use std::ops::RangeInclusive;

use crate::feature::{FeatureType, Fit, Nature, Unit};
use crate::geometry::{Spline, Units};
use crate::model::Instance;
use crate::model::data::label::capitalised;

/// The defaults are those of a relief.
pub trait Offers {
    /// What the inspector shows of its size and shape, from the top down.
    fn rows<'a>(&'a self, scale: &SliderScale<'a>) -> Vec<Row<'a>> {
        let [length, width, height] = scale.feature.feature_type.dimensions();
        let mut rows = scale.size_and_shape(&[height, length, width]);
        if let Some(diameter) = scale.feature.diameter() {
            let fraction = diameter / scale.feature.size().y;
            let own =
                scale.proportional("diameter", "Across its wall, with the length and the width in proportion.", width);
            let (span, original) =
                (fraction * own.span.start()..=fraction * own.span.end(), own.original.map(|own| fraction * own));
            rows.insert(0, Row::Slider(Slider { span, original, ..own }));
        }
        rows
    }

    /// The handles that it has, with or without those of its points beside them.
    fn handles(&self, _feature: &Instance, _shows_points: bool) -> &'static [Handle] {
        &[Handle::Move, Handle::Height, Handle::Rotation, Handle::Length, Handle::Width]
    }

    /// The parameter that dragging a handle sets.
    fn parameter_of(&self, handle: Handle, _feature: &Instance) -> &'static str {
        handle.title()
    }

    fn choices(&self, _feature_type: &FeatureType) -> Choices {
        Choices::RELIEF
    }

    /// The sizes that can be chosen by name.
    fn fits(&self, feature_type: &FeatureType) -> Vec<Fit> {
        feature_type.fits().to_vec()
    }

    /// The size that says most about it, and that is the likeliest cause of a flaw.
    fn main_parameter(&self) -> &'static str {
        "height"
    }

    /// How much its clearance adds to each of its sizes across.
    fn play(&self, _feature: &Instance) -> f64 {
        0.0
    }

    /// Whether one number gives both its length and its width.
    fn is_round(&self, _feature: &Instance) -> bool {
        false
    }

    /// Whether a parameter with this value is worth listing.
    fn is_in_use(&self, _name: &str, _value: f64) -> bool {
        true
    }

    /// The fractions of the way along it at which some parameter has a value of its own, ascending.
    fn key_places(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Its name and its sizes as a maker would give them, if it has a way of its own.
    fn in_words(&self, _feature: &Instance, _units: Units) -> Option<String> {
        None
    }

    /// What it follows, in words. `curves` are those on the model.
    fn guide_in_words(&self, _curves: &[Spline]) -> Option<String> {
        None
    }
}

/// Which of the inspector's choices and buttons apply.
#[derive(Clone, Copy)]
pub struct Choices {
    /// Whether it displaces the surface. It can then wrap, and has an overlap rule and an instantiation.
    pub rises: bool,
    pub points: Points,
    pub can_reverse: bool,
    pub can_add_loop: bool,
    /// Whether a type can be made of it.
    pub can_be_learnt: bool,
    /// Whether text can take its place, although it follows no outline.
    pub can_be_retyped: bool,
    /// Whether a section can run along it as well as across.
    pub has_lengthwise_section: bool,
}

impl Choices {
    pub const RELIEF: Self = Self {
        rises: true,
        points: Points::None,
        can_reverse: false,
        can_add_loop: false,
        can_be_learnt: true,
        can_be_retyped: false,
        has_lengthwise_section: true,
    };
}

/// When the points of what it follows have handles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Points {
    None,
    OnRequest,
    Always,
}

/// Something to drag on the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handle {
    Move,
    Length,
    Width,
    Height,
    Rotation,
    /// One of what the feature follows.
    Point {
        number: usize,
        is_corner: bool,
    },
}

impl Handle {
    /// What it changes.
    pub fn title(self) -> &'static str {
        match self {
            Self::Move => "position",
            Self::Length => "length",
            Self::Width => "width",
            Self::Height => "height",
            Self::Rotation => "rotation",
            Self::Point { .. } => "course",
        }
    }
}

pub enum Row<'a> {
    Caption(&'static str),
    Slider(Slider<'a>),
    /// Sliders that can be folded away.
    Fold {
        title: &'static str,
        is_open: bool,
        sliders: Vec<Slider<'a>>,
    },
    /// The heading over the sliders of a parameter that varies along a curve.
    Varying(&'a str),
    /// The parameters that could vary and do not, with their values.
    VaryMenu(Vec<(&'a str, f64)>),
}

pub struct Slider<'a> {
    pub name: &'a str,
    pub title: String,
    pub about: &'a str,
    /// A typed value may lie beyond this.
    pub span: RangeInclusive<f64>,
    /// The value that it was recognised with, or the default.
    pub original: Option<f64>,
    pub unit: Unit,
}

impl<'a> Slider<'a> {
    pub fn new(name: &'a str, about: &'a str, unit: Unit, span: RangeInclusive<f64>, original: Option<f64>) -> Self {
        Self { name, title: capitalised(&name.replace('_', " ")), about, span, original, unit }
    }
}

/// A feature, with the sizes that its sliders' spans are made for.
pub struct SliderScale<'a> {
    pub feature: &'a Instance,
    /// One for each parameter of its type. They do not follow a drag, or its slider would run away.
    pub values: &'a [f64],
    /// The longest side of the model.
    pub model_size: f64,
}

impl<'a> SliderScale<'a> {
    /// The slider for one of the type's own parameters.
    pub fn slider(&self, index: usize) -> Slider<'a> {
        let (feature_type, scale) = (&self.feature.feature_type, self.values[index]);
        let (parameter, nature) = (&feature_type.parameters()[index], feature_type.nature());
        let span = match (parameter.range, parameter.name.as_str()) {
            (Some((low, high)), _) => low..=high,
            (None, "length" | "width") => 0.25 * scale..=1.75 * scale,
            (None, "height") if nature == Nature::Additive => 0.0..=3.0 * scale,
            (None, "height") if nature == Nature::Subtractive => -3.0 * scale..=0.0,
            (None, "blend" | "radius") if feature_type.follows().is_some() => 0.05 * scale..=3.0 * scale,
            (None, _) => -3.0 * scale.abs()..=3.0 * scale.abs(),
        };
        let original = self.scanned(index).or(parameter.range.map(|_| parameter.default));
        Slider::new(&parameter.name, &parameter.about, parameter.unit, span, original)
    }

    /// The slider for a length that stands for parameter `index` and scales another with it.
    pub fn proportional(&self, name: &'a str, about: &'a str, index: usize) -> Slider<'a> {
        let span = 0.25 * self.values[index]..=1.75 * self.values[index];
        Slider::new(name, about, Unit::Length, span, self.scanned(index))
    }

    /// The parameters `sizes`, and then the type's further ones and the scan detail.
    pub fn size_and_shape(&self, sizes: &[usize]) -> Vec<Row<'a>> {
        let (dimensions, own) = (self.feature.feature_type.dimensions(), |&index: &usize| self.slider(index));
        let others = (0..self.values.len()).filter(|index| !dimensions.contains(index) && !sizes.contains(index));
        let mut shape: Vec<Slider<'a>> = others.map(|index| own(&index)).collect();
        let about = "From the ideal shape at 0 to the scanned one at 1.";
        shape.extend(
            self.feature.scan.as_ref().map(|_| Slider::new("detail", about, Unit::Ratio, 0.0..=1.0, Some(1.0))),
        );
        sizes.iter().map(own).chain(shape).map(Row::Slider).collect()
    }

    /// The type's parameters that change something and can be set.
    pub fn free_parameters(&self) -> impl Iterator<Item = usize> + 'a {
        let feature_type = &self.feature.feature_type;
        let is_free = |name: &str| feature_type.uses(name) && feature_type.relation(name).is_none();
        (0..self.values.len()).filter(move |&index| is_free(&feature_type.parameters()[index].name))
    }

    fn scanned(&self, index: usize) -> Option<f64> {
        self.feature.scan.as_ref().map(|scan| scan.values[index])
    }
}

impl Instance {
    /// The two or three sizes that a designer would quote, as the names of their parameters.
    pub fn main_sizes(&self) -> Vec<&str> {
        let rows = self.kind.rows(&SliderScale { feature: self, values: &self.values, model_size: 1.0 });
        let lengths = rows.into_iter().filter_map(|row| if let Row::Slider(own) = row { Some(own) } else { None });
        let names = Vec::from_iter(lengths.filter(|own| own.unit == Unit::Length).map(|own| own.name));
        let is_round = self.kind.is_round(self) || self.diameter().is_some();
        let outlines: [&[&str]; 4] =
            [if is_round { &["diameter"] } else { &[] }, &["across_flats"], &["size"], &["length", "width"]];
        let across = outlines.into_iter().find(|own| own.iter().any(|name| names.contains(name))).unwrap_or_default();
        let usual = Vec::from_iter(across.iter().chain(&["height"]).copied().filter(|name| names.contains(name)));
        // A blend has neither a height nor a width.
        let is_blend = !usual.iter().any(|name| *name != "length");
        if is_blend { names.into_iter().take(2).collect() } else { usual }
    }
}

/// For [`Offers::guide_in_words`].
pub fn curves_in_words(curves: &[Spline], is_closed: bool) -> String {
    let points: usize = curves.iter().map(|curve| curve.nodes.len()).sum();
    match curves.len() {
        loops @ 2.. => format!("{loops} loops through {points} points"),
        _ => format!("{} curve through {points} points", if is_closed { "a closed" } else { "an open" }),
    }
}
