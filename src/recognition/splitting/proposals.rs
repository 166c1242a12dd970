//! New multi-fits: with one part more, or with one part or the rule changed.

use super::multi_fit::MultiFit;
use crate::feature::Overlap;
use crate::geometry::Vec2;
use crate::model::Pose;
use crate::recognition::search::initial_population::placed_over;
use crate::recognition::search::objective::{Objective, Scratch};
use crate::recognition::search::population::Individual;
use crate::recognition::search::species::Species;
use crate::recognition::search::target::{RAISED, extent_of};
use crate::recognition::search::template::Template;

/// A new part starts as one of the library's first types, which are its plainest. Mutation tries the others.
pub const PLAIN_TYPES: usize = 3;

/// A multi-fit before it is judged.
pub type Lineup = (Vec<Individual>, Overlap);

/// Where a multi-fit misses the target most, in one direction.
pub struct Miss {
    pose: Pose,
    size: Vec2,
    pub peak: f64,
    /// The multi-fit's own height there.
    beneath: f64,
}

impl Miss {
    /// Above the multi-fit's relief and below it.
    pub fn both_ways(multi_fit: &MultiFit, objective: &Objective, scratch: &mut Scratch) -> [Self; 2] {
        let (field, grid) = (multi_fit.field(objective, scratch), &objective.target.grid);
        let mut misfit = objective.target.misfit(&field);
        grid.blur(&mut misfit, 1);
        [1.0, -1.0].map(|sign: f64| {
            let top = (0..grid.len()).max_by(|&a, &b| (misfit[a] * sign).total_cmp(&(misfit[b] * sign))).unwrap_or(0);
            let cells = grid.flood(top, |cell| misfit[cell] * sign > RAISED * misfit[top] * sign);
            let (pose, size) = extent_of(&cells.iter().map(|&cell| grid.node(cell)).collect::<Vec<_>>(), grid.spacing);
            Self { pose, size, peak: misfit[top], beneath: field[top] }
        })
    }
}

/// A part of the type's default shape whose raised part has this pose and size.
fn part_over(
    objective: &Objective,
    species: usize,
    (pose, size): (Pose, Vec2),
    quarters: usize,
    height: f64,
) -> Individual {
    let mut part = Individual::new(species, objective.species[species].default_genes());
    let (pose, size) = placed_over(objective.raised_part(&part), pose, size, 2 * quarters);
    objective.species[species].place(&mut part.genes, pose, size.push(height));
    part
}

/// The pose and size of a part's raised part.
fn stance(objective: &Objective, part: &Individual) -> (Pose, Vec2) {
    let (raised, pose, size) =
        (objective.raised_part(part), Species::pose(&part.genes), objective.species[part.species].size(&part.genes));
    let shift = pose.chart_from_feature()(raised.centre().component_mul(&size.xy()).push(0.0)).xy();
    (Pose { shift, ..pose }, raised.size().component_mul(&size.xy()))
}

fn height_of(objective: &Objective, part: &Individual) -> f64 {
    objective.species[part.species].size(&part.genes).z
}

/// `multi_fit` with one more part of each of `kinds`, wherever it misses most.
pub fn reinforced(multi_fit: &MultiFit, kinds: &[usize], objective: &Objective, scratch: &mut Scratch) -> Vec<Lineup> {
    let mut lineups = Vec::new();
    for miss in Miss::both_ways(multi_fit, objective, scratch) {
        let may_hide = miss.peak * miss.beneath > 0.0;
        let rules = if multi_fit.parts.len() > 1 {
            vec![multi_fit.rule]
        } else {
            [Overlap::Sum, Overlap::Maximum][..=usize::from(may_hide)].to_vec()
        };
        for (rule, &species) in rules.into_iter().flat_map(|rule| kinds.iter().map(move |species| (rule, species))) {
            // What shows of a feature that the multi-fit hides in part is its top.
            let (growth, height) = if rule != Overlap::Sum && may_hide {
                (1.4, miss.beneath + 1.3 * miss.peak)
            } else {
                (1.1, 1.4 * miss.peak)
            };
            let new = part_over(objective, species, (miss.pose, miss.size * growth), 0, height);
            lineups.push(([multi_fit.parts.clone(), vec![new]].concat(), rule));
        }
    }
    lineups
}

/// `multi_fit` with a part cut in two: end to end, side by side, or one lying across the other.
pub fn divided(multi_fit: &MultiFit, kinds: &[usize], objective: &Objective) -> Vec<Lineup> {
    let mut lineups = Vec::new();
    for (index, part) in multi_fit.parts.iter().enumerate() {
        let ((pose, size), height) = (stance(objective, part), height_of(objective, part));
        let at = |x: f64, y: f64| Pose {
            shift: pose.chart_from_feature()(Vec2::new(x, y).component_mul(&size).push(0.0)).xy(),
            ..pose
        };
        let scaled = |x: f64, y: f64| size.component_mul(&Vec2::new(x, y));
        let halves = [
            [(at(-0.22, 0.0), scaled(0.6, 0.9)), (at(0.22, 0.0), scaled(0.6, 0.9))],
            [(at(0.0, -0.22), scaled(0.9, 0.6)), (at(0.0, 0.22), scaled(0.9, 0.6))],
            [(pose, scaled(1.1, 0.45)), (pose, scaled(0.45, 1.1))],
        ];
        for (places, &species) in halves.iter().flat_map(|places| kinds.iter().map(move |species| (places, species))) {
            let mut parts = multi_fit.parts.clone();
            parts.splice(
                index..=index,
                places.map(|place| {
                    part_over(objective, species, place, usize::from(place.1.y > place.1.x), 0.9 * height)
                }),
            );
            lineups.push((parts, if multi_fit.parts.len() > 1 { multi_fit.rule } else { Overlap::Maximum }));
        }
    }
    lineups
}

/// `multi_fit` under each other rule, and with each part as each of `kinds`, turned the way that fits best.
pub fn mutated(multi_fit: &MultiFit, kinds: &[usize], objective: &Objective, scratch: &mut Scratch) -> Vec<Lineup> {
    let rules = [Overlap::Sum, Overlap::Maximum, Overlap::Smooth].into_iter().filter(|rule| *rule != multi_fit.rule);
    let mut lineups: Vec<Lineup> = rules.map(|rule| (multi_fit.parts.clone(), rule)).collect();
    for (index, part) in multi_fit.parts.iter().enumerate() {
        let place = stance(objective, part);
        for &species in kinds {
            let turned = |quarters: usize| {
                let mut parts = multi_fit.parts.clone();
                parts[index] = part_over(objective, species, place, quarters, height_of(objective, part));
                MultiFit::new(parts, multi_fit.rule, objective, scratch)
            };
            lineups.extend(
                (0..4).map(turned).min_by(|a, b| a.cost.total_cmp(&b.cost)).map(|best| (best.parts, best.rule)),
            );
        }
    }
    lineups
}
