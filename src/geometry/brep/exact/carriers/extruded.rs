//! A free curve, carried along a straight line.

use super::banded::Banded;
use crate::geometry::{Aabb2, Basis, Cubic, Frame, Spline, Vec2, Vec3, nearest_on_segment};

/// A fitted profile goes on beyond its points by this fraction of their extent.
const MARGIN: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Extruded {
    /// An open curve, square to the direction. Its tangent crossed with that points out of the material.
    pub profile: Spline,
    pub direction: Vec3,
    spans: Vec<Cubic>,
}

impl Extruded {
    /// `points` may lie at any heights along the unit vector `direction`.
    pub fn through(points: &[Vec3], direction: Vec3) -> Self {
        let flat = points.iter().map(|point| point - direction * (point - points[0]).dot(&direction));
        let profile = Spline::new(flat, false, false);
        Self { spans: profile.spans(), profile, direction }
    }

    /// The one along the frame's z-axis whose x is a cubic of so many `spans` in its y, by weighted least squares.
    pub fn fitted(frame: Frame, points: &[(Vec3, f64)], spans: usize) -> Option<Self> {
        let bounds = Aabb2::of(points.iter().map(|(point, _)| frame.local(*point).xy()));
        let (low, extent) = (bounds.low.y - MARGIN * bounds.size().y, (1.0 + 2.0 * MARGIN) * bounds.size().y);
        let (basis, mut equations) = (Basis::uniform(spans + 3, false), Banded::new(spans + 3, 4));
        let terms =
            |t: f64| -> [(usize, f64); 4] { std::array::from_fn(|k| (basis.at(t).points[k], basis.at(t).weights[k])) };
        for (place, weight) in points.iter().map(|&(point, weight)| (frame.local(point), weight)) {
            equations.add(&terms((place.y - low) / extent), place.x, weight);
        }
        (0..=spans).for_each(|k| equations.add(&[(k, 1.0), (k + 1, -2.0), (k + 2, 1.0)], 0.0, 1e-5));
        let (heights, level) = (equations.solved()?, frame.local(points[0].0).z);
        let point =
            |t: f64| Vec3::new(terms(t).iter().map(|&(k, weight)| heights[k] * weight).sum(), low + t * extent, level);
        Some(Self::through(&Vec::from_iter(basis.steps(3).into_iter().map(|t| frame.world(point(t)))), frame.z))
    }

    /// How far each span of the profile stands off its chord.
    pub fn sags(&self) -> impl Iterator<Item = f64> + '_ {
        self.spans.iter().map(|span| {
            let off = |t: f64| (nearest_on_segment([span.0[0], span.0[3]], span.at(t).0) - span.at(t).0).norm();
            off(0.25).max(off(0.5)).max(off(0.75))
        })
    }

    /// The span nearest to a point, and the parameter there. Past the profile's ends, that goes on beyond 0 and 1.
    fn foot(&self, point: Vec3) -> (usize, f64) {
        let flat = point - self.direction * (point - self.spans[0].0[0]).dot(&self.direction);
        let chord = |span: usize| [self.spans[span].0[0], self.spans[span].0[3]];
        let gap = |span: &usize| (nearest_on_segment(chord(*span), flat) - flat).norm_squared().to_bits();
        let span = (0..self.spans.len()).min_by_key(gap).unwrap_or(0);
        let nearer = |t: f64, _| {
            let (at, tangent) = self.spans[span].at(t);
            (t + (flat - at).dot(&tangent) / tangent.norm_squared()).clamp(-0.5, 1.5)
        };
        (span, (0..4).fold(0.5, nearer))
    }

    pub fn gauge(&self, point: Vec3) -> (f64, Vec3) {
        let (span, t) = self.foot(point);
        let (at, tangent) = self.spans[span].at(t);
        let normal = tangent.cross(&self.direction).normalize();
        ((point - at).dot(&normal), normal)
    }

    /// Unlike its gauge, this counts how far a point lies beyond an end of the profile.
    pub fn distance(&self, point: Vec3) -> f64 {
        let (span, t) = self.foot(point);
        let within = t.clamp(
            if span == 0 { 0.0 } else { t.min(0.0) },
            if span + 1 == self.spans.len() { 1.0 } else { t.max(1.0) },
        );
        (point - self.spans[span].at(within).0).cross(&self.direction).norm()
    }

    /// About the distance along the profile, and the height.
    pub fn place_of(&self, point: Vec3) -> Vec2 {
        let ((span, t), length) = (self.foot(point), |own: &Cubic| (own.0[3] - own.0[0]).norm());
        let along = self.spans[..span].iter().map(length).sum::<f64>() + t * length(&self.spans[span]);
        Vec2::new(along, (point - self.spans[0].0[0]).dot(&self.direction))
    }
}
