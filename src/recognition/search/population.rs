//! The evolutionary kernel (Langerak, §4.3.3): rank, select, cross over, mutate.

use crate::recognition::{SeededRng, Settings};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

#[derive(Clone, Debug)]
pub struct Individual {
    /// Only individuals of one species mate.
    pub species: usize,
    pub genes: Vec<f64>,
    /// Lower is fitter. The logarithm of the squared misfit, plus penalties.
    pub cost: f64,
    /// The root mean square of the misfit.
    pub deviation: f64,
}

impl Individual {
    pub fn new(species: usize, genes: Vec<f64>) -> Self {
        Self { species, genes, cost: f64::INFINITY, deviation: f64::INFINITY }
    }
}

/// What a population evolves in.
pub trait Problem: Sync {
    /// Buffers that one thread uses for many individuals.
    type Scratch: Default;

    /// Moves one gene by `amount` times its natural range, and keeps it within bounds.
    fn mutate(&self, individual: &mut Individual, gene: usize, amount: f64);

    /// Sets the cost and the deviation.
    fn evaluate(&self, individual: &mut Individual, scratch: &mut Self::Scratch);
}

/// The four variables of an evolution, as they stand in one generation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "hyperparameters")]
pub struct Controls {
    /// Individuals in the generation (Π).
    pub population_size: usize,
    /// The spread of the parents' ranks, as a fraction of the population (σ).
    pub selection_size: f64,
    /// The chance that a gene mutates (χ).
    pub mutation_probability: f64,
    /// The size of a mutation, as a fraction of the gene's natural range (φ).
    pub mutation_rate: f64,
}

/// How an evolution starts and when it ends, where the settings leave that open.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub start: Controls,
    pub least_population: usize,
    /// The generations over which the gain is measured.
    pub patience: usize,
    pub least_gain: f64,
    pub most_generations: usize,
}

#[derive(Debug)]
pub struct Population {
    /// Fittest first.
    pub individuals: Vec<Individual>,
    pub controls: Controls,
    schedule: Schedule,
    /// The best cost of each generation so far.
    record: Vec<f64>,
}

impl Population {
    pub fn new(
        mut individuals: Vec<Individual>,
        schedule: Schedule,
        problem: &impl Problem,
        settings: &Settings,
    ) -> Self {
        evaluate_all(&mut individuals, problem);
        let mut population = Self { individuals, controls: schedule.start, schedule, record: Vec::new() };
        population.handle_actions(settings);
        population.rank();
        population
    }

    pub fn best(&self) -> &Individual {
        &self.individuals[0]
    }

    pub fn generation(&self) -> usize {
        self.record.len()
    }

    /// Ends a generation. Breeding does this itself.
    pub fn note_generation(&mut self) {
        self.record.push(self.best().cost);
    }

    pub fn rank(&mut self) {
        self.individuals.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }

    /// The fittest of each species, fittest first.
    pub fn elites(&self) -> impl Iterator<Item = (usize, &Individual)> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.individuals.iter().enumerate().filter(move |(_, individual)| seen.insert(individual.species))
    }

    /// Replaces all but the elites with offspring. Every elite mothers `sheltered` of them,
    /// so that a type is not lost to a poor start.
    ///
    /// All chance is drawn here, on one thread, so the number of threads cannot change the result.
    pub fn breed(&mut self, problem: &impl Problem, sheltered: usize, settings: &Settings, rng: &mut SeededRng) {
        self.note_generation();
        let elites: Vec<usize> = self.elites().map(|(rank, _)| rank).collect();
        let mut alike: rustc_hash::FxHashMap<usize, Vec<usize>> = Default::default();
        self.individuals
            .iter()
            .enumerate()
            .for_each(|(rank, individual)| alike.entry(individual.species).or_default().push(rank));

        let Controls { population_size, selection_size, mutation_probability, mutation_rate } = self.controls;
        let births = population_size.saturating_sub(elites.len()).max(2);
        let mut mothers = Vec::with_capacity(births);
        let mut offspring = Vec::with_capacity(births + elites.len());
        for birth in 0..births {
            let mut select = |count: usize| {
                let spread = (selection_size * count as f64).max(1.0);
                ((rng.sample::<f64, _>(StandardNormal).abs() * spread) as usize).min(count - 1)
            };
            let mother = if birth < sheltered * elites.len() {
                elites[birth % elites.len()]
            } else {
                select(self.individuals.len())
            };
            let mates = &alike[&self.individuals[mother].species];
            let father = &self.individuals[mates[select(mates.len())]];
            let mut child = self.individuals[mother].clone();
            for (gene, fathers) in child.genes.iter_mut().zip(&father.genes) {
                *gene = if rng.random() { *fathers } else { *gene };
            }

            // Some children leap at the first rate, so that a narrowed search can still leave a local minimum,
            // and some creep, so that a wide one can still settle in the deepest.
            let rate = match rng.random_range(0..10) {
                _ if settings.mutation_rate.is_some() => mutation_rate,
                0 => self.schedule.start.mutation_rate,
                1..=3 => mutation_rate * 10.0_f64.powf(rng.random_range(-2.5..0.0)),
                _ => mutation_rate,
            };
            // At least one gene mutates, or the fitness would be spent on a copy.
            let certain = rng.random_range(0..child.genes.len());
            for gene in 0..child.genes.len() {
                if gene == certain || rng.random_bool(mutation_probability) {
                    problem.mutate(&mut child, gene, rate * rng.sample::<f64, _>(StandardNormal));
                }
            }
            mothers.push(self.individuals[mother].cost.min(father.cost));
            offspring.push(child);
        }
        evaluate_all(&mut offspring, problem);
        let successes = offspring.iter().zip(&mothers).filter(|(child, parent)| child.cost < **parent).count();
        offspring.extend(elites.iter().map(|&rank| self.individuals[rank].clone()));
        self.individuals = offspring;
        self.rank();
        self.adjust(successes as f64 / births as f64);
        self.handle_actions(settings);
    }

    /// While the best improves, the search narrows; when it stalls, it widens. The mutation rate follows
    /// the fraction of offspring that beat their parents, as in Rechenberg's rule.
    fn adjust(&mut self, success: f64) {
        let gaining = self.record.last().is_some_and(|before| before - self.best().cost > 0.01);
        let (controls, start) = (&mut self.controls, self.schedule.start);
        let widen = if gaining { 0.9 } else { 1.05 };
        controls.selection_size =
            (controls.selection_size * widen).clamp(0.5 * start.selection_size, 1.5 * start.selection_size);
        controls.mutation_probability = (controls.mutation_probability * widen)
            .clamp(0.5 * start.mutation_probability, 1.5 * start.mutation_probability)
            .min(1.0);
        controls.mutation_rate = (controls.mutation_rate * (2.0 * (success - 0.15)).exp()).clamp(1e-4, 0.5);
        controls.population_size = (controls.population_size * 7 / 8).max(self.schedule.least_population);
    }

    fn handle_actions(&mut self, settings: &Settings) {
        let own = self.controls;
        self.controls = Controls {
            population_size: settings.population_size.unwrap_or(own.population_size),
            selection_size: settings.selection_size.unwrap_or(own.selection_size),
            mutation_probability: settings.mutation_probability.unwrap_or(own.mutation_probability),
            mutation_rate: settings.mutation_rate.unwrap_or(own.mutation_rate),
        };
    }

    /// Whether a stop threshold is met. `unit` is the size, in the mesh, of a deviation of one.
    pub fn has_converged(&self, settings: &Settings, unit: f64) -> bool {
        let earlier = self.record.len().checked_sub(self.schedule.patience).map(|generation| self.record[generation]);
        let gain = earlier.map(|cost| 1.0 - (0.5 * (self.best().cost - cost)).exp());
        gain.is_some_and(|gain| gain < settings.least_gain.unwrap_or(self.schedule.least_gain))
            || settings.good_enough.is_some_and(|enough| self.best().deviation * unit < enough)
            || self.generation() >= self.schedule.most_generations
    }
}

fn evaluate_all<H: Problem>(individuals: &mut [Individual], problem: &H) {
    individuals
        .par_iter_mut()
        .with_min_len(2)
        .with_max_len(8)
        .for_each_init(H::Scratch::default, |scratch, one| problem.evaluate(one, scratch));
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    /// Rastrigin's function: a bowl full of local minima, with its lowest at the origin.
    struct Rastrigin;

    impl Problem for Rastrigin {
        type Scratch = ();

        fn mutate(&self, individual: &mut Individual, gene: usize, amount: f64) {
            individual.genes[gene] += 10.0 * amount;
        }

        fn evaluate(&self, individual: &mut Individual, _: &mut ()) {
            let sum: f64 =
                individual.genes.iter().map(|x| x * x + 10.0 - 10.0 * (std::f64::consts::TAU * x).cos()).sum();
            (individual.cost, individual.deviation) = ((sum + 1e-9).ln(), sum.sqrt());
        }
    }

    #[test]
    fn evolution_finds_the_deepest_of_many_minima() {
        let mut rng = SeededRng::seed_from_u64(1);
        let start =
            Controls { population_size: 300, selection_size: 0.3, mutation_probability: 0.1, mutation_rate: 0.1 };
        let schedule = Schedule { start, least_population: 100, patience: 30, least_gain: 0.01, most_generations: 300 };
        let initial_population =
            (0..300).map(|_| Individual::new(0, (0..3).map(|_| rng.random_range(-5.0..5.0)).collect())).collect();
        let settings = Settings::default();
        let mut population = Population::new(initial_population, schedule, &Rastrigin, &settings);
        while !population.has_converged(&settings, 1.0) {
            population.breed(&Rastrigin, 0, &settings, &mut rng);
        }
        assert!(population.best().genes.iter().all(|x| x.abs() < 0.01), "{:?}", population.best());
    }
}
