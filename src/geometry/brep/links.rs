//! How a face meets its neighbours.

use rustc_hash::FxHashSet;

use super::triangulation::turns_round;
use super::{Brep, Surface};
use crate::geometry::{Vec3, chain_loops, corners, loop_area_vector, unit_normal};

/// All the edges that a face shares with one neighbour.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub face: u32,
    pub length: f64,
    /// The mean angle between their facets there, which is positive if the edge is convex.
    pub bend: f64,
    /// Whether the neighbour lies within the face, as the wall of a hole in it does.
    pub is_inner: bool,
    /// The longest of the edges.
    pub edge: [u32; 2],
}

pub fn sides(ring: &[u32]) -> impl Iterator<Item = [u32; 2]> + Clone + '_ {
    (0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()]])
}

impl Brep {
    /// The normal of the facet that has an edge of a border.
    pub(super) fn facing(&self, [from, to]: [u32; 2]) -> Vec3 {
        self.twin([to, from]).map_or(Vec3::zeros(), |own| match self[own.face].surface {
            Surface::Plane { normal, .. } => normal,
            _ => unit_normal(corners(&self.points, [from, to, own.apex])),
        })
    }

    /// Whether a loop of a face's border runs round something that lies within the face.
    pub(super) fn is_inner(&self, face: u32, ring: &[u32]) -> bool {
        let points = ring.iter().map(|&vertex| self.point(vertex));
        let weighted = |edge: [u32; 2]| self.facing(edge) * (self.point(edge[1]) - self.point(edge[0])).norm();
        let (sum, length) =
            sides(ring).map(weighted).fold((Vec3::zeros(), 0.0), |all, own| (all.0 + own, all.1 + own.norm()));
        // A rounding runs tangent into a floor, and a chamfer leans as far as a hole in a tube does.
        let is_sharp = || {
            2 * sides(ring).filter(|&[a, b]| self.facing([a, b]).dot(&self.facing([b, a])) < 0.9).count() > ring.len()
        };
        loop_area_vector(points.clone()).dot(&sum) < 0.0
            && match &self[face].surface {
                Surface::Plane { .. } => true,
                Surface::Revolved(own) if !own.is_sphere() => turns_round(own, points) == 0,
                _ => sum.norm() > 0.85 * length && is_sharp(),
            }
    }

    pub fn links(&self, face: u32) -> Vec<Link> {
        let rings = chain_loops(&Vec::from_iter(self[face].border()));
        let inner = rings.iter().filter(|ring| rings.len() > 1 && self.is_inner(face, ring));
        let inner = FxHashSet::from_iter(inner.flat_map(|ring| sides(ring)));
        let link = |edge @ [from, to]: [u32; 2]| {
            let (vector, own, theirs) = (self.point(to) - self.point(from), self.facing(edge), self.facing([to, from]));
            let bend = own.angle(&theirs).copysign(own.cross(&theirs).dot(&vector));
            Some(Link { face: self.across(edge)?, length: vector.norm(), bend, is_inner: inner.contains(&edge), edge })
        };
        let mut all = Vec::from_iter(self[face].border().filter_map(link));
        all.sort_by_key(|own| (own.face, own.is_inner, !own.length.to_bits()));
        let joined = |run: &[Link]| {
            let length = run.iter().map(|own| own.length).sum::<f64>() + f64::MIN_POSITIVE;
            Link { length, bend: run.iter().map(|own| own.bend * own.length).sum::<f64>() / length, ..run[0] }
        };
        all.chunk_by(|a, b| (a.face, a.is_inner) == (b.face, b.is_inner)).map(joined).collect()
    }

    /// Whether the true surfaces on the two sides of a link are tangent.
    pub fn is_tangent(&self, face: u32, link: &Link) -> bool {
        let [own, theirs] = [face, link.face].map(|face| self[face].surface.normal(self.point(link.edge[0])));
        if own.norm() * theirs.norm() > 0.0 { own.dot(&theirs) > 0.998 } else { link.bend.abs() < 0.3 }
    }
}
