//! Dividing a sheet into regions, each on one surface: first what is exact, and then what is within the tolerance.

mod extrusions;
mod near_fits;
mod patches;
mod planes;
mod pool;
mod revolved;

use rayon::prelude::*;

use self::pool::Pool;
use super::carriers::Carrier;
use super::sheet::Sheet;
use super::{Accuracy, FaceKind};
use crate::geometry::brep::segmentation::{Facet, facets_of};
use crate::geometry::{Frame, Generatrix, Revolved, Vec3, centroid, edges_of};
use crate::progress::{Cancelled, Progress};

/// A face is taken for a plane or an extrusion if it is one to within this fraction of the tolerance.
const NEARLY: f64 = 0.25;
/// A true face that fails with no more triangles than this is not worth dividing.
const FEW: usize = 8;

/// Connected triangles on one surface.
#[derive(Debug)]
pub struct Region {
    pub carrier: Carrier,
    pub triangles: Vec<u32>,
    /// Whether it is only a flat piece of something curved.
    pub is_facet: bool,
}

pub fn of_part(sheet: &Sheet, accuracy: Accuracy, progress: &Progress) -> Result<Vec<Region>, Cancelled> {
    progress.report("Finding the faces", None)?;
    let (pool, tolerance) = (&mut Pool::new(sheet, accuracy.precision), accuracy.tolerance);
    let mut regions = revolved::take(pool, accuracy);
    near_fits::absorb(&mut regions, pool.smooth_pieces(), pool, tolerance);
    regions.extend(extrusions::take(pool, accuracy));
    regions.extend(planes::take(pool, NEARLY * tolerance));
    let pieces = near_fits::absorb(&mut regions, pool.smooth_pieces(), pool, tolerance);

    let simpler = |piece: &[u32]| near_fits::surface_of(sheet, piece, tolerance);
    let (patches, left) =
        patches::cover(sheet, pieces, &|own| pool.facet_of[own as usize], &simpler, tolerance, progress)?;
    regions.extend(patches);
    let pieces = sheet.pieces(&left, |a, b| pool.facet_of[a as usize] == pool.facet_of[b as usize]);
    for piece in near_fits::absorb(&mut regions, pieces, pool, tolerance) {
        let facet = &pool.facets[pool.facet_of[piece[0] as usize]];
        // A narrow face between two planes is no part of anything curved, even if it meets them at a slight angle.
        let is_facet = facet.smooth.iter().any(|joint| pool.is_free[joint.facet]);
        regions.push(Region { carrier: plane_of(facet), triangles: piece, is_facet });
    }
    Ok(regions)
}

pub fn of_free_form(sheet: &Sheet, accuracy: Accuracy, progress: &Progress) -> Result<Vec<Region>, Cancelled> {
    in_patches(sheet, sheet.pieces(&Vec::from_iter(0..sheet.triangles.len() as u32), |_, _| true), accuracy, progress)
}

fn in_patches(
    sheet: &Sheet,
    pieces: Vec<Vec<u32>>,
    accuracy: Accuracy,
    progress: &Progress,
) -> Result<Vec<Region>, Cancelled> {
    let (mut regions, left) =
        patches::cover(sheet, pieces, &|own| own as usize, &|_| None, accuracy.tolerance, progress)?;
    regions.extend(facets_among(sheet, &left, accuracy.precision));
    Ok(regions)
}

fn plane_of(facet: &Facet) -> Carrier {
    Carrier::Plane(Frame::facing(facet.plane.centre, facet.plane.normal))
}

fn facets_among(sheet: &Sheet, triangles: &[u32], precision: f64) -> Vec<Region> {
    let own = Vec::from_iter(triangles.iter().map(|&own| sheet.triangles[own as usize]));
    let regions = |facet: Facet| {
        let members = Vec::from_iter(facet.triangles.iter().map(|&own| triangles[own as usize]));
        Region::all(sheet, plane_of(&facet), &members, true)
    };
    facets_of(&sheet.points, &own, precision).into_iter().flat_map(regions).collect()
}

impl Region {
    /// One for each connected piece of `triangles`.
    fn all(sheet: &Sheet, carrier: Carrier, triangles: &[u32], is_facet: bool) -> Vec<Self> {
        let pieces = sheet.pieces(triangles, |_, _| true).into_iter();
        pieces.map(|triangles| Self { carrier: carrier.clone(), triangles, is_facet }).collect()
    }

    /// A curved face as its halves, a plane as its facets, and a facet as its triangles.
    pub fn broken_up(self, sheet: &Sheet, accuracy: Accuracy, progress: &Progress) -> Result<Vec<Self>, Cancelled> {
        let single = |triangle: u32| {
            let carrier = Carrier::Plane(Frame::facing(centroid(sheet.corners(triangle)), sheet.area_vector(triangle)));
            Self { carrier, triangles: vec![triangle], is_facet: true }
        };
        log::debug!("a {} of {} triangles is broken up", self.kind().names()[0], self.triangles.len());
        Ok(match self.carrier {
            _ if self.is_facet || self.triangles.len() == 1 => self.triangles.into_iter().map(single).collect(),
            Carrier::Plane(_) => facets_among(sheet, &self.triangles, accuracy.precision),
            Carrier::Revolved(own) if let Some(halves) = revolved::halved(sheet, &own, &self.triangles) => halves,
            Carrier::Revolved(_) | Carrier::Extruded(_) if self.triangles.len() > FEW => {
                let halves = patches::halved(sheet, &self.triangles).into_iter();
                halves.map(|triangles| Self { carrier: self.carrier.clone(), triangles, is_facet: false }).collect()
            }
            _ => in_patches(sheet, patches::halved(sheet, &self.triangles), accuracy, progress)?,
        })
    }

    pub fn kind(&self) -> FaceKind {
        match &self.carrier {
            _ if self.is_facet => FaceKind::Facet,
            Carrier::Plane(_) => FaceKind::Plane,
            Carrier::Revolved(own) if own.radius().is_some() => FaceKind::Cylinder,
            Carrier::Revolved(own) if own.is_sphere() => FaceKind::Sphere,
            Carrier::Revolved(Revolved { generatrix: Generatrix::Line { .. }, .. }) => FaceKind::Cone,
            Carrier::Revolved(_) => FaceKind::Torus,
            Carrier::Extruded(_) => FaceKind::Extrusion,
            Carrier::Spline(_) => FaceKind::Spline,
        }
    }

    /// Those of a [`Face`](super::Face), with its sag.
    pub fn deviation(&self, sheet: &Sheet, precision: f64) -> (f64, f64) {
        let farthest = |points: Vec<Vec3>| {
            points.into_par_iter().with_min_len(4096).map(|own| self.carrier.distance(own)).reduce(|| 0.0, f64::max)
        };
        let middles = || {
            let all = self.triangles.iter().map(|&own| sheet.corners(own));
            all.flat_map(|own| edges_of(own).map(|[a, b]| 0.5 * (a + b)).into_iter().chain([centroid(own)])).collect()
        };
        match &self.carrier {
            Carrier::Spline(own) => (own.deviation, 0.0),
            Carrier::Plane(_) => (farthest(sheet.points_of(&self.triangles)), 0.0),
            Carrier::Extruded(_) => (farthest(sheet.points_of(&self.triangles)), farthest(middles())),
            // A face that was trimmed after it was faceted has vertices within its facets, which are part of the sag.
            Carrier::Revolved(own) => {
                let (within, others) = sheet
                    .points_of(&self.triangles)
                    .into_iter()
                    .partition(|&point| self.carrier.gauge(point).0 * own.sense < -precision);
                (farthest(others), farthest([within, middles()].concat()))
            }
        }
    }
}
