//! Placing and editing features.

pub mod arranging;
pub mod authoring;
pub mod editing;
pub mod hard_bases;
pub mod history;
pub mod holes;
pub mod instantiation;
pub mod labels;
pub mod linking;
pub mod outlines;
pub mod sweeping;
