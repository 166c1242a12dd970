//! The shape of a feature for one set of values.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Stacking;

use crate::geometry::{
    Bounds, Net, NetSampling, TriangleIndex, Vec2, Vec3, blend, corners, distance_to_polygon, polygon_contains,
};

/// Nets in their full configuration.
#[derive(Clone, Debug)]
pub struct Form {
    pub nets: Vec<Net>,
    /// How a compound's nets combine. Otherwise, where nets overlap, the one farthest from the base counts.
    pub stacking: Option<Arc<Stacking>>,
}

/// A point on a form, named so that it can be found again when the values change.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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

    /// The same for points sampled from a form.
    pub fn extent_of(points: &[Vec3]) -> (Vec3, Vec3) {
        let (mut low, mut high) = (Vec3::repeat(f64::INFINITY), Vec3::repeat(f64::MIN_POSITIVE));
        high.fixed_rows_mut::<2>(0).fill(f64::NEG_INFINITY);
        for point in points {
            for axis in 0..3 {
                low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
                high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
            }
        }
        (0.5 * (high + low).xy().push(0.0), (high - low).xy().push(high.z))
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
        let least = Bounds::of(rim.iter().copied()).size().min() * step;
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

/// Finds points on a form.
pub struct FormIndex<'a> {
    pub form: &'a Form,
    parts: Vec<Part>,
    peak: f64,
}

struct Part {
    sampling: NetSampling,
    points: Vec<Vec3>,
    index: TriangleIndex,
    bounds: Bounds,
    rim: Vec<usize>,
    outline: Vec<Vec2>,
}

impl<'a> FormIndex<'a> {
    pub fn new(form: &'a Form) -> Self {
        let part = |net: &Net| {
            let sampling = NetSampling::new(net, [8, 32]);
            let mut points = Vec::with_capacity(sampling.len());
            sampling.sample(net, &mut Vec::new(), &mut points);
            let index = TriangleIndex::new(points.iter().map(|p| p.xy()).collect(), sampling.triangles().collect());
            let rim = sampling.rim();
            let outline = rim.iter().map(|&k| points[k].xy()).collect();
            Part { bounds: Bounds::of(index.points().iter().copied()), sampling, points, index, rim, outline }
        };
        let parts: Vec<Part> = form.nets.iter().map(part).collect();
        let peak = parts.iter().flat_map(|part| &part.points).fold(0.0, |peak, point| point.z.abs().max(peak));
        Self { form, parts, peak }
    }

    /// Where a net's coarse triangles pass over `place`, and how high.
    fn roughly_above(&self, net: usize, place: Vec2) -> Option<(f64, Site)> {
        let part = &self.parts[net];
        let (triangle, weights) = part.bounds.contains(place).then(|| part.index.locate(place))??;
        let uv = blend(triangle.map(|corner| part.sampling.uv(corner as usize)), weights);
        Some((blend(corners(&part.points, triangle), weights).z, Site { net, uv }))
    }

    fn exactly_above(&self, rough: Site, place: Vec2) -> Site {
        Site { uv: self.form.nets[rough.net].nearest(place.push(0.0), rough.uv, 0.0), ..rough }
    }

    /// The point straight above or below `place` on the net that is farthest from the base there.
    pub fn above(&self, place: Vec2) -> Option<Site> {
        let all = (0..self.parts.len()).filter_map(|net| self.roughly_above(net, place));
        Some(self.exactly_above(all.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?.1, place))
    }

    /// Calls `counts` with each point above or below `place` that has a share in the height there, and that share.
    pub fn contributions(&self, place: Vec2, mut counts: impl FnMut(Site, f64)) {
        let Some(stacking) = &self.form.stacking else {
            return self.above(place).into_iter().for_each(|site| counts(site, 1.0));
        };
        let sites: Vec<Option<Site>> = (0..self.parts.len())
            .map(|net| Some(self.exactly_above(self.roughly_above(net, place)?.1, place)))
            .collect();
        let heights: Vec<f64> = sites.iter().map(|site| site.map_or(0.0, |site| self.form.point(site).z)).collect();
        stacking.shares(&heights, |net, share| sites[net].into_iter().for_each(|site| counts(site, share)));
    }

    /// The height of a compound's highest point.
    fn stacked_peak(&self, stacking: &Stacking) -> f64 {
        let mut heights = vec![0.0; self.parts.len()];
        let roughly = |point: &Vec3| {
            (0..heights.len())
                .for_each(|net| heights[net] = self.roughly_above(net, point.xy()).map_or(0.0, |(height, _)| height));
            (stacking.height(&heights), point.xy())
        };
        let points = self.parts.iter().flat_map(|part| &part.points);
        let top = points.clone().map(|point| point.z).fold(0.0, f64::max);
        let raised = points.filter(|point| point.z > 0.05 * top);
        let highest = raised.map(roughly).max_by(|a, b| a.0.total_cmp(&b.0));
        highest.map_or(0.0, |(rough, place)| self.height(place).max(rough)).max(f64::MIN_POSITIVE)
    }

    /// A point of a net, or for a compound the point of its surface above or below that.
    pub fn point(&self, site: Site) -> Vec3 {
        let point = self.form.point(site);
        if self.form.stacking.is_some() { point.xy().push(self.height(point.xy())) } else { point }
    }

    /// The point of the form nearest to `target`. Beyond the outline that is a point on the rim, and on a
    /// compound it is the one above or below.
    pub fn nearest(&self, target: Vec3) -> Site {
        let polish = |site: Site| Site { uv: self.form.nets[site.net].nearest(target, site.uv, 1.0), ..site };
        let gap = |site: &Site| (self.form.point(*site) - target).norm();
        let on_rim = || self.nearest_sample(target, |part| part.rim.iter().copied());
        if self.form.stacking.is_some() {
            return self.above(target.xy()).unwrap_or_else(on_rim);
        }
        let local = self.above(target.xy()).map_or_else(on_rim, polish);
        // A wall that stands nearer than the point above or below cannot be reached by descent.
        let off = if self.form.is_on_rim(local) { target.z.abs() } else { gap(&local) };
        if off < (0.02 * self.parts[local.net].bounds.size().min()).min(0.15 * self.peak) {
            return local;
        }
        let distant = polish(self.nearest_sample(target, |part| 0..part.points.len()));
        if gap(&distant) < gap(&local) { distant } else { local }
    }

    fn nearest_sample<'s, I: Iterator<Item = usize>>(&'s self, target: Vec3, among: impl Fn(&'s Part) -> I) -> Site {
        let mut best = (f64::INFINITY, 0, 0);
        for (net, part) in self.parts.iter().enumerate() {
            for sample in among(part) {
                let gap = (part.points[sample] - target).norm_squared();
                best = if gap < best.0 { (gap, net, sample) } else { best };
            }
        }
        Site { net: best.1, uv: self.parts[best.1].sampling.uv(best.2) }
    }

    /// How far `place` lies outside the outline; negative inside it.
    pub fn distance_outside(&self, place: Vec2) -> f64 {
        let to_part = |part: &Part| {
            let distance = distance_to_polygon(&part.outline, place);
            if part.bounds.contains(place) && polygon_contains(&part.outline, place) { -distance } else { distance }
        };
        self.parts.iter().map(to_part).fold(f64::INFINITY, f64::min)
    }

    /// The height of the form above `place`; zero beyond its outline.
    pub fn height(&self, place: Vec2) -> f64 {
        let mut height = 0.0;
        self.contributions(place, |site, share| height += share * self.form.point(site).z);
        height
    }
}
