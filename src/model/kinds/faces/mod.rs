//! A face feature: some faces of a CAD mesh, with the dimensions that move them. It has no ideal shape, only its own.
//!
//! At home it is [reworked](reworking) in place. Anywhere else it is a set of [volumes](tools) that are added or cut.

mod editing;
mod evaluation;
mod offers;
mod parameters;
pub mod reworking;
pub mod tools;

use std::sync::Arc;

use crate::feature::MOUTH_PARAMETERS;
use crate::geometry::{Frame, Motion, Vec3, Volume};

#[derive(Clone, Debug)]
pub struct FacesKind {
    pub anatomy: Arc<Anatomy>,
    /// How many of the model's units one of the anatomy's is. It differs from 1 on a copy from a model in other units.
    pub scale: f64,
    /// Its place among the solids, when it is combined as they are.
    pub precedence: u32,
}

/// What was measured when it was recognised. Its faces are numbered as its [home](crate::model::FaceHome) lists them.
#[derive(Clone, Debug)]
pub struct Anatomy {
    /// What a maker calls it.
    pub name: String,
    /// Whether something is meant to fit into it, so that it is loosened with all holes.
    pub is_hole: bool,
    /// On the surface, in the middle of its mouth, with x along its length.
    pub frame: Frame,
    /// The way that its walls run, out of the part.
    pub axis: Vec3,
    pub tolerance: f64,
    /// It has `length`, `width` and `height`, and whatever else suits it.
    pub controls: Vec<Control>,
    pub aliases: Vec<Alias>,
    /// How much of any change of its width goes to its length too, because that moves all its walls.
    pub widening: f64,
    /// Those of its segments, in the order in which they are combined. A blend has none.
    pub volumes: Vec<Volume>,
    pub rims: Vec<Vec<Vec3>>,
    /// If it is a round hole and nothing more, the sides of its circle. It can then be drilled afresh with other mouths.
    pub sides: Option<u32>,
}

/// One dimension.
#[derive(Clone, Debug)]
pub struct Control {
    pub name: String,
    pub value: f64,
    pub effect: Effect,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// By `rate` units of the motion for each of its own.
    Moves { faces: Vec<u32>, motion: Motion, rate: f64 },
    /// The least depth of a hole that goes right through.
    Pierces,
    /// A mouth that the hole has not, or not in a shape that can be moved to.
    Redrills,
    /// It is only measured.
    Fixed,
}

/// Another name for a dimension, which shows `offset` plus `factor` times its value.
#[derive(Clone, Debug)]
pub struct Alias {
    pub name: String,
    pub of: String,
    pub factor: f64,
    pub offset: f64,
}

/// One change of a dimension, as the faces that it moves and how far.
pub struct Step<'a> {
    pub faces: &'a [u32],
    pub motion: &'a Motion,
    pub amount: f64,
}

impl PartialEq for FacesKind {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.anatomy, &other.anatomy) && (self.scale, self.precedence) == (other.scale, other.precedence)
    }
}

impl Anatomy {
    pub fn position_of(&self, name: &str) -> Option<usize> {
        self.controls.iter().position(|control| control.name == name)
    }

    pub fn control(&self, name: &str) -> Option<&Control> {
        self.controls.get(self.position_of(name)?)
    }

    pub fn values(&self) -> Vec<f64> {
        self.controls.iter().map(|control| control.value).collect()
    }

    /// The one of `values` that has this name, or zero.
    pub fn value(&self, values: &[f64], name: &str) -> f64 {
        self.position_of(name).map_or(0.0, |index| values[index])
    }

    /// Whether the two were drawn with the same dimensions. Holes are alike whatever they go through.
    pub fn is_like(&self, other: &Self) -> bool {
        let is_same = |(own, theirs): (&Control, &Control)| {
            own.name == theirs.name
                && (own.effect == Effect::Pierces
                    || own.effect == Effect::Fixed
                    || (own.value - theirs.value).abs() <= 4.0 * self.tolerance)
        };
        self.name == other.name
            && self.controls.len() == other.controls.len()
            && self.controls.iter().zip(&other.controls).all(is_same)
    }

    /// A chamfer at the mouth of a round hole also shows as a countersink. These are the places of its width and its depth
    /// among `values`, each with what the other dimensions make of it.
    pub fn chamfered_mouths(&self, values: &[f64]) -> Vec<(usize, f64)> {
        let scanned = self.values();
        let (then, now) = (|name: &str| self.value(&scanned, name), |name: &str| self.value(values, name));
        let mouth = |[width, depth, taper]: [&str; 3]| {
            let (flare, growth) = (then(width) - then("width"), now("distance") / then("distance"));
            let is_chamfer =
                then(depth) == 0.0 && (then(taper).min(0.5 * flare) - then("distance")).abs() < 4.0 * self.tolerance;
            (is_chamfer && growth.is_finite()).then_some(())?;
            Some([
                (self.position_of(width)?, now("width") + flare * growth),
                (self.position_of(taper)?, then(taper) * growth),
            ])
        };
        MOUTH_PARAMETERS.into_iter().filter_map(mouth).flatten().collect()
    }

    /// Those of its dimensions that have other `values` now, each with its change.
    pub fn changes<'a>(&'a self, values: &[f64]) -> impl Iterator<Item = (&'a Control, f64)> {
        let mut unchanged = self.values();
        self.chamfered_mouths(values).into_iter().for_each(|(index, value)| unchanged[index] = value);
        let widening =
            self.widening * (self.value(values, "width") - self.control("width").map_or(0.0, |own| own.value));
        let all = self.controls.iter().zip(values.iter().zip(unchanged).map(|(now, then)| now - then));
        let net = all
            .map(move |(control, change)| (control, if control.name == "length" { change - widening } else { change }));
        net.filter(|(_, change)| change.abs() > 1e-3 * self.tolerance)
    }

    /// What gives it these `values`. Blends come first and offsets last, since each needs the faces where they were.
    pub fn steps(&self, values: &[f64]) -> Vec<Step<'_>> {
        let steps = self.changes(values).filter_map(|(control, change)| match &control.effect {
            Effect::Moves { faces, motion, rate } => Some(Step { faces, motion, amount: rate * change }),
            _ => None,
        });
        let mut steps = Vec::from_iter(steps);
        steps.sort_by_key(|step| match step.motion {
            Motion::Blend => 0,
            Motion::Stretch { .. } | Motion::Swell(_) => 1,
            Motion::Offset(_) => 2,
            Motion::Lift(_) => 3,
        });
        steps
    }

    /// How much deeper than it was a hole must go with these `values`.
    pub fn deepening(&self, values: &[f64]) -> f64 {
        self.changes(values).find(|own| own.0.effect == Effect::Pierces).map_or(0.0, |own| (-own.1).max(0.0))
    }

    /// Whether these `values` give a hole other mouths than moving its faces can.
    pub fn is_redrilled(&self, values: &[f64]) -> bool {
        let is_lost = |[width, depth, _]: [&str; 3]| {
            self.control(depth).is_some_and(|own| own.value > 0.0)
                && (self.value(values, width) <= self.value(values, "width") || self.value(values, depth) == 0.0)
        };
        self.sides.is_some()
            && (self.changes(values).any(|own| own.0.effect == Effect::Redrills)
                || MOUTH_PARAMETERS.into_iter().any(is_lost))
    }

    /// Whether it makes sense, as one from a damaged file may not.
    pub fn is_valid(&self) -> bool {
        let is_sound = |control: &Control| {
            control.value.is_finite()
                && !matches!(&control.effect, Effect::Moves { motion, rate, .. } if !(motion.is_valid() && rate.is_finite()))
        };
        let is_known =
            |alias: &Alias| self.position_of(&alias.of).is_some() && (alias.offset / alias.factor).is_finite();
        self.frame.is_valid()
            && (self.axis.norm() - 1.0).abs() < 1e-6
            && self.tolerance.is_normal()
            && self.widening.is_finite()
            && self.controls.iter().all(is_sound)
            && self.aliases.iter().all(is_known)
            && self.volumes.iter().all(Volume::is_valid)
            && self.rims.iter().flatten().all(|point| point.sum().is_finite())
            && self.sides.is_none_or(|sides| (3..=4096).contains(&sides))
    }
}

impl FacesKind {
    /// A feature's values in the units of its anatomy.
    pub fn unscaled(&self, values: &[f64]) -> Vec<f64> {
        values.iter().map(|value| value / self.scale).collect()
    }
}
