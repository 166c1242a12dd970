//! The parts of a feature that are stitched in one at a time.

use std::any::Any;
use std::fmt::Debug;

use super::placed_feature::VertexDisplacement;
use super::relief_mesh::Sheet;
use crate::geometry::{Aabb2, Chart, SurfaceView};
use crate::geometry::{SurfacePoint, Vec3};

/// A part of a feature that lies on one chart, with its own triangles there if it has any.
#[derive(Clone, Copy)]
pub struct ChartSegment<'a> {
    pub chart: &'a Chart,
    pub bounds: Aabb2,
    pub sheets: &'a [Sheet],
}

impl ChartSegment<'_> {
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
                        && self.bounds.meets(&Aabb2::of([places[k], places[next]]))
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

/// The charts of a feature that no one chart can hold, such as a ring round a bottle.
pub trait Atlas: Any + Debug + Send + Sync {
    fn tiles(&self) -> &[Tile];

    /// What the feature does to a point of its host surface, if anything.
    fn displacement_at(&self, view: SurfaceView<'_>, point: SurfacePoint) -> Option<VertexDisplacement>;

    fn model_from_feature(&self, point: Vec3) -> Vec3;
}

/// One chart of an atlas, with the feature's own triangles there.
#[derive(Debug)]
pub struct Tile {
    pub chart: Chart,
    pub bounds: Aabb2,
    pub sheet: Sheet,
    /// In the model: its right border, and its left.
    pub rims: [Vec<Vec3>; 2],
}
