//! Several features fitted to one target together.

use crate::feature::{Layer, Overlap, Stacking};
use crate::recognition::numeric::simd::dot;
use crate::recognition::search::objective::{DAMPINGS, Objective, Scratch};
use crate::recognition::search::population::Individual;
use crate::recognition::search::template::Template;

/// What a rule other than the sum adds to the cost. Where features do not overlap, all rules fit alike.
const RULE_PENALTY: f64 = 0.03;
/// What a part of an elaborate type adds. Few nodes see a small part, so many types fit it about alike.
const COMPLEXITY_PENALTY: f64 = 0.15;

#[derive(Clone, Debug)]
pub struct MultiFit {
    pub parts: Vec<Individual>,
    pub rule: Overlap,
    pub cost: f64,
    pub deviation: f64,
}

/// One layer for each part, with so many nets each.
pub fn stacking(rule: Overlap, nets: impl Iterator<Item = usize>) -> Stacking {
    let layer = |first: &mut usize, count: usize| {
        *first += count;
        Some(Layer { nets: *first - count..*first, is_nested: false })
    };
    Stacking { rule, layers: nets.scan(0, layer).collect() }
}

impl MultiFit {
    pub fn new(parts: Vec<Individual>, rule: Overlap, objective: &Objective, scratch: &mut Scratch) -> Self {
        let (fields, penalties): (Vec<Vec<f64>>, Vec<f64>) =
            parts.iter().map(|part| objective.drawn(part, scratch)).unzip();
        let (target, field) = (&objective.target, combined(rule, &fields));
        let energy = target.weighted_dot(&field, &field) - target.base_part(&field).norm_squared();
        let misfit = (target.energy - 2.0 * dot(&field, &target.remainder) + energy).max(0.0);
        let cost = objective.cost_of(misfit)
            + penalties.iter().sum::<f64>()
            + COMPLEXITY_PENALTY
                * parts.iter().filter(|part| part.species >= super::proposals::PLAIN_TYPES).count() as f64
            + if rule == Overlap::Sum { 0.0 } else { RULE_PENALTY };
        Self { parts, rule, cost: if cost.is_finite() { cost } else { f64::MAX }, deviation: misfit.sqrt() }
    }

    /// Each part's relief at the target's nodes.
    pub fn fields(&self, objective: &Objective, scratch: &mut Scratch) -> Vec<Vec<f64>> {
        self.parts.iter().map(|part| objective.drawn(part, scratch).0).collect()
    }

    pub fn field(&self, objective: &Objective, scratch: &mut Scratch) -> Vec<f64> {
        combined(self.rule, &self.fields(objective, scratch))
    }

    /// Tries a Levenberg-Marquardt step on all its genes at once, and keeps it if it helps.
    pub fn lm_step(&mut self, objective: &Objective, scratch: &mut Scratch) {
        let (ensemble, mut fields) = (super::Ensemble::of(self, objective), self.fields(objective, scratch));
        let (genes, field) = (ensemble.genes_of(self), combined(self.rule, &fields));
        let free: Vec<usize> = (0..genes.len()).filter(|&gene| ensemble.is_free(gene)).collect();
        let slope_of = |&gene: &usize| {
            let (part, own) = ensemble.owner(gene);
            let (template, mut nudged) = (&objective.species[self.parts[part].species], self.parts[part].clone());
            let step = template.nudge(&mut nudged.genes, own);
            let before = std::mem::replace(&mut fields[part], objective.drawn(&nudged, scratch).0);
            let slope = combined(self.rule, &fields)
                .iter()
                .zip(&field)
                .map(|(after, before)| (after - before) / step)
                .collect();
            fields[part] = before;
            slope
        };
        let equations = objective.target.normal_equations(&free.iter().map(slope_of).collect::<Vec<_>>(), &field);
        ensemble.linearised(&genes, &free, equations).improve(&DAMPINGS, |stepped| {
            let trial = Self::new(ensemble.parts(&ensemble.confined(stepped)), self.rule, objective, scratch);
            (trial.cost < self.cost).then(|| *self = trial)
        });
    }

    /// Whether the two have the same types and the same rule.
    pub fn has_types_of(&self, other: &Self) -> bool {
        let kinds = |multi_fit: &Self| {
            let mut kinds: Vec<usize> = multi_fit.parts.iter().map(|part| part.species).collect();
            kinds.sort_unstable();
            kinds
        };
        self.rule == other.rule && kinds(self) == kinds(other)
    }
}

pub fn combined(rule: Overlap, fields: &[Vec<f64>]) -> Vec<f64> {
    let (stacking, mut heights) = (stacking(rule, fields.iter().map(|_| 1)), vec![0.0; fields.len()]);
    let height = |node: usize| {
        heights.iter_mut().zip(fields).for_each(|(height, field)| *height = field[node]);
        let is_contested = rule != Overlap::Sum && heights.iter().filter(|height| **height != 0.0).count() > 1;
        if is_contested { stacking.height(&heights) } else { heights.iter().sum() }
    };
    (0..fields.first().map_or(0, Vec::len)).map(height).collect()
}
