//! From a file of any format to a model.

use std::path::{Path, PathBuf};

use super::archive::{Archive, gunzip};
use super::foreign::Foreign;
use super::format::TABLES;
use super::materials::read::{fetch, has_extension};
use super::mesh::{gltf, obj, off, pcd, ply, ptx, stl, three_mf, xyz};
use super::source::Source;
use super::surroundings::{Surroundings, last_part};
use super::user::model_file;
use super::{Format, LARGEST_MESH, Parsed, read_source, text};
use crate::geometry::Mesh;
use crate::progress::Progress;
use crate::{Model, Result, Units};

/// What the user has said about a file that is to be opened.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// What its numbers measure.
    pub units: Option<Units>,
    /// The folders besides its own in which it may name files.
    pub allowed: Vec<PathBuf>,
}

pub struct Opened {
    pub model: Model,
    /// The folders in which the mesh names files that it was not allowed to read.
    pub refused: Vec<PathBuf>,
}

impl Model {
    /// Opens a mesh (OBJ, STL, PLY, 3MF, glTF, OFF), a cloud of points (XYZ, PCD, PTX) or a `.relievo` model. It may be
    /// packed with gzip, or be the one mesh in a ZIP archive. Of the materials and pictures that it names, only those
    /// within its own folder are read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_allowing(path, &[])
    }

    /// The same, where the files that it names may also lie within these `folders`.
    pub fn open_allowing(path: impl AsRef<Path>, folders: &[PathBuf]) -> Result<Self> {
        Opened::read(path.as_ref(), folders, &Progress::default()).map(|opened| opened.model)
    }
}

impl Opened {
    pub fn read(path: &Path, allowed: &[PathBuf], progress: &Progress) -> Result<Self> {
        let mut surroundings = Surroundings::on_disk(path, allowed);
        let model = read_source(path, LARGEST_MESH, progress, |source| parse(path, source, &mut surroundings))?;
        Ok(Self { model, refused: surroundings.refused() })
    }
}

pub(super) fn parse(path: &Path, source: Source<'_>, surroundings: &mut Surroundings<'_>) -> Parsed<Model> {
    parse_packed(path, source, surroundings, false)
}

fn parse_packed(
    path: &Path,
    source: Source<'_>,
    surroundings: &mut Surroundings<'_>,
    is_packed: bool,
) -> Parsed<Model> {
    let progress = source.progress;
    let inner = |path: &Path, bytes: Vec<u8>, surroundings: &mut Surroundings<'_>| {
        parse_packed(path, Source::new(&mut &bytes[..], bytes.len() as u64, progress)?, surroundings, true)
    };
    let with_materials = |mut mesh: Mesh, surroundings: &mut Surroundings<'_>| {
        fetch(&mut mesh, surroundings);
        mesh
    };
    let packed_twice = || Err("it is packed twice; unpack it, and open the mesh".into());
    let mesh = match Format::of_file(path, source.head(), source.length())? {
        Format::Model => return model_file::read(source.bytes()?, progress),
        Format::Obj => with_materials(obj::read(source)?, surroundings),
        Format::Ply => with_materials(ply::read(source)?, surroundings),
        Format::Stl => stl::read(source)?,
        Format::Glb | Format::Gltf => gltf::read(source, surroundings)?,
        Format::Off => off::read(source)?,
        Format::Pcd => pcd::read(source)?,
        Format::Ptx => ptx::read(source)?,
        Format::Xyz => xyz::read(source)?,
        Format::Gzip if is_packed => return packed_twice(),
        Format::Gzip => {
            let name = if Format::of_name(path) == Some(Format::Gzip) { path.with_extension("") } else { path.into() };
            return inner(&name, gunzip(&source.bytes()?, progress)?, surroundings);
        }
        Format::Zip | Format::ThreeMf => {
            let bytes = source.bytes()?;
            let mut archive = Archive::open(&bytes, progress)?;
            match three_mf::root_of(&mut archive)? {
                Some(root) => three_mf::read(archive, &root, &bytes)?,
                None if is_packed => return packed_twice(),
                None => {
                    let name = only_mesh(&archive, path)?;
                    let (bytes, home) = (archive.unpack(&name)?, name.rsplit_once(['/', '\\']).unwrap_or_default().0);
                    let outcome = inner(Path::new(&name), bytes, &mut Surroundings::Archive(archive, home.into()));
                    return outcome.map_err(|cause| format!("{}: {cause}", text::quoted(last_part(&name))));
                }
            }
        }
    };
    if mesh.positions.is_empty() {
        return Err("it holds no geometry".into());
    }
    let mesh = mesh.surfaced(progress)?;
    progress.report("Joining its faces", None)?;
    Ok(Model::new(mesh))
}

/// The name of the one mesh or cloud in an archive at `path`.
fn only_mesh(archive: &Archive<'_>, path: &Path) -> Parsed<String> {
    // macOS adds a hidden twin of every file.
    let names = || archive.names.iter().filter(|name| !last_part(name).starts_with("._"));
    let is_mesh =
        |name: &&String| Format::of_name(Path::new(name)).is_some_and(|own| !matches!(own, Format::Zip | Format::Gzip));
    let meshes = Some(Vec::from_iter(names().filter(is_mesh))).filter(|all| !all.is_empty());
    match meshes.unwrap_or_else(|| names().filter(|name| has_extension(name, &TABLES)).collect())[..] {
        [only] => Ok(only.clone()),
        [] => {
            let foreign = Foreign::of_name(path).or_else(|| names().find_map(|name| Foreign::of_name(Path::new(name))));
            Err(foreign.map_or("it is an archive with no mesh and no 3MF model in it".into(), Foreign::refusal))
        }
        ref several => {
            let some = Vec::from_iter(several.iter().take(3).map(|name| text::quoted(last_part(name)))).join(", ");
            Err(format!("it holds {} meshes, among them {some}; unpack it, and open one", several.len()))
        }
    }
}
