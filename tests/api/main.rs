//! The library and the command line, used as a program would use them. One binary, because each takes long to link.

mod careless;
mod command_line;
mod editing;
mod layers;
mod meshes;
mod recognition;
mod stored;
