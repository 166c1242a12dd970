//! Meshes with known answers, and measurements of meshes.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use proptest::test_runner::{Config, RngSeed};
use relievo::{Command, Detail, FeatureId, Library, Mesh, Model, Selection, Settings};

pub type Point = Vector3<f64>;

/// Property tests that give the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn bell(r: f64) -> f64 {
    0.5 + 0.5 * (PI * r.abs().min(1.0)).cos()
}

/// Repeatable noise from -1 to 1.
pub fn jitter(x: f64, y: f64) -> f64 {
    ((x * 12.9898 + y * 78.233).sin() * 43_758.545).fract()
}

/// An irregular sheet over [-30, 30]².
pub fn sheet(place: impl Fn(f64, f64) -> Point) -> Mesh {
    const SIDE: u32 = 81;
    let point = |k: u32| {
        let (x, y) = (f64::from(k % SIDE) * 0.75 - 30.0, f64::from(k / SIDE) * 0.75 - 30.0);
        place(x + 0.15 * jitter(x, y), y + 0.15 * jitter(y, x)).into()
    };
    let squares = (0..SIDE * (SIDE - 1)).filter(|a| a % SIDE + 1 < SIDE);
    let triangles: Vec<[u32; 3]> =
        squares.flat_map(|a| [[a, a + 1, a + SIDE + 1], [a, a + SIDE + 1, a + SIDE]]).collect();
    Mesh::from_triangles(&(0..SIDE * SIDE).map(point).collect::<Vec<_>>(), &triangles).unwrap()
}

pub const RADIUS: f64 = 40.0;

/// `relief` of arc length and axial distance, on a cylinder about the y-axis whose top is the origin.
pub fn cylinder(relief: impl Fn(f64, f64) -> f64) -> Mesh {
    sheet(|s, y| {
        Point::new((s / RADIUS).sin(), 0.0, (s / RADIUS).cos()) * (RADIUS + relief(s, y)) + Point::new(0.0, y, -RADIUS)
    })
}

pub fn above_cylinder(point: &Point) -> f64 {
    point.x.hypot(point.z + RADIUS) - RADIUS
}

/// A dent 20 long, 14 wide and 2 deep, lying along the axis.
pub fn dent(s: f64, y: f64) -> f64 {
    -2.0 * bell((s / 7.0).hypot(y / 10.0))
}

/// A closed solid: `profile` of (radius, z) turned about the z-axis, from the top's middle to the bottom's.
pub fn lathe(profile: &[(f64, f64)]) -> Mesh {
    const SIDES: u32 = 48;
    let ring = |&(r, z): &(f64, f64)| {
        (0..SIDES).map(move |k| f64::from(k) * TAU / f64::from(SIDES)).map(move |a| [r * a.cos(), r * a.sin(), z])
    };
    let mut positions: Vec<[f64; 3]> = profile[1..profile.len() - 1].iter().flat_map(ring).collect();
    let poles = positions.len() as u32;
    positions.extend([profile[0].1, profile[profile.len() - 1].1].map(|z| [0.0, 0.0, z]));
    let next = |a: u32| a / SIDES * SIDES + (a + 1) % SIDES;
    let band = (0..poles - SIDES).flat_map(|a| [[a, a + SIDES, next(a) + SIDES], [a, next(a) + SIDES, next(a)]]);
    let caps = (0..SIDES).flat_map(|a| [[poles, a, next(a)], [poles + 1, next(poles - SIDES + a), poles - SIDES + a]]);
    Mesh::from_triangles(&positions, &band.chain(caps).collect::<Vec<_>>()).unwrap()
}

/// A polyline with its segments cut into steps of at most `step`.
pub fn stepped(corners: &[(f64, f64)], step: f64) -> Vec<(f64, f64)> {
    let cut = |pair: &[(f64, f64)]| {
        let (from, (dr, dz)) = (pair[0], (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
        let count = (dr.hypot(dz) / step).ceil();
        (0..count as u32).map(move |k| (from.0 + dr * f64::from(k) / count, from.1 + dz * f64::from(k) / count))
    };
    corners.windows(2).flat_map(cut).chain(corners.last().copied()).collect()
}

pub fn points(mesh: &Mesh) -> Vec<Point> {
    mesh.positions().map(Point::from).collect()
}

pub fn shape(model: &Model) -> Vec<Point> {
    points(&model.to_mesh(Detail::Scanned))
}

pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// Edges at which the surface doubles back on itself, and triangles without area.
pub fn folds(mesh: &Mesh) -> usize {
    let (points, mut normals, mut folds) = (points(mesh), HashMap::new(), 0);
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|vertex| points[vertex as usize]);
        let Some(normal) = (b - a).cross(&(c - a)).try_normalize(1e-9 * (b - a).norm_squared()) else {
            folds += 1;
            continue;
        };
        for (from, to) in [(0, 1), (1, 2), (2, 0)].map(|(i, j)| (triangle[i], triangle[j])) {
            normals.insert((from, to), normal);
            folds += usize::from(normals.get(&(to, from)).is_some_and(|other| other.dot(&normal) < -0.85));
        }
    }
    folds
}

pub fn recognised(mesh: Mesh, selection: &Selection) -> (Model, FeatureId) {
    let mut model = Model::new(mesh);
    let found = model.recognize(selection, &Library::built_in(), &Settings::default()).unwrap();
    assert_eq!(found.warnings, [""; 0]);
    let id = model.apply(&found.command()).unwrap();
    (model, id)
}

pub fn dented() -> (Model, FeatureId) {
    recognised(cylinder(dent), &Selection::ball([0.5, 1.0, -2.0], 15.0))
}

pub fn set(feature: FeatureId, parameter: &str, value: f64) -> Command {
    Command::Set { feature, parameter: parameter.into(), value }
}

#[track_caller]
pub fn assert_feature(model: &Model, id: FeatureId, feature_type: &str, size: [f64; 3], tolerance: f64) {
    let feature = model.feature(id).unwrap();
    let found = ["length", "width", "height"].map(|name| feature.value(name).unwrap());
    let is_close = found.iter().zip(size).all(|(found, wanted)| (found / wanted - 1.0).abs() < tolerance);
    assert!(
        feature.feature_type().name() == feature_type && is_close,
        "a {} of {found:?}",
        feature.feature_type().name()
    );
}
