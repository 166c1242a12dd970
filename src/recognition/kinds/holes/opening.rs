//! Loops of open edges that are holes in a sheet, and not its border.

use rustc_hash::FxHashSet;

use super::Gap;
use crate::geometry::{Frame, SurfaceView, Vec2, Vec3, loop_area_vector};

/// With fewer corners, it is a missing face.
const FEWEST_CORNERS: usize = 5;
/// The sheet round a hole faces the way that its cap would, to within this cosine on average. At a tube's end it does not.
const LEVEL: f64 = 0.5;

/// The openings that pass through any of `starts` and stay within `widest` of it.
pub fn all_from(view: SurfaceView<'_>, starts: impl Iterator<Item = u32>, widest: f64) -> Vec<Gap> {
    let mut seen = FxHashSet::default();
    let follow = |start: u32| {
        let (mut rim, mut vertex) = (Vec::new(), start);
        while seen.insert(vertex) && (view.point(vertex) - view.point(start)).norm() <= widest {
            rim.push(vertex);
            vertex = view.surface.open_edges_from(vertex).next()?[1];
        }
        rim.reverse();
        (vertex == start && rim.len() >= FEWEST_CORNERS).then(|| opening(view, rim))?
    };
    starts.filter_map(follow).collect()
}

fn opening(view: SurfaceView<'_>, rim: Vec<u32>) -> Option<Gap> {
    let points: Vec<Vec3> = rim.iter().map(|&vertex| view.point(vertex)).collect();
    let spanned = loop_area_vector(points.iter().copied());
    let frame = Frame::facing(points.iter().sum::<Vec3>() / points.len() as f64, spanned.try_normalize(0.0)?);
    let agreement = rim.iter().map(|&vertex| view.normal(vertex).dot(&frame.z)).sum::<f64>() / rim.len() as f64;
    let outline: Vec<Vec2> = points.iter().map(|&point| frame.local(point).xy()).collect();
    (agreement > LEVEL).then(|| Gap {
        frame,
        marks: outline.clone(),
        outline,
        walls: Vec::new(),
        is_crisp: true,
        rims: vec![rim],
    })
}
