//! A reader for each format of mesh or point cloud, and a writer for most.

pub mod colour;
pub mod gltf;
pub mod obj;
mod objects;
pub mod off;
pub mod pcd;
pub mod ply;
pub mod ptx;
mod salvage;
pub mod stl;
pub mod three_mf;
pub mod xyz;

pub use objects::objects_of;
