//! Evaluating a model, and keeping the result up to date.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::laying::Laid;
use super::{BasePatch, Content, Detail, FeatureId};
use crate::geometry::{Surface, SurfaceView, Vec3};

/// The positions of the scan's vertices on the base and on the finished shape.
///
/// Both are pure functions of the scan and the content. An update recomputes only what differs.
#[derive(Clone, Debug)]
pub struct Shape {
    pub base: Arc<Vec<Vec3>>,
    pub points: Vec<Vec3>,
    pub laid: BTreeMap<FeatureId, Laid>,
    patches: BTreeMap<FeatureId, Arc<BasePatch>>,
    detail: Detail,
}

impl Shape {
    pub fn new(scan: SurfaceView<'_>, content: &Content, detail: Detail) -> Self {
        let points = scan.points.to_vec();
        let mut shape =
            Self { base: Arc::new(points.clone()), points, laid: BTreeMap::new(), patches: BTreeMap::new(), detail };
        shape.update(scan, content);
        shape
    }

    pub fn update(&mut self, scan: SurfaceView<'_>, content: &Content) {
        let rebased = self.update_base(scan, content);
        let mut touched = self.update_features(scan.surface, content, &rebased);
        touched.extend(rebased);
        touched.sort_unstable();
        touched.dedup();
        for vertex in touched {
            // Both sums run in the order of ids, so they cancel exactly where nothing was edited.
            let displaced: Vec3 = self.laid.values().filter_map(|laid| laid.displacement_at(vertex)).sum();
            self.points[vertex as usize] = scan.point(vertex) + (displaced - self.lift_at(vertex));
        }
    }

    fn lift_at(&self, vertex: u32) -> Vec3 {
        self.patches.values().filter_map(|patch| patch.lift_at(vertex)).sum()
    }

    /// Returns the vertices whose base has changed.
    fn update_base(&mut self, scan: SurfaceView<'_>, content: &Content) -> Vec<u32> {
        let before = std::mem::replace(&mut self.patches, content.patches.clone());
        let mut changed = Vec::new();
        for (these, those) in [(&before, &content.patches), (&content.patches, &before)] {
            let unmatched =
                these.iter().filter(|(id, patch)| !those.get(id).is_some_and(|other| Arc::ptr_eq(patch, other)));
            changed.extend(unmatched.flat_map(|(_, patch)| &patch.vertices));
        }
        for &vertex in &changed {
            let point = scan.point(vertex) - self.lift_at(vertex);
            Arc::make_mut(&mut self.base)[vertex as usize] = point;
        }
        changed
    }

    /// Lays the features that changed or whose base did. Returns the vertices that they moved or now move.
    fn update_features(&mut self, surface: &Surface, content: &Content, rebased: &[u32]) -> Vec<u32> {
        let base = SurfaceView { surface, points: &self.base };
        let mut before = std::mem::take(&mut self.laid);
        let mut touched = Vec::new();
        let mut touch = |laid: &Laid| touched.extend(laid.displacements.iter().map(|(vertex, _)| *vertex));
        for (&id, instance) in &content.features {
            // Any change of base renews every chart: it happens once a recognition, never during a drag.
            let earlier = before.get(&id).filter(|_| rebased.is_empty());
            if earlier.is_some_and(|earlier| Arc::ptr_eq(&earlier.instance, instance)) {
                self.laid.extend(before.remove_entry(&id));
            } else if let Some(laid) =
                Laid::new(base, instance.clone(), content.patches.get(&id).map(Arc::as_ref), self.detail, earlier)
            {
                touch(&laid);
                self.laid.insert(id, laid);
            }
        }
        before.values().for_each(touch);
        touched
    }
}
