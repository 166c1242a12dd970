//! The measuring tool: what has been picked, and its readings in the panel and on the model.

use bevy_egui::egui::{self, Color32, Pos2, Stroke, Ui};

use crate::app::probe::Named;
use crate::app::ui::widgets::numbers::Ruler;
use crate::app::ui::widgets::{self, theme};
use crate::app::view::camera::Orbit;
use crate::geometry::Vec3 as Point;
use crate::model::{Element, Picked};

#[derive(Default)]
pub struct Measure {
    /// At most two.
    picked: Vec<Picked>,
    /// What a click would pick, and where the pointer was when that was worked out.
    pub hovered: Option<(Pos2, Option<Picked>)>,
    /// That of the model that they are on.
    revision: u64,
}

fn length([from, to]: [Point; 2]) -> f64 {
    (to - from).norm()
}

impl Measure {
    pub fn pick(&mut self, picked: Option<Picked>) {
        (self.picked.len() == 2 || picked.is_none()).then(|| self.picked.clear());
        self.picked.extend(picked);
    }

    /// An edit may have moved what was picked.
    pub fn follow(&mut self, revision: u64) {
        (self.revision != revision).then(|| *self = Self { revision, ..Self::default() });
    }

    pub fn show(&self, ui: &mut Ui, ruler: Ruler) {
        ui.heading("Measure");
        ui.weak("Click a point, an edge, a round edge or a face, and then another for the distance and the angle between them.");
        for picked in &self.picked {
            let (title, mut rows) = match picked.element {
                Element::Point(at) => ("Point", vec![("Position", ruler.coordinates(at))]),
                Element::Edge(ends) => ("Edge", vec![("Length", ruler.exact(length(ends)))]),
                Element::Circle { centre, radius, .. } => (
                    "Round edge",
                    vec![
                        ("Diameter", ruler.exact(2.0 * radius)),
                        ("Radius", ruler.exact(radius)),
                        ("Centre", ruler.coordinates(centre)),
                    ],
                ),
                Element::Plane { .. } => ("Flat face", Vec::new()),
                Element::Cylinder { radius, .. } => ("Round face", vec![("Diameter", ruler.exact(2.0 * radius))]),
            };
            rows.extend(picked.wall.map(|wall| ("Wall thickness", ruler.exact(length(wall)))));
            readings(ui, title, rows);
        }
        if let [one, other] = &self.picked[..] {
            let between = one.element.to(other.element);
            let rows = [
                between.span.map(|span| ("Distance", ruler.exact(length(span)))),
                between.span.map(|[from, to]| ("Along X, Y, Z", ruler.coordinates((to - from).abs()))),
                between.between_axes.map(|own| ("Between axes", ruler.exact(own))),
                between.angle.map(|own| ("Angle", if own < 0.05 { "parallel".into() } else { format!("{own:.1}°") })),
            ];
            readings(ui, "Between the two", rows.into_iter().flatten().collect());
        }
    }

    pub fn draw(&self, ui: &Ui, orbit: &Orbit, ruler: Ruler) {
        let (painter, screen) = (ui.painter_at(orbit.viewport), orbit.screen_from_model());
        let line = |points: &[Point], colour: Color32| {
            painter.line(points.iter().filter_map(|&own| screen(own)).collect(), Stroke::new(3.0, colour))
        };
        let hovered = self.hovered.iter().flat_map(|own| &own.1).map(|own| (own, theme::SELECTION));
        for (picked, colour) in hovered.chain(self.picked.iter().map(|own| (own, theme::ACCENT))) {
            line(&picked.outline, colour);
            screen(picked.element.middle()).map(|at| painter.circle(at, 4.5, colour, Stroke::new(1.5, theme::INK)));
        }
        let (span, prefix) = match &self.picked[..] {
            [one, other] => (one.element.to(other.element).span, ""),
            [Picked { element: Element::Edge(ends), .. }] => (Some(*ends), ""),
            [Picked { element: Element::Circle { centre, .. }, outline, .. }] => {
                (outline.first().map(|&own| [own, 2.0 * centre - own]), "Ø ")
            }
            [only] => (only.wall, "wall "),
            _ => (None, ""),
        };
        if let Some((span, [Some(from), Some(to)])) = span.map(|own| (own, own.map(&screen))) {
            widgets::arrow(&painter, [from, to]);
            let text = format!("{prefix}{}", ruler.exact(length(span)));
            widgets::tag(&painter, from.lerp(to, 0.5) + egui::vec2(12.0, 8.0), &text, theme::INK);
        }
    }
}

fn readings(ui: &mut Ui, title: &str, rows: Vec<(&str, String)>) {
    widgets::caption(ui, title);
    for (name, value) in rows {
        let label = |ui: &mut Ui| ui.add(egui::Label::new(&value).selectable(true)).named(&format!("{name}: {value}"));
        egui::Sides::new().show(ui, |ui| ui.label(name), label);
    }
}
