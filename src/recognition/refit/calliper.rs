//! What a calliper reads on a scanned feature, as opposed to the size of the form that was fitted to it.

use super::scan_detail::Scanned;
use crate::geometry::{Aabb2, Vec2, Vec3, area_vector, blend, corners, cross, crossed_edges, smoothstep};

/// A top is flat if it lies within a band this high, as a fraction of the peak, ...
const BAND: f64 = 0.16;
/// ... and covers this fraction of all that is above the next. A dome has a quarter in any such band.
const FLAT_SHARE: f64 = 0.42;
const RAISED: f64 = 0.35;
const SAMPLES: usize = 3000;
/// A contour is round if it strays from its circle by less than this fraction of the radius, on average. An octagon is.
const ROUND: f64 = 0.055;
/// A wall that is steeper than this is measured at half its height, and a gentler one at its foot.
const STEEP: f64 = 0.6;

impl Scanned {
    fn tips(&self, sign: f64) -> Vec<Vec3> {
        self.points.iter().map(|point| point.tip.xy().push(sign * point.tip.z)).collect()
    }

    /// The height of its flat top or floor if it has one, and else of its peak. It has the given `sign`.
    ///
    /// A top may be parallel to the base, or square to the feature's axis, against which the base has this `gradient`.
    /// Seen the wrong way it is tilted, and so reads higher.
    pub fn height(&self, sign: f64, gradient: Vec2) -> Option<f64> {
        let tips = self.tips(sign);
        let peak = tips.iter().map(|tip| tip.z).fold(0.0, f64::max);
        let level = |tip: &Vec3| tip + Vec3::z() * (sign * gradient.dot(&tip.xy()) * smoothstep(2.0 * tip.z / peak));
        let levelled = Vec::from_iter(tips.iter().map(level));
        Some(sign * self.height_of(&tips)?.min(self.height_of(&levelled)?)).filter(|own| own.is_normal())
    }

    fn height_of(&self, tips: &[Vec3]) -> Option<f64> {
        let mut levels = self.levels(tips);
        let highest = levels.first()?.0;
        levels.retain(|own| own.0 > RAISED * highest);
        let above = Vec::from_iter(levels.iter().scan(0.0, |sum, own| Some(std::mem::replace(sum, *sum + own.1))));
        let total = above.last()? + levels.last()?.1;
        let at_area = |area: f64| levels[above.partition_point(|&own| own <= area).saturating_sub(1)].0;
        let band = |first: usize| {
            let end = levels.partition_point(|own| own.0 >= levels[first].0 - BAND * highest);
            let (area, below) = (above.get(end).unwrap_or(&total) - above[first], 1.0 - levels[first].0 / highest);
            let on_cone = ((below + BAND).powi(2) - below.powi(2)) / (1.0 - RAISED).powi(2);
            (area / total > FLAT_SHARE.max(1.6 * on_cone)).then_some((area, above[first]))
        };
        if let Some((area, start)) = (0..levels.len()).filter_map(band).max_by(|a, b| a.0.total_cmp(&b.0)) {
            return Some(at_area(start + 0.5 * area));
        }
        // A speck that stands above all else is no peak, and a long feature has a crest, whose highest point says little.
        let size = Aabb2::of(tips.iter().filter(|tip| tip.z > RAISED * highest).map(|tip| tip.xy())).size();
        Some(at_area((0.004 * (size.max() / size.min().max(0.2 * size.max())).powi(2)) * total))
    }

    /// Heights all over its surface, the highest first, each with the area that it stands for as seen from above.
    fn levels(&self, tips: &[Vec3]) -> Vec<(f64, f64)> {
        let (each, mut levels) = (SAMPLES.div_ceil(self.triangles.len().max(1)), Vec::new());
        for own in
            self.triangles.iter().map(|&triangle| corners(tips, triangle)).filter(|own| area_vector(*own).z > 0.0)
        {
            levels.extend((0..each).map(|k| {
                let (along, across) =
                    (((k as f64 + 4.0 / 9.0) / each as f64).sqrt(), (0.5 + 0.618_034 * k as f64).fract());
                (blend(own, [1.0 - along, along * across, along * (1.0 - across)]).z, area_vector(own).z / each as f64)
            }));
        }
        levels.sort_by(|a, b| b.0.total_cmp(&a.0));
        levels
    }

    /// Its diameter as a fraction of `width`, if it is round.
    pub fn diameter(&self, height: f64, width: f64) -> Option<f64> {
        let (tips, level) = (self.tips(height.signum()), 0.5 * height.abs());
        let crossing = |ends: [u32; 2]| {
            let [above, below] = ends.map(|end| tips[end as usize]);
            above.lerp(&below, (above.z - level) / (above.z - below.z)).xy()
        };
        let side = |&triangle| {
            let [from, to] = crossed_edges(triangle, |vertex| tips[vertex as usize].z > level)?.map(crossing);
            // The inner wall of a ring runs the other way round.
            (cross(from, to) > 0.0)
                .then(|| (from.lerp(&to, 0.5), (to - from).norm(), area_vector(corners(&tips, triangle)).normalize()))
        };
        let sides = Vec::from_iter(self.triangles.iter().filter_map(side));
        let perimeter: f64 = sides.iter().map(|side| side.1).sum();
        let mean = |value: &dyn Fn(Vec2, Vec3) -> f64| {
            sides.iter().map(|own| value(own.0, own.2) * own.1).sum::<f64>() / perimeter
        };
        let centre = Vec2::new(mean(&|place, _| place.x), mean(&|place, _| place.y));
        let radius = mean(&|place, _| (place - centre).norm());
        let is_round =
            mean(&|place, _| ((place - centre).norm() - radius).abs()) < ROUND * radius && perimeter > 5.0 * radius;
        is_round.then(|| {
            if mean(&|_, normal| normal.xy().norm() - STEEP * normal.z) > 0.0 { 2.0 * radius / width } else { 1.0 }
        })
    }
}
