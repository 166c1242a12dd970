//! The first generation.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::Chance;
use super::fitness::Arena;
use super::population::Individual;
use super::species::Species;
use super::template::Template;

use crate::geometry::{Bounds, Vec2};
use crate::model::Pose;

/// The turns that founders take, the likelier ones more often.
const EIGHTHS: [usize; 16] = [0, 4, 2, 6, 1, 3, 5, 7, 0, 4, 2, 6, 0, 4, 2, 6];

/// `each` individuals of every species. If `informed`, they are laid over the relief's raised part, turned by
/// each eighth of a circle in turn: the first eight in the default shape, the others in random ones.
/// If not, shape, size and pose are all random.
pub fn founders(arena: &Arena, each: usize, informed: bool, rng: &mut Chance) -> Vec<Individual> {
    let moments = informed.then(|| arena.target.moments());
    // Each species draws from a generator of its own, so that they can be founded side by side.
    let seeds: Vec<u64> = arena.species.iter().map(|_| rng.random()).collect();
    let found = |(species, seed): (usize, u64)| {
        let (kind, mut rng) = (&arena.species[species], Chance::seed_from_u64(seed));
        let default = Individual::new(species, kind.default_genes());
        let default_part = arena.raised_part(&default);
        (0..each).map(move |number| {
            let is_default = informed && number < 8;
            let mut founder =
                if is_default { default.clone() } else { with_random_shape(kind, default.clone(), &mut rng) };
            let (pose, size) = match moments {
                Some((pose, size)) => {
                    let raised = if is_default { default_part } else { arena.raised_part(&founder) };
                    laid_over(raised, pose, size, EIGHTHS[number % EIGHTHS.len()])
                }
                None => anywhere(kind, &mut rng),
            };
            let height = 8.0 * arena.target.energy.sqrt() * rng.random_range(-1.0..1.0);
            kind.place(&mut founder.genes, pose, size.push(height));
            founder
        })
    };
    seeds.into_par_iter().enumerate().flat_map_iter(found).collect()
}

fn with_random_shape(kind: &Species, mut individual: Individual, rng: &mut Chance) -> Individual {
    for (gene, value) in individual.genes.iter_mut().enumerate() {
        match kind.shape_parameter(gene).map(|parameter| parameter.range) {
            Some(Some(_)) => *value = rng.random_range(kind.bounds[gene].0..=kind.bounds[gene].1),
            Some(None) => *value *= rng.random_range(0.5..1.5),
            None => {}
        }
    }
    kind.relate(&mut individual.genes);
    individual
}

fn anywhere(kind: &Species, rng: &mut Chance) -> (Pose, Vec2) {
    let shift = Vec2::from_fn(|axis, _| 0.4 * rng.random_range(kind.bounds[axis].0..=kind.bounds[axis].1));
    let length = rng.random_range(0.4..2.0);
    (Pose { shift, turn: rng.random_range(0.0..360.0) }, Vec2::new(length, length * rng.random_range(0.3..1.0)))
}

/// The pose and size at which a shape's `raised` part covers the relief's, when it is turned by `eighths` of a circle.
pub fn laid_over(raised: Bounds, pose: Pose, size: Vec2, eighths: usize) -> (Pose, Vec2) {
    let covered = [size, Vec2::repeat(size.mean()), size.yx(), Vec2::repeat(size.mean())][eighths % 4];
    let (size, turned) =
        (covered.component_div(&raised.size()), Pose { turn: pose.turn + 45.0 * eighths as f64, ..pose });
    let shift = turned.chart_from_feature()(-raised.centre().component_mul(&size).push(0.0)).xy();
    (Pose { shift, ..turned }, size)
}
