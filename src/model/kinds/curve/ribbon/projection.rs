//! Putting a trajectory down on its host surface, and finding the cross-section at each of its points.

use std::sync::Arc;

use super::tiling::RIM;
use super::{CrossShape, CurvePlacement, Ribbon, RibbonSection, SweptDetail};
use crate::feature::{Fillet, Follows};
use crate::geometry::{Frame, FramedCurve, Hit, Node, Spline, SurfaceView, Transect, Vec3, cross};

/// However narrow a feature is for its length, it has about this many sections at most.
const MOST_SECTIONS: f64 = 2000.0;
/// A cross-section ends at faces that are turned further than this cosine, 75°.
const SHARPEST: f64 = 0.26;
/// A fillet's goes round its corner, up to 143°.
const SHARPEST_FOR_FILLET: f64 = -0.8;
/// In radii: a fillet's edge is sought this far from its curve, and it runs out over this length if the edge goes on.
const EDGE_WITHIN: f64 = 1.5;
const RUN_OUT: f64 = 2.0;

/// A point of the trajectory on the host surface.
#[derive(Clone, Copy)]
struct Station {
    hit: Hit,
    up: Vec3,
    /// That of the faces on either side of an edge.
    slope: f64,
    is_corner: bool,
}

impl Ribbon {
    /// `None` if the whole curve comes down on one point.
    pub fn new(placement: &CurvePlacement<'_>, view: SurfaceView<'_>) -> Option<Self> {
        let (feature, size) = (placement.feature, placement.feature.size());
        let curve =
            placement.curve.guide.sized(Follows::Curve, size.xy()).curves[0].mapped(placement.model_from_feature);
        let (half_width, is_closed) = (0.5 * size.y, curve.is_closed);
        let longest = size.x / MOST_SECTIONS;
        let (polyline, nodes) = curve.flattened_with_nodes(
            (0.4 * feature.options.tolerance * half_width).max(1e-3 * longest),
            longest.max(half_width),
        );
        let mut stations = projected(view, &polyline, placement.seat);
        let nodes: Vec<Vec3> = nodes.into_iter().map(|node| stations[node].hit.point).collect();
        stations = with_mitres(view, &stations, is_closed, half_width);
        let radius = feature.feature_type.position_of("radius").filter(|_| feature.feature_type.is_fillet());
        for _ in 0..if radius.is_some() { 2 } else { 1 } {
            stations = spaced(stations, is_closed, 0.02 * half_width)?;
            for (heading, station) in headings(&stations, is_closed).into_iter().zip(&mut stations) {
                *station = match radius {
                    Some(radius) => station.on_edge(view, heading, feature.values[radius]),
                    None => station.levelled(view, heading, half_width),
                };
            }
        }
        let mut stations = spaced(stations, is_closed, 0.02 * half_width)?;
        let ends = radius.filter(|_| !is_closed).map(|radius| run_out(view, &mut stations, feature.values[radius]));

        let frames = framed(&stations, is_closed);
        let outline = FramedCurve::new(frames.clone(), is_closed, half_width);
        let (values_along, overall) = (
            placement.curve.values_along(feature),
            Arc::new(feature.feature_type.profile(&feature.values, feature.morphology())),
        );
        let is_reshaped = placement.curve.varies_beyond(&["height", "width"]);
        let section = |(k, station): (usize, &Station)| {
            let values = values_along(outline.distance_of(k) / outline.length());
            let size = feature.feature_type.size(&values);
            let fades = ends.is_some_and(|[first, last]| first && k == 0 || last && k + 1 == stations.len());
            let (half_width, height, shape) = match radius.map(|radius| values[radius] * if fades { 1e-3 } else { 1.0 })
            {
                Some(radius) => {
                    let fillet = Fillet { slope: station.slope };
                    (radius * fillet.size().0.max(0.02), radius * fillet.size().1, CrossShape::Fillet(fillet))
                }
                None if is_reshaped => (
                    0.5 * size.y,
                    size.z,
                    CrossShape::Profile(Arc::new(feature.feature_type.profile(&values, feature.morphology()))),
                ),
                None => (0.5 * size.y, size.z, CrossShape::Profile(overall.clone())),
            };
            RibbonSection { half_width, height, shape, seat: station.hit.triangle, is_corner: station.is_corner }
        };
        let sections: Vec<RibbonSection> = stations.iter().enumerate().map(section).collect();

        let detail_field = SweptDetail::of(feature, is_closed);
        let reach = detail_field.as_ref().map_or(1.0, |detail_field| detail_field.reach.max(1.0));
        let farthest = |section: &RibbonSection| section.half_width * section.shape.slope().hypot(1.0);
        let track =
            FramedCurve::new(frames, is_closed, 1.5 * reach * sections.iter().map(farthest).fold(0.0, f64::max));
        let (is_mirrored, way, tiles, tile_of) = (placement.is_mirrored, placement.way, Vec::new(), Vec::new());
        Some(
            Self { track, sections, nodes, reach, is_mirrored, way, detail_field, tiles, tile_of }
                .tiled(view, feature.options.tolerance),
        )
    }
}

/// Each point is found from the one before, outwards from the `seat`, so that none jumps to another wall.
fn projected(view: SurfaceView<'_>, polyline: &Spline, seat: Hit) -> Vec<Station> {
    let first =
        (0..polyline.nodes.len()).min_by_key(|&k| (polyline.nodes[k].at - seat.point).norm().to_bits()).unwrap_or(0);
    let next = |last: &mut Hit, node: &Node| {
        *last = view.nearest_from(last.triangle, node.at);
        Some(Station { hit: *last, up: view.facing(last.triangle), slope: 0.0, is_corner: node.is_corner })
    };
    let mut stations: Vec<Station> = polyline.nodes[..first].iter().rev().scan(seat, next).collect();
    stations.reverse();
    stations.extend(polyline.nodes[first..].iter().scan(seat, next));
    stations
}

/// With a station abreast of each corner's inner tip, on either side of it. Rows at other places would cut that off.
fn with_mitres(view: SurfaceView<'_>, stations: &[Station], is_closed: bool, half_width: f64) -> Vec<Station> {
    let (count, point) = (stations.len(), |k: usize| stations[k % stations.len()].hit.point);
    let mut added: Vec<(usize, f64)> = Vec::new();
    for corner in (0..count).filter(|&k| stations[k].is_corner) {
        let [before, after] = beside(corner, count, is_closed);
        let turn = (point(corner) - point(before)).angle(&(point(after) - point(corner)));
        for is_forwards in [false, true].into_iter().filter(|_| turn > 0.1) {
            let (mut rest, mut k) = (RIM * half_width * (0.5 * turn).tan(), corner);
            while let next = beside(k, count, is_closed)[usize::from(is_forwards)]
                && next != k
                && rest > 0.0
            {
                let fraction = rest / (point(next) - point(k)).norm();
                added.extend((fraction < 1.0).then_some(if is_forwards {
                    (k, fraction)
                } else {
                    (next, 1.0 - fraction)
                }));
                (rest, k) = (if stations[next].is_corner { 0.0 } else { rest - rest / fraction }, next);
            }
        }
    }
    added.extend((0..count).map(|k| (k, 0.0)));
    added.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let station = |(k, fraction): (usize, f64)| {
        let between = || view.nearest_from(stations[k].hit.triangle, point(k).lerp(&point(k + 1), fraction));
        if fraction == 0.0 { stations[k] } else { Station { hit: between(), is_corner: false, ..stations[k] } }
    };
    added.into_iter().map(station).collect()
}

/// Without those that have come down on one another, as they do beyond the border of a sheet.
fn spaced(mut stations: Vec<Station>, is_closed: bool, least: f64) -> Option<Vec<Station>> {
    let is_close = |a: &Station, b: &Station| (a.hit.point - b.hit.point).norm() < least;
    stations.dedup_by(|next, kept| is_close(next, kept).then(|| kept.is_corner |= next.is_corner).is_some());
    let first = *stations.first()?;
    stations.pop_if(|last| is_closed && is_close(last, &first));
    (stations.len() >= 2 + usize::from(is_closed)).then_some(stations)
}

/// The stations before and after one; at an end, that itself.
fn beside(k: usize, count: usize, is_closed: bool) -> [usize; 2] {
    if is_closed { [(k + count - 1) % count, (k + 1) % count] } else { [k.max(1) - 1, (k + 1).min(count - 1)] }
}

fn headings(stations: &[Station], is_closed: bool) -> Vec<Vec3> {
    let way = |from: usize, to: usize| {
        (stations[to].hit.point - stations[from].hit.point).try_normalize(0.0).unwrap_or_default()
    };
    let heading = |k: usize| {
        let [before, after] = beside(k, stations.len(), is_closed);
        (way(before, k) + way(k, after)).try_normalize(1e-9).unwrap_or(way(before, k))
    };
    (0..stations.len()).map(heading).collect()
}

/// The ways up are smoothed along the curve, so that a scan's noise does not shake them.
fn framed(stations: &[Station], is_closed: bool) -> Vec<Frame> {
    let mut ups: Vec<Vec3> = stations.iter().map(|station| station.up).collect();
    for _ in 0..2 {
        let smoothed = |k: usize| {
            let others = beside(k, ups.len(), is_closed)
                .map(|other| if ups[other].dot(&ups[k]) > 0.95 { ups[other] } else { ups[k] });
            (2.0 * ups[k] + others[0] + others[1]).try_normalize(0.0).unwrap_or(Vec3::z())
        };
        ups = (0..ups.len()).map(smoothed).collect();
    }
    let all = stations.iter().zip(ups).zip(headings(stations, is_closed));
    all.map(|((station, up), heading)| Frame::new(station.hit.point, up, heading)).collect()
}

/// Adds a station beyond each end of a fillet. Returns for each whether the edge goes on, so that the fillet must fade.
fn run_out(view: SurfaceView<'_>, stations: &mut Vec<Station>, radius: f64) -> [bool; 2] {
    [0, 1].map(|_| {
        let (end, inner) = (stations[0], stations[1]);
        let point = end.hit.point + (end.hit.point - inner.hit.point).normalize() * (RUN_OUT * radius);
        let hit = view.nearest_from(end.hit.triangle, point);
        let goes_on = hit.distance < 0.3 * radius;
        stations.insert(0, Station { hit: if goes_on { hit } else { Hit { point, ..end.hit } }, ..end });
        stations.reverse();
        goes_on
    })
}

impl Station {
    /// Upright on the chord across its width.
    fn levelled(self, view: SurfaceView<'_>, heading: Vec3, half_width: f64) -> Self {
        let across = Transect::through(view, self.hit, heading, half_width, SHARPEST);
        let left: Vec3 = [0.5, 1.0]
            .map(|fraction| across.at(fraction * half_width) - across.at(-fraction * half_width))
            .iter()
            .sum();
        Self { up: heading.cross(&left).try_normalize(0.0).unwrap_or(self.up), ..self }
    }

    /// Where the two faces nearby meet, and upright on their bisector.
    fn on_edge(self, view: SurfaceView<'_>, heading: Vec3, radius: f64) -> Self {
        let across = Transect::through(view, self.hit, heading, (EDGE_WITHIN + 1.0) * radius, SHARPEST_FOR_FILLET);
        let turn = |&(at, point): &(f64, Vec3)| {
            let [back, on] = [point - across.at(at - 0.4 * radius), across.at(at + 0.4 * radius) - point];
            let is_inner = back.norm().min(on.norm()) > 0.02 * radius;
            (f64::from(is_inner) * back.angle(&on) * (1.0 - 0.2 * at.abs() / radius)).max(0.0).to_bits()
        };
        let near = across.points.iter().filter(|(at, _)| at.abs() <= EDGE_WITHIN * radius);
        let Some(&(edge, point)) = near.max_by_key(|&point| turn(point)) else { return self };
        let faces = across
            .ends()
            .map(|end| [0.4, 1.0].map(|fraction| across.at(edge + fraction * (end - edge).clamp(-radius, radius))));
        let [Some(right), Some(left)] = faces.map(|[near, far]| (far - near).try_normalize(0.0)) else { return self };
        let frame = Frame::new(point, heading.cross(&(left - right)), heading);
        let ([a, b], [to_right, to_left]) =
            (faces.map(|[near, _]| frame.local(near).yz()), [right, left].map(|way| frame.local_vector(way).yz()));
        let meeting = a + to_right * (cross(b - a, to_left) / cross(to_right, to_left));
        let point =
            if meeting.norm() < 0.5 * radius { frame.world(Vec3::new(0.0, meeting.x, meeting.y)) } else { point };
        let hit = Hit { point, ..view.nearest_from(self.hit.triangle, point) };
        Self { hit, up: frame.z, slope: to_left.y / to_left.x.max(0.3), ..self }
    }
}
