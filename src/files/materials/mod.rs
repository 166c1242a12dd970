//! Materials, which a mesh keeps as Wavefront material files whatever format it came in.

#[cfg(feature = "app")]
pub mod appearance;
pub mod pictures;
pub mod read;
pub mod write;

use std::ops::Range;
use std::sync::Arc;

use obj::raw::material::{MtlColor, parse_mtl};

use super::mesh::colour::Colour;
use super::text;
use crate::geometry::{FaceGroupKind, Mesh, SidecarFile};

/// The name of the file that is made up for another format's materials.
const MADE_UP: &str = "materials.mtl";

/// What other formats can hold of one.
#[derive(Clone, Debug, PartialEq)]
pub struct Material {
    pub name: String,
    pub colour: Colour,
    /// The name of one of the mesh's images.
    pub texture: Option<String>,
    /// Whether its file gives it further maps, moves its texture or makes it clear in another way.
    pub has_more: bool,
}

impl Material {
    pub fn plain(name: &str) -> Self {
        Self { name: name.into(), colour: [0.8, 0.8, 0.8, 1.0], texture: None, has_more: false }
    }
}

/// The materials of another format, under names that differ as they must in a material file.
#[derive(Default)]
pub struct Materials(pub Vec<Material>);

impl Materials {
    const MOST: usize = 10_000;

    /// Its number among them, unless there are too many, which the `mesh` then tells.
    pub fn add(&mut self, mut material: Material, mesh: &mut Mesh) -> Option<usize> {
        material.name = text::before_remark(&text::on_one_line(material.name.trim())).into();
        self.0.iter().position(|known| *known == material).or_else(|| {
            if self.0.len() == Self::MOST {
                mesh.attributes.pass_over(format!("all but {} of its materials", Self::MOST));
                return None;
            }
            if material.name.is_empty() || self.0.iter().any(|known| known.name == material.name) {
                material.name += &format!("_{}", self.0.len() + 1);
            }
            self.0.push(material);
            Some(self.0.len() - 1)
        })
    }
}

/// Where the file's name lies in a line that names a picture: after the statement and its options.
pub fn picture_in(line: &str) -> Option<Range<usize>> {
    let line = text::before_remark(line);
    let mut words = line.split_whitespace().peekable();
    let statement = words.next()?.to_ascii_lowercase();
    (statement.starts_with("map_") && statement != "map_aat"
        || ["bump", "disp", "decal", "refl", "norm"].contains(&&*statement))
    .then_some(())?;
    while let Some(option) = words.next_if(|word| word.starts_with('-') && !word.contains('.')) {
        words.next();
        let more = [("-o", 2), ("-s", 2), ("-t", 2), ("-mm", 1)].into_iter().find(|(name, _)| *name == option);
        (0..more.map_or(0, |(_, count)| count)).for_each(|_| _ = words.next_if(|word| word.parse::<f64>().is_ok()));
    }
    let start = words.next()?.as_ptr().addr() - line.as_ptr().addr();
    Some(start..line.len())
}

impl Mesh {
    /// Those that its material files define.
    pub(super) fn materials(&self) -> Vec<Material> {
        let mut all: Vec<Material> = Vec::new();
        for library in &self.attributes.libraries {
            for (_, line) in text::lines(&String::from_utf8_lossy(&library.bytes)) {
                let (statement, rest) = line.trim().split_once(char::is_whitespace).unwrap_or_default();
                match (statement.to_ascii_lowercase().as_str(), all.last_mut()) {
                    ("newmtl", _) => all.push(Material::plain(text::before_remark(rest).trim())),
                    ("kd", Some(material)) => tint(&mut material.colour, "Kd", rest),
                    ("d", Some(material)) => tint(&mut material.colour, "d", rest),
                    ("map_kd", Some(material)) => {
                        material.texture = picture_in(line).map(|name| line[name].into());
                        material.has_more |= rest.trim_start().starts_with('-');
                    }
                    // Programs disagree on whether 1 is clear or opaque.
                    ("tr", Some(material)) => {
                        material.has_more |= text::number(Some(rest.trim())).is_ok_and(|own| own.fract() != 0.0);
                    }
                    (_, Some(material)) => material.has_more |= picture_in(line).is_some(),
                    _ => {}
                }
            }
        }
        all.iter_mut().for_each(|material| _ = material.texture.take_if(|name| self.image(name).is_none()));
        all
    }

    pub(super) fn image(&self, name: &str) -> Option<&SidecarFile> {
        self.attributes.images.iter().find(|image| image.name == name)
    }

    /// Makes up a material file for `materials`, which its sections name.
    pub(super) fn define(&mut self, materials: &[Material]) {
        let definition = |Material { name, colour: [red, green, blue, alpha], texture, .. }: &Material| {
            let map = texture.as_ref().map(|texture| format!("map_Kd {texture}\n")).unwrap_or_default();
            format!("newmtl {}\nKd {red} {green} {blue}\nd {alpha}\n{map}\n", text::on_one_line(name))
        };
        if !materials.is_empty() {
            let bytes = Arc::new(materials.iter().map(definition).collect::<String>().into_bytes());
            self.attributes.libraries.push(SidecarFile { name: MADE_UP.into(), bytes });
            self.sections.insert(
                0,
                crate::geometry::FaceGroup {
                    first_face: 0,
                    kind: FaceGroupKind::MaterialLibrary,
                    name: MADE_UP.into(),
                },
            );
        }
    }
}

/// `obj-rs` panics on statements that it does not know, so it gets just this one, and only with plain numbers.
fn tint(colour: &mut Colour, statement: &str, numbers: &str) {
    let numbers = numbers.split('#').next().unwrap_or_default().replace(',', ".");
    let count = numbers
        .split_whitespace()
        .map(|word| text::number(Some(word)).ok())
        .collect::<Option<Vec<_>>>()
        .map(|all| all.len());
    let alone = matches!(count, Some(1 | 3)).then(|| format!("newmtl it\n{statement} {numbers}\n"));
    if let Some(read) = alone.and_then(|alone| parse_mtl(alone.as_bytes()).ok()?.materials.remove("it")) {
        if let Some(MtlColor::Rgb(red, green, blue)) = read.diffuse {
            *colour = [red, green, blue, colour[3]];
        }
        colour[3] = read.dissolve.unwrap_or(colour[3]);
    }
}
