//! Adding regions, taking one from another, and growing and shrinking them. Their rims keep their places on the edges.

use rustc_hash::FxHashMap;

use super::{Region, boundary_fraction};
use crate::geometry::{SegmentGrid, SurfaceView, Vec3};

type Shares = FxHashMap<(u32, u32), f64>;

impl Region {
    pub(in crate::recognition) fn fractions(&self) -> Shares {
        self.rim.iter().flatten().map(|end| ((end.inner, end.outer), end.fraction)).collect()
    }

    pub fn joined(&self, other: &Self, view: SurfaceView<'_>) -> Self {
        let all = self.vertices.iter().chain(other.vertices.iter().filter(|&&vertex| !self.contains(vertex)));
        let fractions = [self.fractions(), other.fractions()];
        Self::enclosing(view, all.copied().collect(), |inner, outer| {
            fractions.iter().filter_map(|own| own.get(&(inner, outer))).fold(0.0, |most, fraction| fraction.max(most))
        })
    }

    pub fn without(&self, other: &Self, view: SurfaceView<'_>) -> Self {
        let left = self.vertices.iter().copied().filter(|&vertex| !other.contains(vertex));
        let (own, taken) = (self.fractions(), other.fractions());
        Self::enclosing(view, left.collect(), |inner, outer| {
            let cut = taken.get(&(outer, inner)).map_or(1.0, |fraction| 1.0 - fraction);
            own.get(&(inner, outer)).map_or(cut, |fraction| fraction.min(cut))
        })
    }

    /// With its rim moved out by `distance`, or in if that is negative.
    pub fn grown(&self, distance: f64, view: SurfaceView<'_>) -> Self {
        if distance == 0.0 {
            return self.clone();
        }
        let rim = SegmentGrid::new(self.rim(view), distance.abs());
        let is_near = |point: Vec3| rim.nearest(point).is_some();
        let starts = self.rim.iter().flatten().map(|end| if distance > 0.0 { end.outer } else { end.inner });
        let is_swept = |vertex: u32| self.contains(vertex) != (distance > 0.0) && is_near(view.point(vertex));
        let (swept, former) = (view.surface.flood(starts, is_swept), self.fractions());
        let kept = self.vertices.iter().filter(|vertex| swept.binary_search(vertex).is_err());
        let all = kept.chain(swept.iter().filter(|_| distance > 0.0)).copied();
        Self::enclosing(view, all.collect(), |inner, outer| {
            let (ends, was) = ([inner, outer].map(|end| view.point(end)), former.get(&(inner, outer)).copied());
            match distance > 0.0 {
                true => boundary_fraction(|fraction| was > Some(fraction) || is_near(ends[0].lerp(&ends[1], fraction))),
                false => boundary_fraction(|fraction| {
                    fraction < was.unwrap_or(1.0) && !is_near(ends[0].lerp(&ends[1], fraction))
                }),
            }
        })
    }

    /// Its triangles, cut off at its rim.
    #[cfg(feature = "app")]
    pub fn faces(&self, view: SurfaceView<'_>) -> Vec<[Vec3; 3]> {
        let fractions = self.fractions();
        let along = |[from, to]: [u32; 2]| {
            let crossing = |inner: u32, outer: u32| {
                Some(view.point(inner).lerp(&view.point(outer), *fractions.get(&(inner, outer))?))
            };
            self.contains(from).then(|| view.point(from)).into_iter().chain(crossing(from, to).or(crossing(to, from)))
        };
        let cut = |triangle: u32| {
            let corners: Vec<Vec3> =
                crate::geometry::edges_of(view.triangle(triangle)).into_iter().flat_map(along).collect();
            (2..corners.len()).map(move |last| [corners[0], corners[last - 1], corners[last]])
        };
        view.surface.triangles_touching(self.vertices.iter().copied()).into_iter().flat_map(cut).collect()
    }

    /// The connected piece with the most vertices.
    pub fn main_piece(self, view: SurfaceView<'_>) -> Self {
        let (mut left, mut largest) = (self.members.clone(), Vec::new());
        while let Some(seed) = left.minimum().filter(|_| left.count_ones(..) > largest.len()) {
            let piece = view.surface.flood([seed as u32], |vertex| self.contains(vertex));
            piece.iter().for_each(|&vertex| left.remove(vertex as usize));
            largest = std::cmp::max_by_key(largest, piece, Vec::len);
        }
        let fractions = self.fractions();
        Self::enclosing(view, largest, |inner, outer| fractions.get(&(inner, outer)).copied().unwrap_or(0.0))
    }
}
