//! Closing T-junctions, where a vertex of one face lies on an edge of the next.

use rustc_hash::FxHashMap;

use crate::geometry::{Aabb3, Bvh, SurfaceView, Triangle, edges_of, nearest_on_segment};

/// The triangles of `view`, split at the vertices that lie on their open edges. Each has the one that it is part of.
pub fn split_at_junctions(view: SurfaceView<'_>, tolerance: f64) -> Vec<(Triangle, u32)> {
    let open = Vec::from_iter(view.surface.open_edges());
    let tree = Bvh::new(open.len(), |edge| Aabb3::of([view.point(open[edge as usize][0])]));
    let on_edge = |&[from, to]: &[u32; 2]| {
        let ends = [from, to].map(|end| view.point(end));
        let is_within = |vertex: &u32| {
            let point = view.point(*vertex);
            (nearest_on_segment(ends, point) - point).norm() <= tolerance
                && ends.iter().all(|end| (end - point).norm() > tolerance)
        };
        let near = tree.near(&Aabb3::of(ends).grown(tolerance)).map(|edge| open[edge as usize][0]);
        let mut within = Vec::from_iter(near.filter(is_within));
        within.sort_by_key(|&vertex| ((view.point(vertex) - ends[0]).norm().to_bits(), vertex));
        within.dedup();
        (!within.is_empty()).then_some(([from, to], within))
    };
    let splits = FxHashMap::from_iter(open.iter().filter_map(on_edge));

    let mut done = Vec::with_capacity(view.surface.triangles.len());
    let mut waiting = Vec::new();
    for (source, &whole) in (0..).zip(&view.surface.triangles) {
        // An edge is split once, so this ends.
        waiting.push(whole);
        let mut left = Vec::from_iter(edges_of(whole).into_iter().filter(|edge| splits.contains_key(edge)));
        while let Some(own) = waiting.pop() {
            let Some(k) = (0..3).find(|&k| left.contains(&edges_of(own)[k])) else {
                done.push((own, source));
                continue;
            };
            let (edge, apex) = (edges_of(own)[k], own[(k + 2) % 3]);
            left.retain(|other| *other != edge);
            let within = splits[&edge].iter().copied().filter(|vertex| *vertex != apex);
            let row = Vec::from_iter([edge[0]].into_iter().chain(within).chain([edge[1]]));
            waiting.extend(row.windows(2).map(|ends| [ends[0], ends[1], apex]));
        }
    }
    done
}
