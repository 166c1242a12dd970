//! How far a surface stands above a smoothed copy of itself, which shows relief before any of it is recognised.

use nalgebra::Matrix6;
use rayon::prelude::*;

use super::surfels::{self, Surfel, SurfelGrid};
use crate::geometry::{Frame, SurfaceView, Vec2, Vec3};
use crate::recognition::numeric::polynomial::terms;
use crate::recognition::numeric::robust_fit::{Estimator, Sample, robust_fits};
use crate::recognition::numeric::statistics::quantile;

/// The radius over which it is smoothed, as a fraction of the model's diagonal, and the copy's spacing, as a fraction of that.
const RADIUS: f64 = 0.07;
const SPACING: f64 = 0.18;
/// What is turned further than this cosine is another face.
const SAME_FACE: f64 = 0.7;

pub struct ReliefMap {
    smoothed: SurfelGrid,
    reach: f64,
    /// A height that most of the surface stays within.
    pub usual: f64,
}

impl ReliefMap {
    pub fn new(view: SurfaceView<'_>, diagonal: f64) -> Self {
        let (radius, spacing) = (RADIUS * diagonal, SPACING * RADIUS * diagonal);
        let rough = SurfelGrid::new(&surfels::sampled(view, 0.5 * spacing), spacing, radius);
        let smooth = |surfel: &Surfel| smoothed(surfel, &rough.near(surfel.point), radius).unwrap_or(*surfel);
        let surfels: Vec<Surfel> = rough.surfels.par_iter().with_min_len(64).map(smooth).collect();
        let heights = surfels.iter().zip(&rough.surfels).map(|(a, b)| (a.point - b.point).norm());
        let usual = quantile(heights, 0.9).max(2e-4 * diagonal);
        Self { smoothed: SurfelGrid::new(&surfels, 0.1 * spacing, 2.0 * spacing), reach: 2.0 * spacing, usual }
    }

    /// At a point of the surface, which is `facing` this way there.
    pub fn at(&self, point: Vec3, facing: Vec3) -> f64 {
        let near = self.smoothed.near(point);
        let weight = |surfel: &Surfel| {
            let nearness = 1.0 - (surfel.point - point).norm_squared() / self.reach.powi(2);
            nearness.powi(2) * (surfel.area.dot(&facing) - 0.5 * SAME_FACE * surfel.area.norm()).max(0.0)
        };
        let up = near.iter().map(|surfel| surfel.area.normalize() * weight(surfel)).sum::<Vec3>().try_normalize(0.0);
        // Measured along the mean of two normals, the chord between two points of a round surface has no height.
        let height =
            |surfel: &Surfel| 0.5 * (point - surfel.point).dot(&(surfel.area.normalize() + up.unwrap_or(facing)));
        let sums: Vec2 = near.iter().map(|surfel| Vec2::new(height(surfel), 1.0) * weight(surfel)).sum();
        if sums.y > 0.0 { sums.x / sums.y } else { 0.0 }
    }
}

struct Cauchy;

impl Estimator<6> for Cauchy {
    fn regularisation(&self, _: f64, _: f64) -> Matrix6<f64> {
        Matrix6::identity() * 1e-8
    }

    fn trust(&self, miss: f64, scale: f64) -> f64 {
        1.0 / (1.0 + (miss / scale).powi(2))
    }
}

/// A surfel moved onto the quadric that fits most of those `near` it.
fn smoothed(surfel: &Surfel, near: &[Surfel], radius: f64) -> Option<Surfel> {
    let on_face = |up: Vec3| near.iter().filter(move |other| other.area.dot(&up) > SAME_FACE * other.area.norm());
    let up = on_face(surfel.area.normalize()).map(|other| other.area).sum::<Vec3>().try_normalize(0.0)?;
    let frame = Frame::facing(surfel.point, up);
    let sample = |other: &Surfel| {
        let place = frame.local(other.point) / radius;
        Sample::new(terms(place.xy()), place.z, other.area.norm() / radius.powi(2) * (1.0 - place.norm_squared()))
    };
    let quadric = robust_fits(&Vec::from_iter(on_face(up).map(sample)), Cauchy).nth(4)?.coefficients;
    let area = frame.world_vector(Vec3::new(-quadric[1], -quadric[2], 1.0)).normalize() * surfel.area.norm();
    Some(Surfel { point: surfel.point + up * (quadric[0] * radius), area })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::MeshTopology;
    use crate::geometry::fixtures::sheet;

    #[test]
    fn a_small_bump_on_a_bowl_shows_and_the_bowl_does_not() {
        let bump = |x: f64, y: f64| 0.004 * (-(x * x + y * y) / 0.002).exp();
        let mesh = sheet(200, |x, y| Vec3::new(x, y, 0.3 * (x * x + y * y) + bump(x, y)));
        let surface = MeshTopology::of(&mesh);
        let view = SurfaceView { surface: &surface, points: &mesh.positions };
        let map = ReliefMap::new(view, 3.0);
        for (vertex, point) in (0..).zip(&mesh.positions).filter(|(_, point)| point.xy().amax() < 0.8) {
            assert!((map.at(*point, view.normal(vertex)) - bump(point.x, point.y)).abs() < 5e-4, "at {point}");
        }
        assert!(map.usual < 1e-3);
    }
}
