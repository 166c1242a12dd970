//! A recognition as its users see it: the holes in a selection, and the search of its relief.

use super::faces::Part;
use super::kinds::curves::Tracer;
use super::kinds::holes::{Hole, joined, on_outside};
use super::numeric::spin_pool::with_spin_pool;
use super::pipeline::Pipeline;
use super::selection::preparation::{holes_in, region_on, search};
use super::type_choice::TypeChoice;
use super::{Found, Generation, Ghost, Selection, Settings, Stage};
use crate::feature::Library;
use crate::geometry::Vec3;
use crate::model::Model;
use crate::{Error, Result};

/// A hole whose mouth spans this fraction of the selection is all that the selection means.
const FILLS: f64 = 0.6;
/// With this fraction, it is what is meant if it lies in the middle.
const AIMED_SPAN: f64 = 0.2;
/// A relief is preferred to a hole in it if its confidence is this many times the fraction that the hole spans.
const CONVINCING_BY_SPAN: f64 = 2.5;
/// However large the hole, this confidence is enough.
const ALWAYS_CONVINCING: f64 = 0.6;

/// A search for the features in one selection. It owns all that it needs, so it can move to another
/// thread, and dropping it cancels it.
#[derive(Debug)]
pub struct Recognition {
    strategy: Strategy,
    /// What its result is tried on.
    model: Model,
    /// The border of the selection, as it was made.
    rim: Vec<Vec3>,
    /// The vertices of the base that the selection takes. A stroke takes none.
    pub(crate) vertices: Vec<u32>,
}

#[derive(Debug)]
enum Strategy {
    Trace(Box<Tracer>),
    Relief(Box<ReliefSearch>),
    /// Holes, or faces of a CAD mesh, need no search. This is the result, and the record of its fit once it has been given.
    Measured(Box<Found>, Vec<Generation>),
}

#[derive(Debug)]
struct ReliefSearch {
    pipeline: Pipeline,
    /// What was taken out of the surface for it, and so comes with its result.
    taken_out: Option<Found>,
    rival: Option<Rival>,
    is_splitting: bool,
}

/// Holes in the selection, which are the result unless the relief round them is convincing.
#[derive(Debug)]
struct Rival {
    holes: Found,
    /// The confidence that the relief needs.
    convincing: f64,
    /// Whether the selection is round the hole itself. Only a relief that a type explains is then more than its lip.
    is_aimed_at: bool,
}

impl Model {
    /// Finds the feature in `selection`. The model is unchanged until [`Found::command`] is applied.
    ///
    /// # Errors
    /// [`Error::NothingFound`] if the selection holds no feature, and those of [`Recognition::new`].
    pub fn recognize(&self, selection: &Selection, library: &Library, settings: &Settings) -> Result<Found> {
        let mut recognition = Recognition::new(self, selection, library, settings)?;
        until_found(|| recognition.step())
    }
}

impl Recognition {
    /// Selects the region, fits the holes in it and estimates its base. Features that the model has already are left out
    /// of the search, except one that the whole selection lies on: what is found is then nested on that.
    ///
    /// # Errors
    /// If the selection misses the surface or covers all of it, or the settings make no sense.
    pub fn new(model: &Model, selection: &Selection, library: &Library, settings: &Settings) -> Result<Self> {
        settings.check()?;
        let part = settings.allow_faces().then(|| Part::of(model)).flatten();
        if let Some(found) =
            part.map(|part| part.meant(selection)).transpose()?.flatten().filter(|own| settings.accept(own))
        {
            let (rim, vertices) = (found.outlines.concat(), Vec::new());
            return Ok(Self {
                strategy: Strategy::Measured(Box::new(found), Vec::new()),
                model: model.clone(),
                rim,
                vertices,
            });
        }
        let types = TypeChoice::new(library, settings)?;
        types.check(selection.stroke().is_some())?;
        if selection.stroke().is_some() && !settings.limits.is_empty() {
            return Err(Error::Invalid("a trace measures its profile, so nothing can be locked or bounded".into()));
        }
        with_spin_pool(|| {
            Self::among(model, selection, &types, &Settings { least_confidence: None, ..settings.clone() })
        })
    }

    pub(super) fn among(model: &Model, selection: &Selection, types: &TypeChoice, settings: &Settings) -> Result<Self> {
        if let Some(stroke) = selection.stroke() {
            let strategy = Strategy::Trace(Box::new(Tracer::new(model, stroke, types.profiles.clone(), settings)?));
            return Ok(Self { strategy, model: model.clone(), rim: Vec::new(), vertices: Vec::new() });
        }
        let region = region_on(model, selection)?;
        let rim: Vec<Vec3> = region.rim(model.base()).into_iter().map(|[from, _]| from).collect();
        let mut holes = on_outside(model, |view| holes_in(view, selection, &region, types, settings))?;
        // The loop round a wide footprint may take in a handle or a hole beside it, which was not clicked.
        if let Some(footprint) = selection.known_footprint(model.base()) {
            holes.retain(|hole| hole.rim.iter().any(|vertex| footprint.own.binary_search(vertex).is_ok()));
        }
        log::debug!("the selection has {} vertices and {} holes", region.vertices.len(), holes.len());
        let vertices = region.vertices.clone();
        let strategy = if !holes.is_empty() {
            let (centre, radius) = selection.extent(model.base(), &region);
            holes.sort_by_key(|hole| ((hole.centre - centre).norm() / hole.radius).to_bits());
            let span = holes[0].radius / radius;
            // A click that gave a footprint was not on a hole, unless that fills it.
            let is_footprint = span <= FILLS
                && selection.known_footprint(model.base()).is_some()
                && !settings.split
                && !settings.is_unprompted;
            let types =
                &TypeChoice { wants_relief: types.wants_relief || is_footprint && types.has_relief(), ..types.clone() };
            let is_aimed_at = !settings.is_unprompted
                && span > AIMED_SPAN
                && (holes[0].centre - centre).norm() < 2.0 * holes[0].radius;
            Strategy::with_holes(&holes, (span, is_aimed_at), model, selection, types, settings)?
        } else if types.has_relief() {
            let (pipeline, taken_out) = search(model, selection, region, types, settings)?;
            Strategy::Relief(Box::new(ReliefSearch { pipeline, taken_out, rival: None, is_splitting: settings.split }))
        } else {
            return Err(Error::NothingFound("the selection holds no hole that goes right through".into()));
        };
        Ok(Self { strategy, model: model.clone(), rim, vertices })
    }

    /// The record of the search so far, mostly one for each step. If a hole wins over the relief round it, only the
    /// hole's is left.
    pub fn generations(&self) -> &[Generation] {
        match &self.strategy {
            Strategy::Trace(tracer) => &tracer.generations,
            Strategy::Relief(relief) => &relief.pipeline.generations,
            Strategy::Measured(_, record) => record,
        }
    }

    /// Runs one generation, or one round of a later stage. Returns the result once there is one.
    ///
    /// # Errors
    /// [`Error::NothingFound`] once it is clear that the selection holds no feature.
    pub fn step(&mut self) -> Result<Option<Found>> {
        if matches!(self.strategy, Strategy::Relief(_)) { with_spin_pool(|| self.advance()) } else { self.advance() }
    }

    /// The same for a caller that keeps the threads busy itself.
    pub(super) fn advance(&mut self) -> Result<Option<Found>> {
        let Some(found) = self.untried()? else { return Ok(None) };
        let is_plain = matches!(&self.strategy, Strategy::Relief(relief) if relief.pipeline.is_beyond_doubt());
        Ok(Some(
            if found.feature.is_of_faces() { found } else { found.tried_on(&self.model, is_plain) }.with_doubts_told(),
        ))
    }

    fn untried(&mut self) -> Result<Option<Found>> {
        match &mut self.strategy {
            Strategy::Trace(tracer) => tracer.step(),
            Strategy::Measured(holes, record) => {
                *record = holes.stages.iter().map(|&(_, best)| Generation::at(Stage::Refit, best)).collect();
                Ok(Some(Found::clone(holes)))
            }
            Strategy::Relief(relief) => {
                let Some(outcome) = relief.pipeline.step().transpose() else { return Ok(None) };
                if let Some(rival) = relief
                    .rival
                    .take_if(|rival| !outcome.as_ref().is_ok_and(|found| rival.yields_to(found, &relief.pipeline)))
                {
                    log::debug!(
                        "the hole wins over the relief round it, which needed a confidence of {:.2}",
                        rival.convincing
                    );
                    self.strategy = Strategy::Measured(Box::new(rival.holes), Vec::new());
                    return self.untried();
                }
                let found = relief.taken_out.iter().fold(outcome?, Found::carrying);
                Ok(Some(if relief.is_splitting { found } else { found.without_idle_holes() }))
            }
        }
    }

    /// Points round the border of what is being looked at, in no particular order.
    pub fn rim(&self) -> Vec<[f64; 3]> {
        match &self.strategy {
            Strategy::Relief(relief) => relief.pipeline.rim(),
            _ => self.rim.iter().map(|&point| point.into()).collect(),
        }
    }

    /// Up to `count` candidates from all ranks at this step, fittest first, and then the holes.
    pub fn ghosts(&self, count: usize) -> Vec<Ghost> {
        match &self.strategy {
            Strategy::Trace(tracer) => vec![tracer.ghost()],
            Strategy::Relief(relief) => {
                relief.pipeline.ghosts(count).into_iter().chain(relief.taken_out.iter().map(Found::ghost)).collect()
            }
            Strategy::Measured(holes, _) => vec![holes.ghost()],
        }
    }
}

impl Strategy {
    /// The first of `holes` is the one that was aimed at, and has this `span` in fractions of the selection.
    fn with_holes(
        holes: &[Hole],
        (span, is_aimed_at): (f64, bool),
        model: &Model,
        selection: &Selection,
        types: &TypeChoice,
        settings: &Settings,
    ) -> Result<Self> {
        let meant = if settings.split { holes } else { &holes[..1] };
        let (alone, without_meant) = joined(model, &Vec::from_iter(meant))?;
        if !types.has_relief() || !types.wants_relief && span > FILLS {
            return Ok(Self::Measured(Box::new(alone), Vec::new()));
        }
        // An opening is only missing data, but a tunnel's wall cannot be laid flat on a base.
        let tunnels: Vec<&Hole> = holes.iter().filter(|hole| hole.is_tunnel()).collect();
        let (closed, surface) = match settings.split {
            true => Some((alone.clone(), without_meant)),
            false => (!tunnels.is_empty()).then(|| joined(model, &tunnels)).transpose()?,
        }
        .unzip();
        let surface = surface.as_ref().unwrap_or(model);
        let (pipeline, children) = match region_on(surface, selection)
            .and_then(|region| search(surface, selection, region, types, settings))
        {
            Err(_) if !types.wants_relief => return Ok(Self::Measured(Box::new(alone), Vec::new())),
            outcome => outcome?,
        };
        let taken_out = children.into_iter().chain(closed).reduce(|later, earlier| later.after(&earlier));
        let convincing = (CONVINCING_BY_SPAN * span).min(ALWAYS_CONVINCING);
        let rival = (!types.wants_relief).then_some(Rival { holes: alone, convincing, is_aimed_at });
        Ok(Self::Relief(Box::new(ReliefSearch { pipeline, taken_out, rival, is_splitting: settings.split })))
    }
}

impl Rival {
    /// Beside a large hole, a relief that the selection cuts, or that has no type, is only the hole's surroundings.
    fn yields_to(&self, relief: &Found, search: &Pipeline) -> bool {
        (!self.is_aimed_at || !search.has_footprint() && !search.is_outlined())
            && relief.confidence > self.convincing
            && (relief.warnings.is_empty() || self.convincing < ALWAYS_CONVINCING)
    }
}

pub(super) fn until_found(mut step: impl FnMut() -> Result<Option<Found>>) -> Result<Found> {
    loop {
        if let Some(found) = step()? {
            return Ok(found);
        }
    }
}
