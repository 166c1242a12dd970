//! Declaring parameters, and the tools for what the chosen one does.

use bevy_egui::egui::{self, Ui};

use super::bench::Bench;
use super::{matrices, number, text_row, widgets};
use crate::app::probe::Named;
use crate::feature::Definition;
use crate::feature::authoring::Preset;
use crate::{Parameter, ParameterKind, Unit};

pub fn show(ui: &mut Ui, draft: &mut Definition, inherited: &Definition, bench: &mut Bench) {
    ui.horizontal_wrapped(|ui| chooser(ui, draft, bench));
    let Some(index) = bench.parameter() else {
        ui.weak("A drag now changes where points are drawn before any parameter acts, or their weights.");
        return;
    };
    let first_named = |name: &str| draft.parameters.iter().position(|parameter| parameter.name == name);
    let is_fixed =
        index < inherited.parameters.len() || ["height", "length", "width"].map(first_named).contains(&Some(index));
    let before = draft.parameters[index].clone();
    declaration(ui, &mut draft.parameters[index], is_fixed, draft.parts.is_empty());
    if before.kind != draft.parameters[index].kind
        && let Err(cause) = draft.layout()
    {
        draft.parameters[index].kind = before.kind;
        bench.report(Err(format!("{cause}, as this one does; clear that effect first")));
    }
    let parameter = &draft.parameters[index];
    if (before.default, before.range) != (parameter.default, parameter.range) {
        bench.take_up(draft, Some(index));
    }
    let (span, mut shown) = (parameter.range.unwrap_or((0.0, 2.0 * parameter.default.abs().max(0.5))), bench.shown());
    let removes = ui.horizontal(|ui| {
        widgets::row_label(ui, "Shown at".into());
        ui.spacing_mut().slider_width = 130.0;
        if ui
            .add(egui::Slider::new(&mut shown, span.0..=span.1).max_decimals(3).clamping(egui::SliderClamping::Edits))
            .changed()
        {
            bench.show_at(draft, shown);
        }
        ui.add_enabled(!is_fixed, egui::Button::new("Remove")).clicked()
    });
    if removes.inner {
        draft.parameters.remove(index);
        return bench.take_up(draft, None);
    }
    if draft.parts.is_empty() {
        motion(ui, draft, index, bench);
    }
}

fn chooser(ui: &mut Ui, draft: &mut Definition, bench: &mut Bench) {
    (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 6.0);
    let names = draft.parameters.iter().enumerate().map(|(index, parameter)| (Some(index), parameter.name.as_str()));
    for (index, name) in [(None, "As drawn")].into_iter().filter(|_| draft.parts.is_empty()).chain(names) {
        if ui.selectable_label(bench.parameter() == index, name).named(&format!("parameter {name}")).clicked() {
            bench.take_up(draft, index);
        }
    }
    if ui
        .button("+ Add")
        .on_hover_text("A new parameter. Then drag points to show what it does.")
        .named("add parameter")
        .clicked()
    {
        draft.add_parameter();
        bench.take_up(draft, Some(draft.parameters.len() - 1));
    }
}

fn declaration(ui: &mut Ui, parameter: &mut Parameter, is_fixed: bool, has_nets: bool) {
    ui.add_enabled_ui(!is_fixed, |ui| text_row(ui, "Name", &mut parameter.name, "").named("parameter name"));
    text_row(ui, "About", &mut parameter.about, "What it does, in a sentence");
    ui.add_enabled_ui(!is_fixed, |ui| {
        let kinds = [
            ("Area", "Moves points within the base.", ParameterKind::Area),
            ("Deformation", "Moves points in any direction.", ParameterKind::Deformation),
            ("Weight", "Changes how strongly points pull.", ParameterKind::Weight),
        ];
        parameter.kind =
            has_nets.then(|| widgets::choice(ui, "Kind", parameter.kind, kinds)).flatten().unwrap_or(parameter.kind);
        let units = [
            ("Ratio", "A plain number.", Unit::Ratio),
            ("Length", "It grows with the feature.", Unit::Length),
            ("Degrees", "An angle.", Unit::Degrees),
            ("Count", "A whole number.", Unit::Count),
        ];
        if let Some(unit) = widgets::choice(ui, "Unit", parameter.unit, units) {
            parameter.unit = unit;
            parameter.range = if unit == Unit::Length {
                None
            } else {
                parameter.range.or(Some((parameter.default - 1.0, parameter.default + 1.0)))
            };
        }
    });
    ui.horizontal(|ui| {
        widgets::row_label(ui, "Default".into());
        let (rest, mut default) = (parameter.resting(), parameter.default);
        if number(ui, &mut default, 0.01).changed() {
            // Once it moves points, the value at which they rest must stay.
            parameter.rest = Some(rest)
                .filter(|_| parameter.rest.is_some() || !parameter.effects.is_empty())
                .filter(|rest| *rest != default);
            parameter.default = default;
        }
        if let Some((low, high)) = &mut parameter.range {
            ui.label("from");
            number(ui, low, 0.01);
            ui.label("to");
            number(ui, high, 0.01);
        }
    });
}

fn motion(ui: &mut Ui, draft: &mut Definition, index: usize, bench: &mut Bench) {
    let points = bench.in_hand();
    if points.is_empty() {
        widgets::caption(ui, "Its effect");
        ui.weak("Drag a control point to show what this parameter does. Drag a box or Shift-click to take several.");
        return;
    }
    widgets::caption(
        ui,
        &format!("Its effect on {} {}", points.len(), if points.len() == 1 { "point" } else { "points" }),
    );
    ui.horizontal_wrapped(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (3.0, 6.0);
        for preset in [Preset::Translate, Preset::Scale, Preset::Rotate, Preset::Helix, Preset::Roundness] {
            let motions = preset.motions(draft.parameters[index].kind);
            let button = ui.add_enabled(!motions.is_empty(), egui::Button::new(format!("{preset:?}")));
            if button
                .on_disabled_hover_text("Not for a parameter of this kind.")
                .named(&format!("{preset:?}"))
                .clicked()
            {
                bench.report(draft.set_motions(index, &points, &motions));
            }
        }
        if ui.button("None").clicked() {
            bench.report(draft.set_motions(index, &points, &[]));
        }
    });
    matrices::show(ui, draft, index, bench);
}
