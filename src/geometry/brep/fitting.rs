//! Fitting surfaces. A CAD mesh has its vertices on the true surface, so its facets give only a first guess.

use nalgebra::{Matrix3, SMatrix, SVector};

use super::surface::{Generatrix, Revolved, Surface, cubic_terms};
use crate::geometry::{Aabb3, AtMost, Frame, Vec2, Vec3};

/// A fit looks at about this many vertices, and is then checked on all.
const SAMPLES: usize = 48;
const MOST_STEPS: usize = 30;

/// A flat piece of a curved face.
#[derive(Clone, Copy)]
pub struct Tangent {
    pub centre: Vec3,
    pub normal: Vec3,
    pub area: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Cylinder,
    Cone,
    Sphere,
    Torus,
}

/// What a fit leaves as it is.
#[derive(Clone, Copy, Default)]
pub struct Held {
    pub direction: bool,
    /// That of the axis. The surface may still slide along it.
    pub position: bool,
    /// A torus's minor one.
    pub radius: bool,
    /// A cone's angle, or a torus's major radius.
    pub opening: bool,
}

/// The least-squares solution of these equations, each a row and its right-hand side. An unknown that they leave open is zero.
fn solved<const N: usize>(rows: impl Iterator<Item = ([f64; N], f64)>) -> Option<SVector<f64, N>> {
    let (mut matrix, mut right) = (SMatrix::<f64, N, N>::zeros(), SVector::<f64, N>::zeros());
    for (row, value) in rows {
        for i in 0..N {
            right[i] += row[i] * value;
            (0..=i).for_each(|j| matrix[(i, j)] += row[i] * row[j]);
        }
    }
    let ridge = 1e-11 * matrix.trace();
    (0..N).for_each(|k| matrix[(k, k)] += ridge);
    Some(matrix.cholesky()?.solve(&right))
}

/// The centre and the radius of the circle that fits `places`, which should be of about unit size.
fn circle(places: impl Iterator<Item = Vec2>) -> Option<(Vec2, f64)> {
    let own = solved(places.map(|at| ([2.0 * at.x, 2.0 * at.y, 1.0], at.norm_squared())))?;
    Some((own.xy(), (own.z + own.xy().norm_squared()).sqrt()))
}

fn least_eigenvector(matrix: Matrix3<f64>) -> Option<Vec3> {
    let eigen = matrix.try_symmetric_eigen(f64::EPSILON, 100)?;
    Some(eigen.eigenvectors.column(eigen.eigenvalues.imin()).into())
}

impl Revolved {
    /// The one of this `kind` that passes within `tolerance` of all `points`.
    pub fn fitted(kind: Kind, points: &[Vec3], tangents: &[Tangent], tolerance: f64) -> Option<Self> {
        let aabb = Aabb3::of(points.iter().copied());
        let (middle, size) = (aabb.centre(), aabb.diagonal());
        let some = Vec::from_iter(points.iter().at_most(SAMPLES).map(|point| (point - middle) / size));
        let tangents = tangents.iter().map(|own| Tangent { centre: (own.centre - middle) / size, ..*own });
        let unit = Self::guessed(kind, &some, &Vec::from_iter(tangents.clone()))?;
        let generatrix = match unit.generatrix {
            Generatrix::Line { radius, angle } => Generatrix::Line { radius: radius * size, angle },
            Generatrix::Arc { major, minor } => Generatrix::Arc { major: major * size, minor: minor * size },
        };
        let agreement = |own: Tangent| Surface::Revolved(unit).normal(own.centre).dot(&own.normal) * own.area;
        let sense = tangents.map(agreement).sum::<f64>().signum();
        Self { origin: middle + unit.origin * size, generatrix, sense, ..unit }.refined(points, tolerance)
    }

    fn guessed(kind: Kind, points: &[Vec3], tangents: &[Tangent]) -> Option<Self> {
        let sum = |term: &dyn Fn(&Tangent) -> Matrix3<f64>| tangents.iter().map(|own| term(own) * own.area).sum();
        let spread: Matrix3<f64> = sum(&|own| own.normal * own.normal.transpose());
        let (origin, axis) = match kind {
            Kind::Cylinder | Kind::Cone => {
                let total: Vec3 = tangents.iter().map(|own| own.normal * own.area).sum();
                let mean = total * total.transpose() / spread.trace();
                let frame =
                    Frame::facing(Vec3::zeros(), least_eigenvector(spread - mean * f64::from(kind == Kind::Cone))?);
                let row = |point: &Vec3| {
                    let (at, taper) = (frame.local(*point), f64::from(kind == Kind::Cone));
                    ([2.0 * at.x, 2.0 * at.y, 1.0, at.z * taper, at.z * at.z * taper], at.xy().norm_squared())
                };
                (frame.world(solved(points.iter().map(row))?.xy().push(0.0)), frame.z)
            }
            Kind::Sphere => {
                let row = |at: &Vec3| ([2.0 * at.x, 2.0 * at.y, 2.0 * at.z, 1.0], at.norm_squared());
                let origin = solved(points.iter().map(row))?.xyz();
                let minor = points.iter().map(|point| (point - origin).norm()).sum::<f64>() / points.len() as f64;
                return Some(Self {
                    origin,
                    axis: Vec3::z(),
                    generatrix: Generatrix::Arc { major: 0.0, minor },
                    sense: 1.0,
                });
            }
            // All its normals meet its axis (Pottmann and Randrup, 1998).
            Kind::Torus => {
                let moment = |own: &Tangent| own.centre.cross(&own.normal);
                let mixed: Matrix3<f64> = sum(&|own| own.normal * moment(own).transpose());
                let eliminated = spread.try_inverse()? * mixed;
                let moments: Matrix3<f64> = sum(&|own| moment(own) * moment(own).transpose());
                let axis = least_eigenvector(moments - mixed.transpose() * eliminated)?;
                (axis.cross(&-(eliminated * axis)), axis)
            }
        };
        let about = Self { origin, axis, generatrix: Generatrix::Line { radius: 0.0, angle: 0.0 }, sense: 1.0 };
        let places = points.iter().map(|&point| about.meridian(point).0);
        if kind == Kind::Torus {
            let (centre, minor) = circle(places)?;
            let generatrix = Generatrix::Arc { major: centre.x, minor };
            return Some(Self { origin: origin + axis * centre.y, generatrix, ..about });
        }
        let line = solved(places.map(|at| ([1.0, at.y * f64::from(kind == Kind::Cone)], at.x)))?;
        Some(Self { generatrix: Generatrix::Line { radius: line.x, angle: line.y.atan() }, ..about })
    }

    /// The nearest one of its own kind that passes within `tolerance` of all `points`, by Gauss-Newton steps.
    pub fn refined(self, points: &[Vec3], tolerance: f64) -> Option<Self> {
        self.refined_holding(Held::default(), points, tolerance)
    }

    pub fn refined_holding(mut self, held: Held, points: &[Vec3], tolerance: f64) -> Option<Self> {
        let (size, mut error) = (Aabb3::of(points.iter().copied()).diagonal(), f64::MAX);
        let is_plain = held.opening || self.radius().is_some() || self.is_sphere();
        for step in 0..MOST_STEPS {
            let (convex, mut squares) = (Surface::Revolved(Self { sense: 1.0, ..self }), 0.0);
            let row = |&point: &Vec3| {
                let ((distance, normal), (place, outward)) = (convex.gauge(point), self.meridian(point));
                let turn = (point - self.origin).cross(&normal) / size * f64::from(!held.direction);
                let shift = if held.position { self.axis * normal.dot(&self.axis) } else { normal };
                let [first, second] = match self.generatrix {
                    Generatrix::Line { radius, angle } => {
                        [angle.cos(), ((place.x - radius) * angle.sin() + place.y * angle.cos()) / size]
                    }
                    Generatrix::Arc { .. } => [1.0, normal.dot(&outward)],
                };
                squares += distance * distance;
                let [first, second] = [first * f64::from(!held.radius), second * f64::from(!is_plain)];
                ([shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, first, second], distance)
            };
            let is_fixed = held.position && held.radius && self.radius().is_some();
            if is_fixed {
                break;
            }
            let change = solved(points.iter().at_most(SAMPLES).map(row))?;
            if step > 2 && squares > 0.7 * error || squares < (1e-4 * tolerance).powi(2) {
                break;
            }
            error = squares;
            self.origin += if held.position { self.axis * change.xyz().dot(&self.axis) } else { change.xyz() };
            if !held.direction {
                self.axis = (self.axis + change.fixed_rows::<3>(3).cross(&self.axis) / size).normalize();
            }
            self.generatrix = match self.generatrix {
                Generatrix::Line { radius, angle } => {
                    Generatrix::Line { radius: radius + change[6], angle: angle + change[7] / size }
                }
                Generatrix::Arc { major, minor } => {
                    Generatrix::Arc { major: major + change[7], minor: minor + change[6] }
                }
            };
        }
        points.iter().all(|&point| Surface::Revolved(self).distance(point).abs() <= tolerance).then_some(self)
    }
}

impl Surface {
    /// The patch through the points of a `rim` that faces `up`, which bends as the points `around` it do.
    pub fn patch(rim: &[Vec3], around: &[Vec3], up: Vec3) -> Option<Self> {
        let aabb = Aabb3::of(rim.iter().copied());
        let (frame, scale) = (Frame::facing(aabb.centre(), up), 0.5 * aabb.diagonal());
        let row = |(point, weight): (&Vec3, f64)| {
            let local = frame.local(*point) / scale;
            let weight = weight / (1.0 + local.norm_squared().powi(2));
            (cubic_terms(local.xy()).map(|term| term * weight), local.z * weight)
        };
        // What the points leave open is to bend as little as it can.
        let stiffness =
            |k: usize| (std::array::from_fn(|own| f64::from(own == k) * if k < 6 { 1e-4 } else { 1e-2 }), 0.0);
        let points = rim.iter().map(|own| (own, 1.0)).chain(around.iter().map(|own| (own, 0.3)));
        let terms = solved(points.map(row).chain((3..10).map(stiffness)))?.into();
        Some(Self::Patch { frame, scale, terms }).filter(Self::is_valid)
    }
}

/// A surface that a point is to lie on, at the distance `level` from it.
#[derive(Clone, Copy, Debug)]
pub struct Rail {
    pub surface: Surface,
    pub level: f64,
}

impl Rail {
    pub fn on(surface: Surface) -> Self {
        Self { surface, level: 0.0 }
    }

    pub fn through(surface: Surface, point: Vec3) -> Self {
        Self { surface, level: surface.distance(point) }
    }

    pub fn miss(&self, point: Vec3) -> f64 {
        (self.surface.distance(point) - self.level).abs()
    }

    /// The point near `start` that comes nearest to lying on all `rails`. It slides `along` a direction by choice.
    pub fn meeting(rails: &[Self], start: Vec3, along: Vec3) -> Vec3 {
        let damping = (Matrix3::identity() - along * along.transpose() * 0.99) * 1e-7;
        let steps = if rails.iter().all(|rail| rail.surface.is_plane()) { 2 } else { 7 };
        (0..steps).fold(start, |at, _| {
            let (mut matrix, mut right) = (damping, Vec3::zeros());
            for rail in rails {
                let (distance, normal) = rail.surface.gauge(at);
                matrix += normal * normal.transpose();
                right += normal * (rail.level - distance);
            }
            matrix.cholesky().map_or(at, |own| at + own.solve(&right))
        })
    }
}
