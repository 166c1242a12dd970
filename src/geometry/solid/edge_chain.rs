//! A run of sharp edges on a mesh, and the tool that chamfers or rounds it.

use nalgebra::Matrix2;

use super::blend::{Blend, chords};
use super::{Ring, Solid};
use crate::geometry::{Frame, SurfaceView, Vec2, Vec3, edges_of, nearest_on_segment};

/// Faces whose normals differ by more than this cosine, 33°, meet at a sharp edge. A twelve-sided bore is still round.
pub const SHARP: f64 = 0.84;
/// The tool reaches this fraction of its size beyond the two faces, so that it crosses them cleanly.
const OVERRUN: f64 = 0.05;
/// A link is overtaken once an edge of the tool along it has shrunk to this fraction of its length.
const SHORTEST_RAIL: f64 = 0.01;

#[derive(Clone, Debug)]
pub struct EdgeChain {
    links: Vec<Link>,
    is_closed: bool,
    /// Whether the material lies within its angle, so that a blend removes some.
    pub is_convex: bool,
    /// The normals of the faces that it ends on, if it ends on any.
    end_faces: [Option<Vec3>; 2],
}

/// One straight part, with the normals of the faces on its left and its right.
#[derive(Clone, Copy, Debug)]
struct Link {
    from: Vec3,
    to: Vec3,
    normals: [Vec3; 2],
}

impl Link {
    /// `None` unless the edge is sharp.
    fn of(view: SurfaceView<'_>, [a, b]: [u32; 2]) -> Option<Self> {
        let normals = [view.surface.triangle_along(a, b)?, view.surface.triangle_along(b, a)?].map(|t| view.facing(t));
        let is_sharp = normals[0].dot(&normals[1]) < SHARP && normals[0].cross(&normals[1]).norm() > 1e-3;
        is_sharp.then(|| Self { from: view.point(a), to: view.point(b), normals })
    }

    fn way(&self) -> Vec3 {
        (self.to - self.from).normalize()
    }

    /// The unit vectors that lead away from it over its two faces.
    fn arms(&self) -> [Vec3; 2] {
        [self.normals[0].cross(&self.way()), self.way().cross(&self.normals[1])]
    }

    fn is_convex(&self) -> bool {
        self.arms()[0].dot(&self.normals[1]) < 0.0
    }
}

impl EdgeChain {
    /// The chain through the sharp edge of the face at triangle `start` that is nearest to `point`. It follows that
    /// face's border while that runs on smoothly, or if it `turns_corners`, while it stays convex or concave.
    pub fn near(view: SurfaceView<'_>, start: u32, point: Vec3, turns_corners: bool) -> Option<Self> {
        let first = nearest_sharp_edge(view, start, point)?;
        let is_convex = Link::of(view, first)?.is_convex();
        let next = |edge: [u32; 2], is_forwards: bool| {
            let (own, next) = (Link::of(view, edge)?, next_sharp_edge(view, edge, is_forwards)?);
            let link = Link::of(view, next)?;
            let least = if turns_corners { -0.9 } else { SHARP };
            (link.is_convex() == is_convex && own.way().dot(&link.way()) > least && next != first).then_some(next)
        };
        let walk = |is_forwards: bool| {
            let edges = std::iter::successors(Some(first), move |&edge| next(edge, is_forwards));
            edges.take(3 * view.surface.triangles.len())
        };
        let mut edges = Vec::from_iter(walk(true));
        let is_closed = edges[edges.len() - 1][1] == first[0]
            && (turns_corners
                || Link::of(view, edges[edges.len() - 1])?.way().dot(&Link::of(view, first)?.way()) > SHARP);
        if !is_closed {
            let earlier = Vec::from_iter(walk(false).skip(1).take_while(|edge| !edges.contains(edge)));
            edges.splice(0..0, earlier.into_iter().rev());
        }
        let mut links: Vec<Link> = edges.iter().filter_map(|&edge| Link::of(view, edge)).collect();
        links.dedup_by(|next, kept| (next.way().dot(&kept.way()) > 1.0 - 1e-8).then(|| kept.to = next.to).is_some());
        let end_face = |vertex: u32, link: &Link| {
            let normals = view.surface.fan(vertex).iter().map(|&triangle| view.facing(triangle));
            let squarest = normals.max_by_key(|normal| normal.dot(&link.way()).abs().to_bits());
            squarest.filter(|normal| normal.dot(&link.way()).abs() > 0.3)
        };
        let end_faces =
            [end_face(edges[0][0], &links[0]), end_face(edges[edges.len() - 1][1], &links[links.len() - 1])];
        Some(Self { links, is_closed, is_convex, end_faces })
    }

    /// Its corners in order. A closed one ends where it began.
    pub fn points(&self) -> Vec<Vec3> {
        [self.links[0].from].into_iter().chain(self.links.iter().map(|link| link.to)).collect()
    }

    /// Its point nearest to `target`. The x-axis runs along it, and the z-axis is the normal of the face on its left.
    pub fn frame_nearest(&self, target: Vec3) -> Frame {
        let frame =
            |link: &Link| Frame::new(nearest_on_segment([link.from, link.to], target), link.normals[0], link.way());
        self.links
            .iter()
            .map(frame)
            .min_by_key(|own| (own.origin - target).norm().to_bits())
            .unwrap_or(frame(&self.links[0]))
    }

    /// What `blend` removes if it is convex, and otherwise adds.
    pub fn tool(&self, blend: Blend, sag: f64) -> Solid {
        let steps = chords(blend.fillet, self.links[0].normals[0].angle(&self.links[0].normals[1]), sag).max(2);
        let mut chain = self.clone();
        let mut sections = chain.sections(blend, steps);
        while chain.drop_overtaken(&sections) {
            sections = chain.sections(blend, steps);
        }
        Solid::lofted(&sections.into_iter().map(|section| vec![section]).collect::<Vec<Ring>>(), self.is_closed)
    }

    /// In a bend that is tighter than the blend, the sections at the ends of a link cross. That link goes, and its
    /// neighbours meet. Returns whether any went.
    fn drop_overtaken(&mut self, sections: &[Vec<Vec3>]) -> bool {
        let (count, mut gone) = (self.links.len(), Vec::new());
        for k in 0..count {
            let (link, [before, after]) = (self.links[k], [(k + count - 1) % count, (k + 1) % count]);
            let mut rails = sections[k].iter().zip(&sections[(k + 1) % sections.len()]);
            let is_overtaken =
                rails.any(|(from, to)| (to - from).dot(&link.way()) < SHORTEST_RAIL * (link.to - link.from).norm());
            let is_needed = count - gone.len() <= if self.is_closed { 3 } else { 1 };
            if !is_overtaken || is_needed || gone.last() == Some(&before) || gone.first() == Some(&after) {
                continue;
            }
            gone.push(k);
            if self.is_closed || 0 < k && k + 1 < count {
                let joint = meeting(self.links[before], self.links[after]);
                (self.links[before].to, self.links[after].from) = (joint, joint);
            }
        }
        gone.iter().rev().for_each(|&k| _ = self.links.remove(k));
        !gone.is_empty()
    }

    /// The tool's section at each corner.
    fn sections(&self, blend: Blend, steps: usize) -> Vec<Vec<Vec3>> {
        let (count, last) = (self.links.len(), self.links[self.links.len() - 1]);
        let at_joint = |k: usize| {
            let (before, after) = (self.links[(k + count - 1) % count], self.links[k]);
            cross_section(after.from, [before, after], blend, steps)
        };
        let at_end = |point: Vec3, link: Link, face: Option<Vec3>| {
            let (way, normal) = (link.way(), face.unwrap_or(link.way()));
            let on_face = |own: Vec3| own - way * ((own - point).dot(&normal) / way.dot(&normal));
            cross_section(point, [link; 2], blend, steps).into_iter().map(on_face).collect()
        };
        let mut sections: Vec<Vec<Vec3>> = (0..count).map(at_joint).collect();
        if !self.is_closed {
            sections[0] = at_end(self.links[0].from, self.links[0], self.end_faces[0]);
            sections.push(at_end(last.to, last, self.end_faces[1]));
        }
        sections
    }
}

/// Where two links come nearest if they go on across the gap between them, or the middle of that if they are about parallel.
fn meeting(before: Link, after: Link) -> Vec3 {
    let (gap, normal) = (after.from - before.to, before.way().cross(&after.way()));
    let onwards = gap.cross(&after.way()).dot(&normal) / normal.norm_squared();
    before.to + if (0.0..2.0 * gap.norm()).contains(&onwards) { before.way() * onwards } else { 0.5 * gap }
}

/// The tool's section where two links meet at `point`, mitred between them.
fn cross_section(point: Vec3, links: [Link; 2], blend: Blend, steps: usize) -> Vec<Vec3> {
    let [before, after] = links.map(|link| link.arms());
    let arms = [0, 1].map(|side| (before[side] + after[side]) / (1.0 + before[side].dot(&after[side])).max(0.05));
    let (sin, cos) = (0.5 * (before[0].angle(&before[1]) + after[0].angle(&after[1]))).sin_cos();
    // In distances along the two arms, where whatever is negative lies beyond a face.
    let along_arms = Matrix2::new(1.0, -cos / sin, 0.0, 1.0 / sin);
    let mut section: Vec<Vec2> =
        blend.points(Vec2::x(), Vec2::new(cos, sin), steps).into_iter().map(|own| along_arms * own).collect();
    let (last, overrun) = (section.len() - 1, OVERRUN * section[0].x);
    let beyond = |end: Vec2, inner: Vec2| end + (end - inner).normalize() * overrun;
    if last > 0 {
        (section[0], section[last]) = (beyond(section[0], section[1]), beyond(section[last], section[last - 1]));
    }
    let back = [
        Vec2::new(-2.0 * overrun, section[last].y),
        Vec2::repeat(-2.0 * overrun),
        Vec2::new(section[0].x, -2.0 * overrun),
    ];
    section.into_iter().chain(back).map(|own| point + arms[0] * own.x + arms[1] * own.y).collect()
}

/// With the face of triangle `start` on its left.
fn nearest_sharp_edge(view: SurfaceView<'_>, start: u32, point: Vec3) -> Option<[u32; 2]> {
    let distance = |[a, b]: [u32; 2]| (nearest_on_segment([view.point(a), view.point(b)], point) - point).norm();
    let (mut seen, mut best) = (rustc_hash::FxHashSet::from_iter([start]), None::<(f64, [u32; 2])>);
    let mut waiting = std::collections::VecDeque::from([start]);
    while let Some(triangle) = waiting.pop_front() {
        for edge in edges_of(view.triangle(triangle)) {
            if best.is_some_and(|(least, _)| distance(edge) >= least) {
                continue;
            } else if Link::of(view, edge).is_some() {
                best = Some((distance(edge), edge));
            } else {
                waiting.extend(view.surface.triangle_along(edge[1], edge[0]).filter(|&other| seen.insert(other)));
            }
        }
    }
    best.map(|(_, edge)| edge)
}

/// The sharp edge that follows or precedes this one round the face on its left.
fn next_sharp_edge(view: SurfaceView<'_>, [a, b]: [u32; 2], is_forwards: bool) -> Option<[u32; 2]> {
    let (hub, mut spoke) = if is_forwards { (b, a) } else { (a, b) };
    for _ in view.surface.fan(hub) {
        let [from, to] = if is_forwards { [1, 0] } else { [0, 1] };
        spoke = view.surface.wedges(hub).find(|wedge| wedge[from] == spoke)?[to];
        let edge = if is_forwards { [hub, spoke] } else { [spoke, hub] };
        if Link::of(view, edge).is_some() {
            return Some(edge);
        }
    }
    None
}
