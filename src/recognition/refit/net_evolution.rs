//! Adapting the height's mappings by evolution alone, as the thesis does (§4.3.5, step 2).

use super::net_fit::leaders;
use crate::feature::{Form, FormIndex};
use crate::geometry::Vec3;
use crate::recognition::search::population::{Controls, Individual, Population, Problem, Schedule};
use crate::recognition::{SeededRng, Settings};

/// A population whose genes raise or lower the control points of one refined form.
#[derive(Debug)]
pub struct NetEvolution {
    pub population: Population,
    terrain: Terrain,
}

#[derive(Debug)]
struct Terrain {
    form: Form,
    height: f64,
    /// For each net and control point, its gene.
    genes: Vec<Vec<Option<usize>>>,
    /// For each point: how far the form lies below it, and the fraction of each gene there.
    gaps: Vec<(f64, Vec<(usize, f64)>)>,
}

impl NetEvolution {
    pub fn new(form: &Form, points: &[Vec3], settings: &Settings) -> Self {
        let form = form.refined([6, 16]);
        let (mut genes, mut count) = (Vec::new(), 0);
        for net in &form.nets {
            let mut own: Vec<Option<usize>> = Vec::new();
            for (control, leader) in leaders(net).into_iter().enumerate() {
                let is_new = leader == control && !net.holds_rim(control);
                count += usize::from(is_new);
                own.push(if is_new { Some(count - 1) } else { own.get(leader).copied().flatten() });
            }
            genes.push(own);
        }
        let index = FormIndex::new(&form);
        let gap = |point: &Vec3| {
            let site = index.above(point.xy())?;
            let facing = form.normal(site).z;
            let fractions = form.nets[site.net].weights_at(site.uv).into_iter();
            let fractions =
                fractions.filter_map(|(control, fraction)| Some((genes[site.net][control]?, fraction * facing)));
            Some(((point.z - form.point(site).z) * facing, fractions.collect()))
        };
        let gaps = points.iter().filter_map(gap).collect();
        let terrain = Terrain { height: form.measure().z, form, genes, gaps };

        let start = Controls {
            population_size: 100,
            selection_size: 0.15,
            mutation_probability: 2.0 / count.max(4) as f64,
            mutation_rate: 0.05,
        };
        let schedule = Schedule { start, least_population: 60, patience: 30, least_gain: 0.01, most_generations: 1500 };
        let initial_population = vec![Individual::new(0, vec![0.0; count.max(1)]); 2];
        Self { population: Population::new(initial_population, schedule, &terrain, settings), terrain }
    }

    pub fn advance(&mut self, settings: &Settings, rng: &mut SeededRng) {
        self.population.breed(&self.terrain, 0, settings, rng);
    }

    pub fn best_form(&self) -> Form {
        let (mut form, best) = (self.terrain.form.clone(), self.population.best());
        for (point, gene) in
            form.nets.iter_mut().flat_map(|net| &mut net.points).zip(self.terrain.genes.iter().flatten())
        {
            point.z += point.w * gene.map_or(0.0, |gene| best.genes[gene]);
        }
        form
    }
}

impl Problem for Terrain {
    type Scratch = ();

    fn mutate(&self, individual: &mut Individual, gene: usize, amount: f64) {
        individual.genes[gene] = (individual.genes[gene] + amount * self.height).clamp(-self.height, self.height);
    }

    fn evaluate(&self, individual: &mut Individual, (): &mut ()) {
        let left = |(gap, fractions): &(f64, Vec<(usize, f64)>)| {
            gap - fractions.iter().map(|(gene, fraction)| individual.genes[*gene] * fraction).sum::<f64>()
        };
        let misfit = self.gaps.iter().map(|gap| left(gap).powi(2)).sum::<f64>() / self.gaps.len().max(1) as f64;
        (individual.cost, individual.deviation) = ((misfit + 1e-30).ln(), misfit.sqrt());
    }
}
