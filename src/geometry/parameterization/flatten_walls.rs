//! Laying walls and undercuts flat without folds.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::tutte::TutteSolver;
use crate::geometry::{MeshTopology, Vec2, Vec3, area_vector, corners, cross};

/// A triangle whose shadow is less than this fraction of its area is a wall: steeper than 78°.
const WALL: f64 = 0.2;
/// With less than this fraction it is as good as vertical, as a CAD wall is.
const SHEER: f64 = 0.1;
/// Spreading is good enough once every triangle has this fraction of the room that it would have if all were squeezed alike.
const ROOMY: f64 = 0.15;
/// On a fine mesh rings are narrow and each try is dear, so the first takes a ring for this many corners of wall triangles.
const CORNERS_A_RING: usize = 1200;
/// The most rounds of giving squeezed triangles more room.
const ROUNDS: usize = 8;
/// A round that gains less than this fraction is the last, and more of the surface is freed instead.
const PROGRESS: f64 = 0.2;
/// A vertex counts as having at least this fraction of its area, so that one flipped triangle does not undo its springs.
const LEAST_ROOM: f64 = 0.02;

/// Flat places for `points`: straight below them, except that walls and as much round them as it takes
/// are spread out by an embedding with mean-value weights (Floater, 2003). Only `movable` vertices leave their spot.
pub fn spread_walls(surface: &MeshTopology, points: &[Vec3], movable: &[bool]) -> Vec<Vec2> {
    let spreading = Spreading::new(surface, points, movable);
    let (mut free, shadow) = (spreading.wall_corners(), &spreading.shadow);
    let mut best = Flattening { quality: spreading.quality(shadow), places: shadow.clone() };
    let mut rings = 2.max(free.len() / CORNERS_A_RING);
    while !free.is_empty() {
        let before = free.len();
        free = spreading.with_rings(free, rings);
        if spreading.relax(&free, &mut best) || rings > 2 && free.len() == before {
            break;
        }
        rings *= 3;
    }
    with_flaps_restored(surface, shadow, best.places)
}

struct Flattening {
    places: Vec<Vec2>,
    quality: f64,
}

struct Spreading<'a> {
    surface: &'a MeshTopology,
    points: &'a [Vec3],
    /// The places straight below the points.
    shadow: Vec<Vec2>,
    areas: Vec<f64>,
    is_loose: Vec<bool>,
    /// The triangles that must get room, and all that could flip.
    needy: Vec<u32>,
    touched: Vec<u32>,
}

impl<'a> Spreading<'a> {
    fn new(surface: &'a MeshTopology, points: &'a [Vec3], movable: &[bool]) -> Self {
        let is_loose: Vec<bool> = (0..).zip(movable).map(|(vertex, may)| *may && !surface.is_open_at(vertex)).collect();
        let all = Self {
            surface,
            points,
            shadow: points.iter().map(|point| point.xy()).collect(),
            areas: surface.triangles.iter().map(|&triangle| area_vector(corners(points, triangle)).norm()).collect(),
            touched: surface.triangles_touching((0..points.len() as u32).filter(|&vertex| is_loose[vertex as usize])),
            needy: Vec::new(),
            is_loose,
        };
        let is_needy = |&triangle: &u32| {
            let vertices = surface.triangles[triangle as usize];
            // A CAD wall is one triangle high, so it always has a corner on the rim.
            !corners(movable, vertices).contains(&false)
                || corners(&all.is_loose, vertices).contains(&true) && all.room(&all.shadow, triangle).abs() < SHEER
        };
        Self { needy: (0..surface.triangles.len() as u32).filter(is_needy).collect(), ..all }
    }

    /// The fraction of its true area that a triangle has at `places`. Negative if it has flipped.
    fn room(&self, places: &[Vec2], triangle: u32) -> f64 {
        let ([a, b, c], area) =
            (corners(places, self.surface.triangles[triangle as usize]), self.areas[triangle as usize]);
        if area > 0.0 { 0.5 * cross(b - a, c - a) / area } else { 1.0 }
    }

    /// No flips first, then room for the tightest.
    fn quality(&self, places: &[Vec2]) -> f64 {
        let flipped = self.touched.iter().filter(|&&triangle| self.room(places, triangle) <= 0.0).count();
        self.needy.iter().map(|&triangle| self.room(places, triangle)).fold(1.0, crate::geometry::lesser)
            - flipped as f64
    }

    /// Each as often as it is one.
    fn wall_corners(&self) -> Vec<u32> {
        let walls = self.needy.iter().filter(|&&triangle| self.room(&self.shadow, triangle) < WALL);
        let all = walls.flat_map(|&triangle| self.surface.triangles[triangle as usize]);
        all.filter(|&vertex| self.is_loose[vertex as usize]).collect()
    }

    /// The loose vertices within so many edges of `ring`, ascending.
    fn with_rings(&self, mut ring: Vec<u32>, rings: usize) -> Vec<u32> {
        let mut taken = FixedBitSet::with_capacity(self.points.len());
        for _ in 0..=rings {
            ring.retain(|&vertex| self.is_loose[vertex as usize] && !taken.put(vertex as usize));
            ring = ring.into_iter().flat_map(|vertex| self.surface.neighbours(vertex)).collect();
        }
        taken.ones().map(|vertex| vertex as u32).collect()
    }

    /// Improves on `best` by moving the `free` vertices. Returns whether that is good enough.
    fn relax(&self, free: &[u32], best: &mut Flattening) -> bool {
        let Some(mut springs) = TutteSolver::new(self.surface, self.points, free) else { return false };
        // A deep hole has far more wall than there is floor to share out.
        let around = self.surface.triangles_touching(free.iter().copied());
        let total =
            |fraction: &dyn Fn(u32) -> f64| around.iter().map(|&t| fraction(t) * self.areas[t as usize]).sum::<f64>();
        let attainable = total(&|triangle| self.room(&self.shadow, triangle)) / total(&|_| 1.0);
        let (mut pull, mut last) = (vec![1.0; self.points.len()], f64::MIN);
        for _ in 0..ROUNDS {
            let Some(places) = springs.settle(&self.shadow, &pull) else { break };
            for &vertex in free {
                let fan = self.surface.fan(vertex);
                let sum: f64 = fan.iter().map(|&triangle| self.room(&places, triangle).abs()).sum();
                pull[vertex as usize] *= (sum / fan.len() as f64).clamp(LEAST_ROOM, 1.0).sqrt();
            }
            let quality = self.quality(&places);
            if quality > best.quality {
                *best = Flattening { places, quality };
            }
            if quality >= ROOMY * attainable {
                return true;
            } else if quality < last + PROGRESS * last.abs() {
                break;
            }
            last = quality;
        }
        false
    }
}

/// Scans have flaps of faces back to back, which springs pull into where they hang. They go along with that as they are.
fn with_flaps_restored(surface: &MeshTopology, shadow: &[Vec2], mut places: Vec<Vec2>) -> Vec<Vec2> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::fixtures::{lathe, sheet};

    #[test]
    fn a_deep_undercut_hole_lies_flat_without_flips() {
        let wall = (0..=20).map(|k| (1.2 - 0.01 * f64::from(k), -6.0 + 0.3 * f64::from(k)));
        let profile: Vec<_> =
            [(0.0, -6.0), (0.6, -6.0)].into_iter().chain(wall).chain([(1.3, 0.0), (1.6, 0.0), (2.0, 0.0)]).collect();
        let mesh = lathe(&profile, 24);
        let surface = MeshTopology::of(&mesh);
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
        let places = spread_walls(&MeshTopology::from_triangles(171, triangles), &points, &[true; 171]);
        assert!((cross(places[169] - places[84], places[170] - places[84]) - 4e-4).abs() < 1e-9);
    }

    #[test]
    fn gentle_relief_stays_straight_below_itself() {
        let mesh = sheet(12, |x, y| Vec3::new(x, y, (3.0 * x).cos() * 0.5));
        let places = spread_walls(&MeshTopology::of(&mesh), &mesh.positions, &[true; 169]);
        assert!(places.iter().zip(&mesh.positions).all(|(place, p)| *place == p.xy()));
    }
}
