//! Writing glTF: a node for each object, a primitive for each of its materials, and one buffer that also holds the pictures.

use std::collections::BTreeMap;
use std::io::{self, Write};

use base64::Engine;
use serde_json::{Map, Value, json};

use super::{BINARY_CHUNK, FLOAT, JSON_CHUNK, MAGIC, POINTS, TRIANGLES, UNSIGNED_INT};
use crate::files::materials::{Material, pictures};
use crate::files::mesh::{colour, objects_of};
use crate::geometry::{FaceGroupKind, Mesh, Units, Vec3, corners, unit_normal};

/// What a buffer view is for, in the specification's codes.
const VERTEX_DATA: u32 = 34962;
const INDEX_DATA: u32 = 34963;

struct Writer<'a> {
    mesh: &'a Mesh,
    /// From the mesh's units to metres.
    scale: f64,
    defined: Vec<Material>,
    /// The document's lists, by their names.
    lists: BTreeMap<&'static str, Vec<Value>>,
    buffer: Vec<u8>,
    /// The index of each material that has been written, and whether it has a texture; and that of each picture.
    materials: BTreeMap<Option<&'a str>, (usize, bool)>,
    textures: BTreeMap<String, usize>,
}

/// A vertex of glTF has one normal, one UV and one colour, so a vertex of the mesh may become several.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Corner {
    vertex: u32,
    uv: Option<u32>,
    normal: Option<u32>,
    face_colour: Option<[u8; 4]>,
}

pub fn write_binary(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    let (document, buffer) = Writer::contents(mesh, |_| None);
    let mut json = serde_json::to_vec(&document)?;
    json.resize(json.len().next_multiple_of(4), b' ');
    let length = |bytes: usize| {
        u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| io::Error::other("GLB holds at most 4 GB"))
    };
    out.write_all(&[*MAGIC, 2_u32.to_le_bytes(), length(28 + json.len() + buffer.len())?].concat())?;
    for (kind, chunk) in [(JSON_CHUNK, json), (BINARY_CHUNK, buffer)] {
        out.write_all(&[length(chunk.len())?, *kind].concat())?;
        out.write_all(&chunk)?;
    }
    Ok(())
}

/// With its buffer within it, so that it is one file too.
pub fn write_text(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    let uri = |bytes: &[u8]| {
        Some(format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(bytes)))
    };
    Ok(serde_json::to_writer(out, &Writer::contents(mesh, uri).0)?)
}

fn y_up(own: Vec3) -> [f32; 3] {
    [own.x, own.z, -own.y].map(|coordinate| coordinate as f32 + 0.0)
}

impl<'a> Writer<'a> {
    /// The JSON and the buffer, which has the `uri` that is made of it.
    fn contents(mesh: &'a Mesh, uri: impl Fn(&[u8]) -> Option<String>) -> (Value, Vec<u8>) {
        let scale = mesh.likely_units().in_millimetres() / Units::Metres.in_millimetres();
        let (lists, buffer, materials, textures) = Default::default();
        let mut writer = Self { mesh, scale, defined: mesh.materials(), lists, buffer, materials, textures };
        let nodes = if mesh.own_faces().next().is_some() { writer.objects() } else { vec![writer.cloud()] };
        let mut buffer = json!({ "byteLength": writer.buffer.len() });
        uri(&writer.buffer).into_iter().for_each(|uri| buffer["uri"] = uri.into());
        let asset = json!({ "version": "2.0", "generator": "Relievo" });
        let mut document = json!({ "asset": asset, "scene": 0, "scenes": [{ "nodes": nodes }], "buffers": [buffer] });
        writer.lists.into_iter().for_each(|(name, list)| document[name] = list.into());
        (document, writer.buffer)
    }

    /// Returns its index.
    fn add(&mut self, list: &'static str, entry: Value) -> usize {
        let list = self.lists.entry(list).or_default();
        list.push(entry);
        list.len() - 1
    }

    fn objects(&mut self) -> Vec<usize> {
        let mesh = self.mesh;
        let mut faces =
            mesh.faces().zip(mesh.names_of(FaceGroupKind::Material)).zip(mesh.names_of(FaceGroupKind::Colour));
        let mut nodes = Vec::new();
        for (name, own) in objects_of(mesh).unwrap_or(vec![("", 0..mesh.face_ends.len())]) {
            let (mut order, mut by_material) = (Vec::new(), BTreeMap::<Option<&str>, Vec<Corner>>::new());
            for ((face, material), face_colour) in faces.by_ref().take(own.len()) {
                let face_colour = face_colour.and_then(colour::of_hex).map(colour::bytes);
                let corner = |own: usize| Corner {
                    vertex: mesh.corners[own],
                    uv: mesh.uvs.index_at(own).map(|index| index as u32),
                    normal: mesh.normals.index_at(own).map(|index| index as u32),
                    face_colour,
                };
                order.extend((!by_material.contains_key(&material)).then_some(material));
                by_material.entry(material).or_default().extend(mesh.cut_face(face).flatten().map(corner));
            }
            let primitives =
                Vec::from_iter(order.into_iter().map(|material| self.triangles(&by_material[&material], material)));
            nodes.push(self.node(name, primitives));
        }
        nodes
    }

    fn cloud(&mut self) -> usize {
        let (mesh, count) = (self.mesh, self.mesh.positions.len());
        let (has_uvs, has_normals) =
            (mesh.uvs.values.len() == count, mesh.normals.values.len() == count && !mesh.has_estimated_normals());
        let corner = |vertex: u32| Corner {
            vertex,
            uv: has_uvs.then_some(vertex),
            normal: has_normals.then_some(vertex),
            face_colour: None,
        };
        let attributes = self.attributes(&Vec::from_iter((0..count as u32).map(corner)), &[], false);
        self.node("", vec![json!({ "attributes": attributes, "mode": POINTS })])
    }

    fn node(&mut self, name: &str, primitives: Vec<Value>) -> usize {
        let mut node = json!({ "mesh": self.add("meshes", json!({ "primitives": primitives })) });
        if !name.is_empty() {
            node["name"] = name.into();
        }
        self.add("nodes", node)
    }

    /// A primitive. `all` has three corners for each triangle.
    fn triangles(&mut self, all: &[Corner], material: Option<&'a str>) -> Value {
        let mut distinct = all.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let indices = Vec::from_iter(all.iter().map(|own| distinct.partition_point(|other| other < own) as u32));
        let (material, is_textured) = self.material(material);
        let attributes = self.attributes(&distinct, &indices, is_textured);
        let view = self.view(indices.iter().flat_map(|index| index.to_le_bytes()), Some(INDEX_DATA));
        let accessor =
            json!({ "bufferView": view, "componentType": UNSIGNED_INT, "count": indices.len(), "type": "SCALAR" });
        json!({ "attributes": attributes, "indices": self.add("accessors", accessor), "material": material, "mode": TRIANGLES })
    }

    /// Those of the `vertices`, of which `indices` make triangles.
    fn attributes(&mut self, vertices: &[Corner], indices: &[u32], is_textured: bool) -> Map<String, Value> {
        let (mesh, mut attributes) = (self.mesh, Map::new());
        let points = Vec::from_iter(vertices.iter().map(|own| mesh.positions[own.vertex as usize]));
        let positions = Vec::from_iter(points.iter().map(|point| y_up(point * self.scale)));
        attributes.insert("POSITION".into(), self.accessor(&positions, true));
        if vertices.iter().any(|own| own.normal.is_some()) {
            // Every vertex needs one of length one, so one that lacks it takes a triangle's.
            let mut facings = vec![Vec3::z(); vertices.len()];
            for &triangle in indices.as_chunks().0 {
                let facing = unit_normal(corners(&points, triangle)).try_normalize(0.5);
                facing
                    .into_iter()
                    .for_each(|facing| triangle.into_iter().for_each(|own| facings[own as usize] = facing));
            }
            let given = |own: &Corner| mesh.normals.values[own.normal? as usize].try_normalize(1e-100);
            let normals =
                Vec::from_iter(vertices.iter().zip(facings).map(|(own, facing)| y_up(given(own).unwrap_or(facing))));
            attributes.insert("NORMAL".into(), self.accessor(&normals, false));
        }
        if is_textured || vertices.iter().any(|own| own.uv.is_some()) {
            let uvs = vertices.iter().map(|own| own.uv.map_or([0.0; 2], |index| mesh.uvs.values[index as usize]));
            let uvs = Vec::from_iter(uvs.map(|[u, v]| [u as f32, (1.0 - v) as f32]));
            attributes.insert("TEXCOORD_0".into(), self.accessor(&uvs, false));
        }
        if !mesh.colours.is_empty() || vertices.iter().any(|own| own.face_colour.is_some()) {
            let of_face = |own: &Corner| own.face_colour.map(|bytes| bytes.map(|channel| f32::from(channel) / 255.0));
            let colour =
                |own: &Corner| of_face(own).or(mesh.colours.get(own.vertex as usize).copied()).unwrap_or([1.0; 4]);
            let colours = Vec::from_iter(vertices.iter().map(colour).map(colour::to_linear));
            attributes.insert("COLOR_0".into(), self.accessor(&colours, false));
        }
        attributes
    }

    fn accessor<const N: usize>(&mut self, values: &[[f32; N]], has_bounds: bool) -> Value {
        let view = self.view(values.iter().flatten().flat_map(|own| own.to_le_bytes()), Some(VERTEX_DATA));
        let mut accessor =
            json!({ "bufferView": view, "componentType": FLOAT, "count": values.len(), "type": format!("VEC{N}") });
        for (name, pick) in
            [("min", f32::min as fn(f32, f32) -> f32), ("max", f32::max)].into_iter().filter(|_| has_bounds)
        {
            accessor[name] =
                (0..N).map(|axis| f64::from(values.iter().map(|own| own[axis]).reduce(pick).unwrap_or(0.0))).collect();
        }
        self.add("accessors", accessor).into()
    }

    fn view(&mut self, bytes: impl Iterator<Item = u8>, target: Option<u32>) -> usize {
        let start = self.buffer.len();
        self.buffer.extend(bytes);
        let mut view = json!({ "buffer": 0, "byteOffset": start, "byteLength": self.buffer.len() - start });
        target.into_iter().for_each(|target| view["target"] = target.into());
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.add("bufferViews", view)
    }

    /// Faces without one get a blank one, since glTF's own default is metal.
    fn material(&mut self, name: Option<&'a str>) -> (usize, bool) {
        if let Some(&known) = self.materials.get(&name) {
            return known;
        }
        let defined =
            |name: &str| self.defined.iter().find(|own| own.name == name).cloned().unwrap_or(Material::plain(name));
        let own = name.map_or(Material { colour: [1.0; 4], ..Material::plain("") }, defined);
        let texture = own.texture.as_deref().and_then(|name| self.texture(name));
        let mut surface = json!({ "baseColorFactor": colour::to_linear(own.colour), "metallicFactor": 0 });
        texture.into_iter().for_each(|index| surface["baseColorTexture"] = json!({ "index": index }));
        let mode = if own.colour[3] < 1.0 { "BLEND" } else { "OPAQUE" };
        let entry =
            json!({ "name": own.name, "pbrMetallicRoughness": surface, "alphaMode": mode, "doubleSided": true });
        let index = self.add("materials", entry);
        *self.materials.entry(name).or_insert((index, texture.is_some()))
    }

    fn texture(&mut self, name: &str) -> Option<usize> {
        if !self.textures.contains_key(name) {
            let image = self.mesh.image(name)?;
            let kind = pictures::portable_kind_of(&image.bytes)?;
            let view = self.view(image.bytes.iter().copied(), None);
            let title = crate::files::surroundings::last_part(name);
            let source =
                self.add("images", json!({ "name": title, "bufferView": view, "mimeType": format!("image/{kind}") }));
            let index = self.add("textures", json!({ "source": source }));
            self.textures.insert(name.into(), index);
        }
        self.textures.get(name).copied()
    }
}
