//! The way that a real detail takes: its footprint gives the base, and the search only says what type it is.

use std::sync::Arc;

use super::{Pipeline, State};
use crate::feature::FeatureType;
use crate::geometry::{SurfaceView, Vec3};
use crate::model::Model;
use crate::recognition::base::under_footprint;
use crate::recognition::footprint::Footprint;
use crate::recognition::search::objective::Objective;
use crate::recognition::search::population::Individual;
use crate::recognition::search::scene::Scene;
use crate::recognition::search::template::Template;
use crate::recognition::selection::region::Region;
use crate::recognition::{Selection, Settings};

/// With this score, a type says more about the base beneath it than the surface round it does.
const TELLING_SCORE: f64 = 0.8;
/// A deep one must reach this, since a small miss at a sheer wall is a large ghost.
const TELLING_IF_DEEP: f64 = 0.93;
const DEEP: f64 = 0.3;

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
        let least = if size.z.abs() > DEEP * size.xy().min() { TELLING_IF_DEEP } else { TELLING_SCORE };
        Objective::score(best) > least && !self.scene.height_samples.margin.is_crest && !self.scene.cuts_through(best)
    }

    /// That of a result that `explains` this fraction of the relief. On a footprint, the type hardly matters to an edit.
    pub(super) fn confidence(&self, explains: f64) -> f64 {
        self.footprint.as_ref().map_or(explains, |own| 1.0 / (1.0 + (0.22 / own.clarity.overall()).powf(2.5)))
    }

    pub fn has_footprint(&self) -> bool {
        self.footprint.is_some()
    }

    /// Whether its result is plain and gentle enough to need no trial.
    pub fn is_beyond_doubt(&self) -> bool {
        self.footprint.is_none()
            && matches!(&self.state, State::Done(best, _) if self.scene.ensemble.is_none() && self.is_telling(best))
    }

    /// Starts again on the footprint, if there is one and it has not had its turn.
    pub(super) fn on_footprint(&mut self) -> Option<State> {
        let (scene, footprint) = self.source.take()?.scene(&self.types, &self.settings)?;
        (self.scene, self.footprint) = (scene, Some(footprint));
        Some(State::Surveyed)
    }
}
