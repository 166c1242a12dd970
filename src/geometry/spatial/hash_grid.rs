//! Items sorted into the cubes of an endless lattice, of which only those in use take memory.

use rustc_hash::FxHashMap;

use crate::geometry::{Aabb3, Vec3};

pub type Cell = [i64; 3];

#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    origin: Vec3,
    side: f64,
    /// How far into its cube the origin lies, as a fraction of the side.
    phase: f64,
}

impl Lattice {
    /// With a corner of a cube at `origin`.
    pub fn new(origin: Vec3, side: f64) -> Self {
        Self { origin, side, phase: 0.0 }
    }

    /// Shifted by an odd amount, so that round numbers do not lie on the borders of cubes.
    pub fn offset(self) -> Self {
        Self { phase: 0.37, ..self }
    }

    #[inline]
    pub fn cell_of(&self, point: Vec3) -> Cell {
        ((point - self.origin) / self.side).map(|steps| (steps + self.phase).floor() as i64).into()
    }

    #[inline]
    fn cells_meeting(&self, aabb: &Aabb3) -> impl Iterator<Item = Cell> + use<> {
        let (low, high) = (self.cell_of(aabb.low), self.cell_of(aabb.high));
        (low[0]..=high[0])
            .flat_map(move |x| (low[1]..=high[1]).flat_map(move |y| (low[2]..=high[2]).map(move |z| [x, y, z])))
    }
}

/// Each cube keeps its items in the order in which they came.
#[derive(Debug)]
pub struct HashGrid<T> {
    lattice: Lattice,
    cells: FxHashMap<Cell, Vec<T>>,
}

impl<T> HashGrid<T> {
    pub fn new(lattice: Lattice) -> Self {
        Self { lattice, cells: FxHashMap::default() }
    }

    pub fn insert(&mut self, point: Vec3, item: T) {
        self.cells.entry(self.lattice.cell_of(point)).or_default().push(item);
    }

    /// Puts an item into every cube that meets `aabb`, unless it was the last to be put there.
    pub fn insert_across(&mut self, aabb: &Aabb3, item: T)
    where
        T: Copy + PartialEq,
    {
        for cell in self.lattice.cells_meeting(aabb) {
            let items = self.cells.entry(cell).or_default();
            items.extend((items.last() != Some(&item)).then_some(item));
        }
    }

    /// The items in the cube that holds `point`.
    #[inline]
    pub fn at(&self, point: Vec3) -> &[T] {
        self.cells.get(&self.lattice.cell_of(point)).map_or(&[], Vec::as_slice)
    }

    /// The items in each cube that meets `aabb`.
    #[inline]
    pub fn cells_meeting(&self, aabb: &Aabb3) -> impl Iterator<Item = &[T]> + use<'_, T> {
        self.lattice.cells_meeting(aabb).filter_map(|cell| self.cells.get(&cell)).map(Vec::as_slice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_gets_all_its_points_and_none_from_beyond_the_next_cube() {
        let point = |k: u32| Vec3::from_fn(|axis, _| (f64::from(k) * (1.3 + 7.1 * axis as f64).sqrt()).sin());
        let mut grid = HashGrid::new(Lattice::new(Vec3::zeros(), 0.1).offset());
        (0..5000).for_each(|k| grid.insert(point(k), k));
        let aabb = Aabb3::of([Vec3::repeat(-0.3), Vec3::repeat(0.2)]);
        let found = Vec::from_iter(grid.cells_meeting(&aabb).flatten().copied());
        assert!((0..5000).filter(|&k| aabb.distance_to(point(k)) == 0.0).all(|k| found.contains(&k)));
        assert!(found.len() > 10 && found.iter().all(|&k| aabb.grown(0.1).distance_to(point(k)) == 0.0));
    }
}
