//! A surface through a cloud of points, so that all that works on meshes works on it too.
//!
//! Each point's Voronoi cell is cut with its tangent plane, and the triangles that neighbours agree on are kept
//! (Boltcheva and Lévy, 2017). The points themselves are neither moved nor renumbered.

mod neighbours;
mod normals;
mod outside;
mod stitching;
mod umbrellas;

use std::sync::Arc;

use self::neighbours::Neighbours;
use super::{Cloud, Mesh, Vec3};
use crate::progress::{Cancelled, Progress};

/// A point on no face moves with the nearest one that is, if that is within this fraction of the reach of its neighbours.
const FOLLOWING: f64 = 0.8;

impl Mesh {
    /// A mesh without faces as a cloud, with estimated ones. Any other stays as it is.
    pub(crate) fn surfaced(mut self, progress: &Progress) -> Result<Self, Cancelled> {
        if !self.face_ends.is_empty() || self.attributes.cloud.is_some() {
            return Ok(self);
        }
        let count = self.positions.len();
        let stage = |fraction: f64| progress.report("Estimating the surface", Some(fraction));
        let (distinct, slots) = neighbours::distinct(&self.positions);
        let points: Vec<Vec3> = distinct.iter().map(|&vertex| self.positions[vertex as usize]).collect();
        let around = Neighbours::of(&points, |fraction| stage(0.35 * fraction))?;
        let (smoothed, mut normals) = normals::planes(&points, &around);
        stage(0.45)?;
        let has_own = self.normals.values.len() == count && self.normals.values.iter().any(|own| own.norm() > 0.0);
        let hints = has_own.then(|| distinct.iter().map(|&vertex| self.normals.values[vertex as usize]).collect());
        normals::orient(&mut normals, &smoothed, &around, hints);
        stage(0.65)?;
        let votes = umbrellas::votes(&smoothed, &normals, &around);
        stage(0.85)?;
        let triangles = stitching::stitched(&smoothed, &normals, &around, votes);

        let mut is_joined = vec![false; points.len()];
        triangles.iter().flatten().for_each(|&slot| is_joined[slot as usize] = true);
        let leader = |(&slot, vertex): (&u32, u32)| {
            let is_near = |other: &&u32| {
                (points[**other as usize] - points[slot as usize]).norm() <= FOLLOWING * around.reach(&points, **other)
            };
            let leader = *[slot]
                .iter()
                .chain(around.of_point(slot))
                .filter(is_near)
                .find(|other| is_joined[**other as usize])?;
            Some((vertex, distinct[leader as usize])).filter(|(vertex, leader)| vertex != leader)
        };
        let followers = slots.iter().zip(0..).filter_map(leader).collect();
        if !has_own {
            self.normals.values = slots.iter().map(|&slot| normals[slot as usize]).collect();
        }
        if self.uvs.values.len() != count {
            self.uvs.values.clear();
        }
        let faces = Self::from_parts(Vec::new(), triangles.into_iter().map(|own| super::corners(&distinct, own)));
        self.attributes.cloud = Some(Arc::new(Cloud { has_estimated_normals: !has_own, followers }));
        Ok(Self { corners: faces.corners, face_ends: faces.face_ends, sections: Vec::new(), ..self })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::geometry::{MeshTopology, Vec2};

    fn surfaced(points: impl Iterator<Item = Vec3>) -> Mesh {
        Mesh::from_parts(points.collect(), []).surfaced(&Progress::default()).unwrap()
    }

    #[test]
    fn a_sphere_closes_and_its_normals_point_outwards() {
        let spiral = (0..3000).map(|k| (f64::from(k) * 2.399_963, 1.0 - (f64::from(k) + 0.5) / 1500.0));
        let cloud = surfaced(
            spiral.map(|(turn, z)| (Vec3::new(turn.cos(), turn.sin(), 0.0) * (1.0 - z * z).sqrt()).xy().push(z)),
        );
        assert!(MeshTopology::of(&cloud).is_closed() && cloud.triangles().is_empty());
        assert!(cloud.positions.iter().zip(&cloud.normals.values).all(|(point, normal)| point.dot(normal) > 0.999));
        assert!((cloud.triangulated().area() / (4.0 * PI) - 1.0).abs() < 0.005);
    }

    /// Rings about z, a unit apart along the `profile` of radii and heights, with points a unit apart.
    fn turned(profile: &[[f64; 2]]) -> Mesh {
        let rings = profile.windows(2).flat_map(|ends| {
            let [from, to] = [ends[0], ends[1]].map(Vec2::from);
            let count = (to - from).norm().round();
            (0..count as u32).map(move |k| from.lerp(&to, (f64::from(k) + 0.5) / count))
        });
        surfaced(rings.flat_map(|ring| {
            let count = (2.0 * PI * ring.x).round();
            let turns = (0..count as u32).map(move |k| 2.0 * PI * f64::from(k) / count + ring.y + ring.x);
            turns.map(move |turn| Vec3::new(ring.x * turn.cos(), ring.x * turn.sin(), ring.y))
        }))
    }

    #[test]
    fn a_can_faces_outwards_on_both_sides_of_a_lip_without_thickness() {
        let can = turned(&[[0.0, 0.0], [20.0, 0.0], [20.0, 30.0], [26.0, 30.0], [20.0, 30.2], [0.0, 30.2]]);
        let away = can
            .positions
            .iter()
            .zip(&can.normals.values)
            .filter(|(point, _)| point.xy().norm() < 16.0 || (4.0..26.0).contains(&point.z));
        assert_eq!(away.filter(|(point, normal)| (*point - Vec3::z() * 15.0).dot(normal) < 0.0).count(), 0);
    }

    #[test]
    fn a_deep_pit_in_an_open_sheet_keeps_the_sheets_front() {
        let sheet = turned(&[[0.0, -20.0], [6.0, -20.0], [8.0, -18.0], [8.0, -2.0], [10.0, 0.0], [35.0, 0.0]]);
        let fronts = sheet.positions.iter().zip(&sheet.normals.values);
        assert_eq!(fronts.filter(|(point, normal)| (Vec3::z() * 20.0 - *point).dot(normal) < 0.0).count(), 0);
    }

    #[test]
    fn a_square_lattice_has_no_gaps_and_repeated_points_follow() {
        let lattice = (0..900).map(|k| Vec3::new(f64::from(k % 30), f64::from(k / 30), 0.0));
        let cloud = surfaced(lattice.chain([Vec3::new(5.0, 0.0, 0.0)]));
        assert_eq!(cloud.attributes.cloud.as_ref().unwrap().followers, [(900, 5)]);
        assert!(cloud.normals.values.iter().all(|normal| normal.z > 0.999));
        assert!((cloud.triangulated().area() - 29.0 * 29.0).abs() < 1e-9);
    }

    #[test]
    fn too_few_points_or_a_line_give_no_faces() {
        for count in [0, 1, 2, 50] {
            assert!(surfaced((0..count).map(|k| Vec3::x() * f64::from(k))).face_ends.is_empty());
        }
    }
}
