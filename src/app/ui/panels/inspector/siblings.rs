//! The selected feature's siblings, and the pattern that it is part of.

use bevy_egui::egui::{self, Ui};

use crate::app::action::Action;
use crate::app::finding::find_all::Request;
use crate::app::probe::Named;
use crate::app::ui::widgets::numbers::{self, Ruler};
use crate::app::ui::{Overview, widgets};
use crate::{Arrangement, Command, Feature, Model, Pattern};

/// The model's patterns, which are too slow to find in every frame.
#[derive(Default)]
pub struct SiblingsPanel {
    /// The address and revision of the model that they are of.
    found_for: (usize, u64),
    patterns: Vec<Pattern>,
}

impl SiblingsPanel {
    pub fn show(&mut self, ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, actions: &mut Vec<Action>) {
        let Some(surface) = overview.surface else { return };
        let model = &surface.model;
        let present = (std::ptr::from_ref(model.scan()).addr(), surface.revision);
        if self.found_for != present && !ui.input(|input| input.pointer.any_down()) {
            (self.found_for, self.patterns) = (present, model.patterns());
        }
        let siblings = feature.siblings();
        ui.horizontal(|ui| {
            let button =
                ui.button("Find similar").on_hover_text("Finds the features like this one, to be linked with it.");
            if button.named("Find similar").clicked() {
                actions.push(Action::FindAll(Request::Start(Some(feature.id()))));
            }
            if !siblings.is_empty() {
                let others = if siblings.len() == 1 { "1 other".into() } else { format!("{} others", siblings.len()) };
                ui.label(format!("Drives {others}")).on_hover_text("Its size and shape sliders change them too.");
                let button = ui.button("Detach").on_hover_text("Gives this one sliders of its own again.");
                actions.extend(button.named("Detach").clicked().then_some(Action::Edit(Command::Detach(feature.id()))));
            }
        });
        let is_exact = |pattern: &Pattern| pattern.deviation < 1e-3 * feature.instance.size().y;
        // What was drawn in CAD lies near a circle only by chance.
        let is_meant = |pattern: &&Pattern| {
            feature.instance.kind.faces().is_none()
                || matches!(pattern.arrangement, Arrangement::Linear { .. })
                || is_exact(pattern)
        };
        if let Some(pattern) = self.patterns.iter().find(|own| own.features.contains(&feature.id())).filter(is_meant) {
            let is_even =
                is_exact(pattern) && pattern.features.iter().all(|id| *id == feature.id() || siblings.contains(id));
            offer(ui, model, pattern, is_even, overview.ruler, actions);
        }
    }
}

fn offer(ui: &mut Ui, model: &Model, pattern: &Pattern, is_even: bool, ruler: Ruler, actions: &mut Vec<Action>) {
    let is_linear = matches!(pattern.arrangement, Arrangement::Linear { .. });
    widgets::caption(ui, if is_linear { "Linear pattern" } else { "Circular pattern" });
    let (mut count, mut step) = (pattern.features.len(), pattern.step);
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 5.0;
        ui.label("Count");
        let field = egui::DragValue::new(&mut count).range(1..=999).speed(0.0).update_while_editing(false);
        let is_recounted = ui.add(field).on_hover_text("Click to type.").named("count field").changed();
        step = pattern.step_for(count);
        ui.label("Step");
        let field = match is_linear {
            true => ruler.field(&mut step, pattern.step).speed(0.0),
            false => egui::DragValue::new(&mut step)
                .speed(0.0)
                .suffix("°")
                .max_decimals(2)
                .update_while_editing(false)
                .custom_parser(numbers::typed),
        };
        let is_respaced = ui.add(field).on_hover_text("Click to type.").named("step field").changed();
        let about = format!(
            "Links them and puts them at exact steps. The farthest is {} out.",
            ruler.length(pattern.deviation)
        );
        !is_even && ui.button("Even out").on_hover_text(about).named("Even out").clicked()
            || is_recounted
            || is_respaced
    });
    if row.inner {
        actions
            .push(model.arrange(pattern, count, step).map_or_else(|error| Action::Tell(error.into()), Action::EditAll));
    }
}
