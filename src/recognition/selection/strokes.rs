//! The regions that a ball, a brush and the two kinds of lasso take.

use super::region::Region;
use crate::geometry::{
    Aabb2, Aabb3, Frame, Grid, SegmentGrid, SurfaceView, Vec2, Vec3, blend, loop_area_vector, polygon_contains,
};
use crate::{Error, Result};

/// A vertex turned this far from the viewer, as a cosine, is on the far side unless the visible side encloses it.
const AVERTED: f64 = -0.2;

/// A surface whose normal is farther than this cosine from the region's, about 45°, is a wall within it.
const WALL: f64 = 0.7;

pub fn painted(view: SurfaceView<'_>, path: &[Vec3], radius: f64) -> Option<Region> {
    let segments: Vec<[Vec3; 2]> =
        path.iter().zip(path.iter().skip(1).chain(path.last())).map(|(&a, &b)| [a, b]).collect();
    let stroke = SegmentGrid::new(segments, radius);
    let is_covered = |point: Vec3| stroke.nearest(point).is_some();
    let follow = |last: &mut u32, &point: &Vec3| {
        let near = Some(view.nearest_from(*last, point)).filter(|hit| hit.distance < 0.5 * radius);
        *last = near.or_else(|| view.nearest(point))?.triangle;
        Some(view.triangle(*last))
    };
    let start = view.nearest(*path.first()?)?.triangle;
    Some(Region::grow(view, path.iter().scan(start, follow).flatten(), is_covered, |_| true))
}

pub fn ball(view: SurfaceView<'_>, at: Vec3, radius: f64) -> Option<Region> {
    let centre = view.nearest(at)?;
    let round = |middles: &[Vec3]| {
        let is_inside = |point: Vec3| middles.iter().any(|middle| (point - middle).norm() <= radius);
        Region::grow(view, view.triangle(centre.triangle), is_inside, |_| true)
    };
    // From the middle of a pocket or a hole, the nearest point is on one wall, and a ball round that misses the other.
    let (region, way) = (round(&[centre.point]), at - centre.point);
    let is_on_wall = way.dot(&region.facing(view)).abs() < WALL * way.norm() && way.norm() > 0.05 * radius;
    Some(if is_on_wall { round(&[centre.point, at]) } else { region })
}

pub fn looped(view: SurfaceView<'_>, points: &[Vec3]) -> Result<Region> {
    let centre = points.iter().sum::<Vec3>() / points.len() as f64;
    let reach = points.iter().map(|point| (point - centre).norm()).fold(0.0, f64::max);
    let nearby = view.triangles_meeting(&Aabb3::of([centre]).grown(1.5 * reach));
    let probes: [Vec3; 8] = std::array::from_fn(|k| points[k * points.len() / 8]);
    let beneath = view.nearest_to_each(nearby, probes).into_iter().flatten();
    let beneath: Vec<u32> = beneath.filter(|hit| hit.distance < 0.5 * reach).map(|hit| hit.triangle).collect();
    if beneath.is_empty() {
        return Err(Error::Invalid("the lasso does not lie on the surface; is it in the mesh's units?".into()));
    }

    let spanned = loop_area_vector(points.iter().copied());
    let outward: Vec3 = beneath.iter().map(|&triangle| view.facing(triangle)).sum();
    let plane = Frame::facing(centre, spanned * spanned.dot(&outward).signum());
    let polygon: Vec<Vec2> = points.iter().map(|&point| plane.local(point).xy()).collect();
    let seeds = beneath.iter().flat_map(|&triangle| view.triangle(triangle));
    let inside = |point: Vec3| polygon_contains(&polygon, plane.local(point).xy());
    Ok(Region::grow(view, seeds, inside, |vertex| view.normal(vertex).dot(&plane.z) > AVERTED))
}

pub fn drawn(view: SurfaceView<'_>, eye: Vec3, through: &[Vec3]) -> Option<Region> {
    let camera = Frame::facing(eye, through.iter().filter_map(|point| (point - eye).try_normalize(0.0)).sum());
    // x and y on a screen at distance one, and nearness, which varies linearly across that screen.
    let project = |point: Vec3| Some(camera.local(point)).filter(|p| p.z > 0.0).map(|p| p.xy().push(1.0) / p.z);
    let polygon: Vec<Vec2> = through.iter().filter_map(|&point| Some(project(point)?.xy())).collect();

    let grid = Grid::covering(Aabb2::of(polygon.iter().copied()), 1024);
    let mut front: Vec<Option<(f64, u32)>> = vec![None; grid.len()];
    for triangle in 0..view.surface.triangles.len() as u32 {
        if let [Some(a), Some(b), Some(c)] = view.corners(triangle).map(project) {
            grid.draw([a, b, c].map(|corner| grid.in_cells(corner.xy())), |cell, weights| {
                let nearness = blend([a.z, b.z, c.z], weights);
                if front[cell].is_none_or(|(nearest, _)| nearness > nearest) {
                    front[cell] = Some((nearness, triangle));
                }
            });
        }
    }
    let enclosed = (0..grid.len()).filter(|&cell| polygon_contains(&polygon, grid.node(cell)));
    let mut visible: Vec<u32> = enclosed.filter_map(|cell| Some(front[cell]?.1)).collect();

    // An open scan may be seen from behind; the side that shows is then the near one.
    let towards_eye = |vertex: u32| view.normal(vertex).dot(&(eye - view.point(vertex)).normalize());
    let side = visible.iter().map(|&triangle| towards_eye(view.triangle(triangle)[0])).sum::<f64>().signum();
    let inside = |point: Vec3| project(point).is_some_and(|p| polygon_contains(&polygon, p.xy()));
    // The loop may also catch parts in front or behind. The piece that fills most of it is the one meant.
    let mut best: Option<(usize, Region)> = None;
    while let Some(seed) = visible.pop().filter(|_| best.as_ref().is_none_or(|(filled, _)| *filled <= visible.len())) {
        let region = Region::grow(view, view.triangle(seed), inside, |vertex| side * towards_eye(vertex) > AVERTED);
        let before = visible.len();
        visible.retain(|&triangle| !view.triangle(triangle).iter().any(|&vertex| region.contains(vertex)));
        if best.as_ref().is_none_or(|(filled, _)| before - visible.len() > *filled) {
            best = Some((before - visible.len(), region));
        }
    }
    best.map(|(_, region)| region.seen_from(view, -camera.z * side))
}
