//! One press of a button, until it is released.

use bevy_egui::egui::{self, Modifiers, PointerButton, Pos2};

use super::Scene;
use super::handles::HandleDrag;
use super::snapping::Snapping;
use crate::app::action::Action;
use crate::app::finding::region::{Change, Stroke};
use crate::app::notice::Notice;
use crate::app::ui::widgets::theme;
use crate::app::view::camera::Orbit;
use crate::geometry::{Frame, Vec3 as Point};
use crate::model::ShapeHit;
use crate::{Command, FeatureId, Reshape};

/// A press that moves fewer points than this is a click.
const CLICK: f32 = 5.0;

pub struct Drag {
    pub button: PointerButton,
    pub modifiers: Modifiers,
    pub gesture: Gesture,
    pub path: Vec<Pos2>,
    /// How much of the path has become edits.
    pub sent: usize,
}

pub enum Gesture {
    /// About the point that was pressed.
    Orbit(Option<Point>),
    Pan,
    Lasso,
    Box,
    Brush(f32),
    /// Straight across a feature, to trace it.
    Across,
    Freehand,
    AddPoint(FeatureId),
    Handle(Box<HandleDrag>),
    Several(Box<SeveralDrag>),
    /// A corner of a lasso, and where it was.
    Corner(usize, Point),
}

/// Selected features that move together, in the plane of the one that was taken hold of.
pub struct SeveralDrag {
    /// Each with its middle at the press.
    pub features: Vec<(FeatureId, Point)>,
    /// At the middle of that one.
    pub plane: Frame,
    pub snapping: Snapping,
}

impl SeveralDrag {
    fn targets(&mut self, ends: [Pos2; 2], scene: &Scene<'_>) -> Option<Vec<(FeatureId, Point)>> {
        let (eye, Frame { origin, z, .. }) = (scene.orbit.eye(), self.plane);
        let [from, to] =
            ends.map(|at| scene.orbit.sight(at)).map(|sight| sight * ((origin - eye).dot(&z) / sight.dot(&z)));
        let offset = self.snapping.snapped(origin + to - from, z, scene.orbit, scene.is_free) - origin;
        offset.sum().is_finite().then(|| self.features.iter().map(|&(id, at)| (id, at + offset)).collect())
    }
}

impl Drag {
    pub fn is_click(&self) -> bool {
        self.path.iter().all(|point| point.distance(self.path[0]) < CLICK)
    }

    pub fn move_to(&mut self, pos: Pos2, orbit: &mut Orbit) {
        let step = pos - self.path[self.path.len() - 1];
        match self.gesture {
            Gesture::Orbit(about) => orbit.turn(step, about),
            Gesture::Pan => orbit.pan(step),
            Gesture::Lasso | Gesture::Brush(_) | Gesture::Freehand if step.length() < 2.0 => return,
            _ => {}
        }
        self.path.push(pos);
    }

    pub fn draw(&self, painter: &egui::Painter, orbit: &Orbit) {
        let (ends, stroke) = ([self.path[0], self.path[self.path.len() - 1]], egui::Stroke::new(2.0, theme::SELECTION));
        match self.gesture {
            Gesture::Lasso => {
                painter.line(self.path.clone(), stroke);
                painter.extend(egui::Shape::dashed_line(&ends, stroke, 4.0, 5.0));
            }
            Gesture::Box => {
                let (area, tint) = (egui::Rect::from_two_pos(ends[0], ends[1]), theme::SELECTION.gamma_multiply(0.1));
                painter.rect(area, 0, tint, stroke, egui::StrokeKind::Middle);
            }
            Gesture::Brush(radius) => {
                let mut dabs = self.path.clone();
                dabs.dedup_by(|next, kept| next.distance(*kept) < 0.3 * radius);
                dabs.into_iter()
                    .for_each(|at| _ = painter.circle_filled(at, radius, theme::SELECTION.gamma_multiply(0.06)));
            }
            Gesture::Handle(ref hold) => hold.snapping.draw(painter, orbit),
            Gesture::Several(ref hold) => hold.snapping.draw(painter, orbit),
            Gesture::Across => _ = painter.line_segment(ends, stroke),
            Gesture::Freehand => _ = painter.line(self.path.clone(), stroke),
            _ => {}
        }
    }

    /// One edit a frame, however often the pointer has moved in it, and one step of undo for them all.
    pub fn send(&mut self, scene: &mut Scene<'_>) {
        let Some(&to) = self.path.last().filter(|_| self.sent < self.path.len() && !self.is_click()) else { return };
        let action = match &mut self.gesture {
            Gesture::Handle(hold) => hold.command(to, scene.orbit, scene.is_free).map(if self.sent > 0 {
                Action::Amend
            } else {
                Action::Edit
            }),
            Gesture::Several(hold) => hold
                .targets([self.path[0], to], scene)
                .map(|targets| Action::Move { targets, continues: self.sent > 0 }),
            &mut Gesture::Corner(number, from) => Some(moved_corner(scene, number, from, to, false)),
            _ => None,
        };
        self.sent = if action.is_some() { self.path.len() } else { self.sent };
        scene.actions.extend(action);
    }

    /// The lasso or the box, on the screen.
    fn polygon(&self) -> Option<Vec<Pos2>> {
        let ends = [self.path[0], self.path[self.path.len() - 1]];
        match self.gesture {
            Gesture::Lasso => Some(self.path.clone()),
            Gesture::Box => Some([(0, 0), (1, 0), (1, 1), (0, 1)].map(|(x, y)| Pos2::new(ends[x].x, ends[y].y)).into()),
            _ => None,
        }
    }

    /// The same on the model.
    pub fn loop_so_far(&self, scene: &Scene<'_>) -> Vec<Point> {
        match self.polygon().filter(|own| own.len() > 2 && !self.is_click()).map(|own| scene.loop_of(&own)) {
            Some(Stroke::Loop { points, .. }) => points,
            _ => Vec::new(),
        }
    }

    /// What takes back the edits that it has made.
    pub fn undoing(self) -> Option<Action> {
        (self.sent > 0 && matches!(self.gesture, Gesture::Handle(_) | Gesture::Several(_)))
            .then_some(Action::AbandonDrag)
    }

    pub fn finish(mut self, scene: &mut Scene<'_>) {
        let ends = [self.path[0], self.path[self.path.len() - 1]];
        match self.gesture {
            Gesture::Handle(ref hold) => {
                scene.tools.point = hold.point().or(scene.tools.point);
                self.send(scene);
            }
            Gesture::AddPoint(id) => {
                let adding = |touch: ShapeHit| Action::Edit(Command::Reshape(id, Reshape::AddPoint(touch.foot.into())));
                scene.tools.point = None;
                scene.actions.extend(scene.touch(ends[1]).map(adding));
            }
            Gesture::Brush(radius) => {
                scene
                    .painted(&self.path, radius)
                    .into_iter()
                    .for_each(|stroke| scene.select_with(stroke, self.modifiers));
            }
            Gesture::Corner(..) if self.is_click() => {}
            Gesture::Corner(number, from) => scene.actions.push(moved_corner(scene, number, from, ends[1], true)),
            _ if self.is_click() && self.button == PointerButton::Primary => scene.click(ends[0], self.modifiers),
            Gesture::Lasso | Gesture::Box => {
                self.polygon().into_iter().for_each(|own| scene.select_with(scene.loop_of(&own), self.modifiers));
            }
            Gesture::Across => {
                let missed = || Action::Tell(Notice::Problem("The middle of the stroke must lie on the model.".into()));
                scene.actions.push(
                    scene.stroke(ends).map_or_else(missed, |own| Action::Region(Change::Start(Stroke::Given(own)))),
                );
            }
            Gesture::Freehand => {
                let stroke: Vec<Point> = self.path.iter().filter_map(|&at| scene.point(at)).collect();
                scene.actions.extend(scene.tools.sketch_stroke(&stroke, scene.overview, scene.orbit));
            }
            Gesture::Several(_) => self.send(scene),
            Gesture::Orbit(_) | Gesture::Pan => {}
        }
    }
}

fn moved_corner(scene: &Scene<'_>, number: usize, from: Point, to: Pos2, is_dropped: bool) -> Action {
    Action::Region(Change::MovePoint { number, to: scene.point_near(to, from, scene.surface.radius), is_dropped })
}
