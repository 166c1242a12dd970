//! Taking faces out of a part, and letting their neighbours close over them.

use std::collections::BTreeSet;

use super::Motion;
use super::closure::{Closure, Opening};
use super::tweak::Hold;
use crate::geometry::brep::fitting::Rail;
use crate::geometry::brep::links::sides;
use crate::geometry::brep::{Brep, Change, Surface};
use crate::geometry::{Vec3, reversed};

impl Brep {
    /// The part without a fillet or a chamfer, with the sharp edge that it stood for.
    pub fn sharpened(&self, blend: &[u32]) -> Option<Change> {
        self.tweaked(blend, &Motion::Blend, -1.0, Vec3::zeros())
            .or_else(|| self.closure(blend, None)?.healed(Vec3::zeros(), &|_| false))
    }

    /// The part without these faces. What began on them, such as a bore beneath its seat, is carried on along `axis` to
    /// the surface; or if it cannot be, it ends where it did.
    pub fn healed(&self, own: &[u32], axis: Vec3) -> Option<Change> {
        let closure = self.closure(own, Some(axis))?;
        let is_along = |opening: &Opening| {
            opening
                .within
                .is_none_or(|face| self[face].surface.normal(self.point(opening.ring[0])).dot(&axis).abs() > 0.5)
        };
        let can_choose = closure.openings.iter().any(is_along);
        closure.clone().healed(axis, &is_along).or_else(|| can_choose.then(|| closure.healed(axis, &|_| false))?)
    }
}

impl Closure<'_> {
    fn healed(mut self, axis: Vec3, is_carried_on: &dyn Fn(&Opening) -> bool) -> Option<Change> {
        let brep = self.draft.brep;
        for opening in std::mem::take(&mut self.openings) {
            if is_carried_on(&opening) {
                self.carry_on(&opening, axis)?;
            } else {
                let (surface, triangles) = self.seal(&opening)?;
                let last = self.draft.change.faces.keys().max().map_or(0, |last| last + 1).max(brep.faces.len() as u32);
                self.draft
                    .change
                    .faces
                    .insert(last, (surface.flipped(), triangles.into_iter().map(reversed).collect()));
            }
        }
        for cap in &self.caps {
            let old = Vec::from_iter(cap.hosts.iter().flat_map(|&host| &brep[host].triangles).copied());
            let whole = self.draft.afresh(&cap.surface, &old, &cap.border, cap.sag);
            let triangles = whole.or_else(|| (!cap.is_trim).then(|| [&old[..], &cap.triangles].concat()))?;
            self.draft.change.faces.extend(cap.hosts.iter().map(|&host| (host, (brep[host].surface, Vec::new()))));
            let surface = if matches!(cap.surface, Surface::Patch { .. }) { Surface::Free } else { cap.surface };
            self.draft.change.faces.insert(cap.hosts[0], (surface, triangles));
        }
        self.draft.change.faces.extend(self.own.iter().map(|&face| (face, (brep[face].surface, Vec::new()))));
        self.draft.checked()
    }

    /// Slides the rim of an opening along its own walls, onto the largest cap that it can reach.
    fn carry_on(&mut self, opening: &Opening, axis: Vec3) -> Option<()> {
        let (brep, start) = (self.draft.brep, self.point(opening.ring[0]));
        let facing = opening.within.map(|face| brep[face].surface.normal(start));
        let can_take = |cap: &usize| {
            let normal = self.caps[*cap].surface.normal(start);
            !self.caps[*cap].is_trim && facing.map_or(normal.dot(&axis).abs(), |own| own.dot(&normal)) > 0.3
        };
        let cap = (0..self.caps.len()).filter(can_take).max_by_key(|&cap| self.caps[cap].area.to_bits())?;
        let target = Hold { face: self.caps[cap].hosts[0], rail: Rail::on(self.caps[cap].surface), is_moving: false };
        let mut walls = BTreeSet::new();
        for (vertex, mut holds) in brep.holds_of(&opening.ring, axis, |face| !self.own.contains(&face)) {
            walls.extend(holds.iter().map(|hold| hold.face));
            holds.insert(0, target);
            let point = brep.settled(&holds, brep.point(vertex), axis);
            holds
                .iter()
                .all(|hold| hold.rail.miss(point) <= 4.0 * brep.tolerance + brep[hold.face].sag)
                .then_some(())?;
            self.draft.change.moved.insert(vertex, point);
        }
        walls
            .into_iter()
            .try_for_each(|wall| self.draft.redraw(wall, brep[wall].surface, brep[wall].triangles.clone()))?;
        self.caps[cap].border.extend(sides(&opening.ring));
        self.fill(cap, false)
    }
}
