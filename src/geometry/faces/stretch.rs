//! Making a part longer across a plane, without changing the size of what that plane passes through.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Aabb3, Frame, SurfaceView};

/// A triangle whose normal is square to the stretch to within this sine runs along it, and can be made longer.
const ALONG: f64 = 2e-3;
/// Faces that reach over less than this fraction of the part's length are a detail, which moves whole or not at all.
const LONGEST_DETAIL: f64 = 0.5;

/// The vertices that move when all beyond the plane through the origin of `frame`, along its x-axis, does.
pub fn stretch(view: SurfaceView<'_>, frame: Frame) -> Vec<u32> {
    let beyond = |vertex: u32| (view.point(vertex) - frame.origin).dot(&frame.x);
    let span = |vertices: &mut dyn Iterator<Item = u32>| Aabb3::of(vertices.map(|own| frame.local(view.point(own))));
    let used = || (0..view.points.len() as u32).filter(|&vertex| !view.surface.fan(vertex).is_empty());
    let whole = span(&mut used());
    let is_across = |triangle: u32| view.facing(triangle).dot(&frame.x).abs() > ALONG;
    let (mut seen, mut decided) = (FxHashSet::default(), FxHashMap::default());
    for triangle in 0..view.surface.triangles.len() as u32 {
        let sides = view.triangle(triangle).map(|vertex| beyond(vertex) > 0.0);
        if sides.contains(&true) && sides.contains(&false) && !seen.contains(&triangle) && is_across(triangle) {
            let detail = view.surface.flood_triangles(&[triangle], is_across);
            let vertices = || detail.iter().flat_map(|&own| view.triangle(own));
            let own = span(&mut vertices());
            if own.high.x - own.low.x < LONGEST_DETAIL * (whole.high.x - whole.low.x) {
                decided.extend(vertices().map(|vertex| (vertex, own.centre().x > 0.0)));
            }
            seen.extend(detail);
        }
    }
    used().filter(|&vertex| decided.get(&vertex).copied().unwrap_or(beyond(vertex) > 0.0)).collect()
}
