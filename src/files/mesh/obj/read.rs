use super::SECTION_KEYWORDS;
use crate::files::mesh::colour::{self, Colour};
use crate::files::mesh::salvage::{or_zero, salvaged};
use crate::files::source::Source;
use crate::files::{Parsed, check_corners, text};
use crate::geometry::{FaceGroupKind, Mesh, Units, Vec3};

/// Whether any of its first lines is a vertex or names a material file.
pub fn is_obj(head: &str) -> bool {
    text::lines(head).any(|(_, line)| matches!(line.split_ascii_whitespace().next(), Some("v" | "mtllib")))
}

/// Lines, points and free-form statements are skipped.
pub fn read(source: Source<'_>) -> Parsed<Mesh> {
    let (mut reader, mut continued) = (Reader::default(), String::new());
    reader.make_room(source.length());
    let is_ended = source.each_prepared_line(Plain::of, |number, line, plain| {
        if let Some(plain) = plain.filter(|_| continued.is_empty()) {
            reader.take(plain, number);
            return Ok(());
        }
        if line.starts_with("\0\0") || line.ends_with("\0\0") {
            return Err("it has a run of zero bytes, as a download that broke off has".into());
        }
        // The name of a group or a file may well end in a backslash.
        let is_list = || !continued.is_empty() || !line.trim_start().starts_with(['#', 'g', 'o', 'u', 'm']);
        match line.trim_ascii_end().strip_suffix('\\').filter(|_| is_list()) {
            Some(start) => continued.extend([start, " "]),
            None if continued.is_empty() => reader.statement(line, number)?,
            None => reader.statement(&(std::mem::take(&mut continued) + line), number)?,
        }
        Ok(())
    })?;
    // OBJ has no counts, so only a last line that could not be the last one tells of a cut.
    let awaits_faces = reader.mesh.face_ends.is_empty() && reader.mesh.has_group(FaceGroupKind::MaterialLibrary);
    if !continued.is_empty() || !is_ended && (awaits_faces || reader.is_ragged) {
        return Err("it stops in the middle of a line, so it may be cut short".into());
    }
    reader.finish()
}

/// A line that needs no other to be understood. Most of a large scan is these.
enum Plain {
    Vertex(Vec3),
    Triangle([u32; 3]),
}

impl Plain {
    fn of(line: &str) -> Option<Self> {
        let (keyword, rest) = line.as_bytes().split_first_chunk::<2>()?;
        match keyword {
            b"v " => three(rest, leading_coordinate).map(|point| Self::Vertex(point.into())),
            b"f " => three(rest, leading_index).map(Self::Triangle),
            _ => None,
        }
    }
}

/// Exactly three values with a space between them. `leading` gives the one that a text starts with, and its length.
fn three<T>(text: &[u8], leading: impl Fn(&[u8]) -> Option<(T, usize)>) -> Option<[T; 3]> {
    let mut rest = text;
    let mut next = || {
        let (value, length) = leading(rest)?;
        rest = if length < rest.len() { rest[length..].strip_prefix(b" ")? } else { &[] };
        Some(value)
    };
    let values = [next()?, next()?, next()?];
    rest.is_empty().then_some(values)
}

fn leading_coordinate(text: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial::<f64, _>(text).ok().filter(|(own, _)| own.abs() < Mesh::FARTHEST)
}

/// Nine digits cannot overflow.
fn leading_index(text: &[u8]) -> Option<(u32, usize)> {
    let digits = text.iter().take(9).take_while(|byte| byte.is_ascii_digit());
    let (number, length) = digits.fold((0, 0), |(sum, length), digit| (10 * sum + u32::from(digit - b'0'), length + 1));
    Some((number.checked_sub(1)?, length))
}

#[derive(Default)]
struct Reader {
    mesh: Mesh,
    /// The highest vertex that is used, and on which line. Some exporters write faces first, so it can be checked only at the end.
    highest: (u32, usize),
    /// The colours that ZBrush lists in comments.
    polypaint: Vec<Colour>,
    /// Whether the last corner of the last face lacks an index that its first has.
    is_ragged: bool,
}

const LISTS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

impl Reader {
    /// Room that is never written to costs nothing, and growing would. If it cannot be had, the lists grow after all.
    fn make_room(&mut self, bytes: u64) {
        // A vertex of a closed mesh and its two triangles take about this many, with six digits to a number.
        let vertices = (bytes / 70) as usize;
        _ = self.mesh.positions.try_reserve_exact(vertices);
        _ = self.mesh.corners.try_reserve_exact(6 * vertices);
        _ = self.mesh.face_ends.try_reserve_exact(2 * vertices);
    }

    fn take(&mut self, plain: Plain, line: usize) {
        match plain {
            Plain::Vertex(point) => self.mesh.positions.push(point),
            Plain::Triangle(corners) => {
                corners.into_iter().for_each(|index| self.note_use(index, line));
                self.mesh.corners.extend(corners);
                self.mesh.end_face();
                self.is_ragged = false;
            }
        }
    }

    fn note_use(&mut self, vertex: u32, line: usize) {
        if vertex >= self.highest.0 {
            self.highest = (vertex + 1, line);
        }
    }

    fn statement(&mut self, line: &str, number: usize) -> Parsed<()> {
        let mut words = line.split_ascii_whitespace().take_while(|word| !word.starts_with('#'));
        match words.next() {
            Some("v") => self.vertex(words)?,
            Some("vn") => self.mesh.normals.values.push(triple(&mut words)?.map(or_zero)),
            Some("vt") => {
                let uv = [text::measurement(words.next())?, text::measurement(words.next().or(Some("0")))?];
                self.mesh.uvs.values.push(uv.map(or_zero))
            }
            Some("f") => self.face(words, number)?,
            Some("l") => self.mesh.attributes.pass_over("lines"),
            Some("curv" | "curv2" | "surf") => self.mesh.attributes.pass_over("free-form curves and surfaces"),
            Some(keyword) => {
                if let Some(&(_, kind)) = SECTION_KEYWORDS.iter().find(|(known, _)| *known == keyword) {
                    let name = line.trim_ascii_start()[keyword.len()..].trim();
                    let is_of_materials = matches!(kind, FaceGroupKind::Material | FaceGroupKind::MaterialLibrary);
                    self.mesh.begin(kind, if is_of_materials { text::before_remark(name) } else { name });
                }
            }
            None if let Some(block) = line.strip_prefix("#MRGB ") => {
                // Each vertex has two digits for its mask, and then its colour.
                let own = |digits: &[u8]| colour::of_hex(&format!("#{}", String::from_utf8_lossy(&digits[2..])));
                self.polypaint.extend(block.trim().as_bytes().chunks_exact(8).filter_map(own));
            }
            None if self.mesh.positions.is_empty() => {
                self.mesh.attributes.units = self.mesh.attributes.units.or(Units::in_comment(line))
            }
            None => {}
        }
        Ok(())
    }

    fn vertex<'a>(&mut self, mut words: impl Iterator<Item = &'a str>) -> Parsed<()> {
        let mesh = &mut self.mesh;
        mesh.positions.push(triple(&mut words)?);
        // One further number is a weight, which only curves use; three or four are a colour.
        if let (Some(red), Some(green), Some(blue)) = (words.next(), words.next(), words.next()) {
            mesh.colours.resize(mesh.positions.len() - 1, [1.0; 4]);
            mesh.colours.push(colour::of_words(&[red, green, blue, words.next().unwrap_or("1")])?);
        }
        Ok(())
    }

    fn counts(&self) -> [usize; 3] {
        [self.mesh.positions.len(), self.mesh.uvs.values.len(), self.mesh.normals.values.len()]
    }

    fn face<'a>(&mut self, words: impl Iterator<Item = &'a str>, line: usize) -> Parsed<()> {
        let (first, counts) = (self.mesh.corners.len(), self.counts());
        for word in words {
            let corner = self.mesh.corners.len();
            let mut parts = word.as_bytes().split(|&byte| byte == b'/');
            for (list, count) in counts.into_iter().enumerate() {
                let part = parts.next().unwrap_or_default();
                if part.is_empty() && list > 0 {
                    continue;
                }
                let index =
                    resolve(part, count).ok_or_else(|| format!("{} names no {}", text::quoted(word), LISTS[list]))?;
                match list {
                    0 => {
                        self.note_use(index, line);
                        self.mesh.corners.push(index);
                    }
                    1 => self.mesh.uvs.assign(corner, index),
                    _ => self.mesh.normals.assign(corner, index),
                }
            }
        }
        check_corners(self.mesh.corners.len() - first)?;
        let Mesh { corners, uvs, normals, .. } = &self.mesh;
        let has = |corner: usize| [uvs.index_at(corner).is_some(), normals.index_at(corner).is_some()];
        self.is_ragged = has(first) != has(corners.len() - 1);
        self.mesh.end_face();
        Ok(())
    }

    fn finish(mut self) -> Parsed<Mesh> {
        let ((index, line), count) = (self.highest, self.mesh.positions.len());
        if self.mesh.colours.is_empty() && self.polypaint.len() == count {
            self.mesh.colours = self.polypaint;
        } else if !self.polypaint.is_empty() {
            self.mesh.attributes.pass_over("the colours in its `#MRGB` lines");
        }
        let colours = &mut self.mesh.colours;
        colour::bring_to_one(colours);
        if !colours.is_empty() {
            colours.resize(self.mesh.positions.len(), [1.0; 4]);
        }
        salvaged(self.mesh, || format!("line {line}: a face uses vertex {index}, but the file has {count}"))
    }
}

fn triple<'a>(words: &mut impl Iterator<Item = &'a str>) -> Parsed<Vec3> {
    Ok(Vec3::new(text::measurement(words.next())?, text::measurement(words.next())?, text::measurement(words.next())?))
}

/// An index from 0. In the file they count from 1, or backwards from the last of `count` so far.
fn resolve(word: &[u8], count: usize) -> Option<u32> {
    let (backwards, digits) = match word {
        [b'-', digits @ ..] => (true, digits),
        [b'+', digits @ ..] | digits => (false, digits),
    };
    let add_digit = |sum: u32, digit: &u8| sum.checked_mul(10)?.checked_add(char::from(*digit).to_digit(10)?);
    let index = digits.iter().try_fold(0, add_digit)?.checked_sub(1)?;
    if backwards { (count as u32).checked_sub(index + 1) } else { Some(index) }
}
