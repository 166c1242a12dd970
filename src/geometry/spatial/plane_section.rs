//! Where a plane cuts a surface.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Frame, SurfaceView, Vec2, Vec3, crossed_edges, signed_area};

/// A closed cross-section. Seen from above its plane it runs anticlockwise round air, and clockwise round material.
#[derive(Clone, Debug)]
pub struct PlaneSection {
    pub plane: Frame,
    pub triangles: Vec<u32>,
    /// Where it leaves each of them.
    pub points: Vec<Vec3>,
    pub length: f64,
}

impl PlaneSection {
    /// The section through the middle of triangle `start`, if it closes within a length of `longest`.
    pub fn through(view: SurfaceView<'_>, start: u32, normal: Vec3, longest: f64) -> Option<Self> {
        let plane = Frame::facing(view.middle(start), normal);
        let (mut ring, mut triangle) = (Self { plane, triangles: Vec::new(), points: Vec::new(), length: 0.0 }, start);
        while ring.length <= longest && ring.triangles.len() < view.surface.triangles.len() {
            let (point, next) = super::transect::leaving(view, triangle, plane.origin, plane.z)?;
            ring.length += (point - ring.points.last().unwrap_or(&plane.origin)).norm();
            ring.triangles.push(triangle);
            ring.points.push(point);
            triangle = next?;
            if triangle == start {
                ring.length += (point - plane.origin).norm();
                return Some(ring);
            }
        }
        None
    }

    pub fn places(&self) -> Vec<Vec2> {
        self.points.iter().map(|&point| self.plane.local(point).xy()).collect()
    }

    /// Positive round air.
    pub fn area(&self) -> f64 {
        signed_area(&self.places())
    }
}

/// All the polylines along which a surface passes through `plane`. One that is closed ends as it begins.
pub fn cut_by(view: SurfaceView<'_>, plane: Frame) -> Vec<Vec<Vec3>> {
    let height = |vertex: u32| plane.local(view.point(vertex)).z;
    let steps = Vec::from_iter(
        view.surface.triangles.iter().filter_map(|&own| crossed_edges(own, |vertex| height(vertex) > 0.0)),
    );
    let reached = FxHashSet::from_iter(steps.iter().map(|[_, to]| *to));
    // Bodies that touch along an edge both lead on from it.
    let mut onwards = FxHashMap::<_, Vec<_>>::default();
    steps.iter().for_each(|&[from, to]| onwards.entry(from).or_default().push(to));
    let crossing = |[above, below]: [u32; 2]| {
        view.point(above).lerp(&view.point(below), height(above) / (height(above) - height(below)))
    };
    let starts = steps.iter().map(|[from, _]| *from);
    let line = |start: [u32; 2]| {
        Vec::from_iter(std::iter::successors(Some(start), |edge| onwards.get_mut(edge)?.pop()).map(crossing))
    };
    let open_first = starts.clone().filter(|own| !reached.contains(own)).chain(starts);
    open_first.map(line).filter(|own| own.len() > 1).collect()
}
