//! Where the files that a mesh names may come from.
//!
//! A mesh from a stranger can name any file, and what is read goes into a model that may be shared. So only the mesh's own
//! folder or archive is searched, and the folders that the user has allowed.

use std::fs::DirEntry;
use std::path::{Component, Path, PathBuf};

use super::archive::Archive;

const DEEPEST: usize = 64;
const MOST_REFUSED: usize = 20;

pub enum Surroundings<'a> {
    Disk(Folders),
    /// With the mesh's folder in it.
    Archive(Archive<'a>, String),
}

#[derive(Default)]
pub struct Folders {
    /// That of the mesh, and that of the link by which it was opened.
    homes: Vec<PathBuf>,
    allowed: Vec<PathBuf>,
    /// Those that the mesh has asked for in vain.
    refused: Vec<PathBuf>,
}

pub struct Neighbour {
    pub bytes: Vec<u8>,
    /// Its folder, from the mesh's.
    pub folder: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Absence {
    NotFound,
    Outside,
}

pub fn last_part(name: &str) -> &str {
    name.trim_matches('"').rsplit(['/', '\\']).next().unwrap_or_default()
}

fn joined(folder: &str, name: &str) -> String {
    if folder.is_empty() || name.starts_with('/') { name.into() } else { format!("{folder}/{name}") }
}

/// Without `.` and `..`, by its text alone.
fn normalised(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut so_far, part| {
        match part {
            Component::ParentDir => _ = so_far.pop(),
            Component::CurDir => {}
            part => so_far.push(part),
        }
        so_far
    })
}

impl Surroundings<'_> {
    pub fn on_disk(mesh: &Path, allowed: &[PathBuf]) -> Self {
        let by_name = std::path::absolute(mesh).and_then(|whole| whole.with_file_name("").canonicalize());
        let by_target = mesh.canonicalize().map(|whole| whole.with_file_name(""));
        let mut homes = Vec::from_iter([by_target, by_name].into_iter().flatten());
        homes.dedup();
        let spellings =
            |folder: &PathBuf| [folder.canonicalize(), std::path::absolute(folder).map(|own| normalised(&own))];
        let allowed = allowed.iter().flat_map(spellings).flatten().chain(homes.clone()).collect();
        Self::Disk(Folders { homes, allowed, refused: Vec::new() })
    }

    /// The folders that the user would have to allow for all that was asked for so far.
    pub fn refused(&self) -> Vec<PathBuf> {
        if let Self::Disk(folders) = self { folders.refused.clone() } else { Vec::new() }
    }

    /// The file that one in the folder `from` calls `name`. Paths are often from another machine, and in another case.
    pub fn read(&mut self, from: &str, name: &str, largest: u64) -> Result<Neighbour, Absence> {
        let name = name.trim_matches('"').replace('\\', "/");
        let names = [name.clone(), last_part(&name).into(), format!("textures/{}", last_part(&name))];
        let mut outside = None;
        for way in [from, ""].into_iter().flat_map(|folder| names.iter().map(move |name| joined(folder, name))) {
            let bytes = match self {
                Self::Disk(folders) => folders.locate(&way, &mut outside).and_then(|path| read_at_most(&path, largest)),
                Self::Archive(archive, home) => {
                    let inner = normalised(Path::new(&joined(home, &way))).to_string_lossy().into_owned();
                    archive.size_of(&inner).filter(|size| *size <= largest).and_then(|_| archive.unpack(&inner).ok())
                }
            };
            if let Some(bytes) = bytes {
                return Ok(Neighbour { bytes, folder: way.rsplit_once('/').unwrap_or_default().0.into() });
            }
        }
        let (Some(path), Self::Disk(Folders { refused, .. })) = (outside, self) else { return Err(Absence::NotFound) };
        refused.extend(
            path.parent().map(PathBuf::from).filter(|own| refused.len() < MOST_REFUSED && !refused.contains(own)),
        );
        Err(Absence::Outside)
    }
}

impl Folders {
    /// The first path that it may not follow goes into `outside`.
    fn locate(&self, way: &str, outside: &mut Option<PathBuf>) -> Option<PathBuf> {
        let mut permitted = |path: PathBuf| match self.allowed.iter().find(|folder| path.starts_with(folder)) {
            Some(folder) => Some((folder, path)),
            None => {
                outside.get_or_insert(path);
                None
            }
        };
        self.homes.iter().find_map(|home| {
            // Even asking for a path can reach another computer, so its text is judged before the disk is touched.
            let (folder, named) = permitted(normalised(&home.join(way)))?;
            let found = named.strip_prefix(folder).ok()?.iter().take(DEEPEST).try_fold(folder.clone(), in_any_case)?;
            Some(permitted(found.canonicalize().ok()?)?.1).filter(|path| path.is_file())
        })
    }
}

fn in_any_case(folder: PathBuf, name: &std::ffi::OsStr) -> Option<PathBuf> {
    let wanted = name.to_string_lossy().to_lowercase();
    let is_it = |entry: &DirEntry| entry.file_name().to_string_lossy().to_lowercase() == wanted;
    Some(folder.join(name))
        .filter(|path| path.exists())
        .or_else(|| Some(folder.read_dir().ok()?.flatten().find(is_it)?.path()))
}

pub fn read_at_most(path: &Path, largest: u64) -> Option<Vec<u8>> {
    path.metadata().ok().filter(|own| own.is_file() && own.len() <= largest).and_then(|_| std::fs::read(path).ok())
}
