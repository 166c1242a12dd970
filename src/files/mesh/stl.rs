//! STL, binary and ASCII.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::colour::{self, Colour, FaceColours};
use super::salvage::salvaged;
use crate::files::source::Source;
use crate::files::{Parsed, check_corners, text};
use crate::geometry::{FaceGroupKind, Mesh, Precision, Units, Vec3, corners, edges_of, unit_normal};
use crate::progress::Progress;

const HEADER: usize = 84;
const RECORD: usize = 50;

fn declared_triangles(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?) as usize)
}

/// Binary headers often start with "solid" too, so the size decides. A few bytes may trail.
pub fn is_binary(head: &[u8], length: u64) -> bool {
    declared_triangles(head)
        .is_some_and(|count| (length - HEADER as u64) / RECORD as u64 == count as u64 && head[80..].contains(&0))
}

pub fn is_ascii(head: &[u8]) -> bool {
    let start = text::decode(&head[..head.len().min(1024)]).to_ascii_lowercase();
    // A table may be headed "SolidWorks export".
    let is_table = || !start.contains("facet") && super::xyz::is_xyz(&start);
    start.trim_start().starts_with("solid") && !start.contains('\0') && !is_table()
}

pub fn read(source: Source<'_>) -> Parsed<Mesh> {
    let (is_text, progress) = (!is_binary(source.head(), source.length()) && is_ascii(source.head()), source.progress);
    salvaged(if is_text { read_ascii(source) } else { read_binary(&source.bytes()?, progress) }?, String::new)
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

/// The two ways of putting a colour into a facet's spare 16 bits, five for each channel.
#[derive(Clone, Copy)]
enum Paint {
    /// The highest bit says that it has one, and blue is lowest.
    VisCam,
    /// The highest bit says that it has this one from the header, and red is lowest.
    Magics(Colour),
}

const PAINT_FLAG: u16 = 1 << 15;

impl Paint {
    /// `None` if the bits are no colours. Many programs leave anything there.
    fn of(header: &[u8], mut spares: impl Iterator<Item = u16>) -> Option<Self> {
        let usual = memchr::memmem::find(header, b"COLOR=").and_then(|at| header[at + 6..].first_chunk::<4>());
        let usual = usual
            .map(|[red, green, blue, _]| Self::Magics([*red, *green, *blue, 255].map(|own| f32::from(own) / 255.0)));
        usual.or_else(|| spares.all(|bits| bits == 0 || bits & PAINT_FLAG != 0).then_some(Self::VisCam))
    }

    fn colour(self, bits: u16) -> Option<Colour> {
        let [low, middle, high] = [0, 5, 10].map(|shift| f32::from(bits >> shift & 31) / 31.0);
        match (self, bits & PAINT_FLAG != 0) {
            (Self::VisCam, is_set) => is_set.then_some([high, middle, low, 1.0]),
            (Self::Magics(usual), is_set) => Some(if is_set || bits == 0 { usual } else { [low, middle, high, 1.0] }),
        }
    }
}

fn paint_bits([red, green, blue, _]: Colour) -> u16 {
    [red, green, blue].into_iter().fold(1, |bits, own| bits << 5 | (31.0 * own).round().min(31.0) as u16)
}

/// Whether five bits a channel are enough for them.
pub fn holds_face_colours(mesh: &Mesh) -> bool {
    let names = mesh.sections.iter().filter(|section| section.kind == FaceGroupKind::Colour);
    let mut colours = names.filter_map(|section| colour::of_hex(&section.name));
    colours.all(|own| Paint::VisCam.colour(paint_bits(own)).map(colour::bytes) == Some(colour::bytes(own)))
}

fn read_binary(bytes: &[u8], progress: &Progress) -> Parsed<Mesh> {
    let declared = declared_triangles(bytes).ok_or("it is too short to be an STL")?;
    // Some programs fill up the last block with zeros.
    let is_padding = |rest: &&[u8]| declared > 0 && rest.iter().all(|&byte| byte == 0);
    let padding = bytes[HEADER..].get(declared.saturating_mul(RECORD)..).filter(is_padding).map_or(0, <[u8]>::len);
    let bytes = &bytes[..bytes.len() - padding];
    let present = (bytes.len() - HEADER) / RECORD;
    // A program that writes as it goes may leave the count at zero.
    if present != declared && (declared > 0 || !(bytes.len() - HEADER).is_multiple_of(RECORD)) {
        return Err(format!("its header announces {declared} triangles, but it is long enough for {present}"));
    }
    let (mut builder, mut colours) = (Builder::default(), FaceColours::default());
    let spare = |record: &[u8]| u16::from_le_bytes([record[48], record[49]]);
    let paint = Paint::of(&bytes[..80], bytes[HEADER..].chunks_exact(RECORD).map(spare));
    for (index, record) in bytes[HEADER..].chunks_exact(RECORD).enumerate() {
        if index % 65_536 == 0 {
            progress.report("Reading triangles", Some(index as f64 / present as f64))?;
        }
        match paint {
            Some(paint) => colours.paint(&mut builder.mesh, paint.colour(spare(record))),
            None if spare(record) != spare(&bytes[HEADER..]) => {
                builder.mesh.attributes.pass_over("the colours of its facets")
            }
            None => {}
        }
        for corner in record[12..48].as_chunks::<4>().0.chunks_exact(3) {
            let point = Vec3::from_fn(|axis, _| f32::from_le_bytes(corner[axis]).into());
            text::check_measured(point).map_err(|cause| format!("triangle {}: {cause}", index + 1))?;
            builder.corner(point);
        }
        builder.mesh.end_face();
    }
    builder.mesh.attributes.units = Units::in_comment(&String::from_utf8_lossy(&bytes[..80]));
    Ok(Mesh { precision: Precision::Single, ..builder.mesh })
}

fn read_ascii(source: Source<'_>) -> Parsed<Mesh> {
    let mut builder = Builder::default();
    let mut open_corners = 0;
    let mut open_solid = false;
    source.each_line(|_, line| {
        let mut words = line.split_ascii_whitespace();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                let mut coordinate = || text::measurement(words.next());
                builder.corner(Vec3::new(coordinate()?, coordinate()?, coordinate()?));
                open_corners += 1;
            } else if is("endloop") {
                check_corners(std::mem::take(&mut open_corners))?;
                builder.mesh.end_face();
            } else if is("solid") || is("endsolid") {
                open_solid = is("solid");
                let name =
                    words.by_ref().take_while(|word| !word.eq_ignore_ascii_case("facet")).collect::<Vec<_>>().join(" ");
                if open_solid && !name.is_empty() {
                    builder.mesh.begin(FaceGroupKind::Object, name);
                }
            } else if is("facet") && open_corners > 0 {
                return Err("a facet begins before the last one has ended".into());
            }
        }
        Ok(())
    })?;
    if open_solid || open_corners > 0 {
        return Err("it stops before `endsolid`, so it may be cut short".into());
    }
    Ok(builder.mesh)
}

/// One whose corners differ by less than the rounding would come back without area, on an edge that has two already.
fn survives(triangle: [Vec3; 3]) -> bool {
    edges_of(triangle).into_iter().all(|[a, b]| a == b || a.cast::<f32>() != b.cast())
}

pub fn write(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    let facets = || {
        let faces = mesh.own_faces().zip(mesh.names_of(FaceGroupKind::Colour));
        let cut = faces.flat_map(|(face, colour)| mesh.cut_face(face).map(move |own| (own, colour)));
        let placed =
            cut.map(|(own, colour)| (corners(&mesh.positions, own.map(|corner| mesh.corners[corner])), colour));
        placed.filter(|(points, _)| survives(*points))
    };
    let count = facets().count() as u32;
    if count == 0 && mesh.own_faces().next().is_some() {
        return Err(io::Error::other("nothing is left of its triangles in single precision; use .obj or .3mf"));
    }
    write!(out, "{:80}", mesh.units().map_or("Relievo".into(), |units| format!("Relievo UNITS={}", units.symbol())))?;
    out.write_all(&count.to_le_bytes())?;
    for (points, colour) in facets() {
        let normal = unit_normal(points);
        let mut record = [0; RECORD];
        for (place, value) in record.chunks_exact_mut(4).zip([normal].iter().chain(&points).flatten()) {
            place.copy_from_slice(&(*value as f32).to_le_bytes());
        }
        record[48..].copy_from_slice(&colour.and_then(colour::of_hex).map_or(0, paint_bits).to_le_bytes());
        out.write_all(&record)?;
    }
    Ok(())
}
