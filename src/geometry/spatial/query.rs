//! Nearest points and rays.

use rustc_hash::FxHashSet;

use crate::geometry::{
    Aabb3, MeshTopology, Triangle, Vec3, area_vector, centroid, corners, edges_of, longest_edge, smoothstep,
    unit_normal,
};

/// A surface with one set of positions: the scan, the base or the evaluated shape.
///
/// `nearest` visits every triangle. It is asked once a click, and a tree takes longer to build than dozens of such
/// questions take to answer.
#[derive(Clone, Copy)]
pub struct SurfaceView<'a> {
    pub surface: &'a MeshTopology,
    pub points: &'a [Vec3],
}

/// A point on a surface.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub triangle: u32,
    pub point: Vec3,
    pub distance: f64,
}

impl SurfaceView<'_> {
    #[inline]
    pub fn point(&self, vertex: u32) -> Vec3 {
        self.points[vertex as usize]
    }

    #[inline]
    pub fn triangle(&self, index: u32) -> Triangle {
        self.surface.triangles[index as usize]
    }

    #[inline]
    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        corners(self.points, self.triangle(triangle))
    }

    #[inline]
    pub fn area_vector(&self, triangle: u32) -> Vec3 {
        area_vector(self.corners(triangle))
    }

    /// The triangle's unit normal, or zero if it has no area.
    pub fn facing(&self, triangle: u32) -> Vec3 {
        unit_normal(self.corners(triangle))
    }

    pub fn middle(&self, triangle: u32) -> Vec3 {
        centroid(self.corners(triangle))
    }

    /// The unit normal at `vertex`, or zero if it has no area round it.
    pub fn normal(&self, vertex: u32) -> Vec3 {
        self.surface.area_vector_at(self.points, vertex).try_normalize(0.0).unwrap_or_default()
    }

    /// The normal at `vertex` for a face that is `facing` this way. Faces more than 40° from that are shaded apart.
    pub fn shading_normal(&self, vertex: u32, facing: Vec3) -> Vec3 {
        let around = self.surface.fan(vertex).iter().map(|&triangle| self.area_vector(triangle));
        around.filter(|area| area.dot(&facing) >= 0.76 * area.norm()).sum::<Vec3>().try_normalize(0.0).unwrap_or(facing)
    }

    pub fn shortest_edge(&self, vertex: u32) -> f64 {
        self.surface
            .neighbours(vertex)
            .map(|other| (self.point(other) - self.point(vertex)).norm())
            .fold(f64::MAX, f64::min)
    }

    /// Whether every triangle at `vertex` is turned further from `up` than the cosine `limit`. Unlike a test of
    /// its normal, this counts the corner of a flat face as part of that face.
    pub fn is_steep(&self, vertex: u32, up: Vec3, limit: f64) -> bool {
        self.surface
            .fan(vertex)
            .iter()
            .map(|&triangle| self.area_vector(triangle))
            .all(|area| area.dot(&up) <= limit * area.norm())
    }

    /// The triangles whose boxes meet `aabb`, ascending.
    pub fn triangles_meeting(&self, aabb: &Aabb3) -> Vec<u32> {
        // A byte a vertex stays in the cache, where a large mesh's points would not.
        let sides_beyond = |point: &Vec3| {
            let beyond =
                |axis: usize| u8::from(point[axis] < aabb.low[axis]) | u8::from(point[axis] > aabb.high[axis]) << 1;
            beyond(0) | beyond(1) << 2 | beyond(2) << 4
        };
        let sides: Vec<u8> = self.points.iter().map(sides_beyond).collect();
        let meets = |(_, triangle): &(u32, &Triangle)| {
            corners(&sides, **triangle).into_iter().fold(!0, |all, own| all & own) == 0
        };
        (0..).zip(&self.surface.triangles).filter(meets).map(|(index, _)| index).collect()
    }

    pub fn nearest(&self, target: Vec3) -> Option<Hit> {
        let used = (0..self.surface.vertex_count() as u32).filter(|&vertex| !self.surface.fan(vertex).is_empty());
        let square = used
            .map(|vertex| (self.point(vertex) - target).norm_squared())
            .fold(f64::INFINITY, crate::geometry::lesser);
        let reach = 1.01 * square.sqrt() + 4.0 * f64::EPSILON * target.amax();
        self.nearest_among(self.triangles_meeting(&Aabb3::of([target]).grown(reach)), target)
    }

    pub fn nearest_among(&self, triangles: impl IntoIterator<Item = u32>, target: Vec3) -> Option<Hit> {
        self.nearest_to_each(triangles, [target])[0]
    }

    pub fn nearest_to_each<const N: usize>(
        &self,
        triangles: impl IntoIterator<Item = u32>,
        targets: [Vec3; N],
    ) -> [Option<Hit>; N] {
        let mut hits = [None::<Hit>; N];
        for triangle in triangles {
            let own = self.corners(triangle);
            let aabb = Aabb3::of(own);
            for (best, target) in hits.iter_mut().zip(targets) {
                let limit = best.map_or(f64::INFINITY, |hit| hit.distance);
                if aabb.distance_to(target) < limit {
                    let point = nearest_in_triangle(own, target);
                    let distance = (point - target).norm();
                    *best = if distance < limit { Some(Hit { triangle, point, distance }) } else { *best };
                }
            }
        }
        hits
    }

    /// The nearest point that can be reached from triangle `start` by steps that each come nearer.
    pub fn nearest_from(&self, start: u32, target: Vec3) -> Hit {
        let point = nearest_in_triangle(self.corners(start), target);
        let mut best = Hit { triangle: start, point, distance: (point - target).norm() };
        loop {
            let around = self.triangle(best.triangle).into_iter().flat_map(|vertex| self.surface.fan(vertex)).copied();
            match self.nearest_among(around, target) {
                Some(hit) if hit.distance < best.distance => best = hit,
                _ => return best,
            }
        }
    }

    /// The triangles within `radius` of `centre` that are connected to `start` within that distance.
    pub fn triangles_near(&self, start: u32, centre: Vec3, radius: f64) -> Vec<u32> {
        let is_near = |triangle: u32| (nearest_in_triangle(self.corners(triangle), centre) - centre).norm() <= radius;
        let (mut reached, mut next) = (vec![start], 0);
        let (mut seen, mut seen_vertices) = (FxHashSet::from_iter([start]), FxHashSet::default());
        while let Some(&triangle) = reached.get(next) {
            for vertex in self.triangle(triangle).into_iter().filter(|&vertex| seen_vertices.insert(vertex)) {
                reached.extend(self.surface.fan(vertex).iter().filter(|&&other| seen.insert(other) && is_near(other)));
            }
            next += 1;
        }
        reached
    }

    /// The way that the surface faces about a point on it, whatever its texture within `radius`.
    pub fn normal_about(&self, at: Hit, radius: f64) -> Vec3 {
        let weighted = |triangle: u32| {
            self.area_vector(triangle) * smoothstep(1.0 - (self.middle(triangle) - at.point).norm() / radius)
        };
        let own = self.area_vector(at.triangle);
        // A triangle as large as that is no texture.
        let is_facet = longest_edge(self.corners(at.triangle)) > 2.0 * radius;
        let near = if is_facet { Vec::new() } else { self.triangles_near(at.triangle, at.point, radius) };
        // What lies round an edge of more than 73° is another face.
        let is_own_face = |&triangle: &u32| self.facing(triangle).dot(&own) >= 0.3 * own.norm();
        near.into_iter()
            .filter(is_own_face)
            .map(weighted)
            .sum::<Vec3>()
            .try_normalize(0.0)
            .or(own.try_normalize(0.0))
            .unwrap_or(Vec3::z())
    }
}

/// How far ahead the ray passes through the triangle, from either side, in lengths of `direction`.
pub fn pierce(triangle: [Vec3; 3], origin: Vec3, direction: Vec3) -> Option<f64> {
    let [a, b, c] = triangle.map(|corner| corner - origin);
    let sides = [b.cross(&c), c.cross(&a), a.cross(&b)].map(|side| side.dot(&direction));
    let inside = sides.iter().all(|&s| s >= 0.0) || sides.iter().all(|&s| s <= 0.0);
    // From the edges, which keeps its precision however far away the origin is.
    let normal = (triangle[1] - triangle[0]).cross(&(triangle[2] - triangle[0]));
    let distance = a.dot(&normal) / direction.dot(&normal);
    (inside && distance > 0.0 && distance.is_finite()).then_some(distance)
}

pub fn nearest_in_triangle([a, b, c]: [Vec3; 3], target: Vec3) -> Vec3 {
    let normal = (b - a).cross(&(c - a));
    let edges = edges_of([a, b, c]);
    if edges.iter().all(|[from, to]| (to - from).cross(&(target - from)).dot(&normal) > 0.0) {
        return target - normal * ((target - a).dot(&normal) / normal.norm_squared());
    }
    let nearer = |p: Vec3, q: Vec3| if (q - target).norm_squared() < (p - target).norm_squared() { q } else { p };
    edges.map(|ends| nearest_on_segment(ends, target)).into_iter().fold(a, nearer)
}

#[inline]
pub fn nearest_on_segment(ends: [Vec3; 2], target: Vec3) -> Vec3 {
    ends[0].lerp(&ends[1], fraction_along(ends, target))
}

/// How far along a segment its point nearest to `target` lies.
#[inline]
pub(in crate::geometry) fn fraction_along([from, to]: [Vec3; 2], target: Vec3) -> f64 {
    ((target - from).dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::fixtures::sheet;

    #[test]
    fn nearest_points_and_rays_on_a_tilted_plane() {
        let mesh = sheet(4, |x, y| Vec3::new(x, y, x));
        let view = SurfaceView { surface: &MeshTopology::of(&mesh), points: &mesh.positions };
        let near = |p: Vec3, q: [f64; 3]| (p - Vec3::from(q)).norm() < 1e-12;
        assert!(near(view.nearest(Vec3::new(0.0, 0.3, 0.2)).unwrap().point, [0.1, 0.3, 0.1]));
        assert!(near(view.nearest(Vec3::new(0.1, 7.0, 0.1)).unwrap().point, [0.1, 1.0, 0.1]));
        let slope = [Vec3::zeros(), Vec3::new(1.0, 0.0, 1.0), Vec3::y()].map(|corner| corner * 1e-3);
        for height in [5.0, 1e4] {
            let origin = Vec3::new(3e-4, 1e-4, height);
            assert!((pierce(slope, origin, -Vec3::z()).unwrap() - height + 3e-4).abs() < 1e-10);
            assert!(pierce(slope, origin, Vec3::z()).is_none());
        }
    }
}
