//! Features that one slider drives together.

use crate::feature::Unit;
use crate::model::{Content, FeatureId, Instance};
use crate::{Error, Result};

/// What each sibling has for itself.
const PRIVATE: [&str; 6] = ["x", "y", "rotation", "precedence", "distance_1", "distance_2"];

impl Content {
    /// The features that are linked with `id`, without itself.
    pub fn siblings(&self, id: FeatureId) -> impl Iterator<Item = FeatureId> + '_ {
        let group = self.features.get(&id).and_then(|feature| feature.group);
        let others = self
            .features
            .iter()
            .filter(move |(other, feature)| **other != id && group.is_some() && feature.group == group);
        others.map(|(&other, _)| other)
    }

    /// Links `members`, and those that any of them is linked with already. Returns the first.
    pub fn link_all(&mut self, members: &[FeatureId]) -> Result<FeatureId> {
        let first = *members.first().ok_or(Error::Invalid("there are no features to link".into()))?;
        let name = self.feature(first)?.feature_type.name().to_string();
        let all: Vec<FeatureId> = members.iter().flat_map(|&id| self.siblings(id).chain([id])).collect();
        let group =
            self.features.values().filter_map(|feature| feature.group).max().map_or(0, |last| last.wrapping_add(1));
        for id in all {
            let feature = self.feature_mut(id)?;
            if feature.feature_type.name() != name {
                let other = feature.feature_type.name();
                return Err(Error::Invalid(format!(
                    "only features of one type can be linked, not a {name} and a {other}"
                )));
            }
            feature.group = Some(group);
        }
        Ok(first)
    }

    /// Sets a parameter of a feature and of its siblings.
    pub fn set(&mut self, id: FeatureId, name: &str, value: f64) -> Result<()> {
        if let Some((linked, formula)) = self.feature(id)?.link_against(name) {
            return Err(Error::Invalid(format!("`{linked}` follows `{formula}`; unlink it first")));
        }
        self.feature_mut(id)?.set(name, value)?;
        let leader = self.feature(id)?.clone();
        for other in self
            .siblings(id)
            .filter(|_| !PRIVATE.contains(&name) || leader.feature_type.position_of(name).is_some())
            .collect::<Vec<_>>()
        {
            if self.is_locked(other) {
                continue;
            }
            let sibling = self.feature_mut(other)?;
            if sibling.link_against(name).is_none() && sibling.parameters().any(|(own, _)| own == name) {
                let followed = sibling.set(name, in_step(&leader, sibling, name).unwrap_or(value));
                followed.map_err(|cause| {
                    Error::Invalid(format!("feature {other}, which is linked, cannot follow: {cause}"))
                })?;
            }
        }
        Ok(())
    }
}

/// Recognised siblings keep the differences that they were scanned with, so all are as scanned at once.
fn in_step(leader: &Instance, sibling: &Instance, name: &str) -> Option<f64> {
    let [name, _] = leader.stored_as(name);
    let [theirs, own] = [leader, sibling].map(|feature| feature.feature_type.position_of(name));
    let (now, then, scanned) =
        (leader.values[theirs?], leader.scan.as_ref()?.values[theirs?], sibling.scan.as_ref()?.values[own?]);
    let parameter = &sibling.feature_type.parameters()[own?];
    let value = if parameter.unit == Unit::Length { scanned * (now / then) } else { scanned + (now - then) };
    Some(parameter.range.map_or(value, |(low, high)| value.clamp(low, high))).filter(|value| value.is_finite())
}
