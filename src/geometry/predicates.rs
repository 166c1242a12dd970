//! Orientation and in-circle tests, with exact signs (Shewchuk, 1997).

use super::{Vec2, Vec3};

/// A triangle flatter than this, as height over base, has no area to speak of.
const FLAT: f64 = 1e-7;
/// Four points whose opposite angles have cotangents that add up to less than this count as on one circle. The squares
/// of a grid would otherwise be flipped at the whim of rounding.
const COCIRCULAR: f64 = 1e-6;

#[inline]
fn coordinates(point: Vec2) -> robust::Coord<f64> {
    robust::Coord { x: point.x, y: point.y }
}

/// Twice the signed area of a triangle: positive if it runs anticlockwise, and zero only if it has none at all.
#[inline]
pub fn orientation(a: Vec2, b: Vec2, c: Vec2) -> f64 {
    // It subtracts its last point from the others.
    robust::orient2d(coordinates(b), coordinates(c), coordinates(a))
}

/// Whether a triangle runs anticlockwise and is no sliver.
#[inline]
pub fn is_clearly_ccw(a: Vec2, b: Vec2, c: Vec2) -> bool {
    orientation(a, b, c) > FLAT * (b - a).norm_squared().max((c - a).norm_squared())
}

/// Whether `d`, on the right of the edge from `a` to `b`, lies within the circle through those and `c` on its left.
pub fn breaks_delaunay([a, b, c, d]: [Vec2; 4]) -> bool {
    let within = robust::incircle(coordinates(a), coordinates(b), coordinates(c), coordinates(d));
    let left = orientation(a, b, c);
    within * left.signum() > COCIRCULAR * (left * orientation(a, b, d)).abs()
}

/// Its sign tells on which side of the plane through the first three points the last one lies.
#[inline]
pub fn orientation_3d(a: Vec3, b: Vec3, c: Vec3, d: Vec3) -> f64 {
    let [a, b, c, d] = [a, b, c, d].map(|point| robust::Coord3D { x: point.x, y: point.y, z: point.z });
    robust::orient3d(a, b, c, d)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Kettner and others, "Classroom examples of robustness problems": plain arithmetic gets many of these wrong.
    #[test]
    fn points_a_few_roundings_off_a_line_are_on_their_true_side() {
        let step = 0.5 * f64::EPSILON;
        for (i, j) in (0..32_i32).flat_map(|i| (0..32).map(move |j| (i, j))) {
            let point = Vec2::new(0.5 + f64::from(i) * step, 0.5 + f64::from(j) * step);
            assert_eq!(orientation(point, Vec2::repeat(12.0), Vec2::repeat(24.0)).partial_cmp(&0.0), Some(j.cmp(&i)));
        }
    }

    #[test]
    fn only_a_point_clearly_within_the_circle_breaks_an_edge() {
        let with = |depth: f64| breaks_delaunay([-Vec2::x(), Vec2::x(), Vec2::y(), -Vec2::y() * depth]);
        assert!(with(0.999) && !with(1.0 - 1e-12) && !with(1.0) && !with(1.5));
    }
}
