//! Numerical methods that know nothing of features.

pub mod kriging;
pub mod polynomial;
pub mod simd;
pub mod spin_pool;
pub mod statistics;
