//! Parameters that vary along a curve. `height@25` is the height a quarter of the way along.

use super::CurveKind;
use crate::feature::{FeatureType, Unit};
use crate::model::Instance;
use crate::model::data::instance::is_common_parameter;
use crate::{Error, Result};

const MOST_KEYS: usize = 256;
/// The greatest factor or difference that a key may hold.
const FARTHEST: f64 = 1e3;

/// A key's parameter, and its fraction of the way along.
pub fn split_key(key: &str) -> Option<(&str, f64)> {
    let (name, percent) = key.split_once('@')?;
    Some((
        name,
        percent.trim_end_matches('%').parse::<f64>().ok().filter(|percent| (0.0..=100.0).contains(percent))? / 100.0,
    ))
}

/// A parameter's value at one place along the curve.
pub struct Key<'a> {
    pub name: &'a str,
    along: f64,
    value: f64,
}

/// Those of `keys` that belong to one `parameter`, from the start of the curve on.
pub fn variation_of<'a>(keys: impl Iterator<Item = (&'a str, f64)>, parameter: &str) -> Vec<Key<'a>> {
    let own = |(name, value)| {
        split_key(name).filter(|(own, _)| *own == parameter).map(|(_, along)| Key { name, along, value })
    };
    let mut keys: Vec<Key<'a>> = keys.filter_map(own).collect();
    keys.sort_by(|a, b| a.along.total_cmp(&b.along));
    keys
}

/// The place among a feature's values of a parameter that can vary.
pub fn variable(feature_type: &FeatureType, name: &str) -> Option<usize> {
    feature_type.position_of(name).filter(|_| name != "length" && feature_type.relation(name).is_none())
}

impl CurveKind {
    /// Each key with its value. A key stores a factor for a length and a difference for anything else, so that the
    /// overall slider drives them all.
    pub fn keys(&self, feature: &Instance) -> impl Iterator<Item = (&str, f64)> {
        self.variations.iter().filter_map(move |(key, &stored)| {
            let index = variable(&feature.feature_type, split_key(key)?.0)?;
            let (parameter, overall) = (&feature.feature_type.parameters()[index], feature.values[index]);
            let value = if parameter.unit == Unit::Length { overall * stored } else { overall + stored };
            Some((key.as_str(), parameter.range.map_or(value, |(low, high)| value.clamp(low, high))))
        })
    }

    pub fn vary(&mut self, feature_type: &FeatureType, values: &[f64], key: &str, value: f64) -> Result<()> {
        let invalid = |cause: &str| Error::Invalid(format!("`{key}` cannot be set: {cause}"));
        let (name, along) =
            split_key(key).ok_or_else(|| invalid("write a percentage of the way along, as in height@25"))?;
        let is_known = feature_type.position_of(name).is_some() || is_common_parameter(name);
        if variable(feature_type, name).is_none() && is_known {
            return Err(invalid("that is the same all along"));
        }
        let (index, mut values) = (feature_type.check(name, value)?, values.to_vec());
        let overall = std::mem::replace(&mut values[index], value);
        feature_type.settle(&mut values);
        let stored =
            if feature_type.parameters()[index].unit == Unit::Length { value / overall } else { value - overall };
        if let Some(breach) = feature_type.breach(&values) {
            return Err(invalid(&format!("it must {}", breach.demand)));
        } else if !stored.is_finite() || stored.abs() > FARTHEST {
            return Err(invalid(&format!("it may be at most {FARTHEST} times the overall `{name}`")));
        }
        let along = if self.is_closed() { along.fract() } else { along };
        let key = format!("{name}@{}", (along * 1e6).round() / 1e4);
        if self.variations.len() >= MOST_KEYS && !self.variations.contains_key(&key) {
            return Err(invalid(&format!("a feature varies at no more than {MOST_KEYS} places")));
        }
        self.variations.insert(key, stored);
        Ok(())
    }

    /// Whether anything but these parameters varies.
    pub fn varies_beyond(&self, names: &[&str]) -> bool {
        self.variations.keys().filter_map(|key| split_key(key)).any(|(name, _)| !names.contains(&name))
    }

    pub fn has_valid_keys(&self, feature: &Instance) -> bool {
        let is_allowed = |&(key, value): &(&str, f64)| {
            split_key(key).is_some_and(|(name, _)| feature.feature_type.check(name, value).is_ok())
        };
        self.variations.len() <= MOST_KEYS
            && self.variations.values().all(|stored| stored.abs() <= FARTHEST)
            && self.keys(feature).filter(is_allowed).count() == self.variations.len()
    }

    /// The feature's values at any fraction of the way along. An end that has no key has the overall value.
    pub fn values_along<'a>(&self, feature: &'a Instance) -> impl Fn(f64) -> Vec<f64> + use<'a> {
        let is_closed = self.is_closed();
        let graph = |index: usize| {
            let (overall, name) = (feature.values[index], &feature.feature_type.parameters()[index].name);
            let mut keys =
                Vec::from_iter(variation_of(self.keys(feature), name).iter().map(|key| (key.along, key.value)));
            let start = keys.first().filter(|first| first.0 == 0.0).map_or(overall, |first| first.1);
            keys.retain(|key| key.0 > 0.0);
            let is_varied = !keys.is_empty() || start != overall;
            keys.insert(0, (0.0, start));
            keys.extend((keys[keys.len() - 1].0 < 1.0).then_some((1.0, if is_closed { start } else { overall })));
            is_varied.then_some((index, keys))
        };
        let graphs: Vec<(usize, Vec<(f64, f64)>)> = (0..feature.values.len()).filter_map(graph).collect();
        move |along: f64| {
            let mut values = feature.values.clone();
            graphs.iter().for_each(|(index, keys)| values[*index] = interpolated(keys, along, is_closed));
            feature.feature_type.settle(&mut values);
            values
        }
    }
}

/// A cubic through ascending `keys` that never overshoots them (Fritsch and Butland, 1984).
fn interpolated(keys: &[(f64, f64)], at: f64, has_level_ends: bool) -> f64 {
    let chord = |k: usize| (keys[k + 1].1 - keys[k].1) / (keys[k + 1].0 - keys[k].0);
    let slope = |k: usize| match [k.max(1) - 1, k.min(keys.len() - 2)].map(chord) {
        _ if has_level_ends && (k == 0 || k + 1 == keys.len()) => 0.0,
        [before, after] if before * after > 0.0 => 2.0 * before * after / (before + after),
        _ => 0.0,
    };
    let k = keys.partition_point(|key| key.0 <= at).clamp(1, keys.len() - 1) - 1;
    let length = keys[k + 1].0 - keys[k].0;
    let t = ((at - keys[k].0) / length).clamp(0.0, 1.0);
    keys[k].1
        + length * t * (chord(k) + (1.0 - t) * ((1.0 - t) * (slope(k) - chord(k)) - t * (slope(k + 1) - chord(k))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_keys_give_a_line_and_more_never_overshoot() {
        assert!((interpolated(&[(0.0, 2.0), (1.0, 0.0)], 0.3, false) - 1.4).abs() < 1e-12);
        let keys = [(0.0, 1.0), (0.1, 3.0), (0.7, 3.1), (1.0, 0.0)];
        assert!(keys.iter().all(|&(at, value)| (interpolated(&keys, at, true) - value).abs() < 1e-12));
        assert!((0..=100).all(|k| (-1e-12..=3.1 + 1e-12).contains(&interpolated(&keys, f64::from(k) / 100.0, false))));
    }
}
