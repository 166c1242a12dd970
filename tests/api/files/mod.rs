//! Reading and writing files.

pub mod clouds;
pub mod drawings;
pub mod exporting;
pub mod gltf;
pub mod guarding;
pub mod messy;
pub mod projects;
pub mod reading;
pub mod step;
pub mod stored;
