//! Types made of other types: composites and patterns (Nyirenda, Mulbagal and Bronsvoort, §6; Langerak, §4.1.1).

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::Rotation2;
use serde::{Deserialize, Serialize};

use super::{Definition, MOST_NETS, is_default};
use crate::feature::constraints::formula::Formula;
use crate::feature::constraints::rules::look_up;
use crate::feature::form::overlap::{Layer, Stacking};
use crate::feature::{Family, FeatureType, Overlap, Parameter};
use crate::geometry::{Net, Vec2};

const MOST_COUNT_INPUTS: usize = 6;

/// One ingredient of a compound, as its file gives it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    /// The name of its type.
    pub of: String,
    /// Formulas in the compound's parameters: for the part's own, and for `x`, `y` and `rotation`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub set: BTreeMap<String, String>,
    /// The earlier part that carries it. Its `x`, `y` and `rotation` are then relative to that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub on: Option<usize>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub repeat: Option<Repeat>,
    /// Its type in full. The library fills this in, so that a model or an exported file needs no other type.
    #[serde(default, skip_serializing_if = "is_default")]
    pub definition: Option<Box<Definition>>,
}

/// Copies of a part, centred on its place. Every field is a formula.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Repeat {
    /// Along x.
    Linear {
        count: String,
        step: String,
    },
    /// Round a full circle, each turned to face outwards.
    Circular {
        count: String,
        radius: String,
    },
    Grid {
        columns: String,
        rows: String,
        step_x: String,
        step_y: String,
    },
}

/// The parts, ready to be evaluated.
#[derive(Clone, Debug)]
pub struct Compound {
    members: Vec<Member>,
    pub stacking: Arc<Stacking>,
}

#[derive(Clone, Debug)]
struct Member {
    feature_type: Arc<FeatureType>,
    values: Vec<(usize, Formula)>,
    /// x, y and rotation.
    pose: [Formula; 3],
    parent_part: Option<usize>,
    /// Columns, rows and their steps; a circle has one row, and its radius as its first step.
    pattern: [Formula; 4],
    is_circular: bool,
    /// The most copies that the compound's ranges allow. So many always have nets, since a search needs their number fixed.
    capacity: usize,
}

/// One copy of one part, for some values of its compound.
#[derive(Clone, Debug)]
pub struct Constituent {
    pub feature_type: Arc<FeatureType>,
    pub values: Vec<f64>,
    pub centre: Vec2,
    /// In degrees.
    pub turn: f64,
    /// The constituent that carries it.
    pub parent_part: Option<usize>,
    part: usize,
}

impl Compound {
    pub fn new(definition: &Definition) -> Result<Self, String> {
        let (mut members, mut layers): (Vec<Member>, Vec<Layer>) = (Vec::new(), Vec::new());
        for (index, part) in definition.parts.iter().enumerate() {
            let member = Member::new(part, definition, &members)
                .map_err(|cause| format!("part {index}, `{}`: {cause}", part.of))?;
            for _ in 0..member.capacity {
                let first = layers.last().map_or(0, |layer| layer.nets.end);
                layers.push(Layer {
                    nets: first..first + member.feature_type.basic_nets().len(),
                    is_nested: part.on.is_some(),
                });
                if layers[layers.len() - 1].nets.end > MOST_NETS {
                    return Err(format!(
                        "at their highest counts, its `parts` have more than {MOST_NETS} nets; lower a range, or bound a count with min"
                    ));
                }
            }
            members.push(member);
        }
        Ok(Self {
            members,
            stacking: Arc::new(Stacking { rule: definition.overlap.unwrap_or(Overlap::Maximum), layers }),
        })
    }

    pub fn basic_nets(&self) -> Vec<Net> {
        let copies = self.members.iter().flat_map(|member| std::iter::repeat_n(&member.feature_type, member.capacity));
        copies.flat_map(|feature_type| feature_type.basic_nets().iter().cloned()).collect()
    }

    /// A part's parameter that the compound's `values` take out of its range, in words.
    pub fn why_invalid(&self, values: &[f64]) -> Option<String> {
        self.members.iter().find_map(|member| {
            let mut own = member.feature_type.parameters().iter().zip(member.computed(values));
            own.find_map(|(p, value)| {
                Some(format!(
                    "its {}'s `{}` {}, not {value}",
                    member.feature_type.name(),
                    p.name,
                    p.why_invalid(value)?
                ))
            })
        })
    }

    /// The copies that exist for the compound's `values`, part after part.
    pub fn constituents(&self, values: &[f64]) -> Vec<Constituent> {
        let mut all: Vec<Constituent> = Vec::new();
        for (part, member) in self.members.iter().enumerate() {
            let (own, places) = (member.values(values), member.places(values));
            let parents: Vec<Option<usize>> = match member.parent_part {
                Some(parent_part) => (0..all.len()).filter(|&k| all[k].part == parent_part).map(Some).collect(),
                None => vec![None],
            };
            let copies =
                parents.into_iter().flat_map(|parent_part| places.iter().map(move |place| (parent_part, place)));
            for (parent_part, &(shift, turn)) in copies.take(member.capacity) {
                let (origin, heading) = parent_part.map_or((Vec2::zeros(), 0.0), |k| (all[k].centre, all[k].turn));
                let (centre, feature_type) =
                    (origin + Rotation2::new(heading.to_radians()) * shift, member.feature_type.clone());
                all.push(Constituent {
                    feature_type,
                    values: own.clone(),
                    centre,
                    turn: heading + turn,
                    parent_part,
                    part,
                });
            }
        }
        all
    }

    /// Writes the parts into `nets`. The nets of copies that do not exist lie flat beneath the first.
    pub fn configure(&self, values: &[f64], nets: &mut [Net]) {
        let (all, mut nets) = (self.constituents(values), nets.iter_mut());
        for (part, member) in self.members.iter().enumerate() {
            let copies: Vec<&Constituent> = all.iter().filter(|copy| copy.part == part).collect();
            let form = member.feature_type.form(&copies[0].values, None);
            for k in 0..member.capacity {
                let (copy, exists) = copies.get(k).map_or((copies[0], 0.0), |copy| (*copy, 1.0));
                let rotation = Rotation2::new(copy.turn.to_radians());
                for (own, net) in form.nets.iter().zip(&mut nets) {
                    for (p, point) in own.points.iter().zip(&mut net.points) {
                        *point = (rotation * p.xy() + copy.centre * p.w).push(p.z * exists).push(p.w);
                    }
                }
            }
        }
    }
}

impl Member {
    fn new(part: &Part, compound: &Definition, earlier: &[Self]) -> Result<Self, String> {
        let own = part.definition.as_deref().ok_or("there is no such type")?;
        if !own.parts.is_empty() {
            return Err("a part cannot be a compound itself".into());
        } else if own.family == Some(Family::Cut) || own.follows.is_some() {
            return Err("a hole, or a type that follows a curve or an outline, cannot be part of a compound".into());
        }
        let feature_type = Arc::new(FeatureType::try_from(own.clone())?);
        let formula = |text: &str| Formula::new(text, |name| look_up(&compound.parameters, name));
        let [x, y, turn] = POSE.map(|name| formula(part.set.get(name).map_or("0", String::as_str)));
        let value = |(name, text): (&String, &String)| Ok((look_up(&own.parameters, name)?, formula(text)?));
        let values = part
            .set
            .iter()
            .filter(|(name, _)| !POSE.contains(&name.as_str()))
            .map(value)
            .collect::<Result<_, String>>()?;
        let [columns, rows, step_x, step_y] = match &part.repeat {
            None => ["1", "1", "0", "0"],
            Some(Repeat::Linear { count, step } | Repeat::Circular { count, radius: step }) => [count, "1", step, "0"],
            Some(Repeat::Grid { columns, rows, step_x, step_y }) => [columns, rows, step_x, step_y].map(String::as_str),
        }
        .map(formula);
        let pattern = [columns?, rows?, step_x?, step_y?];

        let most = |count: &Formula| highest(count, &compound.parameters);
        let parents = part
            .on
            .map(|on| {
                earlier
                    .get(on)
                    .map(|parent_part| parent_part.capacity)
                    .ok_or("it can only be nested `on` an earlier part")
            })
            .transpose()?;
        let capacity = most(&pattern[0])? * most(&pattern[1])? * parents.unwrap_or(1);
        let is_circular = matches!(part.repeat, Some(Repeat::Circular { .. }));
        Ok(Self { feature_type, values, pose: [x?, y?, turn?], parent_part: part.on, pattern, is_circular, capacity })
    }

    fn computed(&self, compound: &[f64]) -> Vec<f64> {
        let mut values = self.feature_type.defaults();
        self.values.iter().for_each(|(index, formula)| values[*index] = formula.of(compound));
        self.feature_type.settle(&mut values);
        values
    }

    /// A formula that leaves a parameter's range stops at its end.
    fn values(&self, compound: &[f64]) -> Vec<f64> {
        let mut values = self.computed(compound);
        for (value, parameter) in values.iter_mut().zip(self.feature_type.parameters()) {
            let (low, high) = parameter.range.unwrap_or((if parameter.is_size() { 1e-6 } else { -1e6 }, 1e6));
            *value = if value.is_nan() { parameter.default } else { value.clamp(low, high) };
        }
        values
    }

    /// The shift and turn of each copy.
    fn places(&self, compound: &[f64]) -> Vec<(Vec2, f64)> {
        let finite = |formula: &Formula| Some(formula.of(compound)).filter(|value| value.abs() < 1e6).unwrap_or(0.0);
        let ([x, y, turn], [columns, rows, step_x, step_y]) =
            (self.pose.each_ref().map(finite), self.pattern.each_ref().map(finite));
        let (columns, rows) = (whole_count(columns), whole_count(rows));
        let place = |k: usize| {
            let (angle, from_middle) =
                (360.0 * k as f64 / columns as f64, |k: usize, count: usize| k as f64 - 0.5 * (count - 1) as f64);
            match self.is_circular {
                true => (Vec2::new(x, y) + Rotation2::new(angle.to_radians()) * Vec2::x() * step_x, turn + angle),
                false => (
                    Vec2::new(
                        x + from_middle(k % columns, columns) * step_x,
                        y + from_middle(k / columns, rows) * step_y,
                    ),
                    turn,
                ),
            }
        };
        (0..columns * rows).map(place).collect()
    }
}

/// The names that place a part.
pub const POSE: [&str; 3] = ["x", "y", "rotation"];

/// The most that a count comes to, with each of its inputs at its default or at either end of what it may be.
fn highest(count: &Formula, parameters: &[Parameter]) -> Result<usize, String> {
    if count.inputs().len() > MOST_COUNT_INPUTS {
        return Err(format!("a count follows at most {MOST_COUNT_INPUTS} parameters"));
    }
    let mut cases = vec![Vec::from_iter(parameters.iter().map(|parameter| parameter.default))];
    // The parts always see these two at their defaults.
    for &input in count.inputs().iter().filter(|&&k| !matches!(parameters[k].name.as_str(), "width" | "height")) {
        let (low, high) = parameters[input].range.unwrap_or((1e-6, 1e6));
        let at = |end: f64| cases.iter().map(move |case| [&case[..input], &[end], &case[input + 1..]].concat());
        cases.extend(at(low).chain(at(high)).collect::<Vec<_>>());
    }
    Ok(whole_count(cases.iter().map(|case| count.of(case)).fold(1.0, f64::max)))
}

/// At least one. One more than there may be nets stands for any greater count.
fn whole_count(count: f64) -> usize {
    (count.round() as usize).clamp(1, MOST_NETS + 1)
}
