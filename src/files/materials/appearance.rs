//! The colour and the texture at any point of a mesh, for drawing it.

use rustc_hash::FxHashMap;

use crate::files::mesh::colour::{self, Colour};
use crate::geometry::{FaceGroupKind, Mesh, MeshTopology, SidecarFile, SurfacePoint, Triangle};

pub struct Appearance {
    /// For each triangle of the topology, its face and its places among the mesh's corners.
    origins: Vec<(u32, Triangle)>,
    /// For each face, its colour and its place in `pictures`.
    coats: Vec<(Colour, Option<usize>)>,
    pub pictures: Vec<SidecarFile>,
}

#[derive(Clone, Copy)]
pub struct Paint {
    /// In linear light. It multiplies the picture.
    pub colour: [f32; 3],
    pub picture: Option<usize>,
    /// From the picture's top left corner.
    pub uv: [f32; 2],
}

const WHITE: Colour = [1.0; 4];
const PLAIN: Colour = [0.85, 0.84, 0.82, 1.0];

impl Appearance {
    pub fn exists_for(mesh: &Mesh) -> bool {
        !mesh.colours.is_empty() || mesh.has_group(FaceGroupKind::Colour) || !mesh.attributes.libraries.is_empty()
    }

    pub fn of(mesh: &Mesh, surface: &MeshTopology) -> Self {
        let (mut pictures, mut materials) = (Vec::<SidecarFile>::new(), FxHashMap::default());
        for material in mesh.materials() {
            let picture = material.texture.as_deref().and_then(|name| mesh.image(name)).map(|file| {
                pictures.iter().position(|known| known.name == file.name).unwrap_or_else(|| {
                    pictures.push(file.clone());
                    pictures.len() - 1
                })
            });
            // Scanners write any grey, or black, beside a texture.
            materials.insert(material.name, (if picture.is_some() { WHITE } else { material.colour }, picture));
        }
        let coat = |(material, own): (Option<&str>, Option<&str>)| match material.and_then(|name| materials.get(name)) {
            Some(&textured @ (_, Some(_))) => textured,
            _ if !mesh.colours.is_empty() => (WHITE, None),
            known => (own.and_then(colour::of_hex).or(known.map(|own| own.0)).unwrap_or(PLAIN), None),
        };
        let coats =
            mesh.names_of(FaceGroupKind::Material).zip(mesh.names_of(FaceGroupKind::Colour)).map(coat).collect();
        Self { origins: mesh.origins(surface).0, coats, pictures }
    }

    pub fn at(&self, mesh: &Mesh, point: SurfacePoint) -> Paint {
        let (face, corners) = self.origins[point.triangle as usize];
        let (coat, picture) = self.coats[face as usize];
        let (mut tint, mut uv, mut has_uvs) = ([0.0; 4], [0.0; 2], true);
        for (corner, weight) in corners.into_iter().zip(point.weights) {
            let vertex = mesh.corners[corner as usize] as usize;
            let own = mesh.colours.get(vertex).unwrap_or(&WHITE);
            (0..4).for_each(|k| tint[k] += weight as f32 * own[k] * coat[k]);
            let index = if mesh.attributes.cloud.is_some() { Some(vertex) } else { mesh.uvs.index_at(corner as usize) };
            match index.and_then(|index| mesh.uvs.values.get(index)) {
                Some([u, v]) => uv = [uv[0] + (weight * u) as f32, uv[1] + (weight * (1.0 - v)) as f32],
                None => has_uvs = false,
            }
        }
        let [red, green, blue, _] = colour::to_linear(tint);
        Paint { colour: [red, green, blue], picture: picture.filter(|_| has_uvs), uv }
    }
}
