//! Which faces make one body, and which shells are cavities in it.

use std::f64::consts::TAU;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Coedge;
use super::sheet::Sheet;
use crate::geometry::{Aabb3, Vec3};

/// The most faces that a speck has.
const SPECK: usize = 4;

#[derive(Debug)]
pub struct Body {
    /// The faces of each: the outside first, and then any cavities.
    pub shells: Vec<Vec<u32>>,
    /// Otherwise it is only a surface.
    pub is_solid: bool,
    /// One of its vertices, as the mesh numbers them.
    pub vertex: u32,
}

struct Shell {
    triangles: Vec<u32>,
    /// Negative for a cavity, and zero if it is open.
    volume: f64,
    aabb: Aabb3,
}

/// Faces without loops are left out. So is a speck that hung on only by edges that have been collapsed, and it loses its loops.
pub fn of(sheet: &Sheet, face_of: &[u32], loops: &mut [Vec<Vec<Coedge>>]) -> Vec<Body> {
    let pieces = sheet.pieces(&Vec::from_iter(0..sheet.triangles.len() as u32), |_, _| true);
    let shells = Vec::from_iter(pieces.into_iter().map(|triangles| Shell::new(sheet, triangles)));
    let mut faces = |shell: &Shell| {
        let mut all = Vec::from_iter(shell.triangles.iter().map(|&own| face_of[own as usize]));
        all.sort_unstable();
        all.dedup();
        without_specks(all, loops)
    };
    let body = |shell: &Shell| Body {
        shells: vec![faces(shell)],
        is_solid: shell.volume > 0.0,
        vertex: sheet.sources[sheet.triangles[shell.triangles[0] as usize][0] as usize],
    };
    let mut bodies = Vec::from_iter(shells.iter().map(body));
    for (cavity, own) in shells.iter().enumerate().filter(|(_, own)| own.volume < 0.0) {
        let point = sheet.corners(own.triangles[0])[0];
        let hosts = (0..shells.len()).filter(|&host| bodies[host].is_solid && shells[host].encloses(sheet, point));
        if let Some(host) = hosts.min_by_key(|&host| shells[host].volume.to_bits()) {
            let faces = std::mem::take(&mut bodies[cavity].shells);
            bodies[host].shells.extend(faces);
        }
    }
    bodies.iter_mut().for_each(|body| body.shells.retain(|shell| !shell.is_empty()));
    bodies.retain(|body| !body.shells.is_empty());
    bodies
}

fn without_specks(mut faces: Vec<u32>, loops: &mut [Vec<Vec<Coedge>>]) -> Vec<u32> {
    faces.retain(|&face| !loops[face as usize].is_empty());
    let edges_of = |face: u32| loops[face as usize].iter().flatten().map(|own| own.edge);
    let mut sides = FxHashMap::<u32, Vec<u32>>::default();
    faces.iter().for_each(|&face| edges_of(face).for_each(|edge| sides.entry(edge).or_default().push(face)));
    let (mut seen, mut specks) = (FxHashSet::default(), FxHashSet::default());
    for &seed in &faces {
        let (mut piece, mut next) = (Vec::from_iter(seen.insert(seed).then_some(seed)), 0);
        while let Some(&face) = piece.get(next) {
            piece.extend(edges_of(face).flat_map(|edge| &sides[&edge]).filter(|&&other| seen.insert(other)));
            next += 1;
        }
        specks.extend(Some(piece).filter(|own| own.len() <= SPECK && faces.len() > 4 * SPECK).into_iter().flatten());
    }
    specks.iter().for_each(|&face| loops[face as usize].clear());
    faces.retain(|face| !specks.contains(face));
    faces
}

impl Shell {
    fn new(sheet: &Sheet, triangles: Vec<u32>) -> Self {
        let aabb = Aabb3::of(triangles.iter().flat_map(|&own| sheet.corners(own)));
        Self { volume: sheet.volume_of(&triangles).unwrap_or(0.0), aabb, triangles }
    }

    /// By the solid angle that it fills (Van Oosterom and Strackee, 1983).
    fn encloses(&self, sheet: &Sheet, point: Vec3) -> bool {
        let angle = |&triangle: &u32| {
            let [a, b, c] = sheet.corners(triangle).map(|corner| (corner - point).normalize());
            2.0 * a.dot(&b.cross(&c)).atan2(1.0 + a.dot(&b) + b.dot(&c) + c.dot(&a))
        };
        self.aabb.distance_to(point) == 0.0
            && self.triangles.par_iter().with_min_len(4096).map(angle).sum::<f64>() > TAU
    }
}
