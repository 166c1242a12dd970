//! Feature types on disk.

use crate::files::writing::replacing::Kind;
use std::path::{Path, PathBuf};

use crate::feature::{Definition, FeatureType, Library, with_line};
use crate::files::{text, write_atomically};
use crate::progress::Progress;
use crate::{Error, Result};

/// No type comes near this many bytes.
const LARGEST: u64 = 16 << 20;

impl Library {
    /// Where this system keeps the user's own types. It may not exist yet.
    pub fn user_folder() -> Option<PathBuf> {
        Some(super::folders::data()?.join("types"))
    }

    /// Adds the type in a RON file, or those in all `.ron` files of a folder. A type replaces any of its name.
    /// A broken file does not stop the others, and is listed in [`problems`](Self::problems).
    ///
    /// # Errors
    /// If there is nothing at `path`, or it cannot be listed.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let list = || -> std::io::Result<Vec<PathBuf>> {
            if !path.metadata()?.is_dir() {
                return Ok(vec![path.into()]);
            }
            let mut files = path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
            files.retain(|file| file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")));
            files.sort();
            Ok(files)
        };
        let files = list().map_err(|error| Error::Read { path: path.into(), cause: error.to_string() })?;
        self.add_files(files.into_iter().map(|file| (file.clone(), read_text(&file))));
        Ok(())
    }

    /// Reads one type, which may derive from those here, and checks it as [`save`](Self::save) would.
    ///
    /// # Errors
    /// With the file, the line and the cause.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<FeatureType> {
        let checked = |text: String| {
            let built = self.completed(Definition::from_ron(&text)?, &[]).and_then(FeatureType::try_from);
            built.and_then(|built| built.check_validity().map(|()| built)).map_err(|cause| with_line(&text, &cause))
        };
        read_text(path.as_ref()).and_then(checked).map_err(|cause| Error::Read { path: path.as_ref().into(), cause })
    }

    /// Writes a type into `folder` and adds it, in place of any with its name. Returns its file, which holds only
    /// what differs from the type that it derives from. A file that it replaces is kept beside it, ending in `.bak`.
    ///
    /// # Errors
    /// If the type is not valid at its defaults and at the ends of its ranges, if it would break a type that uses it,
    /// or if the file cannot be written.
    pub fn save(&mut self, feature_type: &FeatureType, folder: impl AsRef<Path>) -> Result<PathBuf> {
        let (name, folder) = (feature_type.name(), folder.as_ref());
        let refused = |cause: String| Error::Invalid(format!("the type {name} cannot be saved: {cause}"));
        feature_type.check_validity().map_err(refused)?;
        let unwritable = |error: std::io::Error| Error::Write { path: folder.into(), cause: error.to_string() };
        std::fs::create_dir_all(folder).map_err(unwritable)?;
        // Another program may have saved there since.
        self.load(folder)?;
        let mut brief = feature_type.definition().clone();
        if let Some(parent) = &brief.derives {
            brief = brief.differences_from(&self.whole(parent, &[name]).map_err(refused)?).map_err(refused)?;
        }
        for part in &mut brief.parts {
            part.definition.take_if(|own| self.whole(&part.of, &[name]).is_ok_and(|known| known == **own));
        }
        let earlier = self.file_in(folder, name).cloned();
        let path = earlier.unwrap_or_else(|| free_path(folder, name));
        let changed = self.changed(&path, brief.to_ron().ok()).map_err(refused)?;
        if path.exists() {
            std::fs::copy(&path, path.with_added_extension("bak")).map_err(unwritable)?;
        }
        write_definition(&brief, &path)?;
        *self = changed;
        Ok(path)
    }

    /// Takes one of the user's types out of the library. Returns the file in which it is kept aside.
    #[cfg(feature = "app")]
    pub(crate) fn remove(&mut self, name: &str) -> Result<PathBuf> {
        let refused = |cause: String| Error::Invalid(format!("the type {name} cannot be removed: {cause}"));
        let path = self.file_of(name).ok_or_else(|| refused("it is built in".into()))?.clone();
        let (changed, aside) = (self.changed(&path, None).map_err(refused)?, path.with_added_extension("bak"));
        std::fs::rename(&path, &aside).map_err(|error| Error::Write { path, cause: error.to_string() })?;
        *self = changed;
        Ok(aside)
    }
}

impl FeatureType {
    /// Writes it as a RON file that needs no other type.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<()> {
        Kind::Type.check_place(path.as_ref())?;
        write_definition(&Definition { derives: None, ..self.definition().clone() }, path.as_ref())
    }
}

pub(super) fn write_definition(definition: &Definition, path: &Path) -> Result<()> {
    let text = definition.to_ron().map_err(|error| Error::Write { path: path.into(), cause: error.to_string() })?;
    write_atomically(path, |out| out.write_all(text.as_bytes()))
}

fn read_text(path: &Path) -> crate::files::Parsed<String> {
    crate::files::parse_file(path, LARGEST, &Progress::default(), |source| {
        Ok(text::decode(&source.bytes()?).into_owned())
    })
}

/// A file in `folder` itself, whatever the name holds. The prefix keeps it from being one that a system reserves.
fn free_path(folder: &Path, name: &str) -> PathBuf {
    let stem: String = name
        .to_lowercase()
        .chars()
        .map(|letter| if letter.is_alphanumeric() { letter } else { '-' })
        .take(40)
        .collect();
    let numbered = (2..).map(|number| folder.join(format!("type-{stem}-{number}.ron")));
    [folder.join(format!("type-{stem}.ron"))]
        .into_iter()
        .chain(numbered)
        .find(|path| path.symlink_metadata().is_err())
        .unwrap_or_default()
}
