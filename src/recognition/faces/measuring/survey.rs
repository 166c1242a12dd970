//! A segment's axis, and which of its faces are walls, floors and slopes.

use std::collections::BTreeMap;

use crate::geometry::{Brep, Generatrix, Surface, Vec3, area_vector, centroid};
use crate::recognition::faces::reading::{Mouth, Reader, Segment};

/// A wall leans from the axis by less than this sine, 20°; and a sheer one by less than this.
const DRAFTED: f64 = 0.35;
const SHEER: f64 = 0.01;
/// A cone that is wider than this fraction of its hole's radius is a countersink or a point, and no chamfer.
const WIDEST_CHAMFER: f64 = 0.45;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Wall,
    /// A top too.
    Floor,
    /// A chamfer, a rounding, or a side that is too flat for a wall.
    Slope,
}

pub struct Survey<'a> {
    pub reader: &'a Reader<'a>,
    pub brep: &'a Brep,
    pub main: &'a Segment,
    /// The mouth that it is measured from.
    pub front: &'a Mouth,
    /// Out of that mouth.
    pub axis: Vec3,
    pub parts: BTreeMap<u32, Part>,
}

/// The mean sine of the angle between a face and a direction.
pub fn lean(brep: &Brep, face: u32, way: Vec3) -> f64 {
    match brep[face].surface {
        Surface::Plane { normal, .. } => normal.dot(&way).abs(),
        Surface::Revolved(own) if own.radius().is_some() && own.axis.cross(&way).norm() < SHEER => 0.0,
        _ => brep.corners_of(face).map(|own| area_vector(own).dot(&way).abs()).sum::<f64>() / brep[face].area,
    }
}

/// The least and the greatest of some numbers.
pub fn span(all: impl Iterator<Item = f64>) -> [f64; 2] {
    all.fold([f64::MAX, f64::MIN], |[low, high], own| [own.min(low), own.max(high)])
}

impl<'a> Survey<'a> {
    /// Of two like mouths, the front is the one nearer to `aim`.
    pub fn new(reader: &'a Reader<'a>, main: &'a Segment, aim: Vec3) -> Self {
        let like = main.mouths.iter().filter(|own| !own.is_flush && own.area > 0.98 * main.mouths[0].area);
        let front = like.min_by_key(|own| (own.centre - aim).norm().to_bits()).unwrap_or(&main.mouths[0]);
        let mut survey = Self { reader, brep: reader.brep, main, front, axis: Vec3::z(), parts: BTreeMap::new() };
        survey.axis = survey.find_axis();
        survey.parts = main.faces.iter().map(|&face| (face, survey.part_of(face))).collect();
        survey
    }

    /// The direction that most of its sides run along.
    fn find_axis(&self) -> Vec3 {
        let (brep, mut faces) = (self.brep, self.main.faces.clone());
        let on_front = self
            .main
            .mouths
            .iter()
            .filter(|own| own.hosts[0] == self.front.hosts[0] && own.facing.dot(&self.front.facing) > 0.0);
        let outward = on_front.map(|own| own.facing * own.area).sum::<Vec3>().try_normalize(0.0).unwrap_or(Vec3::z());
        faces.sort_by_key(|&face| !brep[face].area.to_bits());
        let some = || faces.iter().take(12).map(|&face| brep[face].surface);
        let planes = Vec::from_iter(some().filter(Surface::is_plane).map(|own| own.normal(Vec3::zeros())));
        let turned = some().filter_map(|own| own.ruled().map(|own| own.axis));
        let is_through = self.main.mouths.iter().any(|own| own.facing.dot(&outward) < -0.3);
        let corners =
            planes.iter().take(5).flat_map(|one| planes.iter().filter_map(|other| one.cross(other).try_normalize(0.2)));
        let corners = corners.filter(|way| is_through || planes.iter().any(|floor| floor.dot(way).abs() > 0.999));
        let square = self.front.surface.is_plane().then_some(outward).into_iter();
        let others = turned.chain(planes.iter().copied()).chain(corners);
        let is_steep = |way: &Vec3| way.dot(&outward).abs() > if self.main.runs_out { 0.95 } else { 0.3 };
        let all = Vec::from_iter(square.chain(others).filter(is_steep).map(|way| way * way.dot(&outward).signum()));
        let walls = |way: Vec3| {
            let leans = Vec::from_iter(faces.iter().map(|&face| (lean(brep, face, way), brep[face].area)));
            let [sheer, drafted] =
                [SHEER, DRAFTED].map(|limit| leans.iter().filter(|own| own.0 < limit).map(|own| own.1).sum::<f64>());
            // Two drafted walls are both sheer along the edge between them.
            if sheer > 0.8 * drafted { sheer } else { 0.0 }
        };
        let scores = Vec::from_iter(all.iter().map(|&way| walls(way)));
        let best = scores.iter().copied().fold(0.0, f64::max);
        let sheer = all.iter().zip(&scores).find(|(_, score)| **score > 0.98 * best).map(|own| *own.0);
        sheer.or_else(|| all.into_iter().find(|way| way.dot(&outward) > 0.999)).unwrap_or(outward)
    }

    fn part_of(&self, face: u32) -> Part {
        let (brep, host) = (self.brep, &self.front.surface);
        // Lettering that is wrapped round a curved face stands square to that face everywhere.
        let to_host = || {
            brep.corners_of(face).map(|own| area_vector(own).dot(&host.normal(centroid(own))).abs()).sum::<f64>()
                / brep[face].area
        };
        let (own, wrapped) = (lean(brep, face, self.axis), if host.is_plane() { 0.5 } else { to_host() });
        match brep[face].surface {
            Surface::Revolved(_)
                if own > SHEER && wrapped > 0.1 && self.reader.blend(face).is_some_and(|own| own.is_round) =>
            {
                Part::Slope
            }
            _ if own < DRAFTED || wrapped < 0.1 => Part::Wall,
            Surface::Plane { .. } if own > 0.9 => Part::Floor,
            _ if self.is_parallel(face) => Part::Floor,
            _ => Part::Slope,
        }
    }

    /// Whether a face keeps its distance from the curved surface round the front.
    pub fn is_parallel(&self, face: u32) -> bool {
        let [low, high] = span(self.brep.outline_of(face).map(|point| self.front.surface.distance(point)));
        !self.front.surface.is_plane() && high - low < 0.1 * low.abs().min(high.abs())
    }

    pub fn all(&self, part: Part) -> impl Iterator<Item = u32> + Clone + '_ {
        self.parts.iter().filter(move |own| *own.1 == part).map(|own| *own.0)
    }

    pub fn is(&self, face: u32, part: Part) -> bool {
        self.parts.get(&face) == Some(&part)
    }

    pub fn heights(&self, faces: &[u32]) -> [f64; 2] {
        span(faces.iter().flat_map(|&face| self.brep.corners_of(face)).flatten().map(|point| point.dot(&self.axis)))
    }

    pub fn is_through(&self) -> bool {
        self.main.is_cut && self.main.mouths.iter().any(|own| !own.is_flush && own.facing.dot(&self.axis) < -0.3)
    }

    /// The wall that is, or is nearest to, a face.
    pub fn wall_at(&self, face: u32) -> Option<u32> {
        let near = self
            .reader
            .flood(&[face], |from, link| self.main.has(link.face) && !link.is_inner && !self.is(from, Part::Wall));
        let walls = near.into_iter().filter(|&own| self.is(own, Part::Wall));
        walls
            .max_by_key(|&own| self.brep[own].area.to_bits())
            .or_else(|| self.all(Part::Wall).max_by_key(|&own| self.brep[own].area.to_bits()))
    }

    /// The walls that no ledge parts from this height.
    pub fn walls_at(&self, height: f64) -> Vec<u32> {
        let ledges =
            Vec::from_iter(self.parts.iter().filter(|own| *own.1 != Part::Wall).map(|own| self.heights(&[*own.0])));
        let is_level = |&wall: &u32| {
            let [low, high] = self.heights(&[wall]);
            let (end, slack) = (height.clamp(low, high), self.brep.tolerance);
            end == height
                || !ledges
                    .iter()
                    .any(|ledge| ledge[0] >= end.min(height) - slack && ledge[1] <= end.max(height) + slack)
        };
        self.all(Part::Wall).filter(is_level).collect()
    }

    /// Whether a face is a cone of a hole that has a size of its own: a countersink, a point, or the way to the next step.
    pub fn is_sink(&self, face: u32) -> bool {
        let Some(cone) = self.brep[face].surface.ruled().filter(|own| self.main.is_cut && own.sense < 0.0) else {
            return false;
        };
        let [low, high] = span(self.brep.corners_of(face).flatten().map(|point| cone.meridian(point).0.x));
        let walls = self.reader.links(face).iter().filter(|link| self.is(link.face, Part::Wall)).count();
        let is_cone = !matches!(cone.generatrix, Generatrix::Line { angle: 0.0, .. }) && self.brep.arc_of(face) > 3.5;
        is_cone && (high - low > WIDEST_CHAMFER * low || walls > 1 && self.reader.links(face).len() == 2)
    }

    /// Some walls, with the chamfers and roundings that go with them.
    pub fn with_blends(&self, walls: &[u32]) -> Vec<u32> {
        let others = Vec::from_iter(self.all(Part::Wall).filter(|wall| !walls.contains(wall)));
        let is_others = |face: u32| {
            let touches = |these: &[u32]| self.reader.links(face).iter().any(|link| these.contains(&link.face));
            touches(&others) && !touches(walls)
        };
        // The walls above and below the slope of a dovetail meet it in its corners, so they must all move together.
        let is_dovetail = |face: u32| {
            self.is(face, Part::Slope) && self.brep[face].surface.is_plane() && self.reader.blend(face).is_none()
        };
        self.reader.flood(walls, |from, link| {
            self.is(link.face, Part::Slope)
                && !self.is_sink(link.face)
                && (!is_others(link.face) || is_dovetail(link.face))
                || self.is(link.face, Part::Wall) && is_dovetail(from)
        })
    }

    /// The floor or the top at which some walls end, with its blends. It faces `way`.
    pub fn end_of(&self, walls: &[u32], way: Vec3) -> Vec<u32> {
        let middle = |faces: &[u32]| {
            self.heights(faces).iter().sum::<f64>() * way.dot(&self.axis) * if self.main.is_cut { 1.0 } else { -1.0 }
        };
        let is_loose = |face: u32| self.main.has(face) && !self.is(face, Part::Wall);
        let ends =
            self.main.mouths.iter().filter(|own| {
                !own.is_flush && (std::ptr::eq(*own, self.front) || own.facing.dot(&self.axis).abs() > 0.7)
            });
        let (hosts, level) = (Vec::from_iter(ends.flat_map(|own| &own.hosts).copied()), middle(walls));
        let (mut seen, mut all) = (Vec::new(), Vec::new());
        for seed in
            walls.iter().flat_map(|&wall| self.reader.links(wall)).map(|link| link.face).filter(|&face| is_loose(face))
        {
            if seen.contains(&seed) {
                continue;
            }
            let group = self.reader.flood(&[seed], |_, link| is_loose(link.face));
            let leads_out = |face: u32| {
                hosts.contains(&face) || self.is(face, Part::Wall) && !walls.contains(&face) && middle(&[face]) > level
            };
            let facing: Vec3 = group.iter().flat_map(|&face| self.brep.corners_of(face)).map(area_vector).sum();
            if facing.dot(&way) > 0.0
                && !group.iter().flat_map(|&face| self.reader.links(face)).any(|link| leads_out(link.face))
            {
                all.extend(&group);
            }
            seen.extend(group);
        }
        all
    }
}
