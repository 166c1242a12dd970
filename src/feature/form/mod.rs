//! The shape of a feature for one set of values.

pub mod guide;
pub mod index;
pub mod morphology;
pub mod outline_relief;
pub mod overlap;
pub mod profile;
pub mod tool;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{FormIndex, Stacking};
use crate::geometry::{Aabb2, Aabb3, Net, NetSampling, Vec2, Vec3};

/// Nets in their full configuration.
#[derive(Clone, Debug)]
pub struct Form {
    pub nets: Vec<Net>,
    /// How a compound's nets combine. Otherwise, where nets overlap, the one farthest from the base counts.
    pub stacking: Option<Arc<Stacking>>,
}

/// A point on a form, named so that it can be found again when the values change.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Site {
    pub net: usize,
    pub uv: Vec2,
}

impl Form {
    /// Samples close enough to measure the built-in types to a few thousandths.
    pub fn measuring(nets: &[Net]) -> Vec<NetSampling> {
        nets.iter().map(|net| NetSampling::new(net, [24, 72])).collect()
    }

    /// Length, width, and the height of the peak above the base.
    pub fn measure(&self) -> Vec3 {
        self.measure_with(&Self::measuring(&self.nets)).1
    }

    /// The middle of its area, and what [`measure`](Self::measure) gives.
    pub fn measure_with(&self, samplings: &[NetSampling]) -> (Vec3, Vec3) {
        let (mut scratch, mut points) = (Vec::new(), Vec::with_capacity(samplings.iter().map(NetSampling::len).sum()));
        self.nets.iter().zip(samplings).for_each(|(net, sampling)| sampling.sample(net, &mut scratch, &mut points));
        let (middle, size) = Self::extent_of(&points);
        (
            middle,
            self.stacking.as_ref().map_or(size, |stacking| size.xy().push(FormIndex::new(self).stacked_peak(stacking))),
        )
    }

    /// The same shape with at least this many spans in each net (rows, columns).
    pub fn refined(&self, spans: [usize; 2]) -> Self {
        let refine = |net: &Net| {
            net.refined([spans[0].div_ceil(net.rows.span_count()), spans[1].div_ceil(net.columns.span_count())])
        };
        self.with_nets(self.nets.iter().map(refine).collect())
    }

    /// The same form with other nets.
    pub fn with_nets(&self, nets: Vec<Net>) -> Self {
        Self { nets, stacking: self.stacking.clone() }
    }

    /// The middle of the area of points that were sampled from a form, and their length, width and peak.
    pub fn extent_of(points: &[Vec3]) -> (Vec3, Vec3) {
        let aabb = Aabb3::of(points.iter().copied());
        (aabb.centre().xy().push(0.0), (aabb.high - aabb.low).xy().push(aabb.high.z.max(f64::MIN_POSITIVE)))
    }

    /// Whether it has a length, a width and a height that are more than rounding.
    pub fn has_volume(&self) -> bool {
        let size = self.measure();
        size.sum().is_finite() && size.min() > 1e-9 * size.max()
    }

    pub fn scaled(mut self, factors: Vec3) -> Self {
        let points = self.nets.iter_mut().flat_map(|net| &mut net.points);
        points.for_each(|point| point.component_mul_assign(&factors.push(1.0)));
        self
    }

    pub fn point(&self, site: Site) -> Vec3 {
        self.nets[site.net].point(site.uv)
    }

    pub fn is_on_rim(&self, site: Site) -> bool {
        // A search that slides along the rim may stop just short of it.
        let at_an_end = |t: f64| !(0.01..0.99).contains(&t);
        if self.nets[site.net].columns.is_closed() { site.uv.x >= 0.99 } else { site.uv.iter().copied().any(at_an_end) }
    }

    /// The upward unit normal, or straight up where the net has none.
    pub fn normal(&self, site: Site) -> Vec3 {
        let [du, dv] = self.nets[site.net].point_and_tangents(site.uv).1;
        du.cross(&dv).try_normalize(1e-9 * du.norm_squared()).unwrap_or(Vec3::z())
    }

    /// Each net's rim, as a polygon of at least so many points.
    pub fn rims(&self, each: usize) -> Vec<Vec<Vec2>> {
        let rim = |net: &Net| {
            let sampling = NetSampling::new(net, [if net.columns.is_closed() { 1 } else { each / 4 }, each]);
            sampling.rim().into_iter().map(|k| net.point(sampling.uv(k)).xy()).collect()
        };
        self.nets.iter().map(rim).collect()
    }

    pub fn rim_points(&self, each: usize) -> Vec<Vec2> {
        self.rims(each).concat()
    }

    /// An anticlockwise polygon on the convex hull of its rims. On a circle it strays by `tolerance` times the width.
    pub fn convex_outline(&self, tolerance: f64) -> Vec<Vec2> {
        let sides = 4 * (std::f64::consts::PI / 8.0 / tolerance.sqrt()).round().clamp(3.0, 64.0) as usize;
        let (rim, step) = (self.rim_points(16 * sides), std::f64::consts::TAU / sides as f64);
        let farthest = |angle: f64| {
            let way = Vec2::new(angle.cos(), angle.sin());
            rim.iter().copied().max_by(|a, b| a.dot(&way).total_cmp(&b.dot(&way))).unwrap_or_default()
        };
        let least = Aabb2::of(rim.iter().copied()).size().min() * step;
        // A straight side has two ends.
        let corners =
            (0..sides).flat_map(|k| match [-0.1, 0.0, 0.1].map(|aside| farthest((k as f64 + aside) * step)) {
                [start, _, end] if (end - start).norm() > least => vec![start, end],
                [_, middle, _] => vec![middle],
            });
        let mut outline: Vec<Vec2> = corners.collect();
        outline.dedup_by(|next, kept| (*next - *kept).norm() < 0.01 * least);
        let first = outline[0];
        outline.pop_if(|last| (*last - first).norm() < 0.01 * least);
        outline
    }

    /// Curves that show the form: each net's rim first, then `rings` rows and `spokes` columns of it.
    pub fn wires(&self, rings: usize, spokes: usize) -> Vec<Vec<Vec3>> {
        let mut wires = Vec::new();
        for net in &self.nets {
            let wire = |steps: usize, uv: &dyn Fn(f64) -> Vec2| {
                (0..=steps).map(|k| net.point(uv(k as f64 / steps as f64))).collect()
            };
            let inner_rows = (0..=rings).rev().map(|k| (k + 1) as f64 / (rings + 1) as f64);
            wires.extend(inner_rows.map(|u| wire(40, &|v| Vec2::new(u, v))));
            wires.extend((0..spokes).map(|k| wire(16, &|u| Vec2::new(u, k as f64 / spokes as f64))));
        }
        wires
    }
}
