//! A discrete exponential map (Schmidt, Grimm and Wyvill, 2006), averaged over upwind neighbours.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tutte::mean_value_weights;
use crate::geometry::orientation;
use crate::geometry::{Aabb2, Frame, Grid, SurfaceView, Vec2, Vec3, corners, cross, longest_edge};

/// A triangle that is turned from the surface before it by more than this cosine, about 75°, is another face of the object.
const SHARP_EDGE: f64 = 0.26;
/// The cells in which the extent is claimed by the first surface to reach them.
const CLAIMS: usize = 600;
const UNFLIPPING_ROUNDS: usize = 12;

/// Flat places for the vertices round an anchor.
#[derive(Debug, Default)]
pub struct Unrolled {
    pub vertices: Vec<u32>,
    pub places: Vec<Vec2>,
    pub frames: Vec<Frame>,
    pub slots: FxHashMap<u32, u32>,
    /// The triangles that reach into the extent. All their corners have slots.
    pub triangles: Vec<u32>,
}

/// Where and how far to unroll.
#[derive(Clone, Copy)]
pub struct ExponentialMap<'a> {
    pub view: SurfaceView<'a>,
    pub anchor: Frame,
    /// The triangle that the anchor lies on.
    pub seat: u32,
    pub extent: Aabb2,
    /// A triangle with a longer edge is a facet. Its corners' normals say nothing about it, so it is unfolded
    /// about its own, which is exact on the boxes, cylinders and fillets of a CAD mesh.
    pub facet_length: f64,
}

/// The vertices reached so far, with their places and headings as weighted sums until they are settled.
#[derive(Default)]
struct Front {
    done: Unrolled,
    weights: Vec<f64>,
    is_settled: Vec<bool>,
    /// The priority of the vertex that was settled last.
    travelled: f64,
    /// The bits of a positive float sort as the float does.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
}

impl ExponentialMap<'_> {
    /// Spreads from the anchor, nearest vertex first. A vertex without a normal keeps that of the one before it.
    pub fn run(&self, normal_of: impl Fn(u32) -> Option<Vec3>) -> Unrolled {
        let (view, mut front) = (self.view, Front::default());
        let mut entered = FxHashSet::from_iter([self.seat]);
        front.done.triangles.push(self.seat);
        let seated = self.unfolded(self.seat, &self.anchor);
        for vertex in view.triangle(self.seat) {
            front.propose(view, vertex, (&seated.unwrap_or(self.anchor), Vec2::zeros()), seated.is_some(), &normal_of);
        }
        let grid = Grid::covering(self.extent, CLAIMS);
        let mut claims: Vec<Option<Vec3>> = vec![None; grid.len()];
        while let Some(Reverse((travelled, slot))) = front.queue.pop() {
            let (vertex, own, place) = front.settle(slot as usize);
            front.travelled = f64::from_bits(travelled);
            // The way down a hole, or through it, leads back beneath surface that has its place already.
            if self.extent.contains(place) && claims[grid.cell_of(place)].get_or_insert(own.z).dot(&own.z) < 0.1 {
                continue;
            }
            for (&triangle, [b, c]) in view.surface.fan(vertex).iter().zip(view.surface.wedges(vertex)) {
                let unfolded = self.unfolded(triangle, &own);
                let frame = unfolded.unwrap_or(own);
                if frame.z.dot(&own.z) < SHARP_EDGE {
                    continue;
                }
                let is_entered = entered.contains(&triangle);
                if !is_entered {
                    let [to_b, to_c] = [b, c].map(|other| frame.local(view.point(other)).xy());
                    let is_face_on = 0.5 * cross(to_b, to_c) > SHARP_EDGE * view.area_vector(triangle).norm();
                    if !is_face_on || !self.extent.meets_triangle([place, place + to_b, place + to_c]) {
                        continue;
                    }
                    entered.insert(triangle);
                    front.done.triangles.push(triangle);
                }
                // Once a triangle is in, the next one round the vertex speaks for the edge between them.
                for other in [b, c].into_iter().take(if is_entered { 1 } else { 2 }) {
                    front.propose(view, other, (&frame, place), unfolded.is_some(), &normal_of);
                }
            }
        }
        front.done
    }

    /// `frame` turned into the plane of `triangle`, if that is a facet.
    fn unfolded(&self, triangle: u32, frame: &Frame) -> Option<Frame> {
        let is_facet = longest_edge(self.view.corners(triangle)) > self.facet_length;
        let normal = is_facet.then(|| self.view.area_vector(triangle).try_normalize(0.0))??;
        Some(frame.carried(frame.origin, normal))
    }
}

impl Front {
    /// Adds to `vertex` the place and heading that it has as seen from a settled point.
    fn propose(
        &mut self,
        view: SurfaceView<'_>,
        vertex: u32,
        (from, from_place): (&Frame, Vec2),
        is_in_plane: bool,
        normal_of: impl Fn(u32) -> Option<Vec3>,
    ) {
        let fresh = self.done.vertices.len();
        let slot = *self.done.slots.entry(vertex).or_insert(fresh as u32) as usize;
        let origin = view.point(vertex);
        if slot == fresh {
            let z = if is_in_plane { from.z } else { normal_of(vertex).unwrap_or(from.z) };
            self.done.vertices.push(vertex);
            self.done.frames.push(Frame { origin, x: Vec3::zeros(), z });
            self.done.places.push(Vec2::zeros());
            self.weights.push(0.0);
            self.is_settled.push(false);
        } else if self.is_settled[slot] {
            return;
        }
        let (edge, z) = (origin - from.origin, self.done.frames[slot].z);
        let x = from.x_turned_onto(z);
        let step = from.local_vector(edge).xy();
        // The step in the plane midway between the two frames is exact to second order.
        let step = if is_in_plane { step } else { 0.5 * (step + Frame { origin, x, z }.local_vector(edge).xy()) };
        let weight = 1.0 / edge.norm_squared().max(1e-200);
        self.done.places[slot] += (from_place + step) * weight;
        self.done.frames[slot].x += x * weight;
        self.weights[slot] += weight;
        if slot == fresh {
            self.queue.push(Reverse((self.priority(from_place, step).to_bits(), slot as u32)));
        }
    }

    /// The distance from the anchor, except that a step which leads back towards it counts as leading on.
    fn priority(&self, from: Vec2, step: Vec2) -> f64 {
        self.travelled + ((from + step).norm() - from.norm()).abs()
    }

    fn settle(&mut self, slot: usize) -> (u32, Frame, Vec2) {
        let Frame { origin, x, z } = self.done.frames[slot];
        self.done.frames[slot] = Frame::new(origin, z, x / self.weights[slot]);
        self.done.places[slot] /= self.weights[slot];
        self.is_settled[slot] = true;
        (self.done.vertices[slot], self.done.frames[slot], self.done.places[slot])
    }
}

impl Unrolled {
    pub fn is_face_up(&self, slots: [u32; 3]) -> bool {
        let [a, b, c] = corners(&self.places, slots);
        orientation(a, b, c) > 0.0
    }

    /// A thin triangle may come out face down, since its corners were placed from different sides. Each corner of
    /// such a triangle is put among its neighbours, as it lies among them on the surface.
    pub fn turn_face_up(&mut self, view: SurfaceView<'_>) {
        let mut suspects: Vec<u32> =
            self.triangles.iter().copied().filter(|&t| !self.is_face_up(self.slots_of(view, t))).collect();
        let members: FxHashSet<u32> = self.triangles.iter().copied().take_while(|_| !suspects.is_empty()).collect();
        let is_inner = |vertex: u32| {
            !view.surface.is_open_at(vertex) && view.surface.fan(vertex).iter().all(|t| members.contains(t))
        };
        for _ in 0..UNFLIPPING_ROUNDS {
            let is_flipped =
                |triangle: &u32| members.contains(triangle) && !self.is_face_up(self.slots_of(view, *triangle));
            let loose: Vec<u32> =
                suspects.iter().copied().filter(is_flipped).flat_map(|triangle| view.triangle(triangle)).collect();
            for &vertex in loose.iter().filter(|&&vertex| is_inner(vertex)) {
                let pull = |(other, weight): (u32, f64)| self.places[self.slots[&other] as usize].push(1.0) * weight;
                let sum: Vec3 = mean_value_weights(view.surface, view.points, vertex).map(pull).sum();
                self.places[self.slots[&vertex] as usize] = sum.xy() / sum.z;
            }
            suspects = view.surface.triangles_touching(loose);
        }
    }

    /// The slots of a triangle's corners.
    pub fn slots_of(&self, view: SurfaceView<'_>, triangle: u32) -> [u32; 3] {
        view.triangle(triangle).map(|vertex| self.slots[&vertex])
    }
}
