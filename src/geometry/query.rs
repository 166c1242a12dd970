//! Nearest points and rays.

use rustc_hash::FxHashSet;

use super::{Cuboid, Surface, Triangle, Vec3, area_vector, corners, smoothstep};

/// A surface with one set of positions: the scan, the base or the evaluated shape.
///
/// `nearest` visits every triangle. It is asked once a click, and a tree takes longer to build than dozens of such
/// questions take to answer.
#[derive(Clone, Copy)]
pub struct SurfaceView<'a> {
    pub surface: &'a Surface,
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
    pub fn point(&self, vertex: u32) -> Vec3 {
        self.points[vertex as usize]
    }

    pub fn triangle(&self, index: u32) -> Triangle {
        self.surface.triangles[index as usize]
    }

    pub fn corners(&self, triangle: u32) -> [Vec3; 3] {
        corners(self.points, self.triangle(triangle))
    }

    pub fn area_vector(&self, triangle: u32) -> Vec3 {
        area_vector(self.corners(triangle))
    }

    /// The triangle's unit normal, or zero if it has no area.
    pub fn facing(&self, triangle: u32) -> Vec3 {
        self.area_vector(triangle).try_normalize(0.0).unwrap_or_default()
    }

    pub fn middle(&self, triangle: u32) -> Vec3 {
        self.corners(triangle).iter().sum::<Vec3>() / 3.0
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

    pub fn nearest(&self, target: Vec3) -> Option<Hit> {
        self.nearest_among(0..self.surface.triangles.len() as u32, target)
    }

    pub fn nearest_among(&self, triangles: impl IntoIterator<Item = u32>, target: Vec3) -> Option<Hit> {
        triangles.into_iter().fold(None, |best: Option<Hit>, triangle| {
            let [a, b, c] = self.corners(triangle);
            let limit = best.map_or(f64::INFINITY, |hit| hit.distance);
            if Cuboid::of([a, b, c]).distance_to(target) >= limit {
                return best;
            }
            let point = nearest_in_triangle([a, b, c], target);
            let distance = (point - target).norm();
            if distance < limit { Some(Hit { triangle, point, distance }) } else { best }
        })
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
        let [a, b, c] = self.corners(at.triangle);
        // A triangle as large as that is no texture.
        let is_facet = [b - a, c - b, a - c].iter().any(|edge| edge.norm() > 2.0 * radius);
        let near = if is_facet { Vec::new() } else { self.triangles_near(at.triangle, at.point, radius) };
        // What lies round a sharp edge is another face.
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

pub(super) fn nearest_in_triangle([a, b, c]: [Vec3; 3], target: Vec3) -> Vec3 {
    let normal = (b - a).cross(&(c - a));
    let edges = [(a, b), (b, c), (c, a)];
    if edges.iter().all(|(from, to)| (to - from).cross(&(target - from)).dot(&normal) > 0.0) {
        return target - normal * ((target - a).dot(&normal) / normal.norm_squared());
    }
    let nearer = |p: Vec3, q: Vec3| if (q - target).norm_squared() < (p - target).norm_squared() { q } else { p };
    edges.map(|(from, to)| nearest_on_segment([from, to], target)).into_iter().fold(a, nearer)
}

#[inline]
pub fn nearest_on_segment([from, to]: [Vec3; 2], target: Vec3) -> Vec3 {
    let along = (target - from).dot(&(to - from)) / (to - from).norm_squared().max(f64::MIN_POSITIVE);
    from.lerp(&to, along.clamp(0.0, 1.0))
}

#[cfg(test)]
mod tests {
    use super::super::fixtures::sheet;
    use super::*;

    #[test]
    fn nearest_points_and_rays_on_a_tilted_plane() {
        let mesh = sheet(4, |x, y| Vec3::new(x, y, x));
        let view = SurfaceView { surface: &Surface::of(&mesh), points: &mesh.positions };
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
