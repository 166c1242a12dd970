//! How a feature gets into the mesh, and how it stands on its base and among the others.

use bevy_egui::egui::{self, Ui};

use crate::app::action::Action;
use crate::app::ui::widgets::numbers;
use crate::app::ui::{Overview, widgets};
use crate::{Command, Displacement, Feature, Instantiation};

pub fn instantiation(ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) {
    if feature.instance.kind.is_rigid() {
        return;
    }
    ui.weak(match (feature.choices().rises, feature.is_embedded()) {
        (false, true) => "It is cut afresh.",
        (false, false) => "It has the scan's own wall.",
        (true, true) => "It has triangles of its own.",
        (true, false) => "It moves the surface's vertices.",
    });
    if !feature.choices().rises {
        return;
    }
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

pub fn direction_and_overlap(ui: &mut Ui, overview: &Overview<'_>, feature: Feature<'_>, actions: &mut Vec<Action>) {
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
        let typed = widgets::triple(ui, "Direction", way, |part| {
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
            overview.surface?.model.feature(other).filter(|other| other.instance.kind.can_nest())?.caption(),
            Some(other),
        ))
    };
    let others: Vec<_> = feature.parent().into_iter().chain(feature.overlapping()).filter_map(named).collect();
    if !others.is_empty() && feature.instance.kind.can_nest() {
        let nested = others
            .iter()
            .map(|(title, other)| (title.as_str(), "It follows that feature, and stands square to it.", *other));
        let parents = [("Base", "It stands on the base, and overlaps other features.", None)].into_iter().chain(nested);
        commands.extend(
            widgets::choice(ui, "Nested on", feature.parent(), parents).map(|parent| Command::Nest(id, parent)),
        );
    }
    actions.extend(commands.into_iter().map(Action::Edit));
}
