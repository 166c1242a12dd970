//! Folds, triangles without area and self-intersections.

use rayon::prelude::*;

use crate::geometry::predicates::{orientation, orientation_3d};
use crate::geometry::{Aabb3, Bvh, Mesh, MeshTopology, SurfaceView, Vec2, Vec3, area_vector, edges_of, longest_edge};

/// Faces that meet at a cosine below this, about 150°, have folded, unless they are the sharp edge of a CAD part.
pub const FOLD: f64 = -0.866;
/// At a cosine below this, 177°, they lie on each other whatever the mesh is.
const DOUBLED: f64 = -0.9986;

/// Whether a triangle is too flat to have a normal.
pub fn has_no_area(triangle: [Vec3; 3]) -> bool {
    area_vector(triangle).norm() <= 1e-12 * longest_edge(triangle).powi(2)
}

/// Whether two triangles that share an edge lie on each other.
pub fn is_doubled(one: [Vec3; 3], other: [Vec3; 3]) -> bool {
    let (one, other) = (area_vector(one), area_vector(other));
    one.dot(&other) < DOUBLED * one.norm() * other.norm()
}

/// Whether two triangles pass through each other, or overlap in one plane. Merely touching does not count. The signs
/// are exact.
pub fn intersect(one: [Vec3; 3], other: [Vec3; 3]) -> bool {
    if one.iter().filter(|corner| other.contains(corner)).count() > 1 {
        return false;
    }
    let sides_of = |[a, b, c]: [Vec3; 3], points: [Vec3; 3]| {
        points.map(|point| if [a, b, c].contains(&point) { 0.0 } else { orientation_3d(a, b, c, point) })
    };
    let straddles = |sides: [f64; 3]| sides.iter().any(|side| *side > 0.0) && sides.iter().any(|side| *side < 0.0);
    let sides = sides_of(one, other);
    if sides == [0.0; 3] {
        return !has_no_area(one) && !has_no_area(other) && overlap_in_plane(one, other);
    }
    let pierces = |triangle: [Vec3; 3], points: [Vec3; 3], sides: [f64; 3]| {
        edges_of([0, 1, 2]).into_iter().filter(|&[a, b]| straddles([sides[a], sides[b], 0.0])).any(|[a, b]| {
            !straddles(edges_of(triangle).map(|[from, to]| orientation_3d(points[a], points[b], from, to)))
        })
    };
    let others = Some(()).filter(|()| straddles(sides)).map(|()| sides_of(other, one)).filter(|own| straddles(*own));
    others.is_some_and(|others| pierces(one, other, sides) || pierces(other, one, others))
}

fn overlap_in_plane(one: [Vec3; 3], other: [Vec3; 3]) -> bool {
    let axis = area_vector(one).iamax();
    let flat = |triangle: [Vec3; 3]| triangle.map(|point| Vec2::new(point[(axis + 1) % 3], point[(axis + 2) % 3]));
    let separates = |own @ [a, b, c]: [Vec2; 3], points: [Vec2; 3]| {
        let sense = orientation(a, b, c).signum();
        edges_of(own)
            .into_iter()
            .any(|[from, to]| points.iter().all(|&point| orientation(from, to, point) * sense <= 0.0))
    };
    !separates(flat(one), flat(other)) && !separates(flat(other), flat(one))
}

impl Mesh {
    pub(crate) fn count_folds_and_intersections(&self) -> [usize; 2] {
        SurfaceView { surface: &MeshTopology::of(self), points: &self.positions }.count_folds_and_intersections()
    }
}

impl SurfaceView<'_> {
    pub fn bvh(&self) -> Bvh {
        Bvh::new(self.surface.triangles.len(), |triangle| Aabb3::of(self.corners(triangle)))
    }

    /// The triangles that intersect one with these `corners`. `bvh` is this surface's.
    pub fn intersecting<'a>(&'a self, bvh: &'a Bvh, corners: [Vec3; 3]) -> impl Iterator<Item = u32> + 'a {
        let aabb = Aabb3::of(corners);
        bvh.near(&aabb).filter(move |&other| {
            Aabb3::of(self.corners(other)).meets(&aabb) && intersect(corners, self.corners(other))
        })
    }

    /// The triangles across the edges of `triangle`.
    pub fn beside(&self, triangle: u32) -> impl Iterator<Item = u32> + '_ {
        edges_of(self.triangle(triangle)).into_iter().filter_map(|[a, b]| self.surface.triangle_along(b, a))
    }

    /// The edges at which it doubles back on itself, and the pairs of triangles that intersect.
    pub fn count_folds_and_intersections(&self) -> [usize; 2] {
        let bvh = self.bvh();
        let at = |triangle: u32| {
            let own = self.corners(triangle);
            let folds = self.beside(triangle).filter(|&other| other > triangle && is_doubled(own, self.corners(other)));
            let aabb = Aabb3::of(own);
            let later = bvh.near(&aabb).filter(|&other| other > triangle).map(|other| self.corners(other));
            [folds.count(), later.filter(|&other| Aabb3::of(other).meets(&aabb) && intersect(own, other)).count()]
        };
        let all = (0..self.surface.triangles.len() as u32).into_par_iter().with_min_len(1024);
        all.map(at).reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crossing_and_overlapping_count_and_touching_does_not() {
        let flat = [Vec3::zeros(), Vec3::x() * 4.0, Vec3::y() * 4.0];
        let with =
            |points: [[f64; 3]; 3]| [intersect(flat, points.map(Vec3::from)), intersect(points.map(Vec3::from), flat)];
        assert_eq!(with([[1.0, 1.0, -1e-200], [1.0, 1.0, 1.0], [2.0, 1.0, 1.0]]), [true; 2]);
        assert_eq!(with([[1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [2.0, 1.0, 1.0]]), [false; 2]);
        assert_eq!(with([[0.0, 0.0, 0.0], [1.0, 1.0, 1.0], [1.0, 1.0, -1.0]]), [true; 2]);
        assert_eq!(with([[0.0, 0.0, 0.0], [-1.0, -1.0, 1.0], [-1.0, -1.0, -1.0]]), [false; 2]);
        assert_eq!(with([[1.0, 1.0, 0.0], [5.0, 1.0, 0.0], [1.0, 5.0, 0.0]]), [true; 2]);
        assert_eq!(with([[2.0, 2.0, 0.0], [5.0, 2.0, 0.0], [2.0, 5.0, 0.0]]), [false; 2]);
    }
}
