//! The artificial targets of Langerak's §5.4.2: a distorted library type on random terrain. All in millimetres.

use nalgebra::{Rotation2, Vector2, Vector3};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use relievo::{FeatureType, Library, Mesh, Model, Selection, Unit};
use serde_json::json;

/// As in the program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The terrain has 20 × 20 control points this far apart, each at a random height up to `TERRAIN_HEIGHT`.
const TERRAIN_SPACING: f64 = 40.0;
const TERRAIN_HEIGHT: f64 = 10.0;
/// The region's length and width over the feature's.
const REGION: f64 = 1.25;
/// Edges of the mesh along the feature's length.
const RESOLUTION: f64 = 56.0;

pub struct Case {
    pub model: Model,
    pub selection: Selection,
    pub feature_type: String,
    /// For each vertex under the feature: its number, its place on the true base and the normal there.
    pub truth: Vec<(usize, Vector3<f64>, Vector3<f64>)>,
    pub height: f64,
}

struct Terrain([[f64; 20]; 20]);

impl Terrain {
    /// A uniform cubic B-spline.
    fn height(&self, at: Vector2<f64>) -> f64 {
        let basis = |t: f64| match t.abs() {
            t @ ..1.0 => (4.0 - 6.0 * t * t + 3.0 * t.powi(3)) / 6.0,
            t => (2.0 - t).max(0.0).powi(3) / 6.0,
        };
        let near =
            |t: f64| ((t as usize).saturating_sub(1)..(t as usize + 3).min(20)).map(move |k| (k, basis(t - k as f64)));
        let at = at / TERRAIN_SPACING;
        near(at.x).flat_map(|(i, a)| near(at.y).map(move |(j, b)| a * b * self.0[i][j])).sum()
    }

    fn point_and_normal(&self, at: Vector2<f64>) -> (Vector3<f64>, Vector3<f64>) {
        let slope = |step: Vector2<f64>| (self.height(at + step * 1e-3) - self.height(at - step * 1e-3)) / 2e-3;
        (at.push(self.height(at)), Vector3::new(-slope(Vector2::x()), -slope(Vector2::y()), 1.0).normalize())
    }
}

/// The type with the height's mapping at each control point multiplied by its own Gaussian value from 1 to `most`.
fn distorted(original: &FeatureType, most: f64, rng: &mut Xoshiro256PlusPlus) -> FeatureType {
    let mut factor =
        || 1.0 + (most - 1.0) * (0.5 + 0.25 * rng.sample::<f64, _>(rand_distr::StandardNormal)).clamp(0.0, 1.0);
    let mut definition = serde_json::to_value(original).unwrap();
    let count = |key: &str| definition["nets"][0]["Rings"][key].as_array().unwrap().len();
    let mut effects = Vec::new();
    for net in 0..definition["nets"].as_array().unwrap().len() {
        // The first row is one point or one line, and would tear.
        effects.push(json!({ "nets": [net], "rows": [0], "does": { "Scale": [0, 0, factor() - 1.0] } }));
        for (row, column) in (1..count("rings")).flat_map(|row| (0..count("outline")).map(move |column| (row, column)))
        {
            effects.push(json!({ "nets": [net], "rows": [row], "columns": [column], "does": { "Scale": [0, 0, factor() - 1.0] } }));
        }
    }
    let parameter = json!({ "name": "distortion", "kind": "Deformation", "default": 1, "rest": 0, "range": [0, 1], "effects": effects });
    definition["parameters"].as_array_mut().unwrap().push(parameter);
    serde_json::from_value(definition).unwrap()
}

/// `surroundings` is the mesh's side over the feature's length.
pub fn case(library: &Library, seed: u64, distortion: f64, surroundings: f64) -> Case {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let terrain = Terrain(std::array::from_fn(|_| std::array::from_fn(|_| rng.random_range(0.0..TERRAIN_HEIGHT))));
    let reliefs: Vec<&FeatureType> =
        library.types().filter(|kind| kind.family() == relievo::Family::Deform && kind.follows().is_none()).collect();
    let original = reliefs[rng.random_range(0..reliefs.len())];

    let default = |name: &str| original.parameters().iter().find(|parameter| parameter.name == name).unwrap().default;
    let length = rng.random_range(20.0..60.0);
    let width = length * default("width") / default("length") * rng.random_range(0.75..1.0);
    let height = rng.random_range(2.0..12.0) * if rng.random() { 1.0 } else { -1.0 };
    let mut values = vec![("length", length), ("width", width), ("height", height)];
    for parameter in original.parameters().iter().filter(|parameter| parameter.unit != Unit::Length) {
        let (low, high) = parameter.range.unwrap();
        values.push((&parameter.name, low + (high - low) * rng.random_range(0.15..0.85)));
    }
    let feature_type = distorted(original, distortion, rng);
    let centre = Vector2::from_fn(|_, _| rng.random_range(7.0..12.0) * TERRAIN_SPACING);
    let turn = Rotation2::new(rng.random_range(0.0..std::f64::consts::TAU));

    let side = (surroundings * RESOLUTION) as u32;
    // Each vertex's jitter follows from its place, so wider surroundings leave the middle as it is.
    let offset = |k: u32| {
        let [i, j] = [k % side, k / side].map(|index| i64::from(index) - i64::from(side / 2));
        let mut jitter = Xoshiro256PlusPlus::seed_from_u64((i * 100_003 + j) as u64);
        Vector2::new(i as f64, j as f64).map(|c| c + jitter.random_range(-0.2..0.2)) * length / RESOLUTION
    };
    let offsets: Vec<Vector2<f64>> = (0..side * side).map(offset).collect();
    let places: Vec<[f64; 2]> = offsets.iter().map(|offset| (turn.inverse() * offset).into()).collect();
    let relief = feature_type.relief(&values, &places).unwrap();
    let base: Vec<_> = offsets.iter().map(|offset| terrain.point_and_normal(centre + offset)).collect();
    let positions: Vec<[f64; 3]> =
        base.iter().zip(&relief).map(|((point, normal), rise)| (point + normal * *rise).into()).collect();
    let squares = (0..side * (side - 1)).filter(|a| a % side + 1 < side);
    let triangles: Vec<[u32; 3]> =
        squares.flat_map(|a| [[a, a + 1, a + side + 1], [a, a + side + 1, a + side]]).collect();

    let covered = || (0..relief.len()).filter(|&vertex| relief[vertex] != 0.0);
    let corner = |pick: fn(f64, f64) -> f64| {
        Vector2::from_fn(|axis, _| covered().map(|vertex| places[vertex][axis]).reduce(pick).unwrap())
    };
    let middle = 0.5 * (corner(f64::min) + corner(f64::max));
    let on_square = |k: u32| {
        Rotation2::new(f64::from(k / 10) * std::f64::consts::FRAC_PI_2)
            * Vector2::new(0.5, f64::from(k % 10) / 10.0 - 0.5)
    };
    let on_rim = |k: u32| centre + turn * (middle + REGION * on_square(k).component_mul(&Vector2::new(length, width)));
    let lasso: Vec<[f64; 3]> = (0..40).map(|k| terrain.point_and_normal(on_rim(k)).0.into()).collect();
    Case {
        model: Model::new(Mesh::from_triangles(&positions, &triangles).unwrap()),
        selection: Selection::lasso(&lasso),
        feature_type: original.name().into(),
        truth: covered().map(|vertex| (vertex, base[vertex].0, base[vertex].1)).collect(),
        height,
    }
}

impl Case {
    /// The root mean square distance of `deleted` from the true base under the feature, in % of its height.
    pub fn base_error(&self, deleted: &Mesh) -> f64 {
        let positions: Vec<[f64; 3]> = deleted.positions().collect();
        let squares = self
            .truth
            .iter()
            .map(|(vertex, point, normal)| (Vector3::from(positions[*vertex]) - point).dot(normal).powi(2));
        100.0 * (squares.sum::<f64>() / self.truth.len() as f64).sqrt() / self.height.abs()
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}
