//! Finding vertices that are one point but for rounding.

use crate::geometry::{Aabb3, HashGrid, Lattice, SurfaceView};

/// The welding distance as a fraction of the mesh's diagonal: a few roundings of single precision,
/// which is what separates the faces of a CAD export, and far below any scanner's resolution.
const TOLERANCE: f64 = 3e-7;

/// Pairs each of `candidates` with the first one that lies on the same spot, if that is another.
pub fn coincident(view: SurfaceView<'_>, candidates: &[u32]) -> Vec<(u32, u32)> {
    if candidates.is_empty() {
        return Vec::new();
    }
    // A stray vertex far away says nothing about the size of the surface.
    let used = (0..).zip(view.points).filter(|(vertex, _)| !view.surface.fan(*vertex).is_empty());
    let (points, aabb) = (view.points, Aabb3::of(used.map(|(_, point)| *point)));
    let (low, reach) = (aabb.low, (TOLERANCE * aabb.diagonal()).max(f64::MIN_POSITIVE));
    // Cells much wider than the reach, so that most points need look in only one.
    let mut cells: HashGrid<u32> = HashGrid::new(Lattice::new(low, 32.0 * reach).offset());
    let mut twins = Vec::new();
    for &vertex in candidates {
        let point = points[vertex as usize];
        let is_same = |other: &u32| (points[*other as usize] - point).norm() <= reach;
        let first = cells.cells_meeting(&Aabb3::of([point]).grown(reach)).flatten().copied().find(is_same);
        match first {
            Some(other) => twins.push((vertex, other)),
            None => cells.insert(point, vertex),
        }
    }
    twins
}
