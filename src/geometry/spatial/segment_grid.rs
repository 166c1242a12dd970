//! The nearest of many line segments.

use crate::geometry::{Aabb3, HashGrid, Lattice, Vec3};

/// Segments, sorted into the cubes of a lattice that they come within `reach` of.
#[derive(Debug)]
pub struct SegmentGrid {
    ends: Vec<[Vec3; 2]>,
    reach: f64,
    cubes: HashGrid<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Nearest {
    pub segment: usize,
    pub fraction: f64,
    pub distance: f64,
}

impl SegmentGrid {
    pub fn new(ends: Vec<[Vec3; 2]>, reach: f64) -> Self {
        let mean = ends.iter().map(|[a, b]| (b - a).norm()).sum::<f64>() / ends.len().max(1) as f64;
        let side = (2.0 * reach).max(mean);
        // Segments in one plane then take one layer of cubes.
        let origin = ends.first().map_or(Vec3::zeros(), |[first, _]| first.add_scalar(-0.5 * side));
        let mut cubes = HashGrid::new(Lattice::new(origin, side));
        for (segment, [a, b]) in (0..).zip(&ends) {
            let pieces = ((b - a).norm() / side).ceil().max(1.0);
            for piece in 0..pieces as usize {
                let aabb = Aabb3::of([piece, piece + 1].map(|k| a.lerp(b, k as f64 / pieces))).grown(0.999 * reach);
                cubes.insert_across(&aabb, segment);
            }
        }
        Self { ends, reach, cubes }
    }

    /// `None` if none is within reach.
    pub fn nearest(&self, target: Vec3) -> Option<Nearest> {
        let mut best = Nearest { segment: usize::MAX, fraction: 0.0, distance: self.reach * self.reach };
        for &segment in self.cubes.at(target) {
            let [a, b] = self.ends[segment as usize];
            let fraction = super::query::fraction_along([a, b], target);
            let square = (target - a - (b - a) * fraction).norm_squared();
            if square < best.distance {
                best = Nearest { segment: segment as usize, fraction, distance: square };
            }
        }
        (best.segment != usize::MAX).then(|| Nearest { distance: best.distance.sqrt(), ..best })
    }
}
