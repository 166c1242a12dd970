//! Fetching the material files and pictures that a mesh names.

use std::fs::DirEntry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::picture_in;
use crate::files::text;
use crate::geometry::{FaceGroupKind, Mesh, SidecarFile};

const MOST_FILES: usize = 1000;
const LARGEST_LIBRARY: u64 = 16 << 20;
const MOST_PICTURE_BYTES: u64 = 2 << 30;
/// A mesh from a stranger must not get other files than these copied into an export.
pub const PICTURES: [&str; 13] =
    ["png", "jpg", "jpeg", "tga", "bmp", "tif", "tiff", "exr", "hdr", "gif", "webp", "dds", "psd"];

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let extension = name.trim_matches('"').rsplit_once('.').map(|(_, extension)| extension);
    extension.is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

pub fn last_part(name: &str) -> &str {
    name.trim_matches('"').rsplit(['/', '\\']).next().unwrap_or_default()
}

/// Paths are often from another machine, and in another case.
fn located(folder: &Path, name: &str) -> Option<PathBuf> {
    let name = name.trim_matches('"').replace('\\', "/");
    let within = |folder: PathBuf, part: &str| {
        let is_it = |entry: &DirEntry| entry.file_name().to_string_lossy().to_lowercase() == part.to_lowercase();
        Some(folder.join(part))
            .filter(|path| path.exists())
            .or_else(|| Some(folder.read_dir().ok()?.flatten().find(is_it)?.path()))
    };
    let ways = [name.clone(), last_part(&name).into(), format!("textures/{}", last_part(&name))];
    let others = ways.iter().filter_map(|way| {
        way.split('/').take(64).try_fold(if way.starts_with('/') { Path::new("/") } else { folder }.into(), within)
    });
    [folder.join(&name)].into_iter().chain(others).find(|path| path.is_file())
}

pub fn fetched(path: &Path, largest: u64) -> Option<Vec<u8>> {
    path.metadata().ok().filter(|metadata| metadata.len() <= largest).and_then(|_| std::fs::read(path).ok())
}

/// Reads what `mesh` names and does not hold yet. A file that cannot be had is noted, and spoils nothing.
pub fn fetch(mesh: &mut Mesh, folder: &Path) {
    let (mut wanted, mut seen) = (Vec::<(String, PathBuf)>::new(), FxHashSet::default());
    let lines = mesh.sections.iter().filter(|section| section.kind == FaceGroupKind::MaterialLibrary);
    let names = lines.flat_map(|line| library_names(&line.name)).filter(|name| seen.insert(name.to_string()));
    for (number, name) in names.map(String::from).collect::<Vec<_>>().into_iter().enumerate() {
        let path = (number < MOST_FILES && has_extension(&name, &["mtl"])).then(|| located(folder, &name)).flatten();
        if !mesh.attributes.libraries.iter().any(|known| known.name == name) {
            let Some(bytes) = path.as_ref().and_then(|path| fetched(path, LARGEST_LIBRARY)) else {
                note_missing(mesh, &name);
                continue;
            };
            let bytes = Arc::new(text::decode(&bytes).into_owned().into_bytes());
            mesh.attributes.libraries.push(SidecarFile { name: name.clone(), bytes });
        }
        let library = mesh.attributes.libraries.iter().find(|known| known.name == name);
        let source = String::from_utf8_lossy(library.map_or(&[][..], |library| &library.bytes));
        let home = path.as_deref().and_then(Path::parent).unwrap_or(folder);
        let pictures = text::lines(&source).filter_map(|(_, line)| Some(line[picture_in(line)?].to_string()));
        let new =
            pictures.filter(|picture| seen.insert(picture.clone())).take((MOST_FILES + 1).saturating_sub(wanted.len()));
        wanted.extend(new.map(|picture| (picture, home.into())));
    }
    wanted.drain(MOST_FILES.min(wanted.len())..).for_each(|(name, _)| note_missing(mesh, &name));
    let mut room = MOST_PICTURE_BYTES;
    for (name, home) in wanted {
        let path = located(&home, &name).or_else(|| located(folder, &name)).filter(|_| has_extension(&name, &PICTURES));
        if mesh.image(&name).is_some() {
            continue;
        }
        match path.and_then(|path| fetched(&path, room)) {
            Some(bytes) => {
                room -= bytes.len() as u64;
                mesh.attributes.images.push(SidecarFile { name, bytes: Arc::new(bytes) });
            }
            None => note_missing(mesh, &name),
        }
    }
}

fn note_missing(mesh: &mut Mesh, name: &str) {
    let (name, missing) = (text::on_one_line(name), &mut mesh.attributes.missing);
    missing.extend(Some(name).filter(|name| missing.len() < 20 && !missing.contains(name)));
}

/// A line may name several files, or one with spaces.
pub fn library_names(line: &str) -> Vec<&str> {
    let words: Vec<&str> = line.split_whitespace().take(MOST_FILES).collect();
    if words.iter().all(|word| has_extension(word, &["mtl"])) { words } else { vec![line] }
}
