//! The model's features, and the library.

use bevy_egui::egui::{self, Ui};

use super::{Overview, numbers, theme};
use crate::Settings;
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::probe::Named;

pub fn show(
    ui: &mut Ui,
    overview: &Overview<'_>,
    surface: &EmbeddingSurface,
    settings: &mut Settings,
    actions: &mut Vec<Action>,
) {
    let row = |ui: &mut Ui, feature_type: &str, is_chosen: bool, title: String, remark: String| {
        let row = ui.horizontal(|ui| {
            theme::swatch(ui, theme::colour_of(overview.library, feature_type));
            let button = egui::Button::selectable(is_chosen, title).right_text(remark);
            ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0)))
        });
        row.inner
    };
    theme::caption(ui, "Features");
    for feature in surface.model.features() {
        let (id, name) = (feature.id(), feature.feature_type().name());
        let is_selected = overview.selected.is_some_and(|selected| selected.id() == id);
        let (title, height) = (format!("{} {id}", theme::capitalised(name)), numbers::short(feature.instance.size().z));
        if row(ui, name, is_selected, title, height).named(&format!("feature {id}")).clicked() {
            actions.push(Action::Select(Some(id)));
        }
    }
    if overview.features.is_empty() {
        ui.weak("None yet. Lasso one on the model.");
    }

    ui.add_space(12.0);
    theme::caption(ui, "Library");
    for feature_type in overview.library.types() {
        let name = feature_type.name();
        let is_sought = settings.feature_type.as_deref() == Some(name);
        let hint = format!("{}\nClick to look for this type only.", feature_type.about());
        if row(ui, name, is_sought, theme::capitalised(name), if is_sought { "only" } else { "" }.into())
            .on_hover_text(hint)
            .clicked()
        {
            settings.feature_type = (!is_sought).then(|| name.into());
        }
    }
}
