//! True surfaces that some triangles lie on only nearly, or whose facets do not show them.
//!
//! A wall whose two rims are divided at different places has no edge along it, and a mesh that has been through other
//! programs may have lost its precision. Their vertices still tell.

use std::collections::BTreeSet;

use nalgebra::Matrix3;

use super::pool::Pool;
use super::{NEARLY, Region};
use crate::geometry::brep::exact::carriers::{Carrier, Extruded};
use crate::geometry::brep::exact::sheet::Sheet;
use crate::geometry::brep::fitting::{Kind, Tangent};
use crate::geometry::{AtMost, Frame, Revolved, Vec3, area_vector, centroid, edges_of, longest_edge, unit_normal};

/// Some extrusion passes through the vertices of any fewer triangles, and some cone through those of twice as many.
const FEWEST: usize = 6;
/// A cylinder or a cone turns by at least this angle, in radians. Any gentle bend is nearly one.
const LEAST_ARC: f64 = 0.6;

/// A cylinder, a cone or an extrusion that `triangles` lie on.
pub fn surface_of(sheet: &Sheet, triangles: &[u32], tolerance: f64) -> Option<Carrier> {
    (triangles.len() >= FEWEST).then_some(())?;
    let vertices = sheet.points_of(triangles);
    let tangent = |&own: &u32| Tangent {
        centre: centroid(sheet.corners(own)),
        normal: unit_normal(sheet.corners(own)),
        area: sheet.area_vector(own).norm(),
    };
    let tangents = Vec::from_iter(triangles.iter().at_most(256).map(tangent));
    let is_round =
        triangles.len() >= 2 * FEWEST && tangents.iter().any(|own| own.normal.angle(&tangents[0].normal) > LEAST_ARC);
    let round = |kind: Kind| {
        Revolved::fitted(kind, &vertices, &tangents, NEARLY * tolerance)
            .filter(|own| super::revolved::can_be_written(own, &vertices))
    };
    let rounds = [Kind::Cylinder, Kind::Cone].into_iter().filter(|_| is_round).filter_map(round).map(Carrier::Revolved);
    rounds
        .chain(extrusions(&vertices, &tangents).map(Carrier::Extruded))
        .find(|own| carries(own, sheet, triangles, tolerance, 0.6 * tolerance))
}

/// From the simplest to the finest.
fn extrusions<'a>(vertices: &'a [Vec3], tangents: &'a [Tangent]) -> impl Iterator<Item = Extruded> + 'a {
    let spread: Matrix3<f64> = tangents.iter().map(|own| own.normal * own.normal.transpose() * own.area).sum();
    let direction =
        spread.try_symmetric_eigen(f64::EPSILON, 100).map(|own| own.eigenvectors.column(own.eigenvalues.imin()).into());
    let frame =
        direction.map(|own| Frame::new(Vec3::zeros(), own, tangents.iter().map(|own| own.normal * own.area).sum()));
    let is_wall = |frame: &Frame| {
        tangents.iter().all(|own| own.normal.dot(&frame.x) > 0.2 && own.normal.dot(&frame.z).abs() < 0.1)
    };
    frame.filter(is_wall).into_iter().flat_map(|frame| {
        let points =
            Vec::from_iter(vertices.iter().map(|&own| (own, 1.0)).chain(tangents.iter().map(|own| (own.centre, 0.01))));
        let spans = [1, 2, 4, 8, 16].into_iter().filter(|spans| *spans == 1 || 2 * spans <= vertices.len());
        spans.filter_map(move |spans| Extruded::fitted(frame, &points, spans))
    })
}

fn carries(carrier: &Carrier, sheet: &Sheet, triangles: &[u32], tolerance: f64, slack: f64) -> bool {
    triangles.iter().map(|&own| sheet.corners(own)).all(|own| {
        let is_on = |corner: &Vec3| carrier.distance(*corner) <= slack;
        let is_near = |[a, b]: [Vec3; 2]| carrier.distance(0.5 * (a + b)) <= tolerance;
        own.iter().all(is_on)
            && edges_of(own).into_iter().all(is_near)
            && carrier.gauge(centroid(own)).1.dot(&unit_normal(own)) > facing(own, tolerance)
    })
}

/// The least cosine between a triangle and its surface. The normal of a sliver means little.
fn facing(triangle: [Vec3; 3], tolerance: f64) -> f64 {
    if 2.0 * area_vector(triangle).norm() < NEARLY * tolerance * longest_edge(triangle) { 0.5 } else { 0.9 }
}

/// Gives each of `pieces` that lies on a face beside it to that face, and returns the others.
pub fn absorb(regions: &mut [Region], mut pieces: Vec<Vec<u32>>, pool: &mut Pool<'_>, tolerance: f64) -> Vec<Vec<u32>> {
    let (sheet, mut owners) = (pool.sheet, vec![None; pool.sheet.triangles.len()]);
    regions
        .iter()
        .enumerate()
        .for_each(|(face, own)| own.triangles.iter().for_each(|&one| owners[one as usize] = Some(face)));
    pieces.retain(|piece| {
        let beside =
            BTreeSet::from_iter(piece.iter().flat_map(|&own| sheet.beside(own)).filter_map(|own| owners[own as usize]));
        let Some(host) = beside
            .into_iter()
            .find(|&face| carries(&regions[face].carrier, sheet, piece, tolerance, NEARLY * tolerance))
        else {
            return true;
        };
        regions[host].triangles.extend(piece);
        piece.iter().for_each(|&own| owners[own as usize] = Some(host));
        pool.take(piece);
        false
    });
    pieces
}
