//! Dimensions along the axis: the height of a floor or a top, and the mouths of a round hole.

use std::f64::consts::PI;

use super::outline::Outline;
use super::survey::{Part, Survey, lean, span};
use super::{Sheet, moves};
use crate::feature::MOUTH_PARAMETERS;
use crate::geometry::{Motion, Surface, Vec3, area_vector};
use crate::model::Effect;

impl Survey<'_> {
    /// Where the line through `point` along the axis meets a surface.
    pub fn dropped(&self, point: Vec3, onto: &Surface, near: Vec3) -> Vec3 {
        let step = |at: Vec3, _| {
            let (distance, normal) = onto.gauge(at);
            let lean = normal.dot(&self.axis);
            at - self.axis * if lean.abs() > 0.1 { distance / lean } else { 0.0 }
        };
        (0..8).fold(point + self.axis * (near - point).dot(&self.axis), step)
    }

    /// A floor with what stands on it, and with the mouths of the holes in it.
    fn with_riders(&self, floor: &[u32]) -> Vec<u32> {
        let mut all = floor.to_vec();
        for opening in self.main.openings.iter().filter(|own| own.within.is_some_and(|face| floor.contains(&face))) {
            let Some(child) = self.reader.beyond(self.main, opening) else { continue };
            let rides = child.hosts().all(|host| floor.contains(&host)) && !(child.is_cut && self.main.is_cut);
            let is_lip = |face: u32| child.has(face) && lean(self.brep, face, self.axis) > 0.35;
            let lips = Vec::from_iter(opening.beyond.iter().copied().filter(|&face| is_lip(face)));
            all.extend(match rides {
                true => {
                    let within =
                        self.reader.children(&child).into_iter().filter(|own| own.hosts().all(|host| child.has(host)));
                    within.flat_map(|own| own.faces.clone()).chain(child.faces.iter().copied()).collect()
                }
                false => self.reader.flood(&lips, |_, link| is_lip(link.face)),
            });
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    fn lift(&self, floor: &[u32], rate: f64) -> Effect {
        moves(self.with_riders(floor), Motion::Lift(Surface::Plane { origin: Vec3::zeros(), normal: self.axis }), rate)
    }

    /// Free walls have no surface for a floor to slide along, and may have vertices of their own half way. If they are
    /// sheer, they are stretched instead.
    fn lift_between(&self, walls: &[u32], floor: &[u32]) -> Effect {
        let lean: f64 =
            walls.iter().flat_map(|&wall| self.brep.corners_of(wall)).map(|own| area_vector(own).dot(&self.axis)).sum();
        let is_sheer = lean.abs() < 0.012 * walls.iter().map(|&wall| self.brep[wall].area).sum::<f64>();
        let others = Vec::from_iter(
            self.main.faces.iter().copied().filter(|face| !walls.contains(face) && !floor.contains(face)),
        );
        let rims = self.main.mouths.iter().filter(|own| own.facing.dot(&self.axis) > 0.7).flat_map(|own| &own.rim);
        let (far, near) = (usize::from(self.main.is_cut), usize::from(!self.main.is_cut));
        let start =
            span(rims.map(|point| point.dot(&self.axis)).chain(others.iter().flat_map(|&face| self.heights(&[face]))))
                [near];
        let mut knots = vec![(self.heights(floor)[far], 1.0), (start, 0.0)];
        knots.rotate_left(near);
        if !is_sheer || knots[0].0 >= knots[1].0 || walls.iter().all(|&wall| self.brep[wall].surface != Surface::Free) {
            return self.lift(floor, 1.0);
        }
        moves([floor, walls].concat(), Motion::Stretch { way: self.axis, knots }, 1.0)
    }

    /// Adds `height`, which is measured from `origin`.
    pub fn measure_height(&self, outline: &Outline, walls: &[u32], origin: Vec3, is_hole: bool, sheet: &mut Sheet) {
        let (level, far) = (origin.dot(&self.axis), usize::from(!self.main.is_cut));
        let end = if is_hole || walls.is_empty() { Vec::new() } else { self.end_of(walls, self.axis) };
        let floor = end
            .iter()
            .copied()
            .filter(|&face| self.is(face, Part::Floor))
            .max_by_key(|&face| self.brep[face].area.to_bits());
        let height_of = |surface: &Surface, near: Vec3| self.dropped(origin, surface, near).dot(&self.axis) - level;
        let farthest = self.heights(&self.main.faces)[far] - level;
        let back = self
            .main
            .mouths
            .iter()
            .find(|own| own.facing.dot(&self.axis) * if own.is_flush { -1.0 } else { 1.0 } < -0.3);
        let (height, effect) = match (floor, back) {
            (Some(floor), _)
                if self.is_parallel(floor) && end.iter().any(|&face| !self.brep[face].surface.is_plane()) =>
            {
                let heights = span(self.brep.outline_of(floor).map(|point| self.front.surface.distance(point)));
                (0.5 * (heights[0] + heights[1]), moves(self.with_riders(&end), Motion::Lift(self.front.surface), 1.0))
            }
            // A drilled hole is measured to its shoulder.
            _ if end.iter().any(|&face| self.is_sink(face))
                && floor.is_none_or(|own| self.brep[own].area < 0.08 * outline.size.product()) =>
            {
                (self.heights(walls)[far] - level, self.lift(&end, 1.0))
            }
            (Some(floor), _) => {
                (height_of(&self.brep[floor].surface, self.brep[floor].aabb.centre()), self.lift_between(walls, &end))
            }
            _ if !end.is_empty() => (self.heights(&end)[far] - level, self.lift(&end, 1.0)),
            (_, Some(back)) => {
                (height_of(&back.surface, back.centre), if self.is_through() { Effect::Pierces } else { Effect::Fixed })
            }
            // With no wall to lengthen, all of it is scaled.
            _ => {
                let mut knots = vec![(level, 0.0), (level + farthest, 1.0)];
                knots.sort_by(|a, b| a.0.total_cmp(&b.0));
                let faces =
                    self.main.faces.iter().copied().filter(|&face| lean(self.brep, face, self.axis) > 0.01).collect();
                (farthest, moves(faces, Motion::Stretch { way: self.axis, knots }, 1.0))
            }
        };
        let is_sensible = height.abs() > self.brep.tolerance && (height < 0.0) == self.main.is_cut;
        let whole = self.heights(&self.main.faces);
        sheet.add(
            "height",
            if is_sensible { height } else { (whole[1] - whole[0]) * if self.main.is_cut { -1.0 } else { 1.0 } },
            effect,
        );
    }

    /// The round steps of a hole, the narrowest first.
    pub fn round_steps(&self) -> Vec<Outline> {
        let mut steps: Vec<Outline> = Vec::new();
        for wall in self.all(Part::Wall) {
            if steps.iter().all(|step| !step.walls.contains(&wall)) && self.brep[wall].surface.ruled().is_some() {
                let heights = self.heights(&[wall]);
                steps.extend(
                    self.round(&self.walls_at(0.5 * (heights[0] + heights[1])), Some(wall))
                        .filter(|own| own.walls.contains(&wall)),
                );
            }
        }
        steps.sort_by_key(|step| step.size.y.to_bits());
        steps
    }

    /// Adds the counterbores and countersinks of a hole that goes right through, which has none if they are zero.
    pub fn measure_mouths(&self, bore: &Outline, steps: &[Outline], origin: Vec3, sheet: &mut Sheet) {
        let (heights, front) = (self.heights(&bore.walls), origin.dot(&self.axis));
        let ends = [(1.0, front), (-1.0, front + sheet.value("height"))];
        let mut cones = Vec::new();
        for ((sense, level), [width, depth, taper]) in ends.into_iter().zip(MOUTH_PARAMETERS) {
            let is_here = |faces: &[u32]| {
                (self.heights(faces).iter().sum::<f64>() - heights[0] - heights[1]) * sense > self.brep.tolerance
            };
            let seat = steps.iter().rfind(|step| step.size.y > 1.01 * bore.size.y && is_here(&step.walls));
            let is_chamfer = |face: u32| seat.is_none() && self.brep[face].surface.ruled().is_some();
            let cone = self.all(Part::Slope).find(|&face| (self.is_sink(face) || is_chamfer(face)) && is_here(&[face]));
            cones.extend(cone);
            let (radius, deepest) = (|point: Vec3| bore.frame.local(point).xy().norm(), usize::from(sense < 0.0));
            match seat.map(|own| (own, self.end_of(&own.walls, self.axis * sense))).filter(|own| !own.1.is_empty()) {
                Some((seat, end)) => {
                    let floor = end.iter().find(|&&face| self.is(face, Part::Floor));
                    let bottom = self.heights(floor.map_or(&seat.walls[..], std::slice::from_ref))[deepest];
                    sheet.add(width, seat.size.y, self.offset(seat, &seat.walls, -0.5));
                    sheet.add(depth, (level - bottom).abs(), self.lift(&end, -sense));
                }
                None => {
                    let widest = cone.map_or(0.0, |cone| span(self.brep.outline_of(cone).map(radius))[1]);
                    sheet.add(width, 2.0 * widest, Effect::Redrills);
                    sheet.add(depth, 0.0, Effect::Redrills);
                }
            }
            sheet.add(
                taper,
                cone.map(|cone| self.heights(&[cone])).map_or(0.0, |[low, high]| high - low),
                Effect::Redrills,
            );
        }
        // Drilling it afresh would lose any other face.
        let is_plain = |&face: &u32| match self.brep[face].surface {
            Surface::Revolved(own) => {
                own.is_about(bore.frame.origin, self.axis, 0.01 * bore.size.y)
                    && (self.is(face, Part::Wall) || cones.contains(&face))
            }
            Surface::Plane { .. } => self.is(face, Part::Floor),
            _ => false,
        };
        let sag = self.brep[bore.walls[0]].sag / (0.5 * bore.size.y);
        sheet.sides =
            self.main.faces.iter().all(is_plain).then(|| (PI / (1.0 - sag).acos()).round().clamp(8.0, 512.0) as u32);
    }
}
