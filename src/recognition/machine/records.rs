//! What the machine tells of its steps, and its result.

use std::sync::Arc;

use super::Machine;
use crate::feature::FeatureType;
use crate::geometry::Vec3;
use crate::model::{Finding, NewFeature};
use crate::recognition::fitness::Arena;
use crate::recognition::population::{Individual, Population};
use crate::recognition::splitting::Splitting;
use crate::recognition::{Contender, Found, Generation, Stage};

impl Machine {
    pub(super) fn contenders_among(&self, standings: &[Individual]) -> Vec<Contender> {
        let contender = |one: &Individual| Contender {
            feature_type: self.scene.kind(one).feature_type.name().into(),
            score: Arena::score(one),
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
        if let Some(carrier) = &self.carrier {
            let revised = carrier.without(feature.parts.iter().filter_map(Finding::patch));
            let revised = revised.ok_or("the selection holds only a feature that the model has already")?;
            (feature.carrier, feature.revisions) = (Some(revised.feature), vec![revised]);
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

    pub(super) fn note_teams(&mut self, splitting: &Splitting) {
        let teams = if splitting.is_finished() { std::slice::from_ref(&splitting.settled) } else { &splitting.teams };
        let share = |(species, kind): (usize, &Arc<FeatureType>)| {
            let count = teams.iter().flat_map(|team| &team.parts).filter(|part| part.species == species).count();
            (count > 0).then(|| (kind.name().to_string(), count))
        };
        self.generations.push(Generation {
            median: Some(teams[teams.len() / 2].deviation * self.scene.unit()),
            shares: self.types.iter().enumerate().filter_map(share).collect(),
            ..Generation::at(Stage::Identify, teams[0].deviation * self.scene.unit())
        });
    }

    pub(super) fn census(&self, stage: Stage, population: &Population) -> Generation {
        let (all, unit) = (&population.individuals, self.scene.unit());
        let share = |(_, champion): (usize, &Individual)| {
            let kin = all.iter().filter(|individual| individual.species == champion.species).count();
            (self.scene.kind(champion).feature_type.name().to_string(), kin)
        };
        Generation {
            stage,
            best: all[0].deviation * unit,
            median: Some(all[all.len() / 2].deviation * unit),
            controls: Some(population.controls),
            shares: population.champions().map(share).collect(),
        }
    }
}
