//! Measuring a model against its scan, its base and its ideal features.

use rayon::prelude::*;

use super::ground::Ground;
use super::shape::Shape;
use super::{Content, Model};
use crate::geometry::{Cuboid, Frame, SurfaceView, Vec2, Vec3, crossed_edges};

/// Where a plane cuts each surface of a model, as segments in the x and z of its frame.
#[cfg_attr(not(feature = "app"), allow(dead_code))]
pub struct Section {
    pub plane: Frame,
    /// How far it goes each way.
    pub half: Vec2,
    pub scan: Vec<[Vec2; 2]>,
    pub base: Vec<[Vec2; 2]>,
    /// The features without their scan detail.
    pub fit: Vec<[Vec2; 2]>,
    pub shape: Vec<[Vec2; 2]>,
}

impl Model {
    /// The section by the plane of a frame's x and z.
    pub(crate) fn section(&self, plane: Frame, half: Vec2) -> Section {
        let space = Cuboid::of([plane.origin]).grown(half.norm());
        let cut = |view: SurfaceView<'_>, triangle: u32| crossing(view.corners(triangle).map(|p| plane.local(p)), half);
        let through = |shape: &Shape| {
            let covered = shape.covered();
            let bare = shape.base.triangles_near(&space).filter(|&triangle| !covered[triangle as usize]);
            let tops = shape.pieces().filter(|piece| piece.space.meets(&space)).map(|piece| piece.top.view());
            let raised = tops.flat_map(|top| (0..top.surface.triangles.len() as u32).filter_map(move |k| cut(top, k)));
            bare.filter_map(|triangle| cut(shape.base.view(), triangle)).chain(raised).collect()
        };
        let scan = SurfaceView { surface: &self.shape().base.scan.scanned, points: &self.scan().positions };
        Section {
            plane,
            half,
            scan: (0..scan.surface.triangles.len() as u32).into_par_iter().filter_map(|k| cut(scan, k)).collect(),
            base: through(&self.shape().bare()),
            fit: through(&self.ideal()),
            shape: through(self.shape()),
        }
    }
}

/// Where a triangle passes through y = 0, as far as that lies within `half` of the origin.
fn crossing(triangle: [Vec3; 3], half: Vec2) -> Option<[Vec2; 2]> {
    let edges = crossed_edges(triangle, |corner| corner.y > 0.0)?;
    let [from, to] = edges.map(|[from, to]| from.lerp(&to, from.y / (from.y - to.y)).xz());
    let shares = [-half, half].map(|side| (side - from).component_div(&(to - from)));
    let (enters, leaves) = (shares[0].inf(&shares[1]).max().max(0.0), shares[0].sup(&shares[1]).min().min(1.0));
    (enters < leaves).then(|| [from.lerp(&to, enters), from.lerp(&to, leaves)])
}

impl Shape {
    /// The scan as it was read.
    pub fn as_scanned(&self) -> Self {
        Self::new(self.base.scan.mesh.clone(), self.base.scan.scanned.clone(), &Content::default())
    }

    /// For each vertex of the `top` of a piece, how far it lies above the same feature in this shape.
    pub fn heights_of(&self, top: &Ground) -> Vec<f64> {
        let origins = top.raised.as_ref().map_or(&[][..], |raised| &raised.origins);
        let height = |vertex: usize| {
            let own = self.piece_of(origins[vertex].owner?)?;
            let (point, view) = (top.points[vertex], own.top.view());
            let mut reaches = (0..6).rev().map(|step| own.space.diagonal() / 4_f64.powi(step));
            let hit = reaches.find_map(|reach| {
                let near = own.top.triangles_near(&Cuboid::of([point]).grown(reach));
                view.nearest_among(near, point).filter(|hit| hit.distance <= reach)
            })?;
            Some(hit.distance.copysign((point - hit.point).dot(&view.facing(hit.triangle))))
        };
        self.pieces().for_each(|piece| _ = piece.top.tree());
        (0..origins.len()).into_par_iter().with_min_len(256).map(|vertex| height(vertex).unwrap_or(0.0)).collect()
    }
}
