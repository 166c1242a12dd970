//! The curve along which two faces meet: a line or a circle where that is true, and otherwise a spline.

use std::f64::consts::TAU;

use super::Accuracy;
use super::carriers::{Carrier, meeting};
use crate::geometry::{Frame, Spline, Vec3, loop_area_vector, nearest_on_segment};

/// So many points on each edge of the mesh are brought onto the surfaces. A cubic through them is exact to rounding.
const SAMPLES: u32 = 4;
/// A circle is drawn in steps of at most this angle, 3°.
const STEP: f64 = TAU / 120.0;

/// So many rounds even out a zigzag, and move it by less than an edge of the mesh.
const SMOOTHINGS: usize = 6;

#[derive(Clone, Debug)]
pub enum Path {
    Line,
    /// Anticlockwise about the frame's z-axis, from its x-axis.
    Circle {
        frame: Frame,
        radius: f64,
        angle: f64,
    },
    Spline(Spline),
}

impl Path {
    /// The one on `carriers` that follows `points`. If it is closed, those end as they begin.
    pub fn along(points: &[Vec3], carriers: &[&Carrier], accuracy: Accuracy) -> Self {
        let (ends, limit) = ([points[0], points[points.len() - 1]], 2.0 * accuracy.precision);
        // A spline surface only comes near the mesh, so it has a say only where it has no neighbour.
        let exact = Vec::from_iter(
            carriers.iter().copied().filter(|own| carriers.len() == 1 || !matches!(own, Carrier::Spline(_))),
        );
        let is_on_all = |point: &Vec3| exact.iter().all(|own| own.distance(*point) <= limit);
        let is_straight = |all: &[Vec3]| {
            ends[0] != ends[1] && all.iter().all(|&point| (nearest_on_segment(ends, point) - point).norm() <= limit)
        };
        let about_axis = |carrier: &&Carrier| {
            let Carrier::Revolved(own) = carrier else { return None };
            let circle = Self::circle(points, own.origin + own.axis * own.meridian(ends[0]).0.y, own.axis, limit)?;
            (!own.is_sphere() && circle.points(ends).iter().step_by(4).all(is_on_all)).then_some(circle)
        };
        if let Some(circle) = exact.iter().find_map(about_axis) {
            return circle;
        } else if is_straight(points) && is_on_all(&(0.5 * (ends[0] + ends[1]))) {
            return Self::Line;
        } else if let Some(circle) =
            Self::circle_through(points, limit).filter(|own| points.len() > 3 && own.points(ends).iter().all(is_on_all))
        {
            return circle;
        }
        let is_rim = carriers.len() == 1 && matches!(carriers[0], Carrier::Spline(_));
        let dense = on_surfaces(points, &exact, 10.0 * limit, is_rim.then_some(accuracy.tolerance));
        if is_straight(&dense) {
            return Self::Line;
        }
        let spline = || {
            Spline::new(dense.iter().copied(), ends[0] == ends[1], false).simplified(if is_rim {
                0.25 * accuracy.tolerance
            } else {
                0.5 * limit
            })
        };
        Self::circle_through(&dense, limit).unwrap_or_else(|| Self::Spline(spline()))
    }

    /// A smooth one between two patches, in place of the zigzag through `points`, as far as it can stay on both.
    pub fn seam(points: &[Vec3], patches: &[&Carrier], tolerance: f64) -> Self {
        let between = |point: Vec3| {
            point
                - patches
                    .iter()
                    .map(|own| own.gauge(point))
                    .map(|(distance, normal)| normal * (0.5 * distance))
                    .sum::<Vec3>()
        };
        let is_on = |point: &Vec3| patches.iter().all(|own| own.distance(*point) < 0.6 * tolerance);
        let (last, halved) =
            (points[points.len() - 1], points.windows(2).flat_map(|side| [side[0], 0.5 * (side[0] + side[1])]));
        let mut line = Vec::from_iter(halved.chain([last]));
        for k in (0..SMOOTHINGS).flat_map(|_| 1..2 * points.len() - 2) {
            line[k] = Some(between(0.5 * (line[k - 1] + line[k + 1]))).filter(is_on).unwrap_or(line[k]);
        }
        Self::Spline(Spline::new(line, points[0] == last, false).simplified(0.2 * tolerance))
    }

    /// The one about this axis that has all `points`, if there is one.
    fn circle(points: &[Vec3], centre: Vec3, axis: Vec3, limit: f64) -> Option<Self> {
        let turn = |pair: &[Vec3]| {
            let [from, to] = [pair[0] - centre, pair[1] - centre];
            from.cross(&to).dot(&axis).atan2(from.dot(&to))
        };
        let angle: f64 = points.windows(2).map(turn).sum();
        let frame = Frame::new(centre, axis * angle.signum(), points[0] - centre);
        let radius = frame.local(points[0]).x;
        let is_on = |point: &Vec3| (frame.local(*point).xy().norm() - radius).hypot(frame.local(*point).z) <= limit;
        let is_arc = radius > limit && angle.abs() * radius > limit && angle.abs() < TAU + 1e-6;
        (is_arc && points.iter().all(is_on)).then_some(Self::Circle { frame, radius, angle: angle.abs() })
    }

    pub fn circle_through(points: &[Vec3], limit: f64) -> Option<Self> {
        let last = points.len() - 1;
        let [a, b, c] = if points[0] == points[last] { [0, last / 3, 2 * last / 3] } else { [0, last / 2, last] }
            .map(|k| points[k]);
        let (u, v) = (b - a, c - a);
        let normal = loop_area_vector([a, b, c]) * 2.0;
        let centre = a + (v * u.norm_squared() - u * v.norm_squared()).cross(&normal) / (2.0 * normal.norm_squared());
        Self::circle(points, centre, normal.try_normalize(0.0)?, limit)
    }

    pub fn move_ends(&mut self, [from, to]: [Vec3; 2]) {
        match self {
            Self::Line => {}
            Self::Circle { frame, radius, .. } if from == to => frame.origin = from - frame.x * *radius,
            Self::Circle { frame, radius, angle } => {
                let middle = frame.origin + frame.turned(0.5 * angle.to_degrees()).x * *radius;
                *self = Self::circle_through(&[from, middle, to], 1e-9 * *radius).unwrap_or(Self::Line);
            }
            Self::Spline(spline) => {
                let last = spline.nodes.len() - 1;
                spline.nodes[0].at = from;
                (!spline.is_closed).then(|| spline.nodes[last].at = to);
            }
        }
    }

    /// A polyline along it, with its `ends`.
    pub fn points(&self, ends: [Vec3; 2]) -> Vec<Vec3> {
        let within = match self {
            Self::Line => Vec::new(),
            Self::Circle { frame, radius, angle } => {
                let steps = (angle / STEP).ceil().max(2.0);
                let at = |step: u32| (angle * f64::from(step) / steps).sin_cos();
                (1..steps as u32).map(at).map(|(sin, cos)| frame.world(Vec3::new(cos, sin, 0.0) * *radius)).collect()
            }
            Self::Spline(spline) => {
                let spans = spline.spans().into_iter();
                spans
                    .flat_map(|span| (0..SAMPLES).map(move |k| span.at(f64::from(k) / f64::from(SAMPLES)).0))
                    .skip(1)
                    .collect()
            }
        };
        [&ends[..1], &within, &ends[1..]].concat()
    }
}

/// Close points along `points` that lie on `carriers`, no two nearer than `spacing`. Those of a `rim` move by at most
/// that distance, and need none between them.
fn on_surfaces(points: &[Vec3], carriers: &[&Carrier], spacing: f64, rim: Option<f64>) -> Vec<Vec3> {
    let (first, last) = (points[0], points[points.len() - 1]);
    let mut dense = vec![first];
    // Where the surfaces are tangent they do not say where they meet, so the guess must be good already.
    for span in Spline::new(points.iter().copied(), first == last, rim.is_some()).spans() {
        let (length, samples) = ((span.0[3] - span.0[0]).norm(), if rim.is_some() { 1 } else { SAMPLES });
        for step in 1..=samples {
            let guess = span.at(f64::from(step) / f64::from(samples)).0;
            let next = meeting(carriers, guess, rim.map_or(0.5 * length, |tolerance| 2.0 * tolerance));
            let advance = (next - dense[dense.len() - 1]).dot(&(span.0[3] - span.0[0])) / length;
            dense.extend((advance > spacing && (next - last).norm() > spacing).then_some(next));
        }
    }
    dense.push(last);
    dense
}
