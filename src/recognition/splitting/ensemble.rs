//! A multi-fit's parts as one template: a compound feature (Langerak and Vergeest, §3.2).

use std::ops::Range;
use std::sync::Arc;

use super::multi_fit::{MultiFit, stacking};
use crate::feature::{Form, Overlap, Parameter, Stacking};
use crate::geometry::Vec3;
use crate::recognition::search::objective::Objective;
use crate::recognition::search::population::Individual;
use crate::recognition::search::species::{POSE_GENES, Species};
use crate::recognition::search::template::Template;

/// Its genes are a pose that stays at zero, and then each part's own.
#[derive(Debug)]
pub struct Ensemble {
    /// Each with its place among the species and its stretch of the genes.
    members: Vec<(Arc<Species>, usize, Range<usize>)>,
    bounds: Vec<(f64, f64)>,
    stacking: Arc<Stacking>,
}

impl Ensemble {
    pub fn of(multi_fit: &MultiFit, objective: &Objective) -> Self {
        let (mut members, mut bounds) = (Vec::new(), vec![(0.0, 0.0); POSE_GENES]);
        for part in &multi_fit.parts {
            let template = objective.species[part.species].clone();
            bounds.extend(&template.bounds);
            members.push((template, part.species, bounds.len() - part.genes.len()..bounds.len()));
        }
        let stacking =
            Arc::new(stacking(multi_fit.rule, members.iter().map(|(template, ..)| template.samplings.len())));
        Self { members, bounds, stacking }
    }

    pub fn rule(&self) -> Overlap {
        self.stacking.rule
    }

    pub fn genes_of(&self, multi_fit: &MultiFit) -> Vec<f64> {
        [0.0; POSE_GENES].iter().chain(multi_fit.parts.iter().flat_map(|part| &part.genes)).copied().collect()
    }

    pub fn parts(&self, genes: &[f64]) -> Vec<Individual> {
        self.members.iter().map(|(_, species, own)| Individual::new(*species, genes[own.clone()].to_vec())).collect()
    }

    /// The part that a gene belongs to, and its number there.
    pub fn owner(&self, gene: usize) -> (usize, usize) {
        let part = self.members.iter().rposition(|(.., own)| own.start <= gene).unwrap_or(0);
        (part, gene.saturating_sub(self.members[part].2.start))
    }
}

impl Template for Ensemble {
    fn bounds(&self) -> &[(f64, f64)] {
        &self.bounds
    }

    /// Its parts' mean length and width, and the greatest of their heights.
    fn size(&self, genes: &[f64]) -> Vec3 {
        let sizes = || self.members.iter().map(|(template, _, own)| template.size(&genes[own.clone()]));
        let height = sizes().map(|size| size.z).max_by_key(|height| height.abs().to_bits()).unwrap_or_default();
        (sizes().sum::<Vec3>().xy() / self.members.len() as f64).push(height)
    }

    fn form(&self, genes: &[f64]) -> Form {
        let placed = |(template, _, own): &(Arc<Species>, usize, Range<usize>)| {
            let (mut nets, chart_from_feature) =
                (template.form(&genes[own.clone()]).nets, Species::pose(&genes[own.clone()]).chart_from_feature());
            let points = nets.iter_mut().flat_map(|net| &mut net.points);
            points.for_each(|point| *point = chart_from_feature(point.xyz() / point.w).push(1.0) * point.w);
            nets
        };
        Form { nets: self.members.iter().flat_map(placed).collect(), stacking: Some(self.stacking.clone()) }
    }

    fn relate(&self, genes: &mut [f64]) {
        self.members.iter().for_each(|(template, _, own)| template.relate(&mut genes[own.clone()]));
    }

    fn is_free(&self, gene: usize) -> bool {
        let (part, own) = self.owner(gene);
        gene >= POSE_GENES && self.members[part].0.is_free(own)
    }

    fn shape_parameter(&self, gene: usize) -> Option<&Parameter> {
        let (part, own) = self.owner(gene);
        self.members[part].0.shape_parameter(own)
    }

    fn natural_range(&self, genes: &[f64], gene: usize) -> f64 {
        let (part, own) = self.owner(gene);
        let (template, _, stretch) = &self.members[part];
        template.natural_range(&genes[stretch.clone()], own)
    }
}
