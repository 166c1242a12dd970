//! The shape that some walls have when seen along their axis, and the dimensions that suit it.

use std::f64::consts::{PI, TAU};

use nalgebra::Matrix2;

use super::survey::{Part, Survey, lean, span};
use super::{Sheet, moves};
use crate::geometry::{Frame, Motion, Surface, Tip, Vec2, Vec3, area_vector, unit_normal};
use crate::model::Effect;
use crate::recognition::faces::reading::Mouth;

/// A wall is round if it spans more than this angle, 200°, which the end of a slot does not.
const ROUND: f64 = 3.5;
/// An outline is stretched along its straight sides if those are this fraction of it, and is scaled otherwise.
const STRAIGHT: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    Round,
    /// A regular one with so many sides.
    Polygon(usize),
    Slot,
    Other,
}

pub struct Outline {
    pub figure: Figure,
    /// In its middle, with x along its length and z along the axis.
    pub frame: Frame,
    pub size: Vec2,
    /// The walls that its size is measured on.
    pub walls: Vec<u32>,
}

impl Survey<'_> {
    /// `clicked` is the wall that was, if any.
    pub fn outline(&self, walls: &[u32], clicked: Option<u32>) -> Outline {
        self.round(walls, clicked)
            .or_else(|| self.polygon(walls))
            .unwrap_or_else(|| self.roughly_round(self.boxed(walls)))
    }

    fn area(&self, faces: &[u32]) -> f64 {
        faces.iter().map(|&face| self.brep[face].area).sum()
    }

    fn points<'b>(&'b self, faces: &'b [u32]) -> impl Iterator<Item = Vec3> + Clone + 'b {
        faces.iter().flat_map(|&face| self.brep.outline_of(face))
    }

    pub fn round(&self, walls: &[u32], clicked: Option<u32>) -> Option<Outline> {
        let sense = if self.main.is_cut { -1.0 } else { 1.0 };
        let turned = |&face: &u32| {
            self.brep[face]
                .surface
                .revolved()
                .is_some_and(|own| own.sense == sense && (own.is_sphere() || own.axis.cross(&self.axis).norm() < 0.01))
        };
        let largest = walls.iter().copied().filter(turned).max_by_key(|&face| self.brep[face].area.to_bits());
        let circle = |seed: u32| {
            let (surface, mut own) = (
                *self.brep[seed].surface.revolved()?,
                Vec::from_iter(walls.iter().copied().filter(|&face| self.brep.are_level(seed, face))),
            );
            let is_most = Some(seed) == clicked || self.area(&own) > 0.5 * self.area(walls);
            (is_most && own.iter().map(|&face| self.brep.arc_of(face)).sum::<f64>() > ROUND).then_some(())?;
            let widest = || span(self.points(&own).map(|point| (point - surface.origin).cross(&self.axis).norm()))[1];
            let radius = surface.radius().unwrap_or_else(widest);
            // The roof of a teardrop grows with its circle.
            own = self.reader.flood(&own, |from, link| walls.contains(&link.face) && self.brep.is_tangent(from, link));
            let heading = Frame::facing(Vec3::zeros(), self.axis).x;
            let frame = Frame::new(
                surface.origin,
                self.axis,
                if self.axis.z.abs() < 0.95 { Vec3::z().cross(&self.axis) } else { heading },
            );
            Some(Outline { figure: Figure::Round, frame, size: Vec2::repeat(2.0 * radius), walls: own })
        };
        clicked.filter(turned).and_then(circle).or_else(|| circle(largest?))
    }

    fn polygon(&self, walls: &[u32]) -> Option<Outline> {
        let plane = Frame::facing(self.front.centre, self.axis);
        let mut sides: Vec<(Vec2, f64)> = Vec::new();
        let outward = if self.main.is_cut { -1.0 } else { 1.0 };
        for &wall in walls {
            let normal = self.brep[wall]
                .surface
                .is_plane()
                .then(|| plane.local_vector(self.brep[wall].surface.normal(plane.origin)))?;
            let way = normal.xy().normalize() * outward;
            let reach = span(self.brep.outline_of(wall).map(|point| plane.local(point).xy().dot(&way)))[1];
            let is_known = sides
                .iter()
                .any(|(other, theirs)| other.dot(&way) > 0.9999 && (theirs - reach).abs() < 4.0 * self.brep.tolerance);
            sides.extend((!is_known).then_some((way, reach)));
        }
        let count = Some(sides.len()).filter(|count| (3..=12).contains(count))?;
        let centre = sides.iter().map(|(way, reach)| way * *reach).sum::<Vec2>() * 2.0 / count as f64;
        let apothem = sides.iter().map(|side| side.1).sum::<f64>() / count as f64;
        let is_regular = |(way, reach): &(Vec2, f64)| {
            let next =
                sides.iter().filter(|other| (other.0.dot(way) - (TAU / count as f64).cos()).abs() < 2e-3).count();
            next == 2 && (reach - way.dot(&centre) - apothem).abs() < 4.0 * self.brep.tolerance
        };
        (count != 4 && sides.iter().all(is_regular)).then_some(())?;
        let across_corners = 2.0 * apothem / (PI / count as f64).cos();
        let frame = Frame::new(
            plane.world(centre.push(0.0)),
            self.axis,
            plane.world_vector(sides[0].0.push(0.0)).cross(&self.axis),
        );
        let size = Vec2::new(across_corners, if count == 6 { 2.0 * apothem } else { across_corners });
        Some(Outline { figure: Figure::Polygon(count), frame, size, walls: walls.into() })
    }

    /// A circle that has been remeshed fits no cylinder, but is a circle to whoever prints it.
    fn roughly_round(&self, boxed: Outline) -> Outline {
        let radii = Vec::from_iter(self.points(&boxed.walls).map(|point| boxed.frame.local(point).xy().norm()));
        let ([low, high], mean) = (span(radii.iter().copied()), radii.iter().sum::<f64>() / radii.len() as f64);
        let is_round =
            radii.len() > 24 && high - low < 0.04 * mean && boxed.size.y > 1.94 * mean && boxed.figure == Figure::Other;
        if is_round { Outline { figure: Figure::Round, size: Vec2::repeat(2.0 * mean), ..boxed } } else { boxed }
    }

    pub fn is_elliptic(&self, outline: &Outline) -> bool {
        let radius = |point: Vec3| 2.0 * outline.frame.local(point).xy().component_div(&outline.size).norm();
        self.points(&outline.walls).count() > 24
            && self.points(&outline.walls).all(|own| (radius(own) - 1.0).abs() < 0.01)
    }

    /// How far some faces reach along a unit vector. A round end reaches past its last vertex.
    fn reach(&self, faces: &[u32], way: Vec3) -> f64 {
        let of = |&face: &u32| {
            let farthest = span(self.brep.outline_of(face).map(|point| point.dot(&way)))[1];
            let exact =
                self.brep[face].surface.revolved().filter(|own| own.axis.dot(&way).abs() < 1e-3).and_then(|own| {
                    let aside =
                        span(self.brep.outline_of(face).map(|point| (point - own.origin).dot(&way.cross(&own.axis))));
                    Some(own.origin.dot(&way) + own.radius()?).filter(|_| aside[0] < 0.0 && aside[1] > 0.0)
                });
            exact.filter(|own| own - farthest < 1.1 * self.brep[face].sag + self.brep.tolerance).unwrap_or(farthest)
        };
        span(faces.iter().map(of))[1]
    }

    /// In the smallest box that lies along one of its walls.
    pub fn boxed(&self, walls: &[u32]) -> Outline {
        let plane = Frame::facing(self.front.centre, self.axis);
        let places = Vec::from_iter(self.points(walls).map(|point| plane.local(point).xy()));
        let mut flats = Vec::from_iter(walls.iter().copied().filter(|&wall| self.brep[wall].surface.is_plane()));
        flats.sort_by_key(|&wall| !self.brep[wall].area.to_bits());
        let along = flats.iter().take(16).filter_map(|&wall| {
            plane.local_vector(self.brep[wall].surface.normal(plane.origin)).xy().try_normalize(0.1)
        });
        let every = (0..180).map(|k| f64::from(k) * PI / 360.0).map(|angle| Vec2::new(angle.cos(), angle.sin()));
        let area = |way: &Vec2| {
            [*way, Vec2::new(-way.y, way.x)]
                .map(|own| span(places.iter().map(|place| place.dot(&own))))
                .iter()
                .map(|[low, high]| high - low)
                .product::<f64>()
        };
        let smallest = |ways: &mut dyn Iterator<Item = Vec2>| ways.min_by_key(|way| area(way).to_bits());
        let is_square = self.area(&flats) > 0.2 * self.area(walls);
        // The facets of an ellipse make its box a little smaller when it is askew.
        let round = || {
            let middle = places.iter().sum::<Vec2>() / places.len() as f64;
            let spread: Matrix2<f64> = places.iter().map(|own| (own - middle) * (own - middle).transpose()).sum();
            let angle = 0.5 * (2.0 * spread.m12).atan2(spread.m11 - spread.m22);
            let (principal, least) = (Vec2::new(angle.cos(), angle.sin()), smallest(&mut every.clone())?);
            Some(if area(&principal) < 1.005 * area(&least) { principal } else { least })
        };
        let way = smallest(&mut along.filter(|_| is_square)).or_else(round).unwrap_or(Vec2::x());

        let measured = |x: Vec3| {
            let [along, across] =
                [x, self.axis.cross(&x)].map(|way| (way, -self.reach(walls, -way), self.reach(walls, way)));
            let centre = [along, across].iter().map(|(way, low, high)| way * (0.5 * (low + high))).sum();
            (Frame::new(centre, self.axis, x), Vec2::new(along.2 - along.1, across.2 - across.1))
        };
        let first = measured(plane.world_vector(way.push(0.0)));
        let (frame, size) = if first.1.x >= first.1.y { first } else { measured(self.axis.cross(&first.0.x)) };
        let is_end = |wall: &&u32| {
            self.brep[**wall]
                .surface
                .revolved()
                .and_then(|own| own.radius())
                .is_some_and(|own| (2.0 * own / size.y - 1.0).abs() < 0.01)
        };
        let is_slot = walls.iter().any(|wall| is_end(&wall))
            && walls.iter().filter(|wall| !is_end(wall)).all(|&wall| lean(self.brep, wall, frame.x) < 0.01);
        Outline { figure: if is_slot { Figure::Slot } else { Figure::Other }, frame, size, walls: walls.into() }
    }

    /// Moves the walls of an outline out of the material, with their blends and with a point that they end in.
    pub fn offset(&self, outline: &Outline, walls: &[u32], rate: f64) -> Effect {
        let (mut faces, way) = (self.with_blends(walls), self.axis * if self.main.is_cut { -1.0 } else { 1.0 });
        let end = self.end_of(walls, self.axis);
        let is_turned = |&face: &u32| {
            self.brep[face]
                .surface
                .revolved()
                .is_some_and(|own| own.is_about(outline.frame.origin, self.axis, 0.01 * outline.size.y))
        };
        let flat = self.area(&Vec::from_iter(end.iter().copied().filter(|&face| self.is(face, Part::Floor))));
        let is_pointed =
            outline.figure == Figure::Round && end.iter().any(is_turned) && flat < 0.08 * outline.size.product();
        let tip = is_pointed.then(|| {
            let shoulder = self.heights(walls)[usize::from(!self.main.is_cut)];
            let centre = outline.frame.origin + self.axis * (shoulder - outline.frame.origin.dot(&self.axis));
            faces.extend(Vec::from_iter(end.iter().filter(|face| !faces.contains(face))));
            Tip { centre, way, radius: 0.5 * outline.size.y * way.dot(&self.axis) }
        });
        moves(faces, Motion::Offset(tip), rate)
    }

    /// Moves the two ends of an outline apart along x or y. An end that is open stays.
    fn stretch(&self, outline: &Outline, walls: &[u32], side: usize, keeps_corners: bool) -> Effect {
        let way = outline.frame.world_vector(Vec3::ith(side, 1.0));
        let ends = [-0.5, 0.5].map(|half| outline.frame.origin.dot(&way) + half * outline.size[side]);
        let is_open =
            |sense: f64| self.main.mouths.iter().any(|own| own.facing.dot(&way) * sense * self.outward(own) > 0.7);
        let amounts = match (is_open(-1.0), is_open(1.0)) {
            (true, true) => return Effect::Fixed,
            (true, false) => [0.0, 1.0],
            (false, true) => [-1.0, 0.0],
            (false, false) => [-0.5, 0.5],
        };
        let is_across = |own: &[Vec3; 3]| {
            unit_normal(*own).dot(&way).abs() > 0.02 && area_vector(*own).norm() > self.brep.tolerance.powi(2)
        };
        let across =
            |faces: &[u32]| Vec::from_iter(faces.iter().flat_map(|&face| self.brep.corners_of(face)).filter(is_across));
        let moving = self.with_blends(walls);
        let upright =
            Vec::from_iter(moving.iter().copied().filter(|&face| self.is(face, Part::Wall) || walls.contains(&face)));
        let mut taken =
            Vec::from_iter(across(&upright).into_iter().map(|own| span(own.iter().map(|point| point.dot(&way)))));
        taken.extend(ends.map(|end| [end; 2]));
        taken.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let gap = |reached: &mut f64, own: &[f64; 2]| Some([std::mem::replace(reached, own[1].max(*reached)), own[0]]);
        let mut free = Vec::from_iter(
            taken.iter().scan(ends[0], gap).filter(|[low, high]| high - low > 0.03 * outline.size[side]),
        );
        let is_straight =
            keeps_corners && free.iter().map(|[low, high]| high - low).sum::<f64>() > STRAIGHT * outline.size[side];
        // Other dimensions may move the corners a little, so the change is taken up in the middle of a straight side.
        free.iter_mut().for_each(|own| *own = [0.6 * own[0] + 0.4 * own[1], 0.4 * own[0] + 0.6 * own[1]]);
        let knots = match free[..] {
            [first, .., last] if is_straight => {
                vec![(first[0], amounts[0]), (first[1], 0.0), (last[0], 0.0), (last[1], amounts[1])]
            }
            [only] if is_straight => vec![(only[0], amounts[0]), (only[1], amounts[1])],
            // Beyond its walls a chamfer keeps its size.
            _ => vec![(ends[0], amounts[0]), (ends[1], amounts[1])],
        };
        let faces = moving.into_iter().filter(|&face| !across(&[face]).is_empty());
        let effect = Some(Vec::from_iter(faces))
            .filter(|own| !own.is_empty())
            .map(|faces| moves(faces, Motion::Stretch { way, knots }, 1.0));
        effect.unwrap_or(Effect::Fixed)
    }

    /// 1 if a mouth faces out of the segment, and -1 if it faces into it.
    fn outward(&self, mouth: &Mouth) -> f64 {
        if self.main.is_cut != mouth.is_flush { 1.0 } else { -1.0 }
    }

    /// Adds `length`, `width` and their other names. `walls` are all at the outline's level.
    pub fn measure_outline(&self, outline: &Outline, walls: &[u32], is_text: bool, sheet: &mut Sheet) {
        let (size, growth) = (outline.size, if self.main.is_cut { -0.5 } else { 0.5 });
        let is_regular = matches!(outline.figure, Figure::Round | Figure::Polygon(_));
        let length = self.stretch(outline, &outline.walls, 0, !is_regular && !is_text);
        let width = match outline.figure {
            Figure::Round if self.all(Part::Wall).next().is_none() => {
                moves(walls.into(), Motion::Swell(outline.frame.origin), 1.0 / size.y)
            }
            Figure::Polygon(sides) if sides != 6 => {
                self.offset(outline, &outline.walls, growth * (PI / sides as f64).cos())
            }
            Figure::Other => self.stretch(outline, walls, 1, !is_text),
            _ => self.offset(outline, &outline.walls, growth),
        };
        sheet.widening = match (outline.figure, &length) {
            (Figure::Other, _) | (_, Effect::Fixed) => 0.0,
            (Figure::Slot, Effect::Moves { motion: Motion::Stretch { knots, .. }, .. }) if knots[0].1 != -0.5 => 0.5,
            (Figure::Slot, _) => 1.0,
            _ => size.x / size.y,
        };
        let is_square = (size.x - size.y).abs() < self.brep.tolerance
            && walls.len() == 4
            && walls.iter().all(|&own| matches!(self.brep[own].surface, Surface::Plane { .. }));
        match outline.figure {
            Figure::Polygon(6) => sheet.alias("across_flats", "width", 1.0, 0.0),
            Figure::Round | Figure::Polygon(_) => sheet.alias("diameter", "width", 1.0, 0.0),
            _ if is_square && !self.main.runs_out => sheet.alias("across_flats", "width", 1.0, 0.0),
            _ => {}
        }
        if let Figure::Polygon(sides @ (8 | 10 | 12)) = outline.figure {
            sheet.alias("across_flats", "width", (PI / sides as f64).cos(), 0.0);
        }
        sheet.add("length", size.x, length);
        sheet.add("width", size.y, width);
    }
}
