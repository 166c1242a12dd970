//! One parameter's row: its title, its slider and its field.

use bevy_egui::egui::{self, RichText, Ui};

use super::Rows;
use crate::app::action::Action;
use crate::app::probe::{self, Named};
use crate::app::ui::widgets;
use crate::app::ui::widgets::{numbers, theme};
use crate::model::offers::Slider;
use crate::{Command, Unit};

impl Rows<'_> {
    pub(in crate::app) fn slider(&mut self, ui: &mut Ui, control: &Slider<'_>, actions: &mut Vec<Action>) {
        let Some(before) = self.feature.value(control.name) else { return };
        let mut value = before;
        let suspect = self.feature.instance.kind.main_parameter();
        let is_to_blame = !self.flaws.is_empty() && [suspect, &self.sliders.last_changed].contains(&control.name);
        ui.horizontal(|ui| {
            let title = RichText::new(&control.title).color(if is_to_blame {
                theme::of(ui).problem
            } else {
                theme::of(ui).text
            });
            let reset = if control.original.is_some() { "\nDouble-click to reset it." } else { "" };
            if widgets::row_label(ui, title).on_hover_text(format!("{}{reset}", control.about)).double_clicked() {
                value = control.original.unwrap_or(value);
            }
            if let Some(formula) = self.feature.formula(control.name) {
                let shown =
                    if control.unit == Unit::Length { self.ruler.length(before) } else { numbers::short(before) };
                ui.add(egui::Label::new(RichText::new(format!("{shown} = {formula}")).weak()).truncate());
                return;
            }
            let is_count = control.unit == Unit::Count;
            let reach = control.span.end() - control.span.start();
            ui.spacing_mut().slider_width = ui.available_width() - 90.0;
            let slider = egui::Slider::new(&mut value, control.span.clone())
                .clamping(egui::SliderClamping::Never)
                .show_value(false);
            let slid = ui.add(slider).named(control.name);
            if is_to_blame {
                self.flag(ui, control, slid.rect, before);
            }
            let decimals = if is_count { 0 } else { numbers::decimals_for(0.3 * reach) };
            let field = match control.unit {
                Unit::Length => self.ruler.field(&mut value, 0.3 * reach),
                unit => egui::DragValue::new(&mut value)
                    .suffix(if unit == Unit::Degrees { "°" } else { "" })
                    .update_while_editing(false)
                    .custom_formatter(|value, _| format!("{value:.decimals$}"))
                    .custom_parser(numbers::typed),
            };
            let typed =
                ui.add_sized([82.0, 20.0], field.speed(reach / 400.0)).named(&format!("{} field", control.name));
            let value = if is_count { value.round() } else { value };
            if value != before {
                let command = Command::Set { feature: self.feature.id(), parameter: control.name.into(), value };
                let is_dragged =
                    [slid, typed].iter().any(|widget| widget.is_pointer_button_down_on() || widget.drag_stopped());
                let continues = std::mem::replace(&mut self.sliders.has_begun_step, is_dragged) && is_dragged;
                actions.push(if continues { Action::Amend(command) } else { Action::Edit(command) });
                self.sliders.last_changed = control.name.into();
            }
        });
    }

    /// Underlines the part of the slider that is flawed: for the height from where that begins, and otherwise at the knob.
    fn flag(&self, ui: &Ui, control: &Slider<'_>, rail: egui::Rect, value: f64) {
        let (low, high) = (*control.span.start(), *control.span.end());
        let x_of =
            |value: f64| egui::lerp(rail.x_range().shrink(7.0), ((value - low) / (high - low)).clamp(0.0, 1.0) as f32);
        let limits = self.flaws.iter().filter_map(|flaw| flaw.from_height).filter(|_| control.name == "height");
        let (from, to) = match limits.min_by(|a, b| a.abs().total_cmp(&b.abs())) {
            Some(limit) => (x_of(limit), if limit < 0.0 { rail.left() } else { rail.right() }),
            None => (x_of(value) - 7.0, x_of(value) + 7.0),
        };
        ui.painter().hline(from.min(to)..=from.max(to), rail.bottom() + 1.5, (3.0, theme::of(ui).problem));
        probe::mark(ui.ctx(), &format!("{} flag", control.name), rail);
    }
}
