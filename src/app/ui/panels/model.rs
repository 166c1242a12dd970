//! What the inspector shows while nothing is selected: what to do, the model's units, and what was found in its file.

use bevy_egui::egui::{self, Ui};

use super::finding::{region, search_options};
use crate::app::action::Action;
use crate::app::document::{EmbeddingSurface, Source};
use crate::app::notice::sentence;
use crate::app::probe::Named;
use crate::app::ui::tools::Tool;
use crate::app::ui::widgets::theme;
use crate::app::ui::{UiContext, widgets};
use crate::{Command, Units};

/// The remarks count the rest.
const MOST_HELPERS: usize = 12;

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui, surface: &EmbeddingSurface) {
    guidance(ui, surface, ui_context.tools.chosen);
    if ui_context.tools.chosen == Tool::Brush {
        region::brush(ui, &mut ui_context.tools.brush);
    }
    ui.add_space(8.0);
    widgets::caption(ui, "Model");
    let (units, is_guessed) = (surface.model.units(), surface.model.has_guessed_units());
    let options = Units::ALL.map(|own| (own.symbol(), "What the file's numbers measure. None of them changes.", own));
    let chosen = widgets::choice(ui, "File is in", units, options);
    ui_context.actions.extend(chosen.map(|units| Action::Edit(Command::SetUnits(units))));
    let size = ui_context.overview.ruler.lengths(surface.size.as_slice());
    ui.weak(if is_guessed {
        format!("Guessed from its size, which is then {size}.")
    } else {
        format!("It measures {size}.")
    });
    let remarks = surface.condition.remarks();
    if remarks.is_empty() {
        ui.weak("One closed body, with no fault found.");
    }
    for (number, remark) in remarks.iter().enumerate() {
        ui.label(sentence(remark)).named(&format!("remark {number}"));
    }
    outside_files(ui_context, ui, surface);
    helper_volumes(ui, surface);
    ui.add_space(12.0);
    search_options::show(ui, ui_context.overview, ui_context.search);
}

fn outside_files(ui_context: &mut UiContext<'_>, ui: &mut Ui, surface: &EmbeddingSurface) {
    if surface.refused.is_empty() {
        return;
    }
    ui.colored_label(
        theme::of(ui).warning,
        "What is read from these folders is saved with the model, so allow it only for a file that you trust:",
    );
    surface.refused.iter().for_each(|folder| _ = ui.weak(folder.display().to_string()));
    if ui.button("Allow, and open again").named("Allow folders").clicked() {
        ui_context.actions.push(Action::OpenAllowing(surface.source.clone(), surface.refused.clone()));
    }
}

/// Their names, each beside its colour in the view.
fn helper_volumes(ui: &mut Ui, surface: &EmbeddingSurface) {
    let helpers = surface.model.scan().attributes.project.iter().flat_map(|project| project.helpers.iter());
    for (number, helper) in helpers.take(MOST_HELPERS).enumerate() {
        ui.horizontal(|ui| {
            let (_, swatch) = ui.allocate_space(egui::Vec2::splat(10.0));
            ui.painter().rect_filled(swatch, 2.0, theme::of_role(helper.role));
            let title = if helper.name.is_empty() {
                helper.role.title().into()
            } else {
                format!("{} ({})", helper.name, helper.role.title())
            };
            ui.add(egui::Label::new(title).truncate()).named(&format!("helper {number}"));
        });
    }
}

fn guidance(ui: &mut Ui, surface: &EmbeddingSurface, tool: Tool) {
    let converge = "Watch the candidates converge, and accept the result.";
    let [title, select, progress] = match tool {
        Tool::Trace => [
            "Trace a feature",
            "Drag a stroke across a groove, rib, step, crease or fillet, from plain surface to plain surface.",
            "Watch the cross-section march both ways, and accept the result.",
        ],
        Tool::Brush => [
            "Paint a feature",
            "Paint over one feature and a margin round it, or a ring round both, and press Enter.",
            converge,
        ],
        Tool::Box => ["Box a feature", "Drag a box round one feature, with a margin of plain surface.", converge],
        Tool::Select => [
            "Select a feature",
            "Click a feature that the model has, or take the lasso (L) to recognise another.",
            converge,
        ],
        Tool::Place => ["Place a feature", "Choose a type in the library.", "Click on the surface where it goes."],
        _ if surface.model.shape().faces().is_some() => [
            "Click a detail",
            "Click a hole, a boss, a rib, a letter or a fillet; it lights up under the pointer. Or drag a loop round it, or press Ctrl+F to find them all.",
            "Check its name and sizes, press W for a wider choice, and accept it.",
        ],
        _ => [
            "Lasso a feature",
            "Drag a loop round one feature, hole or logo, with a margin of plain surface. Or click on it, or press Ctrl+F to find them all.",
            converge,
        ],
    };
    ui.heading(title);
    if surface.model.base().surface.triangles.is_empty() {
        ui.colored_label(theme::of(ui).warning, "This file has too few points to make a surface to select.");
    } else if surface.source == Source::Sample && tool.selects_region() {
        ui.label("This bottle is plain triangles, like any scan. Start with one of its three grip dents.");
    }
    ui.add_space(6.0);
    let steps = [
        select,
        progress,
        "Drag its sliders, move it, copy it, or delete it to see the surface beneath.",
        "Export it from the File menu, as a mesh or as STEP.",
    ];
    for (number, step) in (1..).zip(steps) {
        ui.horizontal_top(|ui| {
            ui.colored_label(theme::of(ui).accent, format!("{number}"));
            ui.add(egui::Label::new(step).wrap());
        });
    }
}
