//! A feature type, ready to be evaluated.

use serde::{Deserialize, Serialize};

use super::definition::{Definition, FORMAT_VERSION, Mappings};
use super::mapping::Element;
use super::{Form, FormIndex, Morphology, Parameter, Unit};
use crate::Error;
use crate::geometry::{Net, NetSampling, Vec3, Vec4};

/// A family of shapes: cubic NURBS nets, and parameters that move their control points.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Definition", into = "Definition")]
pub struct FeatureType {
    definition: Definition,
    /// The basic configuration.
    nets: Vec<Net>,
    elements: Vec<Element>,
    mappings: Vec<Mappings>,
    dimensions: [usize; 3],
    measuring: Vec<NetSampling>,
}

impl FeatureType {
    /// The name by which the library knows it.
    pub fn name(&self) -> &str {
        &self.definition.name
    }

    /// What it looks like, in a sentence.
    pub fn about(&self) -> &str {
        &self.definition.about
    }

    /// Its parameters. Every type has `height`, `length` and `width`.
    pub fn parameters(&self) -> &[Parameter] {
        &self.definition.parameters
    }

    /// The height of the type's shape over each of `places` on a flat base, with its length along x.
    /// Parameters that `values` does not name keep their defaults.
    ///
    /// # Errors
    /// If a name is unknown or a value out of range.
    pub fn relief(&self, values: &[(&str, f64)], places: &[[f64; 2]]) -> crate::Result<Vec<f64>> {
        let mut all = self.defaults();
        for &(name, value) in values {
            all[self.check(name, value)?] = value;
        }
        let form = self.form(&all, None);
        let index = FormIndex::new(&form);
        Ok(places.iter().map(|&place| index.height(place.into())).collect())
    }

    /// The place of the parameter `name`, if it may have this `value`.
    pub(crate) fn check(&self, name: &str, value: f64) -> crate::Result<usize> {
        let Some(index) = self.position_of(name) else {
            let names: Vec<&str> = self.parameters().iter().map(|parameter| parameter.name.as_str()).collect();
            return Err(Error::Invalid(format!(
                "a {} has no parameter `{name}`; it has {}",
                self.name(),
                names.join(", ")
            )));
        };
        let objection = self.parameters()[index].objection(value);
        objection.map_or(Ok(index), |objection| Err(Error::Invalid(format!("`{name}` {objection}, not {value}"))))
    }

    /// Reads a type from RON. The error says where and why, but not in which file.
    pub(crate) fn from_ron(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let ron = ron::Options::default().with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        // A newer file may not parse at all, and then its version is the thing to say.
        if let Ok(Versioned { version }) = ron.from_str(text) {
            check_version(version)?;
        }
        let located = |error: ron::error::SpannedError| format!("line {}: {}", error.span.start.line, error.code);
        ron.from_str::<Definition>(text).map_err(located)?.try_into()
    }

    pub(crate) fn position_of(&self, name: &str) -> Option<usize> {
        self.parameters().iter().position(|parameter| parameter.name == name)
    }

    /// The places of `length`, `width` and `height` among the parameters.
    pub(crate) fn dimensions(&self) -> [usize; 3] {
        self.dimensions
    }

    /// Length, width and height.
    pub(crate) fn size(&self, values: &[f64]) -> Vec3 {
        self.dimensions.map(|index| values[index]).into()
    }

    pub(crate) fn set_size(&self, values: &mut [f64], size: Vec3) {
        (0..3).for_each(|axis| values[self.dimensions[axis]] = size[axis]);
    }

    pub(crate) fn defaults(&self) -> Vec<f64> {
        self.parameters().iter().map(|parameter| parameter.default).collect()
    }

    /// The nets in their basic configuration.
    pub(crate) fn basic_nets(&self) -> &[Net] {
        &self.nets
    }

    /// Applies the mappings and writes the full configuration into `nets`, a copy of the basic ones.
    ///
    /// The mappings see the feature at the scale at which it is drawn, and at its default height. So a type
    /// behaves alike in every unit, and its relief is proportional to `height`.
    pub(crate) fn configure(&self, values: &[f64], elements: &mut Vec<Element>, nets: &mut [Net]) {
        let [_, width, height] = self.dimensions;
        let drawn_scale = self.parameters()[width].default / values[width];
        elements.clone_from(&self.elements);
        for (index, (parameter, mappings)) in self.parameters().iter().zip(&self.mappings).enumerate() {
            let value = match parameter.unit {
                _ if index == height => parameter.default,
                Unit::Length => values[index] * drawn_scale,
                _ => values[index],
            };
            let p = value - parameter.rest.unwrap_or(parameter.default);
            if p != 0.0 {
                mappings.iter().for_each(|(point, mapping)| mapping.apply(p, &mut elements[*point]));
            }
        }
        for (point, &[x, y, z, weight, _]) in nets.iter_mut().flat_map(|net| &mut net.points).zip(elements.iter()) {
            *point = Vec4::new(x, y, z, 1.0) * weight.max(1e-3);
        }
    }

    /// The type's own shape for `values`, centred, with a length, width and height of one.
    pub(crate) fn unit_form(&self, values: &[f64]) -> Form {
        let mut form = Form { nets: self.nets.clone() };
        self.configure(values, &mut Vec::new(), &mut form.nets);
        let (middle, size) = form.measure_with(&self.measuring);
        form.nets.iter_mut().flat_map(|net| &mut net.points).for_each(|point| *point -= middle.push(0.0) * point.w);
        form.scaled(size.map(|extent| 1.0 / extent))
    }

    /// The shape for `values`, whose measured length, width and height are those that they give.
    pub(crate) fn form(&self, values: &[f64], morphology: Option<&Morphology>) -> Form {
        let unit = self.unit_form(values);
        match morphology {
            Some(morphology) => morphology.apply(&unit),
            None => unit,
        }
        .scaled(self.size(values))
    }
}

fn check_version(version: u32) -> Result<(), String> {
    match version {
        1..=FORMAT_VERSION => Ok(()),
        _ => Err(format!(
            "it is in type format {version}, and this Relievo reads up to {FORMAT_VERSION}; update Relievo"
        )),
    }
}

impl TryFrom<Definition> for FeatureType {
    type Error = String;

    fn try_from(definition: Definition) -> Result<Self, String> {
        check_version(definition.version)?;
        let nets = definition.build_nets()?;
        let element = |point: &Vec4| [point.x / point.w, point.y / point.w, 0.0, point.w, 1.0];
        let built = Self {
            elements: nets.iter().flat_map(|net| &net.points).map(element).collect(),
            mappings: definition.build_mappings(&nets)?,
            dimensions: definition.find_dimensions()?,
            measuring: Form::measuring(&nets),
            nets,
            definition,
        };
        let mut drawn = Form { nets: built.nets.clone() };
        built.configure(&built.defaults(), &mut Vec::new(), &mut drawn.nets);
        if !drawn.measure().iter().all(|extent| extent.is_finite() && *extent > 1e-9) {
            return Err("at its defaults the type must have a length, a width and a part above the base".into());
        }
        Ok(built)
    }
}

impl From<FeatureType> for Definition {
    fn from(feature_type: FeatureType) -> Self {
        feature_type.definition
    }
}
