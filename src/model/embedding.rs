//! Stitching features' own triangles into their ground (Langerak, Algorithm 4.4).
//!
//! This only changes which points of the ground are vertices. They are displaced afterwards, all alike.

use rustc_hash::FxHashSet;

use super::laying::Laid;
use super::overlap::{Combined, Level};
use super::relief::Sheet;
use super::stretch::Stretch;
use super::{Instantiation, Overlap};
use crate::geometry::{Bounds, Cutter, EdgeKind, Editable, FACET, Spot, distance_to_polygon, edges_of};

/// A sheet's vertex may move by this share of its clearance, to save a sliver.
const SNAP: f64 = 0.25;
/// A sheet's triangle that spans a bend of the ground is tilted by about a quarter of that bend times its thinness.
/// Where that product would exceed this, the ground's edge stays and cuts the triangle.
const TILT: f64 = 0.6;
/// An edge between facets stays unless it bends by less than this, in radians.
const PLANAR: f64 = 0.002;
/// The share of a feature's tolerance that is left for following the ground and other features.
const FOLLOWING_SHARE: f64 = 0.4;
/// Each round at most halves an edge.
const ROUNDS: usize = 10;
const MOST_ADDED: usize = 50_000;

/// Gives `mesh`, a copy of part of the level's ground, the vertices and edges that the level needs.
/// Returns what the level does to each vertex, and whether that vertex is only a crossing of two edges.
pub fn embed(mesh: &mut Editable, level: &Level) -> (Vec<Combined>, Vec<bool>) {
    let mut own = Vec::new();
    for (laid, stretch) in level.features().iter().flat_map(|laid| laid.stretches().map(move |stretch| (laid, stretch)))
    {
        for sheet in stretch.sheets.iter().filter(|sheet| sheet.offsets.iter().any(|offset| offset.z != 0.0)) {
            own.extend(stitch(
                &mut Cutter::new(mesh, laid.ground.view(), stretch.chart),
                sheet,
                laid,
                stretch.bounds,
                level,
            ));
        }
    }
    let mut is_crossing = vec![true; mesh.spots.len()];
    own.into_iter().for_each(|vertex| is_crossing[vertex as usize] = false);
    let mut samples: Vec<Combined> = mesh.spots.iter().map(|&spot| level.at(spot)).collect();
    for laid in level.features().iter().filter(|laid| adds_vertices(laid, level)) {
        for Stretch { chart, bounds, .. } in laid.stretches() {
            let cutter = Cutter::new(mesh, laid.ground.view(), chart);
            let mut refiner = Refiner { cutter, laid, bounds, level, samples: &mut samples };
            refiner.cut_creases();
            refiner.refine();
        }
    }
    is_crossing.resize(samples.len(), false);
    (samples, is_crossing)
}

/// A feature that has no triangles of its own still needs vertices along a crease with another.
fn adds_vertices(laid: &Laid, level: &Level) -> bool {
    let manner = laid.instance.manner;
    let has_creases = laid.overlap != Overlap::Sum && level.features().len() > 1 && !laid.instance.is_cut();
    laid.is_embedded() || has_creases && manner.instantiation == Instantiation::Automatic && !laid.ground.is_cloud()
}

/// Returns the vertices that stand for the sheet's own.
fn stitch(cutter: &mut Cutter<'_>, sheet: &Sheet, laid: &Laid, bounds: Bounds, level: &Level) -> FxHashSet<u32> {
    let (wires, clearances) = (sheet.wires(), sheet.clearances());
    let snap = |vertex: u32| laid.instance.leeway() * sheet.loosest.min(SNAP * clearances[vertex as usize]);
    let mut inserted: Vec<Option<Option<u32>>> = vec![None; clearances.len()];
    let mut insert = |cutter: &mut Cutter<'_>, wires: &[[u32; 2]]| -> Vec<[Option<u32>; 2]> {
        let mut vertex = |k: u32| *inserted[k as usize].get_or_insert_with(|| cutter.insert(sheet.foot(k), snap(k)));
        wires.iter().map(|ends| ends.map(&mut vertex)).collect()
    };
    let trace = |cutter: &mut Cutter<'_>, wires: &[[u32; 2]], vertices: &[[Option<u32>; 2]]| {
        for (&[a, b], &[from, to]) in wires.iter().zip(vertices) {
            // With one end off the chart, it runs from the other to the chart's border.
            let (start, goal, end) = if from.is_some() { (from, b, to) } else { (to, a, None) };
            start.into_iter().for_each(|start| cutter.trace(start, sheet.foot(goal), end, snap(a).min(snap(b))));
        }
    };
    // The rim splits every edge of the ground that it crosses, so the ground outside keeps its shape exactly.
    let rim = insert(cutter, &wires.rim);
    trace(cutter, &wires.rim, &rim);
    release_covered_edges(cutter, sheet, laid, bounds, level);

    let inner = insert(cutter, &wires.inner);
    let in_use: FxHashSet<u32> = inner.iter().chain(&rim).flatten().flatten().copied().collect();
    let is_wire: FxHashSet<[u32; 2]> =
        wires.inner.iter().chain(&wires.rim).flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    for vertex in (0..cutter.mesh.given.len() as u32).filter(|vertex| !in_use.contains(vertex)) {
        let Some((place, ([a, b, c], _))) = cutter.place(vertex).and_then(|at| Some((at, sheet.feet.locate(at)?)))
        else {
            continue;
        };
        let room = 0.5 * laid.ground.view().shortest_edge(cutter.mesh.given[vertex as usize]);
        let crowds = |ends: [u32; 2]| {
            is_wire.contains(&ends) && distance_to_polygon(&ends.map(|end| sheet.foot(end)), place) < room
        };
        if edges_of([a, b, c]).into_iter().any(crowds) {
            cutter.remove(vertex);
        }
    }
    trace(cutter, &wires.inner, &inner);
    in_use
}

/// Frees the ground's edges beneath a sheet, except those that carry a shape which must show through it.
fn release_covered_edges(cutter: &mut Cutter<'_>, sheet: &Sheet, laid: &Laid, bounds: Bounds, level: &Level) {
    let view = laid.ground.view();
    let carries_feature = |vertex: u32| {
        let moves = |other: &Laid| Some(other.carriers()?.get(&vertex)?.vector.norm() > other.instance.tolerance());
        level.features().iter().any(|other| moves(other) == Some(true))
    };
    // Two charts agree on what is straight only within a triangle of the ground.
    let is_shared = |triangle: u32| {
        let mut others = level.features().iter().filter(|other| other.id != laid.id && other.space.meets(&laid.space));
        others.any(|other| {
            let covers = |Stretch { chart, bounds, .. }| {
                chart.corners(view, triangle).is_some_and(|places| bounds.meets_triangle(places))
            };
            adds_vertices(other, level) && other.stretches().any(covers)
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
        let ((middle, place), [from, to]) = (cutter.along(edge, 0.5)?, cutter.segment(edge)?);
        let thinness = [0.1, 0.9]
            .into_iter()
            .filter_map(|share| sheet.thinness(from.lerp(&to, share)))
            .fold(sheet.thinness(place)?, f64::max);
        let ends: Vec<u32> = middle.support(view).map(|(vertex, _)| vertex).collect();
        Some(ends.try_into().ok().is_none_or(|ends| may_go(ends, thinness)))
    };
    let given = cutter.edges_within(bounds, 0).into_iter().filter(|&edge| cutter.mesh.kind(edge) == EdgeKind::Given);
    let released: Vec<u32> = given.filter(|edge| is_released(edge) == Some(true)).collect();
    released.into_iter().for_each(|edge| cutter.mesh.set_kind(edge, EdgeKind::Free));
}

/// Adds vertices beneath one feature where the shape is not that of any one feature's triangles on flat ground.
struct Refiner<'a> {
    cutter: Cutter<'a>,
    laid: &'a Laid,
    bounds: Bounds,
    level: &'a Level,
    samples: &'a mut Vec<Combined>,
}

impl Refiner<'_> {
    /// The ends of the edges beneath the feature that have a vertex from `newest` on.
    fn edges(&self, newest: u32) -> Vec<[u32; 2]> {
        self.cutter.edges_within(self.bounds, newest).into_iter().map(|edge| self.cutter.mesh.ends(edge)).collect()
    }

    /// The edge between two vertices, if it is still there, and its ends in its own order.
    fn edge(&self, [a, b]: [u32; 2]) -> Option<(u32, [u32; 2])> {
        self.cutter.mesh.find(a, b).map(|edge| (edge, self.cutter.mesh.ends(edge)))
    }

    fn split(&mut self, edge: u32, share: f64) -> Option<u32> {
        let vertex = self.cutter.split(edge, share)?;
        self.samples.push(self.level.at(self.cutter.mesh.spots[vertex as usize]));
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
            let is_before =
                |share: f64| self.cutter.along(edge, share).is_some_and(|(spot, _)| self.level.at(spot).side == side);
            let steps = (1..=12).map(|k| 0.5_f64.powi(k));
            on_crease.extend(
                match steps.fold(0.0, |share, step| if is_before(share + step) { share + step } else { share }) {
                    ..0.03 => Some(ends[0]),
                    0.97.. => Some(ends[1]),
                    share => self.split(edge, share),
                },
            );
        }
        on_crease.iter().for_each(|&vertex| self.samples[vertex as usize].side = None);
        let (mesh, on_crease) = (&mut self.cutter.mesh, FxHashSet::from_iter(on_crease));
        let leaving = on_crease.iter().flat_map(|&vertex| mesh.fan(vertex));
        let along: Vec<u32> = leaving.filter(|&edge| on_crease.contains(&mesh.ends(edge)[1])).collect();
        along.into_iter().for_each(|edge| mesh.set_kind(edge, mesh.kind(edge).max(EdgeKind::Kept)));
        self.cutter.restore_delaunay();
    }

    /// Halves edges until their middles are within tolerance.
    fn refine(&mut self) {
        let (mut newest, limit) = (0, self.samples.len() + MOST_ADDED);
        for _ in 0..ROUNDS {
            let edges = self.edges(newest);
            newest = self.samples.len() as u32;
            for ends in edges {
                if let Some((edge, _)) =
                    self.edge(ends).filter(|&(edge, _)| self.samples.len() < limit && self.strays(edge))
                {
                    self.split(edge, 0.5);
                    self.cutter.restore_delaunay();
                }
            }
            if self.samples.len() as u32 == newest {
                break;
            }
        }
    }

    fn strays(&self, edge: u32) -> bool {
        let Some((middle, _)) = self.cutter.along(edge, 0.5) else { return false };
        let (view, ends) = (self.laid.ground.view(), self.cutter.mesh.ends(edge));
        let below = |spot: Spot| spot.point(view);
        let [a, b] = ends.map(|end| below(self.cutter.mesh.spots[end as usize]));
        let [on_a, on_b] = ends.map(|end| self.samples[end as usize].vector);
        let mut error = self.level.at(middle).vector - 0.5 * (on_a + on_b);
        // The ground is followed as finely as it was meshed, and no more: its own facets and noise are no shape.
        let [p, q, r] = view.corners(middle.triangle);
        if (b - a).norm() > (q - p).norm().min((r - q).norm()).min((p - r).norm()) * 1.5 {
            error += below(middle) - 0.5 * (a + b);
        }
        let (chord, allowed) = (b + on_b - a - on_a, FOLLOWING_SHARE * self.laid.instance.tolerance());
        chord.norm() > 2.0 * allowed && error.cross(&chord).norm() > allowed * chord.norm()
    }
}
