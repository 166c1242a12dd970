//! Putting a result right: its outline, what is feature and what is base, and the shape of that base.

use bevy_egui::egui::Ui;

use crate::BaseShape;
use crate::app::action::Action;
use crate::app::finding::region::{Change, Mark, Stroke};
use crate::app::finding::search::Population;
use crate::app::probe::Named;
use crate::app::ui::{UiContext, widgets};

const SHAPES: [(Option<BaseShape>, &str, &str); 4] = [
    (None, "Auto", "The surface round the feature decides."),
    (Some(BaseShape::Flat), "Flat", "A plane."),
    (Some(BaseShape::Round), "Round", "Evenly curved, as a cylinder or a ball is."),
    (Some(BaseShape::Free), "Free", "Any smooth surface."),
];

const MARKS: [(Mark, &str, &str); 2] = [
    (Mark::Feature, "Feature", "Brush over what belongs to the feature."),
    (Mark::Base, "Base", "Brush over what does not belong to the feature."),
];

pub fn show(ui_context: &mut UiContext<'_>, ui: &mut Ui, population: &Population) {
    let Some((region, surface)) = ui_context.overview.region.zip(ui_context.overview.surface) else { return };
    if population.is_tracing || population.is_splitting {
        return;
    }
    ui.horizontal(|ui| {
        widgets::row_label(ui, "Base".into());
        ui.spacing_mut().item_spacing.x = 2.0;
        for (shape, title, about) in SHAPES {
            let button = ui.selectable_label(region.base == shape, title).on_hover_text(about);
            let is_clicked = button.named(&format!("{title} base")).clicked();
            ui_context.actions.extend(is_clicked.then_some(Action::Region(Change::Base(shape))));
        }
    });
    ui.horizontal(|ui| {
        widgets::row_label(ui, "Mark".into());
        ui.spacing_mut().item_spacing.x = 2.0;
        let marking = &mut ui_context.tools.marking;
        for (mark, title, about) in MARKS {
            let button = ui.selectable_label(*marking == Some(mark), title).on_hover_text(about);
            if button.named(&format!("Mark {}", title.to_lowercase())).clicked() {
                *marking = Some(mark).filter(|_| *marking != Some(mark));
            }
        }
        let about = "Shows where the feature ends, as points that can be dragged.";
        let button = ui.selectable_label(region.is_outlined(), "Outline").on_hover_text(about);
        if button.named("Drag the outline").clicked() && !region.is_outlined() {
            let border = population.found().and_then(|found| found.border(&surface.model));
            ui_context.actions.extend(border.map(|points| Action::Region(Change::Outline(Stroke::Outline(points)))));
            *marking = None;
        }
    });
    if ui_context.tools.marking.is_some() {
        super::region::brush(ui, &mut ui_context.tools.brush);
    }
}
