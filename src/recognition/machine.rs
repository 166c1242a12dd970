//! A recognition as a state machine that advances one generation at a time.

use std::sync::Arc;

use super::Chance;
use rand::SeedableRng;

use super::attachment::Attached;
use super::carrier::Carrier;
use super::crew::with_crew;
use super::fitness::{Arena, COST_OF_NOTHING};
use super::net_evolution::NetEvolution;
use super::net_fit::fit_nets;
use super::patch::Patch;
use super::population::{Individual, Population};
use super::recovery::{Recovered, recover_base};
use super::scene::Scene;
use super::search::Search;
use super::separation::Separation;
use super::{Contender, Found, Generation, Method, Selection, Settings, Stage};
use crate::feature::{FeatureType, Form, Library};
use crate::geometry::SurfaceView;
use crate::model::Model;
use crate::{Error, Result};

/// A feature must make the relief this much likelier, as a logarithm. The search tries thousands of shapes,
/// so on a blank surface some of them gain a little by luck.
const LEAST_EVIDENCE: f64 = 25.0;
/// After a first identification with a lower score than this, what is plainly foreign is set aside for a second.
const DOUBTFUL_SCORE: f64 = 0.8;
/// And it must be this high, in radii of the selection, or it is only the base's curvature.
/// Ten times that if it spills over the selection, where nothing tells it from the base.
const LEAST_HEIGHT: f64 = 1e-3;

const CUTS: &str = "the selection cuts through the feature; draw it wider, with a margin of plain surface all round";
const CUTS_OR_EMPTY: &str =
    "the selection holds no feature, or cuts through one; it needs a margin of plain surface all round";

/// A search for the feature in one selection. It owns all that it needs, so it can move to another
/// thread, and dropping it cancels it.
#[derive(Debug)]
pub struct Recognition {
    settings: Settings,
    types: Vec<Arc<FeatureType>>,
    rng: Chance,
    pub(super) scene: Scene,
    pub(super) state: State,
    carrier: Option<Carrier>,
    has_looked_closer: bool,
    has_looked_again: bool,
    is_nicked: bool,
    contenders: Vec<Contender>,
    generations: Vec<Generation>,
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "a recognition has one state, moved once a generation")]
pub(super) enum State {
    Surveyed,
    Identifying(Search),
    Identified(Vec<Individual>),
    Evolving(Search),
    Evolved(Individual),
    Separating(Separation),
    Recovered(Individual, Recovered),
    EvolvingNet(Individual, Attached, NetEvolution),
    Done(Individual, Found),
    Empty(String),
}

impl Model {
    /// Finds the feature in `selection`. The model is unchanged until [`Found::command`] is applied.
    ///
    /// # Errors
    /// [`Error::NothingFound`] if the selection holds no feature, and those of [`Recognition::new`].
    pub fn recognize(&self, selection: &Selection, library: &Library, settings: &Settings) -> Result<Found> {
        let mut recognition = Recognition::new(self, selection, library, settings)?;
        loop {
            if let Some(found) = recognition.step()? {
                return Ok(found);
            }
        }
    }
}

impl Recognition {
    /// Selects the region and estimates its base. Features that the model has already are left out of the search,
    /// except one that the whole selection lies on: what is found is then nested on that.
    ///
    /// # Errors
    /// If the selection misses the surface or covers all of it, or the settings make no sense.
    pub fn new(model: &Model, selection: &Selection, library: &Library, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let types = match &settings.feature_type {
            Some(name) => vec![library.find(name)?.clone()],
            None => library.shared_types().to_vec(),
        };
        if let Some(limit) =
            settings.limits.iter().find(|limit| types.iter().all(|kind| kind.position_of(&limit.parameter).is_none()))
        {
            return Err(Error::Invalid(format!("no type in the search has a parameter `{}`", limit.parameter)));
        }
        let shown = model.features().next().map(|_| model.shape().scan_points());
        let shown = SurfaceView { points: shown.as_deref().unwrap_or(model.base().points), ..model.base() };
        let (carrier, scene) = with_crew(|| {
            let region = selection.region(shown)?;
            let carrier = Carrier::of(model, &region);
            let carried = carrier.as_ref().map(|carrier| carrier.surface(model));
            let base = SurfaceView { points: carried.as_deref().unwrap_or(model.base().points), ..shown };
            Scene::new(Patch::new(base, &region.without_sides(base))?, &types, settings).map(|scene| (carrier, scene))
        })?;
        Ok(Self {
            settings: settings.clone(),
            rng: Chance::seed_from_u64(settings.seed),
            types,
            scene,
            carrier,
            state: State::Surveyed,
            has_looked_closer: false,
            has_looked_again: false,
            is_nicked: false,
            contenders: Vec::new(),
            generations: Vec::new(),
        })
    }

    /// One record for each step so far.
    pub fn generations(&self) -> &[Generation] {
        &self.generations
    }

    /// Runs one generation, or one round of a later stage. Returns the result once there is one.
    ///
    /// # Errors
    /// [`Error::NothingFound`] once it is clear that the selection holds no feature.
    pub fn step(&mut self) -> Result<Option<Found>> {
        self.state = with_crew(|| match std::mem::replace(&mut self.state, State::Surveyed) {
            State::Surveyed => self.begin(None),
            State::Identified(standings) => self.settle(&standings),
            State::Evolved(best) => {
                let polishes = self.settings.method == Method::Hybrid;
                self.separate(Separation::new(&self.scene.survey, self.scene.kind(&best), best, polishes))
            }
            State::Identifying(search) => self.identify(search),
            State::Evolving(search) => self.evolve(search),
            State::Separating(separation) => self.separate(separation),
            State::Recovered(best, recovered) => self.attach(best, &recovered),
            State::EvolvingNet(best, attached, evolution) => self.evolve_net(best, attached, evolution),
            ended @ (State::Done(..) | State::Empty(_)) => ended,
        });
        match &self.state {
            State::Done(_, found) => Ok(Some(found.clone())),
            State::Empty(reason) => Err(Error::NothingFound(reason.clone())),
            _ => Ok(None),
        }
    }

    fn begin(&mut self, earlier: Option<&[Individual]>) -> State {
        self.note(Stage::Margin, self.scene.arena.target.energy.sqrt());
        State::Identifying(Search::identifying(&self.scene.arena, earlier, &self.settings, &mut self.rng))
    }

    fn identify(&mut self, mut search: Search) -> State {
        search.advance(&self.scene.arena, &self.settings, &mut self.rng);
        self.note_population(Stage::Identify, &search.population);
        if !search.is_finished(&self.settings, self.scene.unit()) {
            return State::Identifying(search);
        }
        State::Identified(search.standings())
    }

    /// With the feature roughly known, the base is estimated again, and in case of doubt the type is too.
    fn settle(&mut self, standings: &[Individual]) -> State {
        let best = &standings[0];
        let closer = (!self.has_looked_closer).then(|| self.scene.closer_look(best)).flatten();
        if let Some(scene) = closer.and_then(|patch| Scene::new(patch, &self.types, &self.settings).ok()) {
            (self.scene, self.has_looked_closer) = (scene, true);
            return self.begin(None);
        }
        if Arena::score(best) < DOUBTFUL_SCORE && !std::mem::replace(&mut self.has_looked_again, true) {
            // A poor fit says too little about what is foreign.
            if Arena::score(best) > 0.5 * DOUBTFUL_SCORE {
                self.scene.revise(best);
            }
            return self.begin(Some(standings));
        }
        if best.cost >= COST_OF_NOTHING {
            return State::Empty(String::from("no type explains the selection better than a smooth surface does"));
        }
        let contender = |one: &Individual| Contender {
            feature_type: self.scene.kind(one).feature_type.name().into(),
            score: Arena::score(one),
        };
        self.contenders = standings.iter().map(contender).collect();
        self.scene.revise(best);
        let search = Search::evolving(best, &self.scene.arena, &self.settings, &mut self.rng);
        self.note_population(Stage::Parameters, &search.population);
        State::Evolving(search)
    }

    fn evolve(&mut self, mut search: Search) -> State {
        search.advance(&self.scene.arena, &self.settings, &mut self.rng);
        self.note_population(Stage::Parameters, &search.population);
        if !search.is_finished(&self.settings, self.scene.unit()) {
            return State::Evolving(search);
        }
        State::Evolved(search.population.best().clone())
    }

    fn separate(&mut self, mut separation: Separation) -> State {
        let kind = self.scene.kind(&separation.best);
        if !separation.is_finished() {
            separation.advance(kind);
            self.note(Stage::Morphology, separation.deviation());
            return State::Separating(separation);
        }
        if let Some(breach) = kind.feature_type.breach(&kind.values_in_mesh(&separation.best.genes, self.scene.unit()))
        {
            return State::Empty(format!(
                "the best fit is a {}, but that must {}",
                kind.feature_type.name(),
                breach.demand
            ));
        }
        let least = if self.scene.overhang(&separation.best, 0.0) > 0.1 { 10.0 * LEAST_HEIGHT } else { LEAST_HEIGHT };
        let is_high = kind.size(&separation.best.genes).z.abs() > least;
        let Some(parts) = separation.parts(kind).filter(|parts| is_high && parts.evidence > LEAST_EVIDENCE) else {
            let plain = "the relief in the selection is no more than the surface's own unevenness";
            return State::Empty(String::from(if self.scene.cuts_through(&separation.best) {
                CUTS_OR_EMPTY
            } else {
                plain
            }));
        };
        let recovered = recover_base(&self.scene.survey, kind, &separation.best.genes, &parts);
        self.note(Stage::Base, recovered.roughness);
        self.is_nicked = recovered.is_nicked;
        State::Recovered(separation.best, recovered)
    }

    fn attach(&mut self, best: Individual, recovered: &Recovered) -> State {
        let kind = self.scene.kind(&best);
        let Some(attached) = Attached::new(&self.scene.survey, kind, &best.genes, recovered) else {
            return State::Empty(String::from("the mesh has no vertex on the feature"));
        };
        let (form, points) = attached.upright(kind);
        match self.settings.method {
            Method::Hybrid => self.finish(best, &attached, &fit_nets(form, &points)),
            Method::Evolution if form.stacking.is_some() => self.finish(best, &attached, &form),
            Method::Template => self.finish(best, &attached, &form),
            Method::Evolution => State::EvolvingNet(best, attached, NetEvolution::new(&form, &points, &self.settings)),
        }
    }

    fn evolve_net(&mut self, best: Individual, attached: Attached, mut evolution: NetEvolution) -> State {
        evolution.advance(&self.settings, &mut self.rng);
        self.note_population(Stage::Refit, &evolution.population);
        self.generations.last_mut().into_iter().for_each(|generation| generation.shares.clear());
        if evolution.population.has_converged(&self.settings, self.scene.unit()) {
            return self.finish(best, &attached, &evolution.best_form());
        }
        State::EvolvingNet(best, attached, evolution)
    }

    fn finish(&mut self, best: Individual, attached: &Attached, adapted: &Form) -> State {
        let (mut feature, deviation) = attached.finish(&self.scene.survey.patch, self.scene.kind(&best), adapted);
        if let Some(carrier) = &self.carrier {
            let Some(revised) = carrier.without(&feature.patch) else {
                return State::Empty(String::from("the selection holds only a feature that the model has already"));
            };
            feature.carrier = Some(revised);
        }
        self.note(Stage::Refit, deviation / self.scene.unit());
        let warnings =
            (self.is_nicked || self.scene.cuts_through(&best)).then(|| CUTS.to_string()).into_iter().collect();
        let last_of =
            |stage: Stage| Some((stage, self.generations.iter().rfind(|generation| generation.stage == stage)?.best));
        let stages = Stage::ALL.into_iter().filter_map(last_of).collect();
        State::Done(best, Found { contenders: self.contenders.clone(), warnings, stages, feature })
    }

    fn note(&mut self, stage: Stage, deviation: f64) {
        self.generations.push(Generation {
            stage,
            best: deviation * self.scene.unit(),
            median: None,
            controls: None,
            shares: Vec::new(),
        });
    }

    fn note_population(&mut self, stage: Stage, population: &Population) {
        let (all, unit) = (&population.individuals, self.scene.unit());
        let share = |(_, champion): (usize, &Individual)| {
            let kin = all.iter().filter(|individual| individual.species == champion.species).count();
            (self.scene.kind(champion).feature_type.name().to_string(), kin)
        };
        self.generations.push(Generation {
            stage,
            best: all[0].deviation * unit,
            median: Some(all[all.len() / 2].deviation * unit),
            controls: Some(population.controls),
            shares: population.champions().map(share).collect(),
        });
    }
}
