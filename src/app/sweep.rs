//! Find all and find similar in the window: a detection that runs on its own thread, and the list that it leaves.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};

use super::action::Action;
use super::document::EmbeddingSurface;
use super::notice::Notice;
use super::search::SearchSettings;
use super::{Phase, Types};
use crate::{Detection, FeatureId, Found, Model, Settings};

/// What a designer can do with a sweep.
#[derive(Clone, Debug)]
pub enum Request {
    /// For all features, or for those like this one.
    Start(Option<FeatureId>),
    /// Ends the search and keeps what it has found.
    Stop,
    /// These are places in [`Tally::found`].
    Accept(Vec<usize>),
    Dismiss(usize),
    Close,
}

#[derive(Component)]
pub struct Sweep {
    pub original: Option<FeatureId>,
    pub tally: Tally,
    dismissed: Vec<usize>,
    working: Option<Task<()>>,
    link: Arc<Link>,
}

#[derive(Clone, Default)]
pub struct Tally {
    pub found: Arc<Vec<Found>>,
    pub progress: Option<(usize, usize)>,
}

/// Between a sweep and the task that is running it.
#[derive(Default)]
struct Link {
    tally: Mutex<Tally>,
    stopped: AtomicBool,
}

impl Drop for Sweep {
    fn drop(&mut self) {
        self.link.stopped.store(true, Ordering::Relaxed);
    }
}

impl Sweep {
    fn start(mut detection: Detection, original: Option<FeatureId>) -> Self {
        let link = Arc::<Link>::default();
        let shared = link.clone();
        let working = AsyncComputeTaskPool::get().spawn(async move {
            let mut has_more = true;
            while has_more && !shared.stopped.load(Ordering::Relaxed) {
                has_more = detection.step();
                let tally = Tally { found: Arc::new(detection.found()), progress: detection.progress() };
                *shared.tally.lock().unwrap_or_else(PoisonError::into_inner) = tally;
            }
        });
        Self { original, tally: default(), dismissed: Vec::new(), working: Some(working), link }
    }

    pub fn is_running(&self) -> bool {
        self.working.is_some()
    }

    /// What has been neither dismissed nor added to the model, with its place in the tally. So an undo brings one back.
    pub fn waiting<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = (usize, &'a Found)> {
        let is_waiting = |(place, found): &(usize, &Found)| {
            !self.dismissed.contains(place) && !found.feature.is_in(model.content(), model.base().surface)
        };
        self.tally.found.iter().enumerate().filter(is_waiting)
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (obey, follow).chain().in_set(Phase::Act));
}

fn obey(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<(Entity, &EmbeddingSurface)>>,
    mut sweeps: Query<(Entity, &mut Sweep)>,
    types: Res<Types>,
    chosen: Res<SearchSettings>,
) {
    let Some((parent, surface)) = surface.map(Single::into_inner) else { return actions.clear() };
    for action in actions.read() {
        let request = match action {
            Action::Sweep(request) => request,
            // What a lasso adds could be in the list too.
            Action::Accept => &Request::Close,
            _ => continue,
        };
        for (entity, mut sweep) in &mut sweeps {
            match request {
                Request::Start(_) | Request::Close => commands.entity(entity).despawn(),
                Request::Stop => {
                    sweep.link.stopped.store(true, Ordering::Relaxed);
                    sweep.working = None;
                }
                Request::Dismiss(place) => sweep.dismissed.push(*place),
                Request::Accept(places) => {
                    let found: Vec<Found> =
                        places.iter().filter_map(|&place| sweep.tally.found.get(place)).cloned().collect();
                    let original = sweep.original.filter(|&id| surface.model.feature(id).is_some());
                    commands.write_message(Action::EditAll(surface.model.acceptance(&found, original)));
                }
            }
        }
        if let &Request::Start(original) = request {
            let Settings { seed, feature_type, least_confidence, .. } = Settings::clone(&chosen);
            let settings = Settings { seed, feature_type, least_confidence, ..default() };
            let detection = match original {
                Some(original) => Detection::like(&surface.model, original, &settings),
                None => Detection::new(&surface.model, &types.0, &settings),
            };
            match detection {
                Ok(detection) => _ = commands.spawn((Sweep::start(detection, original), ChildOf(parent))),
                Err(error) => _ = commands.write_message(Action::Tell(Notice::from(error))),
            }
        }
    }
}

fn follow(mut sweeps: Query<&mut Sweep>) {
    for mut sweep in sweeps.iter_mut().filter(|sweep| sweep.is_running()) {
        sweep.working.take_if(|task| check_ready(task).is_some());
        let tally = sweep.link.tally.lock().unwrap_or_else(PoisonError::into_inner).clone();
        sweep.tally = tally;
    }
}
