//! Everything that a designer can ask for.

use std::path::PathBuf;
use std::sync::Arc;

use bevy::prelude::*;
use bevy::window::RequestRedraw;

use super::document::Source;
use crate::files::Export;
use crate::geometry::Vec3 as Point;
use crate::{Command, FeatureId, FeatureType};

#[derive(Message, Clone, Debug)]
pub enum Action {
    Open(Source),
    /// The same, where it may name files in these folders too.
    OpenAllowing(Source, Vec<PathBuf>),
    /// Opens a backup of unsaved work on a source.
    Recover(PathBuf, Source),
    /// Opens the backup of a type's draft in the editor.
    RecoverDraft(PathBuf),
    /// Removes a backup of either kind.
    Forget(PathBuf),
    /// The model as `.relievo`, its features as `.csv` or its shape as a mesh, as STEP or as a drawing, by the extension.
    Write(PathBuf, Export),
    /// The view as PNG.
    WritePicture(PathBuf),
    /// Another model has taken the place of the last.
    Opened,
    Cancel(Cancellable),
    Edit(Command),
    /// Several commands as one step of undo.
    EditAll(Vec<Command>),
    /// Gives one clearance to the holes among these, and to those that the model has.
    Loosen(Vec<crate::Found>, f64),
    /// An edit that continues the last one, as the steps of a drag do.
    Amend(Command),
    /// Takes back what the last drag has changed, if it has changed anything.
    AbandonDrag,
    /// Adds a feature's image in the plane across this axis through a point.
    MirrorImage(FeatureId, usize, Point),
    /// Moves each feature to the surface point nearest to its target, perhaps as a further step of a drag.
    Move {
        targets: Vec<(FeatureId, Point)>,
        continues: bool,
    },
    Undo,
    Redo,
    Share(super::sharing::Offer),
    Team(super::sharing::Request),
    Select(Option<FeatureId>),
    /// Adds a feature to the selection, or takes it out.
    Toggle(FeatureId),
    SelectAll,
    /// Lights up the detail of a CAD part that a click at this point would take.
    PointAt(Option<Point>),
    Region(super::finding::region::Change),
    Playback(super::finding::search::Playback),
    /// Searches the region, with the present settings and perhaps a type of the designer's choice.
    Recognize(Option<String>),
    /// The same selection again, allowing several overlapping features.
    Split,
    Accept,
    Discard,
    FindAll(super::finding::find_all::Request),
    /// Into the user's own folder of types.
    SaveType(Box<FeatureType>),
    ImportType(PathBuf),
    /// A font for the text that is placed next.
    TakeFont(PathBuf),
    /// An SVG file to place next.
    TakeDrawing(PathBuf),
    /// A file of points to go on sketching from.
    TakeCurve(PathBuf),
    /// A file of points to select with.
    TakeLasso(PathBuf),
    RemoveType(String),
    ExportType(Arc<FeatureType>, PathBuf),
    FrameAll,
    /// Fills the view with a ball round this point.
    Frame(Point, f64),
    /// Turns the view to face a place, and something of this size there.
    LookAt(crate::geometry::Frame, f64),
    Tell(super::notice::Notice),
    /// Clears the notice, as most other actions do too.
    Dismiss,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cancellable {
    /// The reading or writing that is under way. Writes that wait for it go on.
    Files,
    Edits,
}

impl Action {
    pub fn continues_drag(&self) -> bool {
        matches!(self, Self::Amend(_) | Self::Move { continues: true, .. })
    }

    pub fn edits_model(&self) -> bool {
        use Action::*;
        matches!(
            self,
            Edit(_)
                | EditAll(_)
                | Loosen(..)
                | Amend(_)
                | AbandonDrag
                | MirrorImage(..)
                | Move { .. }
                | Undo
                | Redo
                | Share(_)
        )
    }
}

pub fn plugin(app: &mut App) {
    app.add_message::<Action>().init_resource::<FramesToCome>().add_systems(Last, stay_awake);
}

/// The loop sleeps when nothing happens, but an action takes a few frames to reach the screen.
#[derive(Resource, Default)]
pub struct FramesToCome(pub u8);

impl FramesToCome {
    pub fn wake(&mut self) {
        self.0 = 3;
    }
}

fn stay_awake(
    mut actions: MessageReader<Action>,
    mut frames: ResMut<FramesToCome>,
    mut redraw: MessageWriter<RequestRedraw>,
) {
    frames.0 = frames.0.saturating_sub(1);
    (actions.read().count() > 0).then(|| frames.wake());
    if frames.0 > 0 {
        redraw.write(RequestRedraw);
    }
}
