//! A bicubic B-spline surface that is a height over a plane.

use super::banded::Banded;
use crate::geometry::{Aabb2, Basis, Frame, Vec2, Vec3, area_vector, longest_edge};

/// The numbers of spans along its longer side that are tried. Beyond the last, two surfaces are cheaper than one.
const SPANS: [usize; 8] = [1, 2, 4, 7, 11, 17, 26, 40];
/// It goes on beyond its triangles by this fraction of their extent, so that its edges lie well within it.
const MARGIN: f64 = 0.03;
/// The weight of bending beside that of the samples: enough only to settle what those leave open.
const STIFFNESS: f64 = 1e-4;
/// The weights of a point within a triangle and of one on the border, beside a vertex. A vertex lies on the true
/// surface, and a miss at the border is a gap between two faces.
const WITHIN: f64 = 0.3;
const BORDER: f64 = 30.0;
/// Its border's vertices lie within this fraction of the tolerance.
const TIGHTER: f64 = 0.4;

#[derive(Clone, Debug)]
pub struct HeightSpline {
    /// At the lowest corner of its rectangle, and facing out of the material.
    pub frame: Frame,
    size: Vec2,
    pub bases: [Basis; 2],
    /// With the second index running fastest.
    heights: Vec<f64>,
    /// The most that it misses its triangles by.
    pub deviation: f64,
}

impl HeightSpline {
    /// The coarsest that lies within `tolerance` of `triangles`, which must all face `up`. `border` has their outer edges.
    pub fn fitted(triangles: &[[Vec3; 3]], border: &[[Vec3; 2]], up: Vec3, tolerance: f64) -> Option<Self> {
        let origin = triangles.first()?[0];
        let bounds = |frame: &Frame| Aabb2::of(border.iter().map(|ends| frame.local(ends[0]).xy()));
        let turns = (0..12).map(|step| Frame::facing(origin, up).turned(15.0 * f64::from(step)));
        // The shorter side comes second, which keeps the equations in a narrow band.
        let lengthwise = turns.filter(|frame| bounds(frame).size().x >= bounds(frame).size().y);
        let frame = lengthwise.min_by_key(|frame| bounds(frame).size().product().to_bits())?;
        let bounds = Aabb2::of(triangles.iter().flatten().map(|&point| frame.local(point).xy()));
        let (size, low) = (bounds.size() * (1.0 + 2.0 * MARGIN), bounds.low - bounds.size() * MARGIN);
        let frame = Frame { origin: frame.world(low.push(0.0)), ..frame };
        let mut last = f64::MAX;
        for spans in SPANS {
            let counts = [spans, ((spans as f64 * size.y / size.x).ceil() as usize).clamp(spans.min(3), spans)];
            let bases = counts.map(|spans| Basis::uniform(spans + 3, false));
            let mut spline = Self { frame, size, bases, heights: Vec::new(), deviation: 0.0 };
            let samples = spline.samples(triangles, border, counts);
            spline.heights = spline.solved(&samples)?;
            spline.deviation = samples.iter().map(|(at, _)| spline.miss(*at)).fold(0.0, f64::max);
            let is_tight = |ends: &[Vec3; 2]| spline.gauge(ends[0]).0.abs() <= TIGHTER * tolerance;
            if spline.deviation <= tolerance && border.iter().all(is_tight) {
                return Some(spline);
            }
            // Even if it fell with the square of the spacing, it would not get there; or it is only following the facets.
            let is_hopeless =
                spline.deviation * (spans as f64 / 40.0).powi(3) > tolerance && spline.deviation > 0.5 * last;
            if is_hopeless || spline.heights.len() > 2 * triangles.len() + 36 {
                break;
            }
            last = spline.deviation;
        }
        None
    }

    /// Points in its frame with their weights, at least two to a span each way.
    fn samples(&self, triangles: &[[Vec3; 3]], border: &[[Vec3; 2]], spans: [usize; 2]) -> Vec<(Vec3, f64)> {
        let in_cells =
            |at: Vec3| Vec3::new(at.x * spans[0] as f64 / self.size.x, at.y * spans[1] as f64 / self.size.y, 0.0);
        let mut all = Vec::new();
        for own in triangles.iter().map(|own| own.map(|point| self.frame.local(point))) {
            all.extend(own.map(|corner| (corner, 1.0 / 6.0)));
            // Rows from the corner that faces the shortest edge, so that a sliver gets few.
            let cells = own.map(in_cells);
            let tip = (0..3).min_by_key(|&k| (cells[(k + 1) % 3] - cells[(k + 2) % 3]).norm().to_bits()).unwrap_or(0);
            let [a, b, c] = [0, 1, 2].map(|k| own[(tip + k) % 3]);
            let rows = (2.0 * longest_edge(cells)).ceil().max(1.0);
            let weight = WITHIN * (4.0 * area_vector(cells).norm() / rows).clamp(0.3, 1.0);
            for share in (0..rows as usize).map(|row| (row as f64 + 2.0 / 3.0) / rows) {
                let [from, to] = [a.lerp(&b, share), a.lerp(&c, share)];
                let count = (2.0 * in_cells(to - from).norm()).ceil().max(1.0);
                all.extend((0..count as usize).map(|k| (from.lerp(&to, (k as f64 + 0.5) / count), weight)));
            }
            all.extend([(a, b), (b, c), (c, a)].map(|(from, to)| (0.5 * (from + to), 0.5 * WITHIN)));
        }
        all.extend(border.iter().map(|ends| (self.frame.local(ends[0]), BORDER)));
        all
    }

    /// By least squares, with a penalty on the second differences of the control points.
    fn solved(&self, samples: &[(Vec3, f64)]) -> Option<Vec<f64>> {
        let [rows, columns] = self.bases.each_ref().map(Basis::count);
        let mut equations = Banded::new(rows * columns, 3 * columns + 4);
        for &(at, weight) in samples {
            let [u, v] = [0, 1].map(|axis| self.bases[axis].at(at[axis] / self.size[axis]));
            let term = |k: usize| (u.points[k / 4] * columns + v.points[k % 4], u.weights[k / 4] * v.weights[k % 4]);
            equations.add(&std::array::from_fn::<_, 16, _>(term), at.z, weight);
        }
        let places = self.bases.each_ref().map(Basis::greville_abscissae);
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
            let here = row * columns + column;
            for (axis, k, step) in [(0, row, columns), (1, column, 1)] {
                if let Some(&[before, own, after]) = places[axis].get(k..k + 3) {
                    let share = (own - before) / (after - before);
                    equations.add(
                        &[(here, 2.0 - 2.0 * share), (here + step, -2.0), (here + 2 * step, 2.0 * share)],
                        0.0,
                        STIFFNESS,
                    );
                }
            }
            if row + 1 < rows && column + 1 < columns {
                let twist = [(here, 1.0), (here + 1, -1.0), (here + columns, -1.0), (here + columns + 1, 1.0)];
                equations.add(&twist, 0.0, STIFFNESS);
            }
        }
        equations.solved()
    }

    /// No less than the distance from a point in its frame. The gauge can be less, where the surface is steep and bent.
    fn miss(&self, at: Vec3) -> f64 {
        let beneath = |place: Vec3| {
            let (distance, normal) = self.local_gauge(place);
            place - Vec3::z() * (distance / normal.z)
        };
        let (distance, normal) = self.local_gauge(at);
        let foot = (at - normal * distance).xy().sup(&Vec2::zeros()).inf(&self.size);
        (distance / normal.z).abs().min((beneath(foot.push(at.z)) - at).norm())
    }

    fn local_gauge(&self, at: Vec3) -> (f64, Vec3) {
        let [u, v] = [0, 1].map(|axis| self.bases[axis].at(at[axis] / self.size[axis]));
        let term = |k: usize| {
            let (i, j) = (k / 4, k % 4);
            Vec3::new(u.slopes[i] * v.weights[j], u.weights[i] * v.slopes[j], u.weights[i] * v.weights[j])
                * self.heights[u.points[i] * self.bases[1].count() + v.points[j]]
        };
        let sum: Vec3 = (0..16).map(term).sum();
        let normal = Vec3::new(-sum.x / self.size.x, -sum.y / self.size.y, 1.0).normalize();
        let beyond = (-at.xy()).sup(&(at.xy() - self.size)).sup(&Vec2::zeros()).norm();
        let above = (at.z - sum.z) * normal.z;
        (above.hypot(beyond).copysign(above), normal)
    }

    pub fn gauge(&self, point: Vec3) -> (f64, Vec3) {
        let (distance, normal) = self.local_gauge(self.frame.local(point));
        (distance, self.frame.world_vector(normal))
    }

    /// A row for each function of the first basis.
    pub fn control_points(&self) -> Vec<Vec<Vec3>> {
        let [xs, ys] = self.bases.each_ref().map(Basis::greville_abscissae);
        let row = |(x, heights): (&f64, &[f64])| {
            let point = |(y, z): (&f64, &f64)| self.frame.world(Vec3::new(x * self.size.x, y * self.size.y, *z));
            ys.iter().zip(heights).map(point).collect()
        };
        xs.iter().zip(self.heights.chunks(ys.len())).map(row).collect()
    }
}
