//! Triangles for a region of a surface, given its border.

use std::f64::consts::{PI, TAU};

use rustc_hash::{FxHashMap, FxHashSet};

use super::links::sides;
use super::{Brep, Change, Generatrix, Revolved, Surface, sag_of};
use crate::geometry::{AtMost, Frame, Triangle, Vec2, Vec3, chain_loops, cross, edges_of, triangulate_around};

/// A cylinder is unrolled with its length shortened by this factor, so that its triangles run along it.
const SHORTENING: f64 = 0.05;
/// A curved region gets further vertices in at most this many rounds.
const REFINEMENTS: usize = 6;
const SEAMS: usize = 6;

/// A change that is being worked out.
#[derive(Clone)]
pub struct Draft<'a> {
    pub brep: &'a Brep,
    pub change: Change,
}

/// A region laid flat. A vertex on the seam of a cylinder has two places.
#[derive(Default)]
struct Layout {
    vertices: Vec<(u32, Vec2)>,
    slots: FxHashMap<(u32, i32), u32>,
    border: Vec<[u32; 2]>,
    inner: Vec<u32>,
}

fn wrapped(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

fn angle_about(surface: &Revolved) -> impl Fn(Vec3) -> f64 + use<> {
    let (frame, sense) = (Frame::facing(surface.origin, surface.axis), surface.sense);
    move |point| frame.local(point).y.atan2(frame.local(point).x) * sense
}

/// How many times a loop goes round the axis.
pub fn turns_round(surface: &Revolved, ring: impl Iterator<Item = Vec3>) -> i32 {
    let angles = Vec::from_iter(ring.map(angle_about(surface)));
    ((0..angles.len()).map(|k| wrapped(angles[(k + 1) % angles.len()] - angles[k])).sum::<f64>() / TAU).round() as i32
}

impl Layout {
    fn slot(&mut self, vertex: u32, turn: i32, place: Vec2) -> u32 {
        *self.slots.entry((vertex, turn)).or_insert_with(|| {
            self.vertices.push((vertex, place));
            self.vertices.len() as u32 - 1
        })
    }

    fn triangles(&self) -> Option<Vec<Triangle>> {
        triangulate_around(&self.border, &self.inner, |slot| self.vertices[slot as usize].1)
    }
}

impl<'a> Draft<'a> {
    pub fn new(brep: &'a Brep) -> Self {
        Self { brep, change: Change::default() }
    }

    pub fn point(&self, vertex: u32) -> Vec3 {
        match (vertex as usize).checked_sub(self.brep.points.len()) {
            Some(added) => self.change.added[added],
            None => self.change.moved.get(&vertex).copied().unwrap_or_else(|| self.brep.point(vertex)),
        }
    }

    pub fn corners(&self, triangle: Triangle) -> [Vec3; 3] {
        triangle.map(|vertex| self.point(vertex))
    }

    pub fn add_point(&mut self, point: Vec3) -> u32 {
        self.change.added.push(point);
        (self.brep.points.len() + self.change.added.len() - 1) as u32
    }

    /// Triangles for what lies on the left of `border`, with those `inner` vertices that lie within, and with further ones
    /// wherever they would stray more than `sag`. `None` if the border crosses itself or encloses nothing.
    pub fn triangulated(
        &mut self,
        surface: &Surface,
        border: &[[u32; 2]],
        inner: &[u32],
        sag: f64,
    ) -> Option<Vec<Triangle>> {
        if border.is_empty() {
            return Some(Vec::new());
        }
        let up: Vec3 =
            border.iter().map(|&[a, b]| surface.normal(self.point(a)) * (self.point(b) - self.point(a)).norm()).sum();
        let plane = Frame::facing(self.point(border[0][0]), up);
        let turned = surface.revolved().and_then(Revolved::unrollable);
        let (mut layout, mut triangles) = match turned {
            Some(own) => self.unrolled(own, border, inner)?,
            None => {
                let mut layout = Layout::default();
                let mut slot = |vertex: u32| layout.slot(vertex, 0, plane.local(self.point(vertex)).xy());
                let edges = border.iter().map(|ends| ends.map(&mut slot)).collect();
                (layout.inner, layout.border) = (inner.iter().map(|&own| slot(own)).collect(), edges);
                let is_seen = border.iter().all(|&[own, _]| surface.normal(self.point(own)).dot(&plane.z) > 0.3);
                let triangles = layout.triangles().filter(|_| is_seen)?;
                (layout, triangles)
            }
        };
        let limit = 1.5 * sag + 2.0 * self.brep.tolerance;
        for _ in (0..REFINEMENTS).filter(|_| !surface.is_plane()) {
            let (mut is_done, count) = (FxHashSet::from_iter(layout.border.iter().copied()), layout.inner.len());
            for &triangle in &triangles {
                let point = |slot: u32| self.point(layout.vertices[slot as usize].0);
                let middle = |[a, b]: [u32; 2]| 0.5 * (point(a) + point(b));
                let worst =
                    edges_of(triangle).into_iter().max_by_key(|&own| surface.distance(middle(own)).abs().to_bits())?;
                if sag_of(surface, triangle.map(point)) > limit
                    && is_done.insert(worst)
                    && is_done.insert([worst[1], worst[0]])
                {
                    let (new, [a, b]) =
                        (surface.foot(middle(worst)), worst.map(|slot| layout.vertices[slot as usize].1));
                    let place = if turned.is_some() { 0.5 * (a + b) } else { plane.local(new).xy() };
                    let slot = layout.slot(self.add_point(new), 0, place);
                    layout.inner.push(slot);
                }
            }
            let Some(finer) = (layout.inner.len() > count).then(|| layout.triangles()).flatten() else { break };
            triangles = finer;
        }
        Some(triangles.into_iter().map(|own| own.map(|slot| layout.vertices[slot as usize].0)).collect())
    }

    /// A region that goes all the way round is cut open between its two ends.
    fn unrolled(&self, surface: &Revolved, border: &[[u32; 2]], inner: &[u32]) -> Option<(Layout, Vec<Triangle>)> {
        let (about, rings) = (angle_about(surface), chain_loops(border));
        let (angle, meridian) =
            (|vertex: u32| about(self.point(vertex)), |own: u32| surface.meridian(self.point(own)).0);
        let radius = border.iter().map(|&[own, _]| meridian(own).x).fold(0.0, f64::max);
        let slant = Surface::Revolved(*surface).normal(self.point(border[0][0])).cross(&surface.axis).norm();
        let tube = if let Generatrix::Arc { major, minor } = surface.generatrix {
            Some((Vec2::x() * major, minor))
        } else {
            None
        };
        let facing: Vec2 =
            tube.iter().flat_map(|(centre, _)| border.iter().map(move |&[own, _]| meridian(own) - centre)).sum();
        let along = |own: Vec2| match tube {
            Some((centre, minor)) => minor * cross(facing, own - centre).atan2(facing.dot(&(own - centre))),
            None => own.y * SHORTENING / slant,
        };
        let place = |vertex: u32, angle: f64| Vec2::new(angle * radius, along(meridian(vertex)));
        // A loop's vertices with their angles, which run on from `start`, and its first once more.
        let unwound = |ring: &[u32], first: usize, start: f64| {
            let next = |last: &mut f64, k: usize| {
                let vertex = ring[(first + k) % ring.len()];
                *last += wrapped(angle(vertex) - *last);
                Some((vertex, *last))
            };
            Vec::from_iter((0..=ring.len()).scan(start, next))
        };
        let turns = |ring: &&Vec<u32>| turns_round(surface, ring.iter().map(|&own| self.point(own)));
        let (ends, closed): (Vec<_>, Vec<_>) = rings.iter().partition(|ring| turns(ring) != 0);
        let closed = Vec::from_iter(closed.iter().map(|ring| unwound(ring, 0, 0.0)));
        let span = |ring: &[(u32, f64)]| {
            ring.iter().fold((f64::MAX, f64::MIN), |all, own| (own.1.min(all.0), own.1.max(all.1)))
        };

        let lay = |outer: Vec<(u32, f64)>, middle: f64| {
            let mut layout = Layout::default();
            let shift = |own: f64| middle + wrapped(own - middle) - own;
            let shifted = |ring: &Vec<(u32, f64)>| {
                let by = shift(0.5 * (span(ring).0 + span(ring).1));
                Vec::from_iter(ring[1..].iter().map(|&(vertex, angle)| (vertex, angle + by)))
            };
            for ring in closed.iter().map(shifted).chain([outer]) {
                let slot = |&(vertex, own): &(u32, f64)| {
                    layout.slot(vertex, ((own - angle(vertex)) / TAU).round() as i32, place(vertex, own))
                };
                let slots = Vec::from_iter(ring.iter().map(slot));
                layout.border.extend(sides(&slots));
            }
            layout.inner =
                inner.iter().map(|&own| layout.slot(own, 0, place(own, angle(own) + shift(angle(own))))).collect();
            let triangles = layout.triangles()?;
            Some((layout, triangles))
        };
        match ends[..] {
            [] => {
                let (low, high) =
                    closed.iter().map(|ring| span(ring)).max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)))?;
                lay(Vec::new(), 0.5 * (low + high))
            }
            // The cut is straight, which it could not be on a torus.
            [one, other] if tube.is_none() && turns(&one) + turns(&other) == 0 => {
                (0..one.len()).at_most(SEAMS).find_map(|first| {
                    let there = unwound(one, first, angle(one[first]));
                    let (start, end) = (there[0].1, there[one.len()].1);
                    let gap = |k: &usize| {
                        (place(other[*k], wrapped(angle(other[*k]) - start)) - place(one[first], 0.0)).norm()
                    };
                    let back = unwound(other, (0..other.len()).min_by_key(|k| gap(k).to_bits())?, end);
                    lay([there, back].concat(), 0.5 * (start + end))
                })
            }
            _ => None,
        }
    }
}
