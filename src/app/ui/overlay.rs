//! Lines over the model: features' outlines and flaws, what a sweep has found, the region of interest and its candidates.

use bevy_egui::egui::{self, Color32, Pos2, Stroke, Ui};

use super::{Overview, theme};
use crate::app::camera::Orbit;
use crate::app::probe;
use crate::geometry::Vec3 as Point;
use crate::model::split_key;

pub fn draw(ui: &Ui, overview: &Overview<'_>, orbit: &Orbit, pointed_at: Option<usize>) {
    let (painter, screen_from_model) = (ui.painter_at(orbit.viewport), orbit.screen_from_model());
    let line = |points: &mut dyn Iterator<Item = Point>, width: f32, colour: Color32| {
        let mut path: Vec<Pos2> = points.filter_map(&screen_from_model).collect();
        // Points that nearly coincide make spikes at the joints.
        path.dedup_by(|next, kept| next.distance(*kept) < 1.0);
        painter.line(path, Stroke::new(width, colour));
    };
    for feature in &overview.features {
        let is_selected = overview.selected.is_some_and(|selected| selected.id() == feature.id);
        let eye = orbit.eye();
        let runs = feature.outline.iter().flat_map(|rim| rim.split(|mark| !mark.faces(eye)));
        for run in runs.filter(|run| run.len() > 1) {
            let (width, colour) = match (feature.flaws.is_empty(), is_selected) {
                (false, _) => (2.5, theme::FLAW),
                (true, true) => (2.0, theme::ACCENT),
                (true, false) => (1.0, theme::SELECTION.gamma_multiply(0.7)),
            };
            line(&mut run.iter().map(|mark| mark.at), width, colour);
        }

        let labels = overview.selected.filter(|_| is_selected).into_iter().flat_map(milestones);
        let mut labels: Vec<_> = labels.filter_map(|(text, at)| Some((text, screen_from_model(at)?))).collect();
        labels.dedup_by(|next, kept| next.1.distance(kept.1) < 45.0);
        for (text, at) in labels {
            let (side, font) = (egui::Align2::CENTER_BOTTOM, egui::FontId::proportional(12.0));
            painter.text(at - egui::vec2(0.0, 20.0), side, text, font, Color32::BLACK);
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

    let waiting =
        overview.sweep.zip(overview.surface).into_iter().flat_map(|(sweep, surface)| sweep.waiting(&surface.model));
    for (place, found) in waiting {
        let (major, is_pointed_at) = (&found.feature.parts[0].instance, pointed_at == Some(place));
        let Some(anchor) =
            major.attachment.anchor().filter(|anchor| is_pointed_at || anchor.local(orbit.eye()).z > 0.0)
        else {
            continue;
        };
        let colour =
            if is_pointed_at { theme::ACCENT } else { theme::colour_of(overview.library, major.feature_type.name()) };
        found
            .outlines
            .iter()
            .for_each(|curve| line(&mut curve.iter().copied(), if is_pointed_at { 3.0 } else { 1.6 }, colour));
        if let Some(at) = screen_from_model(anchor.origin) {
            painter.circle_filled(at, 9.0, colour);
            painter.text(at, egui::Align2::CENTER_CENTER, place + 1, egui::FontId::proportional(11.0), Color32::WHITE);
        }
    }

    let Some(progress) = overview.population.map(|population| &population.progress) else { return };
    for dot in progress.rim.iter().filter_map(|&point| screen_from_model(point.into())) {
        painter.circle_filled(dot, 1.1, theme::SELECTION);
    }
    for (rank, ghost) in progress.ghosts.iter().enumerate().rev() {
        let is_best = rank == 0 || overview.population.is_some_and(|population| population.outcome.is_some());
        let strength = if is_best { 1.0 } else { 0.75 - 0.5 * rank as f32 / progress.ghosts.len() as f32 };
        let colour = theme::colour_of(overview.library, &ghost.feature_type).gamma_multiply(strength);
        ghost.curves.iter().for_each(|curve| {
            line(&mut curve.iter().map(|&point| point.into()), if is_best { 1.3 } else { 1.0 }, colour)
        });
    }
}

/// The places along a curve at which something varies.
fn milestones(feature: crate::Feature<'_>) -> Vec<(String, Point)> {
    let mut shares: Vec<f64> = feature.instance.keys().filter_map(|(key, _)| Some(split_key(key)?.1)).collect();
    shares.sort_by(f64::total_cmp);
    shares.dedup();
    let at = |share: f64| feature.model_from_feature(Point::x() * (share - 0.5) * feature.instance.size().x);
    shares.into_iter().map(|share| (format!("{:.0} %", 100.0 * share), at(share))).collect()
}
