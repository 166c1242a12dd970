//! Feature space: the net and its surface over the xy-plane, and dragging its points.

use bevy_egui::egui::{self, Event, Painter, PointerButton, Pos2, Rect, Stroke, Ui};

use super::bench::{Bench, Built};
use super::picture::Lens;
use super::theme;
use crate::ParameterKind;
use crate::app::probe::{self, Named};
use crate::app::view::turntable::{NOTCH, Turntable};
use crate::feature::Definition;
use crate::geometry::{Frame, Vec2, Vec3};

/// A press this many points from a control point takes it.
const REACH: f32 = 9.0;
/// A drag of this many points adds one to a weight.
const POINTS_FOR_A_WEIGHT: f32 = 60.0;
/// The title of the drag that changes weights.
const WEIGHT: &str = "Weight";
const PREVIEW: f32 = 230.0;

pub struct Canvas {
    table: Turntable,
    zoom: f64,
    /// How far from the middle the view reaches at a zoom of one.
    reach: f64,
    /// Whether a drag goes up and down where it could also go across: as drawn, and for a parameter.
    is_upright: [bool; 2],
    drag: Option<Drag>,
}

struct Drag {
    from: Pos2,
    to: Pos2,
    gesture: Gesture,
}

enum Gesture {
    Orbit,
    /// Adds the points in a box to those that were selected.
    Box(Vec<usize>),
    /// Every frame starts again from the draft as it was at the press.
    Points {
        grabbed: usize,
        start: Box<Definition>,
    },
}

impl Default for Canvas {
    fn default() -> Self {
        Self {
            table: Turntable { yaw: 0.3, pitch: 0.75 },
            zoom: 1.0,
            reach: 1.0,
            is_upright: [false, true],
            drag: None,
        }
    }
}

impl Canvas {
    fn lens(&self, area: Rect, units_across: f64) -> Lens {
        let frame = Frame { origin: Vec3::z() * 0.15, x: self.table.right(), z: self.table.back() };
        Lens { frame, centre: area.center(), scale: f64::from(area.size().min_elem()) / units_across }
    }

    pub fn show(&mut self, ui: &mut Ui, draft: &mut Definition, bench: &mut Bench) {
        if !draft.nets.is_empty() {
            egui::Panel::top("drag options")
                .frame(theme::panel(ui).inner_margin(8))
                .show(ui, |ui| ui.horizontal(|ui| self.options(ui, draft, bench)));
        }
        let area = ui.available_rect_before_wrap();
        let needed = bench.built.as_ref().map_or(1.0, |built| built.surface.reach());
        if !ui.input(|input| input.pointer.any_down()) && !(0.6..1.3).contains(&(needed / self.reach)) {
            self.reach = needed;
        }
        let above_preview = area.with_max_y(area.max.y - 0.5 * PREVIEW);
        let (painter, lens) = (ui.painter_at(area), self.lens(above_preview, 2.9 * self.reach / self.zoom));
        self.interact(ui, area, lens, draft, bench);
        painter.rect_filled(area, 0, theme::of(ui).backdrop);
        paint_plane(&painter, lens);
        if let Some(built) = &bench.built {
            built.surface.paint(&painter, lens);
            paint_nets(&painter, lens, built, bench);
        }
        if let Some(Drag { from, to, gesture: Gesture::Box(_) }) = self.drag {
            painter.rect(
                Rect::from_two_pos(from, to),
                0,
                theme::SELECTION.gamma_multiply(0.15),
                (1.0, theme::SELECTION),
                egui::StrokeKind::Inside,
            );
        }
        let inset = Rect::from_min_size(
            area.right_bottom() - egui::vec2(PREVIEW + 10.0, 0.8 * PREVIEW + 10.0),
            egui::vec2(PREVIEW, 0.8 * PREVIEW),
        );
        painter.rect_filled(inset, 6, theme::of(ui).panel);
        bench.preview.paint(
            &ui.painter_at(inset),
            Lens { frame: Frame { origin: Vec3::z() * -0.15, ..lens.frame }, ..self.lens(inset, 2.2) },
        );
        let small = egui::FontId::proportional(12.0);
        painter.text(
            inset.left_top() + egui::vec2(8.0, 6.0),
            egui::Align2::LEFT_TOP,
            if bench.preview.is_empty() { "A valid type is previewed here" } else { "On a curved base" },
            small,
            theme::of(ui).faint,
        );
        if let Some(remark) = &bench.remark {
            let text = painter.layout(
                remark.clone(),
                egui::FontId::proportional(14.0),
                theme::of(ui).warning,
                area.width() - 24.0,
            );
            painter.galley(area.left_top() + egui::vec2(12.0, 10.0), text, theme::of(ui).warning);
        }
    }

    /// What dragging up and across would do, where each is possible.
    fn drags(draft: &Definition, bench: &Bench) -> [Option<&'static str>; 2] {
        match bench.parameter().and_then(|index| draft.parameters.get(index)).map(|parameter| parameter.kind) {
            None => [Some(WEIGHT), Some("Across")],
            Some(ParameterKind::Area) => [None, Some("Across")],
            Some(ParameterKind::Weight) => [Some(WEIGHT), None],
            Some(_) => [Some("Up"), Some("Across")],
        }
    }

    fn options(&mut self, ui: &mut Ui, draft: &Definition, bench: &mut Bench) {
        ui.set_min_height(22.0);
        ui.weak("Drag");
        let [up, across] = Self::drags(draft, bench);
        for (title, is_upright) in
            [(up, true), (across, false)].into_iter().filter_map(|(title, way)| Some((title?, way)))
        {
            if ui.selectable_label(self.goes_up(draft, bench) == is_upright, title).named(title).clicked() {
                self.is_upright[usize::from(bench.parameter().is_some())] = is_upright;
            }
        }
        ui.separator();
        ui.weak("Symmetry");
        let mirrors = &mut bench.mirrors;
        let radial = ui
            .toggle_value(&mut mirrors.radial, "Radial")
            .on_hover_text("A whole ring moves together.")
            .named("Radial");
        let ends = ui
            .toggle_value(&mut mirrors.end_to_end, "Ends")
            .on_hover_text("Mirrors the drag end for end.")
            .named("Ends");
        let sides = ui
            .toggle_value(&mut mirrors.side_to_side, "Sides")
            .on_hover_text("Mirrors the drag side for side.")
            .named("Sides");
        mirrors.radial &= !(ends.clicked() || sides.clicked());
        if radial.clicked() {
            (mirrors.end_to_end, mirrors.side_to_side) = (false, false);
        }
    }

    fn goes_up(&self, draft: &Definition, bench: &Bench) -> bool {
        let [up, across] = Self::drags(draft, bench);
        up.is_some() && (self.is_upright[usize::from(bench.parameter().is_some())] || across.is_none())
    }

    fn interact(&mut self, ui: &Ui, area: Rect, lens: Lens, draft: &mut Definition, bench: &mut Bench) {
        let is_ours =
            |at: Pos2| area.contains(at) && ui.ctx().layer_id_at(at).is_none_or(|layer| layer == ui.layer_id());
        for event in ui.input(|input| input.events.clone()) {
            match event {
                Event::PointerButton { pos, button, pressed: true, modifiers } if is_ours(pos) => {
                    let is_primary = button == PointerButton::Primary && !modifiers.alt;
                    let gesture =
                        if is_primary { press(pos, modifiers.shift, lens, draft, bench) } else { Gesture::Orbit };
                    self.drag = Some(Drag { from: pos, to: pos, gesture });
                }
                Event::PointerMoved(to) => {
                    let Some(drag) = &mut self.drag else { continue };
                    let step = to - std::mem::replace(&mut drag.to, to);
                    if let Gesture::Orbit = drag.gesture {
                        self.table.turn(step, 0.1..=1.55);
                    }
                }
                Event::PointerButton { pressed: false, .. } => {
                    self.follow(lens, draft, bench);
                    self.drag = None;
                }
                Event::MouseWheel { unit, delta, .. } if ui.ctx().pointer_latest_pos().is_some_and(is_ours) => {
                    self.zoom =
                        (self.zoom * NOTCH.powf(crate::app::ui::viewport::notches(unit, delta))).clamp(0.1, 20.0);
                }
                _ => {}
            }
        }
        self.follow(lens, draft, bench);
    }

    /// Does what the drag under way has come to.
    fn follow(&self, lens: Lens, draft: &mut Definition, bench: &mut Bench) {
        let (Some(Drag { from, to, gesture }), Some(built)) = (&self.drag, bench.current()) else { return };
        match gesture {
            Gesture::Box(before) => {
                let inside = (0..built.points.len())
                    .filter(|&point| Rect::from_two_pos(*from, *to).contains(lens.screen(built.points[point])));
                bench.selected = before.iter().copied().chain(inside.filter(|point| !before.contains(point))).collect();
            }
            Gesture::Points { grabbed, start } if from.distance(*to) > 2.0 || **start != *draft => {
                let (way, goes_up) = (*to - *from, self.goes_up(start, bench));
                let seen = Vec2::new(f64::from(way.x), f64::from(-way.y)) / lens.scale;
                let across = lens.frame.x.xy() * seen.x
                    + Vec3::z().cross(&lens.frame.x).xy() * (seen.y / self.table.pitch.sin().max(0.3));
                let weighs = goes_up && Self::drags(start, bench)[0] == Some(WEIGHT);
                let rise = if weighs {
                    f64::from(-way.y / POINTS_FOR_A_WEIGHT)
                } else {
                    seen.y / self.table.pitch.cos().max(0.3)
                };
                let per_unit = bench.parameter().map_or(1.0, |index| bench.shown() - start.parameters[index].resting());
                if per_unit.abs() < 1e-9 {
                    return bench.report(Err(
                        "the parameter is shown at rest, where it does nothing; move its slider first".into(),
                    ));
                }
                let Ok(layout) = start.layout() else { return };
                let shift = if goes_up { Vec3::z() * rise } else { across.push(0.0) } / per_unit;
                let as_cells = |(point, by): (usize, Vec3)| {
                    (point, if weighs { [0.0, 0.0, 0.0, by.z] } else { [by.x, by.y, by.z, 0.0] })
                };
                let shifts: Vec<_> =
                    layout.dragged(&bench.selected, *grabbed, shift, bench.mirrors).into_iter().map(as_cells).collect();
                draft.clone_from(start);
                let outcome = match bench.parameter() {
                    Some(parameter) => draft.shift_points(parameter, &shifts),
                    None => draft.redraw_points(&shifts),
                };
                bench.report(outcome);
            }
            _ => {}
        }
    }
}

fn press(at: Pos2, adds: bool, lens: Lens, draft: &Definition, bench: &mut Bench) -> Gesture {
    let gaps = bench
        .current()
        .into_iter()
        .flat_map(|built| &built.points)
        .map(|&point| lens.screen(point).distance(at))
        .enumerate();
    let Some((grabbed, _)) = gaps.filter(|(_, gap)| *gap < REACH).min_by(|a, b| a.1.total_cmp(&b.1)) else {
        return Gesture::Box(if adds { bench.selected.clone() } else { Vec::new() });
    };
    match (adds, bench.selected.contains(&grabbed)) {
        (true, true) => bench.selected.retain(|&point| point != grabbed),
        (true, false) => bench.selected.push(grabbed),
        (false, false) if !bench.in_hand().contains(&grabbed) => bench.selected = vec![grabbed],
        _ => {}
    }
    Gesture::Points { grabbed, start: Box::new(draft.clone()) }
}

fn paint_plane(painter: &Painter, lens: Lens) {
    for (k, axis) in (-6..=6).flat_map(|k| [(k, 0), (k, 1)]) {
        let end = |reach: f64| lens.screen(Vec3::ith(axis, reach) + Vec3::ith(1 - axis, 0.25 * f64::from(k)));
        painter.line_segment(
            [end(-1.5), end(1.5)],
            (1.0, theme::of(painter.ctx()).text.gamma_multiply(if k == 0 { 0.22 } else { 0.08 })),
        );
    }
    for (axis, name) in [(0, "length"), (1, "width")] {
        painter.text(
            lens.screen(Vec3::ith(axis, 1.38)),
            egui::Align2::CENTER_BOTTOM,
            name,
            egui::FontId::proportional(12.0),
            theme::of(painter.ctx()).faint,
        );
    }
}

fn paint_nets(painter: &Painter, lens: Lens, built: &Built, bench: &Bench) {
    let (at, wire) = (|point: usize| lens.screen(built.points[point]), Stroke::new(1.0, theme::SELECTION));
    for (index, net) in built.layout.nets.iter().enumerate() {
        let (first, width, count) = (built.layout.first_of(index), net.columns.count(), net.points.len());
        for k in 0..count {
            let next = Some(k / width * width + (k + 1) % width).filter(|&next| next > k || net.columns.is_closed());
            next.into_iter()
                .chain(Some(k + width).filter(|&below| below < count))
                .for_each(|other| _ = painter.line_segment([at(first + k), at(first + other)], wire));
        }
    }
    let in_hand = bench.in_hand();
    for point in 0..built.points.len() {
        let (from, way) = (lens.screen(built.resting[point]), at(point) - lens.screen(built.resting[point]));
        if way.length() > 12.0 {
            let (tip, back, stroke) =
                (at(point) - way.normalized() * 6.0, way.normalized() * -7.0, Stroke::new(1.5, theme::CHANGE));
            painter.line_segment([from, tip], stroke);
            painter.line(vec![tip + back + 0.5 * back.rot90(), tip, tip + back - 0.5 * back.rot90()], stroke);
        }
    }
    for point in 0..built.points.len() {
        let fill = if in_hand.contains(&point) { theme::ACCENT } else { theme::PAPER };
        // A point's area shows its weight.
        let radius =
            (if built.points.len() > 150 { 2.5 } else { 4.5 }) * built.weights[point].sqrt().clamp(0.5, 2.2) as f32;
        painter.circle(at(point), radius, fill, (1.0, theme::INK));
        probe::mark(painter.ctx(), &format!("point {point}"), Rect::from_pos(at(point)));
    }
}
