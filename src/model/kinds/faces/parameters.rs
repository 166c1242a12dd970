//! The type of a face feature, which is made from its dimensions, and the other names that those go by.

use std::sync::Arc;

use super::{Alias, Anatomy, Control, Effect, FacesKind};
use crate::feature::{FeatureType, MOUTH_PARAMETERS, Nature, Parameter, ParameterKind, Unit};
use crate::geometry::Motion;
use crate::model::kinds::Kind;
use crate::model::kinds::parameters::Parameters;
use crate::model::kinds::solid::parameters::checked_precedence;
use crate::model::{Attachment, Instance, ScanDetail};
use crate::{Error, Result};

pub fn about(name: &str) -> &'static str {
    match name.trim_start_matches("far_") {
        "length" => "From end to end, between its straight walls. Its corners keep their size.",
        "width" => "From side to side, between its straight walls.",
        "height" => "To its floor or its top, along its axis. It is negative if that lies below the surface.",
        "diameter" => "That of its straight wall. A chamfer keeps its size.",
        "across_flats" => "From one of its sides to the opposite one.",
        "clearance" => "How far every wall moves into the material. A hole gets looser, and a peg thinner.",
        "radius" => "That of the fillet.",
        "distance" => "How far the chamfer reaches along its faces.",
        "counterbore" => "The width of the mouth. It counts once it exceeds the hole's, and has a depth or a cone.",
        "counterbore_depth" => "How far the mouth goes straight down.",
        "countersink_depth" => "How far the countersink below that goes down.",
        _ => "",
    }
}

impl Anatomy {
    /// `None` if it lacks a dimension that every type has.
    pub fn feature_type(&self) -> Option<FeatureType> {
        let parameter = |control: &Control| Parameter {
            about: about(&control.name).into(),
            unit: Unit::Length,
            default: control.value.abs(),
            range: None,
            ..Parameter::new(&control.name, ParameterKind::Deformation)
        };
        let nature = if self.control("height")?.value < 0.0 { Nature::Subtractive } else { Nature::Additive };
        let about = "Faces of the part, which its dimensions move.";
        FeatureType::measured(&self.name, about, nature, self.controls.iter().map(parameter).collect())
    }

    /// The feature as it was found. `vertex` is one of its own.
    pub fn into_instance(self, vertex: u32) -> Option<Instance> {
        let (attachment, values) = (Attachment::Base { anchor: self.frame, vertex }, self.values());
        let plain = Instance::new(Arc::new(self.feature_type()?), attachment);
        let kind = Kind::Faces(FacesKind { anatomy: Arc::new(self), scale: 1.0, precedence: 0 });
        Some(Instance { values, kind, is_unmoved: true, ..plain })
    }

    /// Why a dimension cannot have a value, if it cannot.
    fn why_invalid(&self, control: &Control, value: f64) -> Option<&'static str> {
        let is_blend = matches!(control.effect, Effect::Moves { motion: Motion::Blend, .. });
        match control.effect {
            _ if (value - control.value).abs() <= self.tolerance || !value.is_finite() => None,
            Effect::Fixed => Some("is only measured, since no face of its own ends it there"),
            Effect::Pierces => None,
            Effect::Redrills if self.sides.is_none() => Some("cannot change, since the hole is not just round"),
            _ if control.name == "clearance"
                && 2.0 * value * self.control("height")?.value.signum() >= self.control("width")?.value =>
            {
                Some("is so large that the walls would meet")
            }
            _ if control.name == "height" && value * control.value <= 0.0 => Some(if control.value < 0.0 {
                "must be below zero, since it is sunk"
            } else {
                "must be above zero, since it is raised"
            }),
            _ => (value < 0.0 && (is_blend || MOUTH_PARAMETERS.as_flattened().contains(&control.name.as_str())))
                .then_some("cannot be negative"),
        }
    }
}

impl FacesKind {
    pub(super) fn alias_value(&self, alias: &Alias, values: &[f64]) -> f64 {
        alias.offset * self.scale + alias.factor * self.anatomy.value(values, &alias.of)
    }

    fn set_alias(&self, alias: &Alias, values: &mut [f64], value: f64) -> Option<Result<()>> {
        let (index, length) = (self.anatomy.position_of(&alias.of)?, self.anatomy.position_of("length")?);
        let (control, new) = (&self.anatomy.controls[index], (value - alias.offset * self.scale) / alias.factor);
        if !(value > 0.0 && value.is_finite()) {
            return Some(Err(Error::Invalid(format!("`{}` must be above zero", alias.name))));
        } else if let Some(cause) = self.anatomy.why_invalid(control, new / self.scale) {
            return Some(Err(Error::Invalid(format!("that `{}` is not possible: `{}` {cause}", alias.name, alias.of))));
        } else if alias.of == "width" && self.anatomy.controls[length].effect != Effect::Fixed {
            values[length] *= new / values[index];
        }
        self.change(values, index, new);
        Some(Ok(()))
    }

    /// Gives one dimension a value. The mouths that are chamfers follow, unless they have been set.
    fn change(&self, values: &mut [f64], index: usize, value: f64) {
        let before = self.anatomy.chamfered_mouths(&self.unscaled(values));
        values[index] = value;
        for ((mouth, was), (_, now)) in before.into_iter().zip(self.anatomy.chamfered_mouths(&self.unscaled(values))) {
            if mouth != index && (values[mouth] / self.scale - was).abs() < self.anatomy.tolerance {
                values[mouth] = now * self.scale;
            }
        }
    }
}

impl Parameters for FacesKind {
    fn can_nest(&self) -> bool {
        false
    }

    fn is_rigid(&self) -> bool {
        true
    }

    fn faces(&self) -> Option<&FacesKind> {
        Some(self)
    }

    fn precedence(&self) -> Option<u32> {
        Some(self.precedence)
    }

    /// It is always just as it was scanned, so its `detail` changes nothing.
    fn parameters(&self, feature: &Instance) -> Vec<(&str, f64)> {
        let aliases =
            self.anatomy.aliases.iter().map(|own| (own.name.as_str(), self.alias_value(own, &feature.values)));
        aliases.chain([("precedence", self.precedence.into()), ("detail", 1.0)]).collect()
    }

    fn set(&mut self, _: &FeatureType, values: &mut [f64], name: &str, value: f64) -> Option<Result<()>> {
        match name {
            "precedence" => Some(checked_precedence(value).map(|own| self.precedence = own)),
            "detail" if (0.0..=1.0).contains(&value) => Some(Ok(())),
            "detail" => Some(Err(Error::Invalid(format!("`detail` must lie between 0 and 1, not {value}")))),
            _ if let Some(alias) = self.anatomy.aliases.iter().find(|own| own.name == name) => {
                self.set_alias(alias, values, value)
            }
            _ if let Some(index) = self.anatomy.position_of(name) => {
                let cause = self.anatomy.why_invalid(&self.anatomy.controls[index], value / self.scale);
                let is_followed =
                    name == "distance" && value.is_finite() || name == "width" && value > 0.0 && value.is_finite();
                (cause.is_none() && is_followed).then(|| self.change(values, index, value));
                let cause = cause?;
                Some(Err(Error::Invalid(format!("`{name}` {cause}"))))
            }
            _ if crate::model::data::instance::is_common_parameter(name)
                || name.starts_with("distance_")
                || name.contains('@') =>
            {
                None
            }
            _ => {
                let names = self
                    .anatomy
                    .aliases
                    .iter()
                    .map(|own| &own.name)
                    .chain(self.anatomy.controls.iter().map(|own| &own.name));
                let names = Vec::from_iter(names.map(String::as_str)).join(", ");
                Some(Err(Error::Invalid(format!(
                    "this {} has no parameter `{name}`; it has {names}",
                    self.anatomy.name
                ))))
            }
        }
    }

    fn scale(&mut self, factor: f64, _: Option<&mut ScanDetail>) {
        self.scale *= factor;
    }

    fn is_valid(&self, feature: &Instance) -> bool {
        self.scale.is_normal() && self.scale > 0.0 && feature.values.len() == self.anatomy.controls.len()
    }

    fn longest(&self) -> f64 {
        self.scale * self.anatomy.controls.iter().map(|control| control.value.abs()).fold(0.0, f64::max)
    }
}
