//! What fonts and SVG files have in common: paths of lines and curves.

use crate::geometry::{Cubic, PolygonSet, Vec2, Winding};

/// Curves are flattened to this fraction of the size of the drawing.
const SAG: f64 = 5e-5;

/// Collects closed polygons.
pub struct Pen {
    loops: Vec<Vec<Vec2>>,
    sag: f64,
}

impl Pen {
    pub fn for_size(size: f64) -> Self {
        Self { loops: Vec::new(), sag: SAG * size }
    }

    pub fn start(&mut self, at: Vec2) {
        self.loops.push(vec![at]);
    }

    pub fn line(&mut self, to: Vec2) {
        self.loops.last_mut().into_iter().for_each(|polygon| polygon.push(to));
    }

    fn position(&self) -> Vec2 {
        self.loops.last().and_then(|polygon| polygon.last()).copied().unwrap_or_default()
    }

    pub fn quadratic(&mut self, [handle, to]: [Vec2; 2]) {
        self.cubic([self.position().lerp(&handle, 2.0 / 3.0), to.lerp(&handle, 2.0 / 3.0), to]);
    }

    pub fn cubic(&mut self, [first, second, to]: [Vec2; 3]) {
        let (controls, mut points) = ([self.position(), first, second, to].map(|point| point.push(0.0)), Vec::new());
        let reach = controls.iter().map(|control| (control - controls[0]).norm()).fold(0.0, f64::max);
        Cubic(controls).flatten(self.sag.max(SAG * reach), f64::INFINITY, &mut points);
        points.into_iter().for_each(|point| self.line(point.xy()));
    }

    /// What it has drawn round, unless a coordinate is out of all range.
    pub fn area(self, winding: Winding) -> Option<PolygonSet> {
        self.loops.iter().flatten().all(|point| point.norm() < 1e15).then(|| PolygonSet::within(self.loops, winding))
    }
}
