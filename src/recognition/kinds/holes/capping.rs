//! Continuing the surface across a mouth.

use super::wall::beyond;
use crate::geometry::{
    Aabb2, AtMost, Frame, Plug, SurfaceView, Vec2, Vec3, distance_to_polygon, fill, fill_evenly,
    inverse_distance_weighting, polygon_contains, smoothstep,
};
use crate::recognition::numeric::kriging::{Covariance, Field, Kernel};
use crate::recognition::numeric::statistics::quantile;

/// The surface is consulted this far beyond the rim, in radii.
const COLLAR: f64 = 0.6;
const MOST_POINTS: usize = 220;
/// A cap's triangles are no shorter than this, in radii.
const FINEST: f64 = 0.05;
/// Faces whose normals agree to this, about a tenth of a degree, are one plane.
const PLANAR: f64 = 0.002;
/// The variances of the bending that a cap may have beyond a quadric's.
const BENDINGS: [f64; 4] = [1e-6, 1e-3, 0.03, 1.0];
/// A cap that sags by this many radii shows as a dish.
const DISH: f64 = 0.03;

/// Adds a cap to `plug` for a `rim` that runs anticlockwise about the z-axis of `frame`.
/// The plug's own vertices are numbered from `first_vertex`.
pub fn add_cap(view: SurfaceView<'_>, rim: &[u32], frame: Frame, first_vertex: u32, plug: &mut Plug) {
    let bounds = Aabb2::of(rim.iter().map(|&vertex| frame.local(view.point(vertex)).xy()));
    let (radius, level) = (0.5 * bounds.size().max(), frame.local(view.point(rim[0])).z);
    let frame = Frame { origin: frame.world(bounds.centre().push(level)), ..frame };
    let local = |point: Vec3| frame.local(point) / radius;
    let normals: Vec<Vec3> = beyond(view, rim).into_iter().map(|triangle| view.facing(triangle)).collect();
    let points: Vec<Vec3> = rim.iter().map(|&vertex| local(view.point(vertex))).collect();
    let mut places: Vec<Vec2> = points.iter().map(|point| point.xy()).collect();
    let spacing = quantile(places.windows(2).map(|side| (side[1] - side[0]).norm()), 0.75).clamp(FINEST, 0.5);

    // A CAD face stays as plain as it was. A finely meshed one gets vertices, for whatever feature the hole cuts.
    let is_plain = normals.iter().all(|normal| (normal - normals[0]).norm() < PLANAR);
    let is_coarse = || {
        rim.iter()
            .flat_map(|&v| view.surface.neighbours(v))
            .any(|v| local(view.point(v)).xy().norm() > 1.0 + 3.0 * spacing)
    };
    let around = (!(is_plain && is_coarse())).then(|| surroundings(view, rim, frame, radius));
    let Some((around, smooth)) = around.as_ref().and_then(|own| Some((own, smooth_through(own, &BENDINGS)?))) else {
        return plug.caps.extend(fill(&[rim.to_vec()], |vertex| local(view.point(vertex)).xy()));
    };
    // A round lip leads down into the hole from all sides, and a smooth cap would go on down. So does a bowl, but that
    // also goes on up beyond the lip.
    let sag = least_sag(&smooth, &places);
    let is_lip = sag > DISH && smooth_through(around, &[0.0]).is_some_and(|own| least_sag(&own, &places) < 0.5 * sag);
    let surface = |place: Vec2| if is_lip { inverse_distance_weighting(&points, place) } else { smooth(place) };
    let triangles = fill_evenly(&mut places, spacing);
    let misses: Vec<Vec3> = points.iter().map(|point| point - Vec3::z() * surface(point.xy())).collect();
    let first = first_vertex + plug.points.len() as u32;
    for &place in &places[rim.len()..] {
        let nearness = smoothstep(1.0 - distance_to_polygon(&places[..rim.len()], place) / (3.0 * spacing));
        plug.points.push(
            frame.world(place.push(surface(place) + nearness * inverse_distance_weighting(&misses, place)) * radius),
        );
    }
    let number = |k: u32| rim.get(k as usize).copied().unwrap_or_else(|| first + k - rim.len() as u32);
    plug.caps.extend(triangles.into_iter().map(|triangle| triangle.map(number)));
}

/// Points on the rim and on the surface round it, in radii.
fn surroundings(view: SurfaceView<'_>, rim: &[u32], frame: Frame, radius: f64) -> Vec<Vec3> {
    let local = |point: Vec3| frame.local(point) / radius;
    let outline: Vec<Vec2> = rim.iter().map(|&vertex| local(view.point(vertex)).xy()).collect();
    let distance = |point: Vec3| distance_to_polygon(&outline, local(point).xy());
    let is_beside = |triangle: u32| {
        let is_inside = polygon_contains(&outline, local(view.middle(triangle)).xy());
        view.facing(triangle).dot(&frame.z) > 0.3
            && !is_inside
            && view.corners(triangle).iter().any(|&corner| distance(corner) < COLLAR)
    };
    let start: Vec<u32> = beyond(view, rim).into_iter().filter(|&triangle| is_beside(triangle)).collect();
    let sample = |triangle: u32| {
        // On a long triangle, the point that is still within the collar.
        let nearest =
            view.corners(triangle).into_iter().min_by_key(|&corner| distance(corner).to_bits()).unwrap_or_default();
        local(nearest + (view.middle(triangle) - nearest).cap_magnitude(0.3 * radius))
    };
    let (around, on_rim) = (view.surface.flood_triangles(&start, is_beside), rim.iter().at_most(60));
    let around = around.iter().at_most(MOST_POINTS - 60).map(|&triangle| sample(triangle));
    on_rim.map(|&vertex| local(view.point(vertex))).chain(around).collect()
}

/// How far the middle of `surface` lies below the line between opposite points of the `rim`, where that is least.
fn least_sag(surface: &impl Fn(Vec2) -> f64, rim: &[Vec2]) -> f64 {
    let sag = |place: &Vec2| 0.5 * (surface(*place) + surface(-place)) - surface(Vec2::zeros());
    rim.iter().at_most(16).map(sag).fold(f64::MAX, f64::min)
}

/// The likeliest smooth surface, with its stiffness and the noise chosen by the points themselves.
fn smooth_through(points: &[Vec3], bendings: &[f64]) -> Option<impl Fn(Vec2) -> f64 + use<>> {
    let (places, heights): (Vec<Vec2>, Vec<f64>) = points.iter().map(|point| (point.xy(), point.z)).unzip();
    let mut fields = [Kernel::Trend, Kernel::Rough(5.0), Kernel::White].map(|kernel| Field::new(kernel, 0.1, &places));
    let mut solved = |[bending, noise]: [f64; 2]| {
        (fields[1].variance, fields[2].variance) = (bending, noise);
        let covariance = Covariance::of(&fields, &vec![0.0; places.len()])?;
        let weights = covariance.solve(&heights);
        Some((covariance.likelihood(&heights), [0, 1].map(|field| fields[field].estimate(&places, &weights))))
    };
    let choices = bendings.iter().flat_map(|&bending| [1e-9, 1e-6, 3e-5, 1e-3].map(|noise| [bending, noise]));
    let (_, parts) = choices.filter_map(&mut solved).max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(move |place: Vec2| parts.iter().map(|part| part.at(place)).sum())
}
