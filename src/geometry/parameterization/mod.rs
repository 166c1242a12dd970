//! Flat coordinates for a piece of surface, or for the surroundings of a curve on it.

pub mod chart;
pub mod curve_coordinates;
pub mod evening;
pub mod exponential_map;
pub mod flatten_walls;
pub mod normal_field;
pub mod tutte;
