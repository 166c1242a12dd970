//! Making one oriented sheet of a mesh with doubled faces, fins and mixed winding. The mesh itself is not changed.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::geometry::{MeshTopology, Triangle, Vec3, area_vector, centroid, corners, edges_of, reversed};

/// No more triangles than this are looked for on one edge, so that a hostile file takes no quadratic time.
const MOST_SIDES: usize = 16;
/// If more than this fraction of the triangles are the backs of others, the whole mesh was exported double-sided.
const DOUBLE_SIDED: f64 = 0.25;
/// A body counts as closed if its area vectors cancel to within this fraction of its area, as with a few scanner holes.
const NEARLY_CLOSED: f64 = 0.02;

/// Triangles are numbered as they were before any was left out.
#[derive(Debug, Default)]
pub struct Repairs {
    /// Those that are left out, ascending. A double has the number of the one that it repeats, and a fin has none.
    pub hidden: Vec<(u32, Option<u32>)>,
    /// Those that now face the other way.
    pub flipped: FixedBitSet,
}

struct Repair<'a> {
    surface: &'a MeshTopology,
    points: &'a [Vec3],
    hidden: FxHashMap<u32, Option<u32>>,
}

/// Trouble is looked for only at the `irregular` vertices.
pub fn repaired(mut surface: MeshTopology, points: &[Vec3], irregular: &[u32]) -> MeshTopology {
    // On one oriented sheet, no edge is used twice the same way round.
    let is_troubled = |nexts: &mut Vec<u32>, vertex: u32| {
        nexts.clear();
        nexts.extend(surface.wedges(vertex).map(|[next, _]| next));
        nexts.sort_unstable();
        nexts.windows(2).any(|pair| pair[0] == pair[1]).then_some(vertex)
    };
    let vertices = irregular.par_iter().copied().with_min_len(16_384);
    let suspects = surface.triangles_touching(vertices.map_init(Vec::new, is_troubled).flatten().collect::<Vec<_>>());
    if suspects.is_empty() {
        return surface;
    }
    let mut repair = Repair { surface: &surface, points, hidden: FxHashMap::default() };
    repair.hide_doubles(&suspects);
    repair.hide_fins(&suspects);
    let (flipped, mut hidden) = (repair.flips(&suspects), Vec::from_iter(repair.hidden));
    hidden.sort_unstable();
    surface = surface.with(|triangles| {
        flipped.ones().for_each(|triangle| triangles[triangle] = reversed(triangles[triangle]));
        // A collapsed triangle is dropped.
        hidden.iter().for_each(|&(triangle, _)| triangles[triangle as usize] = [0; 3]);
    });
    surface.repairs = Repairs { hidden, flipped };
    surface
}

impl Repair<'_> {
    fn triangle(&self, index: u32) -> Triangle {
        self.surface.triangles[index as usize]
    }

    fn sides(&self, ends: [u32; 2]) -> impl Iterator<Item = u32> + '_ {
        self.surface.sides_of(ends).take(MOST_SIDES).filter(|triangle| !self.hidden.contains_key(triangle))
    }

    /// Two faces back to back may be those of two bodies that touch. Then no edge of theirs has one side too many.
    fn hide_doubles(&mut self, suspects: &[u32]) {
        let sorted = |index: u32| {
            let mut triangle = self.triangle(index);
            triangle.sort_unstable();
            (triangle, index)
        };
        let mut keyed: Vec<(Triangle, u32)> = suspects.iter().map(|&index| sorted(index)).collect();
        keyed.par_sort_unstable();
        let mut backs = FxHashMap::default();
        for alike in keyed.chunk_by(|a, b| a.0 == b.0) {
            let (first, edge) = (alike[0].1, edges_of(self.triangle(alike[0].1))[0]);
            let mut later = alike[1..].iter().map(|(_, index)| *index);
            let back = later.clone().find(|&index| !edges_of(self.triangle(index)).contains(&edge));
            backs.extend(back.map(|back| (back, first)));
            self.hidden.extend(later.by_ref().filter(|&index| Some(index) != back).map(|index| (index, Some(first))));
        }
        let is_double_sided = backs.len() as f64 > DOUBLE_SIDED * self.surface.triangles.len() as f64;
        let mut waiting: Vec<u32> = backs.keys().copied().collect();
        waiting.sort_unstable();
        while let Some(back) = waiting.pop() {
            let edges = edges_of(self.triangle(back));
            let is_spare = || is_double_sided || edges.iter().any(|&ends| self.sides(ends).count() % 2 == 1);
            if backs.contains_key(&back) && is_spare() {
                self.hidden.insert(back, backs.remove(&back));
                waiting.extend(
                    edges.into_iter().flat_map(|ends| self.sides(ends)).filter(|other| backs.contains_key(other)),
                );
            }
        }
    }

    /// Of an odd number of triangles on one edge, the two stay that are best joined to others and run on most smoothly.
    fn hide_fins(&mut self, suspects: &[u32]) {
        for ends in suspects.iter().flat_map(|&index| edges_of(self.surface.triangles[index as usize])) {
            let sides: Vec<u32> = self.sides(ends).collect();
            if sides.len() < 3 || sides.len().is_multiple_of(2) {
                continue;
            }
            let [from, to] = ends.map(|end| self.points[end as usize]);
            let wing = |index: u32| {
                let middle = centroid(corners(self.points, self.triangle(index)));
                let joined =
                    edges_of(self.triangle(index)).into_iter().filter(|&ends| self.sides(ends).nth(1).is_some());
                ((to - from).cross(&(middle - from)).try_normalize(0.0).unwrap_or_default(), joined.count() as f64)
            };
            let wings: Vec<(Vec3, f64)> = sides.iter().map(|&index| wing(index)).collect();
            let merit = |&(a, b): &(usize, usize)| wings[a].1 + wings[b].1 - wings[a].0.dot(&wings[b].0);
            let pairs = (0..sides.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            let (a, b) = pairs.max_by(|one, other| merit(one).total_cmp(&merit(other))).unwrap_or_default();
            self.hidden.extend(
                sides.iter().filter(|&&index| index != sides[a] && index != sides[b]).map(|&index| (index, None)),
            );
        }
    }

    /// The triangle across an edge that has just two, and whether it is wound against this one.
    fn across(&self, index: u32, ends: [u32; 2]) -> Option<(u32, bool)> {
        let mut others = self.sides(ends).filter(|&other| other != index);
        let other = others.next().filter(|_| others.next().is_none())?;
        Some((other, edges_of(self.triangle(other)).contains(&ends)))
    }

    /// Where a body's triangles disagree, a closed one faces outwards, and a sheet the way that most of its area does.
    fn flips(&self, suspects: &[u32]) -> FixedBitSet {
        let [mut seen, mut flipped] = [0; 2].map(|_| FixedBitSet::with_capacity(self.surface.triangles.len()));
        for &seed in suspects.iter().filter(|seed| !self.hidden.contains_key(seed)) {
            let disagrees = |ends: [u32; 2]| self.across(seed, ends).is_some_and(|(_, is_against)| is_against);
            if seen.contains(seed as usize) || !edges_of(self.triangle(seed)).into_iter().any(disagrees) {
                continue;
            }
            seen.insert(seed as usize);
            let (mut body, mut next, origin) = (vec![seed], 0, self.points[self.triangle(seed)[0] as usize]);
            let (mut agreeing, mut total, mut volume, mut gap) = (0.0, 0.0, 0.0, Vec3::zeros());
            while let Some(&index) = body.get(next) {
                let (is_flipped, own) = (flipped.contains(index as usize), corners(self.points, self.triangle(index)));
                let (area, sign) = (area_vector(own), if is_flipped { -1.0 } else { 1.0 });
                (agreeing, total) = (agreeing + sign * area.norm(), total + area.norm());
                (volume, gap) = (volume + sign * area.dot(&(own[0] - origin)), gap + area * sign);
                for (other, is_against) in
                    edges_of(self.triangle(index)).into_iter().filter_map(|ends| self.across(index, ends))
                {
                    if !seen.put(other as usize) {
                        flipped.set(other as usize, is_flipped != is_against);
                        body.push(other);
                    }
                }
                next += 1;
            }
            if (if gap.norm() < NEARLY_CLOSED * total { volume } else { agreeing }) < 0.0 {
                body.into_iter().for_each(|index| flipped.toggle(index as usize));
            }
        }
        flipped
    }
}
