//! Parameters that vary along a curve. `height@25` is the height a quarter of the way along.

use super::Instance;
use crate::feature::{Follows, Unit};
use crate::{Error, Result};

const MOST_KEYS: usize = 256;
/// The greatest factor or difference that a key may hold.
const FARTHEST: f64 = 1e3;

/// A key's parameter, and its share of the way along.
pub fn split_key(key: &str) -> Option<(&str, f64)> {
    let (name, percent) = key.split_once('@')?;
    Some((
        name,
        percent.trim_end_matches('%').parse::<f64>().ok().filter(|percent| (0.0..=100.0).contains(percent))? / 100.0,
    ))
}

impl Instance {
    /// The place among its values of a parameter that can vary.
    pub fn variable(&self, name: &str) -> Option<usize> {
        let kind = &self.feature_type;
        kind.position_of(name).filter(|_| self.is_swept() && name != "length" && kind.relation(name).is_none())
    }

    /// A key holds a factor for a length and a difference for anything else, so that the overall slider drives them all.
    fn keyed(&self, index: usize, stored: Option<f64>) -> f64 {
        let (parameter, overall) = (&self.feature_type.parameters()[index], self.values[index]);
        let value = stored
            .map_or(overall, |stored| if parameter.unit == Unit::Length { overall * stored } else { overall + stored });
        parameter.range.map_or(value, |(low, high)| value.clamp(low, high))
    }

    pub fn keys(&self) -> impl Iterator<Item = (&str, f64)> {
        let value = |key: &str, stored: f64| Some(self.keyed(self.variable(split_key(key)?.0)?, Some(stored)));
        self.variations.iter().filter_map(move |(key, &stored)| Some((key.as_str(), value(key, stored)?)))
    }

    pub fn vary(&mut self, key: &str, value: f64) -> Result<()> {
        let invalid = |cause: &str| Error::Invalid(format!("`{key}` cannot be set: {cause}"));
        let (name, share) =
            split_key(key).ok_or_else(|| invalid("write a percentage of the way along, as in height@25"))?;
        if self.feature_type.follows() != Some(Follows::Curve) {
            return Err(invalid("only a feature that follows a curve varies along it"));
        }
        if self.variable(name).is_none() && self.parameters().any(|(known, _)| known == name) {
            return Err(invalid("that is the same all along"));
        }
        let index = self.feature_type.check(name, value)?;
        let mut values = self.values.clone();
        let overall = std::mem::replace(&mut values[index], value);
        self.feature_type.settle(&mut values);
        let stored =
            if self.feature_type.parameters()[index].unit == Unit::Length { value / overall } else { value - overall };
        if let Some(breach) = self.feature_type.breach(&values) {
            return Err(invalid(&format!("it must {}", breach.demand)));
        } else if !stored.is_finite() || stored.abs() > FARTHEST {
            return Err(invalid(&format!("it may be at most {FARTHEST} times the overall `{name}`")));
        }
        let share = if self.is_ring() { share.fract() } else { share };
        let key = format!("{name}@{}", (share * 1e6).round() / 1e4);
        if self.variations.len() >= MOST_KEYS && !self.variations.contains_key(&key) {
            return Err(invalid(&format!("a feature varies at no more than {MOST_KEYS} places")));
        }
        self.variations.insert(key, stored);
        Ok(())
    }

    pub fn unvary(&mut self, name: &str) -> Result<()> {
        self.variable(name).ok_or(Error::Invalid(format!("it has no `{name}` that can vary along a curve")))?;
        self.variations.retain(|key, _| split_key(key).is_some_and(|(own, _)| own != name));
        Ok(())
    }

    /// Whether anything but these parameters varies.
    pub fn varies_beyond(&self, names: &[&str]) -> bool {
        self.variations.keys().filter_map(|key| split_key(key)).any(|(name, _)| !names.contains(&name))
    }

    pub fn has_sound_keys(&self) -> bool {
        let is_allowed = |(key, value): (&str, f64)| {
            split_key(key).is_some_and(|(name, _)| self.feature_type.check(name, value).is_ok())
        };
        self.variations.len() <= MOST_KEYS
            && self.variations.values().all(|stored| stored.abs() <= FARTHEST)
            && self.keys().filter(|&key| is_allowed(key)).count() == self.variations.len()
    }

    /// Its values at any share of the way along. An end that has no key has the overall value.
    pub fn values_along(&self) -> impl Fn(f64) -> Vec<f64> + '_ {
        let course = |index: usize| {
            let own = self.keys().filter_map(|(key, value)| Some((split_key(key)?, value)));
            let mut keys: Vec<(f64, f64)> = own
                .filter(|((name, _), _)| self.variable(name) == Some(index))
                .map(|((_, share), value)| (share, value))
                .collect();
            keys.sort_by(|a, b| a.0.total_cmp(&b.0));
            let start = keys.first().filter(|first| first.0 == 0.0).map_or(self.values[index], |first| first.1);
            keys.retain(|key| key.0 > 0.0);
            let is_varied = !keys.is_empty() || start != self.values[index];
            keys.insert(0, (0.0, start));
            keys.extend(
                (keys[keys.len() - 1].0 < 1.0)
                    .then_some((1.0, if self.is_ring() { start } else { self.values[index] })),
            );
            is_varied.then_some((index, keys))
        };
        let courses: Vec<(usize, Vec<(f64, f64)>)> = (0..self.values.len()).filter_map(course).collect();
        move |share: f64| {
            let mut values = self.values.clone();
            courses.iter().for_each(|(index, keys)| values[*index] = interpolated(keys, share, self.is_ring()));
            self.feature_type.settle(&mut values);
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
