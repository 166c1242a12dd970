//! The inspector's rows for named sizes, paths and dimensions, for joining features, and for keeping a solid as a type.

use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::{self, Ui};

use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::tools::Tools;
use crate::app::ui::{Overview, widgets};
use crate::geometry::Node;
use crate::{Command, Curve, Feature, FeatureId};

/// A menu of threads, each with its fits.
pub fn sizes(ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) {
    if feature.instance.kind.fits(feature.feature_type()).is_empty() {
        return;
    }
    let menu = ui.menu_button("For a screw…", |ui| {
        let all = feature.sizes();
        let threads = all.iter().position(|name| name.starts_with("M12")).map_or(1, |last| last + 1);
        egui::Grid::new("sizes").show(ui, |ui| {
            for thread in 0..threads {
                for name in
                    all.iter().skip(thread).step_by(threads).filter(|name| ui.button(*name).named(name).clicked())
                {
                    actions.push(feature.resize(name).map_or_else(|error| Action::Tell(error.into()), Action::EditAll));
                }
                ui.end_row();
            }
        });
    });
    menu.response.on_hover_text("Gives it the usual size for a metric screw or nut.").named("For a screw");
}

/// The points of a sweep's path. The first is where its outline lies, and stays.
pub fn path(ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, actions: &mut Vec<Action>) {
    let Some(before) = feature.path() else { return };
    let (mut path, scale) = (before.clone(), feature.instance.size().z.abs());
    widgets::fold(ui, "Path", |ui| {
        let lines =
            [("Curved", "It runs smoothly through its points.", false), ("Straight", "It turns at each point.", true)];
        let is_straight = widgets::choice(ui, "Sides", before.nodes[0].is_corner, lines);
        path.nodes.iter_mut().for_each(|node| node.is_corner = is_straight.unwrap_or(node.is_corner));
        for (number, node) in path.nodes.iter_mut().enumerate().skip(1) {
            let typed = widgets::triple(ui, &format!("Point {number}"), node.at.into(), |own| {
                overview.ruler.bare_field(own, scale)
            });
            node.at = typed.map_or(node.at, Into::into);
        }
        ui.horizontal(|ui| {
            if let (true, &[.., last_but_one, last]) =
                (ui.button("Add a point").named("Add a point").clicked(), &path.nodes[..])
            {
                path.nodes.push(Node { at: 2.0 * last.at - last_but_one.at, ..last });
            }
            let is_cut =
                ui.add_enabled(path.nodes.len() > 2, egui::Button::new("Remove the last")).named("Remove the last");
            is_cut.clicked().then(|| path.nodes.pop());
            if ui
                .button("Start again")
                .on_hover_text("Leaves one straight side, as high as the path is now.")
                .named("Start again")
                .clicked()
                && let Some(space) = feature.model.content().solid_space(feature.id())
            {
                let first = Node { is_corner: true, ..path.nodes[0] };
                path.nodes = vec![first, Node { at: first.at + space.frame.z * feature.instance.size().z, ..first }];
            }
        });
    });
    actions.extend((path != before).then(|| Action::Edit(Command::SetPath(feature.id(), Curve(path)))));
}

pub fn dimensioning(ui: &mut Ui, feature: Feature<'_>, tools: &mut Tools, actions: &mut Vec<Action>) {
    let (id, from) = (feature.id(), feature.dimensioned_from());
    ui.horizontal(|ui| {
        widgets::row_label(ui, "Distance".into());
        let button = egui::Button::new("From a wall or edge").selected(tools.dimensioned == Some(id));
        let button = ui
            .add_enabled(from.len() < 2, button)
            .on_hover_text("Then click it. This feature keeps its distance from there.");
        button.named("Dimension").clicked().then(|| tools.dimension(id));
        let is_removed = !from.is_empty() && ui.button("Remove").named("Remove dimensions").clicked();
        actions.extend(is_removed.then_some(Action::Edit(Command::Undimension(id))));
    });
}

/// A menu of the other features, which stays open while they are ticked.
pub fn joining(ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) {
    if feature.model.features().nth(1).is_none() {
        return;
    }
    let key = egui::Id::new(("joined", feature.id()));
    let stays_open = MenuConfig::new().close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
    let (menu, _) = MenuButton::new("Join with…").config(stays_open).ui(ui, |ui| {
        let mut chosen: Vec<FeatureId> = ui.data(|data| data.get_temp(key)).unwrap_or_default();
        chosen.retain(|&id| feature.model.feature(id).is_some());
        egui::ScrollArea::vertical().max_height(300.0).show(ui, |ui| {
            for other in feature.model.features().filter(|other| other.id() != feature.id()) {
                let mut is_chosen = chosen.contains(&other.id());
                ui.checkbox(&mut is_chosen, other.caption()).named(&format!("join {}", other.id()));
                chosen.retain(|&id| id != other.id());
                chosen.extend(is_chosen.then_some(other.id()));
            }
        });
        if ui.add_enabled(!chosen.is_empty(), egui::Button::new("Join")).named("Join").clicked() {
            actions.push(Action::Edit(Command::Join([&[feature.id()], &chosen[..]].concat())));
            ui.close();
        }
        ui.data_mut(|data| data.insert_temp(key, chosen));
    });
    menu.on_hover_text("Makes one compound of this feature and others.").named("Join with");
}

/// The type editor draws reliefs, so a solid goes straight into the library.
pub fn keeping(ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, actions: &mut Vec<Action>) {
    let name = overview.library.free_name(feature.name().unwrap_or(feature.feature_type().name()));
    let about = format!("Adds it to your library as {name}, as it is now. Rename the feature to choose another name.");
    if ui.button("Save as a type").on_hover_text(about).named("Save as a type").clicked() {
        actions.push(
            feature
                .learn(&name, None)
                .map_or_else(|error| Action::Tell(error.into()), |own| Action::SaveType(own.into())),
        );
    }
}
