//! The region of interest: the vertices that a selection takes.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::geometry::{SurfaceView, Vec3};

/// A connected piece of a surface.
#[derive(Clone, Debug)]
pub struct Region {
    /// Ascending.
    pub vertices: Vec<u32>,
    members: FixedBitSet,
    /// Its border, as a segment across each triangle that the border cuts, with the region on the left.
    rim: Vec<[Crossing; 2]>,
}

/// A point on an edge, held so that it can be found on the base as well as on the shape.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    inner: u32,
    outer: u32,
    share: f64,
}

/// An undercut may reach this far beyond the selection, as a share of its radius, and still be enclosed.
const UNDERCUT_REACH: f64 = 1.6;

impl Region {
    /// What can be reached from `seeds` while `inside` and `facing`, with whatever that encloses.
    pub fn grow(
        view: SurfaceView<'_>,
        seeds: impl IntoIterator<Item = u32>,
        inside: impl Fn(Vec3) -> bool,
        facing: impl Fn(u32) -> bool,
    ) -> Self {
        let reached = view.surface.flood(seeds, |vertex| inside(view.point(vertex)) && facing(vertex));
        let mut region = Self {
            members: reached.iter().map(|&vertex| vertex as usize).collect(),
            vertices: reached,
            rim: Vec::new(),
        };
        let enclosed = region.enclosed(view);
        region.members.extend(enclosed.iter().map(|&vertex| vertex as usize));
        region.vertices.extend(enclosed);
        region.vertices.sort_unstable();

        let crossing = |inner: u32, outer: u32| {
            let at = |share: f64| view.point(inner).lerp(&view.point(outer), share);
            let halve =
                |share: f64, k: i32| share + if inside(at(share + 0.5_f64.powi(k))) { 0.5_f64.powi(k) } else { 0.0 };
            Crossing { inner, outer, share: (1..=8).fold(0.0, halve) }
        };

        for &vertex in &region.vertices {
            for [b, c] in view.surface.wedges(vertex) {
                match (region.contains(b), region.contains(c)) {
                    (false, false) => region.rim.push([crossing(vertex, b), crossing(vertex, c)]),
                    (true, false) => region.rim.push([crossing(b, c), crossing(vertex, c)]),
                    _ => {}
                }
            }
        }
        if region.rim.is_empty() {
            region.rim = region.open_edges(view);
        }
        region
    }

    /// The border of a region that takes a whole sheet.
    fn open_edges(&self, view: SurfaceView<'_>) -> Vec<[Crossing; 2]> {
        let surface = view.surface;
        let edges =
            self.vertices.iter().flat_map(|&vertex| surface.wedges(vertex).map(move |[next, _]| [vertex, next]));
        let open = edges.filter(|&[from, to]| surface.neighbours(from).filter(|&other| other == to).count() == 1);
        open.map(|ends| ends.map(|vertex| Crossing { inner: vertex, outer: vertex, share: 0.0 })).collect()
    }

    pub fn contains(&self, vertex: u32) -> bool {
        self.members.contains(vertex as usize)
    }

    pub fn rim(&self, view: SurfaceView<'_>) -> Vec<[Vec3; 2]> {
        self.rim
            .iter()
            .map(|ends| ends.map(|end| view.point(end.inner).lerp(&view.point(end.outer), end.share)))
            .collect()
    }

    /// The way that the region faces as a whole. It depends only on the rim, not on the relief within.
    pub fn area_vector(&self, view: SurfaceView<'_>) -> Vec3 {
        area_vector(view, &self.vertices)
    }

    /// The pieces of the remaining surface that are pockets or caps of this region, not the rest of the object.
    fn enclosed(&self, view: SurfaceView<'_>) -> Vec<u32> {
        let Some(up) = self.area_vector(view).try_normalize(0.0) else { return Vec::new() };
        let centre = self.vertices.iter().map(|&vertex| view.point(vertex)).sum::<Vec3>() / self.vertices.len() as f64;
        let off_axis = |vertex: &u32| (view.point(*vertex) - centre).cross(&up).norm();
        let radius = self.vertices.iter().map(off_axis).fold(0.0, f64::max);

        let (mut start_of, mut enclosed) = (FxHashMap::default(), Vec::new());
        for start in self
            .vertices
            .iter()
            .flat_map(|&vertex| view.surface.neighbours(vertex))
            .filter(|&other| !self.contains(other))
        {
            let (mut piece, mut waiting, mut escaped) = (Vec::new(), vec![start], false);
            // Depth first, so that a way out is found soon. Meeting an earlier flood means meeting one that
            // escaped, since the others left no way in.
            while let Some(vertex) = waiting.pop().filter(|_| !escaped) {
                match start_of.insert(vertex, start) {
                    Some(earlier) => escaped = earlier != start || piece.is_empty(),
                    None => {
                        piece.push(vertex);
                        escaped = off_axis(&vertex) > UNDERCUT_REACH * radius;
                        waiting.extend(view.surface.neighbours(vertex).filter(|&other| !self.contains(other)));
                    }
                }
            }
            let is_border_of_sheet = |vertex: &u32| view.surface.is_open_at(*vertex) && off_axis(vertex) > 0.9 * radius;
            if !escaped && area_vector(view, &piece).dot(&up) > 0.0 && !piece.iter().any(is_border_of_sheet) {
                enclosed.extend(piece);
            }
        }
        enclosed
    }
}

fn area_vector(view: SurfaceView<'_>, vertices: &[u32]) -> Vec3 {
    vertices.iter().map(|&vertex| view.surface.area_vector_at(view.points, vertex)).sum()
}
