//! The fitness plot.

use bevy_egui::egui::Ui;
use egui_plot::{Corner, Legend, Line, Plot, VLine, uniform_grid_spacer};

use super::numbers::Ruler;
use super::theme;
use crate::Generation;

/// The best and the median deviation of every generation, on a logarithmic scale, with a line at the one `shown`.
pub fn show(ui: &mut Ui, generations: &[Generation], shown: Option<usize>, ruler: Ruler) {
    let palette = theme::of(ui);
    let series = |value: fn(&Generation) -> Option<f64>| -> Vec<[f64; 2]> {
        let points = (0..)
            .zip(generations)
            .filter_map(|(step, generation)| Some([f64::from(step), ruler.converted(value(generation)?).log10()]));
        points.filter(|point| point[1].is_finite()).collect()
    };
    let (best, median) = (series(|generation| Some(generation.best)), series(|generation| generation.median));
    let (low, high) = best
        .iter()
        .chain(&median)
        .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point[1]), high.max(point[1])));
    let (low, high) = if best.is_empty() { (-2.0, 0.0) } else { (low.floor(), high.ceil()) };
    Plot::new("fitness")
        .height(120.0)
        .sense(bevy_egui::egui::Sense::empty())
        .allow_scroll(false)
        .allow_zoom(false)
        .show_x(false)
        .show_y(false)
        .show_axes([false, true])
        .show_grid([false, true])
        .grid_color(palette.faint.gamma_multiply(0.5))
        .include_x(20.0)
        .include_y(low)
        .include_y(high)
        .y_grid_spacer(uniform_grid_spacer(|_| [1.0, 10.0, 100.0]))
        .y_axis_formatter(|mark, _| format!("{:.*}", (-mark.value).max(0.0) as usize, 10.0_f64.powf(mark.value)))
        .legend(Legend::default().position(Corner::RightTop).background_alpha(0.0))
        .show(ui, |plot| {
            plot.line(Line::new("median", median).color(palette.faint));
            plot.line(Line::new("best", best).color(palette.accent).width(2.0));
            shown.into_iter().for_each(|step| plot.vline(VLine::new("", step as f64).color(palette.text)));
        });
}
