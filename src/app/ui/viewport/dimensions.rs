//! The selected feature's main sizes on the model, each of which can be clicked and typed.

use bevy_egui::egui::{self, Pos2, Rect, Stroke, Ui, Vec2};

use super::Scene;
use super::handles::Handles;
use crate::app::action::Action;
use crate::app::probe::Named;
use crate::app::ui::widgets::{self, theme};
use crate::geometry::Vec3 as Point;
use crate::{Command, Feature};

/// In points of the screen: how far a dimension line stands from what it measures, and the room for its label.
const STANDOFF: f32 = 24.0;
const LABEL: Vec2 = Vec2::new(92.0, 22.0);

struct Dimension<'a> {
    parameter: &'a str,
    /// What it measures, and the way in which its line stands off from that.
    ends: [Pos2; 2],
    outward: Vec2,
}

/// Lengths go beneath the feature, widths to its right and the height to its left, whichever way it is turned.
fn of_size<'a>(
    feature: Feature<'a>,
    parameter: &'a str,
    screen: &dyn Fn(Point) -> Option<Pos2>,
) -> Option<Dimension<'a>> {
    let size = feature.instance.size();
    let at = |[x, y, z]: [f64; 3]| screen(feature.model_from_feature(size.component_mul(&Point::new(x, y, z))));
    let centre = at([0.0; 3])?;
    let half = if parameter == "diameter" { 0.5 * feature.value(parameter)? / size.y } else { 0.5 };
    let candidate = |side: f64| match parameter {
        "length" | "size" => [[-0.5, side, 0.0], [0.5, side, 0.0]],
        "width" | "diameter" | "across_flats" => [[side, -half, 0.0], [side, half, 0.0]],
        "height" => [[side, 0.0, 0.0], [side, 0.0, 1.0]],
        _ => [[0.0; 3]; 2],
    };
    let wanted = match parameter {
        "length" | "size" => Vec2::new(0.3, 1.0),
        "height" => Vec2::new(-1.0, 0.3),
        _ => Vec2::new(1.0, -0.3),
    };
    // The ends of a curve may be far apart, so its section is dimensioned in its middle.
    let reach = if feature.feature_type().follows() == Some(crate::Follows::Curve) { 0.0 } else { 0.5 };
    let both = [reach, -reach].into_iter().filter_map(|side| Some([at(candidate(side)[0])?, at(candidate(side)[1])?]));
    let offset =
        |ends: &[Pos2; 2]| if parameter == "height" { ends[0] - centre } else { ends[0].lerp(ends[1], 0.5) - centre };
    let ends = both.max_by(|a, b| offset(a).dot(wanted).total_cmp(&offset(b).dot(wanted)))?;
    let is_spot = reach == 0.0 && parameter == "length";
    Some(Dimension {
        parameter,
        ends: if is_spot { [centre; 2] } else { ends },
        outward: if offset(&ends).length() > 1.0 { offset(&ends) } else { wanted }.normalized(),
    })
}

/// From the feature's middle to the walls that it keeps its distance from.
fn of_distances<'a>(feature: Feature<'a>, screen: &dyn Fn(Point) -> Option<Pos2>) -> Vec<Dimension<'a>> {
    let (middle, content) = (Point::from(feature.at()), feature.model.content());
    let own = |(dimension, parameter)| {
        let plane = content.plane_of(dimension)?;
        Some(Dimension {
            parameter,
            ends: [screen(middle)?, screen(middle - plane.z * plane.local(middle).z)?],
            outward: Vec2::ZERO,
        })
    };
    feature.instance.dimensions.iter().zip(crate::model::DISTANCES).filter_map(own).collect()
}

pub fn show(ui: &Ui, scene: &mut Scene<'_>, handles: &Handles) {
    let Some(feature) = scene.overview.selected.filter(|_| handles.faces_viewer) else { return };
    let (screen, area) = (scene.orbit.screen_from_model(), scene.orbit.viewport);
    let sizes = feature.instance.main_sizes().into_iter().filter_map(|name| of_size(feature, name, &screen));
    let mut taken = Vec::from_iter(handles.places().map(|at| Rect::from_center_size(at, Vec2::splat(20.0))));
    taken.extend(super::view_controls::covered(ui.ctx()));
    for Dimension { parameter, ends, outward } in sizes.chain(of_distances(feature, &screen)) {
        let (painter, line) = (ui.painter_at(area), ends.map(|end| end + outward * STANDOFF));
        let middle = line[0].lerp(line[1], 0.5);
        let Some(label) = room_for_label(
            middle,
            if outward == Vec2::ZERO { (line[1] - line[0]).normalized().rot90() } else { outward },
            area,
            &taken,
        ) else {
            continue;
        };
        taken.push(label);
        let thin = Stroke::new(1.0, theme::LEADER);
        (0..2).for_each(|k| _ = painter.line_segment([ends[k], line[k] + outward * 4.0], thin));
        painter.line_segment([middle, label.center()], thin);
        (line[0].distance(line[1]) > 4.0).then(|| widgets::arrow(&painter, line));
        field(ui, scene, feature, parameter, label);
    }
}

/// The first place from `start` outwards that covers nothing which is `taken`. At the edge of the `area` it moves aside instead.
fn room_for_label(start: Pos2, outward: Vec2, area: Rect, taken: &[Rect]) -> Option<Rect> {
    let (first, within) = (start + outward * (0.5 * outward.abs().dot(LABEL) + 4.0), area.shrink2(0.5 * LABEL));
    let along = |way: Vec2| (0..16).map(move |step| first + way * (8.0 * step as f32));
    let places = [outward, Vec2::DOWN, Vec2::UP]
        .into_iter()
        .flat_map(along)
        .map(|at| Rect::from_center_size(at.max(within.min).min(within.max), LABEL));
    places
        .filter(|_| area.expand(LABEL.x).contains(start))
        .find(|own| !taken.iter().any(|other| other.intersects(*own)))
}

fn field(ui: &Ui, scene: &mut Scene<'_>, feature: Feature<'_>, parameter: &str, label: Rect) {
    // The model shows the size that it really has.
    let is_across = matches!(parameter, "diameter" | "across_flats" | "length" | "width");
    let play = if is_across { feature.instance.kind.play(feature.instance) } else { 0.0 };
    let Some(signed) = feature.value(parameter).map(|own| own + play) else { return };
    // A depth is typed as a designer says it. A minus sign turns the feature over.
    let (sense, words) = match parameter {
        "height" if signed < 0.0 => (-1.0, ("", " deep")),
        "height" => (1.0, ("", " high")),
        "diameter" => (1.0, ("Ø ", "")),
        "radius" => (1.0, ("R ", "")),
        "length" | "size" => (1.0, ("", " long")),
        "width" => (1.0, ("", " wide")),
        "across_flats" => (1.0, ("", " flats")),
        _ => (1.0, ("", "")),
    };
    let (mut value, ruler) = (sense * signed, scene.overview.ruler);
    let area = egui::Area::new(egui::Id::new(("dimension", parameter))).order(egui::Order::Middle).fade_in(false);
    area.pivot(egui::Align2::CENTER_CENTER).fixed_pos(label.center()).show(ui.ctx(), |ui| {
        ui.spacing_mut().button_padding = egui::vec2(6.0, 1.0);
        let field = ruler.bare_field(&mut value, signed).speed(0.0).prefix(words.0).suffix(words.1);
        let tip = format!("Its {}, in {}. Click to type another.", parameter.replace('_', " "), ruler.shown.symbol());
        ui.add_enabled(feature.formula(parameter).is_none(), field)
            .on_hover_text(tip)
            .named(&format!("{parameter} dimension"));
    });
    let command = Command::Set { feature: feature.id(), parameter: parameter.into(), value: sense * value - play };
    scene.actions.extend((sense * value != signed).then_some(Action::Edit(command)));
}
