//! The workspaces and the tools, beside the menus.

use bevy_egui::egui::{self, Key, KeyboardShortcut, Modifiers, RichText, Ui};
use egui_phosphor::regular as icons;

use super::{Entry, Item, Operation, acting, item};
use crate::app::action::Action;
use crate::app::finding::find_all::Request;
use crate::app::notice::Notice;
use crate::app::probe::Named;
use crate::app::ui::UiContext;
use crate::app::ui::tools::Tool;
use crate::app::ui::widgets::theme;

/// A tool as the toolbar shows it.
struct Button {
    icon: &'static str,
    purpose: &'static str,
    item: Item,
}

fn groups(ui_context: &UiContext<'_>) -> [(&'static str, Vec<Button>); 3] {
    let (tools, library) = (&*ui_context.tools, ui_context.overview.library);
    let is_lettering =
        tools.chosen == Tool::Place && tools.active_type(library).is_some_and(|own| own.follows().is_some());
    let button = |icon, purpose, item: Item, (modifiers, key)| {
        let item = Item { shortcut: Some(KeyboardShortcut::new(modifiers, key)), ..item };
        Button {
            icon,
            purpose,
            item: item.only_if(ui_context.overview.surface.is_some() && !ui_context.editor.is_open),
        }
    };
    let tool = |tool: Tool, title: &str, icon, key: Key| {
        let taking = item(title, move |ui_context| ui_context.tools.take_plain(tool, ui_context.overview.library));
        button(icon, tool.purpose(), taking.ticked(tools.chosen == tool && !is_lettering), (Modifiers::NONE, key))
    };
    let text =
        item("Text", |ui_context| ui_context.tools.take_outline(ui_context.overview.library)).ticked(is_lettering);
    let find_all = acting("Find all", Action::FindAll(Request::Start(None)));
    let inspecting =
        vec![tool(Tool::Select, "Select", icons::CURSOR, Key::V), tool(Tool::Measure, "Measure", icons::RULER, Key::M)];
    let recognising = vec![
        tool(Tool::Lasso, "Lasso", icons::LASSO, Key::L),
        tool(Tool::Box, "Box", icons::SELECTION, Key::B),
        tool(Tool::Brush, "Brush", icons::PAINT_BRUSH, Key::R),
        tool(Tool::Trace, "Trace", icons::PATH, Key::T),
        button(
            icons::MAGIC_WAND,
            "Lists every feature that can be found, to accept or dismiss",
            find_all,
            (Modifiers::COMMAND, Key::F),
        ),
    ];
    let adding = vec![
        tool(Tool::Place, "Place", icons::STAMP, Key::P),
        tool(Tool::Sketch, "Sketch", icons::PEN_NIB, Key::S),
        button(icons::TEXT_T, "Emboss a text or an SVG logo", text, (Modifiers::SHIFT, Key::T)),
    ];
    [("", inspecting), ("Recognise", recognising), ("Add", adding)]
}

/// The same tools as a menu, which also gives them their keys.
pub fn entries(ui_context: &UiContext<'_>) -> Vec<Entry> {
    let group = |(_, buttons): (&str, Vec<Button>)| {
        [Entry::Gap].into_iter().chain(buttons.into_iter().map(|own| Entry::Item(own.item)))
    };
    groups(ui_context).into_iter().flat_map(group).skip(1).collect()
}

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui, chosen: &mut Vec<Operation>) {
    (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 6.0);
    let gap = |ui: &mut Ui| _ = ui.add(egui::Separator::default().spacing(12.0));
    gap(ui);
    let was_in_editor = ui_context.editor.is_open;
    ui.selectable_value(&mut ui_context.editor.is_open, false, "Model").named("Model");
    ui.selectable_value(&mut ui_context.editor.is_open, true, "Type editor")
        .on_hover_text("Makes feature types of your own.")
        .named("Type editor");
    // What was last done belongs to the other workspace.
    let is_stale = was_in_editor != ui_context.editor.is_open && matches!(ui_context.overview.notice, Notice::Done(_));
    ui_context.actions.extend(is_stale.then_some(Action::Dismiss));
    let has_model = ui_context.overview.surface.is_some() && !ui_context.editor.is_open;
    let is_wide = ui.available_width() > 720.0;
    for (caption, buttons) in groups(ui_context).into_iter().filter(|_| has_model) {
        gap(ui);
        (is_wide && !caption.is_empty())
            .then(|| ui.label(RichText::new(format!("{caption} ")).small().color(theme::of(ui).faint)));
        for Button { icon, purpose, item } in buttons {
            let keys = item.shortcut.map(|own| ui.format_shortcut(&own)).unwrap_or_default();
            let button =
                ui.add(egui::Button::selectable(item.is_ticked, RichText::new(icon).size(19.0))).on_hover_ui(|ui| {
                    let title = format!("{} ({keys})", item.title);
                    ui.strong(&title).named(&title);
                    ui.label(format!("{purpose}."));
                });
            chosen.extend(item.operation.filter(|_| button.named(&item.title).clicked()));
        }
    }
    ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 6.0;
        let words = |icon: &str, title: &str| if is_wide { format!("{icon} {title}") } else { icon.into() };
        if has_model && ui_context.overview.team.is_none() {
            let button = ui
                .button(words(icons::USERS, "Share"))
                .on_hover_text("Lets other designers work on this model with you.");
            button.named("Share").clicked().then(|| ui_context.dialogs.ask_to_share(ui_context.overview));
        }
        let search = ui
            .button(words(icons::MAGNIFYING_GLASS, "Commands"))
            .on_hover_text("Finds any command or type by its name (Ctrl+K).");
        search.named("Commands").clicked().then(|| ui_context.menus.search.open());
    });
}
