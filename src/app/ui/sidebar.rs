//! The tree of the model's features.

use bevy_egui::egui::{self, RichText, Ui};

use super::{Overview, numbers, theme};
use crate::app::action::Action;
use crate::app::probe::Named;
use crate::{FeatureId, Model};

const INDENT: f32 = 14.0;

pub fn show(ui: &mut Ui, overview: &Overview<'_>, model: &Model, actions: &mut Vec<Action>) {
    theme::caption(ui, "Features");
    branch(ui, overview, model, None, actions);
    if overview.features.is_empty() {
        ui.weak("None yet. Lasso one on the model, or place one from the library.");
    }
    ui.add_space(12.0);
}

fn row(ui: &mut Ui, overview: &Overview<'_>, feature_type: &str, button: egui::Button<'_>) -> egui::Response {
    theme::swatch(ui, theme::colour_of(overview.library, feature_type));
    ui.add(button.truncate().min_size(egui::vec2(ui.available_width(), 0.0)))
}

/// The features that ride on `parent`, each with those that it overlaps and, indented, those that ride on it.
fn branch(ui: &mut Ui, overview: &Overview<'_>, model: &Model, parent: Option<FeatureId>, actions: &mut Vec<Action>) {
    for feature in model.features().filter(|feature| feature.parent() == parent) {
        let (id, depth) = (feature.id(), model.content().lineage(feature.id()).count() - 1);
        let flaw = overview.entity(id).and_then(|entity| entity.flaws.first());
        let is_selected = overview.selected.is_some_and(|selected| selected.id() == id);
        let title = RichText::new(theme::title_of(feature) + if flaw.is_some() { " ⚠" } else { "" });
        let title = if flaw.is_some() && !is_selected { title.color(theme::PROBLEM) } else { title };
        let button = egui::Button::selectable(is_selected, title).right_text(
            match feature.value("diameter").filter(|_| feature.instance.is_cut()) {
                Some(diameter) => format!("Ø {}", numbers::short(diameter)),
                None => numbers::short(feature.instance.size().z),
            },
        );
        let indent = INDENT * depth.min(4) as f32;
        let shown = ui.horizontal(|ui| {
            ui.add_space(indent);
            if depth > 0 {
                let corner = ui.cursor().left_center() + egui::vec2(4.0 - INDENT, 1.0);
                ui.painter().line(
                    vec![corner - egui::vec2(0.0, 14.0), corner, corner + egui::vec2(6.0, 0.0)],
                    (1.0, theme::FAINT),
                );
            }
            row(ui, overview, feature.feature_type().name(), button)
        });
        let response =
            flaw.into_iter().fold(shown.inner, |response, flaw| response.on_hover_text(format!("It {}.", flaw.kind)));
        if response.named(&format!("feature {id}")).clicked() {
            actions.push(Action::Select(Some(id)));
        }
        let others: Vec<String> = feature.overlapping().iter().map(FeatureId::to_string).collect();
        if !others.is_empty() {
            ui.add_space(-6.0);
            ui.horizontal(|ui| {
                ui.add_space(indent + 25.0);
                let note = RichText::new(format!("overlaps {}", others.join(", "))).small().weak();
                ui.add(egui::Label::new(note).truncate()).named(&format!("overlaps of {id}"));
            });
        }
        branch(ui, overview, model, Some(id), actions);
    }
}
