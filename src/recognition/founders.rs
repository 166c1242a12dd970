//! The first generation.

use rand::RngExt;

use super::Chance;
use super::fitness::Arena;
use super::population::{Habitat, Individual};
use super::species::POSE_GENES;
use crate::geometry::{Bounds, Vec2};
use crate::model::Pose;

/// `each` individuals of every species. If `informed`, the first eight are the default shape laid over the
/// relief's raised part, turned by each eighth of a circle, and the others vary those. If not, all are random.
pub fn founders(arena: &Arena, each: usize, informed: bool, rng: &mut Chance) -> Vec<Individual> {
    let moments = informed.then(|| arena.target.moments());
    let mut founders = Vec::new();
    for (species, kind) in arena.species.iter().enumerate() {
        let of =
            |pose: Pose, size: Vec2, height: f64| Individual::new(species, kind.genes_for(pose, size.push(height)));
        let raised = arena.raised_part(&of(Pose::default(), Vec2::repeat(1.0), 1.0));
        for number in 0..each {
            let (pose, size) = match moments {
                Some((pose, size)) => laid_over(raised, pose, size, [0, 4, 2, 6, 1, 3, 5, 7][number % 8]),
                None => {
                    let shift =
                        Vec2::from_fn(|axis, _| 0.4 * rng.random_range(kind.bounds[axis].0..=kind.bounds[axis].1));
                    let length = rng.random_range(0.4..2.0);
                    (
                        Pose { shift, turn: rng.random_range(0.0..360.0) },
                        Vec2::new(length, length * rng.random_range(0.3..1.0)),
                    )
                }
            };
            let mut founder = of(pose, size, 8.0 * arena.target.energy.sqrt() * rng.random_range(-1.0..1.0));
            if !informed || number >= 8 {
                for gene in 0..founder.genes.len() {
                    let reach = if gene >= POSE_GENES && kind.shape_parameter(gene).is_some() { 0.5 } else { 0.12 };
                    arena.mutate(&mut founder, gene, rng.random_range(-reach..reach));
                }
            }
            founders.push(founder);
        }
    }
    founders
}

/// The pose and size at which a shape's `raised` part covers the relief's, when it is turned by `eighths` of a circle.
fn laid_over(raised: Bounds, pose: Pose, size: Vec2, eighths: usize) -> (Pose, Vec2) {
    let covered = [size, Vec2::repeat(size.mean()), size.yx(), Vec2::repeat(size.mean())][eighths % 4];
    let (size, turned) =
        (covered.component_div(&raised.size()), Pose { turn: pose.turn + 45.0 * eighths as f64, ..pose });
    let shift = turned.chart_from_feature()(-raised.centre().component_mul(&size).push(0.0)).xy();
    (Pose { shift, ..turned }, size)
}
