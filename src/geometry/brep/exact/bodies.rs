//! Which faces make one body, and which shells are cavities in it.

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::sheet::Sheet;
use crate::geometry::{Aabb3, Vec3};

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

pub fn of(sheet: &Sheet, face_of: &[u32]) -> Vec<Body> {
    let pieces = sheet.pieces(&Vec::from_iter(0..sheet.triangles.len() as u32), |_, _| true);
    let shells = Vec::from_iter(pieces.into_iter().map(|triangles| Shell::new(sheet, triangles)));
    let faces = |shell: &Shell| {
        let mut all = Vec::from_iter(shell.triangles.iter().map(|&own| face_of[own as usize]));
        all.sort_unstable();
        all.dedup();
        all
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
    bodies.retain(|body| !body.shells.is_empty());
    bodies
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
