//! Adding rows, columns and nets, and the sections of a loft.

use bevy_egui::egui::{self, Ui};

use super::bench::Bench;
use super::{number, removable, widgets};
use crate::app::probe::Named;
use crate::feature::Definition;
use crate::feature::authoring::{LoftSection, NetDefinition, Start};

pub fn show(ui: &mut Ui, draft: &mut Definition, bench: &mut Bench) {
    if let [NetDefinition::Sections(sections)] = &mut draft.nets[..] {
        let before = sections.clone();
        loft(ui, sections);
        if *sections != before {
            draft.follow_sections();
            bench.take_up(draft, bench.parameter());
        }
        ui.weak("The tools below turn the sections into plain control points.");
    }
    let Some(layout) = bench.current().map(|built| built.layout.clone()) else { return };
    widgets::caption(ui, "Nets");
    for (index, net) in layout.nets.iter().enumerate() {
        ui.horizontal(|ui| {
            if ui.add_enabled(layout.nets.len() > 1, egui::Button::new("×").small()).on_hover_text("Remove").clicked()
            {
                bench.report(draft.remove_net(index));
            }
            let form = if net.columns.is_closed() { "rings" } else { "rows" };
            ui.label(format!("{} {form} of {} points", net.rows.count(), net.columns.count()));
        });
    }
    ui.horizontal(|ui| {
        for (title, start) in [("Add a round net", Start::Round), ("Add a square net", Start::Square)] {
            if ui.add_enabled(draft.follows.is_none(), egui::Button::new(title)).clicked() {
                bench.report(draft.add_net(start));
            }
        }
    });
    widgets::caption(ui, "Finer control");
    ui.weak("Adds points next to the selected one, and leaves the shape as it is.");
    ui.horizontal(|ui| {
        for (way, title) in ["Add a row", "Add a column"].into_iter().enumerate() {
            if ui.button(title).named(title).clicked() {
                let inexact = draft.add_line(bench.selected.drain(..).next().unwrap_or(0), way);
                let remark = |names: Vec<String>| {
                    format!("away from the defaults, {} now acts a little differently", names.join(" and "))
                };
                bench.report(inexact.and_then(|names| if names.is_empty() { Ok(()) } else { Err(remark(names)) }));
            }
        }
    });
}

fn loft(ui: &mut Ui, sections: &mut Vec<LoftSection>) {
    widgets::caption(ui, "Sections, from the peak to the rim");
    let (count, mut position) = (sections.len(), 0);
    removable(ui, sections, 0, |ui, section| {
        position += 1;
        ui.vertical(|ui| {
            ui.horizontal(|ui| {
                ui.label("Height");
                ui.add_enabled_ui(position < count, |ui| {
                    number(ui, &mut section.height, 0.005).named(&format!("section {position} height"))
                });
                ui.label("Anchor");
                number(ui, &mut section.anchor.0, 0.005);
                number(ui, &mut section.anchor.1, 0.005);
            });
            if !section.points.is_empty() {
                definition_points(ui, &mut section.points);
            }
        });
    });
    ui.horizontal(|ui| {
        if ui.button("Add a section").clicked() {
            LoftSection::add_above_rim(sections);
        }
        let present = sections.last().map_or(0, |rim| rim.points.len());
        let mut wanted = present;
        ui.add(
            egui::DragValue::new(&mut wanted)
                .range(4..=24)
                .clamp_existing_to_range(false)
                .speed(0.05)
                .suffix(" points each"),
        );
        sections.iter_mut().filter(|_| wanted != present).for_each(|section| section.resample(wanted));
    });
}

fn definition_points(ui: &mut Ui, points: &mut [(f64, f64)]) {
    let old = points.iter().map(|point| point.0).fold(1e-3, f64::max);
    let mut radius = old;
    ui.horizontal(|ui| {
        ui.label("Radius");
        if number(ui, &mut radius, 0.005).changed() && radius > 0.0 {
            points.iter_mut().for_each(|point| point.0 *= radius / old);
        }
    });
    egui::CollapsingHeader::new("Each point's distance and angle").show(ui, |ui| {
        for (distance, angle) in points {
            ui.horizontal(|ui| [(distance, 0.005), (angle, 0.5)].map(|(value, speed)| number(ui, value, speed)));
        }
    });
}
