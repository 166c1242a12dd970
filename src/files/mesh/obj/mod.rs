//! Wavefront OBJ. The `obj-rs` crate reads single precision and no colours, so geometry has its own reader.

mod read;
mod write;

pub use read::{is_obj, read};
pub use write::write;

use crate::geometry::FaceGroupKind;

const SECTION_KEYWORDS: [(&str, FaceGroupKind); 5] = [
    ("o", FaceGroupKind::Object),
    ("g", FaceGroupKind::Group),
    ("s", FaceGroupKind::Smoothing),
    ("usemtl", FaceGroupKind::Material),
    ("mtllib", FaceGroupKind::MaterialLibrary),
];
