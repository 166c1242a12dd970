//! One feature on its host surface (Langerak, Algorithm 4.2), and the choice of its instantiation.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::anchor::{Anchor, ChartPlan};
use super::chart_segment::Atlas;
use super::chart_segment::ChartSegment;
use super::host_surface::HostSurface;
use super::relief_mesh::{ChartPlacement, ReliefMesh};
use super::setting::Setting;
use crate::feature::{Overlap, Tool};
use crate::geometry::{Aabb2, Aabb3, Chart, Frame, SurfacePoint, Vec2, Vec3, blend};
use crate::model::data::feature_space::FeatureSpace;
use crate::model::kinds::faces::tools::Outcome;
use crate::model::{Content, FeatureId, Instance, Instantiation};

/// A feature on its chart.
#[derive(Debug)]
pub struct PlacedFeature {
    pub id: FeatureId,
    pub instance: Arc<Instance>,
    pub host: Arc<HostSurface>,
    pub anchor: Anchor,
    pub chart: Arc<Chart>,
    pub(super) plan: ChartPlan,
    pub placement: ChartPlacement,
    /// The part of the chart that it may displace.
    pub bounds: Aabb2,
    /// The length and width of the host surface that it stands on. A warp carries that along to the size that it has.
    pub footing: Vec2,
    /// A box round that part of the host surface.
    pub aabb: Aabb3,
    /// What it does where it overlaps others. Fractions of an unchanged scan add, whatever their rule.
    pub overlap: Overlap,
    /// The charts that it lies on, if its own only holds its anchor.
    pub atlas: Option<Arc<dyn Atlas>>,
    pub field: Field,
    /// Its coordinates taken as flat, unless it is nested on a relief.
    pub space: Option<FeatureSpace>,
    /// The solids of its type.
    pub tools: Vec<Tool>,
    /// What has become of a face feature, unless it is as it was scanned.
    pub outcome: Option<Arc<Outcome>>,
}

/// Where its displacement is read from.
#[derive(Debug)]
pub enum Field {
    /// Corresponding instantiation (Algorithms 4.5 and 4.6): what it does to each of the host surface's vertices.
    OnVertices(FxHashMap<u32, VertexDisplacement>),
    /// Embedded instantiation (Algorithm 4.4).
    OwnTriangles(ReliefMesh),
    /// The same on the charts of its atlas.
    OnAtlas,
    /// It displaces nothing, and has no use for its chart.
    Rigid,
}

/// What one feature does to one point of its host surface.
#[derive(Clone, Copy, Debug, Default)]
pub struct VertexDisplacement {
    pub vector: Vec3,
    /// The part of `vector` that leads away from the host surface, and its signed length.
    pub rise: Vec3,
    pub height: f64,
    pub sheet: usize,
}

impl VertexDisplacement {
    /// On a surface that faces `up`.
    pub fn by(vector: Vec3, up: Vec3) -> Self {
        Self { vector, rise: up * vector.dot(&up), height: vector.dot(&up), sheet: 0 }
    }
}

impl PlacedFeature {
    /// `earlier` is the same feature with other values; its chart is used again if it can be.
    pub fn new(
        id: FeatureId,
        content: &Content,
        host: &Arc<HostSurface>,
        parent: Option<&Self>,
        earlier: Option<&Self>,
    ) -> Option<Self> {
        let mut placed = content.features.get(&id)?.kind.place(Setting::new(id, content, host, parent, earlier)?)?;
        if placed.instance.kind.is_rigid() {
            return Some(Self { aabb: Aabb3::of([placed.anchor.frame.origin]), ..placed });
        }
        placed.aabb = placed.displaced_aabb().grown(1e-6 * placed.bounds.size().max());
        Some(placed)
    }

    /// Its borders in the model, each ending where it began.
    pub fn rims(&self) -> Vec<Vec<Vec3>> {
        self.instance.kind.rims(self)
    }

    /// Its parts that lie on one chart each.
    pub fn segments(&self) -> impl Iterator<Item = ChartSegment<'_>> {
        let sheets = if let Field::OwnTriangles(relief) = &self.field { &relief.sheets[..] } else { &[] };
        let whole = (self.atlas.is_none() && self.rigid().is_none()).then_some(ChartSegment {
            chart: &self.chart,
            bounds: self.bounds,
            sheets,
        });
        let tiles = self.atlas.iter().flat_map(|atlas| atlas.tiles()).map(|tile| {
            let sheets = &std::slice::from_ref(&tile.sheet)[..usize::from(self.is_embedded())];
            ChartSegment { chart: &tile.chart, bounds: tile.bounds, sheets }
        });
        whole.into_iter().chain(tiles)
    }

    fn displaced_aabb(&self) -> Aabb3 {
        let view = self.host.view();
        match self.moved_vertices() {
            Some(displacements) => Aabb3::of(
                displacements
                    .keys()
                    .flat_map(|&vertex| view.surface.neighbours(vertex))
                    .map(|vertex| view.point(vertex)),
            ),
            None => {
                let aabbs = self.segments().map(|segment| segment.chart.aabb_of(view, segment.bounds));
                Aabb3::of(aabbs.filter(|aabb| aabb.low <= aabb.high).flat_map(|aabb| [aabb.low, aabb.high]))
            }
        }
    }

    /// A fifth of the tolerance is left for the exact shape between the places that are tried.
    pub fn misses(&self, surface_point: SurfacePoint, wanted: VertexDisplacement) -> bool {
        (self.displacement_at(surface_point).unwrap_or_default().vector - wanted.vector).norm()
            > 0.8 * self.instance.tolerance()
    }

    pub fn must_embed(&self, is_too_coarse: impl FnOnce() -> bool) -> bool {
        let choice = self.instance.options.instantiation;
        choice == Instantiation::Embedded
            || choice == Instantiation::Automatic && !self.host.is_cloud() && is_too_coarse()
    }

    /// Moves the host surface's vertices if that gives the relief closely enough.
    pub(super) fn instantiate(&mut self, relief: ReliefMesh) {
        let (view, choice) = (self.host.view(), self.instance.options.instantiation);
        if choice != Instantiation::Embedded {
            let displacement = |(slot, &vertex): (usize, &u32)| {
                let place = self.chart.place(slot);
                Some((vertex, self.displacement_of(relief.at(place, true)?, place, view.point(vertex))))
            };
            let displacements = self.chart.vertices.iter().enumerate().filter_map(displacement);
            self.field = Field::OnVertices(
                displacements.filter(|(_, displacement)| displacement.vector != Vec3::zeros()).collect(),
            );
        }
        let is_missed = |&foot: &Vec2| {
            let both = self.chart.surface_point(foot).zip(relief.at(foot, false));
            both.is_some_and(|(surface_point, wanted)| {
                self.misses(surface_point, self.displacement_of(wanted, foot, surface_point.point(view)))
            })
        };
        if self.must_embed(|| relief.sheets.iter().flat_map(|sheet| sheet.feet.points()).any(is_missed)) {
            self.field = Field::OwnTriangles(relief);
        }
    }

    fn displacement_of(&self, (offset, sheet): (Vec3, usize), place: Vec2, point: Vec3) -> VertexDisplacement {
        let (target, is_upright) = (place + offset.xy(), offset.xy().amax() < 1e-9 * self.bounds.size().x);
        let rise = self.chart.up(target) * offset.z;
        let vector = if is_upright { rise } else { rise + (self.chart.lift_anywhere(target.push(0.0)) - point) };
        VertexDisplacement { vector, rise, height: offset.z, sheet }
    }

    /// What it does to a point of its host surface, if anything.
    pub fn displacement_at(&self, surface_point: SurfacePoint) -> Option<VertexDisplacement> {
        let view = self.host.view();
        match &self.field {
            Field::OnVertices(displacements) => {
                let fractions = surface_point
                    .support(view)
                    .filter_map(|(vertex, weight)| Some((displacements.get(&vertex)?, weight)));
                fractions.fold(None, |sum: Option<VertexDisplacement>, (displacement, weight)| {
                    let VertexDisplacement { vector, rise, height, .. } = sum.unwrap_or_default();
                    let (vector, rise) = (vector + displacement.vector * weight, rise + displacement.rise * weight);
                    Some(VertexDisplacement { vector, rise, height: height + displacement.height * weight, sheet: 0 })
                })
            }
            Field::Rigid => None,
            Field::OnAtlas => self.atlas.as_ref()?.displacement_at(view, surface_point),
            Field::OwnTriangles(relief) => {
                let place = self.chart.place_of(view, surface_point)?;
                Some(self.displacement_of(relief.at(place, false)?, place, surface_point.point(view)))
            }
        }
    }

    fn rigid(&self) -> Option<FeatureSpace> {
        self.space.filter(|_| matches!(self.field, Field::Rigid))
    }

    pub fn is_embedded(&self) -> bool {
        self.moved_vertices().is_none()
    }

    /// The host surface's vertices that carry it, if it has no triangles of its own.
    pub fn moved_vertices(&self) -> Option<&FxHashMap<u32, VertexDisplacement>> {
        if let Field::OnVertices(displacements) = &self.field { Some(displacements) } else { None }
    }

    /// The host surface's triangles that it may change, in no order and some more than once.
    pub fn footprint(&self) -> Vec<u32> {
        let surface = &self.host.surface;
        if let Some(displacements) = self.moved_vertices() {
            let seat = self.anchor.hit.triangle;
            return displacements.keys().flat_map(|&vertex| surface.fan(vertex)).copied().chain([seat]).collect();
        }
        self.segments()
            .flat_map(|segment| segment.footprint(self.host.view()))
            .chain([self.anchor.hit.triangle])
            .collect()
    }

    /// Its chart's frame at the anchor.
    pub fn frame(&self) -> Frame {
        self.plan.frame
    }

    /// A point of feature space in the model. For a swept feature, x runs along its curve.
    pub fn model_from_feature(&self, point: Vec3) -> Vec3 {
        match &self.atlas {
            Some(atlas) => atlas.model_from_feature(point),
            None if let Some(space) = self.rigid() => space.world(point),
            None => self.chart.lift_anywhere(self.placement.chart_from_feature(point)),
        }
    }

    /// The place in feature space of a point near its chart.
    pub fn place_of(&self, point: Vec3) -> Vec2 {
        self.rigid().map_or_else(
            || self.placement.feature_from_chart(self.chart.lower_anywhere(point).xy()),
            |own| own.local(point).xy(),
        )
    }

    /// Its chart's frame and the point of the base beneath a place given in fractions of its length and width.
    pub fn beneath(&self, fractions: Vec2) -> (Frame, Vec3) {
        let place = self.placement.chart_from_feature(fractions.component_mul(&self.footing).push(0.0)).xy();
        let (frame, view) = (self.chart.frame(place), self.host.view());
        let nearest = || {
            SurfacePoint::below(view, view.nearest_from(self.anchor.hit.triangle, frame.origin).triangle, frame.origin)
        };
        (frame, self.chart.surface_point(place).unwrap_or_else(nearest).point(self.host.flattened()))
    }

    /// The reverse of [`beneath`](Self::beneath), for a point of the base within its bounds.
    pub fn fractions_above(&self, foot: Vec3) -> Option<Vec2> {
        let flattened = self.host.flattened();
        let hit = flattened.nearest_among(self.chart.triangles.iter().copied(), foot)?;
        let place = blend(
            self.chart.corners(flattened, hit.triangle)?,
            SurfacePoint::below(flattened, hit.triangle, hit.point).weights,
        );
        let size = self.footing;
        let is_within = hit.distance < 0.05 * size.min() && self.bounds.contains(place);
        is_within.then(|| self.placement.feature_from_chart(place).component_div(&size))
    }
}
