//! What the mouse and the trackpad do over the model.

pub mod clipping;
mod dimensions;
mod drag;
pub mod handles;
pub mod others;
pub mod overlay;
mod scene;
mod snapping;
pub mod view_controls;

use bevy_egui::egui::{self, CursorIcon, Event, Modifiers, MouseWheelUnit, Pos2, Ui};

use self::drag::{Drag, Gesture};
use self::handles::Handles;
use super::tools::{Tool, Tools};
use super::widgets::theme;
use crate::FeatureId;
use crate::app::action::Action;
use crate::app::view::turntable::NOTCH;
use crate::geometry::Vec3 as Point;
use crate::model::offers::Handle;
pub use scene::Scene;

#[derive(Default)]
pub struct Viewport {
    drag: Option<Drag>,
    /// The handle under the pointer or in its grasp.
    active: Option<Handle>,
    /// The feature that a click would select.
    pub hovered: Option<FeatureId>,
    /// The face of a CAD mesh that a click would recognise from, and the revision of the model.
    pointed_at: Option<(u32, u64)>,
    pub others: others::Others,
    /// Where the right button was clicked in this frame, and on which point of the model.
    pub right_click: Option<(Pos2, Option<Point>)>,
}

impl Viewport {
    pub fn hint(&self, tools: &Tools) -> String {
        self.active.map_or_else(|| tools.hint(), handles::hint)
    }

    /// Goes through the events one by one, so that a whole stroke within one slow frame is not lost.
    pub fn interact(&mut self, ui: &Ui, mut scene: Scene<'_>) {
        // The edges of the viewport are where the panels are resized.
        let (context, area) = (ui.ctx(), scene.orbit.viewport.shrink(5.0));
        let is_ours =
            |at: Pos2| area.contains(at) && context.layer_id_at(at).is_none_or(|layer| layer == ui.layer_id());
        scene.tools.marking.take_if(|_| scene.overview.region.is_none());
        let handles = Handles::of(scene.overview, scene.tools, scene.orbit);
        let cursor = context.pointer_hover_pos().filter(|at| is_ours(*at));
        for event in context.input(|input| input.events.clone()) {
            match (event, cursor) {
                (Event::PointerButton { pos, button, pressed: true, modifiers }, _)
                    if self.drag.is_none() && is_ours(pos) =>
                {
                    let gesture = scene.gesture_at(pos, button, modifiers, handles.as_ref());
                    self.drag = Some(Drag { button, modifiers, gesture, path: vec![pos], sent: 0 });
                }
                (Event::PointerMoved(pos), _) => self.drag.iter_mut().for_each(|drag| drag.move_to(pos, scene.orbit)),
                (Event::PointerButton { button, pressed: false, .. }, _) => {
                    let Some(drag) = self.drag.take_if(|drag| drag.button == button) else { continue };
                    if button == egui::PointerButton::Secondary && drag.is_click() {
                        let (at, feature) = (drag.path[0], scene.feature_at(drag.path[0]));
                        let is_new = !feature.is_some_and(|id| scene.overview.is_selected(id));
                        scene
                            .actions
                            .extend((is_new && scene.overview.region.is_none()).then_some(Action::Select(feature)));
                        self.right_click = Some((at, scene.point(at)));
                    }
                    drag.finish(&mut scene);
                }
                (Event::Key { key: egui::Key::Escape, pressed: true, .. }, _) => {
                    scene.actions.extend(self.drag.take().and_then(Drag::undoing));
                }
                (Event::MouseWheel { unit, delta, modifiers, .. }, Some(at)) => {
                    scroll(&mut scene, at, unit, delta, modifiers)
                }
                (Event::Zoom(factor), Some(at)) => scene.zoom(at, factor.into()),
                _ => {}
            }
        }
        self.drag.iter_mut().for_each(|drag| drag.send(&mut scene));

        let active = match &self.drag {
            Some(Drag { gesture: Gesture::Handle(hold), .. }) => Some(hold.handle()),
            Some(_) => None,
            None => handles.as_ref().zip(cursor).and_then(|(handles, at)| handles.at(at)),
        };
        let can_select = self.drag.is_none() && matches!(scene.tools.chosen, Tool::Select | Tool::Lasso | Tool::Box);
        let (model, is_drawn) = (&scene.surface.model, scene.surface.model.shape().faces().is_some());
        let touch = cursor
            .filter(|_| can_select && (is_drawn || !scene.overview.features.is_empty()))
            .and_then(|at| scene.touch(at));
        let hovered = touch.and_then(|touch| model.feature_at(touch));
        let can_pick = hovered.is_none() && active.is_none() && scene.tools.chosen != Tool::Select;
        let face =
            touch.filter(|_| can_pick).and_then(|touch| Some((model.shape().face_at(touch.point)?.0, touch.point)));
        if self.pointed_at != face.map(|own| (own.0, scene.surface.revision)) {
            self.pointed_at = face.map(|own| (own.0, scene.surface.revision));
            scene.actions.push(Action::PointAt(face.map(|own| own.1)));
        }
        if (self.active, self.hovered) != (active, hovered) {
            context.request_repaint();
        }
        (self.active, self.hovered) = (active, hovered);
        if scene.tools.chosen == Tool::Measure {
            scene.tools.measure.follow(scene.surface.revision);
            let still = cursor.filter(|_| self.drag.is_none());
            if still != scene.tools.measure.hovered.as_ref().map(|own| own.0) {
                scene.tools.measure.hovered = still.map(|at| (at, scene.element_at(at)));
            }
            scene.tools.measure.draw(ui, scene.orbit, scene.overview.ruler);
        }
        handles.iter().for_each(|handles| dimensions::show(ui, &mut scene, handles));
        handles.iter().for_each(|handles| handles.draw(ui, scene.orbit.viewport, active));
        self.draw(ui, &scene, cursor);
        if scene.overview.team.is_some() {
            let lasso = self.drag.as_ref().map(|drag| drag.loop_so_far(&scene)).unwrap_or_default();
            self.others.present(ui, scene.overview, scene.orbit, cursor.and_then(|at| scene.point(at)), lasso);
        }
    }

    fn draw(&self, ui: &Ui, scene: &Scene<'_>, cursor: Option<Pos2>) {
        let (painter, tool) = (ui.painter_at(scene.orbit.viewport), scene.tools.chosen);
        self.drag.iter().for_each(|drag| drag.draw(&painter, scene.orbit));
        if scene.tools.sketch.is_begun() {
            scene.tools.sketch.draw(ui, scene.orbit, cursor.and_then(|at| scene.point(at)));
        }
        let Some(at) = cursor else { return };
        if tool == Tool::Brush || scene.tools.marking.is_some() {
            painter.circle_stroke(at, scene.tools.brush.radius, (1.5, theme::SELECTION));
        }
        if self.active.is_some() || self.drag.is_none() && scene.corner_at(at).is_some() {
            ui.set_cursor_icon(CursorIcon::Grab);
        } else if tool != Tool::Select {
            ui.set_cursor_icon(CursorIcon::Crosshair);
        }
    }
}

/// A trackpad scrolls by points, except on X11, where only the designer can tell it from a wheel.
fn scroll(scene: &mut Scene<'_>, at: Pos2, unit: MouseWheelUnit, delta: egui::Vec2, modifiers: Modifiers) {
    let swipe = if unit == MouseWheelUnit::Point { delta } else { delta * 20.0 };
    match unit == MouseWheelUnit::Point || scene.scroll_orbits {
        true if modifiers.shift => scene.orbit.pan(swipe),
        true if !modifiers.command && !modifiers.ctrl => scene.orbit.turn(swipe, None),
        _ => scene.zoom(at, NOTCH.powf(notches(unit, delta))),
    }
}

/// How far the wheel has turned.
pub fn notches(unit: egui::MouseWheelUnit, delta: egui::Vec2) -> f64 {
    f64::from(delta.y) * if unit == egui::MouseWheelUnit::Point { 0.02 } else { 1.0 }
}
