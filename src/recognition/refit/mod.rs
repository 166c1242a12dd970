//! Turning the winner of a search into a feature of the model, fitted on its recovered base.

pub mod attachment;
mod calliper;
pub mod net_evolution;
pub mod net_fit;
pub mod parent_feature;
pub mod scan_detail;
