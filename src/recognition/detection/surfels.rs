//! A surface as evenly spread points, whatever its triangles are like.

use rustc_hash::FxHashMap;

use crate::geometry::{Aabb3, Frame, HashGrid, Lattice, SurfaceView, Vec3, blend};

/// A small part of the surface.
#[derive(Clone, Copy, Debug)]
pub struct Surfel {
    pub point: Vec3,
    /// As long as its area.
    pub area: Vec3,
}

#[derive(Debug)]
pub struct SurfelGrid {
    pub surfels: Vec<Surfel>,
    reach: f64,
    cells: HashGrid<Surfel>,
}

/// At least one surfel on every triangle, and on large ones about one for each square of side `spacing`.
pub fn sampled(view: SurfaceView<'_>, spacing: f64) -> Vec<Surfel> {
    let on_triangle = |triangle: u32| {
        let (corners, area) = (view.corners(triangle), view.area_vector(triangle));
        let longest = (0..3).map(|k| (corners[k] - corners[(k + 1) % 3]).norm()).fold(0.0, f64::max);
        let count = (area.norm() / (spacing * spacing)).max(0.5 * longest / spacing).ceil().max(1.0);
        (0..count as usize).map(move |k| {
            let (along, across) = (((k as f64 + 4.0 / 9.0) / count).sqrt(), (0.5 + 0.618_034 * k as f64).fract());
            Surfel { point: blend(corners, [1.0 - along, along * across, along * (1.0 - across)]), area: area / count }
        })
    };
    merged((0..view.surface.triangles.len() as u32).flat_map(on_triangle), spacing)
}

/// One surfel for those in each cube that face the same way, so that the two sides of a thin wall stay apart.
fn merged(surfels: impl Iterator<Item = Surfel>, spacing: f64) -> Vec<Surfel> {
    let lattice = Lattice::new(Vec3::zeros(), spacing);
    let (mut sums, mut slots): (Vec<(Surfel, f64)>, FxHashMap<_, usize>) = Default::default();
    for surfel in surfels.filter(|surfel| surfel.area != Vec3::zeros()) {
        let (axis, size) = (surfel.area.iamax(), surfel.area.norm());
        let slot = *slots.entry((lattice.cell_of(surfel.point), axis, surfel.area[axis] > 0.0)).or_insert(sums.len());
        match sums.get_mut(slot) {
            Some((sum, total)) => {
                *total += size;
                (sum.point, sum.area) = (sum.point.lerp(&surfel.point, size / *total), sum.area + surfel.area);
            }
            None => sums.push((surfel, size)),
        }
    }
    sums.into_iter().map(|(surfel, _)| surfel).collect()
}

impl SurfelGrid {
    /// `fine` surfels merged to `spacing`, ready to be asked for those within `reach` of a point.
    pub fn new(fine: &[Surfel], spacing: f64, reach: f64) -> Self {
        let (surfels, mut cells) =
            (merged(fine.iter().copied(), spacing), HashGrid::new(Lattice::new(Vec3::zeros(), reach)));
        surfels.iter().for_each(|&surfel| cells.insert(surfel.point, surfel));
        Self { surfels, reach, cells }
    }

    pub fn near(&self, centre: Vec3) -> Vec<Surfel> {
        self.along(Frame { origin: centre, x: Vec3::x(), z: Vec3::z() }, 0.0)
    }

    /// The surfels within reach of the frame's x-axis, as far as `half_length` each way.
    pub fn along(&self, frame: Frame, half_length: f64) -> Vec<Surfel> {
        let aabb = Aabb3::of([-1.0, 1.0].map(|end| frame.origin + frame.x * (end * half_length))).grown(self.reach);

        let is_near = |surfel: &&Surfel| {
            let offset = surfel.point - frame.origin;
            (offset - frame.x * offset.dot(&frame.x).clamp(-half_length, half_length)).norm_squared()
                < self.reach * self.reach
        };
        let mut near = Vec::with_capacity(128);
        self.cells.cells_meeting(&aabb).for_each(|cell| near.extend(cell.iter().filter(is_near)));
        near
    }
}

/// The way that the side which `own` is on faces, among `surfels`.
pub fn facing(surfels: &[Surfel], own: Vec3) -> Option<Vec3> {
    let on_side = |up: Vec3, least: f64| {
        let areas = surfels.iter().map(|surfel| surfel.area);
        areas.filter(|area| area.dot(&up) > least * area.norm()).sum::<Vec3>().try_normalize(0.0)
    };
    on_side(on_side(own.try_normalize(0.0)?, -0.3)?, -0.3)
}
