//! A feature type, ready to be evaluated.

use serde::{Deserialize, Serialize};

use super::constraints::rules::Rules;
use super::definition::FORMAT_VERSION;
use super::definition::compound::{Compound, Constituent};
use super::definition::mapping::{Element, Mapping};
use super::form::tool::height_after;
use super::{Constraint, Definition, Family, Follows, Form, FormIndex, Guide, Morphology, Nature, Parameter, Unit};
use crate::Error;
use crate::geometry::{Net, NetSampling, Vec2, Vec3, Vec4};

/// A family of shapes: cubic NURBS nets and parameters that move their control points, or a compound of other types.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Definition", into = "Definition")]
pub struct FeatureType {
    definition: Definition,
    /// The basic configuration.
    nets: Vec<Net>,
    elements: Vec<Element>,
    /// For each parameter, the control points that it moves, numbered through all nets, with their mappings.
    mappings: Vec<Vec<(usize, Mapping)>>,
    pub(super) compound: Option<Compound>,
    pub(super) rules: Rules,
    dimensions: [usize; 3],
    measuring: Vec<NetSampling>,
    /// For each parameter, whether its solids or its move read it.
    is_read: Vec<bool>,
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

    /// What it is for and how to use it, with the notes of the types that it derives from.
    pub fn notes(&self) -> &[String] {
        &self.definition.notes
    }

    /// The name of the type that it derives from.
    pub fn derives_from(&self) -> Option<&str> {
        self.definition.derives.as_deref()
    }

    /// Its branch of the taxonomy.
    pub fn family(&self) -> Family {
        match self.compound {
            Some(_) => Family::Compound,
            None if self.has_relief() => self.definition.family.unwrap_or_default(),
            None => Family::Solid,
        }
    }

    /// Whether it may be raised, sunk or both.
    pub fn nature(&self) -> Nature {
        self.definition.nature.unwrap_or_default()
    }

    /// What its profile is drawn along, if it has no outline of its own.
    pub fn follows(&self) -> Option<Follows> {
        self.definition.follows
    }

    pub(crate) fn constraints(&self) -> &[Constraint] {
        &self.definition.constraints
    }

    pub(crate) fn definition(&self) -> &Definition {
        &self.definition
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
        self.settle(&mut all);
        self.why_computed_is_invalid(&all).map_or(Ok(()), |why_invalid| Err(Error::Invalid(why_invalid)))?;
        let (form, guide) = (self.has_relief().then(|| self.form(&all, None)), self.follows().map(Guide::plain));
        let (index, tools) = (form.as_ref().map(FormIndex::new), self.tools(&all, guide.as_ref(), 0.01));
        let solids = Vec::from_iter(
            tools
                .iter()
                .map(|tool| (tool.operation, tool.solid(&Default::default()).mapped(|own| tool.seat.world(own)))),
        );
        let height = |place: Vec2| height_after(&solids, place) + index.as_ref().map_or(0.0, |own| own.height(place));
        Ok(places.iter().map(|&place| height(place.into())).collect())
    }

    /// "a bump", or "an extrusion".
    pub(crate) fn with_article(&self) -> String {
        format!("{} {}", if self.name().starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" }, self.name())
    }

    /// The place of the parameter `name`, if it may have this `value`.
    pub(crate) fn check(&self, name: &str, value: f64) -> crate::Result<usize> {
        let Some(index) = self.position_of(name) else {
            let names: Vec<&str> = self.parameters().iter().map(|parameter| parameter.name.as_str()).collect();
            return Err(Error::Invalid(format!(
                "{} has no parameter `{name}`; it has {}",
                self.with_article(),
                names.join(", ")
            )));
        };
        if let Some(relation) = self.relation(name) {
            return Err(Error::Invalid(format!("`{name}` cannot be set, since its type has `{relation}`")));
        }
        let why_invalid = self.parameters()[index].why_invalid(value);
        why_invalid.map_or(Ok(index), |why_invalid| Err(Error::Invalid(format!("`{name}` {why_invalid}, not {value}"))))
    }

    /// Whether a parameter changes anything. Every type has a length, a width and a height, but not every solid needs them.
    pub(crate) fn uses(&self, name: &str) -> bool {
        let is_plain = !self.has_relief() && self.compound.is_none();
        let index = self.position_of(name).filter(|index| is_plain && self.dimensions.contains(index));
        index.is_none_or(|index| self.is_read[index])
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

    /// A parameter's value as the mappings see it: at the scale at which the type is drawn, and at its default height.
    /// So a type behaves alike in every unit, and its relief is proportional to `height`.
    fn as_drawn(&self, values: &[f64], index: usize) -> f64 {
        let ([_, width, height], parameters) = (self.dimensions, self.parameters());
        match parameters[index].unit {
            _ if index == height => parameters[index].default,
            Unit::Length => values[index] * (parameters[width].default / values[width]),
            _ => values[index],
        }
    }

    fn all_as_drawn(&self, values: &[f64]) -> Vec<f64> {
        (0..values.len()).map(|index| self.as_drawn(values, index)).collect()
    }

    /// Applies the mappings and writes the full configuration into `nets`, a copy of the basic ones.
    pub(crate) fn configure(&self, values: &[f64], elements: &mut Vec<Element>, nets: &mut [Net]) {
        match &self.compound {
            Some(compound) => compound.configure(&self.all_as_drawn(values), nets),
            None => self.map(|index| self.as_drawn(values, index), elements, nets),
        }
    }

    fn map(&self, value_of: impl Fn(usize) -> f64, elements: &mut Vec<Element>, nets: &mut [Net]) {
        elements.clone_from(&self.elements);
        for (index, (parameter, mappings)) in self.parameters().iter().zip(&self.mappings).enumerate() {
            let p = value_of(index) - parameter.resting();
            if p != 0.0 {
                mappings.iter().for_each(|(point, mapping)| mapping.apply(p, &mut elements[*point]));
            }
        }
        for (point, &[x, y, z, weight, _]) in nets.iter_mut().flat_map(|net| &mut net.points).zip(elements.iter()) {
            *point = Vec4::new(x, y, z, 1.0) * weight.max(1e-3);
        }
    }

    /// The shape for `values` as it is drawn, and its control points before their weights are kept above zero.
    pub(crate) fn drawn(&self, values: &[f64]) -> (Form, Vec<Element>) {
        let (mut form, mut elements) = (self.basic_form(), Vec::new());
        self.configure(values, &mut elements, &mut form.nets);
        (form, elements)
    }

    /// The shape in the editor, where every value acts just as it is.
    #[cfg(feature = "app")]
    pub(crate) fn in_editor(&self, values: &[f64]) -> Form {
        let mut form = self.basic_form();
        match &self.compound {
            Some(compound) => compound.configure(values, &mut form.nets),
            None => self.map(|index| values[index], &mut Vec::new(), &mut form.nets),
        }
        form
    }

    fn basic_form(&self) -> Form {
        Form { nets: self.nets.clone(), stacking: self.stacking().cloned() }
    }

    pub(crate) fn stacking(&self) -> Option<&std::sync::Arc<super::Stacking>> {
        self.compound.as_ref().map(|compound| &compound.stacking)
    }

    /// The type's own shape for `values`, centred, with a length, width and height of one.
    pub(crate) fn unit_form(&self, values: &[f64]) -> Form {
        let mut form = self.drawn(values).0;
        let (middle, size) = form.measure_with(&self.measuring);
        form.nets.iter_mut().flat_map(|net| &mut net.points).for_each(|point| *point -= middle.push(0.0) * point.w);
        form.scaled(size.map(|extent| 1.0 / extent.max(1e-9)))
    }

    /// The features that a compound with these `values` is made of, at their real sizes and places in its space.
    pub(crate) fn constituents(&self, values: &[f64]) -> Option<Vec<Constituent>> {
        let (compound, volumes) = self.compound.as_ref().map(|own| (own, own.volumes(values)))?;
        if !self.has_relief() {
            return Some(volumes);
        }
        let (middle, size) = self.drawn(values).0.measure_with(&self.measuring);
        let growth = self.size(values).component_div(&size);
        let mut all = compound.constituents(&self.all_as_drawn(values));
        for part in &mut all {
            let (sin, cos) = part.turn.to_radians().sin_cos();
            let [along, across] =
                [Vec2::new(cos, sin), Vec2::new(-sin, cos)].map(|axis| axis.component_mul(&growth.xy()));
            let size =
                part.feature_type.size(&part.values).component_mul(&Vec3::new(along.norm(), across.norm(), growth.z));
            part.feature_type.scale_lengths(&mut part.values, across.norm());
            part.feature_type.set_size(&mut part.values, size);
            (part.centre, part.turn) =
                ((part.centre - middle.xy()).component_mul(&growth.xy()), along.y.atan2(along.x).to_degrees());
        }
        Some([all, volumes].concat())
    }

    /// Multiplies the values that are lengths, as far as their ranges allow.
    pub(crate) fn scale_lengths(&self, values: &mut [f64], factor: f64) {
        for (value, parameter) in
            values.iter_mut().zip(self.parameters()).filter(|(_, parameter)| parameter.unit == Unit::Length)
        {
            *value = parameter.range.map_or(*value * factor, |(low, high)| (*value * factor).clamp(low, high));
        }
    }

    /// The shape for `values`, whose measured length, width and height are those that they give.
    pub(crate) fn form(&self, values: &[f64], morphology: Option<&Morphology>) -> Form {
        self.unit_shape(values, morphology).scaled(self.size(values))
    }

    /// The same with a length, width and height of one.
    pub(crate) fn unit_shape(&self, values: &[f64], morphology: Option<&Morphology>) -> Form {
        let unit = self.unit_form(values);
        morphology.filter(|_| self.compound.is_none()).map(|morphology| morphology.apply(&unit)).unwrap_or(unit)
    }

    /// The type of a feature that is made of a mesh's own faces. It has only `parameters`, and is never stored.
    pub(crate) fn measured(name: &str, about: &str, nature: Nature, parameters: Vec<Parameter>) -> Option<Self> {
        let (version, name, about, is_read) = (FORMAT_VERSION, name.into(), about.into(), vec![true; parameters.len()]);
        let definition = Definition { version, name, about, nature: Some(nature), parameters, ..Definition::default() };
        let (nets, elements, mappings, measuring, rules) = Default::default();
        let dimensions = definition.find_dimensions().ok()?;
        Some(Self { definition, nets, elements, mappings, compound: None, rules, dimensions, measuring, is_read })
    }

    /// A type that may still lie flat, as one does in the editor.
    pub(crate) fn unfinished(definition: Definition) -> Result<Self, String> {
        definition.check_fields()?;
        let compound = (!definition.parts.is_empty()).then(|| Compound::new(&definition)).transpose()?;
        let layout = definition.layout()?;
        let nets = compound.as_ref().map_or(layout.nets, Compound::basic_nets);
        definition.check_profile(&nets)?;
        let element = |point: &Vec4| [point.x / point.w, point.y / point.w, 0.0, point.w, 1.0];
        let moving = |all: Vec<Mapping>| {
            all.into_iter().enumerate().filter(|(_, mapping)| !mapping.cells().is_empty()).collect()
        };
        let built = Self {
            elements: nets.iter().flat_map(|net| &net.points).map(element).collect(),
            mappings: layout.mappings.into_iter().map(moving).collect(),
            dimensions: definition.find_dimensions()?,
            rules: Rules::of(&definition)?,
            measuring: Form::measuring(&nets),
            is_read: Vec::new(),
            compound,
            nets,
            definition,
        };
        Ok(Self { is_read: built.check_solids()?, ..built })
    }
}

impl TryFrom<Definition> for FeatureType {
    type Error = String;

    fn try_from(definition: Definition) -> Result<Self, String> {
        let built = Self::unfinished(definition)?;
        if built.has_relief() && !built.drawn(&built.defaults()).0.has_volume() {
            return Err(
                "at its defaults the type must have a length, a width, and a part that `height` lifts above the base"
                    .into(),
            );
        }
        Ok(built)
    }
}

impl From<FeatureType> for Definition {
    fn from(feature_type: FeatureType) -> Self {
        feature_type.definition
    }
}
