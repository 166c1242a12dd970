//! Finding any command or type by typing a part of its name.

use bevy_egui::egui::{self, Key, Modifiers, RichText, Ui};

use super::{Entry, Item, Operation, item};
use crate::app::probe::Named;
use crate::app::ui::UiContext;
use crate::app::ui::widgets::theme;

const MOST_SHOWN: usize = 10;

#[derive(Default)]
pub struct CommandSearch {
    /// `None` while it is closed.
    typed: Option<String>,
    /// The row that Enter takes.
    row: usize,
}

impl CommandSearch {
    pub fn open(&mut self) {
        (self.typed, self.row) = (Some(String::new()), 0);
    }

    pub fn is_open(&self) -> bool {
        self.typed.is_some()
    }
}

/// Each item with the menus that lead to it.
fn flattened(entries: Vec<Entry>, path: &str) -> Vec<(String, Item)> {
    let items = |entry: Entry| match entry {
        Entry::Item(item) if item.is_listed => vec![(path.into(), item)],
        Entry::Menu(title, inner) => flattened(inner, format!("{path} › {title}").trim_start_matches([' ', '›'])),
        _ => Vec::new(),
    };
    entries.into_iter().flat_map(items).collect()
}

fn types(ui_context: &UiContext<'_>) -> Vec<(String, Item)> {
    let can_place = ui_context.overview.surface.is_some() && !ui_context.editor.is_open;
    let adding = |own: &std::sync::Arc<crate::FeatureType>| {
        let (title, own) = (format!("Add {}", own.with_article()), own.clone());
        (
            "Library".into(),
            item(title, move |ui_context| ui_context.tools.take_type(&own, ui_context.overview.library))
                .only_if(can_place),
        )
    };
    ui_context.overview.library.shared_types().iter().map(adding).collect()
}

pub fn show(ui_context: &mut UiContext<'_>, context: &egui::Context, menus: Vec<Entry>) -> Option<Operation> {
    let mut all = flattened(menus, "");
    all.extend(types(ui_context));
    let search = &mut ui_context.menus.search;
    let area = egui::Modal::default_area("commands".into()).anchor(egui::Align2::CENTER_TOP, [0.0, 70.0]);
    let modal = egui::Modal::new("commands".into()).area(area).frame(theme::card(context).inner_margin(10));
    let shown = modal.show(context, |ui| list(ui, search.typed.as_mut()?, &mut search.row, all));
    (shown.should_close() || shown.inner.is_some()).then(|| search.typed = None);
    shown.inner
}

fn list(ui: &mut Ui, typed: &mut String, row: &mut usize, mut all: Vec<(String, Item)>) -> Option<Operation> {
    ui.set_width(460.0);
    let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
        .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
    let field =
        egui::TextEdit::singleline(typed).hint_text("Search for a command or a type").desired_width(f32::INFINITY);
    let field = ui.add(field.margin(6)).named("command field");
    field.request_focus();
    let wanted = typed.to_lowercase();
    let has_words = |text: &str| wanted.split_whitespace().all(|word| text.to_lowercase().contains(word));
    all.retain(|(path, item)| has_words(&format!("{path} {}", item.title)));
    // What can be done now comes first, and of that what has the words in its own name.
    all.sort_by_key(|(_, item)| {
        (item.operation.is_none(), !item.title.to_lowercase().starts_with(wanted.trim()), !has_words(&item.title))
    });
    all.truncate(MOST_SHOWN);
    *row = if field.changed() {
        0
    } else {
        (*row + usize::from(down)).saturating_sub(up.into()).min(all.len().saturating_sub(1))
    };
    all.is_empty().then(|| ui.weak("Nothing has that name."));
    let mut chosen = None;
    for (number, (path, item)) in all.into_iter().enumerate() {
        let keys = item.shortcut.map(|own| format!("    {}", ui.format_shortcut(&own))).unwrap_or_default();
        let button = egui::Button::selectable(number == *row, &item.title)
            .right_text(RichText::new(format!("{path}{keys}")).small().weak());
        let button =
            ui.add_enabled(item.operation.is_some(), button.truncate().min_size(egui::vec2(ui.available_width(), 0.0)));
        chosen = chosen.or(item
            .operation
            .filter(|_| button.named(&format!("command {}", item.title)).clicked() || enter && number == *row));
    }
    chosen
}
