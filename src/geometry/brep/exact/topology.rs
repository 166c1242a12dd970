//! The vertices, edges and loops that the borders between regions make.

use std::iter::successors;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::borders::{Borders, carriers_of};
use super::curves::Path;
use super::partition::Region;
use super::sheet::Sheet;
use super::{Accuracy, Coedge, Edge, cusps, short_edges};
use crate::geometry::Vec3;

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
        borders.all().filter(|&half| borders.is_straight(half)).for_each(|half| pins.hold(sheet, &[half]));
        let place = |vertex: u32| match pins.vertices.contains(vertex as usize) {
            true => sheet.point(vertex),
            false => borders.place_of(vertex, accuracy.precision),
        };
        let places = Vec::from_par_iter((0..sheet.points.len() as u32).into_par_iter().with_min_len(512).map(place));
        let (chains, mut loops) = chains_and_loops(&borders, &pins, regions.len());

        let key = |chain: &[u32]| {
            let ends = ends_of(sheet, chain).map(|end| places[end as usize].map(f64::to_bits).into());
            let sides = borders.sides(chain[0]).map(|own| own.map(|own| (own.triangles[0], own.triangles.len())));
            (chain[0], chain.len(), ends, sides)
        };
        let curve = |chain: &Vec<u32>| match (pins.halves.contains(chain[0] as usize), known.0.get(&key(chain))) {
            (false, Some(curve)) => curve.clone(),
            (is_pinned, _) => curve_along(&borders, chain, &places, is_pinned, accuracy),
        };
        let curves = Vec::from_par_iter(chains.par_iter().with_min_len(32).map(curve));

        let (mut vertices, mut numbers, mut edges) = (Vec::new(), FxHashMap::default(), Vec::new());
        for (chain, (path, gap)) in chains.iter().zip(curves) {
            let number = |vertex: u32| {
                *numbers.entry(vertex).or_insert_with(|| {
                    vertices.push(places[vertex as usize]);
                    vertices.len() as u32 - 1
                })
            };
            known.0.extend((!pins.halves.contains(chain[0] as usize)).then(|| (key(chain), (path.clone(), gap))));
            edges.push(Edge { ends: ends_of(sheet, chain).map(number), path, gap });
        }
        short_edges::collapse(&mut edges, &mut vertices, &mut loops, accuracy.precision);
        loops.iter().flatten().for_each(|ring| cusps::open(&mut edges, &vertices, ring, accuracy.precision));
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

fn ends_of(sheet: &Sheet, chain: &[u32]) -> [u32; 2] {
    [sheet.ends(chain[0])[0], sheet.ends(chain[chain.len() - 1])[1]]
}

/// The runs of half-edges from corner to corner, and for each of so many `regions` its loops of those.
fn chains_and_loops(borders: &Borders<'_>, pins: &Pins, regions: usize) -> (Vec<Vec<u32>>, Vec<Vec<Vec<Coedge>>>) {
    let (sheet, mut chains, mut loops) = (borders.sheet, Vec::new(), vec![Vec::new(); regions]);
    let is_corner = |vertex: usize| pins.vertices.contains(vertex) || borders.is_corner(vertex as u32);
    let mut is_corner = Vec::from_iter((0..sheet.points.len()).map(is_corner));
    let (mut edge_of, mut seen) = (FxHashMap::default(), FixedBitSet::with_capacity(sheet.halves().len()));
    let from = |half: &u32| sheet.ends(*half)[0] as usize;
    for start in borders.all() {
        let walk = successors(Some(start), |&half| Some(borders.after(half)));
        let mut ring = Vec::from_iter(walk.take_while(|&half| !seen.put(half as usize)));
        let first = ring.iter().position(|half| is_corner[from(half)]).or_else(|| borders.start_of(&ring));
        let Some(first) = first else { continue };
        ring.rotate_left(first);
        is_corner[from(&ring[0])] = true;
        let mut coedge = |chain: &[u32]| match sheet.twin(chain[chain.len() - 1]).and_then(|twin| edge_of.get(&twin)) {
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
    (chains, loops)
}

/// With its gap. The mesh's vertices lie at `places`.
fn curve_along(
    borders: &Borders<'_>,
    chain: &[u32],
    places: &[Vec3],
    is_pinned: bool,
    accuracy: Accuracy,
) -> (Path, f64) {
    let ends = ends_of(borders.sheet, chain).map(|end| places[end as usize]);
    let points =
        Vec::from_iter(chain.iter().map(|&half| places[borders.sheet.ends(half)[0] as usize]).chain([ends[1]]));
    let carriers = carriers_of(borders.sides(chain[0]).into_iter().flatten().collect());
    let path = if is_pinned {
        Path::Line
    } else if chain.iter().all(|&half| borders.is_seam(half)) {
        Path::seam(&points, &carriers, accuracy.tolerance)
    } else {
        Path::along(&points, &carriers, accuracy)
    };
    let middle = matches!(path, Path::Line).then_some(0.5 * (ends[0] + ends[1]));
    let probes = path.points(ends).into_iter().chain(middle);
    let gap = probes.flat_map(|point| carriers.iter().map(move |own| own.distance(point))).fold(0.0, f64::max);
    (path, gap)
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
