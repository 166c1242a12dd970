//! The text or the drawing that is placed next, and its panel.

use std::path::Path;

use bevy_egui::egui::{self, Stroke, Ui};

use crate::app::document::file_name;
use crate::app::notice::sentence;
use crate::app::probe::Named;
use crate::app::ui::dialogs::{Dialogs, Purpose};
use crate::app::ui::tools::{Tool, Tools};
use crate::app::ui::widgets::theme;
use crate::app::ui::{Overview, widgets};
use crate::geometry::{Aabb2, Vec2};
use crate::{Font, Outline, Result};

const PREVIEW_HEIGHT: f32 = 110.0;

pub struct Lettering {
    text: String,
    /// Whether the field is yet to be given the keyboard.
    pub wants_keys: bool,
    /// Each with the name of its file. The drawing, if there is one, is placed instead of the text.
    font: Option<(String, Font)>,
    drawing: Option<(String, Outline)>,
    /// The loops of what would be placed, or why nothing can be.
    preview: Option<std::result::Result<Vec<Vec<Vec2>>, String>>,
}

impl Default for Lettering {
    fn default() -> Self {
        Self { text: "Text".into(), wants_keys: false, font: None, drawing: None, preview: None }
    }
}

fn name_of(path: &Path) -> String {
    file_name(path)
}

impl Lettering {
    pub fn take_font(&mut self, path: &Path) -> Result<()> {
        (self.font, self.drawing, self.preview) = (Some((name_of(path), Font::open(path)?)), None, None);
        Ok(())
    }

    pub fn take_drawing(&mut self, path: &Path) -> Result<()> {
        (self.drawing, self.preview) = (Some((name_of(path), Outline::open(path)?)), None);
        Ok(())
    }

    pub fn font_name(&self) -> &str {
        self.font.as_ref().map_or("Ubuntu Light", |(name, _)| name)
    }

    pub fn typeset(&self, text: &str) -> Result<Outline> {
        Outline::text(text, self.font.as_ref().map_or(&Font::default(), |(_, font)| font))
    }

    pub fn outline(&self) -> Result<Outline> {
        self.drawing.as_ref().map_or_else(|| self.typeset(&self.text), |(_, outline)| Ok(outline.clone()))
    }

    fn show_preview(&mut self, ui: &mut Ui) {
        let loops = |Outline(guide)| guide.area(1e-3 * guide.bounds().size().min()).loops();
        let preview =
            self.preview.take().unwrap_or_else(|| self.outline().map(loops).map_err(|error| error.to_string()));
        match self.preview.insert(preview) {
            Err(cause) => _ = ui.colored_label(theme::of(ui).warning, sentence(cause)),
            Ok(loops) => {
                let (rect, _) =
                    ui.allocate_exact_size(egui::vec2(ui.available_width(), PREVIEW_HEIGHT), egui::Sense::hover());
                let (bounds, room) = (Aabb2::of(loops.iter().flatten().copied()), rect.shrink(12.0).size());
                let scale = Vec2::new(room.x.into(), room.y.into()).component_div(&bounds.size()).min();
                let on_screen = |place: &Vec2| {
                    let offset = ((place - bounds.centre()) * scale).cast::<f32>();
                    rect.center() + egui::vec2(offset.x, -offset.y)
                };
                ui.painter().rect_filled(rect, 4, theme::of(ui).bar);
                for polygon in loops {
                    let mut path: Vec<_> = polygon.iter().map(on_screen).collect();
                    path.dedup_by(|next, kept| next.distance(*kept) < 0.5);
                    ui.painter().add(egui::Shape::closed_line(path, Stroke::new(1.0, theme::of(ui).text)));
                }
            }
        }
    }
}

pub fn show(ui: &mut Ui, overview: &Overview<'_>, tools: &mut Tools, dialogs: &mut Dialogs) {
    ui.heading("Place text or a logo");
    ui.label("Click on the surface where its middle goes.");
    let lettering = &mut tools.lettering;
    if let Some((name, _)) = &lettering.drawing {
        ui.add(egui::Label::new(name).truncate()).named("drawing");
        if ui.button("Type a text instead").clicked() {
            (lettering.drawing, lettering.preview) = (None, None);
        }
    } else {
        let field = egui::TextEdit::multiline(&mut lettering.text).desired_rows(2).desired_width(f32::INFINITY);
        let id = ui.id().with("lettering");
        // The click that took up the tool would take the keyboard away again.
        if !ui.input(|input| input.pointer.any_click()) && std::mem::take(&mut lettering.wants_keys) {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        if widgets::select_all_on_focus(field.id(id).show(ui)).named("text").changed() {
            lettering.preview = None;
        }
        ui.horizontal(|ui| {
            let button = ui.button("Font…").on_hover_text("A TrueType or OpenType file. Or drop one on the window.");
            button.named("Font…").clicked().then(|| dialogs.ask(Purpose::Font, overview.surface));
            ui.add(egui::Label::new(lettering.font_name()).truncate());
        });
    }
    lettering.show_preview(ui);
    ui.horizontal(|ui| {
        let button = ui.button("Open an SVG…").on_hover_text("What it paints becomes the outline.");
        button.named("Open an SVG…").clicked().then(|| dialogs.ask(Purpose::Drawing, overview.surface));
        if ui.button("Sketch an outline").named("Sketch an outline").clicked() {
            tools.sketch.type_name = tools.active_type(overview.library).map_or("", |kind| kind.name()).into();
            tools.take(Tool::Sketch);
        }
    });
}
