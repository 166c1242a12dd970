//! An outline turned about an axis, or carried along a path.

use std::f64::consts::TAU;

use super::blend::chords;
use super::{Ring, Solid};
use crate::geometry::{Vec2, Vec3};

/// `loops`, which lie at y ≥ 0, turned about the x-axis towards z by `angle`, in radians.
pub fn revolved(loops: &[Vec<Vec2>], angle: f64, sag: f64) -> Solid {
    let (radius, is_closed) = (loops.iter().flatten().map(|point| point.y).fold(0.0, f64::max), angle >= TAU);
    let steps = chords(radius, angle.min(TAU), sag).next_multiple_of(4);
    let ring = |k: usize| {
        let (sin, cos) = (angle.min(TAU) * k as f64 / steps as f64).sin_cos();
        let turned = |point: &Vec2| Vec3::new(point.x, point.y * cos, point.y * sin);
        loops.iter().map(|own| own.iter().map(turned).collect()).collect()
    };
    Solid::lofted(&Vec::from_iter((0..steps + usize::from(!is_closed)).map(ring)), is_closed)
}

/// `loops`, which lie at z = 0, at each point of a `path`. Every point of them runs parallel to the path, up to the
/// plane that halves the next bend. That mitres corners and never twists, as a rotation-minimising frame does.
pub fn rings_along(loops: &[Vec<Vec2>], path: &[Vec3]) -> Vec<Ring> {
    let ways = Vec::from_iter(path.windows(2).map(|ends| (ends[1] - ends[0]).normalize()));
    let mut rings: Vec<Ring> =
        vec![loops.iter().map(|own| own.iter().map(|point| point.push(0.0)).collect()).collect()];
    for (k, way) in ways.iter().enumerate() {
        let across = way + ways.get(k + 1).unwrap_or(way);
        let carried = |point: &Vec3| point + way * ((path[k + 1] - point).dot(&across) / way.dot(&across).max(1e-6));
        rings.push(rings[k].iter().map(|own| own.iter().map(carried).collect()).collect());
    }
    rings
}
