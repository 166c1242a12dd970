//! Checking a result by its triangles, whatever made it: it stays closed, and has no new fold, no triangle without area
//! and no self-intersection. What the scan had already does not count.

use rustc_hash::FxHashSet;

use crate::geometry::{SurfaceView, Vec3, area_vector, border_of, centroid, has_no_area, intersect, is_doubled};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::evaluation::piece::Piece;
use crate::model::evaluation::shape::base::Base;
use crate::model::{FeatureId, Flaw, FlawKind};

/// What is wrong with one triangle, if anything. `before` gives the corners that a triangle had, if it was there.
fn defect_at(host: &HostSurface, triangle: u32, before: impl Fn(u32) -> Option<[Vec3; 3]>) -> Option<Flaw> {
    let view @ SurfaceView { .. } = host.view();
    let (own, was) = (view.corners(triangle), before(triangle));
    let is_new =
        |other: u32, test: fn([Vec3; 3], [Vec3; 3]) -> bool| !was.zip(before(other)).is_some_and(|(a, b)| test(a, b));
    let kind = if was == Some(own) || was.is_some_and(has_no_area) {
        return None;
    } else if has_no_area(own) {
        FlawKind::Degenerate
    } else if view.beside(triangle).any(|other| is_doubled(own, view.corners(other)) && is_new(other, is_doubled)) {
        FlawKind::Folds
    } else {
        view.intersecting(host.tree(), own).any(|other| is_new(other, intersect)).then_some(FlawKind::CrossesItself)?
    };
    Some(Flaw { kind, at: centroid(own).into(), from_height: None })
}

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
            let found = triangles.filter_map(|own| blamed(&view.triangle(own), defect_at(&self.top, own, before)?));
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

impl Base {
    /// What a direct edit has spoilt.
    pub fn defect(&self, id: FeatureId) -> Option<Flaw> {
        let (view, shifts) = (self.surface.view(), self.motions.get(&id)?.shifts.as_ref().ok()?);
        let before = |triangle: u32| Some(view.triangle(triangle).map(|vertex| self.unmoved.view().point(vertex)));
        let is_afresh = |triangle: u32| {
            let [a, b, c] = view.triangle(triangle);
            self.unmoved.surface.triangle_along(a, b).is_none_or(|own| !self.unmoved.view().triangle(own).contains(&c))
        };
        view.surface.triangles_touching(shifts.keys().copied()).into_iter().find_map(|triangle| {
            let is_turned =
                !is_afresh(triangle) && view.area_vector(triangle).dot(&area_vector(before(triangle)?)) < 0.0;
            let turned =
                is_turned.then(|| Flaw { kind: FlawKind::Folds, at: view.middle(triangle).into(), from_height: None });
            turned.or_else(|| defect_at(&self.surface, triangle, |own| before(own).filter(|_| !is_afresh(own))))
        })
    }
}
