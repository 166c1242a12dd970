//! Meshes with known answers, and ways to measure them.

pub mod archives;
pub mod folder;
pub mod meshes;
pub mod part21;
pub mod relay;
pub mod sheets;
pub mod solids;
