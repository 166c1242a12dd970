//! Wavefront OBJ. The `obj-rs` crate reads single precision and no colours, so geometry has its own reader.

mod read;
mod write;

pub use read::{is_obj, read};
pub use write::write;

use crate::geometry::SectionKind;

const SECTION_KEYWORDS: [(&str, SectionKind); 5] = [
    ("o", SectionKind::Object),
    ("g", SectionKind::Group),
    ("s", SectionKind::Smoothing),
    ("usemtl", SectionKind::Material),
    ("mtllib", SectionKind::MaterialLibrary),
];
