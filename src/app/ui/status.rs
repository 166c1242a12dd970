//! The status bar, and problems.

use bevy_egui::egui::{self, Ui};

use super::Overview;
use super::widgets::theme;
use crate::app::action::Action;
use crate::app::notice::Notice;
use crate::app::probe::Named;

pub fn show(ui: &mut Ui, overview: &Overview<'_>, hint: &str, actions: &mut Vec<Action>) {
    let left = |ui: &mut Ui| match (&overview.work, overview.notice) {
        (Some(work), _) => {
            actions.extend(
                work.cancels
                    .filter(|_| ui.small_button("Cancel").named("Cancel the work").clicked())
                    .map(Action::Cancel),
            );
            match work.fraction {
                Some(fraction) => ui
                    .add(egui::ProgressBar::new(fraction).desired_width(140.0).desired_height(8.0).fill(theme::ACCENT)),
                None => ui.spinner(),
            };
            ui.colored_label(theme::of(ui).accent, &work.title).named("work")
        }
        (_, Notice::Done(text)) => ui.label(text),
        _ => ui.weak(hint),
    };
    let right = |ui: &mut Ui| {
        let Some(surface) = overview.surface else { return };
        let count = match surface.condition.point_cloud {
            true => format!("{} points", grouped(surface.model.scan().positions().len())),
            false => format!("{} triangles", grouped(surface.model.shape().triangle_count())),
        };
        ui.weak(format!("{count}    {}", overview.ruler.lengths(surface.size.as_slice())));
    };
    egui::Sides::new().shrink_left().truncate().show(ui, left, right);
}

fn grouped(count: usize) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

pub fn show_problem(context: &egui::Context, notice: &Notice, viewport: egui::Rect, actions: &mut Vec<Action>) {
    let (text, colour) = match notice {
        Notice::Problem(text) => (text, theme::of(context).problem),
        Notice::Warning(text) | Notice::Lasting(text) => (text, theme::of(context).warning),
        _ => return,
    };
    let area = egui::Area::new("problem".into()).order(egui::Order::Foreground).pivot(egui::Align2::CENTER_TOP);
    area.fixed_pos(viewport.center_top() + egui::vec2(0.0, 10.0)).show(context, |ui| {
        theme::panel(ui).corner_radius(7).stroke((1.0, colour)).show(ui, |ui| {
            ui.set_width((viewport.width() - 260.0).clamp(220.0, 520.0));
            ui.colored_label(colour, text);
            actions.extend(ui.button("Dismiss").named("Dismiss").clicked().then_some(Action::Dismiss));
        });
    });
}
