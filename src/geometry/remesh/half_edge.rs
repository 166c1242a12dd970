//! A triangle mesh that can be split, flipped and thinned. No operation can open a crack or make a T-junction.

use rustc_hash::FxHashMap;

use crate::geometry::{SurfacePoint, SurfaceView, Triangle};

const NONE: u32 = u32::MAX;

/// What may be done to an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EdgeKind {
    /// It may be flipped away.
    Free,
    /// One of the surface's own. It may be split, and it may be set free where a feature covers it.
    Given,
    /// It carries a shape, and may only be split.
    Kept,
    /// The same, for good: textures, colours or materials change across it.
    Seam,
    /// It is shared with triangles that are not here, and stays whole.
    Locked,
}

/// Half-edge `3t + k` runs from corner `k` of triangle `t` to the next corner.
#[derive(Debug, Default)]
pub struct HalfEdgeMesh {
    /// Where each vertex lies on the surface.
    pub surface_points: Vec<SurfacePoint>,
    /// The surface's number for each of the first vertices; those after them are new.
    pub given: Vec<u32>,
    /// For each of those, whether triangles that were not copied use it too.
    pub is_shared: Vec<bool>,
    /// The surface's number for each triangle that was copied. Ascending.
    copied: Vec<u32>,
    corners: Vec<u32>,
    twins: Vec<u32>,
    kinds: Vec<EdgeKind>,
    /// For each triangle, the surface's triangle that it is a part of, until a flip mixes two.
    sources: Vec<Option<u32>>,
    /// For each vertex, a half-edge that leaves it.
    leaving: Vec<u32>,
    /// Scratch for [`replace`](Self::replace): from, to, twin, kind.
    outline: Vec<(u32, u32, u32, EdgeKind)>,
}

impl HalfEdgeMesh {
    /// A copy of ascending `triangles` of the surface. `mark` names the edges that are more than [`EdgeKind::Given`].
    pub fn new(view: SurfaceView<'_>, triangles: &[u32], mark: impl Fn([u32; 2]) -> Option<EdgeKind>) -> Self {
        let mut mesh = Self {
            sources: triangles.iter().map(|&triangle| Some(triangle)).collect(),
            copied: triangles.to_vec(),
            ..Self::default()
        };
        let mut slots = FxHashMap::with_capacity_and_hasher(triangles.len(), Default::default());
        for (&triangle, corner) in triangles.iter().flat_map(|triangle| (0..3).map(move |corner| (triangle, corner))) {
            let vertex = view.triangle(triangle)[corner];
            let slot = *slots.entry(vertex).or_insert_with(|| {
                mesh.given.push(vertex);
                mesh.leaving.push(mesh.corners.len() as u32);
                mesh.surface_points
                    .push(SurfacePoint { triangle, weights: std::array::from_fn(|k| f64::from(k == corner)) });
                mesh.given.len() as u32 - 1
            });
            mesh.corners.push(slot);
        }
        let mut counts = vec![0; mesh.given.len()];
        mesh.corners.iter().for_each(|&vertex| counts[vertex as usize] += 1);
        mesh.is_shared =
            mesh.given.iter().zip(counts).map(|(&vertex, count)| count < view.surface.fan(vertex).len()).collect();
        mesh.link(view, mark);
        mesh
    }

    /// Finds each edge's twin. One with a third triangle, or with a triangle that was not copied, is locked.
    fn link(&mut self, view: SurfaceView<'_>, mark: impl Fn([u32; 2]) -> Option<EdgeKind>) {
        let mut edges: Vec<([u32; 2], u32)> =
            (0..self.corners.len() as u32).map(|edge| (self.ends(edge), edge)).collect();
        edges.iter_mut().for_each(|(ends, _)| *ends = [ends[0].min(ends[1]), ends[0].max(ends[1])]);
        edges.sort_unstable_by_key(|([low, high], _)| u64::from(*low) << 32 | u64::from(*high));
        (self.twins, self.kinds) = (vec![NONE; edges.len()], vec![EdgeKind::Locked; edges.len()]);
        for sides in edges.chunk_by(|a, b| a.0 == b.0) {
            let (ends, [a, b]) = (sides[0].0, sides[0].0.map(|vertex| self.given[vertex as usize]));
            let all_sides =
                || view.surface.fan(a).iter().filter(|&&triangle| view.triangle(triangle).contains(&b)).count();
            if ends.iter().all(|&end| self.is_shared[end as usize]) && all_sides() > sides.len() {
                continue;
            }
            match *sides {
                [_] => {}
                [(_, one), (_, other)] if self.ends(one)[0] != self.ends(other)[0] => {
                    (self.twins[one as usize], self.twins[other as usize]) = (other, one);
                }
                _ => continue,
            }
            self.set_kind(sides[0].1, mark([a.min(b), a.max(b)]).unwrap_or(EdgeKind::Given));
        }
    }

    /// The triangles that are left.
    pub fn triangles(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.sources.len() as u32).filter(|&triangle| self.corners[3 * triangle as usize] != NONE)
    }

    /// One half of each edge.
    pub fn edges(&self) -> impl Iterator<Item = u32> + '_ {
        self.triangles()
            .flat_map(|triangle| 3 * triangle..3 * triangle + 3)
            .filter(|&edge| edge < self.twins[edge as usize])
    }

    pub fn triangle(&self, triangle: u32) -> Triangle {
        std::array::from_fn(|corner| self.corners[3 * triangle as usize + corner])
    }

    pub fn source(&self, triangle: u32) -> Option<u32> {
        self.sources[triangle as usize]
    }

    /// A triangle that began as this one of the surface, and so lies near it.
    pub fn descended_from(&self, triangle: u32) -> Option<u32> {
        self.copied.binary_search(&triangle).ok().map(|own| own as u32)
    }

    pub fn next(edge: u32) -> u32 {
        if edge % 3 == 2 { edge - 2 } else { edge + 1 }
    }

    pub fn previous(edge: u32) -> u32 {
        Self::next(Self::next(edge))
    }

    pub fn ends(&self, edge: u32) -> [u32; 2] {
        [edge, Self::next(edge)].map(|corner| self.corners[corner as usize])
    }

    /// The third corner of the edge's triangle.
    pub fn apex(&self, edge: u32) -> u32 {
        self.corners[Self::previous(edge) as usize]
    }

    pub fn twin(&self, edge: u32) -> Option<u32> {
        Some(self.twins[edge as usize]).filter(|&twin| twin != NONE)
    }

    pub fn kind(&self, edge: u32) -> EdgeKind {
        self.kinds[edge as usize]
    }

    pub fn set_kind(&mut self, edge: u32, kind: EdgeKind) {
        self.kinds[edge as usize] = kind;
        self.twin(edge).into_iter().for_each(|twin| self.kinds[twin as usize] = kind);
    }

    /// The half-edges that leave `vertex`, anticlockwise if its fan is closed. A removed vertex has none.
    pub fn fan(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        let first = self.leaving[vertex as usize];
        let (mut edge, mut is_going_back) = (Some(first).filter(|&first| first != NONE), false);
        std::iter::from_fn(move || {
            let present = edge?;
            let onwards = if is_going_back { None } else { self.twin(Self::previous(present)) };
            edge = match onwards {
                Some(next) => Some(next).filter(|&next| next != first),
                None if std::mem::replace(&mut is_going_back, true) => self.twin(present).map(Self::next),
                None => self.twin(first).map(Self::next),
            };
            Some(present)
        })
    }

    /// A half of the edge between two vertices, whichever way it runs.
    pub fn find(&self, a: u32, b: u32) -> Option<u32> {
        // The newer vertex has the smaller fan.
        let (from, to) = (a.max(b), a.min(b));
        let touching = |edge: u32| match () {
            () if self.ends(edge)[1] == to => Some(edge),
            () => (self.apex(edge) == to).then(|| Self::previous(edge)),
        };
        self.fan(from).find_map(touching)
    }

    pub fn split_triangle(&mut self, triangle: u32, surface_point: SurfacePoint) -> u32 {
        let ([a, b, c], vertex, source) =
            (self.triangle(triangle), self.add_vertex(surface_point), self.source(triangle));
        self.replace(&[triangle], &[([a, b, vertex], source), ([b, c, vertex], source), ([c, a, vertex], source)]);
        vertex
    }

    /// Both halves keep the edge's kind.
    pub fn split_edge(&mut self, edge: u32, surface_point: SurfacePoint) -> u32 {
        let (ends, kind, vertex) = (self.ends(edge), self.kind(edge), self.add_vertex(surface_point));
        let halves = |side: u32| {
            let ([from, to], apex, source) = (self.ends(side), self.apex(side), self.source(side / 3));
            [([from, vertex, apex], source), ([vertex, to, apex], source)]
        };
        match self.twin(edge) {
            Some(twin) => self.replace(&[edge / 3, twin / 3], [halves(edge), halves(twin)].as_flattened()),
            None => self.replace(&[edge / 3], &halves(edge)),
        }
        for end in ends {
            self.find(vertex, end).into_iter().for_each(|half| self.set_kind(half, kind));
        }
        vertex
    }

    /// Swaps an edge for the one between its triangles' apexes, unless that exists. The two triangles keep their numbers.
    pub fn flip(&mut self, edge: u32) -> bool {
        let Some(twin) = self.twin(edge) else { return false };
        let ([a, b], c, d) = (self.ends(edge), self.apex(edge), self.apex(twin));
        if c == d || self.find(c, d).is_some() {
            return false;
        }
        let source = self.source(edge / 3).filter(|&source| Some(source) == self.source(twin / 3));
        self.replace(&[edge / 3, twin / 3], &[([c, a, d], source), ([d, b, c], source)]);
        true
    }

    /// Takes out a vertex with a closed fan, and fills the gap with `filling`. Returns the filling's triangles.
    pub fn remove(&mut self, vertex: u32, filling: &[Triangle]) -> Vec<u32> {
        let mut fan: Vec<u32> = self.fan(vertex).map(|edge| edge / 3).collect();
        self.refill(&fan, filling);
        self.leaving[vertex as usize] = NONE;
        fan.truncate(filling.len());
        fan
    }

    /// Puts `filling` in the place of `old` triangles with the same outline.
    pub(super) fn refill(&mut self, old: &[u32], filling: &[Triangle]) {
        self.replace(old, &filling.iter().map(|&triangle| (triangle, None)).collect::<Vec<_>>());
    }

    fn add_vertex(&mut self, surface_point: SurfacePoint) -> u32 {
        self.surface_points.push(surface_point);
        self.leaving.push(NONE);
        self.surface_points.len() as u32 - 1
    }

    /// Puts `new` triangles in the place of `old` ones with the same outline. Edges within them are free.
    fn replace(&mut self, old: &[u32], new: &[(Triangle, Option<u32>)]) {
        let mut outline = std::mem::take(&mut self.outline);
        outline.clear();
        for edge in old.iter().flat_map(|&triangle| 3 * triangle..3 * triangle + 3) {
            if self.twin(edge).is_none_or(|twin| !old.contains(&(twin / 3))) {
                let [from, to] = self.ends(edge);
                outline.push((from, to, self.twins[edge as usize], self.kind(edge)));
            }
        }
        old.iter().for_each(|&triangle| self.corners[3 * triangle as usize] = NONE);
        let (first_added, count) = (self.sources.len(), self.sources.len() + new.len().saturating_sub(old.len()));
        self.sources.resize(count, None);
        self.corners.resize(3 * count, NONE);
        self.twins.resize(3 * count, NONE);
        self.kinds.resize(3 * count, EdgeKind::Free);
        for (k, &(triangle, source)) in new.iter().enumerate() {
            let slot = old.get(k).map_or_else(|| first_added + k - old.len(), |&slot| slot as usize);
            self.sources[slot] = source;
            for (corner, edge) in (3 * slot..3 * slot + 3).enumerate() {
                let (from, to) = (triangle[corner], triangle[(corner + 1) % 3]);
                let known = outline.iter().find(|side| (side.0, side.1) == (from, to)).map(|side| (side.2, side.3));
                let (twin, kind) = known.unwrap_or((NONE, EdgeKind::Free));
                (self.corners[edge], self.twins[edge], self.kinds[edge]) = (from, twin, kind);
                self.leaving[from as usize] = edge as u32;
                match (known, twin) {
                    // Its twin is still to come, and will find it here.
                    (None, _) => outline.push((to, from, edge as u32, EdgeKind::Free)),
                    (_, NONE) => {}
                    _ => self.twins[twin as usize] = edge as u32,
                }
            }
        }
        self.outline = outline;
    }
}
