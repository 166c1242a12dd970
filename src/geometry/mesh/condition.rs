//! What state a mesh is in.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use serde::Serialize;

use crate::geometry::{CappedMesh, MeshTopology, SurfaceView};

/// What was found in a mesh as it was read. None of it stops recognition or editing, and an export keeps it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[doc(alias = "diagnostics")]
pub struct Condition {
    /// Whether it is only points, whose surface was estimated. The counts below are then zero.
    pub point_cloud: bool,
    /// The parts that share no vertex.
    pub bodies: usize,
    /// The loops of open edges: scanner holes, and the borders of sheets.
    pub borders: usize,
    /// Vertices that repeat another along a seam, and count as one with it.
    pub welded_vertices: usize,
    /// Triangles that repeat another, either way round.
    pub duplicate_triangles: usize,
    /// Triangles without area.
    pub empty_triangles: usize,
    /// Edges with more than two triangles, not counting duplicates.
    pub crowded_edges: usize,
    /// Triangles that are wound against the rest of their body, and count as if they were not.
    pub flipped_triangles: usize,
    /// Whether it is a solid whose triangles face inwards. A dent then has a positive height.
    pub inside_out: bool,
    /// What the file has and Relievo does not keep.
    pub passed_over: Vec<String>,
    /// The material files and pictures that it names and that could not be read.
    pub missing_files: Vec<String>,
    /// Those that it names outside its own folder, which were not read.
    pub withheld_files: Vec<String>,
    /// The volumes of a slicer project that are not printed as solids, counted by their roles.
    pub helper_volumes: Vec<String>,
}

impl Condition {
    pub(crate) fn of(scan: &CappedMesh) -> Self {
        let (mesh, surface) = (&scan.mesh, &*scan.scanned);
        let (passed_over, missing_files) = (mesh.attributes.passed_over.clone(), mesh.attributes.missing.clone());
        let helper_volumes = mesh.attributes.project.iter().flat_map(|own| own.helpers_in_words(|_| true)).collect();
        let withheld_files = mesh.attributes.withheld.clone();
        let of_file = Self { passed_over, missing_files, withheld_files, helper_volumes, ..Self::default() };
        if mesh.attributes.cloud.is_some() {
            return Self { point_cloud: true, ..of_file };
        }
        let view = SurfaceView { surface, points: &mesh.positions };
        let is_empty = |&triangle: &u32| {
            let [a, b, c] = view.corners(triangle);
            view.area_vector(triangle).norm() <= 1e-14 * (b - a).norm_squared().max((c - a).norm_squared())
        };
        let crowded_at = |others: &mut Vec<u32>, vertex: u32| {
            others.clear();
            others.extend(surface.neighbours(vertex).filter(|&other| other > vertex));
            others.sort_unstable();
            others.chunk_by(|a, b| a == b).filter(|sides| sides.len() > 2).count()
        };
        let (hidden, vertices) = (&surface.repairs.hidden, 0..surface.vertex_count() as u32);
        let fins = hidden.iter().filter(|(_, original)| original.is_none()).count();
        let cut: usize = mesh.faces().map(|face| face.len() - 2).sum();
        let collapsed = cut.saturating_sub(surface.triangles.len() + hidden.len());
        let is_open_edge = |ends: [u32; 2]| surface.sides_of(ends).nth(1).is_none();
        Self {
            bodies: parts(surface, vertices.clone().filter(|&vertex| !surface.fan(vertex).is_empty()), |_| true),
            borders: parts(surface, surface.open_vertices().into_iter(), is_open_edge),
            welded_vertices: surface.twins.len(),
            duplicate_triangles: hidden.len() - fins,
            empty_triangles: collapsed + (0..surface.triangles.len() as u32).into_par_iter().filter(is_empty).count(),
            crowded_edges: fins + vertices.into_par_iter().map_init(Vec::new, crowded_at).sum::<usize>(),
            flipped_triangles: surface.repairs.flipped.count_ones(..),
            inside_out: scan.is_inside_out(),
            ..of_file
        }
    }

    /// What is worth saying, each as a phrase.
    pub fn remarks(&self) -> Vec<String> {
        let counted = [
            (if self.bodies > 1 { self.bodies } else { 0 }, ["", "separate bodies"]),
            (self.borders, ["hole or open border", "holes or open borders"]),
            (self.welded_vertices, ["unwelded vertex, treated as joined", "unwelded vertices, treated as joined"]),
            (self.duplicate_triangles, ["duplicate triangle", "duplicate triangles"]),
            (self.empty_triangles, ["triangle without area", "triangles without area"]),
            (self.crowded_edges, ["edge with three or more triangles", "edges with three or more triangles"]),
            (self.flipped_triangles, ["triangle wound against the rest", "triangles wound against the rest"]),
        ];
        let counted = counted.into_iter().filter(|(count, _)| *count > 0);
        let counted = counted.map(|(count, words)| format!("{count} {}", words[usize::from(count > 1)]));
        let others = [
            self.point_cloud.then(|| "a cloud of points, whose surface is estimated".into()),
            self.inside_out.then(|| "inside out, so a dent has a positive height".into()),
            (!self.passed_over.is_empty()).then(|| format!("not kept: {}", self.passed_over.join(", "))),
            (!self.missing_files.is_empty()).then(|| format!("not found: {}", self.missing_files.join(", "))),
            (!self.withheld_files.is_empty())
                .then(|| format!("outside its folder, and so not read: {}", self.withheld_files.join(", "))),
            (!self.helper_volumes.is_empty())
                .then(|| format!("helper volumes, which are not solid: {}", self.helper_volumes.join(", "))),
        ];
        counted.chain(others.into_iter().flatten()).collect()
    }
}

/// How many groups `vertices` make, if joined by the edges that `count`.
fn parts(surface: &MeshTopology, vertices: impl Iterator<Item = u32>, counts: impl Fn([u32; 2]) -> bool) -> usize {
    let mut seen = FixedBitSet::with_capacity(surface.vertex_count());
    let is_new_part = |&start: &u32| {
        let mut waiting = Vec::from_iter((!seen.put(start as usize)).then_some(start));
        let is_new = !waiting.is_empty();
        while let Some(vertex) = waiting.pop() {
            let onwards =
                |&other: &u32| !seen.contains(other as usize) && counts([vertex, other]) && !seen.put(other as usize);
            waiting.extend(surface.neighbours(vertex).filter(onwards));
        }
        is_new
    };
    vertices.filter(is_new_part).count()
}
