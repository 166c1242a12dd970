//! The steps that a free outline takes in place of a type's.

use std::sync::Arc;

use super::{Pipeline, State};
use crate::model::{Beneath, Finding};
use crate::recognition::base::recovery::Recovered;
use crate::recognition::kinds::outlines::Outlined;
use crate::recognition::search::objective::Objective;
use crate::recognition::search::placed_candidate::PlacedCandidate;
use crate::recognition::search::population::Individual;
use crate::recognition::search::template::Template;
use crate::recognition::{Contender, Stage};

/// With a higher score than this, a type has the right outline.
const EXPLAINED_SCORE: f64 = 0.88;
/// With a lower one, its outline is wrong whatever the free one is like.
const SHAPELESS_SCORE: f64 = 0.45;
/// A type with the wrong outline is out by a good part of its height somewhere. Below this fraction, it is only rough.
const ASTRAY: f64 = 0.25;
const NO_BASE: &str = "too little plain surface lies round the outline";

impl Pipeline {
    /// A free outline, if there is one and it is plainly not the outline of the best of the types' `standings`.
    pub(super) fn outlined(&mut self, standings: Option<&[Individual]>) -> Option<State> {
        let (best, feature_type) = (standings.and_then(<[_]>::first), self.outline.clone()?);
        let is_in_doubt =
            best.is_none_or(|best| Objective::score(best) < EXPLAINED_SCORE && self.scene.worst_miss(best) > ASTRAY);
        let outlined = is_in_doubt.then(|| Outlined::of(&self.scene.height_samples, &feature_type))??;
        if let Some(best) = best.filter(|best| self.footprint.is_none() || Objective::score(best) > SHAPELESS_SCORE) {
            let form = self.scene.species_of(best).form(&best.genes);
            let placed = PlacedCandidate::new(&form, self.scene.species_of(best), &best.genes);
            outlined.beats(|place| placed.height(place), self.footprint.is_some()).then_some(())?;
        }
        if let Some(restart) = (outlined.score() < EXPLAINED_SCORE).then(|| self.on_footprint()).flatten() {
            return Some(restart);
        }
        self.contenders = vec![Contender { feature_type: feature_type.name().into(), score: outlined.score() }];
        self.contenders.extend(self.contenders_among(standings.unwrap_or_default()));
        log::debug!("a free outline, with a score of {:.2}, fits better than any type", outlined.score());
        self.note(Stage::Parameters, outlined.deviation);
        Some(State::Outlined(outlined))
    }

    /// Whether a free outline has beaten the types.
    pub fn is_outlined(&self) -> bool {
        self.contenders.first().zip(self.outline.as_ref()).is_some_and(|(best, own)| best.feature_type == own.name())
    }

    pub(super) fn recover_outline(&mut self, outlined: Outlined) -> State {
        let Some(recovered) = outlined.recovered(&self.scene.height_samples) else {
            return State::Empty(NO_BASE.into());
        };
        self.note(Stage::Base, recovered.roughness);
        State::OutlineRecovered(outlined, recovered)
    }

    pub(super) fn attach_outline(&mut self, outlined: &Outlined, recovered: &Recovered) -> State {
        let height_samples = &self.scene.height_samples;
        let Some((instance, patch)) = outlined.attached(height_samples, recovered) else {
            return State::Empty(NO_BASE.into());
        };
        let (wires, beneath) = (outlined.wires(height_samples), Beneath::Patch(Arc::new(patch)));
        let parts = vec![Finding { instance: Arc::new(instance), beneath, nested_on: None }];
        let found = self.found(parts, outlined.deviation * self.scene.unit(), self.confidence(outlined.score()), wires);
        found.map_or_else(State::Empty, State::OutlineDone)
    }
}
