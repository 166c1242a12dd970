//! SVG whose page is measured in millimetres, so that it prints and cuts at true size.

use std::io::{self, Write};

use super::Drawing;
use crate::Units;
use crate::files::mesh::three_mf::escaped;
use crate::geometry::{Aabb2, Bend, Vec2};

/// In millimetres. Laser cutters take a line this thin for a cut.
const STROKE: f64 = 0.1;
const MARGIN: f64 = 2.0;

pub fn write(drawing: &Drawing, out: &mut dyn Write) -> io::Result<()> {
    let drawing = drawing.clone().converted(Units::Millimetres);
    let sides = drawing.layers.iter().flat_map(|layer| &layer.lines).flat_map(|line| line.windows(2));
    let bounds = Aabb2::of(sides.flat_map(|side| extremes(side[0], side[1]))).grown(MARGIN);
    let (size, left, top) = (bounds.size(), bounds.low.x, -bounds.high.y);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{0:.4}mm" height="{1:.4}mm" viewBox="{left:.4} {top:.4} {0:.4} {1:.4}">"#,
        size.x, size.y
    )?;
    for layer in &drawing.layers {
        writeln!(
            out,
            r#"<g fill="none" stroke="black" stroke-width="{STROKE}"><title>{}</title>"#,
            escaped(&layer.name)
        )?;
        layer.lines.iter().try_for_each(|line| writeln!(out, r#"<path d="{}"/>"#, path(line)))?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}

/// Points whose box holds a side.
fn extremes(from: Bend, to: Bend) -> Vec<Vec2> {
    let (centre, radius) = from.circle(to);
    let quarters = [Vec2::x(), Vec2::y(), -Vec2::x(), -Vec2::y()].map(|way| centre + way * radius);
    let is_on_arc = |point: &Vec2| (to.at - from.at).perp(&(point - from.at)) * from.turn < 0.0;
    quarters.into_iter().filter(is_on_arc).chain([from.at, to.at]).collect()
}

/// The page's y runs downwards.
fn path(line: &[Bend]) -> String {
    let place = |bend: &Bend| format!("{:.6} {:.6}", bend.at.x, 0.0 - bend.at.y);
    let step = |side: &[Bend]| match side[0].turn {
        0.0 => format!(" L {}", place(&side[1])),
        turn => {
            format!(" A {0:.6} {0:.6} 0 0 {1} {2}", side[0].circle(side[1]).1, u8::from(turn < 0.0), place(&side[1]))
        }
    };
    let end = if line[0].at == line[line.len() - 1].at { " Z" } else { "" };
    format!("M {}{}{end}", place(&line[0]), String::from_iter(line.windows(2).map(step)))
}
