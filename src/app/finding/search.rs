//! Recognition in the window: a population on the region of interest, which advances across frames.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use bevy::prelude::*;

use super::region::RegionOfInterest;
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::job::Job;
use crate::app::preferences::Remembered;
use crate::app::{Phase, Types};
use crate::{Contender, Found, Generation, Ghost, Recognition, Selection, Settings};

/// The search takes a fraction of a second, so it is held back to let it be watched: generation k is due after
/// `LONGEST_SHOW` × k / (k + `HALFWAY`). The first, in which most happens, stay longest, and a usual search takes two seconds.
const LONGEST_SHOW: Duration = Duration::from_secs(3);
const HALFWAY: f64 = 7.0;
const GHOSTS: usize = 28;

/// What the next search will use.
#[derive(Resource, Default, Deref, DerefMut)]
pub struct SearchSettings(Settings);

#[derive(Clone, Copy, Debug)]
pub enum Playback {
    Pause,
    Resume,
    /// Pauses at this generation, counted from zero. That may be the one that is still to come.
    GoTo(usize),
}

/// A recognition, and what it has shown so far.
#[derive(Component)]
pub struct Population {
    pub progress: SearchStatus,
    pub outcome: Option<crate::Result<Found>>,
    /// Whether it allows several overlapping features.
    pub is_splitting: bool,
    /// Whether it follows a curve.
    pub is_tracing: bool,
    /// Whether it follows a correction, and so is not held back to be watched. It can still be gone through afterwards.
    is_awaited: bool,
    /// The contenders of the open search, if this one fits a type that was picked from them.
    rivals: Vec<Contender>,
    resting: Option<Box<Recognition>>,
    working: Option<Job<Batch>>,
    link: Arc<Link>,
    /// The generation that is looked at while it is paused.
    pub paused_at: Option<usize>,
    /// When it was started or resumed, and the generations that it had then.
    started: Option<(Instant, usize)>,
}

#[derive(Clone, Default)]
pub struct SearchStatus {
    pub generations: Vec<Generation>,
    /// Those of each generation.
    ghosts: Vec<Arc<[Ghost]>>,
}

/// Between a population and the job that is advancing it.
#[derive(Default)]
struct Link {
    progress: Mutex<SearchStatus>,
    /// The generations that may have run by now.
    due: AtomicUsize,
}

enum Batch {
    Unfinished(Box<Recognition>),
    Finished(Box<Found>),
}

impl Drop for Population {
    fn drop(&mut self) {
        self.link.due.store(0, Ordering::Relaxed);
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
        let working = Job::start(move |_| {
            Recognition::new(&model, &selection, &library, &settings).map(Box::new).map(Batch::Unfinished)
        });
        Self {
            progress: default(),
            outcome: None,
            is_splitting,
            is_tracing,
            is_awaited: false,
            resting: None,
            working: Some(working),
            link: default(),
            paused_at: None,
            started: None,
            rivals,
        }
    }

    /// The generation that is on show, counted from zero.
    pub fn shown(&self) -> usize {
        self.paused_at.unwrap_or(usize::MAX).min(self.progress.generations.len().saturating_sub(1))
    }

    pub fn ghosts(&self) -> &[Ghost] {
        self.progress.ghosts.get(self.shown()).map_or(&[], |ghosts| ghosts)
    }

    /// Whether it has work to do before anything more is asked of it.
    pub fn is_running(&self) -> bool {
        self.outcome.is_none()
            && (self.working.is_some() || self.paused_at.is_none_or(|at| at >= self.progress.generations.len()))
    }

    fn due(&mut self, is_instant: bool) -> usize {
        let Some(paused_at) = self.paused_at else {
            let (since, had) = *self.started.get_or_insert((Instant::now(), self.progress.generations.len()));
            let fraction = since.elapsed().div_duration_f64(LONGEST_SHOW);
            let by_clock = || had + 1 + (HALFWAY * fraction / (1.0 - fraction)) as usize;
            return if is_instant || self.is_awaited || fraction > 0.99 { usize::MAX } else { by_clock() };
        };
        paused_at + 1
    }

    pub fn contenders(&self) -> &[Contender] {
        self.found().filter(|_| self.rivals.is_empty()).map_or(&self.rivals, |found| &found.contenders)
    }

    /// Whether its result was read from the faces of a CAD mesh, with no search.
    pub fn is_measured(&self) -> bool {
        self.found().is_some_and(|own| own.feature.is_of_faces())
    }

    pub fn found(&self) -> Option<&Found> {
        self.outcome.as_ref()?.as_ref().ok()
    }
}

pub fn plugin(app: &mut App) {
    app.init_resource::<SearchSettings>()
        .add_systems(Update, forget_lengths.in_set(Phase::Follow))
        .add_systems(Update, (handle_actions, advance).chain().after(super::region::outline).in_set(Phase::Act));
}

/// Lengths were meant for the last model, and are in its units.
fn forget_lengths(mut actions: MessageReader<Action>, mut chosen: ResMut<SearchSettings>) {
    if actions.read().filter(|action| matches!(action, Action::Opened)).count() > 0 {
        chosen.0 = Settings { limits: Vec::new(), step_length: None, good_enough: None, ..chosen.0.clone() };
    }
}

fn handle_actions(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<&EmbeddingSurface>>,
    region: Option<Single<(Entity, &RegionOfInterest, Option<&mut Population>)>>,
    types: Res<Types>,
    chosen: Res<SearchSettings>,
) {
    let Some((surface, (entity, region, mut running))) = surface.zip(region.map(Single::into_inner)) else {
        return actions.clear();
    };
    for action in actions.read() {
        let (mut settings, mut rivals) = (chosen.0.clone(), Vec::new());
        match (action, &mut running) {
            (Action::Recognize(Some(feature_type)), Some(population)) => {
                (settings.feature_type, rivals) = (Some(feature_type.clone()), population.contenders().into());
            }
            (Action::Recognize(_), _) => {}
            (Action::Split, _) => settings.split = true,
            (Action::Accept, Some(population)) => {
                population.found().map(|found| commands.write_message(Action::Edit(found.command())));
                return commands.entity(entity).try_despawn();
            }
            (&Action::Playback(playback), Some(population)) => {
                population.started = None;
                population.paused_at = match playback {
                    Playback::Pause => Some(population.shown()),
                    Playback::Resume => None,
                    Playback::GoTo(generation) => Some(generation.min(population.progress.generations.len())),
                };
                continue;
            }
            _ => continue,
        }
        if let Some(selection) = region.selection.as_ref().filter(|_| !region.is_busy()) {
            let settings = Settings { base: region.base, ..settings };
            let mut population = Population::start(&surface, selection, &types, settings, rivals);
            population.is_awaited = region.is_corrected();
            commands.entity(entity).try_insert(population);
        }
    }
}

/// Hands the generations that are due by the clock to a job, so the pace does not depend on the frame rate.
fn advance(mut populations: Query<&mut Population>, remembered: Res<Remembered>) {
    for mut population in populations.iter_mut().filter(|population| population.outcome.is_none()) {
        if let Some(batch) = Job::finished(&mut population.working) {
            match batch {
                Ok(Batch::Unfinished(recognition)) => population.resting = Some(recognition),
                Ok(Batch::Finished(found)) => population.outcome = Some(Ok(*found)),
                Err(error) => population.outcome = Some(Err(error)),
            }
        }
        let link = population.link.clone();
        population.progress = link.progress.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if population.resting.is_none() && population.progress.generations.is_empty() {
            continue;
        }
        let due = population.due(remembered.instant);
        link.due.store(due, Ordering::Relaxed);
        if let Some(recognition) = population.resting.take_if(|recognition| recognition.generations().len() < due) {
            population.working = Some(Job::start(move |_| run(recognition, &link)));
        }
    }
}

fn run(mut recognition: Box<Recognition>, link: &Link) -> crate::Result<Batch> {
    while recognition.generations().len() < link.due.load(Ordering::Relaxed) {
        let found = recognition.step();
        let (ghosts, generations) =
            (Arc::<[Ghost]>::from(recognition.ghosts(GHOSTS)), recognition.generations().to_vec());
        let mut progress = link.progress.lock().unwrap_or_else(PoisonError::into_inner);
        progress.ghosts.truncate(generations.len().saturating_sub(1));
        progress.ghosts.resize(generations.len().max(1), ghosts);
        progress.generations = generations;
        if let Some(found) = found? {
            return Ok(Batch::Finished(Box::new(found)));
        }
    }
    Ok(Batch::Unfinished(recognition))
}
