//! What the host and a guest do with each message. Nothing here reads a clock, a socket or a disk.

mod clashes;
pub mod hub;
mod locks;
pub mod messages;
pub mod replica;
pub mod sequencer;
