//! Convex tools, and the parts of triangles that lie within them.

use crate::geometry::{Aabb3, Frame, Vec3, area_vector};

/// A convex polyhedron.
#[derive(Debug)]
pub struct Convex {
    pub(super) corners: Vec<Vec3>,
    /// Each anticlockwise, seen from inside. That is how the wall of a hole faces.
    pub(super) facets: Vec<Vec<u32>>,
    /// Each facet's plane, with z pointing inwards.
    pub(super) planes: Vec<Frame>,
    pub aabb: Aabb3,
}

/// What a corner of a clipped triangle lies on. Neighbouring triangles give a shared point the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Junction {
    Vertex(u32),
    /// An edge of the mesh, with ascending ends, and a facet.
    Crossing([u32; 2], usize),
    /// The triangle itself, and two ascending facets.
    Piercing([usize; 2]),
}

/// What an edge of a clipped triangle runs along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clipping {
    /// The side from this corner to the next.
    Side(usize),
    Facet(usize),
}

/// A corner of a clipped triangle, with the edge that leaves it.
#[derive(Clone, Copy, Debug)]
pub struct Bend {
    pub point: Vec3,
    pub junction: Junction,
    pub course: Clipping,
}

impl Convex {
    /// `rings` run from top to bottom, each anticlockwise from above, with matching edges parallel.
    pub fn from_rings(rings: &[Vec<Vec3>]) -> Self {
        let (corners, sides) = (rings.concat(), rings[0].len() as u32);
        let last = corners.len() as u32 - sides;
        let next = |corner: u32| corner / sides * sides + (corner + 1) % sides;
        let mut facets: Vec<Vec<u32>> = (0..last).map(|a| vec![a, next(a), next(a) + sides, a + sides]).collect();
        facets.extend([(0..sides).rev().collect(), (last..last + sides).collect()]);
        let plane = |facet: &Vec<u32>| {
            let at = |k: usize| corners[facet[k] as usize];
            Frame::facing(at(0), (2..facet.len()).map(|k| area_vector([at(0), at(k - 1), at(k)])).sum())
        };
        Self { planes: facets.iter().map(plane).collect(), aabb: Aabb3::of(corners.iter().copied()), corners, facets }
    }

    /// The part of a triangle that lies within, as a polygon. It is empty if there is none.
    pub fn clip(&self, vertices: [u32; 3], points: [Vec3; 3]) -> Vec<Bend> {
        let depth = |facet: usize, point: Vec3| self.planes[facet].z.dot(&(point - self.planes[facet].origin));
        let shuts_out = |facet: usize| points.iter().all(|&point| depth(facet, point) <= 0.0);
        if !self.aabb.meets(&Aabb3::of(points)) || (0..self.planes.len()).any(shuts_out) {
            return Vec::new();
        }
        let whole =
            |k: usize| Bend { point: points[k], junction: Junction::Vertex(vertices[k]), course: Clipping::Side(k) };
        let (mut polygon, mut clipped): (Vec<Bend>, Vec<Bend>) = ((0..3).map(whole).collect(), Vec::new());
        for facet in 0..self.planes.len() {
            let between = |a: Vec3, b: Vec3| a + (b - a) * (depth(facet, a) / (depth(facet, a) - depth(facet, b)));
            for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                let is_leaving = depth(facet, from.point) > 0.0;
                clipped.extend(is_leaving.then_some(*from));
                if is_leaving == (depth(facet, to.point) > 0.0) {
                    continue;
                }
                let (point, junction) = match from.course {
                    Clipping::Facet(other) => (between(from.point, to.point), Junction::Piercing([other, facet])),
                    // From the whole edge and in one direction, so that the triangle across it gets the same bits.
                    Clipping::Side(k) => {
                        let mut ends = [k, (k + 1) % 3];
                        ends.sort_by_key(|&end| vertices[end]);
                        (
                            between(points[ends[0]], points[ends[1]]),
                            Junction::Crossing(ends.map(|end| vertices[end]), facet),
                        )
                    }
                };
                clipped.push(Bend {
                    point,
                    junction,
                    course: if is_leaving { Clipping::Facet(facet) } else { from.course },
                });
            }
            std::mem::swap(&mut polygon, &mut clipped);
            clipped.clear();
        }
        polygon
    }
}
