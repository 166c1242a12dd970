//! Giving room to the triangles of a flat mesh that are crushed or thin.

use std::collections::BTreeSet;

use crate::geometry::{MeshTopology, Vec2, Vec3, area_vector, corners, cross};

/// A triangle is crushed below this fraction of its area in space, and thin if it is lower than this fraction of its length.
const CRUSHED: f64 = 0.01;
const THIN: f64 = 0.07;
/// A thin one may be so for a reason, as beside an edge, so it gets only the first few sweeps.
const SWEEPS: (usize, usize) = (6, 600);

/// Moves the `movable` corners of such triangles towards the middle of their neighbours' area, and flips none.
/// `points` are the same vertices in space.
pub fn even_out(surface: &MeshTopology, points: &[Vec3], places: &mut [Vec2], movable: &[bool]) {
    let area = |[a, b, c]: [Vec2; 3]| 0.5 * cross(b - a, c - a);
    let mut suspects =
        surface.triangles_touching((0..).zip(movable).filter(|(_, may)| **may).map(|(vertex, _)| vertex));
    for sweep in 0..SWEEPS.1 {
        let is_cramped = |own: &[u32; 3]| {
            let flat @ [a, b, c] = corners(places, *own);
            let longest = [b - a, c - b, a - c].map(|side| side.norm_squared()).into_iter().fold(0.0, f64::max);
            area(flat) < CRUSHED * area_vector(corners(points, *own)).norm()
                || sweep < SWEEPS.0 && 2.0 * area(flat) < THIN * longest
        };
        let cramped = suspects.iter().map(|&own| surface.triangles[own as usize]).filter(is_cramped);
        let mut loose = BTreeSet::from_iter(cramped.flatten());
        if sweep >= SWEEPS.0 {
            loose = loose.iter().flat_map(|&own| surface.neighbours(own)).collect();
        }
        loose.retain(|&vertex| movable[vertex as usize] && !surface.is_open_at(vertex));
        if loose.is_empty() {
            return;
        }
        for &vertex in &loose {
            let fan = |at: Vec2| {
                surface.wedges(vertex).map(|[b, c]| [at, places[b as usize], places[c as usize]]).collect::<Vec<_>>()
            };
            let (from, least) =
                (places[vertex as usize], |at: Vec2| fan(at).into_iter().map(area).fold(f64::MAX, f64::min));
            let sum: Vec3 =
                fan(from).into_iter().map(|own| (own.iter().sum::<Vec2>() / 3.0).push(1.0) * area(own).abs()).sum();
            let tries = [1.0, 0.5, 0.2].into_iter().map(|share| from.lerp(&(sum.xy() / sum.z), share));
            let better = tries.into_iter().find(|&to| least(to) > least(from).min(0.5 * least(from)));
            places[vertex as usize] = better.filter(|to| to.sum().is_finite()).unwrap_or(from);
        }
        suspects = surface.triangles_touching(loose);
    }
}
