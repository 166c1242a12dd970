//! From the winner of a search to a feature on its base.

use std::sync::Arc;

use super::{Pipeline, State};
use crate::feature::Form;
use crate::model::{Beneath, Finding};
use crate::recognition::base::cap_relief::restore_unseen;
use crate::recognition::base::recovery::{Recovered, recover_base};
use crate::recognition::base::separation::Separation;
use crate::recognition::refit::attachment::Attached;
use crate::recognition::refit::net_evolution::NetEvolution;
use crate::recognition::refit::net_fit::fit_nets;
use crate::recognition::search::population::Individual;
use crate::recognition::splitting::{Ensemble, apportion};
use crate::recognition::{Found, Generation, Method, Stage};

/// A feature must make the relief this much likelier, as a logarithm. The search tries thousands of shapes,
/// so on a blank surface some of them gain a little by luck.
const LEAST_EVIDENCE: f64 = 25.0;
/// What is this high, in radii, is there however poorly its type fits.
const BLATANT_HEIGHT: f64 = 0.05;
/// It must also be this many times higher than the margin is rough.
const BLATANT_ROUGHNESSES: f64 = 60.0;
/// A feature must be this high, in radii of the selection, or it is only the base's curvature.
const LEAST_HEIGHT: f64 = 1e-3;
/// One that spills over this fraction of the selection's rim must be higher, since nothing tells it from the base there.
const SPILLING: f64 = 0.1;
const LEAST_SPILLING_HEIGHT: f64 = 1e-2;
/// What a cut leaves of a feature's confidence: too little for Find all to be sure of it.
const WHEN_TRUNCATED: f64 = 0.6;

const CUTS: &str = "the selection cuts through the feature; draw it wider, with a margin of plain surface all round";
const FOLLOWED: &str = "the selection cuts through the feature, which was followed beyond it";
const ONLY_UNEVEN: &str = "the relief in the selection is no more than the surface's own unevenness";
const CUTS_OR_EMPTY: &str =
    "the selection holds no feature, or cuts through one; it needs a margin of plain surface all round";

impl Pipeline {
    pub(super) fn separate(&mut self, mut separation: Separation) -> State {
        let template = self.scene.template(&separation.best);
        if !separation.is_finished() {
            separation.advance(template);
            self.note(Stage::Morphology, separation.deviation());
            return State::Separating(separation);
        }
        let Some(parts) = separation.parts(template) else { return State::Empty(ONLY_UNEVEN.into()) };
        if let Err(reason) = self.verdict(&mut separation) {
            return State::Empty(reason);
        }
        let (height_samples, template) = self.scene.height_samples_and_template(&separation.best);
        if separation.is_rough() {
            height_samples.rebase(|place| parts.base(place));
            return State::Separating(separation.closer(height_samples, template));
        }
        self.restored = restore_unseen(height_samples, template, &separation.best.genes, &parts);
        let recovered = recover_base(height_samples, template, &separation.best.genes, &parts);
        self.note(Stage::Base, recovered.roughness);
        if let Some(restart) = recovered.is_nicked.then(|| self.on_footprint_if(|_, goes_on| goes_on)).flatten() {
            return restart;
        }
        self.is_nicked = recovered.is_nicked;
        State::Recovered(separation.best, recovered)
    }

    /// Why the winner is no feature after all, if it is not.
    fn verdict(&self, separation: &mut Separation) -> std::result::Result<(), String> {
        let (best, template) = (separation.best.clone(), self.scene.template(&separation.best));
        for part in self.scene.parts(&best) {
            let own = self.scene.species_of(&part);
            if let Some(breach) = own.feature_type.breach(&own.values_in_mesh(&part.genes)) {
                return Err(format!("the best fit is a {}, but that must {}", own.feature_type.name(), breach.demand));
            }
        }
        if separation.is_close() {
            return Ok(());
        }
        let height = template.size(&best.genes).z.abs();
        let is_high =
            height > if self.scene.overhang(&best, 0.0) > SPILLING { LEAST_SPILLING_HEIGHT } else { LEAST_HEIGHT };
        let is_blatant = height > BLATANT_HEIGHT.max(BLATANT_ROUGHNESSES * self.scene.height_samples.roughness);
        let evidence = separation.evidence(template).unwrap_or(f64::NAN);
        log::debug!(
            "the winner is {height:.4} radii high, with evidence {evidence:.1} where {LEAST_EVIDENCE} is enough"
        );
        let real = (is_high && (evidence > LEAST_EVIDENCE || is_blatant)).then_some(());
        real.ok_or_else(|| if self.scene.cuts_through(&best) { CUTS_OR_EMPTY } else { ONLY_UNEVEN }.into())
    }

    pub(super) fn attach(&mut self, best: Individual, recovered: &Recovered) -> State {
        let no_vertex = || State::Empty(String::from("the mesh has no vertex on the feature"));
        if let Some(rule) = self.scene.ensemble.as_ref().map(Ensemble::rule) {
            let apportioned = apportion(&self.scene, self.scene.parts(&best), rule, recovered);
            return apportioned.map_or_else(no_vertex, |(parts, deviation)| self.conclude(best, parts, deviation));
        }
        let (template, height_samples) = (self.scene.species_of(&best), &self.scene.height_samples);
        let Some(attached) =
            Attached::new(height_samples, template, &best.genes, recovered, &height_samples.patch.points)
        else {
            return no_vertex();
        };
        let (form, points) = attached.upright(template);
        match self.settings.method {
            // A few corners say too little about the faces between them to adapt a net to.
            _ if self.scene.height_samples.is_cad => self.finish(best, &attached, &form),
            Method::Hybrid => self.finish(best, &attached, &fit_nets(form, &points)),
            Method::Evolution if form.stacking.is_some() => self.finish(best, &attached, &form),
            Method::Template => self.finish(best, &attached, &form),
            Method::Evolution => State::EvolvingNet(best, attached, NetEvolution::new(&form, &points, &self.settings)),
        }
    }

    pub(super) fn evolve_net(&mut self, best: Individual, attached: Attached, mut evolution: NetEvolution) -> State {
        evolution.advance(&self.settings, &mut self.rng);
        // Its individuals are nets, and of no type.
        self.generations
            .push(Generation { shares: Vec::new(), ..self.summary_of(Stage::Refit, &evolution.population) });
        if evolution.population.has_converged(&self.settings, self.scene.unit()) {
            return self.finish(best, &attached, &evolution.best_form());
        }
        State::EvolvingNet(best, attached, evolution)
    }

    fn finish(&mut self, best: Individual, attached: &Attached, adapted: &Form) -> State {
        let (instance, patch, deviation) =
            attached.finish(&self.scene.height_samples, self.scene.species_of(&best), adapted);
        let (instance, beneath) = (Arc::new(instance), Beneath::Patch(Arc::new(patch)));
        self.conclude(best, vec![Finding { instance, beneath, nested_on: None }], deviation)
    }

    fn conclude(&mut self, best: Individual, parts: Vec<Finding>, deviation: f64) -> State {
        let is_truncated = self.footprint.is_none() && (self.is_nicked || self.scene.cuts_through(&best));
        let confidence =
            self.confidence(self.scene.confidence(&best)) * if is_truncated { WHEN_TRUNCATED } else { 1.0 };
        log::debug!("the confidence is {confidence:.2}, and the mean deviation {deviation:.3e}");
        let warnings =
            Vec::from_iter(is_truncated.then_some(CUTS).or(self.is_nicked.then_some(FOLLOWED)).map(String::from));
        let found = self.found(parts, deviation, confidence, self.scene.wires(&best, 0, 0));
        found.map_or_else(State::Empty, |found| State::Done(best, Found { warnings, ..found }))
    }
}
