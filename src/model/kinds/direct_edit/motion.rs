//! What direct edits make of the base.
//!
//! A pull only moves vertices, if that leaves a sound surface. Where the topology must change, as when a floor rises past a
//! step, the volume that its face passes through is added or cut instead.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::evaluation::is_pull;
use crate::geometry::{
    Aabb3, CappedMesh, FaceGraph, Frame, Operation, OrientedBox, Plug, Pull, Stretch, Triangle, Vec3, area_vector,
    corners, nearest_in_triangle,
};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::kinds::faces::reworking::Reworked;
use crate::model::kinds::solid::combining::CLEARANCE;
use crate::model::{Attachment, Content, FeatureId, Flaw, FlawKind, Instance};

/// What one direct edit does to the base.
#[derive(Debug)]
pub struct Motion {
    pub way: Way,
    pub distance: f64,
    pub flaw: Option<Flaw>,
}

#[derive(Debug)]
pub enum Way {
    /// A pull, or why there can be none.
    Face(Result<Pull, &'static str>),
    /// All ahead of this plane moves.
    Ahead(Frame),
}

impl Motion {
    pub fn plane(&self) -> Option<Frame> {
        if let Way::Ahead(plane) = self.way { Some(plane) } else { None }
    }

    pub fn why_impossible(&self) -> Option<&'static str> {
        if let Way::Face(Err(cause)) = self.way { Some(cause) } else { None }
    }

    fn pull(&self) -> Option<&Pull> {
        if let Way::Face(pull) = &self.way { pull.as_ref().ok() } else { None }
    }

    /// How far what stands at `point`, on one of these triangles, goes for one unit. A stretch has opened a `gap` there.
    pub fn carries(&self, point: Vec3, triangles: &[Triangle], gap: f64) -> Vec3 {
        let whole = |triangle: &Triangle| triangle.iter().map(|own| self.pull()?.shifts.get(own)).sum::<Option<Vec3>>();
        match self.plane() {
            Some(plane) => plane.x * f64::from(plane.local(point).x > 0.5 * gap),
            None => triangles.iter().find_map(whole).unwrap_or_default() / 3.0,
        }
    }

    fn shift(&self, points: &mut [Vec3]) {
        let shifts = self.pull().into_iter().flat_map(|pull| &pull.shifts);
        shifts.for_each(|(&vertex, shift)| points[vertex as usize] += shift * self.distance);
    }
}

/// A base on which direct edits are being made.
#[derive(Debug)]
pub struct EditedBase {
    pub surface: Arc<HostSurface>,
    /// For each vertex that they have added, the one of the unmoved base that it goes with.
    kin: Vec<u32>,
    /// The triangles of the faces that were swept, each with where it has ended.
    swept: Vec<(Triangle, [Vec3; 3])>,
    plugs: Vec<Plug>,
}

/// The base with the direct `edits` made, and what each of them does. Pulls find their faces on the `reworked` base, so none
/// depends on another. Stretches follow, in the order of their ids.
pub fn moved(
    unmoved: &Arc<HostSurface>,
    reworked: Arc<Reworked>,
    edits: &BTreeMap<FeatureId, Arc<Instance>>,
    content: &Content,
) -> (EditedBase, BTreeMap<FeatureId, Motion>) {
    let is_edited = !edits.is_empty() || reworked.brep.is_some();
    let plugs = content.hole_caps.values().filter(|_| is_edited).map(|hole_cap| hole_cap.plug.clone()).collect();
    let mut base = EditedBase { surface: unmoved.clone(), kin: Vec::new(), swept: Vec::new(), plugs };
    base.rework(reworked);
    let unmoved = &base.surface.clone();
    let mut graph = FaceGraph::new(unmoved.view(), unmoved.precision);
    let motion = |(&id, feature): (&FeatureId, &Arc<Instance>)| {
        Some((id, motion_of(id, feature, content, unmoved, &mut graph)?))
    };
    let mut motions = BTreeMap::from_iter(edits.iter().filter_map(motion));
    let swept = base.shift_faces(&motions, &mut graph);
    // A second pull of a face starts where the first has left it.
    let mut points = if swept.is_empty() { Vec::new() } else { base.surface.points.clone() };
    for (_, motion) in motions.iter_mut().filter(|(id, _)| swept.contains(id)) {
        motion.flaw = base.sweep_face(motion, &mut points);
    }
    let faces = swept.iter().filter_map(|id| motions[id].pull()).flat_map(|pull| &pull.triangles);
    base.swept = faces.map(|&own| (own, corners(&points, own))).collect();
    for motion in motions.values_mut() {
        motion.flaw = motion.plane().map_or(motion.flaw, |plane| base.stretch(plane, motion.distance));
    }
    (base, motions)
}

fn motion_of(
    id: FeatureId,
    feature: &Instance,
    content: &Content,
    unmoved: &HostSurface,
    graph: &mut FaceGraph<'_>,
) -> Option<Motion> {
    let Attachment::Base { anchor, vertex } = feature.attachment else { return None };
    let (view, distance) = (unmoved.view(), feature.feature_type.distance_moved(&feature.values));
    if !is_pull(feature) {
        let plane = content.space_of(id).map(|own| Frame { x: own.world_vector(Vec3::x()), ..own.frame })?;
        return Some(Motion { way: Way::Ahead(plane), distance, flaw: None });
    }
    let outwards = if unmoved.scan.is_inside_out() { -1.0 } else { 1.0 };
    let agreement = |triangle: &&u32| view.facing(**triangle).dot(&anchor.z) * outwards + 2.0;
    let seat = view.surface.fan(vertex).iter().max_by_key(|own| agreement(own).to_bits());
    // A face feature may have taken its vertex away. Its anchor has gone along with its face.
    let beneath = || view.nearest(anchor.origin - anchor.z * distance).map(|hit| hit.triangle);
    let seat = seat.copied().or_else(|| unmoved.reworked.brep.as_ref().and_then(|_| beneath()));
    let pull = seat.ok_or("its face is gone").and_then(|seat| Pull::new(graph, seat));
    Some(Motion { way: Way::Face(pull), distance: distance * outwards, flaw: None })
}

impl EditedBase {
    /// Takes the faces as the face features have left them. A vertex that they add goes with one of its neighbours.
    fn rework(&mut self, reworked: Arc<Reworked>) {
        let (Some(brep), count) = (&reworked.brep, self.surface.points.len()) else { return };
        let mut after = self.with(&reworked.plug, brep.points[..count].into());
        after.reworked = reworked.clone();
        let lasting = |vertex: usize| after.surface.neighbours(vertex as u32).find(|&other| (other as usize) < count);
        let kin = (count..brep.points.len()).map(|vertex| lasting(vertex).unwrap_or_default()).collect();
        self.take(after, reworked.plug.clone(), kin);
    }

    /// Makes the pulls that need only move vertices, and returns the others.
    fn shift_faces(&mut self, motions: &BTreeMap<FeatureId, Motion>, graph: &mut FaceGraph<'_>) -> BTreeSet<FeatureId> {
        let pulls = motions.iter().filter(|(_, own)| own.distance != 0.0 && own.pull().is_some()).map(|own| *own.0);
        let (mut shifted, mut swept): (BTreeSet<_>, BTreeSet<_>) =
            pulls.partition(|id| motions[id].pull().is_some_and(|pull| pull.is_followed));
        while !shifted.is_empty() {
            let (after, afresh, mut spoilt) = self.shifted(motions, &shifted, graph);
            if spoilt.is_empty() {
                self.take(after, afresh, Vec::new());
                break;
            } else if spoilt.len() > 1 {
                // One pull's defect also shows in the faces beside it, which need not be to blame.
                let alone = Vec::from_iter(spoilt.iter().flat_map(|&id| self.shifted(motions, &[id].into(), graph).2));
                spoilt = if alone.is_empty() { spoilt } else { alone };
            }
            shifted.retain(|id| !spoilt.contains(id));
            swept.extend(spoilt);
        }
        swept
    }

    /// The surface with the vertices of these pulls moved, the faces that were triangulated afresh for that, and the
    /// pulls that have a defect in it.
    fn shifted(
        &self,
        motions: &BTreeMap<FeatureId, Motion>,
        pulls: &BTreeSet<FeatureId>,
        graph: &mut FaceGraph<'_>,
    ) -> (HostSurface, Plug, Vec<FeatureId>) {
        let mut points = self.surface.points.clone();
        pulls.iter().for_each(|id| motions[id].shift(&mut points));
        let vertices = |id: &FeatureId| motions[id].pull().into_iter().flat_map(|pull| pull.shifts.keys().copied());
        let afresh = graph.retriangulated(pulls.iter().flat_map(vertices), &points);
        let after = self.with(&afresh, points);
        let is_spoilt = |id: &FeatureId| self.defect(&after, after.surface.triangles_touching(vertices(id))).is_some();
        let spoilt = pulls.iter().copied().filter(is_spoilt).collect();
        (after, afresh, spoilt)
    }

    /// Adds or cuts the volume that a face passes through, from `start` on, and leaves `start` where the face ends.
    fn sweep_face(&mut self, motion: &Motion, start: &mut [Vec3]) -> Option<Flaw> {
        let (before, pull) = (self.surface.clone(), motion.pull()?);
        let (view, solid) = (before.view(), pull.swept(start, motion.distance));
        motion.shift(start);
        let frame = Frame::facing(Vec3::zeros(), *pull.shifts.values().next()?);
        let within = OrientedBox::round(solid.points.iter().copied(), frame, CLEARANCE * before.precision);
        let is_added = (motion.distance > 0.0) != before.scan.is_inside_out();
        let operation = if is_added { Operation::Add } else { Operation::Subtract };
        let Some(splicing) =
            before.combined(&solid, operation, within, &|[a, b]| view.surface.triangle_along(b, a).is_none(), &|_| {
                Vec::new()
            })
        else {
            return Some(Flaw { kind: FlawKind::NotCombined, at: solid.points[0].into(), from_height: None });
        };
        // What the Boolean gives back unchanged stays the scan's own.
        let lowest_first = |[a, b, c]: Triangle| [a, b, c].min([b, c, a]).min([c, a, b]);
        let mut caps = BTreeSet::from_iter(splicing.triangles.into_iter().map(lowest_first));
        let walls = splicing
            .removed
            .iter()
            .map(|&own| view.triangle(own))
            .filter(|&own| !caps.remove(&lowest_first(own)))
            .collect();
        let plug = Plug {
            walls,
            caps: caps.into_iter().collect(),
            points: splicing.points.into_iter().map(|own| own.0).collect(),
        };
        let nearest = |point: &Vec3| {
            pull.shifts.keys().copied().min_by_key(|&own| (start[own as usize] - point).norm().to_bits())
        };
        let kin = plug.points.iter().filter_map(nearest).collect();
        let (after, flaw) = self.tried(&plug, before.points.clone(), &[]);
        self.take(after, plug, kin);
        flaw
    }

    fn stretch(&mut self, plane: Frame, distance: f64) -> Option<Flaw> {
        let before = self.surface.clone();
        let stretch = Stretch::new(before.view(), plane);
        let shifted = |(point, &is_moved): (&Vec3, &bool)| if is_moved { point + plane.x * distance } else { *point };
        let points = Vec::from_iter(before.points.iter().zip(&stretch.is_moved).map(shifted));
        let sheared = Vec::from_iter(stretch.cut_triangles().into_iter().map(|own| before.view().triangle(own)));
        let banded = stretch.band(distance).map(|(band, sides)| (self.tried(&band, points.clone(), &[]), band, sides));
        let plain = || {
            let afresh = FaceGraph::new(before.view(), before.precision)
                .retriangulated(sheared.iter().flatten().copied(), &points);
            (self.tried(&afresh, points.clone(), &sheared), afresh, Vec::new())
        };
        let ((after, flaw), plug, sides) = match banded {
            Some(banded @ ((_, None), ..)) => banded,
            Some(banded) => Some(plain()).filter(|((_, flaw), ..)| flaw.is_none()).unwrap_or(banded),
            None => plain(),
        };
        let kin = sides.into_iter().map(|vertex| self.unmoved_kin(vertex)).collect();
        self.take(after, plug, kin);
        let ends = self.swept.iter_mut().flat_map(|own| &mut own.1).filter(|point| plane.local(**point).x > 0.0);
        ends.for_each(|point| *point += plane.x * distance);
        flaw
    }

    /// The triangles of the unmoved base that have come to lie at `point`.
    pub fn unmoved_triangles_at(&self, point: Vec3) -> Vec<Triangle> {
        let (view, reach) = (self.surface.view(), 10.0 * self.surface.precision);
        let near = self.surface.triangles_near(&Aabb3::of([point]).grown(reach));
        let near = near.map(|own| (view.triangle(own).map(|corner| self.unmoved_kin(corner)), view.corners(own)));
        let has_it = |(_, own): &(Triangle, [Vec3; 3])| (nearest_in_triangle(*own, point) - point).norm() <= reach;
        near.chain(self.swept.iter().copied()).filter(has_it).map(|own| own.0).collect()
    }

    /// The vertex itself, unless an edit has added it.
    pub fn unmoved_kin(&self, vertex: u32) -> u32 {
        let added = (vertex as usize + self.kin.len()).checked_sub(self.surface.points.len());
        added.and_then(|own| self.kin.get(own).copied()).unwrap_or(vertex)
    }

    /// The surface after a change, and a defect of the triangles that are new or `sheared`.
    fn tried(&self, plug: &Plug, points: Vec<Vec3>, sheared: &[Triangle]) -> (HostSurface, Option<Flaw>) {
        let after = self.with(plug, points);
        let changed = FxHashSet::from_iter(plug.caps.iter().chain(sheared));
        let changed = (0..).zip(&after.surface.triangles).filter(|(_, own)| changed.contains(own)).map(|own| own.0);
        let flaw = self.defect(&after, changed.collect());
        (after, flaw)
    }

    /// The surface with its vertices at `points`, and with the triangles of `plug`.
    fn with(&self, plug: &Plug, mut points: Vec<Vec3>) -> HostSurface {
        let mut scan = self.surface.scan.clone();
        if !plug.walls.is_empty() || !plug.caps.is_empty() {
            scan = Arc::new(CappedMesh::new(scan.mesh.clone(), scan.scanned.clone(), self.plugs.iter().chain([plug])));
            points.extend(&plug.points);
        }
        self.surface.moved(scan, points)
    }

    fn take(&mut self, surface: HostSurface, plug: Plug, kin: Vec<u32>) {
        self.surface = Arc::new(surface);
        self.kin.extend(kin);
        self.plugs.push(plug);
    }

    /// The first of these `triangles` that has turned over, or is otherwise spoilt, in the surface `after` a change.
    fn defect(&self, after: &HostSurface, triangles: Vec<u32>) -> Option<Flaw> {
        let (old, new) = (self.surface.view(), after.view());
        let before = |triangle: u32| {
            let own @ [a, b, c] =
                Some(new.triangle(triangle)).filter(|own| own.iter().all(|&k| (k as usize) < old.points.len()))?;
            old.triangle(old.surface.triangle_along(a, b)?).contains(&c).then(|| own.map(|vertex| old.point(vertex)))
        };
        triangles.into_par_iter().with_min_len(256).find_map_first(|triangle| {
            let is_turned = before(triangle).is_some_and(|was| new.area_vector(triangle).dot(&area_vector(was)) < 0.0);
            let turned =
                is_turned.then(|| Flaw { kind: FlawKind::Folds, at: new.middle(triangle).into(), from_height: None });
            turned.or_else(|| after.defect_at(triangle, before))
        })
    }
}
