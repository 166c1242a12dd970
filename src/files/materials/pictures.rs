//! Telling a picture from any other file, which a mesh from a stranger must not get copied into an export.

pub const EXTENSIONS: [&str; 13] =
    ["png", "jpg", "jpeg", "tga", "bmp", "tif", "tiff", "exr", "hdr", "gif", "webp", "dds", "psd"];

const SIGNATURES: [(&[u8], &str); 12] = [
    (b"\x89PNG", "png"),
    (b"\xff\xd8", "jpeg"),
    (b"GIF87a", "gif"),
    (b"GIF89a", "gif"),
    (b"II*\0", "tiff"),
    (b"MM\0*", "tiff"),
    (b"\x76\x2f\x31\x01", "exr"),
    (b"#?RADIANCE", "hdr"),
    (b"#?RGBE", "hdr"),
    (b"DDS |\0", "dds"),
    (b"8BPS\0", "psd"),
    (b"II+\0", "tiff"),
];

/// The usual extension of the picture that these are the bytes of.
pub fn kind_of(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [b'B', b'M', _, _, _, _, _, _, _, _, _, _, _, _, 12..=124, 0, 0, 0, ..] => Some("bmp"),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some("webp"),
        // TGA has no signature, but few values are possible for its palette, its kind and its depth.
        [_, 0 | 1, 1..=3 | 9..=11, _, _, _, _, _, _, _, _, _, _, _, _, _, 8 | 15 | 16 | 24 | 32, ..] => Some("tga"),
        _ => SIGNATURES.into_iter().find(|(start, _)| bytes.starts_with(start)).map(|(_, kind)| kind),
    }
}

/// The same for the only two that 3MF and glTF take.
pub fn portable_kind_of(bytes: &[u8]) -> Option<&'static str> {
    kind_of(bytes).filter(|kind| ["png", "jpeg"].contains(kind))
}
