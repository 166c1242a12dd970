//! Which panel goes where.

use bevy_egui::egui::{self, Panel, Ui};

use super::panels::finding::{find_all, region, search};
use super::panels::inspector::{Inspector, several};
use super::panels::library::{LibraryPanel, Offer, Pick};
use super::panels::team::TeamPanel;
use super::panels::{model, section, sketch, text};
use super::tools::Tool;
use super::viewport::overlay::{self, Pointed};
use super::viewport::{Scene, Viewport, others, view_controls};
use super::widgets::{self, theme};
use super::{UiContext, menu, start, status};
use crate::app::action::Action;
use crate::app::document::EmbeddingSurface;
use crate::app::notice::Notice;
use crate::app::probe::Named;
use crate::app::view::viewing::Showing;

/// The panels that remember something.
#[derive(Default)]
pub struct PanelLayout {
    viewport: Viewport,
    inspector: Inspector,
    library: LibraryPanel,
    team: TeamPanel,
}

/// A panel whose `width` can be dragged.
fn side<T>(ui: &mut Ui, panel: Panel, width: &mut f32, least: f32, content: impl FnOnce(&mut Ui) -> T) -> T {
    let panel = panel.frame(theme::panel(ui)).resizable(true).default_size(*width).size_range(least..=least + 200.0);
    let shown = panel.show(ui, content);
    *width = shown.response.rect.width().round();
    shown.inner
}

fn scrolled<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) -> T {
    egui::ScrollArea::vertical().auto_shrink(false).show(ui, content).inner
}

impl PanelLayout {
    pub fn show(&mut self, ui_context: &mut UiContext<'_>, ui: &mut Ui) {
        let (overview, had_context_menu) = (ui_context.overview, ui_context.menus.context.is_some());
        Panel::top("menu").frame(theme::bar(ui)).show(ui, |ui| menu::show(ui_context, ui));
        let hint = self.hint(ui_context);
        Panel::bottom("status")
            .frame(theme::bar(ui))
            .show(ui, |ui| status::show(ui, overview, &hint, ui_context.actions));
        if ui_context.editor.is_open {
            self.sidebar(ui_context, ui);
            return ui_context.editor.show(ui, overview, ui_context.actions);
        }
        let Some(surface) = overview.surface else {
            // The first view is framed before the side panels appear.
            let taken =
                egui::vec2(0.5 * (ui_context.preferences.sidebar_width + ui_context.preferences.inspector_width), 0.0);
            (ui_context.orbit.viewport, ui_context.orbit.window) =
                (ui.available_rect_before_wrap().shrink2(taken), ui.viewport_rect());
            egui::CentralPanel::default().frame(theme::panel(ui)).show(ui, |ui| start::show(ui_context, ui));
            return;
        };
        self.sidebar(ui_context, ui);
        let mut width = ui_context.preferences.inspector_width;
        let found = side(ui, Panel::right("inspector"), &mut width, 320.0, |ui| {
            scrolled(ui, |ui| self.inspector(ui_context, ui, surface))
        });
        ui_context.preferences.inspector_width = width;
        if ui_context.viewing.cut.is_some() {
            let panel = Panel::bottom("section").frame(theme::panel(ui).inner_margin(8)).resizable(true);
            panel.default_size(220.0).size_range(140.0..=400.0).show(ui, |ui| section::show(ui_context, ui));
        }
        (ui_context.orbit.viewport, ui_context.orbit.window) = (ui.available_rect_before_wrap(), ui.viewport_rect());
        self.viewport.others.follow(overview, &mut self.team.followed, ui_context.orbit);
        overview
            .team
            .filter(|_| !overview.is_posing)
            .into_iter()
            .for_each(|team| others::draw(ui, overview, team, ui_context.orbit));
        overlay::draw(
            ui,
            overview,
            ui_context.orbit,
            ui_context.viewing.clip,
            Pointed { feature: ui_context.tree.hovered.or(self.viewport.hovered), found },
        );
        view_controls::show(ui_context, ui);
        if !overview.is_posing {
            let (orbit, tools, actions) = (&mut *ui_context.orbit, &mut *ui_context.tools, &mut *ui_context.actions);
            let (scroll_orbits, clip) = (ui_context.preferences.scroll_orbits, ui_context.viewing.clip);
            let is_free = ui.input(|input| input.modifiers.command);
            // The click that closes the context menu means nothing else.
            if !had_context_menu {
                self.viewport
                    .interact(ui, Scene { overview, surface, orbit, tools, actions, scroll_orbits, clip, is_free });
            }
            if let Some((at, point)) = self.viewport.right_click.take() {
                ui_context.menus.context = Some(menu::ContextMenu { at, point, is_new: true });
            }
        }
    }

    fn hint(&self, ui_context: &UiContext<'_>) -> String {
        let moving = if ui_context.preferences.scroll_orbits {
            "Scroll to orbit, Ctrl-scroll to zoom"
        } else {
            "Right-drag to orbit, scroll to zoom"
        };
        match ui_context.overview.surface {
            _ if ui_context.editor.is_open => {
                "Drag a point to move it, or a box to take several. Right-drag to orbit, scroll to zoom.".into()
            }
            _ if ui_context.overview.drawn == Some(Showing::Scan) => "This is the scan as it was read.".into(),
            _ if ui_context.overview.drawn == Some(Showing::Base) => {
                "This is the base alone. Press A to see the features again.".into()
            }
            Some(_) => format!("{}. {moving}.", self.viewport.hint(ui_context.tools)),
            None => "No model is open.".into(),
        }
    }

    fn sidebar(&mut self, ui_context: &mut UiContext<'_>, ui: &mut Ui) {
        let (library, UiContext { overview, tools, editor, tree, actions, preferences, dialogs, .. }) =
            (ui_context.overview.library, ui_context);
        let mut lists = |ui: &mut Ui, actions: &mut Vec<Action>| match overview.surface.filter(|_| !editor.is_open) {
            Some(surface) => {
                // Each list scrolls by itself, so that the features are always in sight.
                widgets::caption(ui, "Features");
                let height = ui.available_height();
                egui::ScrollArea::vertical().id_salt("tree").max_height(0.55 * height).show(ui, |ui| {
                    ui.set_min_height(0.14 * height);
                    tree.show(ui, overview, &surface.model, actions);
                });
                ui.separator();
                let chosen = tools.active_type(library).map(|feature_type| feature_type.name());
                let click = "Click, and then place or sketch one on the surface.";
                scrolled(ui, |ui| self.library.show(ui, &Offer { library, chosen, click }))
            }
            None => {
                editor.starters(ui);
                let click = "Click to edit your own, or to derive from a built-in one.";
                scrolled(ui, |ui| self.library.show(ui, &Offer { library, chosen: Some(editor.name()), click }))
            }
        };
        let content = |ui: &mut Ui| {
            if let Some(team) = overview.team {
                Panel::bottom("team")
                    .frame(egui::Frame::NONE)
                    .show(ui, |ui| self.team.show(ui, team, overview.is_editing, actions));
            }
            lists(ui, actions)
        };
        match side(ui, Panel::left("sidebar"), &mut preferences.sidebar_width, 200.0, content) {
            Some(Pick::Choose(feature_type)) if !editor.is_open => tools.take_type(&feature_type, library),
            Some(Pick::Choose(own) | Pick::Edit(own) | Pick::Derive(own)) if !own.has_relief() => {
                let advice = "The editor draws reliefs. Place this solid, adjust it and save it as a type; or export its file and edit that.";
                actions.push(Action::Tell(Notice::Warning(advice.into())));
            }
            Some(Pick::Choose(feature_type) | Pick::Edit(feature_type))
                if library.file_of(feature_type.name()).is_some() =>
            {
                editor.edit(&feature_type)
            }
            Some(Pick::Choose(feature_type) | Pick::Edit(feature_type) | Pick::Derive(feature_type)) => {
                editor.derive(&feature_type, library)
            }
            Some(Pick::Remove(feature_type)) => actions.push(Action::RemoveType(feature_type.name().into())),
            Some(Pick::Export(feature_type)) => dialogs.export_type(feature_type, overview.surface),
            None => {}
        }
    }

    /// Returns the result of Find all that the pointer is on.
    fn inspector(&mut self, ui_context: &mut UiContext<'_>, ui: &mut Ui, surface: &EmbeddingSurface) -> Option<usize> {
        let overview = ui_context.overview;
        let follows = ui_context.tools.active_type(overview.library).and_then(|feature_type| feature_type.follows());
        match (overview.population, overview.region, overview.selected, overview.find_all) {
            _ if ui_context.tools.chosen == Tool::Sketch => {
                sketch::show(ui, overview, ui_context.tools, ui_context.actions)
            }
            _ if ui_context.tools.chosen == Tool::Measure => ui_context.tools.measure.show(ui, overview.ruler),
            _ if follows.is_some() => text::show(ui, overview, ui_context.tools, ui_context.dialogs),
            (Some(population), ..) => search::show(ui_context, ui, population),
            (_, Some(region), ..) => region::show(ui_context, ui, region),
            _ if overview.selection.len() > 1 => several::show(ui, overview, ui_context.actions),
            (.., Some(_), find_all) => {
                let waiting = find_all.map_or(0, |find_all| find_all.waiting(&surface.model).count());
                if waiting > 0 && ui.link(format!("Back to the {waiting} found")).named("Back to the list").clicked() {
                    ui_context.actions.push(Action::Select(None));
                }
                let learnt = self.inspector.show(ui, overview, ui_context.tools, ui_context.actions);
                learnt.into_iter().for_each(|learnt| ui_context.editor.adopt(learnt, overview.library));
            }
            (.., Some(find_all)) => return find_all::show(ui, find_all, overview, ui_context.actions),
            _ => model::show(ui_context, ui, surface),
        }
        None
    }
}
