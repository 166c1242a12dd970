//! The start screen, and what the inspector says while nothing is selected.

use bevy_egui::egui::{self, RichText, Ui};

use super::dialogs::{Dialogs, Purpose};
use super::tools::Tool;
use super::{search_options, theme};
use crate::Library;
use crate::app::action::Action;
use crate::app::document::{EmbeddingSurface, Source};
use crate::app::probe::Named;
use crate::app::search::SearchSettings;

pub fn show(ui: &mut Ui, dialogs: &mut Dialogs, actions: &mut Vec<Action>) {
    ui.vertical_centered(|ui| {
        ui.add_space(0.25 * ui.available_height());
        ui.label(RichText::new("Relievo").size(52.0).color(egui::Color32::WHITE));
        ui.label(RichText::new("Lasso a dent, a rib or a recess on a scan, and get its sliders back.").size(17.0));
        ui.add_space(28.0);
        ui.spacing_mut().button_padding = egui::vec2(22.0, 9.0);
        if theme::primary_button(ui, "Try the sample soap bottle").named("sample").clicked() {
            actions.push(Action::Open(Source::Sample));
        }
        ui.add_space(4.0);
        if ui.button("Open a scan or a model…").clicked() {
            dialogs.ask(Purpose::Open, None);
        }
        ui.add_space(10.0);
        ui.weak("Or drop an OBJ, STL, PLY or .relievo file on this window.");
    });
}

pub fn show_guidance(
    ui: &mut Ui,
    surface: &EmbeddingSurface,
    tool: Tool,
    library: &Library,
    search: &mut SearchSettings,
) {
    ui.heading(if tool == Tool::Trace { "Trace a feature" } else { "Lasso a feature" });
    if surface.model.base().surface.triangles.is_empty() {
        ui.colored_label(theme::WARNING, "This file has too few points to make a surface to show or select.");
    } else if surface.source == Source::Sample && tool != Tool::Trace {
        ui.label("This bottle is plain triangles, like any scan. Start with one of its three grip dents, then try the rib and the label recess.");
    }
    ui.add_space(6.0);
    let [select, watch] = match tool {
        Tool::Trace => [
            "Drag a stroke across a groove, rib, step, crease or fillet, from plain surface to plain surface.",
            "Watch the cross-section march both ways, and accept the result.",
        ],
        _ => [
            "Drag a loop round one feature, hole or logo, with a margin of plain surface. Or press Find all.",
            "Watch the candidates converge, and accept the result.",
        ],
    };
    let steps = [
        select,
        watch,
        "Drag its sliders, or delete it to see the surface beneath.",
        "Move or copy it, or place new ones from the library.",
        "Export the mesh from the File menu.",
    ];
    for (number, step) in (1..).zip(steps) {
        ui.horizontal_top(|ui| {
            ui.colored_label(theme::ACCENT, format!("{number}"));
            ui.add(egui::Label::new(step).wrap());
        });
    }
    ui.add_space(12.0);
    search_options::show(ui, library, search);
}
