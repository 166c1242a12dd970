//! 3MF: the core specification; of its extensions colours, textures and parts in several files; and slicers' projects.

mod assembling;
mod build;
mod layout;
mod painting;
mod part;
mod reshaping;
mod revision;
mod slicers;
mod write;
mod xml;

pub use assembling::read;
pub use build::root_of;
pub use revision::Revision;
pub use slicers::lists_slicer_settings;
pub use write::write;
pub use xml::escaped;

const CORE: &str = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
const MATERIALS: &str = "http://schemas.microsoft.com/3dmanufacturing/material/2015/02";
const PRODUCTION: &str = "http://schemas.microsoft.com/3dmanufacturing/production/2015/06";
/// The relationship of a package to its root model.
const START: &str = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";
