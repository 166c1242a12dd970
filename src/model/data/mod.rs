//! What a model holds. Nothing here knows the shape that it gives.

pub mod attachment;
pub mod content;
pub mod dimension;
pub mod feature_space;
pub mod instance;
pub mod label;
pub mod links;
pub mod options;
pub mod parts;
pub mod scanned;
pub mod siblings;
