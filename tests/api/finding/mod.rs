//! Recognising features.

pub mod details;
pub mod detecting;
pub mod recognition;
pub mod selecting;
pub mod splitting;
pub mod tracing;
