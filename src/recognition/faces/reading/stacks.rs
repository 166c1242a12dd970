//! Segments that belong together: what stands on a detail, and the steps of a hole.

use std::sync::Arc;

use super::{Assembly, Reader, Segment};
use crate::geometry::{Opening, Revolved};

/// Steps share an axis if their middles are this fraction of the narrower one's width apart, at most.
const COAXIAL: f64 = 0.15;
/// A step is at most this many times as wide as the next.
const WIDEST_STEP: f64 = 4.5;
const DEEPEST: usize = 3;

impl Reader<'_> {
    /// What begins at an opening of `parent`.
    pub fn beyond(&self, parent: &Segment, opening: &Opening) -> Option<Arc<Segment>> {
        let largest = opening.beyond.iter().max_by_key(|&&face| self.brep[face].area.to_bits())?;
        self.segment_at(*largest).filter(|child| !child.faces.iter().any(|&face| parent.has(face)))
    }

    pub fn children(&self, parent: &Segment) -> Vec<Arc<Segment>> {
        let mut all = Vec::from_iter(parent.openings.iter().filter_map(|opening| self.beyond(parent, opening)));
        all.sort_by_key(|child| child.faces[0]);
        all.dedup_by_key(|child| child.faces[0]);
        all
    }

    /// The segments on whose faces one stands, if they are not much larger.
    pub(super) fn parents(&self, child: &Segment, factor: f64) -> Vec<Arc<Segment>> {
        let is_near = |host: &u32| self.brep[*host].aabb.diagonal() < 1.8 * factor * child.extent;
        let hosts = child.mouths.iter().filter(|_| !child.runs_out).map(|mouth| mouth.hosts[0]).filter(is_near);
        let is_parent = |own: &Arc<Segment>| {
            !own.faces.iter().any(|&face| child.has(face)) && child.hosts().any(|host| own.has(host))
        };
        hosts.filter_map(|host| self.segment_at(host)).filter(is_parent).collect()
    }

    /// Whether `inner` is the next step of the hollow `outer`.
    fn is_step(&self, outer: &Segment, inner: &Segment) -> bool {
        let Some(mouth) = inner.mouths.iter().find(|own| outer.has(own.hosts[0])) else { return false };
        let (front, width) = (&outer.mouths[0], mouth.area.sqrt());
        outer.is_cut
            && inner.is_cut
            && front.facing.normalize().dot(&mouth.facing) > 0.7
            && (front.centre - mouth.centre).cross(&mouth.facing).norm() < COAXIAL * width
            && front.area.sqrt() < WIDEST_STEP * width
            && !outer.runs_out
    }

    /// All steps on the axis of a hollow, each before those that begin on it.
    fn steps(&self, own: &Arc<Segment>) -> Vec<Arc<Segment>> {
        let (mut all, mut next) = (vec![own.clone()], 0);
        while let Some(step) = all.get(next).filter(|_| own.is_cut && all.len() < 8).cloned() {
            let inner = self.children(&step).into_iter().filter(|child| self.is_step(&step, child));
            let outer = self.parents(&step, WIDEST_STEP).into_iter().filter(|parent| self.is_step(parent, &step));
            for other in inner.chain(outer) {
                all.extend(all.iter().all(|known| known.faces[0] != other.faces[0]).then_some(other));
            }
            next += 1;
        }
        all.sort_by_key(|step| !step.mouths[0].area.to_bits());
        all
    }

    /// The cylinder that is most of a segment's wall.
    pub fn bore_of(&self, segment: &Segment) -> Option<Revolved> {
        let wall = segment.faces.iter().filter_map(|&face| Some((face, *self.brep[face].surface.revolved()?)));
        let (face, own) =
            wall.filter(|own| own.1.radius().is_some()).max_by_key(|own| self.brep[own.0].area.to_bits())?;
        (self.brep.arc_of(face) > 200_f64.to_radians()).then_some(own)
    }

    /// A segment with all that goes with it. A round hole and its counterbores are one.
    pub(super) fn assembly(&self, own: Arc<Segment>) -> Assembly {
        let steps = self.steps(&own);
        let is_hole = |whole: &Segment| {
            let is_end = own.hosts().any(|host| whole.hosts().any(|other| other == host));
            whole.mouths.len() == 2 && (is_end || steps.last().is_some_and(|last| last.faces[0] == own.faces[0]))
        };
        let are_round = steps.len() > 1 && steps.iter().all(|step| self.bore_of(step).is_some());
        let hole =
            are_round.then(|| self.segment_of(steps.iter().flat_map(|step| &step.faces).copied().collect())).flatten();
        match hole.filter(is_hole).map(Arc::new) {
            Some(whole) => self.with_riders(whole.clone(), vec![whole]),
            None => self.with_riders(own, steps),
        }
    }

    /// The faces that go when a segment goes alone: its own, and the lead-ins of the holes in it, so that those can be carried on.
    pub fn with_lips(&self, own: &Segment) -> Vec<u32> {
        let lips = own.openings.iter().filter_map(|opening| Some((opening.within?, &opening.beyond))).flat_map(
            |(floor, beyond)| {
                beyond
                    .iter()
                    .copied()
                    .filter(move |&face| self.blend(face).is_some_and(|own| own.supports.contains(&floor)))
            },
        );
        let mut all = Vec::from_iter(own.faces.iter().copied().chain(lips));
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The same, where a delete and `clearance` take in all its steps.
    pub(super) fn whole_stack(&self, own: &Arc<Segment>) -> Option<Assembly> {
        let narrow = self.assembly(own.clone());
        let removed = Vec::from_iter(narrow.segments.iter().flat_map(|step| &step.faces).copied());
        (own.is_cut && narrow.segments.len() > 1).then_some(Assembly { removed, is_whole: true, ..narrow })
    }

    /// Adds all that stands on a protrusion, and the protrusions that stand in a hollow and would be buried with it.
    pub(super) fn with_riders(&self, main: Arc<Segment>, mut segments: Vec<Arc<Segment>>) -> Assembly {
        let (mut removed, mut level) = (self.with_lips(&main), vec![main.clone()]);
        let reach = |own: &Segment, side: f64| {
            let points = own.faces.iter().flat_map(|&face| self.brep.outline_of(face));
            points.map(|point| main.mouths[0].surface.distance(point) * side).fold(0.0, f64::max)
        };
        for depth in 0..DEEPEST {
            let is_buried = |child: &Segment| !child.is_cut && reach(child, 1.0) < 2.0 * self.brep.tolerance;
            let children = level.iter().flat_map(|parent| self.children(parent));
            level = children
                .filter(|child| (depth > 0 || !main.is_cut || is_buried(child)) && !main.has(child.faces[0]))
                .collect();
            // A hole that is mostly beneath its boss is there without it too.
            let is_its_own =
                |child: &&Arc<Segment>| !child.is_cut || depth > 0 || reach(child, -1.0) < reach(&main, 1.0) * 1.5;
            removed.extend(level.iter().filter(is_its_own).flat_map(|child| &child.faces));
            segments.extend(Vec::from_iter(
                level.iter().filter(|child| segments.iter().all(|own| own.faces[0] != child.faces[0])).cloned(),
            ));
        }
        removed.sort_unstable();
        removed.dedup();
        Assembly { main, segments, removed, is_whole: false, is_text: false }
    }
}
