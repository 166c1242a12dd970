//! Everything about the selected feature.

mod solids;

use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::{self, Ui};

use super::guide;
use super::siblings::SiblingsPanel;
use super::sliders::Sliders;
use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::tools::Tools;
use crate::app::ui::widgets::numbers::{self, Ruler};
use crate::app::ui::widgets::theme;
use crate::app::ui::{Overview, widgets};
use crate::model::capitalised;
use crate::{Command, Displacement, Family, Feature, FeatureId, FeatureType, Flaw, Instantiation};

/// Returns a type that the designer has had learnt, for the editor.
pub fn show(
    ui: &mut Ui,
    overview: &Overview<'_>,
    sliders: &mut Sliders,
    siblings_panel: &mut SiblingsPanel,
    tools: &mut Tools,
    actions: &mut Vec<Action>,
) -> Option<FeatureType> {
    let feature = overview.selected?;
    let flaws = overview.entity(feature.id()).map_or(&[][..], |entity| &entity.flaws);
    ui.add(egui::Label::new(egui::RichText::new(feature.title()).heading()).truncate());
    // One line either way, so that no slider moves under the pointer when a flaw appears.
    let summary = match flaws.first() {
        Some(flaw) => egui::RichText::new(in_words(flaw, overview.ruler)).color(theme::of(ui).problem),
        None if feature.instance.kind.faces().is_some() => {
            egui::RichText::new(overview.ruler.size_in_words(feature.instance)).weak()
        }
        None => egui::RichText::new(feature.feature_type().about()).weak(),
    };
    ui.add(egui::Label::new(summary).truncate());
    if let Some(obstacle) = overview.obstacle_to(feature.id()) {
        ui.colored_label(theme::of(ui).warning, obstacle).named("held");
        ui.disable();
    } else if feature.is_locked() || feature.is_hidden() {
        ui.horizontal(|ui| release(ui, overview, feature, actions));
        ui.disable();
    }
    ui.horizontal(|ui| buttons(ui, overview, feature, tools, actions));

    match feature.instance.kind.guide() {
        Some(_) => guide::show(ui, overview, feature, tools, actions),
        None => siblings_panel.show(ui, overview, feature, actions),
    }

    feature.choices().can_be_retyped.then(|| guide::replacing(ui, feature, tools, actions));

    let mut rows = sliders.of(ui, feature, flaws, overview.surface?.size.max(), overview.ruler);
    rows.of_kind(ui, actions);
    solids::sizes(ui, feature, actions);
    solids::path(ui, overview, feature, actions);
    let is_fixed = feature.instance.kind.faces().is_some_and(|own| own.anatomy.volumes.is_empty());
    if is_fixed || feature.instance.kind.moves_base() && feature.feature_type().uses("height") {
        sliders.links.show(ui, feature, actions);
        return None;
    }
    widgets::caption(ui, "Placement");
    rows.placement(ui, actions);
    let moved =
        triple(ui, "Middle", feature.at(), |length| overview.ruler.bare_field(length, 0.3 * feature.instance.size().y));
    actions.extend(moved.map(|to| Action::MoveTo(feature.id(), to.into())));
    relations(ui, overview, feature, actions);
    if feature.instance.kind.faces().is_none() {
        instantiation(ui, feature, actions);
        rows.tolerance(ui, actions);
    }
    if feature.model.content().space_of(feature.id()).is_some() {
        solids::dimensioning(ui, feature, tools, actions);
        rows.dimensions(ui, actions);
    }
    if feature.instance.scan.is_some() {
        let [mean, max] = [feature.deviation().mean, feature.deviation().max].map(|own| overview.ruler.length(own));
        ui.weak(format!("Off its ideal shape by {mean} on average, and {max} at most"));
    }
    widgets::caption(ui, "Links");
    sliders.links.show(ui, feature, actions);
    ui.add_space(6.0);
    solids::joining(ui, feature, actions);
    if !feature.choices().can_be_learnt {
        return None;
    } else if feature.feature_type().family() == Family::Solid {
        solids::keeping(ui, overview, feature, actions);
        return None;
    } else if feature.feature_type().family() != Family::Compound {
        return ui.menu_button("Make a type of it", |ui| learning(ui, overview, feature, actions)).inner.flatten();
    }
    if feature.feature_type().has_solids() {
        solids::keeping(ui, overview, feature, actions);
    }
    let button = ui.button("Take apart").on_hover_text("Puts its parts in its place, as features of their own.");
    actions.extend(button.named("Take apart").clicked().then_some(Action::Edit(Command::TakeApart(feature.id()))));
    None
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

/// A row of three coordinates. Returns them once one has been typed.
fn triple(
    ui: &mut Ui,
    title: &str,
    mut values: [f64; 3],
    field: impl Fn(&mut f64) -> egui::DragValue<'_>,
) -> Option<[f64; 3]> {
    let before = values;
    ui.horizontal(|ui| {
        widgets::row_label(ui, title.into());
        ui.spacing_mut().item_spacing.x = 4.0;
        let width = (ui.available_width() - 8.0) / 3.0;
        for (value, axis) in values.iter_mut().zip(["x", "y", "z"]) {
            let shown = ui.add_sized([width, 20.0], field(value).speed(0.0).update_while_editing(false));
            shown.on_hover_text(format!("The model's {axis}. Click to type.")).named(&format!("{title} {axis} field"));
        }
    });
    (values != before).then_some(values)
}

fn instantiation(ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) {
    if feature.instance.kind.is_rigid() {
        return widgets::caption(ui, "Mesh");
    } else if !feature.choices().rises {
        return widgets::caption(
            ui,
            if feature.is_embedded() { "Mesh: cut afresh" } else { "Mesh: the scan's own wall" },
        );
    }
    widgets::caption(
        ui,
        if feature.is_embedded() { "Mesh: its own triangles" } else { "Mesh: the surface's vertices" },
    );
    let instantiations = [
        (
            "Auto",
            "Moves the vertices that are there if that is within tolerance, and otherwise embeds it.",
            Instantiation::Automatic,
        ),
        ("Vertices", "Corresponding: only moves the vertices that are there.", Instantiation::Corresponding),
        ("Embed", "Embedded: cuts its area out and stitches in its own triangles.", Instantiation::Embedded),
    ];
    let chosen = widgets::choice(ui, "Method", feature.instantiation(), instantiations);
    actions.extend(chosen.map(|how| Action::Edit(Command::Instantiate(feature.id(), how))));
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
        other.map_or("With this shape".into(), |other| format!("With a parameter that leads to {}", other.title()))
    };
    let chosen: Vec<_> = [None].into_iter().chain(others).filter(|other| ui.button(title(other)).clicked()).collect();
    let name = (1..).map(|number| format!("state{number}")).find(|name| feature.value(name).is_none())?;
    let learnt = feature.learn(feature.feature_type().name(), chosen.first()?.map(|other| (name.as_str(), other)));
    learnt.map_err(|error| actions.push(Action::Tell(error.into()))).ok()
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

/// How it stands on its base and among the other features.
fn relations(ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, actions: &mut Vec<Action>) {
    let (id, mut commands) = (feature.id(), Vec::new());
    let ways = [
        ("Normal", "Along the base's normal at every point, so that it wraps.", Displacement::Normal),
        ("Straight", "Along the base's normal at its middle, as a drilled hole does.", Displacement::Straight),
        ("X", "Along the model's x-axis.", Displacement::Direction([1.0, 0.0, 0.0])),
        ("Y", "Along the model's y-axis.", Displacement::Direction([0.0, 1.0, 0.0])),
        ("Z", "Along the model's z-axis.", Displacement::Direction([0.0, 0.0, 1.0])),
    ];
    let is_cut = !feature.choices().rises;
    let present = if is_cut && feature.displacement() == Displacement::Normal {
        Displacement::Straight
    } else {
        feature.displacement()
    };
    let chosen =
        widgets::choice(ui, if is_cut { "Runs" } else { "Rises" }, present, ways.into_iter().skip(usize::from(is_cut)));
    actions.extend(chosen.map(|way| Action::Edit(Command::Displace(id, way))));
    if let Displacement::Direction(way) = present {
        let typed = triple(ui, "Direction", way, |part| {
            egui::DragValue::new(part).max_decimals(3).custom_parser(numbers::typed)
        });
        actions.extend(typed.map(|way| Action::Edit(Command::Displace(id, Displacement::Direction(way)))));
    }
    if !feature.overlapping().is_empty() || feature.parent().is_some() {
        let about =
            "Song's ψ: how far the features that overlap it reach across it, as a fraction of its own diameter.";
        ui.weak(format!("Interference {:.2}", overview.entity(id).map_or(0.0, |entity| entity.interference)))
            .on_hover_text(about);
    }
    if is_cut {
        return;
    }
    commands.extend(
        widgets::choice(ui, "Overlap", feature.overlap(), widgets::OVERLAPS).map(|rule| Command::Combine(id, rule)),
    );

    let named = |other| {
        Some((
            overview.surface?.model.feature(other).filter(|other| other.instance.kind.can_nest())?.title(),
            Some(other),
        ))
    };
    let others: Vec<_> = feature.parent().into_iter().chain(feature.overlapping()).filter_map(named).collect();
    if !others.is_empty() && feature.instance.kind.can_nest() {
        let nested = others
            .iter()
            .map(|(title, other)| (title.as_str(), "It follows that feature, and stands square to it.", *other));
        let moved_vertices =
            [("Base", "It stands on the base, and overlaps other features.", None)].into_iter().chain(nested);
        commands.extend(
            widgets::choice(ui, "Nested on", feature.parent(), moved_vertices).map(|parent| Command::Nest(id, parent)),
        );
    }
    actions.extend(commands.into_iter().map(Action::Edit));
}
