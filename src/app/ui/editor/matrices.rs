//! The direction matrix δ and the function mask φ of the selected points (Langerak, §3.4.1).

use bevy_egui::egui::{self, RichText, Ui};

use super::bench::Bench;
use super::{number, theme};
use crate::app::probe::Named;
use crate::feature::Definition;
use crate::feature::authoring::{Axis, Cell, Mask};

const AXES: [(Axis, &str); 5] = [(Axis::X, "x"), (Axis::Y, "y"), (Axis::Z, "z"), (Axis::Weight, "w"), (Axis::One, "1")];
const MASKS: [(Mask, &str); 8] = [
    (Mask::Const, "const"),
    (Mask::Var, "var"),
    (Mask::Sin, "sin"),
    (Mask::Cos, "cos"),
    (Mask::NegConst, "−const"),
    (Mask::NegVar, "−var"),
    (Mask::NegSin, "−sin"),
    (Mask::NegCos, "−cos"),
];

/// They show the first selected point. A change goes to all selected points.
pub fn show(ui: &mut Ui, draft: &mut Definition, parameter: usize, bench: &mut Bench) {
    let first = bench.current().zip(bench.selected.first());
    let Some(mapping) = first.and_then(|(built, &point)| built.layout.mappings.get(parameter)?.get(point)) else {
        return;
    };
    let (kind, mut changed) = (draft.parameters[parameter].kind, None);
    type Editing<'a> = &'a dyn Fn(&mut Ui, Cell) -> Option<Cell>;
    for (title, edit) in [("Direction δ", &direction as Editing<'_>), ("Function mask φ", &mask)] {
        ui.label(RichText::new(title).small().color(theme::of(ui).faint));
        egui::Grid::new(title).spacing([3.0, 2.0]).min_col_width(14.0).show(ui, |ui| {
            ui.spacing_mut().button_padding = egui::vec2(2.0, 1.0);
            ui.label("");
            AXES.iter().for_each(|(_, name)| {
                _ = ui.add_sized([58.0, 14.0], egui::Label::new(RichText::new(*name).small().weak()))
            });
            ui.end_row();
            for (row, name) in AXES {
                ui.weak(name);
                for (column, _) in AXES {
                    changed = ui
                        .add_enabled_ui(kind.may_change(row), |ui| edit(ui, mapping.cell(row, column)))
                        .inner
                        .or(changed);
                }
                ui.end_row();
            }
        });
    }
    if let Some(cell) = changed {
        bench.report(draft.set_cell(parameter, &bench.in_hand(), cell));
    }
}

fn direction(ui: &mut Ui, cell: Cell) -> Option<Cell> {
    let mut direction = cell.direction;
    highlight(ui, cell);
    number(ui, &mut direction, 0.005).named(&format!("δ {:?} {:?}", cell.row, cell.column));
    // A constant other than the identity's would move the point at rest, so a change means a steady motion.
    let varying = Cell { mask: Mask::Var, direction, ..cell };
    (direction != cell.direction).then_some(if cell.mask == Mask::Const { varying } else { Cell { direction, ..cell } })
}

fn mask(ui: &mut Ui, cell: Cell) -> Option<Cell> {
    let (mut chosen, present) = (None, MASKS.iter().find(|(mask, _)| *mask == cell.mask)?.1);
    highlight(ui, cell);
    let button = egui::Button::new(present).min_size(egui::vec2(58.0, 20.0));
    egui::containers::menu::MenuButton::from_button(button).ui(ui, |ui| {
        for (mask, title) in MASKS {
            let direction = match mask {
                Mask::Const | Mask::NegConst => {
                    f64::from(cell.row == cell.column) * if mask == Mask::Const { 1.0 } else { -1.0 }
                }
                _ if cell.mask == Mask::Const => 0.5,
                _ => cell.direction,
            };
            chosen = ui
                .selectable_label(mask == cell.mask, title)
                .clicked()
                .then_some(Cell { mask, direction, ..cell })
                .or(chosen);
        }
    });
    chosen
}

/// The cells that differ from the identity stand out.
fn highlight(ui: &mut Ui, cell: Cell) {
    ui.visuals_mut().override_text_color =
        Some(if cell.mask == Mask::Const { theme::of(ui).faint } else { theme::of(ui).accent });
}
