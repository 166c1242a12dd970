//! An outline raised along z, with draft and with blends at both ends.

use std::f64::consts::FRAC_PI_2;

use super::Solid;
use super::blend::{Blend, chords};
use crate::geometry::{Vec2, offset_loop};

#[derive(Clone, Copy, Debug)]
pub struct Extrusion {
    /// It runs from z = 0 to this, which is above zero.
    pub depth: f64,
    /// In radians. It narrows as it goes.
    pub draft: f64,
    /// This one flares outwards, as a boss's foot or a pocket's mouth does.
    pub start: Blend,
    /// This one rounds inwards.
    pub end: Blend,
    /// How far it goes on straight below z = 0.
    pub lead: f64,
    /// How far a chord may stray from an arc.
    pub sag: f64,
}

impl Extrusion {
    /// `loops` have their area on the left.
    pub fn of(&self, loops: &[Vec<Vec2>]) -> Solid {
        let ring = |&level: &Vec2| {
            let raised = |own: &Vec<Vec2>| offset_loop(own, level.x).into_iter().map(|at| at.push(level.y)).collect();
            loops.iter().map(raised).collect()
        };
        Solid::lofted(&Vec::from_iter(self.wall().iter().map(ring)), false)
    }

    /// The wall's cross-section: how far outside the outline it lies, and how high.
    pub fn wall(&self) -> Vec<Vec2> {
        let up = Vec2::new(-self.draft.sin(), self.draft.cos());
        let steps = |blend: Blend| chords(blend.fillet, FRAC_PI_2, self.sag);
        let mut start = self.start.points(Vec2::x(), up, steps(self.start));
        let mut end = self.end.points(-up, -Vec2::x(), steps(self.end));
        // Blends that are too large for the wall shrink until they meet.
        let needed = start[start.len() - 1].y - end[0].y;
        if needed > self.depth {
            start.iter_mut().chain(&mut end).for_each(|point| *point *= self.depth / needed);
        }
        let top = Vec2::new(-self.depth * self.draft.tan(), self.depth);
        let mut wall = vec![start[0] - Vec2::y() * self.lead];
        wall.extend(start.into_iter().chain(end.into_iter().map(|point| top + point)));
        // Without a flare or a draft, the wall goes straight on through z = 0.
        if self.start == Blend::NONE && self.draft == 0.0 {
            wall.remove(1);
        }
        wall.dedup_by(|next, kept| (*next - *kept).norm() < 1e-9 * self.depth);
        wall
    }
}
