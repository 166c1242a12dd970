//! What a type must pass before it is saved, beyond being well formed.

use crate::feature::constraints::continuity;
use crate::feature::{FeatureType, Form, Nature};
use crate::geometry::{NetSampling, corners, cross};

/// A net may lie face down over this fraction of its area, as it does in the slits along a curved spine.
const MOST_FOLDED: f64 = 0.01;

impl FeatureType {
    /// Checks it at its defaults and at both ends of every range. The error says where it fails and how.
    pub(crate) fn check_validity(&self) -> Result<(), String> {
        let values = self.example();
        let of_parts = || self.compound.as_ref()?.why_invalid(&self.defaults(), &values);
        let height = self.dimensions()[2];
        let of_sign =
            || Some(format!("it is sunk, but its `height` {}", self.parameters()[height].why_invalid(values[height])?));
        if let Some(why_invalid) = self.why_computed_is_invalid(&values).or_else(of_parts).or_else(of_sign) {
            return Err(format!("at its defaults {why_invalid}"));
        } else if let Some(breach) = self.breach(&values) {
            return Err(format!("it must {}, and at its defaults it does not", breach.demand));
        }
        self.fault(&values).map_or(Ok(()), |fault| Err(format!("at its defaults {fault}")))?;
        let first = self.invalid_ends().into_iter().next();
        first.map_or(Ok(()), |(parameter, end, fault)| {
            Err(format!("with `{}` at {end}, {fault}", self.parameters()[parameter].name))
        })
    }

    /// Its defaults, as a feature would have them.
    pub(crate) fn example(&self) -> Vec<f64> {
        let mut values = self.defaults();
        values[self.dimensions()[2]] *= if self.nature() == Nature::Subtractive { -1.0 } else { 1.0 };
        self.settle(&mut values);
        values
    }

    /// Each parameter with an end of its range that gives a faulty shape. Ends that its constraints forbid do not count.
    pub(in crate::feature) fn invalid_ends(&self) -> Vec<(usize, f64, &'static str)> {
        let ends =
            self.parameters().iter().enumerate().filter_map(|(index, parameter)| Some((index, parameter.range?)));
        let fault_at = |(index, end): (usize, f64)| {
            let mut values = self.example();
            values[index] = end;
            self.settle(&mut values);
            let is_allowed = self.why_computed_is_invalid(&values).is_none();
            Some((index, end, is_allowed.then(|| self.fault(&values))??)).filter(|_| self.breach(&values).is_none())
        };
        ends.flat_map(|(index, (low, high))| [(index, low), (index, high)]).filter_map(fault_at).collect()
    }

    fn fault(&self, values: &[f64]) -> Option<&'static str> {
        let (form, elements) = self.has_relief().then(|| self.drawn(values))?;
        if elements.iter().any(|element| element[3] <= 0.0) {
            Some("a weight is not above zero")
        } else if !form.has_volume() {
            Some("nothing of it stands above the base")
        } else if continuity(&form.clone().scaled(form.measure().map(f64::recip))).is_none() {
            Some("its rim leaves the base; keep the outermost points at height zero")
        } else {
            is_folded(&form).then_some("it folds over itself, seen from above, or runs clockwise")
        }
    }
}

fn is_folded(form: &Form) -> bool {
    form.nets.iter().any(|net| {
        let (sampling, mut points) = (NetSampling::new(net, [24, 48]), Vec::new());
        sampling.sample(net, &mut Vec::new(), &mut points);
        let areas = sampling
            .triangles()
            .map(|triangle| corners(&points, triangle))
            .map(|[a, b, c]| cross((b - a).xy(), (c - a).xy()));
        let (up, down) = areas.fold((0.0, 0.0), |(up, down), area| (up + area.max(0.0), down - area.min(0.0)));
        down > MOST_FOLDED * up
    })
}
