//! The library and the command line, used as a program would use them. One binary, because each takes long to link.

mod careless;
mod command_line;
mod faces;
mod files;
mod finding;
mod layers;
mod misuse;
mod modelling;
mod sharing;
mod solids;
mod support;
