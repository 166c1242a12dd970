//! Points on a surface, named by the triangle that they lie in.

use crate::geometry::{SurfaceView, Vec3, area_vector, blend};

/// A point of a triangle. On an edge or a corner, the other weights are exactly zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfacePoint {
    pub triangle: u32,
    pub weights: [f64; 3],
}

impl SurfacePoint {
    pub fn new(triangle: u32, weights: [f64; 3]) -> Self {
        let weights = weights.map(|weight| if weight > 1e-11 { weight } else { 0.0 });
        let total: f64 = weights.iter().sum();
        Self { triangle, weights: weights.map(|weight| weight / total) }
    }

    /// The point of `triangle` straight below `point`.
    pub fn below(view: SurfaceView<'_>, triangle: u32, point: Vec3) -> Self {
        Self::new(triangle, weights_in(view.corners(triangle), point))
    }

    pub fn point(&self, view: SurfaceView<'_>) -> Vec3 {
        blend(view.corners(self.triangle), self.weights)
    }

    /// The vertices that have a weight in it, with their weights.
    pub fn support(&self, view: SurfaceView<'_>) -> impl Iterator<Item = (u32, f64)> + use<> {
        view.triangle(self.triangle).into_iter().zip(self.weights).filter(|(_, weight)| *weight != 0.0)
    }

    /// The same point as one of `triangle`, if it is.
    pub fn within(&self, view: SurfaceView<'_>, triangle: u32) -> Option<Self> {
        let mut weights = [0.0; 3];
        for (vertex, weight) in self.support(view) {
            weights[view.triangle(triangle).iter().position(|&corner| corner == vertex)?] = weight;
        }
        Some(Self { triangle, weights })
    }
}

/// The barycentric coordinates of the point straight below `point`, or of the middle if the triangle has no area.
pub fn weights_in(triangle: [Vec3; 3], point: Vec3) -> [f64; 3] {
    let (normal, [a, b, c]) = (area_vector(triangle), triangle.map(|corner| corner - point));
    let areas = [b.cross(&c), c.cross(&a), a.cross(&b)].map(|side| 0.5 * side.dot(&normal) / normal.norm_squared());
    if areas.iter().sum::<f64>() > 0.5 { areas } else { [1.0 / 3.0; 3] }
}
