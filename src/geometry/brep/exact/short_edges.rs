//! An edge that is no longer than the gaps at its ends has no direction to speak of. CAD programs drop it each in their
//! own way, and often spoil a loop. So it is collapsed here, with any face that is then left without area.

use std::collections::VecDeque;

use super::{Coedge, Edge};
use crate::geometry::{Vec3, nearest_on_segment};

/// Each end stands for a ball as wide as the gaps there, and the two must not meet.
const BALLS: f64 = 2.0;

/// What is collapsed stays in `edges`, but no loop has it any more. Nor has a face that is gone any loop.
pub fn collapse(edges: &mut [Edge], vertices: &mut [Vec3], faces: &mut [Vec<Vec<Coedge>>], precision: f64) {
    let mut gaps = vec![0.0; vertices.len()];
    edges
        .iter()
        .for_each(|edge| edge.ends.iter().for_each(|&end| gaps[end as usize] = edge.gap.max(gaps[end as usize])));
    let mut neighbours = vec![Vec::new(); vertices.len()];
    edges.iter().for_each(|&Edge { ends: [a, b], .. }| {
        [(a, b), (b, a)].into_iter().for_each(|(own, other)| neighbours[own as usize].push(other))
    });
    let length = |vertices: &[Vec3], [a, b]: [u32; 2]| (vertices[a as usize] - vertices[b as usize]).norm();
    let mut triangles = vec![0; edges.len()];
    faces.iter().flatten().filter(|ring| ring.len() == 3).flatten().for_each(|own| triangles[own.edge as usize] += 1);
    let is_short = |&number: &usize| {
        let edge = &edges[number];
        let [a, b] = edge.ends.map(|end| end as usize);
        let is_only = a != b && neighbours[a].iter().filter(|&&other| other as usize == b).count() == 1;
        // Two ways between its ends that bound no face would become one, and pinch a part of the shell off.
        let is_open = || neighbours[a].iter().filter(|own| neighbours[b].contains(own)).count() <= triangles[number];
        let reach = BALLS * gaps[a].max(gaps[b]);
        is_only
            && is_open()
            && edge.path.points([vertices[a], vertices[b]]).iter().all(|point| (point - vertices[a]).norm() < reach)
    };
    let mut short = Vec::from_iter((0..edges.len()).filter(is_short));
    short.sort_by_key(|&edge| length(vertices, edges[edge].ends).to_bits());

    // For each edge, the one that takes its place and whether that runs the same way.
    let mut heirs = Vec::from_iter((0..edges.len() as u32).map(|edge| Some(Coedge { edge, is_forward: true })));
    let (mut standing, mut moves) = (Vec::from_iter(0..vertices.len() as u32), vec![None; vertices.len()]);
    for edge in short {
        let [a, b] = edges[edge].ends.map(|end| end as usize);
        // No vertex moves twice, or a row of short edges would shrink to a point.
        if moves[a].is_none() && moves[b].is_none() {
            let half = 0.5 * length(vertices, edges[edge].ends);
            (vertices[a], standing[b], heirs[edge]) = (0.5 * (vertices[a] + vertices[b]), a as u32, None);
            (moves[a], moves[b]) = (Some(half), Some(half));
        }
    }
    for edge in edges.iter_mut() {
        edge.gap = edge.ends.iter().filter_map(|&end| moves[end as usize]).fold(edge.gap, f64::max);
        let has_moved = edge.ends.iter().any(|&end| moves[end as usize].is_some());
        edge.ends = edge.ends.map(|end| standing[end as usize]);
        has_moved.then(|| edge.path.move_ends(edge.ends.map(|end| vertices[end as usize])));
    }
    let inherited = |heirs: &[Option<Coedge>], mut own: Coedge| loop {
        let heir = heirs[own.edge as usize]?;
        if heir.edge == own.edge {
            return Some(own);
        }
        own = Coedge { edge: heir.edge, is_forward: own.is_forward == heir.is_forward };
    };
    let renewed =
        |heirs: &[Option<Coedge>], ring: &[Coedge]| without_spurs(ring.iter().filter_map(|&own| inherited(heirs, own)));
    for ring in faces.iter_mut().flatten() {
        let points = |own: Coedge| {
            let edge = &edges[own.edge as usize];
            edge.path.points(edge.ends.map(|end| vertices[end as usize]))
        };
        let runs_along = |one: Coedge, other: Coedge| {
            let (line, reach) =
                (points(other), edges[one.edge as usize].gap + edges[other.edge as usize].gap + precision);
            points(one).iter().all(|&point| {
                line.windows(2).any(|side| (nearest_on_segment([side[0], side[1]], point) - point).norm() <= reach)
            })
        };
        if let [one, other] = renewed(&heirs, ring)[..]
            && runs_along(one, other)
            && runs_along(other, one)
        {
            // The neighbours on its two sides now meet each other.
            heirs[other.edge as usize] =
                Some(Coedge { edge: one.edge, is_forward: one.is_forward != other.is_forward });
            ring.clear();
        }
    }
    for loops in faces {
        *loops = loops.iter().map(|ring| renewed(&heirs, ring)).filter(|ring| !ring.is_empty()).collect();
    }
}

/// Without the edges that a loop runs along and straight back.
fn without_spurs(ring: impl Iterator<Item = Coedge>) -> Vec<Coedge> {
    let mut kept = VecDeque::<Coedge>::new();
    for next in ring {
        if kept.pop_back_if(|last| last.edge == next.edge).is_none() {
            kept.push_back(next);
        }
    }
    while kept.len() > 1 && kept[0].edge == kept[kept.len() - 1].edge {
        (_, _) = (kept.pop_front(), kept.pop_back());
    }
    kept.into()
}
