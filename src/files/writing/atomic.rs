//! Replacing a file whole or not at all.

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::{Error, Result};

const PREFIX: &str = ".relievo-";
const RANDOM_LETTERS: usize = 6;
const MOST_LINKS: usize = 40;
/// A draft is locked as soon as it is made, so one that is this old and not locked has lost its writer.
const ABANDONED: Duration = Duration::from_secs(5);

/// The file that writing to `path` writes, whether or not it exists yet. A link stays, and leads to the new file.
pub fn target_of(path: &Path) -> PathBuf {
    let followed = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.into()), followed).take(MOST_LINKS).last().unwrap_or_default()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a draft beside `path` and renames that, so that a failure leaves the old file whole.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace(&target_of(path), write).map_err(|error| Error::Write { path: path.into(), cause: error.to_string() })
}

fn replace(target: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let (folder, old) = (folder_of(target), target.symlink_metadata().ok());
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    } else if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is no ordinary file"));
    } else if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    remove_abandoned_drafts(folder);
    let mut drafts = tempfile::Builder::new();
    drafts.prefix(PREFIX).rand_bytes(RANDOM_LETTERS);
    let (mut file, name) = match nameless::create(folder) {
        Some(file) => (file, None),
        None => {
            let (file, name) = drafts.make_in(folder, |name| File::create_new(name))?.into_parts();
            (file, Some(name))
        }
    };
    // Some file systems have no locks, and then nothing is swept there.
    _ = file.try_lock();
    old.iter().try_for_each(|old| take_over(&file, old))?;
    let mut buffered = BufWriter::with_capacity(1 << 18, &mut file);
    write(&mut buffered)?;
    buffered.into_inner()?.sync_data()?;
    let name = match name {
        Some(name) => name,
        None => drafts.make_in(folder, |name| nameless::link(&file, name))?.into_temp_path(),
    };
    // A lock on the file itself would say that it is being shared.
    _ = file.unlock();
    name.persist(target).map_err(|failed| failed.error)
}

/// Gives the new file the rights of the `old`. Only some users may give a file away, or to any group.
fn take_over(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        _ = fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
    }
    file.set_permissions(old.permissions())
}

/// Those that a killed program has left.
fn remove_abandoned_drafts(folder: &Path) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name();
        let letters = name.to_str().and_then(|name| name.strip_prefix(PREFIX));
        let is_draft = letters
            .is_some_and(|own| own.len() == RANDOM_LETTERS && own.bytes().all(|byte| byte.is_ascii_alphanumeric()));
        let age = || entry.metadata().ok().filter(Metadata::is_file)?.modified().ok()?.elapsed().ok();
        if is_draft && age() > Some(ABANDONED) && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok()) {
            _ = std::fs::remove_file(entry.path());
        }
    }
}

/// A file that gets its name only once it is whole, so that nothing is left of it however the program ends.
#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    use super::{File, Path, io};

    const OPEN_FILES: &str = "/proc/self/fd";

    pub fn create(folder: &Path) -> Option<File> {
        Path::new(OPEN_FILES).is_dir().then_some(())?;
        open(folder, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from_raw_mode(0o666))
            .ok()
            .map(File::from)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(CWD, format!("{OPEN_FILES}/{}", file.as_raw_fd()), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
