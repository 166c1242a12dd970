//! The narrowest cross-section of a tunnel, and the way that it runs.

use fixedbitset::FixedBitSet;
use nalgebra::Matrix3;

use crate::geometry::{Aabb2, AtMost, Frame, PlaneSection, SurfaceView, Vec2, Vec3, polygon_contains};
use crate::recognition::numeric::simd::{greatest, widened};

/// The directions in which the throat's extent is measured.
pub const BEARINGS: usize = 64;
/// A wall whose normals stray less than this from square to the axis comes from CAD, not from a scanner.
const CRISP: f64 = 0.01;

#[derive(Debug)]
pub struct Throat {
    pub ring: PlaneSection,
    /// At the ring's middle.
    pub frame: Frame,
    pub width: f64,
    /// The x and the y of each bearing, and how far the ring reaches that way.
    ways: [[f64; BEARINGS]; 2],
    reaches: [f64; BEARINGS],
}

impl Throat {
    fn of(ring: PlaneSection) -> Self {
        let frame = Frame { origin: ring.plane.world(Aabb2::of(ring.places()).centre().push(0.0)), ..ring.plane };
        let places: Vec<Vec2> = ring.points.iter().map(|&point| frame.local(point).xy()).collect();
        // The longest side of a slot lies square to a bearing, or its middle would count as within.
        let sides = places.iter().zip(places.iter().cycle().skip(1)).map(|(from, to)| to - from);
        let longest = sides.max_by_key(|side| side.norm_squared().to_bits()).unwrap_or_default();
        let ways: [Vec2; BEARINGS] = std::array::from_fn(|k| {
            let angle = longest.y.atan2(longest.x) + std::f64::consts::TAU * k as f64 / BEARINGS as f64;
            Vec2::new(angle.cos(), angle.sin())
        });
        let reaches = ways.map(|way| places.iter().map(|place| place.dot(&way)).fold(f64::MIN, f64::max));
        let width = (0..BEARINGS / 2).map(|k| reaches[k] + reaches[k + BEARINGS / 2]).fold(f64::MAX, f64::min);
        Self { ring, frame, width, ways: [0, 1].map(|axis| ways.map(|way| way[axis])), reaches }
    }

    /// How far outside the ring's convex hull a point lies, in widths, seen along the axis; and on which bearing.
    pub fn offset(&self, point: Vec3) -> (f64, usize) {
        let beyond = self.beyond(point);
        let most = greatest(&beyond);
        (most / self.width, beyond.iter().position(|own| *own == most).unwrap_or(0))
    }

    #[inline(always)]
    fn beyond(&self, point: Vec3) -> [f64; BEARINGS] {
        let (place, [across, up]) = (self.frame.local(point), &self.ways);
        let mut beyond = self.reaches;
        for k in 0..BEARINGS {
            beyond[k] = place.x * across[k] + place.y * up[k] - beyond[k];
        }
        beyond
    }

    /// The least and the greatest offset of a triangle's corners.
    pub fn offsets(&self, view: SurfaceView<'_>, triangle: u32) -> (f64, f64) {
        let [a, b, c] = view.corners(triangle);
        let [a, b, c] = widened(
            #[inline(always)]
            || [greatest(&self.beyond(a)), greatest(&self.beyond(b)), greatest(&self.beyond(c))],
        )
        .map(|most| most / self.width);
        (a.min(b).min(c), a.max(b).max(c))
    }

    /// The cosine between a triangle's normal and the way to the axis.
    pub fn inwardness(&self, view: SurfaceView<'_>, triangle: u32) -> f64 {
        let (_, bearing) = self.offset(view.middle(triangle));
        -self.frame.local_vector(view.facing(triangle)).xy().dot(&Vec2::from_fn(|axis, _| self.ways[axis][bearing]))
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
        let cuts = walls.iter().at_most(24);
        let rings = cuts.filter_map(|&wall| PlaneSection::through(view, wall, axis, 1.5 * throat.ring.length));
        let mut rings: Vec<PlaneSection> = rings.filter(|ring| ring.area() > 0.0).collect();
        let least = rings.iter().map(PlaneSection::area).fold(f64::MAX, f64::min);
        rings.retain(|ring| ring.area() < 1.01 * least);
        if !rings.is_empty() {
            throat = Throat::of(rings.swap_remove(rings.len() / 2));
        }
    }
    Some(throat)
}

fn shortest_ring(view: SurfaceView<'_>, seed: u32, guesses: &[Vec3], longest: f64) -> Option<PlaneSection> {
    let own = Frame::facing(Vec3::zeros(), view.facing(seed));
    // A thin plate's wall shows its direction by the faces next to it.
    let around = view.surface.triangles_touching(view.triangle(seed)).into_iter().map(|other| view.facing(other));
    let beside = around.min_by_key(|normal| normal.dot(&own.z).abs().to_bits());
    let turns = (0..6).map(|k| own.turned(30.0 * f64::from(k)).x);
    let shorter = |best: Option<PlaneSection>, normal: Vec3| {
        let limit = best.as_ref().map_or(longest, |ring| ring.length);
        PlaneSection::through(view, seed, normal, limit)
            .filter(|ring| ring.area() > 0.0 && ring.length < limit)
            .or(best)
    };
    let first = guesses.iter().copied().chain(beside).chain(turns).fold(None, shorter)?;
    let squarer = |ring: Option<PlaneSection>, _| {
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
