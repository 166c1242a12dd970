//! Local coordinates.

use serde::{Deserialize, Serialize};

use super::Vec3;

/// A right-handed orthonormal frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Frame {
    pub origin: Vec3,
    pub x: Vec3,
    pub z: Vec3,
}

impl Frame {
    /// The frame whose z-axis is `normal` and whose x-axis is as near to `heading` as it can be.
    pub fn new(origin: Vec3, normal: Vec3, heading: Vec3) -> Self {
        let z = normal.try_normalize(0.0).unwrap_or(Vec3::z());
        let flat = |v: Vec3| (v - z * v.dot(&z)).try_normalize(1e-9 * v.norm());
        let x = flat(heading).or_else(|| flat(Vec3::ith(z.iamin(), 1.0))).unwrap_or(Vec3::x());
        Self { origin, x, z }
    }

    pub fn facing(origin: Vec3, normal: Vec3) -> Self {
        Self::new(origin, normal, Vec3::zeros())
    }

    /// Whether it is finite and square, as one from a damaged file may not be.
    pub fn is_valid(&self) -> bool {
        self.origin.sum().is_finite() && (self.x.cross(&self.z).norm() - 1.0).abs() < 1e-6
    }

    pub fn local_vector(&self, vector: Vec3) -> Vec3 {
        Vec3::new(vector.dot(&self.x), vector.dot(&self.z.cross(&self.x)), vector.dot(&self.z))
    }

    pub fn local(&self, point: Vec3) -> Vec3 {
        self.local_vector(point - self.origin)
    }

    pub fn world_vector(&self, vector: Vec3) -> Vec3 {
        self.x * vector.x + self.z.cross(&self.x) * vector.y + self.z * vector.z
    }

    pub fn world(&self, point: Vec3) -> Vec3 {
        self.origin + self.world_vector(point)
    }

    /// The frame carried to `origin` and turned the shortest way onto `normal`.
    pub fn carried(&self, origin: Vec3, normal: Vec3) -> Self {
        Self::new(origin, normal, self.x_turned_onto(normal))
    }

    /// Its x-axis, once its z-axis has been turned the shortest way onto `normal`.
    #[inline]
    pub fn x_turned_onto(&self, normal: Vec3) -> Vec3 {
        self.x - (self.z + normal) * (self.x.dot(&normal) / (1.0 + self.z.dot(&normal)).max(1e-9))
    }

    /// The frame turned anticlockwise about its z-axis.
    pub fn turned(&self, degrees: f64) -> Self {
        let (sin, cos) = degrees.to_radians().sin_cos();
        Self { x: self.world_vector(Vec3::new(cos, sin, 0.0)), ..*self }
    }
}
