//! The panels and the viewport's input. They read an [`Overview`] and answer with actions; they change no model.

mod dialogs;
mod handles;
mod inspector;
mod menu;
mod modifiers;
mod numbers;
mod overlay;
mod plot;
mod questions;
mod search_options;
mod search_panel;
mod sidebar;
mod sliders;
mod start;
mod status;
pub mod theme;
mod tools;
mod viewport;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::WindowCloseRequested;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};

use self::dialogs::Dialogs;
use self::sliders::Sliders;
use self::tools::Tools;
use self::viewport::{Scene, Viewport};
use super::Types;
use super::action::{Action, FramesToCome};
use super::autosave::Abandoned;
use super::camera::Orbit;
use super::document::{EmbeddingSurface, FileJob, Source};
use super::features::{FeatureEntity, Selected};
use super::notice::Notice;
use super::probe::{self, Probe};
use super::search::{Population, SearchSettings};
use crate::files::Backup;
use crate::{Feature, FeatureId, Library};

/// The state of the app, as the interface sees it in one frame.
pub struct Overview<'a> {
    pub surface: Option<&'a EmbeddingSurface>,
    pub features: Vec<&'a FeatureEntity>,
    pub selected: Option<Feature<'a>>,
    pub population: Option<&'a Population>,
    pub job: Option<&'a FileJob>,
    pub library: &'a Library,
    pub notice: &'a Notice,
    pub abandoned: &'a [Backup],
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
    jobs: Query<'w, 's, &'static FileJob>,
    types: Res<'w, Types>,
    notice: Res<'w, Notice>,
    abandoned: Res<'w, Abandoned>,
    probe: Option<Res<'w, Probe>>,
    frames_to_come: Res<'w, FramesToCome>,
}

impl State<'_, '_> {
    fn overview(&self) -> Overview<'_> {
        let surface = self.surfaces.single().ok();
        let selected = self.features.iter().find(|(_, is_selected)| *is_selected);
        Overview {
            surface,
            features: self.features.iter().map(|(feature, _)| feature).collect(),
            selected: selected.and_then(|(feature, _)| surface?.model.feature(feature.id)),
            population: self.populations.single().ok(),
            job: self.jobs.iter().next(),
            library: &self.types.0,
            notice: &self.notice,
            abandoned: &self.abandoned.0,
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
    is_styled: bool,
}

pub fn plugin(app: &mut App) {
    app.add_plugins((EguiPlugin::default(), modifiers::plugin)).init_resource::<Interface>();

    app.add_systems(Update, hear_window).add_systems(EguiPrimaryContextPass, show);
}

fn hear_window(
    mut closes: MessageReader<WindowCloseRequested>,
    mut drops: MessageReader<FileDragAndDrop>,
    mut interface: ResMut<Interface>,
) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            interface.dialogs.leave_for(Action::Open(Source::File(path_buf.clone())));
        }
    }
    if closes.read().count() > 0 {
        interface.dialogs.leave_for(Action::Quit);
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
    let Interface { viewport, dialogs, sliders, tools, is_styled } = &mut *interface;
    if !std::mem::replace(is_styled, true) {
        theme::apply(&context);
    }
    let (overview, actions) = (state.overview(), &mut Vec::new());
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let ui = &mut egui::Ui::new(context.clone(), "window".into(), whole);

    egui::Panel::top("menu").frame(theme::bar()).show(ui, |ui| menu::show(ui, &overview, tools, dialogs, actions));
    egui::Panel::bottom("status").frame(theme::bar()).show(ui, |ui| status::show(ui, &overview, &viewport.hint(tools)));
    if let Some(surface) = overview.surface {
        let side = |panel: egui::Panel, width: f32| panel.frame(theme::panel()).resizable(false).exact_size(width);
        side(egui::Panel::left("sidebar"), theme::SIDEBAR_WIDTH).show(ui, |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| sidebar::show(ui, &overview, &surface.model, tools, actions));
        });
        side(egui::Panel::right("inspector"), theme::INSPECTOR_WIDTH).show(ui, |ui| {
            egui::ScrollArea::vertical().show(ui, |ui| match (overview.population, overview.selected) {
                (Some(population), _) => search_panel::show(ui, population, overview.library, &mut search, actions),
                (None, Some(_)) => inspector::show(ui, &overview, sliders, tools, actions),
                (None, None) => start::show_guidance(ui, surface, overview.library, &mut search),
            });
        });
        (orbit.viewport, orbit.window) = (ui.available_rect_before_wrap(), context.viewport_rect());
        overlay::draw(ui, &overview, &orbit);
        viewport.interact(ui, Scene { overview: &overview, surface, orbit: &mut orbit, tools, actions });
    } else {
        // The first view is framed before the side panels appear.
        let free = ui
            .available_rect_before_wrap()
            .shrink2(egui::vec2(0.5 * (theme::SIDEBAR_WIDTH + theme::INSPECTOR_WIDTH), 0.0));
        (orbit.viewport, orbit.window) = (free, context.viewport_rect());
        start::show(ui, dialogs, actions);
    }
    status::show_problem(&context, overview.notice, orbit.viewport, actions);
    dialogs.show(&context, &overview, actions);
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
