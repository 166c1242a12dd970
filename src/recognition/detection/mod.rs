//! Finding features without a selection: all of them, or those like a given one.

mod groups;
mod matched_filter;
mod nesting;
mod non_max_suppression;
mod picking;
mod proposals;
#[cfg(any(test, feature = "app"))]
mod relief_map;
mod surfels;

use std::sync::Arc;

use rayon::prelude::*;

use self::non_max_suppression::{Candidate, Source};
use self::proposals::Proposal;
use self::surfels::Surfel;
use super::faces::Part;
use super::footprint::{Core, Finder};
use super::kinds::cad_pocket::Inset;
use super::kinds::curves::is_rib_or_groove;
use super::kinds::holes::{Gap, Hole, joined, on_outside};

use super::recognize::until_found;
use super::selection::preparation::search_inset;
use super::type_choice::TypeChoice;
use super::{Found, Limit, Recognition, Settings};
use crate::budget::Budget;
use crate::feature::Library;
use crate::geometry::{SurfaceView, Vec3};
use crate::model::{Command, FeatureId, Instance, Model, NewFeature};
use crate::{Error, Result};
pub use groups::Loosening;
#[cfg(feature = "app")]
pub use relief_map::ReliefMap;

/// As a fraction of the model's diagonal. Anything larger is the object's own form.
const LARGEST_RADIUS: f64 = 0.22;
/// A hole with a rounded wall and a radius above this fraction of the diagonal is the inside of a handle or a ring.
const HANDLE: f64 = 0.1;

const MOST_PROPOSALS: usize = 1000;
/// Regions that are searched side by side. What they find spares later ones, so this must not depend on the machine.
const BATCH: usize = 8;
/// What is less certain than this is not listed.
const LEAST_CONFIDENCE: f64 = 0.5;
/// Or than this, if it was asked for by its likeness.
const LEAST_CONFIDENCE_IF_LIKE: f64 = 0.4;
/// Siblings differ by less than this factor in each dimension.
const ALIKE: f64 = 1.5;
/// Their search keeps a little within that, since the refit may still change a size.
const NEAR: f64 = 1.4;
/// Holes are measured better.
const ALIKE_HOLES: f64 = 1.15;
/// Where a feature runs out gently, its own length and width are uncertain by about this much.
const MATCHED_SCALES: [f64; 3] = [1.25, 0.8, 1.0];

/// A search of a whole model. It owns all that it needs, so it can move to another thread, and dropping it cancels it.
#[derive(Debug)]
pub struct Detection {
    model: Model,
    types: TypeChoice,
    settings: Settings,
    original: Option<Arc<Instance>>,
    surfels: Vec<Surfel>,
    finder: Option<Finder>,
    cores: Vec<Core>,
    /// A stack: the last is done first.
    tasks: Vec<Task>,
    done: usize,
    /// Those that may have to be split.
    proposals: Vec<Proposal>,
    candidates: Vec<Candidate>,
}

#[derive(Debug)]
enum Task {
    ReadFaces,
    FindHoles,
    FindInsets,
    Inset(Inset),
    Sprinkle(f64),
    Survey,
    /// The cores at one scale.
    Cores(f64),
    Match(f64),
    Plan,
    Search(Proposal),
    Settle,
    /// A region in which several things were found, each without the others.
    Split(Proposal),
    FindHosts,
    /// A candidate, by its place, on which others lie.
    Nest(usize),
}

impl Task {
    fn is_search(&self) -> bool {
        matches!(self, Self::Inset(_) | Self::Search(_) | Self::Split(_))
    }
}

impl Model {
    /// Every feature that can be found without a selection, the most certain first.
    ///
    /// # Errors
    /// Those of [`Detection::new`].
    pub fn detect(&self, library: &Library, settings: &Settings) -> Result<Vec<Found>> {
        Ok(Detection::new(self, library, settings)?.finish())
    }

    /// The features like one that the model has, the most certain first.
    ///
    /// # Errors
    /// Those of [`Detection::like`].
    pub fn detect_like(&self, feature: FeatureId, settings: &Settings) -> Result<Vec<Found>> {
        Ok(Detection::like(self, feature, settings)?.finish())
    }

    /// The commands that add what was `found`, and link it with `original` if that is given.
    #[doc(alias = "accept")]
    pub fn acceptance(&self, found: &[Found], original: Option<FeatureId>) -> Vec<Command> {
        let add = |one: &Found| Command::Add(NewFeature { sibling: original, ..one.feature.clone() });
        // The last links nothing more, but callers count on a command that returns `original`.
        found.iter().map(add).chain(original.map(|id| Command::LinkAll(vec![id]))).collect()
    }
}

impl Detection {
    /// Looks for all features, or for all of the type that `settings` name.
    ///
    /// # Errors
    /// If the model has no faces, or the settings make no sense.
    pub fn new(model: &Model, library: &Library, settings: &Settings) -> Result<Self> {
        let mut types = match TypeChoice::new(library, settings) {
            // What is read from faces has names that are no library's.
            Err(error) if model.shape().foundation.unmoved.is_drawn() => {
                settings.check()?;
                let mut detection = Self::of(model, TypeChoice::default(), settings, LEAST_CONFIDENCE)?;
                detection.read_faces();
                return if detection.candidates.is_empty() { Err(error) } else { Ok(detection) };
            }
            types => types?,
        };
        types.check(false)?;
        // Every object has edges and steps.
        types.profiles.retain(|own| is_rib_or_groove(own));

        let mut detection = Self::of(model, types, settings, LEAST_CONFIDENCE)?;
        if detection.types.has_relief() {
            detection.tasks.extend([Task::Settle, Task::Plan, Task::Survey, Task::FindInsets]);
        }
        detection.tasks.push(Task::FindHoles);
        detection.tasks.extend(settings.allow_faces().then_some(Task::ReadFaces));
        Ok(detection)
    }

    /// Looks for features of the type and about the size of `feature`.
    ///
    /// # Errors
    /// If there is no such feature, or the settings make no sense.
    pub fn like(model: &Model, feature: FeatureId, settings: &Settings) -> Result<Self> {
        let original = model.content().feature(feature)?.as_scanned();
        if original.kind.faces().is_some() {
            settings.check()?;
            let detection = Self::of(model, TypeChoice::default(), settings, LEAST_CONFIDENCE_IF_LIKE)?;
            return Ok(Self { original: Some(Arc::new(original)), tasks: vec![Task::ReadFaces], ..detection });
        } else if original.kind.is_rigid() || !original.tools().is_empty() {
            return Err(Error::Invalid(format!("feature {feature} is a solid, which is placed and not searched for")));
        } else if original.kind.guide().is_some() {
            return Err(Error::Invalid(format!(
                "feature {feature} follows a curve or an outline of its own, so it has no siblings"
            )));
        }
        let (size, types) = (original.size(), TypeChoice::only(original.feature_type.clone(), settings)?);
        let mut detection = Self::of(model, types, settings, LEAST_CONFIDENCE_IF_LIKE)?;
        if original.kind.is_cut() {
            detection.tasks.push(Task::FindHoles);
        } else {
            let near = |name: &str, value: f64| Limit::between(name, value / NEAR, value * NEAR);
            detection.settings.limits.extend([near("length", size.x), near("width", size.y)]);
            let spacing = (0.07 * size.xy().min()).max(1e-3 * model.aabb().diagonal());
            detection.tasks = vec![Task::Settle, Task::Plan, Task::Survey, Task::Sprinkle(spacing), Task::FindInsets];
            detection.tasks.splice(2..2, MATCHED_SCALES.map(Task::Match));
        }
        Ok(Self { original: Some(Arc::new(original)), ..detection })
    }

    fn of(model: &Model, types: TypeChoice, settings: &Settings, least_confidence: f64) -> Result<Self> {
        if model.base().surface.triangles.is_empty() || !model.aabb().diagonal().is_normal() {
            return Err(Error::Invalid("this file has too few points to make a surface to search".into()));
        }
        let (surfels, finder, cores, tasks, proposals, candidates) = Default::default();
        let settings = Settings {
            split: false,
            is_unprompted: true,
            least_confidence: settings.least_confidence.or(Some(least_confidence)),
            ..settings.clone()
        };
        Ok(Self {
            model: model.clone(),
            types,
            settings,
            original: None,
            surfels,
            finder,
            cores,
            tasks,
            done: 0,
            proposals,
            candidates,
        })
    }

    /// The regions that have been searched, and all that there are. That is unknown until they have been proposed.
    pub fn progress(&self) -> Option<(usize, usize)> {
        let waiting = self.tasks.iter().filter(|task| task.is_search()).count();
        (!self.tasks.iter().any(|task| matches!(task, Task::Plan))).then_some((self.done, self.done + waiting))
    }

    /// What has been found so far, the most certain first. Each can be added to the model without the others.
    pub fn found(&self) -> Vec<Found> {
        let mut found: Vec<Found> =
            non_max_suppression::winners(&self.candidates).into_iter().map(|winner| winner.found.clone()).collect();
        // What is read from faces is all equally certain, and holes are what is most often looked for.
        found.sort_by(|a, b| {
            b.confidence
                .total_cmp(&a.confidence)
                .then(b.is_hole().cmp(&a.is_hole()))
                .then(a.is_blend().cmp(&b.is_blend()))
        });
        found
    }

    fn finish(mut self) -> Vec<Found> {
        while self.step() {}
        self.found()
    }

    /// Looks at one scale, or searches a few regions side by side. Returns whether there is more to do.
    pub fn step(&mut self) -> bool {
        self.tasks.pop().into_iter().for_each(|task| self.carry_out(task));
        !self.tasks.is_empty()
    }

    fn carry_out(&mut self, task: Task) {
        match task {
            Task::ReadFaces => self.read_faces(),
            Task::FindHoles => self.find_holes(),
            Task::FindInsets => {
                let view = self.model.base();
                let insets = Inset::all_along(view, 0..view.surface.triangles.len() as u32);
                let is_detail = |inset: &Inset| inset.half.max() < LARGEST_RADIUS * self.model.aabb().diagonal();
                self.tasks.extend(searchable(insets.into_iter().filter(is_detail)).map(Task::Inset));
            }
            Task::Sprinkle(spacing) => self.surfels = surfels::sampled(self.model.base(), spacing),
            Task::Survey => {
                let finder = self.finder.insert(Finder::new(self.model.base(), self.model.aabb().diagonal()));
                self.tasks.extend(finder.scales().iter().copied().map(Task::Cores));
            }
            Task::Cores(scale) => self.cores.extend(self.finder.iter().flat_map(|finder| finder.cores_at(scale))),
            // Matches are searched last, since footprints explain most of them.
            Task::Match(scale) => {
                let matches = self
                    .original
                    .iter()
                    .flat_map(|original| matched_filter::places_like(&self.surfels, original, scale));
                let strongest_first: Vec<Task> = searchable(matches).map(Task::Search).collect();
                self.tasks.splice(1..1, strongest_first.into_iter().rev());
            }
            Task::Plan => {
                let (view, cores) = (self.model.base(), std::mem::take(&mut self.cores));
                let footprints = self.finder.take().map(|finder| finder.all(view, cores)).unwrap_or_default();
                let mut proposals = Vec::from_iter(footprints.into_iter().map(|own| Proposal::of(view, own)));
                proposals.retain(|own| self.is_sought(own));
                log::debug!("{} regions are proposed", proposals.len());
                self.tasks.extend(searchable(proposals).rev().map(Task::Search));
            }
            Task::Settle if self.original.is_some() => {}
            Task::Settle => {
                let tangles = non_max_suppression::tangles(&self.candidates, std::mem::take(&mut self.proposals));
                self.tasks.push(Task::FindHosts);
                self.tasks.extend(tangles.into_iter().map(Task::Split));
            }
            Task::FindHosts => {
                self.tasks.extend(non_max_suppression::hosts(&self.candidates).into_iter().rev().map(Task::Nest))
            }
            Task::Nest(place) => self.nest(place),
            first => self.search(first),
        }
    }

    fn is_sought(&self, proposal: &Proposal) -> bool {
        let is_near =
            |original: &Arc<Instance>| (0.25..0.8).contains(&(proposal.radius() / original.size().xy().max()));
        let is_traced = proposal.selection.stroke().is_some();
        self.original.as_ref().is_none_or(is_near)
            && !(is_traced && (self.types.profiles.is_empty() || !self.settings.limits.is_empty()))
    }

    /// On a CAD mesh, this leaves only free-form faces to the search.
    fn read_faces(&mut self) {
        let Some(part) = Part::of(&self.model) else { return };
        let original = self.original.as_ref().and_then(|own| own.kind.faces());
        let mut found = part.catalogue(original.map_or(Vec3::z(), |own| own.anatomy.frame.z));
        let needs_search = part.needs_search(&found);
        found.retain(|own| self.settings.accept(own));
        if !found.is_empty() || self.settings.feature_type.is_none() {
            self.tasks.retain(|task| needs_search && !matches!(task, Task::FindInsets));
        }
        found.retain(|own| !own.feature.is_in(self.model.content(), self.model.base().surface));
        self.keep(found.into_iter().map(|own| Candidate::new(own, Source::Faces)).collect());
    }

    fn find_holes(&mut self) {
        let (widest, mut has_gaps) = (3.0 * LARGEST_RADIUS * self.model.aabb().diagonal(), false);
        let holes = on_outside(&self.model, |view| {
            let gaps = Gap::all(view, widest);
            has_gaps = !gaps.is_empty();
            let is_wanted = !self.types.wants_relief || self.original.is_some();
            Ok(gaps.into_par_iter().filter(|_| is_wanted).filter_map(|gap| self.hole_in(view, gap)).collect())
        });
        let candidate = |hole: Hole| Some(Candidate::new(joined(&self.model, &[&hole]).ok()?.0, Source::Hole));
        self.keep(holes.unwrap_or_default().into_par_iter().filter_map(candidate).collect());
        if !has_gaps {
            self.types.cuts.clear();
        }
    }

    fn hole_in(&self, view: SurfaceView<'_>, gap: Gap) -> Option<Hole> {
        let (aabb, is_cad) = (self.model.aabb(), gap.is_crisp);
        // The front is the end that faces as the original does; or else a counterbored one, or the one farther out.
        let anchor = self.original.as_ref().and_then(|original| original.attachment.anchor());
        let front = anchor.map_or(Vec3::zeros(), |anchor| anchor.z);
        // The weights only rank those three reasons; the last breaks a tie.
        let gap = gap.facing(view, |centre, radius| {
            let out = centre - aabb.centre();
            radius + 100.0 * front.dot(&out) + 0.01 * out.norm() + 1e-4 * out.sum()
        });
        let hole = Hole::of(view, &gap, &self.types.cuts, &self.types.for_holes(&self.settings))
            .ok()
            .filter(Hole::is_regular)?;
        (is_cad || hole.radius <= HANDLE * aabb.diagonal()).then_some(hole)
    }

    fn search(&mut self, first: Task) {
        let (mut batch, mut next) = (Vec::new(), Some(first));
        while let Some(task) = next {
            self.done += 1;
            if !matches!(&task, Task::Search(proposal) if non_max_suppression::is_explained(proposal, &self.candidates))
            {
                batch.push(task);
            }
            next = self.tasks.pop_if(|task| task.is_search() && batch.len() < BATCH);
        }
        self.keep(batch.into_par_iter().with_max_len(1).filter_map(|task| self.searched(task)).collect());
    }

    fn searched(&self, task: Task) -> Option<Candidate> {
        let split = matches!(task, Task::Split(_) | Task::Inset(_)) && self.original.is_none();
        // What is to be split fits badly until it is.
        let settings = Settings {
            split,
            least_confidence: self.settings.least_confidence.filter(|_| !split),
            ..self.settings.clone()
        };
        match task {
            Task::Inset(inset) => {
                let (pipeline, children) = search_inset(&self.model, &inset, &self.types, &settings).ok()?;
                Some(Candidate::new(children.iter().fold(pipeline.run().ok()?, Found::carrying), Source::CadFace))
            }
            Task::Search(proposal) | Task::Split(proposal) => {
                let mut recognition =
                    Recognition::among(&self.model, &proposal.selection, &self.types, &settings).ok()?;
                let found = until_found(|| recognition.advance()).ok()?;
                let is_cut = |part: usize| found.feature.parts[part].instance.kind.is_cut();
                let is_untangled = || {
                    found.count() > 1
                        && (found.confidence > non_max_suppression::SURE || found.count() == 2 && is_cut(1))
                };
                let is_new = !is_cut(0) && (!split || is_untangled());
                is_new.then(|| Candidate::new(found, Source::Proposed(proposal)))
            }
            _ => None,
        }
    }

    fn keep(&mut self, mut candidates: Vec<Candidate>) {
        let is_like = |found: &Found, original: &Instance| {
            let own = &found.feature.parts[0].instance;
            match own.kind.faces().zip(original.kind.faces()) {
                Some((own, theirs)) => own.anatomy.is_like(&theirs.anatomy),
                None => own.is_like(original, if original.kind.is_cut() { ALIKE_HOLES } else { ALIKE }),
            }
        };
        let poor = candidates.extract_if(.., |one| Some(one.found.confidence) < self.settings.least_confidence);
        self.proposals.extend(poor.filter_map(|one| one.doubt().cloned()));
        candidates.retain(|one| self.original.iter().all(|original| is_like(&one.found, original)));
        self.candidates.extend(candidates);
    }
}

/// The first of `regions`, as many as a detection has time for.
fn searchable<T>(regions: impl IntoIterator<Item = T>) -> std::vec::IntoIter<T> {
    let mut budget = Budget::new(MOST_PROPOSALS, "regions to search for features");
    Vec::from_iter(regions.into_iter().take_while(|_| budget.spend())).into_iter()
}
