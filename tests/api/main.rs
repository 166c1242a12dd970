//! The library and the command line, used as a program would use them. One binary, because each takes long to link.

mod arranging;
mod authoring;
mod careless;
mod command_line;
mod editing;
mod hard_bases;
mod history;
mod instantiation;
mod layers;
mod meshes;
mod recognition;
mod solids;
mod stored;
