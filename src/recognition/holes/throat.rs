//! The narrowest cross-section of a tunnel, and the way that it runs.

use fixedbitset::FixedBitSet;
use nalgebra::Matrix3;

use crate::geometry::{Bounds, Frame, Ring, SurfaceView, Vec2, Vec3, polygon_contains};

/// The directions in which the throat's extent is measured.
pub const BEARINGS: usize = 64;
/// A wall whose normals stray less than this from square to the axis was drawn, not scanned.
const CRISP: f64 = 0.01;

#[derive(Debug)]
pub struct Throat {
    pub ring: Ring,
    /// At the ring's middle.
    pub frame: Frame,
    pub width: f64,
    /// Each bearing, with how far the ring reaches that way.
    supports: Vec<(Vec2, f64)>,
}

impl Throat {
    fn of(ring: Ring) -> Self {
        let frame = Frame { origin: ring.plane.world(Bounds::of(ring.places()).centre().push(0.0)), ..ring.plane };
        let places: Vec<Vec2> = ring.points.iter().map(|&point| frame.local(point).xy()).collect();
        // The longest side of a slot lies square to a bearing, or its middle would count as within.
        let sides = places.iter().zip(places.iter().cycle().skip(1)).map(|(from, to)| to - from);
        let longest = sides.max_by_key(|side| side.norm_squared().to_bits()).unwrap_or_default();
        let support = |k: usize| {
            let angle = longest.y.atan2(longest.x) + std::f64::consts::TAU * k as f64 / BEARINGS as f64;
            let way = Vec2::new(angle.cos(), angle.sin());
            (way, places.iter().map(|place| place.dot(&way)).fold(f64::MIN, f64::max))
        };
        let supports: Vec<(Vec2, f64)> = (0..BEARINGS).map(support).collect();
        let width = (0..BEARINGS / 2).map(|k| supports[k].1 + supports[k + BEARINGS / 2].1).fold(f64::MAX, f64::min);
        Self { ring, frame, width, supports }
    }

    /// How far outside the ring's convex hull a point lies, in widths, seen along the axis; and on which bearing.
    pub fn offset(&self, point: Vec3) -> (f64, usize) {
        let place = self.frame.local(point).xy();
        let beyond = self.supports.iter().map(|(way, reach)| (place.dot(way) - reach) / self.width).zip(0..);
        beyond.fold((f64::MIN, 0), |most, next| if next.0 > most.0 { next } else { most })
    }

    /// The least and the greatest offset of a triangle's corners.
    pub fn offsets(&self, view: SurfaceView<'_>, triangle: u32) -> (f64, f64) {
        let [a, b, c] = view.corners(triangle).map(|corner| self.offset(corner).0);
        (a.min(b).min(c), a.max(b).max(c))
    }

    /// The cosine between a triangle's normal and the way to the axis.
    pub fn inwardness(&self, view: SurfaceView<'_>, triangle: u32) -> f64 {
        -self.frame.local_vector(view.facing(triangle)).xy().dot(&self.supports[self.offset(view.middle(triangle)).1].0)
    }

    pub fn is_crisp(&self, view: SurfaceView<'_>) -> bool {
        self.ring.triangles.iter().all(|&triangle| view.facing(triangle).dot(&self.frame.z).abs() < CRISP)
    }

    /// The surface within the ring and just outside it, all along the axis.
    fn shaft(&self, view: SurfaceView<'_>) -> Vec<u32> {
        view.surface.flood_triangles(&self.ring.triangles, |triangle| self.offsets(view, triangle).0 < 0.15)
    }

    fn is_blocked_by(&self, view: SurfaceView<'_>, triangle: u32) -> bool {
        polygon_contains(
            &view.corners(triangle).map(|corner| self.frame.local(corner).xy()),
            Vec2::new(1e-6, 2e-6) * self.width,
        )
    }
}

/// The throat of the tunnel whose wall `seed` is part of, if it is. Walls that need no second try are added to `tried`.
pub fn find(
    view: SurfaceView<'_>,
    seed: u32,
    guesses: &[Vec3],
    longest: f64,
    tried: &mut FixedBitSet,
) -> Option<Throat> {
    let mut throat = Throat::of(shortest_ring(view, seed, guesses, longest)?);
    for _ in 0..2 {
        let shaft = throat.shaft(view);
        if shaft.iter().any(|&triangle| throat.is_blocked_by(view, triangle)) {
            tried.extend(
                shaft.into_iter().filter(|&wall| throat.offsets(view, wall).1 > -0.1).map(|wall| wall as usize),
            );
            return None;
        }
        let axis = axis_of(view, &throat, &shaft);
        let mut walls: Vec<u32> = shaft.into_iter().filter(|&wall| throat.inwardness(view, wall) > 0.7).collect();
        walls.sort_by(|&a, &b| view.middle(a).dot(&axis).total_cmp(&view.middle(b).dot(&axis)));
        let cuts = walls.iter().step_by(walls.len().div_ceil(24).max(1));
        let rings = cuts.filter_map(|&wall| Ring::through(view, wall, axis, 1.5 * throat.ring.length));
        let mut rings: Vec<Ring> = rings.filter(|ring| ring.area() > 0.0).collect();
        let least = rings.iter().map(Ring::area).fold(f64::MAX, f64::min);
        rings.retain(|ring| ring.area() < 1.01 * least);
        if !rings.is_empty() {
            throat = Throat::of(rings.swap_remove(rings.len() / 2));
        }
    }
    Some(throat)
}

fn shortest_ring(view: SurfaceView<'_>, seed: u32, guesses: &[Vec3], longest: f64) -> Option<Ring> {
    let own = Frame::facing(Vec3::zeros(), view.facing(seed));
    // A thin plate's wall shows its direction by the faces next to it.
    let around = view.surface.triangles_touching(view.triangle(seed)).into_iter().map(|other| view.facing(other));
    let beside = around.min_by_key(|normal| normal.dot(&own.z).abs().to_bits());
    let turns = (0..6).map(|k| own.turned(30.0 * f64::from(k)).x);
    let shorter = |best: Option<Ring>, normal: Vec3| {
        let limit = best.as_ref().map_or(longest, |ring| ring.length);
        Ring::through(view, seed, normal, limit).filter(|ring| ring.area() > 0.0 && ring.length < limit).or(best)
    };
    let first = guesses.iter().copied().chain(beside).chain(turns).fold(None, shorter)?;
    let squarer = |ring: Option<Ring>, _| {
        let axis = least_varying(view, &ring.as_ref()?.triangles);
        shorter(ring, axis)
    };
    (0..2).fold(Some(first), squarer)
}

/// A long or crisp wall gives the direction itself. A short scanned one is all lip, and the faces round it say more.
fn axis_of(view: SurfaceView<'_>, throat: &Throat, shaft: &[u32]) -> Vec3 {
    let is_wall = |&wall: &u32| throat.inwardness(view, wall) > 0.85 && throat.offsets(view, wall).1 < 0.15;
    let (walls, old): (Vec<u32>, _) = (shaft.iter().copied().filter(is_wall).collect(), throat.frame.z);
    let axis = least_varying(view, &walls);
    let area: f64 = walls.iter().map(|&wall| view.area_vector(wall).norm()).sum();
    let is_crisp = !walls.is_empty() && walls.iter().all(|&wall| view.facing(wall).dot(&axis).abs() < CRISP);
    if is_crisp || area > throat.ring.length * throat.width {
        return axis * axis.dot(&old).signum();
    }
    let around = view.surface.flood_triangles(shaft, |triangle| throat.offsets(view, triangle).1 < 1.0);
    let outwards = |&triangle: &u32| view.area_vector(triangle) * view.facing(triangle).dot(&old).signum();
    around.iter().map(outwards).sum::<Vec3>().try_normalize(0.0).unwrap_or(old)
}

/// The direction in which the triangles' normals differ least: the axis of a cylinder or a cone.
fn least_varying(view: SurfaceView<'_>, triangles: &[u32]) -> Vec3 {
    let areas = || triangles.iter().map(|&triangle| view.area_vector(triangle)).filter(|area| *area != Vec3::zeros());
    let total = areas().map(|area| area.norm()).sum::<f64>().max(f64::MIN_POSITIVE);
    let mean = areas().sum::<Vec3>() / total;
    let spread = |area: Vec3| (area.normalize() - mean) * (area.normalize() - mean).transpose() * (area.norm() / total);
    let principal = areas().map(spread).sum::<Matrix3<f64>>().symmetric_eigen();
    principal.eigenvectors.column(principal.eigenvalues.imin()).into()
}
