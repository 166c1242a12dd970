//! What is drawn over the model: the chosen features' outlines, flaws, the numbers of Find all, lassos, candidates and the section.

use bevy_egui::egui::{self, Color32, Pos2, Stroke, Ui};

use crate::FeatureId;
use crate::app::features::FeatureEntity;
use crate::app::probe;
use crate::app::ui::Overview;
use crate::app::ui::widgets::theme;
use crate::app::view::camera::Orbit;
use crate::app::view::viewing::{Clip, first_seen};
use crate::geometry::Vec3 as Point;
use crate::model::ShapeHit;

/// What the pointer is on, in the viewport or in a list.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Pointed {
    pub feature: Option<FeatureId>,
    /// A result of Find all.
    pub found: Option<usize>,
}

struct Overlay<'a> {
    painter: egui::Painter,
    screen: &'a dyn Fn(Point) -> Option<Pos2>,
    eye: Point,
    clip: Option<Clip>,
    overview: &'a Overview<'a>,
}

pub fn draw(ui: &Ui, overview: &Overview<'_>, orbit: &Orbit, clip: Option<Clip>, pointed: Pointed) {
    let overlay = Overlay {
        painter: ui.painter_at(orbit.viewport),
        screen: &orbit.screen_from_model(),
        eye: orbit.eye(),
        clip,
        overview,
    };
    if !overview.is_posing {
        overview.features.iter().for_each(|feature| overlay.feature(feature, pointed.feature == Some(feature.id)));
    }
    overlay.find_all(pointed.found);
    overlay.section();
    overlay.ghosts();
    overlay.lassos();
}

impl Overlay<'_> {
    fn line(&self, points: impl IntoIterator<Item = Point>, width: f32, colour: Color32) {
        let mut path: Vec<Pos2> = points.into_iter().filter_map(self.screen).collect();
        // Points that nearly coincide make spikes at the joints.
        path.dedup_by(|next, kept| next.distance(*kept) < 1.0);
        self.painter.line(path, Stroke::new(width, colour));
    }

    fn text(&self, at: Pos2, words: impl ToString, size: f32, colour: Color32) {
        self.painter.text(at, egui::Align2::CENTER_CENTER, words, egui::FontId::proportional(size), colour);
    }

    fn feature(&self, feature: &FeatureEntity, is_pointed_at: bool) {
        let selected = self.overview.selected.filter(|selected| selected.id() == feature.id);
        let (width, colour) = match feature.flaws.is_empty() {
            false => (2.5, theme::FLAW),
            true if self.overview.is_selected(feature.id) => (2.0, theme::ACCENT),
            true if is_pointed_at => (2.0, theme::SELECTION),
            true => return,
        };
        for run in feature
            .outline
            .iter()
            .flat_map(|rim| rim.split(|mark| !mark.faces(self.eye) || self.clip.is_some_and(|own| own.hides(mark.at))))
            .filter(|run| run.len() > 1)
        {
            if is_pointed_at {
                self.line(run.iter().map(|mark| mark.at), 7.0, colour.gamma_multiply(0.25));
                probe::mark(self.painter.ctx(), &format!("highlight of {}", feature.id), egui::Rect::ZERO);
            }
            self.line(run.iter().map(|mark| mark.at), width, colour);
        }
        let labels = selected.into_iter().flat_map(milestones);
        let mut labels: Vec<_> = labels.filter_map(|(text, at)| Some((text, (self.screen)(at)?))).collect();
        labels.dedup_by(|next, kept| next.1.distance(kept.1) < 45.0);
        labels.into_iter().for_each(|(text, at)| self.text(at - egui::vec2(0.0, 27.0), text, 12.0, theme::INK));
        // A flaw is mostly out of sight inside the model, so its badge shows through.
        for at in feature.flaws.iter().filter_map(|flaw| (self.screen)(flaw.at.into())) {
            let badge = at + egui::vec2(-16.0, 16.0);
            self.painter.line_segment([at, badge], Stroke::new(2.0, theme::FLAW));
            self.painter.circle(badge, 9.0, theme::FLAW, Stroke::new(1.5, theme::PAPER));
            self.text(badge, "!", 15.0, theme::PAPER);
            probe::mark(self.painter.ctx(), "flaw badge", egui::Rect::from_pos(badge));
        }
    }

    fn find_all(&self, pointed_at: Option<usize>) {
        let Some((find_all, surface)) = self.overview.find_all.zip(self.overview.surface) else { return };
        let first = pointed_at.and_then(|place| find_all.tally.found.get(place));
        for (place, found) in find_all.waiting(&surface.model) {
            let is_alike = first.is_some_and(|first| crate::Found::groups([first, found]).len() == 1);
            let (major, is_pointed_at) = (&found.feature.parts[0].instance, pointed_at == Some(place) || is_alike);
            // What the pointer is on in the list shows through the model, so that it can be found.
            for curve in found.outlines.iter().filter(|_| is_pointed_at) {
                self.line(curve.iter().copied(), 3.0, theme::ACCENT);
            }
            let is_seen = |middle: &Point| {
                let hit = first_seen(surface.model.shape(), self.clip, self.eye, middle - self.eye);
                // Its middle lies on the base, which is beneath a raised feature and in the open above a sunk one.
                let is_in_front = |hit: ShapeHit| {
                    hit.distance < 1.0 && (hit.point - middle).norm() > 0.3 * major.size().y + major.size().z.max(0.0)
                };
                !hit.is_some_and(is_in_front) && !self.clip.is_some_and(|own| own.hides(*middle))
            };
            let anchor = major.attachment.anchor().filter(|_| !found.feature.is_of_faces());
            let shown = anchor.filter(|own| is_pointed_at || own.local(self.eye).z > 0.0 && is_seen(&own.origin));
            if let Some(middle) = shown.and_then(|anchor| (self.screen)(anchor.origin)) {
                let own = theme::colour_of(self.overview.library, major.feature_type.name());
                self.painter.circle_filled(middle, 9.0, if is_pointed_at { theme::ACCENT } else { own });
                self.text(middle, place + 1, 11.0, theme::PAPER);
                probe::mark(self.painter.ctx(), &format!("marker {place}"), egui::Rect::from_pos(middle));
            }
        }
    }

    /// A candidate has the colour of its type, and the less fit it is, the thinner and fainter.
    fn ghosts(&self) {
        for ghost in self.overview.population.into_iter().flat_map(|population| population.ghosts()).rev() {
            let (own, fitness) = (theme::colour_of(self.overview.library, &ghost.feature_type), ghost.fitness as f32);
            let colour = own.lerp_to_gamma(theme::PAPER, 0.25).gamma_multiply(0.8 + 0.2 * fitness);
            for curve in &ghost.curves {
                self.line(curve.iter().map(|&point| point.into()), 1.3 + 0.8 * fitness, colour);
            }
        }
    }

    fn lassos(&self) {
        let Some(region) = self.overview.region.filter(|_| !self.overview.is_posing) else { return };
        for points in region.loops() {
            self.line(points.iter().chain(points.first()).copied(), 1.2, theme::SELECTION);
        }
        for (number, at) in
            region.points().enumerate().filter_map(|(number, point)| Some((number, (self.screen)(point)?)))
        {
            self.painter.circle(at, 2.8, theme::PAPER, (1.2, theme::SELECTION));
            probe::mark(self.painter.ctx(), &format!("corner {number}"), egui::Rect::from_pos(at));
        }
    }

    fn section(&self) {
        let Some(section) = self.overview.section else { return };
        for ends in &section.shape {
            let [from, to] = ends.map(|end| (self.screen)(section.plane.world(Point::new(end.x, 0.0, end.y))));
            from.zip(to).map(|ends| self.painter.line_segment(ends.into(), (1.5, theme::CHANGE)));
        }
    }
}

/// The places along a curve at which something varies.
fn milestones(feature: crate::Feature<'_>) -> Vec<(String, Point)> {
    let fractions = feature.instance.kind.key_places();
    let at = |fraction: f64| feature.model_from_feature(Point::x() * (fraction - 0.5) * feature.instance.size().x);
    fractions.into_iter().map(|fraction| (format!("{:.0} %", 100.0 * fraction), at(fraction))).collect()
}
