//! What a designer would call a recognised feature. That follows from its shape, since its type may serve for many.

use crate::feature::{Follows, FormIndex};
use crate::geometry::Vec2;
use crate::model::Instance;

/// Samples along each side of its outline's box.
const SAMPLES: usize = 21;
/// A cosine bump has a tenth of its area within a fifth of its height from the top, and a dome a third.
const FLAT_SHARE: f64 = 0.42;
/// A feature this many times as long as it is wide is a rib or a groove.
const ELONGATED: f64 = 3.0;

/// The shapes that have an everyday name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    Rounded,
    Flat,
    /// It has several peaks, or has its peak to one side, or fills little of its box.
    Other,
}

impl Profile {
    fn of(feature: &Instance) -> Self {
        let (form, size) = (feature.form(), feature.size());
        let (index, half) = (FormIndex::new(&form), (SAMPLES / 2) as f64);
        let level = |[i, j]: [usize; 2]| {
            let place = Vec2::new(i as f64 - half, j as f64 - half) / SAMPLES as f64;
            index.height(place.component_mul(&size.xy())) / size.z
        };
        let all = Vec::from_iter((0..SAMPLES * SAMPLES).map(|k| level([k / SAMPLES, k % SAMPLES])));
        let count = |least: f64| all.iter().filter(|&&own| own > least).count() as f64;
        let has_one_peak = |row: Vec<f64>| {
            let highest = |part: &[f64]| part.iter().copied().fold(f64::MIN, f64::max);
            let is_even = |k: usize| (row[k] - row[SAMPLES - 1 - k]).abs() < 0.6;
            (0..SAMPLES).all(|k| is_even(k) && row[k] > highest(&row[..=k]).min(highest(&row[k..])) - 0.2)
        };
        let [along, across] = [[SAMPLES, 1], [1, SAMPLES]]
            .map(|[step, other]| Vec::from_iter((0..SAMPLES).map(|k| all[k * step + SAMPLES / 2 * other])));
        let is_curve = feature.feature_type.follows() == Some(Follows::Curve);
        let is_simple =
            all[all.len() / 2] > 0.6 && count(0.01) > 0.55 * all.len() as f64 && (is_curve || has_one_peak(along));
        match is_simple && has_one_peak(across) {
            true if count(0.8) > FLAT_SHARE * count(0.01) => Self::Flat,
            true => Self::Rounded,
            false => Self::Other,
        }
    }
}

impl Instance {
    /// Such as "dent", "pocket" or "blind hole". What was placed from the library goes by its type's name, as it was chosen.
    pub fn everyday_name(&self) -> &str {
        let (size, own) = (self.size(), &self.feature_type);
        let Some(scan) = self.scan.as_ref().filter(|_| !self.kind.is_cut() && !own.is_fillet() && size.z != 0.0) else {
            return own.name();
        };
        let is_long = own.follows() == Some(Follows::Curve) || size.xy().max() > ELONGATED * size.xy().min();
        let is_deep = self.diameter().is_some_and(|across| size.z.abs() > 0.3 * across);
        let [sunk, raised] = match scan.derived.profile.get_or_init(|| Profile::of(&self.as_scanned())) {
            _ if own.follows() == Some(Follows::Outline) => ["recess", "raised shape"],
            Profile::Other => return own.name(),
            _ if is_long => ["groove", "rib"],
            Profile::Flat if is_deep => ["blind hole", "boss"],
            Profile::Flat => ["pocket", "pad"],
            Profile::Rounded => ["dent", "bump"],
        };
        if size.z < 0.0 { sunk } else { raised }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Library;
    use crate::geometry::{Frame, Vec3};
    use crate::model::Attachment;

    #[test]
    fn only_a_single_hill_has_an_everyday_name() {
        let library = Library::built_in();
        let nowhere = Attachment::Base { anchor: Frame::facing(Vec3::zeros(), Vec3::z()), vertex: 0 };
        let profile = |name: &str| Profile::of(&Instance::new(library.find(name).unwrap().clone(), nowhere));
        assert_eq!(["bump", "round", "vee"].map(profile), [Profile::Rounded; 3]);
        assert_eq!(["plateau", "flat"].map(profile), [Profile::Flat; 2]);
        assert_ne!(profile("ridge"), Profile::Other);
        assert_eq!(["crater", "wave", "ribs", "chevron", "step"].map(profile), [Profile::Other; 5]);
    }
}
