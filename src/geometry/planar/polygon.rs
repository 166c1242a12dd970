//! Measuring polygons in the plane.

use crate::geometry::{Vec2, Vec3, orientation};

/// Twice the signed area of the triangle that `a` and `b` span.
pub fn cross(a: Vec2, b: Vec2) -> f64 {
    a.x * b.y - a.y * b.x
}

/// The distance to the nearest edge.
pub fn distance_to_polygon(polygon: &[Vec2], point: Vec2) -> f64 {
    let (mut least, mut from) = (f64::INFINITY, polygon.last().map_or(point, |last| last - point));
    for corner in polygon {
        let edge = corner - point - from;
        let along = (-from.dot(&edge) / (edge.norm_squared() + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let square = (from + edge * along).norm_squared();
        (least, from) = (if square < least { square } else { least }, corner - point);
    }
    least.sqrt()
}

/// By winding number, so that a lasso which overshoots its start still encloses the overlap.
pub fn polygon_contains(polygon: &[Vec2], point: Vec2) -> bool {
    let (mut winding, mut from) = (0, polygon.last().copied().unwrap_or(point));
    for &to in polygon {
        if (from.y <= point.y) != (to.y <= point.y) {
            let side = orientation(from, to, point);
            winding += if from.y <= point.y { i32::from(side > 0.0) } else { -i32::from(side < 0.0) };
        }
        from = to;
    }
    winding != 0
}

/// The height at `place` of a membrane that is held at the points of `rim`: their mean, weighted by nearness.
pub fn inverse_distance_weighting(rim: &[Vec3], place: Vec2) -> f64 {
    let pull = |point: &Vec3| Vec2::new(point.z, 1.0) / (point.xy() - place).norm().powi(3).max(1e-100);
    let sums: Vec2 = rim.iter().map(pull).sum();
    sums.x / sums.y.max(f64::MIN_POSITIVE)
}

/// Positive for an anticlockwise polygon.
pub fn signed_area(polygon: &[Vec2]) -> f64 {
    polygon.windows(2).map(|side| 0.5 * cross(side[0] - polygon[0], side[1] - polygon[0])).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_drawn_twice_round_still_encloses() {
        let twice: Vec<Vec2> = (0..20).map(|k| f64::from(k) * 0.628).map(|a| Vec2::new(a.cos(), a.sin())).collect();
        assert!(polygon_contains(&twice, Vec2::new(0.1, 0.2)));
        assert!(!polygon_contains(&twice, Vec2::new(1.1, 0.2)));
    }
}
