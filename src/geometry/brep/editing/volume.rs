//! The volume that some faces add to a part or take from it, as a closed mesh of its own.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::motion::mitred;
use super::{Closure, Motion};
use crate::geometry::brep::{Brep, Surface};
use crate::geometry::{
    Frame, MeshTopology, Operation, Solid, Triangle, Vec2, Vec3, area_vector, border_of, corners, is_collapsed,
    renumbered, reversed,
};

/// A mouth goes on along the axis unless it faces more than this cosine away from it.
const ACROSS_THE_AXIS: f64 = 0.3;

/// Its own faces look the way that they do on the part, so one that cuts is inside out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Volume {
    pub points: Vec<Vec3>,
    pub faces: Vec<(Role, Surface, Vec<Triangle>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// A face of the feature, by its number there.
    Own(u32),
    /// Where it meets the part's surface.
    Mouth,
    /// A side that is flush with a face of the part.
    Flush,
}

impl Closure<'_> {
    /// With every opening sealed. `number` gives a face's number within its feature.
    pub fn volume(&self, number: impl Fn(u32) -> u32) -> Option<Volume> {
        let (mut all, brep) = (self.clone(), self.draft.brep);
        let mut own = BTreeMap::from_iter(self.own.iter().map(|&face| (face, brep[face].triangles.clone())));
        for opening in &self.openings {
            own.get_mut(&opening.within?)?.extend(all.seal(opening)?.1);
        }
        let own = own.into_iter().map(|(face, triangles)| (Role::Own(number(face)), brep[face].surface, triangles));
        let caps = self.caps.iter().map(|cap| {
            let triangles = cap.triangles.iter().copied().map(reversed).collect();
            if cap.is_trim {
                (Role::Flush, cap.surface, triangles)
            } else {
                (Role::Mouth, cap.surface.flipped(), triangles)
            }
        });
        let mut faces = Vec::from_iter(own.chain(caps));
        let (vertices, mut compact) = renumbered(faces.iter().flat_map(|face| &face.2).copied());
        faces.iter_mut().for_each(|face| face.2 = compact.drain(..face.2.len()).collect());
        Some(Volume { points: vertices.into_iter().map(|vertex| all.point(vertex)).collect(), faces })
    }
}

impl Volume {
    fn triangles(&self) -> impl Iterator<Item = Triangle> + Clone + '_ {
        self.faces.iter().flat_map(|face| &face.2).copied()
    }

    /// It is negative for one that cuts.
    pub fn size(&self) -> f64 {
        Solid { points: self.points.clone(), triangles: self.triangles().collect() }.volume()
    }

    pub fn operation(&self) -> Operation {
        if self.size() > 0.0 { Operation::Add } else { Operation::Subtract }
    }

    /// Whether it makes sense, as one from a damaged file may not.
    pub fn is_valid(&self) -> bool {
        self.triangles()
            .all(|own| !is_collapsed(own) && own.iter().all(|&vertex| (vertex as usize) < self.points.len()))
            && self.faces.iter().all(|face| face.1.is_valid())
            && self.points.iter().all(|point| point.sum().is_finite())
            && self.triangles().next().is_some()
    }

    /// The loops round its own faces.
    pub fn rims(&self) -> Vec<Vec<Vec3>> {
        let own = self.faces.iter().filter(|face| matches!(face.0, Role::Own(_))).flat_map(|face| &face.2);
        let rings = crate::geometry::chain_loops(&border_of(own.copied()));
        rings.into_iter().map(|ring| ring.into_iter().map(|vertex| self.points[vertex as usize]).collect()).collect()
    }

    /// With those of its own faces moved that are among `moving`.
    pub fn tweaked(&self, moving: &[u32], motion: &Motion, amount: f64, axis: Vec3, tolerance: f64) -> Option<Self> {
        let faces = self.faces.iter().map(|(_, surface, triangles)| (*surface, triangles.clone())).collect();
        let mut brep = Brep::new(self.points.clone(), faces, tolerance);
        let is_moving = |face: &u32| matches!(self.faces[*face as usize].0, Role::Own(own) if moving.contains(&own));
        // A hole in a top goes up with it, and so does its mouth.
        let is_carried = |face: &u32| {
            matches!((motion, self.faces[*face as usize].0), (Motion::Lift(_), Role::Mouth))
                && brep.links(*face).iter().all(|link| is_moving(&link.face))
        };
        let moving = Vec::from_iter(
            brep.ids()
                .filter(|face| is_moving(face) || is_carried(face))
                .filter(|&face| !brep[face].triangles.is_empty()),
        );
        if !moving.is_empty() {
            brep.commit(brep.tweaked(&moving, motion, amount, axis)?);
        }
        let faces = self.faces.iter().zip(&brep.faces).map(|(old, new)| (old.0, new.surface, new.triangles.clone()));
        Some(Self { faces: faces.collect(), points: brep.points })
            .filter(|new| new.is_valid() && new.size() * self.size() > 0.0)
    }

    /// The part of a round hole between `levels`, each a height along the z-axis of `frame` and its half length and width there.
    pub fn drilled(frame: Frame, levels: &[(f64, Vec2)], sides: u32) -> Self {
        let corner = |(height, half): (f64, Vec2), k: u32| {
            let (sin, cos) = (std::f64::consts::TAU * f64::from(k) / f64::from(sides)).sin_cos();
            frame.world(Vec3::new(half.x * cos, half.y * sin, height))
        };
        let points = Vec::from_iter(levels.iter().flat_map(|&level| (0..sides).map(move |k| corner(level, k))));
        let last = points.len() as u32 - sides;
        let quads = (0..last).map(|own| (own, own - own % sides + (own + 1) % sides));
        let wall = quads.flat_map(|(a, b)| [[a, b, b + sides], [a, b + sides, a + sides]]).collect();
        let fan = |first: u32| (1..sides - 1).map(move |k| [first, first + k, first + k + 1]);
        let plane = |first: u32, normal: Vec3| Surface::Plane { origin: points[first as usize], normal };
        let faces = vec![
            (Role::Own(0), Surface::Free, wall),
            (Role::Mouth, plane(0, -frame.z), fan(0).map(reversed).collect()),
            (Role::Mouth, plane(last, frame.z), fan(last).collect()),
        ];
        Self { points, faces }
    }

    /// Whether all its mouths are flat.
    pub fn has_flat_mouths(&self) -> bool {
        self.faces.iter().all(|face| face.0 != Role::Mouth || face.1.is_plane())
    }

    /// As a tool, with its points taken through `place`. `overrun` says how far a mouth must go on, given its vertices and
    /// the way that each would go.
    pub fn tool(&self, axis: Vec3, place: impl Fn(Vec3) -> Vec3, overrun: impl Fn(&[(Vec3, Vec3)]) -> f64) -> Solid {
        let with = |role: Role| self.faces.iter().filter(move |face| face.0 == role).flat_map(|face| &face.2).copied();
        let mouths = MeshTopology::from_triangles(self.points.len(), with(Role::Mouth).collect());
        let mut solid = Solid { points: self.points.iter().map(|&own| place(own)).collect(), triangles: Vec::new() };
        solid.triangles.extend(self.faces.iter().filter(|face| face.0 != Role::Mouth).flat_map(|face| &face.2));
        let walls = MeshTopology::from_triangles(self.points.len(), solid.triangles.clone());
        let (sides, mut is_done) = (self.outward_sides(), vec![false; mouths.triangles.len()]);
        for seed in 0..mouths.triangles.len() as u32 {
            if is_done[seed as usize] {
                continue;
            }
            let members = mouths.flood_triangles(&[seed], |_| true);
            members.iter().for_each(|&own| is_done[own as usize] = true);
            let (vertices, mouth) = renumbered(members.iter().map(|&own| mouths.triangles[own as usize]));
            let lean = |vertex: &u32| sides[vertex].iter().filter(|side| side.1 > 0.0).map(|side| side.0.dot(&axis));
            let sense = [1.0, -1.0]
                .into_iter()
                .find(|sense| vertices.iter().flat_map(lean).all(|own| own * sense > ACROSS_THE_AXIS));
            let probe = |vertex: &u32| {
                let (point, way) =
                    (self.points[*vertex as usize], sense.map_or_else(|| mitred(&sides[vertex]), |own| axis * own));
                (place(point), place(point + way) - place(point))
            };
            let probes = Vec::from_iter(vertices.iter().map(probe));
            let (distance, first) = (overrun(&probes), solid.points.len() as u32);
            // A sheer wall just grows longer. Any other gets a skirt.
            let is_sheer = |(vertex, (_, way)): (&u32, &(Vec3, Vec3))| {
                let normals = walls
                    .fan(*vertex)
                    .iter()
                    .map(|&own| area_vector(corners(&solid.points, walls.triangles[own as usize])));
                normals.into_iter().all(|area| area.dot(way).abs() <= 2e-3 * area.norm())
            };
            let has_skirt = distance > 0.0 && !vertices.iter().zip(&probes).all(is_sheer);
            for (&vertex, (point, way)) in vertices.iter().zip(&probes) {
                match has_skirt {
                    true => solid.points.push(point + way * distance),
                    false => solid.points[vertex as usize] = point + way * distance,
                }
            }
            let far = |own: u32| if has_skirt { first + own } else { vertices[own as usize] };
            solid.triangles.extend(mouth.iter().map(|own| own.map(far)));
            for [a, b] in border_of(mouth.into_iter()).into_iter().filter(|_| has_skirt) {
                let [near_a, near_b] = [a, b].map(|own| vertices[own as usize]);
                solid.triangles.extend([[near_a, near_b, far(b)], [near_a, far(b), far(a)]]);
            }
        }
        let (used, triangles) = renumbered(solid.triangles);
        Solid { points: used.iter().map(|&own| solid.points[own as usize]).collect(), triangles }.facing_outwards()
    }

    /// For each vertex, the outward normals of its mouths with 1, and those of its flush sides with 0.
    fn outward_sides(&self) -> BTreeMap<u32, Vec<(Vec3, f64)>> {
        let (sense, mut sides) = (self.size().signum(), BTreeMap::<u32, Vec<(Vec3, f64)>>::new());
        for (role, surface, triangles) in self.faces.iter().filter(|face| !matches!(face.0, Role::Own(_))) {
            let mean = triangles.iter().map(|&own| area_vector(corners(&self.points, own))).sum::<Vec3>();
            for vertex in renumbered(triangles.iter().copied()).0 {
                let normal =
                    surface.normal(self.points[vertex as usize]).try_normalize(0.0).or(mean.try_normalize(0.0));
                sides
                    .entry(vertex)
                    .or_default()
                    .push((normal.unwrap_or_default() * sense, f64::from(*role == Role::Mouth)));
            }
        }
        sides
    }
}
