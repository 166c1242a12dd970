//! A bounding volume hierarchy, for finding the triangles in a part of space.

use rayon::prelude::*;

use crate::geometry::{Aabb3, Vec3};

const FAN_OUT: usize = 16;

/// Items in Morton order, with a box round every run of them, round every run of those boxes, and so on.
/// It builds in one sort, which matters more here than the last factor of two in a query.
#[derive(Debug)]
pub struct Bvh {
    order: Vec<u32>,
    /// From the smallest boxes up to a level of at most one.
    levels: Vec<Vec<Aabb3>>,
}

impl Bvh {
    pub fn new(count: usize, box_of: impl Fn(u32) -> Aabb3 + Sync) -> Self {
        let items = || (0..count as u32).into_par_iter().with_min_len(4096);
        let centres: Vec<Vec3> = items().map(|item| box_of(item).centre()).collect();
        let all = Aabb3::of(centres.iter().copied());
        let code = |centre: Vec3| all.morton_code::<10>(centre) as u32;
        let mut keyed: Vec<(u32, u32)> = items().map(|item| (code(centres[item as usize]), item)).collect();
        keyed.par_sort_unstable();
        let order: Vec<u32> = keyed.into_iter().map(|(_, item)| item).collect();

        let round = |boxes: &mut dyn Iterator<Item = Aabb3>| Aabb3::of(boxes.flat_map(|b| [b.low, b.high]));
        let runs = order.par_chunks(FAN_OUT).with_min_len(256);
        let mut levels: Vec<Vec<Aabb3>> = vec![runs.map(|run| round(&mut run.iter().map(|&i| box_of(i)))).collect()];
        while let Some(top) = levels.last().filter(|top| top.len() > 1) {
            levels.push(top.chunks(FAN_OUT).map(|run| round(&mut run.iter().copied())).collect());
        }
        Self { order, levels }
    }

    /// Every item whose box meets `aabb`, and some that lie beside those.
    pub fn near(&self, aabb: &Aabb3) -> impl Iterator<Item = u32> + use<'_> {
        self.within(&|own| own.meets(aabb))
    }

    /// The same for the boxes that are `wanted`. A box round a wanted one must be wanted too.
    pub fn within(&self, wanted: &dyn Fn(&Aabb3) -> bool) -> impl Iterator<Item = u32> + use<'_> {
        let within = |level: &[Aabb3], runs: Vec<usize>| {
            let children = runs.into_iter().flat_map(|run| run * FAN_OUT..((run + 1) * FAN_OUT).min(level.len()));
            children.filter(|&child| wanted(&level[child])).collect()
        };
        let runs = self.levels.iter().rev().fold(vec![0], |runs, level| within(level, runs));
        runs.into_iter().flat_map(|run| self.order[run * FAN_OUT..].iter().take(FAN_OUT).copied())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(32))]

        #[test]
        fn it_misses_nothing_and_leaves_out_most(count in 0..3000_u32, at in -1.0..1.0_f64) {
            let point = |k: u32| Vec3::from_fn(|axis, _| (f64::from(k) * (1.3 + 7.1 * axis as f64).sqrt()).sin());
            let box_of = |k: u32| Aabb3::of([point(k), point(k).add_scalar(0.02)]);
            let aabb = Aabb3::of([Vec3::repeat(at), Vec3::repeat(at + 0.2)]);
            let near: Vec<u32> = Bvh::new(count as usize, box_of).near(&aabb).collect();
            prop_assert!((0..count).filter(|&k| box_of(k).meets(&aabb)).all(|k| near.contains(&k)));
            prop_assert!(near.len() < 300);
        }
    }
}
