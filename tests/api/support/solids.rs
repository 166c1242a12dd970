//! Bases to place features on, and checks of what comes of it.

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;

use relievo::{Command, Detail, FeatureId, FeatureType, Library, Mesh, Model, Stamp};

use crate::support::meshes::*;

/// Twelve triangles: 40 by 40, with its top at z = 0.
pub fn cuboid(depth: f64) -> Mesh {
    let corner = |k: u32| {
        [if k & 1 == 0 { -20.0 } else { 20.0 }, if k & 2 == 0 { -20.0 } else { 20.0 }, if k < 4 { -depth } else { 0.0 }]
    };
    let quads = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let triangles: Vec<[u32; 3]> = quads.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    Mesh::from_triangles(&(0..8).map(corner).collect::<Vec<_>>(), &triangles).unwrap()
}

/// A polyline of (x, z) drawn out from y = -30 to 30 in single strips, as a CAD export has them. It faces to its left.
pub fn extruded(profile: &[(f64, f64)]) -> Mesh {
    let positions: Vec<[f64; 3]> = profile.iter().flat_map(|&(x, z)| [[x, -30.0, z], [x, 30.0, z]]).collect();
    let strips =
        (0..profile.len() as u32 - 1).flat_map(|k| [[2 * k, 2 * k + 2, 2 * k + 3], [2 * k, 2 * k + 3, 2 * k + 1]]);
    Mesh::from_triangles(&positions, &strips.collect::<Vec<_>>()).unwrap()
}

/// A top at z = 0 and a side at x = `radius`, joined by a round.
pub fn rounded_edge(radius: f64) -> Mesh {
    let round = (0..=24).map(|k| f64::from(k) / 24.0 * FRAC_PI_2).map(|a| (radius * a.sin(), radius * (a.cos() - 1.0)));
    extruded(&[(-40.0, 0.0)].into_iter().chain(round).chain([(radius, -40.0)]).collect::<Vec<_>>())
}

pub fn kind(name: &str) -> FeatureType {
    Library::built_in().types().find(|kind| kind.name() == name).unwrap().clone()
}

pub fn stamp(name: &str, values: &[(&str, f64)]) -> Stamp {
    let mut stamp = Stamp::new(&kind(name), 10.0);
    values.iter().for_each(|(parameter, value)| stamp.set(parameter, *value).unwrap());
    stamp
}

pub fn placing(model: &Model, stamp: Stamp, at: [f64; 3], parent: Option<FeatureId>) -> Command {
    Command::Place { stamp: Box::new(stamp), at: model.locate(at, parent).unwrap() }
}

pub fn place(model: &mut Model, name: &str, values: &[(&str, f64)], at: [f64; 3]) -> FeatureId {
    model.apply(&placing(model, stamp(name, values), at, None)).unwrap()
}

pub fn with(mesh: Mesh, name: &str, values: &[(&str, f64)], at: [f64; 3]) -> (Model, FeatureId) {
    let mut model = Model::new(mesh);
    let id = place(&mut model, name, values, at);
    (model, id)
}

pub fn size(length: f64, width: f64, height: f64) -> [(&'static str, f64); 3] {
    [("length", length), ("width", width), ("height", height)]
}

pub fn mesh_of(model: &Model) -> Mesh {
    model.to_mesh(Detail::Scanned)
}

pub fn faces(mesh: &Mesh) -> Vec<[Point; 3]> {
    let points = points(mesh);
    mesh.triangles().into_iter().map(|triangle| triangle.map(|vertex| points[vertex as usize])).collect()
}

/// The length of the edges that have a triangle on one side only. A crack or a T-junction adds to it.
pub fn open_length(mesh: &Mesh) -> f64 {
    let (points, mut uses) = (points(mesh), HashMap::new());
    for [a, b, c] in mesh.triangles() {
        [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *uses.entry(edge).or_insert(0) += 1);
    }
    assert!(uses.values().all(|&count| count == 1), "an edge is used twice the same way round");
    let open = uses.keys().filter(|(a, b)| !uses.contains_key(&(*b, *a)));
    open.map(|&(a, b)| (points[a as usize] - points[b as usize]).norm()).sum()
}

/// No cracks, no folds, no stray vertices.
#[track_caller]
pub fn assert_sound(model: &Model) {
    let mesh = mesh_of(model);
    let (now, then) = (open_length(&mesh), open_length(model.scan()));
    assert!((now - then).abs() <= 1e-9 * then, "open edges of {now}, from {then}");
    assert_eq!(folds(&mesh), 0);
    let used: std::collections::HashSet<u32> = mesh.triangles().into_iter().flatten().collect();
    assert_eq!(used.len(), mesh.positions().len());
}

/// How far the mesh strays from a relief, at the corners, the edges' middles and the middle of every triangle.
/// `flatten` gives a point's place on the base and its height above it, or `None` for faces that do not count.
pub fn stray(mesh: &Mesh, flatten: impl Fn(Point) -> Option<Point>, relief: impl Fn(&[[f64; 2]]) -> Vec<f64>) -> f64 {
    let mut samples: Vec<(Point, f64)> = Vec::new();
    for [a, b, c] in faces(mesh) {
        let flat: Option<Vec<Point>> = [a, b, c, (a + b) / 2.0, (b + c) / 2.0, (c + a) / 2.0, (a + b + c) / 3.0]
            .map(&flatten)
            .into_iter()
            .collect();
        let Some(flat) = flat else { continue };
        let tilt = (flat[1] - flat[0]).cross(&(flat[2] - flat[0])).normalize().z.abs();
        samples.extend(flat.into_iter().map(|point| (point, tilt)));
    }
    assert!(samples.iter().any(|(point, _)| point.z.abs() > 0.1), "no relief was sampled");
    let heights = relief(&samples.iter().map(|(point, _)| [point.x, point.y]).collect::<Vec<_>>());
    greatest(samples.iter().zip(heights).map(|((point, tilt), height)| (point.z - height).abs() * tilt))
}

pub fn relief_of<'a>(name: &'a str, values: &'a [(&str, f64)]) -> impl Fn(&[[f64; 2]]) -> Vec<f64> + 'a {
    move |places| kind(name).relief(values, places).unwrap()
}

/// The top of a [`cuboid`] ten deep, as seen from `centre`.
pub fn on_top(centre: [f64; 2]) -> impl Fn(Point) -> Option<Point> {
    move |point| (point.z > -9.9).then(|| point - Point::new(centre[0], centre[1], 0.0))
}

/// The height of the topmost surface over a place.
pub fn height_at(mesh: &Mesh, x: f64, y: f64) -> f64 {
    let height = |[a, b, c]: [Point; 3]| {
        let area = |p: Point, q: Point| (p.x - x) * (q.y - y) - (p.y - y) * (q.x - x);
        let weights = Point::new(area(b, c), area(c, a), area(a, b));
        (weights.min() >= -1e-12 && weights.sum() > 1e-12)
            .then(|| weights.dot(&Point::new(a.z, b.z, c.z)) / weights.sum())
    };
    greatest(faces(mesh).into_iter().filter_map(height))
}
