//! Everything about the selected feature: its main sizes first, and the rest folded away.

mod guide;
mod links;
mod relations;
mod reuse;
pub mod several;
mod siblings;
mod solids;

use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::{self, Ui};

use self::links::Links;
use self::siblings::SiblingsPanel;
use super::sliders::{Rows, Sliders};
use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::tools::Tools;
use crate::app::ui::widgets::numbers::Ruler;
use crate::app::ui::widgets::theme;
use crate::app::ui::{Overview, widgets};
use crate::model::capitalised;
use crate::{Command, Feature, FeatureId, FeatureType, Flaw};

#[derive(Default)]
pub struct Inspector {
    sliders: Sliders,
    siblings: SiblingsPanel,
    links: Links,
}

impl Inspector {
    /// Returns a type that the designer has had learnt, for the editor.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        overview: &Overview<'_>,
        tools: &mut Tools,
        actions: &mut Vec<Action>,
    ) -> Option<FeatureType> {
        let feature = overview.selected?;
        let (kind, flaws) =
            (&feature.instance.kind, overview.entity(feature.id()).map_or(&[][..], |entity| &entity.flaws));
        heading(ui, overview, feature, flaws, actions);
        let mut rows = self.sliders.of(ui, feature, flaws, overview.surface?.size.max(), overview.ruler);
        rows.of_kind(ui, actions, |ui, actions| {
            solids::sizes(ui, feature, actions);
            feature.choices().can_be_retyped.then(|| guide::replacing(ui, feature, tools, actions));
            ui.add_space(4.0);
            ui.horizontal(|ui| buttons(ui, overview, feature, tools, actions));
            match kind.guide() {
                Some(_) => guide::show(ui, overview, feature, tools, actions),
                None => self.siblings.show(ui, overview, feature, actions),
            }
        });
        solids::path(ui, overview, feature, actions);
        let is_fixed = kind.faces().is_some_and(|own| own.anatomy.volumes.is_empty())
            || kind.moves_base() && feature.feature_type().uses("height");
        if !is_fixed {
            widgets::fold(ui, "Position", |ui| position(ui, overview, &mut rows, tools, actions));
            widgets::fold(ui, "Overlap and direction", |ui| {
                relations::direction_and_overlap(ui, overview, feature, actions);
                rows.precedence(ui, actions);
            });
            kind.faces().is_none().then(|| widgets::fold(ui, "Meshing", |ui| meshing(ui, &mut rows, actions)));
        }
        widgets::fold(ui, "Links", |ui| self.links.show(ui, feature, actions));
        ui.add(egui::Separator::default().spacing(8.0));
        (!is_fixed).then(|| ui.horizontal_wrapped(|ui| reuse::show(ui, overview, feature, actions)).inner).flatten()
    }
}

/// It switches off all that follows if the feature cannot be changed.
fn heading(ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, flaws: &[Flaw], actions: &mut Vec<Action>) {
    ui.add(egui::Label::new(egui::RichText::new(feature.caption()).heading()).wrap()).named(&feature.caption());
    let own = feature.feature_type();
    // One line either way, so that no slider moves under the pointer when a flaw appears.
    let summary = match flaws.first() {
        Some(flaw) => egui::RichText::new(in_words(flaw, overview.ruler)).color(theme::of(ui).problem),
        None if feature.instance.kind.faces().is_some() => {
            let lead = if feature.instance.kind.play(feature.instance) == 0.0 { "" } else { "With its clearance: " };
            egui::RichText::new(format!("{lead}{}", overview.ruler.size_in_words(feature.instance))).weak()
        }
        None if feature.instance.scan.is_some() => {
            egui::RichText::new(format!("Recognised with the type “{}”.", own.name())).weak()
        }
        None => egui::RichText::new(own.about()).weak(),
    };
    ui.add(egui::Label::new(summary).truncate());
    if let Some(obstacle) = overview.obstacle_to(feature.id()) {
        ui.colored_label(theme::of(ui).warning, obstacle).named("held");
        ui.disable();
    } else if feature.is_locked() || feature.is_hidden() {
        ui.horizontal(|ui| release(ui, overview, feature, actions));
        ui.disable();
    }
}

fn position(ui: &mut Ui, overview: &Overview<'_>, rows: &mut Rows<'_>, tools: &mut Tools, actions: &mut Vec<Action>) {
    let feature = rows.feature;
    several::move_by(ui, overview, actions);
    let moved = widgets::triple(ui, "Middle", feature.at(), |length| {
        overview.ruler.bare_field(length, 0.3 * feature.instance.size().y)
    });
    actions.extend(moved.map(|to| Action::Move { targets: vec![(feature.id(), to.into())], continues: false }));
    if feature.model.content().space_of(feature.id()).is_some() {
        solids::dimensioning(ui, feature, tools, actions);
        rows.dimensions(ui, actions);
    }
    rows.placement(ui, actions);
}

fn meshing(ui: &mut Ui, rows: &mut Rows<'_>, actions: &mut Vec<Action>) {
    let feature = rows.feature;
    relations::instantiation(ui, feature, actions);
    rows.tolerance(ui, actions);
    if feature.instance.scan.is_some() {
        let [mean, max] = [feature.deviation().mean, feature.deviation().max].map(|own| rows.ruler.length(own));
        ui.weak(format!("The scan is {mean} from its ideal shape on average, and {max} at most."));
    }
}

/// Says why the controls are off, with a button that undoes that.
fn release(ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, actions: &mut Vec<Action>) {
    let lineage = overview.surface.into_iter().flat_map(|surface| surface.model.content().lineage(feature.id()));
    let (state, operation, commands) = match feature.is_hidden() {
        true => ("It is hidden, in exports too.", "Show", lineage.map(|id| Command::Hide(id, false)).collect()),
        false => ("It is locked.", "Unlock", vec![Command::Lock(feature.id(), false)]),
    };
    ui.colored_label(theme::of(ui).warning, state);
    actions.extend(ui.button(operation).named(operation).clicked().then_some(Action::EditAll(commands)));
}

fn in_words(flaw: &Flaw, ruler: Ruler) -> String {
    let from = flaw.from_height.map(|height| format!(" past {}", ruler.length(height)));
    format!("{}{}.", capitalised(&flaw.kind.to_string()), from.unwrap_or_default())
}

fn buttons(ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, tools: &mut Tools, actions: &mut Vec<Action>) {
    let id = feature.id();
    let mut is_clicked = |title: &str, about: &str| ui.button(title).on_hover_text(about).named(title).clicked();
    if is_clicked("Copy", "Then click where the copy goes. Edit > Paste places it again, on this model or another.") {
        tools.copy(feature);
        tools.take_clipboard();
    }
    if is_clicked("Flip", "Reverses it end for end.") {
        actions.push(Action::Edit(Command::Mirror(id)));
    }
    let stays_open = MenuConfig::new().close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    let (mirror, _) = MenuButton::new("Mirror").config(stays_open).ui(ui, |ui| planes(ui, overview, id, actions));
    mirror.on_hover_text("Adds its mirror image in a plane.").named("Mirror");
    if ui
        .button("Delete")
        .on_hover_text("Removes the feature and leaves the base beneath it.")
        .named("Delete")
        .clicked()
    {
        actions.push(Action::Edit(Command::Delete(id)));
    }
}

/// The planes to mirror in, which pass through the middle of the model until they are moved.
fn planes(ui: &mut Ui, overview: &Overview<'_>, id: FeatureId, actions: &mut Vec<Action>) {
    let Some(surface) = overview.surface else { return };
    let key = egui::Id::new(("mirror", surface.centre.map(f64::to_bits)));
    let mut through = ui.data(|data| data.get_temp(key)).unwrap_or(surface.centre);
    for (axis, title) in ["Across X", "Across Y", "Across Z"].into_iter().enumerate() {
        ui.horizontal(|ui| {
            if ui.button(title).named(title).clicked() {
                actions.push(Action::MirrorImage(id, axis, through));
                ui.close();
            }
            ui.add(overview.ruler.field(&mut through[axis], 0.1 * surface.radius).prefix("at "));
        });
    }
    ui.data_mut(|data| data.insert_temp(key, through));
}
