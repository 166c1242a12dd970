//! The curve that is being drawn on the surface, and its panel.

mod snapping;

use bevy_egui::egui::{self, Pos2, Stroke, Ui};

use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::tools::{Tool, Tools};
use crate::app::ui::widgets::theme;
use crate::app::ui::{Overview, widgets};
use crate::app::view::camera::Orbit;
use crate::geometry::{Frame, Node, Spline, Vec3 as Point};
use crate::model::{capitalised, level};
use crate::{Command, Curve, FeatureId, Follows, Reshape};

/// In points of the screen: a curve that ends this near its start is closed, and a hand shakes by the second.
const CLOSING: f32 = 12.0;
const JITTER: f64 = 1.5;
/// A point of a solid's outline snaps from this many points away.
const SNAP: f64 = 8.0;

#[derive(Default)]
pub struct Sketch {
    /// The name of the type that it becomes.
    pub type_name: String,
    /// The outline that it is added to instead.
    pub host: Option<FeatureId>,
    nodes: Vec<Node>,
    pub next_is_corner: bool,
    /// That of a solid's outline, from its first point.
    plane: Option<Frame>,
    /// The length and the angle of the next side, as they were last typed.
    typed: (f64, f64),
}

impl Sketch {
    pub fn clear(&mut self) {
        (self.nodes, self.host, self.plane) = (Vec::new(), None, None);
    }

    pub fn is_begun(&self) -> bool {
        !self.nodes.is_empty()
    }

    pub fn take_curve(&mut self, path: &std::path::Path, units: Option<crate::Units>) -> crate::Result<()> {
        let nodes = crate::files::read_curve(path, units)?
            .into_iter()
            .map(|at| Node { at: at.into(), is_corner: self.next_is_corner });
        self.nodes = nodes.collect();
        Ok(())
    }

    pub fn take_back(&mut self) {
        self.nodes.pop();
        self.plane = self.plane.filter(|_| self.is_begun());
    }

    /// It is drawn on to the `pointer`.
    pub fn draw(&self, ui: &Ui, orbit: &Orbit, pointer: Option<Point>) {
        let (painter, screen) = (ui.painter_at(orbit.viewport), orbit.screen_from_model());
        let next = pointer.map(|at| Node { at, is_corner: false });
        let curve = Spline { nodes: self.nodes.iter().copied().chain(next).collect(), is_closed: false };
        if curve.is_valid() {
            let polyline = curve.flattened(1e-3 * curve.perimeter(), f64::INFINITY);
            painter.line(polyline.points().filter_map(&screen).collect(), Stroke::new(2.0, theme::SELECTION));
        }
        for at in self.nodes.iter().filter_map(|node| screen(node.at)) {
            painter.circle(at, 4.0, theme::PAPER, Stroke::new(1.5, theme::SELECTION));
        }
    }
}

impl Tools {
    /// A click on the first point closes the curve, and one on the last ends it.
    pub fn sketch_point(&mut self, at: Point, overview: &Overview<'_>, orbit: &Orbit) -> Option<Action> {
        let (nodes, screen) = (&self.sketch.nodes, orbit.screen_from_model());
        let is_on = |node: Option<&Node>| is_closing(node.and_then(|node| screen(node.at)), screen(at));
        match (is_on(nodes.first()) && nodes.len() > 2, is_on(nodes.last())) {
            (false, false) => {
                let at = self.snapped(at, overview, SNAP * orbit.units_per_point(at)).unwrap_or(at);
                self.sketch.nodes.push(Node { at, is_corner: self.sketch.next_is_corner });
            }
            (is_closed, _) if nodes.len() > 1 => return self.finish_sketch(is_closed, overview),
            _ => {}
        }
        None
    }

    /// Only the outline of a solid snaps, since a relief wraps over whatever it lies on.
    fn snapped(&mut self, at: Point, overview: &Overview<'_>, reach: f64) -> Option<Point> {
        let model =
            &overview.surface.filter(|_| self.active_type(overview.library).is_some_and(|own| own.is_solid()))?.model;
        let plane = *self.sketch.plane.get_or_insert(level(at, model.shape().nearest(at)?.facing));
        Some(snapping::snapped(model, at, plane, &Vec::from_iter(self.sketch.nodes.iter().map(|node| node.at)), reach))
    }

    pub fn sketch_stroke(&mut self, stroke: &[Point], overview: &Overview<'_>, orbit: &Orbit) -> Option<Action> {
        let (&first, &last, screen) = (stroke.first()?, stroke.last()?, orbit.screen_from_model());
        let (jitter, is_loop) = (JITTER * orbit.units_per_point(first), is_closing(screen(first), screen(last)));
        // A hand mostly runs a little past the start.
        let overrun = stroke.iter().rev().take_while(|&&point| is_closing(screen(first), screen(point))).count();
        let points: Vec<[f64; 3]> = stroke[..stroke.len() - overrun].iter().map(|&point| point.into()).collect();
        self.use_curve(Curve::freehand(&points, is_loop || self.sketches_outline(overview), jitter), overview)
    }

    pub fn finish_sketch(&mut self, is_closed: bool, overview: &Overview<'_>) -> Option<Action> {
        let (nodes, is_closed) = (self.sketch.nodes.clone(), is_closed || self.sketches_outline(overview));
        self.use_curve(Curve(Spline { nodes, is_closed }), overview)
    }

    fn sketches_outline(&self, overview: &Overview<'_>) -> bool {
        let follows = self.active_type(overview.library).and_then(|feature_type| feature_type.follows());
        self.sketch.host.is_some() || follows == Some(Follows::Outline)
    }

    /// If it will not do, the sketch stays active.
    fn use_curve(&mut self, curve: Curve, overview: &Overview<'_>) -> Option<Action> {
        let command = match self.sketch.host {
            Some(host) => Ok(Command::Reshape(host, Reshape::AddLoop(curve))),
            None => overview.surface?.model.sketch(self.active_type(overview.library)?, &[curve], &[]),
        };
        command.is_ok().then(|| self.take(Tool::Select));
        Some(command.map_or_else(|error| Action::Tell(error.into()), Action::Edit))
    }
}

fn is_closing(start: Option<Pos2>, end: Option<Pos2>) -> bool {
    start.zip(end).is_some_and(|(start, end)| start.distance(end) < CLOSING)
}

pub fn show(ui: &mut Ui, overview: &Overview<'_>, tools: &mut Tools, actions: &mut Vec<Action>) {
    let is_outline = tools.sketches_outline(overview);
    ui.heading(if is_outline { "Sketch an outline" } else { "Sketch a curve" });
    ui.label("Click its points on the surface, or draw it in one drag. A click on the first point closes it.");
    if tools.sketch.host.is_some() {
        ui.weak("Within the outline it makes an island, and beside it a further part.");
    } else {
        let guided = overview.library.types().filter(|feature_type| feature_type.follows().is_some());
        let titles: Vec<_> = guided.map(|feature_type| (capitalised(feature_type.name()), feature_type)).collect();
        let present = tools.active_type(overview.library).map_or("", |feature_type| feature_type.name());
        let options =
            titles.iter().map(|(title, feature_type)| (title.as_str(), feature_type.about(), feature_type.name()));
        widgets::choice(ui, "Becomes", present, options)
            .into_iter()
            .for_each(|name| tools.sketch.type_name = name.into());
    }
    let next = [("Smooth", "The curve runs smoothly through it.", false), ("Corner", "The curve turns there.", true)];
    let sketch = &mut tools.sketch;
    sketch.next_is_corner =
        widgets::choice(ui, "Next point", sketch.next_is_corner, next).unwrap_or(sketch.next_is_corner);
    typed_side(ui, overview, sketch);
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        let is_enough = tools.sketch.nodes.len() >= 2 + usize::from(is_outline);
        let finish = ui.add_enabled_ui(is_enough, |ui| widgets::primary_button(ui, "Finish").on_hover_text("Enter"));
        if finish.inner.named("Finish").clicked() {
            actions.extend(tools.finish_sketch(false, overview));
        }
        let back = ui.add_enabled(tools.sketch.is_begun(), egui::Button::new("Take a point back"));
        back.on_hover_text("Backspace").clicked().then(|| tools.sketch.take_back());
        ui.button("Cancel").on_hover_text("Esc").clicked().then(|| tools.take(Tool::Select));
    });
}

/// The next point by its distance from the last, and by its angle from the horizontal.
fn typed_side(ui: &mut Ui, overview: &Overview<'_>, sketch: &mut Sketch) {
    let (Some(plane), Some(last), Some(surface)) = (sketch.plane, sketch.nodes.last().copied(), overview.surface)
    else {
        return;
    };
    ui.horizontal(|ui| {
        let (length, angle) = &mut sketch.typed;
        widgets::row_label(ui, "Next side".into());
        ui.add(overview.ruler.field(length, 0.1 * surface.radius)).named("side field");
        ui.add(egui::DragValue::new(angle).suffix("°").custom_parser(widgets::numbers::typed)).named("angle field");
        let at = last.at + plane.turned(*angle).x * *length;
        if ui.add_enabled(at != last.at, egui::Button::new("Add")).named("Add side").clicked() {
            sketch.nodes.push(Node { at, is_corner: sketch.next_is_corner });
        }
    });
}
