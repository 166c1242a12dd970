//! The settings of the next search.

use bevy_egui::egui::{self, DragValue, Ui};

use crate::app::probe::Named;
use crate::app::ui::widgets::numbers::{self, Ruler};
use crate::app::ui::{Overview, widgets};
use crate::model::capitalised;
use crate::{Library, Limit, Method, Settings, Unit};

const METHODS: [(Method, &str); 3] =
    [(Method::Hybrid, "Hybrid"), (Method::Evolution, "Evolution"), (Method::Template, "Template")];

pub fn show(ui: &mut Ui, overview: &Overview<'_>, settings: &mut Settings) {
    let (library, ruler) = (overview.library, overview.ruler);
    let usual = overview.surface.map_or(1.0, |surface| surface.model.usual_length(0.02 * surface.radius));
    let options = egui::CollapsingHeader::new("Search options").show_unindented(ui, |ui| {
        ui.checkbox(&mut settings.split, "Split overlapping features")
            .on_hover_text("Allows several features in every selection.");
        ui.horizontal(|ui| {
            METHODS
                .into_iter()
                .for_each(|(method, title)| drop(ui.selectable_value(&mut settings.method, method, title).named(title)))
        });
        egui::Grid::new("search options").num_columns(2).show(ui, |ui| {
            ui.label("Type");
            let chosen = settings.feature_type.as_deref().map_or("Any".into(), capitalised);
            egui::ComboBox::from_id_salt("type").selected_text(chosen).show_ui(ui, |ui| {
                ui.selectable_value(&mut settings.feature_type, None, "Any");
                for name in library.types().filter(|kind| kind.has_relief()).map(|kind| kind.name()) {
                    ui.selectable_value(&mut settings.feature_type, Some(name.into()), capitalised(name));
                }
            });
            ui.end_row();
            ui.label("Seed");
            ui.add(DragValue::new(&mut settings.seed));
            ui.end_row();
            optional(ui, "Find all: least confidence", &mut settings.least_confidence, 0.5, 0.0..=1.0);
            tickable(ui, "Trace: step length", &mut settings.step_length, usual, |own| {
                ruler.field(own, usual).range(1e-9..=f64::MAX)
            });
            optional(ui, "Trace: control points", &mut settings.control_points, 9, 5..=32);
            optional(ui, "Population size", &mut settings.population_size, 100, 4..=100_000);
            optional(ui, "Selection size", &mut settings.selection_size, 0.3, 0.01..=1.0);
            optional(ui, "Mutation probability", &mut settings.mutation_probability, 0.3, 0.01..=1.0);
            optional(ui, "Mutation rate", &mut settings.mutation_rate, 0.1, 0.001..=1.0);
            optional(ui, "Stop below a gain of", &mut settings.least_gain, 0.01, 0.0..=1.0);
            tickable(ui, "Stop at a deviation of", &mut settings.good_enough, 0.0, |own| {
                ruler.field(own, 0.1 * usual).range(0.0..=f64::MAX)
            });
        });
        limits(ui, library, settings, ruler, usual);
    });
    options.header_response.named("Search options");
}

/// A value that adjusts itself until its box is ticked.
fn optional<T: egui::emath::Numeric>(
    ui: &mut Ui,
    title: &str,
    value: &mut Option<T>,
    first: T,
    range: std::ops::RangeInclusive<T>,
) {
    let speed = if T::INTEGRAL { 1.0 } else { 0.002 };
    tickable(ui, title, value, first, |own| {
        DragValue::new(own).range(range).speed(speed).custom_parser(numbers::typed)
    });
}

fn tickable<T: Copy>(
    ui: &mut Ui,
    title: &str,
    value: &mut Option<T>,
    first: T,
    field: impl FnOnce(&mut T) -> DragValue<'_>,
) {
    let mut is_given = value.is_some();
    ui.checkbox(&mut is_given, title);
    *value = is_given.then(|| value.unwrap_or(first));
    match value {
        Some(value) => ui.add(field(value)),
        None => ui.weak("automatic"),
    };
    ui.end_row();
}

fn limits(ui: &mut Ui, library: &Library, settings: &mut Settings, ruler: Ruler, usual: f64) {
    let is_length = |name: &str| {
        library.types().flat_map(|kind| kind.parameters()).any(|own| own.name == name && own.unit == Unit::Length)
    };
    let field = |ui: &mut Ui, name: &str, value: &mut f64| match is_length(name) {
        true => ui.add(ruler.field(value, usual)),
        false => ui.add(DragValue::new(value).speed(0.01).max_decimals(6).custom_parser(numbers::typed)),
    };
    widgets::caption(ui, "Bounds");
    settings.limits.retain_mut(|limit| {
        let row = ui.horizontal(|ui| {
            ui.label(capitalised(&limit.parameter));
            field(ui, &limit.parameter, &mut limit.low);
            ui.weak(if limit.low == limit.high { "locked" } else { "to" });
            field(ui, &limit.parameter, &mut limit.high);
            !ui.small_button("×").on_hover_text("Remove").clicked()
        });
        row.inner
    });
    ui.menu_button("Bound or lock a parameter", |ui| {
        let sought = library.types().filter(|kind| {
            kind.has_relief() && settings.feature_type.as_deref().is_none_or(|name| name == kind.name())
        });
        let mut parameters: Vec<_> = sought.flat_map(|kind| kind.parameters()).collect();
        parameters.sort_by_key(|parameter| (parameter.range.is_some(), &parameter.name));
        parameters.dedup_by_key(|parameter| &parameter.name);
        parameters.retain(|parameter| settings.limits.iter().all(|limit| limit.parameter != parameter.name));
        for parameter in parameters {
            if ui.button(capitalised(&parameter.name)).clicked() {
                let (low, high) = parameter
                    .range
                    .unwrap_or((0.0, parameter.default * if parameter.unit == Unit::Length { usual } else { 1.0 }));
                settings.limits.push(Limit::between(&parameter.name, low, high));
            }
        }
    });
}
