//! The surfaces that carry exact faces.

mod banded;
mod extruded;
mod height_spline;

use std::f64::consts::{PI, TAU};

pub use self::extruded::Extruded;
pub use self::height_spline::HeightSpline;
use crate::geometry::{Frame, Generatrix, Revolved, Surface, Vec2, Vec3};

#[derive(Clone, Debug)]
pub enum Carrier {
    /// Its z-axis points out of the material.
    Plane(Frame),
    Revolved(Revolved),
    Extruded(Extruded),
    Spline(HeightSpline),
}

impl Carrier {
    /// How far a point lies in front of it, and its normal there.
    pub fn gauge(&self, point: Vec3) -> (f64, Vec3) {
        match self {
            Self::Plane(frame) => ((point - frame.origin).dot(&frame.z), frame.z),
            Self::Revolved(own) => Surface::Revolved(*own).gauge(point),
            Self::Extruded(own) => own.gauge(point),
            Self::Spline(own) => own.gauge(point),
        }
    }

    pub fn distance(&self, point: Vec3) -> f64 {
        if let Self::Extruded(own) = self { own.distance(point) } else { self.gauge(point).0.abs() }
    }

    /// A map of the face with these `points` into the plane, without a seam or an overlap. It may mirror the face.
    pub fn chart<'a>(&'a self, points: &[Vec3]) -> Box<dyn Fn(Vec3) -> Vec2 + 'a> {
        match self {
            Self::Plane(frame) => Box::new(|point| frame.local(point).xy()),
            // Where a CAD program will find it: at its nearest point.
            Self::Spline(own) => Box::new(|point| {
                let (distance, normal) = own.gauge(point);
                own.frame.local(point - normal * distance).xy()
            }),
            Self::Extruded(own) => Box::new(|point| own.place_of(point)),
            Self::Revolved(own) if own.is_sphere() => {
                let frame = Frame::facing(own.origin, own.middle_direction(points));
                Box::new(move |point| {
                    let way = frame.local(point).normalize();
                    way.xy() / (1.0 + way.z)
                })
            }
            // A ring, with the generatrix running outwards.
            Self::Revolved(own) => {
                let frame = Frame::facing(own.origin, own.axis);
                let (start, span) = own.span_along(points);
                let along = move |point: Vec3| match own.generatrix {
                    Generatrix::Line { .. } => own.along(point) - start,
                    Generatrix::Arc { .. } => {
                        (own.along(point) - start - 0.5 * span + PI).rem_euclid(TAU) - PI + 0.5 * span
                    }
                };
                Box::new(move |point| {
                    frame.local(point).xy().try_normalize(0.0).unwrap_or(Vec2::x()) * (span + along(point))
                })
            }
        }
    }
}

impl Revolved {
    /// A point's place on the generatrix: a height for a line, and an angle for an arc.
    fn along(&self, point: Vec3) -> f64 {
        let place = self.meridian(point).0;
        match self.generatrix {
            Generatrix::Line { .. } => place.y,
            Generatrix::Arc { major, .. } => place.y.atan2(place.x - major),
        }
    }

    /// The start and the length of the stretch of the generatrix that has these points.
    pub fn span_along(&self, points: &[Vec3]) -> (f64, f64) {
        let places = points.iter().map(|&point| self.along(point));
        match self.generatrix {
            Generatrix::Arc { .. } => arc_through(places),
            Generatrix::Line { .. } => {
                let low = places.clone().fold(f64::MAX, f64::min);
                (low, places.fold(low, f64::max) - low)
            }
        }
    }

    /// From the centre of a sphere towards the middle of these points. It is the shorter the farther they spread.
    pub fn middle_direction(&self, points: &[Vec3]) -> Vec3 {
        points.iter().map(|point| (point - self.origin).normalize()).sum::<Vec3>() / points.len() as f64
    }

    /// A frame about its axis whose x-axis, where its angles begin and end, keeps as clear of `points` as it can.
    /// A sphere gets an axis that keeps its poles clear of them too, if one does.
    pub fn frame_clear_of(&self, points: &[Vec3]) -> Frame {
        let mut frame = Frame::facing(self.origin, self.axis);
        if self.is_sphere() {
            frame = Frame::facing(self.origin, self.middle_direction(points));
            if points.iter().all(|&point| frame.local(point).normalize().z > 0.1) {
                return Frame { x: -frame.z, z: frame.x, ..frame };
            }
        }
        let (start, span) = arc_through(points.iter().map(|&point| frame.local(point)).map(|at| at.y.atan2(at.x)));
        frame.turned((start + 0.5 * span + PI).to_degrees())
    }
}

/// The start and the length of the shortest arc that has all these angles.
fn arc_through(angles: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut angles = Vec::from_iter(angles);
    angles.sort_by(f64::total_cmp);
    angles.extend(angles.first().map(|first| first + TAU));
    let widest = angles.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    widest.map_or((0.0, 0.0), |gap| (gap[1], TAU - (gap[1] - gap[0])))
}

/// The point near `start` that lies on `carriers`, of which each yields to those before it. One that is tangent to
/// those says nothing new, and one that would take the point out of `reach` is left out.
pub fn meeting(carriers: &[&Carrier], start: Vec3, reach: f64) -> Vec3 {
    /// The sine of about 6°. At a flatter angle, rounding moves an intersection ten times as far as it moves a surface.
    const TRANSVERSAL: f64 = 0.1;
    let step = |at: Vec3, _| {
        let (mut moved, mut fixed) = (at, [Vec3::zeros(); 3]);
        let mut slots = 0..3;
        for carrier in carriers {
            let (distance, normal) = carrier.gauge(at);
            let free = fixed.iter().fold(normal, |free, known| free - known * known.dot(&free));
            let next = moved - free * ((distance + normal.dot(&(moved - at))) / free.norm_squared());
            if free.norm() > TRANSVERSAL
                && (next - start).norm() <= reach
                && let Some(slot) = slots.next()
            {
                (moved, fixed[slot]) = (next, free.normalize());
            }
        }
        moved
    };
    (0..if carriers.iter().all(|own| matches!(own, Carrier::Plane(_))) { 1 } else { 3 }).fold(start, step)
}
