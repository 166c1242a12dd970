use std::io::{Result, Write};

use crate::files::materials::write::Renamings;
use crate::files::mesh::colour;
use crate::files::text;
use crate::geometry::{FaceGroupKind, Mesh, Precision};

/// The picture that all its faces show, if there is one. PLY has a place for no other material.
pub fn only_texture(mesh: &Mesh) -> Option<String> {
    let mut names = mesh.names_of(FaceGroupKind::Material);
    let name = names.next()?.filter(|first| names.all(|other| other == Some(first)))?;
    mesh.materials().into_iter().find(|material| material.name == name)?.texture
}

/// What its vertices and faces hold.
struct Columns {
    is_single: bool,
    normals: Vec<crate::geometry::Vec3>,
    has_vertex_uvs: bool,
    has_corner_uvs: bool,
    has_face_colours: bool,
    has_long_lists: bool,
}

impl Columns {
    fn of(mesh: &Mesh) -> Self {
        let is_by_vertex = mesh.uvs.indices == mesh.corners || mesh.attributes.cloud.is_some();
        let has_vertex_uvs = is_by_vertex && mesh.uvs.values.len() == mesh.positions.len();
        Self {
            is_single: mesh.precision == Precision::Single,
            normals: mesh.vertex_normals().unwrap_or_default(),
            has_vertex_uvs,
            has_corner_uvs: !has_vertex_uvs && !mesh.uvs.indices.is_empty(),
            has_face_colours: mesh.has_group(FaceGroupKind::Colour),
            has_long_lists: mesh.faces().any(|face| 2 * face.len() > 255),
        }
    }

    fn header(&self, mesh: &Mesh, renamings: &Renamings) -> String {
        let (real, count) =
            (if self.is_single { "float" } else { "double" }, if self.has_long_lists { "uint" } else { "uchar" });
        let properties = |is_there: bool, kind: &str, names: &str| -> String {
            names.split(' ').filter(|_| is_there).map(|name| format!("property {kind} {name}\n")).collect()
        };
        let texture = only_texture(mesh).map(|name| text::on_one_line(renamings.get(&name).unwrap_or(&name)));
        [
            "ply\nformat binary_little_endian 1.0\ncomment Relievo\n".into(),
            mesh.units().map(|units| format!("comment units: {}\n", units.symbol())).unwrap_or_default(),
            texture.map(|name| format!("comment TextureFile {name}\n")).unwrap_or_default(),
            format!("element vertex {}\n", mesh.positions.len()),
            properties(true, real, "x y z"),
            properties(!self.normals.is_empty(), "float", "nx ny nz"),
            properties(self.has_vertex_uvs, "float", "s t"),
            properties(!mesh.colours.is_empty(), "uchar", "red green blue alpha"),
            format!("element face {}\n", mesh.own_faces().count()),
            properties(true, &format!("list {count} int"), "vertex_indices"),
            properties(self.has_corner_uvs, &format!("list {count} float"), "texcoord"),
            properties(self.has_face_colours, "uchar", "red green blue alpha"),
            "end_header\n".into(),
        ]
        .concat()
    }
}

/// Little-endian, in the precision that the mesh was read in.
pub fn write(mesh: &Mesh, renamings: &Renamings, out: &mut dyn Write) -> Result<()> {
    let (layout, mut row) = (Columns::of(mesh), Vec::new());
    out.write_all(layout.header(mesh, renamings).as_bytes())?;
    let single = |value: &f64| (*value as f32).to_le_bytes();
    for (vertex, point) in mesh.positions.iter().enumerate() {
        row.clear();
        point.iter().for_each(|c| if layout.is_single { row.extend(single(c)) } else { row.extend(c.to_le_bytes()) });
        row.extend(layout.normals.get(vertex).into_iter().flatten().flat_map(single));
        row.extend(
            mesh.uvs.values.get(vertex).filter(|_| layout.has_vertex_uvs).into_iter().flatten().flat_map(single),
        );
        row.extend(mesh.colours.get(vertex).into_iter().flat_map(|own| colour::bytes(*own)));
        out.write_all(&row)?;
    }

    let length =
        |length: usize| (length as u32).to_le_bytes().into_iter().take(if layout.has_long_lists { 4 } else { 1 });
    for (face, colour) in mesh.own_faces().zip(mesh.names_of(FaceGroupKind::Colour)) {
        row.clear();
        row.extend(length(face.len()));
        row.extend(mesh.corners[face.clone()].iter().flat_map(|vertex| vertex.to_le_bytes()));
        if layout.has_corner_uvs {
            row.extend(length(2 * face.len()));
            let uvs =
                face.flat_map(|corner| mesh.uvs.index_at(corner).map_or(&[0.0; 2], |index| &mesh.uvs.values[index]));
            row.extend(uvs.flat_map(single));
        }
        if layout.has_face_colours {
            row.extend(colour::bytes(colour.and_then(colour::of_hex).unwrap_or([1.0; 4])));
        }
        out.write_all(&row)?;
    }
    Ok(())
}
