//! The two models that come with Relievo: one like a scan, and one like an export from CAD.

mod bottle;
mod enclosure;
