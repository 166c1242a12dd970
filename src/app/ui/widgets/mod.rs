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

/// A part of a panel that is closed until it is asked for, and then stays open for every feature.
pub fn fold<T>(ui: &mut Ui, title: &str, content: impl FnOnce(&mut Ui) -> T) -> Option<T> {
    ui.add(egui::Separator::default().spacing(2.0));
    let id = egui::Id::new(("fold", title));
    let is_open = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    let shown = egui::CollapsingHeader::new(title).open(Some(is_open)).show_unindented(ui, content);
    shown.header_response.named(title).clicked().then(|| ui.data_mut(|data| data.insert_temp(id, !is_open)));
    shown.body_returned
}

/// A row of three coordinates. Returns them once one has been typed.
pub fn triple(
    ui: &mut Ui,
    title: &str,
    mut values: [f64; 3],
    field: impl Fn(&mut f64) -> egui::DragValue<'_>,
) -> Option<[f64; 3]> {
    let before = values;
    ui.horizontal(|ui| {
        row_label(ui, title.into());
        ui.spacing_mut().item_spacing.x = 4.0;
        let width = (ui.available_width() - 8.0) / 3.0;
        for (value, axis) in values.iter_mut().zip(["x", "y", "z"]) {
            let shown = ui.add_sized([width, 20.0], field(value).speed(0.0).update_while_editing(false));
            shown.on_hover_text(format!("The model's {axis}. Click to type.")).named(&format!("{title} {axis} field"));
        }
    });
    (values != before).then_some(values)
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

/// White words on a colour, over the model.
pub fn tag(painter: &egui::Painter, corner: egui::Pos2, words: &str, colour: Color32) {
    let text = painter.layout_no_wrap(words.into(), egui::FontId::proportional(13.0), theme::PAPER);
    painter.rect_filled(egui::Rect::from_min_size(corner, text.size()).expand2(egui::vec2(4.0, 2.0)), 4, colour);
    painter.galley(corner, text, theme::PAPER);
}

/// A dimension line, with a pale edge so that it shows on the model and beside it.
pub fn arrow(painter: &egui::Painter, ends: [egui::Pos2; 2]) {
    let way = (ends[1] - ends[0]).normalized() * 7.0_f32.min(0.3 * ends[0].distance(ends[1]));
    for stroke in [egui::Stroke::new(3.2, theme::PAPER.gamma_multiply(0.7)), egui::Stroke::new(1.3, theme::INK)] {
        painter.line_segment(ends, stroke);
        for (tip, back) in [(ends[0], way), (ends[1], -way)] {
            painter.line(vec![tip + back + 0.45 * back.rot90(), tip, tip + back - 0.45 * back.rot90()], stroke);
        }
    }
}
