//! Asking for a path, and asking before unsaved work is closed.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use bevy_egui::egui::{self, Ui};

use super::questions::Questions;
use super::{Overview, theme};
use crate::app::action::Action;
use crate::app::document::{EmbeddingSurface, Source};
use crate::app::notice::Notice;
use crate::app::probe::Named;
use crate::{Detail, FeatureType};

/// The system's dialog gives no answer both on Cancel and where it does not exist. Nobody cancels this fast.
const TOO_SOON_TO_CANCEL: Duration = Duration::from_millis(800);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Save,
    Export,
    ImportType,
    ExportType,
    Font,
    Drawing,
}

impl Purpose {
    fn verb(self) -> &'static str {
        match self {
            Self::Open | Self::Font | Self::Drawing => "Open",
            Self::Save => "Save",
            Self::Export | Self::ExportType => "Export",
            Self::ImportType => "Import",
        }
    }

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Open => &["obj", "stl", "ply", "relievo"],
            Self::Save => &["relievo"],
            Self::Font => &["ttf", "otf", "ttc"],
            Self::Drawing => &["svg"],
            Self::ImportType | Self::ExportType => &["ron"],
            Self::Export => &["stl", "obj", "ply"],
        }
    }

    fn reads(self) -> bool {
        matches!(self, Self::Open | Self::ImportType | Self::Font | Self::Drawing)
    }

    /// What is done with a file that is read for this.
    fn reading(self, path: PathBuf) -> Action {
        match self {
            Self::ImportType => Action::ImportType(path),
            Self::Font => Action::TakeFont(path),
            Self::Drawing => Action::TakeDrawing(path),
            _ => Action::Open(Source::File(path)),
        }
    }

    fn accepts(self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|extension| self.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known)))
    }
}

/// What is done with a file that was dropped on the window.
pub fn dropped(path: &Path) -> Action {
    let purpose =
        [Purpose::ImportType, Purpose::Font, Purpose::Drawing].into_iter().find(|purpose| purpose.accepts(path));
    purpose.unwrap_or(Purpose::Open).reading(path.into())
}

#[derive(Default)]
pub struct Dialogs {
    path: Option<PathDialog>,
    /// What would close the model, held until its unsaved work is dealt with.
    leaving: Option<Action>,
    is_saving_first: bool,
    may_drop_type: bool,
    questions: Questions,
}

/// A path field, with the system's own dialog on request.
struct PathDialog {
    purpose: Purpose,
    typed: String,
    clean: bool,
    exported: Option<Arc<FeatureType>>,
    is_new: bool,
    native: Option<Task<(Option<PathBuf>, Duration)>>,
    lacks_native: bool,
}

impl Dialogs {
    pub fn is_open(&self, overview: &Overview<'_>) -> bool {
        self.path.is_some() || self.leaving.is_some() || self.questions.is_open(overview)
    }

    fn give_up(&mut self) {
        (self.path, self.leaving, self.is_saving_first) = (None, None, false);
    }

    pub fn leave_for(&mut self, action: Action) {
        (self.leaving, self.may_drop_type) = (Some(action), false);
    }

    pub fn ask(&mut self, purpose: Purpose, surface: Option<&EmbeddingSurface>) {
        let source = surface.map_or(Path::new(""), |surface| surface.source.path());
        let source = std::path::absolute(source).unwrap_or_default();
        let suggested = match purpose {
            Purpose::Save => source.with_extension("relievo"),
            Purpose::Export => {
                let extension = source.extension().filter(|_| purpose.accepts(&source)).unwrap_or("stl".as_ref());
                source.with_file_name(format!(
                    "{} edited.{}",
                    source.file_stem().unwrap_or_default().display(),
                    extension.display()
                ))
            }
            _ => source.with_file_name(""),
        };
        let mut dialog = PathDialog {
            purpose,
            typed: suggested.display().to_string(),
            clean: false,
            exported: None,
            is_new: true,
            native: None,
            lacks_native: false,
        };
        // An export has an option to offer first, or a name to suggest.
        if !matches!(purpose, Purpose::Export | Purpose::ExportType) {
            dialog.browse();
        }
        self.path = Some(dialog);
    }

    pub fn export_type(&mut self, feature_type: Arc<FeatureType>, surface: Option<&EmbeddingSurface>) {
        self.ask(Purpose::ExportType, surface);
        if let Some(dialog) = &mut self.path {
            let name: String =
                feature_type.name().chars().filter(|letter| letter.is_alphanumeric() || *letter == ' ').collect();
            (dialog.typed, dialog.exported) =
                (Path::new(&dialog.typed).join(name + ".ron").display().to_string(), Some(feature_type));
            dialog.browse();
        }
    }

    pub fn show(&mut self, context: &egui::Context, overview: &Overview<'_>, actions: &mut Vec<Action>) {
        self.questions.show(context, overview, actions);
        if let Some(dialog) = &mut self.path {
            let modal = egui::Modal::new("path".into())
                .frame(theme::panel().corner_radius(8))
                .show(context, |ui| dialog.show(ui));
            match (modal.should_close(), modal.inner) {
                (_, Some(Some(action @ Action::Open(_)))) => (self.path, self.leaving) = (None, Some(action)),
                (_, Some(Some(action))) => (self.path, ()) = (None, actions.push(action)),
                (true, _) | (_, Some(None)) => self.give_up(),
                (false, None) => return,
            }
            return context.request_repaint();
        }
        if self.leaving.is_none() {
            return;
        }
        if let (Some(Action::Quit), Some(name), false) = (&self.leaving, &overview.unsaved_type, self.may_drop_type) {
            match super::questions::about_unsaved_type(context, name) {
                Some(true) => self.may_drop_type = true,
                Some(false) => self.give_up(),
                None => {}
            }
            if !self.may_drop_type {
                return;
            }
        }
        match overview.surface.filter(|surface| surface.has_unsaved_work()) {
            None => (self.is_saving_first, ()) = (false, actions.extend(self.leaving.take())),
            Some(_) if self.is_saving_first && matches!(overview.notice, Notice::Problem(_)) => self.give_up(),
            Some(_) if self.is_saving_first => {}
            Some(surface) => self.ask_about_unsaved(context, surface, actions),
        }
    }

    fn ask_about_unsaved(&mut self, context: &egui::Context, surface: &EmbeddingSurface, actions: &mut Vec<Action>) {
        let modal = egui::Modal::new("unsaved".into()).frame(theme::panel().corner_radius(8)).show(context, |ui| {
            ui.heading("Save the model first?");
            ui.weak("Its features are kept only in a .relievo file, not in an exported mesh.");
            ui.add_space(8.0);
            ui.horizontal(|ui| {
                if theme::primary_button(ui, "Save").clicked() {
                    self.is_saving_first = true;
                    match surface.model_file() {
                        Some(path) => actions.push(Action::Write(path.into(), Detail::Scanned)),
                        None => self.ask(Purpose::Save, Some(surface)),
                    }
                }
                if ui.button("Don't save").named("Don't save").clicked() {
                    actions.extend(self.leaving.take());
                }
                if ui.button("Cancel").named("Cancel").clicked() {
                    self.leaving = None;
                }
            });
        });
        if modal.should_close() {
            self.leaving = None;
        }
    }
}

impl PathDialog {
    fn browse(&mut self) {
        let (purpose, start) = (self.purpose, PathBuf::from(&self.typed));
        self.native = Some(IoTaskPool::get().spawn(async move {
            let asked = Instant::now();
            let dialog = rfd::AsyncFileDialog::new()
                .set_title(purpose.verb())
                .add_filter(purpose.extensions().join(", "), purpose.extensions());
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
        match (self.purpose, &self.exported) {
            (purpose, _) if purpose.reads() => purpose.reading(path),
            (_, Some(feature_type)) => Action::ExportType(feature_type.clone(), path),
            _ => Action::Write(path, if self.clean { Detail::Clean } else { Detail::Scanned }),
        }
    }

    /// `Some` once it is answered: with an action, or with none for Cancel.
    fn show(&mut self, ui: &mut Ui) -> Option<Option<Action>> {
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
        ui.set_width(520.0);
        ui.heading(self.purpose.verb());
        ui.weak(format!("A file ending in .{}", self.purpose.extensions().join(", .")));
        let mut field = egui::TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY).margin(6).show(ui);
        if std::mem::take(&mut self.is_new) {
            field.response.request_focus();
            field.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
            field.state.store(ui.ctx(), field.response.id);
        }
        if self.purpose == Purpose::Export {
            ui.checkbox(&mut self.clean, "Ideal shapes only, without the features' scan detail");
        }
        let path = self.completed(Path::new(self.typed.trim().trim_matches('"')));
        let replaces = !self.purpose.reads() && path.exists();
        if replaces {
            ui.colored_label(theme::WARNING, "That file exists, and will be replaced.");
        } else if self.lacks_native {
            ui.weak("This system offers no file dialog. Type the path, or drop a file on the window to open it.");
        }
        ui.add_space(6.0);
        let is_entered = ui.input(|input| input.key_pressed(egui::Key::Enter)) && !replaces;
        let answer = ui.horizontal(|ui| {
            let confirmed = theme::primary_button(ui, if replaces { "Replace" } else { self.purpose.verb() })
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
