//! Fetching the material files and pictures that a mesh names, and putting them beside an export.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::materials::picture_in;
use super::{text, write_atomically};
use crate::Result;
use crate::geometry::{Companion, Mesh, SectionKind};

/// Of a mesh's companions: how many there are at most, the bytes of a material file, and those of all pictures.
const MOST: (usize, u64, u64) = (1000, 16 << 20, 2 << 30);
/// A mesh from a stranger must not get other files than these copied into an export.
const PICTURES: [&str; 13] =
    ["png", "jpg", "jpeg", "tga", "bmp", "tif", "tiff", "exr", "hdr", "gif", "webp", "dds", "psd"];

/// For each companion that goes into a folder under another name than its own, that name.
pub type Renamings = FxHashMap<String, String>;

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let extension = name.trim_matches('"').rsplit_once('.').map(|(_, extension)| extension);
    extension.is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

fn last_part(name: &str) -> &str {
    name.trim_matches('"').rsplit(['/', '\\']).next().unwrap_or_default()
}

/// Paths are often from another machine, and in another case.
fn located(folder: &Path, name: &str) -> Option<PathBuf> {
    let as_given = folder.join(name.trim_matches('"').replace('\\', "/"));
    let within = |folder: &Path| {
        let mut entries = folder.read_dir().ok()?.flatten();
        Some(entries.find(|entry| entry.file_name().eq_ignore_ascii_case(last_part(name)))?.path())
    };
    let others = [as_given.parent().unwrap_or(folder).into(), folder.to_path_buf(), folder.join("textures")];
    [as_given]
        .into_iter()
        .chain(others.iter().filter_map(|folder: &PathBuf| within(folder)))
        .find(|path| path.is_file())
}

fn fetched(path: &Path, largest: u64) -> Option<Vec<u8>> {
    path.metadata().ok().filter(|metadata| metadata.len() <= largest).and_then(|_| std::fs::read(path).ok())
}

/// Reads what `mesh` names and does not hold yet. A file that cannot be had is noted, and spoils nothing.
pub fn fetch(mesh: &mut Mesh, folder: &Path) {
    let mut wanted: Vec<(String, PathBuf)> = Vec::new();
    let sections = mesh.sections.iter().filter(|section| section.kind == SectionKind::MaterialLibrary).take(MOST.0);
    for line in sections.map(|section| section.name.clone()).collect::<Vec<_>>() {
        for name in library_names(&line) {
            let path = located(folder, name).filter(|_| has_extension(name, &["mtl"]));
            if !mesh.extras.libraries.iter().any(|known| known.name == name) {
                let Some(bytes) = path.as_ref().and_then(|path| fetched(path, MOST.1)) else {
                    note_missing(mesh, name);
                    continue;
                };
                let bytes = Arc::new(text::decode(&bytes).into_owned().into_bytes());
                mesh.extras.libraries.push(Companion { name: name.into(), bytes });
            }
            let (library, home) =
                (mesh.extras.libraries.iter().find(|known| known.name == name), path.as_deref().and_then(Path::parent));
            let source = String::from_utf8_lossy(library.map_or(&[][..], |library| &library.bytes));
            let pictures = text::lines(&source).filter_map(|(_, line)| Some(line[picture_in(line)?].to_string()));
            wanted.extend(pictures.take(MOST.0).map(|picture| (picture, home.unwrap_or(folder).into())));
        }
    }
    let mut room = MOST.2;
    for (name, home) in wanted.into_iter().take(MOST.0) {
        let path = located(&home, &name).or_else(|| located(folder, &name)).filter(|_| has_extension(&name, &PICTURES));
        if mesh.image(&name).is_some() {
            continue;
        }
        match path.and_then(|path| fetched(&path, room)) {
            Some(bytes) => {
                room -= bytes.len() as u64;
                mesh.extras.images.push(Companion { name, bytes: Arc::new(bytes) });
            }
            None => note_missing(mesh, &name),
        }
    }
}

fn note_missing(mesh: &mut Mesh, name: &str) {
    let (name, missing) = (text::on_one_line(name), &mut mesh.extras.missing);
    missing.extend(Some(name).filter(|name| missing.len() < 20 && !missing.contains(name)));
}

/// A line may name several files, or one with spaces.
pub fn library_names(line: &str) -> Vec<&str> {
    let words: Vec<&str> = line.split_whitespace().take(MOST.0).collect();
    if words.iter().all(|word| has_extension(word, &["mtl"])) { words } else { vec![line] }
}

/// Writes the pictures into `folder`, and the material files too if `with_libraries`. No other file is replaced.
pub fn put_beside(mesh: &Mesh, folder: &Path, with_libraries: bool) -> Result<Renamings> {
    let mut renamings = Renamings::default();
    for image in &mesh.extras.images {
        renamings.insert(image.name.clone(), put(folder, &image.name, &PICTURES, &image.bytes)?);
    }
    for library in mesh.extras.libraries.iter().filter(|_| with_libraries) {
        let renamed =
            |line: &str| match picture_in(line).and_then(|own| Some((renamings.get(&line[own.clone()])?, own))) {
                Some((name, own)) => [&line[..own.start], name, &line[own.end..]].concat(),
                None => line.into(),
            };
        let source: String =
            String::from_utf8_lossy(&library.bytes).split_inclusive(['\n', '\r']).map(renamed).collect();
        let name = put(folder, &library.name, &["mtl"], source.as_bytes())?;
        renamings.insert(library.name.clone(), name);
    }
    Ok(renamings)
}

/// Returns the name under which `folder` has these bytes now. Whatever `name` says, that is one of its own files.
fn put(folder: &Path, name: &str, extensions: &[&str], bytes: &[u8]) -> Result<String> {
    let is_there = |name: &str| fetched(&folder.join(name), bytes.len() as u64).is_some_and(|present| present == bytes);
    let is_below = Path::new(name).components().all(|part| matches!(part, std::path::Component::Normal(_)));
    if is_below && !name.contains('\\') && folder.join(name).is_file() && is_there(name) {
        return Ok(name.into());
    }
    // Many programs take no spaces here.
    let plain = last_part(name).replace(|c: char| !c.is_alphanumeric() && !"-_.".contains(c), "_");
    let (stem, extension) =
        plain.rsplit_once('.').filter(|_| has_extension(&plain, extensions)).unwrap_or((&plain, extensions[0]));
    let stem: String = stem.trim_start_matches(['.', '-']).chars().take(60).collect();
    let numbered = (1..).map(|number| {
        if number == 1 && !stem.is_empty() {
            format!("{stem}.{extension}")
        } else {
            format!("{stem}_{number}.{extension}")
        }
    });
    let is_usable =
        |name: &String| folder.join(name).symlink_metadata().is_err() || folder.join(name).is_file() && is_there(name);
    let name = numbered.into_iter().find(is_usable).unwrap_or_default();
    if !is_there(&name) {
        write_atomically(&folder.join(&name), |out| out.write_all(bytes))?;
    }
    Ok(name)
}
