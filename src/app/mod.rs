//! The window. The interface turns input into [`Action`](action::Action)s, and a plugin for each concern acts on them.

mod action;
mod autosave;
mod document;
mod editing;
mod features;
mod files;
mod finding;
mod job;
mod notice;
mod preferences;
mod probe;
mod sharing;
mod startup;
mod types;
mod ui;
mod view;

use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::window::WindowResolution;
use bevy::winit::{UpdateMode, WinitSettings};

use self::action::Action;
use self::types::Types;
use crate::Error;
use crate::launch::Launch;

const SMALLEST: Vec2 = Vec2::new(960.0, 540.0);

/// The order of a frame's work, after the interface has had its turn.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
enum Phase {
    Act,
    Follow,
}

pub fn run(launch: Launch) -> crate::Result<()> {
    startup::with_advice(|| open_window(launch))
}

fn open_window(Launch { file, library, reading, designer, is_verbose }: Launch) -> crate::Result<()> {
    let (mut remembered, notice) = preferences::Remembered::read();
    designer.into_iter().for_each(|name| remembered.designer = name);
    let [width, height] = Vec2::from(remembered.window).clamp(SMALLEST, Vec2::splat(8192.0)).as_uvec2().into();
    let window = Window {
        title: "Relievo".into(),
        // The desktop finds the icon by this.
        name: Some("relievo".into()),
        resolution: WindowResolution::new(width, height),
        resize_constraints: WindowResizeConstraints { min_width: SMALLEST.x, min_height: SMALLEST.y, ..default() },
        ..default()
    };
    let idle = UpdateMode::reactive_low_power(std::time::Duration::from_secs(60));
    let filter = format!("rfd=off,relievo={}", if is_verbose { "debug" } else { "warn" });
    let mut app = App::new();
    app.add_plugins(
        DefaultPlugins
            .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
            .set(LogPlugin { level: Level::ERROR, filter, ..default() })
            // A loop that sleeps when idle must draw each frame whole, with every pipeline ready.
            .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
            .disable::<PipelinedRenderingPlugin>(),
    )
    .insert_resource(WinitSettings { focused_mode: idle, unfocused_mode: idle })
    .insert_resource(Types(library))
    .insert_resource(remembered)
    .insert_resource(notice)
    .insert_resource(files::Given(reading))
    .init_resource::<view::viewing::Viewing>()
    .configure_sets(Update, (Phase::Act, Phase::Follow).chain())
    .add_plugins((action::plugin, notice::plugin, preferences::plugin, types::plugin))
    .add_plugins((document::plugin, files::plugin, editing::plugin, autosave::plugin, features::plugin))
    .add_plugins((finding::plugin, sharing::plugin))
    .add_plugins(view::plugin)
    .add_plugins((ui::plugin, probe::plugin));
    if let Some(path) = file {
        app.world_mut().write_message(Action::Open(document::Source::File(path)));
    }
    match app.run() {
        AppExit::Success => Ok(()),
        AppExit::Error(_) => Err(Error::Invalid("the window stopped after a graphics error".into())),
    }
}
