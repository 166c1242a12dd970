//! A soap bottle as a scanner would deliver it: plain triangles with a little noise.

use std::f64::consts::{PI, TAU};

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::geometry::{Mesh, Vec2, Vec3, smoothstep};

const AROUND: u32 = 160;
/// In millimetres, like everything here.
const SPACING: f64 = 1.3;
const NOISE: f64 = 0.006;

/// Half-width, half-depth and height, from the middle of the foot to the middle of the cap.
#[rustfmt::skip]
const PROFILE: [[f64; 3]; 17] = [
    [0.0, 0.0, 1.0], [26.0, 13.0, 1.0], [34.0, 19.0, -0.5], [40.5, 23.5, 0.5], [43.0, 25.0, 14.0], [46.0, 26.0, 55.0],
    [42.0, 24.5, 100.0], [41.0, 24.0, 135.0], [33.0, 21.0, 156.0], [13.0, 13.0, 164.0], [12.0, 12.0, 165.0],
    [12.0, 12.0, 169.0], [16.5, 16.5, 168.5], [16.5, 16.5, 171.0], [15.5, 15.5, 188.0], [15.0, 15.0, 190.0], [0.0, 0.0, 190.0],
];

impl Mesh {
    /// A 190 mm soap bottle to try things on. Its front faces -y, and has a label recess, three grip dents and a rib.
    pub fn sample() -> Self {
        let levels = levels();
        let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut positions = Vec::new();
        for (row, pair) in levels.windows(3).enumerate() {
            for k in 0..AROUND {
                let angle =
                    TAU * (f64::from(k) + 0.5 * (row % 2) as f64 + rng.random_range(-0.15..0.15)) / f64::from(AROUND);
                let (point, along) =
                    (on_section(pair[1], angle), on_section(pair[2], angle) - on_section(pair[0], angle));
                let normal = (on_section(pair[1], angle + 1e-4) - point).cross(&along).normalize();
                let relief = if point.y < 0.0 { front(Vec2::new(point.x, point.z)) } else { 0.0 };
                // Rings near the axis are so dense that full noise would crumple them.
                let noise = NOISE * (pair[1].y / 20.0).min(1.0) * rng.sample::<f64, _>(StandardNormal);
                positions.push(point + normal * (relief + noise));
            }
        }
        let poles = positions.len() as u32;
        positions.extend([levels[0], levels[levels.len() - 1]].map(|level| Vec3::z() * level.z));

        let next = |vertex: u32| vertex / AROUND * AROUND + (vertex + 1) % AROUND;
        let band = (0..poles - AROUND).flat_map(|a| match (next(a), a + AROUND, next(a) + AROUND) {
            (b, c, d) if (a / AROUND).is_multiple_of(2) => [[a, b, c], [b, d, c]],
            (b, c, d) => [[a, b, d], [a, d, c]],
        });
        let caps =
            (0..AROUND).flat_map(|a| [[poles, next(a), a], [poles + 1, poles - AROUND + a, next(poles - AROUND + a)]]);
        Self::from_parts(positions, band.chain(caps))
    }
}

/// The profile with its corners rounded off, cut into even steps.
fn levels() -> Vec<Vec3> {
    let mut curve: Vec<Vec3> = PROFILE.map(Vec3::from).into();
    for _ in 0..7 {
        let cut = curve.windows(2).flat_map(|pair| [0.25, 0.75].map(|fraction| pair[0].lerp(&pair[1], fraction)));
        curve = curve[..1].iter().copied().chain(cut).chain(curve.last().copied()).collect();
    }
    let mut levels = vec![curve[0]];
    for &point in &curve {
        if levels.last().is_some_and(|last| (point - last).norm() >= SPACING * 0.9)
            && (point - curve[curve.len() - 1]).norm() > 0.5
        {
            levels.push(point);
        }
    }
    levels.extend(curve.last());
    levels
}

/// A circle at the neck, and a softly squared oval on the body.
fn on_section(level: Vec3, angle: f64) -> Vec3 {
    let power = 2.0 + 0.7 * smoothstep((level.x - level.y) / 15.0);
    let (sin, cos) = angle.sin_cos();
    let reach = (cos.abs().powf(power) + sin.abs().powf(power)).powf(-1.0 / power);
    Vec3::new(level.x * reach * cos, level.y * reach * sin, level.z)
}

/// The relief of the front, seen from the front.
fn front(at: Vec2) -> f64 {
    let bell = |r: f64| 0.5 + 0.5 * (PI * r.min(1.0)).cos();
    let from_label = ((at - Vec2::new(0.0, 52.0)).abs() - Vec2::new(14.0, 20.0)).sup(&Vec2::zeros()).norm();
    let label = smoothstep((10.0 - from_label) / 4.0);
    let dent = |x: f64| bell((at - Vec2::new(x, 106.0)).component_div(&Vec2::new(7.5, 10.5)).norm());
    let rib = bell(Vec2::new((at.x.abs() - 17.0).max(0.0), at.y - 133.0).norm() / 4.0);
    -label - 2.0 * (dent(-21.0) + dent(0.0) + dent(21.0)) + 1.4 * rib
}
