//! Making a part longer across a plane, without changing the size of what that plane passes through.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Aabb3, Frame, Plug, SurfaceView, Triangle, Vec3};

/// A triangle whose normal is square to the stretch to within this sine runs along it, and can be made longer.
const ALONG: f64 = 2e-3;
/// Faces that reach over less than this fraction of the part's length are a detail, which moves whole or not at all.
const LONGEST_DETAIL: f64 = 0.5;

/// A cut keeps this fraction of an edge from its ends, so that it leaves no sliver.
const CLEAR: f64 = 1e-3;

/// Moving all that lies beyond the plane through the origin of a frame, along its x-axis.
pub struct Stretch<'a> {
    view: SurfaceView<'a>,
    frame: Frame,
    /// For each vertex.
    pub is_moved: Vec<bool>,
}

impl<'a> Stretch<'a> {
    pub fn new(view: SurfaceView<'a>, frame: Frame) -> Self {
        Self { view, frame, is_moved: moving(view, frame) }
    }

    /// Those that have a corner that moves and one that stays.
    pub fn cut_triangles(&self) -> Vec<u32> {
        let is_cut = |&triangle: &u32| {
            let [a, b, c] = self.view.triangle(triangle).map(|corner| self.is_moved[corner as usize]);
            a != b || b != c
        };
        (0..self.view.surface.triangles.len() as u32).filter(is_cut).collect()
    }

    /// Cuts the surface along the plane, and fills the gap with a band of that cross-section. With it, for each new
    /// vertex, the old one whose side it is on. There is no need if all faces there run along the stretch.
    pub fn band(&self, distance: f64) -> Option<(Plug, Vec<u32>)> {
        let (view, is_moved) = (self.view, |vertex: u32| self.is_moved[vertex as usize]);
        let cut = self.cut_triangles();
        cut.iter().find(|&&triangle| distance > 0.0 && is_across(view, self.frame, triangle))?;

        let (mut plug, mut sides, mut numbers) = (Plug::default(), Vec::new(), FxHashMap::default());
        for triangle in cut.into_iter().map(|own| view.triangle(own)) {
            // The new vertices on an edge: that on the side of `from`, and that on the side of `to`.
            let mut split = |from: u32, to: u32| {
                let ends = if is_moved(to) { [from, to] } else { [to, from] };
                let first = *numbers.entry(ends).or_insert_with(|| {
                    let point = self.crossing(ends.map(|end| view.point(end)));
                    plug.points.extend([point, point + self.frame.x * distance]);
                    sides.extend(ends);
                    (view.points.len() + plug.points.len() - 2) as u32
                });
                if is_moved(to) { [first, first + 1] } else { [first + 1, first] }
            };
            let mut turned: Triangle = triangle;
            while is_moved(turned[1]) != is_moved(turned[2]) {
                turned.rotate_left(1);
            }
            let [lone, b, c] = turned;
            let ([near_b, far_b], [near_c, far_c]) = (split(lone, b), split(lone, c));
            plug.caps.extend([
                [lone, near_b, near_c],
                [near_b, far_b, far_c],
                [near_b, far_c, near_c],
                [far_b, b, c],
                [far_b, c, far_c],
            ]);
            plug.walls.push(triangle);
        }
        Some((plug, sides))
    }

    /// An edge of a detail that moves whole may not reach the plane, and is cut near its end.
    fn crossing(&self, [staying, moving]: [Vec3; 2]) -> Vec3 {
        let [near, far] = [staying, moving].map(|point| self.frame.local(point).x);
        staying.lerp(&moving, if far > near { (near / (near - far)).clamp(CLEAR, 1.0 - CLEAR) } else { 0.5 })
    }
}

fn is_across(view: SurfaceView<'_>, frame: Frame, triangle: u32) -> bool {
    view.facing(triangle).dot(&frame.x).abs() > ALONG
}

fn moving(view: SurfaceView<'_>, frame: Frame) -> Vec<bool> {
    let beyond = |vertex: u32| (view.point(vertex) - frame.origin).dot(&frame.x);
    let span = |vertices: &mut dyn Iterator<Item = u32>| Aabb3::of(vertices.map(|own| frame.local(view.point(own))));
    let used = || (0..view.points.len() as u32).filter(|&vertex| !view.surface.fan(vertex).is_empty());
    let whole = span(&mut used());
    let is_across = |triangle: u32| is_across(view, frame, triangle);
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
    (0..view.points.len() as u32).map(|vertex| decided.get(&vertex).copied().unwrap_or(beyond(vertex) > 0.0)).collect()
}
