//! The feature types on offer.

use std::sync::Arc;

use super::FeatureType;

macro_rules! built_in {
    ($($name:literal),*) => { [$(include_str!(concat!("../../feature_library/", $name, ".ron"))),*] };
}

const BUILT_IN: [&str; 10] =
    built_in!("bump", "plateau", "ridge", "crater", "wedge", "terrace", "wave", "chevron", "cross", "ribs");

/// The types that recognition chooses from.
#[derive(Clone, Debug)]
pub struct Library {
    types: Vec<Arc<FeatureType>>,
}

impl Library {
    /// The types that come with Relievo.
    pub fn built_in() -> Self {
        let read = |text| Arc::new(FeatureType::from_ron(text).expect("the built-in types are checked by a test"));
        Self { types: BUILT_IN.map(read).into() }
    }

    /// All types, the built-in ones first.
    pub fn types(&self) -> impl Iterator<Item = &FeatureType> {
        self.types.iter().map(Arc::as_ref)
    }

    pub(crate) fn shared_types(&self) -> &[Arc<FeatureType>] {
        &self.types
    }

    /// The type of that name, whatever its case.
    pub(crate) fn find(&self, name: &str) -> crate::Result<&Arc<FeatureType>> {
        self.types.iter().find(|known| known.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<&str> = self.types().map(FeatureType::name).collect();
            crate::Error::Invalid(format!("there is no feature type `{name}`; the types are {}", names.join(", ")))
        })
    }

    /// Adds a type, in place of any with its name.
    pub(crate) fn insert(&mut self, feature_type: FeatureType) {
        match self.types.iter_mut().find(|known| known.name().eq_ignore_ascii_case(feature_type.name())) {
            Some(known) => *known = Arc::new(feature_type),
            None => self.types.push(Arc::new(feature_type)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::{FormIndex, Site, Unit};
    use super::*;
    use crate::geometry::{Vec2, Vec3};

    proptest! {
        #![proptest_config(crate::seeded_cases(12))]

        #[test]
        fn dimensions_are_real_and_rims_are_tangent(shares in prop::collection::vec(0.0..1.0, 8), scale in -6.0..6.0) {
            let size = Vec3::new(3.0, 1.7, 0.4) * 10.0_f64.powf(scale);
            for feature_type in Library::built_in().types() {
                let mut values = feature_type.defaults();
                for ((value, parameter), share) in values.iter_mut().zip(feature_type.parameters()).zip(&shares) {
                    if let (Some((low, high)), true) = (parameter.range, parameter.unit != Unit::Length) {
                        *value = low + share * (high - low);
                    }
                }
                feature_type.set_size(&mut values, size);
                let form = feature_type.form(&values, None);
                let sites = |u: f64| (0..form.nets.len()).flat_map(move |net| (0..200).map(move |k| Site { net, uv: Vec2::new(u, k as f64 / 200.0) }));
                let points: Vec<Vec3> = (0..=120).flat_map(|k| sites(k as f64 / 120.0)).map(|site| form.point(site)).collect();
                let error = (super::super::Form::extent_of(&points).1 - size).component_div(&size).amax();
                prop_assert!(error < 0.005, "{} is off by {error}", feature_type.name());
                for site in sites(1.0) {
                    prop_assert!(form.point(site).z.abs() < 1e-12 * size.z && form.normal(site).z > 1.0 - 1e-9, "{}", feature_type.name());
                }
            }
        }
    }

    #[test]
    fn the_default_bump_is_a_raised_cosine() {
        let bump = Library::built_in().find("Bump").unwrap().clone();
        let mut values = bump.defaults();
        bump.set_size(&mut values, Vec3::new(8.0, 4.0, -2.0));
        let form = bump.form(&values, None);
        let index = FormIndex::new(&form);
        for place in (0..60).map(|k| Vec2::new((k as f64).cos() * 2.0, (k as f64).sin()) * (k as f64 / 25.0)) {
            let r = Vec2::new(place.x / 4.0, place.y / 2.0).norm().min(1.0);
            assert!((index.height(place) + 1.0 + (std::f64::consts::PI * r).cos()).abs() < 0.008);
        }
    }

    #[test]
    fn faulty_types_are_refused_with_the_cause() {
        for (from, to, cause) in [
            ("version: 1", "version: 2, novelty: true", "type format 2"),
            ("kind: Deformation", "kind: Area", "may not change Z"),
            ("rows: [1]", "rows: [9]", "no row 9"),
            ("\"width\"", "\"breadth\"", "`width`"),
            ("rings:", "rungs:", "line"),
        ] {
            let error = FeatureType::from_ron(&BUILT_IN[0].replace(from, to)).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
