//! Recognising features.

pub mod detecting;
pub mod recognition;
pub mod selecting;
pub mod splitting;
pub mod tracing;
