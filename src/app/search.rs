//! Recognition in the window: a region of interest with a population that advances across frames.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};
use bevy::window::RequestRedraw;

use super::action::Action;
use super::document::EmbeddingSurface;
use super::{Phase, Types};
use crate::{Contender, Found, Generation, Ghost, Recognition, Selection, Settings};

/// The search takes a fraction of a second, so it is held back to let it be watched.
const PACE: Duration = Duration::from_millis(130);
/// The plain methods run for hundreds of generations; only this many are held back.
const PACED_GENERATIONS: usize = 30;
const GHOSTS: usize = 14;

/// What the next search will use.
#[derive(Resource, Default)]
pub struct SearchSettings {
    pub settings: Settings,
    pub instant: bool,
}

#[derive(Component)]
pub struct RegionOfInterest {
    selection: Selection,
}

/// A recognition, and what it has shown so far.
#[derive(Component)]
pub struct Population {
    pub progress: Progress,
    pub outcome: Option<crate::Result<Found>>,
    /// Whether it allows several overlapping features.
    pub is_splitting: bool,
    /// Whether it follows a curve.
    pub is_tracing: bool,
    /// The contenders of the open search, if this one fits a type that was picked from them.
    rivals: Vec<Contender>,
    resting: Option<Box<Recognition>>,
    working: Option<Task<crate::Result<Batch>>>,
    link: Arc<Link>,
    /// When the first generation could run.
    started: Option<Instant>,
}

#[derive(Clone, Default)]
pub struct Progress {
    pub generations: Vec<Generation>,
    pub ghosts: Vec<Ghost>,
    pub rim: Vec<[f64; 3]>,
}

/// Between a population and the task that is advancing it.
#[derive(Default)]
struct Link {
    progress: Mutex<Progress>,
    cancelled: AtomicBool,
}

enum Batch {
    Unfinished(Box<Recognition>),
    Finished(Box<Found>),
}

impl Drop for Population {
    fn drop(&mut self) {
        self.link.cancelled.store(true, Ordering::Relaxed);
    }
}

impl Population {
    fn start(
        surface: &EmbeddingSurface,
        selection: &Selection,
        types: &Types,
        settings: Settings,
        rivals: Vec<Contender>,
    ) -> Self {
        let is_tracing = selection.stroke().is_some();
        let is_splitting = settings.split && !is_tracing;
        let (model, selection, library) = (surface.model.clone(), selection.clone(), types.0.clone());
        let working = AsyncComputeTaskPool::get().spawn(async move {
            Recognition::new(&model, &selection, &library, &settings).map(Box::new).map(Batch::Unfinished)
        });
        Self {
            progress: default(),
            outcome: None,
            is_splitting,
            is_tracing,
            resting: None,
            working: Some(working),
            link: default(),
            started: None,
            rivals,
        }
    }

    pub fn contenders(&self) -> &[Contender] {
        self.found().filter(|_| self.rivals.is_empty()).map_or(&self.rivals, |found| &found.contenders)
    }

    pub fn found(&self) -> Option<&Found> {
        self.outcome.as_ref()?.as_ref().ok()
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<SearchSettings>().add_systems(Update, (obey, advance).chain().in_set(Phase::Act));
}

fn obey(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<(Entity, &EmbeddingSurface)>>,
    running: Option<Single<(Entity, &RegionOfInterest, &Population)>>,
    types: Res<Types>,
    chosen: Res<SearchSettings>,
) {
    let ends_search = |action: &&Action| {
        use Action::*;
        matches!(
            action,
            Recognize(_) | RecognizeAgain(_) | Split | Accept | Discard | Undo | Redo | Select(Some(_)) | Sweep(_)
        )
    };
    let (Some(action), Some(surface)) = (actions.read().filter(ends_search).last(), surface) else { return };
    let (mut settings, mut rivals) = (chosen.settings.clone(), Vec::new());
    let selection = match (action, running.as_deref()) {
        (Action::Recognize(selection), _) => Some(selection.clone()),
        (Action::RecognizeAgain(feature_type), Some((_, region, population))) => {
            rivals.extend(population.contenders().iter().filter(|_| feature_type.is_some()).cloned());
            settings.feature_type = feature_type.clone().or(settings.feature_type);
            Some(region.selection.clone())
        }
        (Action::Split, Some((_, region, _))) => {
            settings.split = true;
            Some(region.selection.clone())
        }
        (Action::Accept, Some((.., population))) => {
            let Some(found) = population.found() else { return };
            commands.write_message(Action::Edit(found.command()));
            None
        }
        _ => None,
    };
    if let Some(running) = running {
        commands.entity(running.0).despawn();
    }
    if let Some(selection) = selection {
        let population = Population::start(surface.1, &selection, &types, settings, rivals);
        commands.spawn((RegionOfInterest { selection }, population, ChildOf(surface.0)));
    }
}

/// Hands the generations that are due by the clock to a task, so the pace does not depend on the frame rate.
fn advance(
    mut populations: Query<&mut Population>,
    chosen: Res<SearchSettings>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    for mut population in populations.iter_mut().filter(|population| population.outcome.is_none()) {
        redraw.write(RequestRedraw);
        if let Some(batch) = population.working.as_mut().and_then(check_ready) {
            population.working = None;
            match batch {
                Ok(Batch::Unfinished(recognition)) => population.resting = Some(recognition),
                Ok(Batch::Finished(found)) => population.outcome = Some(Ok(*found)),
                Err(error) => population.outcome = Some(Err(error)),
            }
        }
        let link = population.link.clone();
        population.progress = link.progress.lock().unwrap_or_else(PoisonError::into_inner).clone();

        if population.resting.is_none() {
            continue;
        }
        let by_clock =
            1 + population.started.get_or_insert_with(Instant::now).elapsed().div_duration_f64(PACE) as usize;
        let due = if chosen.instant || by_clock > PACED_GENERATIONS { usize::MAX } else { by_clock };
        if let Some(recognition) = population.resting.take_if(|recognition| recognition.generations().len() < due) {
            population.working =
                Some(AsyncComputeTaskPool::get().spawn(async move { run_until(recognition, due, &link) }));
        }
    }
}

fn run_until(mut recognition: Box<Recognition>, due: usize, link: &Link) -> crate::Result<Batch> {
    while recognition.generations().len() < due && !link.cancelled.load(Ordering::Relaxed) {
        let found = recognition.step();
        let progress = Progress {
            generations: recognition.generations().to_vec(),
            ghosts: recognition.ghosts(GHOSTS),
            rim: recognition.rim(),
        };
        *link.progress.lock().unwrap_or_else(PoisonError::into_inner) = progress;
        if let Some(found) = found? {
            return Ok(Batch::Finished(Box::new(found)));
        }
    }
    Ok(Batch::Unfinished(recognition))
}
