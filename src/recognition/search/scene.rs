//! What a recognition looks at, and who competes for it.

use std::sync::Arc;

use super::objective::Objective;
use super::placed_candidate::PlacedCandidate;
use super::population::Individual;
use super::species::Species;
use super::target::Target;
use super::template::Template;
use crate::Result;
use crate::feature::{FeatureType, Overlap};
use crate::geometry::{AtMost, Vec2, Vec3, smoothstep};
use crate::recognition::base::height_samples::HeightSamples;
use crate::recognition::base::local_patch::Patch;
use crate::recognition::splitting::{Ensemble, MultiFit};
use crate::recognition::{Method, Settings};

/// A feature that spans less of the selection than this is looked at again from closer.
const SMALL: f64 = 0.5;
/// The closer look takes this much more than the feature's own length and width.
const CLOSE_MARGIN: f64 = 1.55;
/// A selection cuts a feature that still has this fraction of its height along this fraction of the rim: a few of its points.
const CUT: f64 = 0.2;
const CUT_RIM: f64 = 0.02;
/// A tight lasso touches the feature's foot here and there, but not along this much of its rim.
const FOOT: f64 = 0.02;
const GRAZED_RIM: f64 = 0.3;
/// What lies this fraction of the feature's width outside it is not its own foot, and may be a neighbour.
const CLEAR: f64 = 0.15;
/// Something runs up to a feature if this fraction of the surface beside it is foreign.
const MET: f64 = 0.025;
/// A feature this many times higher than the margin is rough cannot be chance.
const PROMINENT: f64 = 20.0;

#[derive(Debug)]
pub struct Scene {
    pub height_samples: HeightSamples,
    pub objective: Objective,
    /// The features that were told apart, once they have been. The individual [`JOINT`] stands for them all.
    pub ensemble: Option<Ensemble>,
}

/// The species of the individual whose genes are those of the scene's ensemble.
const JOINT: usize = usize::MAX;

impl Scene {
    pub fn new(patch: Patch, types: &[Arc<FeatureType>], settings: &Settings) -> Result<Self> {
        // A floating template can rise and tilt, and no more.
        Self::of(HeightSamples::new(patch, if settings.method == Method::Template { 1 } else { 6 }), types, settings)
    }

    pub fn of(height_samples: HeightSamples, types: &[Arc<FeatureType>], settings: &Settings) -> Result<Self> {
        let patch = &height_samples.patch;
        let species = |template: &Arc<FeatureType>| {
            Species::new(template.clone(), patch.bounds(), patch.radius, settings).map(Arc::new)
        };
        let species = types.iter().map(species).collect::<Result<_>>()?;
        let solves_height = settings.method != Method::Evolution;
        Ok(Self {
            objective: Objective { species, target: Target::new(&height_samples), solves_height },
            height_samples,
            ensemble: None,
        })
    }

    pub fn species_of(&self, individual: &Individual) -> &Species {
        &self.objective.species[individual.species]
    }

    pub fn template(&self, individual: &Individual) -> &dyn Template {
        template_of(&self.objective, &self.ensemble, individual)
    }

    pub fn height_samples_and_template(&mut self, individual: &Individual) -> (&mut HeightSamples, &dyn Template) {
        (&mut self.height_samples, template_of(&self.objective, &self.ensemble, individual))
    }

    /// The features that an individual stands for.
    pub fn parts(&self, individual: &Individual) -> Vec<Individual> {
        let ensemble = self.ensemble.as_ref().filter(|_| individual.species == JOINT);
        ensemble.map_or_else(|| vec![individual.clone()], |ensemble| ensemble.parts(&individual.genes))
    }

    /// The individual that stands for `multi_fit` from now on.
    pub fn adopt(&mut self, multi_fit: &MultiFit) -> Individual {
        let genes = self.ensemble.insert(Ensemble::of(multi_fit, &self.objective)).genes_of(multi_fit);
        Individual { species: JOINT, genes, cost: multi_fit.cost, deviation: multi_fit.deviation }
    }

    /// The size of one radius in the mesh's units.
    pub fn unit(&self) -> f64 {
        self.height_samples.patch.radius
    }

    /// A patch just round `best`, if the selection is much wider than it.
    pub fn closer_look(&self, best: &Individual) -> Option<Patch> {
        let (pose, size, whole) = (
            Species::pose(&best.genes),
            self.species_of(best).size(&best.genes).xy(),
            self.height_samples.patch.bounds().size(),
        );
        let half = (0.5 * CLOSE_MARGIN * size).sup(&Vec2::repeat(0.4 * size.max()));
        let (reference, feature_from_chart) = (&self.height_samples.reference, pose.feature_from_chart());
        let inside = |point: Vec3| {
            feature_from_chart(reference.flatten(point)).xy().component_div(&half).map(|c| c.abs().powi(3)).sum() < 1.0
        };
        let is_small = !self.height_samples.has_base() && size.max() < SMALL * whole.max();
        is_small.then(|| self.height_samples.patch.narrowed(reference.lift(pose.shift.push(0.0)), inside)).flatten()
    }

    /// Measures the relief again, from the base that `best` implies and without what lies clear of it and off that base.
    pub fn revise(&mut self, best: &Individual) {
        if self.height_samples.has_base() {
            return;
        }
        let rule = self.ensemble.as_ref().map_or(Overlap::Sum, Ensemble::rule);
        let field = MultiFit { parts: self.parts(best), rule, cost: best.cost, deviation: best.deviation }
            .field(&self.objective, &mut Default::default());
        let template = self.template(best);
        let (form, size) = (template.form(&best.genes), template.size(&best.genes));
        let placed = PlacedCandidate::new(&form, template, &best.genes);
        let is_clear = |place: Vec2| placed.distance_outside(place) > CLEAR * size.xy().min();
        self.height_samples.revise(self.objective.target.base_beneath(&field), is_clear, size.z);
        self.objective.target = Target::new(&self.height_samples);
    }

    /// Whether a seam, an edge or a neighbour runs right up to `best`. This needs the scene to be [revised](Self::revise).
    pub fn is_met(&self, best: &Individual) -> bool {
        let (template, HeightSamples { flat, trust, .. }) = (self.template(best), &self.height_samples);
        let (form, width) = (template.form(&best.genes), template.size(&best.genes).xy().min());
        let placed = PlacedCandidate::new(&form, template, &best.genes);
        let is_beside =
            |&vertex: &usize| (CLEAR..2.0 * CLEAR).contains(&(placed.distance_outside(flat[vertex].xy()) / width));
        let beside = Vec::from_iter((0..flat.len()).at_most(600).filter(is_beside));
        beside.iter().filter(|&&vertex| trust[vertex] < 0.2).count() as f64 > MET * beside.len() as f64
    }

    /// The most that `best` misses the relief by, as a fraction of its height.
    pub fn worst_miss(&self, best: &Individual) -> f64 {
        let (target, (field, _)) = (&self.objective.target, self.objective.drawn(best, &mut Default::default()));
        let misses = target.misfit(&field).into_iter().zip(&target.insets).filter(|(_, inset)| **inset > 0.0);
        misses.map(|(miss, _)| miss.abs()).fold(0.0, f64::max) / self.species_of(best).size(&best.genes).z.abs()
    }

    /// The fraction of the selection's rim that runs over `best`, where that is higher than `level` times its peak.
    pub fn overhang(&self, best: &Individual, level: f64) -> f64 {
        let (template, rim) = (self.template(best), &self.height_samples.patch.rim);
        let (form, limit) = (template.form(&best.genes), level * template.size(&best.genes).z.abs());
        let placed = PlacedCandidate::new(&form, template, &best.genes);
        let height = |point: &Vec3| placed.height(self.height_samples.reference.flatten(*point).xy());
        rim.iter().filter(|point| height(point).abs() > limit).count() as f64 / rim.len() as f64
    }

    /// Whether the selection's rim runs over `best` instead of round it.
    pub fn cuts_through(&self, best: &Individual) -> bool {
        // Within a crest the feature fills the selection by definition.
        self.overhang(best, CUT) > CUT_RIM
            || (!self.height_samples.margin.is_crest && self.overhang(best, FOOT) > GRAZED_RIM)
    }

    /// The fraction of the relief that `best` explains, lessened where it hardly stands out from the margin's unevenness.
    pub fn confidence(&self, best: &Individual) -> f64 {
        let explained = 1.0 - best.deviation / self.objective.target.energy.sqrt();
        let prominence = self.template(best).size(&best.genes).z.abs() / self.height_samples.roughness;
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
        move |point| {
            self.height_samples.patch.model_point(self.height_samples.reference.lift(chart_from_feature(point)))
        }
    }
}

fn template_of<'a>(
    objective: &'a Objective,
    ensemble: &'a Option<Ensemble>,
    individual: &Individual,
) -> &'a dyn Template {
    match ensemble {
        Some(ensemble) if individual.species == JOINT => ensemble,
        _ => objective.species[individual.species].as_ref(),
    }
}
