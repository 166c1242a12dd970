//! The footprint that a selection means, with whatever the designer has put right.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::region::Region;
use super::{Change, Selection, SelectionShape};
use crate::geometry::SurfaceView;
use crate::recognition::BaseShape;
use crate::recognition::footprint::{Finder, Footprint};

impl Selection {
    /// What was made first, and the changes to that.
    fn history(&self) -> (&Self, &[Change]) {
        if let SelectionShape::Changed(first, changes) = &self.0 { (first, changes) } else { (self, &[]) }
    }

    /// Whether the designer has said where the feature ends, or what is feature and what is base.
    pub(in crate::recognition) fn is_corrected(&self) -> bool {
        let (first, changes) = self.history();
        matches!(first.0, SelectionShape::Outline(_)) || changes.iter().any(Change::is_mark)
    }

    /// The footprint that a click found, if that was on this surface and has only been marked since.
    pub(in crate::recognition) fn known_footprint(&self, view: SurfaceView<'_>) -> Option<&Arc<Footprint>> {
        let (first, changes) = self.history();
        let SelectionShape::Footprint { footprint, .. } = &first.0 else { return None };
        (changes.iter().all(Change::is_mark) && footprint.is_on(view)).then_some(footprint)
    }

    /// `region` is its own.
    pub(in crate::recognition) fn footprint(
        &self,
        view: SurfaceView<'_>,
        region: &Region,
        base: Option<BaseShape>,
    ) -> Option<Arc<Footprint>> {
        let (known, (first, changes)) = (self.known_footprint(view), self.history());
        let is_decided = self.is_corrected() || base.is_some();
        if known.is_some() && !is_decided {
            return known.cloned();
        }
        let pieces = self.is_corrected().then(|| self.pieces(view).ok()).flatten();
        let region = pieces.as_ref().unwrap_or(region);
        let (selected, aabb) = (view.surface.triangles_touching(region.vertices.iter().copied()), region.aabb(view));
        let finder = Finder::near(view, &selected, aabb.centre(), 0.5 * (aabb.high - aabb.low).max());
        let found = || finder.within(view, &selected).map(Arc::new);
        if !is_decided {
            return found();
        }
        let vertices_of = |selection: &Self| selection.pieces(view).map(|own| own.vertices).unwrap_or_default();
        let outlined = if let SelectionShape::Outline(points) = &first.0 {
            Some(Self(SelectionShape::Loop(points.clone())))
        } else {
            None
        };
        let start = outlined
            .as_ref()
            .map_or_else(|| known.cloned().or_else(found).map(|own| own.own.clone()).unwrap_or_default(), vertices_of);
        let (mut own, mut plain) = (BTreeSet::from_iter(start), BTreeSet::new());
        for change in changes {
            let (marked, into, out_of) = match change {
                Change::MarkFeature(marked) => (marked, &mut own, &mut plain),
                Change::MarkBase(marked) => (marked, &mut plain, &mut own),
                _ => continue,
            };
            for vertex in vertices_of(marked) {
                into.insert(vertex);
                out_of.remove(&vertex);
            }
        }
        let covered = |vertices: &BTreeSet<u32>, corners: usize| {
            let mut all = view.surface.triangles_touching(vertices.iter().copied());
            all.retain(|&triangle| {
                view.triangle(triangle).iter().filter(|corner| vertices.contains(corner)).count() >= corners
            });
            all
        };
        finder
            .given(view, [&covered(&own, 3), &covered(&plain, 2)], outlined.is_some(), base.map(BaseShape::degree))
            .map(Arc::new)
    }
}

impl Change {
    fn is_mark(&self) -> bool {
        matches!(self, Self::MarkFeature(_) | Self::MarkBase(_))
    }
}
