//! Checking a result by its triangles, whatever made it: it stays closed, and has no new fold, no triangle without area
//! and no self-intersection. What the scan had already does not count.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::geometry::{Vec3, border_of};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::piece::Piece;

use crate::model::{FeatureId, Flaw, FlawKind};

impl Piece {
    /// At most one of each kind for each feature. They are worked out on first use.
    pub fn defects(&self, base: &HostSurface) -> &[(FeatureId, Flaw)] {
        self.defects.get_or_init(|| {
            let (view, Some(raised)) = (self.top.view(), &self.top.raised) else { return Vec::new() };
            let before = |triangle: u32| {
                let [a, b, c] = view.triangle(triangle).map(|own| raised.origins[own as usize].vertex);
                Some([a?, b?, c?].map(|own| base.scan.point(own)))
            };
            let blamed = |vertices: &[u32], flaw: Flaw| {
                let owner = vertices.iter().find_map(|&own| raised.origins[own as usize].owner);
                let nearest = || self.features().min_by_key(|own| own.aabb.distance_to(flaw.at.into()).to_bits());
                Some((owner.or_else(|| Some(nearest()?.id))?, flaw))
            };
            let triangles = 0..view.surface.triangles.len() as u32;
            let bits = |corners: [Vec3; 3]| corners.map(|point| point.map(f64::to_bits));
            let adds_none = |earlier: &Arc<Self>| {
                let old = earlier.top.view();
                let known =
                    FxHashSet::from_iter((0..old.surface.triangles.len() as u32).map(|own| bits(old.corners(own))));
                let mut new = triangles.clone().filter(|&own| !known.contains(&bits(view.corners(own))));
                new.all(|own| self.top.defect_at(own, |_| None).is_none()) && earlier.defects(base).is_empty()
            };
            let is_sound = self.earlier.as_ref().is_some_and(adds_none);
            let found = triangles
                .take_while(|_| !is_sound)
                .filter_map(|own| blamed(&view.triangle(own), self.top.defect_at(own, before)?));
            let at = |vertex: u32| Flaw { kind: FlawKind::Opens, at: view.point(vertex).into(), from_height: None };
            let mut seen = FxHashSet::default();
            let all = self.opening(base).and_then(|ends| blamed(&ends, at(ends[0]))).into_iter().chain(found);
            all.filter(|(id, flaw)| seen.insert((*id, flaw.kind as u8))).collect()
        })
    }

    /// An edge of the top that has lost its other side, if the base is a solid and had no gap here.
    pub fn opening(&self, base: &HostSurface) -> Option<[u32; 2]> {
        let before = border_of(self.region.iter().map(|&triangle| base.view().triangle(triangle)));
        if !base.scan.is_solid() || before.iter().any(|&[a, b]| base.surface.triangle_along(b, a).is_none()) {
            return None;
        }
        let (now, origins) =
            (border_of(self.top.surface.triangles.iter().copied()), &self.top.raised.as_ref()?.origins);
        let was_there = |&[a, b]: &[u32; 2]| {
            origins[a as usize]
                .vertex
                .zip(origins[b as usize].vertex)
                .is_some_and(|(a, b)| before.binary_search(&[a, b]).is_ok())
        };
        let shrunk = || (now.len() != before.len()).then(|| now.first().copied().unwrap_or_default());
        now.iter().copied().find(|ends| !was_there(ends)).or_else(shrunk).filter(|_| !origins.is_empty())
    }
}
