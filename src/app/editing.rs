//! Changes to the model. They are made one after another on a copy, or by the host of a shared model, and the result
//! then takes its place.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy::prelude::*;

use super::Phase;
use super::action::{Action, Cancellable};
use super::document::{EmbeddingSurface, Source};
use super::features::FeatureEntity;
use super::files::FileJob;
use super::job::{Job, Work};
use super::notice::Notice;
use super::sharing::Team;
use super::view::viewing::Viewing;
use crate::geometry::Vec3 as Point;
use crate::{Command, FeatureId, Guest, Model, Result};

#[derive(Component, Default)]
pub struct Edits {
    waiting: VecDeque<Action>,
    job: Option<Job<Option<Edited>>>,
    /// Whether that only evaluates what other designers have done.
    is_catching_up: bool,
    /// The revision of the guest's copy that the model has, or soon will.
    shared_revision: u64,
    /// If the first steps of a drag were refused, it has no step of undo to add to yet.
    has_step: bool,
    /// Whether the drag under way names a point by its number, and whether another designer has come between.
    is_reshaping: bool,
    is_drag_void: bool,
}

struct Edited {
    model: Model,
    features: Vec<FeatureEntity>,
    outcome: Outcome,
}

#[derive(Default)]
struct Outcome {
    added: Option<FeatureId>,
    notice: Option<Notice>,
    shared_revision: u64,
    /// Sharing begins in the queue of edits, so that none falls between the model and the host's copy of it.
    team: Option<Team>,
}

impl Edits {
    /// Whether any of this designer's own is under way.
    pub fn is_busy(&self) -> bool {
        self.job.is_some() && !self.is_catching_up || !self.waiting.is_empty()
    }

    pub fn work(&self) -> Option<Work> {
        let (title, cancels) =
            if self.is_catching_up { ("Catching up", None) } else { ("Editing", Some(Cancellable::Edits)) };
        Some(self.job.as_ref()?.work(title, cancels))
    }

    /// Whether the model has all that has reached `guest`.
    pub fn is_level_with(&self, guest: &Guest) -> bool {
        self.job.is_none() && self.shared_revision == guest.look(|own| own.revision)
    }

    pub fn catch_up_with(&mut self, guest: &Arc<Guest>, before: &Arc<Model>) {
        if !self.is_level_with(guest) {
            (self.shared_revision, self.is_catching_up) = (guest.look(|own| own.revision), true);
            let (guest, before) = (guest.clone(), before.clone());
            self.job = Some(Job::start(move |_| as_shared(&guest, &before, Outcome::default())));
        }
    }

    fn hear(&mut self, action: &Action) {
        match action {
            Action::Amend(_) if self.is_drag_void => return,
            // Of the steps of a drag that are waiting, only the last matters.
            _ if action.continues_drag() => _ = self.waiting.pop_back_if(|last| last.continues_drag()),
            Action::Cancel(Cancellable::Edits) => return *self = Self::default(),
            _ if action.edits_model() => {}
            _ => return,
        }
        self.is_drag_void = false;
        self.waiting.push_back(action.clone());
    }

    fn start_next(&mut self, before: &Arc<Model>, guest: Option<&Arc<Guest>>) {
        let Some(action) = self.waiting.pop_front_if(|_| self.job.is_none()) else {
            return guest
                .filter(|_| self.job.is_none())
                .into_iter()
                .for_each(|guest| self.catch_up_with(guest, before));
        };
        self.has_step &= action.continues_drag() || matches!(action, Action::AbandonDrag);
        let (before, guest, continues) = (before.clone(), guest.cloned(), self.has_step);
        self.is_catching_up = false;
        self.is_reshaping = matches!(action, Action::Edit(Command::Reshape(..)) | Action::Amend(Command::Reshape(..)));
        self.job = Some(Job::start(move |_| edited(&before, guest.as_deref(), &action, continues)));
    }
}

fn as_shared(guest: &Guest, before: &Model, outcome: Outcome) -> Result<Option<Edited>> {
    let (model, shared_revision) = guest.model_and_revision()?;
    Ok(Some(Edited {
        features: FeatureEntity::changed(&model, Some(before)),
        model,
        outcome: Outcome { shared_revision, ..outcome },
    }))
}

/// What an action comes to on this model, and what the designer is told once that is done.
fn commands_for(action: &Action, model: &Model) -> Result<(Vec<Command>, Option<Notice>)> {
    let command = match *action {
        Action::Edit(ref command) | Action::Amend(ref command) => command.clone(),
        Action::EditAll(ref commands) => return Ok((commands.clone(), None)),
        Action::Loosen(ref found, clearance) => {
            let loosening = model.loosening(found, clearance)?;
            let notice = match loosening.warnings.is_empty() {
                true => Notice::Done("The holes are loosened, and are now in the list of features.".into()),
                false => Notice::Warning(super::notice::sentence(&loosening.warnings.join("; "))),
            };
            return Ok((loosening.commands, Some(notice)));
        }
        Action::MirrorImage(id, axis, through) => {
            model.mirror_image(id, through.into(), Point::ith(axis, 1.0).into())?
        }
        Action::Move { ref targets, .. } => {
            let rest = model.without_all(&Vec::from_iter(targets.iter().map(|(id, _)| *id)));
            let moving = |&(id, to): &(FeatureId, Point)| {
                Ok(Command::Move(id, rest.locate_for(to.into(), model.existing(id)?.instance.size().xy().into())?))
            };
            return Ok((targets.iter().map(moving).collect::<Result<_>>()?, None));
        }
        _ => return Ok((Vec::new(), None)),
    };
    Ok((vec![command], None))
}

/// `None` if there was nothing to do, or to undo or redo.
fn edited(before: &Model, guest: Option<&Guest>, action: &Action, continues: bool) -> Result<Option<Edited>> {
    let (mut model, (commands, notice)) = (before.clone(), commands_for(action, before)?);
    let mut outcome = Outcome { notice, ..default() };
    let goes_back = matches!(action, Action::Undo) || matches!(action, Action::AbandonDrag) && continues;
    let is_done = match (action, guest) {
        (_, Some(guest)) if goes_back => guest.undo()?,
        (_, None) if goes_back => model.undo(),
        (Action::Redo, Some(guest)) => guest.redo()?,
        (Action::Redo, None) => model.redo(),
        (Action::Share(offer), None) => {
            (outcome.team, model) = (Some(Team::hosting(before, offer)?), model.without_history());
            true
        }
        _ if commands.is_empty() => outcome.notice.is_some(),
        _ => {
            let ids = match guest {
                Some(guest) => guest.edit(&commands, continues, true)?,
                None if continues => model.amend_all(&commands)?,
                None => model.apply_all(&commands)?,
            };
            let adds = matches!(
                commands[0],
                Command::Add(_) | Command::Place { .. } | Command::TakeApart(_) | Command::Join(_)
            );
            outcome.added =
                ids.first().copied().filter(|_| adds && matches!(action, Action::Edit(_) | Action::MirrorImage(..)));
            true
        }
    };
    match guest {
        _ if !is_done => Ok(None),
        Some(guest) => as_shared(guest, before, outcome),
        None => Ok(Some(Edited { features: FeatureEntity::changed(&model, Some(before)), model, outcome })),
    }
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, edit.in_set(Phase::Act));
}

type OpenModel<'a> = (Entity, &'a mut EmbeddingSurface, &'a mut Edits, Option<&'a Team>);

pub fn edit(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<OpenModel<'static>>>,
    entities: Query<(Entity, &FeatureEntity)>,
    files: Query<&FileJob>,
    mut notice: ResMut<Notice>,
    mut viewing: ResMut<Viewing>,
) {
    let Some((parent, mut surface, mut edits, team)) = surface.map(Single::into_inner) else { return actions.clear() };
    for action in actions.read() {
        // The question about unsaved work has been answered already, so this would be lost without one.
        if action.edits_model() && files.iter().any(FileJob::is_opening) {
            *notice = Notice::Warning("Another file is opening. Cancel that to go on editing this one.".into());
        } else {
            edits.hear(action);
        }
    }
    let mut guest = team.map(|team| team.guest.clone());
    edits.start_next(&surface.model, guest.as_ref());
    match Job::finished(&mut edits.job) {
        Some(Ok(Some(Edited { model, features, outcome }))) => {
            let gone = entities.iter().filter(|(_, feature)| model.feature(feature.id).is_none());
            gone.for_each(|(entity, _)| commands.entity(entity).despawn());
            for feature in features {
                match entities.iter().find(|(_, known)| known.id == feature.id) {
                    Some((entity, _)) => _ = commands.entity(entity).insert(feature),
                    None => _ = commands.spawn((feature, ChildOf(parent))),
                }
            }
            outcome.notice.into_iter().for_each(|own| *notice = own);
            outcome.added.map(|id| commands.write_message(Action::Select(Some(id))));
            (surface.model, surface.revision) = (Arc::new(model), surface.revision + 1);
            edits.shared_revision = outcome.shared_revision;
            if !edits.is_catching_up {
                // The edit would not show otherwise.
                (viewing.is_base_alone, edits.has_step) = (false, true);
            }
            if let Some(team) = outcome.team {
                team.host.iter().for_each(|(_, file)| surface.source = Source::File(file.clone()));
                guest = Some(team.guest.clone());
                commands.entity(parent).insert(team);
            }
        }
        Some(Err(error)) => {
            if edits.is_reshaping && matches!(error, crate::Error::Conflict(_)) {
                edits.waiting.pop_front_if(|next| matches!(next, Action::Amend(_)));
                edits.is_drag_void = edits.waiting.is_empty();
            }
            *notice = error.into();
        }
        _ => {}
    }
    edits.start_next(&surface.model, guest.as_ref());
}
