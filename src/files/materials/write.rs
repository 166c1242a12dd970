//! Putting a mesh's material files and pictures beside its export.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::read::has_extension;
use super::{picture_in, pictures};
use crate::Result;
use crate::files::surroundings::{last_part, read_at_most};
use crate::files::write_atomically;
use crate::geometry::Mesh;

/// For each companion that goes into a folder under another name than its own, that name.
pub type Renamings = FxHashMap<String, String>;

/// The files that an export has added beside its mesh. They go again unless they are kept, which is once that is written.
#[derive(Default)]
pub struct Added(Vec<PathBuf>);

impl Added {
    pub fn keep(mut self) {
        self.0.clear();
    }
}

impl Drop for Added {
    fn drop(&mut self) {
        self.0.iter().for_each(|path| _ = std::fs::remove_file(path));
    }
}

/// Writes the pictures into `folder`, and the material files too if `with_libraries`. No other file is replaced.
pub fn put_beside(mesh: &Mesh, folder: &Path, with_libraries: bool, added: &mut Added) -> Result<Renamings> {
    let mut renamings = Renamings::default();
    for image in &mesh.attributes.images {
        renamings.insert(image.name.clone(), put(folder, &image.name, &pictures::EXTENSIONS, &image.bytes, added)?);
    }
    for library in mesh.attributes.libraries.iter().filter(|_| with_libraries) {
        let renamed =
            |line: &str| match picture_in(line).and_then(|own| Some((renamings.get(&line[own.clone()])?, own))) {
                Some((name, own)) => [&line[..own.start], name, &line[own.end..]].concat(),
                None => line.into(),
            };
        let source: String =
            String::from_utf8_lossy(&library.bytes).split_inclusive(['\n', '\r']).map(renamed).collect();
        let name = put(folder, &library.name, &["mtl"], source.as_bytes(), added)?;
        renamings.insert(library.name.clone(), name);
    }
    Ok(renamings)
}

/// Returns the name under which `folder` has these bytes now. Whatever `name` says, that is one of its own files.
fn put(folder: &Path, name: &str, extensions: &[&str], bytes: &[u8], added: &mut Added) -> Result<String> {
    let is_there =
        |name: &str| read_at_most(&folder.join(name), bytes.len() as u64).is_some_and(|present| present == bytes);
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
        added.0.push(folder.join(&name));
    }
    Ok(name)
}
