//! The part of the inspector for what the selected feature follows.

use bevy_egui::egui::{self, Ui};

use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::tools::{Tool, Tools};
use crate::app::ui::{Overview, widgets};
use crate::model::offers::Points;
use crate::{Command, Feature, Reshape};

pub fn show(ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, tools: &mut Tools, actions: &mut Vec<Action>) {
    let (id, choices) = (feature.id(), feature.choices());
    let reshape = |change: Reshape| Action::Edit(Command::Reshape(id, change));
    if let Some(typed) = feature.text().and_then(|text| retyped(ui, text, tools.lettering.font_name())) {
        let outline = tools.lettering.typeset(&typed);
        actions.push(outline.map_or_else(|error| Action::Tell(error.into()), |new| reshape(Reshape::Redraw(new))));
    }
    ui.horizontal(|ui| {
        if choices.can_reverse {
            let button = ui.button("Reverse").on_hover_text("Runs the curve the other way, which swaps its sides.");
            actions.extend(button.named("Reverse").clicked().then(|| reshape(Reshape::Reverse)));
        }
        let is_shown = tools.reshaped == Some(id);
        if choices.points == Points::OnRequest
            && ui.add(egui::Button::new("Edit points").selected(is_shown)).named("Edit points").clicked()
        {
            tools.reshaped = Some(id).filter(|_| !is_shown);
        }
        if choices.can_add_loop
            && ui
                .button("Add a loop")
                .on_hover_text("Sketches an island, or a further part.")
                .named("Add a loop")
                .clicked()
        {
            tools.take(Tool::Sketch);
            tools.sketch.host = Some(id);
        }
    });
    if choices.points != Points::Always && tools.reshaped != Some(id) {
        return;
    }
    let point = tools.point.filter(|(owner, _)| *owner == id).map(|(_, point)| point);
    let is_corner = point.and_then(|point| Some(overview.entity(id)?.points.get(point)?.1));
    // One row either way, so that no slider moves.
    ui.horizontal(|ui| {
        ui.set_min_height(22.0);
        let Some((point, mut is_corner)) = point.zip(is_corner) else {
            ui.weak("Drag its points. Ctrl-click to add one.");
            return;
        };
        widgets::row_label(ui, format!("Point {point}").into());
        if ui.checkbox(&mut is_corner, "Corner").named("Corner").changed() {
            actions.push(reshape(Reshape::SetCorner(point, is_corner)));
        }
        if ui.button("Remove").named("Remove point").clicked() {
            tools.point = None;
            actions.push(reshape(Reshape::RemovePoint(point)));
        }
    });
}

/// A field for text that takes the place of a feature which was read from faces.
pub fn replacing(ui: &mut Ui, feature: Feature<'_>, tools: &Tools, actions: &mut Vec<Action>) {
    if let Some(typed) = retyped(ui, "", tools.lettering.font_name()) {
        let replace = |new| Action::Edit(Command::Reshape(feature.id(), Reshape::Redraw(new)));
        actions.push(tools.lettering.typeset(&typed).map_or_else(|error| Action::Tell(error.into()), replace));
    }
}

/// The new text, once it has been entered. A line break is typed as on the command line.
fn retyped(ui: &mut Ui, text: &str, font: &str) -> Option<String> {
    let (id, present) = (ui.id().with("retyped"), text.replace('\n', "\\n"));
    let mut typed = ui.data_mut(|data| data.remove_temp::<String>(id)).unwrap_or(present.clone());
    let row = ui.horizontal(|ui| {
        widgets::row_label(ui, "Text".into());
        widgets::select_all_on_focus(
            egui::TextEdit::singleline(&mut typed)
                .hint_text("Type to replace it")
                .desired_width(f32::INFINITY)
                .show(ui),
        )
    });
    let field = row.inner.on_hover_text(format!("A new text is set in {font}. \\n starts a line.")).named("text field");
    if field.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed.clone()));
    }
    let is_dropped = ui.input(|input| input.key_pressed(egui::Key::Escape));
    (field.lost_focus() && !is_dropped && typed != present).then(|| typed.replace("\\n", "\n"))
}
