//! The few styled widgets.

pub mod numbers;
pub mod plot;
pub mod theme;

use bevy_egui::egui::{self, Color32, Response, RichText, Ui};

use crate::Overlap;
use crate::app::probe::Named;

pub fn caption(ui: &mut Ui, text: &str) {
    ui.add_space(8.0);
    ui.label(RichText::new(text.to_uppercase()).small().color(theme::of(ui).faint).extra_letter_spacing(1.0));
}

/// The one button that a panel most expects.
pub fn primary_button(ui: &mut Ui, text: &str) -> Response {
    ui.add(egui::Button::new(RichText::new(text).color(theme::INK)).fill(theme::ACCENT))
}

pub fn swatch(ui: &mut Ui, colour: Color32) {
    let (rect, _) = ui.allocate_exact_size(egui::vec2(8.0, 22.0), egui::Sense::hover());
    ui.painter().circle_filled(rect.center(), 4.0, colour);
}

/// The title at the start of a row of the inspector.
pub fn row_label(ui: &mut Ui, title: RichText) -> Response {
    let label = ui.allocate_ui(egui::vec2(76.0, 20.0), |ui| {
        ui.set_width(76.0);
        ui.add(egui::Label::new(title).sense(egui::Sense::click()).truncate())
    });
    label.inner
}

/// A row of alternatives, each with a title and a tip. Returns another than the `present` one if it is clicked.
pub fn choice<'a, T: PartialEq>(
    ui: &mut Ui,
    title: &str,
    present: T,
    options: impl IntoIterator<Item = (&'a str, &'a str, T)>,
) -> Option<T> {
    let row = ui.horizontal_wrapped(|ui| {
        row_label(ui, title.into());
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (1.0, 6.0);
        let mut chosen = None;
        for (name, about, value) in options {
            if ui.selectable_label(value == present, name).on_hover_text(about).named(name).clicked()
                && value != present
            {
                chosen = Some(value);
            }
        }
        chosen
    });
    row.inner
}

pub const OVERLAPS: [(&str, &str, Overlap); 3] = [
    ("Sum", "Where it overlaps others, the heights add.", Overlap::Sum),
    ("Maximum", "Where it overlaps others, the one farthest from the base counts.", Overlap::Maximum),
    ("Smooth", "The maximum, with the crease filled in.", Overlap::Smooth),
];

/// Makes typing replace a field's text, until it is clicked again.
pub fn select_all_on_focus(mut field: egui::text_edit::TextEditOutput) -> Response {
    let response = field.response.response;
    if response.gained_focus() {
        field.state.cursor.set_char_range(Some(egui::text::CCursorRange::select_all(&field.galley)));
        field.state.store(&response.ctx, response.id);
    }
    response
}
