//! OFF, the Object File Format of Geomview, as text.

use super::colour::{self, FaceColours};
use super::salvage::{or_zero, salvaged};
use crate::files::source::Source;
use crate::files::{Parsed, check_corners, text};
use crate::geometry::{Mesh, Vec3};

/// The letters before `OFF`, and what follows it. Some data sets leave no space before the counts.
fn keyword(line: &str) -> Option<(&str, &str)> {
    let is_known = |(letters, rest): &(&str, &str)| {
        letters.chars().all(|own| "STCN4n".contains(own))
            && (rest.trim() == "BINARY" || rest.chars().all(|own| own.is_ascii_digit() || own.is_whitespace()))
    };
    line.trim().split_once("OFF").filter(is_known)
}

fn uncommented(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

pub fn is_off(head: &[u8]) -> bool {
    let start = text::decode(&head[..head.len().min(4096)]);
    text::lines(&start).map(|(_, line)| uncommented(line)).find(|line| !line.is_empty()).and_then(keyword).is_some()
}

#[derive(Default)]
struct Reader {
    /// Those before `OFF`, which say what a vertex has after its position: a normal, a colour and a UV, in that order.
    letters: Option<String>,
    /// The vertices and the faces that it announces.
    counts: Option<[usize; 2]>,
    mesh: Mesh,
    colours: FaceColours,
    /// The faces that have been read, with those that are only a point or a line.
    faces: usize,
    /// The edges that it announces. Few files list them.
    edges: usize,
    dangling: Option<String>,
}

pub fn read(source: Source<'_>) -> Parsed<Mesh> {
    let mut reader = Reader::default();
    source.each_line(|number, line| reader.line(uncommented(line), number))?;
    let Reader { counts, mut mesh, faces, dangling, .. } = reader;
    let announced = counts.ok_or("it has no counts of vertices and faces")?;
    if announced != [mesh.positions.len(), faces] {
        let ([vertices, announced], read) = (announced, mesh.positions.len());
        return Err(format!("it announces {vertices} vertices and {announced} faces, but has {read} and {faces}"));
    }
    colour::bring_to_one(&mut mesh.colours);
    mesh.spread_to_corners();
    salvaged(mesh, || dangling.unwrap_or_default())
}

impl Reader {
    fn line(&mut self, mut line: &str, number: usize) -> Parsed<()> {
        if self.letters.is_none() && !line.is_empty() {
            // The keyword may be left out.
            let (letters, rest) = keyword(line).unwrap_or(("", line));
            if rest.trim() == "BINARY" || letters.contains(['4', 'n']) {
                return Err("it is binary, or not in three dimensions; export it as plain OFF or as PLY".into());
            }
            (self.letters, line) = (Some(letters.into()), rest);
        }
        let words = Vec::from_iter(line.split_ascii_whitespace());
        match self.counts {
            _ if words.is_empty() => {}
            None => {
                self.edges = text::count(words.get(2).copied()).unwrap_or(0);
                self.counts = Some([text::count(words.first().copied())?, text::count(words.get(1).copied())?]);
            }
            Some([vertices, _]) if self.mesh.positions.len() < vertices => self.vertex(&words)?,
            Some([_, faces]) if self.faces < faces => self.face(&words, number)?,
            Some(_) if words.len() == 2 && self.edges > 0 => self.edges -= 1,
            Some(_) => return Err("it holds more than its counts announce".into()),
        }
        Ok(())
    }

    fn vertex(&mut self, mut words: &[&str]) -> Parsed<()> {
        let (letters, mesh) = (self.letters.as_deref().unwrap_or_default(), &mut self.mesh);
        let triple = |words: &mut &[&str]| -> Parsed<Vec3> {
            let mut next = || text::measurement(words.split_off_first().copied());
            Ok(Vec3::new(next()?, next()?, next()?))
        };
        mesh.positions.push(triple(&mut words)?);
        if letters.contains('N') {
            mesh.normals.values.push(triple(&mut words)?.map(or_zero));
        }
        if letters.contains("ST") {
            let mut last = || text::measurement(words.split_off_last().copied()).map(or_zero);
            let (v, u) = (last()?, last()?);
            mesh.uvs.values.push([u, v]);
        }
        match words.len() {
            3 | 4 if letters.contains('C') => mesh.colours.push(colour::of_words(words)?),
            // One number is a place in a palette that the file does not have.
            0 | 1 if letters.contains('C') => mesh.colours.push([1.0; 4]),
            0 => {}
            _ => return Err("a vertex has more numbers than the header gives it, so a count there may be wrong".into()),
        }
        Ok(())
    }

    fn face(&mut self, words: &[&str], line: usize) -> Parsed<()> {
        let (count, vertices) = (text::count(words.first().copied())?, self.mesh.positions.len());
        let (corners, rest) =
            words[1..].split_at_checked(count).ok_or(format!("a face lacks some of its {count} corners"))?;
        self.faces += 1;
        if (1..3).contains(&count) {
            self.mesh.attributes.pass_over("lines");
            return Ok(());
        }
        check_corners(count)?;
        let mut painted = (rest.len() >= 3).then(|| colour::of_words(rest)).transpose()?;
        colour::bring_to_one(painted.as_mut_slice());
        self.colours.paint(&mut self.mesh, painted);
        for word in corners {
            let vertex = text::count(Some(word))?;
            if vertex >= vertices {
                self.dangling.get_or_insert_with(|| {
                    format!("line {line}: a face uses vertex {vertex}, but the file has {vertices}")
                });
            }
            self.mesh.corners.push(vertex.try_into().unwrap_or(u32::MAX));
        }
        self.mesh.end_face();
        Ok(())
    }
}
