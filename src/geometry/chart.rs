//! Flat coordinates for a piece of surface.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Bounds, Grid, SurfaceView, Triangle, TriangleIndex, Vec2, Vec3, blend, corners};

/// A right-handed orthonormal frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub origin: Vec3,
    pub x: Vec3,
    pub z: Vec3,
}

impl Frame {
    /// The frame whose z-axis is `normal` and whose x-axis is as near to `heading` as it can be.
    pub fn new(origin: Vec3, normal: Vec3, heading: Vec3) -> Self {
        let z = normal.try_normalize(0.0).unwrap_or(Vec3::z());
        let flat = |v: Vec3| (v - z * v.dot(&z)).try_normalize(1e-9 * v.norm());
        let x = flat(heading).or_else(|| flat(Vec3::ith(z.iamin(), 1.0))).unwrap_or(Vec3::x());
        Self { origin, x, z }
    }

    pub fn facing(origin: Vec3, normal: Vec3) -> Self {
        Self::new(origin, normal, Vec3::zeros())
    }

    pub fn local_vector(&self, vector: Vec3) -> Vec3 {
        Vec3::new(vector.dot(&self.x), vector.dot(&self.z.cross(&self.x)), vector.dot(&self.z))
    }

    pub fn local(&self, point: Vec3) -> Vec3 {
        self.local_vector(point - self.origin)
    }

    pub fn world_vector(&self, vector: Vec3) -> Vec3 {
        self.x * vector.x + self.z.cross(&self.x) * vector.y + self.z * vector.z
    }

    pub fn world(&self, point: Vec3) -> Vec3 {
        self.origin + self.world_vector(point)
    }

    /// The frame carried to `origin` and turned the shortest way onto `normal`.
    fn carried(&self, origin: Vec3, normal: Vec3) -> Self {
        let tilt = self.x.dot(&normal) / (1.0 + self.z.dot(&normal)).max(1e-9);
        Self::new(origin, normal, self.x - (self.z + normal) * tilt)
    }
}

/// Which way is up from a chart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Along {
    /// The surface's normal, smoothed over its texture. Distances are measured along the surface.
    Normal,
    /// The z-axis of the chart's frame. Distances are measured across it.
    Direction,
}

/// A discrete exponential map (Schmidt, Grimm and Wyvill, 2006), averaged over upwind neighbours.
/// Space near the surface gets coordinates too: x and y on the chart, z up from it.
#[derive(Debug)]
pub struct Chart {
    /// The surface's vertices that have a place on the chart.
    pub vertices: Vec<u32>,
    frames: Vec<Frame>,
    index: TriangleIndex,
    slots: FxHashMap<u32, u32>,
}

/// Normals are averaged on this many cells over the chart, which leaves the form and removes the texture.
const SMOOTHING_CELLS: usize = 400;

impl Chart {
    /// The chart of `extent`, with its origin and x-axis at `anchor`, which lies on triangle `seat`.
    pub fn new(view: SurfaceView<'_>, anchor: Frame, seat: u32, extent: Bounds, along: Along) -> Self {
        let unrolled = match along {
            Along::Direction => unroll(view, anchor, seat, extent, |_| anchor.z),
            Along::Normal => {
                let wider = extent.grown(0.1 * extent.size().min());
                let rough = unroll(view, anchor, seat, wider, |vertex| view.normal(vertex));
                let grid = Grid::covering(wider, SMOOTHING_CELLS);
                let mut sums = vec![Vec3::zeros(); grid.len()];
                for (&vertex, &place) in rough.vertices.iter().zip(&rough.places).filter(|(_, p)| wider.contains(**p)) {
                    let area = view.surface.area_vector_at(view.points, vertex);
                    grid.bilinear(place).into_iter().for_each(|(cell, share)| sums[cell] += area * share);
                }
                grid.blur(&mut sums, 1);
                let smooth = |vertex: u32| {
                    let place = rough.places[*rough.slots.get(&vertex)? as usize];
                    grid.bilinear(place).map(|(cell, share)| sums[cell] * share).iter().sum::<Vec3>().try_normalize(0.0)
                };
                unroll(view, anchor, seat, extent, |vertex| smooth(vertex).unwrap_or_else(|| view.normal(vertex)))
            }
        };
        let Unrolled { vertices, places, frames, slots } = unrolled;
        let on_chart = |index: u32| {
            let [a, b, c] = view.triangle(index).map(|vertex| slots.get(&vertex).copied());
            let triangle: Triangle = [a?, b?, c?];
            (view.area_vector(index).dot(&frames[triangle[0] as usize].z) > 0.0).then_some(triangle)
        };
        let triangles = view.surface.triangles_touching(vertices.iter().copied()).into_iter().filter_map(on_chart);
        Self { index: TriangleIndex::new(places, triangles.collect()), vertices, frames, slots }
    }

    /// Where `vertex` stands in [`vertices`](Self::vertices).
    pub fn slot(&self, vertex: u32) -> Option<usize> {
        self.slots.get(&vertex).map(|&slot| slot as usize)
    }

    pub fn place(&self, slot: usize) -> Vec2 {
        self.index.points()[slot]
    }

    /// The point in space with chart coordinates `point`. Off the chart, the surface is taken to go on
    /// in the tangent plane of the vertex at `near`.
    pub fn lift(&self, point: Vec3, near: usize) -> Vec3 {
        let offset = point.xy() - self.place(near);
        match (offset != Vec2::zeros()).then(|| self.index.locate(point.xy())).flatten() {
            Some((triangle, weights)) => {
                let frames = corners(&self.frames, triangle);
                blend(frames.map(|f| f.origin), weights) + blend(frames.map(|f| f.z), weights).normalize() * point.z
            }
            None => self.frames[near].world(offset.push(point.z)),
        }
    }

    /// [`lift`](Self::lift) where no vertex nearby is known.
    pub fn lift_anywhere(&self, point: Vec3) -> Vec3 {
        let gap = |slot: &usize| (self.place(*slot) - point.xy()).norm_squared();
        let near = match self.index.locate(point.xy()) {
            Some((triangle, _)) => triangle[0] as usize,
            None => (0..self.vertices.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0),
        };
        self.lift(point, near)
    }

    /// The chart coordinates of `target`, which lies roughly above the vertex at `near`.
    pub fn lower(&self, target: Vec3, near: usize) -> Vec3 {
        let frame = &self.frames[near];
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

#[derive(Default)]
struct Unrolled {
    vertices: Vec<u32>,
    places: Vec<Vec2>,
    frames: Vec<Frame>,
    slots: FxHashMap<u32, u32>,
}

/// Spreads from the anchor, nearest vertex first, over the triangles that reach into `extent`.
fn unroll(
    view: SurfaceView<'_>,
    anchor: Frame,
    seat: u32,
    extent: Bounds,
    normal_of: impl Fn(u32) -> Vec3,
) -> Unrolled {
    // The step in the plane midway between the two frames is exact to second order.
    let step = |from: &Frame, to: &Frame| {
        let edge = to.origin - from.origin;
        0.5 * (from.local_vector(edge) + to.local_vector(edge)).xy()
    };
    let mut done = Unrolled::default();
    // The bits of a positive float sort as the float does.
    let mut queue: BinaryHeap<_> = view.triangle(seat).map(|vertex| Reverse((0_u64, vertex))).into();
    let mut queued: FxHashMap<u32, u64> = FxHashMap::default();
    while let Some(Reverse((_, vertex))) = queue.pop() {
        if done.slots.contains_key(&vertex) {
            continue;
        }
        let (origin, normal) = (view.point(vertex), normal_of(vertex));
        let upwind: Vec<usize> =
            view.surface.neighbours(vertex).filter_map(|other| Some(*done.slots.get(&other)? as usize)).collect();
        let nearness = |slot: usize| 1.0 / (done.frames[slot].origin - origin).norm_squared().max(1e-200);
        let total: f64 = upwind.iter().map(|&slot| nearness(slot)).sum();
        let (frame, place) = if upwind.is_empty() {
            let frame = anchor.carried(origin, normal);
            (frame, step(&anchor, &frame))
        } else {
            let heading = upwind.iter().map(|&s| done.frames[s].x * (nearness(s) / total)).sum();
            let from_normal = upwind.iter().map(|&s| done.frames[s].z * (nearness(s) / total)).sum();
            let frame = Frame::new(origin, from_normal, heading).carried(origin, normal);
            let guess = |&s: &usize| (done.places[s] + step(&done.frames[s], &frame)) * (nearness(s) / total);
            (frame, upwind.iter().map(guess).sum())
        };
        done.slots.insert(vertex, done.vertices.len() as u32);
        done.vertices.push(vertex);
        done.places.push(place);
        done.frames.push(frame);

        for others in view.surface.wedges(vertex) {
            let [b, c] = others.map(|other| frame.local(view.point(other)).xy());
            if super::cross(b, c) <= 0.0 || !Bounds::of([place, place + b, place + c]).meets(&extent) {
                continue;
            }
            for (other, offset) in others.into_iter().zip([b, c]) {
                let distance = (place + offset).norm().to_bits();
                if queued.insert(other, distance).is_none() {
                    queue.push(Reverse((distance, other)));
                }
            }
        }
    }
    done
}

#[cfg(test)]
mod tests {
    use super::super::{Surface, fixtures::sheet};
    use super::*;

    fn on_cylinder(along: Along, half: f64, check: impl Fn(&Chart, usize, Vec3)) {
        let mesh = sheet(80, |u, v| Vec3::new((2.0 * u).sin(), 2.0 * v, (2.0 * u).cos()));
        let view = SurfaceView { surface: &Surface::of(&mesh), points: &mesh.positions };
        let seat = view.nearest(Vec3::z()).unwrap().triangle;
        let extent = Bounds { low: Vec2::repeat(-half), high: Vec2::repeat(half) };
        let chart = Chart::new(view, Frame::new(Vec3::z(), Vec3::z(), Vec3::x()), seat, extent, along);
        assert!(chart.vertices.len() > 900);
        chart.vertices.iter().enumerate().for_each(|(slot, &vertex)| check(&chart, slot, view.point(vertex)));
    }

    #[test]
    fn a_cylinder_unrolls_to_arc_length() {
        on_cylinder(Along::Normal, 1.3, |chart, slot, p| {
            assert!((chart.place(slot) - Vec2::new(p.x.atan2(p.z), p.y)).norm() < 0.01);
            let above = Vec3::new(1.2 * p.x, p.y, 1.2 * p.z);
            let lowered = chart.lower(above, slot);
            assert!((lowered.z - 0.2).abs() < 0.002 && (chart.lift(lowered, slot) - above).norm() < 1e-4);
        });
    }

    #[test]
    fn along_a_direction_it_is_a_projection() {
        on_cylinder(Along::Direction, 0.8, |chart, slot, p| assert!((chart.place(slot) - p.xy()).norm() < 1e-12));
    }
}
