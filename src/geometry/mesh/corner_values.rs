//! Values that the corners of faces refer to: UVs and normals.

use serde::{Deserialize, Serialize};

use crate::geometry::Triangle;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CornerValues<T> {
    pub values: Vec<T>,
    /// For each corner an index into `values`, or `NONE`. Corners past the end have no value.
    pub indices: Vec<u32>,
}

impl<T> CornerValues<T> {
    pub const NONE: u32 = u32::MAX;

    pub fn index_at(&self, corner: usize) -> Option<usize> {
        self.indices.get(corner).filter(|&&index| index != Self::NONE).map(|&index| index as usize)
    }

    /// Gives `corner` a value. Corners must be given in order.
    pub fn assign(&mut self, corner: usize, index: u32) {
        self.indices.resize(corner, Self::NONE);
        self.indices.push(index);
    }

    pub(in crate::geometry) fn is_consistent(&self) -> bool {
        self.indices.iter().all(|&index| index == Self::NONE || (index as usize) < self.values.len())
    }
}

impl<T: Copy> CornerValues<T> {
    pub(in crate::geometry) fn at_corners(&self, at: Triangle) -> Option<[T; 3]> {
        let [a, b, c] = at.map(|corner| self.index_at(corner as usize).map(|index| self.values[index]));
        Some([a?, b?, c?])
    }

    /// Gives `corner` a value, which it shares with one of those already `made` if that is the same.
    pub(in crate::geometry) fn assign_shared(
        &mut self,
        corner: usize,
        value: T,
        made: &mut Vec<u32>,
        is_same: impl Fn(&T) -> bool,
    ) {
        let index = made.iter().copied().find(|&index| is_same(&self.values[index as usize])).unwrap_or_else(|| {
            self.values.push(value);
            made.push(self.values.len() as u32 - 1);
            self.values.len() as u32 - 1
        });
        self.assign(corner, index);
    }
}
