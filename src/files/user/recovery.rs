//! Copies of unsaved work, which outlive the program only if it is killed. `docs/internals/stored-formats.md` gives their layout.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::model_file;
use crate::feature::Definition;
use crate::files::write_atomically;
use crate::geometry::Mesh;
use crate::model::Content;
use crate::{Error, Result};

const LOCK: &str = "lock";
/// How the names begin for a model, and for the draft of a type.
const MODEL: &str = "unsaved-";
const DRAFT: &str = "draft-";

/// A model file or a type's, and beside it a file that names the model's source and is locked for as long as its owner runs.
#[derive(Debug)]
pub struct Backup {
    lock: File,
    pub file: PathBuf,
}

impl Backup {
    /// Where this system keeps them.
    pub fn usual_folder() -> Option<PathBuf> {
        Some(super::folders::state()?.join("recovery"))
    }

    pub fn create(folder: &Path) -> Result<Self> {
        Self::named(folder, MODEL)
    }

    pub fn create_for_draft(folder: &Path) -> Result<Self> {
        Self::named(folder, DRAFT)
    }

    fn beside(lock: File, path: &Path) -> Self {
        let is_draft = path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(DRAFT));
        Self { lock, file: path.with_extension(if is_draft { "ron" } else { "relievo" }) }
    }

    pub fn is_draft(&self) -> bool {
        self.file.extension().is_some_and(|own| own == "ron")
    }

    pub fn write_draft(&self, draft: &Definition) -> Result<()> {
        super::types::write_definition(draft, &self.file)
    }

    /// A draft need not be a valid type, so it is not built.
    pub fn read_draft(file: &Path) -> Result<Definition> {
        crate::files::read_with(file, |bytes| Definition::from_ron(&crate::files::text::decode(bytes)))
    }

    fn named(folder: &Path, prefix: &str) -> Result<Self> {
        let attempt = || -> io::Result<Self> {
            std::fs::create_dir_all(folder)?;
            let file = tempfile::Builder::new().prefix(prefix).suffix(&format!(".{LOCK}")).tempfile_in(folder)?;
            file.as_file().lock()?;
            let (lock, path) = file.keep()?;
            Ok(Self::beside(lock, &path))
        };
        attempt().map_err(|error| Error::Write { path: folder.into(), cause: error.to_string() })
    }

    /// Those in `folder` whose owners are gone, the oldest first. They are now this program's.
    pub fn abandoned(folder: &Path) -> Vec<Self> {
        let claim = |path: PathBuf| {
            let lock =
                File::options().read(true).write(true).open(&path).ok().filter(|lock| lock.try_lock().is_ok())?;
            Some(Self::beside(lock, &path))
        };
        let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let claimed =
            paths.filter(|path| path.extension().is_some_and(|extension| extension == LOCK)).filter_map(claim);
        let (mut found, empty): (Vec<Self>, Vec<Self>) = claimed.partition(|backup| backup.file.exists());
        empty.into_iter().for_each(Self::remove);
        found.sort_by_key(Self::written);
        found
    }

    /// `source` is the file that the work began from, if any.
    pub fn write(&self, scan: &Mesh, content: &Content, source: Option<&Path>) -> Result<()> {
        write_atomically(&self.file, |out| model_file::write(scan, content, out))?;
        let source = source.map(|path| std::path::absolute(path).unwrap_or(path.into())).unwrap_or_default();
        let mut lock = &self.lock;
        let named = lock
            .set_len(0)
            .and_then(|()| lock.rewind())
            .and_then(|()| lock.write_all(source.to_string_lossy().as_bytes()));
        named.map_err(|error| Error::Write { path: self.file.with_extension(LOCK), cause: error.to_string() })
    }

    pub fn source(&self) -> Option<PathBuf> {
        let (mut lock, mut text) = (&self.lock, String::new());
        lock.rewind()
            .and_then(|()| lock.read_to_string(&mut text))
            .ok()
            .filter(|length| *length > 0)
            .map(|_| text.into())
    }

    pub fn written(&self) -> Option<SystemTime> {
        self.file.metadata().and_then(|metadata| metadata.modified()).ok()
    }

    /// If this fails, the worst that follows is one more offer to recover it.
    pub fn remove(self) {
        let _ = std::fs::remove_file(&self.file);
        drop(self.lock);
        let _ = std::fs::remove_file(self.file.with_extension(LOCK));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;

    #[test]
    fn a_backup_is_offered_only_once_its_owner_is_gone() {
        let (folder, model) = (tempfile::tempdir().unwrap(), Model::new(Mesh::sample()));
        let (source, backup) = (folder.path().join("Flasche grün.stl"), Backup::create(folder.path()).unwrap());
        backup
            .write(model.scan(), model.content(), Some(&folder.path().join("a much longer name than that.stl")))
            .unwrap();
        backup.write(model.scan(), model.content(), Some(&source)).unwrap();
        assert!(Backup::abandoned(folder.path()).is_empty());

        drop((backup, Backup::create(folder.path())));
        let [found] = <[Backup; 1]>::try_from(Backup::abandoned(folder.path())).unwrap();
        assert!(found.source() == Some(source) && Model::open(&found.file).unwrap().scan() == model.scan());
        found.remove();
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
