//! Moving faces, and intersecting them with their neighbours again.
//!
//! Every vertex goes where the motion takes it, and then slides back onto the faces that stay. An edge that has shrunk
//! to nothing is collapsed. Any other change of topology makes the operation fail.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Motion;
use crate::geometry::brep::fitting::Rail;
use crate::geometry::brep::triangulation::Draft;
use crate::geometry::brep::{Brep, Change, Revolved, Surface};
use crate::geometry::{Aabb3, Triangle, Vec3, area_vector, edges_of, is_collapsed, nearest_on_segment};

/// A face that moves may miss a vertex by this fraction of the whole motion.
const SLACK: f64 = 0.03;
/// A motion is small if it is less than this fraction of what moves.
const SMALL_MOTION: f64 = 0.03;
/// No vertex slides more than this many times as far as the faces move.
const LONGEST_SLIDE: f64 = 20.0;
const MOST_ROUNDS: usize = 64;

/// A face that holds a vertex.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub face: u32,
    pub rail: Rail,
    pub is_moving: bool,
}

struct Tweak<'a> {
    draft: Draft<'a>,
    axis: Vec3,
    /// The diagonal of the faces that move.
    size: f64,
    /// Those of the moving faces, as they will be.
    surfaces: BTreeMap<u32, Surface>,
    holds: BTreeMap<u32, Vec<Hold>>,
    /// For a vertex that has gone, the one that took its place.
    heirs: FxHashMap<u32, u32>,
    /// The faces that have a vertex which has moved or gone.
    touched: BTreeSet<u32>,
}

impl Brep {
    /// Moves some faces by `amount` units of `motion`. Blends that shrink to nothing leave their sharp edge.
    pub fn tweaked(&self, moving: &[u32], motion: &Motion, amount: f64, axis: Vec3) -> Option<Change> {
        let is_removal = *motion == Motion::Blend && amount <= -1.0 + 1e-9;
        let mut shifts = self.shifts(moving, motion, axis)?;
        let heirs = self.idle_vertices(moving);
        shifts.retain(|vertex, _| !heirs.contains_key(vertex));
        shifts.values_mut().for_each(|shift| *shift *= if is_removal { -1.0 } else { amount });
        let farthest = shifts.values().map(Vec3::norm).fold(0.0, f64::max);
        let mut draft = Draft::new(self);
        draft.change.moved.extend(shifts.iter().map(|(&vertex, shift)| (vertex, self.point(vertex) + shift)));
        let surfaces = moving.iter().map(|&face| (face, draft.moved_surface(face, &heirs))).collect();
        let (holds, touched) = (
            BTreeMap::new(),
            moving.iter().copied().chain(heirs.keys().flat_map(|&own| self.faces_round(own))).collect(),
        );
        let size = Aabb3::of(shifts.keys().map(|&vertex| self.point(vertex))).diagonal();
        let mut tweak = Tweak { draft, axis, size, surfaces, holds, heirs, touched };
        tweak.hold(&Vec::from_iter(shifts.keys().copied()), is_removal.then(|| self.supports_of(moving)));
        if is_removal {
            tweak.collapse_faces(moving);
        }
        (0..MOST_ROUNDS).find(|_| !tweak.collapse_reversed_edges())?;
        tweak.finished(farthest, *motion != Motion::Blend)
    }

    /// The vertices that a Boolean has left in the middle of a facet's straight side, each with the next one along it.
    /// They are not on the face's true surface, and would dent it if they moved as if they were.
    fn idle_vertices(&self, faces: &[u32]) -> FxHashMap<u32, u32> {
        let mut heirs = FxHashMap::default();
        for &face in faces.iter().filter(|&&face| self[face].surface.revolved().is_some()) {
            let is_off =
                |face: u32, vertex: u32| self[face].surface.distance(self.point(vertex)).abs() > self.tolerance;
            for [vertex, _] in self[face].border().filter(|own| is_off(face, own[0])) {
                let [one, other] = self.leaving[vertex as usize][..] else { continue };
                let (point, ends) = (self.point(vertex), [one.to, other.to].map(|end| self.point(end)));
                let is_idle = (nearest_on_segment(ends, point) - point).norm() < self.tolerance
                    && [one.face, other.face].iter().all(|&own| self[own].surface.is_plane() || is_off(own, vertex));
                let next = if one.face < other.face { one.to } else { other.to };
                if is_idle && !heirs.contains_key(&vertex) && heir(&heirs, next) != vertex {
                    heirs.insert(vertex, next);
                }
            }
        }
        heirs
    }

    /// Where a vertex comes to lie from `start`, on as many of its `holds` as cross at a clear angle.
    pub(super) fn settled(&self, holds: &[Hold], start: Vec3, axis: Vec3) -> Vec3 {
        if holds.iter().all(|hold| hold.rail.miss(start) <= 0.1 * self.tolerance) {
            return start;
        }
        let doubt = |hold: &Hold| match self[hold.face].surface {
            Surface::Plane { .. } if hold.rail.surface.is_plane() => {
                (20.0 * self.tilt_of(hold.face)).clamp(0.005, 0.26)
            }
            Surface::Free => 0.26,
            _ => 0.1,
        };
        // Each time, the one that says most about a direction that is still open. A flat face that stays comes first.
        let (mut rails, mut fixed, mut worst) = (Vec::new(), Vec::<Vec3>::new(), 0.0_f64);
        while rails.len() < 3 {
            let rest = |hold: &Hold| {
                fixed.iter().fold(hold.rail.surface.normal(start), |own, known| own - known * own.dot(known))
            };
            let merit = |hold: &&Hold| {
                let is_firm = !hold.is_moving && doubt(hold) < 0.05 && rest(hold).norm() > 0.2;
                (
                    is_firm,
                    (rest(hold).norm() * (1.0 - doubt(hold)).powi(2) * if hold.is_moving { 0.9 } else { 1.0 })
                        .to_bits(),
                )
            };
            let Some(next) = holds.iter().filter(|hold| rest(hold).norm() > doubt(hold).max(worst)).max_by_key(merit)
            else {
                break;
            };
            fixed.push(rest(next).normalize());
            rails.push(next.rail);
            worst = worst.max(doubt(next));
        }
        Rail::meeting(&rails, start, axis)
    }

    /// How far rounding may have turned a flat face.
    fn tilt_of(&self, face: u32) -> f64 {
        self.tolerance * self[face].aabb.diagonal() / self[face].area
    }

    /// Those at the vertices of a free face. The triangles of a sheer wall lean a little to either side, and the wall does not.
    fn wall_normals(&self, face: u32, axis: Vec3) -> FxHashMap<u32, Vec3> {
        let (mut normals, lean) =
            (self.vertex_normals(face), self.corners_of(face).map(|own| area_vector(own).dot(&axis)));
        let (few, area) = (self[face].triangles.len() < 8, self[face].area);
        if lean.clone().sum::<f64>().abs() < area * if few { 0.15 } else { 0.012 }
            && lean.map(f64::abs).sum::<f64>() < 0.15 * area
        {
            normals
                .values_mut()
                .for_each(|own| *own = (*own - axis * own.dot(&axis)).try_normalize(0.0).unwrap_or_default());
        }
        normals
    }

    /// For each of `vertices`, the faces round it that `stay`.
    pub(super) fn holds_of(
        &self,
        vertices: &[u32],
        axis: Vec3,
        stay: impl Fn(u32) -> bool,
    ) -> BTreeMap<u32, Vec<Hold>> {
        let (all, mut known) = (FxHashSet::from_iter(vertices.iter().copied()), FxHashMap::default());
        let mut hold = |vertex: u32, face: u32| {
            let point = self.point(vertex);
            let (surface, normals) = known.entry(face).or_insert_with(|| {
                let is_crossed =
                    |own: &Surface| self[face].surface != Surface::Free || own.normal(point).dot(&axis).abs() > 0.5;
                let surface = self.surface_near(face, &all).filter(is_crossed);
                (surface, if surface.is_none() { self.wall_normals(face, axis) } else { FxHashMap::default() })
            });
            let surface = surface.unwrap_or_else(|| Surface::Plane { origin: point, normal: normals[&vertex] });
            Hold { face, rail: Rail::through(surface, point), is_moving: false }
        };
        let round = |&vertex: &u32| {
            (vertex, self.faces_round(vertex).filter(|&face| stay(face)).map(|face| hold(vertex, face)).collect())
        };
        vertices.iter().map(round).collect()
    }
}

fn heir(heirs: &FxHashMap<u32, u32>, vertex: u32) -> u32 {
    std::iter::successors(Some(vertex), |own| heirs.get(own).copied()).last().unwrap_or(vertex)
}

impl Draft<'_> {
    /// The surface of a face all of whose vertices have moved, but those that have `heirs`.
    fn moved_surface(&self, face: u32, heirs: &FxHashMap<u32, u32>) -> Surface {
        let own = &self.brep[face];
        let vertices =
            BTreeSet::from_iter(own.triangles.iter().flatten().copied().filter(|own| !heirs.contains_key(own)));
        let points = Vec::from_iter(vertices.iter().map(|&vertex| self.point(vertex)));
        let shift =
            vertices.iter().map(|&own| self.point(own) - self.brep.point(own)).sum::<Vec3>() / points.len() as f64;
        let misses = vertices.iter().map(|&vertex| own.surface.distance(self.brep.point(vertex)).abs());
        let reach = 2.0 * (misses.fold(0.0, f64::max) + self.brep.tolerance);
        let fits = |surface: &Surface| points.iter().all(|&point| surface.distance(point).abs() <= reach);
        let moved = match own.surface {
            Surface::Plane { normal, .. } => {
                let area: Vec3 =
                    own.triangles.iter().map(|own| area_vector(self.corners(own.map(|own| heir(heirs, own))))).sum();
                let origin = points.iter().sum::<Vec3>() / points.len() as f64;
                let turned = area.try_normalize(0.0).map(|own| own * own.dot(&normal).signum());
                [Some(normal), turned].into_iter().flatten().map(|normal| Surface::Plane { origin, normal }).find(fits)
            }
            Surface::Revolved(old) => {
                let starts = [old, Revolved { origin: old.origin + shift, ..old }];
                starts.into_iter().find_map(|own| own.refined(&points, reach)).map(Surface::Revolved)
            }
            _ => None,
        };
        moved.unwrap_or(Surface::Free)
    }
}

impl Tweak<'_> {
    /// Puts `vertices` on their faces. Those of blends that are to go are held by their `supports` instead.
    fn hold(&mut self, vertices: &[u32], supports: Option<BTreeMap<u32, Vec<u32>>>) {
        let brep = self.draft.brep;
        self.holds = brep.holds_of(vertices, self.axis, |face| !self.surfaces.contains_key(&face));
        for (&face, &surface) in &self.surfaces {
            for (vertex, normal) in brep.vertex_normals(face).into_iter().filter(|own| !self.heirs.contains_key(&own.0))
            {
                let (point, holds) = (self.draft.point(vertex), self.holds.entry(vertex).or_default());
                if let Some(supports) = &supports {
                    let support = |&face: &u32| Hold { face, rail: Rail::on(brep[face].surface), is_moving: false };
                    holds.extend(supports[&face].iter().map(support));
                } else {
                    let surface =
                        if surface == Surface::Free { Surface::Plane { origin: point, normal } } else { surface };
                    holds.push(Hold { face, rail: Rail::through(surface, point), is_moving: true });
                }
            }
        }
        for (&vertex, holds) in self.holds.iter().filter(|(_, holds)| holds.iter().any(|hold| !hold.is_moving)) {
            self.draft.change.moved.insert(vertex, brep.settled(holds, self.draft.point(vertex), self.axis));
            self.touched.extend(holds.iter().map(|hold| hold.face));
        }
    }

    fn left_of(&self, face: u32) -> impl Iterator<Item = Triangle> + '_ {
        let renamed = self.draft.brep[face].triangles.iter().map(|own| own.map(|vertex| heir(&self.heirs, vertex)));
        renamed.filter(|&own| !is_collapsed(own))
    }

    /// Makes one vertex of two. The one that more faces hold is the one that stays.
    fn merge(&mut self, mut ends: [u32; 2]) {
        let brep = self.draft.brep;
        let unknown = Vec::from_iter(ends.into_iter().filter(|end| !self.holds.contains_key(end)));
        self.holds.extend(brep.holds_of(&unknown, self.axis, |_| true));
        ends.sort_by_key(|&end| (BTreeSet::from_iter(self.holds[&end].iter().map(|hold| hold.face)).len(), end));
        let [gone, heir] = ends;
        self.heirs.insert(gone, heir);
        let (lost, mut holds) = (self.holds.remove(&gone).unwrap_or_default(), self.holds[&heir].clone());
        self.touched.extend(lost.iter().chain(&holds).map(|hold| hold.face));
        let new = Vec::from_iter(lost.into_iter().filter(|own| holds.iter().all(|other| other.face != own.face)));
        if !new.is_empty() {
            holds.extend(new);
            holds.retain(|hold| self.left_of(hold.face).next().is_some());
            let middle = 0.5 * (self.draft.point(gone) + self.draft.point(heir));
            self.draft.change.moved.insert(heir, brep.settled(&holds, middle, self.axis));
        }
        self.holds.insert(heir, holds);
    }

    fn collapse_faces(&mut self, faces: &[u32]) {
        let length = |tweak: &Self, [a, b]: [u32; 2]| (tweak.draft.point(a) - tweak.draft.point(b)).norm().to_bits();
        let shortest = |tweak: &Self, own: Triangle| edges_of(own).into_iter().min_by_key(|&edge| length(tweak, edge));
        let mut all = Vec::from_iter(faces.iter().flat_map(|&face| self.left_of(face)));
        all.sort_by_cached_key(|&own| shortest(self, own).map(|edge| length(self, edge)));
        for own in all {
            let own = own.map(|vertex| heir(&self.heirs, vertex));
            shortest(self, own).filter(|_| !is_collapsed(own)).into_iter().for_each(|ends| self.merge(ends));
        }
    }

    /// Returns whether there were any.
    fn collapse_reversed_edges(&mut self) -> bool {
        let (brep, count) = (self.draft.brep, self.heirs.len());
        for [from, to] in self.touched.clone().into_iter().flat_map(|face| brep[face].border()) {
            let ends = [heir(&self.heirs, from), heir(&self.heirs, to)];
            let (was, now) = (brep.point(to) - brep.point(from), self.draft.point(ends[1]) - self.draft.point(ends[0]));
            let is_reversed = now != was && now.dot(&was) <= (0.5 * brep.tolerance).min(0.1 * was.norm()) * was.norm();
            (is_reversed && ends[0] != ends[1]).then(|| self.merge(ends));
        }
        self.heirs.len() > count
    }

    fn finished(mut self, farthest: f64, keeps_facets: bool) -> Option<Change> {
        let brep = self.draft.brep;
        let left = BTreeMap::from_iter(self.touched.iter().map(|&face| (face, Vec::from_iter(self.left_of(face)))));
        for (&vertex, holds) in &self.holds {
            let point = self.draft.point(vertex);
            let is_kept = |hold: &Hold| {
                let own = &brep[hold.face];
                let is_exact = !hold.is_moving && own.surface.is_plane();
                // Where four faces meet, the vertex should become an edge. A curved or a narrow face can bend that far unnoticed.
                let can_bend =
                    hold.is_moving && (!own.surface.is_plane() || own.area < 3.0 * farthest * own.aabb.diagonal());
                let is_small = farthest < SMALL_MOTION * self.size;
                let slack = farthest
                    * if is_exact {
                        brep.tilt_of(hold.face).min(SLACK)
                    } else if can_bend && is_small && holds.len() > 3 {
                        1.0
                    } else {
                        SLACK
                    }
                    + own.sag;
                own.surface == Surface::Free
                    || left.get(&hold.face).is_some_and(Vec::is_empty)
                    || hold.rail.miss(point) <= 2.0 * brep.tolerance + slack
            };
            if !holds.iter().all(is_kept)
                || (point - brep.point(vertex)).norm() > LONGEST_SLIDE * farthest + brep.tolerance
            {
                let misses =
                    Vec::from_iter(holds.iter().map(|hold| (hold.face, hold.is_moving, hold.rail.miss(point))));
                log::debug!("the faces round {:?} no longer meet in a point: {misses:?}", brep.point(vertex));
                return None;
            }
        }
        let surface = |face: u32| self.surfaces.get(&face).copied().unwrap_or(brep[face].surface);
        let mut left = Vec::from_iter(left.into_iter().map(|(face, triangles)| (face, surface(face), triangles)));
        self.draft.refine(&mut left, keeps_facets);
        for (face, surface, triangles) in left {
            self.draft.redraw(face, surface, triangles)?;
        }
        self.draft.checked()
    }
}
