//! Flat coordinates for a piece of surface.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::exponential_map::{ExponentialMap, Unrolled};
use super::normal_field::NormalField;
use crate::geometry::{
    Aabb2, Aabb3, Frame, SurfacePoint, SurfaceView, Triangle, TriangleIndex, Vec2, Vec3, blend, corners, cross,
};

/// Which way is up from a chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Along {
    /// The surface's normal, smoothed over its texture. Distances are measured along the surface.
    Normal,
    /// The z-axis of the chart's frame. Distances are measured across it.
    Direction,
}

/// An edge longer than this fraction of a chart's narrower side belongs to a facet, not to a sampling of a curved surface.
pub const FACET: f64 = 0.35;

/// A piece of surface laid flat. Space near it gets coordinates too: x and y on the chart, z up from it.
#[derive(Debug)]
pub struct Chart {
    /// The surface's vertices that have a place on the chart.
    pub vertices: Vec<u32>,
    /// The surface's triangles that lie on it.
    pub triangles: Vec<u32>,
    members: FxHashSet<u32>,
    frames: Vec<Frame>,
    index: TriangleIndex,
    slots: FxHashMap<u32, u32>,
    ups: NormalField,
}

impl Chart {
    /// The chart of `extent`, with its origin and x-axis at `anchor`, which lies on triangle `seat`.
    /// A triangle with an edge beyond `longest_sample` is a facet, whatever the extent.
    pub fn new(
        view: SurfaceView<'_>,
        anchor: Frame,
        seat: u32,
        extent: Aabb2,
        along: Along,
        longest_sample: f64,
    ) -> Self {
        let plan = ExponentialMap { view, anchor, seat, extent, facet_length: f64::INFINITY };
        let (unrolled, ups) = match along {
            Along::Direction => (plan.run(|_| None), NormalField::constant(anchor.z)),
            Along::Normal => {
                let (wider, facet_length) =
                    (extent.grown(0.1 * extent.size().min()), longest_sample.min(FACET * extent.size().min()));
                let plan = ExponentialMap { extent: wider, facet_length, ..plan };
                let rough = plan.run(|vertex| Some(view.normal(vertex)).filter(|normal| *normal != Vec3::zeros()));
                let ups = NormalField::of(view, &rough, wider, anchor.z);
                let mut smooth = plan.run(|vertex| Some(ups.at(rough.places[*rough.slots.get(&vertex)? as usize])));
                smooth.turn_face_up(view);
                let ups = NormalField::of(view, &smooth, wider, anchor.z);
                (smooth, ups)
            }
        };
        let laid_out = unrolled.triangles.iter().map(|&triangle| (triangle, unrolled.slots_of(view, triangle)));
        let (triangles, in_slots): (Vec<u32>, Vec<Triangle>) =
            laid_out.filter(|(_, slots)| unrolled.is_face_up(*slots)).unzip();
        let Unrolled { vertices, places, frames, slots, .. } = unrolled;
        let members = triangles.iter().copied().collect();
        Self { index: TriangleIndex::new(places, in_slots), vertices, triangles, members, frames, slots, ups }
    }

    /// Where `vertex` stands in [`vertices`](Self::vertices).
    pub fn slot(&self, vertex: u32) -> Option<usize> {
        self.slots.get(&vertex).map(|&slot| slot as usize)
    }

    pub fn place(&self, slot: usize) -> Vec2 {
        self.index.points()[slot]
    }

    pub fn has(&self, triangle: u32) -> bool {
        self.members.contains(&triangle)
    }

    /// Each of [`triangles`](Self::triangles) with the places of its corners.
    pub fn laid_out(&self) -> impl Iterator<Item = (u32, [Vec2; 3])> {
        let places = self.index.triangles().iter().map(|&slots| corners(self.index.points(), slots));
        self.triangles.iter().copied().zip(places)
    }

    /// The places of a triangle's corners, if it lies on the chart.
    pub fn corners(&self, view: SurfaceView<'_>, triangle: u32) -> Option<[Vec2; 3]> {
        self.has(triangle).then(|| view.triangle(triangle).map(|vertex| self.place(self.slots[&vertex] as usize)))
    }

    /// The place of a point of the surface, unless it is off the chart.
    pub fn place_of(&self, view: SurfaceView<'_>, surface_point: SurfacePoint) -> Option<Vec2> {
        let (mut place, mut first) = (Vec2::zeros(), 0);
        for (vertex, weight) in surface_point.support(view) {
            (place, first) = (place + self.place(self.slot(vertex)?) * weight, vertex);
        }
        // On an edge, the triangle across it will do.
        let holds = |&triangle: &u32| self.has(triangle) && surface_point.within(view, triangle).is_some();
        (surface_point.weights.contains(&1.0)
            || self.has(surface_point.triangle)
            || view.surface.fan(first).iter().any(holds))
        .then_some(place)
    }

    /// A box round the surface within `bounds`.
    pub fn aabb_of(&self, view: SurfaceView<'_>, bounds: Aabb2) -> Aabb3 {
        let part = |(triangle, [a, b, c]): (u32, [Vec2; 3])| {
            let (own, points) = (Aabb2::of([a, b, c]), view.corners(triangle));
            let (low, high, whole) = (own.low.sup(&bounds.low), own.high.inf(&bounds.high), Aabb3::of(points));
            if (low, high) == (own.low, own.high) {
                return [whole.low, whole.high];
            }
            let in_plane = |p: Vec2| {
                blend(points, [(b, c), (c, a), (a, b)].map(|(q, r)| cross(q - p, r - p) / cross(b - a, c - a)))
            };
            let part = Aabb3::of([low, Vec2::new(low.x, high.y), Vec2::new(high.x, low.y), high].map(in_plane));
            [part.low.sup(&whole.low), part.high.inf(&whole.high)]
        };
        Aabb3::of(self.laid_out().filter(|(_, places)| bounds.meets_triangle(*places)).flat_map(part))
    }

    /// The point of the surface at `place`.
    pub fn surface_point(&self, place: Vec2) -> Option<SurfacePoint> {
        self.index.find(place).map(|(index, weights)| SurfacePoint::new(self.triangles[index], weights))
    }

    pub fn up(&self, place: Vec2) -> Vec3 {
        self.ups.at(place)
    }

    /// The principal curvatures of the overall shape, positive where it is convex.
    pub fn curvatures(&self, place: Vec2) -> [f64; 2] {
        let frame = self.frame(place);
        let [along_x, along_y] = self.ups.turning(place).map(|turning| frame.local_vector(turning));
        let spread = (0.5 * (along_x.x - along_y.y)).hypot(0.5 * (along_x.y + along_y.x));
        [-spread, spread].map(|offset| 0.5 * (along_x.x + along_y.y) + offset)
    }

    /// The chart's own axes at `place`.
    pub fn frame(&self, place: Vec2) -> Frame {
        let near = self.slot_near(place);
        self.frames[near].carried(self.lift(place.push(0.0), near), self.up(place))
    }

    /// The point in space with chart coordinates `point`. Off the chart, the surface is taken to go on
    /// in the tangent plane of the vertex at `near`.
    pub fn lift(&self, point: Vec3, near: usize) -> Vec3 {
        let offset = point.xy() - self.place(near);
        let below = match (offset != Vec2::zeros()).then(|| self.index.locate(point.xy())).flatten() {
            Some((triangle, weights)) => blend(triangle.map(|slot| self.frames[slot as usize].origin), weights),
            None => self.frames[near].world(offset.push(0.0)),
        };
        below + self.up(point.xy()) * point.z
    }

    /// [`lift`](Self::lift) where no vertex nearby is known.
    pub fn lift_anywhere(&self, point: Vec3) -> Vec3 {
        self.lift(point, self.slot_near(point.xy()))
    }

    fn slot_near(&self, place: Vec2) -> usize {
        let gap = |slot: &usize| (self.place(*slot) - place).norm_squared();
        match self.index.locate(place) {
            Some((triangle, _)) => triangle[0] as usize,
            None => (0..self.vertices.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0),
        }
    }

    /// [`lower`](Self::lower) where no vertex nearby is known.
    pub fn lower_anywhere(&self, target: Vec3) -> Vec3 {
        let gap = |slot: &usize| (self.frames[*slot].origin - target).norm_squared().to_bits();
        self.lower(target, (0..self.frames.len()).min_by_key(gap).unwrap_or(0))
    }

    /// The chart coordinates of `target`, which lies roughly above the vertex at `near`.
    pub fn lower(&self, target: Vec3, near: usize) -> Vec3 {
        let frame = self.frames[near].carried(self.frames[near].origin, self.up(self.place(near)));
        let mut point = self.place(near).push(0.0) + frame.local(target);
        let mut gap = target - self.lift(point, near);
        for _ in 0..4 {
            let next = point + frame.local_vector(gap);
            let next_gap = target - self.lift(next, near);
            if next_gap.norm_squared() >= gap.norm_squared() {
                break;
            }
            (point, gap) = (next, next_gap);
        }
        point
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::fixtures::{lathe, sheet};
    use crate::geometry::{Mesh, MeshTopology};

    fn charted(mesh: &Mesh, anchor: Frame, half: f64, along: Along) -> Chart {
        let view = SurfaceView { surface: &MeshTopology::of(mesh), points: &mesh.positions };
        let extent = Aabb2 { low: Vec2::repeat(-half), high: Vec2::repeat(half) };
        Chart::new(view, anchor, view.nearest(anchor.origin).unwrap().triangle, extent, along, f64::INFINITY)
    }

    fn on_cylinder(along: Along, half: f64, check: impl Fn(&Chart, usize, Vec3)) {
        let mesh = sheet(80, |u, v| Vec3::new((2.0 * u).sin(), 2.0 * v, (2.0 * u).cos()));
        let chart = charted(&mesh, Frame::new(Vec3::z(), Vec3::z(), Vec3::x()), half, along);
        let inside = (0..chart.vertices.len()).filter(|&slot| chart.place(slot).amax() < half);
        assert!(inside.clone().count() > 900);
        inside.for_each(|slot| check(&chart, slot, mesh.positions[chart.vertices[slot] as usize]));
    }

    #[test]
    fn a_cylinder_unrolls_to_arc_length() {
        on_cylinder(Along::Normal, 1.3, |chart, slot, p| {
            assert!((chart.place(slot) - Vec2::new(p.x.atan2(p.z), p.y)).norm() < 0.01);
            let above = Vec3::new(1.2 * p.x, p.y, 1.2 * p.z);
            let lowered = chart.lower(above, slot);
            assert!((lowered.z - 0.2).abs() < 0.002 && (chart.lift(lowered, slot) - above).norm() < 1e-4);
            let [least, most] = chart.curvatures(0.7 * chart.place(slot));
            assert!(least.abs() < 0.02 && (most - 1.0).abs() < 0.05);
        });
    }

    #[test]
    fn along_a_direction_it_is_a_projection() {
        on_cylinder(Along::Direction, 0.8, |chart, slot, p| assert!((chart.place(slot) - p.xy()).norm() < 1e-12));
    }

    #[test]
    fn long_thin_facets_unfold_exactly() {
        let rod = lathe(&[(0.0, 20.0), (1.0, 20.0), (1.0, -20.0), (0.0, -20.0)], 36);
        let anchor = Frame::new(Vec3::x(), Vec3::x(), Vec3::new(0.0, 1.0, 1.0));
        let chart = charted(&rod, anchor, 1.0, Along::Normal);
        let side = 2.0 * 5_f64.to_radians().sin();
        for k in -6..=6 {
            let (angle, arc) = ((10.0 * f64::from(k)).to_radians(), side * f64::from(k));
            let place = Vec2::new(arc + 0.2, 0.2 - arc) * 0.5_f64.sqrt();
            assert!((chart.lift_anywhere(place.push(0.0)) - Vec3::new(angle.cos(), angle.sin(), 0.2)).norm() < 1e-9);
            assert!((chart.up(place) - Vec3::new(angle.cos(), angle.sin(), 0.0)).norm() < 0.03);
        }
    }
}
