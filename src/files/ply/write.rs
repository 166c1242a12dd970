use std::io::{Result, Write};

use crate::geometry::{Mesh, Precision};

/// Little-endian, in the precision that the mesh was read in.
pub fn write(mesh: &Mesh, out: &mut dyn Write) -> Result<()> {
    let single = mesh.precision == Precision::Single;
    let has_uvs = !mesh.uvs.indices.is_empty();
    let long_lists = mesh.faces().any(|face| 2 * face.len() > 255);
    let (real, count) = (if single { "float" } else { "double" }, if long_lists { "uint" } else { "uchar" });

    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment Relievo\nelement vertex {}", mesh.positions.len())?;
    ["x", "y", "z"].iter().try_for_each(|name| writeln!(out, "property {real} {name}"))?;
    if !mesh.colours.is_empty() {
        ["red", "green", "blue", "alpha"].iter().try_for_each(|name| writeln!(out, "property uchar {name}"))?;
    }
    writeln!(out, "element face {}\nproperty list {count} int vertex_indices", mesh.face_ends.len())?;
    if has_uvs {
        writeln!(out, "property list {count} float texcoord")?;
    }
    writeln!(out, "end_header")?;

    let mut row = Vec::new();
    for (index, point) in mesh.positions.iter().enumerate() {
        row.clear();
        for &c in point {
            if single { row.extend((c as f32).to_le_bytes()) } else { row.extend(c.to_le_bytes()) }
        }
        row.extend(mesh.colours.get(index).into_iter().flatten().map(|channel| (channel * 255.0).round() as u8));
        out.write_all(&row)?;
    }
    let length = |length: usize| (length as u32).to_le_bytes().into_iter().take(if long_lists { 4 } else { 1 });
    for face in mesh.faces() {
        row.clear();
        row.extend(length(face.len()));
        row.extend(mesh.corners[face.clone()].iter().flat_map(|vertex| vertex.to_le_bytes()));
        if has_uvs {
            row.extend(length(2 * face.len()));
            let uvs =
                face.flat_map(|corner| mesh.uvs.index_at(corner).map_or([0.0; 2], |index| mesh.uvs.values[index]));
            row.extend(uvs.flat_map(|c| (c as f32).to_le_bytes()));
        }
        out.write_all(&row)?;
    }
    Ok(())
}
