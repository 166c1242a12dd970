//! How well a candidate explains the target, and the least-squares step that improves it.

use rayon::prelude::*;
use std::sync::Arc;

use super::population::{Individual, Problem};
use super::species::{POSE_GENES, Species};
use super::target::{RAISED, Target};
use super::template::Template;
use crate::feature::Form;
use crate::geometry::{Aabb2, Net, Triangle, Vec2, Vec3, Vec4, blend, corners};
use crate::recognition::numeric::simd::dot;

/// Those of a Levenberg-Marquardt step, tried in turn: nearly Gauss-Newton, and then ever nearer to steepest descent.
pub const DAMPINGS: [f64; 3] = [0.003, 0.1, 2.0];
/// Misfit below this fraction of the relief's energy does not count. The grid cannot resolve it,
/// and it would let a flexible type win by following noise.
const NEGLIGIBLE: f64 = 0.002;
/// What a gene adds to the cost: it must lessen the squared misfit by this fraction to earn its place.
const GENE_PENALTY: f64 = 0.035;
/// Of two descriptions of one shape, the one whose length is the longer side is preferred by this much.
const CROSSWISE_PENALTY: f64 = 0.08;
/// What a feature pays for each radius that its rim lies outside the selection, on average.
const OVERHANG_PENALTY: f64 = 4.0;

/// More than any fit can gain, so that what breaks a constraint is worse than no feature.
const BREACH_PENALTY: f64 = 7.0;

/// The cost of "no feature": the whole relief is left as misfit.
pub const COST_OF_NOTHING: f64 = 0.0;

/// Candidates of all species against one target.
#[derive(Debug)]
pub struct Objective {
    pub species: Vec<Arc<Species>>,
    pub target: Target,
    /// Whether `height` is solved for inside the fitness, instead of being evolved.
    pub solves_height: bool,
}

#[derive(Default)]
pub struct Scratch {
    nets: Vec<Vec<Net>>,
    elements: Vec<[f64; 5]>,
    curve: Vec<Vec4>,
    shape: Vec<Vec3>,
    placed: Vec<Vec3>,
    field: Vec<f64>,
    /// For a compound, each net's height at each node.
    layers: Vec<f64>,
}

impl Objective {
    /// Samples the candidate's shape, at a size of one, into `scratch.shape`.
    fn sample(&self, species: usize, genes: &[f64], scratch: &mut Scratch) {
        let template = &self.species[species];
        scratch.nets.resize_with(self.species.len(), Vec::new);
        let nets = &mut scratch.nets[species];
        if nets.is_empty() {
            nets.extend_from_slice(template.feature_type.basic_nets());
        }
        template.feature_type.configure(&genes[POSE_GENES..], &mut scratch.elements, nets);
        scratch.shape.clear();
        nets.iter()
            .zip(&template.samplings)
            .for_each(|(net, sampling)| sampling.sample(net, &mut scratch.curve, &mut scratch.shape));
        let (middle, size) = Form::extent_of(&scratch.shape);
        let shrink = size.map(|extent| 1.0 / extent);
        scratch.shape.iter_mut().for_each(|point| *point = (*point - middle).component_mul(&shrink));
    }

    /// Draws `scratch.shape`, placed by `genes` and with a height of one, into `scratch.field`.
    fn draw(&self, species: usize, genes: &[f64], scratch: &mut Scratch) {
        let (template, grid) = (&self.species[species], &self.target.grid);
        let (pose, size) = (Species::pose(genes), template.size(genes) / grid.spacing);
        let (sin, cos) = pose.turn.to_radians().sin_cos();
        let (origin, x, y) = (grid.in_cells(pose.shift), Vec2::new(cos, sin) * size.x, Vec2::new(-sin, cos) * size.y);
        scratch.placed.clear();
        scratch.placed.extend(scratch.shape.iter().map(|point| (origin + x * point.x + y * point.y).push(point.z)));

        let Scratch { field, placed, layers, .. } = scratch;
        let Some(stacking) = template.feature_type.stacking() else {
            field.clear();
            field.resize(grid.len(), 0.0);
            return self.rasterise(&template.triangles, placed, |cell, height| {
                field[cell] = if height.abs() > field[cell].abs() { height } else { field[cell] };
            });
        };
        let (nets, mut triangles) = (template.samplings.len(), &template.triangles[..]);
        layers.clear();
        layers.resize(grid.len() * nets, 0.0);
        for (net, sampling) in template.samplings.iter().enumerate() {
            let own = triangles.split_off(..sampling.triangles().count()).unwrap_or_default();
            self.rasterise(own, placed, |cell, height| layers[cell * nets + net] = height);
        }
        field.clear();
        field.extend(
            layers.chunks(nets).map(|heights| {
                if heights.iter().all(|&height| height == 0.0) { 0.0 } else { stacking.height(heights) }
            }),
        );
        let peak = field.iter().copied().fold(1e-9, f64::max);
        field.iter_mut().for_each(|height| *height /= peak);
    }

    #[inline(always)]
    fn rasterise(&self, triangles: &[Triangle], points: &[Vec3], mut visit: impl FnMut(usize, f64)) {
        for &triangle in triangles {
            let [a, b, c] = corners(points, triangle);
            self.target
                .grid
                .draw([a.xy(), b.xy(), c.xy()], |cell, fractions| visit(cell, blend([a.z, b.z, c.z], fractions)));
        }
    }

    /// The middle, length and width of the raised part of a candidate whose size is one.
    pub fn raised_part(&self, individual: &Individual) -> Aabb2 {
        let mut scratch = Scratch::default();
        self.sample(individual.species, &individual.genes, &mut scratch);
        let edges =
            self.species[individual.species].triangles.iter().map(|&triangle| corners(&scratch.shape, triangle));
        let crossing = |[a, b, _]: [Vec3; 3]| {
            let fraction = (RAISED - a.z.abs()) / (b.z.abs() - a.z.abs());
            (0.0..=1.0).contains(&fraction).then(|| a.lerp(&b, fraction).xy())
        };
        Some(Aabb2::of(edges.filter_map(crossing)))
            .filter(|part| part.size().min() > 0.05)
            .unwrap_or(Aabb2 { low: Vec2::repeat(-0.5), high: Vec2::repeat(0.5) })
    }

    /// The candidate's relief at the target's nodes, and what it pays beyond its misfit.
    pub fn drawn(&self, individual: &Individual, scratch: &mut Scratch) -> (Vec<f64>, f64) {
        let (template, genes) = (&self.species[individual.species], &individual.genes);
        self.sample(individual.species, genes, scratch);
        self.draw(individual.species, genes, scratch);
        let height = template.size(genes).z;
        (
            scratch.field.iter().map(|fraction| fraction * height).collect(),
            self.penalties(template, genes, &scratch.placed),
        )
    }

    /// The cost of a mean square misfit.
    pub fn cost_of(&self, misfit: f64) -> f64 {
        (misfit / self.target.energy + NEGLIGIBLE).ln()
    }

    fn penalties(&self, template: &Species, genes: &[f64], placed: &[Vec3]) -> f64 {
        let grid = &self.target.grid;
        let outside = |&point: &usize| {
            let at = placed[point].xy();
            let node = Vec2::new(at.x.clamp(0.0, (grid.columns - 1) as f64), at.y.clamp(0.0, (grid.rows - 1) as f64));
            let inset = self.target.insets[(node.y + 0.5) as usize * grid.columns + (node.x + 0.5) as usize];
            ((at - node).abs().sum() * grid.spacing - inset).max(0.0)
        };
        let size = template.size(genes);
        let computed =
            template.feature_type.parameters().iter().filter(|parameter| template.is_computed(parameter)).count();
        GENE_PENALTY * (genes.len() - computed) as f64
            + template.excess(genes).map_or(0.0, |excess| BREACH_PENALTY * (1.0 + excess))
            + CROSSWISE_PENALTY * (10.0 * (size.y / size.x - 1.0)).clamp(0.0, 1.0)
            + OVERHANG_PENALTY * template.rim.iter().map(outside).sum::<f64>() / template.rim.len() as f64
    }

    /// Tries a Levenberg-Marquardt step, and keeps it if it helps.
    pub fn lm_step(&self, individual: &mut Individual, scratch: &mut Scratch) {
        let (species, genes) = (individual.species, individual.genes.clone());
        let template = &self.species[species];
        let (height_gene, height) = (template.height_gene(), template.size(&genes).z);
        let free: Vec<usize> = (0..genes.len()).filter(|&gene| template.is_free(gene)).collect();
        self.sample(species, &genes, scratch);
        self.draw(species, &genes, scratch);
        let (shape, field) = (scratch.shape.clone(), scratch.field.clone());

        let slope_of = |scratch: &mut Scratch, &gene: &usize| {
            let range = template.natural_range(&genes, gene);
            if gene == height_gene && !template.feature_type.needs_settling() {
                return field.iter().map(|fraction| fraction * range).collect();
            }
            let mut nudged = genes.clone();
            let step = template.nudge(&mut nudged, gene);
            let growth = if height == 0.0 { 1.0 } else { template.size(&nudged).z / height };
            if gene >= POSE_GENES {
                self.sample(species, &nudged, scratch);
            } else {
                scratch.shape.clone_from(&shape);
            }
            self.draw(species, &nudged, scratch);
            scratch
                .field
                .iter()
                .zip(&field)
                .map(|(after, before)| (after * growth - before) * height / step)
                .collect::<Vec<f64>>()
        };
        let slopes: Vec<Vec<f64>> = free.par_iter().with_min_len(2).map_init(Scratch::default, slope_of).collect();
        let relief: Vec<f64> = field.iter().map(|fraction| fraction * height).collect();
        let problem = template.linearised(&genes, &free, self.target.normal_equations(&slopes, &relief));
        problem.improve(&DAMPINGS, |stepped| {
            let mut trial = Individual::new(species, template.confined(stepped));
            self.evaluate(&mut trial, scratch);
            (trial.cost < individual.cost).then(|| *individual = trial)
        });
    }

    /// The fraction of the relief that a candidate explains, less the price of its genes: 1 is perfect, 0 no better than nothing.
    pub fn score(individual: &Individual) -> f64 {
        (1.0 - (0.5 * individual.cost).exp()).max(0.0)
    }
}

impl Problem for Objective {
    type Scratch = Scratch;

    fn mutate(&self, individual: &mut Individual, gene: usize, amount: f64) {
        let template = &self.species[individual.species];
        individual.genes[gene] += amount * template.natural_range(&individual.genes, gene);
        template.confine(&mut individual.genes);
    }

    fn evaluate(&self, individual: &mut Individual, scratch: &mut Scratch) {
        let (template, target) = (&self.species[individual.species], &self.target);
        let measure = |genes: &[f64], scratch: &mut Scratch| {
            self.sample(individual.species, genes, scratch);
            self.draw(individual.species, genes, scratch);
            let energy =
                target.weighted_dot(&scratch.field, &scratch.field) - target.base_part(&scratch.field).norm_squared();
            (dot(&scratch.field, &target.remainder), energy)
        };
        let ((mut overlap, mut energy), gene) = (measure(&individual.genes, scratch), template.height_gene());

        if self.solves_height && template.is_free(gene) {
            let mut solved = individual.genes.clone();
            solved[gene] = (overlap / energy.max(1e-9)).clamp(template.bounds[gene].0, template.bounds[gene].1);
            // Other genes may follow the height.
            template.relate(&mut solved);
            if (0..solved.len()).any(|other| other != gene && (solved[other] - individual.genes[other]).abs() > 1e-12) {
                (overlap, energy) = measure(&solved, scratch);
            }
            individual.genes = solved;
        }
        let height = individual.genes[gene];
        let misfit = (target.energy - 2.0 * height * overlap + height * height * energy).max(0.0);
        let cost = self.cost_of(misfit) + self.penalties(template, &individual.genes, &scratch.placed);
        individual.cost = if cost.is_finite() { cost } else { f64::MAX };
        individual.deviation = misfit.sqrt();
    }
}
