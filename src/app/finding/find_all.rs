//! Find all and find similar in the window: a detection that runs on its own thread, and the list that it leaves.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::*;

use super::search::SearchSettings;
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::job::Job;
use crate::app::notice::Notice;
use crate::app::{Phase, Types};
use crate::{Detection, FeatureId, Found, Model, Settings};

/// What a designer can do with a Find all.
#[derive(Clone, Debug)]
pub enum Request {
    /// For all features, or for those like this one.
    Start(Option<FeatureId>),
    /// Ends the search and keeps what it has found.
    Stop,
    /// This and the next name places in [`Tally::found`]. What is accepted together is linked.
    Accept(Vec<usize>),
    Dismiss(Vec<usize>),
    /// Accepts all holes with this clearance, and gives it to those that the model has.
    Loosen(f64),
    /// Closes the list too, once that has worked.
    AcceptAll,
    Close,
}

#[derive(Component)]
pub struct FindAll {
    pub original: Option<FeatureId>,
    pub tally: Tally,
    dismissed: Vec<usize>,
    pub was_stopped: bool,
    is_closing: bool,
    working: Option<Job<()>>,
    /// What the job has so far.
    latest: Arc<Mutex<Tally>>,
}

#[derive(Clone, Default)]
pub struct Tally {
    pub found: Arc<Vec<Found>>,
    pub progress: Option<(usize, usize)>,
}

impl FindAll {
    fn start(mut detection: Detection, original: Option<FeatureId>) -> Self {
        let latest = Arc::<Mutex<Tally>>::default();
        let shared = latest.clone();
        let working = Job::start(move |progress| {
            let mut has_more = true;
            while has_more && progress.report("Finding features", None).is_ok() {
                has_more = detection.step();
                let tally = Tally { found: Arc::new(detection.found()), progress: detection.progress() };
                *shared.lock().unwrap_or_else(PoisonError::into_inner) = tally;
            }
            Ok(())
        });
        Self {
            original,
            tally: default(),
            dismissed: Vec::new(),
            was_stopped: false,
            is_closing: false,
            working: Some(working),
            latest,
        }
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
    app.add_systems(Update, (handle_actions, follow).chain().in_set(Phase::Act))
        .add_systems(Update, close.in_set(Phase::Follow));
}

fn handle_actions(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<(Entity, &EmbeddingSurface)>>,
    mut searches: Query<(Entity, &mut FindAll)>,
    types: Res<Types>,
    chosen: Res<SearchSettings>,
) {
    let Some((parent, surface)) = surface.map(Single::into_inner) else { return actions.clear() };
    for action in actions.read() {
        let request = match action {
            Action::FindAll(request) => request,
            // What a lasso adds could be in the list too.
            Action::Accept => &Request::Close,
            _ => continue,
        };
        for (entity, mut find_all) in &mut searches {
            match request {
                Request::Start(_) | Request::Close => commands.entity(entity).despawn(),
                Request::Stop => find_all.was_stopped |= find_all.working.take().is_some(),
                Request::Dismiss(places) => find_all.dismissed.extend(places),
                &Request::Loosen(clearance) => {
                    _ = commands.write_message(Action::Loosen(
                        find_all.waiting(&surface.model).map(|own| own.1.clone()).collect(),
                        clearance,
                    ))
                }
                Request::Accept(_) | Request::AcceptAll => {
                    let is_meant = |place: usize| !matches!(request, Request::Accept(only) if !only.contains(&place));
                    let meant = find_all.waiting(&surface.model).filter(|(place, _)| is_meant(*place));
                    let found: Vec<Found> = meant.map(|(_, found)| found.clone()).collect();
                    let original = find_all.original.filter(|&id| surface.model.feature(id).is_some());
                    let group = |members: &Vec<usize>| {
                        Found::group_command(&Vec::from_iter(members.iter().map(|&own| &found[own])))
                    };
                    let mut all = if original.is_some() {
                        surface.model.acceptance(&found, original)
                    } else {
                        Found::groups(&found).iter().map(group).collect()
                    };
                    // A group that is accepted by itself is selected, so that its sliders are there.
                    let alone =
                        all.pop_if(|_| found.len() > 1 && matches!(request, Request::Accept(_)) && original.is_none());
                    commands.write_message(alone.map_or(Action::EditAll(all), Action::Edit));
                    find_all.is_closing = matches!(request, Request::AcceptAll);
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
                Ok(detection) => _ = commands.spawn((FindAll::start(detection, original), ChildOf(parent))),
                Err(error) => _ = commands.write_message(Action::Tell(Notice::from(error))),
            }
        }
    }
}

fn follow(mut commands: Commands, mut searches: Query<&mut FindAll>) {
    for mut find_all in searches.iter_mut().filter(|find_all| find_all.is_running()) {
        if let Some(Err(error)) = Job::finished(&mut find_all.working) {
            commands.write_message(Action::Tell(error.into()));
        }
        let tally = find_all.latest.lock().unwrap_or_else(PoisonError::into_inner).clone();
        find_all.tally = tally;
    }
}

fn close(mut commands: Commands, find_all: Single<(Entity, &FindAll)>, surface: Single<&EmbeddingSurface>) {
    let (entity, find_all) = *find_all;
    if find_all.is_closing && find_all.waiting(&surface.model).next().is_none() {
        commands.entity(entity).despawn();
    }
}
