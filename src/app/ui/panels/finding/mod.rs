//! The panels for finding features: the region, the search and its result, and the list of Find all.

mod corrections;
pub mod find_all;
pub mod region;
pub mod search;
pub mod search_options;
mod verdict;
