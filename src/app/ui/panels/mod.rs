//! The contents of the side panels.

mod corrections;
pub mod find_all;
pub mod guide;
pub mod inspector;
pub mod library;
pub mod links;
pub mod model;
pub mod region;
pub mod search;
pub mod search_options;
pub mod section;
pub mod siblings;
pub mod sketch;
pub mod sliders;
pub mod team;
pub mod text;
pub mod tree;
