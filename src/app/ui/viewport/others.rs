//! Showing the other designers on the model, and showing oneself to them.

use bevy_egui::egui::{self, Stroke, Ui};

use crate::app::probe;
use crate::app::sharing::Team;
use crate::app::ui::Overview;
use crate::app::ui::widgets::{self, theme};
use crate::app::view::camera::Orbit;
use crate::geometry::{AtMost, Vec3 as Point};
use crate::sharing::{Presence, View};
use crate::{DesignerId, FeatureId};

/// In seconds. Twenty times a second looks like motion, and leaves most of a guest's allowance for edits.
const PAUSE: f64 = 0.05;
const MOST_LASSOS: usize = 4;
const POINTS_OF_A_LASSO: usize = 90;

#[derive(Default)]
pub struct Others {
    /// What was last sent, over which connection, and when.
    sent: Option<(Presence, DesignerId, f64)>,
    /// The view that following last gave. Any other is the designer's own doing.
    taken: Option<View>,
}

impl Others {
    /// `lasso` is the one that is being drawn.
    pub fn present(
        &mut self,
        ui: &Ui,
        overview: &Overview<'_>,
        orbit: &Orbit,
        pointer: Option<Point>,
        lasso: Vec<Point>,
    ) {
        let Some(team) = overview.team else { return };
        let finished = overview.region.into_iter().flat_map(|region| region.loops());
        let loops = [&lasso[..]].into_iter().chain(finished).filter(|own| !own.is_empty()).take(MOST_LASSOS);
        let presence = Presence {
            pointer: pointer.map(Into::into),
            selected: overview.selection.iter().map(|own| own.id()).take(POINTS_OF_A_LASSO).collect(),
            lassos: loops
                .map(|own| own.iter().at_most(POINTS_OF_A_LASSO).map(|&point| point.into()).collect())
                .collect(),
            view: Some(orbit.view()),
        };
        let now = ui.input(|input| input.time);
        match &self.sent {
            Some((last, you, _)) if *last == presence && *you == team.circle.you => {}
            Some((.., when)) if now < when + PAUSE => ui.request_repaint(),
            _ => {
                team.guest.show(presence.clone());
                self.sent = Some((presence, team.circle.you, now));
            }
        }
    }

    /// Takes the view of the `followed` designer, until this one moves their own.
    pub fn follow(&mut self, overview: &Overview<'_>, followed: &mut Option<DesignerId>, orbit: &mut Orbit) {
        let is_left_alone = self.taken.is_none_or(|view| view == orbit.view());
        let theirs = followed.filter(|_| is_left_alone).and_then(|id| overview.team?.circle.presences.get(&id)?.view);
        theirs.zip(overview.surface).into_iter().for_each(|(view, surface)| orbit.take_view(view, surface.radius));
        (self.taken, *followed) = (theirs.map(|_| orbit.view()), theirs.and(*followed));
    }
}

pub fn draw(ui: &Ui, overview: &Overview<'_>, team: &Team, orbit: &Orbit) {
    let (painter, screen) = (ui.painter_at(orbit.viewport), orbit.screen_from_model());
    let outline = |id: FeatureId, stroke: Stroke| {
        let rims = overview.entity(id).into_iter().flat_map(|entity| &entity.outline);
        for run in rims.flat_map(|rim| rim.split(|mark| !mark.faces(orbit.eye()))) {
            let mut path = Vec::from_iter(run.iter().filter_map(|mark| screen(mark.at)));
            path.dedup_by(|next, kept| next.distance(*kept) < 1.0);
            painter.line(path, stroke);
        }
    };
    for designer in team.circle.others() {
        let (colour, name) = (theme::of_designer(designer.id), &designer.name);
        designer.holds.iter().for_each(|&id| outline(id, Stroke::new(7.0, colour.gamma_multiply(0.35))));
        let Some(presence) = team.circle.presences.get(&designer.id) else { continue };
        for &id in &presence.selected {
            outline(id, Stroke::new(2.0, colour));
            probe::mark(ui.ctx(), &format!("{id} selected by {name}"), egui::Rect::ZERO);
        }
        for lasso in &presence.lassos {
            let path = Vec::from_iter(lasso.iter().chain(lasso.first()).filter_map(|&point| screen(point.into())));
            probe::mark(ui.ctx(), &format!("lasso of {name}"), egui::Rect::from_points(&path));
            painter.line(path, Stroke::new(2.0, colour));
        }
        let held = designer.holds.iter().find_map(|&id| overview.entity(id)).map(|entity| entity.middle);
        match presence.pointer.and_then(|point| screen(point.into())) {
            Some(tip) => {
                let arrow = [(0.0, 0.0), (11.0, 10.0), (0.0, 15.0)].map(|(x, y)| tip + egui::vec2(x, y));
                painter.add(egui::Shape::convex_polygon(arrow.into(), colour, (1.2, theme::PAPER)));
                widgets::tag(&painter, tip + egui::vec2(12.0, 14.0), name, colour);
                probe::mark(ui.ctx(), &format!("pointer of {name}"), egui::Rect::from_pos(tip));
            }
            // Their pointer is on a slider.
            None => held
                .and_then(&screen)
                .into_iter()
                .for_each(|at| widgets::tag(&painter, at + egui::vec2(12.0, 14.0), name, colour)),
        }
    }
    team.clashing.iter().for_each(|&id| outline(id, Stroke::new(3.0, theme::FLAW)));
}
