//! Where things lie in the text of a model part, so that some can be replaced and all else left as it is.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::xml::{Event, each_event};
use crate::files::Parsed;
use crate::progress::Progress;

/// A prefix, a name and a raw value.
pub type Attribute<'a> = [&'a str; 3];

#[derive(Default)]
pub struct Layout<'a> {
    pub meshes: FxHashMap<u32, MeshLayout<'a>>,
    /// For each group of colours or UVs: the prefix of its elements, and where its closing tag begins.
    pub groups: FxHashMap<u32, (&'a str, usize)>,
}

#[derive(Default)]
pub struct MeshLayout<'a> {
    pub prefix: &'a str,
    /// From its first vertex's list to the end of its triangles'.
    pub span: Range<usize>,
    /// What each triangle has besides its vertices.
    pub attributes: Vec<Vec<Attribute<'a>>>,
    /// Whether it has beams or sets, which refer to its vertices and triangles by their numbers.
    pub has_more: bool,
}

impl<'a> Layout<'a> {
    /// With the meshes of the objects that are `wanted`.
    pub fn of(source: &'a str, wanted: impl Fn(u32) -> bool) -> Parsed<Self> {
        let (mut layout, mut open, mut mesh) = (Self::default(), 0, None::<MeshLayout<'a>>);
        each_event(source, &Progress::default(), |event| {
            match (event, &mut mesh) {
                (Event::Open(element), Some(own)) => match element.name {
                    "vertices" => (own.prefix, own.span.start) = (element.prefix, element.start),
                    "triangle" => {
                        let others =
                            element.attributes.iter().filter(|[_, name, _]| !["v1", "v2", "v3"].contains(name));
                        own.attributes.push(others.chain(&element.foreign).copied().collect());
                    }
                    name => own.has_more |= !["vertex", "triangles"].contains(&name),
                },
                (Event::Foreign, Some(own)) => own.has_more = true,
                (Event::Close("triangles", span), Some(own)) => own.span.end = span.end,
                (Event::Close("mesh", _), _) => layout.meshes.extend(mesh.take().map(|own| (open, own))),
                (Event::Open(element), None) if element.name == "mesh" => mesh = wanted(open).then(MeshLayout::default),
                (Event::Open(element), None) if ["object", "colorgroup", "texture2dgroup"].contains(&element.name) => {
                    open = element.required("id")?;
                    layout.groups.insert(open, (element.prefix, 0));
                }
                (Event::Close("colorgroup" | "texture2dgroup", span), _) => {
                    layout.groups.entry(open).and_modify(|(_, end)| *end = span.start);
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(layout)
    }
}

/// A name with its prefix.
pub fn qualified(prefix: &str, name: &str) -> String {
    if prefix.is_empty() { name.into() } else { format!("{prefix}:{name}") }
}
