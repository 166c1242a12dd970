//! The cross-section of a type that follows a curve or an outline (Langerak, §4.4.1).

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::feature::{Family, FeatureType, Morphology};
use crate::geometry::{Basis, Net, Vec2, Vec3, smoothstep};

const SAMPLES_A_SPAN: usize = 16;

/// What a type's profile is drawn along. Each feature of the type has its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[doc(alias = "guide")]
pub enum Follows {
    /// An open or closed curve on the surface, which the whole profile is swept along.
    Curve,
    /// Closed loops. What they enclose is raised, and the first half of the profile is the wall.
    Outline,
}

/// How the surface on one side of a swept profile stands to that on the other. The base blends the two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sides {
    #[default]
    Flush,
    /// The left side is level with the profile's peak.
    Stepped,
    /// They meet at an angle at the profile's peak.
    Angled,
}

/// A curve from (-1, 0) to (1, 0) with a peak of one.
#[derive(Clone, Debug)]
pub struct Profile {
    basis: Arc<Basis>,
    /// As (wy, wz, w).
    controls: Vec<Vec3>,
    /// Parameters with their points, ascending across it.
    samples: Vec<(f64, Vec2)>,
}

impl FeatureType {
    pub(crate) fn profile(&self, values: &[f64], morphology: Option<&Morphology>) -> Profile {
        match morphology {
            Some(_) => Profile::of(&self.unit_shape(values, morphology).nets[0]),
            None => Profile::of(&self.drawn(values).0.nets[0]),
        }
    }

    pub(crate) fn is_fillet(&self) -> bool {
        self.family() == Family::Transition && self.follows() == Some(Follows::Curve)
    }

    /// How the base departs from one smooth surface, for each unit of height, so many half-widths across the profile.
    pub(crate) fn base_across(&self, profile: &Profile) -> impl Fn(f64) -> f64 + use<> {
        let (sides, peak) = (self.definition().sides.unwrap_or_default(), profile.peak());
        move |across: f64| match sides {
            Sides::Flush => 0.0,
            Sides::Stepped => smoothstep((across - peak) / (1.0 - peak)),
            Sides::Angled if across.abs() < 1.0 => -across * across,
            Sides::Angled => 1.0 - 2.0 * across.abs(),
        }
    }
}

impl Profile {
    /// The section across the middle of an open net.
    pub fn of(net: &Net) -> Self {
        let (middle, width) = (net.rows.at(0.5), net.columns.count());
        let control = |column: usize| {
            let rows = middle.points.iter().zip(middle.weights);
            rows.map(|(row, weight)| net.points[row * width + column].remove_row(0) * weight).sum()
        };
        let mut profile =
            Self { basis: net.columns.clone(), controls: (0..width).map(control).collect(), samples: Vec::new() };
        let steps = net.columns.steps(SAMPLES_A_SPAN);
        let [first, last] = [0.0, 1.0].map(|t| profile.point(t).0.x);
        let peak = steps.iter().map(|&t| profile.point(t).0.y).fold(f64::MIN_POSITIVE, f64::max);
        for control in &mut profile.controls {
            *control =
                Vec3::new((2.0 * control.x - (first + last) * control.z) / (last - first), control.y / peak, control.z);
        }
        profile.samples = steps.into_iter().map(|t| (t, profile.point(t).0)).collect();
        profile
    }

    /// The point at a parameter, and how fast it moves across.
    fn point(&self, t: f64) -> (Vec2, f64) {
        let at = self.basis.at(t);
        let mixed = |weights: [f64; 4]| (0..4).map(|k| self.controls[at.points[k]] * weights[k]).sum::<Vec3>();
        let (sum, slope) = (mixed(at.weights), mixed(at.slopes));
        (sum.xy() / sum.z, (slope.x - sum.x / sum.z * slope.z) / sum.z)
    }

    /// The parameter of the curve's point so many half-widths across.
    pub fn parameter(&self, across: f64) -> f64 {
        let after = self.samples.partition_point(|(_, point)| point.x < across).clamp(1, self.samples.len() - 1);
        let ((low, a), (high, b)) = (self.samples[after - 1], self.samples[after]);
        let nearer = |t: f64, _| {
            let (point, speed) = self.point(t);
            if speed > 1e-9 { (t + (across - point.x) / speed).clamp(low, high) } else { t }
        };
        let fraction = if b.x > a.x { ((across - a.x) / (b.x - a.x)).clamp(0.0, 1.0) } else { 0.0 };
        (0..2).fold(low + (high - low) * fraction, nearer)
    }

    pub fn height(&self, across: f64) -> f64 {
        if across.abs() < 1.0 { self.point(self.parameter(across)).0.y } else { 0.0 }
    }

    /// The same `beyond` an end, where it is turned about its middle and passes from one side's shape to the other's.
    pub fn capped(&self, across: f64, beyond: f64) -> f64 {
        if beyond == 0.0 {
            return self.height(across);
        }
        let radius = across.hypot(beyond);
        let left = 0.5 + 0.5 * across / radius;
        left * self.height(radius) + (1.0 - left) * self.height(-radius)
    }

    /// Where it first reaches its full height.
    pub fn peak(&self) -> f64 {
        self.samples.iter().find(|(_, point)| point.y > 1.0 - 1e-9).map_or(0.0, |(_, point)| point.x)
    }

    /// Half its width at half its height.
    pub fn girth(&self) -> f64 {
        let high = || self.samples.iter().filter(|(_, point)| point.y > 0.5).map(|(_, point)| point.x);
        0.5 * (high().next_back().unwrap_or(0.0) - high().next().unwrap_or(0.0))
    }

    /// The places across it, its middle among them, of a polyline that keeps within `tolerance` of its height.
    pub fn bends(&self, tolerance: f64) -> Vec<f64> {
        let (mut bends, mut waiting) = (vec![-1.0], vec![1.0, 0.0]);
        while let Some(to) = waiting.pop() {
            let from = bends[bends.len() - 1];
            let (start, rise) = (self.height(from), self.height(to) - self.height(from));
            let between = self.samples.iter().filter(|(_, point)| from + 1e-9 < point.x && point.x < to - 1e-9);
            let misses =
                between.map(|(_, point)| ((point.y - start - rise * (point.x - from) / (to - from)).abs(), point.x));
            match misses.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|(miss, _)| *miss > tolerance) {
                Some((_, worst)) => waiting.extend([to, worst]),
                None => bends.push(to),
            }
        }
        bends
    }
}

/// A circular arc between two faces, which rise from their edge at this `slope` on either side of their bisector.
#[derive(Clone, Copy, Debug)]
pub struct Fillet {
    pub slope: f64,
}

impl Fillet {
    /// Its half-width and height for a radius of one. On a convex edge both slope and height are negative.
    pub fn size(self) -> (f64, f64) {
        let secant = self.slope.hypot(1.0);
        (self.slope.abs() / secant, (secant - 1.0).copysign(self.slope))
    }

    /// As for [`Profile::height`].
    pub fn height(self, across: f64) -> f64 {
        let ((half_width, height), slope) = (self.size(), self.slope.abs());
        let away = across.abs().min(1.0) * half_width;
        if slope < 1e-4 { 0.0 } else { (slope.hypot(1.0) - (1.0 - away * away).sqrt() - slope * away) / height.abs() }
    }

    /// As for [`Profile::bends`].
    pub fn bends(self, tolerance: f64) -> Vec<f64> {
        let angle = self.slope.abs().max(1e-3).atan();
        let steps = (angle / (8.0 * tolerance * (1.0 / angle.cos() - 1.0)).sqrt()).ceil() as i32;
        (-steps..=steps).map(|k| (angle * f64::from(k) / f64::from(steps)).sin() / angle.sin()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::feature::Library;

    #[test]
    fn the_built_in_profiles_are_their_closed_forms() {
        type Shape = fn(f64) -> f64;
        let library = Library::built_in();
        let shapes: [(&str, Shape, f64); 4] = [
            ("round", |u| 0.5 + 0.5 * (std::f64::consts::PI * u).cos(), 1e-3),
            ("vee", |u| 1.0 - u.abs(), 1e-4),
            ("crease", |u| (1.0 - u.abs()).powi(2), 1e-4),
            ("outline", |u| smoothstep(1.0 - u.abs()), 1e-4),
        ];
        for (name, shape, error) in shapes {
            let kind = library.find(name).unwrap();
            let profile = kind.profile(&kind.defaults(), None);
            let bends = profile.bends(0.01);
            assert!(
                (-50..=50).map(|k| f64::from(k) / 50.0).all(|u| (profile.height(u) - shape(u)).abs() < error),
                "{name}"
            );
            assert!(
                bends
                    .windows(2)
                    .all(|p| (shape(0.5 * (p[0] + p[1])) - 0.5 * (shape(p[0]) + shape(p[1]))).abs() < 0.011)
            );
        }
    }

    #[test]
    fn on_their_bases_a_step_has_a_level_top_and_a_crease_has_straight_sides() {
        let library = Library::built_in();
        let whole = |name: &str, across: f64| {
            let kind = library.find(name).unwrap();
            let profile = kind.profile(&kind.defaults(), None);
            profile.height(across) + kind.base_across(&profile)(across)
        };
        for u in [-0.4, 0.0, 0.3, 0.9, 1.7] {
            assert!((whole("step", u) - 1.0).abs() < 1e-4 && (whole("crease", u) - 1.0 + 2.0 * u.abs()).abs() < 1e-4);
        }
    }

    #[test]
    fn a_fillet_is_a_circle() {
        let fillet = Fillet { slope: -0.7 };
        let (half_width, height) = fillet.size();
        for across in fillet.bends(0.01) {
            let point = Vec2::new(
                across * half_width,
                fillet.slope * across.abs() * half_width + height * fillet.height(across),
            );
            assert!(((point - Vec2::y() * (height - 1.0)).norm() - 1.0).abs() < 1e-12);
        }
    }
}
