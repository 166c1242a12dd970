//! The ridge and hole of Song, Vergeest and Horváth (2002), §4 and §5, beside their own matching. All in millimetres.

#[path = "../tests/api/support/sheets.rs"]
mod sheets;

use nalgebra::Vector3;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use relievo::{Library, Mesh, Model, Selection, Settings};
use sheets::{Place, outside_slot, punched, rib};

/// Their template is 10 long, and their ψ gives it a diameter of 13.2, so it is 8.6 wide. This ridge has that straight
/// part and round ends. Here ψ is taken over its whole length, so each ψ means a larger hole than it does in the paper.
const STRAIGHT: f64 = 10.0;
const WIDTH: f64 = 8.6;
const HEIGHT: f64 = 2.0;
const CASES: u64 = 10;
/// The weight of the outside template in their last step.
const LAMBDA: f64 = 0.6;

type Point = Vector3<f64>;

/// A hole of this diameter within a tenth of it from the ridge's middle, under noise of this share of the height.
fn scan(diameter: f64, noise: f64, seed: u64) -> (Mesh, Place) {
    let rng = std::cell::RefCell::new(Xoshiro256PlusPlus::seed_from_u64(seed));
    let centre = Place::from_fn(|_, _| rng.borrow_mut().random_range(-0.1..0.1) * diameter);
    let height = |place: Place| {
        HEIGHT
            * (rib(place, STRAIGHT + WIDTH, WIDTH)
                + noise * rng.borrow_mut().sample::<f64, _>(rand_distr::StandardNormal))
    };
    let outside = |place: Place| if diameter > 0.0 { outside_slot(place - centre, diameter, diameter) } else { 9.0 };
    (punched(91, 18.0, outside, height), centre)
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

/// The ridge's height and width, and the hole's diameter. Each template starts from the true answer, on the true base.
fn matched(mesh: &Mesh, centre: Place, diameter: f64) -> [f64; 3] {
    let cloud: Vec<Point> = mesh.positions().map(Point::from).filter(|point| point.xy().norm() < 10.0).collect();
    let [_, height, width] = minimised([0.0, HEIGHT, WIDTH], |[y, height, width]| {
        let places =
            (0..221).map(|k| Place::new(f64::from(k % 13 - 6) / 12.0 * STRAIGHT, f64::from(k / 13 - 8) / 16.0 * width));
        mean_distance(places.map(|p| Point::new(p.x, p.y + y, height * rib(p, 1e3, width))), &cloud)
    });
    let [.., across] = minimised([centre.x, centre.y, diameter], |[x, y, across]| {
        let rings = |shares: [f64; 3]| {
            let places = (0..72).map(move |k| {
                let angle = f64::from(k / 3) * std::f64::consts::TAU / 24.0;
                Place::new(x, y) + Place::new(angle.cos(), angle.sin()) * (0.5 * across * shares[k as usize % 3])
            });
            places.map(|place| place.push(HEIGHT * rib(place, STRAIGHT + WIDTH, WIDTH)))
        };
        mean_distance(rings([1.0, 1.1, 1.2]), &cloud) - LAMBDA * mean_distance(rings([0.25, 0.5, 0.75]), &cloud)
    });
    [height, width, across]
}

fn recognised(mesh: Mesh) -> relievo::Result<[f64; 3]> {
    let (mut model, mut settings) = (Model::new(mesh), Settings::default());
    settings.split = true;
    model.apply(&model.recognize(&Selection::ball([0.0; 3], 14.0), &Library::built_in(), &settings)?.command())?;
    let value = |kind: &str, name: &str| {
        model.features().find(|one| one.feature_type().name() == kind).and_then(|one| one.value(name))
    };
    Ok([value("ridge", "height"), value("ridge", "width"), value("hole", "width")].map(|value| value.unwrap_or(0.0)))
}

fn main() {
    println!("worst errors of {CASES} cases, in %: the ridge's height and width, and the hole's diameter");
    println!("noise %     ψ   {:>23}   {:>23}", "Relievo", "equation 11");
    for (noise, psi) in
        [0.0, 0.01].into_iter().flat_map(|noise| [0.1, 0.182, 0.3, 0.4, 0.5, 0.6].map(|psi| (noise, psi)))
    {
        let (diameter, mut worst) = (psi * (STRAIGHT + WIDTH), [Point::zeros(); 2]);
        for seed in 0..CASES {
            let (mesh, centre) = scan(diameter, noise, seed);
            let theirs = matched(&mesh, centre, diameter);
            for (worst, found) in worst.iter_mut().zip([recognised(mesh).unwrap_or_default(), theirs]) {
                *worst = worst.sup(
                    &(Point::from(found).component_div(&Point::new(HEIGHT, WIDTH, diameter)).add_scalar(-1.0).abs()
                        * 100.0),
                );
            }
        }
        let [ours, theirs] = worst.map(|errors| format!("{:7.1} {:7.1} {:7.1}", errors.x, errors.y, errors.z));
        println!("{:7} {psi:5}   {ours}   {theirs}", 100.0 * noise);
    }
}
