//! The parts of a feature that are stitched in one at a time.

use super::relief::Sheet;
use crate::geometry::{Bounds, Chart, SurfaceView};

/// A part of a feature that lies on one chart, with its own triangles there if it has any.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub chart: &'a Chart,
    pub bounds: Bounds,
    pub sheets: &'a [Sheet],
}

impl Stretch<'_> {
    /// The triangles that it may change, in no order and some more than once.
    pub fn footprint(&self, view: SurfaceView<'_>) -> Vec<u32> {
        let surface = view.surface;
        let mut footprint = Vec::new();
        for (triangle, places) in self.chart.laid_out().filter(|(_, places)| self.bounds.meets_triangle(*places)) {
            footprint.push(triangle);
            let vertices = view.triangle(triangle);
            for (k, next) in [(0, 1), (1, 2), (2, 0)] {
                // Where the chart ends within the feature, the faces beyond stretch to meet it.
                let beyond = surface.fan(vertices[k]).iter().filter(|&&other| !self.chart.has(other));
                let is_covered = self.bounds.contains(places[k]);
                let is_cut = |other: u32| {
                    surface.triangles[other as usize].contains(&vertices[next])
                        && self.bounds.meets(&Bounds::of([places[k], places[next]]))
                };
                if beyond.clone().any(|&other| is_covered || is_cut(other)) {
                    footprint.extend(
                        beyond.chain(surface.fan(vertices[next]).iter().filter(|&&other| !self.chart.has(other))),
                    );
                }
            }
        }
        footprint
    }
}
