//! glTF 2.0, as JSON and as GLB. It measures in metres, and has y up where Relievo and slicers have z.

mod accessors;
mod assembling;
mod document;
mod materials;
mod write;

pub use assembling::read;
pub use write::{write_binary, write_text};

const MAGIC: &[u8; 4] = b"glTF";
const JSON_CHUNK: &[u8; 4] = b"JSON";
const BINARY_CHUNK: &[u8; 4] = b"BIN\0";

/// The specification's codes for the types of components.
const BYTE: u32 = 5120;
const UNSIGNED_BYTE: u32 = 5121;
const SHORT: u32 = 5122;
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;

/// And for what a primitive draws. The three between the first two are lines.
const POINTS: u32 = 0;
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

pub fn is_binary(head: &[u8]) -> bool {
    head.starts_with(MAGIC) && head.get(4..8).is_some_and(|version| version.ends_with(&[0, 0]))
}

pub fn is_text(head: &str) -> bool {
    head.trim_start().starts_with('{')
        && [r#""asset""#, r#""accessors""#, r#""buffers""#].iter().any(|key| head.contains(key))
}
