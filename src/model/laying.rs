//! Laying one feature onto the base (corresponding instantiation: Langerak, Algorithms 4.5 and 4.6).

use std::sync::Arc;

use super::detail::Displaced;
use super::{BasePatch, Detail, Instance};
use crate::geometry::{Bounds, Chart, SurfaceView, TriangleIndex, Vec3, blend, corners};

/// A feature on its chart, and what it does to the base's vertices.
#[derive(Clone, Debug)]
pub struct Laid {
    pub instance: Arc<Instance>,
    pub chart: Arc<Chart>,
    extent: Bounds,
    seat: u32,
    /// Ascending by vertex.
    pub displacements: Vec<(u32, Vec3)>,
}

impl Laid {
    /// `earlier` is the same feature with other values on the same base; its chart is used again if it can be.
    pub fn new(
        base: SurfaceView<'_>,
        instance: Arc<Instance>,
        home: Option<&BasePatch>,
        detail: Detail,
        earlier: Option<&Self>,
    ) -> Option<Self> {
        let relief = instance.relief(detail);
        let home = home.filter(|_| instance.is_at_home());
        let extent = match home {
            Some(_) => instance.detail.extent,
            None => Bounds::of(relief.iter().filter(|point| point.tip.z != 0.0).map(|point| point.foot)),
        };
        // The chart grows from the anchor, so it must reach back there.
        let extent = Bounds::of([extent.low.inf(&Default::default()), extent.high.sup(&Default::default())]);

        let earlier = earlier.filter(|earlier| earlier.instance.attachment == instance.attachment);
        let anchor = instance.attachment.anchor;
        let seat = earlier.map(|earlier| earlier.seat).or_else(|| Some(base.nearest(anchor.origin)?.triangle))?;
        let chart = match earlier.filter(|earlier| earlier.extent == extent) {
            Some(earlier) => earlier.chart.clone(),
            None => Arc::new(Chart::new(base, anchor, seat, extent, instance.attachment.along)),
        };
        let mut displacements = match home {
            Some(patch) => on_own_vertices(&chart, &instance, patch, &relief),
            None => resampled(&chart, base, &instance, &relief),
        };
        if let (Some(patch), Detail::Clean) = (home, detail) {
            displacements
                .iter_mut()
                .zip(&patch.textures)
                .for_each(|((_, displacement), texture)| *displacement -= texture);
        }
        displacements.retain(|(_, displacement)| *displacement != Vec3::zeros());
        displacements.sort_unstable_by_key(|(vertex, _)| *vertex);
        Some(Self { instance, chart, extent, seat, displacements })
    }

    pub fn displacement_at(&self, vertex: u32) -> Option<Vec3> {
        self.displacements.binary_search_by_key(&vertex, |(v, _)| *v).ok().map(|slot| self.displacements[slot].1)
    }

    /// A point of feature space in the model.
    pub fn model_from_feature(&self, point: Vec3) -> Vec3 {
        self.chart.lift_anywhere(self.instance.pose.chart_from_feature()(point))
    }
}

/// Adds the change since recognition to the scanned lift, so that no change gives the scan exactly.
fn on_own_vertices(chart: &Chart, instance: &Instance, patch: &BasePatch, relief: &[Displaced]) -> Vec<(u32, Vec3)> {
    let scanned = instance.as_scanned();
    let growth = instance.size().z / scanned.size().z;
    let points = relief.iter().zip(scanned.relief(Detail::Scanned));
    let displace = |((&vertex, &lift), (now, then)): ((&u32, &Vec3), (&Displaced, Displaced))| match chart.slot(vertex)
    {
        _ if lift == Vec3::zeros() => (vertex, lift),
        Some(slot) => (vertex, lift + (chart.lift(now.tip, slot) - chart.lift(then.tip, slot))),
        None => (vertex, lift * growth),
    };
    patch.vertices.iter().zip(&patch.lifts).zip(points).map(displace).collect()
}

/// Reads the relief off at whichever vertices now lie beneath it.
fn resampled(chart: &Chart, base: SurfaceView<'_>, instance: &Instance, relief: &[Displaced]) -> Vec<(u32, Vec3)> {
    let feet = TriangleIndex::new(relief.iter().map(|point| point.foot).collect(), instance.detail.triangles.clone());
    let displace = |(slot, &vertex): (usize, &u32)| {
        let (triangle, weights) = feet.locate(chart.place(slot))?;
        let tip = blend(corners(relief, triangle).map(|point| point.tip), weights);
        (tip.z != 0.0).then(|| (vertex, chart.lift(tip, slot) - base.point(vertex)))
    };
    chart.vertices.iter().enumerate().filter_map(displace).collect()
}
