//! Which panel goes where.

use bevy_egui::egui::{self, Panel, Ui};

use super::kinship::Kinship;
use super::overlay::{self, Pointed};
use super::sliders::Sliders;
use super::taxonomy::{Offer, Pick, Taxonomy};
use super::tools::Tool;
use super::viewport::{Scene, Viewport};
use super::{
    Desk, inspector, lettering, menu, model_panel, region_panel, search_panel, section_panel, sketch, start, status,
    sweep_panel, theme, view_controls,
};
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::probe::Named;
use crate::app::viewing::Showing;

/// The panels that remember something.
#[derive(Default)]
pub struct Layout {
    viewport: Viewport,
    sliders: Sliders,
    taxonomy: Taxonomy,
    kinship: Kinship,
}

/// A panel whose `width` can be dragged.
fn side<T>(ui: &mut Ui, panel: Panel, width: &mut f32, least: f32, content: impl FnOnce(&mut Ui) -> T) -> T {
    let panel = panel.frame(theme::panel(ui)).resizable(true).default_size(*width).size_range(least..=least + 200.0);
    let shown = panel.show(ui, |ui| egui::ScrollArea::vertical().auto_shrink(false).show(ui, content).inner);
    *width = shown.response.rect.width().round();
    shown.inner
}

impl Layout {
    pub fn show(&mut self, desk: &mut Desk<'_>, ui: &mut Ui) {
        let overview = desk.overview;
        Panel::top("menu").frame(theme::bar(ui)).show(ui, |ui| menu::show(desk, ui));
        let hint = self.hint(desk);
        Panel::bottom("status").frame(theme::bar(ui)).show(ui, |ui| status::show(ui, overview, &hint, desk.actions));
        if desk.editor.is_open {
            self.sidebar(desk, ui);
            return desk.editor.show(ui, overview, desk.actions);
        }
        let Some(surface) = overview.surface else {
            // The first view is framed before the side panels appear.
            let taken = egui::vec2(0.5 * (desk.preferences.sidebar_width + desk.preferences.inspector_width), 0.0);
            (desk.orbit.viewport, desk.orbit.window) =
                (ui.available_rect_before_wrap().shrink2(taken), ui.viewport_rect());
            egui::CentralPanel::default().frame(theme::panel(ui)).show(ui, |ui| start::show(desk, ui));
            return;
        };
        self.sidebar(desk, ui);
        let mut width = desk.preferences.inspector_width;
        let found = side(ui, Panel::right("inspector"), &mut width, 320.0, |ui| self.inspector(desk, ui, surface));
        desk.preferences.inspector_width = width;
        if desk.viewing.cut.is_some() {
            let panel = Panel::bottom("section").frame(theme::panel(ui).inner_margin(8)).resizable(true);
            panel.default_size(220.0).size_range(140.0..=400.0).show(ui, |ui| section_panel::show(desk, ui));
        }
        (desk.orbit.viewport, desk.orbit.window) = (ui.available_rect_before_wrap(), ui.viewport_rect());
        overlay::draw(
            ui,
            overview,
            desk.orbit,
            Pointed { feature: desk.tree.hovered.or(self.viewport.hovered), found },
        );
        view_controls::show(desk, ui);
        if !overview.is_posing {
            let (orbit, tools, actions) = (&mut *desk.orbit, &mut *desk.tools, &mut *desk.actions);
            self.viewport.interact(
                ui,
                Scene { overview, surface, orbit, tools, actions, scroll_orbits: desk.preferences.scroll_orbits },
            );
        }
    }

    fn hint(&self, desk: &Desk<'_>) -> String {
        let moving = if desk.preferences.scroll_orbits {
            "Scroll to orbit, Ctrl-scroll to zoom"
        } else {
            "Right-drag to orbit, scroll to zoom"
        };
        match desk.overview.surface {
            _ if desk.editor.is_open => {
                "Drag a point to move it, or a box to take several. Right-drag to orbit, scroll to zoom.".into()
            }
            _ if desk.overview.drawn == Some(Showing::Scan) => "This is the scan as it was read.".into(),
            _ if desk.overview.drawn == Some(Showing::Base) => {
                "This is the base alone. Press A to see the features again.".into()
            }
            Some(_) => format!("{}. {moving}.", self.viewport.hint(desk.tools)),
            None => "No model is open.".into(),
        }
    }

    fn sidebar(&mut self, desk: &mut Desk<'_>, ui: &mut Ui) {
        let (library, Desk { overview, tools, editor, tree, actions, preferences, dialogs, .. }) =
            (desk.overview.library, desk);
        let content = |ui: &mut Ui| match overview.surface.filter(|_| !editor.is_open) {
            Some(surface) => {
                tree.show(ui, overview, &surface.model, actions);
                let chosen = tools.type_in_hand(library).map(|kind| kind.name());
                self.taxonomy
                    .show(ui, &Offer { library, chosen, click: "Click, and then place or sketch one on the surface." })
            }
            None => {
                editor.starters(ui);
                let click = "Click to edit your own, or to derive from a built-in one.";
                self.taxonomy.show(ui, &Offer { library, chosen: Some(editor.name()), click })
            }
        };
        match side(ui, Panel::left("sidebar"), &mut preferences.sidebar_width, 200.0, content) {
            Some(Pick::Choose(kind)) if !editor.is_open => tools.take_type(&kind),
            Some(Pick::Choose(kind) | Pick::Edit(kind)) if library.file_of(kind.name()).is_some() => editor.edit(&kind),
            Some(Pick::Choose(kind) | Pick::Edit(kind) | Pick::Derive(kind)) => editor.derive(&kind, library),
            Some(Pick::Remove(kind)) => actions.push(Action::RemoveType(kind.name().into())),
            Some(Pick::Export(kind)) => dialogs.export_type(kind, overview.surface),
            None => {}
        }
    }

    /// Returns the result of a sweep that the pointer is on.
    fn inspector(&mut self, desk: &mut Desk<'_>, ui: &mut Ui, surface: &EmbeddingSurface) -> Option<usize> {
        let overview = desk.overview;
        let follows = desk.tools.type_in_hand(overview.library).and_then(|kind| kind.follows());
        match (overview.population, overview.region, overview.selected, overview.sweep) {
            _ if desk.tools.chosen == Tool::Sketch => sketch::show(ui, overview, desk.tools, desk.actions),
            _ if follows.is_some() => lettering::show(ui, overview, desk.tools, desk.dialogs),
            (Some(population), ..) => search_panel::show(desk, ui, population),
            (_, Some(region), ..) => region_panel::show(desk, ui, region),
            (.., Some(_), sweep) => {
                let waiting = sweep.map_or(0, |sweep| sweep.waiting(&surface.model).count());
                if waiting > 0 && ui.link(format!("Back to the {waiting} found")).named("Back to the list").clicked() {
                    desk.actions.push(Action::Select(None));
                }
                let learnt =
                    inspector::show(ui, overview, &mut self.sliders, &mut self.kinship, desk.tools, desk.actions);
                learnt.into_iter().for_each(|learnt| desk.editor.adopt(learnt, overview.library));
            }
            (.., Some(sweep)) => return sweep_panel::show(ui, sweep, overview, desk.actions),
            _ => model_panel::show(desk, ui, surface),
        }
        None
    }
}
