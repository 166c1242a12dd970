//! Deriving one type from another (Nyirenda, Mulbagal and Bronsvoort, §4.2).

use serde::{Deserialize, Serialize};

use super::effect::Effect;
use super::{Definition, is_default};
use crate::feature::constraints::rules::look_up;
use crate::feature::{Parameter, ParameterKind, Unit};

/// What differs in an inherited parameter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Change {
    name: String,
    #[serde(skip_serializing_if = "is_default")]
    about: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    kind: Option<ParameterKind>,
    #[serde(skip_serializing_if = "is_default")]
    unit: Option<Unit>,
    #[serde(skip_serializing_if = "is_default")]
    default: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    range: Option<(f64, f64)>,
    #[serde(skip_serializing_if = "is_default")]
    rest: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    effects: Option<Vec<Effect>>,
}

impl Change {
    fn between(old: &Parameter, new: &Parameter) -> Self {
        Self {
            name: new.name.clone(),
            about: if_new(&old.about, &new.about),
            kind: if_new(&old.kind, &new.kind),
            unit: if_new(&old.unit, &new.unit),
            default: if_new(&old.default, &new.default),
            range: if_new(&old.range, &new.range).flatten(),
            rest: if_new(&old.resting(), &new.resting()),
            effects: if_new(&old.effects, &new.effects),
        }
    }

    /// A new default leaves the rest value where it was, and so gives the type another shape to start from.
    fn apply(self, old: &Parameter) -> Parameter {
        let (default, rest) = (self.default.unwrap_or(old.default), self.rest.unwrap_or(old.resting()));
        Parameter {
            name: self.name,
            about: self.about.unwrap_or_else(|| old.about.clone()),
            kind: self.kind.unwrap_or(old.kind),
            unit: self.unit.unwrap_or(old.unit),
            range: self.range.or(old.range),
            rest: (rest != default).then_some(rest),
            effects: self.effects.unwrap_or_else(|| old.effects.clone()),
            default,
        }
    }
}

fn if_new<T: PartialEq + Clone>(old: &T, new: &T) -> Option<T> {
    (old != new).then(|| new.clone())
}

fn beyond<T: PartialEq + Clone>(old: &[T], new: &[T]) -> Vec<T> {
    new.iter().filter(|item| !old.contains(item)).cloned().collect()
}

impl Definition {
    /// The whole type, from a file that holds what differs from `parent`.
    pub fn inheriting(self, parent: &Self) -> Result<Self, String> {
        let mut parameters = parent.parameters.clone();
        for change in self.changes {
            let index = look_up(&parameters, &change.name)
                .map_err(|cause| format!("{cause} in `{}` to change", parent.name))?;
            parameters[index] = change.apply(&parameters[index]);
        }
        let keeps_shape = self.nets.is_empty() && self.parts.is_empty();
        Ok(Self {
            about: if self.about.is_empty() { parent.about.clone() } else { self.about },
            notes: [parent.notes.clone(), self.notes].concat(),
            family: self.family.or(parent.family),
            nature: self.nature.or(parent.nature),
            follows: self.follows.or(parent.follows),
            sides: self.sides.or(parent.sides),
            nets: if keeps_shape { parent.nets.clone() } else { self.nets },
            parts: if keeps_shape { parent.parts.clone() } else { self.parts },
            overlap: self.overlap.or(parent.overlap),
            solids: if self.solids.is_empty() { parent.solids.clone() } else { self.solids },
            moves: self.moves.or(parent.moves.clone()),
            fits: [parent.fits.clone(), self.fits].concat(),
            version: self.version.max(parent.version),
            parameters: [parameters, self.parameters].concat(),
            changes: Vec::new(),
            relations: [parent.relations.clone(), self.relations].concat(),
            constraints: [parent.constraints.clone(), self.constraints].concat(),
            ..self
        })
    }

    /// The reverse of [`inheriting`](Self::inheriting). It fails if something inherited has been dropped, which no file can say.
    pub fn differences_from(&self, parent: &Self) -> Result<Self, String> {
        let (inherited, own) = self.parameters.split_at(parent.parameters.len().min(self.parameters.len()));
        let keeps_all = inherited.iter().map(|p| &p.name).eq(parent.parameters.iter().map(|p| &p.name))
            && beyond(&self.notes, &parent.notes).is_empty()
            && inherited.iter().zip(&parent.parameters).all(|(new, old)| new.range.is_some() || old.range.is_none())
            && beyond(&self.relations, &parent.relations).is_empty()
            && beyond(&self.constraints, &parent.constraints).is_empty();
        if !keeps_all {
            return Err(format!(
                "it must keep the parameters, ranges, notes, relations and constraints of `{}`, which it derives from",
                parent.name
            ));
        }
        let changes = parent.parameters.iter().zip(inherited).map(|(old, new)| Change::between(old, new));
        let keeps_shape = (&self.nets, &self.parts) == (&parent.nets, &parent.parts);
        Ok(Self {
            about: if_new(&parent.about, &self.about).unwrap_or_default(),
            notes: beyond(&parent.notes, &self.notes),
            family: if_new(&parent.family, &self.family).flatten(),
            nature: if_new(&parent.nature, &self.nature).flatten(),
            follows: if_new(&parent.follows, &self.follows).flatten(),
            sides: if_new(&parent.sides, &self.sides).flatten(),
            nets: if keeps_shape { Vec::new() } else { self.nets.clone() },
            parts: if keeps_shape { Vec::new() } else { self.parts.clone() },
            overlap: if_new(&parent.overlap, &self.overlap).flatten(),
            solids: if_new(&parent.solids, &self.solids).unwrap_or_default(),
            moves: if_new(&parent.moves, &self.moves).flatten(),
            fits: beyond(&parent.fits, &self.fits),
            parameters: own.to_vec(),
            changes: changes
                .filter(|change| *change != Change { name: change.name.clone(), ..Change::default() })
                .collect(),
            relations: beyond(&parent.relations, &self.relations),
            constraints: beyond(&parent.constraints, &self.constraints),
            ..self.clone()
        })
    }
}
