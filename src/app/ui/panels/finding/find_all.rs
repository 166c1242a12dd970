//! The list of what find all or find similar has found.

use bevy_egui::egui::{self, RichText, Ui};
use egui_phosphor::regular as icons;

use super::verdict::Verdict;
use crate::Found;
use crate::app::action::Action;
use crate::app::finding::find_all::{FindAll, Request};
use crate::app::notice::sentence;
use crate::app::probe::Named;
use crate::app::ui::widgets::{numbers, theme};
use crate::app::ui::{Overview, widgets};
use crate::model::capitalised;

/// Returns the place of the result under the pointer, or of the first of a group.
pub fn show(ui: &mut Ui, find_all: &FindAll, overview: &Overview<'_>, actions: &mut Vec<Action>) -> Option<usize> {
    let model = &overview.surface?.model;
    let waiting: Vec<(usize, &Found)> = find_all.waiting(model).collect();
    let original = find_all.original.and_then(|id| model.feature(id)).map(|feature| feature.caption());
    if find_all.is_running() {
        ui.heading(original.map_or("Finding features…".into(), |title| format!("Finding others like {title}…")));
        let (fraction, text) = find_all.tally.progress.map_or((0.0, "Proposing regions".to_string()), |(done, all)| {
            (done as f32 / all.max(1) as f32, format!("Region {done} of {all}"))
        });
        ui.label(text);
        ui.add(egui::ProgressBar::new(fraction).desired_height(6.0)).named("sweep progress");
        if ui.button("Stop").on_hover_text("Keeps what has been found so far (Esc).").named("Stop").clicked() {
            actions.push(Action::FindAll(Request::Stop));
        }
    } else {
        ui.add_enabled_ui(!overview.is_editing, |ui| summary(ui, find_all, &waiting, original, actions));
    }
    let has_holes = waiting.iter().any(|own| own.1.is_hole())
        || model.features().any(|own| own.instance.kind.faces().is_some_and(|own| own.anatomy.is_hole));
    if has_holes && find_all.original.is_none() {
        ui.add_enabled_ui(!overview.is_editing, |ui| loosening(ui, overview, actions));
    }
    ui.add_space(6.0);
    let groups = Found::groups(waiting.iter().map(|own| own.1));
    let rows = ui.add_enabled_ui(!find_all.is_running() && !overview.is_editing, |ui| {
        let members =
            |group: &Vec<usize>| (Vec::from_iter(group.iter().map(|&own| waiting[own].0)), waiting[group[0]].1);
        groups
            .iter()
            .map(members)
            .filter(|(places, found)| row(ui, places, found, overview, actions))
            .last()
            .map(|own| own.0[0])
    });
    rows.inner
}

fn summary(
    ui: &mut Ui,
    find_all: &FindAll,
    waiting: &[(usize, &Found)],
    original: Option<String>,
    actions: &mut Vec<Action>,
) {
    let (heading, advice) = match (find_all.tally.found.len(), waiting.len(), original) {
        (0, ..) if find_all.was_stopped => ("Stopped".into(), "Nothing had been found yet.".into()),
        (0, _, Some(title)) => ("No others found".into(), format!("Nothing else on the surface looks like {title}.")),
        (0, ..) => (
            "No features found".into(),
            "This misses what is faint or has little plain surface round it. Try the lasso, or Trace for a groove or a rib.".into(),
        ),
        (_, 0, _) => ("All dealt with".into(), "Undo brings an accepted one back to this list.".into()),
        (_, count, Some(title)) => {
            (format!("{count} like {title}"), "Those that you accept are linked with it: one slider drives all.".into())
        }
        (_, count, None) => (format!("{count} found"), "The most certain come first. Click one to look at it.".into()),
    };
    ui.heading(heading).named("sweep summary");
    ui.label(advice);
    ui.horizontal(|ui| {
        if !waiting.is_empty() && widgets::primary_button(ui, "Accept all").named("Accept all").clicked() {
            actions.push(Action::FindAll(Request::AcceptAll));
            actions.push(Action::Select(find_all.original));
        }
        if ui.button(if waiting.is_empty() { "Close" } else { "Dismiss all" }).named("Close").clicked() {
            actions.push(Action::FindAll(Request::Close));
        }
    });
}

/// One clearance for every hole, slot, window and nut trap.
fn loosening(ui: &mut Ui, overview: &Overview<'_>, actions: &mut Vec<Action>) {
    let (key, usual) = (
        egui::Id::new(("clearance", overview.surface.map(|own| own.model.units()).map(|own| own.symbol()))),
        overview.ruler.typed("0.1 mm").unwrap_or(0.1),
    );
    let mut clearance = ui.data(|data| data.get_temp(key)).unwrap_or(usual);
    ui.horizontal(|ui| {
        let button = ui.button("Loosen all holes").named("Loosen all holes");
        ui.label("by");
        ui.add(overview.ruler.field(&mut clearance, 10.0 * usual))
            .on_hover_text("Click to type.")
            .named("clearance for all");
        actions.extend(button.clicked().then_some(Action::FindAll(Request::Loosen(clearance))));
    });
    let wider = overview.ruler.length(2.0 * clearance);
    let about = format!("That is on each side, so every hole, slot, window and nut trap gets {wider} wider.");
    ui.label(RichText::new(about).small().weak());
    ui.data_mut(|data| data.insert_temp(key, clearance));
}

/// One result, or the first of those at several `places` that are alike. Returns whether the pointer is on it.
fn row(ui: &mut Ui, places: &[usize], found: &Found, overview: &Overview<'_>, actions: &mut Vec<Action>) -> bool {
    let (place, major, verdict) = (places[0], &found.feature.parts[0].instance, Verdict::of(found));
    let names = Vec::from_iter(found.feature.parts.iter().map(|part| part.instance.everyday_name())).join(" + ");
    let name = if places.len() > 1 { format!("{} × {names}", places.len()) } else { capitalised(&names) };
    // What was measured has no number on the model, and is not more or less certain.
    let number = if found.feature.is_of_faces() { String::new() } else { format!("{}  ", place + 1) };
    let certainty = match verdict {
        Verdict::Sure if found.feature.is_of_faces() => String::new(),
        Verdict::Doubtful => format!("; doubtful, {} %", numbers::percent(found.confidence)),
        _ => format!("; {} %", numbers::percent(found.confidence)),
    };
    let shown = ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(4.0, 0.0);
        widgets::swatch(ui, theme::colour_of(overview.library, major.feature_type.name()));
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), |ui| {
            if ui.button(icons::X).on_hover_text("Dismiss").named(&format!("dismiss {place}")).clicked() {
                actions.push(Action::FindAll(Request::Dismiss(places.into())));
            }
            if ui.button(icons::CHECK).on_hover_text("Accept").named(&format!("accept {place}")).clicked() {
                actions.push(Action::FindAll(Request::Accept(places.into())));
            }
            ui.vertical(|ui| {
                let title = RichText::new(format!("{number}{name}")).color(verdict.colour(ui));
                let mut button = ui.add(egui::Button::new(title).frame(false).wrap()).named(&format!("found {place}"));
                button = found.warnings.iter().fold(button, |button, warning| button.on_hover_text(sentence(warning)));
                actions.extend(button.clicked().then(|| look_at(found)).flatten());
                let sizes = format!("{}{certainty}", overview.ruler.size_in_words(major));
                ui.add(egui::Label::new(RichText::new(sizes).small().weak()).wrap());
            });
        });
    });
    shown.response.contains_pointer()
}

fn look_at(found: &Found) -> Option<Action> {
    let major = &found.feature.parts.first()?.instance;
    Some(Action::LookAt(major.attachment.anchor()?, major.size().xy().max()))
}
