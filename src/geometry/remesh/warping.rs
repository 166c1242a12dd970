//! Moving a part of a surface sideways, with the surface round it taking up the difference.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::geometry::{
    Aabb3, Bvh, MeshTopology, SurfaceView, Vec3, Vec4, area_vector, edges_of, intersect, smoothstep,
};

/// The margin is so many times as wide as the step that it takes up. Narrower squeezes it flat; wider reaches neighbours.
pub const MARGIN: f64 = 2.5;
/// A vertex whose triangles differ by this much in their normals, about 12°, lies on a crease, and half resists a move.
const CREASE: f64 = 0.2;
/// Triangles that meet at a cosine below this, 143°, are about to fold.
const FOLDING: f64 = -0.8;
/// A triangle must keep this fraction of its area.
const SQUEEZED: f64 = 0.02;
/// Or this fraction, if it is a wall that is laid flat.
const CRUSHED: f64 = 5e-6;
const MOST_ROUNDS: usize = 40;
/// After so many rounds without success, one more ring of vertices gives way.
const ROUNDS_A_RING: usize = 6;

/// How far each of some vertices moves.
pub type Moves = BTreeMap<u32, Vec3>;

type Points<'a> = &'a dyn Fn(u32) -> Vec3;

impl SurfaceView<'_> {
    /// The move that takes `vertex` about a `step` on, and keeps it on the surface.
    pub fn glide(&self, vertex: u32, step: Vec3) -> Vec3 {
        let (from, start) = (self.point(vertex), self.surface.fan(vertex).first().filter(|_| step != Vec3::zeros()));
        start.map_or(step, |&start| self.nearest_from(start, from + step).point - from)
    }

    /// The moves of the vertices round those that take the `steps`. They glide, the less the farther off they lie, and
    /// a crease stays unless it would be run over.
    pub fn margin(&self, steps: &Moves) -> Moves {
        let (mut moves, mut waiting) = (Moves::new(), BinaryHeap::new());
        let offer = |waiting: &mut BinaryHeap<_>, from: u32, source: u32| {
            let reach = MARGIN * steps[&source].norm();
            for next in self.surface.neighbours(from).filter(|next| !steps.contains_key(next)) {
                let share = (self.point(next) - self.point(source)).norm() / reach;
                waiting.extend((share < 1.0).then_some(Reverse((share.to_bits(), next, source))));
            }
        };
        steps.keys().for_each(|&source| offer(&mut waiting, source, source));
        while let Some(Reverse((share, vertex, source))) = waiting.pop() {
            if moves.contains_key(&vertex) {
                continue;
            }
            let (share, step, normal) = (f64::from_bits(share), steps[&source], self.normal(vertex));
            let bends = self.surface.fan(vertex).iter().map(|&own| (self.facing(own) - normal).dot(&step).abs());
            let bend = bends.fold(0.0, f64::max) / (CREASE * step.norm());
            let is_ahead = (self.point(vertex) - self.point(source)).dot(&step) > 0.0;
            let pushed = f64::from(is_ahead) * smoothstep(3.0 - 4.0 * share);
            let freedom = if self.surface.is_open_at(vertex) { 0.0 } else { 1.0 / (1.0 + bend * bend) };
            moves.insert(vertex, self.glide(vertex, step * (1.0 - share) * freedom.max(pushed)));
            offer(&mut waiting, vertex, source);
        }
        moves
    }
}

/// Evens out `moves` wherever they fold, flatten or cross triangles that were sound `before`. What moves as one keeps its
/// shape, so that mostly succeeds. Returns whether it did; if not, they are left as they were.
pub fn mend(surface: &MeshTopology, before: impl Fn(u32) -> Vec3, moves: &mut Moves) -> bool {
    relax(surface, &before, moves, SQUEEZED, |_| Vec3::zeros())
}

/// The same for moves that flatten a surface: it is the points themselves that are evened out, and they may crowd.
pub fn iron(surface: &MeshTopology, before: impl Fn(u32) -> Vec3, moves: &mut Moves) -> bool {
    relax(surface, &before, moves, CRUSHED, &before)
}

/// The folds, crushed triangles and crossings among `triangles` that were not there `before`.
pub fn count_new_defects(surface: &MeshTopology, triangles: &[u32], before: Points<'_>, after: Points<'_>) -> usize {
    spoilt(surface, triangles, [before, after], CRUSHED).len() + crossed(surface, triangles, before, after).len()
}

/// Where there is a defect, this averages each move plus its `offset` with its neighbours'.
fn relax(
    surface: &MeshTopology,
    before: Points<'_>,
    moves: &mut Moves,
    least_area: f64,
    offset: impl Fn(u32) -> Vec3,
) -> bool {
    let (mut trial, mut loose) = (moves.clone(), BTreeSet::new());
    let mut suspects = surface.triangles_touching(moves.keys().copied());
    for round in 0..MOST_ROUNDS {
        let after = |vertex: u32| before(vertex) + trial.get(&vertex).copied().unwrap_or_default();
        let mut faulty = spoilt(surface, &suspects, [before, &after], least_area);
        if faulty.is_empty() {
            faulty = crossed(surface, &surface.triangles_touching(trial.keys().copied()), before, &after);
        }
        if faulty.is_empty() {
            *moves = trial;
            return true;
        }
        let corners = Vec::from_iter(faulty.iter().flat_map(|&own| surface.triangles[own as usize]));
        let ring =
            |inner: BTreeSet<u32>, _| inner.iter().flat_map(|&own| surface.neighbours(own).chain([own])).collect();
        loose = (0..round / ROUNDS_A_RING).fold(corners.into_iter().collect(), ring);
        for &vertex in &loose {
            let around = surface
                .neighbours(vertex)
                .map(|other| (trial.get(&other).copied().unwrap_or_default() + offset(other)).push(1.0));
            let sum: Vec4 = around.sum();
            let own = trial.entry(vertex).or_default();
            *own = own.lerp(&(sum.xyz() / sum.w - offset(vertex)), 0.5);
        }
        suspects = surface.triangles_touching(loose.iter().copied());
    }
    log::debug!("{} vertices could not be moved without a fold or a crossing", loose.len());
    false
}

/// Those of `triangles` that have lost their area or begun to fold.
fn spoilt(surface: &MeshTopology, triangles: &[u32], [before, after]: [Points<'_>; 2], least_area: f64) -> Vec<u32> {
    let area = |triangle: u32, at: Points<'_>| area_vector(surface.triangles[triangle as usize].map(at));
    let is_spoilt = |&triangle: &u32| {
        let (was, now) = (area(triangle, before), area(triangle, after));
        let folds = |other: u32| {
            let cosine = |own: Vec3, at: Points<'_>| own.normalize().dot(&area(other, at).normalize());
            cosine(now, after) < FOLDING && cosine(now, after) < cosine(was, before) - 0.01
        };
        let beside = edges_of(surface.triangles[triangle as usize]).map(|[a, b]| surface.triangle_along(b, a));
        now.norm() < least_area * was.norm() || beside.into_iter().flatten().any(folds)
    };
    triangles.iter().copied().filter(is_spoilt).collect()
}

/// Those of `triangles` that have come to pass through another of them.
fn crossed(surface: &MeshTopology, triangles: &[u32], before: Points<'_>, after: Points<'_>) -> Vec<u32> {
    let corners = |slot: u32, at: Points<'_>| surface.triangles[triangles[slot as usize] as usize].map(at);
    let now = Vec::from_iter((0..triangles.len() as u32).map(|slot| corners(slot, after)));
    let aabbs = Vec::from_iter(now.iter().map(|&own| Aabb3::of(own)));
    let (tree, mut all) = (Bvh::new(now.len(), |slot| aabbs[slot as usize]), Vec::new());
    for (slot, aabb) in (0..).zip(&aabbs) {
        let crosses = |&other: &u32| {
            other > slot
                && aabbs[other as usize].meets(aabb)
                && intersect(now[slot as usize], now[other as usize])
                && !intersect(corners(slot, before), corners(other, before))
        };
        all.extend(tree.near(aabb).filter(crosses).flat_map(|other| [slot, other].map(|own| triangles[own as usize])));
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::fixtures::sheet;

    #[test]
    fn a_margin_stays_on_the_surface_and_ends_within_its_reach() {
        let mesh = sheet(40, |x, y| Vec3::new(x, y, 0.3 * x));
        let view = SurfaceView { surface: &MeshTopology::of(&mesh), points: &mesh.positions };
        let inner = (0..view.points.len() as u32).filter(|&own| view.point(own).xy().norm() < 0.3);
        let moves = view.margin(&inner.map(|own| (own, view.point(own) * 0.4)).collect());
        assert!(moves.len() > 100);
        for (&vertex, step) in &moves {
            assert!((step.z - 0.3 * step.x).abs() < 1e-12);
            assert!(view.point(vertex).xy().norm() < 0.3 + MARGIN * 0.4 * 0.32);
        }
    }

    #[test]
    fn a_vertex_that_overruns_its_neighbours_takes_them_along() {
        let mesh = sheet(12, |x, y| Vec3::new(x, y, 0.0));
        let (surface, mut moves) = (MeshTopology::of(&mesh), Moves::from([(84, Vec3::new(0.4, 0.1, 0.0))]));
        assert!(mend(&surface, |own| mesh.positions[own as usize], &mut moves));
        let after = |own: u32| mesh.positions[own as usize] + moves.get(&own).copied().unwrap_or_default();
        assert!(surface.triangles.iter().all(|own| area_vector(own.map(after)).z > 0.0));
        assert!(moves[&84].x > 0.05);
    }
}
