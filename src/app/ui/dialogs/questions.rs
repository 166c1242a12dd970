//! Asking what becomes of nested features, and of work that a killed program left.

use bevy_egui::egui::{self, Ui};

use crate::app::action::Action;
use crate::app::document::Source;
use crate::app::probe::Named;
use crate::app::ui::{Overview, widgets};
use crate::files::Backup;
use crate::{Command, FeatureId};

#[derive(Default)]
pub struct Questions {
    /// A feature with others on it that is to be deleted.
    deleting: Option<FeatureId>,
    /// For models, and for drafts of types.
    has_offered_recovery: [bool; 2],
}

impl Questions {
    pub fn is_open(&self, overview: &Overview<'_>) -> bool {
        self.deleting.is_some() || self.to_offer(overview).is_some()
    }

    fn to_offer<'a>(&self, overview: &Overview<'a>) -> Option<&'a Backup> {
        overview.abandoned.iter().rfind(|backup| !self.has_offered_recovery[usize::from(backup.is_draft())])
    }

    /// Holds back the deletion of a parent among `actions`, and asks whatever is to be asked.
    pub fn show(&mut self, context: &egui::Context, overview: &Overview<'_>, actions: &mut Vec<Action>) {
        let nested = |id: FeatureId| overview.surface.map_or(0, |surface| surface.model.content().children(id).count());
        let parent_in = |action: &Action| match *action {
            Action::Edit(Command::Delete(id)) if nested(id) > 0 => Some(id),
            _ => None,
        };
        self.deleting = actions.iter().find_map(parent_in).or(self.deleting);
        actions.retain(|action| parent_in(action).is_none());
        if let Some(id) = self.deleting {
            if let Some(answer) = ask(context, "nested", |ui| about_nested(ui, id, nested(id))) {
                self.deleting = None;
                actions.extend(answer);
            }
        } else if let Some(backup) = self.to_offer(overview)
            && let Some(answer) = ask(context, "recovery", |ui| about_backup(ui, backup))
        {
            // After a discard, the next is offered.
            self.has_offered_recovery[usize::from(backup.is_draft())] = !matches!(answer, Some(Action::Forget(_)));
            actions.extend(answer);
        }
    }
}

/// What to do, or nothing if the question is turned down.
type Reply = Option<Action>;

/// What becomes of unsaved work.
#[derive(Default)]
pub enum Unsaved {
    Save,
    Drop,
    #[default]
    Stay,
}

/// `Some` once it is answered. Closing the dialog gives the default answer.
fn ask<T: Default>(context: &egui::Context, name: &str, question: impl FnOnce(&mut Ui) -> Option<T>) -> Option<T> {
    let modal = super::modal(context, name).show(context, question);
    if modal.should_close() { Some(T::default()) } else { modal.inner }
}

/// The first is the one most expected.
fn buttons<T, const N: usize>(ui: &mut Ui, choices: [(&str, T); N]) -> Option<T> {
    ui.add_space(8.0);
    let row = ui.horizontal(|ui| {
        let clicked = choices.into_iter().enumerate().filter_map(|(k, (title, action))| {
            let button = if k == 0 { widgets::primary_button(ui, title) } else { ui.button(title) };
            button.named(title).clicked().then_some(action)
        });
        clicked.reduce(|first, _| first)
    });
    row.inner
}

fn about_nested(ui: &mut Ui, id: FeatureId, count: usize) -> Option<Reply> {
    ui.heading("Keep what is nested on it?");
    let (subject, them) =
        if count == 1 { ("One feature is".into(), "it") } else { (format!("{count} features are"), "they") };
    ui.weak(format!("{subject} nested on this one. If kept, {them} will settle on the surface beneath."));
    let [keep, drop] = [Command::Delete(id), Command::DeleteWithNested(id)].map(|command| Some(Action::Edit(command)));
    buttons(ui, [("Keep", keep), ("Delete all", drop), ("Cancel", None)])
}

fn about_backup(ui: &mut Ui, backup: &Backup) -> Option<Reply> {
    let source = backup.source().map_or(Source::Sample, Source::File);
    let age = match backup.written().and_then(|time| time.elapsed().ok()).map_or(0, |age| age.as_secs() / 60) {
        0..2 => "a moment".into(),
        minutes @ 2..120 => format!("{minutes} minutes"),
        minutes @ 120..2880 => format!("{} hours", minutes / 60),
        minutes => format!("{} days", minutes / 1440),
    };
    ui.heading("Recover unsaved work?");
    let (what, recover) = match backup.is_draft() {
        true => ("a type in the editor".into(), Action::RecoverDraft(backup.file.clone())),
        false => (source.name(), Action::Recover(backup.file.clone(), source)),
    };
    ui.weak(format!("Relievo stopped {age} ago with unsaved changes to {what}."));
    let discard = Action::Forget(backup.file.clone());
    buttons(ui, [("Recover", Some(recover)), ("Discard", Some(discard)), ("Later", None)])
}

pub fn about_unsaved_model(context: &egui::Context) -> Option<Unsaved> {
    ask(context, "unsaved", |ui| {
        ui.heading("Save the model first?");
        ui.weak("Its features are kept only in a .relievo file, not in an exported mesh.");
        buttons(ui, [("Save", Unsaved::Save), ("Don't save", Unsaved::Drop), ("Cancel", Unsaved::Stay)])
    })
}

pub fn about_unsaved_type(context: &egui::Context, name: &str) -> Option<Unsaved> {
    ask(context, "unsaved type", |ui| {
        ui.heading("Quit without saving the type?");
        ui.weak(format!("The type editor has changes to {name} that are not in the library."));
        buttons(ui, [("Go back", Unsaved::Stay), ("Quit anyway", Unsaved::Drop)])
    })
}

pub fn about_guests(context: &egui::Context) -> Option<Unsaved> {
    ask(context, "guests", |ui| {
        ui.heading("Stop sharing?");
        ui.weak("Others are working on this model. Every edit is saved, and each of them keeps a copy.");
        buttons(ui, [("Go back", Unsaved::Stay), ("Stop anyway", Unsaved::Drop)])
    })
}
