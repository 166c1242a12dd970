//! Laying walls and undercuts flat without folds.

use std::collections::BTreeSet;

use faer::Side;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use faer::sparse::{SparseColMat, Triplet};

use super::{Surface, Vec2, Vec3, area_vector, corners, cross};

/// A triangle whose shadow is less than this share of its area is a wall: steeper than 78°.
const WALL: f64 = 0.2;
const SHEER: f64 = 0.1;
/// Spreading is good enough once every triangle has this share of the room that it would have if all were squeezed alike.
const ROOMY: f64 = 0.15;
/// On a fine mesh rings are narrow and each try is dear, so the first takes a ring for this many corners of wall triangles.
const CORNERS_A_RING: usize = 1200;
/// The most rounds of giving squeezed triangles more room.
const ROUNDS: usize = 8;

/// Flat places for `points`: straight below them, except that walls and as much round them as it takes
/// are spread out by an embedding with mean-value weights (Floater, 2003). Only `movable` vertices leave their spot.
pub fn spread_walls(surface: &Surface, points: &[Vec3], movable: &[bool]) -> Vec<Vec2> {
    let shadow: Vec<Vec2> = points.iter().map(|p| p.xy()).collect();
    let is_loose: Vec<bool> = (0..).zip(movable).map(|(vertex, may)| *may && !surface.is_open_at(vertex)).collect();
    let can_move = |vertex: u32| is_loose[vertex as usize];
    let areas: Vec<f64> = surface.triangles.iter().map(|&t| area_vector(corners(points, t)).norm()).collect();
    let room = |places: &[Vec2], triangle: u32| {
        let [a, b, c] = corners(places, surface.triangles[triangle as usize]);
        if areas[triangle as usize] > 0.0 { 0.5 * cross(b - a, c - a) / areas[triangle as usize] } else { 1.0 }
    };
    let is_movable = |&triangle: &u32| {
        let vertices = surface.triangles[triangle as usize];
        // A drawn wall is one triangle high, so it always has a corner on the rim.
        vertices.iter().all(|&v| movable[v as usize])
            || room(&shadow, triangle).abs() < SHEER && vertices.into_iter().any(can_move)
    };
    let movable_triangles: Vec<u32> = (0..areas.len() as u32).filter(is_movable).collect();
    let touched = surface.triangles_touching((0..points.len() as u32).filter(|&vertex| can_move(vertex)));
    // No flips first, then room for the tightest.
    let quality = |places: &[Vec2]| {
        let flipped = touched.iter().filter(|&&triangle| room(places, triangle) <= 0.0).count();
        movable_triangles.iter().map(|&triangle| room(places, triangle)).fold(1.0, f64::min) - flipped as f64
    };

    let walls = movable_triangles.iter().filter(|&&triangle| room(&shadow, triangle) < WALL);
    let mut free: Vec<u32> = walls.flat_map(|&t| surface.triangles[t as usize]).filter(|&v| can_move(v)).collect();
    let mut best = (quality(&shadow), shadow.clone());
    let mut rings = 2.max(free.len() / CORNERS_A_RING);
    while !free.is_empty() {
        let before = free.len();
        let (mut is_free, mut ring) = (vec![false; points.len()], std::mem::take(&mut free));
        for _ in 0..=rings {
            ring.retain(|&vertex| can_move(vertex) && !std::mem::replace(&mut is_free[vertex as usize], true));
            free.extend(&ring);
            ring = ring.into_iter().flat_map(|vertex| surface.neighbours(vertex)).collect();
        }
        free.sort_unstable();
        let (mut springs, mut pull) = (Springs::new(surface, points, &free), vec![1.0; points.len()]);
        let mut last = f64::MIN;
        // A deep hole has far more wall than there is floor to share out.
        let around = surface.triangles_touching(free.iter().copied());
        let total = |share: &dyn Fn(u32) -> f64| around.iter().map(|&t| share(t) * areas[t as usize]).sum::<f64>();
        let attainable = total(&|triangle| room(&shadow, triangle)) / total(&|_| 1.0);
        for _ in 0..ROUNDS {
            let Some(places) = springs.settle(&shadow, &pull) else { break };
            for &vertex in &free {
                let fan = surface.fan(vertex);
                let mean = fan.iter().map(|&triangle| room(&places, triangle).abs()).sum::<f64>() / fan.len() as f64;
                pull[vertex as usize] *= mean.clamp(0.02, 1.0).sqrt();
            }
            let reached = quality(&places);
            if reached > best.0 {
                best = (reached, places);
            }
            if reached >= ROOMY * attainable {
                return with_flaps_restored(surface, &shadow, best.1);
            }
            if reached < last + 0.2 * last.abs() {
                break;
            }
            last = reached;
        }
        if rings > 2 && free.len() == before {
            break;
        }
        rings *= 3;
    }
    with_flaps_restored(surface, &shadow, best.1)
}

/// Scans have flaps of faces back to back, which springs pull into where they hang. They go along with that as they are.
fn with_flaps_restored(surface: &Surface, shadow: &[Vec2], mut places: Vec<Vec2>) -> Vec<Vec2> {
    let is_lost = |&vertex: &u32| {
        let has_back = |[a, b]: [u32; 2]| surface.wedges(vertex).any(|other| other == [b, a]);
        places[vertex as usize] != shadow[vertex as usize] && surface.wedges(vertex).all(has_back)
    };
    let mut lost: BTreeSet<u32> = (0..places.len() as u32).filter(is_lost).collect();
    let mut holders: Vec<u32> =
        lost.iter().flat_map(|&vertex| surface.neighbours(vertex)).filter(|other| !lost.contains(other)).collect();
    while let Some(holder) = holders.pop() {
        let shift = places[holder as usize] - shadow[holder as usize];
        for vertex in surface.neighbours(holder).filter(|vertex| lost.remove(vertex)) {
            places[vertex as usize] = shadow[vertex as usize] + shift;
            holders.push(vertex);
        }
    }
    places
}

/// Springs along the edges at the free vertices. Their stiffness is the same from both ends, which lets a Cholesky
/// factor solve for them in a fraction of the time that mean-value weights as such would take.
struct Springs<'a> {
    free: &'a [u32],
    /// The row of a free vertex, its neighbour, that one's row if it is free too, and the stiffness between them.
    all: Vec<(usize, u32, Option<usize>, f64)>,
    pattern: Option<SymbolicLlt<usize>>,
}

impl<'a> Springs<'a> {
    fn new(surface: &Surface, points: &[Vec3], free: &'a [u32]) -> Self {
        let mut rows = vec![None; points.len()];
        free.iter().enumerate().for_each(|(row, &vertex)| rows[vertex as usize] = Some(row));
        let mut halves = Vec::new();
        for (row, &vertex) in free.iter().enumerate() {
            for (other, weight) in mean_value_weights(surface, points, vertex) {
                halves.push(match rows[other as usize] {
                    Some(column) if column > row => (column, vertex, 0.5 * weight),
                    Some(_) => (row, other, 0.5 * weight),
                    None => (row, other, weight),
                });
            }
        }
        halves.sort_by_key(|&(row, other, _)| (row, other));
        let joined = |same: &[(usize, u32, f64)]| {
            (same[0].0, same[0].1, rows[same[0].1 as usize], same.iter().map(|half| half.2).sum())
        };
        Self { free, all: halves.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(joined).collect(), pattern: None }
    }

    /// Puts each free vertex at a weighted mean of its neighbours. One with less `pull` gets more room.
    fn settle(&mut self, shadow: &[Vec2], pull: &[f64]) -> Option<Vec<Vec2>> {
        let count = self.free.len();
        let (mut entries, mut diagonal, mut fixed) = (Vec::new(), vec![0.0; count], faer::Mat::zeros(count, 2));
        for &(row, other, column, stiffness) in &self.all {
            let weight = stiffness * pull[other as usize] * pull[self.free[row] as usize];
            diagonal[row] += weight;
            match column {
                Some(column) => {
                    diagonal[column] += weight;
                    entries.push(Triplet::new(row, column, -weight));
                }
                None => (0..2).for_each(|axis| fixed[(row, axis)] += shadow[other as usize][axis] * weight),
            }
        }
        entries.extend(diagonal.into_iter().enumerate().map(|(row, sum)| Triplet::new(row, row, sum)));
        let matrix = SparseColMat::<usize, f64>::try_new_from_triplets(count, count, &entries).ok()?;
        let pattern = self.pattern.take().or_else(|| SymbolicLlt::try_new(matrix.symbolic(), Side::Lower).ok())?;
        let factor =
            Llt::try_new_with_symbolic(self.pattern.insert(pattern).clone(), matrix.as_ref(), Side::Lower).ok()?;
        let (solved, mut places) = (factor.solve(&fixed), shadow.to_vec());
        for (row, &vertex) in self.free.iter().enumerate() {
            places[vertex as usize] = Vec2::new(solved[(row, 0)], solved[(row, 1)]);
        }
        places.iter().all(|place| place.sum().is_finite()).then_some(places)
    }
}

/// A share for each neighbour, in two halves, such that a flat fan's middle is their weighted mean.
pub fn mean_value_weights(surface: &Surface, points: &[Vec3], vertex: u32) -> impl Iterator<Item = (u32, f64)> {
    surface.wedges(vertex).flat_map(move |others| {
        let edges = others.map(|other| points[other as usize] - points[vertex as usize]);
        let half_tangent = (0.5 * edges[0].angle(&edges[1])).tan().clamp(0.02, 50.0);
        let floor = 1e-3 * (edges[0].norm() + edges[1].norm()) + 1e-100;
        [0, 1].map(|k| (others[k], half_tangent / edges[k].norm().max(floor)))
    })
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::{lathe, sheet};
    use super::*;

    #[test]
    fn a_deep_undercut_hole_lies_flat_without_flips() {
        let wall = (0..=20).map(|k| (1.2 - 0.01 * f64::from(k), -6.0 + 0.3 * f64::from(k)));
        let profile: Vec<_> =
            [(0.0, -6.0), (0.6, -6.0)].into_iter().chain(wall).chain([(1.3, 0.0), (1.6, 0.0), (2.0, 0.0)]).collect();
        let mesh = lathe(&profile, 24);
        let surface = Surface::of(&mesh);
        let places = spread_walls(&surface, &mesh.positions, &vec![true; mesh.positions.len()]);
        for &triangle in &surface.triangles {
            let [a, b, c] = corners(&places, triangle);
            assert!(0.5 * cross(b - a, c - a) > 0.01 * area_vector(corners(&mesh.positions, triangle)).norm());
        }
    }

    #[test]
    fn a_flap_that_hangs_by_one_vertex_keeps_its_area() {
        let mesh = sheet(12, |x, y| Vec3::new(x, y, 0.0));
        let (mut points, mut triangles) = (mesh.positions.clone(), mesh.triangles());
        points.extend([Vec3::new(0.02, 0.0, 0.2), Vec3::new(0.0, 0.02, 0.2)].map(|step| points[84] + step));
        triangles.extend([[84, 169, 170], [84, 170, 169]]);
        let places = spread_walls(&Surface::from_triangles(171, triangles), &points, &[true; 171]);
        assert!((cross(places[169] - places[84], places[170] - places[84]) - 4e-4).abs() < 1e-9);
    }

    #[test]
    fn gentle_relief_stays_straight_below_itself() {
        let mesh = sheet(12, |x, y| Vec3::new(x, y, (3.0 * x).cos() * 0.5));
        let places = spread_walls(&Surface::of(&mesh), &mesh.positions, &[true; 169]);
        assert!(places.iter().zip(&mesh.positions).all(|(place, p)| *place == p.xy()));
    }
}
