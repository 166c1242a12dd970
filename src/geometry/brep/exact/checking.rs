//! Whether the loops of a face still bound it, now that its edges are curves.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Coedge;
use super::carriers::Carrier;
use super::partition::Region;
use super::sheet::Sheet;
use super::topology::Topology;
use crate::geometry::{Aabb2, Vec2, Vec3, orientation, polygon_contains, signed_area};

/// A program that wants a seam on a face that goes right round its axis cuts one itself. With more edges than this in
/// the way it may fail, so such a face is halved.
const SEAMLESS: usize = 16;

/// A face's outer loop if it has one, or else the edges that are at fault. With none, the face itself is.
pub type Verdict = Result<Option<usize>, Vec<u32>>;

/// A piece of an edge, in a chart of its face.
struct Segment {
    ends: [Vec2; 2],
    bounds: Aabb2,
    edge: u32,
}

pub fn verdicts(topology: &Topology, sheet: &Sheet, regions: &[Region], tolerance: f64) -> Vec<Verdict> {
    let verdict = |(face, region): (usize, &Region)| {
        let (loops, is_flat) = (&topology.loops[face], matches!(region.carrier, Carrier::Plane(_)));
        let mut starts = FxHashSet::default();
        let start = |own: &Coedge| topology.edges[own.edge as usize].ends[usize::from(!own.is_forward)];
        let is_bordered =
            || {
                region.triangles.iter().flat_map(|&own| 3 * own..3 * own + 3).any(|half| {
                    sheet.twin(half).is_none_or(|twin| topology.face_of[twin as usize / 3] as usize != face)
                })
            };
        if region.is_facet && region.triangles.len() == 1 || loops.is_empty() && is_bordered() {
            Ok(Some(0))
        } else if loops.is_empty() || !is_flat && !loops.iter().flatten().all(|own| starts.insert(start(own))) {
            // A face needs a border, and its loops may not touch. Dividing a plane for that would cost more than it gains.
            Err(Vec::new())
        } else {
            strays(topology, sheet, face, region, tolerance).map_or_else(|| verdict(topology, sheet, face, region), Err)
        }
    };
    regions.par_iter().enumerate().map(verdict).collect()
}

/// The edges that lie farther off a face than both the tolerance and the mesh's own edges do, if any.
fn strays(topology: &Topology, sheet: &Sheet, face: usize, region: &Region, tolerance: f64) -> Option<Vec<u32>> {
    let is_astray = |coedge: &&Coedge| {
        let chain = &topology.chains[coedge.edge as usize];
        let off = |point: Vec3| region.carrier.distance(point);
        let chords = || chain.iter().map(|&half| off(sheet.point(sheet.ends(half)[0]) + 0.5 * sheet.vector(half)));
        topology.edges[coedge.edge as usize].gap > tolerance
            && !topology.was_pinned(chain)
            && topology.points_along(**coedge).into_iter().map(off).fold(0.0, f64::max)
                > chords().fold(tolerance, f64::max)
    };
    let edges = topology.loops[face].iter().flatten().filter(is_astray).map(|coedge| coedge.edge);
    Some(Vec::from_iter(edges)).filter(|all| !all.is_empty())
}

fn verdict(topology: &Topology, sheet: &Sheet, face: usize, region: &Region) -> Verdict {
    let chart = region.carrier.chart(&sheet.points_of(&region.triangles));
    let (mut segments, mut polygons) = (Vec::new(), Vec::new());
    for ring in &topology.loops[face] {
        let mut polygon = Vec::new();
        for &coedge in ring {
            let places =
                Vec::from_iter(in_steps(topology.points_along(coedge), &region.carrier).into_iter().map(&chart));
            let segment = |ends: &[Vec2]| Segment {
                ends: [ends[0], ends[1]],
                bounds: Aabb2::of(ends.iter().copied()),
                edge: coedge.edge,
            };
            segments.extend(places.windows(2).map(segment));
            polygon.extend(&places[1..]);
        }
        polygons.push(polygon);
    }
    let crossed = crossed_edges(segments);
    if !crossed.is_empty() {
        return Err(crossed);
    }
    let sense = handedness(sheet, region, &chart);
    let areas = Vec::from_iter(polygons.iter().map(|polygon| sense * signed_area(polygon)));
    let outer = Vec::from_iter((0..areas.len()).filter(|&ring| areas[ring] > 0.0));
    let is_revolved = matches!(region.carrier, Carrier::Revolved(_));
    let rims = polygons.iter().filter(|own| is_revolved && polygon_contains(own, Vec2::zeros())).count();
    let edges = || topology.loops[face].iter().flatten().map(|coedge| coedge.edge);
    // A cone with its tip has only the inner rim of its ring.
    let is_bounded = outer.len() == 1 && areas.iter().sum::<f64>() > 0.0 || outer.is_empty() && rims == 1;
    let is_cap = matches!(region.carrier, Carrier::Revolved(own) if own.is_sphere()) && rims == 1;
    match rims {
        _ if !is_bounded => Err(edges().collect()),
        0 => Ok(Some(outer[0])),
        _ if is_cap || edges().count() <= SEAMLESS => Ok(None),
        _ => Err(Vec::new()),
    }
}

/// A straight edge on a curved face is not straight in its chart.
fn in_steps(points: Vec<Vec3>, carrier: &Carrier) -> Vec<Vec3> {
    match (&points[..], carrier) {
        ([from, to], Carrier::Revolved(_) | Carrier::Extruded(_)) => {
            (0..8).map(|step| from.lerp(to, f64::from(step) / 8.0)).chain([*to]).collect()
        }
        _ => points,
    }
}

/// 1 if the chart shows the face from outside, and −1 if it mirrors it.
fn handedness(sheet: &Sheet, region: &Region, chart: &dyn Fn(Vec3) -> Vec2) -> f64 {
    let largest = region.triangles.iter().copied().max_by_key(|&own| sheet.area_vector(own).norm().to_bits());
    let corners = sheet.corners(largest.unwrap_or_default());
    let [a, b, c] = corners.map(|corner| chart(crate::geometry::centroid(corners).lerp(&corner, 0.01)));
    orientation(a, b, c).signum()
}

/// Segments that only share an end do not cross.
fn crossed_edges(mut segments: Vec<Segment>) -> Vec<u32> {
    segments.sort_by(|a, b| a.bounds.low.x.total_cmp(&b.bounds.low.x));
    let straddles = |[a, b]: [Vec2; 2], [c, d]: [Vec2; 2]| orientation(a, b, c) * orientation(a, b, d) < 0.0;
    let mut crossed = Vec::new();
    for (k, own) in segments.iter().enumerate() {
        for other in segments[k + 1..].iter().take_while(|other| other.bounds.low.x <= own.bounds.high.x) {
            if own.bounds.meets(&other.bounds) && straddles(own.ends, other.ends) && straddles(other.ends, own.ends) {
                crossed.extend([own.edge, other.edge]);
            }
        }
    }
    crossed
}
