//! Reading and writing files.

pub mod clouds;
pub mod exporting;
pub mod messy;
pub mod stored;
