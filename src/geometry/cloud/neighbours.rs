//! Each point's nearest others.

use rayon::prelude::*;

use crate::geometry::{Aabb3, Vec3};
use crate::progress::Cancelled;

/// Enough to surround a point where the samples lie three times closer one way than the other.
const COUNT: usize = 24;
const LEAF: usize = 16;
/// The points that are looked up between two reports.
const BATCH: usize = 1 << 16;

#[derive(Debug)]
pub struct Neighbours {
    each: usize,
    /// For each point, the nearest first.
    all: Vec<u32>,
}

/// The first of each set of equal points, and for every point the place of its first among those.
pub fn distinct(points: &[Vec3]) -> (Vec<u32>, Vec<u32>) {
    // In Morton order, so that neighbours in space are neighbours in memory.
    let aabb = Aabb3::of(points.iter().copied());
    let code = |point: &Vec3| aabb.morton_code::<16>(*point);
    let mut order: Vec<(u64, u32)> = points.par_iter().enumerate().map(|(k, point)| (code(point), k as u32)).collect();
    let exact = |vertex: u32| <[u64; 3]>::from(points[vertex as usize].map(|c| (c + 0.0).to_bits()));
    order.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| (exact(a.1), a.1).cmp(&(exact(b.1), b.1))));
    let (mut firsts, mut slots) = (Vec::new(), vec![0; points.len()]);
    for same in order.chunk_by(|a, b| a.0 == b.0 && exact(a.1) == exact(b.1)) {
        same.iter().for_each(|&(_, vertex)| slots[vertex as usize] = firsts.len() as u32);
        firsts.push(same[0].1);
    }
    (firsts, slots)
}

/// A point of a k-d tree that is kept in one slice: the middle one parts the rest along its `axis`.
#[derive(Clone, Copy)]
struct Item {
    point: Vec3,
    number: u32,
    axis: u8,
}

fn arrange(items: &mut [Item]) {
    if items.len() > LEAF {
        let aabb = Aabb3::of(items.iter().map(|item| item.point));
        let axis = (aabb.high - aabb.low).imax();
        let (below, middle, above) =
            items.select_nth_unstable_by(items.len() / 2, |a, b| a.point[axis].total_cmp(&b.point[axis]));
        middle.axis = axis as u8;
        rayon::join(|| arrange(below), || arrange(above));
    }
}

/// `best` holds squared distances and numbers, the nearest first.
fn gather(items: &[Item], target: Vec3, best: &mut [(f64, u32)]) {
    let offer = |item: &Item, best: &mut [(f64, u32)]| {
        let (square, mut place) = ((item.point - target).norm_squared(), best.len() - 1);
        if square < best[place].0 {
            while place > 0 && best[place - 1].0 > square {
                best[place] = best[place - 1];
                place -= 1;
            }
            best[place] = (square, item.number);
        }
    };
    if items.len() <= LEAF {
        return items.iter().for_each(|item| offer(item, best));
    }
    let (half, middle) = (items.len() / 2, &items[items.len() / 2]);
    let beyond = target[usize::from(middle.axis)] - middle.point[usize::from(middle.axis)];
    let (near, far) =
        if beyond < 0.0 { (&items[..half], &items[half + 1..]) } else { (&items[half + 1..], &items[..half]) };
    gather(near, target, best);
    if beyond * beyond < best[best.len() - 1].0 {
        offer(middle, best);
        gather(far, target, best);
    }
}

impl Neighbours {
    /// No two of `points` may be equal. `report` is told the fraction that is done.
    pub fn of(points: &[Vec3], report: impl Fn(f64) -> Result<(), Cancelled>) -> Result<Self, Cancelled> {
        let mut items: Vec<Item> =
            points.iter().zip(0..).map(|(&point, number)| Item { point, number, axis: 0 }).collect();
        arrange(&mut items);
        let each = COUNT.min(points.len().saturating_sub(1));
        let mut all = vec![0; each * points.len()];
        for (batch, (lists, targets)) in all.chunks_mut(each.max(1) * BATCH).zip(points.chunks(BATCH)).enumerate() {
            report((batch * BATCH) as f64 / points.len() as f64)?;
            lists.par_chunks_mut(each).zip(targets).for_each(|(list, &target)| {
                let best = &mut [(f64::INFINITY, 0); COUNT + 1][..=each];
                gather(&items, target, best);
                list.iter_mut().zip(&best[1..]).for_each(|(slot, (_, number))| *slot = *number);
            });
        }
        Ok(Self { each, all })
    }

    pub fn of_point(&self, point: u32) -> &[u32] {
        &self.all[point as usize * self.each..][..self.each]
    }

    /// The distance to the farthest of them.
    pub fn reach(&self, points: &[Vec3], point: u32) -> f64 {
        self.of_point(point).last().map_or(0.0, |&last| (points[last as usize] - points[point as usize]).norm())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(30))]

        #[test]
        fn they_are_those_that_a_full_search_finds(all in prop::collection::vec(prop::array::uniform3(-1.0..1.0_f64), 2..300)) {
            let points: Vec<Vec3> = all.into_iter().map(Vec3::from).collect();
            let found = Neighbours::of(&points, |_| Ok(())).unwrap();
            for (point, own) in points.iter().zip(0..) {
                let mut others: Vec<u32> = (0..points.len() as u32).filter(|&other| other != own).collect();
                others.sort_by_key(|&other| (points[other as usize] - point).norm_squared().to_bits());
                prop_assert_eq!(found.of_point(own), &others[..found.each]);
            }
        }
    }
}
