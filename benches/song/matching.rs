//! Our reading of their method. Each template starts from the true answer, on the true base.

use relievo::Mesh;

use super::sheets::{Place, rib};
use super::{HEIGHT, Point, STRAIGHT, WIDTH};

/// The weight of the outside template in their last step.
const LAMBDA: f64 = 0.6;

fn cloud(mesh: &Mesh) -> Vec<Point> {
    mesh.positions().map(Point::from).filter(|point| point.xy().norm() < 10.0).collect()
}

/// Their equation 10.
fn mean_distance(template: impl Iterator<Item = Point>, cloud: &[Point]) -> f64 {
    let nearest =
        |point: Point| cloud.iter().map(|other| (other - point).norm_squared()).fold(f64::MAX, f64::min).sqrt();
    let (count, sum) = template.fold((0.0, 0.0), |(count, sum), point| (count + 1.0, sum + nearest(point)));
    sum / count
}

/// The nearest minimum, by a compass search.
fn minimised<const N: usize>(mut at: [f64; N], cost: impl Fn([f64; N]) -> f64) -> [f64; N] {
    let (mut step, mut least) = (0.4, cost(at));
    for _ in 0..60 {
        let moves =
            (0..2 * N).map(|k| std::array::from_fn(|axis| at[axis] + f64::from(axis == k / 2) * [step, -step][k % 2]));
        match moves.map(|next| (cost(next), next)).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some(better) if better.0 < least => (least, at) = better,
            _ if step > 0.01 => step /= 2.0,
            _ => break,
        }
    }
    at
}

/// The ridge's height and width.
pub fn ridge(mesh: &Mesh) -> [f64; 2] {
    let cloud = cloud(mesh);
    let [_, height, width] = minimised([0.0, HEIGHT, WIDTH], |[y, height, width]| {
        let places =
            (0..221).map(|k| Place::new(f64::from(k % 13 - 6) / 12.0 * STRAIGHT, f64::from(k / 13 - 8) / 16.0 * width));
        mean_distance(places.map(|p| Point::new(p.x, p.y + y, height * rib(p, 1e3, width))), &cloud)
    });
    [height, width]
}

/// The two diameters of a hole, by their equation 11. `shape` takes what is searched for to those.
pub fn hole<const N: usize>(mesh: &Mesh, start: [f64; N], turn: f64, shape: fn([f64; N]) -> [f64; 2]) -> [f64; 2] {
    let (cloud, turn) = (cloud(mesh), nalgebra::Rotation2::new(turn));
    shape(minimised(start, |values| {
        let [long, short] = shape(values);
        let rings = |shares: [f64; 3]| {
            let places = (0..72).map(move |k| {
                let angle = f64::from(k / 3) * std::f64::consts::TAU / 24.0;
                Place::new(values[0], values[1])
                    + turn * Place::new(long * angle.cos(), short * angle.sin()) * (0.5 * shares[k as usize % 3])
            });
            places.map(|place| place.push(HEIGHT * rib(place, STRAIGHT + WIDTH, WIDTH)))
        };
        mean_distance(rings([1.0, 1.1, 1.2]), &cloud) - LAMBDA * mean_distance(rings([0.25, 0.5, 0.75]), &cloud)
    }))
}
