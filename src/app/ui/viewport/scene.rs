//! From the screen to the model: what a press, a click or a stroke means.

use bevy_egui::egui::{Modifiers, PointerButton, Pos2};

use super::drag::{Gesture, SeveralDrag};
use super::handles::Handles;
use super::snapping::Snapping;
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::features::FeatureEntity;
use crate::app::finding::region::{Change, Stroke};
use crate::app::ui::Overview;
use crate::app::ui::panels::inspector::several;
use crate::app::ui::tools::{Tool, Tools};
use crate::app::view::camera::Orbit;
use crate::app::view::viewing::{Clip, first_seen};
use crate::geometry::{Frame, Spline, Vec3 as Point};
use crate::model::offers::Handle;
use crate::model::{Picked, ShapeHit};
use crate::{Command, FeatureId, Selection};

/// In points of the screen: how far a lasso's sides may stray from the hand, and how near a press takes a corner.
const STRAY: f64 = 1.5;
const REACH: f32 = 7.0;

/// All that one frame's input acts on.
pub struct Scene<'a> {
    pub overview: &'a Overview<'a>,
    pub surface: &'a EmbeddingSurface,
    pub orbit: &'a mut Orbit,
    pub tools: &'a mut Tools,
    pub actions: &'a mut Vec<Action>,
    pub scroll_orbits: bool,
    pub clip: Option<Clip>,
    /// Whether the key is held that keeps a move from snapping.
    pub is_free: bool,
}

impl Scene<'_> {
    pub fn touch(&self, at: Pos2) -> Option<ShapeHit> {
        first_seen(self.surface.model.shape(), self.clip, self.orbit.eye(), self.orbit.sight(at))
    }

    pub fn feature_at(&self, at: Pos2) -> Option<FeatureId> {
        self.surface.model.feature_at(self.touch(at)?)
    }

    /// What the measuring tool takes there.
    pub fn element_at(&self, at: Pos2) -> Option<Picked> {
        let touch = self.touch(at)?;
        Some(self.surface.model.shape().element_at(touch, f64::from(REACH) * self.orbit.units_per_point(touch.point)))
    }

    /// A drag of all the selected features, if there are several and the press is on one of them or in its opening.
    fn several_at(&self, press: Pos2) -> Option<SeveralDrag> {
        let (under, screen) = (self.feature_at(press), self.orbit.screen_from_model());
        let is_pressed = |own: &&FeatureEntity| {
            let rim = Vec::from_iter(own.outline.iter().flatten().filter_map(|mark| screen(mark.at)));
            under.map_or(bevy_egui::egui::Rect::from_points(&rim).contains(press), |id| id == own.id)
        };
        let held = self.overview.selection.iter().filter_map(|own| self.overview.entity(own.id())).find(is_pressed)?;
        let (plane, snapping) = (Frame::facing(held.middle, held.up), Snapping::new(held.middle, self.overview));
        (self.overview.selection.len() > 1).then(|| SeveralDrag {
            features: several::movable(self.overview),
            plane,
            snapping,
        })
    }

    pub fn point(&self, at: Pos2) -> Option<Point> {
        self.touch(at).map(|touch| self.orbit.eye() + self.orbit.sight(at) * touch.distance)
    }

    /// An end that is off the model, or far behind the middle, is taken to be as deep as that.
    pub fn stroke(&self, ends: [Pos2; 2]) -> Option<Selection> {
        let middle = ends[0].lerp(ends[1], 0.5);
        let (touch, at) = (self.touch(middle)?, self.point(middle)?);
        let reach = 1.4 * f64::from(ends[0].distance(ends[1])) * self.orbit.units_per_point(at);
        let [from, to] = ends.map(|end| self.point_near(end, at, reach));
        let (base, radius) = (self.surface.model.base(), 0.5 * (to - from).norm());
        let up = base.normal_about(base.nearest_from(touch.origin.base_triangle, touch.foot), radius);
        Some(Selection::across(at.into(), up.cross(&(to - from)).into(), radius))
    }

    /// The point at `at`, or if the model is not there or far behind, the one that is as deep as `like`.
    pub fn point_near(&self, at: Pos2, like: Point, reach: f64) -> Point {
        let (eye, ahead) = (self.orbit.eye(), -self.orbit.frame().z);
        let level = eye + self.orbit.sight(at) * (like - eye).dot(&ahead);
        self.point(at).filter(|point| (point - level).norm() < reach).unwrap_or(level)
    }

    /// A polygon on the screen as a loop with few corners, which lie on the model where they can.
    pub fn loop_of(&self, polygon: &[Pos2]) -> Stroke {
        let flat = Spline::new(polygon.iter().map(|at| Point::new(at.x.into(), at.y.into(), 0.0)), true, true);
        let corners: Vec<Pos2> =
            flat.simplified(STRAY).points().map(|at| Pos2::new(at.x as f32, at.y as f32)).collect();
        let bounds = bevy_egui::egui::Rect::from_points(polygon);
        let on_model = [bounds.center()].iter().chain(&corners).find_map(|&at| self.point(at));
        let like = on_model.unwrap_or(self.orbit.level_with_target(bounds.center()));
        let reach = f64::from(bounds.size().length()) * self.orbit.units_per_point(like);
        Stroke::Loop {
            eye: self.orbit.eye(),
            points: corners.iter().map(|&at| self.point_near(at, like, reach)).collect(),
        }
    }

    /// What a brush of this radius on the screen covers, if it touches the model.
    pub fn painted(&self, path: &[Pos2], radius: f32) -> Option<Stroke> {
        let mut dabs = path.to_vec();
        dabs.dedup_by(|next, kept| next.distance(*kept) < 0.25 * radius);
        let points: Vec<[f64; 3]> = dabs.iter().filter_map(|&at| self.point(at)).map(Into::into).collect();
        let radius = f64::from(radius) * self.orbit.units_per_point((*points.first()?).into());
        Some(Stroke::Painted(Selection::painted(&points, radius)))
    }

    /// Makes a stroke the region, or with Shift adds it, or with Ctrl subtracts it. A brush adds of itself.
    pub fn select_with(&mut self, stroke: Stroke, modifiers: Modifiers) {
        self.actions.push(Action::Region(match stroke {
            Stroke::Painted(part) if let Some(mark) = self.tools.marking => Change::Mark(mark, part),
            _ if modifiers.command => Change::Subtract(stroke),
            Stroke::Painted(_) => Change::Add(stroke),
            _ if modifiers.shift => Change::Add(stroke),
            _ => Change::Start(stroke),
        }));
    }

    /// The corner of a lasso that a press would take.
    pub fn corner_at(&self, press: Pos2) -> Option<(usize, Point)> {
        let (region, screen) = (self.overview.region?, self.orbit.screen_from_model());
        let gap = |point: Point| screen(point).map_or(f32::MAX, |at| at.distance(press));
        region
            .points()
            .enumerate()
            .filter(|(_, point)| gap(*point) < REACH)
            .min_by_key(|(_, point)| gap(*point).to_bits())
    }

    /// Only the selected feature follows a drag, so that orbiting never moves one by accident.
    pub fn gesture_at(
        &self,
        press: Pos2,
        button: PointerButton,
        keys: Modifiers,
        handles: Option<&Handles>,
    ) -> Gesture {
        let (tool, is_primary) = (self.tools.chosen, button == PointerButton::Primary && !keys.alt);
        let is_on_selected = || {
            tool == Tool::Select
                && self.touch(press).and_then(|touch| touch.origin.owner) == self.overview.selected.map(|own| own.id())
        };
        let handle = handles.and_then(|handles| handles.at(press).or_else(|| is_on_selected().then_some(Handle::Move)));
        match (tool, handles) {
            _ if button == PointerButton::Middle || keys.shift && !(is_primary && tool.selects_region()) => {
                Gesture::Pan
            }
            _ if !is_primary || self.tools.dimensioned.is_some() => Gesture::Orbit(self.point(press)),
            _ if self.tools.marking.is_some() => Gesture::Brush(self.tools.brush.radius),
            (_, Some(own))
                if keys.command
                    && let Some(id) = own.reshaped() =>
            {
                Gesture::AddPoint(id)
            }
            (_, Some(own)) if let Some(handle) = handle => {
                Gesture::Handle(Box::new(own.take(handle, press, &self.surface.model, self.overview)))
            }
            (Tool::Select | Tool::Lasso | Tool::Box, None)
                if keys.is_none()
                    && let Some(drag) = self.several_at(press) =>
            {
                Gesture::Several(Box::new(drag))
            }
            _ if keys.is_none()
                && let Some((number, point)) = self.corner_at(press) =>
            {
                Gesture::Corner(number, point)
            }
            (Tool::Lasso, _) => Gesture::Lasso,
            (Tool::Box, _) => Gesture::Box,
            (Tool::Brush, _) => Gesture::Brush(self.tools.brush.radius),
            (Tool::Trace, _) => Gesture::Across,
            (Tool::Sketch, _) if !self.tools.sketch.is_begun() => Gesture::Freehand,
            _ => Gesture::Orbit(self.point(press)),
        }
    }

    pub fn zoom(&mut self, cursor: Pos2, factor: f64) {
        let about = self.point(cursor).unwrap_or(self.orbit.level_with_target(cursor));
        self.orbit.zoom(factor, about, self.surface.radius);
    }

    pub fn click(&mut self, at: Pos2, modifiers: Modifiers) {
        let action = match (self.tools.chosen, self.touch(at)) {
            (_, touch) if let Some(id) = self.tools.dimensioned.take() => {
                touch.map(|touch| Action::Edit(Command::Dimension(id, touch.point.into())))
            }
            (Tool::Place, touch) => touch.map(|touch| {
                let placing = self.tools.place(&self.surface.model, self.overview.library, touch, self.orbit);
                placing.map_or_else(|error| Action::Tell(error.into()), Action::Edit)
            }),
            (Tool::Measure, _) => {
                let picked = self.element_at(at);
                return self.tools.measure.pick(picked);
            }
            (Tool::Sketch, _) => self.point(at).and_then(|at| self.tools.sketch_point(at, self.overview, self.orbit)),
            (Tool::Lasso | Tool::Box, Some(touch)) if self.surface.model.feature_at(touch).is_none() => {
                return self.select_with(Stroke::Pick(touch.point), modifiers);
            }
            _ if modifiers.shift || modifiers.command => self.feature_at(at).map(Action::Toggle),
            _ => Some(Action::Select(self.feature_at(at))),
        };
        self.actions.extend(action);
    }
}
