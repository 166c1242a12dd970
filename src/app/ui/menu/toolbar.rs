//! The workspaces and the tools, beside the menus.

use bevy_egui::egui::{Key, KeyboardShortcut, Modifiers, Ui};

use super::Keyboard;
use crate::app::action::Action;
use crate::app::finding::find_all::Request;
use crate::app::notice::Notice;
use crate::app::probe::Named;
use crate::app::ui::UiContext;
use crate::app::ui::tools::Tool;

const TOOLS: [(Tool, &str, Key); 7] = [
    (Tool::Select, "Select", Key::V),
    (Tool::Lasso, "Lasso", Key::L),
    (Tool::Box, "Box", Key::B),
    (Tool::Brush, "Brush", Key::R),
    (Tool::Trace, "Trace", Key::T),
    (Tool::Sketch, "Sketch", Key::S),
    (Tool::Place, "Place", Key::P),
];

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui, keyboard: Keyboard) {
    let (tools, library) = (&mut *ui_context.tools, ui_context.overview.library);
    (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 7.0);
    let gap = |ui: &mut Ui| _ = ui.add(bevy_egui::egui::Separator::default().spacing(14.0));
    gap(ui);
    let was_in_editor = ui_context.editor.is_open;
    ui.selectable_value(&mut ui_context.editor.is_open, false, "Model").named("Model");
    ui.selectable_value(&mut ui_context.editor.is_open, true, "Type editor")
        .on_hover_text("Makes feature types of your own.")
        .named("Type editor");
    // What was last done belongs to the other workspace.
    let is_stale = was_in_editor != ui_context.editor.is_open && matches!(ui_context.overview.notice, Notice::Done(_));
    ui_context.actions.extend(is_stale.then_some(Action::Dismiss));
    if ui_context.overview.surface.is_none() || ui_context.editor.is_open {
        return;
    }
    gap(ui);
    let is_lettering = tools.chosen == Tool::Place
        && tools.active_type(library).is_some_and(|feature_type| feature_type.follows().is_some());
    for (tool, title, key) in TOOLS {
        let button = ui.selectable_label(tools.chosen == tool && !is_lettering, title);
        let button = button.on_hover_text(format!("{} ({})", tool.purpose(), key.name()));
        if button.named(title).clicked() || keyboard.has(ui, KeyboardShortcut::new(Modifiers::NONE, key)) {
            tools.take_plain(tool, library);
        }
    }
    let button = ui.selectable_label(is_lettering, "Text").on_hover_text("Emboss a text or an SVG logo");
    button.named("Text").clicked().then(|| tools.take_outline(library));
    gap(ui);
    let button = ui.button("Find all").on_hover_text("Finds features without a lasso, to accept or dismiss.");
    ui_context.actions.extend(button.named("Find all").clicked().then_some(Action::FindAll(Request::Start(None))));
    if ui_context.overview.team.is_none() {
        let button = ui.button("Share").on_hover_text("Lets other designers work on this model with you.");
        button.named("Share").clicked().then(|| ui_context.dialogs.ask_to_share(ui_context.overview));
    }
}
