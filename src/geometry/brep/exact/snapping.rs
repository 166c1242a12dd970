//! Making equal what agrees to the file's precision: directions, axes, levels and sizes.
//!
//! Large faces know their surfaces best, so they go first and the smaller ones follow them. Each change is kept only if
//! the face's vertices still lie on the surface.

use std::f64::consts::PI;

use super::carriers::{Carrier, Extruded};
use super::partition::Region;
use super::sheet::Sheet;
use crate::geometry::brep::fitting::Held;
use crate::geometry::{Aabb3, Frame, Generatrix, Revolved, Surface, Vec3};

/// Only so many of the first directions are looked at for being square. Any number may be parallel.
const MAIN_DIRECTIONS: usize = 24;
/// Of the values that are near enough, so many are tried.
const TRIES: usize = 3;

/// What the faces so far have settled.
struct Known {
    directions: Vec<Vec3>,
    planes: Vec<Frame>,
    axes: Vec<Revolved>,
    lengths: Vec<f64>,
    angles: Vec<f64>,
}

/// The vertices of a face, and how far they may lie from it.
struct Evidence {
    points: Vec<Vec3>,
    slack: f64,
    size: f64,
}

pub fn snap(regions: &mut [Region], sheet: &Sheet, precision: f64) {
    let area = |region: &Region| region.triangles.iter().map(|&own| sheet.area_vector(own).norm()).sum::<f64>();
    regions.sort_by_cached_key(|region| !area(region).to_bits());
    let (directions, angles) = (vec![Vec3::z(), Vec3::x(), Vec3::y()], Vec::new());
    let mut known = Known { directions, planes: Vec::new(), axes: Vec::new(), lengths: Vec::new(), angles };
    for region in regions.iter_mut().filter(|own| !own.is_facet && !matches!(own.carrier, Carrier::Spline(_))) {
        // A face that was trimmed after it was faceted has vertices within its facets too.
        let mut points = sheet.points_of(&region.triangles);
        points.retain(|&point| region.carrier.distance(point) <= precision);
        let miss = points.iter().map(|&point| region.carrier.distance(point)).fold(0.0, f64::max);
        if points.len() < 3 {
            continue;
        }
        let size = Aabb3::of(points.iter().copied()).diagonal();
        let evidence = Evidence { points, slack: (2.5 * miss).clamp(0.25 * precision, precision), size };
        let snapped = match &region.carrier {
            Carrier::Plane(frame) => Carrier::Plane(known.plane(*frame, &evidence)),
            Carrier::Revolved(own) => Carrier::Revolved(known.revolved(*own, &evidence)),
            Carrier::Extruded(own) => known.extruded(own, &evidence),
            Carrier::Spline(_) => continue,
        };
        let is_no_worse = |point: Vec3| snapped.distance(point) <= region.carrier.distance(point) + 2.0 * precision;
        if sheet.points_of(&region.triangles).into_iter().all(is_no_worse) {
            region.carrier = snapped;
        }
    }
}

impl Evidence {
    fn allows(&self, carrier: &Carrier) -> bool {
        self.points.iter().all(|&point| carrier.distance(point) <= self.slack)
    }
}

impl Known {
    /// Directions near `own` that are parallel to a known one, square to two, or square to one, in that order.
    fn directions_near(&self, own: Vec3) -> Vec<Vec3> {
        const NEAR: f64 = 0.01;
        let mut parallel =
            Vec::from_iter(self.directions.iter().filter(|other| other.cross(&own).norm() < NEAR).take(TRIES).copied());
        let square = Vec::from_iter(
            self.directions.iter().take(MAIN_DIRECTIONS).filter(|other| other.dot(&own).abs() < NEAR).take(2 * TRIES),
        );
        let pairs = square.iter().enumerate().flat_map(|(k, a)| square[..k].iter().map(move |b| a.cross(b)));
        parallel.extend(pairs.filter_map(|both| both.try_normalize(0.1)).take(TRIES));
        parallel.extend(square.iter().take(TRIES).map(|&other| (own - other * other.dot(&own)).normalize()));
        parallel.into_iter().map(|other| other * other.dot(&own).signum()).collect()
    }

    fn note(&mut self, direction: Vec3) {
        self.directions
            .extend(self.directions.iter().all(|other| other.cross(&direction).norm() > 1e-12).then_some(direction));
    }

    fn plane(&mut self, own: Frame, evidence: &Evidence) -> Frame {
        let mut turned = self.directions_near(own.z).into_iter().map(|normal| Frame::facing(own.origin, normal));
        let own = turned.find(|frame| evidence.allows(&Carrier::Plane(*frame))).unwrap_or(own);
        let level = own.origin.dot(&own.z);
        let parallel = self
            .planes
            .iter()
            .filter(|other| other.z.cross(&own.z).norm() < 1e-12)
            .map(|other| other.origin.dot(&own.z));
        let first = parallel.clone().next().or((own.z.amax() == 1.0).then_some(0.0));
        // The same level as another, or else a round distance from the first.
        let round =
            first.into_iter().flat_map(|first| roundings(level - first, evidence.slack).map(move |own| first + own));
        let levels = parallel.filter(|other| (other - level).abs() < 2.0 * evidence.slack).chain(round);
        let mut moved = levels.map(|other| Frame { origin: own.origin + own.z * (other - level), ..own });
        let own = moved.find(|frame| evidence.allows(&Carrier::Plane(*frame))).unwrap_or(own);
        self.note(own.z);
        self.planes.push(own);
        own
    }

    fn extruded(&mut self, own: &Extruded, evidence: &Evidence) -> Carrier {
        let points = Vec::from_iter(own.profile.points());
        let mut turned = self
            .directions_near(own.direction)
            .into_iter()
            .map(|way| Carrier::Extruded(Extruded::through(&points, way)));
        turned.find(|carrier| evidence.allows(carrier)).unwrap_or_else(|| Carrier::Extruded(own.clone()))
    }

    fn revolved(&mut self, mut own: Revolved, evidence: &Evidence) -> Revolved {
        // A short arc says little about its centre and its radius, so those may be far off.
        let (reach, mut held) = (0.01 * evidence.size, Held::default());
        let mut settle = |own: &mut Revolved, choices: Vec<Revolved>, hold: fn(&mut Held)| {
            let mut more = held;
            hold(&mut more);
            if let Some(better) =
                choices.into_iter().find_map(|other| other.refined_holding(more, &evidence.points, evidence.slack))
            {
                (*own, held) = (better, more);
            }
        };
        if let Generatrix::Line { radius, angle } = own.generatrix {
            let height = own.meridian(Aabb3::of(evidence.points.iter().copied()).centre()).0.y;
            own.origin += own.axis * height;
            own.generatrix = Generatrix::Line { radius: radius + height * angle.tan(), angle };
        }
        if !own.is_sphere() {
            let turned = self.directions_near(own.axis).into_iter().map(|axis| Revolved { axis, ..own }).collect();
            settle(&mut own, turned, |held| held.direction = true);
            let on_axis = |other: &Revolved| {
                let origin = other.origin + other.axis * other.meridian(own.origin).0.y;
                (other.axis.cross(&own.axis).norm() < 1e-12 && (origin - own.origin).norm() < reach)
                    .then_some(Revolved { origin, ..own })
            };
            let coaxial = self.axes.iter().filter_map(on_axis).take(TRIES).collect();
            settle(&mut own, coaxial, |held| (held.direction, held.position) = (true, true));
        }
        let near = |known: &[f64], value: f64, reach: f64, slack: f64| {
            let same = known.iter().copied().filter(|other| (other - value).abs() < reach).take(TRIES);
            Vec::from_iter(same.chain(roundings(value, slack)))
        };
        let with = |own: Revolved, generatrix: Generatrix| Revolved { generatrix, ..own };
        match own.generatrix {
            Generatrix::Line { radius, angle: 0.0 } => {
                let all = near(&self.lengths, radius, reach, 10.0 * evidence.slack).into_iter();
                let all = all.map(|radius| with(own, Generatrix::Line { radius, angle: 0.0 })).collect();
                settle(&mut own, all, |held| held.radius = true);
            }
            Generatrix::Line { radius, angle } => {
                let all = near(&self.angles, angle.abs().to_degrees(), 0.1, 0.01).into_iter();
                let all = all
                    .map(|degrees| {
                        with(own, Generatrix::Line { radius, angle: (degrees * PI / 180.0).copysign(angle) })
                    })
                    .collect();
                settle(&mut own, all, |held| held.opening = true);
            }
            Generatrix::Arc { major, minor } => {
                let all = near(&self.lengths, minor, reach, 10.0 * evidence.slack).into_iter();
                let all = all.map(|minor| with(own, Generatrix::Arc { major, minor })).collect();
                settle(&mut own, all, |held| held.radius = true);
            }
        }
        if let Generatrix::Arc { major, minor } = own.generatrix
            && major > 0.0
        {
            let all = near(&self.lengths, major, reach, 10.0 * evidence.slack).into_iter().filter(|major| *major > 0.0);
            let all = all.map(|major| with(own, Generatrix::Arc { major, minor })).collect();
            settle(&mut own, all, |held| held.opening = true);
        }
        let (list, value) = match own.generatrix {
            Generatrix::Line { radius: value, angle: 0.0 } | Generatrix::Arc { minor: value, .. } => {
                (&mut self.lengths, value)
            }
            Generatrix::Line { angle, .. } => (&mut self.angles, angle.abs().to_degrees()),
        };
        list.extend((!list.contains(&value)).then_some(value));
        // Only now, since settling a size moves an axis that is not held.
        if !own.is_sphere() {
            self.note(own.axis);
            self.axes.push(own);
        }
        debug_assert!(Surface::Revolved(own).is_valid());
        own
    }
}

/// The roundest decimal within `slack` of `value`, if it is too round to be there by chance.
fn roundings(value: f64, slack: f64) -> impl Iterator<Item = f64> {
    let per_unit = 10_f64.powf(-(10.0 * slack).log10().ceil());
    Some((value * per_unit).round() / per_unit).filter(|round| (round - value).abs() <= slack).into_iter()
}
