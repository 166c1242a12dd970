//! The base across a recognised hole.

use std::sync::Arc;

use crate::geometry::{MeshTopology, Plug, edges_of};
use crate::model::kinds::Kind;
use crate::model::kinds::hole::HoleKind;
use crate::model::{Displacement, Instance, Mouth, ScanDetail};

/// What closes one recognised hole in the scan. It outlives the hole, which is why a delete closes both sides.
#[derive(Clone, Debug)]
pub struct HoleCap {
    pub plug: Plug,
    /// What the hole was given.
    pub mouths: [Mouth; 2],
    pub displacement: Displacement,
}

impl HoleCap {
    /// Whether `hole`, which was found here, is still as it was scanned, or can be warped from that.
    pub fn is_home_of(&self, hole: &Instance) -> bool {
        let [length, width, _] = hole.feature_type.dimensions();
        let is_only_resized = |scan: &Arc<ScanDetail>| {
            let is_kept = |k: usize| {
                hole.values[k] == scan.values[k]
                    || [length, width].contains(&k)
                    || hole.feature_type.relation(&hole.feature_type.parameters()[k].name).is_some()
            };
            scan.warps && (0..scan.values.len()).all(is_kept)
        };
        hole.is_in_place(self.displacement)
            && hole.kind == Kind::Hole(HoleKind { mouths: self.mouths })
            && hole.options.detail > 0.0
            && (hole.has_scanned_values() || hole.scan.as_ref().is_some_and(is_only_resized))
    }

    /// Whether `surface` still has the hole.
    pub fn fits(&self, surface: &MeshTopology) -> bool {
        let is_known = |vertex: u32| (vertex as usize) < surface.vertex_count();
        // The caps' own vertices may have been numbered otherwise, but the rim's are the scan's.
        let is_open =
            |[a, b]: [u32; 2]| is_known(a) && is_known(b) && surface.open_edges_from(b).any(|edge| edge == [b, a]);
        match self.plug.walls.is_empty() {
            true => self.plug.caps.iter().any(|&cap| edges_of(cap).into_iter().any(is_open)),
            false => {
                self.plug.walls.iter().all(|&[a, b, c]| is_known(a) && surface.wedges(a).any(|others| others == [b, c]))
            }
        }
    }

    pub fn is_valid_for(&self, vertex_count: usize) -> bool {
        let Plug { walls, caps, points } = &self.plug;
        walls.iter().chain(caps).flatten().all(|&vertex| (vertex as usize) < vertex_count)
            && points.iter().all(|point| point.sum().is_finite())
    }
}
