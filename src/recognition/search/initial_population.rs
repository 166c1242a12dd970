//! The first generation.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::objective::Objective;
use super::population::Individual;
use super::species::Species;
use super::template::Template;
use crate::geometry::{Aabb2, Vec2};
use crate::model::Pose;
use crate::recognition::SeededRng;

/// The turns that founders take, the likelier ones more often.
const EIGHTHS: [usize; 16] = [0, 4, 2, 6, 1, 3, 5, 7, 0, 4, 2, 6, 0, 4, 2, 6];

/// `each` individuals of every species. If `informed`, they are laid over the relief's raised part, turned by
/// each eighth of a circle in turn: the first eight in the default shape, the others in random ones.
/// If not, shape, size and pose are all random.
pub fn initial_population(objective: &Objective, each: usize, informed: bool, rng: &mut SeededRng) -> Vec<Individual> {
    let moments = informed.then(|| objective.target.moments());
    // Each species draws from a generator of its own, so that they can be founded side by side.
    let seeds: Vec<u64> = objective.species.iter().map(|_| rng.random()).collect();
    let found = |(species, seed): (usize, u64)| {
        let (template, mut rng) = (&objective.species[species], SeededRng::seed_from_u64(seed));
        let default = Individual::new(species, template.default_genes());
        let default_part = objective.raised_part(&default);
        (0..each).map(move |number| {
            let is_default = informed && number < 8;
            let mut founder =
                if is_default { default.clone() } else { with_random_shape(template, default.clone(), &mut rng) };
            let (pose, size) = match moments {
                Some((pose, size)) => {
                    let raised = if is_default { default_part } else { objective.raised_part(&founder) };
                    placed_over(raised, pose, size, EIGHTHS[number % EIGHTHS.len()])
                }
                None => anywhere(template, &mut rng),
            };
            let height = 8.0 * objective.target.energy.sqrt() * rng.random_range(-1.0..1.0);
            template.place(&mut founder.genes, pose, size.push(height));
            founder
        })
    };
    seeds.into_par_iter().enumerate().flat_map_iter(found).collect()
}

fn with_random_shape(template: &Species, mut individual: Individual, rng: &mut SeededRng) -> Individual {
    for (gene, value) in individual.genes.iter_mut().enumerate() {
        match template.shape_parameter(gene).map(|parameter| parameter.range) {
            Some(Some(_)) => *value = rng.random_range(template.bounds[gene].0..=template.bounds[gene].1),
            Some(None) => *value *= rng.random_range(0.5..1.5),
            None => {}
        }
    }
    template.relate(&mut individual.genes);
    individual
}

fn anywhere(template: &Species, rng: &mut SeededRng) -> (Pose, Vec2) {
    let shift = Vec2::from_fn(|axis, _| 0.4 * rng.random_range(template.bounds[axis].0..=template.bounds[axis].1));
    let length = rng.random_range(0.4..2.0);
    (Pose { shift, turn: rng.random_range(0.0..360.0) }, Vec2::new(length, length * rng.random_range(0.3..1.0)))
}

/// The pose and size at which a shape's `raised` part covers the relief's, when it is turned by `eighths` of a circle.
pub fn placed_over(raised: Aabb2, pose: Pose, size: Vec2, eighths: usize) -> (Pose, Vec2) {
    let covered = [size, Vec2::repeat(size.mean()), size.yx(), Vec2::repeat(size.mean())][eighths % 4];
    let (size, turned) =
        (covered.component_div(&raised.size()), Pose { turn: pose.turn + 45.0 * eighths as f64, ..pose });
    let shift = turned.chart_from_feature()(-raised.centre().component_mul(&size).push(0.0)).xy();
    (Pose { shift, ..turned }, size)
}
