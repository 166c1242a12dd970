//! Every parser behind one door, for the property tests and for `fuzz/`.

use std::path::Path;

use super::materials::write::Renamings;
use super::mesh::three_mf;
use super::outline::svg;
use super::source::Source;
use super::table::lasso;
use super::{Format, Parsed, parse_model};
use crate::feature::Definition;
use crate::geometry::{Mesh, SidecarFile};
use crate::progress::Progress;
use crate::{Detail, FeatureType, Model};

pub(super) fn opened(name: &str, mut bytes: &[u8]) -> Parsed<Model> {
    let (length, progress) = (bytes.len() as u64, Progress::default());
    parse_model(Path::new(name), None, Source::new(&mut bytes, length, &progress)?)
}

/// A 3MF package round the text of a model.
pub(super) fn packed(model: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut packer = three_mf::Packer::new(&mut bytes);
    packer
        .add("3D/3dmodel.model", |out| out.write_all(model))
        .and_then(|()| packer.finish())
        .expect("memory takes any bytes");
    bytes
}

/// Reads `bytes` as a file with this extension, and uses the result. `model` is 3MF without its archive, and `relievo`
/// a model without its checksum, since no damage would get past either.
///
/// # Panics
/// Only if there is a bug.
pub fn try_parser(extension: &str, bytes: &[u8]) {
    match extension {
        "txt" => _ = lasso::parse(bytes),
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
        "relievo" => _ = opened("it.relievo", &[bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()).map(use_up),
        _ => _ = opened(&format!("it.{extension}"), bytes).map(use_up),
    }
}

fn use_up(model: Model) {
    let (mesh, sink) = (model.to_mesh(Detail::Scanned), &mut std::io::sink());
    assert!(model.scan().is_consistent());
    model.condition();
    model.features().for_each(|feature| _ = feature.flaws());
    ["it.stl", "it.ply", "it.3mf"].into_iter().for_each(|name| _ = mesh.losses(name));
    let has_faces = mesh.own_faces().next().is_some();
    for format in
        [Format::Obj, Format::Ply, Format::Stl, Format::Xyz].into_iter().chain(has_faces.then_some(Format::ThreeMf))
    {
        assert!(format.write(&mesh, &Renamings::default(), sink).is_ok());
    }
}
