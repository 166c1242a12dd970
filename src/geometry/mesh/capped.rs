//! A mesh with its holes closed.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::geometry::{Mesh, MeshTopology, SurfacePoint, SurfaceView, Triangle, Vec3};

/// A mesh whose open edges are shorter in all than this fraction of its diagonal is a solid with a few gaps.
const FEW_GAPS: f64 = 0.5;

/// What closes one hole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plug {
    /// The triangles that go. An opening in a sheet has none.
    pub walls: Vec<Triangle>,
    /// Those that come.
    pub caps: Vec<Triangle>,
    /// The caps' own vertices. They are numbered after the mesh's and those of earlier plugs.
    pub points: Vec<Vec3>,
}

impl Plug {
    pub fn reverse(&mut self) {
        self.walls
            .iter_mut()
            .chain(&mut self.caps)
            .for_each(|triangle| *triangle = crate::geometry::reversed(*triangle));
    }
}

/// The mesh's vertices keep their numbers, those of the walls too, although no triangle uses them.
#[derive(Debug)]
pub struct CappedMesh {
    pub mesh: Arc<Mesh>,
    /// The connectivity of the mesh as it was read.
    pub scanned: Arc<MeshTopology>,
    /// Its triangles but for the walls, and then the caps.
    pub surface: Arc<MeshTopology>,
    added: Vec<Vec3>,
    /// For each triangle, the mesh's own that it is, or for a cap one beside it. Empty while there is no plug.
    sources: Vec<u32>,
    first_cap: u32,
    /// The mesh's triangles that are gone.
    pub walls: Vec<u32>,
    is_solid: OnceLock<bool>,
    is_inside_out: OnceLock<bool>,
}

impl CappedMesh {
    pub fn new<'a>(mesh: Arc<Mesh>, scanned: Arc<MeshTopology>, plugs: impl Iterator<Item = &'a Plug> + Clone) -> Self {
        let mut capped = Self {
            added: plugs.clone().flat_map(|plug| &plug.points).copied().collect(),
            first_cap: scanned.triangles.len() as u32,
            surface: scanned.clone(),
            sources: Vec::new(),
            walls: Vec::new(),
            is_solid: OnceLock::new(),
            is_inside_out: OnceLock::new(),
            mesh,
            scanned,
        };
        if plugs.clone().next().is_some() {
            capped.close(plugs);
        }
        capped
    }

    fn close<'a>(&mut self, plugs: impl Iterator<Item = &'a Plug> + Clone) {
        let gone: FxHashSet<Triangle> = plugs.clone().flat_map(|plug| &plug.walls).copied().collect();
        (self.walls, self.sources) =
            (0..self.first_cap).partition(|&t| gone.contains(&self.scanned.triangles[t as usize]));
        let mut triangles: Vec<Triangle> = self.sources.iter().map(|&t| self.scanned.triangles[t as usize]).collect();
        self.first_cap = triangles.len() as u32;
        for (number, plug) in plugs.clone().enumerate() {
            // A later hole may run through this one's caps.
            let gone: FxHashSet<&Triangle> = plugs.clone().skip(number + 1).flat_map(|later| &later.walls).collect();
            let on_rim = plug.caps.iter().flatten().filter(|&&vertex| !self.is_added(vertex));
            let beside = |&vertex: &u32| {
                let is_kept = |triangle: &&u32| self.walls.binary_search(triangle).is_err();
                Some((self.point(vertex), *self.scanned.fan(vertex).iter().find(is_kept)?))
            };
            let rim: Vec<(Vec3, u32)> = on_rim.filter_map(beside).collect();
            for &cap in plug.caps.iter().filter(|cap| !gone.contains(*cap) && !crate::geometry::is_collapsed(**cap)) {
                let nearest =
                    || rim.iter().min_by_key(|(point, _)| (point - self.point(cap[0])).norm_squared().to_bits());
                self.sources
                    .push(self.replaced_by(cap).or_else(|| nearest().map(|(_, triangle)| *triangle)).unwrap_or(0));
                triangles.push(cap);
            }
        }
        self.surface = Arc::new(MeshTopology::from_triangles(self.mesh.positions.len() + self.added.len(), triangles));
    }

    /// A triangle of the mesh in whose plane and place `cap` lies, if that only triangulates a face afresh.
    fn replaced_by(&self, cap: Triangle) -> Option<u32> {
        let facing = |triangle: Triangle| crate::geometry::unit_normal(triangle.map(|vertex| self.point(vertex)));
        let is_it = |&triangle: &u32| {
            self.walls.binary_search(&triangle).is_ok()
                && facing(self.scanned.triangles[triangle as usize]).dot(&facing(cap)).abs() > 1.0 - 1e-6
        };
        cap.into_iter()
            .filter(|&vertex| !self.is_added(vertex))
            .flat_map(|vertex| self.scanned.fan(vertex))
            .copied()
            .find(is_it)
    }

    pub fn is_added(&self, vertex: u32) -> bool {
        vertex as usize >= self.mesh.positions.len()
    }

    #[inline]
    pub fn point(&self, vertex: u32) -> Vec3 {
        let own = &self.mesh.positions;
        own.get(vertex as usize).copied().unwrap_or_else(|| self.added[vertex as usize - own.len()])
    }

    pub fn points(&self) -> Vec<Vec3> {
        [&self.mesh.positions[..], &self.added].concat()
    }

    pub fn caps(&self) -> std::ops::Range<u32> {
        self.first_cap..self.surface.triangles.len() as u32
    }

    /// The mesh's own number for a triangle, unless it is part of a cap.
    pub fn scanned_triangle(&self, triangle: u32) -> Option<u32> {
        (triangle < self.first_cap).then(|| self.sources.get(triangle as usize).copied().unwrap_or(triangle))
    }

    /// The same point on the mesh as it was read, or for one on a cap the point that lends it colour and texture.
    pub fn scanned_surface_point(&self, surface_point: SurfacePoint, point: Vec3) -> SurfacePoint {
        let view = SurfaceView { surface: &self.scanned, points: &self.mesh.positions };
        let on_cap = || SurfacePoint::below(view, self.sources[surface_point.triangle as usize], point);
        self.scanned_triangle(surface_point.triangle)
            .map_or_else(on_cap, |triangle| SurfacePoint { triangle, ..surface_point })
    }

    /// Whether it has an inside, and its triangles face that.
    pub fn is_inside_out(&self) -> bool {
        *self.is_inside_out.get_or_init(|| {
            let origin = self.mesh.positions.first().copied().unwrap_or_default();
            let arm = |vertex: u32| self.point(vertex) - origin;
            let cone = |&[a, b, c]: &Triangle| arm(a).dot(&arm(b).cross(&arm(c)));
            // Runs of a fixed length add up alike on any number of threads.
            let runs: Vec<f64> =
                self.surface.triangles.par_chunks(1 << 15).map(|run| run.iter().map(cone).sum()).collect();
            runs.iter().sum::<f64>() < 0.0 && self.is_solid()
        })
    }

    /// Whether it has an inside.
    pub fn is_solid(&self) -> bool {
        *self.is_solid.get_or_init(|| {
            let open: f64 = self.surface.open_edges().map(|[a, b]| (self.point(a) - self.point(b)).norm()).sum();
            open < FEW_GAPS * self.mesh.aabb().diagonal()
        })
    }
}
