//! A recognition as its users see it: the holes in a selection, and the search of its relief.

use std::sync::Arc;

use super::crew::with_crew;
use super::drawn::Inset;
use super::holes::{Gap, Hole, is_within, joined, on_outside};
use super::machine::Machine;
use super::region::Region;
use super::tracing::Tracer;
use super::{Found, Generation, Ghost, Method, Selection, Settings, Stage};
use crate::feature::{Family, FeatureType, Follows, Library};
use crate::geometry::{Cuboid, SurfaceView, Vec3};
use crate::model::Model;
use crate::{Error, Result};

/// A hole whose mouth spans this share of the selection is all that the selection means.
const FILLS: f64 = 0.6;
/// Rather than a hole in the selection, the relief round it is meant if its confidence is this many times the share
/// that the hole spans, up to the second number.
const CONVINCING: (f64, f64) = (2.5, 0.6);
/// An inset that spans less of the selection than this is only a detail of what was meant.
const SMALLEST_INSET: f64 = 0.2;

/// A search for the features in one selection. It owns all that it needs, so it can move to another
/// thread, and dropping it cancels it.
#[derive(Debug, Default)]
pub struct Recognition {
    relief: Option<Machine>,
    /// In place of all the rest, for a stroke across a curve-based feature.
    tracer: Option<Box<Tracer>>,
    /// What was taken out of the surface for that search, and so comes with its result.
    closed: Option<Found>,
    /// The result if that search has none.
    holes: Option<Found>,
    /// The confidence that the relief needs to be preferred to them.
    convincing: f64,
    is_splitting: bool,
    /// The record of fitting those, once they are the result.
    last_word: Vec<Generation>,
    rim: Vec<Vec3>,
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

/// The types that a search may choose from.
#[derive(Clone, Debug)]
pub struct Candidates {
    pub cuts: Vec<Arc<FeatureType>>,
    pub reliefs: Vec<Arc<FeatureType>>,
    /// For what has none of their outlines.
    pub outline: Option<Arc<FeatureType>>,
    pub profiles: Vec<Arc<FeatureType>>,
    /// Whether a relief was asked for by name, so that holes are only in its way.
    pub wants_relief: bool,
}

impl Candidates {
    pub fn new(library: &Library, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let named = settings.feature_type.as_ref().map(|name| library.find(name)).transpose()?;
        let types = named.map_or(library.shared_types(), std::slice::from_ref);
        if let Some(limit) =
            settings.limits.iter().find(|limit| types.iter().all(|kind| kind.position_of(&limit.parameter).is_none()))
        {
            return Err(Error::Invalid(format!("no type in the search has a parameter `{}`", limit.parameter)));
        }
        let is_cut = |kind: &Arc<FeatureType>| kind.family() == Family::Cut;
        let following = |follows: Option<Follows>| types.iter().filter(move |kind| kind.follows() == follows).cloned();
        let (mut cuts, reliefs): (Vec<_>, Vec<_>) = following(None).partition(is_cut);
        let is_free =
            named.is_some() || settings.method == Method::Hybrid && !settings.split && settings.limits.is_empty();
        let (outline, profiles) =
            (following(Some(Follows::Outline)).find(|_| is_free), following(Some(Follows::Curve)).collect());
        let wants_relief = cuts.is_empty();
        cuts.extend(library.shared_types().iter().filter(|kind| wants_relief && is_cut(kind)).cloned());
        Ok(Self { cuts, reliefs, outline, profiles, wants_relief })
    }

    pub fn only(feature_type: Arc<FeatureType>) -> Self {
        Self { cuts: Vec::new(), reliefs: vec![feature_type], outline: None, profiles: Vec::new(), wants_relief: true }
    }

    pub fn has_relief(&self) -> bool {
        !self.reliefs.is_empty() || self.outline.is_some()
    }

    /// That there is a type for a stroke, or else for a region.
    pub fn check(&self, is_stroke: bool) -> Result<()> {
        let cause = match self.profiles.first() {
            None if is_stroke => "only a type that follows a curve can be traced".into(),
            Some(profile) if !is_stroke && self.wants_relief && !self.has_relief() => {
                format!("a {} follows a curve, so it is traced from a stroke across it", profile.name())
            }
            _ => return Ok(()),
        };
        Err(Error::Invalid(cause))
    }
}

impl Recognition {
    /// Selects the region, fits the holes in it and estimates its base. Features that the model has already are left out
    /// of the search, except one that the whole selection lies on: what is found is then nested on that.
    ///
    /// # Errors
    /// If the selection misses the surface or covers all of it, or the settings make no sense.
    pub fn new(model: &Model, selection: &Selection, library: &Library, settings: &Settings) -> Result<Self> {
        let types = Candidates::new(library, settings)?;
        types.check(selection.stroke().is_some())?;
        if let Some(stroke) = selection.stroke() {
            return Ok(Self {
                tracer: Some(Box::new(Tracer::new(model, stroke, types.profiles, settings)?)),
                ..Self::default()
            });
        }
        with_crew(|| Self::among(model, selection, &types, &Settings { least_confidence: None, ..settings.clone() }))
    }

    pub(super) fn among(model: &Model, selection: &Selection, types: &Candidates, settings: &Settings) -> Result<Self> {
        let region = region_on(model, selection)?;
        let rim: Vec<Vec3> = region.rim(model.base()).into_iter().map(|[from, _]| from).collect();
        let mut holes = on_outside(model, |view| holes_in(view, selection, &region, types, settings))?;
        if holes.is_empty() {
            if !types.has_relief() {
                return Err(Error::NothingFound("the selection holds no hole that goes right through".into()));
            }
            let (relief, closed) = search(model, selection, region, types, settings)?;
            return Ok(Self {
                relief: Some(relief),
                tracer: None,
                closed,
                holes: None,
                convincing: 0.0,
                is_splitting: settings.split,
                last_word: Vec::new(),
                rim,
            });
        }
        let (centre, radius) = selection.extent(model.base(), &region);
        holes.sort_by_key(|hole| ((hole.centre - centre).norm() / hole.radius).to_bits());
        let (alone, closed_for_all) =
            joined(model, &holes.iter().take(if settings.split { usize::MAX } else { 1 }).collect::<Vec<_>>())?;
        // An opening is only missing data, but a tunnel's wall cannot be laid flat on a base.
        let in_the_way: Vec<&Hole> = holes.iter().filter(|hole| settings.split || hole.is_tunnel()).collect();
        let closed = match settings.split {
            true => Some((alone.clone(), closed_for_all)),
            false => (!in_the_way.is_empty()).then(|| joined(model, &in_the_way)).transpose()?,
        };
        let surface = closed.as_ref().map_or(model, |(_, closed)| closed);
        let is_filled = !types.wants_relief && holes[0].radius > FILLS * radius;
        let search = || search(surface, selection, region_on(surface, selection)?, types, settings);
        let searching = (types.has_relief() && !is_filled).then(search);
        let (relief, riders) =
            if types.wants_relief { searching.transpose()? } else { searching.and_then(Result::ok) }.unzip();
        let closed = riders
            .flatten()
            .into_iter()
            .chain(closed.map(|(found, _)| found))
            .reduce(|later, earlier| later.after(&earlier));
        let convincing = (CONVINCING.0 * holes[0].radius / radius).min(CONVINCING.1);
        Ok(Self {
            relief,
            tracer: None,
            closed,
            holes: (!types.wants_relief).then_some(alone),
            convincing,
            is_splitting: settings.split,
            last_word: Vec::new(),
            rim,
        })
    }

    /// One record for each step so far.
    pub fn generations(&self) -> &[Generation] {
        let traced = self.tracer.as_ref().map_or(&self.last_word, |tracer| &tracer.generations);
        self.relief.as_ref().map_or(traced, |relief| &relief.generations)
    }

    /// Runs one generation, or one round of a later stage. Returns the result once there is one.
    ///
    /// # Errors
    /// [`Error::NothingFound`] once it is clear that the selection holds no feature.
    pub fn step(&mut self) -> Result<Option<Found>> {
        match &mut self.tracer {
            Some(tracer) => tracer.step(),
            None => with_crew(|| self.advance()),
        }
    }

    pub(super) fn advance(&mut self) -> Result<Option<Found>> {
        let outcome = self.relief.as_mut().map(Machine::step);
        let is_convincing = |found: &Found| {
            found.confidence > self.convincing && (found.warnings.is_empty() || self.convincing < CONVINCING.1)
        };
        match (outcome, &self.holes) {
            (Some(Ok(None)), _) => Ok(None),
            (Some(Ok(Some(found))), holes) if holes.is_none() || is_convincing(&found) => {
                let found = self.closed.iter().fold(found, Found::carrying);
                Ok(Some(if self.is_splitting {
                    found
                } else {
                    Found { feature: found.feature.without_idle_holes(), ..found }
                }))
            }
            (Some(Err(error)), None) => Err(error),
            (_, holes) => {
                let last = |&(_, best): &(Stage, f64)| Generation::at(Stage::Refit, best);
                (self.relief, self.last_word) =
                    (None, holes.iter().flat_map(|found| &found.stages).map(last).collect());
                Ok(holes.clone())
            }
        }
    }

    /// Points round the border of what is being looked at, in no particular order.
    pub fn rim(&self) -> Vec<[f64; 3]> {
        self.relief.as_ref().map_or_else(|| self.rim.iter().map(|&point| point.into()).collect(), Machine::rim)
    }

    /// Up to `count` candidates from all ranks at this step, fittest first, and then the holes.
    pub fn ghosts(&self, count: usize) -> Vec<Ghost> {
        let holes = if self.relief.is_some() { &self.closed } else { &self.holes };
        let traced = self.tracer.iter().map(|tracer| tracer.ghost());
        self.relief
            .iter()
            .flat_map(|relief| relief.ghosts(count))
            .chain(holes.iter().map(Found::ghost))
            .chain(traced)
            .collect()
    }
}

/// The search for the relief in a region, and what has been taken off it first.
fn search(
    model: &Model,
    selection: &Selection,
    region: Region,
    types: &Candidates,
    settings: &Settings,
) -> Result<(Machine, Option<Found>)> {
    let (view, (centre, radius)) = (model.base(), selection.extent(model.base(), &region));
    let is_meant = |inset: &Inset| {
        let is_aimed_at = (inset.frame.origin - centre).norm() < inset.half.min()
            && (1.0..2.5).contains(&(radius / inset.half.max()));
        (is_aimed_at || region.holds_most_of(&inset.rim)) && inset.half.max() > SMALLEST_INSET * radius
    };
    let around = view.surface.triangles_touching(region.vertices.iter().copied());
    let may_be_drawn = Inset::could_reach(view, &around, SMALLEST_INSET * radius);
    let insets = if may_be_drawn { Inset::all_along(view, around.into_iter()) } else { Vec::new() };
    // Drawn lettering is many insets side by side, each small beside the lasso.
    let is_beside = |inset: &Inset, other: &Inset| {
        region.holds_most_of(&other.rim) && other.rim != inset.rim && !inset.triangles.contains(&other.triangles[0])
    };
    let is_letter = |inset: &Inset| {
        types.outline.is_some() && radius > 2.0 * inset.half.max() && insets.iter().any(|other| is_beside(inset, other))
    };
    match insets.iter().find(|inset| is_meant(inset)).filter(|inset| !is_letter(inset)) {
        Some(inset) => search_inset(model, inset, types, settings),
        None => Ok((Machine::new(model, region, types, settings)?, None)),
    }
}

/// Drawn features lie wholly on one another, so they are split by taking them off from the top.
pub fn search_inset(
    model: &Model,
    inset: &Inset,
    types: &Candidates,
    settings: &Settings,
) -> Result<(Machine, Option<Found>)> {
    let (mut bare, mut riders): (Model, Option<Found>) = (model.clone(), None);
    for inner in settings.split.then(|| inset.inner(model.base())).into_iter().flatten() {
        let (machine, on_it) = search_inset(&bare, &inner, types, settings)?;
        let Ok(found) = machine.run().map(|found| on_it.iter().fold(found, Found::carrying)) else { continue };
        bare.apply(&found.command())?;
        riders = Some(riders.iter().fold(found, Found::after));
    }
    Ok((Machine::for_inset(&bare, inset, types, settings)?, riders))
}

/// The selection is made on the surface as it is shown.
fn region_on(model: &Model, selection: &Selection) -> Result<Region> {
    model.with_shown_surface(|view| selection.region(view))
}

fn holes_in(
    view: SurfaceView<'_>,
    selection: &Selection,
    region: &Region,
    types: &Candidates,
    settings: &Settings,
) -> Result<Vec<Hole>> {
    let mut holes = Vec::new();
    let (centre, radius) = selection.extent(view, region);
    // Bounds that were meant for the relief would not suit its holes.
    let settings = if !types.has_relief() { settings } else { &Settings::default() };
    let reach = radius.max(0.5 * Cuboid::of(region.vertices.iter().map(|&vertex| view.point(vertex))).diagonal());
    for gap in (!types.cuts.is_empty()).then(|| Gap::near(view, region, reach)).into_iter().flatten() {
        match Hole::of(view, &gap.seen_from(view, region, centre), &types.cuts, settings) {
            Ok(hole) => holes.push(hole),
            Err(Error::NothingFound(_)) => {}
            Err(error) => return Err(error),
        }
    }
    holes.retain(|hole| {
        let is_aimed_at = (hole.centre - centre).norm() < hole.radius && hole.radius < 1.5 * radius;
        is_aimed_at || is_within(view, region, &hole.rim)
    });
    Ok(holes)
}
