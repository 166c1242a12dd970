//! The surface that all features stand on: the scan with its holes capped, its reliefs taken off and its faces moved.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::geometry::{CappedMesh, Mesh, MeshTopology};
use crate::model::evaluation::host_surface::HostSurface;
use crate::model::kinds::direct_edit::motion::{EditedBase, Motion, moved};
use crate::model::kinds::faces::reworking::{Order, Reworked, orders_of};
use crate::model::{BasePatch, Content, FeatureId, HoleCap, Instance};

/// The base, with the parts of the content that it was made from.
#[derive(Debug)]
pub struct Base {
    pub edited: EditedBase,
    /// Before the face features and the direct edits.
    pub unmoved: Arc<HostSurface>,
    pub motions: BTreeMap<FeatureId, Motion>,
    patches: BTreeMap<FeatureId, Arc<BasePatch>>,
    hole_caps: BTreeMap<FeatureId, Arc<HoleCap>>,
    edits: BTreeMap<FeatureId, Arc<Instance>>,
    orders: BTreeMap<FeatureId, Order>,
}

impl Base {
    pub fn new(scan: Arc<Mesh>, surface: Arc<MeshTopology>, content: &Content) -> Self {
        let plugs = content.hole_caps.values().map(|hole_cap| &hole_cap.plug);
        Self::patched(Arc::new(CappedMesh::new(scan, surface, plugs)), content)
    }

    fn patched(scan: Arc<CappedMesh>, content: &Content) -> Self {
        Self::edited(Arc::new(HostSurface::base(scan, content.patches.values())), None, content)
    }

    /// `reworked` is what the face features make of it, if that is known.
    fn edited(unmoved: Arc<HostSurface>, reworked: Option<Arc<Reworked>>, content: &Content) -> Self {
        let (patches, hole_caps, edits) = (content.patches.clone(), content.hole_caps.clone(), content.direct_edits());
        let orders = orders_of(content);
        let reworked = reworked.unwrap_or_else(|| Arc::new(Reworked::new(&unmoved, &orders)));
        let (edited, motions) = moved(&unmoved, reworked, &edits, content);
        Self { edited, unmoved, motions, patches, hole_caps, edits, orders }
    }

    /// That of `content`, unless it is this one.
    pub fn updated(&self, content: &Content) -> Option<Self> {
        let scan = &self.unmoved.scan;
        if !is_same(&self.hole_caps, &content.hole_caps) {
            Some(Self::new(scan.mesh.clone(), scan.scanned.clone(), content))
        } else if !is_same(&self.patches, &content.patches) {
            Some(Self::patched(scan.clone(), content))
        } else if self.orders != orders_of(content) {
            Some(Self::edited(self.unmoved.clone(), None, content))
        } else {
            let reworked = Some(self.edited.surface.reworked.clone());
            (!is_same(&self.edits, &content.direct_edits()))
                .then(|| Self::edited(self.unmoved.clone(), reworked, content))
        }
    }
}

fn is_same<T>(these: &BTreeMap<FeatureId, Arc<T>>, those: &BTreeMap<FeatureId, Arc<T>>) -> bool {
    these.values().map(Arc::as_ptr).eq(those.values().map(Arc::as_ptr)) && these.keys().eq(those.keys())
}
