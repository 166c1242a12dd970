//! The selected feature's sliders.

use std::ops::RangeInclusive;

use bevy_egui::egui::{self, Ui};

use super::{numbers, theme};
use crate::app::action::Action;
use crate::app::probe::Named;
use crate::{Command, Feature, Unit};

#[derive(Default)]
pub struct Inspector {
    /// Whether the drag under way has made its step of undo yet.
    has_begun_step: bool,
}

struct Control<'a> {
    name: &'a str,
    about: &'a str,
    /// What the slider spans. A typed value may lie beyond it.
    span: RangeInclusive<f64>,
    /// The value that it was recognised with.
    scanned: f64,
    suffix: &'a str,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, feature: Feature<'_>, actions: &mut Vec<Action>) {
        self.has_begun_step &= ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        let kind = feature.feature_type();
        ui.heading(format!("{} {}", theme::capitalised(kind.name()), feature.id()));
        ui.weak(kind.about());

        let scanned = &feature.instance.detail.values;
        let own = |index: usize| {
            let (parameter, scanned) = (&kind.parameters()[index], scanned[index]);
            let span = match (parameter.range, parameter.name.as_str()) {
                (Some((low, high)), _) => low..=high,
                (None, "length" | "width") => 0.25 * scanned..=1.75 * scanned,
                (None, _) => -3.0 * scanned.abs()..=3.0 * scanned.abs(),
            };
            Control {
                name: &parameter.name,
                about: &parameter.about,
                span,
                scanned,
                suffix: if parameter.unit == Unit::Degrees { "°" } else { "" },
            }
        };
        let [length, width, height] = kind.dimensions();
        let shape = (0..scanned.len()).filter(|index| !kind.dimensions().contains(index));
        let basic =
            |name, about, reach: f64, suffix| Control { name, about, span: -reach..=reach, scanned: 0.0, suffix };
        let placement = vec![
            basic("x", "Shifts it along its length.", scanned[length], ""),
            basic("y", "Shifts it across.", scanned[length], ""),
            basic("rotation", "Turns it on the base.", 180.0, "°"),
        ];
        for (title, controls) in [
            ("Size", [height, length, width].map(own).into()),
            ("Shape", shape.map(own).collect()),
            ("Placement", placement),
        ] {
            theme::caption(ui, title);
            controls.iter().for_each(|control| self.slider(ui, feature, control, actions));
        }

        theme::caption(ui, "Deviation from the scan");
        ui.label(format!(
            "mean {}, max {}",
            numbers::short(feature.deviation().mean),
            numbers::short(feature.deviation().max)
        ));
        ui.add_space(12.0);
        if ui
            .button("Delete")
            .on_hover_text("Removes the feature and leaves the base beneath it.")
            .named("Delete")
            .clicked()
        {
            actions.push(Action::Edit(Command::Delete(feature.id())));
        }
    }

    fn slider(&mut self, ui: &mut Ui, feature: Feature<'_>, control: &Control<'_>, actions: &mut Vec<Action>) {
        let Some(before) = feature.value(control.name) else { return };
        let mut value = before;
        ui.horizontal(|ui| {
            let label = ui.allocate_ui(egui::vec2(76.0, 20.0), |ui| {
                ui.set_width(76.0);
                ui.add(egui::Label::new(theme::capitalised(control.name)).sense(egui::Sense::click()).truncate())
            });
            if label
                .inner
                .on_hover_text(format!("{}\nDouble-click for the scanned value.", control.about))
                .double_clicked()
            {
                value = control.scanned;
            }
            let reach = control.span.end() - control.span.start();
            ui.spacing_mut().slider_width = ui.available_width() - 78.0;
            let slider = egui::Slider::new(&mut value, control.span.clone())
                .clamping(egui::SliderClamping::Never)
                .show_value(false);
            let slid = ui.add(slider).named(control.name);
            let field = egui::DragValue::new(&mut value)
                .speed(reach / 400.0)
                .suffix(control.suffix)
                .update_while_editing(false);
            let field = field
                .custom_formatter(|value, _| format!("{value:.*}", numbers::decimals_for(0.3 * reach)))
                .custom_parser(numbers::typed);
            let typed = ui.add_sized([70.0, 20.0], field).named(&format!("{} field", control.name));
            if value != before {
                let command = Command::Set { feature: feature.id(), parameter: control.name.into(), value };
                let is_dragged =
                    [slid, typed].iter().any(|widget| widget.is_pointer_button_down_on() || widget.drag_stopped());
                let continues = std::mem::replace(&mut self.has_begun_step, is_dragged) && is_dragged;
                actions.push(if continues { Action::Amend(command) } else { Action::Edit(command) });
            }
        });
    }
}
