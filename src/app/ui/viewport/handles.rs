//! The grips on the selected feature, and what dragging them does.

use std::sync::Arc;

use bevy_egui::egui::{self, Pos2, Stroke, Ui};

use super::snapping::Snapping;
use crate::app::probe;
use crate::app::ui::Overview;
use crate::app::ui::tools::{Tool, Tools};
use crate::app::ui::widgets::theme;
use crate::app::view::camera::Orbit;
use crate::geometry::Vec3 as Point;
use crate::model::offers::{Handle, Points};
use crate::{Command, FeatureId, Model, Reshape};

/// A press this many points from a handle takes it.
const REACH: f32 = 10.0;
/// The handles for height and rotation stand this many points clear of the feature.
const STALK: f32 = 30.0;

/// The handles as they lie on the screen.
#[derive(Clone)]
pub struct Handles {
    feature: FeatureId,
    middle: Point,
    up: Point,
    centre: Pos2,
    /// How far the height's handle moves for one unit.
    per_height: egui::Vec2,
    shows_points: bool,
    pub faces_viewer: bool,
    /// Each with the root of its stalk.
    all: Vec<(Handle, Pos2, Pos2)>,
}

/// A drag of one handle. It works from the model as it was at the press, so it never chases its own result.
pub struct HandleDrag {
    handle: Handle,
    handles: Handles,
    press: Pos2,
    model: Arc<Model>,
    pub snapping: Snapping,
}

impl Handles {
    /// Those of the selected feature that face the viewer.
    pub fn of(overview: &Overview<'_>, tools: &Tools, orbit: &Orbit) -> Option<Self> {
        let (feature, entity, screen) =
            (overview.selected?, overview.entity(overview.selected?.id())?, orbit.screen_from_model());
        let (size, sight) = (feature.instance.size(), orbit.eye() - entity.middle);
        let (points, is_averted) = (feature.choices().points, sight.dot(&entity.up) < -0.2 * sight.norm());
        if is_averted && points != Points::Always
            || feature.is_hidden()
            || feature.is_locked()
            || overview.obstacle_to(feature.id()).is_some()
            || matches!(tools.chosen, Tool::Place | Tool::Sketch | Tool::Measure)
        {
            return None;
        }
        let at = |x: f64, y: f64, z: f64| screen(feature.model_from_feature(size.component_mul(&Point::new(x, y, z))));
        let (centre, top, corner) = (screen(entity.middle)?, at(0.0, 0.0, 1.0)?, at(0.4, 0.4, 0.0)?);
        let unit = 1.0 / orbit.units_per_point(entity.middle) as f32;
        let rising = (screen(entity.middle + entity.up * (0.1 * size.y))? - centre) / (0.1 * size.y) as f32;
        // Seen from straight above it has no direction on the screen, and is dragged up and down.
        let per_height = if rising.length() > 0.25 * unit { rising } else { egui::Vec2::UP * unit };
        let stalk = if size.z < 0.0 { centre } else { top };
        let mut all = vec![
            (Handle::Move, centre, centre),
            (Handle::Height, stalk + per_height.normalized() * STALK, stalk),
            (Handle::Rotation, corner + (corner - centre).normalized() * STALK, corner),
        ];
        for (handle, x, y) in [(Handle::Length, 0.5, 0.0), (Handle::Width, 0.0, 0.5)] {
            // They would hide a feature that looks this small.
            let ends =
                [at(-x, -y, 0.0), at(x, y, 0.0)].into_iter().flatten().filter(|end| end.distance(centre) > REACH);
            all.extend(ends.map(|end| (handle, end, end)));
        }
        let shows_points = points == Points::Always || tools.reshaped == Some(feature.id());
        let offered = feature.instance.kind.handles(feature.instance, shows_points);
        let is_free =
            |handle: Handle| feature.formula(feature.instance.kind.parameter_of(handle, feature.instance)).is_none();
        all.retain(|(handle, ..)| offered.contains(handle) && !is_averted && is_free(*handle));
        for (number, &(mark, is_corner)) in entity.points.iter().enumerate().filter(|_| shows_points) {
            // Points that crowd each other come apart once the view is nearer.
            let is_apart = |at: &Pos2| {
                all.last()
                    .is_none_or(|(last, other, _)| !matches!(last, Handle::Point { .. }) || other.distance(*at) > REACH)
            };
            let at = screen(mark.at).filter(|at| mark.faces(orbit.eye()) && is_apart(at));
            all.extend(at.map(|at| (Handle::Point { number, is_corner }, at, at)));
        }
        Some(Self {
            feature: feature.id(),
            middle: entity.middle,
            up: entity.up,
            centre,
            per_height,
            shows_points,
            faces_viewer: !is_averted,
            all,
        })
    }

    /// The feature, if its points can be changed.
    pub fn reshaped(&self) -> Option<FeatureId> {
        self.shows_points.then_some(self.feature)
    }

    pub fn at(&self, pointer: Pos2) -> Option<Handle> {
        let gaps = self.all.iter().map(|(handle, at, _)| (at.distance(pointer), *handle));
        gaps.filter(|(gap, _)| *gap < REACH).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, handle)| handle)
    }

    pub fn take(&self, handle: Handle, press: Pos2, model: &Arc<Model>, overview: &Overview<'_>) -> HandleDrag {
        HandleDrag {
            handle,
            handles: self.clone(),
            press,
            model: model.clone(),
            snapping: Snapping::new(self.middle, overview),
        }
    }

    pub fn places(&self) -> impl Iterator<Item = Pos2> {
        self.all.iter().map(|(_, at, _)| *at)
    }

    pub fn draw(&self, ui: &Ui, area: egui::Rect, active: Option<Handle>) {
        let (painter, edge) = (ui.painter_at(area), Stroke::new(1.5, theme::INK));
        for &(handle, at, root) in &self.all {
            let fill = if active == Some(handle) { theme::PAPER } else { theme::ACCENT };
            painter.line_segment([root, at], Stroke::new(1.5, theme::ACCENT));
            match handle {
                Handle::Length | Handle::Width => painter.rect(
                    egui::Rect::from_center_size(at, egui::Vec2::splat(9.0)),
                    1,
                    fill,
                    edge,
                    egui::StrokeKind::Outside,
                ),
                Handle::Height => {
                    let ahead = (at - root).normalized() * 7.0;
                    let tip =
                        vec![at + ahead * 1.2, at - ahead * 0.7 - ahead.rot90(), at - ahead * 0.7 + ahead.rot90()];
                    painter.add(egui::Shape::convex_polygon(tip, fill, edge))
                }
                Handle::Point { is_corner: false, .. } => painter.circle(at, 4.0, theme::PAPER, Stroke::new(2.0, fill)),
                Handle::Point { is_corner: true, .. } => {
                    let tips = [egui::Vec2::UP, egui::Vec2::RIGHT, egui::Vec2::DOWN, egui::Vec2::LEFT]
                        .map(|way| at + way * 5.5);
                    painter.add(egui::Shape::convex_polygon(tips.into(), theme::PAPER, Stroke::new(2.0, fill)))
                }
                Handle::Move => painter.circle(at, 5.5, fill, edge),
                Handle::Rotation => painter.circle(at, 6.0, theme::INK, Stroke::new(2.5, fill)),
            };
            let name =
                if let Handle::Point { number, .. } = handle { &format!("point {number}") } else { handle.title() };
            probe::mark(ui.ctx(), &format!("{name} handle"), egui::Rect::from_pos(at));
        }
    }
}

pub fn hint(handle: Handle) -> String {
    let snaps = if handle == Handle::Move { ". It snaps, unless you then hold Ctrl" } else { "" };
    format!("Drag to change its {}{snaps}", handle.title())
}

impl HandleDrag {
    pub fn handle(&self) -> Handle {
        self.handle
    }

    /// The point that it holds, and its feature.
    pub fn point(&self) -> Option<(FeatureId, usize)> {
        if let Handle::Point { number, .. } = self.handle { Some((self.handles.feature, number)) } else { None }
    }

    /// What the pointer asks for at `to`, if anything.
    pub fn command(&mut self, to: Pos2, orbit: &Orbit, is_free: bool) -> Option<Command> {
        let Handles { feature: id, centre, per_height, middle, up, .. } = self.handles;
        let (feature, shift) = (self.model.feature(id)?, to - self.press);
        if self.handle == Handle::Move {
            let snapped = |point, facing| self.snapping.snapped(point, facing, orbit, is_free);
            return Some(Command::Move(
                id,
                self.model.location_seen(id, [orbit.eye(), orbit.sight(centre + shift)], snapped)?,
            ));
        }
        if let Handle::Point { number, .. } = self.handle {
            let (_, from, _) = self.handles.all.iter().find(|(handle, ..)| *handle == self.handle)?;
            if feature.instance.kind.is_rigid() {
                let sight = orbit.sight(*from + shift);
                let to = orbit.eye() + sight * ((middle - orbit.eye()).dot(&up) / sight.dot(&up));
                return Some(Command::Reshape(id, Reshape::MovePoint(number, to.into())));
            }
            let hit = self.model.shape().base.cast(orbit.eye(), orbit.sight(*from + shift), |_| true)?;
            return Some(Command::Reshape(id, Reshape::MovePoint(number, hit.point.into())));
        }
        let start = feature.value(self.handle.title())?;
        let value = match self.handle {
            Handle::Height => start + f64::from(shift.dot(per_height) / per_height.length_sq()),
            Handle::Rotation => {
                let in_plane = |at: Pos2| {
                    let sight = orbit.sight(at);
                    orbit.eye() + sight * ((middle - orbit.eye()).dot(&up) / sight.dot(&up)) - middle
                };
                let (from, to) = (in_plane(self.press), in_plane(to));
                let sense = if self.model.content().is_reflected(feature.parent()) { -1.0 } else { 1.0 };
                let turned = start + sense * from.cross(&to).dot(&up).atan2(from.dot(&to)).to_degrees();
                (turned.round() + 180.0).rem_euclid(360.0) - 180.0
            }
            _ => {
                let arm = self.press - centre;
                start * f64::from(1.0 + shift.dot(arm) / arm.length_sq().max(REACH * REACH)).max(0.05)
            }
        };
        let parameter = feature.instance.kind.parameter_of(self.handle, feature.instance).into();
        value.is_finite().then_some(Command::Set { feature: id, parameter, value })
    }
}
