//! 3MF: the core specification, and of its extensions colours, textures and parts in several files.

mod assembling;
mod package;
mod part;
mod write;
mod xml;

pub use assembling::read;
#[cfg(any(test, fuzzing))]
pub use package::Packer;
pub use write::{kind_of, objects_of, write};

pub fn is_archive(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04")
}

const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
const PRODUCTION: &str = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
/// The relationship of a package to its root model.
const START: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";
