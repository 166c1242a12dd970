//! Parameters that follow those of other features.

use crate::feature::{Formula, in_order};
use crate::model::{Content, FeatureId, Instance};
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

impl Instance {
    /// The link, with its formula, that governs a parameter under that name or another.
    pub fn link_against(&self, name: &str) -> Option<(&String, &String)> {
        self.links.iter().find(|(linked, _)| self.stored_as(linked)[0] == self.stored_as(name)[0])
    }

    /// The features that it follows by a formula or a dimension, if its own id is `own`.
    pub fn inputs(&self, own: FeatureId) -> Vec<FeatureId> {
        let formulas = self.links.values().filter_map(|text| parsed(text, own).ok());
        let linked = formulas.flat_map(|formula| Vec::from_iter(formula.inputs().iter().map(|input| input.0)));
        linked.chain(self.dimensions.iter().filter_map(|dimension| dimension.from)).filter(|id| *id != own).collect()
    }
}

impl Content {
    /// Makes a parameter follow a formula, or with `None` unlinks it.
    pub fn link(&mut self, id: FeatureId, name: &str, formula: Option<&str>) -> Result<()> {
        self.value(&(id, name.into()))?;
        let feature = self.feature_mut(id)?;
        feature.links.remove(name);
        let clashes =
            |other: &&String| feature.stored_as(other).iter().any(|own| feature.stored_as(name).contains(own));
        if let Some(other) = feature.links.keys().find(clashes).filter(|_| formula.is_some()) {
            return Err(Error::Invalid(format!("`{name}` and `{other}` change each other, so only one can be linked")));
        }
        feature.links.extend(formula.map(|formula| (name.into(), formula.into())));
        Ok(())
    }

    /// Gives every linked parameter its value.
    pub fn follow_links(&mut self) -> Result<()> {
        let all = self
            .features
            .iter()
            .flat_map(|(&id, feature)| feature.links.iter().map(move |(name, text)| (id, name, text)));
        let compiled = all.map(|(id, name, text)| Ok(((id, name.clone()), parsed(text, id).map_err(Error::Invalid)?)));
        let links: Vec<(Slot, Formula<Slot>)> = compiled.collect::<Result<_>>()?;
        let is_changed_by = |(id, name): &Slot, (other, linked): &Slot| {
            self.features.get(id).filter(|_| id == other).is_some_and(|feature| {
                let [shown, _] = feature.stored_as(name.split_once('@').map_or(name, |(overall, _)| overall));
                // A computed parameter may depend on any other of its feature.
                name == linked
                    || feature.stored_as(linked).contains(&shown)
                    || feature.feature_type.relation(shown).is_some()
            })
        };
        let needs =
            |one: usize, other: usize| links[one].1.inputs().iter().any(|input| is_changed_by(input, &links[other].0));
        let cycle = |k: usize| {
            Error::Invalid(format!("`{}` of feature {} would follow itself in the end", links[k].0.1, links[k].0.0))
        };
        for ((id, name), formula) in in_order(links.len(), needs).map_err(cycle)?.into_iter().map(|k| &links[k]) {
            formula.inputs().iter().try_for_each(|input| self.check_input(input))?;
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

    fn check_input(&self, slot @ (id, name): &Slot) -> Result<()> {
        let feature = self.feature(*id)?;
        match feature.kind.is_measured(&feature.feature_type, name) {
            true => Err(Error::Invalid(format!(
                "the `{name}` of feature {id} is measured on the mesh, so nothing can follow it"
            ))),
            false => self.value(slot).map(drop),
        }
    }

    fn value(&self, (id, name): &Slot) -> Result<f64> {
        let value = self.feature(*id)?.parameters().find(|(own, _)| own == name).map(|(_, value)| value);
        value.ok_or_else(|| Error::Invalid(format!("feature {id} has no parameter `{name}`")))
    }
}
