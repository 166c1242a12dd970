//! Making a type of a feature, joining it with others and taking it apart.

use bevy_egui::egui::Ui;

use super::solids;
use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::Overview;
use crate::{Command, Family, Feature, FeatureType};

/// Returns a type that the designer has had learnt, for the editor.
pub fn show(
    ui: &mut Ui,
    overview: &Overview<'_>,
    feature: Feature<'_>,
    actions: &mut Vec<Action>,
) -> Option<FeatureType> {
    solids::joining(ui, feature, actions);
    if !feature.choices().can_be_learnt {
        return None;
    } else if feature.feature_type().family() == Family::Solid {
        solids::keeping(ui, overview, feature, actions);
        return None;
    } else if feature.feature_type().family() != Family::Compound {
        let menu = ui.menu_button("Make a type of it", |ui| learning(ui, overview, feature, actions));
        menu.response.named("Make a type of it");
        return menu.inner.flatten();
    }
    if feature.feature_type().has_solids() {
        solids::keeping(ui, overview, feature, actions);
    }
    let button = ui.button("Take apart").on_hover_text("Puts its parts in its place, as features of their own.");
    actions.extend(button.named("Take apart").clicked().then_some(Action::Edit(Command::TakeApart(feature.id()))));
    None
}

fn learning(
    ui: &mut Ui,
    overview: &Overview<'_>,
    feature: Feature<'_>,
    actions: &mut Vec<Action>,
) -> Option<FeatureType> {
    let is_alike = |other: &Feature<'_>| {
        other.id() != feature.id() && other.feature_type().name() == feature.feature_type().name()
    };
    let others = overview.surface?.model.features().filter(is_alike).map(Some);
    let title = |other: &Option<Feature<'_>>| {
        other.map_or("With this shape".into(), |other| format!("With a parameter that leads to {}", other.caption()))
    };
    let chosen: Vec<_> = [None]
        .into_iter()
        .chain(others)
        .filter(|other| ui.button(title(other)).named(&title(other)).clicked())
        .collect();
    let name = (1..).map(|number| format!("state{number}")).find(|name| feature.value(name).is_none())?;
    let learnt = feature.learn(feature.feature_type().name(), chosen.first()?.map(|other| (name.as_str(), other)));
    learnt.map_err(|error| actions.push(Action::Tell(error.into()))).ok()
}
