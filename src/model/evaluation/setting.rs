//! What a feature's kind is given to put it on its host surface, and the ways of doing that which kinds share.

use std::sync::Arc;

use nalgebra::Rotation2;
use rustc_hash::FxHashMap;

use super::anchor::{Anchor, ChartPlan};
use super::at_home::Home;
use super::host_surface::HostSurface;
use super::placed_feature::{Field, PlacedFeature};
use super::relief_mesh::{ChartPlacement, ReliefMesh};
use crate::feature::Overlap;
use crate::geometry::{Aabb2, Aabb3, Along, Vec2, Vec3};
use crate::model::data::feature_space::FeatureSpace;
use crate::model::{Content, FeatureId, Instance, Instantiation};

/// A feature with its anchor on its host surface, before it has a chart.
pub struct Setting<'a> {
    id: FeatureId,
    pub instance: Arc<Instance>,
    pub host: &'a Arc<HostSurface>,
    pub anchor: Anchor,
    placement: ChartPlacement,
    /// Its rotation in degrees, which a mirrored parent reverses.
    turn: f64,
    pub home: Option<Home<'a>>,
    /// Whether it was found overlapping others, and none of them has changed.
    is_in_unchanged_joint: bool,
    /// The same feature with other values. Its chart is used again if it can be.
    earlier: Option<&'a PlacedFeature>,
    space: Option<FeatureSpace>,
}

impl<'a> Setting<'a> {
    /// A nested feature needs its `parent`, placed on the surface beneath `host`.
    pub fn new(
        id: FeatureId,
        content: &'a Content,
        host: &'a Arc<HostSurface>,
        parent: Option<&PlacedFeature>,
        earlier: Option<&'a PlacedFeature>,
    ) -> Option<Self> {
        let instance = content.features.get(&id)?.clone();
        let reflected = parent.filter(|parent| parent.placement.is_mirrored).map(|_| instance.reflected());
        let (pose, options) = reflected.map_or((instance.pose, instance.options), |image| (image.pose, image.options));
        let centre = Rotation2::new(-pose.turn.to_radians()) * pose.shift;
        let patch = content.home(id).map(|own| (own, false)).or_else(|| Some((content.warped_home(id)?, true)));
        let patch = patch.filter(|_| options.instantiation != Instantiation::Embedded);
        Some(Self {
            id,
            host,
            anchor: Anchor::of(&instance, host, parent)?,
            placement: ChartPlacement { centre, is_mirrored: options.is_mirrored },
            turn: pose.turn,
            home: patch.and_then(|(patch, is_warped)| Home::on(host, patch, is_warped)),
            is_in_unchanged_joint: content.is_in_unchanged_joint(id),
            earlier,
            space: content.space_of(id),
            instance,
        })
    }

    /// The feature on a chart of this `size` that is projected along `way`, or else along its anchor's normal. It
    /// displaces nothing yet.
    pub fn projected(&self, size: Vec2, way: Option<Vec3>) -> PlacedFeature {
        let bounds = Aabb2 { low: self.placement.centre - 0.505 * size, high: self.placement.centre + 0.505 * size };
        self.on_chart(ChartPlan::around(self.anchor, way, Along::Direction, bounds, self.turn), bounds)
    }

    /// The feature on a plane, whatever the surface beneath it.
    pub fn rigid(&self) -> Option<PlacedFeature> {
        let speck = Aabb2::of([Vec2::zeros()]).grown(self.host.precision);
        let plan = ChartPlan::around(self.anchor, Some(self.space?.frame.z), Along::Direction, speck, self.turn);
        Some(PlacedFeature { field: Field::Rigid, ..self.on_chart(plan, speck) })
    }

    /// The feature as a relief on one chart. At home it moves its own vertices, and elsewhere it takes its `mesh`.
    pub fn displacing(&self, mesh: impl FnOnce(&Instance, ChartPlacement) -> ReliefMesh) -> Option<PlacedFeature> {
        if let Some(home) = &self.home {
            let scanned = self.instance.as_scanned().size().xy();
            let growth = self.instance.size().xy().component_div(&scanned).sup(&Vec2::repeat(1.0));
            let [low, high] = [home.patch.extent.low, home.patch.extent.high].map(|own| own.component_mul(&growth));
            let placed = self.on_chart(ChartPlan::at_home(self.anchor, home.patch, growth.max()), Aabb2 { low, high });
            let shows_all = !self.is_in_unchanged_joint;
            if let Some(own) = home.displacements(&self.instance, self.host.view(), &placed.chart, shows_all) {
                return Some(PlacedFeature { field: Field::OnVertices(own), footing: scanned, ..placed });
            }
        }
        let (mesh, way) =
            (mesh(&self.instance, self.placement), self.instance.options.displacement.axis(self.anchor.frame.z));
        let along = if way.is_none() { Along::Normal } else { Along::Direction };
        let mut placed = self.on_chart(ChartPlan::around(self.anchor, way, along, mesh.bounds, self.turn), mesh.bounds);
        placed.instantiate(mesh);
        Some(placed)
    }

    fn on_chart(&self, plan: ChartPlan, bounds: Aabb2) -> PlacedFeature {
        let earlier = self.earlier.filter(|earlier| Arc::ptr_eq(&earlier.host, self.host) && earlier.plan == plan);
        PlacedFeature {
            id: self.id,
            instance: self.instance.clone(),
            host: self.host.clone(),
            anchor: self.anchor,
            chart: earlier.map_or_else(|| Arc::new(plan.chart(self.host, self.anchor)), |own| own.chart.clone()),
            plan,
            placement: self.placement,
            bounds,
            aabb: Aabb3::of([]),
            footing: self.instance.size().xy(),
            overlap: if self.is_in_unchanged_joint { Overlap::Sum } else { self.instance.options.overlap },
            atlas: None,
            field: Field::OnVertices(FxHashMap::default()),
            space: self.space,
            tools: self.instance.tools(),
            outcome: None,
        }
    }
}
