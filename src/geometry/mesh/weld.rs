//! Finding vertices that are one point but for rounding.

use rustc_hash::FxHashMap;

use crate::geometry::{Aabb3, SurfaceView, Vec3};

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
    // Cells much wider than the reach, so that most points need look in only one. The odd offset keeps round numbers
    // off their borders.
    let cell_of = |p: Vec3| -> [i64; 3] { ((p - low) / (32.0 * reach)).map(|c| (c + 0.37).floor() as i64).into() };

    let mut cells: FxHashMap<[i64; 3], Vec<u32>> = FxHashMap::default();
    let mut twins = Vec::new();
    for &vertex in candidates {
        let point = points[vertex as usize];
        let (from, to) = (cell_of(point.add_scalar(-reach)), cell_of(point.add_scalar(reach)));
        let nearby = (from[0]..=to[0])
            .flat_map(|x| (from[1]..=to[1]).flat_map(move |y| (from[2]..=to[2]).map(move |z| [x, y, z])));
        let mut others = nearby.filter_map(|cell| cells.get(&cell)).flatten().copied();
        match others.find(|&other| (points[other as usize] - point).norm() <= reach) {
            Some(other) => twins.push((vertex, other)),
            None => cells.entry(cell_of(point)).or_default().push(vertex),
        }
    }
    twins
}
