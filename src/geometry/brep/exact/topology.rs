//! The vertices, edges and loops that the borders between regions make.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::carriers::{Carrier, meeting};
use super::curves::Path;
use super::partition::Region;
use super::sheet::{Sheet, next};
use super::{Accuracy, Coedge, Edge, FaceKind};
use crate::geometry::Vec3;

/// A border that turns by more than this, in radians, has a corner. A circle of eight sides turns by a little less.
const CORNER: f64 = 0.8;
/// Beside a free-form face no surface says where the border runs between its vertices. So it is broken at a smaller
/// turn, and where one side is so many times as long as the next.
const FREE_CORNER: f64 = 0.45;
const UNEVEN: f64 = 4.0;
/// Patches whose normals agree to this cosine, 30°, meet at no edge of the part.
const SMOOTH: f64 = 0.87;
/// A vertex moves onto its surfaces by at most this fraction of its shortest border, and so passes no other.
const REACH: f64 = 0.4;

/// The edges of the mesh that are to stay as they are, with their vertices.
#[derive(Clone)]
pub struct Pins {
    halves: FixedBitSet,
    vertices: FixedBitSet,
}

/// The curves of earlier rounds, by their first half-edge, their ends and their faces' first triangles and sizes.
#[derive(Default)]
pub struct Known(FxHashMap<Key, (Path, f64)>);

type Key = (u32, usize, [[u64; 3]; 2], [Option<(u32, usize)>; 2]);

pub struct Topology {
    pub face_of: Vec<u32>,
    pub vertices: Vec<Vec3>,
    pub edges: Vec<Edge>,
    /// For each edge, the half-edges that it stands for.
    pub chains: Vec<Vec<u32>>,
    /// For each region.
    pub loops: Vec<Vec<Vec<Coedge>>>,
    pins: Pins,
}

/// The borders between regions.
struct Borders<'a> {
    sheet: &'a Sheet,
    regions: &'a [Region],
    face_of: Vec<u32>,
    /// For each vertex, the borders that leave it, and those that reach it along an open edge.
    at: Vec<Vec<u32>>,
}

impl Pins {
    pub fn new(sheet: &Sheet) -> Self {
        Self {
            halves: FixedBitSet::with_capacity(sheet.halves().len()),
            vertices: FixedBitSet::with_capacity(sheet.points.len()),
        }
    }

    pub fn hold(&mut self, sheet: &Sheet, chain: &[u32]) {
        for &half in chain {
            self.halves.extend([half].into_iter().chain(sheet.twin(half)).map(|own| own as usize));
            self.vertices.extend(sheet.ends(half).map(|own| own as usize));
        }
    }
}

impl Topology {
    pub fn new(sheet: &Sheet, regions: &[Region], pins: &Pins, accuracy: Accuracy, known: &mut Known) -> Self {
        let (borders, mut pins) = (Borders::new(sheet, regions), pins.clone());
        let all = || borders.at.iter().flatten().copied();
        all().filter(|&half| borders.is_straight(half)).for_each(|half| pins.hold(sheet, &[half]));
        let is_pinned = |vertex: u32| pins.vertices.contains(vertex as usize);
        let place = |vertex: u32| {
            if is_pinned(vertex) { sheet.point(vertex) } else { borders.place_of(vertex, accuracy.precision) }
        };
        let places = Vec::from_par_iter((0..sheet.points.len() as u32).into_par_iter().with_min_len(512).map(place));
        let mut is_corner =
            Vec::from_iter((0..places.len() as u32).map(|vertex| is_pinned(vertex) || borders.is_corner(vertex)));

        let (mut chains, mut loops) = (Vec::<Vec<u32>>::new(), vec![Vec::new(); regions.len()]);
        let (mut edge_of, mut seen) = (FxHashMap::default(), FixedBitSet::with_capacity(sheet.halves().len()));
        for start in all() {
            let mut ring = Vec::from_iter(
                std::iter::successors(Some(start), |&half| Some(borders.after(half)))
                    .take_while(|&half| !seen.put(half as usize)),
            );
            let from = |half: &u32| sheet.ends(*half)[0] as usize;
            let Some(first) = ring.iter().position(|half| is_corner[from(half)]).or_else(|| borders.start_of(&ring))
            else {
                continue;
            };
            ring.rotate_left(first);
            is_corner[from(&ring[0])] = true;
            let mut coedge =
                |chain: &[u32]| match sheet.twin(chain[chain.len() - 1]).and_then(|twin| edge_of.get(&twin)) {
                    Some(&edge) => Coedge { edge, is_forward: false },
                    None => {
                        edge_of.insert(chain[0], chains.len() as u32);
                        chains.push(chain.to_vec());
                        Coedge { edge: chains.len() as u32 - 1, is_forward: true }
                    }
                };
            let coedges = ring.chunk_by(|_, half| !is_corner[from(half)]).map(|chain| (from(&chain[0]), coedge(chain)));
            loops[borders.face_of[start as usize / 3] as usize].extend(simple_loops(coedges));
        }

        let points_of = |chain: &[u32]| {
            Vec::from_iter([sheet.ends(chain[0])[0]].into_iter().chain(chain.iter().map(|&half| sheet.ends(half)[1])))
        };
        let curve = |chain: &Vec<u32>| {
            let points = Vec::from_iter(points_of(chain).into_iter().map(|vertex| places[vertex as usize]));
            let (ends, sides) = ([points[0], points[points.len() - 1]], borders.sides(chain[0]));
            let carriers = carriers_of(sides.into_iter().flatten().collect());
            let key = (
                chain[0],
                chain.len(),
                ends.map(|end| end.map(f64::to_bits).into()),
                sides.map(|own| own.map(|own| (own.triangles[0], own.triangles.len()))),
            );
            let with_gap = |path: Path| {
                let probes = if let Path::Line = path {
                    vec![ends[0], ends[1], 0.5 * (ends[0] + ends[1])]
                } else {
                    path.points(ends)
                };
                let gap = probes
                    .iter()
                    .flat_map(|&point| carriers.iter().map(move |own| own.distance(point)))
                    .fold(0.0, f64::max);
                (path, gap)
            };
            match known.0.get(&key) {
                _ if pins.halves.contains(chain[0] as usize) => (None, with_gap(Path::Line)),
                Some(curve) => (None, curve.clone()),
                None if chain.iter().all(|&half| borders.is_seam(half)) => {
                    (Some(key), with_gap(Path::seam(&points, &carriers, accuracy.tolerance)))
                }
                None => (Some(key), with_gap(Path::along(&points, &carriers, accuracy))),
            }
        };
        let curves = Vec::from_par_iter(chains.par_iter().with_min_len(32).map(curve));
        let (mut vertices, mut numbers, mut edges) = (Vec::new(), FxHashMap::default(), Vec::new());
        for (chain, (key, (path, gap))) in chains.iter().zip(curves) {
            let mut number = |vertex: u32| {
                *numbers.entry(vertex).or_insert_with(|| {
                    vertices.push(places[vertex as usize]);
                    vertices.len() as u32 - 1
                })
            };
            known.0.extend(key.map(|key| (key, (path.clone(), gap))));
            edges.push(Edge {
                ends: [number(sheet.ends(chain[0])[0]), number(sheet.ends(chain[chain.len() - 1])[1])],
                path,
                gap,
            });
        }
        super::short_edges::collapse(&mut edges, &mut vertices, &mut loops, accuracy.precision);
        loops
            .iter()
            .flatten()
            .for_each(|ring: &Vec<Coedge>| super::cusps::open(&mut edges, &vertices, ring, accuracy.precision));
        Self { face_of: borders.face_of, vertices, edges, chains, loops, pins }
    }

    /// Whether a chain was already the mesh's own edge.
    pub fn was_pinned(&self, chain: &[u32]) -> bool {
        self.pins.halves.contains(chain[0] as usize)
    }

    /// A polyline along a coedge.
    pub fn points_along(&self, coedge: Coedge) -> Vec<Vec3> {
        let edge = &self.edges[coedge.edge as usize];
        let mut points = edge.path.points(edge.ends.map(|end| self.vertices[end as usize]));
        (!coedge.is_forward).then(|| points.reverse());
        points
    }
}

/// The surest first.
fn carriers_of(mut regions: Vec<&Region>) -> Vec<&Carrier> {
    regions.sort_by_key(|own| (own.kind(), usize::MAX - own.triangles.len(), own.triangles[0]));
    regions.dedup_by_key(|own| own.triangles[0]);
    regions.into_iter().map(|own| &own.carrier).collect()
}

/// A walk of coedges, each with the vertex that it leaves, as loops that pass no vertex twice.
fn simple_loops(walk: impl Iterator<Item = (usize, Coedge)>) -> Vec<Vec<Coedge>> {
    let (mut loops, mut path, mut places) = (Vec::new(), Vec::<(usize, Coedge)>::new(), FxHashMap::default());
    for (vertex, coedge) in walk {
        if let Some(&place) = places.get(&vertex) {
            loops.push(
                path.drain(place..).inspect(|(passed, _)| _ = places.remove(passed)).map(|(_, own)| own).collect(),
            );
        }
        places.insert(vertex, path.len());
        path.push((vertex, coedge));
    }
    loops.push(path.into_iter().map(|(_, own)| own).collect());
    loops
}

impl<'a> Borders<'a> {
    fn new(sheet: &'a Sheet, regions: &'a [Region]) -> Self {
        let mut face_of = vec![0; sheet.triangles.len()];
        (0..).zip(regions).for_each(|(face, own)| own.triangles.iter().for_each(|&one| face_of[one as usize] = face));
        let mut borders = Self { sheet, regions, face_of, at: vec![Vec::new(); sheet.points.len()] };
        for half in sheet.halves() {
            if borders.is_border(half) {
                let ends = &sheet.ends(half)[..1 + usize::from(sheet.twin(half).is_none())];
                ends.iter().for_each(|&end| borders.at[end as usize].push(half));
            }
        }
        borders
    }

    fn is_border(&self, half: u32) -> bool {
        self.sheet.twin(half).is_none_or(|twin| self.face_of[twin as usize / 3] != self.face_of[half as usize / 3])
    }

    /// The next one of its region.
    fn after(&self, half: u32) -> u32 {
        let mut own = next(half);
        while let Some(twin) = self.sheet.twin(own).filter(|_| !self.is_border(own)) {
            own = next(twin);
        }
        own
    }

    fn sides(&self, half: u32) -> [Option<&'a Region>; 2] {
        [Some(half), self.sheet.twin(half)].map(|own| Some(&self.regions[self.face_of[own? as usize / 3] as usize]))
    }

    /// Whether no surface knows better than the mesh where a border runs.
    fn is_straight(&self, half: u32) -> bool {
        let kinds = self.sides(half).map(|own| own.map(Region::kind));
        kinds.contains(&Some(FaceKind::Facet)) || kinds == [Some(FaceKind::Plane), None]
    }

    /// Whether a border only parts two patches of one smooth surface, and so may run anywhere near where it does.
    fn is_seam(&self, half: u32) -> bool {
        let [Some(own), Some(other)] = self.sides(half) else { return false };
        let middle = self.sheet.point(self.sheet.ends(half)[0]) + 0.5 * self.sheet.vector(half);
        [own.kind(), other.kind()] == [FaceKind::Spline; 2]
            && own.carrier.gauge(middle).1.dot(&other.carrier.gauge(middle).1) > SMOOTH
    }

    fn is_corner(&self, vertex: u32) -> bool {
        let &[one, other] = &self.at[vertex as usize][..] else { return true };
        let away = |half: u32| self.sheet.vector(half) * if self.sheet.ends(half)[0] == vertex { 1.0 } else { -1.0 };
        let (turn, ratio) = (away(one).angle(&-away(other)), away(one).norm() / away(other).norm());
        match self.sides(one).map(|own| own.map(Region::kind)) {
            _ if self.is_seam(one) && self.is_seam(other) => false,
            [Some(FaceKind::Spline), None] => turn > 2.0 * CORNER,
            kinds if kinds.contains(&Some(FaceKind::Spline)) => {
                turn > FREE_CORNER || !(1.0 / UNEVEN..UNEVEN).contains(&ratio)
            }
            _ => turn > CORNER,
        }
    }

    /// Where a border without a corner begins. Both rims of a hole then begin on one side of it.
    fn start_of(&self, ring: &[u32]) -> Option<usize> {
        let level = |k: &usize| self.sheet.point(self.sheet.ends(ring[*k])[0]).dot(&Vec3::new(1.0, 1e-2, 1e-4));
        (0..ring.len()).max_by(|a, b| level(a).total_cmp(&level(b)))
    }

    /// Where the exact surfaces at a vertex meet.
    fn place_of(&self, vertex: u32, precision: f64) -> Vec3 {
        let halves = &self.at[vertex as usize];
        let mut regions = Vec::from_iter(halves.iter().flat_map(|&half| self.sides(half)).flatten());
        regions.retain(|own| own.kind() != FaceKind::Spline);
        let shortest = halves.iter().map(|&half| self.sheet.vector(half).norm()).fold(f64::MAX, f64::min);
        meeting(&carriers_of(regions), self.sheet.point(vertex), (REACH * shortest).max(precision))
    }
}
