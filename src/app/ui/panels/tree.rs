//! The tree of the model's features.

use bevy_egui::egui::{self, RichText, Ui};

use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::widgets::theme;
use crate::app::ui::{Overview, widgets};
use crate::{Command, Feature, FeatureId, Model};

const INDENT: f32 = 14.0;

#[derive(Default)]
pub struct Tree {
    renaming: Option<Renaming>,
    pub hovered: Option<FeatureId>,
}

struct Renaming {
    id: FeatureId,
    typed: String,
    has_had_keyboard: bool,
}

impl Tree {
    pub fn rename(&mut self, feature: Feature<'_>) {
        self.renaming = Some(Renaming { id: feature.id(), typed: feature.caption(), has_had_keyboard: false });
    }

    pub fn show(&mut self, ui: &mut Ui, overview: &Overview<'_>, model: &Model, actions: &mut Vec<Action>) {
        self.hovered = None;
        ui.scope(|ui| {
            (ui.spacing_mut().item_spacing, ui.spacing_mut().button_padding.x) = (egui::vec2(3.0, 3.0), 5.0);
            self.branch(ui, overview, model, None, actions);
        });
        if overview.features.is_empty() {
            ui.weak("None yet. Click or lasso a detail of the model, or place one from the library.");
        }
        ui.add_space(12.0);
    }

    /// The features that are nested on `parent`, each with those that it overlaps and, indented, those that are nested on it.
    fn branch(
        &mut self,
        ui: &mut Ui,
        overview: &Overview<'_>,
        model: &Model,
        parent: Option<FeatureId>,
        actions: &mut Vec<Action>,
    ) {
        for feature in model.features().filter(|feature| feature.parent() == parent) {
            let (id, depth) = (feature.id(), model.content().lineage(feature.id()).count() - 1);
            let indent = INDENT * depth.min(4) as f32;
            let row = ui.horizontal(|ui| {
                ui.add_space(indent);
                if depth > 0 {
                    let corner = ui.cursor().left_center() + egui::vec2(4.0 - INDENT, 1.0);
                    let hook = vec![corner - egui::vec2(0.0, 14.0), corner, corner + egui::vec2(6.0, 0.0)];
                    ui.painter().line(hook, (1.0, theme::of(ui).faint));
                }
                widgets::swatch(ui, theme::colour_of(overview.library, feature.feature_type().name()));
                ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                    switches(ui, feature, actions);
                    self.name_field(ui, feature, actions)
                        .unwrap_or_else(|| self.button(ui, overview, feature, actions));
                });
            });
            self.hovered = row.response.contains_pointer().then_some(id).or(self.hovered);
            if let Some(holder) = overview.team.and_then(|team| team.circle.holder_of(id)) {
                ui.add_space(-4.0);
                ui.horizontal(|ui| {
                    ui.add_space(indent + 16.0);
                    let note =
                        RichText::new(format!("{} has it", holder.name)).small().color(theme::of_designer(holder.id));
                    ui.add(egui::Label::new(note).truncate()).named(&format!("holder of {id}"));
                });
            }
            let others: Vec<String> = feature.overlapping().iter().map(FeatureId::to_string).collect();
            if !others.is_empty() {
                ui.add_space(-4.0);
                ui.horizontal(|ui| {
                    ui.add_space(indent + 16.0);
                    let note = RichText::new(format!("overlaps {}", others.join(", "))).small().weak();
                    ui.add(egui::Label::new(note).truncate()).named(&format!("overlaps of {id}"));
                });
            }
            self.branch(ui, overview, model, Some(id), actions);
        }
    }

    /// `None` unless it is being renamed.
    fn name_field(&mut self, ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) -> Option<()> {
        let Renaming { id, typed, has_had_keyboard } = self.renaming.as_mut().filter(|own| own.id == feature.id())?;
        let field = egui::TextEdit::singleline(typed).desired_width(f32::INFINITY).show(ui);
        if !std::mem::replace(has_had_keyboard, true) {
            field.response.request_focus();
        }
        if widgets::select_all_on_focus(field).named("name field").lost_focus() {
            let is_kept = *typed != feature.caption() && !ui.input(|input| input.key_pressed(egui::Key::Escape));
            actions.extend(is_kept.then(|| Action::Edit(Command::Rename(*id, typed.clone()))));
            self.renaming = None;
        }
        Some(())
    }

    fn button(&mut self, ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, actions: &mut Vec<Action>) {
        let (id, entity) = (feature.id(), overview.entity(feature.id()));
        let flaw = entity.and_then(|entity| entity.flaws.first());
        let is_selected = overview.is_selected(id);
        let title = match flaw {
            Some(_) => RichText::new(format!("⚠ {}", feature.caption())).color(theme::of(ui).problem),
            None if feature.is_hidden() => RichText::new(feature.caption()).weak().italics(),
            None => RichText::new(feature.caption()),
        };
        let (own, size) = (&feature.instance.kind, feature.instance.size());
        let across = overview.ruler.number(size.y + own.play(feature.instance));
        let size = match own.main_parameter() {
            "diameter" => format!("Ø {across}"),
            "width" => across,
            _ => overview.ruler.number(size.z),
        };
        let button = egui::Button::selectable(is_selected, title).right_text(RichText::new(size).small());
        let fault = flaw.map(|flaw| format!(" It {}.", flaw.kind)).unwrap_or_default();
        let (kind, size) = (feature.feature_type().name(), overview.ruler.size_in_words(feature.instance));
        let response = ui.add(button.wrap().min_size(egui::vec2(ui.available_width(), 0.0)));
        let response = response.on_hover_text(format!(
            "Feature {id}: {kind}, {size}.{fault}\nShift-click to select several, and double-click to rename it."
        ));
        let adds = ui.input(|input| input.modifiers.shift || input.modifiers.command);
        actions.extend(response.clicked().then_some(if adds { Action::Toggle(id) } else { Action::Select(Some(id)) }));
        response.double_clicked().then(|| self.rename(feature));
        response.named(&format!("feature {id}")).context_menu(|ui| {
            ui.button("Rename").clicked().then(|| self.rename(feature));
            let extent = entity.and_then(|entity| entity.extent()).filter(|_| ui.button("Frame").clicked());
            actions.extend(extent.map(|(centre, radius)| Action::Frame(centre, radius)));
            actions.extend(ui.button("Delete").clicked().then_some(Action::Edit(Command::Delete(id))));
        });
    }
}

fn switches(ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) {
    let (id, is_locked, is_hidden) = (feature.id(), feature.is_locked(), feature.is_hidden());
    let lock =
        switch(ui, if is_locked { "🔒" } else { "🔓" }, is_locked).on_hover_text("Locks it against changes (K).");
    actions.extend(lock.named(&format!("lock {id}")).clicked().then_some(Action::Edit(Command::Lock(id, !is_locked))));
    let eye = switch(ui, "👁", is_hidden).on_hover_text("Hides it, in exports too (H).");
    if is_hidden {
        let square = eye.rect.shrink(3.0);
        ui.painter().line_segment([square.left_bottom(), square.right_top()], (1.5, theme::of(ui).accent));
    }
    actions.extend(eye.named(&format!("hide {id}")).clicked().then_some(Action::Edit(Command::Hide(id, !is_hidden))));
}

fn switch(ui: &mut Ui, symbol: &str, is_on: bool) -> egui::Response {
    let colour = if is_on { theme::of(ui).accent } else { theme::of(ui).faint.gamma_multiply(0.7) };
    ui.add(egui::Button::new(RichText::new(symbol).color(colour)).frame(false).min_size(egui::vec2(18.0, 20.0)))
}
