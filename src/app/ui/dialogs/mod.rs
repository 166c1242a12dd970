//! Dialogs, and asking before unsaved work is closed.

mod cad_export;
mod export;
mod help;
mod path;
mod purpose;
mod questions;
mod sharing;

use std::path::Path;
use std::sync::Arc;

use bevy_egui::egui;

use self::path::PathDialog;
use self::questions::{Questions, Unsaved};
use self::sharing::SharingDialog;
use super::Overview;
use super::widgets::theme;
use crate::FeatureType;
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::notice::Notice;
pub use purpose::Purpose;

fn frame(context: &egui::Context) -> egui::Frame {
    theme::panel(context).inner_margin(18).corner_radius(8)
}

fn modal(context: &egui::Context, name: &str) -> egui::Modal {
    egui::Modal::new(egui::Id::new(name)).frame(frame(context))
}

fn suggestion(purpose: Purpose, surface: Option<&EmbeddingSurface>) -> std::path::PathBuf {
    let source = surface.map_or(Path::new("untitled"), |surface| surface.source.path());
    purpose.suggestion(&std::path::absolute(source).unwrap_or_default())
}

#[derive(Default)]
pub struct Dialogs {
    path: Option<PathDialog>,
    sharing: Option<SharingDialog>,
    /// What would close the model, held until its unsaved work is dealt with.
    leaving: Option<Action>,
    saving_first: Option<Saving>,
    may_drop_type: bool,
    may_drop_guests: bool,
    questions: Questions,
    pub shows_help: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Saving {
    Asked,
    UnderWay,
}

impl Dialogs {
    pub fn is_open(&self, overview: &Overview<'_>) -> bool {
        self.path.is_some()
            || self.sharing.is_some()
            || self.shows_help
            || self.leaving.is_some()
            || self.questions.is_open(overview)
    }

    /// The choices of the STEP export that is being set up, if one is.
    pub fn step_export(&self) -> Option<crate::files::Export> {
        self.path.as_ref()?.step_export()
    }

    fn give_up(&mut self) {
        (self.path, self.leaving, self.saving_first) = (None, None, None);
    }

    pub fn leave_for(&mut self, action: Action) {
        (self.leaving, self.may_drop_type, self.saving_first) = (Some(action), false, None);
        self.may_drop_guests = false;
    }

    pub fn ask_to_share(&mut self, overview: &Overview<'_>) {
        let own_file = overview.surface.and_then(EmbeddingSurface::model_file);
        self.sharing = Some(SharingDialog::share(&suggestion(Purpose::Save, overview.surface), own_file));
    }

    pub fn ask_to_join(&mut self) {
        self.sharing = Some(SharingDialog::Join { typed: String::new(), is_new: true });
    }

    pub fn ask(&mut self, purpose: Purpose, surface: Option<&EmbeddingSurface>) {
        self.path = Some(PathDialog::new(purpose, &suggestion(purpose, surface), None));
    }

    pub fn export_type(&mut self, feature_type: Arc<FeatureType>, surface: Option<&EmbeddingSurface>) {
        let name: String =
            feature_type.name().chars().filter(|letter| letter.is_alphanumeric() || *letter == ' ').collect();
        let suggested = suggestion(Purpose::ExportType, surface).join(name + ".ron");
        self.path = Some(PathDialog::new(Purpose::ExportType, &suggested, Some(feature_type)));
    }

    pub fn show(
        &mut self,
        context: &egui::Context,
        overview: &Overview<'_>,
        name: &mut String,
        actions: &mut Vec<Action>,
    ) {
        self.questions.show(context, overview, actions);
        if let Some(dialog) = &mut self.sharing {
            let modal = modal(context, "sharing").show(context, |ui| dialog.show(ui, name));
            self.sharing.take_if(|_| modal.should_close() || modal.inner.is_some());
            match modal.inner.flatten() {
                Some(action @ Action::Open(_)) => self.leave_for(action),
                action => actions.extend(action),
            }
        }
        if self.shows_help {
            let modal = modal(context, "help").show(context, help::show);
            self.shows_help = !modal.should_close() && !modal.inner;
        }
        if let Some(dialog) = &mut self.path {
            let outcome = if dialog.step_export().is_some() {
                // It stands aside, so that the faces on the model can be looked at from all round.
                let area = egui::Area::new(egui::Id::new("beside")).anchor(egui::Align2::RIGHT_TOP, [-8.0, 38.0]);
                let shown = area
                    .order(egui::Order::Foreground)
                    .show(context, |ui| frame(context).show(ui, |ui| dialog.show(ui, overview)).inner);
                (context.input(|input| input.key_pressed(egui::Key::Escape)), shown.inner)
            } else {
                let modal = modal(context, "path").show(context, |ui| dialog.show(ui, overview));
                (modal.should_close(), modal.inner)
            };
            match outcome {
                (_, Some(Some(action @ Action::Open(_)))) => (self.path, ()) = (None, self.leave_for(action)),
                (_, Some(Some(action))) => (self.path, ()) = (None, actions.push(action)),
                (true, _) | (_, Some(None)) => self.give_up(),
                (false, None) => return,
            }
            return context.request_repaint();
        }
        if self.leaving.is_none() {
            return;
        }
        let guests = overview.team.filter(|team| team.host.is_some()).map_or(0, |team| team.circle.others().count());
        if guests > 0 && !self.may_drop_guests {
            match questions::about_guests(context) {
                Some(Unsaved::Drop) => self.may_drop_guests = true,
                Some(_) => return self.give_up(),
                None => return,
            }
        }
        if let (Some(Action::Quit), Some(name), false) = (&self.leaving, &overview.unsaved_type, self.may_drop_type) {
            match questions::about_unsaved_type(context, name) {
                Some(Unsaved::Drop) => self.may_drop_type = true,
                Some(_) => self.give_up(),
                None => {}
            }
            if !self.may_drop_type {
                return;
            }
        }
        match (overview.surface.filter(|surface| surface.has_unsaved_work() || overview.is_editing), self.saving_first)
        {
            (None, _) => (self.saving_first, ()) = (None, actions.extend(self.leaving.take())),
            (Some(surface), None) => self.ask_about_unsaved(context, surface, actions),
            _ if matches!(overview.notice, Notice::Problem(_)) => self.give_up(),
            _ if overview.is_writing => self.saving_first = Some(Saving::UnderWay),
            // It was cancelled, or the model has changed meanwhile, so the question comes again.
            (_, Some(Saving::UnderWay)) => (self.saving_first, ()) = (None, context.request_repaint()),
            (_, Some(Saving::Asked)) => {}
        }
    }

    fn ask_about_unsaved(&mut self, context: &egui::Context, surface: &EmbeddingSurface, actions: &mut Vec<Action>) {
        match questions::about_unsaved_model(context) {
            Some(Unsaved::Save) => {
                self.saving_first = Some(Saving::Asked);
                match surface.model_file() {
                    Some(path) => actions.push(Action::Write(path.into(), Default::default())),
                    None => self.ask(Purpose::Save, Some(surface)),
                }
            }
            Some(Unsaved::Drop) => actions.extend(self.leaving.take()),
            Some(Unsaved::Stay) => self.leaving = None,
            None => {}
        }
    }
}
