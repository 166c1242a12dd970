//! The surfaces that the faces of a CAD part lie on.

use serde::{Deserialize, Serialize};

use crate::geometry::{Frame, Vec2, Vec3};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Surface {
    Plane {
        origin: Vec3,
        normal: Vec3,
    },
    Revolved(Revolved),
    /// A cubic height over a frame, in multiples of `scale`. It stands in for a small part of a free face.
    Patch {
        frame: Frame,
        scale: f64,
        terms: [f64; 10],
    },
    /// It is known only by its triangles.
    Free,
}

/// A cylinder, a cone, a sphere or a torus.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Revolved {
    pub origin: Vec3,
    pub axis: Vec3,
    pub generatrix: Generatrix,
    /// 1 if it is convex, and -1 if it is hollow.
    pub sense: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Generatrix {
    /// A cone with this radius at the origin, or without an angle a cylinder.
    Line { radius: f64, angle: f64 },
    /// A torus, or without a `major` radius a sphere.
    Arc { major: f64, minor: f64 },
}

impl Revolved {
    /// A point's distance from the axis and its height along it, and the unit vector from the axis to it.
    pub fn meridian(&self, point: Vec3) -> (Vec2, Vec3) {
        let height = (point - self.origin).dot(&self.axis);
        let arm = point - self.origin - self.axis * height;
        (Vec2::new(arm.norm(), height), arm.try_normalize(0.0).unwrap_or_default())
    }

    fn gauge(&self, point: Vec3) -> (f64, Vec3) {
        let (place, outward) = self.meridian(point);
        let (distance, way) = match self.generatrix {
            Generatrix::Line { radius, angle } => {
                let way = if angle == 0.0 { Vec2::x() } else { Vec2::new(angle.cos(), -angle.sin()) };
                ((place - Vec2::x() * radius).dot(&way), way)
            }
            Generatrix::Arc { major, minor } => {
                let arm = place - Vec2::x() * major;
                (arm.norm() - minor, arm.try_normalize(0.0).unwrap_or_default())
            }
        };
        (distance * self.sense, (outward * way.x + self.axis * way.y) * self.sense)
    }

    /// That of a cylinder.
    pub fn radius(&self) -> Option<f64> {
        if let Generatrix::Line { radius, angle: 0.0 } = self.generatrix { Some(radius) } else { None }
    }

    /// Whether the two are of one kind, and of about one size.
    pub fn resembles(&self, other: &Self) -> bool {
        let is_near = |own: f64, theirs: f64| (own - theirs).abs() <= 0.05 * own.abs();
        self.sense == other.sense
            && match (self.generatrix, other.generatrix) {
                _ if let Some((own, theirs)) = self.radius().zip(other.radius()) => is_near(own, theirs),
                (Generatrix::Line { angle, .. }, Generatrix::Line { angle: theirs, .. }) => {
                    is_near(angle.abs(), theirs.abs())
                }
                (Generatrix::Arc { minor, .. }, Generatrix::Arc { minor: theirs, .. }) => is_near(minor, theirs),
                _ => false,
            }
    }

    /// It, unless it is a sphere: then it can be laid flat by its angle about the axis and its place along its generatrix.
    pub fn unrollable(&self) -> Option<&Self> {
        (!self.is_sphere()).then_some(self)
    }

    pub fn is_sphere(&self) -> bool {
        matches!(self.generatrix, Generatrix::Arc { major: 0.0, .. })
    }

    /// Whether it turns about the line through `origin` along `axis`.
    pub fn is_about(&self, origin: Vec3, axis: Vec3, tolerance: f64) -> bool {
        (self.is_sphere() || self.axis.cross(&axis).norm() < 5e-3)
            && (self.origin - origin).cross(&axis).norm() < tolerance
    }
}

impl Surface {
    /// How far a point lies in front of it, and its normal there. Both are zero for a free one.
    pub fn gauge(&self, point: Vec3) -> (f64, Vec3) {
        match self {
            Self::Plane { origin, normal } => ((point - origin).dot(normal), *normal),
            Self::Revolved(own) => own.gauge(point),
            Self::Patch { frame, scale, terms } => {
                let local = frame.local(point) / *scale;
                let height = |place: Vec2| cubic_terms(place).iter().zip(terms).map(|(a, b)| a * b).sum::<f64>();
                let slope = |step: Vec2| (height(local.xy() + step) - height(local.xy() - step)) / (2.0 * step.norm());
                let normal = Vec3::new(-slope(Vec2::x() * 1e-4), -slope(Vec2::y() * 1e-4), 1.0).normalize();
                ((local.z - height(local.xy())) * normal.z * scale, frame.world_vector(normal))
            }
            Self::Free => (0.0, Vec3::zeros()),
        }
    }

    pub fn distance(&self, point: Vec3) -> f64 {
        self.gauge(point).0
    }

    pub fn normal(&self, point: Vec3) -> Vec3 {
        self.gauge(point).1
    }

    /// Its point nearest to one that is near it.
    pub fn foot(&self, point: Vec3) -> Vec3 {
        (0..3).fold(point, |at, _| at - self.normal(at) * self.distance(at))
    }

    pub fn is_plane(&self) -> bool {
        matches!(self, Self::Plane { .. })
    }

    pub fn revolved(&self) -> Option<&Revolved> {
        if let Self::Revolved(own) = self { Some(own) } else { None }
    }

    /// It, if it is a cylinder or a cone, and so can be unrolled.
    pub fn ruled(&self) -> Option<&Revolved> {
        self.revolved().filter(|own| matches!(own.generatrix, Generatrix::Line { .. }))
    }

    /// Seen from its other side.
    pub fn flipped(self) -> Self {
        match self {
            Self::Plane { origin, normal } => Self::Plane { origin, normal: -normal },
            Self::Revolved(own) => Self::Revolved(Revolved { sense: -own.sense, ..own }),
            Self::Patch { frame, scale, terms } => {
                // Turning the frame over reverses both y and the height.
                let signs = cubic_terms(Vec2::new(1.0, -1.0));
                let terms = std::array::from_fn(|k| -signs[k] * terms[k]);
                Self::Patch { frame: Frame { z: -frame.z, ..frame }, scale, terms }
            }
            Self::Free => Self::Free,
        }
    }

    pub fn is_valid(&self) -> bool {
        let (distance, normal) = self.gauge(Vec3::new(0.3, 0.5, 0.7));
        (distance + normal.sum()).is_finite()
    }
}

pub fn cubic_terms(place: Vec2) -> [f64; 10] {
    let (x, y) = (place.x, place.y);
    [1.0, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y]
}
