//! The commands, and the ways to them: the menu bar, the toolbar, the context menu, the search and the keys.

mod context;
mod entries;
mod search;
mod toolbar;

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

use self::search::CommandSearch;
use super::UiContext;
use super::tools::Tool;
use crate::app::action::Action;
use crate::app::probe::Named;

pub use context::ContextMenu;

/// Those that stay open from one frame to the next.
#[derive(Default)]
pub struct Menus {
    pub context: Option<ContextMenu>,
    search: CommandSearch,
}

type Operation = Box<dyn FnOnce(&mut UiContext<'_>)>;

enum Entry {
    Item(Item),
    Gap,
    Menu(&'static str, Vec<Entry>),
}

struct Item {
    title: String,
    shortcut: Option<KeyboardShortcut>,
    is_ticked: bool,
    /// One that is not listed is only a shortcut.
    is_listed: bool,
    /// `None` while it cannot be chosen.
    operation: Option<Operation>,
}

fn item(title: impl Into<String>, operation: impl FnOnce(&mut UiContext<'_>) + 'static) -> Item {
    Item {
        title: title.into(),
        shortcut: None,
        is_ticked: false,
        is_listed: true,
        operation: Some(Box::new(operation)),
    }
}

/// An item that can be chosen if there is an action for it.
fn acting(title: impl Into<String>, action: impl Into<Option<Action>>) -> Item {
    let action: Option<Action> = action.into();
    let is_possible = action.is_some();
    item(title, move |ui_context| ui_context.actions.extend(action)).only_if(is_possible)
}

impl Item {
    fn only_if(self, is_possible: bool) -> Self {
        Self { operation: self.operation.filter(|_| is_possible), ..self }
    }

    fn ticked(self, is_ticked: bool) -> Self {
        Self { is_ticked, ..self }
    }

    fn unlisted(self) -> Self {
        Self { is_listed: false, ..self }
    }

    fn keys(self, modifiers: Modifiers, key: Key) -> Entry {
        Entry::Item(Self { shortcut: Some(KeyboardShortcut::new(modifiers, key)), ..self })
    }

    fn key(self, key: Key) -> Entry {
        self.keys(Modifiers::NONE, key)
    }

    fn keyless(self) -> Entry {
        Entry::Item(self)
    }
}

/// Whether keys are shortcuts now.
#[derive(Clone, Copy)]
struct Keyboard {
    is_typing: bool,
    is_asking: bool,
    /// Whether Esc has just left a field or closed a menu. egui does that before the frame begins.
    is_escape_taken: bool,
}

impl Keyboard {
    /// Shift must match exactly, or Redo would also be Undo.
    fn has(self, ui: &Ui, shortcut: KeyboardShortcut) -> bool {
        let is_it = |event: &egui::Event| {
            matches!(event, egui::Event::Key { key, pressed: true, modifiers, .. }
            if *key == shortcut.logical_key && modifiers.matches_exact(shortcut.modifiers))
        };
        let is_for_files =
            shortcut.modifiers.command && matches!(shortcut.logical_key, Key::S | Key::O | Key::Q | Key::K);
        let is_taken = self.is_asking || self.is_escape_taken && shortcut.logical_key == Key::Escape;
        !is_taken && (is_for_files || !self.is_typing) && ui.input(|input| input.events.iter().any(is_it))
    }
}

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui) {
    let keyboard = Keyboard {
        is_typing: ui.egui_wants_keyboard_input(),
        is_asking: ui_context.dialogs.is_open(ui_context.overview) || ui_context.menus.search.is_open(),
        // The field for a text to place has the keyboard from the start, and is put down with its tool.
        is_escape_taken: ui_context.was_escapable && ui_context.tools.chosen != Tool::Place
            || ui_context.menus.context.is_some(),
    };
    let is_held = ui.input(|input| input.key_down(Key::C) && input.modifiers.is_none());
    ui_context.viewing.is_comparing = is_held && !keyboard.is_typing && !keyboard.is_asking;
    let (mut menus, mut chosen) = (entries::all(ui_context), Vec::new());
    egui::MenuBar::new().ui(ui, |ui| {
        list(ui, &mut menus, &mut chosen);
        toolbar::show(ui_context, ui, &mut chosen);
    });
    if ui_context.menus.search.is_open() {
        let all = entries::all(ui_context);
        chosen.extend(search::show(ui_context, ui.ctx(), all));
    } else if ui_context.menus.context.is_some() {
        let all = entries::all(ui_context);
        context::show(ui_context, ui.ctx(), all, &mut chosen);
    }
    pressed(ui, keyboard, menus, &mut chosen);
    chosen.into_iter().for_each(|operation| operation(ui_context));
}

fn list_tightly(ui: &mut Ui, entries: &mut [Entry], chosen: &mut Vec<Operation>) {
    (ui.spacing_mut().item_spacing.y, ui.spacing_mut().button_padding) = (2.0, egui::vec2(8.0, 3.0));
    list(ui, entries, chosen);
}

fn list(ui: &mut Ui, entries: &mut [Entry], chosen: &mut Vec<Operation>) {
    for entry in entries {
        match entry {
            Entry::Gap => _ = ui.separator(),
            Entry::Menu(title, inner) => {
                ui.spacing_mut().button_padding.x = 8.0;
                ui.menu_button(*title, |ui| list_tightly(ui, inner, chosen)).response.named(title);
            }
            Entry::Item(item) if item.is_listed => {
                let keys = item.shortcut.map(|shortcut| ui.format_shortcut(&shortcut)).unwrap_or_default();
                let title = format!("{}{}", item.title, if item.is_ticked { "  ✔" } else { "" });
                let button = ui.add_enabled(
                    item.operation.is_some(),
                    egui::Button::new(title).shortcut_text(format!("    {keys}")),
                );
                chosen.extend(item.operation.take_if(|_| button.named(&item.title).clicked()));
            }
            Entry::Item(_) => {}
        }
    }
}

fn pressed(ui: &Ui, keyboard: Keyboard, entries: Vec<Entry>, chosen: &mut Vec<Operation>) {
    for entry in entries {
        match entry {
            Entry::Menu(_, inner) => pressed(ui, keyboard, inner, chosen),
            Entry::Item(Item { shortcut: Some(keys), operation, .. }) if keyboard.has(ui, keys) => {
                chosen.extend(operation)
            }
            _ => {}
        }
    }
}
