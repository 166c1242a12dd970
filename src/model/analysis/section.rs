//! Where a plane cuts a model's scan, its base, its ideal features and its shape.

use rayon::prelude::*;

use crate::model::evaluation::shape::Shape;

use crate::geometry::{Aabb3, Frame, SurfaceView, Vec2, Vec3, crossed_edges};

/// Where a plane cuts each surface of a model, as segments in the x and z of its frame.
#[cfg_attr(not(feature = "app"), allow(dead_code))]
pub struct SectionView {
    pub plane: Frame,
    /// How far it goes each way.
    pub half: Vec2,
    pub scan: Vec<[Vec2; 2]>,
    pub base: Vec<[Vec2; 2]>,
    /// The features without their scan detail.
    pub fit: Vec<[Vec2; 2]>,
    pub shape: Vec<[Vec2; 2]>,
}

impl Shape {
    /// The section by the plane of a frame's x and z. `ideal` is this shape without its scan detail.
    pub fn section(&self, ideal: &Self, plane: Frame, half: Vec2) -> SectionView {
        let aabb = Aabb3::of([plane.origin]).grown(half.norm());
        let cut = |view: SurfaceView<'_>, triangle: u32| crossing(view.corners(triangle).map(|p| plane.local(p)), half);
        let through = |shape: &Shape| {
            let covered = shape.covered();
            let bare = shape.base.triangles_near(&aabb).filter(|&triangle| !covered[triangle as usize]);
            let tops = shape.pieces().filter(|piece| piece.aabb.meets(&aabb)).map(|piece| piece.top.view());
            let raised = tops.flat_map(|top| (0..top.surface.triangles.len() as u32).filter_map(move |k| cut(top, k)));
            bare.filter_map(|triangle| cut(shape.base.view(), triangle)).chain(raised).collect()
        };
        let scan = SurfaceView { surface: &self.base.scan.scanned, points: &self.base.scan.mesh.positions };
        SectionView {
            plane,
            half,
            scan: (0..scan.surface.triangles.len() as u32).into_par_iter().filter_map(|k| cut(scan, k)).collect(),
            base: through(&self.bare()),
            fit: through(ideal),
            shape: through(self),
        }
    }
}

/// Where a triangle passes through y = 0, as far as that lies within `half` of the origin.
fn crossing(triangle: [Vec3; 3], half: Vec2) -> Option<[Vec2; 2]> {
    let edges = crossed_edges(triangle, |corner| corner.y > 0.0)?;
    let [from, to] = edges.map(|[from, to]| from.lerp(&to, from.y / (from.y - to.y)).xz());
    let fractions = [-half, half].map(|side| (side - from).component_div(&(to - from)));
    let (enters, leaves) =
        (fractions[0].inf(&fractions[1]).max().max(0.0), fractions[0].sup(&fractions[1]).min().min(1.0));
    (enters < leaves).then(|| [from.lerp(&to, enters), from.lerp(&to, leaves)])
}
