//! The formats of meshes and models, and telling them apart.

use std::io::{self, Write};
use std::path::Path;

use super::foreign::Foreign;
use super::materials::write::Renamings;
use super::mesh::{gltf, obj, off, pcd, ply, ptx, stl, three_mf, xyz};
use super::user::{invitation, model_file};
use super::{Parsed, archive, text};
use crate::geometry::Mesh;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Obj,
    Stl,
    Ply,
    ThreeMf,
    Glb,
    Gltf,
    Xyz,
    Model,
    Off,
    Pcd,
    Ptx,
    /// One that has not been looked into yet, and so may be 3MF.
    Zip,
    Gzip,
}

/// Each with its extension and its title. Those up to `Model` are also written.
const FORMATS: [(Format, &str, &str); 13] = [
    (Format::Obj, "obj", "OBJ"),
    (Format::Stl, "stl", "STL"),
    (Format::Ply, "ply", "PLY"),
    (Format::ThreeMf, "3mf", "3MF"),
    (Format::Glb, "glb", "glTF"),
    (Format::Gltf, "gltf", "glTF"),
    (Format::Xyz, "xyz", "XYZ"),
    (Format::Model, "relievo", "a model"),
    (Format::Off, "off", "OFF"),
    (Format::Pcd, "pcd", "PCD"),
    (Format::Ptx, "ptx", "PTX"),
    (Format::Zip, "zip", "ZIP"),
    (Format::Gzip, "gz", "gzip"),
];

/// The extensions of tables that may as well hold something else than points.
pub const TABLES: [&str; 3] = ["csv", "pts", "asc"];

impl Format {
    pub(super) fn of_name(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        FORMATS.into_iter().find(|(_, own, _)| extension.eq_ignore_ascii_case(own)).map(|(format, ..)| format)
    }

    pub(super) fn title(self) -> &'static str {
        FORMATS[self as usize].2
    }

    pub(super) fn is_gltf(self) -> bool {
        matches!(self, Self::Glb | Self::Gltf)
    }

    /// The format that a file written to `path` will have.
    pub fn for_writing(path: &Path) -> Result<Self> {
        let cause = "the name must end in .obj, .stl, .ply, .3mf, .glb, .gltf, .xyz or .relievo, or for a model's export in .step, .dxf or .svg";
        let written = Self::of_name(path).filter(|format| *format as usize <= Self::Model as usize);
        written.ok_or_else(|| Error::Write { path: path.into(), cause: cause.into() })
    }

    pub(super) fn write(self, mesh: &Mesh, renamings: &Renamings, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Obj => obj::write(mesh, renamings, out),
            Self::Stl => stl::write(mesh, out),
            Self::Ply => ply::write(mesh, renamings, out),
            Self::ThreeMf => three_mf::write(mesh, out),
            Self::Glb => gltf::write_binary(mesh, out),
            Self::Gltf => gltf::write_text(mesh, out),
            Self::Xyz => xyz::write(mesh, out),
            _ => Err(io::Error::other("a mesh must end in .obj, .stl, .ply, .3mf, .glb, .gltf or .xyz")),
        }
    }

    /// What a file says that it is, in its first bytes, counts for more than its name.
    pub(super) fn of_file(path: &Path, head: &[u8], length: u64) -> Parsed<Self> {
        let start = Some(text::decode(&head[..head.len().min(1 << 16)])).filter(|start| !start.contains('\0'));
        let (start, is_binary_stl) = (start.as_deref(), stl::is_binary(head, length));
        Ok(match head {
            [] => return Err("it is empty".into()),
            _ if model_file::is_model(head) => Self::Model,
            _ if !is_binary_stl && invitation::is_invitation(head) => {
                return Err(
                    "it holds an invitation to a shared model; to join, give it a name that ends in .invitation".into(),
                );
            }
            _ if ply::is_ply(head) && (!is_binary_stl || memchr::memmem::find(head, b"end_header").is_some()) => {
                Self::Ply
            }
            _ if archive::is_zip(head) => Self::Zip,
            _ if gltf::is_binary(head) => Self::Glb,
            _ if archive::is_gzip(head) => Self::Gzip,
            _ if is_binary_stl => Self::Stl,
            _ if let Some(foreign) = Foreign::of_content(head) => return Err(foreign.refusal()),
            _ if stl::is_ascii(head) => Self::Stl,
            _ if pcd::is_pcd(head) => Self::Pcd,
            _ if off::is_off(head) => Self::Off,
            _ if start.is_some_and(gltf::is_text) => Self::Gltf,
            _ if start.is_some_and(obj::is_obj) => Self::Obj,
            _ if let Some(foreign) = Foreign::of_name(path) => return Err(foreign.refusal()),
            _ if start.is_some_and(ptx::is_ptx) => Self::Ptx,
            _ if let Some(strict @ (Self::Off | Self::Pcd | Self::Ptx)) = Self::of_name(path) => strict,
            _ if start.is_some_and(xyz::is_xyz) => Self::Xyz,
            _ if path.extension().is_some_and(|own| TABLES.iter().any(|end| own.eq_ignore_ascii_case(end))) => {
                Self::Xyz
            }
            _ => Self::of_name(path)
                .ok_or("it is no OBJ, STL, PLY, 3MF, glTF, OFF, PCD, PTX or XYZ file, and no model")?,
        })
    }
}
