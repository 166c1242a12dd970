//! What floats over the model: the looks, the axes and a map's legend.

use bevy_egui::egui::{self, Align2, Ui, vec2};

use super::clipping;
use crate::app::probe::Named;
use crate::app::ui::widgets::theme;
use crate::app::ui::{Overview, UiContext};
use crate::app::view::viewing::Showing;
use crate::files::Look;
use crate::geometry::Vec3 as Point;

const LOOKS: [(&str, &str, Look); 6] = [
    ("Shaded", "Clay under studio lights.", Look::Shaded),
    ("Colour", "The texture or the colours that the file has.", Look::Colour),
    ("Wireframe", "The triangles.", Look::Wireframe),
    ("Zebra", "Stripes that break at a crease and kink where the curvature jumps.", Look::Zebra),
    ("Relief", "The height above a smoothed copy of the scan, which shows faint features.", Look::Relief),
    ("Deviation", "How far each recognised feature is from its ideal shape.", Look::Deviation),
];

/// Those that have something to show of the open model.
pub fn looks_for(overview: &Overview<'_>) -> Vec<(&'static str, &'static str, Look)> {
    LOOKS
        .into_iter()
        .filter(|own| own.2 != Look::Colour || overview.surface.is_some_and(|own| own.has_colours))
        .collect()
}

/// The length of an axis, and the gap at the viewport's edge.
const ARM: f32 = 30.0;
const GAP: f32 = 10.0;

/// The places of the controls that always lie over the view.
pub fn covered(context: &egui::Context) -> impl Iterator<Item = egui::Rect> {
    ["looks", "axes"].into_iter().filter_map(|name| context.memory(|memory| memory.area_rect(name)))
}

pub fn show(ui_context: &mut UiContext<'_>, context: &egui::Context) {
    let area = ui_context.orbit.viewport.shrink(GAP);
    let float = |name: &'static str, corner: Align2| {
        egui::Area::new(name.into()).order(egui::Order::Middle).pivot(corner).fixed_pos(corner.pos_in_rect(&area))
    };
    if matches!(ui_context.preferences.look, Look::Relief | Look::Deviation) {
        float("legend", Align2::LEFT_BOTTOM)
            .show(context, |ui| theme::card(ui).inner_margin(10).show(ui, |ui| legend(ui_context, ui)));
    }
    if ui_context.overview.is_posing {
        return;
    }
    float("looks", Align2::LEFT_TOP).show(context, |ui| theme::card(ui).show(ui, |ui| looks(ui_context, ui)));
    if ui_context.viewing.clip.is_some() {
        float("clip", Align2::CENTER_BOTTOM)
            .show(context, |ui| theme::card(ui).show(ui, |ui| clipping::show(ui_context, ui)));
    }
    float("axes", Align2::RIGHT_BOTTOM).show(context, |ui| axes(ui_context, ui));
}

fn looks(ui_context: &mut UiContext<'_>, ui: &mut Ui) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.set_width(92.0);
    ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| {
        for (title, about, look) in looks_for(ui_context.overview) {
            if ui
                .selectable_value(&mut ui_context.preferences.look, look, title)
                .on_hover_text(about)
                .named(title)
                .changed()
            {
                ui_context.viewing.range = None;
            }
        }
        ui.add(egui::Separator::default().spacing(7.0));
        let viewing = &mut *ui_context.viewing;
        let base = ui.toggle_value(&mut viewing.is_base_alone, "Base alone");
        base.on_hover_text("The surface beneath the features (A).").named("Base alone");
        let before = ui.selectable_label(viewing.showing() == Showing::Scan, "Before");
        viewing.is_comparing |= before.is_pointer_button_down_on();
        before.on_hover_text("Hold this, or C, to see the scan as it was read.").named("Before");
        let section = ui.selectable_label(viewing.cut.is_some(), "Section");
        if section.on_hover_text("Plots a section through the selected feature (X).").named("Section").clicked() {
            viewing.toggle_section();
        }
        let clip = ui
            .selectable_label(viewing.clip.is_some(), "Clip")
            .on_hover_text("Cuts the view open, to look into bores and nut traps (Shift+X).");
        clip.named("Clip").clicked().then(|| clipping::toggle(ui_context));
    });
}

/// A click on the end of an axis looks from there, and a drag orbits.
fn axes(ui_context: &mut UiContext<'_>, ui: &mut Ui) {
    let (rect, whole) = ui.allocate_exact_size(egui::Vec2::splat(2.0 * ARM + 22.0), egui::Sense::drag());
    ui_context.orbit.turn(whole.drag_delta(), None);
    let (frame, backdrop) = (ui_context.orbit.frame(), theme::of(ui).backdrop);
    let mut ends: Vec<(usize, f64)> = (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]).collect();
    ends.sort_by(|a, b| (frame.z[a.0] * a.1).total_cmp(&(frame.z[b.0] * b.1)));
    for (axis, sign) in ends {
        let (way, colour, letter) = (Point::ith(axis, sign), theme::AXES[axis], ["X", "Y", "Z"][axis]);
        let seen = frame.local_vector(way);
        let (tip, name) = (
            rect.center() + vec2(seen.x as f32, -seen.y as f32) * ARM,
            format!("{}{letter}", if sign > 0.0 { "+" } else { "-" }),
        );
        let end =
            ui.interact(egui::Rect::from_center_size(tip, vec2(18.0, 18.0)), ui.id().with(&name), egui::Sense::click());
        let edge = (1.5, if end.hovered() { theme::of(ui).text } else { colour });
        if sign > 0.0 {
            ui.painter().line_segment([rect.center(), tip], (2.0, colour));
            ui.painter().circle(tip, 8.0, colour, edge);
            ui.painter().text(tip, Align2::CENTER_CENTER, letter, egui::FontId::proportional(12.0), theme::INK);
        } else {
            ui.painter().circle(tip, 6.0, backdrop.lerp_to_gamma(colour, 0.25), edge);
        }
        if end.on_hover_text(format!("Look from {name}")).named(&name).clicked() {
            // The end behind it could not be reached otherwise.
            ui_context.orbit.look_from(if seen.z > 0.9999 { -way } else { way });
        }
    }
}

fn legend(ui_context: &mut UiContext<'_>, ui: &mut Ui) {
    let (ruler, mut range, is_relief) =
        (ui_context.overview.ruler, ui_context.overview.map_range, ui_context.preferences.look == Look::Relief);
    ui.set_width(230.0);
    ui.label(if is_relief { "Relief" } else { "Deviation from the ideal" }).named("legend");
    let mut features = ui_context.overview.surface.into_iter().flat_map(|surface| surface.model.features());
    if !is_relief && !features.any(|feature| feature.value("detail").is_some()) {
        ui.weak("Recognise a feature to see how far its scan is from its fit.");
        return;
    }
    let (bar, mut ramp) =
        (ui.allocate_exact_size(vec2(ui.available_width(), 10.0), egui::Sense::hover()).0, egui::Mesh::default());
    for (colour, x) in theme::MAP.into_iter().zip([bar.left(), bar.center().x, bar.right()]) {
        [bar.top(), bar.bottom()].into_iter().for_each(|y| ramp.colored_vertex(egui::pos2(x, y), colour));
    }
    (0..4).for_each(|first| ramp.add_triangle(first, first + 1, first + 2));
    ui.painter().add(ramp);
    let scale = range;
    let row = egui::Sides::new().show(
        ui,
        |ui| ui.label(ruler.length(-scale)).rect,
        |ui| {
            let field = ui.add(ruler.field(&mut range, scale).range(1e-12..=f64::MAX).prefix("+"));
            field.on_hover_text("Drag or type to change the range.").named("range field");
        },
    );
    let font = egui::TextStyle::Body.resolve(ui.style());
    ui.painter().text(
        egui::pos2(bar.center().x, row.0.center().y),
        Align2::CENTER_CENTER,
        "0",
        font,
        theme::of(ui).text,
    );
    if range != scale && scale > 0.0 {
        ui_context.viewing.range = Some(range);
    }
}
