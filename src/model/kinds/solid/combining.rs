//! Adding a feature's solids to the top of a piece, or cutting them from it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::fitting::{envelopes, fitted};
use crate::geometry::{
    Aabb3, MeshTopology, Operation, OrientedBox, Solid, Splicing, Stock, SurfacePoint, Vec3, corners, reversed,
};
use crate::model::evaluation::host_surface::{HostSurface, VertexOrigin};
use crate::model::evaluation::piece::{Cut, Piece};
use crate::model::evaluation::placed_feature::PlacedFeature;
use crate::model::{FeatureId, Flaw, FlawKind};

/// The box in which a Boolean works is larger than its tool by this many precisions.
pub const CLEARANCE: f64 = 90.0;

/// A feature with solids, and boxes that hold all that those can touch.
#[derive(Clone, Debug)]
pub struct Tooling {
    pub placed: Arc<PlacedFeature>,
    pub envelopes: Vec<OrientedBox>,
    /// Solids are applied in this order. A child never comes before its parent.
    pub order: (u32, usize, FeatureId),
}

impl Tooling {
    pub fn new(placed: Arc<PlacedFeature>, parent: Option<&Self>) -> Self {
        let around = parent.map_or(&[][..], |parent| &parent.envelopes);
        let envelopes = placed
            .tools
            .iter()
            .flat_map(|tool| envelopes(tool, &placed, around))
            .chain(placed.volume_envelope())
            .collect();
        let own = (placed.instance.kind.precedence().unwrap_or(0), 0, placed.id);
        let order = parent.map_or(own, |Self { order, .. }| own.max((order.0, order.1 + 1, placed.id)));
        Self { placed, envelopes, order }
    }

    /// `uncut` is the top of `piece` before any solid.
    pub fn apply(&self, piece: &mut Piece, base: &HostSurface, uncut: &HostSurface) {
        let (id, at) = (self.placed.id, self.placed.model_from_feature(Vec3::zeros()).into());
        let (mut solids, mut through, mut shows, mut has_failed) = (Vec::new(), BTreeSet::new(), false, false);
        let mut is_attached = false;
        let (tools, volumes) = (&self.placed.tools, self.placed.volumes());
        for k in 0..tools.len() + volumes.len() {
            let own = match tools.get(k) {
                Some(tool) => fitted(tool, &self.placed, &piece.top, uncut),
                None => self.placed.fitted_volume(&volumes[k - tools.len()], &piece.top),
            };
            let Some((operation, solid)) = own else { continue };
            let Some(splicing) = self.combined(piece, base, &solid, operation) else {
                has_failed = true;
                continue;
            };
            if splicing.leaves_mark {
                is_attached |= operation == Operation::Subtract
                    || splicing.triangles.len() != splicing.removed.len() + solid.triangles.len()
                    || splicing.points.iter().any(|(_, source)| source.is_some());
                through.extend(features_met(piece, &splicing));
                (piece.top, shows) = (Arc::new(spliced(&piece.top, splicing, &self.placed)), true);
                solids.push(Arc::new((solid.aabb(), solid)));
            }
        }
        through.retain(|&other| other != id && Some(other) != self.placed.instance.attachment.parent());
        let kind =
            [(has_failed, FlawKind::NotCombined), (!shows, FlawKind::Vanishes), (!is_attached, FlawKind::RunsOff)];
        let kind = kind.into_iter().find_map(|(holds, kind)| holds.then_some(kind));
        let flaw = kind.map(|kind| Flaw { kind, at, from_height: None });
        piece.add(Cut { id, depth: Some(0.0), is_as_scanned: false, flaw, through, solids });
    }

    fn combined(&self, piece: &Piece, base: &HostSurface, solid: &Solid, operation: Operation) -> Option<Splicing> {
        let top = &piece.top;
        // Beyond its envelopes, the piece does not have all of the surface.
        let is_held =
            |own: &OrientedBox| solid.points.iter().all(|&point| own.local.distance_to(own.frame.local(point)) == 0.0);
        let within = OrientedBox::round(
            solid.points.iter().copied(),
            self.envelopes.iter().find(|own| is_held(own))?.frame,
            CLEARANCE * top.precision,
        );
        let (view, origins) = (top.view(), &top.raised.as_ref()?.origins);
        let is_gap = |[a, b]: [u32; 2]| {
            let scanned = origins[b as usize].vertex.zip(origins[a as usize].vertex);
            view.surface.triangle_along(b, a).is_none()
                && scanned.is_none_or(|(b, a)| base.surface.triangle_along(b, a).is_none())
        };
        let beyond = |aabb: &Aabb3| {
            let lacking = base.triangles_near(aabb).filter(|own| piece.region.binary_search(own).is_err());
            lacking.map(|own| base.view().corners(own)).collect()
        };
        top.combined(solid, operation, within, &is_gap, &beyond)
    }
}

impl HostSurface {
    /// What a solid makes of the triangles `within` a box round it, whichever way those face.
    pub fn combined(
        &self,
        solid: &Solid,
        operation: Operation,
        within: OrientedBox,
        is_gap: &dyn Fn([u32; 2]) -> bool,
        beyond: &dyn Fn(&Aabb3) -> Vec<[Vec3; 3]>,
    ) -> Option<Splicing> {
        let (view, precision) = (self.view(), self.precision);
        let mut patch = view.triangles_meeting(&within.aabb());
        patch.retain(|&triangle| within.meets(view.corners(triangle)));
        if !self.scan.is_inside_out() {
            return Stock { view, within, patch, is_gap, beyond, precision }.combine(solid, operation);
        }
        let view = crate::geometry::SurfaceView { surface: &view.surface.reversed(), ..view };
        let beyond = &|aabb: &Aabb3| beyond(aabb).into_iter().map(|[a, b, c]| [a, c, b]).collect();
        let stock = Stock { view, within, patch, is_gap: &|[a, b]| is_gap([b, a]), beyond, precision };
        let mut splicing = stock.combine(solid, operation)?;
        splicing.triangles.iter_mut().for_each(|triangle| *triangle = reversed(*triangle));
        Some(splicing)
    }
}

/// The features on whose surfaces new vertices lie.
fn features_met(piece: &Piece, splicing: &Splicing) -> BTreeSet<FeatureId> {
    let owner = |&(point, source): &(Vec3, Option<u32>)| {
        let origins = corners(&piece.top.raised.as_ref()?.origins, piece.top.view().triangle(source?));
        let owner = origins[0].owner.filter(|_| origins.iter().all(|origin| origin.owner.is_some()))?;
        piece.solid_at(point).or(Some(owner).filter(|&owner| !piece.is_rigid(owner)))
    };
    splicing.points.iter().filter_map(owner).collect()
}

fn spliced(top: &HostSurface, splicing: Splicing, placed: &PlacedFeature) -> HostSurface {
    let (mut points, mut raised) = (top.points.clone(), top.raised.clone().unwrap_or_default());
    let beside = |source: Option<u32>| Some(raised.origins[top.view().triangle(source?)[0] as usize].base_triangle);
    let seat = splicing.points.iter().find_map(|(_, source)| beside(*source)).unwrap_or(placed.anchor.hit.triangle);
    let triangles = Vec::from_iter(splicing.points.iter().map(|(_, source)| beside(*source).unwrap_or(seat)));
    for ((point, source), base_triangle) in splicing.points.into_iter().zip(triangles) {
        // The solid's own vertices are their own feet, so that reliefs can stand on it as on the base.
        let displaced = source.filter(|&triangle| top.flattened().corners(triangle) != top.view().corners(triangle));
        raised
            .feet
            .push(displaced.map_or(point, |own| SurfacePoint::below(top.view(), own, point).point(top.flattened())));
        raised.origins.push(VertexOrigin { vertex: None, base_triangle, owner: Some(placed.id), is_shared: false });
        points.push(point);
    }
    let kept = (0..).zip(&top.surface.triangles).filter(|(index, _)| splicing.removed.binary_search(index).is_err());
    let triangles = kept.map(|(_, triangle)| *triangle).chain(splicing.triangles).collect();
    top.piece(MeshTopology::from_triangles(points.len(), triangles), points, raised)
}
