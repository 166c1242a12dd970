//! The feature types on offer.

use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Definition, FeatureType};
use crate::Error;

macro_rules! built_in {
    ($($name:literal),*) => { [$(include_str!(concat!("../../feature_library/", $name, ".ron"))),*] };
}

/// The plainest come first: splitting starts each new part as one of the first three.
const BUILT_IN: [&str; 36] = built_in!(
    "reliefs/bump",
    "reliefs/plateau",
    "reliefs/ridge",
    "reliefs/crater",
    "reliefs/wedge",
    "reliefs/terrace",
    "reliefs/wave",
    "reliefs/chevron",
    "reliefs/cross",
    "reliefs/ribs",
    "holes/hole",
    "holes/slot",
    "curves/round",
    "curves/vee",
    "curves/flat",
    "curves/step",
    "curves/crease",
    "curves/fillet",
    "outlines/outline",
    "solids/boss",
    "solids/block",
    "solids/rib",
    "solids/standoff",
    "solids/pocket",
    "solids/window",
    "solids/open_slot",
    "solids/edge_step",
    "solids/screw_hole",
    "solids/nut_trap",
    "solids/extrusion",
    "solids/revolution",
    "solids/sweep",
    "solids/edge_fillet",
    "solids/edge_chamfer",
    "direct_edits/pull",
    "direct_edits/stretch"
);

const LONGEST_LINEAGE: usize = 16;

/// The types to place, and for recognition to choose from.
#[derive(Clone, Debug)]
pub struct Library {
    types: Vec<Arc<FeatureType>>,
    built_in: Vec<Arc<FeatureType>>,
    /// In the order in which they were read; of two with one name, the later counts.
    files: Vec<TypeFile>,
    /// For each file that gave no type, the cause.
    problems: Vec<(PathBuf, String)>,
}

#[derive(Clone, Debug)]
struct TypeFile {
    path: PathBuf,
    text: String,
    definition: Result<Definition, String>,
}

impl Library {
    /// The types that come with Relievo.
    pub fn built_in() -> Self {
        let read = |text| {
            Definition::from_ron(text).and_then(FeatureType::try_from).expect("a test checks the built-in types")
        };
        let types: Vec<_> = BUILT_IN.into_par_iter().map(read).map(Arc::new).collect();
        Self { built_in: types.clone(), types, files: Vec::new(), problems: Vec::new() }
    }

    /// Why some of the files that were loaded gave no type.
    pub fn problems(&self) -> impl Iterator<Item = Error> + '_ {
        self.problems.iter().map(|(path, cause)| Error::Read { path: path.clone(), cause: cause.clone() })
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

    /// The file that a type came from, unless it is built in.
    #[cfg(feature = "app")]
    pub(crate) fn file_of(&self, name: &str) -> Option<&PathBuf> {
        self.files.iter().rfind(|file| file.is_named(name)).map(|file| &file.path)
    }

    /// Whether saving a type of that name into `folder` would replace or hide another.
    pub(crate) fn would_replace(&self, name: &str, folder: &Path) -> bool {
        self.built_in.iter().any(|known| known.name().eq_ignore_ascii_case(name))
            || self.file_in(folder, name).is_some()
    }

    pub(crate) fn file_in(&self, folder: &Path, name: &str) -> Option<&PathBuf> {
        self.files.iter().rfind(|file| file.is_named(name) && file.path.parent() == Some(folder)).map(|file| &file.path)
    }

    /// Takes in the texts of files, each in place of any earlier one from its path, and derives every type afresh.
    pub(crate) fn add_files(&mut self, files: impl IntoIterator<Item = (PathBuf, Result<String, String>)>) {
        for (path, text) in files {
            self.files.retain(|file| file.path != path);
            let definition = text.clone().and_then(|text| Definition::from_ron(&text));
            self.files.push(TypeFile { path, text: text.unwrap_or_default(), definition });
        }
        let built: Vec<_> = self.files.iter().map(|file| self.build(file)).collect();
        (self.types, self.problems) = (self.built_in.clone(), Vec::new());
        for (file, built) in self.files.iter().zip(built) {
            match built.map(Arc::new) {
                Ok(new) => match self.types.iter_mut().find(|known| known.name().eq_ignore_ascii_case(new.name())) {
                    Some(known) => *known = new,
                    None => self.types.push(new),
                },
                Err(cause) => self.problems.push((file.path.clone(), cause)),
            }
        }
    }

    /// The library with another `text` in one file, or without that file, unless that breaks a type which is whole now.
    pub(crate) fn changed(&self, path: &Path, text: Option<String>) -> Result<Self, String> {
        let mut changed = self.clone();
        changed.files.retain(|file| file.path != path);
        changed.add_files(text.map(|text| (path.into(), Ok(text))));
        match changed.problems.iter().find(|(path, _)| self.problems.iter().all(|(known, _)| known != path)) {
            Some((path, cause)) => Err(format!("that would break {}, {cause}", path.display())),
            None => Ok(changed),
        }
    }

    /// `name`, or else that with the first number that makes it new.
    #[cfg(feature = "app")]
    pub(crate) fn free_name(&self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name} {number}"));
        [name.to_string()].into_iter().chain(numbered).find(|name| self.find(name).is_err()).unwrap_or_default()
    }

    fn build(&self, file: &TypeFile) -> Result<FeatureType, String> {
        let built = self.completed(file.definition.clone()?, &[]).and_then(FeatureType::try_from);
        built.map_err(|cause| with_line(&file.text, &cause))
    }

    /// A definition with all that it inherits, and with its parts' types. `within` names those that wait for it.
    pub(crate) fn completed(&self, mut definition: Definition, within: &[&str]) -> Result<Definition, String> {
        let name = definition.name.clone();
        let waiting = [within, &[name.as_str()]].concat();
        for part in definition.parts.iter_mut().filter(|part| part.definition.is_none()) {
            part.definition = Some(Box::new(self.whole(&part.of, &waiting)?));
        }
        match definition.derives.clone() {
            Some(parent) => definition.inheriting(&self.whole(&parent, &waiting)?),
            None => Ok(definition),
        }
    }

    /// The whole definition that the last of `waiting` means by `name`. By its own name, it means the built-in type.
    pub(crate) fn whole(&self, name: &str, waiting: &[&str]) -> Result<Definition, String> {
        let position = waiting.iter().position(|other| other.eq_ignore_ascii_case(name));
        let file = self.files.iter().rfind(|file| file.is_named(name)).filter(|_| position.is_none());
        let built_in = self.built_in.iter().find(|known| known.name().eq_ignore_ascii_case(name));
        match (file, built_in, position) {
            _ if waiting.len() > LONGEST_LINEAGE => Err(format!("`{name}` is more than {LONGEST_LINEAGE} types away")),
            (Some(file), ..) => {
                let own = self.completed(file.definition.clone()?, waiting)?;
                // A broken file is skipped here as it is in the list of types.
                match FeatureType::try_from(own.clone()) {
                    Ok(_) => Ok(own),
                    Err(_) => built_in
                        .map(|known| known.definition().clone())
                        .ok_or(format!("it uses `{name}`, and {} is broken", file.path.display())),
                }
            }
            (_, Some(known), _) if position.is_none_or(|k| k + 1 == waiting.len()) => Ok(known.definition().clone()),
            (.., Some(_)) => Err(format!("`{name}` is part of a cycle: {}, {name}", waiting.join(", "))),
            _ => Err(format!("there is no type `{name}` for it to use")),
        }
    }
}

impl TypeFile {
    fn is_named(&self, name: &str) -> bool {
        self.definition.as_ref().is_ok_and(|definition| definition.name.eq_ignore_ascii_case(name))
    }
}

/// A cause quotes what it is about, so the line is the one that has that, as a string or as a field.
pub(crate) fn with_line(text: &str, cause: &str) -> String {
    let quoted = cause.split('`').nth(1).unwrap_or("name");
    let forms = [format!("name: \"{quoted}\""), format!("\"{quoted}\""), format!("{quoted}:"), quoted.into()];
    let line = forms.iter().find_map(|form| text.lines().position(|line| line.contains(form)));
    format!("line {}: {cause}", line.unwrap_or(0) + 1)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::feature::{FormIndex, Site, Unit};
    use crate::geometry::{Vec2, Vec3};

    proptest! {
        #![proptest_config(crate::seeded_cases(12))]

        #[test]
        fn dimensions_are_real_and_rims_are_tangent(shares in prop::collection::vec(0.0..1.0, 8), scale in -6.0..6.0) {
            let size = Vec3::new(3.0, 1.7, 0.4) * 10.0_f64.powf(scale);
            for feature_type in Library::built_in().types().filter(|kind| kind.follows().is_none() && kind.has_relief()) {
                let mut values = feature_type.defaults();
                for ((value, parameter), fraction) in values.iter_mut().zip(feature_type.parameters()).zip(&shares) {
                    if let (Some((low, high)), true) = (parameter.range, parameter.unit != Unit::Length) {
                        *value = low + fraction * (high - low);
                    }
                }
                feature_type.set_size(&mut values, size);
                let form = feature_type.form(&values, None);
                let sites = |u: f64| (0..form.nets.len()).flat_map(move |net| (0..200).map(move |k| Site { net, uv: Vec2::new(u, k as f64 / 200.0) }));
                let points: Vec<Vec3> = (0..=120).flat_map(|k| sites(k as f64 / 120.0)).map(|site| form.point(site)).collect();
                let error = (crate::feature::Form::extent_of(&points).1 - size).component_div(&size).amax();
                prop_assert!(error < 0.005, "{} is off by {error}", feature_type.name());
                for site in sites(1.0) {
                    prop_assert!(form.point(site).z.abs() < 1e-12 * size.z && form.normal(site).z > 1.0 - 1e-9, "{}", feature_type.name());
                }
            }
        }
    }

    #[test]
    fn the_built_in_types_are_valid_and_are_written_as_they_are_read() {
        for feature_type in Library::built_in().types() {
            assert_eq!(feature_type.check_validity(), Ok(()), "{}", feature_type.name());
            let text = feature_type.definition().to_ron().unwrap();
            assert_eq!(Definition::from_ron(&text).as_ref(), Ok(feature_type.definition()));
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
            ("version: 1", "version: 3, novelty: true", "type format 3"),
            ("kind: Deformation", "kind: Area", "may not change Z"),
            ("rows: [1]", "rows: [9]", "no row 9"),
            ("\"width\"", "\"breadth\"", "`width`"),
            ("rings:", "rungs:", "line"),
            ("version: 1", "version: 0", "1 or more"),
            ("version: 1", "version: 1, family: Compound", "`family`"),
        ] {
            let error =
                Definition::from_ron(&BUILT_IN[0].replace(from, to)).and_then(FeatureType::try_from).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
