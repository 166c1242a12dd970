//! What can be done to several selected features at once.

use bevy_egui::egui::{self, Ui};

use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::{Overview, widgets};
use crate::geometry::Vec3 as Point;
use crate::{Command, Feature, FeatureId};

/// The rest are counted.
const MOST_LISTED: usize = 8;

pub fn show(ui: &mut Ui, overview: &Overview<'_>, actions: &mut Vec<Action>) {
    let all = &overview.selection;
    let heading = format!("{} features", all.len());
    ui.heading(&heading).named(&heading);
    let rest = (all.len() > MOST_LISTED).then(|| format!("{} more", all.len() - MOST_LISTED));
    ui.weak(Vec::from_iter(all.iter().take(MOST_LISTED).map(Feature::caption).chain(rest)).join(", "));
    ui.add_space(6.0);
    clearance(ui, overview, actions);
    move_by(ui, overview, actions);
    ui.weak("Or drag one of them on the model, and the others go with it.");
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        actions.extend(
            ui.button("Hide").named("Hide").clicked().then(|| for_each(all, |id| Command::Hide(id, true))).flatten(),
        );
        let is_alike = all.iter().all(|own| own.feature_type().name() == all[0].feature_type().name());
        let link =
            ui.add_enabled(is_alike, egui::Button::new("Link")).on_hover_text("One slider then drives them all.");
        actions.extend(
            link.named("Link").clicked().then(|| Action::Edit(Command::LinkAll(all.iter().map(Feature::id).collect()))),
        );
        actions.extend(ui.button("Delete").named("Delete").clicked().then(|| for_each(all, Command::Delete)).flatten());
    });
}

/// One step of undo, in which a nested feature comes before the one that it stands on.
pub fn for_each(features: &[Feature<'_>], command: impl Fn(FeatureId) -> Command) -> Option<Action> {
    let mut ids = Vec::from_iter(features.iter().map(Feature::id));
    let content = features.first()?.model.content();
    ids.sort_by_key(|&id| std::cmp::Reverse(content.lineage(id).count()));
    Some(if let [only] = ids[..] {
        Action::Edit(command(only))
    } else {
        Action::EditAll(ids.into_iter().map(command).collect())
    })
}

/// The selected features that are not carried by another of them, each with its middle.
pub fn movable(overview: &Overview<'_>) -> Vec<(FeatureId, Point)> {
    let is_free =
        |own: &&Feature<'_>| !own.model.content().lineage(own.id()).skip(1).any(|id| overview.is_selected(id));
    overview.selection.iter().filter(is_free).map(|own| (own.id(), own.at().into())).collect()
}

pub fn move_by(ui: &mut Ui, overview: &Overview<'_>, actions: &mut Vec<Action>) {
    let scale = overview.selection.first().map_or(1.0, |own| own.instance.size().y);
    if let Some(offset) = widgets::triple(ui, "Move by", [0.0; 3], |length| overview.ruler.bare_field(length, scale)) {
        let targets = movable(overview).into_iter().map(|(id, at)| (id, at + Point::from(offset))).collect();
        actions.push(Action::Move { targets, continues: false });
    }
}

fn clearance(ui: &mut Ui, overview: &Overview<'_>, actions: &mut Vec<Action>) {
    let walled = Vec::from_iter(overview.selection.iter().copied().filter(|own| own.value("clearance").is_some()));
    let Some(before) = walled.first().and_then(|own| own.value("clearance")) else { return };
    let (mut value, is_even) = (before, walled.iter().all(|own| own.value("clearance") == Some(before)));
    let field = ui.horizontal(|ui| {
        let about = "Moves every wall this far into the material: a hole gets looser, and a peg thinner.";
        widgets::row_label(ui, "Clearance".into()).on_hover_text(about);
        let field = overview.ruler.field(&mut value, 0.3 * walled[0].instance.size().y).speed(0.0);
        let field = ui.add_sized([82.0, 20.0], field).on_hover_text("Click to type.").named("clearance field");
        (!is_even).then(|| ui.weak("They differ."));
        (walled.len() < overview.selection.len()).then(|| ui.weak(format!("Only {} have one.", walled.len())));
        field
    });
    if value != before || !is_even && field.inner.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter))
    {
        actions.extend(for_each(&walled, |feature| Command::Set { feature, parameter: "clearance".into(), value }));
    }
}
