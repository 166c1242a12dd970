//! The connectivity of a mesh.

use rayon::prelude::*;

use super::repair::{self, Repairs};
use super::weld;
use crate::geometry::{Mesh, SurfaceView, Triangle, Vec3};

/// A mesh's triangles with its seams welded. Vertices keep the mesh's numbering; of those welded
/// together, only the first is used. It holds no positions, so scan, base and shape share it.
#[derive(Debug)]
pub struct MeshTopology {
    pub triangles: Vec<Triangle>,
    /// (vertex, the vertex that stands for it), for those welded to another.
    pub twins: Vec<(u32, u32)>,
    /// How it differs from the mesh's own triangles.
    pub repairs: Repairs,
    fan_starts: Vec<u32>,
    fans: Vec<u32>,
}

impl MeshTopology {
    /// Welds only across open edges: sheets that merely touch stay apart.
    ///
    /// Stored models name its vertices and triangles, so what it makes of a mesh is part of their format.
    pub fn of(mesh: &Mesh) -> Self {
        let mut surface = Self::from_triangles(mesh.positions.len(), mesh.cut_faces());
        if mesh.attributes.cloud.is_some() {
            return surface;
        }
        let mut irregular = surface.irregular_vertices();
        let open: Vec<u32> = irregular.iter().copied().filter(|&vertex| surface.may_be_on_seam(vertex)).collect();
        surface.twins = weld::coincident(SurfaceView { surface: &surface, points: &mesh.positions }, &open);
        if !surface.twins.is_empty() {
            let standing = surface.standing();
            surface = surface.with(|triangles| {
                triangles.iter_mut().for_each(|own| *own = crate::geometry::corners(&standing, *own))
            });
            irregular = surface.irregular_vertices();
        }
        repair::repaired(surface, &mesh.positions, &irregular)
    }

    /// With its triangles changed.
    pub(in crate::geometry) fn with(mut self, change: impl FnOnce(&mut Vec<Triangle>)) -> Self {
        change(&mut self.triangles);
        drop(std::mem::take(&mut self.fans));
        Self {
            twins: self.twins,
            repairs: self.repairs,
            ..Self::from_triangles(self.fan_starts.len() - 1, self.triangles)
        }
    }

    /// The same with every triangle facing the other way.
    pub fn reversed(&self) -> Self {
        Self::from_triangles(
            self.vertex_count(),
            self.triangles.iter().copied().map(crate::geometry::reversed).collect(),
        )
    }

    /// For each vertex, the one that stands for it.
    pub fn standing(&self) -> Vec<u32> {
        let mut standing: Vec<u32> = (0..self.vertex_count() as u32).collect();
        self.twins.iter().for_each(|&(vertex, first)| standing[vertex as usize] = first);
        standing
    }

    pub fn from_triangles(vertex_count: usize, mut triangles: Vec<Triangle>) -> Self {
        triangles.retain(|&triangle| !crate::geometry::is_collapsed(triangle));
        let mut fan_starts = vec![0_u32; vertex_count + 1];
        triangles.iter().flatten().for_each(|&vertex| fan_starts[vertex as usize + 1] += 1);
        (0..vertex_count).for_each(|vertex| fan_starts[vertex + 1] += fan_starts[vertex]);
        let mut next = fan_starts.clone();
        let mut fans = vec![0; 3 * triangles.len()];
        for (index, triangle) in triangles.iter().enumerate() {
            for &vertex in triangle {
                fans[next[vertex as usize] as usize] = index as u32;
                next[vertex as usize] += 1;
            }
        }
        Self { triangles, twins: Vec::new(), repairs: Repairs::default(), fan_starts, fans }
    }

    pub fn vertex_count(&self) -> usize {
        self.fan_starts.len() - 1
    }

    /// The indices of the triangles round `vertex`.
    pub fn fan(&self, vertex: u32) -> &[u32] {
        &self.fans[self.fan_starts[vertex as usize] as usize..self.fan_starts[vertex as usize + 1] as usize]
    }

    /// For each triangle round `vertex`, its other two corners in winding order.
    pub fn wedges(&self, vertex: u32) -> impl Iterator<Item = [u32; 2]> + '_ {
        self.fan(vertex).iter().map(move |&index| match self.triangles[index as usize] {
            [a, b, c] if a == vertex => [b, c],
            [a, b, c] if b == vertex => [c, a],
            [a, b, _] => [a, b],
        })
    }

    /// The vertices that share an edge with `vertex`, each once for every triangle on that edge.
    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        self.wedges(vertex).flatten()
    }

    /// Whether an edge at `vertex` has a triangle on one side only.
    pub fn is_open_at(&self, vertex: u32) -> bool {
        has_odd_one(self.neighbours(vertex))
    }

    /// A face that is repeated closes its own edges, but only by count.
    fn may_be_on_seam(&self, vertex: u32) -> bool {
        self.is_open_at(vertex) || {
            let mut wedges: Vec<[u32; 2]> = self.wedges(vertex).collect();
            wedges.sort_unstable();
            wedges.dedup();
            has_odd_one(wedges.into_iter().flatten())
        }
    }

    /// All that are not in one closed, oriented fan, and the few that have too many triangles to tell quickly.
    fn irregular_vertices(&self) -> Vec<u32> {
        const USUAL_FAN: usize = 12;
        let is_regular = |vertex: u32| {
            let (mut nexts, mut lasts, count) = ([0; USUAL_FAN], [0; USUAL_FAN], self.fan(vertex).len());
            for (k, [next, last]) in self.wedges(vertex).take(USUAL_FAN).enumerate() {
                (nexts[k], lasts[k]) = (next, last);
            }
            let among = |all: &[u32], one: u32| all.iter().fold(false, |is_there, &other| is_there | (other == one));
            count <= USUAL_FAN && (0..count).all(|k| !among(&nexts[..k], nexts[k]) && among(&lasts[..count], nexts[k]))
        };
        let all = (0..self.vertex_count() as u32).into_par_iter().with_min_len(16_384);
        all.filter(|&vertex| !is_regular(vertex)).collect()
    }

    pub(in crate::geometry) fn open_vertices(&self) -> Vec<u32> {
        (0..self.vertex_count() as u32)
            .into_par_iter()
            .with_min_len(16_384)
            .filter(|&vertex| self.is_open_at(vertex))
            .collect()
    }

    /// The triangle that has the edge from `a` to `b`, that way round.
    pub fn triangle_along(&self, a: u32, b: u32) -> Option<u32> {
        self.fan(a).iter().zip(self.wedges(a)).find(|(_, [next, _])| *next == b).map(|(&triangle, _)| triangle)
    }

    /// The triangles that have an edge between `a` and `b`, either way round.
    pub fn sides_of(&self, [a, b]: [u32; 2]) -> impl Iterator<Item = u32> + '_ {
        let (hub, other) = if self.fan(a).len() <= self.fan(b).len() { (a, b) } else { (b, a) };
        self.fan(hub).iter().copied().filter(move |&triangle| self.triangles[triangle as usize].contains(&other))
    }

    /// The edges that leave `vertex` and have a triangle on their left only.
    pub fn open_edges_from(&self, vertex: u32) -> impl Iterator<Item = [u32; 2]> + '_ {
        let is_open = move |next: u32| self.sides_of([vertex, next]).nth(1).is_none();
        self.wedges(vertex).filter(move |[next, _]| is_open(*next)).map(move |[next, _]| [vertex, next])
    }

    pub fn open_edges(&self) -> impl Iterator<Item = [u32; 2]> + '_ {
        self.open_vertices().into_iter().flat_map(|vertex| self.open_edges_from(vertex))
    }

    /// The loops of open edges, each with its triangles on the left.
    pub fn boundary_loops(&self) -> Vec<Vec<u32>> {
        let mut edges = Vec::from_iter(self.open_edges());
        edges.sort_unstable();
        super::edge_loops::chain_loops(&edges)
    }

    pub fn is_closed(&self) -> bool {
        !self.triangles.is_empty() && self.open_vertices().is_empty()
    }

    /// The indices of the triangles that touch any of `vertices`, ascending.
    pub fn triangles_touching(&self, vertices: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let mut touching: Vec<u32> = vertices.into_iter().flat_map(|vertex| self.fan(vertex)).copied().collect();
        // Sorting is quicker only for a few.
        if 512 * touching.len() > self.triangles.len() {
            let marked: fixedbitset::FixedBitSet = touching.into_iter().map(|triangle| triangle as usize).collect();
            return marked.ones().map(|triangle| triangle as u32).collect();
        }
        touching.sort_unstable();
        touching.dedup();
        touching
    }

    /// The vertices that can be reached from `seeds` through vertices that `admit` accepts, ascending.
    pub fn flood(&self, seeds: impl IntoIterator<Item = u32>, mut admit: impl FnMut(u32) -> bool) -> Vec<u32> {
        let mut seen = fixedbitset::FixedBitSet::with_capacity(self.vertex_count());
        let mut reached: Vec<u32> = seeds.into_iter().filter(|&seed| !seen.put(seed as usize) && admit(seed)).collect();
        let mut next = 0;
        while let Some(&vertex) = reached.get(next) {
            reached.extend(self.neighbours(vertex).filter(|&other| !seen.put(other as usize) && admit(other)));
            next += 1;
        }
        reached.sort_unstable();
        reached
    }

    /// `seeds`, and the triangles that can be reached from them across edges and through triangles that `admit` accepts.
    pub fn flood_triangles(&self, seeds: &[u32], mut admit: impl FnMut(u32) -> bool) -> Vec<u32> {
        let mut seen = rustc_hash::FxHashSet::default();
        let (mut reached, mut next): (Vec<u32>, usize) =
            (seeds.iter().copied().filter(|&seed| seen.insert(seed)).collect(), 0);
        while let Some(&[a, b, c]) = reached.get(next).map(|&triangle| &self.triangles[triangle as usize]) {
            let beside = [[b, a], [c, b], [a, c]].into_iter().filter_map(|[from, to]| self.triangle_along(from, to));
            reached.extend(beside.filter(|&other| seen.insert(other) && admit(other)));
            next += 1;
        }
        reached
    }

    /// The sum of the area vectors round `vertex`: its normal, three times as long as its share of the area.
    pub fn area_vector_at(&self, points: &[Vec3], vertex: u32) -> Vec3 {
        self.wedges(vertex)
            .map(|[b, c]| crate::geometry::area_vector(crate::geometry::corners(points, [vertex, b, c])))
            .sum()
    }
}

/// In a closed fan every neighbour comes an even number of times, so their hashes cancel.
fn has_odd_one(vertices: impl Iterator<Item = u32>) -> bool {
    let scramble = |vertex: u32| {
        let spread = (u64::from(vertex) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (spread ^ (spread >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9)
    };
    vertices.fold(0, |odd, vertex| odd ^ scramble(vertex)) != 0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::fixtures::{lathe, sheet};

    #[test]
    fn seams_are_welded_at_any_scale() {
        for size in [1e-6, 1.0, 1e6] {
            let ball = lathe(&[(1e-9 * size, size), (size, 0.0), (0.0, -size)], 5);
            assert!(MeshTopology::of(&ball).is_closed());
        }
        assert!(!MeshTopology::of(&sheet(3, |x, y| Vec3::new(x, y, 0.0))).is_closed());
    }

    #[test]
    fn a_repeated_face_among_loose_ones_is_welded_too() {
        let ball = lathe(&[(0.0, 1.0), (1.0, 0.0), (0.0, -1.0)], 5);
        let loose: Vec<Vec3> =
            MeshTopology::of(&ball).triangles.iter().flatten().map(|&v| ball.positions[v as usize]).collect();
        let faces = (0..10).chain([3]).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]);
        assert!(MeshTopology::of(&Mesh::from_parts(loose, faces)).is_closed());
    }

    #[test]
    fn a_stray_vertex_does_not_widen_the_weld() {
        let mut mesh = sheet(20, |x, y| Vec3::new(x, y, 0.0));
        mesh.positions.push(Vec3::repeat(1e7));
        assert!(MeshTopology::of(&mesh).twins.is_empty());
    }

    #[test]
    fn closed_bodies_that_touch_stay_apart() {
        let tetrahedron = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
        let points = [Vec3::zeros(), Vec3::x(), Vec3::y(), Vec3::z()];
        let both = tetrahedron.into_iter().chain(tetrahedron.map(|t| t.map(|v| v + 4)));
        let surface = MeshTopology::of(&Mesh::from_parts([points, points.map(|p| -p)].concat(), both));
        assert_eq!(surface.flood([0], |_| true), [0, 1, 2, 3]);
    }
}
