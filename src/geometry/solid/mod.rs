//! Closed meshes that are made from outlines: the tools that solid features add and subtract.

pub mod blend;
pub mod edge_chain;
pub mod extrusion;
pub mod sweep;

use rustc_hash::FxHashMap;

use crate::geometry::{Aabb3, Frame, Triangle, Vec3, corners, fill, is_collapsed, loop_area_vector, reversed};

/// A closed mesh whose triangles face outwards.
#[derive(Clone, Debug, Default)]
pub struct Solid {
    pub points: Vec<Vec3>,
    pub triangles: Vec<Triangle>,
}

/// The loops of one flat cross-section. Islands run the other way round.
pub type Ring = Vec<Vec<Vec3>>;

impl Solid {
    /// The solid through `rings`, which all have the same numbers of points. Its ends are capped, or joined if it
    /// `is_closed`. Points that coincide become one, so a ring may shrink to an axis or lose a corner.
    pub fn lofted(rings: &[Ring], is_closed: bool) -> Self {
        let (mut solid, mut numbers) = (Self::default(), FxHashMap::default());
        let mut number = |point: &Vec3| {
            *numbers.entry(point.map(|coordinate| (coordinate + 0.0).to_bits())).or_insert_with(|| {
                solid.points.push(*point);
                solid.points.len() as u32 - 1
            })
        };
        let rings: Vec<Vec<Vec<u32>>> =
            rings.iter().map(|ring| ring.iter().map(|own| own.iter().map(&mut number).collect()).collect()).collect();
        for k in 0..rings.len().saturating_sub(usize::from(!is_closed)) {
            for (near, far) in rings[k].iter().zip(&rings[(k + 1) % rings.len()]) {
                for (a, b) in (0..near.len()).map(|a| (a, (a + 1) % near.len())) {
                    solid.triangles.extend([[near[a], near[b], far[b]], [near[a], far[b], far[a]]]);
                }
            }
        }
        if let (false, Some(first), Some(last)) = (is_closed, rings.first(), rings.last()) {
            let (start, end) = (solid.cap(first), solid.cap(last));
            solid.triangles.extend(start.into_iter().map(reversed).chain(end));
        }
        solid.triangles.retain(|&triangle| !is_collapsed(triangle));
        solid.facing_outwards()
    }

    fn cap(&self, ring: &[Vec<u32>]) -> Vec<Triangle> {
        let mut loops = ring.to_vec();
        for own in &mut loops {
            own.dedup();
            let first = own[0];
            own.pop_if(|last| *last == first);
        }
        loops.retain(|own| own.len() >= 3);
        let point = |vertex: &u32| self.points[*vertex as usize];
        let plane = Frame::facing(Vec3::zeros(), loops.iter().map(|own| loop_area_vector(own.iter().map(point))).sum());
        fill(&loops, |vertex| plane.local(point(&vertex)).xy())
    }

    pub fn facing_outwards(mut self) -> Self {
        if self.volume() < 0.0 {
            self.triangles.iter_mut().for_each(|triangle| *triangle = reversed(*triangle));
        }
        self
    }

    /// With its points moved by `map`, which may mirror it.
    pub fn mapped(mut self, map: impl Fn(Vec3) -> Vec3) -> Self {
        self.points.iter_mut().for_each(|point| *point = map(*point));
        self.facing_outwards()
    }

    pub fn corners(&self) -> impl Iterator<Item = [Vec3; 3]> + Clone + '_ {
        self.triangles.iter().map(|&triangle| corners(&self.points, triangle))
    }

    pub fn volume(&self) -> f64 {
        let origin = self.points.first().copied().unwrap_or_default();
        self.corners().map(|[a, b, c]| (a - origin).dot(&(b - origin).cross(&(c - origin))) / 6.0).sum()
    }

    pub fn aabb(&self) -> Aabb3 {
        Aabb3::of(self.points.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::blend::Blend;
    use super::extrusion::Extrusion;
    use super::*;
    use crate::geometry::{MeshTopology, Vec2};

    fn rectangle(x: f64, y: f64) -> Vec<Vec2> {
        [(x, y), (-x, y), (-x, -y), (x, -y)].map(|(x, y)| Vec2::new(x, y)).into()
    }

    #[track_caller]
    fn assert_volume(solid: &Solid, volume: f64, tolerance: f64) {
        assert!(MeshTopology::from_triangles(solid.points.len(), solid.triangles.clone()).is_closed());
        assert!((solid.volume() / volume - 1.0).abs() < tolerance, "{} for {volume}", solid.volume());
    }

    #[test]
    fn extrusions_have_their_closed_form_volumes() {
        let plain = Extrusion { depth: 3.0, draft: 0.0, start: Blend::NONE, end: Blend::NONE, lead: 0.0, sag: 1e-5 };
        let island = rectangle(1.0, 1.0).into_iter().rev().collect();
        assert_volume(&plain.of(&[rectangle(3.0, 2.0), island]), 60.0, 1e-12);
        let square = [rectangle(2.0, 2.0)];
        // A frustum from a side of 4 to one of 2.
        assert_volume(&Extrusion { draft: (1.0_f64 / 3.0).atan(), ..plain }.of(&square), 28.0, 1e-12);
        assert_volume(
            &Extrusion { end: Blend { chamfer: 1.0, fillet: 0.0 }, ..plain }.of(&square),
            32.0 + 28.0 / 3.0,
            1e-12,
        );
        // Its sections have a side of 2 + 2 sqrt(1 - z²).
        let rounded = 32.0 + 4.0 + 2.0 * PI + 8.0 / 3.0;
        assert_volume(&Extrusion { end: Blend { chamfer: 0.0, fillet: 1.0 }, ..plain }.of(&square), rounded, 1e-4);
    }

    #[test]
    fn revolutions_and_sweeps_obey_pappus() {
        let about = |radius: f64| [Vec::from_iter(rectangle(2.0, 1.0).iter().map(|own| own + Vec2::y() * radius))];
        assert_volume(&sweep::revolved(&about(5.0), 2.0 * PI, 1e-5), 80.0 * PI, 1e-4);
        assert_volume(&sweep::revolved(&about(1.0), 2.0 * PI, 1e-5), 16.0 * PI, 1e-4);
        assert_volume(&sweep::revolved(&about(1.0), 1.0, 1e-5), 8.0, 1e-4);
        let path = [Vec3::zeros(), Vec3::new(0.0, 0.0, 9.0), Vec3::new(7.0, 0.0, 9.0), Vec3::new(7.0, 8.0, 9.0)];
        assert_volume(&Solid::lofted(&sweep::rings_along(&[rectangle(2.0, 1.0)], &path), false), 8.0 * 24.0, 1e-12);
    }
}
