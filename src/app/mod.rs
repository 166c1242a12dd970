//! The window. The interface turns input into [`Action`](action::Action)s, and a plugin for each concern acts on them.

mod action;
mod autosave;
mod camera;
mod clay;
mod document;
mod features;
mod notice;
mod probe;
mod search;
mod shading;
mod sweep;
mod types;
mod ui;

use std::path::PathBuf;

use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::window::WindowResolution;
use bevy::winit::{UpdateMode, WinitSettings};

use self::action::Action;
use self::types::Types;
use crate::{Error, Library};

/// The order of a frame's work, after the interface has had its turn.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum Phase {
    Act,
    Follow,
}

pub fn run(file: Option<PathBuf>, library: Library) -> crate::Result<()> {
    if cfg!(target_os = "linux") && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        let advice = "there is no display for the window; start it in an X11 or XWayland session, or use a subcommand (see --help)";
        return Err(Error::Invalid(advice.into()));
    }
    let window = Window { title: "Relievo".into(), resolution: WindowResolution::new(1280, 800), ..default() };
    let idle = UpdateMode::reactive_low_power(std::time::Duration::from_secs(60));
    let mut app = App::new();
    app.add_plugins(
        DefaultPlugins
            .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
            .set(LogPlugin { level: Level::ERROR, filter: "rfd=off".into(), ..default() })
            // A loop that sleeps when idle must draw each frame whole, with every pipeline ready.
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
            .disable::<PipelinedRenderingPlugin>(),
    )
    .insert_resource(WinitSettings { focused_mode: idle, unfocused_mode: idle })
    .insert_resource(Types(library))
    .configure_sets(Update, (Phase::Act, Phase::Follow).chain())
    .add_plugins((
        action::plugin,
        notice::plugin,
        document::plugin,
        autosave::plugin,
        features::plugin,
        search::plugin,
        sweep::plugin,
        types::plugin,
    ))
    .add_plugins((camera::plugin, clay::plugin, shading::plugin, ui::plugin, probe::plugin));
    if let Some(path) = file {
        app.world_mut().write_message(Action::Open(document::Source::File(path)));
    }
    match app.run() {
        AppExit::Success => Ok(()),
        AppExit::Error(_) => Err(Error::Invalid("the window stopped after a graphics error".into())),
    }
}
