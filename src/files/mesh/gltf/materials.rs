//! A glTF file's materials, as far as a material file can hold them: a colour and a texture.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::accessors::{Buffers, embedded};
use super::document::{Document, Surface, TextureUse, UvTransform, entry};
use crate::files::materials::{Material, Materials, pictures, read};
use crate::files::mesh::colour;
use crate::files::surroundings::{Surroundings, last_part};
use crate::files::{Parsed, text};
use crate::geometry::{Mesh, SidecarFile};

const REPEAT: u32 = 10497;

/// How a primitive looks.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Look {
    /// Its number among the [`Palette`]'s.
    pub material: Option<usize>,
    pub mapping: Mapping,
}

/// How its texture is laid on.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Mapping {
    pub uv_set: usize,
    transform: Option<UvTransform>,
}

impl Mapping {
    /// As other formats have it, with v upwards.
    pub fn uv(&self, [u, v]: [f64; 2]) -> [f64; 2] {
        let Some(UvTransform { offset, rotation, scale, .. }) = self.transform else { return [u, 1.0 - v] };
        let ([wide, high], (sin, cos)) = (scale.unwrap_or([1.0; 2]), rotation.sin_cos());
        [offset[0] + cos * u * wide + sin * v * high, 1.0 - (offset[1] - sin * u * wide + cos * v * high)]
    }
}

/// The materials and the pictures that have been used so far, by their indices in the file.
pub struct Palette<'a, 's> {
    pub materials: Materials,
    document: &'a Document,
    surroundings: &'a mut Surroundings<'s>,
    looks: FxHashMap<usize, Look>,
    pictures: FxHashMap<usize, Option<String>>,
    /// The bytes of pictures that may still be copied out of buffers. Views can name the same ones again and again.
    room: usize,
}

impl<'a, 's> Palette<'a, 's> {
    pub fn new(document: &'a Document, surroundings: &'a mut Surroundings<'s>, room: usize) -> Self {
        let (materials, looks, pictures) = Default::default();
        Self { materials, document, surroundings, looks, pictures, room }
    }

    pub fn look(&mut self, index: Option<usize>, buffers: &Buffers<'_>, mesh: &mut Mesh) -> Parsed<Look> {
        let Some(index) = index else { return Ok(Look::default()) };
        if let Some(&known) = self.looks.get(&index) {
            return Ok(known);
        }
        let own = entry(&self.document.materials, "material", index)?;
        let Surface { base_color_factor, base_color_texture, metallic_roughness_texture } =
            own.extensions.glossy.as_ref().unwrap_or(&own.pbr_metallic_roughness);
        if [metallic_roughness_texture, &own.normal_texture, &own.occlusion_texture, &own.emissive_texture]
            .iter()
            .any(|map| map.is_some())
        {
            mesh.attributes.pass_over("its materials' maps other than colour");
        }
        let mut colour = base_color_factor.map_or([1.0; 4], colour::from_linear);
        if own.alpha_mode.as_deref().is_none_or(|mode| mode == "OPAQUE") {
            colour[3] = 1.0;
        }
        let texture = base_color_texture.as_ref().and_then(|used| self.texture(used, buffers, mesh));
        let transform = base_color_texture.as_ref().and_then(|used| used.extensions.transform);
        let uv_set = transform.and_then(|own| own.tex_coord).or(base_color_texture.as_ref().map(|used| used.tex_coord));
        let is_blank = own.name.is_empty() && texture.is_none() && colour == [1.0; 4];
        let material = Material { colour, texture, ..Material::plain(&own.name.chars().take(200).collect::<String>()) };
        let material = if is_blank { None } else { self.materials.add(material, mesh) };
        Ok(*self
            .looks
            .entry(index)
            .or_insert(Look { material, mapping: Mapping { uv_set: uv_set.unwrap_or(0), transform } }))
    }

    /// The name of its picture among the mesh's. One that cannot be had is noted, and spoils nothing.
    fn texture(&mut self, used: &TextureUse, buffers: &Buffers<'_>, mesh: &mut Mesh) -> Option<String> {
        let texture = self.document.textures.get(used.index);
        let sampler = texture.and_then(|own| self.document.samplers.get(own.sampler?));
        if sampler.is_some_and(|own| [own.wrap_s, own.wrap_t].into_iter().flatten().any(|wrap| wrap != REPEAT)) {
            mesh.attributes.pass_over("how its textures repeat");
        }
        let source =
            texture.and_then(|own| own.source.or_else(|| own.extensions.values().find_map(|other| other.source)));
        let Some(index) = source.filter(|&index| index < self.document.images.len()) else {
            mesh.attributes.pass_over("a damaged texture");
            return None;
        };
        if !self.pictures.contains_key(&index) {
            let name = self.picture(index, buffers, mesh);
            self.pictures.insert(index, name);
        }
        self.pictures[&index].clone()
    }

    fn picture(&mut self, index: usize, buffers: &Buffers<'_>, mesh: &mut Mesh) -> Option<String> {
        let (image, attributes) = (&self.document.images[index], &mut mesh.attributes);
        let file = image.uri.as_deref().filter(|uri| !uri.starts_with("data:")).map(text::percent_decoded);
        let bytes = match (&file, image.buffer_view) {
            (Some(file), _) => Some(read::picture(attributes, self.surroundings, "", file)?),
            (None, Some(view)) => buffers.view(view).ok().and_then(|(bytes, _)| {
                self.room = self.room.checked_sub(bytes.len())?;
                Some(bytes.to_vec())
            }),
            (None, None) => image.uri.as_deref().and_then(embedded).and_then(Result::ok),
        };
        let bytes = bytes.filter(|_| attributes.images.len() < read::MOST_FILES).unwrap_or_default();
        let Some(kind) = pictures::kind_of(&bytes) else {
            let is_basis = bytes.starts_with(b"\xabKTX");
            attributes.pass_over(if is_basis {
                "a texture compressed with Basis Universal (KTX2)"
            } else {
                "a damaged texture"
            });
            return None;
        };
        let stem = last_part(file.as_deref().unwrap_or(&image.name)).split('.').next().unwrap_or_default();
        let stem: String = stem.chars().filter(|own| own.is_alphanumeric() || *own == '_').take(60).collect();
        let is_free = |name: &String| !stem.is_empty() && attributes.images.iter().all(|other| other.name != *name);
        let name = Some(format!("{stem}.{kind}")).filter(is_free).unwrap_or(format!("texture-{}.{kind}", index + 1));
        attributes.images.push(SidecarFile { name: name.clone(), bytes: Arc::new(bytes) });
        Some(name)
    }
}
