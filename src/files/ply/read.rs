use super::header::{self, Element, Encoding, Scalar};
use super::values::Values;
use crate::files::{Parsed, text};
use crate::geometry::{Mesh, Precision, Vec3};

/// Reads positions, normals, colours, texture coordinates and faces, and passes over all else.
pub fn read(bytes: &[u8]) -> Parsed<Mesh> {
    if bytes.iter().take(4).any(|&byte| byte == 0) {
        return read_8_bit(text::decode(bytes).as_bytes());
    }
    read_8_bit(bytes)
}

fn read_8_bit(bytes: &[u8]) -> Parsed<Mesh> {
    let (header, body) = header::split(bytes)?;
    let mut values = Values { rest: body, encoding: header.encoding };
    let vertex_count = header
        .elements
        .iter()
        .filter(|element| element.name == "vertex")
        .fold(0, |sum: usize, e| sum.saturating_add(e.count));
    let mut mesh = Mesh::default();
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        match element.name.as_str() {
            "vertex" => read_vertices(element, &mut values, &mut mesh)?,
            "face" => read_faces(element, &mut values, &mut mesh, vertex_count)?,
            "tristrips" => return Err("triangle strips are not supported; export it with faces".into()),
            _ => each_row(element, &mut values, |_| Ok(()))?,
        }
    }
    if header.encoding == Encoding::Ascii && !values.rest.trim_ascii().is_empty() {
        return Err("it holds more numbers than its header announces".into());
    }
    // Values that were given for each vertex serve every corner at that vertex.
    if !mesh.normals.values.is_empty() {
        mesh.normals.indices.clone_from(&mesh.corners);
    }
    if !mesh.uvs.values.is_empty() && mesh.uvs.indices.is_empty() {
        mesh.uvs.indices.clone_from(&mesh.corners);
    }
    if mesh.is_consistent() { Ok(mesh) } else { Err("its elements contradict one another".into()) }
}

/// Calls `visit` with each row: for every property its one value, or its list.
fn each_row(
    element: &Element,
    values: &mut Values<'_>,
    mut visit: impl FnMut(&[Vec<f64>]) -> Parsed<()>,
) -> Parsed<()> {
    let mut row = vec![Vec::new(); element.properties.len()];
    for index in 0..element.count {
        let mut read_row = || {
            for (property, list) in element.properties.iter().zip(&mut row) {
                list.clear();
                let length = property.list.map_or(Ok(1.0), |count| values.next(count))?;
                if length < 0.0 || length != f64::from(length as u32) {
                    return Err(format!("{length} is not the length of a list"));
                }
                for _ in 0..length as u32 {
                    list.push(values.next(property.scalar)?);
                }
            }
            visit(&row)
        };
        read_row().map_err(|cause| format!("{} {} of {}: {cause}", element.name, index + 1, element.count))?;
    }
    Ok(())
}

/// The places of the first set of `names` that the element has as single values.
fn find<const N: usize>(element: &Element, names: &[[&str; N]]) -> Option<[usize; N]> {
    let place = |name: &&str| element.properties.iter().position(|p| p.name == *name && p.list.is_none());
    names.iter().find_map(|set| set.iter().map(place).collect::<Option<Vec<_>>>()?.try_into().ok())
}

fn read_vertices(element: &Element, values: &mut Values<'_>, mesh: &mut Mesh) -> Parsed<()> {
    let position = find(element, &[["x", "y", "z"]]).ok_or("its vertices have no x, y and z")?;
    let normal = find(element, &[["nx", "ny", "nz"]]);
    let uv = find(element, &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"]]);
    let colour =
        find(element, &[["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]]);
    let alpha = find(element, &[["alpha"]]);
    if values.encoding != Encoding::Ascii && element.properties[position[0]].scalar == Scalar::F32 {
        mesh.precision = Precision::Single;
    }
    each_row(element, values, |row| {
        let value = |place: usize| row[place][0];
        let channel = |place: usize| match element.properties[place].scalar {
            Scalar::F32 | Scalar::F64 => value(place) as f32,
            Scalar::U16 => value(place) as f32 / 65535.0,
            _ => value(place) as f32 / 255.0,
        };
        let point = Vec3::from(position.map(value));
        if !point.iter().all(|c| c.is_finite()) {
            return Err("a coordinate is not a finite number".into());
        }
        mesh.positions.push(point);
        mesh.normals.values.extend(normal.map(|places| Vec3::from(places.map(value))));
        mesh.uvs.values.extend(uv.map(|places| places.map(value)));
        mesh.colours
            .extend(colour.map(|[r, g, b]| [channel(r), channel(g), channel(b), alpha.map_or(1.0, |[a]| channel(a))]));
        Ok(())
    })
}

fn read_faces(element: &Element, values: &mut Values<'_>, mesh: &mut Mesh, vertex_count: usize) -> Parsed<()> {
    let list =
        |names: &[&str]| element.properties.iter().position(|p| names.contains(&p.name.as_str()) && p.list.is_some());
    let (indices, uvs) = (list(&["vertex_indices", "vertex_index"]), list(&["texcoord"]));
    each_row(element, values, |row| {
        let corners = &row[indices.ok_or("it has no `vertex_indices`")?];
        if corners.len() < 3 {
            return Err("a face needs at least 3 corners".into());
        }
        for (corner, &vertex) in corners.iter().enumerate() {
            if vertex != f64::from(vertex as u32) || vertex as usize >= vertex_count {
                return Err(format!("it uses vertex {vertex}, but the file has {vertex_count}"));
            }
            if let Some(&[u, v]) = uvs.and_then(|uvs| row[uvs].get(2 * corner..2 * corner + 2)) {
                mesh.uvs.assign(mesh.corners.len(), mesh.uvs.values.len() as u32);
                mesh.uvs.values.push([u, v]);
            }
            mesh.corners.push(vertex as u32);
        }
        mesh.end_face();
        Ok(())
    })
}
