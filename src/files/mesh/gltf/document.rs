//! The parts of a glTF file's JSON that bear on its shape and its colours.

use std::collections::BTreeMap;

use nalgebra::{Matrix4, Quaternion, UnitQuaternion};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::{BINARY_CHUNK, JSON_CHUNK, is_binary};
use crate::files::{Parsed, text};
use crate::geometry::Vec3;

/// Those that a file may require, by how their names begin. The ones about looks change no shape.
const UNDERSTOOD: [&str; 9] = [
    "KHR_node_visibility",
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "KHR_texture_",
    "EXT_texture_",
    "MSFT_texture_",
    "KHR_materials_",
    "KHR_lights_",
    "KHR_techniques_",
];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Document {
    pub scene: Option<usize>,
    pub scenes: Vec<Scene>,
    pub nodes: Vec<Node>,
    pub meshes: Vec<MeshEntry>,
    pub accessors: Vec<Accessor>,
    pub buffer_views: Vec<BufferView>,
    pub buffers: Vec<Buffer>,
    pub materials: Vec<MaterialEntry>,
    pub textures: Vec<Texture>,
    pub samplers: Vec<Sampler>,
    pub images: Vec<Image>,
    pub skins: Vec<Skin>,
    pub animations: Vec<IgnoredAny>,
}

/// What must be known before the rest can be trusted to have its usual form.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Preamble {
    asset: Asset,
    #[serde(default)]
    extensions_required: Vec<String>,
}

#[derive(Deserialize)]
struct Asset {
    version: Value,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Scene {
    pub nodes: Vec<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Node {
    pub name: String,
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f64>>,
    pub extensions: NodeExtensions,
    matrix: Option<[f64; 16]>,
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
}

#[derive(Default, Deserialize)]
pub struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
    #[serde(rename = "KHR_node_visibility")]
    pub visibility: Option<Visibility>,
}

#[derive(Deserialize)]
pub struct Visibility {
    pub visible: Option<bool>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Skin {
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<usize>,
}

#[derive(Deserialize)]
pub struct Instancing {
    pub attributes: Attributes,
}

/// Accessors by what they hold.
pub type Attributes = BTreeMap<String, usize>;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct MeshEntry {
    pub name: String,
    pub primitives: Vec<Primitive>,
    pub weights: Vec<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Primitive {
    pub attributes: Attributes,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    pub mode: Option<u32>,
    pub targets: Vec<Attributes>,
    pub extensions: BTreeMap<String, IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Accessor {
    pub buffer_view: Option<usize>,
    pub byte_offset: usize,
    pub component_type: u32,
    pub normalized: bool,
    pub count: usize,
    #[serde(rename = "type")]
    pub kind: String,
    pub sparse: Option<Box<Sparse>>,
}

/// Its two lists have only some of an accessor's fields.
#[derive(Deserialize)]
pub struct Sparse {
    pub count: usize,
    pub indices: Accessor,
    pub values: Accessor,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct BufferView {
    pub buffer: usize,
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: usize,
}

#[derive(Deserialize)]
pub struct Buffer {
    pub uri: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct MaterialEntry {
    pub name: String,
    pub pbr_metallic_roughness: Surface,
    pub normal_texture: Option<IgnoredAny>,
    pub occlusion_texture: Option<IgnoredAny>,
    pub emissive_texture: Option<IgnoredAny>,
    pub alpha_mode: Option<String>,
    pub extensions: MaterialExtensions,
}

#[derive(Default, Deserialize)]
pub struct MaterialExtensions {
    #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
    pub glossy: Option<Surface>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Surface {
    #[serde(alias = "diffuseFactor")]
    pub base_color_factor: Option<[f64; 4]>,
    #[serde(alias = "diffuseTexture")]
    pub base_color_texture: Option<TextureUse>,
    #[serde(alias = "specularGlossinessTexture")]
    pub metallic_roughness_texture: Option<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct TextureUse {
    pub index: usize,
    pub tex_coord: usize,
    pub extensions: TextureUseExtensions,
}

#[derive(Default, Deserialize)]
pub struct TextureUseExtensions {
    #[serde(rename = "KHR_texture_transform")]
    pub transform: Option<UvTransform>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct UvTransform {
    pub offset: [f64; 2],
    pub rotation: f64,
    pub scale: Option<[f64; 2]>,
    pub tex_coord: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Texture {
    pub source: Option<usize>,
    pub sampler: Option<usize>,
    /// Pictures in other formats than PNG and JPEG, by the extension that allows each.
    pub extensions: BTreeMap<String, OtherSource>,
}

#[derive(Deserialize)]
pub struct OtherSource {
    pub source: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Sampler {
    pub wrap_s: Option<u32>,
    pub wrap_t: Option<u32>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Image {
    pub name: String,
    pub uri: Option<String>,
    pub buffer_view: Option<usize>,
}

impl Document {
    /// With the binary chunk, if it is GLB and has one.
    pub fn read(bytes: &[u8]) -> Parsed<(Self, Option<&[u8]>)> {
        let (json, binary) = if is_binary(bytes) { chunks(bytes)? } else { (bytes, None) };
        let source = text::decode(json);
        let (source, broken) =
            (source.trim_end_matches('\0'), |error: serde_json::Error| format!("it is no valid glTF: {error}"));
        let Preamble { asset, extensions_required } = serde_json::from_str(source).map_err(broken)?;
        if !asset.version.to_string().trim_matches('"').starts_with('2') {
            return Err(OTHER_VERSION.into());
        }
        match extensions_required.iter().find(|name| !UNDERSTOOD.iter().any(|start| name.starts_with(start))) {
            Some(name) => Err(refusal_of(name)),
            None => {
                // An integer may be written as `4.0`. That is rare, and the first error is the one with a place.
                let leniently = |error| {
                    serde_json::from_str(source).map(with_integers).and_then(serde_json::from_value).or(Err(error))
                };
                Ok((serde_json::from_str(source).or_else(leniently).map_err(broken)?, binary))
            }
        }
    }
}

fn with_integers(value: Value) -> Value {
    match value {
        Value::Array(all) => all.into_iter().map(with_integers).collect(),
        Value::Object(all) => all.into_iter().map(|(name, own)| (name, with_integers(own))).collect(),
        other => other.as_f64().filter(|own| (*own as u64) as f64 == *own).map_or(other, |own| (own as u64).into()),
    }
}

const OTHER_VERSION: &str = "it is not in version 2 of glTF; export it as glTF 2.0 or OBJ";

pub fn refusal_of(extension: &str) -> String {
    let name = text::quoted(extension);
    match ["draco", "meshopt"].into_iter().find(|method| extension.contains(method)) {
        Some("draco") => format!("it is compressed with Draco ({name}); export it without compression"),
        Some(method) => format!("it is compressed with {method} ({name}); export it without compression"),
        None => format!("it needs the extension {name}; export it as plain glTF"),
    }
}

/// The JSON of a GLB file, and its binary chunk.
fn chunks(bytes: &[u8]) -> Parsed<(&[u8], Option<&[u8]>)> {
    let number = |bytes: &[u8], at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    if number(bytes, 4) != Some(2) {
        return Err(OTHER_VERSION.into());
    }
    let announced = number(bytes, 8).unwrap_or(12);
    let cut_short =
        || format!("its header announces {announced} bytes, but it has {}, so it may be cut short", bytes.len());
    let (mut rest, mut found) = (bytes.get(12..announced).ok_or_else(cut_short)?, [None; 2]);
    while let Some(length) = number(rest, 0).filter(|_| rest.len() >= 8) {
        let (chunk, after) = rest[8..].split_at_checked(length).ok_or("a chunk runs past the end of the file")?;
        if let Some(kind) = [JSON_CHUNK, BINARY_CHUNK].iter().position(|kind| rest[4..8] == **kind) {
            found[kind].get_or_insert(chunk);
        }
        rest = after;
    }
    Ok((found[0].ok_or("it has no JSON chunk")?, found[1]))
}

/// The one with this `index` in one of the document's lists, which has that `name`.
pub fn entry<'a, T>(list: &'a [T], name: &str, index: usize) -> Parsed<&'a T> {
    list.get(index).ok_or_else(|| format!("it uses {name} {index}, but has {}", list.len()))
}

impl Node {
    /// From its own space to its parent's.
    pub fn transform(&self) -> Matrix4<f64> {
        self.matrix.map_or_else(
            || composed(self.translation, self.rotation, self.scale),
            |own| Matrix4::from_column_slice(&own),
        )
    }
}

pub fn composed(translation: Option<[f64; 3]>, rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> Matrix4<f64> {
    let turn = rotation.and_then(|[x, y, z, w]| UnitQuaternion::try_new(Quaternion::new(w, x, y, z), 0.0));
    Matrix4::new_translation(&Vec3::from(translation.unwrap_or_default()))
        * turn.unwrap_or_default().to_homogeneous()
        * Matrix4::new_nonuniform_scaling(&Vec3::from(scale.unwrap_or([1.0; 3])))
}
