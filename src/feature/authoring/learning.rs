//! A new type from one feature, or from two that show two states of it (Langerak, §6.4).

use nalgebra::DMatrix;

use crate::feature::definition::mapping::{Axis, Mapping};
use crate::feature::{Constraint, FeatureType, Form, Parameter, ParameterKind, Unit};
use crate::geometry::{Net, NetSampling, Vec3};

/// A range is halved towards its default up to this many times, until the type is valid at its ends.
const NARROWINGS: usize = 8;

/// The spans of a net, by rows and columns, that are enough to hold any adapted shape.
const FINE: [usize; 2] = [6, 24];

impl FeatureType {
    /// A type whose default shape is `form`, which is this type's for `values` or a refinement of that, at a size of
    /// one. It keeps the parameters. `other` is a second state, and the name of the parameter that is to lead there.
    pub(crate) fn learnt(
        &self,
        name: &str,
        values: &[f64],
        form: &Form,
        other: Option<(&str, &Form)>,
    ) -> Result<Self, String> {
        if self.compound.is_some() {
            return Err("a compound has no shape of its own to learn; take it apart first".into());
        }
        let (mut definition, mut layout) = (self.definition().clone(), self.definition().layout()?);
        let ([length, width, height], size) = (self.dimensions(), self.size(values));
        let scale = self.parameters()[width].default / size.y;
        let to_drawn = Vec3::new(size.x * scale, size.y * scale, self.parameters()[height].default);
        let stretch = size.x * scale / self.parameters()[length].default;

        // Another state may differ in its weights, which only a fine net can follow by shifting its points.
        let form = if other.is_some() { form.refined(FINE) } else { form.clone() }.scaled(to_drawn);
        for (index, net) in form.nets.iter().enumerate() {
            let coarse = &layout.nets[index];
            let bases = [(&coarse.rows, &net.rows), (&coarse.columns, &net.columns)];
            layout.refine(index, bases.map(|(coarse, fine)| coarse.refined(fine.span_count() / coarse.span_count())));
            for k in 0..net.points.len() {
                let (point, number) = (net.position(k), layout.first_of(index) + k);
                layout.nets[index].points[k] = point.xy().push(0.0).push(1.0) * net.points[k].w;
                layout.mappings.iter_mut().for_each(|mappings| mappings[number].stretch_x(stretch));
                layout.mappings[length][number].slow_down(stretch);
                layout.mappings[height][number] = Mapping::default();
                layout.mappings[height][number].shift(Axis::Z, point.z / self.parameters()[height].default);
            }
        }
        for (parameter, &value) in
            definition.parameters.iter_mut().zip(values).filter(|(parameter, _)| parameter.name != "height")
        {
            let drawn = if parameter.unit == Unit::Length { value * scale } else { value };
            (parameter.default, parameter.rest) = (crate::feature::rounded(drawn), None);
            parameter.range =
                parameter.range.map(|(low, high)| (low.min(parameter.default), high.max(parameter.default)));
        }
        definition.parameters[height].rest = Some(0.0);
        if let Some((name, other)) = other {
            let at_this_size = other.clone().scaled(to_drawn);
            layout.mappings.push(towards(&form, &at_this_size)?);
            let about = "From the first example at 0 to the second at 1.".into();
            let parameter = Parameter { about, ..Parameter::new(name, ParameterKind::Deformation) };
            definition.parameters.push(Parameter { range: Some((-0.25, 1.25)), ..parameter });
        }
        layout.store(&mut definition);
        if other.is_some() && definition.parameters.last().is_some_and(|new| new.effects.is_empty()) {
            return Err("the two features differ only in size, so no parameter leads from one to the other".into());
        }
        // What was scanned is seldom quite symmetric.
        definition.constraints.retain(|constraint: &Constraint| !constraint.is_on_form());
        (definition.name, definition.derives) = (name.into(), None);
        definition.about = format!("Learnt from a {}.", self.name());

        for _ in 0..NARROWINGS {
            let learnt = Self::try_from(definition.clone())?;
            for (parameter, end) in learnt.invalid_ends().into_iter().map(|(parameter, end, _)| (parameter, end)) {
                let Parameter { range: Some((low, high)), default, .. } = &mut definition.parameters[parameter] else {
                    continue;
                };
                *(if end < *default { low } else { high }) = crate::feature::rounded(0.5 * (end + *default));
            }
            if definition == *learnt.definition() {
                break;
            }
        }
        Self::try_from(definition)
    }
}

/// For each control point of `form`, the shift that takes its surface as near as it can get to `other`'s.
fn towards(form: &Form, other: &Form) -> Result<Vec<Mapping>, String> {
    let closed = |form: &Form| form.nets.iter().map(|net| net.columns.is_closed()).collect::<Vec<_>>();
    if closed(form) != closed(other) || other.stacking.is_some() {
        return Err("the two features are too unlike; recognise both as the same type".into());
    }
    let of_net = |(net, goal): (&Net, &Net)| {
        let (sampling, count) =
            (NetSampling::new(net, [3 * net.rows.count(), 3 * net.columns.count()]), net.points.len());
        let (mut normal, mut pull) = (DMatrix::identity(count, count) * 1e-9, DMatrix::zeros(count, 3));
        for uv in (0..sampling.len()).map(|k| sampling.uv(k)) {
            let (shares, gap) = (net.weights_at(uv), goal.point(uv) - net.point(uv));
            for &(row, fraction) in &shares {
                shares.iter().for_each(|&(column, other)| normal[(row, column)] += fraction * other);
                (0..3).for_each(|axis| pull[(row, axis)] += fraction * gap[axis]);
            }
        }
        let shifts = normal.cholesky().map_or_else(|| DMatrix::zeros(count, 3), |factor| factor.solve(&pull));
        let mapping = |k: usize| {
            let mut mapping = Mapping::default();
            [Axis::X, Axis::Y].into_iter().for_each(|axis| mapping.shift(axis, shifts[(k, axis as usize)]));
            mapping.shift(Axis::Z, if net.holds_rim(k) { 0.0 } else { shifts[(k, 2)] });
            mapping
        };
        (0..count).map(mapping).collect::<Vec<_>>()
    };
    Ok(form.nets.iter().zip(&other.nets).flat_map(of_net).collect())
}
