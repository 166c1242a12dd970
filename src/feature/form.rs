//! The shape of a feature for one set of values.

use serde::{Deserialize, Serialize};

use crate::geometry::{
    Bounds, Net, NetSampling, TriangleIndex, Vec2, Vec3, blend, corners, distance_to_polygon, polygon_contains,
};

/// Nets in their full configuration. Where they overlap, the one farthest from the base counts.
#[derive(Clone, Debug)]
pub struct Form {
    pub nets: Vec<Net>,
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
        Self::extent_of(&points)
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

    /// The point of the form straight above or below `place`, if it covers that place.
    pub fn above(&self, place: Vec2) -> Option<Site> {
        let on_part = |(net, part): (usize, &Part)| {
            let (triangle, weights) = part.bounds.contains(place).then(|| part.index.locate(place))??;
            let start = blend(triangle.map(|corner| part.sampling.uv(corner as usize)), weights);
            Some((blend(corners(&part.points, triangle), weights).z.abs(), Site { net, uv: start }))
        };
        let (_, site) = self.parts.iter().enumerate().filter_map(on_part).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Site { uv: self.form.nets[site.net].nearest(place.push(0.0), site.uv, 0.0), ..site })
    }

    /// The point of the form nearest to `target`. Beyond the outline that is a point on the rim.
    pub fn nearest(&self, target: Vec3) -> Site {
        let polish = |site: Site| Site { uv: self.form.nets[site.net].nearest(target, site.uv, 1.0), ..site };
        let gap = |site: &Site| (self.form.point(*site) - target).norm();
        let on_rim = || self.nearest_sample(target, |part| part.rim.iter().copied());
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
        self.above(place).map_or(0.0, |site| self.form.point(site).z)
    }
}
