//! Cubic NURBS surfaces.

use std::sync::Arc;

use super::basis::{Basis, Influence};
use crate::geometry::{Triangle, Vec2, Vec3, Vec4};

/// A control net. The first surface parameter runs from row to row, the second from column to column.
#[derive(Clone, Debug)]
pub struct Net {
    pub rows: Arc<Basis>,
    pub columns: Arc<Basis>,
    /// Row by row, as (wx, wy, wz, w).
    pub points: Vec<Vec4>,
}

impl Net {
    /// Control point `index` without its weight.
    pub fn position(&self, index: usize) -> Vec3 {
        self.points[index].xyz() / self.points[index].w
    }

    pub fn point(&self, uv: Vec2) -> Vec3 {
        let (down, across, width) = (self.rows.at(uv.x), self.columns.at(uv.y), self.columns.count());
        let on_row = |row: usize| mix(pick(across.points, |column| self.points[row * width + column]), across.weights);
        let sum = mix(pick(down.points, on_row), down.weights);
        sum.xyz() / sum.w
    }

    pub fn point_and_tangents(&self, uv: Vec2) -> (Vec3, [Vec3; 2]) {
        let (down, across) = (self.rows.at(uv.x), self.columns.at(uv.y));
        let width = self.columns.count();
        let [mut sum, mut du, mut dv] = [Vec4::zeros(); 3];
        for k in 0..4 {
            let row = &self.points[down.points[k] * width..][..width];
            let points = pick(across.points, |column| row[column]);
            let on_row = mix(points, across.weights);
            sum += on_row * down.weights[k];
            du += on_row * down.slopes[k];
            dv += mix(points, across.slopes) * down.weights[k];
        }
        let point = sum.xyz() / sum.w;
        (point, [du, dv].map(|d| (d.xyz() - point * d.w) / sum.w))
    }

    /// The control points that act at `uv`, each with its weight in the surface point.
    pub fn weights_at(&self, uv: Vec2) -> [(usize, f64); 16] {
        let (down, across) = (self.rows.at(uv.x), self.columns.at(uv.y));
        let fractions: [(usize, f64); 16] = std::array::from_fn(|k| {
            let index = down.points[k / 4] * self.columns.count() + across.points[k % 4];
            (index, down.weights[k / 4] * across.weights[k % 4] * self.points[index].w)
        });
        let total: f64 = fractions.iter().map(|(_, fraction)| fraction).sum();
        fractions.map(|(index, fraction)| (index, fraction / total))
    }

    /// Whether a control point must stay at the base's level: the outer two rows hold the rim and its tangent.
    pub fn holds_rim(&self, control: usize) -> bool {
        let (rows, columns) = (self.rows.count(), self.columns.count());
        let (row, column) = (control / columns, control % columns);
        row + 2 >= rows || (!self.columns.is_closed() && (row < 2 || column < 2 || column + 2 >= columns))
    }

    pub fn confine(&self, uv: Vec2) -> Vec2 {
        Vec2::new(self.rows.confine(uv.x), self.columns.confine(uv.y))
    }

    /// The parameters, near `start`, of the point nearest to `target`. `height_weight` scales distances
    /// along z: 1 finds the closest point, 0 the point straight above or below.
    ///
    /// It takes a few Gauss-Newton steps, each under a span long, and so may stop short if `start` is far off.
    pub fn nearest(&self, target: Vec3, start: Vec2, height_weight: f64) -> Vec2 {
        let metric = Vec3::new(1.0, 1.0, height_weight);
        let (mut best, mut best_gap) = (start, f64::INFINITY);
        let mut step = Vec2::zeros();
        for _ in 0..8 {
            let uv = self.confine(best + step);
            let (point, tangents) = self.point_and_tangents(uv);
            let gap = (target - point).component_mul(&metric);
            if gap.norm_squared() >= best_gap {
                step *= 0.3;
                continue;
            }
            (best, best_gap) = (uv, gap.norm_squared());
            let [a, b] = tangents.map(|tangent| tangent.component_mul(&metric));
            // The damping keeps the step finite at a pole, where one tangent vanishes.
            let damping = 1e-7 * (a.norm_squared() + b.norm_squared()) + f64::MIN_POSITIVE.sqrt();
            let (aa, ab, bb) = (a.norm_squared() + damping, a.dot(&b), b.norm_squared() + damping);
            let (ga, gb) = (gap.dot(&a), gap.dot(&b));
            step = Vec2::new(bb * ga - ab * gb, aa * gb - ab * ga) / (aa * bb - ab * ab);
            if self.rows.confine(uv.x + step.x) == uv.x {
                step = Vec2::new(0.0, gb / bb);
            }
            step = step.map(|s| s.clamp(-0.15, 0.15));
            if step.amax() < 5e-4 {
                return self.confine(best + step);
            }
        }
        best
    }

    /// The same surface with every span cut into `pieces` (rows, columns).
    pub fn refined(&self, pieces: [usize; 2]) -> Self {
        let (rows, down) = self.rows.refined(pieces[0]);
        let (columns, across) = self.columns.refined(pieces[1]);
        let mut points = Vec::with_capacity(down.len() * across.len());
        self.blend_grid(&down, &across, &mut Vec::new(), |point| points.push(point));
        Self { rows: Arc::new(rows), columns: Arc::new(columns), points }
    }

    fn blend_grid(&self, down: &[Influence], across: &[Influence], curve: &mut Vec<Vec4>, mut emit: impl FnMut(Vec4)) {
        let width = self.columns.count();
        for row in down {
            curve.clear();
            curve.extend(
                (0..width).map(|column| mix(pick(row.points, |r| self.points[r * width + column]), row.weights)),
            );
            across.iter().for_each(|column| emit(mix(pick(column.points, |c| curve[c]), column.weights)));
        }
    }
}

/// `array::map` is not reliably inlined, and this is the innermost loop.
#[inline(always)]
fn pick([a, b, c, d]: [usize; 4], point: impl Fn(usize) -> Vec4) -> [Vec4; 4] {
    [point(a), point(b), point(c), point(d)]
}

#[inline(always)]
fn mix(points: [Vec4; 4], weights: [f64; 4]) -> Vec4 {
    points[0] * weights[0] + points[1] * weights[1] + points[2] * weights[2] + points[3] * weights[3]
}

/// A grid of parameters with its basis functions cached, for all nets that share their knots.
#[derive(Clone, Debug)]
pub struct NetSampling {
    steps: [Vec<f64>; 2],
    influences: [Vec<Influence>; 2],
    closed: bool,
}

impl NetSampling {
    /// Cuts all spans alike, into `at_least` pieces over the whole net (rows, columns).
    pub fn new(net: &Net, at_least: [usize; 2]) -> Self {
        let bases = [&net.rows, &net.columns];
        Self::at(net, [0, 1].map(|k| bases[k].steps(at_least[k].div_ceil(bases[k].span_count()))))
    }

    /// The grid of the given parameters (rows, columns), each ascending from 0 to 1.
    pub fn at(net: &Net, steps: [Vec<f64>; 2]) -> Self {
        let bases = [&net.rows, &net.columns];
        let influences = [0, 1].map(|k| steps[k].iter().map(|&t| bases[k].at(t)).collect());
        Self { steps, influences, closed: net.columns.is_closed() }
    }

    /// Points in a row of the grid.
    pub fn width(&self) -> usize {
        self.steps[1].len()
    }

    pub fn len(&self) -> usize {
        self.steps[0].len() * self.width()
    }

    pub fn uv(&self, index: usize) -> Vec2 {
        Vec2::new(self.steps[0][index / self.width()], self.steps[1][index % self.width()])
    }

    /// Appends the grid's surface points to `points`. `scratch` saves an allocation.
    pub fn sample(&self, net: &Net, scratch: &mut Vec<Vec4>, points: &mut Vec<Vec3>) {
        net.blend_grid(&self.influences[0], &self.influences[1], scratch, |p| points.push(p.xyz() * (1.0 / p.w)));
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> + use<> {
        let (rows, width) = (self.steps[0].len() as u32, self.width() as u32);
        let squares = (0..rows - 1).flat_map(move |row| (0..width - 1).map(move |column| row * width + column));
        squares.flat_map(move |a| [[a, a + width, a + width + 1], [a, a + width + 1, a + 1]])
    }

    /// The grid points round the net's outside: the last row of a closed net, all four sides of an open one.
    pub fn rim(&self) -> Vec<usize> {
        let (rows, width) = (self.steps[0].len(), self.width());
        let last_row = (rows - 1) * width..rows * width - 1;
        if self.closed {
            return last_row.collect();
        }
        let down = (0..rows - 1).map(|row| row * width);
        let up = (1..rows).rev().map(|row| row * width + width - 1);
        down.chain(last_row).chain(up).chain((1..width).rev()).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn wavy_net(closed: bool, seed: f64) -> Net {
        let (rows, columns) = (Basis::new(vec![0.3, 0.3, 0.7], false), Basis::uniform(6, closed));
        let point = |i: usize| {
            let weight = 1.2 + (seed * i as f64).cos();
            Vec4::new((i / 6) as f64, (i % 6) as f64, (seed + i as f64).sin(), 1.0) * weight
        };
        Net { points: (0..42).map(point).collect(), rows: Arc::new(rows), columns: Arc::new(columns) }
    }

    #[test]
    fn weights_make_an_exact_half_circle() {
        let arc = [(1.0, 0.0, 1.0), (1.0, 2.0, 1.0 / 3.0), (-1.0, 2.0, 1.0 / 3.0), (-1.0, 0.0, 1.0)];
        let points = (0..4).flat_map(|z| arc.map(|(x, y, w)| Vec4::new(x, y, z as f64, 1.0) * w)).collect();
        let basis = Arc::new(Basis::uniform(4, false));
        let net = Net { rows: basis.clone(), columns: basis, points };
        for k in 0..=10 {
            assert!((net.point(Vec2::new(0.4, k as f64 / 10.0)).xy().norm() - 1.0).abs() < 1e-14);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn refinement_keeps_the_shape(closed: bool, seed in 0.0..9.0, u in 0.0..1.0, v in 0.0..1.0, a in 1..5usize, b in 1..5usize) {
            let net = wavy_net(closed, seed);
            let uv = Vec2::new(u, v);
            prop_assert!((net.refined([a, b]).point(uv) - net.point(uv)).norm() < 1e-11);
        }

        #[test]
        fn tangents_match_finite_differences(closed: bool, seed in 0.0..9.0, u in 0.35..0.95, v in 0.05..0.95) {
            let (net, uv, h) = (wavy_net(closed, seed), Vec2::new(u, v), 1e-6);
            for (tangent, step) in net.point_and_tangents(uv).1.into_iter().zip([Vec2::x() * h, Vec2::y() * h]) {
                prop_assert!(((net.point(uv + step) - net.point(uv - step)) / (2.0 * h) - tangent).norm() < 1e-5);
            }
        }
    }
}
