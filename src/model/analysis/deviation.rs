//! Measuring one shape against another.

use rayon::prelude::*;

use crate::geometry::Aabb3;
use crate::model::Content;
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::shape::Shape;

impl Shape {
    /// The scan as it was read.
    pub fn as_scanned(&self) -> Self {
        Self::new(self.base.scan.mesh.clone(), self.base.scan.scanned.clone(), &Content::default())
    }

    /// For each vertex of the `top` of a piece, how far it lies above the same feature in this shape.
    pub fn heights_of(&self, top: &HostSurface) -> Vec<f64> {
        let origins = top.raised.as_ref().map_or(&[][..], |raised| &raised.origins);
        let height = |vertex: usize| {
            let own = self.piece_of(origins[vertex].owner?)?;
            let (point, view) = (top.points[vertex], own.top.view());
            let mut reaches = (0..6).rev().map(|step| own.aabb.diagonal() / 4_f64.powi(step));
            let hit = reaches.find_map(|reach| {
                let near = own.top.triangles_near(&Aabb3::of([point]).grown(reach));
                view.nearest_among(near, point).filter(|hit| hit.distance <= reach)
            })?;
            Some(hit.distance.copysign((point - hit.point).dot(&view.facing(hit.triangle))))
        };
        self.pieces().for_each(|piece| _ = piece.top.tree());
        (0..origins.len()).into_par_iter().with_min_len(256).map(|vertex| height(vertex).unwrap_or(0.0)).collect()
    }
}
