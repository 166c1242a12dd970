//! The status bar, and problems.

use bevy_egui::egui::{self, Ui};

use super::{Overview, numbers, theme};
use crate::app::action::Action;
use crate::app::notice::Notice;

pub fn show(ui: &mut Ui, overview: &Overview<'_>, hint: &str) {
    let left = |ui: &mut Ui| match (overview.job, overview.notice, overview.surface) {
        (Some(job), ..) => ui.colored_label(theme::ACCENT, &job.title),
        (_, Notice::Done(text), _) => ui.label(text),
        _ => ui.weak(hint),
    };
    let right = |ui: &mut Ui| {
        if let Some(surface) = overview.surface {
            let size: [String; 3] = surface.size.map(numbers::short).into();
            ui.weak(format!("{} triangles    {}", surface.model.shape().triangle_count(), size.join(" × ")));
        }
    };
    egui::Sides::new().shrink_left().truncate().show(ui, left, right);
}

pub fn show_problem(context: &egui::Context, notice: &Notice, viewport: egui::Rect, actions: &mut Vec<Action>) {
    let Notice::Problem(text) = notice else { return };
    let area = egui::Area::new("problem".into())
        .pivot(egui::Align2::CENTER_TOP)
        .fixed_pos(viewport.center_top() + egui::vec2(0.0, 14.0));
    area.show(context, |ui| {
        theme::panel().corner_radius(6).stroke((1.0, theme::PROBLEM)).show(ui, |ui| {
            ui.set_width((viewport.width() - 80.0).clamp(120.0, 520.0));
            ui.colored_label(theme::PROBLEM, text);
            if ui.button("Dismiss").clicked() {
                actions.push(Action::Dismiss);
            }
        });
    });
}
