use super::header::{self, Element, Encoding, Scalar};
use super::values::Values;
use crate::files::materials::Material;
use crate::files::mesh::colour::{self, Colour, FaceColours};
use crate::files::mesh::salvage::{or_zero, salvaged};
use crate::files::source::Source;
use crate::files::{MOST_CORNERS, Parsed, check_corners, text};
use crate::geometry::{FaceGroup, FaceGroupKind, Mesh, Precision, Units, Vec3};
use crate::progress::Progress;

/// Reads positions, normals, colours, texture coordinates and faces, and notes what else there is.
pub fn read(source: Source<'_>) -> Parsed<Mesh> {
    let (progress, bytes) = (source.progress, source.bytes()?);
    if bytes.iter().take(4).any(|&byte| byte == 0) {
        return read_8_bit(text::decode(&bytes).as_bytes(), progress);
    }
    read_8_bit(&bytes, progress)
}

fn read_8_bit(bytes: &[u8], progress: &Progress) -> Parsed<Mesh> {
    let (header, body) = header::split(bytes)?;
    let mut values = Values { rest: body, encoding: header.encoding, length: body.len(), has_lines: None, progress };
    let vertex_count = header
        .elements
        .iter()
        .filter(|element| element.name == "vertex")
        .fold(0, |sum: usize, e| sum.saturating_add(e.count));
    let (mut mesh, mut dangling) = (Mesh::default(), None);
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        match element.name.as_str() {
            "vertex" => read_vertices(element, &mut values, &mut mesh)?,
            "face" | "tristrips" => dangling = dangling.or(read_faces(element, &mut values, &mut mesh, vertex_count)?),
            name => {
                (element.count > 0).then(|| mesh.attributes.pass_over(format!("the element {}", text::quoted(name))));
                each_row(element, &mut values, |_| Ok(()))?;
            }
        }
    }
    if values.has_more() {
        return Err("it holds more numbers than its header announces".into());
    }
    colour::bring_to_one(&mut mesh.colours);
    mesh.spread_to_corners();
    mesh.attributes.units = header.comments.iter().find_map(|comment| Units::in_comment(comment));
    let mut textures = header.comments.iter().filter_map(|comment| comment.strip_prefix("TextureFile ")).map(str::trim);
    if let Some(texture) = textures.next() {
        let material = Material { texture: Some(texture.into()), colour: [1.0; 4], ..Material::plain("textured") };
        mesh.sections
            .insert(0, FaceGroup { first_face: 0, kind: FaceGroupKind::Material, name: material.name.clone() });
        mesh.define(&[material]);
    }
    textures.next().into_iter().for_each(|_| mesh.attributes.pass_over("all textures but the first"));
    let mesh = salvaged(mesh, || dangling.unwrap_or_default())?;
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
        if index % 65_536 == 0 {
            values.report()?;
        }
        let mut read_row = || {
            for (property, list) in element.properties.iter().zip(&mut row) {
                list.clear();
                let length = property.list.map_or(Ok(1.0), |count| values.next(count))?;
                if length < 0.0 || length != f64::from(length as u32) {
                    return Err(format!("{length} is not the length of a list"));
                }
                // Two for each corner are its UVs. Only strips are longer, and what else is that long is not used.
                let is_long = length > 2.0 * MOST_CORNERS as f64 && element.name != "tristrips";
                if is_long && element.name == "face" {
                    check_corners(length as usize)?;
                }
                for _ in 0..length as u32 {
                    let value = values.next(property.scalar)?;
                    if !is_long {
                        list.push(value);
                    }
                }
            }
            values.end_row()?;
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
    let paint = Paint::of(element);
    let used = position.iter().chain(normal.iter().flatten()).chain(uv.iter().flatten());
    note_unused(element, used.copied().chain(paint.places()).collect(), mesh);
    if values.encoding != Encoding::Ascii && element.properties[position[0]].scalar == Scalar::F32 {
        mesh.precision = Precision::Single;
    }
    each_row(element, values, |row| {
        let value = |place: usize| row[place][0];
        let point = Vec3::from(position.map(value));
        text::check_measured(point)?;
        mesh.positions.push(point);
        mesh.normals.values.extend(normal.map(|places| Vec3::from(places.map(value).map(or_zero))));
        mesh.uvs.values.extend(uv.map(|places| places.map(value).map(or_zero)));
        mesh.colours.extend(paint.in_row(element, row));
        Ok(())
    })
}

/// Returns what is to be said of the first vertex that it lacks.
fn read_faces(
    element: &Element,
    values: &mut Values<'_>,
    mesh: &mut Mesh,
    vertex_count: usize,
) -> Parsed<Option<String>> {
    let list =
        |names: &[&str]| element.properties.iter().position(|p| names.contains(&p.name.as_str()) && p.list.is_some());
    let (indices, uvs) = (list(&["vertex_indices", "vertex_index"]), list(&["texcoord"]));
    let (paint, mut colours, mut dangling) = (Paint::of(element), FaceColours::default(), None);
    note_unused(element, indices.into_iter().chain(uvs).chain(paint.places()).collect(), mesh);
    let mut vertex = |number: f64, face: usize| match number as u32 {
        vertex if f64::from(vertex) == number && (vertex as usize) < vertex_count => vertex,
        _ => {
            dangling.get_or_insert_with(|| {
                format!("face {}: it uses vertex {number}, but the file has {vertex_count}", face + 1)
            });
            if number == vertex_count as f64 { number as u32 } else { u32::MAX }
        }
    };
    each_row(element, values, |row| {
        let corners = &row[indices.ok_or("it has no `vertex_indices`")?];
        let mut painted = paint.in_row(element, row);
        colour::bring_to_one(painted.as_mut_slice());
        colours.paint(mesh, painted);
        if element.name == "tristrips" {
            for (k, three) in corners.split(|number| *number == -1.0).flat_map(|strip| strip.windows(3).enumerate()) {
                mesh.corners
                    .extend([three[k % 2], three[1 - k % 2], three[2]].map(|own| vertex(own, mesh.face_ends.len())));
                mesh.end_face();
            }
            return Ok(());
        }
        check_corners(corners.len())?;
        for (corner, &number) in corners.iter().enumerate() {
            if let Some(&[u, v]) = uvs.and_then(|uvs| row[uvs].get(2 * corner..2 * corner + 2)) {
                mesh.uvs.assign(mesh.corners.len(), mesh.uvs.values.len() as u32);
                mesh.uvs.values.push([u, v].map(or_zero));
            }
            mesh.corners.push(vertex(number, mesh.face_ends.len()));
        }
        mesh.end_face();
        Ok(())
    })?;
    Ok(dangling)
}

fn note_unused(element: &Element, used: Vec<usize>, mesh: &mut Mesh) {
    for (_, property) in
        element.properties.iter().enumerate().filter(|(place, _)| element.count > 0 && !used.contains(place))
    {
        mesh.attributes.pass_over(format!("the {} property {}", element.name, text::quoted(&property.name)));
    }
}

/// Where an element has its colour.
struct Paint {
    rgb: Option<[usize; 3]>,
    alpha: Option<usize>,
}

impl Paint {
    fn of(element: &Element) -> Self {
        let names = [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];
        Self { rgb: find(element, &names), alpha: find(element, &[["alpha"]]).map(|[place]| place) }
    }

    fn places(&self) -> impl Iterator<Item = usize> {
        self.rgb.into_iter().flatten().chain(self.alpha)
    }

    fn in_row(&self, element: &Element, row: &[Vec<f64>]) -> Option<Colour> {
        let channel = |place: usize| {
            let full = match element.properties[place].scalar {
                Scalar::F32 | Scalar::F64 => 1.0,
                Scalar::U16 => 65535.0,
                _ => 255.0,
            };
            or_zero(row[place][0]) as f32 / full
        };
        self.rgb.map(|[r, g, b]| [channel(r), channel(g), channel(b), self.alpha.map_or(1.0, channel)])
    }
}
