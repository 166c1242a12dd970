//! Axis-aligned bounding boxes, in the plane and in space.

use serde::{Deserialize, Serialize};

use crate::geometry::{Vec2, Vec3, cross, edges_of, greater, lesser};

/// An axis-aligned rectangle.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Aabb2 {
    pub low: Vec2,
    pub high: Vec2,
}

impl Aabb2 {
    #[inline]
    pub fn of(points: impl IntoIterator<Item = Vec2>) -> Self {
        let empty = Self { low: Vec2::repeat(f64::INFINITY), high: Vec2::repeat(f64::NEG_INFINITY) };
        points
            .into_iter()
            .fold(empty, |b, p| Self { low: b.low.zip_map(&p, lesser), high: b.high.zip_map(&p, greater) })
    }

    pub fn size(&self) -> Vec2 {
        self.high - self.low
    }

    pub fn centre(&self) -> Vec2 {
        0.5 * (self.low + self.high)
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.low <= point && point <= self.high
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// Whether any of an anticlockwise triangle lies within.
    pub fn meets_triangle(&self, [a, b, c]: [Vec2; 3]) -> bool {
        let (centre, half) = (self.centre(), 0.5 * self.size());
        let reaches_past =
            |[from, to]: [Vec2; 2]| cross(to - from, centre - from) + (to - from).abs().dot(&half.yx()) >= 0.0;
        self.contains(a) || self.meets(&Self::of([a, b, c])) && edges_of([a, b, c]).into_iter().all(reaches_past)
    }
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug)]
pub struct Aabb3 {
    pub low: Vec3,
    pub high: Vec3,
}

impl Aabb3 {
    #[inline]
    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        let empty = Self { low: Vec3::repeat(f64::INFINITY), high: Vec3::repeat(f64::NEG_INFINITY) };
        points
            .into_iter()
            .fold(empty, |b, p| Self { low: b.low.zip_map(&p, lesser), high: b.high.zip_map(&p, greater) })
    }

    pub fn centre(&self) -> Vec3 {
        0.5 * (self.low + self.high)
    }

    pub fn diagonal(&self) -> f64 {
        (self.high - self.low).norm()
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { low: self.low.add_scalar(-margin), high: self.high.add_scalar(margin) }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (0..3).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    /// Whether the line through `origin` passes through it, or within rounding of it.
    pub fn is_on_line(&self, origin: Vec3, direction: Vec3) -> bool {
        let (offset, half) =
            (self.centre() - origin, (0.5 * (self.high - self.low)).add_scalar(1e-9 * self.diagonal()));
        let (moment, way) = (offset.cross(&direction).abs(), direction.abs());
        [(0, 1, 2), (1, 2, 0), (2, 0, 1)].into_iter().all(|(a, b, c)| moment[a] <= half[b] * way[c] + half[c] * way[b])
    }

    /// The place of a point within it along a curve that keeps neighbours together, with `BITS` for each axis.
    #[inline]
    pub fn morton_code<const BITS: usize>(&self, point: Vec3) -> u64 {
        let scale = f64::from((1 << BITS) - 1) / (self.high - self.low).max();
        let cell = ((point - self.low) * scale).map(|steps| steps as u64);
        (0..3 * BITS).fold(0, |code, bit| code | (cell[bit % 3] >> (bit / 3) & 1) << bit)
    }

    #[inline]
    pub fn distance_to(&self, point: Vec3) -> f64 {
        (self.low - point).zip_map(&(point - self.high), |below, above| greater(greater(below, above), 0.0)).norm()
    }
}
