//! Chaining directed edges into loops.

use crate::geometry::{Triangle, edges_of};
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The closed loops that `edges` form, each starting at the earliest of its edges that a walk can start from. Where
/// loops touch at a vertex, one is split off as soon as the walk meets itself. Chains that do not close are left out.
pub fn chain_loops<V: Copy + Eq + Hash>(edges: &[[V; 2]]) -> Vec<Vec<V>> {
    let mut leaving: FxHashMap<V, Vec<usize>> = FxHashMap::default();
    edges.iter().enumerate().rev().for_each(|(edge, [from, _])| leaving.entry(*from).or_default().push(edge));
    let mut loops = Vec::new();
    for &[start, _] in edges {
        let (mut path, mut places) = (vec![start], FxHashMap::from_iter([(start, 0)]));
        while let Some(edge) = path.last().and_then(|last| leaving.get_mut(last)?.pop()) {
            let next = edges[edge][1];
            let place = *places.entry(next).or_insert(path.len());
            if place < path.len() {
                path[place + 1..].iter().for_each(|passed| _ = places.remove(passed));
                loops.push(path.split_off(place));
            }
            path.push(next);
        }
    }
    loops
}

/// The same, unless some vertex does not have exactly one edge coming and one going.
pub fn simple_loops(edges: &[[u32; 2]]) -> Option<Vec<Vec<u32>>> {
    let (loops, starts) = (chain_loops(edges), rustc_hash::FxHashSet::from_iter(edges.iter().map(|[from, _]| from)));
    (starts.len() == edges.len() && loops.iter().map(Vec::len).sum::<usize>() == edges.len()).then_some(loops)
}

/// The directed edges of `triangles` that none of them has the other way round, ascending.
pub fn border_of(triangles: impl Iterator<Item = Triangle>) -> Vec<[u32; 2]> {
    let mut surplus: FxHashMap<[u32; 2], i32> = FxHashMap::default();
    for [a, b] in triangles.flat_map(edges_of) {
        *surplus.entry([a.min(b), a.max(b)]).or_default() += if a < b { 1 } else { -1 };
    }
    let edges = |([a, b], count): ([u32; 2], i32)| {
        std::iter::repeat_n(if count > 0 { [a, b] } else { [b, a] }, count.unsigned_abs() as usize)
    };
    let mut border = Vec::from_iter(surplus.into_iter().flat_map(edges));
    border.sort_unstable();
    border
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_that_touch_come_apart_and_open_chains_are_left_out() {
        let eight = [[0, 1], [1, 2], [2, 3], [3, 1], [1, 4], [4, 0]];
        assert_eq!(chain_loops(&eight), [[1, 2, 3], [0, 1, 4]]);
        assert_eq!(chain_loops(&[[7, 8], [5, 6], [8, 9], [6, 5]]), [[5, 6]]);
        assert_eq!((simple_loops(&eight), simple_loops(&[[7, 8], [8, 9]])), (None, None));
        assert_eq!(simple_loops(&[[2, 0], [1, 2], [0, 1]]), Some(vec![vec![2, 0, 1]]));
    }
}
