//! The parts of a compound.

use bevy_egui::egui::{self, Ui};

use super::{text_row, widgets};
use crate::app::probe::Named;
use crate::feature::Definition;
use crate::feature::authoring::{POSE, Part, Repeat};
use crate::model::capitalised;
use crate::{Family, Library, Overlap};

pub fn show(ui: &mut Ui, draft: &mut Definition, library: &Library) {
    ui.weak("Each value is a formula in this type's parameters, such as 0.5 * length.");
    let menu = ui.menu_button("Add a part", |ui| {
        for feature_type in library.types().filter(|feature_type| {
            ![Family::Compound, Family::Cut, Family::Solid].contains(&feature_type.family())
                && !feature_type.has_solids()
                && feature_type.follows().is_none()
        }) {
            if ui.button(capitalised(feature_type.name())).named(&format!("part {}", feature_type.name())).clicked() {
                draft.add_part(feature_type);
            }
        }
    });
    menu.response.named("Add a part");
    draft.overlap =
        widgets::choice(ui, "Overlap", draft.overlap.unwrap_or(Overlap::Maximum), widgets::OVERLAPS).or(draft.overlap);

    let titles: Vec<String> =
        (1..).zip(&draft.parts).map(|(number, part)| format!("{number} {}", capitalised(&part.of))).collect();
    let mut removed = None;
    for (index, part) in draft.parts.iter_mut().enumerate() {
        egui::CollapsingHeader::new(&titles[index]).default_open(true).show_unindented(ui, |ui| {
            fields(ui, part, &titles[..index]);
            removed = ui.button("Remove").clicked().then_some(index).or(removed);
        });
    }
    if let Some(index) = removed {
        draft.remove_part(index);
    }
}

fn fields(ui: &mut Ui, part: &mut Part, earlier: &[String]) {
    let own = part
        .definition
        .iter()
        .flat_map(|definition| &definition.parameters)
        .map(|parameter| (parameter.name.as_str(), parameter.default));
    for (name, default) in POSE.map(|name| (name, 0.0)).into_iter().chain(own) {
        let mut text = part.set.get(name).cloned().unwrap_or_default();
        if text_row(ui, &capitalised(name), &mut text, &default.to_string()).changed() {
            part.set.insert(name.into(), text);
            part.set.retain(|_, text| !text.is_empty());
        }
    }
    if !earlier.is_empty() {
        let moved_vertices = earlier
            .iter()
            .enumerate()
            .map(|(index, title)| (title.as_str(), "Its place is relative to that part.", Some(index)));
        part.on = widgets::choice(
            ui,
            "Nested on",
            part.on,
            [("Base", "It overlaps the others.", None)].into_iter().chain(moved_vertices),
        )
        .unwrap_or(part.on);
    }
    let (three, across) = (|| "3".to_string(), || "0.7 * length".to_string());
    let patterns = [
        ("Once", "No pattern.", None),
        ("Linear", "In a row along x.", Some(Repeat::Linear { count: three(), step: across() })),
        ("Circular", "Round a circle.", Some(Repeat::Circular { count: "5".into(), radius: "length".into() })),
        (
            "Grid",
            "In rows and columns.",
            Some(Repeat::Grid { columns: three(), rows: "2".into(), step_x: across(), step_y: "1.1 * width".into() }),
        ),
    ];
    let sort = |pattern: &Option<Repeat>| pattern.as_ref().map(std::mem::discriminant);
    if let Some(chosen) = widgets::choice(
        ui,
        "Repeat",
        sort(&part.repeat),
        patterns.iter().map(|(title, about, pattern)| (*title, *about, sort(pattern))),
    ) {
        part.repeat =
            patterns.into_iter().find(|(.., pattern)| sort(pattern) == chosen).and_then(|(.., pattern)| pattern);
    }
    let formulas = match &mut part.repeat {
        None => Vec::new(),
        Some(Repeat::Linear { count, step }) => vec![("Count", count), ("Step", step)],
        Some(Repeat::Circular { count, radius }) => vec![("Count", count), ("Radius", radius)],
        Some(Repeat::Grid { columns, rows, step_x, step_y }) => {
            vec![("Columns", columns), ("Rows", rows), ("Step x", step_x), ("Step y", step_y)]
        }
    };
    formulas.into_iter().for_each(|(title, text)| _ = text_row(ui, title, text, ""));
}
