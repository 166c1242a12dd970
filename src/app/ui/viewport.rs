//! What the mouse does over the model.

use bevy_egui::egui::{self, CursorIcon, Event, PointerButton, Pos2, Ui};

use super::handles::{self, Grip, Handles, Hold};
use super::tools::{Tool, Tools};
use super::{Overview, theme};
use crate::app::action::Action;
use crate::app::camera::Orbit;
use crate::app::document::EmbeddingSurface;
use crate::app::notice::Notice;
use crate::geometry::Vec3 as Point;
use crate::model::Touch;
use crate::{Command, FeatureId, Reshape, Selection};

/// A press that moves fewer points than this is a click.
const CLICK: f32 = 5.0;

#[derive(Default)]
pub struct Viewport {
    drag: Option<Drag>,
    /// The handle under the pointer or in its grasp.
    active: Option<Grip>,
}

struct Drag {
    button: PointerButton,
    gesture: Gesture,
    path: Vec<Pos2>,
    /// How much of the path has become edits.
    sent: usize,
}

enum Gesture {
    Orbit,
    Pan,
    Lasso,
    /// Straight across a feature, to trace it.
    Across,
    Freehand,
    AddPoint(FeatureId),
    Handle(Box<Hold>),
}

/// All that one frame's input acts on.
pub struct Scene<'a> {
    pub overview: &'a Overview<'a>,
    pub surface: &'a EmbeddingSurface,
    pub orbit: &'a mut Orbit,
    pub tools: &'a mut Tools,
    pub actions: &'a mut Vec<Action>,
}

impl Viewport {
    pub fn hint(&self, tools: &Tools) -> String {
        self.active.map_or_else(|| tools.hint(), handles::hint)
    }

    /// Goes through the events one by one, so that a whole stroke within one slow frame is not lost.
    pub fn interact(&mut self, ui: &Ui, mut scene: Scene<'_>) {
        let (context, area) = (ui.ctx(), scene.orbit.viewport);
        let is_ours =
            |at: Pos2| area.contains(at) && context.layer_id_at(at).is_none_or(|layer| layer == ui.layer_id());
        let handles = Handles::of(scene.overview, scene.tools, scene.orbit);
        for event in context.input(|input| input.events.clone()) {
            match event {
                Event::PointerButton { pos, button, pressed: true, modifiers }
                    if self.drag.is_none() && is_ours(pos) =>
                {
                    let gesture = match button {
                        _ if modifiers.shift || button == PointerButton::Middle => Gesture::Pan,
                        PointerButton::Primary
                            if modifiers.command
                                && let Some(id) = handles.as_ref().and_then(Handles::reshaped) =>
                        {
                            Gesture::AddPoint(id)
                        }
                        PointerButton::Primary if !modifiers.alt => scene.gesture_at(pos, handles.as_ref()),
                        _ => Gesture::Orbit,
                    };
                    self.drag = Some(Drag { button, gesture, path: vec![pos], sent: 0 });
                }
                Event::PointerMoved(pos) => self.drag.iter_mut().for_each(|drag| drag.move_to(pos, scene.orbit)),
                Event::PointerButton { button, pressed: false, .. } => {
                    self.drag
                        .take_if(|drag| drag.button == button)
                        .into_iter()
                        .for_each(|drag| drag.finish(&mut scene));
                }
                Event::Key { key: egui::Key::Escape, pressed: true, .. } => {
                    scene.actions.extend(self.drag.take().filter(|drag| drag.sent > 0).map(|_| Action::Undo));
                }
                Event::MouseWheel { unit, delta, .. } => {
                    let Some(cursor) = context.pointer_latest_pos().filter(|at| is_ours(*at)) else { continue };
                    scene.zoom(cursor, notches(unit, delta));
                    context.request_repaint();
                }
                _ => {}
            }
        }
        self.drag.iter_mut().for_each(|drag| drag.send(&mut scene));

        let hovered = context.pointer_hover_pos().filter(|at| is_ours(*at));
        let active = match &self.drag {
            Some(Drag { gesture: Gesture::Handle(hold), .. }) => Some(hold.grip()),
            Some(_) => None,
            None => handles.as_ref().zip(hovered).and_then(|(handles, at)| handles.at(at)),
        };
        if std::mem::replace(&mut self.active, active) != active {
            context.request_repaint();
        }
        handles.iter().for_each(|handles| handles.draw(ui, area, active));
        self.drag.iter().for_each(|drag| drag.draw(&ui.painter_at(area)));
        if scene.tools.sketch.is_begun() {
            scene.tools.sketch.draw(ui, scene.orbit, hovered.and_then(|at| scene.point(at)));
        }
        match (active, scene.tools.chosen) {
            (Some(_), _) => context.set_cursor_icon(CursorIcon::Grab),
            (None, tool) if tool != Tool::Select && hovered.is_some() => context.set_cursor_icon(CursorIcon::Crosshair),
            _ => {}
        }
    }
}

impl Scene<'_> {
    fn touch(&self, at: Pos2) -> Option<Touch> {
        self.surface.model.shape().cast(self.orbit.eye(), self.orbit.sight(at))
    }

    fn point(&self, at: Pos2) -> Option<Point> {
        self.touch(at).map(|touch| self.orbit.eye() + self.orbit.sight(at) * touch.distance)
    }

    /// An end that is off the model, or far behind the middle, is taken to be as deep as that.
    fn stroke(&self, ends: [Pos2; 2]) -> Option<Selection> {
        let middle = ends[0].lerp(ends[1], 0.5);
        let (touch, at) = (self.touch(middle)?, self.point(middle)?);
        let [from, to] = ends.map(|end| {
            let level = self.orbit.eye() + self.orbit.sight(end) * touch.distance;
            self.point(end).filter(|point| (point - at).norm() < 3.0 * (level - at).norm()).unwrap_or(level)
        });
        let (base, radius) = (self.surface.model.base(), 0.5 * (to - from).norm());
        let up = base.normal_about(base.nearest_from(touch.origin.host, touch.foot), radius);
        Some(Selection::across(at.into(), up.cross(&(to - from)).into(), radius))
    }

    /// Only the selected feature follows a drag, so that orbiting never moves one by accident.
    fn gesture_at(&self, press: Pos2, handles: Option<&Handles>) -> Gesture {
        let is_on_selected = || {
            self.tools.chosen == Tool::Select
                && self.touch(press).and_then(|touch| touch.origin.owner)
                    == self.overview.selected.map(|feature| feature.id())
        };
        let grip = handles.and_then(|handles| handles.at(press).or_else(|| is_on_selected().then_some(Grip::Move)));
        match (handles.zip(grip), self.tools.chosen) {
            (Some((handles, grip)), _) => Gesture::Handle(Box::new(handles.take(grip, press, &self.surface.model))),
            (None, Tool::Lasso) => Gesture::Lasso,
            (None, Tool::Trace) => Gesture::Across,
            (None, Tool::Sketch) if !self.tools.sketch.is_begun() => Gesture::Freehand,
            (None, _) => Gesture::Orbit,
        }
    }

    fn zoom(&mut self, cursor: Pos2, notches: f64) {
        let under = self.point(cursor);
        self.orbit.zoom(
            1.15_f64.powf(notches),
            under.unwrap_or(self.orbit.level_with_target(cursor)),
            self.surface.radius,
        );
    }

    fn click(&mut self, at: Pos2) {
        let action = match (self.tools.chosen, self.touch(at)) {
            (Tool::Place, touch) => touch.map(|touch| {
                let placing = self.tools.place(&self.surface.model, self.overview.library, touch, self.orbit);
                placing.map_or_else(|error| Action::Tell(error.into()), Action::Edit)
            }),
            (Tool::Sketch, _) => self.point(at).and_then(|at| self.tools.sketch_point(at, self.overview, self.orbit)),
            (_, touch) => Some(Action::Select(touch.and_then(|touch| touch.origin.owner))),
        };
        self.actions.extend(action);
    }
}

impl Drag {
    fn is_click(&self) -> bool {
        self.path.iter().all(|point| point.distance(self.path[0]) < CLICK)
    }

    fn move_to(&mut self, pos: Pos2, orbit: &mut Orbit) {
        let step = pos - self.path[self.path.len() - 1];
        match self.gesture {
            Gesture::Orbit => orbit.turn(step),
            Gesture::Pan => orbit.pan(step),
            Gesture::Lasso | Gesture::Freehand if step.length() < 2.0 => return,
            _ => {}
        }
        self.path.push(pos);
    }

    fn draw(&self, painter: &egui::Painter) {
        let (ends, stroke) = ([self.path[0], self.path[self.path.len() - 1]], egui::Stroke::new(2.0, theme::SELECTION));
        match self.gesture {
            Gesture::Lasso => {
                painter.line(self.path.clone(), stroke);
                painter.extend(egui::Shape::dashed_line(&ends, stroke, 4.0, 5.0));
            }
            Gesture::Across => _ = painter.line_segment(ends, stroke),
            Gesture::Freehand => _ = painter.line(self.path.clone(), stroke),
            _ => {}
        }
    }

    /// One edit a frame, however often the pointer has moved in it, and one step of undo for them all.
    fn send(&mut self, scene: &mut Scene<'_>) {
        if let Gesture::Handle(hold) = &self.gesture
            && self.sent < self.path.len()
            && !self.is_click()
            && let Some(command) = hold.command(self.path[self.path.len() - 1], scene.orbit)
        {
            let has_begun = std::mem::replace(&mut self.sent, self.path.len()) > 0;
            scene.actions.push(if has_begun { Action::Amend(command) } else { Action::Edit(command) });
        }
    }

    fn finish(mut self, scene: &mut Scene<'_>) {
        let ends = [self.path[0], self.path[self.path.len() - 1]];
        match self.gesture {
            Gesture::Handle(ref hold) => {
                scene.tools.point = hold.point().or(scene.tools.point);
                self.send(scene);
            }
            Gesture::AddPoint(id) => {
                let adding = |touch: Touch| Action::Edit(Command::Reshape(id, Reshape::AddPoint(touch.foot.into())));
                scene.tools.point = None;
                scene.actions.extend(scene.touch(ends[1]).map(adding));
            }
            _ if self.is_click() && self.button == PointerButton::Primary => scene.click(self.path[0]),
            Gesture::Lasso => {
                let (eye, reach) = (scene.orbit.eye(), scene.surface.radius);
                let through: Vec<[f64; 3]> =
                    self.path.iter().map(|&point| (eye + scene.orbit.sight(point) * reach).into()).collect();
                scene.actions.push(Action::Recognize(Selection::drawn(eye.into(), &through)));
            }
            Gesture::Across => {
                let missed = || Action::Tell(Notice::Problem("The middle of the stroke must lie on the model.".into()));
                scene.actions.push(scene.stroke(ends).map_or_else(missed, Action::Recognize));
            }
            Gesture::Freehand => {
                let stroke: Vec<Point> = self.path.iter().filter_map(|&at| scene.point(at)).collect();
                scene.actions.extend(scene.tools.sketch_stroke(&stroke, scene.overview, scene.orbit));
            }
            Gesture::Orbit | Gesture::Pan => {}
        }
    }
}

/// How far the wheel has turned.
pub fn notches(unit: egui::MouseWheelUnit, delta: egui::Vec2) -> f64 {
    f64::from(delta.y) * if unit == egui::MouseWheelUnit::Point { 0.02 } else { 1.0 }
}
