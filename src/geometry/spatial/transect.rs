//! A walk across a surface, along a plane.

use crate::geometry::{Hit, SurfaceView, Vec3, crossed_edges};

/// The stretch of a plane section on either side of a point.
#[derive(Debug)]
pub struct Transect {
    /// Each with its distance along the surface from that point, ascending towards the left of the plane's normal.
    pub points: Vec<(f64, Vec3)>,
}

impl Transect {
    /// It goes as far as `reach` each way, over triangles that are turned from the first by less than the cosine `limit`.
    pub fn through(view: SurfaceView<'_>, from: Hit, normal: Vec3, reach: f64, limit: f64) -> Self {
        // From a corner, the plane might miss the triangle.
        let (start, facing) = (from.point.lerp(&view.middle(from.triangle), 1e-7), view.facing(from.triangle));
        let walk = |sign: f64| {
            let (mut points, mut triangle, mut last) = (Vec::new(), Some(from.triangle), (0.0, start));
            while let Some(present) = triangle.filter(|_| last.0 < reach && points.len() < view.surface.triangles.len())
                && let Some((point, next)) = leaving(view, present, start, normal * sign)
            {
                last = (last.0 + (point - last.1).norm(), point);
                points.push((last.0 * sign, point));
                triangle =
                    next.filter(|&next| view.area_vector(next).dot(&facing) >= limit * view.area_vector(next).norm());
            }
            points
        };
        Self { points: walk(-1.0).into_iter().rev().chain([(0.0, start)]).chain(walk(1.0)).collect() }
    }

    /// The point at a distance, or the last one that way.
    pub fn at(&self, distance: f64) -> Vec3 {
        let after = self.points.partition_point(|(own, _)| *own < distance);
        let [(from, a), (to, b)] = [after.saturating_sub(1), after.min(self.points.len() - 1)].map(|k| self.points[k]);
        if to > from { a.lerp(&b, (distance - from) / (to - from)) } else { a }
    }

    /// The distances of its two ends.
    pub fn ends(&self) -> [f64; 2] {
        [self.points[0].0, self.points[self.points.len() - 1].0]
    }
}

/// Where the section by a plane leaves a triangle towards the left of the plane's normal, and the triangle beyond.
pub(in crate::geometry) fn leaving(
    view: SurfaceView<'_>,
    triangle: u32,
    origin: Vec3,
    normal: Vec3,
) -> Option<(Vec3, Option<u32>)> {
    let height = |vertex: u32| normal.dot(&(view.point(vertex) - origin));
    let [[above, below], _] = crossed_edges(view.triangle(triangle), |vertex| height(vertex) > 0.0)?;
    let point = view.point(above).lerp(&view.point(below), height(above) / (height(above) - height(below)));
    Some((point, view.surface.triangle_along(below, above)))
}
