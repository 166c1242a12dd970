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
use crate::geometry::{Frame, Net, Vec2, Vec3};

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
    /// The parts that are holes or solids. They come after the reliefs, and have no nets.
    volumes: Vec<Member>,
    pub stacking: Arc<Stacking>,
}

#[derive(Clone, Debug)]
struct Member {
    feature_type: Arc<FeatureType>,
    values: Vec<(usize, Formula)>,
    /// x, y, rotation and z.
    pose: [Formula; 4],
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
    /// How far above the base a hole or a solid starts.
    pub level: f64,
    /// In degrees.
    pub turn: f64,
    /// The constituent that carries it.
    pub parent_part: Option<usize>,
    part: usize,
}

impl Constituent {
    /// In the middle of its compound.
    pub fn of(feature_type: Arc<FeatureType>, values: Vec<f64>) -> Self {
        Self { feature_type, values, centre: Vec2::zeros(), level: 0.0, turn: 0.0, parent_part: None, part: 0 }
    }

    /// Its own coordinates in those of its compound.
    pub fn seat(&self) -> Frame {
        Frame::new(self.centre.push(self.level), Vec3::z(), Vec3::x()).turned(self.turn)
    }
}

impl Compound {
    pub fn new(definition: &Definition) -> Result<Self, String> {
        let (mut members, mut layers): (Vec<Member>, Vec<Layer>) = (Vec::new(), Vec::new());
        let mut volumes: Vec<Member> = Vec::new();
        for (index, part) in definition.parts.iter().enumerate() {
            let refuse = |cause: &str| format!("part {index}, `{}`: {cause}", part.of);
            let member = Member::new(part, definition, &members).map_err(|cause| refuse(&cause))?;
            if member.feature_type.is_volume() {
                volumes.push(member);
                if volumes.iter().map(|own| own.capacity).sum::<usize>() > MOST_NETS {
                    return Err(refuse(&format!("a compound has at most {MOST_NETS} holes and solids")));
                }
                continue;
            } else if !volumes.is_empty() {
                return Err(refuse("reliefs come before holes and solids"));
            }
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
            volumes,
            stacking: Arc::new(Stacking { rule: definition.overlap.unwrap_or(Overlap::Maximum), layers }),
        })
    }

    pub fn has_volumes(&self) -> bool {
        !self.volumes.is_empty()
    }

    pub fn basic_nets(&self) -> Vec<Net> {
        let copies = self.members.iter().flat_map(|member| std::iter::repeat_n(&member.feature_type, member.capacity));
        copies.flat_map(|feature_type| feature_type.basic_nets().iter().cloned()).collect()
    }

    /// A part's parameter that is out of its range, in words, for the compound's values as `drawn` and as they are.
    pub fn why_invalid(&self, drawn: &[f64], real: &[f64]) -> Option<String> {
        let reliefs = self.members.iter().map(|member| (member, drawn));
        reliefs.chain(self.volumes.iter().map(|member| (member, real))).find_map(|(member, values)| {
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

    /// The reliefs that exist for the compound's `values` as it is drawn, part after part.
    pub fn constituents(&self, values: &[f64]) -> Vec<Constituent> {
        Self::copies(&self.members, values)
    }

    /// The holes and solids that exist for its real `values`.
    pub fn volumes(&self, values: &[f64]) -> Vec<Constituent> {
        Self::copies(&self.volumes, values)
    }

    fn copies(members: &[Member], values: &[f64]) -> Vec<Constituent> {
        let mut all: Vec<Constituent> = Vec::new();
        for (part, member) in members.iter().enumerate() {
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
                    level: finite(&member.pose[3], values),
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
        let feature_type = own.parts.is_empty().then(|| FeatureType::try_from(own.clone())).transpose()?;
        let feature_type = Arc::new(feature_type.ok_or("a part cannot be a compound itself")?);
        if let Some(cause) = feature_type.why_no_part() {
            return Err(cause.into());
        } else if feature_type.is_volume() && compound.version < 2 {
            return Err("a hole or a solid cannot be part of a compound before `version: 2`".into());
        } else if feature_type.is_volume() && part.on.is_some() {
            return Err("a hole or a solid is `on` no other part; give it a `z` instead".into());
        }
        let is_pose = |name: &str| POSE.contains(&name) || name == LEVEL && feature_type.is_volume();
        let formula = |text: &str| Formula::new(text, |name| look_up(&compound.parameters, name));
        let given = |name: &str| part.set.get(name).filter(|_| is_pose(name)).map_or("0", String::as_str);
        let ([x, y, turn], z) = (POSE.map(|name| formula(given(name))), formula(given(LEVEL)));
        let value = |(name, text): (&String, &String)| Ok((look_up(&own.parameters, name)?, formula(text)?));
        let values = part.set.iter().filter(|(name, _)| !is_pose(name)).map(value).collect::<Result<_, String>>()?;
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
        Ok(Self {
            feature_type,
            values,
            pose: [x?, y?, turn?, z?],
            parent_part: part.on,
            pattern,
            is_circular,
            capacity,
        })
    }

    fn computed(&self, compound: &[f64]) -> Vec<f64> {
        let mut values =
            if self.feature_type.is_volume() { self.feature_type.example() } else { self.feature_type.defaults() };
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
        let finite = |formula: &Formula| finite(formula, compound);
        let ([x, y, turn, _], [columns, rows, step_x, step_y]) =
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

/// The name that raises a hole or a solid.
pub const LEVEL: &str = "z";

fn finite(formula: &Formula, values: &[f64]) -> f64 {
    Some(formula.of(values)).filter(|value| value.abs() < 1e6).unwrap_or(0.0)
}

impl FeatureType {
    /// Whether it is a hole or a solid.
    pub(crate) fn is_volume(&self) -> bool {
        self.is_solid() || self.family() == Family::Cut
    }

    /// Why no compound can have it as a part, if none can.
    pub(in crate::feature) fn why_no_part(&self) -> Option<&'static str> {
        if self.compound.is_some() || self.has_relief() && self.has_solids() {
            Some("a part cannot be a compound itself")
        } else {
            (self.follows().is_some() || self.follows_edge() || self.definition().moves.is_some()).then_some(
                "a type that follows a curve, an outline or an edge, or moves faces, cannot be part of a compound",
            )
        }
    }
}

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
