//! Where a dragged feature comes to rest: in line with another, or else a round distance from where it was.

use bevy_egui::egui::{self, Stroke};

use crate::app::ui::Overview;
use crate::app::ui::widgets::numbers::{Ruler, round_up};
use crate::app::ui::widgets::{self, theme};
use crate::app::view::camera::Orbit;
use crate::geometry::Vec3 as Point;

/// In points of the screen: how near a line must be to catch a feature, and the least step between round distances.
const CATCH: f64 = 6.0;
const STEP: f64 = 2.0;

pub struct Snapping {
    start: Point,
    /// Its own first place, the middles of the other features, and that of the model.
    marks: Vec<Point>,
    ruler: Ruler,
    /// Where it last came to rest, and the marks that it is in line with there.
    latest: Option<(Point, Vec<Point>)>,
}

impl Snapping {
    pub fn new(start: Point, overview: &Overview<'_>) -> Self {
        let is_moving =
            |id| overview.surface.is_some_and(|own| own.model.content().lineage(id).any(|id| overview.is_selected(id)));
        let others = overview.features.iter().filter(|own| !is_moving(own.id)).map(|own| own.middle);
        let marks = [start].into_iter().chain(others).chain(overview.surface.map(|own| own.centre)).collect();
        Self { start, marks, ruler: overview.ruler, latest: None }
    }

    /// Only the two coordinates that run along a surface which is `facing` this way are changed.
    pub fn snapped(&mut self, mut point: Point, facing: Point, orbit: &Orbit, is_free: bool) -> Point {
        let (unit, mut lines) = (orbit.units_per_point(self.start), Vec::new());
        let step = round_up(self.ruler.converted(STEP * unit)) / self.ruler.converted(1.0);
        for axis in (0..3).filter(|&axis| axis != facing.iamax() && !is_free) {
            let gap = |mark: &&Point| (mark[axis] - point[axis]).abs();
            let caught =
                self.marks.iter().filter(|mark| gap(mark) < CATCH * unit).min_by(|a, b| gap(a).total_cmp(&gap(b)));
            let round = self.start[axis] + ((point[axis] - self.start[axis]) / step).round() * step;
            lines.extend(caught.map(|mark| (axis, *mark)));
            point[axis] = caught.map_or(round, |mark| mark[axis]);
        }
        let level = |mut mark: Point| {
            mark[facing.iamax()] = point[facing.iamax()];
            mark
        };
        self.latest = Some((point, lines.into_iter().map(|(_, mark)| level(mark)).collect()));
        point
    }

    pub fn draw(&self, painter: &egui::Painter, orbit: &Orbit) {
        let screen = orbit.screen_from_model();
        let Some((point, lines, at)) =
            self.latest.as_ref().and_then(|(point, lines)| Some((point, lines, screen(*point)?)))
        else {
            return;
        };
        for mark in lines.iter().filter_map(|&mark| screen(mark)) {
            painter.extend(egui::Shape::dashed_line(&[mark, at], Stroke::new(1.5, theme::CHANGE), 6.0, 4.0));
        }
        widgets::tag(painter, at + egui::vec2(16.0, -30.0), &self.ruler.coordinates(point - self.start), theme::INK);
    }
}
