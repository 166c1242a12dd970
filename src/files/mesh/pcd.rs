//! PCD, the format of the Point Cloud Library: as text, in binary, and compressed.

use super::salvage::{or_zero, salvaged};
use crate::files::source::Source;
use crate::files::{Parsed, text};
use crate::geometry::{Mesh, Precision, Vec3};
use crate::progress::Progress;

const LONGEST_HEADER: usize = 1 << 16;
/// LZF cannot shrink anything more than this: three bytes stand for at most 264.
const MOST_INFLATION: usize = 88;
const COLOURS: [&str; 2] = ["rgb", "rgba"];

pub fn is_pcd(head: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&head[..head.len().min(4096)]);
    let has =
        |keyword: &str| text::lines(&start).any(|(_, line)| line.split_ascii_whitespace().next() == Some(keyword));
    has("FIELDS") && has("SIZE") && has("TYPE")
}

struct Field {
    name: String,
    /// `F`, `I` or `U`.
    kind: u8,
    size: usize,
    count: usize,
}

struct Header {
    fields: Vec<Field>,
    points: usize,
    encoding: String,
    lines: usize,
}

impl Header {
    /// With the bytes that follow it.
    fn split(bytes: &[u8]) -> Parsed<(Self, &[u8])> {
        let start = &bytes[..bytes.len().min(LONGEST_HEADER)];
        let begins_line = |at: &usize| *at > 0 && b"\r\n".contains(&start[at - 1]);
        let last =
            memchr::memmem::find_iter(start, b"DATA").find(begins_line).ok_or("its header has no `DATA` line")?;
        let line_end = if start[last - 1] == b'\r' { b'\r' } else { b'\n' };
        let end = memchr::memchr(line_end, &bytes[last..]).map_or(bytes.len(), |length| last + length + 1);
        let source = text::decode(&bytes[..end]);
        let entry = |keyword: &str| {
            let mut lines = text::lines(&source).map(|(_, line)| line.split_ascii_whitespace());
            lines.find_map(|mut words| (words.next()? == keyword).then(|| Vec::from_iter(words))).unwrap_or_default()
        };
        let [names, sizes, kinds, counts] = ["FIELDS", "SIZE", "TYPE", "COUNT"].map(entry);
        let field = |(k, name): (usize, &&str)| {
            let (size, count) = (
                sizes.get(k).and_then(|own| own.parse().ok()).unwrap_or(0),
                counts.get(k).map_or(1, |own| own.parse().unwrap_or(0)),
            );
            match (kinds.get(k).map(|kind| kind.as_bytes()), size, count) {
                (Some(&[kind @ b'F']), 4 | 8, 1..LONGEST_HEADER)
                | (Some(&[kind @ (b'I' | b'U')]), 1 | 2 | 4 | 8, 1..LONGEST_HEADER) => {
                    Ok(Field { name: name.to_ascii_lowercase(), kind, size, count })
                }
                _ => Err(format!("the field {} has no valid type, size and count", text::quoted(name))),
            }
        };
        let number = |keyword: &str| {
            entry(keyword)
                .first()
                .map(|word| text::count(Some(word)).map_err(|cause| format!("{keyword}: {cause}")))
                .transpose()
        };
        let grid =
            number("WIDTH")?.zip(number("HEIGHT")?.or(Some(1))).map(|(width, height)| width.saturating_mul(height));
        let points = number("POINTS")?.or(grid).ok_or("its header has no `POINTS` line")?;
        if let Some(grid) = grid.filter(|grid| *grid != points) {
            return Err(format!("its header announces {points} points, but its width and height make {grid}"));
        }
        let (fields, encoding) = (names.iter().enumerate().map(field).collect::<Parsed<_>>()?, entry("DATA").concat());
        Ok((Self { fields, points, encoding, lines: text::lines(&source).count() - 1 }, &bytes[end..]))
    }

    /// Where each field begins if each of its values takes `width`, and then where the last ends.
    fn offsets(&self, width: impl Fn(&Field) -> usize) -> Vec<usize> {
        let ends = self.fields.iter().scan(0, |sum, field| {
            *sum += field.count * width(field);
            Some(*sum)
        });
        [0].into_iter().chain(ends).collect()
    }
}

impl Field {
    fn is_colour(&self) -> bool {
        COLOURS.contains(&&*self.name) && self.size == 4
    }

    /// A colour gives the number that its four bytes make, whatever its type claims.
    fn of_bytes(&self, bytes: &[u8]) -> f64 {
        let bits = bytes[..self.size].iter().rev().fold(0_u64, |bits, &byte| bits << 8 | u64::from(byte));
        let spare = 64 - 8 * self.size as u32;
        match (self.kind, self.size) {
            _ if self.is_colour() => bits as f64,
            (b'F', 4) => f32::from_bits(bits as u32).into(),
            (b'F', _) => f64::from_bits(bits),
            (b'I', _) => ((bits << spare).cast_signed() >> spare) as f64,
            _ => bits as f64,
        }
    }

    fn of_word(&self, word: &str) -> Parsed<f64> {
        match word.parse::<i64>() {
            Ok(bits) if self.is_colour() => Ok((bits as u32).into()),
            Err(_) if self.is_colour() => {
                Ok(word.parse::<f32>().map_err(|_| format!("{} is no colour", text::quoted(word)))?.to_bits().into())
            }
            _ => text::measurement(Some(word)),
        }
    }
}

/// The fields that a mesh has a place for.
struct Columns {
    position: [usize; 3],
    normal: Option<[usize; 3]>,
    colour: Option<usize>,
}

impl Columns {
    fn add(&self, mesh: &mut Mesh, value: impl Fn(usize) -> Parsed<f64>) -> Parsed<()> {
        let triple = |[x, y, z]: [usize; 3]| Parsed::Ok(Vec3::new(value(x)?, value(y)?, value(z)?));
        let point = triple(self.position)?;
        text::check_measured(point)?;
        mesh.positions.push(point);
        mesh.normals.values.extend(self.normal.map(triple).transpose()?.map(|normal| normal.map(or_zero)));
        mesh.colours.extend(self.colour.map(&value).transpose()?.map(|packed| {
            let [_, red, green, blue] = (packed as u32).to_be_bytes();
            [red, green, blue, 255].map(|channel| f32::from(channel) / 255.0)
        }));
        Ok(())
    }
}

pub fn read(source: Source<'_>) -> Parsed<Mesh> {
    let (progress, bytes) = (source.progress, source.bytes()?);
    let ((header, body), mut mesh) = (Header::split(&bytes)?, Mesh::default());
    let three = |names: [&str; 3]| {
        let [x, y, z] = names.map(|name| header.fields.iter().position(|field| field.name == name));
        Some([x?, y?, z?])
    };
    let columns = Columns {
        position: three(["x", "y", "z"]).ok_or("its points have no x, y and z")?,
        normal: three(["normal_x", "normal_y", "normal_z"]),
        colour: header.fields.iter().position(Field::is_colour),
    };
    let used =
        Vec::from_iter(columns.position.into_iter().chain(columns.normal.into_iter().flatten()).chain(columns.colour));
    for (_, field) in header.fields.iter().enumerate().filter(|(k, field)| !used.contains(k) && field.name != "_") {
        mesh.attributes.pass_over(format!("the field {}", text::quoted(&field.name)));
    }
    match header.encoding.as_str() {
        "ascii" => read_text(&header, body, &columns, &mut mesh, progress)?,
        "binary" | "binary_compressed" => read_binary(&header, body, &columns, &mut mesh, progress)?,
        other => return Err(format!("{} is no way of storing PCD data", text::quoted(other))),
    }
    salvaged(mesh, String::new)
}

fn read_text(header: &Header, mut body: &[u8], columns: &Columns, mesh: &mut Mesh, progress: &Progress) -> Parsed<()> {
    let (offsets, length) = (header.offsets(|_| 1), body.len() as u64);
    Source::new(&mut body, length, progress)?.after_lines(header.lines).each_line(|_, line| {
        match (Vec::from_iter(line.split_ascii_whitespace()), offsets[header.fields.len()]) {
            (words, _) if words.is_empty() => Ok(()),
            (words, width) if words.len() != width => {
                Err(format!("expected {width} values, but found {}", words.len()))
            }
            (words, _) => columns.add(mesh, |field| header.fields[field].of_word(words[offsets[field]])),
        }
    })?;
    let count = mesh.positions.len();
    if count == header.points { Ok(()) } else { Err(format!("it announces {} points, but has {count}", header.points)) }
}

fn read_binary(header: &Header, body: &[u8], columns: &Columns, mesh: &mut Mesh, progress: &Progress) -> Parsed<()> {
    let (offsets, points) = (header.offsets(|field| field.size), header.points);
    let row = offsets[header.fields.len()];
    let unpacked = (header.encoding != "binary").then(|| unpacked(body)).transpose()?;
    let data = unpacked.as_deref().unwrap_or(body);
    // The library fills up its last page with zeros.
    let is_padding = |rest: &[u8]| rest.len() < row || rest.iter().all(|&byte| byte == 0);
    if !data.get(points.saturating_mul(row)..).is_some_and(is_padding) {
        return Err(format!("its header announces {points} points, but it is long enough for {}", data.len() / row));
    }
    for point in 0..points {
        if point % 65_536 == 0 {
            progress.report("Reading points", Some(point as f64 / points as f64))?;
        }
        // Compressed data has all the values of one field together.
        let place = |field: usize| match unpacked {
            Some(_) => offsets[field] * points + point * (offsets[field + 1] - offsets[field]),
            None => point * row + offsets[field],
        };
        let value = |field: usize| Ok(header.fields[field].of_bytes(&data[place(field)..]));
        columns.add(mesh, value).map_err(|cause| format!("point {}: {cause}", point + 1))?;
    }
    if columns.position.iter().all(|&own| (header.fields[own].kind, header.fields[own].size) == (b'F', 4)) {
        mesh.precision = Precision::Single;
    }
    Ok(())
}

/// Two lengths, and then LZF: runs of literal bytes, and copies of earlier ones.
fn unpacked(mut body: &[u8]) -> Parsed<Vec<u8>> {
    let mut unpack = || {
        let mut length = || Some(u32::from_le_bytes(body.split_off(..4)?.try_into().ok()?) as usize);
        let (packed, size) = (length()?, length()?);
        let (mut rest, mut bytes) = (body.get(..packed).filter(|_| size / MOST_INFLATION <= packed)?, Vec::new());
        bytes.try_reserve_exact(size).ok()?;
        while let Some(control) = rest.split_off_first().map(|&byte| usize::from(byte)).filter(|_| bytes.len() <= size)
        {
            if control < 32 {
                bytes.extend_from_slice(rest.split_off(..control + 1)?);
                continue;
            }
            let mut next = || rest.split_off_first().map(|&byte| usize::from(byte));
            let length = 2 + if control >> 5 == 7 { 7 + next()? } else { control >> 5 };
            let start = bytes.len().checked_sub(((control & 31) << 8) + next()? + 1)?;
            (start..start + length).for_each(|earlier| bytes.push(bytes[earlier]));
        }
        (bytes.len() == size).then_some(bytes)
    };
    unpack().ok_or("its compressed data is damaged or cut short".into())
}
