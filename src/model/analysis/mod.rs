//! What is measured on an evaluated shape.

pub mod constraint_check;
pub mod defects;
#[cfg(any(test, feature = "app"))]
mod deviation;
mod flaws;
pub mod interference;
#[cfg(feature = "app")]
pub mod measuring;
pub mod pattern;
pub mod scope;
#[cfg(any(test, feature = "app"))]
pub mod section;
