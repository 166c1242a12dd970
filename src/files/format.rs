//! The formats of meshes and models, and telling them apart.

use std::io::{self, Write};
use std::path::Path;

use super::materials::write::Renamings;
use super::mesh::{obj, ply, stl, three_mf, xyz};
use super::user::model_file;
use super::{Parsed, text};
use crate::geometry::Mesh;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Obj,
    Stl,
    Ply,
    ThreeMf,
    Xyz,
    Model,
}

impl Format {
    const EXPECTED: &str = "the name must end in .obj, .stl, .ply, .3mf, .xyz or .relievo";

    pub(super) fn of_name(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "3mf" => Some(Self::ThreeMf),
            "xyz" => Some(Self::Xyz),
            "relievo" => Some(Self::Model),
            _ => None,
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Obj => "OBJ",
            Self::Stl => "STL",
            Self::Ply => "PLY",
            Self::ThreeMf => "3MF",
            Self::Xyz => "XYZ",
            Self::Model => "a model",
        }
    }

    /// The format that a file written to `path` will have.
    pub fn for_writing(path: &Path) -> Result<Self> {
        Self::of_name(path).ok_or_else(|| Error::Write { path: path.into(), cause: Self::EXPECTED.into() })
    }

    pub(super) fn write(self, mesh: &Mesh, renamings: &Renamings, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Obj => obj::write(mesh, renamings, out),
            Self::Stl => stl::write(mesh, out),
            Self::Ply => ply::write(mesh, renamings, out),
            Self::ThreeMf => three_mf::write(mesh, out),
            Self::Xyz => xyz::write(mesh, out),
            Self::Model => Err(io::Error::other("a mesh must end in .obj, .stl, .ply, .3mf or .xyz")),
        }
    }

    /// What a file says that it is, in its first bytes, counts for more than its name.
    pub(super) fn of_file(path: &Path, head: &[u8], length: u64) -> Parsed<Self> {
        let start = || Some(text::decode(&head[..head.len().min(1 << 16)])).filter(|start| !start.contains('\0'));
        match head {
            [] => Err("it is empty".into()),
            _ if model_file::is_model(head) => Ok(Self::Model),
            _ if ply::is_ply(head)
                && !(stl::is_stl(head, length) && memchr::memmem::find(head, b"end_header").is_none()) =>
            {
                Ok(Self::Ply)
            }
            _ if three_mf::is_archive(head) => Ok(Self::ThreeMf),
            _ if stl::is_stl(head, length) => Ok(Self::Stl),
            _ if start().is_some_and(|start| obj::is_obj(&start)) => Ok(Self::Obj),
            _ if start().is_some_and(|start| xyz::is_xyz(&start)) => Ok(Self::Xyz),
            _ if path
                .extension()
                .is_some_and(|own| ["csv", "pts", "asc"].iter().any(|end| own.eq_ignore_ascii_case(end))) =>
            {
                Ok(Self::Xyz)
            }
            _ => Self::of_name(path).ok_or("it is no OBJ, STL, PLY, 3MF or XYZ file, and no model".into()),
        }
    }
}
