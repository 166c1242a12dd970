//! Finding the type and the parameters (Langerak, Algorithms 4.7 to 4.9).

pub mod initial_population;
pub mod objective;
pub mod placed_candidate;
pub mod population;
pub mod powell;
pub mod scene;
pub mod species;
pub mod target;
pub mod template;

use rand::RngExt;
use rayon::prelude::*;

use self::initial_population::initial_population;
use self::objective::{Objective, Scratch};
use self::population::{Controls, Individual, Population, Problem, Schedule};
use self::powell::Powell;
use self::species::{POSE_GENES, TURN};
use self::template::Template;
use super::{Method, SeededRng, Settings};

/// How far a type's cost may lie behind the best, generation by generation. Least squares brings a type near its own best
/// within a few steps, so a poor one soon shows.
const LAGS: [f64; 6] = [f64::INFINITY, 2.0, 1.2, 0.8, 0.6, 0.4];

/// One population on one objective, advanced a generation at a time.
#[derive(Debug)]
pub struct Search {
    pub population: Population,
    /// The last elite of every species that has died out.
    fallen: Vec<Individual>,
    /// With [`Method::Template`], the state of each individual's own descent, by species.
    descents: Vec<Powell>,
    is_identifying: bool,
    /// The generations by which culling is put off.
    grace: usize,
}

impl Search {
    /// All species in one population, like mating with like. A second look, after a doubtful first, starts from
    /// the `earlier` elites as well, has more founders and lets types lag for longer.
    pub fn identifying(
        objective: &Objective,
        earlier: Option<&[Individual]>,
        settings: &Settings,
        rng: &mut SeededRng,
    ) -> Self {
        let count = objective.species.len();
        let start = |size: usize| Controls {
            population_size: size,
            selection_size: 0.3,
            mutation_probability: 0.3,
            mutation_rate: 0.15,
        };
        let (each, schedule) = match settings.method {
            Method::Hybrid => (
                12,
                Schedule {
                    start: start(30 + 4 * count),
                    least_population: 30,
                    patience: 2,
                    least_gain: 0.01,
                    most_generations: 12,
                },
            ),
            Method::Evolution => (
                100,
                Schedule {
                    start: start(100 * count),
                    least_population: 60 * count,
                    patience: 12,
                    least_gain: 0.01,
                    most_generations: 150,
                },
            ),
            Method::Template => (
                30,
                Schedule {
                    start: start(count),
                    least_population: count,
                    patience: 3,
                    least_gain: 0.002,
                    most_generations: 60,
                },
            ),
        };
        let each = settings
            .population_size
            .map_or(if earlier.is_some() { 3 * each } else { each }, |size| size.div_ceil(count));
        let mut initial_population = initial_population(objective, each, settings.method == Method::Hybrid, rng);
        initial_population.extend_from_slice(earlier.unwrap_or_default());
        let mut search = Self::new(Population::new(initial_population, schedule, objective, settings), objective, true);
        search.grace = if earlier.is_some() { 2 } else { 0 };
        if settings.method == Method::Template {
            search.population.individuals = search.population.elites().map(|(_, elite)| elite.clone()).collect();
        }
        search
    }

    /// One species, spreading out from `ancestor`.
    pub fn evolving(ancestor: &Individual, objective: &Objective, settings: &Settings, rng: &mut SeededRng) -> Self {
        let start = |size: usize| Controls {
            population_size: size,
            selection_size: 0.25,
            mutation_probability: 0.3,
            mutation_rate: 0.06,
        };
        let schedule = match settings.method {
            Method::Hybrid => {
                Schedule { start: start(24), least_population: 16, patience: 2, least_gain: 0.01, most_generations: 12 }
            }
            Method::Evolution => Schedule {
                start: start(200),
                least_population: 120,
                patience: 20,
                least_gain: 0.003,
                most_generations: 400,
            },
            Method::Template => {
                Schedule { start: start(1), least_population: 1, patience: 3, least_gain: 0.001, most_generations: 60 }
            }
        };
        let mut initial_population =
            vec![
                ancestor.clone();
                if settings.method == Method::Template { 1 } else { schedule.start.population_size }
            ];
        for founder in &mut initial_population[1..] {
            (0..founder.genes.len()).for_each(|gene| objective.mutate(founder, gene, rng.random_range(-0.06..0.06)));
        }
        if settings.method == Method::Hybrid {
            initial_population.extend(turned_lengthwise(ancestor, objective));
        }
        Self::new(Population::new(initial_population, schedule, objective, settings), objective, false)
    }

    fn new(population: Population, objective: &Objective, is_identifying: bool) -> Self {
        let descents = objective.species.iter().map(|template| Powell::new(template.bounds.len())).collect();
        Self { population, fallen: Vec::new(), descents, is_identifying, grace: 0 }
    }

    pub fn advance(&mut self, objective: &Objective, settings: &Settings, rng: &mut SeededRng) {
        let generation = self.population.generation();
        match settings.method {
            Method::Hybrid => {
                self.population.breed(objective, if self.is_identifying { 2 } else { 0 }, settings, rng);
                self.polish_elites(objective);
                self.cull(LAGS[generation.saturating_sub(self.grace).min(LAGS.len() - 1)]);
            }
            Method::Evolution => {
                let living = self.population.elites().count();
                self.population.breed(
                    objective,
                    self.population.controls.population_size / living * 2 / 3,
                    settings,
                    rng,
                );
                self.cull(if generation < 15 { f64::INFINITY } else { 0.5 + 20.0 / generation as f64 });
            }
            Method::Template => {
                self.population.note_generation();
                self.population.individuals.sort_by_key(|individual| individual.species);
                let living: Vec<usize> =
                    self.population.individuals.iter().map(|individual| individual.species).collect();
                let descents: Vec<_> =
                    self.descents.iter_mut().enumerate().filter(|(k, _)| living.contains(k)).map(|(_, d)| d).collect();
                let pairs = self.population.individuals.par_iter_mut().zip(descents);
                pairs.for_each_init(Scratch::default, |scratch, (individual, descent)| {
                    descent.sweep(individual, objective, scratch)
                });
                self.population.rank();
            }
        }
    }

    fn polish_elites(&mut self, objective: &Objective) {
        let ranks: Vec<usize> = self.population.elites().map(|(rank, _)| rank).collect();
        let elites = self.population.individuals.iter_mut().enumerate().filter(|(rank, _)| ranks.contains(rank));
        let elites: Vec<&mut Individual> = elites.map(|(_, elite)| elite).collect();
        elites
            .into_par_iter()
            .with_max_len(1)
            .for_each_init(Scratch::default, |scratch, elite| objective.lm_step(elite, scratch));
        self.population.rank();
    }

    /// Species whose elite costs more than `lag` above the best die out.
    fn cull(&mut self, lag: f64) {
        let limit = self.population.best().cost + lag;
        let first_fallen = self.fallen.len();
        self.fallen
            .extend(self.population.elites().map(|(_, elite)| elite).filter(|elite| elite.cost > limit).cloned());
        let lost = &self.fallen[first_fallen..];
        self.population.individuals.retain(|individual| lost.iter().all(|elite| elite.species != individual.species));
    }

    pub fn is_finished(&self, settings: &Settings, unit: f64) -> bool {
        let is_decided = self.is_identifying && !self.fallen.is_empty() && self.population.elites().count() == 1;
        let is_young =
            self.is_identifying && self.population.generation() < 4 + self.grace && settings.good_enough.is_none();
        is_decided || (!is_young && self.population.has_converged(settings, unit))
    }

    /// The best of every species, living or not, fittest first.
    pub fn standings(&self) -> Vec<Individual> {
        let mut all: Vec<Individual> =
            self.population.elites().map(|(_, elite)| elite).chain(&self.fallen).cloned().collect();
        all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        all
    }
}

/// The same shape a quarter turn round, if that makes its length the longer side. No run of small steps leads there.
fn turned_lengthwise(individual: &Individual, objective: &Objective) -> Option<Individual> {
    let (template, scratch) = (&objective.species[individual.species], &mut Scratch::default());
    let size = Some(template.size(&individual.genes)).filter(|size| size.y > size.x)?;
    let mut turned = individual.clone();
    turned.genes[TURN] += 90.0;
    template.feature_type.set_size(&mut turned.genes[POSE_GENES..], size.yxz());
    template.confine(&mut turned.genes);
    objective.evaluate(&mut turned, scratch);
    (0..3).for_each(|_| objective.lm_step(&mut turned, scratch));
    Some(turned)
}
