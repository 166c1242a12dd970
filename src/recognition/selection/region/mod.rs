//! The region of interest: the vertices that a selection takes.

mod set_operations;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::geometry::{Aabb3, SurfaceView, Vec3};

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
    fraction: f64,
}

impl Crossing {
    fn point(self, view: SurfaceView<'_>) -> Vec3 {
        view.point(self.inner).lerp(&view.point(self.outer), self.fraction)
    }
}

/// An undercut may reach this far beyond the selection, as a fraction of its radius, and still be enclosed.
const UNDERCUT_REACH: f64 = 1.6;

/// What faces away under more than this fraction of the region is the object's far side, and no overhang of a wall.
const OVERHANG: f64 = 0.25;

/// A face that is turned further from the region than this cosine, about 70°, is a side of the object.
const SIDE: f64 = 0.35;

/// A region whose border faces farther than this cosine from what is seen of it has strayed over the silhouette.
const STRAYED: f64 = 0.8;

impl Region {
    /// What can be reached from `seeds` while `inside` and `facing`, with whatever that encloses.
    pub fn grow(
        view: SurfaceView<'_>,
        seeds: impl IntoIterator<Item = u32>,
        inside: impl Fn(Vec3) -> bool,
        facing: impl Fn(u32) -> bool,
    ) -> Self {
        let reached = view.surface.flood(seeds, |vertex| inside(view.point(vertex)) && facing(vertex));
        Self::enclosing(view, reached, |inner, outer| {
            boundary_fraction(|fraction| inside(view.point(inner).lerp(&view.point(outer), fraction)))
        })
    }

    /// `vertices` and whatever they enclose. `fraction` is as for `trace_rim`.
    fn enclosing(view: SurfaceView<'_>, vertices: Vec<u32>, fraction: impl Fn(u32, u32) -> f64) -> Self {
        let members = vertices.iter().map(|&vertex| vertex as usize).collect();
        let mut region = Self { members, vertices, rim: Vec::new() };
        let enclosed = region.enclosed(view);
        region.members.extend(enclosed.iter().map(|&vertex| vertex as usize));
        region.vertices.extend(enclosed);
        region.vertices.sort_unstable();
        region.trace_rim(view, fraction);
        region
    }

    /// The region without the side faces that it has caught by running over the object's edges.
    pub fn without_sides(self, view: SurfaceView<'_>) -> Self {
        let (up, most) = (self.facing(view), self.vertices.len() / 2);
        self.without_sides_of(view, up, most)
    }

    /// The same for one that was drawn round from far `towards` the eye. If it strays over the silhouette, most of its
    /// surface and its border may lie on a side that is seen edge-on.
    pub fn seen_from(self, view: SurfaceView<'_>, towards: Vec3) -> Self {
        let areas = self.vertices.iter().map(|&vertex| view.surface.area_vector_at(view.points, vertex));
        let seen: Vec3 =
            areas.map(|area| area * (area.dot(&towards) / area.norm().max(f64::MIN_POSITIVE)).max(0.0).powi(4)).sum();
        match seen.try_normalize(0.0).filter(|up| up.dot(&self.facing(view)) < STRAYED) {
            Some(up) => {
                let most = self.vertices.len();
                self.without_sides_of(view, up, most)
            }
            None => self,
        }
    }

    /// Unless they have `most` vertices or more.
    fn without_sides_of(mut self, view: SurfaceView<'_>, up: Vec3, most: usize) -> Self {
        let is_side = |vertex: u32| view.is_steep(vertex, up, SIDE);
        let starts = self.rim.iter().flatten().filter(|end| is_side(end.outer)).map(|end| end.inner);
        let sides = view.surface.flood(starts, |vertex| self.contains(vertex) && is_side(vertex));
        if !sides.is_empty() && sides.len() < most {
            sides.iter().for_each(|&vertex| self.members.remove(vertex as usize));
            self.vertices.retain(|&vertex| self.members.contains(vertex as usize));
            let fractions = self.fractions();
            self.trace_rim(view, |inner, outer| fractions.get(&(inner, outer)).copied().unwrap_or(0.0));
        }
        self
    }

    /// The way that most of its border faces, whatever sides and tunnels it runs into.
    pub fn facing(&self, view: SurfaceView<'_>) -> Vec3 {
        let border: Vec<Vec3> = self.rim.iter().map(|ends| view.normal(ends[0].inner)).collect();
        let towards_most = |up: Vec3, _| {
            border.iter().filter(|normal| normal.dot(&up) > 0.6).sum::<Vec3>().try_normalize(0.0).unwrap_or(up)
        };
        (0..4).fold(self.area_vector(view).try_normalize(0.0).unwrap_or_default(), towards_most)
    }

    pub fn aabb(&self, view: SurfaceView<'_>) -> Aabb3 {
        Aabb3::of(self.vertices.iter().map(|&vertex| view.point(vertex)))
    }

    /// The box round its border, without the parts that lie down a tunnel or a side.
    pub fn span(&self, view: SurfaceView<'_>) -> Aabb3 {
        let up = self.facing(view);
        let on_face = self.rim.iter().map(|ends| ends[0]).filter(|end| !view.is_steep(end.inner, up, SIDE));
        let border: Vec<Vec3> = on_face.map(|end| end.point(view)).collect();
        if border.len() < 3 { self.aabb(view) } else { Aabb3::of(border) }
    }

    /// `fraction` says how far along an edge, from its inner vertex to its outer, the border lies.
    fn trace_rim(&mut self, view: SurfaceView<'_>, fraction: impl Fn(u32, u32) -> f64) {
        let crossing = |inner: u32, outer: u32| Crossing { inner, outer, fraction: fraction(inner, outer) };
        let across = |(vertex, [b, c]): (u32, [u32; 2])| match (self.contains(b), self.contains(c)) {
            (false, false) => Some([crossing(vertex, b), crossing(vertex, c)]),
            (true, false) => Some([crossing(b, c), crossing(vertex, c)]),
            _ => None,
        };
        let wedges =
            self.vertices.iter().flat_map(|&vertex| view.surface.wedges(vertex).map(move |wedge| (vertex, wedge)));
        let rim: Vec<_> = wedges.filter_map(across).collect();
        self.rim = if rim.is_empty() { self.open_edges(view) } else { rim };
    }

    /// The border of a region that takes a whole sheet.
    fn open_edges(&self, view: SurfaceView<'_>) -> Vec<[Crossing; 2]> {
        let open = self.vertices.iter().flat_map(|&vertex| view.surface.open_edges_from(vertex));
        open.map(|ends| ends.map(|vertex| Crossing { inner: vertex, outer: vertex, fraction: 0.0 })).collect()
    }

    pub fn contains(&self, vertex: u32) -> bool {
        self.members.contains(vertex as usize)
    }

    /// Whether it has no second border and no tunnel, by its Euler characteristic.
    pub fn is_disc(&self, view: SurfaceView<'_>) -> bool {
        let wedges = self.vertices.iter().flat_map(|&vertex| view.surface.wedges(vertex));
        // A closed fan has each edge once as the first of a wedge, so an edge is met twice and a triangle three times.
        let sixths = |[next, last]: [u32; 2]| i64::from(self.contains(next)) * (2 * i64::from(self.contains(last)) - 3);
        6 * self.vertices.len() as i64 + wedges.map(sixths).sum::<i64>() > 0
    }

    /// Its vertices that have a neighbour outside it, some more than once.
    pub fn outermost(&self) -> impl Iterator<Item = u32> + '_ {
        self.rim.iter().map(|ends| ends[0].inner)
    }

    pub fn holds_most_of(&self, vertices: &[u32]) -> bool {
        4 * vertices.iter().filter(|&&vertex| self.contains(vertex)).count() >= 3 * vertices.len()
    }

    pub fn rim(&self, view: SurfaceView<'_>) -> Vec<[Vec3; 2]> {
        self.rim.iter().map(|ends| ends.map(|end| end.point(view))).collect()
    }

    /// The way that the region faces as a whole. It depends only on the rim, not on the relief within.
    pub fn area_vector(&self, view: SurfaceView<'_>) -> Vec3 {
        let rim = self.rim(view);
        let centre = rim.iter().map(|[from, _]| from).sum::<Vec3>() / rim.len() as f64;
        let spanned: Vec3 = rim.iter().map(|&[from, to]| crate::geometry::area_vector([centre, from, to])).sum();
        // Where the region runs off an open mesh, its rim is no loop.
        let gap: Vec3 = rim.iter().map(|[from, to]| to - from).sum();
        if gap.norm_squared() < 1e-6 * spanned.norm() { spanned } else { area_vector(view, &self.vertices) }
    }

    /// The pieces of the remaining surface that are pockets or caps of this region, not the rest of the object.
    fn enclosed(&self, view: SurfaceView<'_>) -> Vec<u32> {
        let shadow = area_vector(view, &self.vertices);
        let Some(up) = shadow.try_normalize(0.0) else { return Vec::new() };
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
            let is_far_side = || area_vector(view, &piece).dot(&up) < -OVERHANG * shadow.norm();
            if !escaped && !is_far_side() && !piece.iter().any(is_border_of_sheet) {
                enclosed.extend(piece);
            }
        }
        enclosed
    }
}

fn area_vector(view: SurfaceView<'_>, vertices: &[u32]) -> Vec3 {
    vertices.iter().map(|&vertex| view.surface.area_vector_at(view.points, vertex)).sum()
}

/// The fraction of an edge up to which it is `inside`.
fn boundary_fraction(inside: impl Fn(f64) -> bool) -> f64 {
    (1..=8)
        .map(|k| 0.5_f64.powi(k))
        .fold(0.0, |fraction, step| if inside(fraction + step) { fraction + step } else { fraction })
}
