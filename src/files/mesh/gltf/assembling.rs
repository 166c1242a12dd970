//! One mesh from all that a glTF scene places.

use nalgebra::{Matrix3, Matrix4};

use super::accessors::Buffers;
use super::document::{Attributes, Document, MeshEntry, Node, Primitive, composed, entry, refusal_of};
use super::materials::{Mapping, Palette};
use super::{POINTS, TRIANGLE_FAN, TRIANGLE_STRIP, TRIANGLES};
use crate::files::mesh::colour;
use crate::files::mesh::objects::ObjectNames;
use crate::files::mesh::salvage::{or_zero, salvaged};
use crate::files::source::Source;
use crate::files::surroundings::Surroundings;
use crate::files::{Parsed, text};
use crate::geometry::{FaceGroupKind, Mesh, Precision, Triangle, Units, Vec3, reversed};

/// What placing a primitive costs, in elements.
const OVERHEAD: usize = 300;

struct Assembly<'a, 's> {
    document: &'a Document,
    buffers: Buffers<'a>,
    palette: Palette<'a, 's>,
    mesh: Mesh,
    names: ObjectNames,
    /// That of the last face.
    material: Option<usize>,
    /// Whether anything has triangles, beside which points have no place.
    has_faces: bool,
    dangling: Option<String>,
}

/// A mesh of the file, and where a node puts it.
struct Placed<'a> {
    mesh: &'a MeshEntry,
    node: Option<&'a Node>,
    transform: Matrix4<f64>,
}

/// Where the vertices of a primitive begin in each of the mesh's lists.
#[derive(Clone, Copy)]
struct Vertices {
    count: usize,
    first: usize,
    first_uv: Option<usize>,
    first_normal: Option<usize>,
}

pub fn read(source: Source<'_>, surroundings: &mut Surroundings<'_>) -> Parsed<Mesh> {
    let (progress, bytes) = (source.progress, source.bytes()?);
    let (document, binary) = Document::read(&bytes)?;
    let mut buffers = Buffers::new(&document, binary, surroundings);
    let placed = placed(&document, &mut buffers)?;
    let has_faces =
        |own: &Placed<'_>| own.mesh.primitives.iter().any(|own| own.mode.is_none_or(|mode| mode >= TRIANGLES));
    let (has_faces, palette) = (placed.iter().any(has_faces), Palette::new(&document, surroundings, buffers.size()));
    let (mesh, names, material, dangling) = Default::default();
    let mut assembly = Assembly { document: &document, buffers, palette, mesh, names, material, has_faces, dangling };
    for (number, own) in placed.iter().enumerate() {
        progress.report("Assembling", Some(number as f64 / placed.len() as f64))?;
        for instance in assembly.instances(own.node)? {
            assembly.place(&Placed { transform: own.transform * instance, ..*own })?;
        }
    }
    let Assembly { mut mesh, palette, dangling, .. } = assembly;
    let unread = [
        ("all scenes but one", document.scenes.len() > 1),
        (
            "its hidden nodes",
            document
                .nodes
                .iter()
                .any(|node| node.extensions.visibility.as_ref().is_some_and(|own| own.visible == Some(false))),
        ),
        ("its animations", !document.animations.is_empty()),
        ("the poses of its skeletons", placed.iter().filter_map(|own| own.node).any(|node| node.skin.is_some())),
    ];
    unread.into_iter().filter(|(_, is_there)| *is_there).for_each(|(what, _)| mesh.attributes.pass_over(what));
    mesh.define(&palette.materials.0);
    mesh.attributes.units = Some(Units::Metres);
    if !mesh.colours.is_empty() {
        mesh.colours.resize(mesh.positions.len(), [1.0; 4]);
    }
    let mut mesh = salvaged(mesh, || dangling.unwrap_or_default())?;
    if mesh.positions.iter().all(|point| point.cast::<f32>().cast() == *point) {
        mesh.precision = Precision::Single;
    }
    Ok(mesh)
}

/// The meshes of its scene. Without one it is all its nodes, and without those all its meshes.
fn placed<'a>(document: &'a Document, buffers: &mut Buffers<'_>) -> Parsed<Vec<Placed<'a>>> {
    let z_up = Matrix3::new(1.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 1.0, 0.0).to_homogeneous();
    if document.nodes.is_empty() {
        return Ok(document.meshes.iter().map(|mesh| Placed { mesh, node: None, transform: z_up }).collect());
    }
    let roots = if document.scenes.is_empty() {
        let children = rustc_hash::FxHashSet::from_iter(document.nodes.iter().flat_map(|node| &node.children));
        (0..document.nodes.len()).filter(|node| !children.contains(node)).collect()
    } else {
        let first = || document.scenes.iter().position(|scene| !scene.nodes.is_empty());
        entry(&document.scenes, "scene", document.scene.or_else(first).unwrap_or(0))?.nodes.clone()
    };
    let mut waiting = Vec::from_iter(roots.into_iter().rev().map(|root| (root, z_up, true)));
    let (mut placed, mut transforms) = (Vec::new(), vec![None; document.nodes.len()]);
    while let Some((index, outer, is_shown)) = waiting.pop() {
        let node = entry(&document.nodes, "node", index)?;
        let transform = outer * node.transform();
        if transforms[index].replace(transform).is_some() {
            return Err(format!("node {index} has two parents, or is among its own children"));
        }
        let is_shown = is_shown && node.extensions.visibility.as_ref().is_none_or(|own| own.visible != Some(false));
        waiting.extend(node.children.iter().rev().map(|&child| (child, transform, is_shown)));
        if let Some(mesh) = node.mesh.filter(|_| is_shown) {
            placed.push(Placed { mesh: entry(&document.meshes, "mesh", mesh)?, node: Some(node), transform });
        }
    }
    // A skeleton places a mesh in the node's stead. At rest, all its joints do that as the first does.
    for own in &mut placed {
        let Some(skin) = own.node.and_then(|node| document.skins.get(node.skin?)) else { continue };
        let joint = skin.joints.first().and_then(|&joint| *transforms.get(joint)?).unwrap_or(z_up);
        let unbinding = skin.inverse_bind_matrices.map(|index| buffers.read::<16>(index)).transpose()?;
        own.transform =
            unbinding.iter().flatten().next().map_or(joint, |first| joint * Matrix4::from_column_slice(first));
    }
    Ok(placed)
}

impl Assembly<'_, '_> {
    /// The transforms of the copies that a node places, within its own space.
    fn instances(&mut self, node: Option<&Node>) -> Parsed<Vec<Matrix4<f64>>> {
        let Some(own) = node.and_then(|node| node.extensions.instancing.as_ref()) else {
            return Ok(vec![Matrix4::identity()]);
        };
        let (shifts, turns) =
            (self.attribute::<3>(&own.attributes, "TRANSLATION")?, self.attribute::<4>(&own.attributes, "ROTATION")?);
        let scales = self.attribute::<3>(&own.attributes, "SCALE")?;
        let count = shifts.len().max(turns.len()).max(scales.len());
        self.buffers.spend(OVERHEAD * count)?;
        Ok((0..count)
            .map(|k| composed(shifts.get(k).copied(), turns.get(k).copied(), scales.get(k).copied()))
            .collect())
    }

    /// Empty if there is no such attribute.
    fn attribute<const N: usize>(&mut self, attributes: &Attributes, name: &str) -> Parsed<Vec<[f64; N]>> {
        attributes.get(name).map_or(Ok(Vec::new()), |&index| self.buffers.read(index))
    }

    fn place(&mut self, placed: &Placed<'_>) -> Parsed<()> {
        let name = placed.node.map(|node| &node.name).filter(|name| !name.is_empty()).unwrap_or(&placed.mesh.name);
        if self.has_faces {
            self.names.begin(&mut self.mesh, &name.chars().take(200).collect::<String>());
        }
        // Primitives that differ only in their materials often share their vertices.
        let mut last: Option<(&Primitive, Mapping, Vertices)> = None;
        for primitive in &placed.mesh.primitives {
            self.buffers.spend(OVERHEAD)?;
            let mode = primitive.mode.unwrap_or(TRIANGLES);
            if mode > TRIANGLE_FAN {
                return Err(format!("{mode} is no mode of a primitive"));
            } else if mode < TRIANGLES && (mode != POINTS || self.has_faces) {
                self.mesh.attributes.pass_over(if mode == POINTS { "loose points" } else { "lines" });
                continue;
            }
            let look = self.palette.look(primitive.material, &self.buffers, &mut self.mesh)?;
            let is_same = |(other, mapping, _): &(&Primitive, Mapping, Vertices)| {
                (&other.attributes, &other.targets, *mapping)
                    == (&primitive.attributes, &primitive.targets, look.mapping)
            };
            let vertices = match last.filter(is_same) {
                Some((.., vertices)) => vertices,
                None => self.add_vertices(primitive, placed, look.mapping)?,
            };
            last = Some((primitive, look.mapping, vertices));
            if mode != POINTS && vertices.count > 0 {
                if std::mem::replace(&mut self.material, look.material) != look.material {
                    let name = look.material.map_or("", |number| &self.palette.materials.0[number].name);
                    self.mesh.begin(FaceGroupKind::Material, name);
                }
                self.add_faces(primitive, vertices, placed.transform.determinant() < 0.0)?;
            }
        }
        Ok(())
    }

    fn add_vertices(&mut self, primitive: &Primitive, placed: &Placed<'_>, mapping: Mapping) -> Parsed<Vertices> {
        let own = &primitive.attributes;
        let accessor = own.get("POSITION").and_then(|&index| self.document.accessors.get(index));
        let compression = primitive.extensions.keys().find(|name| name.contains("compression"));
        if let Some(name) = compression.filter(|_| accessor.is_some_and(|own| own.buffer_view.is_none())) {
            return Err(refusal_of(name));
        }
        let mut points = Vec::from_iter(self.attribute::<3>(own, "POSITION")?.into_iter().map(Vec3::from));
        let weights = placed.node.and_then(|node| node.weights.as_ref()).unwrap_or(&placed.mesh.weights);
        for (target, weight) in primitive.targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
            let shifts = self.attribute::<3>(target, "POSITION")?;
            points.iter_mut().zip(shifts).for_each(|(point, shift)| *point += Vec3::from(shift) * *weight);
        }
        let (normals, colours) = (self.attribute::<3>(own, "NORMAL")?, self.attribute::<4>(own, "COLOR_0")?);
        let uvs = self.attribute::<2>(own, &format!("TEXCOORD_{}", mapping.uv_set))?;
        let (count, mesh) = (points.len(), &mut self.mesh);
        if let Some(other) =
            [normals.len(), colours.len(), uvs.len()].into_iter().find(|other| count > 0 && ![0, count].contains(other))
        {
            return Err(format!("a primitive has {count} positions, but {other} normals, colours or UVs"));
        }
        let vertices = Vertices {
            count,
            first: mesh.positions.len(),
            first_uv: (!uvs.is_empty()).then_some(mesh.uvs.values.len()),
            first_normal: (!normals.is_empty()).then_some(mesh.normals.values.len()),
        };
        if !colours.is_empty() && count > 0 {
            mesh.colours.resize(vertices.first, [1.0; 4]);
            mesh.colours.extend(colours.into_iter().map(colour::from_linear));
        }
        for point in points {
            let point = (placed.transform * point.push(1.0)).xyz();
            text::check_measured(point)?;
            mesh.positions.push(point);
        }
        let turn = placed.transform.fixed_view::<3, 3>(0, 0).try_inverse().unwrap_or_default().transpose();
        let normal = |own: [f64; 3]| (turn * Vec3::from(own)).try_normalize(0.0).unwrap_or_default().map(or_zero);
        mesh.normals.values.extend(normals.into_iter().map(normal));
        mesh.uvs.values.extend(uvs.into_iter().map(|own| mapping.uv(own).map(or_zero)));
        Ok(vertices)
    }

    fn add_faces(&mut self, primitive: &Primitive, vertices: Vertices, is_mirrored: bool) -> Parsed<()> {
        let indices: Vec<u32> = match primitive.indices {
            Some(index) => self
                .buffers
                .read::<1>(index)?
                .into_iter()
                .map(|[own]| if own < 0.0 { u32::MAX } else { own as u32 })
                .collect(),
            None => self.buffers.spend(vertices.count).map(|()| (0..vertices.count as u32).collect())?,
        };
        let triangles: Vec<Triangle> = match primitive.mode {
            Some(TRIANGLE_STRIP) => {
                indices.windows(3).enumerate().map(|(k, own)| [own[0], own[1 + k % 2], own[2 - k % 2]]).collect()
            }
            Some(TRIANGLE_FAN) => indices.windows(2).skip(1).map(|own| [own[0], own[1], indices[0]]).collect(),
            _ if indices.len().is_multiple_of(3) => indices.as_chunks().0.to_vec(),
            _ => return Err(format!("a primitive has {} corners, which make no whole triangles", indices.len())),
        };
        let mesh = &mut self.mesh;
        for triangle in triangles {
            for index in if is_mirrored { reversed(triangle) } else { triangle } {
                if index as usize >= vertices.count {
                    self.dangling.get_or_insert_with(|| {
                        format!("a triangle uses vertex {index}, but its primitive has {}", vertices.count)
                    });
                    mesh.corners.push(u32::MAX);
                    continue;
                }
                vertices
                    .first_uv
                    .into_iter()
                    .for_each(|first| mesh.uvs.assign(mesh.corners.len(), first as u32 + index));
                vertices
                    .first_normal
                    .into_iter()
                    .for_each(|first| mesh.normals.assign(mesh.corners.len(), first as u32 + index));
                mesh.corners.push(vertices.first as u32 + index);
            }
            mesh.end_face();
        }
        Ok(())
    }
}
