//! What a maker calls a detail, and which way up its lettering is.

use super::Sheet;
use super::outline::{Figure, Outline};
use super::survey::{Part, Survey, span};
use crate::geometry::{Frame, chain_loops};
use crate::model::Effect;
use crate::recognition::faces::reading::Assembly;

impl Survey<'_> {
    pub fn name(&self, assembly: &Assembly, outline: &Outline, sheet: &Sheet) -> &'static str {
        let (main, size, height) = (self.main, outline.size, sheet.value("height").abs());
        let is_round = matches!(outline.figure, Figure::Round | Figure::Polygon(5 | 7..));
        let is_through = sheet.controls.iter().any(|own| own.effect == Effect::Pierces);
        let is_pierced =
            |part: Part| main.openings.iter().any(|own| own.within.is_some_and(|face| self.is(face, part)));
        let is_tunnel = || {
            let border = Vec::from_iter(self.brep.border_round(&main.faces).into_iter().map(|own| own.0));
            is_through && chain_loops(&border).len() > 1 + main.openings.len()
        };
        let has_end = self.all(Part::Floor).next().is_some();
        match (main.is_cut, outline.figure) {
            _ if assembly.is_text => "text",
            (true, _) if is_through && (is_round || self.is_elliptic(outline)) => "hole",
            (true, _) if is_round && height > 0.2 * size.y && self.all(Part::Wall).next().is_some() => "blind hole",
            (true, Figure::Polygon(6)) => {
                if is_through {
                    "hexagonal hole"
                } else {
                    "nut trap"
                }
            }
            (true, _) if main.runs_out && is_tunnel() => "window",
            (true, _) if main.has_corner => "step",
            (true, _) if main.runs_out => {
                if is_through || size.x < 3.0 * size.y {
                    "notch"
                } else {
                    "groove"
                }
            }
            (true, Figure::Slot) => "slot",
            (true, _) if self.is_through() => "window",
            (true, _) if is_pierced(Part::Wall) && height > size.y && size.x > 1.4 * size.y => "nut slot",
            (true, _) => {
                if height < 0.2 * size.y {
                    "recess"
                } else {
                    "pocket"
                }
            }
            (false, _) if is_round && is_pierced(Part::Floor) && height > 0.4 * size.y => "standoff",
            (false, _) if is_round => {
                if height > size.y {
                    "peg"
                } else {
                    "boss"
                }
            }
            (false, _) if main.runs_out && !has_end && !main.mouths.iter().any(|own| own.is_flush) => "gusset",
            (false, _) => {
                if size.x > 4.0 * size.y && height > 0.3 * size.y {
                    "rib"
                } else {
                    "pad"
                }
            }
        }
    }

    /// `frame`, or the same turned half round if the text is upside down in it. Latin letters stand on one line, and
    /// most have more to their left than to their right.
    pub fn upright(&self, frame: Frame) -> Frame {
        let along = |axis: usize| {
            Vec::from_iter(
                self.main.mouths.iter().map(|own| span(own.rim.iter().map(|&point| frame.local(point)[axis]))),
            )
        };
        let (widths, heights) = (along(0), along(1));
        let slack = 0.04 * heights.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let aligned = |end: usize| {
            heights.iter().map(|one| heights.iter().filter(|other| (one[end] - other[end]).abs() < slack).count()).max()
        };
        let leftness = self
            .main
            .mouths
            .iter()
            .zip(&widths)
            .map(|(own, [low, high])| 0.5 - (frame.local(own.centre).x - low) / (high - low));
        let score = aligned(0).unwrap_or(0) as f64 - aligned(1).unwrap_or(0) as f64 + 5.0 * leftness.sum::<f64>();
        if score < 0.0 { frame.turned(180.0) } else { frame }
    }
}
