//! What the pipeline tells of its steps, and its result.

use std::sync::Arc;

use super::Pipeline;
use crate::feature::FeatureType;
use crate::geometry::Vec3;
use crate::model::{Finding, NewFeature};
use crate::recognition::search::objective::Objective;
use crate::recognition::search::population::{Individual, Population};
use crate::recognition::splitting::Splitting;
use crate::recognition::{Contender, Found, Generation, Stage};

impl Pipeline {
    pub(super) fn contenders_among(&self, standings: &[Individual]) -> Vec<Contender> {
        let contender = |one: &Individual| Contender {
            feature_type: self.scene.species_of(one).feature_type.name().into(),
            score: Objective::score(one),
        };
        standings.iter().map(contender).collect()
    }

    /// The result, or why there is none after all.
    pub(super) fn found(
        &mut self,
        parts: Vec<Finding>,
        deviation: f64,
        confidence: f64,
        outlines: Vec<Vec<Vec3>>,
    ) -> std::result::Result<Found, String> {
        let restored = std::mem::take(&mut self.restored);
        let mut feature = NewFeature { parts, restored, vertex_count: self.vertex_count, ..NewFeature::default() };
        if let Some(parent_feature) = &self.parent_feature {
            let revised = parent_feature.without(feature.parts.iter().filter_map(Finding::patch));
            let revised = revised.ok_or("the selection holds only a feature that the model has already")?;
            (feature.parent_feature, feature.revisions) = (Some(revised.feature), vec![revised]);
        }
        self.note(Stage::Refit, deviation / self.scene.unit());
        let (contenders, stages) = (self.contenders.clone(), Generation::last_of_each(&self.generations));
        Ok(Found {
            contenders,
            warnings: Vec::new(),
            stages,
            confidence,
            traced: None,
            outlines,
            holes: Vec::new(),
            feature,
        })
    }

    pub(super) fn note(&mut self, stage: Stage, deviation: f64) {
        self.generations.push(Generation::at(stage, deviation * self.scene.unit()));
    }

    pub(super) fn note_multi_fits(&mut self, splitting: &Splitting) {
        let multi_fits =
            if splitting.is_finished() { std::slice::from_ref(&splitting.settled) } else { &splitting.multi_fits };
        let fraction = |(species, feature_type): (usize, &Arc<FeatureType>)| {
            let count =
                multi_fits.iter().flat_map(|multi_fit| &multi_fit.parts).filter(|part| part.species == species).count();
            (count > 0).then(|| (feature_type.name().to_string(), count))
        };
        self.generations.push(Generation {
            median: Some(multi_fits[multi_fits.len() / 2].deviation * self.scene.unit()),
            shares: self.types.iter().enumerate().filter_map(fraction).collect(),
            ..Generation::at(Stage::Identify, multi_fits[0].deviation * self.scene.unit())
        });
    }

    pub(super) fn summary_of(&self, stage: Stage, population: &Population) -> Generation {
        let (all, unit) = (&population.individuals, self.scene.unit());
        let fraction = |(_, elite): (usize, &Individual)| {
            let alike = all.iter().filter(|individual| individual.species == elite.species).count();
            (self.scene.species_of(elite).feature_type.name().to_string(), alike)
        };
        Generation {
            stage,
            best: all[0].deviation * unit,
            median: Some(all[all.len() / 2].deviation * unit),
            controls: Some(population.controls),
            shares: population.elites().map(fraction).collect(),
        }
    }
}
