//! A reader and a writer for each format of mesh or point cloud.

pub mod colour;
pub mod obj;
pub mod ply;
pub mod stl;
pub mod three_mf;
pub mod xyz;
