//! The ways in which a dimension moves faces.

use std::collections::BTreeMap;

use nalgebra::Matrix3;
use serde::{Deserialize, Serialize};

use crate::geometry::Vec3;
use crate::geometry::brep::{Brep, Surface};

/// Each says where a point of a face goes for one unit of change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Motion {
    /// Out of the material, and square to the feature's axis.
    Offset(Option<Tip>),
    /// Along a unit vector, by an amount that is linear between `knots`. Each is a place along that vector and the amount there.
    Stretch { way: Vec3, knots: Vec<(f64, f64)> },
    /// Along the normals of a surface.
    Lift(Surface),
    /// Away from the line through a point along the axis, by its distance from that line.
    Swell(Vec3),
    /// Away from the sharp edge that a blend stands for, by its distance from that edge.
    Blend,
}

/// The point of a drill or the dome on a pin, which keeps its shape as its wall moves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tip {
    /// The middle of the circle where it begins, and the way that it points.
    pub centre: Vec3,
    pub way: Vec3,
    /// That of the wall, which is negative for a hole.
    pub radius: f64,
}

impl Motion {
    pub fn is_valid(&self) -> bool {
        match self {
            Self::Blend => true,
            Self::Offset(tip) => {
                tip.is_none_or(|own| (own.centre + own.way).sum().is_finite() && own.radius.is_normal())
            }
            Self::Stretch { way, knots } => {
                way.sum().is_finite()
                    && knots.is_sorted_by(|a, b| a.0 <= b.0)
                    && knots.iter().all(|own| own.1.is_finite())
            }
            Self::Lift(surface) => surface.is_valid(),
            Self::Swell(centre) => centre.sum().is_finite(),
        }
    }
}

impl Brep {
    /// For every vertex of the `moving` faces, its shift for one unit.
    pub(super) fn shifts(&self, moving: &[u32], motion: &Motion, axis: Vec3) -> Option<BTreeMap<u32, Vec3>> {
        let level = |vector: Vec3| vector - axis * vector.dot(&axis);
        let mut sides = BTreeMap::<u32, Vec<(u32, Vec3)>>::new();
        for &face in moving {
            for (vertex, faceted) in self.vertex_normals(face) {
                let exact = self[face].surface.normal(self.point(vertex));
                // Where a rounding lies flat, only its facets tell which way is out.
                let normal = level(exact).try_normalize(0.1).or(level(faceted).try_normalize(1e-3));
                sides.entry(vertex).or_default().push((face, normal.unwrap_or_default()));
            }
        }
        let supports = if *motion == Motion::Blend { self.supports_of(moving) } else { BTreeMap::new() };
        let shift = |(vertex, sides): (u32, Vec<(u32, Vec3)>)| {
            let point = self.point(vertex);
            let shift = match motion {
                Motion::Offset(Some(tip)) if (point - tip.centre).dot(&tip.way) > self.tolerance => {
                    (point - tip.centre) / tip.radius
                }
                Motion::Offset(_) => mitred(&Vec::from_iter(sides.iter().map(|own| (own.1, 1.0)))),
                Motion::Stretch { way, knots } => way * interpolated(knots, point.dot(way)),
                Motion::Lift(surface) => surface.normal(point),
                Motion::Swell(centre) => level(point - centre),
                Motion::Blend => {
                    let all = Vec::from_iter(sides.iter().flat_map(|(face, _)| &supports[face]).copied());
                    point - self.sharp_edge(&all, point)?
                }
            };
            Some((vertex, shift))
        };
        sides.into_iter().map(shift).collect()
    }

    /// The faces that each of these blends lies between. The patch at a corner has those of all its neighbours.
    pub(super) fn supports_of(&self, blends: &[u32]) -> BTreeMap<u32, Vec<u32>> {
        let own = |face: u32| {
            self.blend(face).map(|own| own.supports).filter(|own| !own.iter().any(|face| blends.contains(face)))
        };
        let known = BTreeMap::from_iter(blends.iter().filter_map(|&face| Some((face, own(face)?))));
        let borrowed =
            |face: u32| self.links(face).iter().filter_map(|link| known.get(&link.face)).flatten().copied().collect();
        blends.iter().map(|&face| (face, known.get(&face).map_or_else(|| borrowed(face), |own| own.to_vec()))).collect()
    }
}

/// The shift that goes so far along each of these unit normals. Normals that hardly differ count as one.
pub fn mitred(normals: &[(Vec3, f64)]) -> Vec3 {
    let matrix: Matrix3<f64> = normals.iter().map(|(normal, _)| normal * normal.transpose()).sum();
    let Some(solver) = (matrix + Matrix3::identity() * 2e-3).cholesky() else { return Vec3::zeros() };
    let step = |shift: Vec3, _| {
        shift + solver.solve(&normals.iter().map(|(normal, wanted)| normal * (wanted - normal.dot(&shift))).sum())
    };
    (0..4).fold(Vec3::zeros(), step)
}

/// Beyond its ends it is level.
fn interpolated(knots: &[(f64, f64)], place: f64) -> f64 {
    let after = knots.partition_point(|knot| knot.0 <= place);
    match (after.checked_sub(1).map(|before| knots[before]), knots.get(after)) {
        (Some(low), Some(high)) => low.1 + (high.1 - low.1) * (place - low.0) / (high.0 - low.0),
        (low, high) => low.or(high.copied()).map_or(0.0, |knot| knot.1),
    }
}
