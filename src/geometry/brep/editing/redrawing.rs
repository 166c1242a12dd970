//! New triangles for a face whose border has changed.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::geometry::brep::fitting::Rail;

use crate::geometry::brep::triangulation::Draft;
use crate::geometry::brep::{Revolved, Surface, sag_of};
use crate::geometry::{
    Triangle, Vec3, area_vector, border_of, centroid, corners, edges_of, longest_edge, nearest_on_segment,
};

/// A vertex within a face goes if it lies nearer to a changed edge of the border than this fraction of that one's length.
const CROWDING: f64 = 0.2;

/// An edge is split once it strays this many times as far as its face did.
const COARSER: f64 = 1.5;

impl Draft<'_> {
    /// Splits the edges of `faces` that now stray from their surfaces much more than before. If a circle `keeps_facets`,
    /// it may stray in proportion to its size.
    pub(super) fn refine(&mut self, faces: &mut [(u32, Surface, Vec<Triangle>)], keeps_facets: bool) {
        let limit = |face: u32, surface: &Surface| {
            let (old, radius) = (&self.brep[face], |own: &Surface| own.revolved().and_then(Revolved::radius));
            let growth = radius(surface).zip(radius(&old.surface)).map_or(f64::MAX.sqrt(), |(now, then)| now / then);
            let is_scaled = keeps_facets && *surface != old.surface;
            COARSER * old.sag * if is_scaled { growth.max(1.0) } else { 1.0 } + 2.0 * self.brep.tolerance
        };
        let limits = Vec::from_iter(faces.iter().map(|(face, surface, _)| limit(*face, surface)));
        for _ in 0..4 {
            let mut long = BTreeMap::<[u32; 2], Vec<Rail>>::new();
            for ((_, surface, triangles), limit) in faces.iter().zip(&limits).filter(|own| own.0.1.revolved().is_some())
            {
                // A cylinder that stays is triangulated afresh, so only its border matters.
                let is_whole = !keeps_facets || surface.ruled().is_none();
                let edges = if is_whole {
                    triangles.iter().copied().flat_map(edges_of).collect()
                } else {
                    border_of(triangles.iter().copied())
                };
                let is_stirred =
                    |end: &u32| self.change.moved.contains_key(end) || *end as usize >= self.brep.points.len();
                let strays =
                    |&[a, b]: &[u32; 2]| surface.distance(0.5 * (self.point(a) + self.point(b))).abs() > *limit;
                long.extend(
                    edges
                        .into_iter()
                        .filter(|own| own.iter().any(is_stirred) && strays(own))
                        .map(|[a, b]| ([a.min(b), a.max(b)], Vec::new())),
                );
            }
            if long.is_empty() {
                return;
            }
            for (_, surface, triangles) in faces.iter() {
                for [a, b] in triangles.iter().copied().flat_map(edges_of) {
                    long.entry([a.min(b), a.max(b)]).and_modify(|rails| rails.push(Rail::on(*surface)));
                }
            }
            let mut middle = |([a, b], mut rails): ([u32; 2], Vec<Rail>)| {
                let start = 0.5 * (self.point(a) + self.point(b));
                let feet = Vec::from_iter(rails.iter().map(|rail| rail.surface.foot(start)));
                // Between two tangent faces, each in turn is enough.
                let is_tangent =
                    rails.len() == 2 && rails[0].surface.normal(feet[0]).dot(&rails[1].surface.normal(feet[1])) > 0.98;
                rails.sort_by_key(|rail| rail.surface.is_plane());
                let point = if is_tangent {
                    along_tangency(&rails, [self.point(a), self.point(b)])
                } else {
                    Rail::meeting(&rails, start, Vec3::zeros())
                };
                (rails.len() == 2).then(|| ([a, b], self.add_point(point)))
            };
            let middles = BTreeMap::from_iter(long.into_iter().filter_map(&mut middle));
            faces.iter_mut().for_each(|own| own.2 = own.2.iter().flat_map(|&own| split(own, &middles)).collect());
        }
    }

    /// Gives a face its `triangles`, some of whose vertices have moved, or else new ones with the same border.
    pub(super) fn redraw(&mut self, face: u32, surface: Surface, triangles: Vec<Triangle>) -> Option<()> {
        let (old, tolerance) = (&self.brep[face], self.brep.tolerance);
        let is_upright = |&own: &Triangle| {
            let now = self.corners(own);
            let then = if own.iter().all(|&vertex| (vertex as usize) < self.brep.points.len()) {
                corners(&self.brep.points, own)
            } else {
                now
            };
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
        let spoilt =
            FxHashSet::from_iter(triangles.iter().filter(|own| !is_upright(own) || !is_close(own)).flatten().copied());
        let afresh = (!is_good)
            .then(|| {
                self.afresh(&surface, &triangles, &[], old.sag)
                    .or_else(|| self.mended(face, surface, &triangles, spoilt))
            })
            .flatten();
        let Some(triangles) = afresh.or(is_whole.then_some(triangles)) else {
            log::debug!("the face at {:?} cannot follow", old.aabb.centre());
            return None;
        };
        self.change.faces.insert(face, (surface, triangles));
        Some(())
    }

    /// `triangles` with new ones round the `spoilt` vertices. That takes in more and more of the face until it works.
    fn mended(
        &mut self,
        face: u32,
        surface: Surface,
        triangles: &[Triangle],
        mut spoilt: FxHashSet<u32>,
    ) -> Option<Vec<Triangle>> {
        let sag = self.brep[face].sag;
        (0..4).take_while(|_| !triangles.is_empty()).find_map(|_| {
            let (within, beyond): (Vec<Triangle>, Vec<Triangle>) =
                triangles.iter().partition(|own| own.iter().any(|vertex| spoilt.contains(vertex)));
            let local = if surface == Surface::Free { self.brep.surface_near(face, &spoilt)? } else { surface };
            spoilt.extend(within.iter().flatten());
            let sag = within
                .iter()
                .filter(|_| surface == Surface::Free)
                .map(|&own| sag_of(&local, self.corners(own)))
                .fold(sag, f64::max);
            Some([self.region(&local, &within, &[], sag).filter(|_| !within.is_empty())?, beyond].concat())
        })
    }

    /// Triangles for all that `triangles` cover and `more` encloses, if `surface` can be laid flat.
    pub(super) fn afresh(
        &mut self,
        surface: &Surface,
        triangles: &[Triangle],
        more: &[[u32; 2]],
        sag: f64,
    ) -> Option<Vec<Triangle>> {
        (surface.is_plane() || surface.ruled().is_some()).then(|| self.region(surface, triangles, more, sag))?
    }

    fn region(
        &mut self,
        surface: &Surface,
        triangles: &[Triangle],
        more: &[[u32; 2]],
        sag: f64,
    ) -> Option<Vec<Triangle>> {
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

/// The middle of an edge along which two faces are tangent. If one is turned, that is a circle about its axis.
fn along_tangency(rails: &[Rail], [from, to]: [Vec3; 2]) -> Vec3 {
    let middle = 0.5 * (from + to);
    let on_circle = |own: &Revolved| {
        let [start, end] = [from, to].map(|point| own.meridian(point).0);
        let place = 0.5 * (start + end);
        ((end - start).norm() < 0.01 * (to - from).norm())
            .then(|| own.origin + own.axis * place.y + own.meridian(middle).1 * place.x)
    };
    let circle = rails.iter().filter_map(|rail| rail.surface.revolved()).find_map(on_circle);
    circle.unwrap_or_else(|| rails.iter().fold(middle, |point, rail| rail.surface.foot(point)))
}

/// A triangle cut at the `middles` of its edges.
fn split(triangle: Triangle, middles: &BTreeMap<[u32; 2], u32>) -> Vec<Triangle> {
    let middle = |[a, b]: [u32; 2]| middles.get(&[a.min(b), a.max(b)]).copied();
    let [a, b, c] = triangle;
    match edges_of(triangle).map(middle) {
        [Some(ab), Some(bc), Some(ca)] => vec![[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]],
        [Some(ab), Some(bc), None] => vec![[ab, b, bc], [a, ab, bc], [a, bc, c]],
        [Some(ab), None, None] => vec![[a, ab, c], [ab, b, c]],
        [None, None, None] => vec![triangle],
        _ => split([b, c, a], middles),
    }
}
