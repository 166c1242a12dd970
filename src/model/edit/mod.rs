//! Commands, which are the only way to change a model, and their undo.

pub mod adding;
pub mod command;
pub mod explode;
pub mod history;
pub mod reshaping;
pub mod sketch;
pub mod stamp;
pub mod transaction;
