//! Parameters that follow those of other features.

use super::{Content, FeatureId};
use crate::feature::{Formula, in_order};
use crate::{Error, Result};

/// One parameter of one feature.
type Slot = (FeatureId, String);

/// `f2.height` is the height of feature 2, and a plain name is the feature's own.
fn parsed(text: &str, own: FeatureId) -> std::result::Result<Formula<Slot>, String> {
    Formula::new(text, |name| {
        let Some((feature, parameter)) = name.split_once('.') else { return Ok((own, name.into())) };
        let id = feature
            .strip_prefix('f')
            .and_then(|id| id.parse().ok())
            .ok_or(format!("`{feature}` is no feature; write f2 for feature 2"))?;
        Ok((FeatureId(id), parameter.into()))
    })
}

impl Content {
    /// Gives every linked parameter its value.
    pub fn follow_links(&mut self) -> Result<()> {
        let all = self
            .features
            .iter()
            .flat_map(|(&id, feature)| feature.links.iter().map(move |(name, text)| (id, name, text)));
        let compiled = all.map(|(id, name, text)| Ok(((id, name.clone()), parsed(text, id).map_err(Error::Invalid)?)));
        let links: Vec<(Slot, Formula<Slot>)> = compiled.collect::<Result<_>>()?;
        // A computed parameter may depend on any other of its feature.
        let is_computed = |(id, name): &Slot| {
            self.features.get(id).is_some_and(|feature| feature.feature_type.relation(name).is_some())
        };
        let needs = |one: usize, other: usize| {
            links[one]
                .1
                .inputs()
                .iter()
                .any(|input| *input == links[other].0 || input.0 == links[other].0.0 && is_computed(input))
        };
        let cycle = |k: usize| {
            Error::Invalid(format!("`{}` of feature {} would follow itself in the end", links[k].0.1, links[k].0.0))
        };
        for ((id, name), formula) in in_order(links.len(), needs).map_err(cycle)?.into_iter().map(|k| &links[k]) {
            formula.inputs().iter().try_for_each(|input| self.value(input).map(drop))?;
            let value = formula.value(|input| self.value(input).unwrap_or(f64::NAN));
            if self.value(&(*id, name.clone()))? != value {
                let followed = self.feature_mut(*id)?.set(name, value);
                followed.map_err(|cause| Error::Invalid(format!("feature {id} cannot follow its link: {cause}")))?;
            }
        }
        Ok(())
    }

    /// A parameter that followed a feature which is gone keeps the value that it had.
    pub fn drop_loose_links(&mut self) {
        let known = self.features.clone();
        for (&id, feature) in &mut self.features {
            let holds = |text: &String| {
                parsed(text, id).is_ok_and(|link| link.inputs().iter().all(|input| known.contains_key(&input.0)))
            };
            if !feature.links.values().all(holds) {
                std::sync::Arc::make_mut(feature).links.retain(|_, text| holds(text));
            }
        }
    }

    fn value(&self, (id, name): &Slot) -> Result<f64> {
        let value = self.feature(*id)?.parameters().find(|(own, _)| own == name).map(|(_, value)| value);
        value.ok_or_else(|| Error::Invalid(format!("feature {id} has no parameter `{name}`")))
    }
}
