//! The cylinders, cones, spheres and tori that a mesh's vertices lie on exactly.

use std::f64::consts::{FRAC_PI_2, PI};

use super::pool::Pool;
use super::{NEARLY, Region};
use crate::geometry::brep::exact::Accuracy;
use crate::geometry::brep::exact::carriers::Carrier;
use crate::geometry::brep::exact::sheet::Sheet;
use crate::geometry::brep::segmentation::revolved_faces_of;
use crate::geometry::{Generatrix, Revolved, Surface, Vec3, centroid};

/// The facets of a sphere or a torus lie at most this fraction of its radius within it, as with ten to a circle.
const COARSEST: f64 = 0.09;
/// A stretch of a free curve with fewer facets than this, that turns by less than this angle, lies on a circle by chance.
const SHORT: (usize, f64) = (12, 0.7);

/// Takes their facets, which must all be free.
pub fn take(pool: &mut Pool<'_>, accuracy: Accuracy) -> Vec<Region> {
    let (sheet, facets, mut is_free) = (pool.sheet, &pool.facets, pool.is_free.clone());
    let mut faces = revolved_faces_of(&sheet.points, facets, accuracy.precision);
    for (surface, members) in &mut faces {
        // A face that was fitted to the vertices that its facets share may have taken in a flat at its end.
        let is_within = |&vertex: &u32| {
            Surface::Revolved(*surface).distance(sheet.point(vertex)) * surface.sense < NEARLY * accuracy.tolerance
        };
        members.retain(|&facet| facets[facet].vertices.iter().all(is_within));
        members.iter().for_each(|&facet| is_free[facet] = false);
    }
    let is_in_free_curve = |members: &[usize]| {
        let turn = |&own: &usize| {
            members.iter().map(|&other| facets[own].plane.normal.angle(&facets[other].plane.normal)).fold(0.0, f64::max)
        };
        let runs_on = |other: usize| {
            is_free[other] && facets[other].smooth.iter().any(|next| next.is_alike() && is_free[next.facet])
        };
        members.len() < SHORT.0
            && members.iter().all(|own| turn(own) < SHORT.1)
            && members.iter().flat_map(|&own| &facets[own].smooth).any(|joint| joint.is_alike() && runs_on(joint.facet))
    };
    faces.retain(|(surface, members)| {
        let triangles = pool.triangles_of(members);
        can_be_written(surface, &sheet.points_of(&triangles))
            && !is_chance(sheet, surface, &triangles)
            && !is_in_free_curve(members)
    });
    let regions = |(surface, members): (Revolved, Vec<usize>)| {
        let parts = open_parts(sheet, &surface, pool.triangles_of(&members)).into_iter();
        parts.flat_map(move |part| Region::all(sheet, Carrier::Revolved(surface), &part, false))
    };
    let regions = Vec::from_iter(faces.into_iter().flat_map(regions));
    regions.iter().for_each(|own| pool.take(&own.triangles));
    regions
}

/// CAD programs do not agree on the inner part of a torus that cuts its own axis, nor on the point where it does.
pub fn can_be_written(surface: &Revolved, points: &[Vec3]) -> bool {
    match surface.generatrix {
        Generatrix::Line { angle, .. } => angle.abs() < FRAC_PI_2,
        Generatrix::Arc { major, minor } => {
            // A fillet round a sharp corner has one vertex on its axis.
            let is_near_axis = |point: &&Vec3| surface.meridian(**point).0.x < 0.05 * minor;
            let allowed = usize::from(major > 0.999 * minor);
            minor > 0.0
                && (major == 0.0 || major > 0.05 * minor && points.iter().filter(is_near_axis).count() <= allowed)
        }
    }
}

/// Any two rings lie on a sphere, and then it stands far off the facets between them.
fn is_chance(sheet: &Sheet, surface: &Revolved, triangles: &[u32]) -> bool {
    let Generatrix::Arc { minor, .. } = surface.generatrix else { return false };
    triangles
        .iter()
        .any(|&own| Surface::Revolved(*surface).distance(centroid(sheet.corners(own))).abs() > COARSEST * minor)
}

/// `triangles` in halves if they go nearly right round a sphere or the tube of a torus, since a face needs a border.
fn open_parts(sheet: &Sheet, surface: &Revolved, triangles: Vec<u32>) -> Vec<Vec<u32>> {
    let points = sheet.points_of(&triangles);
    let is_closed = match surface.generatrix {
        Generatrix::Line { .. } => false,
        _ if surface.is_sphere() => {
            let middle = surface.middle_direction(&points);
            middle.norm() < 0.05 || points.iter().any(|point| (point - surface.origin).angle(&middle) > 0.8 * PI)
        }
        Generatrix::Arc { .. } => surface.span_along(&points).1 > 1.6 * PI,
    };
    let is_above = |own: &u32| is_closed && surface.meridian(centroid(sheet.corners(*own))).0.y > 0.0;
    <[Vec<u32>; 2]>::from(triangles.into_iter().partition(is_above)).into()
}

/// The faces on either side of a plane through the axis, if `triangles` go more than half way round that.
pub fn halved(sheet: &Sheet, surface: &Revolved, triangles: &[u32]) -> Option<Vec<Region>> {
    let points = sheet.points_of(triangles);
    let frame = surface.frame_clear_of(&points);
    let (left, right): (Vec<u32>, Vec<u32>) =
        triangles.iter().partition(|&&own| frame.local(centroid(sheet.corners(own))).y > 0.0);
    let is_wide = points.iter().any(|&point| frame.local(point).x > frame.local(point).y.abs());
    let halves =
        [&left, &right].into_iter().flat_map(|half| Region::all(sheet, Carrier::Revolved(*surface), half, false));
    (is_wide && !left.is_empty() && !right.is_empty()).then(|| halves.collect())
}
