//! STL, binary and ASCII.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::{Parsed, text};
use crate::geometry::{Mesh, Precision, Section, SectionKind, Vec3, area_vector, corners};

const HEADER: usize = 84;
const RECORD: usize = 50;

fn declared_triangles(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?) as usize)
}

/// Binary headers often start with "solid" too, so the size decides. A few bytes may trail.
fn is_binary(bytes: &[u8]) -> bool {
    declared_triangles(bytes).is_some_and(|count| (bytes.len() - HEADER) / RECORD == count && bytes[80..].contains(&0))
}

fn is_ascii(bytes: &[u8]) -> bool {
    let start = text::decode(&bytes[..bytes.len().min(1024)]).to_ascii_lowercase();
    start.trim_start().starts_with("solid") && !start.contains('\0')
}

pub fn is_stl(bytes: &[u8]) -> bool {
    is_binary(bytes) || is_ascii(bytes)
}

pub fn read(bytes: &[u8]) -> Parsed<Mesh> {
    if !is_binary(bytes) && is_ascii(bytes) { read_ascii(&text::decode(bytes)) } else { read_binary(bytes) }
}

/// STL repeats each point for every triangle; this numbers the distinct ones.
#[derive(Default)]
struct Builder {
    mesh: Mesh,
    known: FxHashMap<[u64; 3], u32>,
}

impl Builder {
    fn corner(&mut self, point: Vec3) {
        // Adding zero turns -0 into 0; the swap brings the bits that vary to where the hash looks.
        let key = point.map(|c| (c + 0.0).to_bits().swap_bytes()).into();
        let vertex = *self.known.entry(key).or_insert_with(|| {
            self.mesh.positions.push(point);
            self.mesh.positions.len() as u32 - 1
        });
        self.mesh.corners.push(vertex);
    }
}

fn read_binary(bytes: &[u8]) -> Parsed<Mesh> {
    let declared = declared_triangles(bytes).ok_or("it is too short to be an STL")?;
    let present = (bytes.len() - HEADER) / RECORD;
    if present != declared {
        return Err(format!("its header announces {declared} triangles, but it is long enough for {present}"));
    }
    let mut builder = Builder::default();
    for (index, record) in bytes[HEADER..].chunks_exact(RECORD).enumerate() {
        for corner in record[12..48].as_chunks::<4>().0.chunks_exact(3) {
            let point = Vec3::from_fn(|axis, _| f32::from_le_bytes(corner[axis]).into());
            if !point.sum().is_finite() {
                return Err(format!("triangle {}: a coordinate is not a finite number", index + 1));
            }
            builder.corner(point);
        }
        builder.mesh.end_face();
    }
    Ok(Mesh { precision: Precision::Single, ..builder.mesh })
}

fn read_ascii(text: &str) -> Parsed<Mesh> {
    let mut builder = Builder::default();
    let mut open_corners = 0;
    let mut open_solid = false;
    for (number, line) in text::lines(text) {
        let mut words = line.split_ascii_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                let mut coordinate = || text::number(words.next()).map_err(text::at_line(number));
                builder.corner(Vec3::new(coordinate()?, coordinate()?, coordinate()?));
                open_corners += 1;
            } else if is("endloop") {
                if std::mem::take(&mut open_corners) < 3 {
                    return Err(format!("line {number}: a facet needs 3 vertices"));
                }
                builder.mesh.end_face();
            } else if is("solid") || is("endsolid") {
                open_solid = is("solid");
                let name =
                    words.by_ref().take_while(|word| !word.eq_ignore_ascii_case("facet")).collect::<Vec<_>>().join(" ");
                if open_solid && !name.is_empty() {
                    let first_face = builder.mesh.face_ends.len() as u32;
                    builder.mesh.sections.push(Section { first_face, kind: SectionKind::Object, name });
                }
            }
        }
    }
    if open_solid || open_corners > 0 {
        return Err("it stops before `endsolid`, so it may be cut short".into());
    }
    Ok(builder.mesh)
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    let triangles = mesh.triangles();
    if triangles.is_empty() {
        return Err(io::Error::other("STL holds only triangles, and this mesh has none; use .ply or .obj"));
    }
    write!(out, "{:80}", "Relievo")?;
    out.write_all(&(triangles.len() as u32).to_le_bytes())?;
    for triangle in triangles {
        let points = corners(&mesh.positions, triangle);
        let normal = area_vector(points).try_normalize(0.0).unwrap_or_default();
        let mut record = [0; RECORD];
        for (place, value) in record.chunks_exact_mut(4).zip([normal].iter().chain(&points).flatten()) {
            place.copy_from_slice(&(*value as f32).to_le_bytes());
        }
        out.write_all(&record)?;
    }
    Ok(())
}
