//! DXF of release 12, which every CAD program and laser cutter reads.

use std::io::{self, Write};

use super::Drawing;
use crate::Units;
use crate::geometry::Bend;

pub fn is_dxf(head: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&head[..head.len().min(4096)]);
    let lines = Vec::from_iter(start.lines().map(str::trim));
    lines.chunks(2).find(|pair| pair[0] != "999") == Some(&["0", "SECTION"])
}

pub fn write(drawing: &Drawing, out: &mut dyn Write) -> io::Result<()> {
    let units = match drawing.units {
        Units::Inches => 1,
        Units::Feet => 2,
        Units::Millimetres => 4,
        Units::Centimetres => 5,
        Units::Metres => 6,
        Units::Micrometres => 13,
    };
    writeln!(
        out,
        "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n{units}\n0\nENDSEC\n0\nSECTION\n2\nENTITIES"
    )?;
    for layer in &drawing.layers {
        let name = layer_name(&layer.name);
        layer.lines.iter().try_for_each(|line| write_line(line, &name, out))?;
    }
    writeln!(out, "0\nENDSEC\n0\nEOF")
}

fn write_line(line: &[Bend], layer: &str, out: &mut dyn Write) -> io::Result<()> {
    let is_closed = line[0].at == line[line.len() - 1].at;
    if is_closed && line.len() == 3 && line[0].turn != 0.0 && line[0].turn == line[1].turn {
        let (centre, radius) = line[0].circle(line[1]);
        return writeln!(
            out,
            "0\nCIRCLE\n8\n{layer}\n10\n{:.9}\n20\n{:.9}\n30\n0\n40\n{radius:.9}",
            centre.x, centre.y
        );
    }
    writeln!(out, "0\nPOLYLINE\n8\n{layer}\n66\n1\n10\n0\n20\n0\n30\n0\n70\n{}", u8::from(is_closed))?;
    for Bend { at, turn } in &line[..line.len() - usize::from(is_closed)] {
        writeln!(
            out,
            "0\nVERTEX\n8\n{layer}\n10\n{:.9}\n20\n{:.9}\n30\n0\n42\n{:.12}",
            at.x,
            at.y,
            (0.25 * turn).tan()
        )?;
    }
    writeln!(out, "0\nSEQEND\n8\n{layer}")
}

/// This release allows no other letters in it, and no more.
fn layer_name(name: &str) -> String {
    let allowed =
        |letter: char| if letter.is_ascii_alphanumeric() || letter == '-' { letter.to_ascii_uppercase() } else { '_' };
    name.chars().take(31).map(allowed).collect()
}
