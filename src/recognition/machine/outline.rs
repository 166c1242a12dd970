//! The steps that a free outline takes in place of a type's.

use std::sync::Arc;

use super::{Machine, State};
use crate::model::{Beneath, Finding};
use crate::recognition::fitness::Arena;
use crate::recognition::outlining::Outlined;
use crate::recognition::placed::Placed;
use crate::recognition::population::Individual;
use crate::recognition::recovery::Recovered;
use crate::recognition::template::Template;
use crate::recognition::{Contender, Stage};

/// With a higher score than this, a type has the right outline.
const EXPLAINED_SCORE: f64 = 0.88;
const NO_BASE: &str = "too little plain surface lies round the outline";

impl Machine {
    /// A free outline, if there is one and it is plainly not the outline of the best of the types' `standings`.
    pub(super) fn outlined(&mut self, standings: Option<&[Individual]>) -> Option<State> {
        let (best, kind) = (standings.and_then(<[_]>::first), self.outline.take()?);
        let is_in_doubt = best.is_none_or(|best| Arena::score(best) < EXPLAINED_SCORE);
        let outlined = is_in_doubt.then(|| Outlined::of(&self.scene.survey, &kind))??;
        if let Some(best) = best {
            let form = self.scene.kind(best).form(&best.genes);
            let placed = Placed::new(&form, self.scene.kind(best), &best.genes);
            outlined.beats(|place| placed.height(place)).then_some(())?;
        }
        self.contenders = vec![Contender { feature_type: kind.name().into(), score: outlined.score() }];
        self.contenders.extend(self.contenders_among(standings.unwrap_or_default()));
        self.note(Stage::Parameters, outlined.deviation);
        Some(State::Outlined(outlined))
    }

    pub(super) fn recover_outline(&mut self, outlined: Outlined) -> State {
        let Some(recovered) = outlined.recovered(&self.scene.survey) else { return State::Empty(NO_BASE.into()) };
        self.note(Stage::Base, recovered.roughness);
        State::OutlineRecovered(outlined, recovered)
    }

    pub(super) fn attach_outline(&mut self, outlined: &Outlined, recovered: &Recovered) -> State {
        let survey = &self.scene.survey;
        let Some((instance, patch)) = outlined.attached(survey, recovered) else { return State::Empty(NO_BASE.into()) };
        let (wires, beneath) = (outlined.wires(survey), Beneath::Patch(Arc::new(patch)));
        let parts = vec![Finding { instance: Arc::new(instance), beneath, rides_on: None }];
        let found = self.found(parts, outlined.deviation * self.scene.unit(), outlined.score(), wires);
        found.map_or_else(State::Empty, State::OutlineDone)
    }
}
