//! Sets of cells: their borders, their pieces, and the ways into and out of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::cell_graph::{CellGraph, Link};
use crate::geometry::{Vec2, Vec3};

/// A set encloses what has at most this many times its own area. Beyond that, it is a ring round something else.
const ENCLOSED: f64 = 4.0;

/// A seam is narrower than the first fraction of a detail's half-width, and longer than the second.
const SEAM_WIDTH: f64 = 0.25;
const SEAM_LENGTH: f64 = 1.0;

/// The way from a border to a cell.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    pub cell: u32,
    pub length: f64,
    pub start: Vec3,
}

impl CellGraph {
    /// The links that lead out of `cells`, whose mask is given, each with the cell that it leaves.
    pub fn border<'a>(&'a self, cells: &'a [u32], mask: &'a [bool]) -> impl Iterator<Item = (u32, Link)> + Clone + 'a {
        let links = cells.iter().flat_map(|&cell| self.links(cell).iter().map(move |link| (cell, *link)));
        links.filter(|(_, link)| !mask[link.to as usize])
    }

    /// The share of the border of `cells` beyond which something `holds`. Where that is `None`, it does not count.
    pub fn share_of_border(&self, cells: &[u32], holds: impl Fn(u32) -> Option<bool>) -> f64 {
        let each = |(_, link): (u32, Link)| Some(Vec2::new(f64::from(holds(link.to)?), 1.0) * link.length);
        let sums: Vec2 = self.border(cells, &self.mask_of(cells)).filter_map(each).sum();
        sums.x / sums.y.max(f64::MIN_POSITIVE)
    }

    /// The area that two ascending sets have in common.
    pub fn shared_area(&self, these: &[u32], those: &[u32]) -> f64 {
        these.iter().filter(|cell| those.binary_search(cell).is_ok()).map(|&cell| self.cell(cell).area).sum()
    }

    /// The same, as a fraction of what they cover together.
    pub fn likeness(&self, these: &[u32], those: &[u32]) -> f64 {
        let shared = self.shared_area(these, those);
        shared / (self.area_of(these) + self.area_of(those) - shared)
    }

    pub fn is_cut_off(&self, cells: &[u32]) -> bool {
        cells.iter().any(|&cell| self.cell(cell).is_last)
    }

    /// `seeds`, and what can be reached from them by steps that `admit` allows, from one cell to another.
    pub fn flood(&self, seeds: &[u32], mut admit: impl FnMut(u32, u32) -> bool) -> Vec<u32> {
        let (mut reached, mut is_reached, mut next) = (seeds.to_vec(), self.mask_of(seeds), 0);
        while let Some(&from) = reached.get(next) {
            for &Link { to, .. } in self.links(from) {
                if !is_reached[to as usize] && admit(from, to) {
                    is_reached[to as usize] = true;
                    reached.push(to);
                }
            }
            next += 1;
        }
        reached
    }

    /// The connected pieces of the cells that `belong`.
    pub fn pieces(&self, belongs: impl Fn(u32) -> bool) -> Vec<Vec<u32>> {
        let (mut is_left, mut pieces) = (Vec::from_iter(self.numbers().map(belongs)), Vec::new());
        for seed in self.numbers() {
            let (mut piece, mut next) =
                (Vec::from_iter(std::mem::take(&mut is_left[seed as usize]).then_some(seed)), 0);
            while let Some(&from) = piece.get(next) {
                let others = self.links(from).iter().map(|link| link.to);
                piece.extend(others.filter(|&to| std::mem::take(&mut is_left[to as usize])));
                next += 1;
            }
            pieces.extend((!piece.is_empty()).then_some(piece));
        }
        pieces
    }

    /// `cells` and whatever they enclose, ascending.
    pub fn filled(&self, mut cells: Vec<u32>) -> Vec<u32> {
        let (mask, area, up) = (self.mask_of(&cells), self.area_of(&cells), self.shadow_of(&cells));
        let (mut reached_from, mut enclosed) = (FxHashMap::default(), Vec::new());
        for (_, Link { to: start, .. }) in self.border(&cells, &mask) {
            if reached_from.contains_key(&start) {
                continue;
            }
            reached_from.insert(start, start);
            let (mut piece, mut next, mut left) = (vec![start], 0, ENCLOSED * area);
            // Meeting an earlier flood means meeting one that escaped, since the others left no way in.
            while let Some(&cell) = piece.get(next).filter(|_| left > 0.0) {
                left -= if self.cell(cell).is_last { f64::INFINITY } else { self.cell(cell).area };
                for &Link { to, .. } in self.links(cell).iter().filter(|link| !mask[link.to as usize]) {
                    match reached_from.insert(to, start) {
                        None => piece.push(to),
                        Some(earlier) => left = if earlier == start { left } else { 0.0 },
                    }
                }
                next += 1;
            }
            let is_far_side = || self.shadow_of(&piece).dot(&up) < -0.1 * up.norm_squared();
            enclosed.extend((left > 0.0 && !is_far_side()).then_some(&piece).into_iter().flatten());
        }
        cells.append(&mut enclosed);
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    /// The shortest ways from `cells` to their neighbours and to all others within `reach`, the shortest first.
    pub fn paths_from(&self, cells: &[u32], reach: f64) -> Vec<Path> {
        let mask = self.mask_of(cells);
        let starts = Vec::from_iter(self.border(cells, &mask).map(|(_, link)| (link.to, link.middle)));
        self.paths(starts, mask, reach)
    }

    /// The shortest ways from the border of `cells` to each of them.
    pub fn paths_into(&self, cells: &[u32]) -> Vec<Path> {
        let mask = self.mask_of(cells);
        let starts = Vec::from_iter(self.border(cells, &mask).map(|(cell, link)| (cell, link.middle)));
        self.paths(starts, mask.iter().map(|is_inside| !is_inside).collect(), f64::INFINITY)
    }

    /// `cells` without their thin limbs that are long or cut off. Those are seams that run into a detail of this `half_width`.
    pub fn without_seams(&self, mut cells: Vec<u32>, half_width: f64) -> Vec<u32> {
        let (narrow, mask) = (SEAM_WIDTH * half_width, self.mask_of(&cells));
        let middle =
            Vec::from_iter(self.paths_into(&cells).iter().filter(|own| own.length > narrow).map(|own| own.cell));
        let mut reaches = vec![0.0; self.len()];
        let starts =
            Vec::from_iter(self.border(&middle, &self.mask_of(&middle)).map(|(_, link)| (link.to, link.middle)));
        let mut is_barred = Vec::from_iter(mask.iter().map(|is_inside| !is_inside));
        middle.iter().for_each(|&cell| is_barred[cell as usize] = true);
        self.paths(starts, is_barred, f64::INFINITY)
            .into_iter()
            .for_each(|path| reaches[path.cell as usize] = path.length);
        let is_seam = |limb: &Vec<u32>| {
            let length = limb.iter().map(|&cell| reaches[cell as usize]).fold(0.0, f64::max);
            self.is_cut_off(limb) || length > SEAM_LENGTH * half_width && self.area_of(limb) < narrow * length
        };
        let seams = self.pieces(|cell| reaches[cell as usize] > 1.5 * narrow).into_iter().filter(is_seam).flatten();
        let is_seam = self.mask_of(&Vec::from_iter(seams));
        cells.retain(|&cell| !is_seam[cell as usize]);
        cells
    }

    /// The radius of the largest disc in `cells`.
    pub fn half_width(&self, cells: &[u32]) -> f64 {
        self.paths_into(cells).iter().map(|path| path.length).fold(0.0, f64::max)
    }

    fn paths(&self, starts: Vec<(u32, Vec3)>, mut is_done: Vec<bool>, reach: f64) -> Vec<Path> {
        let first = |(cell, start): (u32, Vec3)| Path { cell, length: (self.cell(cell).point - start).norm(), start };
        let (mut tried, mut paths) = (Vec::from_iter(starts.into_iter().map(first)), Vec::new());
        let mut heap =
            BinaryHeap::from_iter(tried.iter().zip(0..).map(|(path, k)| Reverse((path.length.to_bits(), k))));
        while let Some(path) = heap.pop().map(|Reverse((_, k))| tried[k]) {
            if std::mem::replace(&mut is_done[path.cell as usize], true) {
                continue;
            }
            paths.push(path);
            for link in self.links(path.cell).iter().filter(|link| path.length < reach && !is_done[link.to as usize]) {
                // From middle to middle the way zigzags, so the straight line counts wherever that still leads outwards.
                let (from, to) = (self.cell(path.cell).point, self.cell(link.to).point);
                let length = (to - path.start).norm().max(path.length + 0.3 * (to - from).norm());
                heap.push(Reverse((length.to_bits(), tried.len())));
                tried.push(Path { cell: link.to, length, ..path });
            }
        }
        paths
    }
}
