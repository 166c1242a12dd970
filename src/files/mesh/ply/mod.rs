//! PLY, ASCII and binary of either byte order.

mod header;
mod read;
mod values;
mod write;

pub use read::read;
pub use write::{only_texture, write};

pub fn is_ply(bytes: &[u8]) -> bool {
    crate::files::text::decode(&bytes[..bytes.len().min(16)])
        .split_whitespace()
        .next()
        .is_some_and(|word| word.eq_ignore_ascii_case("ply"))
}
