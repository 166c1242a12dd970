//! The library and the command line, used as a program would use them. One binary, because each takes long to link.

mod arranging;
mod authoring;
mod careless;
mod clouds;
mod command_line;
mod detecting;
mod editing;
mod exporting;
mod folder;
mod hard_bases;
mod history;
mod holes;
mod instantiation;
mod labels;
mod layers;
mod meshes;
mod messy;
mod outlines;
mod recognition;
mod selecting;
mod sheets;
mod solids;
mod splitting;
mod stored;
mod sweeping;
mod tracing;
