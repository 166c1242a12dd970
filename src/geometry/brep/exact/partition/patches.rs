//! Covering free-form triangles with B-spline surfaces. What no one surface fits is halved until one does.

use nalgebra::{Matrix6, Vector6};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Region;
use crate::geometry::brep::exact::carriers::{Carrier, HeightSpline};
use crate::geometry::brep::exact::sheet::Sheet;
use crate::geometry::{Aabb3, AtMost, Vec3, centroid, unit_normal};
use crate::progress::{Cancelled, Progress};

/// A surface replaces at least this many facets. Fewer are simpler as they are.
const FEWEST_FACETS: usize = 4;
/// Every triangle faces its patch's plane to within this cosine, 75°. Beyond that, a height grows too fast to fit.
const FACING: f64 = 0.25;

/// The patches on `pieces`, and the triangles that are left. `facet_of` numbers the triangles' facets, and
/// a piece gets a B-spline only if it has no `simpler` surface.
pub fn cover(
    sheet: &Sheet,
    mut pieces: Vec<Vec<u32>>,
    facet_of: &dyn Fn(u32) -> usize,
    simpler: &(dyn Fn(&[u32]) -> Option<Carrier> + Sync),
    tolerance: f64,
    progress: &Progress,
) -> Result<(Vec<Region>, Vec<u32>), Cancelled> {
    let (mut regions, mut left) = (Vec::new(), Vec::new());
    let whole = pieces.iter().map(Vec::len).sum::<usize>() as f64;
    while !pieces.is_empty() {
        let is_small = |piece: &mut Vec<u32>| {
            let mut facets = FxHashSet::default();
            !piece.iter().any(|&own| facets.insert(facet_of(own)) && facets.len() >= FEWEST_FACETS)
        };
        left.extend(pieces.extract_if(.., is_small).flatten());
        let done = 1.0 - pieces.iter().map(Vec::len).sum::<usize>() as f64 / whole;
        let attempt = |piece: Vec<u32>| {
            progress.report("Fitting free-form faces", Some(done))?;
            Ok(match simpler(&piece).or_else(|| fitted(sheet, &piece, tolerance).map(Carrier::Spline)) {
                Some(carrier) => Ok(Region { carrier, triangles: piece, is_facet: false }),
                None => Err(halved(sheet, &piece)),
            })
        };
        for outcome in std::mem::take(&mut pieces).into_par_iter().map(attempt).collect::<Result<Vec<_>, _>>()? {
            match outcome {
                Ok(region) => regions.push(region),
                Err(halves) => pieces.extend(halves),
            }
        }
    }
    Ok((regions, left))
}

fn fitted(sheet: &Sheet, piece: &[u32], tolerance: f64) -> Option<HeightSpline> {
    let normals = Vec::from_iter(piece.iter().map(|&own| unit_normal(sheet.corners(own))));
    let steepest = |up: Vec3| normals.iter().copied().min_by(|a, b| a.dot(&up).total_cmp(&b.dot(&up))).unwrap_or(up);
    let mean = piece.iter().map(|&own| sheet.area_vector(own)).sum::<Vec3>().try_normalize(0.0)?;
    // Steps towards the steepest normal lead to the axis of the narrowest cone round them all.
    let turned =
        (4..24).scan(mean, |up, step| Some(std::mem::replace(up, (*up + steepest(*up) / f64::from(step)).normalize())));
    let up = turned.into_iter().find(|&up| steepest(up).dot(&up) > FACING)?;
    let own = FxHashSet::from_iter(piece.iter().copied());
    let halves = piece.iter().flat_map(|&triangle| 3 * triangle..3 * triangle + 3);
    let border = halves.filter(|&half| sheet.twin(half).is_none_or(|twin| !own.contains(&(twin / 3))));
    let border = Vec::from_iter(border.map(|half| sheet.ends(half).map(|end| sheet.point(end))));
    HeightSpline::fitted(&Vec::from_iter(piece.iter().map(|&own| sheet.corners(own))), &border, up, tolerance)
}

/// Two or more pieces, parted across the way in which their places and normals vary most.
pub fn halved(sheet: &Sheet, piece: &[u32]) -> Vec<Vec<u32>> {
    let size = 0.5 * Aabb3::of(piece.iter().flat_map(|&own| sheet.corners(own))).diagonal();
    let state = |triangle: u32| {
        // With its neighbours, so that noise does not fray the cut.
        let around = sheet.beside(triangle).map(|own| 0.5 * unit_normal(sheet.corners(own))).sum::<Vec3>();
        let (place, normal) =
            (centroid(sheet.corners(triangle)) / size, 0.4 * (unit_normal(sheet.corners(triangle)) + around));
        Vector6::new(place.x, place.y, place.z, normal.x, normal.y, normal.z)
    };
    let some = Vec::from_iter(piece.iter().at_most(500).map(|&own| state(own)));
    let mean = some.iter().sum::<Vector6<f64>>() / some.len() as f64;
    let spread: Matrix6<f64> = some.iter().map(|own| (own - mean) * (own - mean).transpose()).sum();
    let start = spread.column(spread.diagonal().imax()).into_owned();
    let way = (0..16).fold(start, |way, _| (spread * way).normalize());
    let mut sides = FxHashMap::from_iter(piece.iter().map(|&own| (own, (state(own) - mean).dot(&way) > 0.0)));
    for &own in piece.iter().chain(piece) {
        let votes = sheet
            .beside(own)
            .filter_map(|other| sides.get(&other))
            .map(|side| if *side == sides[&own] { -1 } else { 1 });
        if votes.sum::<i32>() > 0 {
            sides.insert(own, !sides[&own]);
        }
    }
    let pieces = sheet.pieces(piece, |a, b| sides.get(&a) == sides.get(&b));
    if pieces.len() > 1 {
        pieces
    } else {
        piece.chunks(piece.len().div_ceil(2)).flat_map(|half| sheet.pieces(half, |_, _| true)).collect()
    }
}
