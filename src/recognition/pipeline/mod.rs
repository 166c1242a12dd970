//! The search of a relief, as a state machine that advances one generation at a time.

mod finishing;
mod footprint;
mod outline;
mod results;

use std::sync::Arc;

use rand::SeedableRng;

use self::footprint::Source;

use super::base::height_samples::HeightSamples;
use super::base::local_patch::Patch;
use super::base::recovery::Recovered;
use super::base::separation::Separation;
use super::footprint::Footprint;
use super::kinds::cad_pocket::{Inset, recover_face};
use super::kinds::outlines::Outlined;
use super::recognize::until_found;
use super::refit::attachment::Attached;
use super::refit::net_evolution::NetEvolution;

use super::refit::parent_feature::ParentFeature;
use super::search::Search;
use super::search::objective::{COST_OF_NOTHING, Objective};
use super::search::population::Individual;
use super::search::scene::Scene;
use super::selection::region::Region;
use super::splitting::{MultiFit, Splitting};
use super::type_choice::TypeChoice;
use super::{Contender, Found, Generation, Method, SeededRng, Selection, Settings, Stage};
use crate::feature::{FeatureType, Unit};
use crate::geometry::Vec3;
use crate::model::Model;
use crate::recognition::stages::scores_in_words;
use crate::{Error, Result};

/// After a first identification with a lower score than this, what is plainly foreign is set aside for a second.
const DOUBTFUL_SCORE: f64 = 0.8;
/// A search is given up if its first winner has less than this fraction of the confidence that is asked for.
const HOPELESS: f64 = 0.5;

const NO_FOOTPRINT: &str = "nothing there stands out from a base of that shape, or from what is marked as base";

#[derive(Debug)]
pub struct Pipeline {
    settings: Settings,
    types: Vec<Arc<FeatureType>>,
    /// The type for a free outline.
    outline: Option<Arc<FeatureType>>,
    rng: SeededRng,
    pub(super) scene: Scene,
    pub(super) state: State,
    parent_feature: Option<ParentFeature>,
    /// Until the footprint has had its turn.
    source: Option<Source>,
    /// The one that the scene shows.
    footprint: Option<Arc<Footprint>>,
    has_looked_closer: bool,
    has_looked_again: bool,
    is_nicked: bool,
    contenders: Vec<Contender>,
    restored: Vec<(u32, Vec3)>,
    /// How many vertices the base had.
    vertex_count: u32,
    pub generations: Vec<Generation>,
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a recognition has one state, moved once a generation")]
pub(super) enum State {
    Surveyed,
    Identifying(Search),
    Identified(Vec<Individual>),
    /// With the standings to go on from if there is only one feature after all.
    Splitting(Splitting, Vec<Individual>),
    Evolving(Search),
    Evolved(Individual),
    Separating(Separation),
    Recovered(Individual, Recovered),
    EvolvingNet(Individual, Attached, NetEvolution),
    Done(Individual, Found),
    /// A free outline takes these in place of all from `Evolving` on.
    Outlined(Outlined),
    OutlineRecovered(Outlined, Recovered),
    OutlineDone(Found),
    Empty(String),
}

impl Pipeline {
    pub fn new(
        model: &Model,
        selection: &Selection,
        region: Region,
        types: &TypeChoice,
        settings: &Settings,
    ) -> Result<Self> {
        let parent_feature = ParentFeature::of(model, &region);
        let carried = parent_feature.as_ref().map(|parent_feature| parent_feature.surface(model));
        let source = Source { model: model.clone(), carried, selection: selection.clone(), region };
        // The thesis's methods are kept as they were, and overlapping features need a margin.
        let may_use_footprint = settings.method == Method::Hybrid && !settings.split;
        if may_use_footprint && source.needs_footprint(settings) {
            let (scene, footprint) =
                source.scene(&types.reliefs, settings).ok_or(Error::NothingFound(NO_FOOTPRINT.into()))?;
            return Ok(Self { parent_feature, footprint: Some(footprint), ..Self::of(model, scene, types, settings) });
        }
        let mut patch = Patch::new(source.view(), &source.region.clone().without_sides(source.view()))?;
        patch.first_unseen = model.scan().positions.len() as u32;
        let (scene, source) = (Scene::new(patch, &types.reliefs, settings)?, may_use_footprint.then_some(source));
        Ok(Self { parent_feature, source, ..Self::of(model, scene, types, settings) })
    }

    pub fn for_inset(model: &Model, inset: &Inset, types: &TypeChoice, settings: &Settings) -> Result<Self> {
        let scene =
            Scene::of(HeightSamples::of_cad_face(Patch::of_inset(model.base(), inset)), &types.reliefs, settings)?;
        Ok(Self::of(model, scene, types, &Settings { split: false, ..settings.clone() }))
    }

    fn of(model: &Model, scene: Scene, types: &TypeChoice, settings: &Settings) -> Self {
        Self {
            settings: settings.clone(),
            rng: SeededRng::seed_from_u64(settings.seed),
            types: types.reliefs.clone(),
            outline: types.outline.clone(),
            scene,
            parent_feature: None,
            source: None,
            footprint: None,
            restored: Vec::new(),
            vertex_count: model.base().points.len() as u32,
            state: State::Surveyed,
            has_looked_closer: false,
            has_looked_again: false,
            is_nicked: false,
            contenders: Vec::new(),
            generations: Vec::new(),
        }
    }

    pub fn run(mut self) -> Result<Found> {
        until_found(|| self.step())
    }

    /// Runs one generation, or one round of a later stage. Returns the result once there is one.
    pub fn step(&mut self) -> Result<Option<Found>> {
        self.state = match std::mem::replace(&mut self.state, State::Surveyed) {
            State::Surveyed if self.types.is_empty() => {
                let nothing = || {
                    State::Empty(String::from("nothing with a closed outline stands out from the selection's margin"))
                };
                self.outlined(None).or_else(|| self.on_footprint()).unwrap_or_else(nothing)
            }
            State::Surveyed => self.begin(None),
            State::Outlined(outlined) => self.recover_outline(outlined),
            State::OutlineRecovered(outlined, recovered) => self.attach_outline(&outlined, &recovered),
            State::Identified(standings) if self.settings.split => {
                self.settings.split = false;
                let (roughness, is_unprompted) = (self.scene.height_samples.roughness, self.settings.is_unprompted);
                self.split(Splitting::new(&standings, &self.scene.objective, roughness, is_unprompted), standings)
            }
            State::Identified(standings) => self.settle(&standings),
            State::Splitting(splitting, standings) => self.split(splitting, standings),
            State::Evolved(mut best) if self.scene.height_samples.is_cad => {
                let recovered = recover_face(&self.scene.height_samples, self.scene.species_of(&best), &mut best.genes);
                self.note(Stage::Base, recovered.roughness);
                State::Recovered(best, recovered)
            }
            State::Evolved(best) if let Some(recovered) = self.scene.height_samples.known_base.clone() => {
                self.note(Stage::Base, recovered.roughness);
                State::Recovered(best, recovered)
            }
            State::Evolved(best) => {
                let template = self.scene.template(&best);
                // Where parts hide each other, a gentler foot and a greater width explain the same crease.
                let is_held = |gene: usize| {
                    self.scene.ensemble.is_some()
                        && template.shape_parameter(gene).is_some_and(|own| own.unit != Unit::Length)
                };
                let refits = |gene: usize| self.settings.method == Method::Hybrid && !is_held(gene);
                self.separate(Separation::new(&self.scene.height_samples, template, best, refits))
            }
            State::Identifying(search) => self.identify(search),
            State::Evolving(search) => self.evolve(search),
            State::Separating(separation) => self.separate(separation),
            State::Recovered(best, recovered) => self.attach(best, &recovered),
            State::EvolvingNet(best, attached, evolution) => self.evolve_net(best, attached, evolution),
            ended @ (State::Done(..) | State::OutlineDone(_) | State::Empty(_)) => ended,
        };
        match &self.state {
            State::Done(_, found) | State::OutlineDone(found) => Ok(Some(found.clone())),
            State::Empty(reason) => {
                log::debug!("nothing found: {reason}");
                Err(Error::NothingFound(reason.clone()))
            }
            _ => Ok(None),
        }
    }

    fn begin(&mut self, earlier: Option<&[Individual]>) -> State {
        let search = Search::identifying(&self.scene.objective, earlier, &self.settings, &mut self.rng);
        let relief = self.scene.objective.target.energy.sqrt() * self.scene.unit();
        self.generations.push(Generation { best: relief, ..self.summary_of(Stage::Margin, &search.population) });
        State::Identifying(search)
    }

    fn identify(&mut self, mut search: Search) -> State {
        search.advance(&self.scene.objective, &self.settings, &mut self.rng);
        self.generations.push(self.summary_of(Stage::Identify, &search.population));
        if !search.is_finished(&self.settings, self.scene.unit()) {
            return State::Identifying(search);
        }
        let standings = search.standings();
        log::debug!("the types score {}", scores_in_words(&self.contenders_among(&standings)));
        State::Identified(standings)
    }

    fn split(&mut self, mut splitting: Splitting, standings: Vec<Individual>) -> State {
        if !splitting.is_finished() {
            splitting.advance(&self.scene.objective);
            self.note_multi_fits(&splitting);
            return State::Splitting(splitting, standings);
        }
        let mut multi_fit = splitting.settled;
        if multi_fit.parts.len() == 1 {
            return self.settle(&standings);
        }
        log::debug!("{} features overlap by the rule {:?}", multi_fit.parts.len(), multi_fit.rule);
        let joint = self.scene.adopt(&multi_fit);
        self.scene.revise(&joint);
        multi_fit = MultiFit::new(multi_fit.parts, multi_fit.rule, &self.scene.objective, &mut Default::default());
        (0..4).for_each(|_| multi_fit.lm_step(&self.scene.objective, &mut Default::default()));
        self.note(Stage::Parameters, multi_fit.deviation);
        State::Evolved(self.scene.adopt(&multi_fit))
    }

    /// With the feature roughly known, the base is estimated again, and in case of doubt the type is too.
    fn settle(&mut self, standings: &[Individual]) -> State {
        let sign = self.footprint.as_ref().map(|own| own.sign);
        let agrees =
            |own: &&Individual| sign.is_none_or(|sign| sign * self.scene.template(own).size(&own.genes).z > 0.0);
        let standings = &Vec::from_iter(standings.iter().filter(agrees).cloned());
        let Some(best) = standings.first() else {
            return self
                .outlined(None)
                .unwrap_or(State::Empty(String::from("no type rises the way that the detail does")));
        };
        if let Some(outlined) = self.outlined(Some(standings)) {
            return outlined;
        }
        let closer = (!self.has_looked_closer).then(|| self.scene.closer_look(best)).flatten();
        if let Some(scene) = closer.and_then(|patch| Scene::new(patch, &self.types, &self.settings).ok()) {
            log::debug!("the best fit is small for the selection, so it starts again on a closer look");
            (self.scene, self.has_looked_closer) = (scene, true);
            return self.begin(None);
        }
        let is_cut = Objective::score(best) > 0.5 * DOUBTFUL_SCORE && self.scene.cuts_through(best);
        let restart = if is_cut {
            self.on_whole_footprint()
        } else {
            (!self.is_telling(best)).then(|| self.on_footprint()).flatten()
        };
        if let Some(restart) = restart {
            return restart;
        }
        if self
            .settings
            .least_confidence
            .is_some_and(|least| self.confidence(self.scene.confidence(best)) < HOPELESS * least)
        {
            return State::Empty(String::from("no type comes near the confidence that was asked for"));
        }
        if self.footprint.is_none()
            && Objective::score(best) < DOUBTFUL_SCORE
            && !std::mem::replace(&mut self.has_looked_again, true)
        {
            log::debug!("a score of {:.2} is doubtful, so the types compete again", Objective::score(best));
            // A poor fit says too little about what is foreign.
            if Objective::score(best) > 0.5 * DOUBTFUL_SCORE {
                self.scene.revise(best);
            }
            return self.begin(Some(standings));
        }
        if best.cost >= COST_OF_NOTHING {
            return State::Empty(String::from("no type explains the selection better than a smooth surface does"));
        }
        self.contenders = self.contenders_among(standings);
        self.scene.revise(best);
        let is_open = |footprint: &Footprint, _| footprint.clarity.closure < 0.97 && footprint.clarity.overall() > 0.3;
        if let Some(restart) = self.scene.is_met(best).then(|| self.on_footprint_if(is_open)).flatten() {
            return restart;
        }
        let search = Search::evolving(best, &self.scene.objective, &self.settings, &mut self.rng);
        self.generations.push(self.summary_of(Stage::Parameters, &search.population));
        State::Evolving(search)
    }

    fn evolve(&mut self, mut search: Search) -> State {
        search.advance(&self.scene.objective, &self.settings, &mut self.rng);
        self.generations.push(self.summary_of(Stage::Parameters, &search.population));
        if !search.is_finished(&self.settings, self.scene.unit()) {
            return State::Evolving(search);
        }
        State::Evolved(search.population.best().clone())
    }
}
