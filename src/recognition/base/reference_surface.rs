//! A first, smooth guess at the base, from which relief is measured.

use nalgebra::{SMatrix, SVector};

use crate::geometry::{Along, Vec2, Vec3};
use crate::recognition::numeric::polynomial::{POWERS, Prior, QUARTIC, powers, terms};
use crate::recognition::numeric::robust_fit::{Estimator, Sample, least_squares, robust_fits};
use crate::recognition::numeric::statistics::trust;

type Terms = SVector<f64, QUARTIC>;

/// A quartic over the patch's plane.
#[derive(Clone, Debug)]
pub struct Reference {
    coefficients: Terms,
    pub along: Along,
}

impl Estimator<QUARTIC> for Prior {
    const FIRST_SCALE: f64 = 0.1;

    fn regularisation(&self, scale: f64, total: f64) -> SMatrix<f64, QUARTIC, QUARTIC> {
        self.stiffness(scale) * total
    }

    fn trust(&self, miss: f64, scale: f64) -> f64 {
        trust(miss, scale)
    }
}

impl Reference {
    /// The weighted least-squares fit to `points`, for an expected `error`.
    pub fn fit(points: impl Iterator<Item = (Vec3, f64)>, error: f64, prior: Prior) -> Self {
        let samples = points.map(|(point, weight)| Sample::new(terms(point.xy()), point.z, weight));
        Self::of(least_squares(samples, |total| prior.regularisation(error, total)))
    }

    fn of(coefficients: Option<Terms>) -> Self {
        Self { coefficients: coefficients.unwrap_or_else(Terms::zeros), along: Along::Normal }
    }

    /// A fit that lets edges and neighbouring features go.
    pub fn fit_robustly(points: &[Vec3], prior: Prior) -> Self {
        let samples = Vec::from_iter(points.iter().map(|point| Sample::new(terms(point.xy()), point.z, 1.0)));
        Self::of(robust_fits(&samples, prior).take(6).last().map(|fit| fit.coefficients))
    }

    pub fn height(&self, place: Vec2) -> f64 {
        self.coefficients.dot(&terms::<QUARTIC>(place))
    }

    /// The point above `place`, and the unit normal there.
    pub fn point_and_normal(&self, place: Vec2) -> (Vec3, Vec3) {
        let (x, y) = (powers(place.x), powers(place.y));
        let (mut height, mut slope) = (0.0, Vec2::zeros());
        for (coefficient, (i, j)) in self.coefficients.iter().zip(POWERS) {
            height += coefficient * x[i] * y[j];
            slope += Vec2::new(i as f64 * x[i.saturating_sub(1)] * y[j], j as f64 * x[i] * y[j.saturating_sub(1)])
                * *coefficient;
        }
        (place.push(height), (-slope).push(1.0).normalize())
    }

    /// The way in which relief at `place` is measured.
    pub fn up(&self, place: Vec2) -> Vec3 {
        match self.along {
            Along::Normal => self.point_and_normal(place).1,
            Along::Direction => Vec3::z(),
        }
    }

    /// From (place, relief) to the patch's frame.
    pub fn lift(&self, flat: Vec3) -> Vec3 {
        let (point, normal) = self.point_and_normal(flat.xy());
        point + flat.z * if self.along == Along::Normal { normal } else { Vec3::z() }
    }

    /// The inverse of [`lift`](Self::lift).
    pub fn flatten(&self, point: Vec3) -> Vec3 {
        let mut flat = point.xy().push(point.z - self.height(point.xy()));
        // Far outside the region the quartic means nothing, and its normals cross.
        if self.along == Along::Direction || point.xy().norm() > 1.25 {
            return flat;
        }
        for _ in 0..8 {
            let (foot, normal) = self.point_and_normal(flat.xy());
            let relief = (point - foot).dot(&normal);
            let step = (point - foot - normal * relief).xy().cap_magnitude(0.2);
            flat = (flat.xy() + step).push(relief);
            if step.norm_squared() < 1e-12 {
                break;
            }
        }
        flat
    }

    /// The direction in which it bends least, as along the axis of a bottle.
    pub fn straightest(&self) -> Vec2 {
        let ways = (0..36).map(|k| f64::from(5 * k).to_radians()).map(|angle| Vec2::new(angle.cos(), angle.sin()));
        let turn =
            |way: &Vec2| (self.point_and_normal(way * 0.7).1 - self.point_and_normal(way * -0.7).1).norm().to_bits();
        ways.min_by_key(turn).unwrap_or_default()
    }

    /// The most that the normal turns, in radians, over one radius.
    pub fn curvature(&self, over: &[Vec3]) -> f64 {
        let turn = |point: &Vec3| {
            let [inner, outer] = [0.6, 0.8].map(|fraction| self.point_and_normal(point.xy() * fraction).1);
            (outer - inner).norm() / (0.2 * point.xy().norm()).max(1e-3)
        };
        over.iter().map(turn).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_with_a_step_in_it_gives_the_bowl_that_it_lies_on() {
        let bowl = |p: Vec2| 0.2 * p.x * p.x - 0.1 * p.x * p.y + 0.05 * p.y;
        let on_ring = |k: u32| {
            Vec2::new((f64::from(k) * 0.9).cos(), (f64::from(k) * 0.9).sin()) * (0.75 + f64::from(k % 11) / 44.0)
        };
        let points: Vec<Vec3> =
            (0..600).map(on_ring).map(|p| p.push(bowl(p) + if p.x > 0.85 { 0.1 } else { 0.0 })).collect();
        let reference = Reference::fit_robustly(&points, Prior { degree: 4, slope: 0.2 });
        assert!(reference.height(Vec2::zeros()).abs() < 1e-3);
        let flat = Vec3::new(0.5, -0.3, 0.2);
        assert!((reference.flatten(reference.lift(flat)) - flat).norm() < 1e-6);
    }
}
