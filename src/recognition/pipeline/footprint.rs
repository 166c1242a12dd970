//! The way that a real detail takes: its footprint gives the base, and the search only says what type it is.

use std::sync::Arc;

use super::{Pipeline, State};
use crate::feature::FeatureType;
use crate::geometry::{SurfaceView, Vec3};
use crate::model::Model;
use crate::recognition::base::under_footprint;
use crate::recognition::footprint::Footprint;

use crate::recognition::search::population::Individual;
use crate::recognition::search::scene::Scene;
use crate::recognition::search::template::Template;
use crate::recognition::selection::region::Region;
use crate::recognition::{Selection, Settings};

/// With this confidence, a type on a plain margin says more about the base beneath it than a footprint does.
const TELLING: f64 = 0.65;
/// With this one, it says more than the footprint that a click has shown, and its edits need hardly any trial.
const BEYOND_DOUBT: f64 = 0.8;
/// A selection cuts a footprint that has this fraction of its vertices outside it.
const CUT: f64 = 0.08;
/// No type is telling if it is deeper than this fraction of its width, since a small miss at a sheer wall is a large ghost.
const DEEP: f64 = 0.3;
const CLEAR: f64 = 0.35;
/// The clarity of a footprint that is as often wrong as right.
const EVEN_CLARITY: f64 = 0.24;

/// What it takes to find the footprint that a selection means.
#[derive(Debug)]
pub struct Source {
    pub model: Model,
    /// The base's points with the feature that the selection lies on, if there is one.
    pub carried: Option<Vec<Vec3>>,
    pub selection: Selection,
    pub region: Region,
}

impl Source {
    pub fn view(&self) -> SurfaceView<'_> {
        SurfaceView { points: self.carried.as_deref().unwrap_or(self.model.base().points), ..self.model.base() }
    }

    /// Whether it is plain from the start that no ring of plain surface will give the base.
    pub fn needs_footprint(&self, settings: &Settings) -> bool {
        let known = self.selection.known_footprint(self.view());
        settings.base.is_some() || self.selection.is_corrected() || known.is_some_and(|own| !own.has_plain_ring())
    }

    pub fn scene(&self, types: &[Arc<FeatureType>], settings: &Settings) -> Option<(Scene, Arc<Footprint>)> {
        let footprint = self.selection.footprint(self.view(), &self.region, settings.base)?;
        log::debug!("the footprint has {} vertices, and {:.2?}", footprint.own.len(), footprint.clarity);
        let height_samples =
            under_footprint::height_samples(self.view(), &footprint, self.model.scan().positions.len() as u32)?;
        Some((Scene::of(height_samples, types, settings).ok()?, footprint))
    }
}

impl Pipeline {
    /// Whether the search on the selection's margin has found all that there is to find.
    pub(super) fn is_telling(&self, best: &Individual) -> bool {
        let size = self.scene.species_of(best).size(&best.genes);
        let is_picked = |source: &Source| source.selection.known_footprint(source.view()).is_some();
        let is_picked = !self.settings.is_unprompted && self.source.as_ref().is_some_and(is_picked);
        size.z.abs() < DEEP * size.xy().min()
            && self.scene.confidence(best) > if is_picked { BEYOND_DOUBT } else { TELLING }
            && !self.scene.height_samples.margin.is_crest
            && !self.scene.cuts_through(best)
    }

    /// That of a result that `explains` this fraction of the relief. On a footprint, the type hardly matters to an edit.
    pub(super) fn confidence(&self, explains: f64) -> f64 {
        let Some(footprint) = &self.footprint else { return explains };
        (1.0 / (1.0 + (EVEN_CLARITY / footprint.clarity.overall()).powf(2.5))).min(if self.is_sought() {
            explains * explains
        } else {
            1.0
        })
    }

    /// Whether the feature must be of a given type or size to be listed, and so is in doubt if that does not fit.
    fn is_sought(&self) -> bool {
        self.settings.is_unprompted && (self.types.len() == 1 || !self.settings.limits.is_empty())
    }

    pub fn has_footprint(&self) -> bool {
        self.footprint.is_some()
    }

    /// Whether its result is plain and gentle enough to need hardly any trial.
    pub fn is_beyond_doubt(&self) -> bool {
        self.footprint.is_none()
            && matches!(&self.state, State::Done(best, found) if found.confidence > BEYOND_DOUBT && self.scene.ensemble.is_none() && self.is_telling(best))
    }

    /// Starts again on the footprint, if there is one and it has not had its turn. It must be one that `suits`, given
    /// whether it goes on beyond the selection.
    pub(super) fn on_footprint_if(&mut self, suits: impl Fn(&Footprint, bool) -> bool) -> Option<State> {
        let source = self.source.take()?;
        let (scene, footprint) = source.scene(&self.types, &self.settings)?;
        let outside = footprint.own.iter().filter(|&&vertex| !source.region.contains(vertex)).count();
        let goes_on = outside as f64 > CUT * footprint.own.len() as f64;
        suits(&footprint, goes_on).then_some(())?;
        (self.scene, self.footprint, self.is_nicked) = (scene, Some(footprint), goes_on);
        self.restored.clear();
        Some(State::Surveyed)
    }

    pub(super) fn on_footprint(&mut self) -> Option<State> {
        self.on_footprint_if(|_, _| true)
    }

    /// The same where a type says that the selection cuts the feature. A faint footprint within it is then only a part.
    pub(super) fn on_whole_footprint(&mut self) -> Option<State> {
        (!self.is_sought()).then_some(())?;
        self.on_footprint_if(|footprint, goes_on| {
            goes_on || footprint.clarity.overall() > CLEAR && footprint.clarity.reality > 0.9
        })
    }
}
