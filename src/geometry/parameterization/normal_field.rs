//! The normals of a surface's overall shape, without its texture.

use super::exponential_map::Unrolled;
use crate::geometry::{Aabb2, Grid, SurfaceView, Vec2, Vec3, corners, smoothstep};

/// Normals are averaged on this many cells over the chart.
const CELLS: usize = 400;
/// A coarse texture such as a knurl shows through that, and is blurred this many times more.
const WIDE_PASSES: usize = 12;
/// The angle, in radians, by which the wider blur must change most normals for the surface to count as textured.
/// An edge changes only those near it.
const TEXTURED: f64 = 0.03;

/// What is turned further than this from the overall shape, in radians, is the wall of a hole or a boss, and has no say.
const WALL: f64 = 1.05;

/// A unit vector for every place on a chart.
#[derive(Debug)]
pub struct NormalField {
    grid: Grid,
    normals: Vec<Vec3>,
}

impl NormalField {
    pub fn constant(normal: Vec3) -> Self {
        Self { grid: Grid::covering(Aabb2::of([]), 1), normals: vec![normal] }
    }

    /// The smoothed normals of `unrolled` within `bounds`. Far from any triangle it is `fallback`.
    pub fn of(view: SurfaceView<'_>, unrolled: &Unrolled, bounds: Aabb2, fallback: Vec3) -> Self {
        let (grid, fine) = (Grid::covering(bounds, CELLS), Grid::covering(bounds, 9 * CELLS));
        let mut samples: Vec<(Vec2, Vec3)> = Vec::with_capacity(unrolled.triangles.len());
        for &triangle in &unrolled.triangles {
            let (places, area) =
                (corners(&unrolled.places, unrolled.slots_of(view, triangle)), view.area_vector(triangle));
            if Aabb2::of(places).size().max() < 1.5 * grid.spacing {
                samples.push((places.iter().sum::<Vec2>() / 3.0, area));
            } else if let Some(normal) = area.try_normalize(0.0) {
                fine.draw(places.map(|p| fine.in_cells(p)), |cell, _| {
                    samples.push((fine.node(cell), normal * fine.spacing.powi(2)))
                });
            }
        }
        let blurred = |samples: &[(Vec2, Vec3)]| {
            let mut narrow = vec![Vec3::zeros(); grid.len()];
            for &(place, area) in samples {
                grid.bilinear(place).iter().for_each(|&(cell, fraction)| narrow[cell] += area * fraction);
            }
            grid.blur(&mut narrow, 1);
            let mut wide = narrow.clone();
            grid.blur(&mut wide, WIDE_PASSES);
            (narrow, wide)
        };
        let (count, (mut narrow, mut wide)) = (samples.len(), blurred(&samples));
        samples.retain(|(place, area)| area.angle(&wide[grid.cell_of(*place)]) < WALL);
        if samples.len() < count {
            (narrow, wide) = blurred(&samples);
        }
        let pairs = narrow.iter().zip(&wide).map(|(narrow, wide)| (narrow.try_normalize(0.0), wide.try_normalize(0.0)));
        let mut changes: Vec<f64> = pairs.clone().filter_map(|(narrow, wide)| Some((narrow? - wide?).norm())).collect();
        changes.sort_unstable_by(f64::total_cmp);
        let roughness = smoothstep(changes.get(changes.len() / 5).map_or(0.0, |change| 2.0 * change / TEXTURED - 1.0));
        let mixed = |(narrow, wide): (Option<Vec3>, Option<Vec3>)| {
            let wide = wide.unwrap_or(fallback);
            narrow.unwrap_or(wide).lerp(&wide, roughness)
        };
        Self { grid, normals: pairs.map(mixed).collect() }
    }

    pub fn at(&self, place: Vec2) -> Vec3 {
        if let [only] = self.normals[..] {
            return only;
        }
        let sum: Vec3 = self.grid.bilinear(place).iter().map(|&(cell, fraction)| self.normals[cell] * fraction).sum();
        sum.try_normalize(0.0).unwrap_or(self.normals[0])
    }

    /// How fast the normal turns along x and along y.
    pub fn turning(&self, place: Vec2) -> [Vec3; 2] {
        let half = 0.5 * self.grid.spacing;
        [Vec2::x(), Vec2::y()].map(|axis| (self.at(place + axis * half) - self.at(place - axis * half)) / (2.0 * half))
    }
}
