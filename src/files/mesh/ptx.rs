//! PTX, in which laser scanners save the grid of each of their scans, with where that scan lies.

use nalgebra::Matrix4;

use super::colour;
use super::salvage::salvaged;
use crate::files::source::Source;
use crate::files::{Parsed, text};
use crate::geometry::{Mesh, Units, Vec3, Vec4};

/// The numbers on each line of a scan's header: its columns, its rows, the scanner's place and axes, and a matrix.
const HEADER: [usize; 10] = [1, 1, 3, 3, 3, 3, 4, 4, 4, 4];
const MATRIX: usize = 6;

pub fn is_ptx(head: &str) -> bool {
    let widths = text::lines(head).map(|(_, line)| line.split_ascii_whitespace().count());
    widths.filter(|width| *width > 0).take(HEADER.len()).eq(HEADER)
        && head.trim_start().starts_with(|own: char| own.is_ascii_digit())
}

#[derive(Default)]
struct Reader {
    mesh: Mesh,
    /// The lines of this scan's header that have been read, and the points that are still to come.
    header_lines: usize,
    awaited: usize,
    model_from_scan: Matrix4<f64>,
}

pub fn read(source: Source<'_>) -> Parsed<Mesh> {
    let mut reader = Reader::default();
    source.each_line(|_, line| reader.line(&Vec::from_iter(line.split_ascii_whitespace())))?;
    let Reader { mut mesh, header_lines, awaited, .. } = reader;
    if header_lines == HEADER.len() {
        return Err(format!(
            "its last scan lacks {} that it announces, so it may be cut short",
            text::counted(awaited, "point")
        ));
    } else if header_lines > 0 {
        return Err("it stops within a scan's header, so it may be cut short".into());
    } else if !mesh.colours.is_empty() {
        mesh.colours.resize(mesh.positions.len(), [1.0; 4]);
    }
    mesh.attributes.units = Some(Units::Metres);
    salvaged(mesh, String::new)
}

impl Reader {
    fn line(&mut self, words: &[&str]) -> Parsed<()> {
        match HEADER.get(self.header_lines) {
            _ if words.is_empty() => {}
            Some(&width) if width != words.len() => {
                return Err(format!(
                    "a scan's header has {} here, so a count may be wrong",
                    text::counted(width, "number")
                ));
            }
            Some(_) => self.header_line(words)?,
            None => self.point(words)?,
        }
        if self.header_lines == HEADER.len() && self.awaited == 0 {
            self.header_lines = 0;
        }
        Ok(())
    }

    fn header_line(&mut self, words: &[&str]) -> Parsed<()> {
        match self.header_lines {
            0 => self.awaited = text::count(Some(words[0]))?,
            1 => self.awaited = self.awaited.saturating_mul(text::count(Some(words[0]))?),
            // Its points are rows, so each line is a column of ours.
            line @ MATRIX.. => {
                let column: Vec<f64> = words.iter().map(|word| text::coordinate(Some(word))).collect::<Parsed<_>>()?;
                self.model_from_scan.set_column(line - MATRIX, &Vec4::from_vec(column));
            }
            _ => {}
        }
        self.header_lines += 1;
        Ok(())
    }

    fn point(&mut self, words: &[&str]) -> Parsed<()> {
        let [x, y, z, rest @ ..] = words else {
            return Err("a point lacks a coordinate, so a count may be wrong".into());
        };
        let [x, y, z] = [x, y, z].map(|word| text::measurement(Some(word)));
        let (own, mesh) = (Vec3::new(x?, y?, z?), &mut self.mesh);
        self.awaited -= 1;
        // A ray that met nothing keeps its place in the grid.
        if own == Vec3::zeros() {
            return Ok(());
        }
        let point = (self.model_from_scan * own.push(1.0)).xyz();
        text::check_measured(point)?;
        if let [_, red, green, blue, ..] = rest {
            let [red, green, blue, _] = colour::of_words(&[red, green, blue])?.map(|channel| channel / 255.0);
            mesh.colours.resize(mesh.positions.len(), [1.0; 4]);
            mesh.colours.push([red, green, blue, 1.0]);
        }
        if !rest.is_empty() && mesh.attributes.passed_over.is_empty() {
            mesh.attributes.pass_over("the intensities");
        }
        mesh.positions.push(point);
        Ok(())
    }
}
