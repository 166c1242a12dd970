//! The menu that a right click on the model opens.

use bevy_egui::egui::{self, Pos2};

use super::Entry::{self, Gap};
use super::{Operation, acting, item};
use crate::app::action::Action;
use crate::app::finding::region::{Change, Stroke};
use crate::app::ui::UiContext;
use crate::geometry::Vec3 as Point;

/// The items of the menu bar that it repeats, by their titles. An empty one is a gap.
const ON_FEATURES: [&str; 11] = [
    "Copy the feature",
    "Delete",
    "",
    "Rename",
    "Hide",
    "Lock",
    "",
    "Find similar features",
    "Frame the selection",
    "A section",
    "A clipping plane",
];
const ELSEWHERE: [&str; 9] = [
    "Paste",
    "Measure",
    "Find all",
    "Loosen all holes…",
    "",
    "Undo",
    "Show all",
    "Frame the model",
    "A clipping plane",
];

pub struct ContextMenu {
    pub at: Pos2,
    /// The point of the model there.
    pub point: Option<Point>,
    /// The click that opens it must not close it.
    pub is_new: bool,
}

fn take(entries: &mut Vec<Entry>, title: &str) -> Option<Entry> {
    match entries.iter().position(|entry| matches!(entry, Entry::Item(own) if own.title == title)) {
        Some(place) => Some(entries.remove(place)),
        None => entries
            .iter_mut()
            .find_map(|entry| if let Entry::Menu(_, inner) = entry { take(inner, title) } else { None }),
    }
}

pub fn show(
    ui_context: &mut UiContext<'_>,
    context: &egui::Context,
    mut menus: Vec<Entry>,
    chosen: &mut Vec<Operation>,
) {
    let Some(menu) = &mut ui_context.menus.context else { return };
    let (titles, mut entries) = match (&ui_context.overview.selection[..], menu.point) {
        ([], Some(point)) => {
            let recognising = acting("Recognise this detail", Action::Region(Change::Start(Stroke::Pick(point))));
            (&ELSEWHERE[..], vec![recognising.keyless()])
        }
        ([], None) => (&ELSEWHERE[..], Vec::new()),
        ([only], _) if only.model.content().space_of(only.id()).is_some() && only.dimensioned_from().len() < 2 => {
            let id = only.id();
            (
                &ON_FEATURES[..],
                vec![item("Set its distance from an edge", move |own| own.tools.dimension(id)).keyless()],
            )
        }
        _ => (&ON_FEATURES[..], Vec::new()),
    };
    entries
        .extend(titles.iter().filter_map(|title| if title.is_empty() { Some(Gap) } else { take(&mut menus, title) }));
    let area = egui::Area::new("context menu".into()).order(egui::Order::Foreground).fixed_pos(menu.at).constrain(true);
    let shown = area.show(context, |ui| {
        egui::Frame::menu(ui.style()).show(ui, |ui| {
            egui::containers::menu::menu_style(ui.style_mut());
            ui.set_width(240.0);
            ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| {
                super::list_tightly(ui, &mut entries, chosen)
            });
        })
    });
    let is_left = context.input(|input| input.pointer.any_pressed()) && !shown.response.contains_pointer()
        || context.input(|input| input.key_pressed(egui::Key::Escape));
    if !std::mem::take(&mut menu.is_new) && (is_left || !chosen.is_empty()) {
        ui_context.menus.context = None;
    }
}
