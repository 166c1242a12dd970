//! Removing the needless vertices and the needles that a cut leaves.

use crate::geometry::{Triangle, Vec3, area_vector, corners, longest_edge};

/// How far a triangle's normal may turn, as a cosine, when a vertex moves to a close one.
const SLIGHT_TURN: f64 = 0.985;
const NO_TURN: f64 = 1.0 - 1e-9;

/// How much a vertex is needed. It can merge only into one of at least its own rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    /// It was there before, and goes only if it is close to the cut.
    Old,
    /// It goes if the shape is the same without it.
    Crossing,
    /// It gives the cut its shape.
    Corner,
    /// Triangles that are not here use it.
    Shared,
}

/// How much tidying may change, as distances.
#[derive(Clone, Copy, Debug)]
pub struct Tolerances {
    /// Points closer than this are one.
    pub same: f64,
    /// Points closer than this may become one.
    pub close: f64,
    /// A triangle lower than this is a needle.
    pub needle: f64,
    /// The size of the cut.
    pub size: f64,
}

impl Tolerances {
    /// For a cut of this size whose rim may give a little.
    pub fn loose(size: f64) -> Self {
        Self { same: 1e-4 * size, close: 0.02 * size, needle: 0.002 * size, size }
    }
}

impl Rank {
    /// How far such a vertex may move.
    fn reach(self, tolerances: Tolerances) -> Option<f64> {
        match self {
            Self::Old => Some(tolerances.close),
            Self::Crossing => Some(f64::INFINITY),
            Self::Corner => Some(tolerances.same),
            Self::Shared => None,
        }
    }
}

struct Cleanup<'a> {
    points: &'a [Vec3],
    triangles: Vec<Option<Triangle>>,
    /// For each vertex, the triangles that have had it as a corner.
    fans: Vec<Vec<usize>>,
    tolerances: Tolerances,
}

/// Vertices from `first_new` on come from the cut.
pub fn tidy(
    points: &[Vec3],
    triangles: Vec<Triangle>,
    ranks: &[Rank],
    first_new: u32,
    tolerances: Tolerances,
) -> Vec<Triangle> {
    let Tolerances { same, close, .. } = tolerances;
    let mut fans = vec![Vec::new(); points.len()];
    for (index, triangle) in triangles.iter().enumerate() {
        triangle.iter().for_each(|&vertex| fans[vertex as usize].push(index));
    }
    let mut tidier = Cleanup { points, triangles: triangles.into_iter().map(Some).collect(), fans, tolerances };
    let new = first_new..points.len() as u32;
    for longest in [same, same, close, f64::INFINITY, f64::INFINITY] {
        let length = |ends: &[u32; 2]| (points[ends[0] as usize] - points[ends[1] as usize]).norm();
        let spokes = new.clone().flat_map(|a| tidier.neighbours(a).into_iter().flat_map(move |b| [[a, b], [b, a]]));
        let may_merge = |ends: &[u32; 2]| {
            let [from, to] = ends.map(|end| ranks[end as usize]);
            from <= to && from.reach(tolerances).is_some_and(|reach| length(ends) <= longest.min(reach))
        };
        let mut edges: Vec<[u32; 2]> = spokes.filter(may_merge).collect();
        edges.sort_by_key(|ends| (length(ends).to_bits(), *ends));
        edges.dedup();
        edges.into_iter().for_each(|[from, to]| tidier.merge(from, to));
        new.clone().filter(|_| longest > same).for_each(|vertex| tidier.flip_needles_at(vertex));
    }
    tidier.triangles.into_iter().flatten().collect()
}

impl Cleanup<'_> {
    /// The triangles at `vertex`, each turned to begin with it.
    fn fan(&self, vertex: u32) -> impl Iterator<Item = (usize, Triangle)> {
        self.fans[vertex as usize].iter().filter_map(move |&index| {
            let mut triangle = self.triangles[index]?;
            let corner = triangle.iter().position(|&corner| corner == vertex)?;
            triangle.rotate_left(corner);
            Some((index, triangle))
        })
    }

    fn neighbours(&self, vertex: u32) -> Vec<u32> {
        let mut all: Vec<u32> = self.fan(vertex).flat_map(|(_, [_, b, c])| [b, c]).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    fn area(&self, triangle: Triangle) -> Vec3 {
        area_vector(corners(self.points, triangle))
    }

    fn altitude(&self, triangle: Triangle) -> f64 {
        2.0 * self.area(triangle).norm() / longest_edge(corners(self.points, triangle))
    }

    fn merge(&mut self, from: u32, to: u32) {
        let (dying, moving): (Vec<_>, Vec<_>) = self.fan(from).partition(|(_, triangle)| triangle.contains(&to));
        let (own, others) = (self.neighbours(from), self.neighbours(to));
        let is_on_border = own.len() > dying.len() + moving.len();
        let keeps_topology = !dying.is_empty()
            && own.iter().filter(|vertex| others.contains(vertex)).count() == dying.len()
            && (!is_on_border || dying.len() == 1);
        let length = (self.points[from as usize] - self.points[to as usize]).norm();
        let Tolerances { same, close, size, .. } = self.tolerances;
        let keeps_facing = |&(_, old @ [_, b, c]): &(usize, Triangle)| {
            let (was, now) = (self.area(old), self.area([to, b, c]));
            // A long triangle hardly turns even when its corner leaves its plane.
            let rise = was.dot(&(self.points[to as usize] - self.points[from as usize])).abs();
            (length <= close || rise <= 0.5 * same * was.norm())
                && was.dot(&now) > if length > close { NO_TURN } else { SLIGHT_TURN } * was.norm() * now.norm()
                && self.altitude([to, b, c]) > self.altitude(old).min(self.tolerances.needle) * 0.999
        };
        let lost: Vec3 =
            dying.iter().chain(&moving).map(|&(_, old @ [_, b, c])| self.area(old) - self.area([to, b, c])).sum();
        let keeps_border = length <= close || lost.norm() < 1e-8 * size * size;
        if keeps_topology && (length <= same || keeps_border && moving.iter().all(keeps_facing)) {
            dying.into_iter().for_each(|(index, _)| self.triangles[index] = None);
            moving.into_iter().for_each(|(index, [_, b, c])| self.put(index, [to, b, c]));
        }
    }

    fn put(&mut self, index: usize, triangle: Triangle) {
        self.triangles[index] = Some(triangle);
        for fan in triangle.map(|vertex| vertex as usize) {
            if !self.fans[fan].contains(&index) {
                self.fans[fan].push(index);
            }
        }
    }

    fn flip_needles_at(&mut self, vertex: u32) {
        for index in self.fans[vertex as usize].clone() {
            let Some(mut needle) = self.triangles[index].filter(|&t| self.altitude(t) < self.tolerances.needle) else {
                continue;
            };
            let points = corners(self.points, needle);
            let longest = (0..3).max_by_key(|&k| (points[k] - points[(k + 1) % 3]).norm_squared().to_bits());
            needle.rotate_left(longest.unwrap_or(0));
            let [a, b, c] = needle;
            let Some((other, across @ [.., d])) = self.fan(b).find(|(_, triangle)| triangle[1] == a) else { continue };
            let is_better = |new: Triangle| {
                let (was, now) = (self.area(across), self.area(new));
                was.dot(&now) > 0.9999 * was.norm() * now.norm() && self.altitude(new) > self.altitude(needle)
            };
            if !self.neighbours(c).contains(&d) && is_better([c, a, d]) && is_better([d, b, c]) {
                self.put(index, [c, a, d]);
                self.put(other, [d, b, c]);
            }
        }
    }
}
