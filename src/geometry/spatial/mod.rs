//! Finding what lies near a point, along a ray or on a plane.

pub mod aabb;
pub mod bvh;
pub mod grid;
pub mod hash_grid;
pub mod plane_section;
pub mod query;
pub mod segment_grid;
pub mod transect;
pub mod triangle_index;
