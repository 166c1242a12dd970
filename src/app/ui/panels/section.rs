//! The plot of a section through the selected feature.

use bevy_egui::egui::{self, Ui};
use egui_plot::{GridInput, GridMark, Line, Plot};

use crate::app::probe::Named;
use crate::app::ui::UiContext;
use crate::app::ui::widgets::{numbers, theme};
use crate::geometry::Vec2;

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui) {
    let (Some(cut), overview, palette) = (&mut ui_context.viewing.cut, ui_context.overview, theme::of(ui)) else {
        return;
    };
    let Some((section, feature)) = overview.section.zip(overview.selected) else {
        ui.weak("Select a feature to cut a section through it.");
        return ui.take_available_space();
    };
    let is_edited = (area_under(&section.shape) - area_under(&section.scan)).abs() > 1e-9 * section.half.product();
    let curves = [
        Some(("Base", &section.base, theme::SELECTION, 1.5)),
        Some(("Scan", &section.scan, palette.text, 3.0)),
        is_edited.then_some(("Edited", &section.shape, theme::CHANGE, 3.0)),
        Some(("Fit", &section.fit, theme::ACCENT, 1.5)),
    ];
    let curves = curves.into_iter().flatten();
    ui.horizontal(|ui| {
        if feature.choices().has_lengthwise_section {
            ui.selectable_value(&mut cut.is_across, false, "Along").named("Along");
            ui.selectable_value(&mut cut.is_across, true, "Across").named("Across");
        }
        let slider = egui::Slider::new(&mut cut.offset, -0.5..=0.5).show_value(false);
        ui.add(slider).on_hover_text("Moves the plane through the feature.").named("section offset");
        ui.checkbox(&mut cut.is_true_to_scale, "To scale").on_hover_text("Does not stretch the heights.");
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            curves
                .clone()
                .rev()
                .for_each(|(name, _, colour, _)| _ = ui.colored_label(colour, name).named(&format!("{name} curve")));
        });
    });
    let (ruler, symbol) = (overview.ruler, overview.ruler.shown.symbol());
    let plot = Plot::new(("section", cut.is_true_to_scale))
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false);
    let plot = plot.grid_color(palette.faint.gamma_multiply(0.4)).x_axis_label(symbol).show_x(false).show_y(false);
    let plot = plot.x_grid_spacer(round_steps(10.0)).y_grid_spacer(round_steps(4.0));
    let plot = if cut.is_true_to_scale { plot.data_aspect(1.0) } else { plot };
    let shown = plot.show(ui, |plot| {
        plot.set_auto_bounds(true);
        for (_, segments, colour, width) in curves {
            for ends in segments {
                let points = ends.map(|end| end.map(|own| ruler.converted(own)).into());
                plot.line(Line::new("", points.to_vec()).color(colour).width(width).allow_hover(false));
            }
        }
        plot.pointer_coordinate()
    });
    shown.inner.map(|at| shown.response.on_hover_text_at_pointer(format!("{:.3}, {:.3} {symbol}", at.x, at.y)));
}

/// Steps of 1, 2 or 5, at least `room` times the finest, so that each can have its number.
fn round_steps(room: f64) -> impl Fn(GridInput) -> Vec<GridMark> {
    egui_plot::uniform_grid_spacer(move |input| [numbers::round_up(room * input.base_step_size); 3])
}

fn area_under(segments: &[[Vec2; 2]]) -> f64 {
    segments.iter().map(|[from, to]| 0.5 * (from.y + to.y) * (to.x - from.x).abs()).sum()
}
