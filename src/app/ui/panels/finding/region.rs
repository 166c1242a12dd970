//! Growing and shrinking the region of interest, and what the inspector shows while it is painted.

use bevy_egui::egui::{self, Ui};

use super::search_options;
use crate::app::action::Action;
use crate::app::finding::region::{Change, RegionOfInterest};
use crate::app::probe::Named;
use crate::app::ui::{Overview, UiContext, widgets};

pub fn tools(ui: &mut Ui, overview: &Overview<'_>, can_split: bool, actions: &mut Vec<Action>) {
    if overview.region.is_none_or(|region| region.aabb.is_none()) {
        return;
    }
    ui.horizontal(|ui| {
        widgets::row_label(ui, "Region".into())
            .on_hover_text("Shift-drag adds to it, and Ctrl-drag takes from it. Its points can be dragged.");
        for (title, keys, steps) in [("Grow", "G", 1.0), ("Shrink", "Shift+G", -1.0)] {
            let is_clicked = ui.button(title).on_hover_text(keys).named(title).clicked();
            actions.extend(is_clicked.then_some(Action::Region(Change::Grow(steps))));
        }
        let about = "Searches again, and allows several features that overlap.";
        let splits = can_split && ui.button("Split").on_hover_text(about).named("Split").clicked();
        actions.extend(splits.then_some(Action::Split));
    });
}

/// For a region on which no search has begun.
pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui, region: &RegionOfInterest) {
    if !region.is_painted() {
        ui.heading("Finding the region…");
        return ui_context
            .actions
            .extend(ui.button("Cancel").on_hover_text("Esc").clicked().then_some(Action::Discard));
    }
    ui.heading("Paint the region");
    ui.label("Cover the feature and a margin round it.");
    ui.horizontal(|ui| {
        let button = ui.add_enabled_ui(!region.is_busy(), |ui| widgets::primary_button(ui, "Recognise")).inner;
        ui_context
            .actions
            .extend(button.on_hover_text("Enter").named("Recognise").clicked().then_some(Action::Recognize(None)));
        ui_context.actions.extend(ui.button("Cancel").on_hover_text("Esc").clicked().then_some(Action::Discard));
    });
    tools(ui, ui_context.overview, false, ui_context.actions);
    brush(ui, &mut ui_context.tools.brush);
    ui.add_space(6.0);
    search_options::show(ui, ui_context.overview, ui_context.search);
}

pub fn brush(ui: &mut Ui, brush: &mut crate::app::ui::tools::Brush) {
    ui.horizontal(|ui| {
        widgets::row_label(ui, "Brush".into());
        ui.spacing_mut().slider_width = ui.available_width();
        let slider = egui::Slider::new(&mut brush.radius, crate::app::ui::tools::Brush::RADII)
            .logarithmic(true)
            .show_value(false);
        ui.add(slider).on_hover_text("Its size. [ and ] change it too.").named("Brush size");
    });
}
