//! Checking a change by its triangles: none passes through another, or lies on it. What the part had already does not count,
//! and nor does another body that overlapped those faces before.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::brep::Change;
use crate::geometry::brep::triangulation::Draft;
use crate::geometry::{Aabb3, Bvh, Vec3, centroid, intersect, nearest_in_triangle, unit_normal};

impl Draft<'_> {
    pub(super) fn checked(self) -> Option<Change> {
        let (brep, Change { moved, added, faces }) = (self.brep, &self.change);
        let gone = faces.iter().filter(|(face, own)| own.1.is_empty() && (**face as usize) < brep.faces.len());
        let gone = gone.flat_map(|(&face, _)| [brep[face].aabb.low, brep[face].aabb.high]);
        let stirred = moved.iter().flat_map(|(&vertex, &point)| [brep.point(vertex), point]);
        let zone = Aabb3::of(gone.chain(stirred).chain(added.iter().copied()).filter(|own| own.sum().is_finite()));
        let zone = zone.grown(brep.tolerance);

        let kept = brep.ids().filter(|face| !faces.contains_key(face) && brep[*face].aabb.meets(&zone));
        let kept = kept.flat_map(|face| brep.corners_of(face).map(move |own| (face, own, false)));
        let changed = faces.iter().flat_map(|(&face, (_, triangles))| {
            let old = FxHashSet::from_iter(brep.faces.get(face as usize).into_iter().flat_map(|own| &own.triangles));
            let is_new =
                move |own: &[u32; 3]| !old.contains(own) || own.iter().any(|vertex| moved.contains_key(vertex));
            let this = &self;
            triangles.iter().map(move |own| (face, this.corners(*own), is_new(own)))
        });
        let all = Vec::from_iter(kept.chain(changed).filter(|(_, own, _)| Aabb3::of(*own).meets(&zone)));
        let boxes = Vec::from_iter(all.iter().map(|own| Aabb3::of(own.1).grown(brep.tolerance)));
        let normals = Vec::from_iter(all.iter().map(|own| unit_normal(own.1)));
        let tree = Bvh::new(all.len(), |own| boxes[own as usize]);

        let mut excused = FxHashMap::default();
        let mut overlapping = FxHashMap::default();
        let is_overlapping = |body: u32| {
            let (theirs, own) = (brep.ids().filter(|&face| brep[face].aabb.meets(&zone)), faces.keys());
            let is_of = |face: &u32| brep.bodies.get(*face as usize) == Some(&body);
            !own.clone().any(is_of)
                && theirs.filter(is_of).any(|other| own.clone().any(|&face| self.met_before([face, other], &zone)))
        };
        for (index, &(face, own, _)) in all.iter().enumerate().filter(|(_, own)| own.2) {
            for other in tree.near(&boxes[index]).map(|other| other as usize) {
                let (theirs, corners, is_new) = all[other];
                if theirs == face || is_new && other < index || !boxes[index].meets(&boxes[other]) {
                    continue;
                }
                let is_film = normals[index].dot(&normals[other]) < -0.9986 && lies_on(own, corners, brep.tolerance);
                if (is_film || crosses(own, corners, normals[index], normals[other], brep.tolerance))
                    && !*excused.entry([face, theirs]).or_insert_with(|| self.met_before([face, theirs], &zone))
                    && !brep
                        .bodies
                        .get(theirs as usize)
                        .is_some_and(|&body| *overlapping.entry(body).or_insert_with(|| is_overlapping(body)))
                {
                    log::debug!("two faces would cross at {:?}", centroid(own));
                    return None;
                }
            }
        }
        Some(self.change)
    }

    /// Whether two faces passed through each other or lay on each other, as those of overlapping bodies do.
    fn met_before(&self, faces: [u32; 2], zone: &Aabb3) -> bool {
        let near = |face: u32| {
            let all = ((face as usize) < self.brep.faces.len()).then(|| self.brep.corners_of(face));
            Vec::from_iter(all.into_iter().flatten().filter(|own| Aabb3::of(*own).meets(zone)))
        };
        let [these, those] = faces.map(near);
        let meet = |one: [Vec3; 3], other: [Vec3; 3]| {
            let is_opposed = unit_normal(one).dot(&unit_normal(other)) < -0.9986;
            intersect(one, other) || is_opposed && lies_on(one, other, self.brep.tolerance)
        };
        these.iter().any(|&one| those.iter().any(|&other| Aabb3::of(one).meets(&Aabb3::of(other)) && meet(one, other)))
    }
}

fn lies_on(one: [Vec3; 3], other: [Vec3; 3], tolerance: f64) -> bool {
    let is_on = |own: [Vec3; 3], point: Vec3| (nearest_in_triangle(own, point) - point).norm() < tolerance;
    is_on(one, centroid(other)) || is_on(other, centroid(one))
}

/// Most pairs lie clearly to one side of each other, which needs no exact signs.
fn crosses(one: [Vec3; 3], other: [Vec3; 3], own: Vec3, theirs: Vec3, tolerance: f64) -> bool {
    let is_beside = |plane: [Vec3; 3], normal: Vec3, points: [Vec3; 3]| {
        let heights =
            points.into_iter().filter(|point| !plane.contains(point)).map(|point| (point - plane[0]).dot(&normal));
        heights.clone().all(|own| own > 1e-3 * tolerance) || heights.clone().all(|own| own < -1e-3 * tolerance)
    };
    !is_beside(one, own, other) && !is_beside(other, theirs, one) && intersect(one, other)
}
