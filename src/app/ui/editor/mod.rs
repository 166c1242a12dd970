//! The type editor, a workspace of its own. Its panels change a copy of the definition, and each change is built at once.

mod bench;
mod canvas;
mod matrices;
mod nets;
mod parameters;
mod parts;
mod picture;
mod rules;

use bevy_egui::egui::{self, RichText, Ui};

use self::bench::Bench;
use self::canvas::Canvas;
use super::widgets::theme;
use super::{Overview, widgets};
use crate::app::action::Action;
use crate::app::autosave::DraftChanged;
use crate::app::notice::{Notice, sentence};
use crate::app::probe::Named;
use crate::feature::Definition;
use crate::feature::authoring::Start;
use crate::files::Backup;
use crate::model::History;
use crate::{FeatureType, Library};

const PANEL_WIDTH: f32 = 400.0;

pub struct Editor {
    pub is_open: bool,
    draft: Draft,
    /// The name of an unsaved draft that another has taken the place of. Only undo has it now.
    displaced: Option<String>,
    history: History<Draft>,
    /// The drag or the text field that made the last change. Its next change belongs to the same step of undo.
    gesture: Option<egui::Id>,
    is_saving: bool,
    /// What autosave was last given, and the backup that the draft has just come from.
    autosaved: Option<Definition>,
    recovered_from: Option<std::path::PathBuf>,
    bench: Bench,
    canvas: Canvas,
    tab: Tab,
}

#[derive(Clone)]
struct Draft {
    definition: Definition,
    /// As it was opened or last saved.
    pristine: Definition,
    /// The type in the library that it is, so that saving it needs no warning.
    edited: Option<String>,
}

impl Draft {
    fn of(definition: Definition) -> Self {
        Self { pristine: definition.clone(), definition, edited: None }
    }

    fn is_changed(&self) -> bool {
        self.definition != self.pristine
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tab {
    Parameters,
    Nets,
    Parts,
    Rules,
}

impl Default for Editor {
    fn default() -> Self {
        let draft = Draft::of(Definition::new(Start::Round));
        let (bench, canvas) = (Bench::new(&draft.definition), Canvas::default());
        Self {
            is_open: false,
            draft,
            displaced: None,
            history: History::default(),
            gesture: None,
            is_saving: false,
            autosaved: None,
            recovered_from: None,
            bench,
            canvas,
            tab: Tab::Parameters,
        }
    }
}

impl Editor {
    /// The name of the draft, if it has changes that are not in the library.
    pub fn unsaved(&self) -> Option<&str> {
        self.draft.is_changed().then_some(self.name()).or(self.displaced.as_deref())
    }

    pub fn name(&self) -> &str {
        &self.draft.definition.name
    }

    /// Puts another type on the bench. Undo brings back the one that was there.
    fn open(&mut self, draft: Draft) {
        self.tab = if draft.definition.nets.is_empty() { Tab::Parts } else { Tab::Parameters };
        self.bench = Bench::new(&draft.definition);
        if self.draft.is_changed() {
            self.bench.remark = Some(format!("The type {} was not saved. Undo brings it back.", self.name()));
            self.displaced = Some(self.name().into());
        }
        self.is_open = true;
        self.record(draft, None);
    }

    pub fn edit(&mut self, own: &FeatureType) {
        self.open(Draft { edited: Some(own.name().into()), ..Draft::of(own.definition().clone()) });
    }

    pub fn derive(&mut self, parent: &FeatureType, library: &Library) {
        let (name, derives) = (name_after(parent, library), Some(parent.name().into()));
        self.open(Draft::of(Definition { name, derives, ..parent.definition().clone() }));
    }

    /// Takes a type that exists nowhere else yet.
    pub fn adopt(&mut self, learnt: FeatureType, library: &Library) {
        let definition = Definition { name: name_after(&learnt, library), ..learnt.into() };
        self.open(Draft { definition, pristine: Definition::default(), edited: None });
    }

    pub fn recover(&mut self, backup: &std::path::Path) -> crate::Result<()> {
        self.open(Draft { definition: Backup::read_draft(backup)?, pristine: Definition::default(), edited: None });
        self.recovered_from = Some(backup.into());
        Ok(())
    }

    /// What autosave has not heard yet. The copy of a displaced draft stays until the new one has changes of its own.
    pub fn take_change(&mut self) -> Option<DraftChanged> {
        let unsaved = Some(&self.draft.definition).filter(|_| self.draft.is_changed());
        let is_news = unsaved != self.autosaved.as_ref() && (unsaved.is_some() || self.displaced.is_none());
        is_news.then(|| {
            self.autosaved = unsaved.cloned();
            DraftChanged { unsaved: unsaved.cloned(), recovered_from: self.recovered_from.take() }
        })
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    pub fn undo(&mut self) {
        self.step(History::undo);
    }

    pub fn redo(&mut self) {
        self.step(History::redo);
    }

    fn step(&mut self, step: fn(&mut History<Draft>, &mut Draft) -> bool) {
        let left = self.draft.clone();
        step(&mut self.history, &mut self.draft);
        // Stepping back past a save does not undo the save.
        if left.edited.as_deref() == Some(self.name()) {
            (self.draft.pristine, self.draft.edited) = (left.pristine, left.edited);
        }
        self.gesture = None;
        self.bench.rebuild(&self.draft.definition);
    }

    /// The action that saves the draft, or says why it cannot be.
    pub fn save(&mut self) -> Action {
        self.bench.inspect();
        let Some(finished) = self.bench.finished().cloned() else {
            return Action::Tell(Notice::Problem(sentence(
                self.bench.complaint().map_or("it is not finished", String::as_str),
            )));
        };
        self.is_saving = true;
        Action::SaveType(Box::new(finished))
    }

    /// The draft counts as saved only once the library says so.
    fn hear(&mut self, notice: &Notice) {
        if *notice != Notice::None && std::mem::take(&mut self.is_saving) && matches!(notice, Notice::Done(_)) {
            self.draft = Draft { edited: Some(self.name().into()), ..Draft::of(self.draft.definition.clone()) };
            self.displaced.take_if(|name| *name == self.draft.definition.name);
        }
    }

    fn record(&mut self, next: Draft, gesture: Option<egui::Id>) {
        self.history.record(std::mem::replace(&mut self.draft, next));
        if gesture.is_some() && gesture == self.gesture {
            self.history.merge_last_two();
        }
        self.gesture = gesture;
        self.bench.rebuild(&self.draft.definition);
    }

    /// The buttons above the library.
    pub fn starters(&mut self, ui: &mut Ui) {
        widgets::caption(ui, "New type");
        ui.horizontal_wrapped(|ui| {
            for (start, about) in [
                (Start::Round, "A flat net of rings."),
                (Start::Square, "A flat grid."),
                (Start::Sections, "A loft through sections, each of points at a distance and an angle."),
                (Start::Profile, "A cross-section, to sweep along curves."),
                (Start::Compound, "A composite or a pattern of other types."),
            ] {
                if ui.button(format!("{start:?}")).on_hover_text(about).named(&format!("new {start:?}")).clicked() {
                    self.open(Draft::of(Definition::new(start)));
                    self.tab = if start == Start::Sections { Tab::Nets } else { self.tab };
                }
            }
        });
    }

    pub fn show(&mut self, ui: &mut Ui, overview: &Overview<'_>, actions: &mut Vec<Action>) {
        if actions.is_empty() {
            self.hear(overview.notice);
        }
        let (mut next, library) = (self.draft.definition.clone(), overview.library);
        let inherited =
            next.derives.as_ref().and_then(|parent| library.whole(parent, &[&next.name]).ok()).unwrap_or_default();
        egui::Panel::right("editor").frame(theme::panel(ui)).resizable(false).exact_size(PANEL_WIDTH).show(ui, |ui| {
            self.heading(ui, &mut next, library, actions);
            egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match self.tab {
                Tab::Parameters => parameters::show(ui, &mut next, &inherited, &mut self.bench),
                Tab::Nets | Tab::Parts if next.nets.is_empty() => parts::show(ui, &mut next, library),
                Tab::Nets | Tab::Parts => nets::show(ui, &mut next, &mut self.bench),
                Tab::Rules => rules::show(ui, &mut next, &inherited, &self.bench),
            });
        });
        self.canvas.show(ui, &mut next, &mut self.bench);

        let is_held = ui.input(|input| input.pointer.any_down());
        let gesture = if is_held { Some(egui::Id::NULL) } else { ui.memory(|memory| memory.focused()) };
        if next != self.draft.definition {
            self.record(Draft { definition: next, ..self.draft.clone() }, gesture);
            ui.ctx().request_repaint();
        }
        self.gesture = self.gesture.filter(|_| gesture == self.gesture);
        if !is_held && self.bench.inspect() {
            ui.ctx().request_repaint();
        }
    }

    fn heading(&mut self, ui: &mut Ui, next: &mut Definition, library: &Library, actions: &mut Vec<Action>) {
        ui.horizontal(|ui| {
            let name = egui::TextEdit::singleline(&mut next.name)
                .font(egui::TextStyle::Heading)
                .desired_width(ui.available_width() - 100.0);
            widgets::select_all_on_focus(name.show(ui)).named("type name");
            let replaces = library.find(&next.name).is_ok() && self.draft.edited.as_ref() != Some(&next.name);
            let button = ui.add_enabled_ui(self.bench.finished().is_some(), |ui| {
                widgets::primary_button(ui, if replaces { "Replace" } else { "Save type" })
            });
            if button
                .inner
                .on_hover_text("Adds it to your library, to place and to recognise.")
                .named("Save type")
                .clicked()
            {
                actions.push(self.save());
            }
        });
        let (verdict, colour) = match (self.bench.complaint(), &next.derives) {
            (Some(_), None) if next.nets.is_empty() && next.parts.is_empty() => {
                ("Add a part to begin.".into(), theme::of(ui).text)
            }
            (Some(_), None) if *next == self.draft.pristine && self.draft.edited.is_none() => {
                ("Drag a control point up to give it a height.".into(), theme::of(ui).text)
            }
            (Some(complaint), _) => (sentence(complaint), theme::of(ui).warning),
            (None, Some(parent)) => (format!("Valid. It derives from {parent}."), theme::of(ui).faint),
            (None, None) => ("Valid at its defaults and at the ends of its ranges.".into(), theme::of(ui).faint),
        };
        // Two lines either way, so that nothing moves under the pointer.
        ui.allocate_ui(egui::vec2(ui.available_width(), 36.0), |ui| {
            ui.set_min_height(36.0);
            ui.add(egui::Label::new(RichText::new(verdict).small().color(colour)).wrap());
        });
        ui.horizontal(|ui| {
            for tab in [Tab::Parameters, if next.nets.is_empty() { Tab::Parts } else { Tab::Nets }, Tab::Rules] {
                ui.selectable_value(&mut self.tab, tab, format!("{tab:?}")).named(&format!("{tab:?}"));
            }
        });
        ui.separator();
    }
}

fn name_after(other: &FeatureType, library: &Library) -> String {
    library.free_name(&format!("my {}", other.name().trim_start_matches("my ")))
}

/// A labelled line of text to edit.
fn text_row(ui: &mut Ui, title: &str, text: &mut String, hint: &str) -> egui::Response {
    let row = ui.horizontal(|ui| {
        widgets::row_label(ui, title.into());
        widgets::select_all_on_focus(
            egui::TextEdit::singleline(text).hint_text(hint).desired_width(f32::INFINITY).show(ui),
        )
    });
    row.inner
}

fn number(ui: &mut Ui, value: &mut f64, speed: f64) -> egui::Response {
    let field = egui::DragValue::new(value).speed(speed).max_decimals(4).custom_parser(super::widgets::numbers::typed);
    ui.add_sized([58.0, 20.0], field.update_while_editing(false))
}

/// Shows a list's items in rows, each with a button that removes it, except the first `kept`.
fn removable<T>(ui: &mut Ui, items: &mut Vec<T>, kept: usize, mut show: impl FnMut(&mut Ui, &mut T)) {
    let mut removed = None;
    for (index, item) in items.iter_mut().enumerate() {
        let row = |ui: &mut Ui| {
            if ui.small_button("×").on_hover_text("Remove").on_disabled_hover_text("It is inherited.").clicked() {
                removed = Some(index);
            }
            show(ui, item);
        };
        ui.push_id((std::any::type_name::<T>(), index), |ui| ui.add_enabled_ui(index >= kept, |ui| ui.horizontal(row)));
    }
    removed.map(|index| items.remove(index));
}
