//! A mesh as an oriented manifold without degenerate triangles.

use std::f64::consts::TAU;

use crate::geometry::brep::segmentation::split_at_junctions;
use crate::geometry::{
    Aabb3, Frame, SurfaceView, Triangle, Vec3, area_vector, corners, edges_of, is_collapsed, longest_edge, reversed,
};

/// An edge shorter than so many times the precision is a flaw of the mesh, and CAD programs drop it in their own ways.
const SHORTEST: f64 = 8.0;
/// A flip can leave another flat triangle, where several vertices lie in a row.
const FLIP_ROUNDS: usize = 8;

/// Half-edge `3 t + k` runs from corner `k` of triangle `t` to the next.
#[derive(Debug)]
pub struct Sheet {
    pub points: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
    /// For each vertex, the mesh's own.
    pub sources: Vec<u32>,
    twins: Vec<Option<u32>>,
}

pub fn next(half: u32) -> u32 {
    half - half % 3 + (half + 1) % 3
}

impl Sheet {
    /// Where bodies touch along an edge or at a vertex, each gets its own.
    pub fn new(view: SurfaceView<'_>, precision: f64) -> Self {
        let split = split_at_junctions(view, precision).into_iter().map(|(triangle, _)| triangle);
        let triangles = without_films(without_short_edges(view.points, split.collect(), SHORTEST * precision));
        let mut sheet = Self { points: view.points.to_vec(), twins: Vec::new(), triangles, sources: Vec::new() };
        sheet.pair_edges();
        sheet.tidy_shells(precision);
        (0..FLIP_ROUNDS).any(|_| !sheet.flip_flat_triangles(0.5 * precision));
        sheet.part_fans();
        sheet
    }

    pub fn halves(&self) -> std::ops::Range<u32> {
        0..3 * self.triangles.len() as u32
    }

    pub fn twin(&self, half: u32) -> Option<u32> {
        self.twins[half as usize]
    }

    pub fn ends(&self, half: u32) -> [u32; 2] {
        edges_of(self.triangles[half as usize / 3])[half as usize % 3]
    }

    pub fn point(&self, vertex: u32) -> Vec3 {
        self.points[vertex as usize]
    }

    pub fn vector(&self, half: u32) -> Vec3 {
        let [from, to] = self.ends(half);
        self.point(to) - self.point(from)
    }

    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        corners(&self.points, self.triangles[triangle as usize])
    }

    pub fn area_vector(&self, triangle: u32) -> Vec3 {
        area_vector(self.corners(triangle))
    }

    pub fn beside(&self, triangle: u32) -> impl Iterator<Item = u32> + '_ {
        (3 * triangle..3 * triangle + 3).filter_map(|half| Some(self.twin(half)? / 3))
    }

    /// The points of some triangles, each once.
    pub fn points_of(&self, triangles: &[u32]) -> Vec<Vec3> {
        let mut all = Vec::from_iter(triangles.iter().flat_map(|&own| self.triangles[own as usize]));
        all.sort_unstable();
        all.dedup();
        all.into_iter().map(|vertex| self.point(vertex)).collect()
    }

    /// The pieces that `triangles` fall into, where neighbours hang together if they `are_joined`.
    pub fn pieces(&self, triangles: &[u32], are_joined: impl Fn(u32, u32) -> bool) -> Vec<Vec<u32>> {
        let (mut left, mut pieces) = (rustc_hash::FxHashSet::from_iter(triangles.iter().copied()), Vec::new());
        for seed in triangles {
            let (mut piece, mut next) = (Vec::from_iter(left.take(seed)), 0);
            while let Some(&own) = piece.get(next) {
                piece.extend(self.beside(own).filter(|&other| are_joined(own, other) && left.remove(&other)));
                next += 1;
            }
            pieces.extend((!piece.is_empty()).then_some(piece));
        }
        pieces
    }

    /// That within a whole piece of it, unless that is open.
    pub fn volume_of(&self, piece: &[u32]) -> Option<f64> {
        let apex = self.corners(*piece.first()?)[0];
        let cone = |&own: &u32| {
            (self.beside(own).count() == 3).then(|| self.area_vector(own).dot(&(self.corners(own)[0] - apex)) / 3.0)
        };
        piece.iter().map(cone).sum()
    }

    fn join(&mut self, half: u32, twin: Option<u32>) {
        self.twins[half as usize] = twin;
        twin.into_iter().for_each(|twin| self.twins[twin as usize] = Some(half));
    }

    /// Of more than two triangles on one edge, those are joined that have material between them.
    fn pair_edges(&mut self) {
        let key = |half: u32| {
            let [a, b] = self.ends(half);
            ([a.min(b), a.max(b)], half)
        };
        let mut keyed = Vec::from_iter(self.halves().map(key));
        keyed.sort_unstable();
        self.twins = vec![None; keyed.len()];
        for fan in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
            let [low, high] = fan[0].0;
            if fan.len() > 2 {
                let frame = Frame::facing(self.point(low), self.point(high) - self.point(low));
                fan.sort_by_cached_key(|&(_, half)| {
                    let wing = frame.local(self.point(self.ends(next(half))[1]));
                    wing.y.atan2(wing.x).rem_euclid(TAU).to_bits()
                });
            }
            for k in 0..fan.len() {
                let (before, after) = (fan[k].1, fan[(k + 1) % fan.len()].1);
                (self.ends(before)[0] == high && self.ends(after)[0] == low).then(|| self.join(before, Some(after)));
            }
        }
    }

    /// Removes the closed shells that are thinner than `precision`, which Booleans leave behind. One that is inside out
    /// and lies in no other is a mirrored body, and is turned over.
    fn tidy_shells(&mut self, precision: f64) {
        let pieces = self.pieces(&Vec::from_iter(0..self.triangles.len() as u32), |_, _| true);
        let measured = |piece: Vec<u32>| {
            (self.volume_of(&piece), Aabb3::of(piece.iter().flat_map(|&own| self.corners(own))), piece)
        };
        let (shells, mut kept) = (Vec::from_iter(pieces.into_iter().map(measured)), Vec::new());
        for (volume, aabb, piece) in &shells {
            let area: f64 = piece.iter().map(|&own| self.area_vector(own).norm()).sum();
            let is_held = || {
                shells
                    .iter()
                    .any(|(own, round, _)| *own > Some(0.0) && round.low <= aabb.low && aabb.high <= round.high)
            };
            let is_mirrored = volume.is_some_and(|own| own < 0.0) && !is_held();
            let triangles = piece.iter().map(|&own| self.triangles[own as usize]);
            if volume.is_none_or(|own| own.abs() > precision * area) {
                kept.extend(triangles.map(|own| if is_mirrored { reversed(own) } else { own }));
            }
        }
        self.triangles = kept;
        self.pair_edges();
    }

    /// A triangle whose corner lies on its long edge splits its neighbour there instead. Returns whether there was one.
    fn flip_flat_triangles(&mut self, least_height: f64) -> bool {
        let mut has_flipped = false;
        for half in self.halves() {
            let (own, length) = (self.corners(half / 3), self.vector(half).norm_squared());
            let is_longest =
                |half: u32| [next(half), next(next(half))].iter().all(|&own| self.vector(own).norm_squared() < length);
            let is_flat = is_longest(half) && 2.0 * area_vector(own).norm() < least_height * longest_edge(own);
            let Some(twin) = self.twin(half).filter(|_| is_flat) else { continue };
            let ([a, b], c, d) = (self.ends(half), self.ends(next(half))[1], self.ends(next(twin))[1]);
            let outer = [next(half), next(next(half)), next(twin), next(next(twin))].map(|own| self.twin(own));
            let is_tangled = outer.iter().flatten().any(|own| [half / 3, twin / 3].contains(&(own / 3)));
            // Two flat ones on one edge would only change places, unless the new edge is the shorter.
            let is_other_flat = 2.0 * self.area_vector(twin / 3).norm() < least_height * length.sqrt();
            if c == d || is_tangled || is_other_flat && (self.point(c) - self.point(d)).norm_squared() >= length {
                continue;
            }
            let ([bc, ca, ad, db], first, second) = (outer, half - half % 3, twin - twin % 3);
            (self.triangles[half as usize / 3], self.triangles[twin as usize / 3]) = ([c, a, d], [d, b, c]);
            let joints = [(first, ca), (first + 1, ad), (second, db), (second + 1, bc), (first + 2, Some(second + 2))];
            joints.into_iter().for_each(|(own, other)| self.join(own, other));
            has_flipped = true;
        }
        has_flipped
    }

    /// Numbers the vertices anew, one for each fan of triangles.
    fn part_fans(&mut self) {
        let mut numbers = vec![None; self.twins.len()];
        for start in self.halves() {
            let (mut waiting, number) = (vec![start], self.sources.len() as u32);
            self.sources.extend(numbers[start as usize].is_none().then(|| self.ends(start)[0]));
            while let Some(half) = waiting.pop() {
                if numbers[half as usize].is_none() {
                    numbers[half as usize] = Some(number);
                    waiting.extend([self.twin(half).map(next), self.twin(next(next(half)))].into_iter().flatten());
                }
            }
        }
        self.points = self.sources.iter().map(|&source| self.point(source)).collect();
        self.triangles.iter_mut().flatten().zip(numbers.into_iter().flatten()).for_each(|(own, new)| *own = new);
    }
}

fn without_short_edges(points: &[Vec3], mut triangles: Vec<Triangle>, shortest: f64) -> Vec<Triangle> {
    let mut standing = Vec::from_iter(0..points.len() as u32);
    let root = |standing: &[u32], mut vertex: u32| {
        while standing[vertex as usize] != vertex {
            vertex = standing[vertex as usize];
        }
        vertex
    };
    for ends in triangles.iter().flat_map(|&own| edges_of(own)) {
        let [a, b] = ends.map(|end| root(&standing, end));
        if (points[a as usize] - points[b as usize]).norm() < shortest {
            standing[a.max(b) as usize] = a.min(b);
        }
    }
    triangles.iter_mut().flatten().for_each(|vertex| *vertex = root(&standing, *vertex));
    triangles.retain(|&own| !is_collapsed(own));
    triangles
}

/// Two triangles back to back enclose nothing.
fn without_films(triangles: Vec<Triangle>) -> Vec<Triangle> {
    let from_lowest = |mut own: Triangle| {
        let lowest = (0..3).min_by_key(|&k| own[k]).unwrap_or(0);
        own.rotate_left(lowest);
        own
    };
    let all = rustc_hash::FxHashSet::from_iter(triangles.iter().copied().map(from_lowest));
    triangles.into_iter().filter(|&[a, b, c]| !all.contains(&from_lowest([a, c, b]))).collect()
}
