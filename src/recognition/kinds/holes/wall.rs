//! The triangles that make a tunnel, from mouth to mouth.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::Gap;
use super::throat::{BEARINGS, Throat};
use crate::geometry::{SurfaceView, Vec2, Vec3, edges_of, signed_area, simple_loops};

/// A mouth is sought in so many rings round the throat, each this fraction of its width wide.
const RINGS: usize = 25;
const RING: f64 = 0.04;
const SECTORS: usize = 16;
/// A triangle that leans towards the axis by more than this sine, 20°, still leads into the hole.
const LEADING_IN: f64 = 0.35;
/// A round lip runs out more gently, and a cap would take on its slope. It is followed down to this sine, 5°.
const LIP_SLOPE: f64 = 0.09;
const MOST_LIP_RINGS: usize = 6;
/// Triangle by triangle, a lip is followed down to this sine, 7°, and for so many widths, while this share of it leads in.
const ROUND_LIP: f64 = 0.12;
const WIDEST_LIP: f64 = 0.8;
const MOST_OF_LIP: f64 = 0.35;
/// A ring is part of the mouth if this fraction of it leads in. A slope or a step on one side is not.
const ALL_ROUND: f64 = 0.8;
/// A triangle that leans away by more than this is the outside of the part.
const OUTSIDE: f64 = -0.6;

pub fn gap_round(view: SurfaceView<'_>, throat: &Throat) -> Option<Gap> {
    (!throat.is_crisp(view)).then(|| gap_with(view, throat, true)).flatten().or_else(|| gap_with(view, throat, false))
}

fn gap_with(view: SurfaceView<'_>, throat: &Throat, has_lips: bool) -> Option<Gap> {
    let side = |triangle: u32| usize::from(throat.frame.local(view.middle(triangle)).z < 0.0);
    let reaches = [1.0, -1.0].map(|sign| mouth_reach(view, throat, sign));
    let is_wall = |triangle: u32| {
        let ((least, most), reach, inwardness) =
            (throat.offsets(view, triangle), reaches[side(triangle)], throat.inwardness(view, triangle));
        // A coarse scan's lip ends where its triangles do.
        inwardness > OUTSIDE && most <= reach || inwardness > 0.5 && least <= reach && most <= reach + 0.4
    };
    let mut walls: BTreeSet<u32> = view.surface.flood_triangles(&throat.ring.triangles, is_wall).into_iter().collect();
    if has_lips {
        take_lips(view, throat, &mut walls);
    }
    let mut rims = simple_rims(view, &mut walls)?;

    let flat =
        |rim: &[u32]| -> Vec<Vec2> { rim.iter().map(|&vertex| throat.frame.local(view.point(vertex)).xy()).collect() };
    rims.sort_by(|a, b| signed_area(&flat(b)).total_cmp(&signed_area(&flat(a))));
    let (far, least) = (rims.pop()?, 0.7 * throat.ring.area());
    let near =
        rims.first().filter(|near| signed_area(&flat(near)) > least && signed_area(&flat(&far)) < -least)?.clone();
    let mut kept = vec![near, far];
    if !kept.iter().all(|rim| beyond(view, rim).len() == rim.len()) {
        return None;
    }
    for rim in rims.into_iter().skip(1) {
        let start = beyond(view, &rim);
        let island = view
            .surface
            .flood_triangles(&start, |other| !walls.contains(&other) && throat.offsets(view, other).0 < 1.0);
        let is_within = |&triangle: &u32| throat.offsets(view, triangle).1 < reaches[side(triangle)] + 0.4;
        match island.iter().all(is_within) {
            true => walls.extend(island),
            false => kept.push(rim),
        }
    }

    let outline: Vec<Vec2> = throat.ring.points.iter().map(|&point| throat.frame.local(point).xy()).collect();
    let corners =
        || flat(&throat.ring.triangles.iter().map(|&triangle| view.triangle(triangle)[0]).collect::<Vec<_>>());
    let marks = if throat.is_crisp(view) { corners() } else { outline.clone() };
    Some(Gap {
        frame: throat.frame,
        outline,
        marks,
        walls: walls.into_iter().collect(),
        is_crisp: throat.is_crisp(view),
        rims: kept,
    })
}

/// Adds the triangles round each end of `walls` for as long as most of them lead in. Rings of a fixed width miss that
/// on a coarse scan, and where a lip is round and wide.
fn take_lips(view: SurfaceView<'_>, throat: &Throat, walls: &mut BTreeSet<u32>) {
    for sign in [1.0, -1.0] {
        for _ in 0..MOST_LIP_RINGS {
            let mut next = view.surface.triangles_touching(walls.iter().flat_map(|&wall| view.triangle(wall)));
            next.retain(|own| !walls.contains(own) && sign * throat.frame.local(view.middle(*own)).z > 0.0);
            let area = |all: &[u32]| all.iter().map(|&own| view.area_vector(own).norm().sqrt()).sum::<f64>();
            let (all, tilt) = (area(&next), next.iter().map(|&own| view.facing(own)).sum::<Vec3>() / next.len() as f64);
            // The face round it may slope, which leads in on one side.
            let lean = |own: u32| {
                let outwards = throat.frame.local(view.middle(own)).xy().normalize();
                throat.inwardness(view, own) + throat.frame.local_vector(tilt).xy().dot(&outwards)
            };
            next.retain(|&own| lean(own) > ROUND_LIP && throat.offsets(view, own).1 < WIDEST_LIP);
            if area(&next) <= MOST_OF_LIP * all {
                break;
            }
            let is_joined = |own: u32| next.binary_search(&own).is_ok();
            walls.extend(view.surface.flood_triangles(&Vec::from_iter(walls.iter().copied()), is_joined));
        }
    }
}

/// How far outside the throat, in its widths, the mouth on one side ends. A ledge within it belongs to it.
fn mouth_reach(view: SurfaceView<'_>, throat: &Throat, sign: f64) -> f64 {
    let up: Vec3 = throat.frame.z * sign;
    let may_be_mouth = |triangle: u32| {
        (view.middle(triangle) - throat.frame.origin).dot(&up) > 0.0
            && view.facing(triangle).dot(&up) > -0.35
            && throat.offsets(view, triangle).0 < RINGS as f64 * RING
            && throat.inwardness(view, triangle) > OUTSIDE
    };
    let mut leans = [[0.0_f64; SECTORS]; RINGS];
    for triangle in view.surface.flood_triangles(&throat.ring.triangles, may_be_mouth) {
        let ((least, most), lean) = (throat.offsets(view, triangle), throat.inwardness(view, triangle));
        for point in view.corners(triangle).into_iter().chain([view.middle(triangle)]) {
            let sector = throat.offset(point).1 * SECTORS / BEARINGS;
            let rings = leans.iter_mut().take((most / RING) as usize + 1).skip((least / RING - 0.25) as usize);
            rings.for_each(|ring| ring[sector] = ring[sector].max(lean));
        }
    }
    // A coarse wall has no corner in some sectors.
    let count = |ring: usize, least: f64| leans[ring].iter().filter(|&&lean| lean > least).count() as f64;
    let leads_in = |ring: usize, least: f64| count(ring, least) >= ALL_ROUND * count(0, LEADING_IN).max(1.0);
    let last = (0..RINGS - 1).rfind(|&ring| leads_in(ring, LEADING_IN) && !leads_in(ring + 1, LEADING_IN)).unwrap_or(2);
    let level = (last + 1..RINGS).take(MOST_LIP_RINGS).find(|&ring| !leads_in(ring, LIP_SLOPE));
    level.unwrap_or(last + 1) as f64 * RING
}

/// The border of `walls`, which take in whatever it needs for no two loops to touch.
fn simple_rims(view: SurfaceView<'_>, walls: &mut BTreeSet<u32>) -> Option<Vec<Vec<u32>>> {
    for _ in 0..8 {
        let edges = walls.iter().flat_map(|&wall| edges_of(view.triangle(wall)));
        let is_border =
            |&[from, to]: &[u32; 2]| view.surface.triangle_along(to, from).is_none_or(|other| !walls.contains(&other));
        let (border, mut seen): (Vec<[u32; 2]>, _) = (edges.filter(is_border).collect(), FxHashSet::default());
        let pinches: Vec<u32> = border.iter().map(|[from, _]| *from).filter(|&vertex| !seen.insert(vertex)).collect();
        if pinches.is_empty() {
            return simple_loops(&border);
        }
        walls.extend(view.surface.triangles_touching(pinches));
    }
    None
}

/// The triangles across a rim from the wall.
pub fn beyond(view: SurfaceView<'_>, rim: &[u32]) -> Vec<u32> {
    rim.iter()
        .zip(rim.iter().cycle().skip(1))
        .filter_map(|(&from, &to)| view.surface.triangle_along(to, from))
        .collect()
}
