//! The nearest of many line segments.

use rustc_hash::FxHashMap;

use crate::geometry::{Aabb3, Vec3};

/// Segments, sorted into the cubes of a lattice that they come within `reach` of.
#[derive(Debug)]
pub struct SegmentGrid {
    ends: Vec<[Vec3; 2]>,
    reach: f64,
    origin: Vec3,
    side: f64,
    cubes: FxHashMap<[i32; 3], Vec<u32>>,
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
        let mut all = Self { ends, reach, origin, side, cubes: FxHashMap::default() };
        for (segment, [a, b]) in (0..).zip(all.ends.clone()) {
            let pieces = ((b - a).norm() / side).ceil().max(1.0);
            for piece in 0..pieces as usize {
                let aabb = Aabb3::of([piece, piece + 1].map(|k| a.lerp(&b, k as f64 / pieces))).grown(0.999 * reach);
                let (low, high) = (all.cube_of(aabb.low), all.cube_of(aabb.high));
                let columns = (low[0]..=high[0]).flat_map(|x| (low[1]..=high[1]).map(move |y| (x, y)));
                for cube in columns.flat_map(|(x, y)| (low[2]..=high[2]).map(move |z| [x, y, z])) {
                    let members = all.cubes.entry(cube).or_default();
                    members.extend((members.last() != Some(&segment)).then_some(segment));
                }
            }
        }
        all
    }

    fn cube_of(&self, point: Vec3) -> [i32; 3] {
        ((point - self.origin) / self.side).map(|steps| steps.floor() as i32).into()
    }

    /// `None` if none is within reach.
    pub fn nearest(&self, target: Vec3) -> Option<Nearest> {
        let mut best = Nearest { segment: usize::MAX, fraction: 0.0, distance: self.reach * self.reach };
        for &segment in self.cubes.get(&self.cube_of(target))? {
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
