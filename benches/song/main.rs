//! The three experiments of Song, Vergeest and Horváth (2002), §4 and §5, beside their own matching. All in millimetres.

mod matching;
#[path = "../../tests/api/support/sheets.rs"]
mod sheets;

use std::cell::RefCell;

use nalgebra::{Rotation2, Vector3};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use relievo::{Family, Feature, Library, Mesh, Model, Selection, Settings};
use sheets::{Place, outside_slot, punched, rib};

/// Their template is 10 long, and their ψ gives it a diameter of 13.2, so it is 8.6 wide. This ridge has that straight
/// part and round ends. Here ψ is taken over its whole length, so each ψ means a larger hole than it does in the paper.
const STRAIGHT: f64 = 10.0;
const WIDTH: f64 = 8.6;
const HEIGHT: f64 = 2.0;
const CASES: u64 = 10;
/// As a fraction of the ridge's height.
const NOISE: f64 = 0.01;
/// Their bump is as high as it is wide. Its 40 mm is out of all scale with a template of 10 mm, so ours is a tenth of that high.
const BUMP_HEIGHT: f64 = 4.0;
/// The diameters of the hole in their §5.
const ELLIPSE: [f64; 2] = [6.44, 5.12];

type Point = Vector3<f64>;
type Rng = RefCell<Xoshiro256PlusPlus>;

/// The true values, those that Relievo finds, and those that their matching finds.
type Outcome = [Vec<f64>; 3];

fn ridge(place: Place, rng: &Rng) -> f64 {
    HEIGHT
        * (rib(place, STRAIGHT + WIDTH, WIDTH) + NOISE * rng.borrow_mut().sample::<f64, _>(rand_distr::StandardNormal))
}

fn near_middle(reach: f64, rng: &Rng) -> Place {
    Place::from_fn(|_, _| rng.borrow_mut().random_range(-reach..reach))
}

/// With only a selection to go by, and leave to split. If nothing is found, the model stays bare.
fn recognised(mesh: &Mesh) -> Model {
    let (mut model, mut settings) = (Model::new(mesh.clone()), Settings::default());
    settings.split = true;
    _ = model
        .recognize(&Selection::ball([0.0; 3], 14.0), &Library::built_in(), &settings)
        .and_then(|found| model.apply(&found.command()));
    model
}

/// Zero, and so an error of 100 %, if there is no such feature.
fn values<const N: usize>(feature: Option<Feature<'_>>, names: [&str; N]) -> [f64; N] {
    names.map(|name| feature.and_then(|own| own.value(name)).unwrap_or(0.0))
}

fn of_type<'a>(model: &'a Model, name: &str) -> Option<Feature<'a>> {
    model.features().find(|own| own.feature_type().name() == name)
}

/// Their figures 5 and 6.
fn ridge_with_hole(psi: f64, rng: &Rng) -> Outcome {
    let diameter = psi * (STRAIGHT + WIDTH);
    let centre = near_middle(0.1, rng) * diameter;
    let mesh = punched(91, 18.0, |place| outside_slot(place - centre, diameter, diameter), |place| ridge(place, rng));
    let (model, [across, _]) =
        (recognised(&mesh), matching::hole(&mesh, [centre.x, centre.y, diameter], 0.0, |own| [own[2]; 2]));
    let ours =
        [&values(of_type(&model, "ridge"), ["height", "width"])[..], &values(of_type(&model, "hole"), ["width"])]
            .concat();
    [vec![HEIGHT, WIDTH, diameter], ours, [&matching::ridge(&mesh)[..], &[across]].concat()]
}

/// Their figure 7. They treat the bump as noise, and do not measure it.
fn ridge_under_bump(psi: f64, rng: &Rng) -> Outcome {
    let diameter = psi * (STRAIGHT + WIDTH);
    let centre = near_middle(0.1, rng) * diameter;
    let mesh =
        punched(91, 18.0, |_| 9.0, |place| ridge(place, rng) + BUMP_HEIGHT * rib(place - centre, diameter, diameter));
    let model = recognised(&mesh);
    let ours =
        [&values(of_type(&model, "ridge"), ["height", "width"])[..], &values(of_type(&model, "bump"), ["height"])]
            .concat();
    [vec![HEIGHT, WIDTH, BUMP_HEIGHT], ours, matching::ridge(&mesh).into()]
}

/// Their figure 8, with about as many points. The hole lies `offset` from the ridge's crest, and is turned at random.
fn hole_crossed_by_ridge(offset: f64, rng: &Rng) -> Outcome {
    let (centre, turn) =
        (near_middle(0.3, rng) + Place::y() * offset, rng.borrow_mut().random_range(0.0..std::f64::consts::PI));
    let outside = |place: Place| {
        let (turned, diameters): (Place, Place) = (Rotation2::new(-turn) * (place - centre), ELLIPSE.into());
        let own = turned.component_div(&diameters);
        (own.norm() - 0.5) * own.norm() / own.component_div(&diameters).norm().max(1e-12)
    };
    let mesh = punched(49, 15.0, outside, |place| ridge(place, rng));
    let model = recognised(&mesh);
    let [length, width] =
        values(model.features().find(|own| own.feature_type().family() == Family::Cut), ["length", "width"]);
    let theirs = matching::hole(&mesh, [centre.x, centre.y, ELLIPSE[0], ELLIPSE[1]], turn, |own| [own[2], own[3]]);
    [ELLIPSE.into(), vec![length.max(width), length.min(width)], theirs.into()]
}

fn table(title: &str, rows: &[f64], case: fn(f64, &Rng) -> Outcome) {
    println!(
        "\n{title}\nThe median and the worst error of {CASES} cases, in %: Relievo's, and then those of their matching"
    );
    for &row in rows {
        let cases =
            Vec::from_iter((0..CASES).map(|seed| case(row, &RefCell::new(Xoshiro256PlusPlus::seed_from_u64(seed)))));
        let cell = |method: usize, value: usize| {
            let mut errors =
                Vec::from_iter(cases.iter().map(|own| 100.0 * (own[method][value] / own[0][value] - 1.0).abs()));
            errors.sort_by(f64::total_cmp);
            format!("{:6.1} {:6.1} ", errors[errors.len() / 2], errors[errors.len() - 1])
        };
        let [ours, theirs] =
            [1, 2].map(|method| String::from_iter((0..cases[0][method].len()).map(|value| cell(method, value))));
        println!("{row:5}  {ours} | {theirs}");
    }
}

fn main() {
    table(
        "A ridge with a hole, by ψ: the ridge's height and width, and the hole's diameter",
        &[0.1, 0.182, 0.3, 0.4, 0.5, 0.6],
        ridge_with_hole,
    );
    table(
        "A ridge under a bump, by ψ: the ridge's height and width, and the bump's height",
        &[0.215, 0.3, 0.4, 0.5, 0.6],
        ridge_under_bump,
    );
    table("A hole that a ridge crosses, by its offset: its two diameters", &[0.0, 2.0, 4.0], hole_crossed_by_ridge);
}
