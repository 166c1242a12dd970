//! What the mouse and the keys do that no menu shows.

use bevy_egui::egui::{self, Ui};

use crate::app::probe::Named;
use crate::app::ui::widgets;
use crate::app::ui::widgets::theme;

const CONTROLS: [(&str, &str); 14] = [
    ("Right-drag, or Alt-drag", "Orbit about the point under the pointer"),
    ("Middle-drag, or Shift and right-drag", "Pan"),
    ("Wheel, or pinch", "Zoom to the pointer"),
    ("Two fingers; with Shift; with Ctrl", "Orbit; pan; zoom"),
    ("Right-click", "A menu for what is under the pointer"),
    ("Shift-click a feature", "Select several"),
    ("Ctrl, while moving a feature", "Do not snap"),
    ("Shift-drag; Ctrl-drag", "Add to the region; take from it"),
    ("Click with the lasso or the box", "Propose a region"),
    ("W", "Take the next reading of a click, such as the whole word of a letter"),
    ("Hold C", "See the scan as it was read"),
    ("Z", "The next look"),
    ("Ctrl-click", "Add a point to the selected curve"),
    ("Type 2 mm or 1/8 in into a field", "A length in any units"),
];

/// Returns whether it has been closed.
pub fn show(ui: &mut Ui) -> bool {
    ui.heading("Mouse and keys");
    egui::Grid::new("controls").spacing([28.0, 7.0]).show(ui, |ui| {
        for (input, effect) in CONTROLS {
            ui.colored_label(theme::of(ui).accent, input);
            ui.label(effect);
            ui.end_row();
        }
    });
    ui.add_space(6.0);
    ui.weak(concat!("The menus show the other shortcuts. This is Relievo ", env!("CARGO_PKG_VERSION"), "."));
    widgets::primary_button(ui, "Close").named("Close help").clicked()
}
