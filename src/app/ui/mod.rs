//! The panels and the viewport's input. They read an [`Overview`] and answer with actions; they change no model.

mod dialogs;
mod editor;
mod guide_panel;
mod handles;
mod inspector;
mod kinship;
mod lettering;
mod menu;
mod modifiers;
mod numbers;
mod overlay;
mod plot;
mod questions;
mod search_options;
mod search_panel;
mod sidebar;
mod sketch;
mod sliders;
mod start;
mod status;
mod sweep_panel;
mod taxonomy;
pub mod theme;
mod tools;
mod viewport;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::WindowCloseRequested;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};

use self::dialogs::Dialogs;
use self::editor::Editor;
use self::kinship::Kinship;
use self::sliders::Sliders;
use self::taxonomy::{Offer, Pick, Taxonomy};
use self::tools::{Tool, Tools};
use self::viewport::{Scene, Viewport};
use super::action::{Action, FramesToCome};
use super::autosave::Abandoned;
use super::camera::Orbit;
use super::document::{EmbeddingSurface, FileJob};
use super::features::{FeatureEntity, Selected};
use super::notice::Notice;
use super::probe::{self, Probe};
use super::search::{Population, SearchSettings};
use super::sweep::Sweep;
use super::types::Types;
use crate::files::Backup;
use crate::{Feature, FeatureId, Library};

/// The state of the app, as the interface sees it in one frame.
pub struct Overview<'a> {
    pub surface: Option<&'a EmbeddingSurface>,
    pub features: Vec<&'a FeatureEntity>,
    pub selected: Option<Feature<'a>>,
    pub population: Option<&'a Population>,
    pub sweep: Option<&'a Sweep>,
    pub job: Option<&'a FileJob>,
    pub library: &'a Library,
    pub notice: &'a Notice,
    pub abandoned: &'a [Backup],
    /// The name of the type in the editor, if it has unsaved changes.
    pub unsaved_type: Option<String>,
}

impl<'a> Overview<'a> {
    fn entity(&self, id: FeatureId) -> Option<&'a FeatureEntity> {
        self.features.iter().copied().find(|entity| entity.id == id)
    }
}

#[derive(SystemParam)]
struct State<'w, 's> {
    surfaces: Query<'w, 's, &'static EmbeddingSurface>,
    features: Query<'w, 's, (&'static FeatureEntity, Has<Selected>)>,
    populations: Query<'w, 's, &'static Population>,
    sweeps: Query<'w, 's, &'static Sweep>,
    jobs: Query<'w, 's, &'static FileJob>,
    types: Res<'w, Types>,
    notice: Res<'w, Notice>,
    abandoned: Res<'w, Abandoned>,
    probe: Option<Res<'w, Probe>>,
    frames_to_come: Res<'w, FramesToCome>,
}

impl State<'_, '_> {
    /// While the editor is open, nothing of the model is in hand.
    fn overview(&self, editor: &Editor) -> Overview<'_> {
        let surface = self.surfaces.single().ok();
        let selected = self.features.iter().find(|(_, is_selected)| *is_selected && !editor.is_open);
        Overview {
            surface,
            features: self.features.iter().map(|(feature, _)| feature).collect(),
            selected: selected.and_then(|(feature, _)| surface?.model.feature(feature.id)),
            population: self.populations.single().ok().filter(|_| !editor.is_open),
            sweep: self.sweeps.single().ok().filter(|_| !editor.is_open),
            job: self.jobs.iter().next(),
            library: &self.types.0,
            notice: &self.notice,
            abandoned: &self.abandoned.0,
            unsaved_type: editor.unsaved().map(String::from),
        }
    }
}

/// What the interface itself remembers.
#[derive(Resource, Default)]
struct Interface {
    viewport: Viewport,
    dialogs: Dialogs,
    sliders: Sliders,
    tools: Tools,
    editor: Editor,
    taxonomy: Taxonomy,
    kinship: Kinship,
    /// The result of the sweep that the pointer is on, in its list.
    pointed_at: Option<usize>,
    is_styled: bool,
}

pub fn plugin(app: &mut App) {
    app.add_plugins((EguiPlugin::default(), modifiers::plugin)).init_resource::<Interface>();

    app.add_systems(Update, (hear_window, take_lettering.in_set(super::Phase::Act)))
        .add_systems(EguiPrimaryContextPass, show);
}

fn hear_window(
    mut closes: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
    mut actions: MessageWriter<Action>,
    mut interface: ResMut<Interface>,
) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            match dialogs::dropped(path_buf) {
                opening @ Action::Open(_) => interface.dialogs.leave_for(opening),
                other => _ = actions.write(other),
            }
        }
    }
    if closes.read().count() > 0 {
        interface.dialogs.leave_for(Action::Quit);
    }
}

fn take_lettering(
    mut actions: MessageReader<Action>,
    mut interface: ResMut<Interface>,
    types: Res<Types>,
    mut notice: ResMut<Notice>,
) {
    for action in actions.read() {
        let taken = match action {
            Action::TakeFont(path) => interface.tools.lettering.take_font(path),
            Action::TakeDrawing(path) => interface.tools.lettering.take_drawing(path),
            _ => continue,
        };
        taken.map_or_else(|error| *notice = error.into(), |()| interface.tools.take_outline(&types.0));
    }
}

fn show(
    mut contexts: EguiContexts,
    state: State,
    mut interface: ResMut<Interface>,
    mut orbit: ResMut<Orbit>,
    mut search: ResMut<SearchSettings>,
    mut writer: MessageWriter<Action>,
) -> Result {
    let context = contexts.ctx_mut()?.clone();
    if !std::mem::replace(&mut interface.is_styled, true) {
        theme::apply(&context);
    }
    let (overview, actions) = (state.overview(&interface.editor), &mut Vec::new());
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let ui = &mut egui::Ui::new(context.clone(), "window".into(), whole);

    interface.bars(ui, &overview, actions);
    if interface.editor.is_open {
        interface.sidebar(ui, &overview, actions);
        interface.editor.show(ui, &overview, actions);
    } else if let Some(surface) = overview.surface {
        interface.sidebar(ui, &overview, actions);
        interface.inspector(ui, &overview, surface, &mut search, actions);
        (orbit.viewport, orbit.window) = (ui.available_rect_before_wrap(), context.viewport_rect());
        overlay::draw(ui, &overview, &orbit, interface.pointed_at.take());
        let Interface { viewport, tools, .. } = &mut *interface;
        viewport.interact(ui, Scene { overview: &overview, surface, orbit: &mut orbit, tools, actions });
    } else {
        // The first view is framed before the side panels appear.
        let free = ui
            .available_rect_before_wrap()
            .shrink2(egui::vec2(0.5 * (theme::SIDEBAR_WIDTH + theme::INSPECTOR_WIDTH), 0.0));
        (orbit.viewport, orbit.window) = (free, context.viewport_rect());
        start::show(ui, &mut interface.dialogs, actions);
    }
    status::show_problem(&context, overview.notice, orbit.viewport, actions);
    interface.dialogs.show(&context, &overview, actions);
    probe::report(
        state.probe.as_deref(),
        &context,
        &overview,
        &orbit,
        actions.is_empty() && state.frames_to_come.0 <= 1,
    );
    writer.write_batch(actions.drain(..));
    Ok(())
}

fn side(panel: egui::Panel, width: f32) -> egui::Panel {
    panel.frame(theme::panel()).resizable(false).exact_size(width)
}

impl Interface {
    fn bars(&mut self, ui: &mut egui::Ui, overview: &Overview<'_>, actions: &mut Vec<Action>) {
        let Self { tools, editor, dialogs, viewport, .. } = self;
        egui::Panel::top("menu")
            .frame(theme::bar())
            .show(ui, |ui| menu::show(ui, overview, tools, editor, dialogs, actions));
        let hint = match (editor.is_open, overview.surface) {
            (true, _) => {
                "Drag a point to move it, or a box to take several. Right-drag to orbit, scroll to zoom.".into()
            }
            (false, Some(_)) => format!("{}. Shift-drag to pan, scroll to zoom.", viewport.hint(tools)),
            (false, None) => "No model is open.".into(),
        };
        egui::Panel::bottom("status").frame(theme::bar()).show(ui, |ui| status::show(ui, overview, &hint));
    }

    fn sidebar(&mut self, ui: &mut egui::Ui, overview: &Overview<'_>, actions: &mut Vec<Action>) {
        let (Self { tools, editor, dialogs, taxonomy, .. }, library) = (self, overview.library);
        let content = |ui: &mut egui::Ui| match overview.surface.filter(|_| !editor.is_open) {
            Some(surface) => {
                sidebar::show(ui, overview, &surface.model, actions);
                let chosen = tools.type_in_hand(library).map(|kind| kind.name());
                taxonomy
                    .show(ui, &Offer { library, chosen, click: "Click, and then place or sketch one on the surface." })
            }
            None => {
                editor.starters(ui);
                taxonomy.show(
                    ui,
                    &Offer {
                        library,
                        chosen: Some(editor.name()),
                        click: "Click to edit your own, or to derive from a built-in one.",
                    },
                )
            }
        };
        let pick = side(egui::Panel::left("sidebar"), theme::SIDEBAR_WIDTH)
            .show(ui, |ui| egui::ScrollArea::vertical().show(ui, content).inner);
        match pick.inner {
            Some(Pick::Choose(kind)) if !editor.is_open => tools.take_type(&kind),
            Some(Pick::Choose(kind) | Pick::Edit(kind)) if library.file_of(kind.name()).is_some() => editor.edit(&kind),
            Some(Pick::Choose(kind) | Pick::Edit(kind) | Pick::Derive(kind)) => editor.derive(&kind, library),
            Some(Pick::Remove(kind)) => actions.push(Action::RemoveType(kind.name().into())),
            Some(Pick::Export(kind)) => dialogs.export_type(kind, overview.surface),
            None => {}
        }
    }

    fn inspector(
        &mut self,
        ui: &mut egui::Ui,
        overview: &Overview<'_>,
        surface: &EmbeddingSurface,
        search: &mut SearchSettings,
        actions: &mut Vec<Action>,
    ) {
        let follows = self.tools.type_in_hand(overview.library).and_then(|kind| kind.follows());
        let content = |ui: &mut egui::Ui| match (overview.population, overview.selected) {
            _ if self.tools.chosen == Tool::Sketch => sketch::show(ui, overview, &mut self.tools, actions),
            _ if follows.is_some() => lettering::show(ui, overview, &mut self.tools, &mut self.dialogs),
            (Some(population), _) => search_panel::show(ui, population, overview.library, search, actions),
            (None, Some(_)) => {
                let waiting = overview.sweep.map_or(0, |sweep| sweep.waiting(&surface.model).count());
                if waiting > 0 && ui.link(format!("Back to the {waiting} found")).clicked() {
                    actions.push(Action::Select(None));
                }
                let learnt =
                    inspector::show(ui, overview, &mut self.sliders, &mut self.kinship, &mut self.tools, actions);
                learnt.into_iter().for_each(|learnt| self.editor.adopt(learnt, overview.library));
            }
            (None, None) => match overview.sweep {
                Some(sweep) => self.pointed_at = sweep_panel::show(ui, sweep, overview, actions),
                None => start::show_guidance(ui, surface, self.tools.chosen, overview.library, search),
            },
        };
        side(egui::Panel::right("inspector"), theme::INSPECTOR_WIDTH)
            .show(ui, |ui| egui::ScrollArea::vertical().show(ui, content));
    }
}
