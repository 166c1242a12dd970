//! Constrained Delaunay triangulation of a mesh, seen through a chart.
//!
//! A planar triangulator would need the chart to be one-to-one and to hold every triangle concerned. Here each step
//! is a local operation on the mesh itself, so where the chart fails the step is left out and the mesh stays valid.

use super::{EdgeKind, HalfEdgeMesh};
use crate::budget::Budget;
use crate::geometry::planar::fill::ears;
use crate::geometry::predicates::{breaks_delaunay, is_clearly_ccw, orientation};
use crate::geometry::{Aabb2, Chart, SurfacePoint, SurfaceView, Vec2, cross, edges_of};

/// A mesh with the places that its vertices have on one chart.
pub struct ChartCdt<'a> {
    pub mesh: &'a mut HalfEdgeMesh,
    view: SurfaceView<'a>,
    chart: &'a Chart,
    places: Vec<Option<Vec2>>,
    /// Where the last search ended, and the next begins.
    last: u32,
    /// Half-edges that may no longer be Delaunay.
    suspects: Vec<u32>,
}

impl<'a> ChartCdt<'a> {
    pub fn new(mesh: &'a mut HalfEdgeMesh, view: SurfaceView<'a>, chart: &'a Chart) -> Self {
        let places = mesh.surface_points.iter().map(|&surface_point| chart.place_of(view, surface_point)).collect();
        Self { mesh, view, chart, places, last: 0, suspects: Vec::new() }
    }

    pub fn place(&self, vertex: u32) -> Option<Vec2> {
        self.places[vertex as usize]
    }

    /// The places of the edge's start, end and apex, if its triangle lies face up on the chart.
    pub fn beside(&self, edge: u32) -> Option<[Vec2; 3]> {
        let [from, to] = self.mesh.ends(edge);
        let [a, b, c] = [*self.places.get(from as usize)?, self.place(to), self.place(self.mesh.apex(edge))];
        let (a, b, c) = (a?, b?, c?);
        let is_on_chart = self.mesh.source(edge / 3).is_none_or(|source| self.chart.has(source));
        (is_on_chart && orientation(a, b, c) > 0.0).then_some([a, b, c])
    }

    /// The places of the edge's ends, if a triangle on either side of it lies on the chart.
    pub fn segment(&self, edge: u32) -> Option<[Vec2; 2]> {
        let reversed = || self.beside(self.mesh.twin(edge)?).map(|[b, a, _]| [a, b]);
        self.beside(edge).map(|[a, b, _]| [a, b]).or_else(reversed)
    }

    /// One half of each edge that has an end within `bounds` whose number is at least `newest`.
    pub fn edges_within(&self, bounds: Aabb2, newest: u32) -> Vec<u32> {
        let counts =
            |vertex: &u32| *vertex >= newest && self.place(*vertex).is_some_and(|place| bounds.contains(place));
        let leaving = (newest..self.places.len() as u32).filter(counts).flat_map(|vertex| self.mesh.fan(vertex));
        let is_chosen =
            |&edge: &u32| self.mesh.twin(edge).is_none_or(|twin| edge < twin || !counts(&self.mesh.ends(edge)[1]));
        leaving.filter(is_chosen).collect()
    }

    /// The vertex at `place`: a new one, or one within `snap`. It moves by up to `snap` to lie on an edge that stays.
    pub fn insert(&mut self, place: Vec2, snap: f64) -> Option<u32> {
        let surface_point = self.chart.surface_point(place)?;
        let triangle = self.locate(place, surface_point)?;
        let edges = [0, 1, 2].map(|corner| 3 * triangle + corner);
        let beyond = edges.iter().filter_map(|&edge| Some(self.mesh.apex(self.mesh.twin(edge)?)));
        let distance = |vertex: u32| Some(((self.place(vertex)? - place).norm(), vertex));
        let nearest = self.mesh.triangle(triangle).into_iter().chain(beyond).filter_map(distance);
        if let Some((_, vertex)) = nearest.filter(|(gap, _)| *gap <= snap).min_by(|a, b| a.0.total_cmp(&b.0)) {
            return Some(vertex);
        }
        let lying_on = |edge: u32| {
            let [a, b, _] = self.beside(edge)?;
            let (fraction, gap) = offset_from(a, b, place);
            let reach = if self.mesh.kind(edge) == EdgeKind::Free { 0.01 * snap } else { 0.7 * snap };
            (gap < reach && 0.0 < fraction && fraction < 1.0).then_some((gap, edge, fraction))
        };
        let vertex = match edges.into_iter().filter_map(lying_on).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, edge, fraction)) => self.split(edge, fraction)?,
            None => {
                self.places.push(Some(place));
                let vertex = self.mesh.split_triangle(triangle, surface_point);
                self.suspect_round(vertex);
                vertex
            }
        };
        self.restore_delaunay();
        Some(vertex)
    }

    /// The point of the surface `fraction` of the way along an edge.
    pub fn along(&self, edge: u32, fraction: f64) -> Option<(SurfacePoint, Vec2)> {
        let [a, b] = self.segment(edge)?;
        let [from, to] = self.mesh.ends(edge).map(|vertex| self.mesh.surface_points[vertex as usize]);
        let exact = |side: u32| {
            let source = self.mesh.source(side / 3)?;
            let (from, to) = (from.within(self.view, source)?.weights, to.within(self.view, source)?.weights);
            Some(SurfacePoint::new(source, std::array::from_fn(|k| from[k] + fraction * (to[k] - from[k]))))
        };
        let place = a.lerp(&b, fraction);
        let surface_point =
            exact(edge).or_else(|| exact(self.mesh.twin(edge)?)).or_else(|| self.chart.surface_point(place))?;
        Some((surface_point, place))
    }

    pub fn split(&mut self, edge: u32, fraction: f64) -> Option<u32> {
        let (surface_point, place) = self.along(edge, fraction).filter(|_| self.mesh.kind(edge) != EdgeKind::Locked)?;
        self.places.push(Some(place));
        let vertex = self.mesh.split_edge(edge, surface_point);
        self.suspect_round(vertex);
        Some(vertex)
    }

    /// Makes a path of kept edges from `vertex` towards `goal`, as far as the chart goes; `end` is the vertex there,
    /// if it has one. Free edges in the way are flipped and the others split. It bends to take in vertices within `snap`.
    pub fn trace(&mut self, mut vertex: u32, goal: Vec2, end: Option<u32>, snap: f64) {
        let goal = end.and_then(|end| self.place(end)).unwrap_or(goal);
        // Every step gets nearer or removes a crossing, unless the chart overlaps itself.
        let mut budget = Budget::new(self.places.len() + 8, "steps along one edge of a feature");
        while budget.spend() {
            let Some(next) = self.step_towards(vertex, goal, end, snap) else { break };
            if let Some(edge) = (next != vertex).then(|| self.mesh.find(vertex, next)).flatten() {
                self.mesh.set_kind(edge, self.mesh.kind(edge).max(EdgeKind::Kept));
            }
            vertex = next;
            if Some(vertex) == end {
                break;
            }
        }
        self.restore_delaunay();
    }

    /// The next vertex on the way, or the same after a flip.
    fn step_towards(&mut self, vertex: u32, goal: Vec2, end: Option<u32>, snap: f64) -> Option<u32> {
        if let Some(end) = end.filter(|&end| end == vertex || self.mesh.find(vertex, end).is_some()) {
            return Some(end);
        }
        let here = self.place(vertex)?;
        let holds_way = |edge: u32| {
            let [_, right, left] = self.beside(edge)?;
            let sides = [orientation(here, right, goal), orientation(here, goal, left)];
            (sides[0] >= 0.0 && sides[1] >= 0.0).then_some((HalfEdgeMesh::next(edge), [right, left], sides))
        };
        let (across, places, sides) = self.mesh.fan(vertex).find_map(holds_way)?;
        let on_way = |(vertex, place): (u32, Vec2)| {
            let (fraction, gap) = offset_from(here, goal, place);
            (gap <= snap && 0.0 < fraction && fraction < 1.0).then_some((gap, vertex))
        };
        let ends = self.mesh.ends(across).into_iter().zip(places);
        if let Some((_, next)) = ends.filter_map(on_way).min_by(|a, b| a.0.total_cmp(&b.0)) {
            return Some(next);
        }
        if orientation(places[0], places[1], goal) >= 0.0 {
            return None;
        }
        if self.can_flip(across).is_some() && self.flip(across) {
            return Some(vertex);
        }
        self.split(
            across,
            Some(sides[0] / (sides[0] + sides[1])).filter(|fraction| 0.0 < *fraction && *fraction < 1.0)?,
        )
    }

    /// Takes out a vertex that only free edges meet at.
    pub fn remove(&mut self, vertex: u32) {
        let neighbour = |edge: u32| {
            let is_free = self.mesh.kind(edge) == EdgeKind::Free && self.mesh.twin(edge).is_some();
            Some((self.mesh.ends(edge)[1], self.beside(edge).filter(|_| is_free)?[1]))
        };
        let ring = self.mesh.fan(vertex).map(neighbour).collect::<Option<Vec<_>>>().filter(|ring| ring.len() >= 3);
        let Some(filling) = ring.and_then(|ring| ears(ring, |a, b| self.mesh.find(a, b).is_none())) else { return };
        let triangles = self.mesh.remove(vertex, &filling);
        self.suspects.extend(triangles.into_iter().flat_map(|triangle| 3 * triangle..3 * triangle + 3));
        self.restore_delaunay();
    }

    /// Lawson's flips, from the edges round the latest changes outwards.
    pub fn restore_delaunay(&mut self) {
        let mut budget = Budget::new(64 * self.places.len(), "Delaunay flips beneath a feature");
        while let Some(edge) = self.suspects.pop() {
            if self.can_flip(edge).is_some_and(breaks_delaunay) && budget.spend() {
                self.flip(edge);
            }
        }
    }

    /// The edge's ends and both apexes, if it is free and they make a convex shape.
    fn can_flip(&self, edge: u32) -> Option<[Vec2; 4]> {
        let twin = self.mesh.twin(edge).filter(|_| self.mesh.kind(edge) == EdgeKind::Free)?;
        let ([a, b, c], [.., d]) = (self.beside(edge)?, self.beside(twin)?);
        (is_clearly_ccw(c, a, d) && is_clearly_ccw(d, b, c)).then_some([a, b, c, d])
    }

    fn flip(&mut self, edge: u32) -> bool {
        let sides = [Some(edge), self.mesh.twin(edge)].into_iter().flatten().map(|side| side / 3);
        let is_flipped = self.mesh.flip(edge);
        if is_flipped {
            self.suspects.extend(sides.flat_map(|triangle| [3 * triangle, 3 * triangle + 1]));
        }
        is_flipped
    }

    fn suspect_round(&mut self, vertex: u32) {
        self.suspects.extend(self.mesh.fan(vertex).map(HalfEdgeMesh::next));
    }

    /// Walks towards `place`, and looks everywhere if a gap in the chart is in the way.
    fn locate(&mut self, place: Vec2, surface_point: SurfacePoint) -> Option<u32> {
        // How far inside the triangle `place` lies, and the edge that it is least inside of.
        let depth = |triangle: u32| {
            let [a, b, c] = self.beside(3 * triangle)?;
            let areas = edges_of([a, b, c]).map(|[from, to]| orientation(from, to, place));
            let least = (0..3).min_by(|&i, &j| areas[i].total_cmp(&areas[j]))?;
            Some((areas[least] / orientation(a, b, c), 3 * triangle + least as u32))
        };
        let holds = |&triangle: &u32| depth(triangle).is_some_and(|(depth, _)| depth > -1e-9);
        let onwards = |&triangle: &u32| Some(self.mesh.twin(depth(triangle)?.1)? / 3);
        let walk = |start: Option<u32>| std::iter::successors(start, onwards).take(200).find(holds);
        let found = walk(Some(self.last)).or_else(|| walk(self.mesh.descended_from(surface_point.triangle)));
        self.last = found.or_else(|| self.mesh.triangles().find(holds))?;
        Some(self.last)
    }
}

/// How far along the line from `a` to `b` a point lies, as a fraction, and how far off it.
fn offset_from(a: Vec2, b: Vec2, point: Vec2) -> (f64, f64) {
    let (line, offset) = (b - a, point - a);
    (offset.dot(&line) / line.norm_squared(), cross(line, offset).abs() / line.norm())
}
