//! Numerical methods that know nothing of features.

pub mod kriging;
pub mod levenberg_marquardt;
pub mod polynomial;
pub mod robust_fit;
pub mod simd;
pub mod spin_pool;
pub mod statistics;
