//! Curve-based recognition (Langerak, §4.4): from one cross-section to a profile swept along a curve.

mod branches;
mod finishing;
mod fitting;
mod flanks;
mod forks;
mod lifting;
mod march;
mod matcher;
mod refining;
mod section;
mod snapshot;
mod start;
mod trajectory;

use std::sync::Arc;

pub use fitting::is_rib_or_groove;
pub use start::Stroke;

use self::fitting::Fit;
use self::flanks::{FLANK_START, Flanks, NARROWEST_FLANK};
use self::march::{Arm, Ending, Station};
use self::trajectory::Trajectory;
use crate::budget::is_over_budget;
use crate::feature::FeatureType;
use crate::geometry::{Spline, Vec3, smoothstep};
use crate::model::{Model, NewFeature};
use crate::recognition::{Contender, Found, Generation, Ghost, Settings, Stage, Traced};
use crate::{Error, Result};

/// The steps that each arm takes between two looks at the march.
const STRIDE: usize = 4;
const MOST_STATIONS: usize = 5000;
/// What is followed for fewer spans than this is a spot, not a curve.
const SHORTEST: f64 = 1.2;
/// A feature is at least this many times higher than its flanks are rough.
const LEAST_PROMINENCE: f64 = 3.0;
/// With this many, it is beyond doubt.
const SURE_PROMINENCE: f64 = 12.0;
/// What strays from its profile by this fraction of its height, on average, is several things.
const SHAPELESS: f64 = 0.6;

#[derive(Debug)]
pub struct Tracer {
    model: Model,
    types: Vec<Arc<FeatureType>>,
    control_points: Option<usize>,
    /// Forth and back.
    arms: [Arm; 2],
    /// What the first section showed.
    first: Fit,
    state: State,
    pub generations: Vec<Generation>,
}

#[derive(Debug)]
enum State {
    Marching,
    /// With the types' fits to the mean section, the best first, and that section's gain.
    Identified(Trajectory, Vec<Fit>, f64),
    Done(Box<Found>),
}

impl Tracer {
    pub fn new(model: &Model, stroke: Stroke, types: Vec<Arc<FeatureType>>, settings: &Settings) -> Result<Self> {
        let (arms, first) = start::arms(model.base(), stroke, &types, settings)?;
        let (model, generations) = (model.clone(), vec![Generation::at(Stage::Margin, first.misfit)]);
        Ok(Self {
            model,
            types,
            control_points: settings.control_points,
            arms,
            first,
            state: State::Marching,
            generations,
        })
    }

    pub fn step(&mut self) -> Result<Option<Found>> {
        match &self.state {
            State::Marching if self.arms.iter().any(|arm| arm.ending.is_none()) => self.march(),
            State::Marching => self.state = self.identify()?,
            State::Identified(..) => self.state = State::Done(Box::new(self.conclude()?)),
            State::Done(_) => {}
        }
        Ok(if let State::Done(found) = &self.state { Some(Found::clone(found)) } else { None })
    }

    fn march(&mut self) {
        for _ in 0..STRIDE {
            let (view, [forth, back]) = (self.model.base(), &mut self.arms);
            let advance = |arm: &mut Arm| arm.ending.is_none().then(|| arm.advance(view));
            rayon::join(|| advance(forth), || advance(back));
            meet(forth, back);
            meet(back, forth);
        }
        let last = self.arms.iter().filter_map(|arm| Some(arm.matcher.deviation(arm.stations.last()?.found)));
        self.generations.push(Generation::at(Stage::Trace, last.fold(0.0, f64::max)));
    }

    fn identify(&mut self) -> Result<State> {
        let trajectory = Trajectory::of(&self.arms);
        let strategy = Spline::new(trajectory.stations.iter().map(|station| station.frame.origin), false, false);
        let (mut section, gain) = trajectory.section();
        let fits = section.contenders(&self.types, self.first.window.min(section.reach));
        let fits = if fits.is_empty() { section.contenders_in_any_window(&self.types) } else { fits };
        let valley = fits.first().filter(|best| best.is_flush()).and_then(|best| section.valley_beside(best));
        section.is_crowded = valley.is_some();
        let between = valley.map(|valley| section.contenders(&self.types, valley));
        let fits = between.filter(|fits| fits.first().is_some_and(Fit::is_flush)).unwrap_or(fits);
        let best = fits.first().filter(|_| strategy.perimeter() > SHORTEST * self.arms[0].matcher.span);
        let best = best.ok_or(Error::NothingFound(
            "what the stroke crosses does not go on along a curve; a lasso may find it".into(),
        ))?;
        self.generations.push(Generation::at(Stage::Identify, best.misfit));
        Ok(State::Identified(trajectory, fits, gain))
    }

    fn conclude(&mut self) -> Result<Found> {
        let faint =
            || Error::NothingFound("what the stroke crosses is no more than the surface's own unevenness".into());
        let State::Identified(trajectory, fits, gain) = &mut self.state else { return Err(faint()) };
        let mut fit = fits[0].clone();
        if std::mem::take(&mut fit.is_flipped) {
            trajectory.reverse();
            (fit.centre, fits[0]) = (-fit.centre, Fit { centre: -fit.centre, ..fit.clone() });
        }
        let (morphology, control_points) = fit.refine(self.control_points);
        let curve = trajectory.curve(&fit, *gain).ok_or_else(faint)?;
        let outer = ((fit.window - fit.centre.abs()) / fit.half_width).clamp(FLANK_START + NARROWEST_FLANK, 2.0);
        let slant = fit.fillet.map_or(1.0, |fillet| fillet.slope.hypot(1.0));
        let track =
            trajectory.track(&curve, fit.half_width, 1.5 * outer * fit.half_width * slant + 3.0 * fit.height.abs());
        let flanks = Flanks::new(&trajectory.stations, track, &fit, outer).ok_or_else(faint)?;
        let (view, seats): (_, Vec<u32>) =
            (self.model.base(), trajectory.stations.iter().map(|station| station.seat).collect());
        let no_vertex = Error::NothingFound("the mesh has no vertex on the feature".into());
        let lifted = lifting::lifted(view, &seats, &flanks, &mut fit, trajectory.coarseness()).ok_or(no_vertex)?;
        if lifted.deviation.mean > SHAPELESS * fit.height.abs().max(0.1 * fit.half_width) {
            return Err(Error::NothingFound("what the stroke crosses does not keep one profile along its way".into()));
        }
        let prominence =
            Some(fit.height.abs() / flanks.roughness()).filter(|times| *times > LEAST_PROMINENCE).ok_or_else(faint)?;

        let anchor = flanks.track.frame_at(0.5 * flanks.track.length());
        let seat = view.nearest_among(seats, anchor.origin).ok_or_else(faint)?;
        let deviation = lifted.deviation.mean;
        let parts = vec![lifted.into_finding(&fit, morphology, &curve, anchor, view.triangle(seat.triangle)[0])?];
        let last = [(Stage::Morphology, fit.misfit), (Stage::Base, flanks.roughness()), (Stage::Refit, deviation)];
        self.generations.extend(last.map(|(stage, deviation)| Generation::at(stage, deviation)));
        let contender =
            |fit: &Fit| Contender { feature_type: fit.feature_type.name().into(), score: fit.explained.max(0.0) };
        let sections = trajectory.stations.len();
        let polyline = curve.flattened(0.01 * fit.half_width, f64::INFINITY);
        Ok(Found {
            holes: Vec::new(),
            contenders: fits.iter().map(contender).collect(),
            warnings: Vec::new(),
            stages: Generation::last_of_each(&self.generations),
            confidence: fit.explained.max(0.0) * smoothstep(prominence / SURE_PROMINENCE),
            traced: Some(Traced { sections, step_length: flanks.track.length() / sections as f64, control_points }),
            outlines: vec![polyline.points().chain(polyline.points().take(usize::from(curve.is_closed))).collect()],
            feature: NewFeature { parts, vertex_count: view.points.len() as u32, ..NewFeature::default() },
        })
    }

    /// The course so far, with its cross-sections.
    pub fn ghost(&self) -> Ghost {
        let reach = self.arms[0].matcher.reach;
        let section = |station: &Station| {
            let points = station.section.points().step_by(2).filter(|point| point.x.abs() < reach);
            points.map(|point| station.frame.world(Vec3::new(0.0, point.x, point.y))).collect()
        };
        let courses = self.arms.iter().map(|arm| arm.stations.iter().map(|station| station.frame.origin).collect());
        let curves: Vec<Vec<Vec3>> =
            courses.chain(self.arms.iter().flat_map(|arm| &arm.stations).map(section)).collect();
        let name = match &self.state {
            State::Marching => self.first.feature_type.name(),
            State::Identified(_, fits, _) => fits[0].feature_type.name(),
            State::Done(found) => found.feature.parts[0].instance.feature_type.name(),
        };
        Ghost::new(name, &curves)
    }
}

/// Ends an `arm` that has come to where it or the `other` has been.
fn meet(arm: &mut Arm, other: &mut Arm) {
    let behind = arm.count_behind(2.0 * arm.matcher.span);
    if arm.ending.is_some() || behind == 0 {
        return;
    }
    if let Some((met, true)) = arm.meeting(&other.stations) {
        other.stations.truncate(met.max(1));
        (arm.ending, other.ending) = (Some(Ending::Closed), Some(Ending::Closed));
    } else if arm.meeting(&other.stations).or(arm.meeting(&arm.stations[..behind])).is_some()
        || is_over_budget(arm.stations.len(), MOST_STATIONS, "cross-sections on one arm of a trace")
    {
        arm.ending = Some(Ending::Cut);
    }
}
