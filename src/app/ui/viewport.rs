//! What the mouse does over the model.

use bevy_egui::egui::{self, Event, PointerButton, Pos2, Ui};

use super::theme;
use crate::Selection;
use crate::app::action::Action;
use crate::app::camera::Orbit;
use crate::app::document::EmbeddingSurface;

/// A press that moves fewer points than this is a click.
const CLICK: f32 = 5.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    Select,
    #[default]
    Lasso,
}

impl Tool {
    pub fn hint(self) -> &'static str {
        match self {
            Self::Select => "Click a feature to select it. Drag to orbit",
            Self::Lasso => "Drag a loop round a feature. Right-drag to orbit",
        }
    }
}

#[derive(Default)]
pub struct Viewport {
    pub tool: Tool,
    drag: Option<Drag>,
}

struct Drag {
    button: PointerButton,
    gesture: Gesture,
    path: Vec<Pos2>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Gesture {
    Orbit,
    Pan,
    Lasso,
}

impl Viewport {
    /// Goes through the events one by one, so that a whole stroke within one slow frame is not lost.
    pub fn interact(&mut self, ui: &Ui, surface: &EmbeddingSurface, orbit: &mut Orbit, actions: &mut Vec<Action>) {
        let (context, area) = (ui.ctx(), orbit.viewport);
        let is_ours =
            |at: Pos2| area.contains(at) && context.layer_id_at(at).is_none_or(|layer| layer == ui.layer_id());
        for event in context.input(|input| input.events.clone()) {
            match event {
                Event::PointerButton { pos, button, pressed: true, modifiers }
                    if self.drag.is_none() && is_ours(pos) =>
                {
                    let gesture = match button {
                        _ if modifiers.shift || button == PointerButton::Middle => Gesture::Pan,
                        PointerButton::Primary if self.tool == Tool::Lasso && !modifiers.alt => Gesture::Lasso,
                        _ => Gesture::Orbit,
                    };
                    self.drag = Some(Drag { button, gesture, path: vec![pos] });
                }
                Event::PointerMoved(pos) => self.drag.iter_mut().for_each(|drag| drag.move_to(pos, orbit)),
                Event::PointerButton { button, pressed: false, .. } => {
                    actions.extend(
                        self.drag.take_if(|drag| drag.button == button).and_then(|drag| drag.finish(surface, orbit)),
                    );
                }
                Event::Key { key: egui::Key::Escape, .. } => self.drag = None,
                Event::MouseWheel { unit, delta, .. } => {
                    let Some(cursor) = context.pointer_latest_pos().filter(|at| is_ours(*at)) else { continue };
                    let notches = f64::from(delta.y) * if unit == egui::MouseWheelUnit::Point { 0.02 } else { 1.0 };
                    let under = surface.model.shape().cast(orbit.eye(), orbit.sight(cursor));
                    orbit.zoom(
                        1.15_f64.powf(notches),
                        under.map_or(orbit.level_with_target(cursor), |hit| hit.point),
                        surface.radius,
                    );
                    context.request_repaint();
                }
                _ => {}
            }
        }
        if let Some(drag) = self.drag.as_ref().filter(|drag| drag.gesture == Gesture::Lasso) {
            let (painter, stroke) = (ui.painter_at(area), egui::Stroke::new(2.0, theme::SELECTION));
            painter.line(drag.path.clone(), stroke);
            painter.extend(egui::Shape::dashed_line(&[drag.path[drag.path.len() - 1], drag.path[0]], stroke, 4.0, 5.0));
        }
        if self.tool == Tool::Lasso && context.pointer_hover_pos().is_some_and(is_ours) {
            context.set_cursor_icon(egui::CursorIcon::Crosshair);
        }
    }
}

impl Drag {
    fn move_to(&mut self, pos: Pos2, orbit: &mut Orbit) {
        let step = pos - self.path[self.path.len() - 1];
        match self.gesture {
            Gesture::Orbit => orbit.turn(step),
            Gesture::Pan => orbit.pan(step),
            Gesture::Lasso if step.length() < 2.0 => return,
            Gesture::Lasso => {}
        }
        self.path.push(pos);
    }

    fn finish(self, surface: &EmbeddingSurface, orbit: &Orbit) -> Option<Action> {
        let (start, shape) = (self.path[0], surface.model.shape());
        if self.path.iter().all(|point| point.distance(start) < CLICK) {
            let hit = shape.cast(orbit.eye(), orbit.sight(start));
            let feature = hit.and_then(|hit| {
                shape.triangle(hit.triangle).into_iter().find_map(|vertex| surface.model.feature_at(vertex))
            });
            return (self.button == PointerButton::Primary).then_some(Action::Select(feature));
        }
        let through: Vec<[f64; 3]> =
            self.path.iter().map(|&point| (orbit.eye() + orbit.sight(point) * surface.radius).into()).collect();
        (self.gesture == Gesture::Lasso).then(|| Action::Recognize(Selection::drawn(orbit.eye().into(), &through)))
    }
}
