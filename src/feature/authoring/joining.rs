//! A compound that is made from features as they lie.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::Rotation2;

use crate::feature::definition::compound::{LEVEL, POSE, Part};
use crate::feature::definition::{FORMAT_VERSION, MOST_PARAMETERS};
use crate::feature::{
    Constituent, Definition, FeatureType, Form, Guide, Nature, Overlap, Parameter, ParameterKind, Unit, rounded,
};
use crate::geometry::{Aabb2, Vec2, Vec3};

const DIMENSIONS: [&str; 3] = ["length", "width", "height"];

impl FeatureType {
    /// The type as a compound can hold it: a solid takes in the outline that it follows.
    pub(crate) fn as_part(self: &Arc<Self>, values: &[f64], guide: Option<&Guide>) -> Result<Arc<Self>, String> {
        let is_sketched = self.is_solid() && guide.is_some();
        let own = if is_sketched { Arc::new(self.frozen(self.name(), values, guide)?) } else { self.clone() };
        own.why_no_part().map_or(Ok(own.clone()), |cause| Err(cause.into()))
    }

    /// A compound whose defaults give these `parts`, of which the reliefs come first, and where its middle lies among them.
    pub(crate) fn joining(parts: &[Constituent], overlap: Overlap) -> Result<(Self, Vec2), String> {
        let reliefs = &parts[..parts.partition_point(|part| !part.feature_type.is_volume())];
        let height = |part: &Constituent| part.level + part.feature_type.size(&part.values).z;
        let among = if reliefs.is_empty() { parts } else { reliefs };
        let tallest = among.iter().map(height).max_by_key(|own| own.abs().to_bits()).unwrap_or(0.0);
        let (middle, size) = if reliefs.is_empty() {
            let corners = |part: &Constituent| {
                let (half, seat) = (part.feature_type.size(&part.values) / 2.0, part.seat());
                [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)]
                    .map(|(x, y)| seat.world(Vec3::new(x * half.x, y * half.y, 0.0)).xy())
            };
            let aabb = Aabb2::of(parts.iter().flat_map(corners));
            (aabb.centre(), aabb.size().push(tallest.abs()))
        } else {
            // A compound's dimensions are those that its reliefs are measured to have.
            let draft = Self::try_from(definition(reliefs, Vec2::zeros(), Vec3::new(1.0, 1.0, tallest), overlap))?;
            let form = draft.drawn(&draft.defaults()).0;
            let (middle, size) = form.measure_with(&Form::measuring(&form.nets));
            (middle.xy(), size)
        };
        Ok((definition(parts, middle, size.xy().push(size.z.copysign(tallest)), overlap).try_into()?, middle))
    }
}

/// Places and sizes are fractions of the compound's `size`. The other lengths of its holes and solids become parameters.
fn definition(parts: &[Constituent], middle: Vec2, size: Vec3, overlap: Overlap) -> Definition {
    let length = |name: &str, about: &str, default: f64| Parameter {
        about: about.into(),
        unit: Unit::Length,
        default,
        range: None,
        ..Parameter::new(name, ParameterKind::Deformation)
    };
    let abouts = ["From end to end.", "From side to side.", "That of its highest or deepest part."];
    let mut parameters = Vec::from_iter([2, 0, 1].map(|axis| length(DIMENSIONS[axis], abouts[axis], size[axis].abs())));
    let fraction = |value: f64, axis: usize| format!("{} * {}", value / size[axis], DIMENSIONS[axis]);
    let mut part = |own: &Constituent| {
        let (feature_type, parent) = (&own.feature_type, own.parent_part.map(|index| &parts[index]));
        let (origin, heading) = parent.map_or((middle, 0.0), |parent| (parent.centre, parent.turn));
        let place = Rotation2::new(-heading.to_radians()) * (own.centre - origin);
        let pose = [fraction(place.x, 0), fraction(place.y, 1), rounded(own.turn - heading).to_string()];
        let mut set = BTreeMap::from_iter(POSE.map(String::from).into_iter().zip(pose));
        set.extend(feature_type.is_volume().then(|| (LEVEL.into(), fraction(own.level, 2))));
        let is_across = usize::from(own.turn.to_radians().cos().abs() < 0.7);
        let all = feature_type.parameters().iter().zip(&own.values);
        for (parameter, &value) in all.filter(|(own, _)| feature_type.relation(&own.name).is_none()) {
            let axis = DIMENSIONS.iter().position(|name| *name == parameter.name);
            let keeps_size = feature_type.is_volume() && (axis.is_none() || !feature_type.is_solid());
            let formula = match axis {
                _ if parameter.unit != Unit::Length || value == 0.0 => value.to_string(),
                Some(2) => fraction(value, 2),
                _ if keeps_size && value > 0.0 && parameters.len() < MOST_PARAMETERS => {
                    let stem = feature_type.name().replace(|own: char| !own.is_ascii_alphabetic(), "_");
                    let numbers = [String::new()].into_iter().chain((2..).map(|number: u32| number.to_string()));
                    let mut names = numbers.map(|number| format!("{stem}{number}_{}", parameter.name));
                    let name = names.find(|name| parameters.iter().all(|own| own.name != *name)).unwrap_or_default();
                    parameters.push(length(&name, &parameter.about, value));
                    name
                }
                _ => fraction(value, axis.map_or(1, |axis| axis ^ is_across)),
            };
            set.insert(parameter.name.clone(), formula);
        }
        let definition = Some(Box::new(feature_type.definition().clone()));
        Part { of: feature_type.name().into(), set, on: own.parent_part, repeat: None, definition }
    };
    let names = Vec::from_iter(parts.iter().map(|own| own.feature_type.name()));
    Definition {
        version: FORMAT_VERSION,
        name: "compound".into(),
        about: format!("Joined from: {}.", names.join(", ")),
        nature: (size.z < 0.0).then_some(Nature::Subtractive),
        parts: parts.iter().map(&mut part).collect(),
        overlap: Some(overlap),
        parameters,
        ..Definition::default()
    }
}
