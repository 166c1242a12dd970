//! Finding points on a form.

use crate::feature::{Form, Site, Stacking};
use crate::geometry::{
    Aabb2, Net, NetSampling, TriangleIndex, Vec2, Vec3, blend, corners, distance_to_polygon, polygon_contains,
};

/// A point that is nearer than these fractions of the form's width and height has no wall that could be nearer still.
const CLOSE_BY_WIDTH: f64 = 0.02;
const CLOSE_BY_HEIGHT: f64 = 0.15;

pub struct FormIndex<'a> {
    pub form: &'a Form,
    nets: Vec<SampledNet>,
    peak: f64,
}

struct SampledNet {
    sampling: NetSampling,
    points: Vec<Vec3>,
    index: TriangleIndex,
    bounds: Aabb2,
    rim: Vec<usize>,
    outline: Vec<Vec2>,
}

impl<'a> FormIndex<'a> {
    pub fn new(form: &'a Form) -> Self {
        let sampled = |net: &Net| {
            let sampling = NetSampling::new(net, [8, 32]);
            let mut points = Vec::with_capacity(sampling.len());
            sampling.sample(net, &mut Vec::new(), &mut points);
            let index = TriangleIndex::new(points.iter().map(|p| p.xy()).collect(), sampling.triangles().collect());
            let rim = sampling.rim();
            let outline = rim.iter().map(|&k| points[k].xy()).collect();
            SampledNet { bounds: Aabb2::of(index.points().iter().copied()), sampling, points, index, rim, outline }
        };
        let nets: Vec<SampledNet> = form.nets.iter().map(sampled).collect();
        let peak = nets.iter().flat_map(|sampled| &sampled.points).fold(0.0, |peak, point| point.z.abs().max(peak));
        Self { form, nets, peak }
    }

    /// Where a net's coarse triangles pass over `place`, and how high.
    fn roughly_above(&self, net: usize, place: Vec2) -> Option<(f64, Site)> {
        let sampled = &self.nets[net];
        let (triangle, weights) = sampled.bounds.contains(place).then(|| sampled.index.locate(place))??;
        let uv = blend(triangle.map(|corner| sampled.sampling.uv(corner as usize)), weights);
        Some((blend(corners(&sampled.points, triangle), weights).z, Site { net, uv }))
    }

    fn exactly_above(&self, rough: Site, place: Vec2) -> Site {
        Site { uv: self.form.nets[rough.net].nearest(place.push(0.0), rough.uv, 0.0), ..rough }
    }

    /// The point straight above or below `place` on the net that is farthest from the base there.
    pub fn above(&self, place: Vec2) -> Option<Site> {
        let all = (0..self.nets.len()).filter_map(|net| self.roughly_above(net, place));
        Some(self.exactly_above(all.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?.1, place))
    }

    /// Calls `counts` with each point above or below `place` that has a fraction in the height there, and that fraction.
    pub fn contributions(&self, place: Vec2, mut counts: impl FnMut(Site, f64)) {
        let Some(stacking) = &self.form.stacking else {
            return self.above(place).into_iter().for_each(|site| counts(site, 1.0));
        };
        let sites: Vec<Option<Site>> = (0..self.nets.len())
            .map(|net| Some(self.exactly_above(self.roughly_above(net, place)?.1, place)))
            .collect();
        let heights: Vec<f64> = sites.iter().map(|site| site.map_or(0.0, |site| self.form.point(site).z)).collect();
        stacking.shares(&heights, |net, fraction| sites[net].into_iter().for_each(|site| counts(site, fraction)));
    }

    /// The height of a compound's highest point.
    pub(in crate::feature) fn stacked_peak(&self, stacking: &Stacking) -> f64 {
        let mut heights = vec![0.0; self.nets.len()];
        let roughly = |point: &Vec3| {
            (0..heights.len())
                .for_each(|net| heights[net] = self.roughly_above(net, point.xy()).map_or(0.0, |(height, _)| height));
            (stacking.height(&heights), point.xy())
        };
        let points = self.nets.iter().flat_map(|sampled| &sampled.points);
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
        let lm_step = |site: Site| Site { uv: self.form.nets[site.net].nearest(target, site.uv, 1.0), ..site };
        let gap = |site: &Site| (self.form.point(*site) - target).norm();
        let on_rim = || self.nearest_sample(target, |sampled| sampled.rim.iter().copied());
        if self.form.stacking.is_some() {
            return self.above(target.xy()).unwrap_or_else(on_rim);
        }
        let local = self.above(target.xy()).map_or_else(on_rim, lm_step);
        // A wall that stands nearer than the point above or below cannot be reached by descent.
        let off = if self.form.is_on_rim(local) { target.z.abs() } else { gap(&local) };
        if off < (CLOSE_BY_WIDTH * self.nets[local.net].bounds.size().min()).min(CLOSE_BY_HEIGHT * self.peak) {
            return local;
        }
        let distant = lm_step(self.nearest_sample(target, |sampled| 0..sampled.points.len()));
        if gap(&distant) < gap(&local) { distant } else { local }
    }

    fn nearest_sample<'s, I: Iterator<Item = usize>>(
        &'s self,
        target: Vec3,
        among: impl Fn(&'s SampledNet) -> I,
    ) -> Site {
        let mut best = (f64::INFINITY, 0, 0);
        for (net, sampled) in self.nets.iter().enumerate() {
            for sample in among(sampled) {
                let gap = (sampled.points[sample] - target).norm_squared();
                best = if gap < best.0 { (gap, net, sample) } else { best };
            }
        }
        Site { net: best.1, uv: self.nets[best.1].sampling.uv(best.2) }
    }

    /// How far `place` lies outside the outline; negative inside it.
    pub fn distance_outside(&self, place: Vec2) -> f64 {
        let to_net = |sampled: &SampledNet| {
            let distance = distance_to_polygon(&sampled.outline, place);
            if sampled.bounds.contains(place) && polygon_contains(&sampled.outline, place) {
                -distance
            } else {
                distance
            }
        };
        self.nets.iter().map(to_net).fold(f64::INFINITY, f64::min)
    }

    /// The height of the form above `place`; zero beyond its outline.
    pub fn height(&self, place: Vec2) -> f64 {
        let mut height = 0.0;
        self.contributions(place, |site, fraction| height += fraction * self.form.point(site).z);
        height
    }
}
