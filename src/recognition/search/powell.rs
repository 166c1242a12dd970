//! Powell's direction-set search, which the thesis uses for template matching (Algorithm 4.7).

use super::population::{Individual, Problem};

/// The directions along which one individual is improved, in units of each gene's natural range.
#[derive(Debug)]
pub struct Powell {
    directions: Vec<Vec<f64>>,
}

const GOLDEN: f64 = 0.381_966;

impl Powell {
    pub fn new(genes: usize) -> Self {
        Self { directions: (0..genes).map(|axis| (0..genes).map(|gene| f64::from(gene == axis)).collect()).collect() }
    }

    /// Minimises along each direction in turn, then along the whole move, which replaces the direction that gained most.
    pub fn sweep<H: Problem>(&mut self, individual: &mut Individual, problem: &H, scratch: &mut H::Scratch) {
        let mut whole_move = vec![0.0; individual.genes.len()];
        let mut largest = (0.0, 0);
        for (index, direction) in self.directions.iter().enumerate() {
            let before = individual.cost;
            let distance = minimise_along(direction, individual, problem, scratch);
            whole_move.iter_mut().zip(direction).for_each(|(sum, component)| *sum += distance * component);
            if before - individual.cost > largest.0 {
                largest = (before - individual.cost, index);
            }
        }
        let length = whole_move.iter().map(|component| component * component).sum::<f64>().sqrt();
        if length > 0.0 {
            whole_move.iter_mut().for_each(|component| *component /= length);
            if minimise_along(&whole_move, individual, problem, scratch) != 0.0 {
                self.directions[largest.1] = whole_move;
            }
        }
    }
}

/// Brackets a minimum and narrows it by golden sections. Returns how far the individual moved.
fn minimise_along<H: Problem>(
    direction: &[f64],
    individual: &mut Individual,
    problem: &H,
    scratch: &mut H::Scratch,
) -> f64 {
    let start = individual.clone();
    let mut best = 0.0;
    let mut improves = |distance: f64, best: &mut f64| {
        let mut trial = start.clone();
        direction
            .iter()
            .enumerate()
            .for_each(|(gene, component)| problem.mutate(&mut trial, gene, distance * component));
        problem.evaluate(&mut trial, scratch);
        let better = trial.cost < individual.cost;
        if better {
            (*individual, *best) = (trial, distance);
        }
        better
    };
    let [mut low, mut high] = [-0.04, 0.04].map(|mut end: f64| {
        while end.abs() < 2.0 && improves(end, &mut best) {
            end *= 2.0;
        }
        end
    });
    for _ in 0..10 {
        let (before, far_end) = (best, if high - best > best - low { high } else { low });
        let probe = best + GOLDEN * (far_end - best);
        match (improves(probe, &mut best), probe > before) {
            (true, true) => low = before,
            (true, false) => high = before,
            (false, true) => high = probe,
            (false, false) => low = probe,
        }
    }
    best
}
