//! Gathering facets into faces.
//!
//! Facets of like width that meet at a slight angle probably share a surface. Each such cluster is fitted, and what fits
//! spreads over all facets that lie on it. The rest are planes, or else free faces.

use rustc_hash::FxHashSet;

use super::facets::{Facet, Joint};
use crate::geometry::brep::fitting::Kind;
use crate::geometry::brep::{Revolved, Surface};
use crate::geometry::{AtMost, Vec3};

/// The fewest facets that show each kind, and are not just any that some surface passes through.
const KINDS: [(Kind, usize); 4] = [(Kind::Cylinder, 3), (Kind::Cone, 6), (Kind::Sphere, 9), (Kind::Torus, 9)];
/// A facet's normal is within this cosine, 25°, of its surface's.
const FACING: f64 = 0.9;
/// A facet that lies this many times as deep beneath a surface as the others is a flat on it.
const DEEPER: f64 = 4.0;
/// A cluster that fits nothing is tried in this many places, with so many facets. A cylinder that comes of that needs more.
const TRIALS: usize = 8;
const TRIED_FACETS: usize = 6;
const CONVINCING_FACETS: usize = 8;
/// A cluster of twice as many may miss its cylinder or cone by this many tolerances.
const LOOSER: f64 = 8.0;
/// For a thorough search: each of the kinds, with the facets that a trial of it starts from.
const SEEDED: [(usize, usize); 4] = [(0, 4), (1, 10), (2, 14), (3, 18)];
/// It leaves a cluster after so many trials in a row have failed.
const MOST_FAILURES: usize = 40;
/// A free face has at least this many facets.
const FREE_FACETS: usize = 4;

struct Gathering<'a> {
    points: &'a [Vec3],
    facets: &'a [Facet],
    tolerance: f64,
    face_of: Vec<Option<usize>>,
    faces: Vec<(Surface, Vec<usize>)>,
}

/// Each face's surface and facets.
pub fn faces_of(points: &[Vec3], facets: &[Facet], tolerance: f64) -> Vec<(Surface, Vec<usize>)> {
    let mut all = curved(points, facets, tolerance);
    all.take_the_rest();
    all.faces.retain(|(_, members)| !members.is_empty());
    all.faces
}

/// Only the faces of revolution. It also looks for each kind in all parts of a cluster that no one surface fits, such as
/// a chain of blends, which takes longer than a click may.
pub fn revolved_faces_of(points: &[Vec3], facets: &[Facet], tolerance: f64) -> Vec<(Revolved, Vec<usize>)> {
    let mut all = curved(points, facets, tolerance);
    for (kind, tried) in SEEDED {
        for cluster in all.clusters().into_iter().filter(|cluster| cluster.len() > tried) {
            let mut failures = 0;
            for &seed in cluster.iter().step_by(tried / 2) {
                if all.face_of[seed].is_none() && failures < MOST_FAILURES {
                    let is_taken = all.take(&all.like(seed, tried), &KINDS[kind..=kind], tried + 2);
                    failures = if is_taken { 0 } else { failures + 1 };
                }
            }
        }
    }
    let revolved = |(surface, members): (Surface, Vec<usize>)| Some((*surface.revolved()?, members));
    all.faces.into_iter().filter(|(_, members)| !members.is_empty()).filter_map(revolved).collect()
}

fn curved<'a>(points: &'a [Vec3], facets: &'a [Facet], tolerance: f64) -> Gathering<'a> {
    let mut all = Gathering { points, facets, tolerance, face_of: vec![None; facets.len()], faces: Vec::new() };
    let mut unfitted = all.clusters();
    unfitted.retain_mut(|cluster| {
        cluster.retain(|&facet| all.face_of[facet].is_none());
        !all.take(cluster, &KINDS, 0)
    });
    // A mesh that has been through other programs may have lost some of its precision.
    all.tolerance = LOOSER * tolerance;
    unfitted.retain_mut(|cluster| {
        cluster.retain(|&facet| all.face_of[facet].is_none());
        cluster.len() < 2 * CONVINCING_FACETS || !all.take(cluster, &KINDS[..2], 0)
    });
    all.tolerance = tolerance;
    for cluster in unfitted.iter().filter(|cluster| cluster.len() > CONVINCING_FACETS) {
        for &seed in cluster.iter().at_most(TRIALS) {
            all.take(&all.like(seed, TRIED_FACETS), &KINDS[..1], CONVINCING_FACETS);
        }
    }
    all
}

impl Gathering<'_> {
    fn vertices(&self, facet: usize) -> impl Iterator<Item = Vec3> + '_ {
        self.facets[facet].vertices.iter().map(|&vertex| self.points[vertex as usize])
    }

    /// Up to `most` free facets that are joined to `seed` by like ones, the nearest first.
    fn like(&self, seed: usize, most: usize) -> Vec<usize> {
        let (mut members, mut next) = (Vec::from_iter(self.face_of[seed].is_none().then_some(seed)), 0);
        let mut seen = FxHashSet::from_iter([seed]);
        while let Some(&own) = members.get(next).filter(|_| members.len() < most) {
            let like = self.facets[own].smooth.iter().filter(|joint| joint.is_alike()).map(|joint| joint.facet);
            members.extend(like.filter(|&other| self.face_of[other].is_none() && seen.insert(other)));
            next += 1;
        }
        members
    }

    /// Those of the free facets, the largest first.
    fn clusters(&self) -> Vec<Vec<usize>> {
        let (mut is_seen, mut clusters) = (vec![false; self.facets.len()], Vec::new());
        for seed in (0..self.facets.len()).filter(|&seed| self.face_of[seed].is_none()) {
            if !is_seen[seed] && self.facets[seed].smooth.iter().any(Joint::is_alike) {
                let cluster = self.like(seed, usize::MAX);
                cluster.iter().for_each(|&facet| is_seen[facet] = true);
                clusters.push(cluster);
            }
        }
        clusters.sort_by_key(|cluster| usize::MAX - cluster.len());
        clusters
    }

    fn add(&mut self, surface: Surface, members: Vec<usize>) {
        members.iter().for_each(|&facet| self.face_of[facet] = Some(self.faces.len()));
        self.faces.push((surface, members));
    }

    /// Makes a face of `cluster` and all else on its surface, if one of `kinds` fits and gathers the `least` facets.
    fn take(&mut self, cluster: &[usize], kinds: &[(Kind, usize)], least: usize) -> bool {
        let Some((mut surface, is_trimmed)) = self.fit(cluster, kinds) else { return false };
        let mut members = cluster.to_vec();
        // A short arc says little of its circle, so the fit is renewed as the face spreads.
        while self.spread(&mut members, surface, is_trimmed) {
            let Some(better) = surface.refined(&self.points_of(&members, is_trimmed), self.tolerance) else { break };
            surface = better;
        }
        if members.len() < least {
            return false;
        }
        // A face may be drawn with much wider facets in one part than in the next.
        let beside =
            members.iter().flat_map(|&facet| &self.facets[facet].smooth).filter_map(|joint| self.face_of[joint.facet]);
        for face in std::collections::BTreeSet::from_iter(beside) {
            let both = || self.points_of(&[&members[..], &self.faces[face].1].concat(), is_trimmed);
            let is_like = self.faces[face].0.revolved().is_some_and(|own| own.resembles(&surface));
            if let Some(common) = is_like.then(|| surface.refined(&both(), self.tolerance)).flatten() {
                surface = common;
                members.append(&mut self.faces[face].1);
            }
        }
        self.add(Surface::Revolved(surface), members);
        true
    }

    /// The vertices of some facets, or only those that they `share`.
    fn points_of(&self, members: &[usize], share: bool) -> Vec<Vec3> {
        let mut all = Vec::from_iter(members.iter().flat_map(|&facet| &self.facets[facet].vertices).copied());
        all.sort_unstable();
        let runs = all.chunk_by(|a, b| a == b).filter(|run| !share || run.len() > 1);
        runs.map(|run| self.points[run[0] as usize]).collect()
    }

    /// The surface, and whether it was trimmed after it was faceted, which leaves vertices within its facets.
    fn fit(&self, cluster: &[usize], kinds: &[(Kind, usize)]) -> Option<(Revolved, bool)> {
        (cluster.len() >= KINDS[0].1).then_some(())?;
        let tangents = Vec::from_iter(cluster.iter().at_most(256).map(|&facet| self.facets[facet].plane));
        let areas = || tangents.iter().map(|own| own.area);
        // Three sides of a trapezium lie on a circle too.
        let is_even = areas().fold(0.0, f64::max) < 1.15 * areas().fold(f64::MAX, f64::min);
        let (all, shared) = (self.points_of(cluster, false), self.points_of(cluster, true));
        let attempt = |&(kind, least): &(Kind, usize), points: &[Vec3]| {
            (cluster.len() >= least && (is_even || cluster.len() > 4) && points.len() > least + 4).then_some(())?;
            let own = Revolved::fitted(kind, points, &tangents, self.tolerance)?;
            let facing = tangents
                .iter()
                .map(|facet| Surface::Revolved(own).normal(facet.centre).dot(&facet.normal) * facet.area);
            (facing.sum::<f64>() > FACING * areas().sum::<f64>() && self.has_rings_for(kind, own, points))
                .then_some(own)
        };
        let may_be_trimmed = cluster.len() >= CONVINCING_FACETS && shared.len() < all.len();
        let (ruled, rest) =
            kinds.split_at(kinds.partition_point(|(kind, _)| matches!(kind, Kind::Cylinder | Kind::Cone)));
        let whole = |kinds: &[(Kind, usize)]| kinds.iter().find_map(|kind| Some((attempt(kind, &all)?, false)));
        // The two rims of a trimmed cylinder lie on a torus too.
        whole(ruled)
            .or_else(|| ruled.iter().filter(|_| may_be_trimmed).find_map(|kind| Some((attempt(kind, &shared)?, true))))
            .or_else(|| whole(rest))
    }

    /// Any three circles on one axis lie on a torus.
    fn has_rings_for(&self, kind: Kind, surface: Revolved, points: &[Vec3]) -> bool {
        let mut rings: Vec<crate::geometry::Vec2> = Vec::new();
        let is_fourth = |&point: &Vec3| {
            let place = surface.meridian(point).0;
            rings.iter().all(|ring| (ring - place).norm() > 4.0 * self.tolerance).then(|| rings.push(place));
            rings.len() > 3
        };
        kind != Kind::Torus || points.iter().any(is_fourth)
    }

    /// Adds the facets that lie on `surface`, and returns whether there were any.
    fn spread(&self, members: &mut Vec<usize>, surface: Revolved, is_trimmed: bool) -> bool {
        let (count, own) = (members.len(), Surface::Revolved(surface));
        let depth = |facet: usize| own.distance(self.facets[facet].plane.centre).abs();
        let deepest = members.iter().map(|&facet| depth(facet)).fold(self.tolerance, f64::max);
        let apothem =
            |facet: usize| (self.facets[facet].plane.centre - surface.origin).dot(&self.facets[facet].plane.normal);
        let usual = apothem(members[0]);
        let lies_on_it = |facet: usize| {
            let plane = self.facets[facet].plane;
            let is_chord = is_trimmed && (apothem(facet) - usual).abs() < self.tolerance;
            let inside = if is_chord { 2.0 * deepest } else { self.tolerance };
            let agreement = own.normal(plane.centre).dot(&plane.normal);
            self.vertices(facet)
                .all(|point| (-inside..=self.tolerance).contains(&(own.distance(point) * surface.sense)))
                && agreement > if self.facets[facet].triangles.len() > 1 { FACING } else { 0.7 }
                && depth(facet) < DEEPER * deepest
        };
        let (mut seen, mut next) = (FxHashSet::from_iter(members.iter().copied()), 0);
        while let Some(&facet) = members.get(next) {
            let beside = self.facets[facet].smooth.iter().map(|joint| joint.facet);
            members.extend(
                beside.filter(|&other| self.face_of[other].is_none() && seen.insert(other) && lies_on_it(other)),
            );
            next += 1;
        }
        members.len() > count
    }

    fn take_the_rest(&mut self) {
        let (facets, whole) = (self.facets, self.facets.iter().map(|own| own.plane.area).sum::<f64>());
        let plane =
            |facet: usize| Surface::Plane { origin: facets[facet].plane.centre, normal: facets[facet].plane.normal };
        for (index, facet) in facets.iter().enumerate() {
            let is_face = facet.is_pierced() || facet.triangles.len() > 12 || facet.plane.area > 0.01 * whole;
            (is_face && self.face_of[index].is_none()).then(|| self.add(plane(index), vec![index]));
        }
        let first_free = self.faces.len();
        for cluster in self.clusters().into_iter().filter(|cluster| cluster.len() >= FREE_FACETS) {
            self.add(Surface::Free, cluster);
        }
        // A splinter belongs to the free face beside it.
        let mut waiting = Vec::from_iter(self.faces[first_free..].iter().flat_map(|(_, members)| members).copied());
        while let Some(own) = waiting.pop() {
            for joint in facets[own].smooth.iter().filter(|joint| joint.ratio > 1.0 || joint.is_alike()) {
                let is_splinter = facets[joint.facet].triangles.len() == 1;
                if let (None, Some(face), true) = (self.face_of[joint.facet], self.face_of[own], is_splinter) {
                    self.face_of[joint.facet] = Some(face);
                    self.faces[face].1.push(joint.facet);
                    waiting.push(joint.facet);
                }
            }
        }
        for facet in 0..facets.len() {
            // One triangle is in a plane whatever it is part of.
            let is_splinter = facets[facet].triangles.len() == 1
                && facets[facet]
                    .smooth
                    .iter()
                    .any(|own| facets[own.facet].plane.normal.dot(&facets[facet].plane.normal) > FACING);
            self.face_of[facet]
                .is_none()
                .then(|| self.add(if is_splinter { Surface::Free } else { plane(facet) }, vec![facet]));
        }
    }
}
