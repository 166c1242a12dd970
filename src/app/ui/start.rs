//! The start screen.

use bevy_egui::egui::{self, RichText, Ui};

use super::dialogs::Purpose;
use super::{UiContext, widgets};
use crate::app::action::Action;
use crate::app::document::Source;
use crate::app::probe::Named;

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui) {
    ui.vertical_centered(|ui| {
        ui.add_space(0.18 * ui.available_height());
        ui.label(RichText::new("Relievo").size(52.0));
        ui.label(
            RichText::new("Lasso a dent on a scan, or click a hole in an STL, and get its sliders back.").size(17.0),
        );
        ui.add_space(28.0);
        ui.spacing_mut().button_padding = egui::vec2(22.0, 9.0);
        ui.allocate_ui_with_layout(
            egui::vec2(270.0, 0.0),
            egui::Layout::top_down_justified(egui::Align::Center),
            |ui| {
                if widgets::primary_button(ui, "Try the sample soap bottle").named("sample").clicked() {
                    ui_context.actions.push(Action::Open(Source::Sample));
                }
                ui.add_space(4.0);
                if ui.button("Try the sample printed enclosure").named("enclosure").clicked() {
                    ui_context.actions.push(Action::Open(Source::Enclosure));
                }
                ui.add_space(4.0);
                ui.button("Open a scan, an STL or a model…")
                    .clicked()
                    .then(|| ui_context.dialogs.ask(Purpose::Open, None));
                ui.add_space(4.0);
                ui.button("Join a shared model…").named("join").clicked().then(|| ui_context.dialogs.ask_to_join());
            },
        );
        ui.add_space(10.0);
        ui.weak("Or drop a mesh, a slicer project, a cloud of points or a .relievo file on this window.");
        if !ui_context.preferences.recent.is_empty() {
            ui.add_space(16.0);
            widgets::caption(ui, "Recent");
        }
        ui.spacing_mut().button_padding = egui::vec2(9.0, 3.0);
        for (number, path) in ui_context.preferences.recent.iter().enumerate().take(5) {
            let source = Source::File(path.clone());
            let button =
                ui.add(egui::Button::selectable(false, source.name())).on_hover_text(path.display().to_string());
            ui_context
                .actions
                .extend(button.named(&format!("recent {number}")).clicked().then_some(Action::Open(source)));
        }
    });
}
