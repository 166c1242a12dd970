//! Fetching the material files and pictures that a mesh names.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{picture_in, pictures};
use crate::files::surroundings::{Absence, Surroundings};
use crate::files::text;
use crate::geometry::{Attributes, FaceGroupKind, Mesh, SidecarFile};

pub const MOST_FILES: usize = 1000;
const LARGEST_LIBRARY: u64 = 16 << 20;
const MOST_PICTURE_BYTES: u64 = 2 << 30;

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let extension = name.trim_matches('"').rsplit_once('.').map(|(_, extension)| extension);
    extension.is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// Reads what `mesh` names and does not hold yet. A file that cannot be had is noted, and spoils nothing.
pub fn fetch(mesh: &mut Mesh, surroundings: &mut Surroundings<'_>) {
    let (mut wanted, mut seen, attributes) =
        (Vec::<(String, String)>::new(), FxHashSet::default(), &mut mesh.attributes);
    let lines = mesh.sections.iter().filter(|section| section.kind == FaceGroupKind::MaterialLibrary);
    let mut names = Vec::from_iter(lines.flat_map(|line| library_names(&line.name)));
    names.retain(|name| seen.insert(name.to_string()));
    for (number, name) in names.into_iter().enumerate() {
        let mut home = String::new();
        if !attributes.libraries.iter().any(|known| known.name == name) {
            let is_allowed = number < MOST_FILES && has_extension(name, &["mtl"]);
            match if is_allowed { surroundings.read("", name, LARGEST_LIBRARY) } else { Err(Absence::NotFound) } {
                Ok(found) => {
                    let bytes = Arc::new(text::decode(&found.bytes).into_owned().into_bytes());
                    attributes.libraries.push(SidecarFile { name: name.into(), bytes });
                    home = found.folder;
                }
                Err(absence) => note(attributes, name, absence),
            }
        }
        let library = attributes.libraries.iter().find(|known| known.name == name);
        let source = String::from_utf8_lossy(library.map_or(&[][..], |library| &library.bytes));
        let pictures = text::lines(&source).filter_map(|(_, line)| Some(line[picture_in(line)?].to_string()));
        let new =
            pictures.filter(|picture| seen.insert(picture.clone())).take((MOST_FILES + 1).saturating_sub(wanted.len()));
        wanted.extend(new.map(|picture| (picture, home.clone())));
    }
    for (name, home) in wanted {
        if let Some(bytes) = picture(attributes, surroundings, &home, &name) {
            attributes.images.push(SidecarFile { name, bytes: Arc::new(bytes) });
        }
    }
}

/// The bytes of a picture that a file in the folder `home` names. If it is none, or cannot be had, that is noted.
pub fn picture(
    attributes: &mut Attributes,
    surroundings: &mut Surroundings<'_>,
    home: &str,
    name: &str,
) -> Option<Vec<u8>> {
    let held: usize = attributes.images.iter().map(|image| image.bytes.len()).sum();
    let is_allowed = attributes.images.len() < MOST_FILES && has_extension(name, &pictures::EXTENSIONS);
    let room = MOST_PICTURE_BYTES.saturating_sub(held as u64);
    match if is_allowed { surroundings.read(home, name, room) } else { Err(Absence::NotFound) } {
        Ok(found) if pictures::kind_of(&found.bytes).is_some() => return Some(found.bytes),
        Ok(_) => attributes.pass_over(format!("{}, which is no picture", text::quoted(name))),
        Err(absence) => note(attributes, name, absence),
    }
    None
}

fn note(attributes: &mut Attributes, name: &str, absence: Absence) {
    let names = if absence == Absence::Outside { &mut attributes.withheld } else { &mut attributes.missing };
    names.extend(Some(text::on_one_line(name)).filter(|name| names.len() < 20 && !names.contains(name)));
}

/// A line may name several files, or one with spaces.
pub fn library_names(line: &str) -> Vec<&str> {
    let words: Vec<&str> = line.split_whitespace().take(MOST_FILES).collect();
    if words.iter().all(|word| has_extension(word, &["mtl"])) { words } else { vec![line] }
}
