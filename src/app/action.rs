//! Everything that a designer can ask for.

use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::window::RequestRedraw;

use super::document::Source;
use crate::{Command, Detail, FeatureId, FeatureType, Selection};

#[derive(Message, Clone, Debug)]
pub enum Action {
    Open(Source),
    /// Opens a backup of unsaved work on a source.
    Recover(PathBuf, Source),
    /// Removes such a backup.
    Forget(PathBuf),
    /// The model as `.relievo`, or its shape as a mesh, by the extension.
    Write(PathBuf, Detail),
    Edit(Command),
    /// Several commands as one step of undo.
    EditAll(Vec<Command>),
    /// An edit that continues the last one, as the steps of a drag do.
    Amend(Command),
    /// Adds a feature's image in the plane across this axis through the middle of the model.
    MirrorImage(FeatureId, usize),
    Undo,
    Redo,
    Select(Option<FeatureId>),
    Recognize(Selection),
    /// The same selection again, with the present settings and perhaps a type of the designer's choice.
    RecognizeAgain(Option<String>),
    /// The same selection again, allowing several overlapping features.
    Split,
    Accept,
    Discard,
    Sweep(super::sweep::Request),
    /// Into the user's own folder of types.
    SaveType(Box<FeatureType>),
    ImportType(PathBuf),
    /// A font for the text that is placed next.
    TakeFont(PathBuf),
    /// An SVG file to place next.
    TakeDrawing(PathBuf),
    RemoveType(String),
    ExportType(Arc<FeatureType>, PathBuf),
    FrameAll,
    /// Turns the view to face a place, and something of this size there.
    LookAt(crate::geometry::Frame, f64),
    Tell(super::notice::Notice),
    /// Clears the notice, as every other action does too.
    Dismiss,
    Quit,
}

pub fn plugin(app: &mut App) {
    app.add_message::<Action>().init_resource::<FramesToCome>().add_systems(Last, stay_awake);
}

/// The loop sleeps when nothing happens, but an action takes a few frames to reach the screen.
#[derive(Resource, Default)]
pub struct FramesToCome(pub u8);

fn stay_awake(
    mut actions: MessageReader<Action>,
    mut frames: ResMut<FramesToCome>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    frames.0 = if actions.read().count() > 0 { 3 } else { frames.0.saturating_sub(1) };
    if frames.0 > 0 {
        redraw.write(RequestRedraw);
    }
}
