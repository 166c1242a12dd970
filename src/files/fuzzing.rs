//! Every parser behind one door, for the property tests and for `fuzz/`.

use std::path::Path;

use super::archive::Packer;
use super::materials::write::Renamings;
use super::mesh::three_mf::Revision;
use super::outline::svg;
use super::source::Source;
use super::surroundings::Surroundings;
use super::table::lasso;
use super::{Format, Parsed, opening};
use crate::feature::Definition;
use crate::geometry::{Descent, Mesh, SidecarFile};
use crate::progress::Progress;
use crate::{Detail, FeatureType, Model};

pub(super) fn opened(name: &str, mut bytes: &[u8]) -> Parsed<Model> {
    let (length, progress) = (bytes.len() as u64, Progress::default());
    opening::parse(
        Path::new(name),
        Source::new(&mut bytes, length, &progress)?,
        &mut Surroundings::Disk(Default::default()),
    )
}

/// A ZIP archive of these files.
pub(super) fn zipped<'a>(files: impl IntoIterator<Item = (&'a str, &'a [u8])>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut packer = Packer::new(&mut bytes);
    let added = files.into_iter().try_for_each(|(name, own)| packer.add(name, |out| out.write_all(own)));
    added.and_then(|()| packer.finish()).expect("memory takes any bytes");
    bytes
}

/// A 3MF package round the text of a model.
pub(super) fn packed(model: &[u8]) -> Vec<u8> {
    zipped([("3D/3dmodel.model", model)])
}

/// An archive of the files in a text, each of which begins with `== ` and its name on a line.
pub(super) fn bundled(text: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(text);
    let is_name = |name: &str| name.len() < 200 && name.ends_with(char::is_alphanumeric);
    let files = text.split("== ").filter_map(|file| file.split_once('\n')).filter(|(name, _)| is_name(name));
    zipped(files.map(|(name, own)| (name, own.as_bytes())))
}

/// Reads `bytes` as a file with this extension, and uses the result. `model` is 3MF without its archive, `bundle`
/// any archive as [text](bundled), and `relievo` a model without its checksum, since no damage would get past those.
///
/// # Panics
/// Only if there is a bug.
pub fn try_parser(extension: &str, bytes: &[u8]) {
    match extension {
        "txt" => _ = lasso::parse(bytes, None),
        "invitation" => _ = super::user::invitation::parse(&super::text::decode(bytes)),
        "svg" => _ = svg::parse(bytes),
        "ron" => {
            _ = Definition::from_ron(&super::text::decode(bytes))
                .and_then(FeatureType::try_from)
                .map(|kind| kind.check_validity())
        }
        "mtl" => {
            let mut mesh = Mesh::default();
            mesh.attributes.libraries.push(SidecarFile { name: String::new(), bytes: bytes.to_vec().into() });
            mesh.materials();
        }
        "model" => try_parser("3mf", &packed(bytes)),
        "bundle" => try_parser("zip", &bundled(bytes)),
        "relievo" => _ = opened("it.relievo", &[bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()).map(use_up),
        _ => _ = opened(&format!("it.{extension}"), bytes).map(use_up),
    }
}

fn use_up(model: Model) {
    let (mesh, sink) = (model.to_mesh(Detail::Scanned), &mut std::io::sink());
    assert!(model.scan().is_consistent());
    model.condition();
    model.features().for_each(|feature| _ = feature.flaws());
    ["it.stl", "it.ply", "it.3mf", "it.glb"].into_iter().for_each(|name| _ = mesh.losses(name));
    let has_faces = mesh.own_faces().next().is_some();
    if let Some(project) = &mesh.attributes.project {
        // An edit of every vertex, and one face that counts as new.
        let (mut edited, mut project) = (mesh.clone(), project.clone());
        edited.positions.iter_mut().for_each(|point| *point *= 0.5);
        project.lineage =
            (0..mesh.face_ends.len()).map(|face| Descent { is_whole: face > 0, ..project.descent(face) }).collect();
        _ = Revision::of(&edited, &project).map(|revision| revision.write(sink));
    }
    _ = Format::Stl.write(&mesh, &Renamings::default(), sink);
    for format in
        [Format::Obj, Format::Ply, Format::Glb, Format::Xyz].into_iter().chain(has_faces.then_some(Format::ThreeMf))
    {
        assert!(format.write(&mesh, &Renamings::default(), sink).is_ok());
    }
}
