//! New triangles for a face whose border has changed.

use rustc_hash::FxHashSet;

use crate::geometry::brep::triangulation::Draft;
use crate::geometry::brep::{Surface, sag_of};
use crate::geometry::{Triangle, area_vector, border_of, centroid, corners, longest_edge, nearest_on_segment};

/// A vertex within a face goes if it lies nearer to a changed edge of the border than this fraction of that one's length.
const CROWDING: f64 = 0.2;

impl Draft<'_> {
    /// Gives a face its `triangles`, some of whose vertices have moved, or else new ones with the same border.
    pub(super) fn redraw(&mut self, face: u32, surface: Surface, triangles: Vec<Triangle>) -> Option<()> {
        let (old, tolerance) = (&self.brep[face], self.brep.tolerance);
        let is_upright = |&own: &Triangle| {
            let (then, now) = (corners(&self.brep.points, own), self.corners(own));
            let (was, area) = (area_vector(then), area_vector(now));
            let is_needle = was.norm() < tolerance * longest_edge(then);
            then == now || is_needle && area.norm() < tolerance * longest_edge(now) || {
                let exact = surface.normal(centroid(now)).dot(&area) > 0.9 * area.norm();
                area.norm() > 0.02 * was.norm().min(tolerance * longest_edge(now))
                    && (exact || area.dot(&was) > 0.5 * area.norm() * was.norm())
            }
        };
        let is_whole = triangles.iter().all(is_upright);
        let is_close = |&own: &Triangle| {
            surface != old.surface || sag_of(&surface, self.corners(own)) <= 1.5 * old.sag + tolerance
        };
        // A flat face is always done afresh, since moving its old triangles leaves needles.
        let is_good = is_whole && !surface.is_plane() && triangles.iter().all(is_close);
        let afresh = (!is_good).then(|| self.afresh(&surface, &triangles, &[], old.sag)).flatten();
        let Some(triangles) = afresh.or(is_whole.then_some(triangles)) else {
            log::debug!("the face at {:?} cannot follow", old.aabb.centre());
            return None;
        };
        self.change.faces.insert(face, (surface, triangles));
        Some(())
    }

    /// Triangles for all that `triangles` cover and `more` encloses, if `surface` can be laid flat.
    pub(super) fn afresh(
        &mut self,
        surface: &Surface,
        triangles: &[Triangle],
        more: &[[u32; 2]],
        sag: f64,
    ) -> Option<Vec<Triangle>> {
        (surface.is_plane() || surface.ruled().is_some()).then_some(())?;
        let old = border_of(triangles.iter().copied());
        let all = FxHashSet::from_iter(old.iter().chain(more).copied());
        let border = Vec::from_iter(old.iter().chain(more).copied().filter(|&[a, b]| !all.contains(&[b, a])));
        let on_border = FxHashSet::from_iter(all.iter().map(|[from, _]| *from));
        let mut inner = Vec::from_iter(triangles.iter().flatten().copied().filter(|own| !on_border.contains(own)));
        inner.sort_unstable();
        inner.dedup();
        let obstacle = |&edge: &[u32; 2]| {
            let ends = edge.map(|end| self.point(end));
            let is_changed = edge.iter().any(|end| self.change.moved.contains_key(end));
            (ends, 2.0 * self.brep.tolerance + if is_changed { CROWDING * (ends[1] - ends[0]).norm() } else { 0.0 })
        };
        let obstacles = Vec::from_iter(border.iter().filter(|_| !inner.is_empty()).map(obstacle));
        inner.retain(|&vertex| {
            let point = self.point(vertex);
            obstacles.iter().all(|&(ends, reach)| (nearest_on_segment(ends, point) - point).norm() > reach)
        });
        self.triangulated(surface, &border, &inner, sag)
    }
}
