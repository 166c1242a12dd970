//! Asking for a path.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use bevy_egui::egui::{self, Ui};

use super::Purpose;
use super::export::ExportOptions;
use crate::FeatureType;
use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::widgets::theme;
use crate::app::ui::{Overview, widgets};
use crate::files::{Export, is_step};

/// The system's dialog gives no answer both on Cancel and where it does not exist. Nobody cancels this fast.
const TOO_SOON_TO_CANCEL: Duration = Duration::from_millis(800);

/// A path field, with the system's own dialog on request.
pub struct PathDialog {
    purpose: Purpose,
    typed: String,
    export: ExportOptions,
    exported: Option<Arc<FeatureType>>,
    is_new: bool,
    native: Option<Task<(Option<PathBuf>, Duration)>>,
    lacks_native: bool,
}

impl PathDialog {
    pub fn new(purpose: Purpose, suggested: &Path, exported: Option<Arc<FeatureType>>) -> Self {
        let (typed, export) = (suggested.display().to_string(), ExportOptions::default());
        let mut dialog = Self { purpose, typed, export, exported, is_new: true, native: None, lacks_native: false };
        // An export has options to offer first.
        if purpose != Purpose::Export {
            dialog.browse();
        }
        dialog
    }

    fn browse(&mut self) {
        let (purpose, start) = (self.purpose, PathBuf::from(&self.typed));
        self.native = Some(IoTaskPool::get().spawn(async move {
            let asked = Instant::now();
            let (title, extensions) = (purpose.title(), purpose.extensions());
            let dialog = rfd::AsyncFileDialog::new().set_title(title).add_filter(extensions.join(", "), extensions);
            let file = match purpose {
                _ if purpose.reads() => dialog.set_directory(&start).pick_file().await,
                _ => {
                    let name = start.file_name().unwrap_or_default().to_string_lossy();
                    dialog.set_directory(start.parent().unwrap_or(&start)).set_file_name(name).save_file().await
                }
            };
            (file.map(|file| file.path().to_path_buf()), asked.elapsed())
        }));
    }

    /// The path with an extension that suits the purpose.
    fn completed(&self, path: &Path) -> PathBuf {
        match self.purpose {
            purpose if purpose.reads() || purpose.accepts(path) => path.into(),
            purpose => path.with_added_extension(purpose.extensions()[0]),
        }
    }

    fn action(&self, path: PathBuf) -> Action {
        match &self.exported {
            Some(feature_type) => Action::ExportType(feature_type.clone(), path),
            None => self.purpose.action(path, self.export.chosen.clone()),
        }
    }

    fn path(&self) -> PathBuf {
        self.completed(Path::new(self.typed.trim().trim_matches('"')))
    }

    pub fn step_export(&self) -> Option<Export> {
        (self.purpose == Purpose::Export && is_step(&self.path())).then(|| self.export.chosen.clone())
    }

    /// `Some` once it is answered: with an action, or with none for Cancel.
    pub fn show(&mut self, ui: &mut Ui, overview: &Overview<'_>) -> Option<Option<Action>> {
        match self.native.as_mut().map(check_ready) {
            Some(Some((Some(path), _))) if self.completed(&path) == path || !self.completed(&path).exists() => {
                return Some(Some(self.action(self.completed(&path))));
            }
            Some(Some((Some(path), _))) => (self.native, self.typed) = (None, path.display().to_string()),
            Some(Some((None, waited))) if waited > TOO_SOON_TO_CANCEL && self.purpose != Purpose::Export => {
                return Some(None);
            }
            Some(Some((None, waited))) => (self.native, self.lacks_native) = (None, waited <= TOO_SOON_TO_CANCEL),
            Some(None) => ui.ctx().request_repaint(),
            None => {}
        }
        ui.set_width(if self.step_export().is_some() { 380.0 } else { 520.0 });
        // It keeps the focus when the dialog steps aside.
        let id = egui::Id::new("path field");
        let is_elsewhere = ui.memory(|memory| memory.focused()).is_some_and(|focused| focused != id);
        let (title, extensions) = (self.purpose.title(), self.purpose.extensions());
        ui.heading(title);
        ui.weak(format!("A file ending in .{}", extensions.join(", .")));
        let mut field =
            egui::TextEdit::singleline(&mut self.typed).id(id).desired_width(f32::INFINITY).margin(6).show(ui);
        if std::mem::take(&mut self.is_new) {
            field.response.request_focus();
            field.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
            field.state.store(ui.ctx(), field.response.id);
        }
        let path = self.path();
        if let Some(surface) = overview.surface.filter(|_| self.purpose == Purpose::Export) {
            let other = self.export.show(ui, surface, &path, overview);
            other.into_iter().for_each(|path| self.typed = path.display().to_string());
        }
        let replaces = !self.purpose.reads() && path.exists();
        if replaces {
            ui.colored_label(theme::of(ui).warning, "That file exists, and will be replaced.");
        } else if self.lacks_native {
            let or_drop = if self.purpose.reads() { ", or drop the file on the window" } else { "" };
            ui.weak(format!("This system offers no file dialog. Type the path{or_drop}."));
        }
        ui.add_space(6.0);
        let is_entered = ui.input(|input| input.key_pressed(egui::Key::Enter)) && !replaces && !is_elsewhere;
        let answer = ui.horizontal(|ui| {
            let confirmed = widgets::primary_button(
                ui,
                if replaces { "Replace" } else { title.split(' ').next().unwrap_or(title) },
            )
            .named("confirm")
            .clicked();
            if ui.add_enabled(self.native.is_none() && !self.lacks_native, egui::Button::new("Browse…")).clicked() {
                self.browse();
            }
            let cancelled = ui.button("Cancel").clicked();
            if (confirmed || is_entered) && !self.typed.trim().is_empty() {
                Some(Some(self.action(path)))
            } else {
                cancelled.then_some(None)
            }
        });
        answer.inner
    }
}
