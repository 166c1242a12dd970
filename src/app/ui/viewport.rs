//! What the mouse does over the model.

use bevy_egui::egui::{self, CursorIcon, Event, PointerButton, Pos2, Ui};

use super::handles::{self, Grip, Handles, Hold};
use super::tools::{Tool, Tools};
use super::{Overview, theme};
use crate::Selection;
use crate::app::action::Action;
use crate::app::camera::Orbit;
use crate::app::document::EmbeddingSurface;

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
        let handles = Handles::of(scene.overview, scene.orbit).filter(|_| scene.tools.chosen != Tool::Place);
        for event in context.input(|input| input.events.clone()) {
            match event {
                Event::PointerButton { pos, button, pressed: true, modifiers }
                    if self.drag.is_none() && is_ours(pos) =>
                {
                    let gesture = match button {
                        _ if modifiers.shift || button == PointerButton::Middle => Gesture::Pan,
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
        if let Some(Drag { gesture: Gesture::Lasso, path, .. }) = &self.drag {
            let (painter, stroke) = (ui.painter_at(area), egui::Stroke::new(2.0, theme::SELECTION));
            painter.line(path.clone(), stroke);
            painter.extend(egui::Shape::dashed_line(&[path[path.len() - 1], path[0]], stroke, 4.0, 5.0));
        }
        match (active, scene.tools.chosen) {
            (Some(_), _) => context.set_cursor_icon(CursorIcon::Grab),
            (None, Tool::Lasso | Tool::Place) if hovered.is_some() => context.set_cursor_icon(CursorIcon::Crosshair),
            _ => {}
        }
    }
}

impl Scene<'_> {
    fn touch(&self, at: Pos2) -> Option<crate::model::Touch> {
        self.surface.model.shape().cast(self.orbit.eye(), self.orbit.sight(at))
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
            (None, _) => Gesture::Orbit,
        }
    }

    fn zoom(&mut self, cursor: Pos2, notches: f64) {
        let under = self.touch(cursor).map(|touch| self.orbit.eye() + self.orbit.sight(cursor) * touch.distance);
        self.orbit.zoom(
            1.15_f64.powf(notches),
            under.unwrap_or(self.orbit.level_with_target(cursor)),
            self.surface.radius,
        );
    }

    fn click(&mut self, at: Pos2) {
        let touch = self.touch(at);
        if self.tools.chosen != Tool::Place {
            return self.actions.push(Action::Select(touch.and_then(|touch| touch.origin.owner)));
        }
        let Some(touch) = touch else { return };
        let in_view = f64::from(self.orbit.viewport.height()) * self.orbit.units_per_point(touch.foot);
        let placing = self.tools.place(&self.surface.model, self.overview.library, touch, in_view);
        self.actions.extend(placing.map(Action::Edit));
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
            Gesture::Lasso if step.length() < 2.0 => return,
            Gesture::Lasso | Gesture::Handle(_) => {}
        }
        self.path.push(pos);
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
        match self.gesture {
            Gesture::Handle(_) => self.send(scene),
            _ if self.is_click() && self.button == PointerButton::Primary => scene.click(self.path[0]),
            Gesture::Lasso => {
                let (eye, reach) = (scene.orbit.eye(), scene.surface.radius);
                let through: Vec<[f64; 3]> =
                    self.path.iter().map(|&point| (eye + scene.orbit.sight(point) * reach).into()).collect();
                scene.actions.push(Action::Recognize(Selection::drawn(eye.into(), &through)));
            }
            Gesture::Orbit | Gesture::Pan => {}
        }
    }
}

/// How far the wheel has turned.
pub fn notches(unit: egui::MouseWheelUnit, delta: egui::Vec2) -> f64 {
    f64::from(delta.y) * if unit == egui::MouseWheelUnit::Point { 0.02 } else { 1.0 }
}
