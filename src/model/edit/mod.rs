//! Commands, which are the only way to change a model, and their undo.

pub mod adding;
pub mod command;
pub mod compounds;
pub mod history;
mod references;
pub mod reshaping;
pub mod seating;
pub mod sketch;
pub mod stamp;
pub mod step;
pub mod transaction;
