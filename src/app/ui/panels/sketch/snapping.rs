//! Where a clicked point of a solid's outline is meant to be.

use crate::Model;
use crate::geometry::{Aabb3, Frame, Vec3 as Point, nearest_on_segment};

/// `at` on the nearest corner, centre or edge of its face, if one is within `reach`. It is also lined up with the
/// `earlier` points along the axes of `plane`.
pub fn snapped(model: &Model, at: Point, plane: Frame, earlier: &[Point], reach: f64) -> Point {
    let border = model.shape().chain_near(at, true).map(|chain| chain.points()).unwrap_or_default();
    let nearest = |points: &mut dyn Iterator<Item = Point>| {
        points.filter(|point| (point - at).norm() < reach).min_by_key(|point| (point - at).norm().to_bits())
    };
    let is_closed = border.len() > 2 && border.first() == border.last();
    let centre = is_closed.then(|| plane.world(Aabb3::of(border.iter().map(|&point| plane.local(point))).centre()));
    if let Some(point) = nearest(&mut border.iter().copied().chain(centre)) {
        return point;
    }
    let mut local = plane.local(at);
    for axis in 0..2 {
        let lines = earlier.iter().chain(&centre).map(|&point| plane.local(point)[axis]);
        let line = lines
            .filter(|line| (line - local[axis]).abs() < reach)
            .min_by_key(|line| (line - local[axis]).abs().to_bits());
        local[axis] = line.unwrap_or(local[axis]);
    }
    let lined_up = plane.world(local);
    nearest(&mut border.windows(2).map(|ends| nearest_on_segment([ends[0], ends[1]], lined_up))).unwrap_or(lined_up)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Mesh;

    #[test]
    fn points_snap_to_corners_centres_edges_and_axes() {
        let corners = [[0.0, 0.0, 0.0], [8.0, 0.0, 0.0], [0.0, 8.0, 0.0], [0.0, 0.0, -8.0]];
        let model = Model::new(Mesh::from_triangles(&corners, &[[0, 1, 2], [0, 3, 1], [0, 2, 3], [1, 3, 2]]).unwrap());
        let plane = Frame::new(Point::zeros(), Point::z(), Point::x());
        for (at, wanted) in
            [([0.1, 0.1], [0.0, 0.0]), ([3.9, 3.9], [4.0, 4.0]), ([6.0, 0.1], [6.0, 0.0]), ([2.1, 3.0], [2.0, 3.0])]
        {
            let point = snapped(&model, Point::new(at[0], at[1], 0.0), plane, &[Point::new(2.0, 1.0, 0.0)], 0.3);
            assert!((point - Point::new(wanted[0], wanted[1], 0.0)).norm() < 1e-12, "{point}");
        }
    }
}
