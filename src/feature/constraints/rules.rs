//! A type's relations and inequalities, ready to be applied to values.

use super::formula::{Formula, in_order};
use crate::feature::definition::Definition;
use crate::feature::{Constraint, FeatureType, FormIndex, Nature, Parameter, Unit};

#[derive(Clone, Debug, Default)]
pub struct Rules {
    /// Each after those that it needs.
    relations: Vec<Relation>,
    inequalities: Vec<Inequality>,
}

#[derive(Clone, Debug)]
struct Inequality {
    lesser: Formula,
    greater: Formula,
    may_be_equal: bool,
    constraint: Constraint,
}

#[derive(Clone, Debug)]
struct Relation {
    computed: usize,
    formula: Formula,
    text: String,
}

/// A rule that some values break.
#[derive(Debug)]
pub struct Breach {
    /// How badly, from nearly 0 to about 1.
    pub excess: f64,
    /// Worded to follow "it must".
    pub demand: String,
}

pub fn look_up(parameters: &[Parameter], name: &str) -> Result<usize, String> {
    parameters.iter().position(|parameter| parameter.name == name).ok_or(format!("there is no parameter `{name}`"))
}

impl Rules {
    pub fn of(definition: &Definition) -> Result<Self, String> {
        let formula = |text: &str| Formula::new(text, |name| look_up(&definition.parameters, name));
        let relation = |text: &String| {
            let (name, value) =
                text.split_once('=').ok_or(format!("`{text}` is no relation; write one as width = 0.5 * length"))?;
            let computed =
                look_up(&definition.parameters, name.trim()).map_err(|cause| format!("in `{text}`, {cause}"))?;
            Ok(Relation { computed, formula: formula(value)?, text: text.clone() })
        };
        let relations: Vec<Relation> = definition.relations.iter().map(relation).collect::<Result<_, String>>()?;
        if let Some((_, twice)) = relations
            .iter()
            .enumerate()
            .find(|(k, one)| relations[..*k].iter().any(|other| other.computed == one.computed))
        {
            return Err(format!("`{}` computes a parameter that is computed already", twice.text));
        }
        let order = in_order(relations.len(), |one, other| {
            relations[one].formula.inputs().contains(&relations[other].computed)
        });
        let order = order.map_err(|k| format!("`{}` is part of a cycle of relations", relations[k].text))?;

        let mut inequalities = Vec::new();
        for constraint in &definition.constraints {
            let Constraint::Holds(text) = constraint else { continue };
            let sides = text.split_once('<').or(text.split_once('>').map(|(greater, lesser)| (lesser, greater)));
            let (lesser, greater) =
                sides.ok_or(format!("`{text}` is no inequality; write one as height < 0.5 * width"))?;
            let [lesser, greater] = [lesser, greater].map(|side| formula(side.trim_start_matches('=')));
            let may_be_equal = text.contains('=');
            inequalities.push(Inequality {
                lesser: lesser?,
                greater: greater?,
                may_be_equal,
                constraint: constraint.clone(),
            });
        }
        Ok(Self { relations: order.into_iter().map(|k| relations[k].clone()).collect(), inequalities })
    }
}

impl FeatureType {
    /// The relation that computes a parameter, if one does. Such a parameter cannot be set.
    pub fn relation(&self, parameter: &str) -> Option<&str> {
        let index = self.position_of(parameter)?;
        self.rules.relations.iter().find(|relation| relation.computed == index).map(|relation| relation.text.as_str())
    }

    /// Whether [`settle`](Self::settle) may change anything.
    pub(crate) fn needs_settling(&self) -> bool {
        !self.rules.relations.is_empty() || self.parameters().iter().any(|parameter| parameter.unit == Unit::Count)
    }

    /// Rounds the counts, and gives the computed parameters their values.
    pub(crate) fn settle(&self, values: &mut [f64]) {
        let whole =
            |index: usize, value: f64| if self.parameters()[index].unit == Unit::Count { value.round() } else { value };
        (0..values.len()).for_each(|index| values[index] = whole(index, values[index]));
        for Relation { computed, formula, .. } in &self.rules.relations {
            values[*computed] = whole(*computed, formula.of(values));
        }
    }

    /// Why a computed value is not allowed, if one is not.
    pub(crate) fn why_computed_is_invalid(&self, values: &[f64]) -> Option<String> {
        self.rules.relations.iter().find_map(|Relation { computed, text, .. }| {
            let (parameter, value) = (&self.parameters()[*computed], values[*computed]);
            Some(format!("`{text}` gives {value}, and `{}` {}", parameter.name, parameter.why_invalid(value)?))
        })
    }

    /// Whether [`breach`](Self::breach) may find anything but a height of the wrong sign.
    pub(crate) fn has_demands(&self) -> bool {
        self.needs_settling()
            || !self.rules.inequalities.is_empty()
            || self.constraints().iter().any(Constraint::is_on_form)
    }

    /// The first of its demands on values and shape that settled `values` break.
    pub(crate) fn breach(&self, values: &[f64]) -> Option<Breach> {
        let plain = |demand: String| Some(Breach { excess: 1.0, demand });
        match (self.why_computed_is_invalid(values), self.nature(), self.size(values).z) {
            (Some(why_invalid), ..) => return plain(format!("keep its relations: {why_invalid}")),
            (_, Nature::Additive, ..0.0) => return plain("be raised, since it is additive".into()),
            (_, Nature::Subtractive, height) if height > 0.0 => {
                return plain("be sunk, since it is subtractive".into());
            }
            _ => {}
        }
        for Inequality { lesser, greater, may_be_equal, constraint } in &self.rules.inequalities {
            let (lesser, greater) = (lesser.of(values), greater.of(values));
            let excess = (lesser - greater) / lesser.abs().max(greater.abs()).max(f64::MIN_POSITIVE);
            if excess > 1e-12 || excess.is_nan() || excess >= 0.0 && !may_be_equal {
                return Some(Breach { excess: excess.min(1.0), demand: constraint.to_string() });
            }
        }
        let mut on_form = self.constraints().iter().filter(|constraint| constraint.is_on_form()).peekable();
        let form = on_form.peek().filter(|_| self.has_relief()).map(|_| self.unit_form(values))?;
        let index = FormIndex::new(&form);
        let (excess, broken) =
            on_form.map(|constraint| (constraint.excess(&index), constraint)).find(|(excess, _)| *excess > 0.0)?;
        Some(Breach { excess, demand: broken.to_string() })
    }
}
