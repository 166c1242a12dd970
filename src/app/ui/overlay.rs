//! Lines over the model: features' outlines and flaws, the region of interest and the candidates.

use bevy_egui::egui::{self, Color32, Pos2, Stroke, Ui};

use super::{Overview, theme};
use crate::app::camera::Orbit;
use crate::app::probe;
use crate::geometry::Vec3 as Point;

pub fn draw(ui: &Ui, overview: &Overview<'_>, orbit: &Orbit) {
    let (painter, screen_from_model) = (ui.painter_at(orbit.viewport), orbit.screen_from_model());
    let line = |points: &mut dyn Iterator<Item = Point>, width: f32, colour: Color32| {
        let mut path: Vec<Pos2> = points.filter_map(&screen_from_model).collect();
        // Points that nearly coincide make spikes at the joints.
        path.dedup_by(|next, kept| next.distance(*kept) < 1.0);
        painter.line(path, Stroke::new(width, colour));
    };
    for feature in &overview.features {
        let is_selected = overview.selected.is_some_and(|selected| selected.id() == feature.id);
        for rim in feature
            .outline
            .iter()
            .filter(|rim| rim.first().is_some_and(|point| (orbit.eye() - point).dot(&feature.up) > 0.0))
        {
            let (width, colour) = match (feature.flaws.is_empty(), is_selected) {
                (false, _) => (2.5, theme::FLAW),
                (true, true) => (2.0, theme::ACCENT),
                (true, false) => (1.0, theme::SELECTION.gamma_multiply(0.7)),
            };
            line(&mut rim.iter().copied(), width, colour);
        }
        // A flaw is mostly out of sight inside the model, so its badge shows through.
        for at in feature.flaws.iter().filter_map(|flaw| screen_from_model(flaw.at.into())) {
            let badge = at + egui::vec2(-16.0, 16.0);
            painter.line_segment([at, badge], Stroke::new(2.0, theme::FLAW));
            painter.circle(badge, 9.0, theme::FLAW, Stroke::new(1.5, Color32::WHITE));
            painter.text(badge, egui::Align2::CENTER_CENTER, "!", egui::FontId::proportional(15.0), Color32::WHITE);
            probe::mark(ui.ctx(), "flaw badge", egui::Rect::from_pos(badge));
        }
    }

    let Some(progress) = overview.population.map(|population| &population.progress) else { return };
    for dot in progress.rim.iter().filter_map(|&point| screen_from_model(point.into())) {
        painter.circle_filled(dot, 1.1, theme::SELECTION);
    }
    for (rank, ghost) in progress.ghosts.iter().enumerate().rev() {
        let strength = if rank == 0 { 1.0 } else { 0.75 - 0.5 * rank as f32 / progress.ghosts.len() as f32 };
        let colour = theme::colour_of(overview.library, &ghost.feature_type).gamma_multiply(strength);
        ghost.curves.iter().for_each(|curve| {
            line(&mut curve.iter().map(|&point| point.into()), if rank == 0 { 1.3 } else { 1.0 }, colour)
        });
    }
}
