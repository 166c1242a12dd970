//! Where a plane cuts a surface.

use crate::geometry::{Frame, SurfaceView, Vec2, Vec3, signed_area};

/// A closed cross-section. Seen from above its plane it runs anticlockwise round air, and clockwise round material.
#[derive(Clone, Debug)]
pub struct PlaneSection {
    pub plane: Frame,
    pub triangles: Vec<u32>,
    /// Where it leaves each of them.
    pub points: Vec<Vec3>,
    pub length: f64,
}

impl PlaneSection {
    /// The section through the middle of triangle `start`, if it closes within a length of `longest`.
    pub fn through(view: SurfaceView<'_>, start: u32, normal: Vec3, longest: f64) -> Option<Self> {
        let plane = Frame::facing(view.middle(start), normal);
        let (mut ring, mut triangle) = (Self { plane, triangles: Vec::new(), points: Vec::new(), length: 0.0 }, start);
        while ring.length <= longest && ring.triangles.len() < view.surface.triangles.len() {
            let (point, next) = super::transect::leaving(view, triangle, plane.origin, plane.z)?;
            ring.length += (point - ring.points.last().unwrap_or(&plane.origin)).norm();
            ring.triangles.push(triangle);
            ring.points.push(point);
            triangle = next?;
            if triangle == start {
                ring.length += (point - plane.origin).norm();
                return Some(ring);
            }
        }
        None
    }

    pub fn places(&self) -> Vec<Vec2> {
        self.points.iter().map(|&point| self.plane.local(point).xy()).collect()
    }

    /// Positive round air.
    pub fn area(&self) -> f64 {
        signed_area(&self.places())
    }
}
