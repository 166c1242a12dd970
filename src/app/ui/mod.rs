//! The panels and the viewport's input. They read an [`Overview`] and answer with actions; they change no model.

mod dialogs;
mod editor;
mod layout;
mod menu;
mod modifiers;
mod overview;
mod panels;
mod start;
mod status;
mod tools;
mod viewport;
pub mod widgets;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::window::WindowCloseRequested;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPostUpdateSet, EguiPrimaryContextPass, egui};

use self::dialogs::{Dialogs, Purpose};
use self::editor::Editor;
use self::layout::PanelLayout;
use self::menu::Menus;
use self::overview::State;
use self::panels::tree::Tree;
use self::tools::{Tool, Tools};
use super::action::{Action, FramesToCome};
use super::finding::search::SearchSettings;
use super::notice::Notice;
use super::preferences::Remembered;
use super::probe::{self, Probe};
use super::types::Types;
use super::view::camera::Orbit;
use super::view::viewing::Viewing;
use crate::Settings;
use crate::files::Preferences;
pub use overview::Overview;

/// All that the interface may read or change in one frame.
pub struct UiContext<'a> {
    overview: &'a Overview<'a>,
    actions: &'a mut Vec<Action>,
    tools: &'a mut Tools,
    dialogs: &'a mut Dialogs,
    menus: &'a mut Menus,
    editor: &'a mut Editor,
    tree: &'a mut Tree,
    orbit: &'a mut Orbit,
    viewing: &'a mut Viewing,
    preferences: &'a mut Preferences,
    search: &'a mut Settings,
    /// Whether the last frame ended with a field or a menu that Esc would leave.
    was_escapable: bool,
}

/// What the interface itself remembers.
#[derive(Resource, Default)]
struct Interface {
    layout: PanelLayout,
    tools: Tools,
    dialogs: Dialogs,
    menus: Menus,
    editor: Editor,
    tree: Tree,
    is_styled: bool,
    was_escapable: bool,
    was_searching: bool,
}

/// What it sets directly, since no undo is wanted.
#[derive(SystemParam)]
struct Knobs<'w> {
    orbit: ResMut<'w, Orbit>,
    viewing: ResMut<'w, Viewing>,
    remembered: ResMut<'w, Remembered>,
    search: ResMut<'w, SearchSettings>,
    frames_to_come: ResMut<'w, FramesToCome>,
}

pub fn plugin(app: &mut App) {
    app.add_plugins((EguiPlugin::default(), modifiers::plugin)).init_resource::<Interface>();
    // Otherwise a glyph that is drawn for the first time reaches the screen a frame late, and the loop may sleep by then.
    app.configure_sets(PostUpdate, EguiPostUpdateSet::PostProcessOutput.before(bevy::asset::AssetEventSystems));
    app.add_systems(Update, (hear_window, take_files.in_set(super::Phase::Act)))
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
            match Purpose::of_dropped(path_buf).action(path_buf.clone(), default()) {
                opening @ (Action::Open(_) | Action::OpenAllowing(..)) => interface.dialogs.leave_for(opening),
                other => _ = actions.write(other),
            }
        }
    }
    if closes.read().count() > 0 {
        interface.dialogs.leave_for(Action::Quit);
    }
}

fn take_files(
    mut actions: MessageReader<Action>,
    mut interface: ResMut<Interface>,
    types: Res<Types>,
    mut viewing: ResMut<Viewing>,
    mut notice: ResMut<Notice>,
    surfaces: Query<&super::document::EmbeddingSurface>,
) {
    let units = surfaces.iter().next().and_then(|surface| surface.model.stated_units());
    for action in actions.read() {
        let tools = &mut interface.tools;
        let taken = match action {
            Action::TakeFont(path) => tools.lettering.take_font(path).map(|()| tools.take_outline(&types.0)),
            Action::TakeDrawing(path) => tools.lettering.take_drawing(path).map(|()| tools.take_outline(&types.0)),
            Action::TakeCurve(path) => tools.sketch.take_curve(path, units).map(|()| tools.chosen = Tool::Sketch),
            Action::RecoverDraft(backup) => interface.editor.recover(backup),
            Action::Opened => {
                tools.forget_model();
                (viewing.range, viewing.clip, viewing.is_base_alone) = (None, None, false);
                continue;
            }
            _ => continue,
        };
        taken.unwrap_or_else(|error| *notice = error.into());
    }
}

fn show(
    mut contexts: EguiContexts,
    state: State,
    mut interface: ResMut<Interface>,
    mut knobs: Knobs,
    probe: Option<Res<Probe>>,
    mut writer: MessageWriter<Action>,
    mut drafts: MessageWriter<super::autosave::DraftChanged>,
) -> Result {
    let (context, Interface { layout, tools, dialogs, menus, editor, tree, is_styled, was_escapable, was_searching }) =
        (contexts.ctx_mut()?.clone(), &mut *interface);
    if !std::mem::replace(is_styled, true) {
        widgets::theme::apply(&context);
    }
    context.set_theme(if knobs.remembered.light_theme { egui::Theme::Light } else { egui::Theme::Dark });
    let (overview, actions) = (&state.overview(editor, knobs.remembered.shown_units), &mut Vec::new());
    let (orbit, viewing, preferences, search) =
        (&mut *knobs.orbit, &mut *knobs.viewing, &mut **knobs.remembered, &mut **knobs.search);
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let ui_context = &mut UiContext {
        overview,
        actions,
        tools,
        dialogs,
        menus,
        editor,
        tree,
        orbit,
        viewing,
        preferences,
        search,
        was_escapable: *was_escapable,
    };
    layout.show(ui_context, &mut egui::Ui::new(context.clone(), "window".into(), whole));
    status::show_problem(&context, overview.notice, orbit.viewport, actions);
    dialogs.show(&context, overview, &mut preferences.designer, actions);
    viewing.step = dialogs.step_export();
    *was_escapable = context.text_edit_focused() || context.any_popup_open();

    let is_operation =
        |event: &egui::Event| !matches!(event, egui::Event::PointerMoved(_) | egui::Event::MouseMoved(_));
    let has_input = context.input(|input| input.events.iter().any(is_operation));
    // A result changes the panel, whose layout takes a further frame to settle.
    let has_result = std::mem::replace(was_searching, state.is_searching()) && !*was_searching;
    let is_idle = !has_result && actions.is_empty() && knobs.frames_to_come.0 <= 1;
    probe::report(probe.as_deref(), &context, overview, orbit, is_idle);
    if editor.take_change().map(|change| drafts.write(change)).is_some() || overview.is_busy || has_input || has_result
    {
        knobs.frames_to_come.wake();
    } else if state.is_searching() {
        context.request_repaint();
    }
    writer.write_batch(actions.drain(..));
    Ok(())
}
