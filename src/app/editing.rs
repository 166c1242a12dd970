//! Changes to the model. They are made one after another on a copy, which then takes its place.

use std::collections::VecDeque;
use std::sync::Arc;

use bevy::prelude::*;

use super::Phase;
use super::action::{Action, Cancellable};
use super::document::EmbeddingSurface;
use super::features::FeatureEntity;
use super::files::FileJob;
use super::job::{Job, Work};
use super::notice::Notice;
use super::view::viewing::Viewing;
use crate::geometry::Vec3 as Point;
use crate::{Command, FeatureId, Model, Result};

#[derive(Component, Default)]
pub struct Edits {
    waiting: VecDeque<Action>,
    job: Option<Job<Option<Edited>>>,
    /// If the first steps of a drag were refused, it has no step of undo to add to yet.
    has_step: bool,
}

struct Edited {
    model: Model,
    added: Option<FeatureId>,
    warning: Option<String>,
    features: Vec<FeatureEntity>,
}

impl Edits {
    pub fn is_busy(&self) -> bool {
        self.job.is_some() || !self.waiting.is_empty()
    }

    pub fn work(&self) -> Option<Work> {
        Some(self.job.as_ref()?.work("Editing", Some(Cancellable::Edits)))
    }

    fn hear(&mut self, action: &Action) {
        match action {
            // Of the steps of a drag that are waiting, only the last matters.
            Action::Amend(_) => _ = self.waiting.pop_back_if(|last| matches!(last, Action::Amend(_))),
            Action::Cancel(Cancellable::Edits) => return *self = Self::default(),
            _ if action.edits_model() => {}
            _ => return,
        }
        self.waiting.push_back(action.clone());
    }

    fn start_next(&mut self, before: &Arc<Model>) {
        let Some(action) = self.waiting.pop_front_if(|_| self.job.is_none()) else { return };
        self.has_step &= matches!(action, Action::Amend(_) | Action::AbandonDrag);
        let (before, continues) = (before.clone(), self.has_step);
        self.job = Some(Job::start(move |_| edited(&before, &action, continues)));
    }
}

/// `None` if there was nothing to undo or redo.
fn edited(before: &Model, action: &Action, continues: bool) -> Result<Option<Edited>> {
    let (mut model, mut added, mut warning) = (before.clone(), None, None);
    match *action {
        Action::Edit(
            ref command @ (Command::Add(_) | Command::Place { .. } | Command::TakeApart(_) | Command::Join(_)),
        ) => {
            added = Some(model.apply(command)?);
        }
        Action::Amend(ref command) if continues => _ = model.amend(command)?,
        Action::Edit(ref command) | Action::Amend(ref command) => _ = model.apply(command)?,
        Action::EditAll(ref commands) => _ = model.apply_all(commands)?,
        Action::Loosen(ref found, clearance) => {
            let loosening = before.loosening(found, clearance)?;
            model.apply_all(&loosening.commands)?;
            warning = Some(loosening.warnings.join("; ")).filter(|own| !own.is_empty());
        }
        Action::MirrorImage(id, axis, through) => {
            added = Some(model.apply(&before.mirror_image(id, through.into(), Point::ith(axis, 1.0).into())?)?);
        }
        Action::MoveTo(id, to) => {
            let size = before.existing(id)?.instance.size().xy();
            model.apply(&Command::Move(id, before.without(id).locate_for(to.into(), size.into())?))?;
        }
        Action::AbandonDrag if continues && model.undo() => {}
        Action::Undo if model.undo() => {}
        Action::Redo if model.redo() => {}
        _ => return Ok(None),
    }
    Ok(Some(Edited { added, warning, features: FeatureEntity::changed(&model, Some(before)), model }))
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, edit.in_set(Phase::Act));
}

pub fn edit(
    mut commands: Commands,
    mut actions: MessageReader<Action>,
    surface: Option<Single<(Entity, &mut EmbeddingSurface, &mut Edits)>>,
    entities: Query<(Entity, &FeatureEntity)>,
    files: Query<&FileJob>,
    mut notice: ResMut<Notice>,
    mut viewing: ResMut<Viewing>,
) {
    let Some((parent, mut surface, mut edits)) = surface.map(Single::into_inner) else { return actions.clear() };
    for action in actions.read() {
        // The question about unsaved work has been answered already, so this would be lost without one.
        if action.edits_model() && files.iter().any(FileJob::is_opening) {
            *notice = Notice::Warning("Another file is opening. Cancel that to go on editing this one.".into());
        } else {
            edits.hear(action);
        }
    }
    edits.start_next(&surface.model);
    match Job::finished(&mut edits.job) {
        Some(Ok(Some(Edited { model, added, warning, features }))) => {
            let gone = entities.iter().filter(|(_, feature)| model.feature(feature.id).is_none());
            gone.for_each(|(entity, _)| commands.entity(entity).despawn());
            for feature in features {
                match entities.iter().find(|(_, known)| known.id == feature.id) {
                    Some((entity, _)) => _ = commands.entity(entity).insert(feature),
                    None => _ = commands.spawn((feature, ChildOf(parent))),
                }
            }
            warning.into_iter().for_each(|own| *notice = Notice::Warning(super::notice::sentence(&own)));
            // The edit would not show otherwise.
            viewing.is_base_alone = false;
            added.map(|id| commands.write_message(Action::Select(Some(id))));
            (surface.model, surface.revision, edits.has_step) = (Arc::new(model), surface.revision + 1, true);
        }
        Some(Err(error)) => *notice = error.into(),
        _ => {}
    }
    edits.start_next(&surface.model);
}
