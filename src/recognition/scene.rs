//! What a recognition looks at, and who competes for it.

use std::sync::Arc;

use super::fitness::Arena;
use super::patch::Patch;
use super::placed::Placed;
use super::population::Individual;
use super::species::Species;
use super::splitting::{Ensemble, Team};
use super::survey::Survey;
use super::target::Target;
use super::template::Template;
use super::{Method, Settings};
use crate::Result;
use crate::feature::{FeatureType, Overlap};
use crate::geometry::{Vec2, Vec3, smoothstep};

/// A feature that spans less of the selection than this is looked at again from closer.
const SMALL: f64 = 0.5;
/// The closer look takes this much more than the feature's own length and width.
const CLOSE_MARGIN: f64 = 1.55;
/// A selection cuts a feature that still has this share of its height along this share of the rim: a few of its points.
const CUT: f64 = 0.2;
const CUT_RIM: f64 = 0.02;
/// A tight lasso touches the feature's foot here and there, but not along this much of its rim.
const FOOT: f64 = 0.02;
const GRAZED_RIM: f64 = 0.3;
/// What lies this share of the feature's width outside it is not its own foot, and may be a neighbour.
const CLEAR: f64 = 0.15;
/// A feature this many times higher than the margin is rough cannot be chance.
const PROMINENT: f64 = 20.0;

#[derive(Debug)]
pub struct Scene {
    pub survey: Survey,
    pub arena: Arena,
    /// The features that were told apart, once they have been. The individual [`JOINT`] stands for them all.
    pub ensemble: Option<Ensemble>,
}

/// The species of the individual whose genes are those of the scene's ensemble.
const JOINT: usize = usize::MAX;

impl Scene {
    pub fn new(patch: Patch, types: &[Arc<FeatureType>], settings: &Settings) -> Result<Self> {
        // A floating template can rise and tilt, and no more.
        Self::of(Survey::new(patch, if settings.method == Method::Template { 1 } else { 6 }), types, settings)
    }

    pub fn of(survey: Survey, types: &[Arc<FeatureType>], settings: &Settings) -> Result<Self> {
        let patch = &survey.patch;
        let species =
            |kind: &Arc<FeatureType>| Species::new(kind.clone(), patch.bounds(), patch.radius, settings).map(Arc::new);
        let species = types.iter().map(species).collect::<Result<_>>()?;
        let solves_height = settings.method != Method::Evolution;
        Ok(Self { arena: Arena { species, target: Target::new(&survey), solves_height }, survey, ensemble: None })
    }

    pub fn kind(&self, individual: &Individual) -> &Species {
        &self.arena.species[individual.species]
    }

    pub fn template(&self, individual: &Individual) -> &dyn Template {
        template_of(&self.arena, &self.ensemble, individual)
    }

    pub fn survey_and_template(&mut self, individual: &Individual) -> (&mut Survey, &dyn Template) {
        (&mut self.survey, template_of(&self.arena, &self.ensemble, individual))
    }

    /// The features that an individual stands for.
    pub fn parts(&self, individual: &Individual) -> Vec<Individual> {
        let ensemble = self.ensemble.as_ref().filter(|_| individual.species == JOINT);
        ensemble.map_or_else(|| vec![individual.clone()], |ensemble| ensemble.parts(&individual.genes))
    }

    /// The individual that stands for `team` from now on.
    pub fn adopt(&mut self, team: &Team) -> Individual {
        let genes = self.ensemble.insert(Ensemble::of(team, &self.arena)).genes_of(team);
        Individual { species: JOINT, genes, cost: team.cost, deviation: team.deviation }
    }

    /// The size of one radius in the mesh's units.
    pub fn unit(&self) -> f64 {
        self.survey.patch.radius
    }

    /// A patch just round `best`, if the selection is much wider than it.
    pub fn closer_look(&self, best: &Individual) -> Option<Patch> {
        let (pose, size, whole) =
            (Species::pose(&best.genes), self.kind(best).size(&best.genes).xy(), self.survey.patch.bounds().size());
        let half = (0.5 * CLOSE_MARGIN * size).sup(&Vec2::repeat(0.4 * size.max()));
        let (reference, feature_from_chart) = (&self.survey.reference, pose.feature_from_chart());
        let inside = |point: Vec3| {
            feature_from_chart(reference.flatten(point)).xy().component_div(&half).map(|c| c.abs().powi(3)).sum() < 1.0
        };
        let is_small = !self.survey.is_drawn && size.max() < SMALL * whole.max();
        is_small.then(|| self.survey.patch.narrowed(reference.lift(pose.shift.push(0.0)), inside)).flatten()
    }

    /// Measures the relief again, from the base that `best` implies and without what lies clear of it and off that base.
    pub fn revise(&mut self, best: &Individual) {
        if self.survey.is_drawn {
            return;
        }
        let rule = self.ensemble.as_ref().map_or(Overlap::Sum, Ensemble::rule);
        let field = Team { parts: self.parts(best), rule, cost: best.cost, deviation: best.deviation }
            .field(&self.arena, &mut Default::default());
        let kind = self.template(best);
        let (form, size) = (kind.form(&best.genes), kind.size(&best.genes));
        let placed = Placed::new(&form, kind, &best.genes);
        let is_clear = |place: Vec2| placed.distance_outside(place) > CLEAR * size.xy().min();
        self.survey.revise(self.arena.target.base_beneath(&field), is_clear, size.z);
        self.arena.target = Target::new(&self.survey);
    }

    /// The share of the selection's rim that runs over `best`, where that is higher than `level` times its peak.
    pub fn overhang(&self, best: &Individual, level: f64) -> f64 {
        let (kind, rim) = (self.template(best), &self.survey.patch.rim);
        let (form, limit) = (kind.form(&best.genes), level * kind.size(&best.genes).z.abs());
        let placed = Placed::new(&form, kind, &best.genes);
        let height = |point: &Vec3| placed.height(self.survey.reference.flatten(*point).xy());
        rim.iter().filter(|point| height(point).abs() > limit).count() as f64 / rim.len() as f64
    }

    /// Whether the selection's rim runs over `best` instead of round it.
    pub fn cuts_through(&self, best: &Individual) -> bool {
        // Within a crest the feature fills the selection by definition.
        self.overhang(best, CUT) > CUT_RIM || (!self.survey.margin.is_crest && self.overhang(best, FOOT) > GRAZED_RIM)
    }

    /// The share of the relief that `best` explains, lessened where it hardly stands out from the margin's unevenness.
    pub fn confidence(&self, best: &Individual) -> f64 {
        let explained = 1.0 - best.deviation / self.arena.target.energy.sqrt();
        let prominence = self.template(best).size(&best.genes).z.abs() / self.survey.roughness;
        explained.max(0.0) * smoothstep(prominence / PROMINENT)
    }

    /// Polylines in the model: the rims of an individual's nets, and so many more rings and spokes of each.
    pub fn wires(&self, individual: &Individual, rings: usize, spokes: usize) -> Vec<Vec<Vec3>> {
        let (wires, model_from_feature) = (
            self.template(individual).form(&individual.genes).wires(rings, spokes),
            self.model_from_feature(individual),
        );
        wires.into_iter().map(|wire| wire.into_iter().map(&model_from_feature).collect()).collect()
    }

    fn model_from_feature(&self, individual: &Individual) -> impl Fn(Vec3) -> Vec3 {
        let chart_from_feature = Species::pose(&individual.genes).chart_from_feature();
        move |point| self.survey.patch.model_point(self.survey.reference.lift(chart_from_feature(point)))
    }
}

fn template_of<'a>(arena: &'a Arena, ensemble: &'a Option<Ensemble>, individual: &Individual) -> &'a dyn Template {
    match ensemble {
        Some(ensemble) if individual.species == JOINT => ensemble,
        _ => arena.species[individual.species].as_ref(),
    }
}
