//! Stitching features' own triangles into their host surface (Langerak, Algorithm 4.4).
//!
//! This only changes which points of the host surface are vertices. They are displaced afterwards, all alike.

use rustc_hash::FxHashSet;

use super::chart_segment::ChartSegment;
use super::overlap::{Combined, Level};
use super::placed_feature::PlacedFeature;
use super::relief_mesh::Sheet;
use crate::budget::Budget;
use crate::feature::Overlap;
use crate::geometry::{Aabb2, ChartCdt, EdgeKind, FACET, HalfEdgeMesh, SurfacePoint, distance_to_polygon, edges_of};
use crate::model::Instantiation;

/// A sheet's vertex may move by this fraction of its clearance, to save a sliver.
const SNAP: f64 = 0.25;
/// A sheet's triangle that spans a bend of the host surface is tilted by about a quarter of that bend times its thinness.
/// Where that product would exceed this, the host surface's edge stays and cuts the triangle.
const TILT: f64 = 0.6;
/// An edge between facets stays unless it bends by less than this, in radians.
const PLANAR: f64 = 0.002;
/// The fraction of a feature's tolerance that is left for following the host surface and other features.
const FOLLOWING_FRACTION: f64 = 0.4;
/// Each round at most halves an edge.
const ROUNDS: usize = 10;
const MOST_ADDED: usize = 50_000;

/// Gives `mesh`, a copy of part of the level's host surface, the vertices and edges that the level needs.
/// Returns what the level does to each vertex, and whether that vertex is only a crossing of two edges.
pub fn embed(mesh: &mut HalfEdgeMesh, level: &Level) -> (Vec<Combined>, Vec<bool>) {
    let mut own = Vec::new();
    for (placed, segment) in
        level.features().iter().flat_map(|placed| placed.segments().map(move |segment| (placed, segment)))
    {
        for sheet in segment.sheets.iter().filter(|sheet| sheet.offsets.iter().any(|offset| offset.z != 0.0)) {
            own.extend(stitch(
                &mut ChartCdt::new(mesh, placed.host.view(), segment.chart),
                sheet,
                placed,
                segment.bounds,
                level,
            ));
        }
    }
    let mut is_crossing = vec![true; mesh.surface_points.len()];
    own.into_iter().for_each(|vertex| is_crossing[vertex as usize] = false);
    let mut samples: Vec<Combined> = mesh.surface_points.iter().map(|&surface_point| level.at(surface_point)).collect();
    for placed in level.features().iter().filter(|placed| adds_vertices(placed, level)) {
        for ChartSegment { chart, bounds, .. } in placed.segments() {
            let cdt = ChartCdt::new(mesh, placed.host.view(), chart);
            let mut refiner = Refiner { cdt, placed, bounds, level, samples: &mut samples };
            refiner.cut_creases();
            refiner.refine();
        }
    }
    is_crossing.resize(samples.len(), false);
    (samples, is_crossing)
}

/// A feature that has no triangles of its own still needs vertices along a crease with another.
fn adds_vertices(placed: &PlacedFeature, level: &Level) -> bool {
    let options = placed.instance.options;
    let has_creases = placed.overlap != Overlap::Sum && level.features().len() > 1 && !placed.instance.kind.is_cut();
    placed.is_embedded() || has_creases && options.instantiation == Instantiation::Automatic && !placed.host.is_cloud()
}

/// Returns the vertices that stand for the sheet's own.
fn stitch(
    cdt: &mut ChartCdt<'_>,
    sheet: &Sheet,
    placed: &PlacedFeature,
    bounds: Aabb2,
    level: &Level,
) -> FxHashSet<u32> {
    let (wires, clearances) = (sheet.wires(), sheet.clearances());
    let snap = |vertex: u32| placed.instance.snap_factor() * sheet.loosest.min(SNAP * clearances[vertex as usize]);
    let mut inserted: Vec<Option<Option<u32>>> = vec![None; clearances.len()];
    let mut insert = |cdt: &mut ChartCdt<'_>, wires: &[[u32; 2]]| -> Vec<[Option<u32>; 2]> {
        let mut vertex = |k: u32| *inserted[k as usize].get_or_insert_with(|| cdt.insert(sheet.foot(k), snap(k)));
        wires.iter().map(|ends| ends.map(&mut vertex)).collect()
    };
    let trace = |cdt: &mut ChartCdt<'_>, wires: &[[u32; 2]], vertices: &[[Option<u32>; 2]]| {
        for (&[a, b], &[from, to]) in wires.iter().zip(vertices) {
            // With one end off the chart, it runs from the other to the chart's border.
            let (start, goal, end) = if from.is_some() { (from, b, to) } else { (to, a, None) };
            start.into_iter().for_each(|start| cdt.trace(start, sheet.foot(goal), end, snap(a).min(snap(b))));
        }
    };
    // The rim splits every edge of the host surface that it crosses, so the host surface outside keeps its shape exactly.
    let rim = insert(cdt, &wires.rim);
    trace(cdt, &wires.rim, &rim);
    release_covered_edges(cdt, sheet, placed, bounds, level);

    let inner = insert(cdt, &wires.inner);
    let in_use: FxHashSet<u32> = inner.iter().chain(&rim).flatten().flatten().copied().collect();
    let is_wire: FxHashSet<[u32; 2]> =
        wires.inner.iter().chain(&wires.rim).flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    for vertex in (0..cdt.mesh.given.len() as u32).filter(|vertex| !in_use.contains(vertex)) {
        let Some((place, ([a, b, c], _))) = cdt.place(vertex).and_then(|at| Some((at, sheet.feet.locate(at)?))) else {
            continue;
        };
        let room = 0.5 * placed.host.view().shortest_edge(cdt.mesh.given[vertex as usize]);
        let crowds = |ends: [u32; 2]| {
            is_wire.contains(&ends) && distance_to_polygon(&ends.map(|end| sheet.foot(end)), place) < room
        };
        if edges_of([a, b, c]).into_iter().any(crowds) {
            cdt.remove(vertex);
        }
    }
    trace(cdt, &wires.inner, &inner);
    in_use
}

/// Frees the host surface's edges beneath a sheet, except those that carry a shape which must show through it.
fn release_covered_edges(cdt: &mut ChartCdt<'_>, sheet: &Sheet, placed: &PlacedFeature, bounds: Aabb2, level: &Level) {
    let view = placed.host.view();
    let carries_feature = |vertex: u32| {
        let moves = |other: &PlacedFeature| {
            Some(other.moved_vertices()?.get(&vertex)?.vector.norm() > other.instance.tolerance())
        };
        level.features().iter().any(|other| moves(other) == Some(true))
    };
    // Two charts agree on what is straight only within a triangle of the host surface.
    let is_shared = |triangle: u32| {
        let mut others =
            level.features().iter().filter(|other| other.id != placed.id && other.aabb.meets(&placed.aabb));
        others.any(|other| {
            let covers = |ChartSegment { chart, bounds, .. }| {
                chart.corners(view, triangle).is_some_and(|places| bounds.meets_triangle(places))
            };
            adds_vertices(other, level) && other.segments().any(covers)
        })
    };
    let may_go = |[a, b]: [u32; 2], thinness: f64| {
        let normals: Vec<_> = view
            .surface
            .sides_of([a, b])
            .filter_map(|triangle| view.area_vector(triangle).try_normalize(0.0))
            .collect();
        let is_facet = (view.point(a) - view.point(b)).norm() > FACET * bounds.size().min();
        let most_bend = if is_facet { PLANAR } else { (TILT / thinness).max(PLANAR) };
        normals.len() == 2
            && (normals[0] - normals[1]).norm() < most_bend
            && !(carries_feature(a) || carries_feature(b) || view.surface.sides_of([a, b]).any(is_shared))
    };
    let is_released = |&edge: &u32| -> Option<bool> {
        let ((middle, place), [from, to]) = (cdt.along(edge, 0.5)?, cdt.segment(edge)?);
        let thinness = [0.1, 0.9]
            .into_iter()
            .filter_map(|fraction| sheet.thinness(from.lerp(&to, fraction)))
            .fold(sheet.thinness(place)?, f64::max);
        let ends: Vec<u32> = middle.support(view).map(|(vertex, _)| vertex).collect();
        Some(ends.try_into().ok().is_none_or(|ends| may_go(ends, thinness)))
    };
    let given = cdt.edges_within(bounds, 0).into_iter().filter(|&edge| cdt.mesh.kind(edge) == EdgeKind::Given);
    let released: Vec<u32> = given.filter(|edge| is_released(edge) == Some(true)).collect();
    released.into_iter().for_each(|edge| cdt.mesh.set_kind(edge, EdgeKind::Free));
}

/// Adds vertices beneath one feature where the shape is not that of any one feature's triangles on flat host surface.
struct Refiner<'a> {
    cdt: ChartCdt<'a>,
    placed: &'a PlacedFeature,
    bounds: Aabb2,
    level: &'a Level,
    samples: &'a mut Vec<Combined>,
}

impl Refiner<'_> {
    /// The ends of the edges beneath the feature that have a vertex from `newest` on.
    fn edges(&self, newest: u32) -> Vec<[u32; 2]> {
        self.cdt.edges_within(self.bounds, newest).into_iter().map(|edge| self.cdt.mesh.ends(edge)).collect()
    }

    /// The edge between two vertices, if it is still there, and its ends in its own order.
    fn edge(&self, [a, b]: [u32; 2]) -> Option<(u32, [u32; 2])> {
        self.cdt.mesh.find(a, b).map(|edge| (edge, self.cdt.mesh.ends(edge)))
    }

    fn split(&mut self, edge: u32, fraction: f64) -> Option<u32> {
        let vertex = self.cdt.split(edge, fraction)?;
        self.samples.push(self.level.at(self.cdt.mesh.surface_points[vertex as usize]));
        Some(vertex)
    }

    /// Splits the edges that cross a crease exactly where they do, and keeps the edges that then run along it.
    fn cut_creases(&mut self) {
        let sides = |refiner: &Self, ends: [u32; 2]| {
            let [a, b] = ends.map(|end| refiner.samples[end as usize].side);
            a.zip(b).filter(|(a, b)| a != b)
        };
        let crossing: Vec<[u32; 2]> = self.edges(0).into_iter().filter(|&ends| sides(self, ends).is_some()).collect();
        let mut on_crease = Vec::new();
        for ends in crossing {
            let Some((edge, ends)) = self.edge(ends) else { continue };
            let side = self.samples[ends[0] as usize].side;
            let is_before = |fraction: f64| {
                self.cdt
                    .along(edge, fraction)
                    .is_some_and(|(surface_point, _)| self.level.at(surface_point).side == side)
            };
            let steps = (1..=12).map(|k| 0.5_f64.powi(k));
            on_crease.extend(
                match steps
                    .fold(0.0, |fraction, step| if is_before(fraction + step) { fraction + step } else { fraction })
                {
                    ..0.03 => Some(ends[0]),
                    0.97.. => Some(ends[1]),
                    fraction => self.split(edge, fraction),
                },
            );
        }
        on_crease.iter().for_each(|&vertex| self.samples[vertex as usize].side = None);
        let (mesh, on_crease) = (&mut self.cdt.mesh, FxHashSet::from_iter(on_crease));
        let leaving = on_crease.iter().flat_map(|&vertex| mesh.fan(vertex));
        let along: Vec<u32> = leaving.filter(|&edge| on_crease.contains(&mesh.ends(edge)[1])).collect();
        along.into_iter().for_each(|edge| mesh.set_kind(edge, mesh.kind(edge).max(EdgeKind::Kept)));
        self.cdt.restore_delaunay();
    }

    /// Halves edges until their middles are within tolerance.
    fn refine(&mut self) {
        let mut rounds = Budget::new(ROUNDS, "rounds of refining the mesh beneath a feature");
        let (mut newest, mut vertices) = (0, Budget::new(MOST_ADDED, "vertices to add beneath a feature"));
        while rounds.spend() {
            let edges = self.edges(newest);
            newest = self.samples.len() as u32;
            for ends in edges {
                if let Some((edge, _)) = self.edge(ends).filter(|&(edge, _)| self.strays(edge) && vertices.spend()) {
                    self.split(edge, 0.5);
                    self.cdt.restore_delaunay();
                }
            }
            if self.samples.len() as u32 == newest {
                break;
            }
        }
    }

    fn strays(&self, edge: u32) -> bool {
        let Some((middle, _)) = self.cdt.along(edge, 0.5) else { return false };
        let (view, ends) = (self.placed.host.view(), self.cdt.mesh.ends(edge));
        let below = |surface_point: SurfacePoint| surface_point.point(view);
        let [a, b] = ends.map(|end| below(self.cdt.mesh.surface_points[end as usize]));
        let [on_a, on_b] = ends.map(|end| self.samples[end as usize].vector);
        let mut error = self.level.at(middle).vector - 0.5 * (on_a + on_b);
        // The host surface is followed as finely as it was meshed, and no more: its own facets and noise are no shape.
        let [p, q, r] = view.corners(middle.triangle);
        if (b - a).norm() > (q - p).norm().min((r - q).norm()).min((p - r).norm()) * 1.5 {
            error += below(middle) - 0.5 * (a + b);
        }
        let (chord, allowed) = (b + on_b - a - on_a, FOLLOWING_FRACTION * self.placed.instance.tolerance());
        chord.norm() > 2.0 * allowed && error.cross(&chord).norm() > allowed * chord.norm()
    }
}
